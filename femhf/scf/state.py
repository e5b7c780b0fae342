"""One point of the iteration: orthonormal orbitals, their energy and the way downhill."""

from collections.abc import Sequence

import numpy as np

from femhf.arrays import Array
from femhf.scf.fock import MeanField, Model
from femhf.scf.orbitals import Block, orthonormalised
from femhf.spaces.base import Space
from femhf.threads import spread

# The Green's function of an orbital at or above zero energy is unbounded.
LEAST_SHIFT = 0.06
_ROUGH_ROUNDING = 2e-7  # of the exchange energy, in single precision


class State:
    """Lists of arrays run over the blocks, each array shaped as the block's vectors.

    `residuals` is F·ψ − S·ψ·Λ and `steps` the Green's function's correction to ψ. `gain` is the
    energy that the step promises; it measures convergence in hartree.
    """

    def __init__(
        self, space: Space, model: Model, blocks: list[Block], rough: bool = False
    ) -> None:
        self.space, self.model = space, model
        self.blocks = orthonormalised(space, blocks)
        self.field = MeanField(space, model, self.blocks, rough)
        self.occupations = [block.occupation(space) for block in blocks]
        self.residuals = self.field.applied  # projected in place below
        self._metric = [space.overlap(block.label, block.vectors) for block in self.blocks]
        self.multipliers = [
            a @ b.vectors.T for a, b in zip(self.residuals, self.blocks, strict=True)
        ]
        solved = [np.linalg.eigh((matrix + matrix.T) / 2) for matrix in self.multipliers]
        self.orbital_energies = [energies for energies, _ in solved]
        self._rotations = [rotation for _, rotation in solved]
        self.steps = spread(self._step, range(len(blocks)), space.weights.size)
        self.gain = -self.weighted_dot(self.residuals, self.steps)

    @property
    def energy(self) -> float:
        return self.field.energy

    @property
    def highest_energy(self) -> float:
        return max(float(energies[-1]) for energies in self.orbital_energies)

    @property
    def rounding_error(self) -> float:
        """What floating point leaves uncertain in the energy."""
        terms = self.field.energy_terms
        rough = self.field.rough_energy * _ROUGH_ROUNDING * abs(terms["exchange"])
        return rough + self.space.rounding * sum(map(abs, terms.values()))

    def canonical_blocks(self) -> list[Block]:
        """The eigenvectors of F, in the order of `orbital_energies`."""
        pairs = zip(self.blocks, self._rotations, strict=True)
        return [block.holding(rotation.T @ block.vectors) for block, rotation in pairs]

    def weighted_dot(self, first: Sequence[Array], second: Sequence[Array]) -> float:
        triples = zip(self.occupations, first, second, strict=True)
        return sum(occupation * float(np.vdot(a, b)) for occupation, a, b in triples)

    def precondition(self, residuals: Sequence[Array]) -> list[Array]:
        """An approximate inverse Hessian, on the directions that leave the occupied space."""
        return [
            self._greens_function(index, r - (r @ block.vectors.T) @ self._metric[index])
            for index, (block, r) in enumerate(zip(self.blocks, residuals, strict=True))
        ]

    def _step(self, index: int) -> Array:
        self.residuals[index] -= self.multipliers[index] @ self._metric[index]
        return self._greens_function(index, self.residuals[index], sign=-1.0)

    def _greens_function(self, index: int, residuals: Array, sign: float = 1.0) -> Array:
        block, rotation = self.blocks[index], self._rotations[index]
        canonical = rotation.T @ residuals
        for row, energy in zip(canonical, self.orbital_energies[index], strict=True):
            row[:] = self.space.precondition(block.label, row, max(-energy, LEAST_SHIFT))
        steps = (sign * rotation) @ canonical
        steps -= (steps @ self._metric[index].T) @ block.vectors
        return np.asarray(steps)
