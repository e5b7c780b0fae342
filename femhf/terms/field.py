"""E = ∫ρ·F·r, in a uniform electric field F."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from femhf.arrays import Array
from femhf.spaces.base import Potential, Space
from femhf.terms.term import Contribution, Electrons, Term


@dataclass(frozen=True)
class UniformField(Term):
    strength: tuple[float, ...]  # atomic units, in the space's frame

    def __call__(self, electrons: Electrons) -> Contribution:
        potential = field_potential(electrons.space, self.strength) * electrons.space.weights
        energy = float(np.vdot(potential, electrons.density))
        return Contribution({"field": energy}, energy, {"both": Potential(potential)})


def field_potential(space: Space, strength: Sequence[float]) -> Array:
    """An electron's energy in the field, unweighted."""
    return np.asarray(sum(f * x for f, x in zip(strength, space.coordinates, strict=True)))
