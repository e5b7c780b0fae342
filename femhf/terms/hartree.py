"""E = ½·∫∫ρ(r)·ρ(r')/|r − r'|."""

from dataclasses import dataclass

import numpy as np

from femhf.spaces.base import Potential
from femhf.terms.term import Contribution, Electrons, Term


@dataclass(frozen=True)
class Hartree(Term):
    def __call__(self, electrons: Electrons) -> Contribution:
        potential = electrons.space.hartree(electrons.density, electrons.blocks)
        energy = float(np.vdot(potential, electrons.density)) / 2
        return Contribution({"hartree": energy}, -energy, {"both": Potential(potential)})
