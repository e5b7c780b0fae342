"""Coulomb potentials on one grid: the nuclei's and the electrons'."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from femhf.arrays import Array
from femhf.spaces.base import Kernel, Nuclei
from femhf.spaces.enriched import nucleus
from femhf.spaces.enriched.grid import Grid
from femhf.spaces.enriched.poisson import Poisson
from femhf.spaces.enriched.sampling import Sampler

_CLOUD_EXPONENT = 0.8  # 1/bohr²: about a valence shell, and smooth enough for any grid
_CLOUD_RANGE = np.sqrt(27 / _CLOUD_EXPONENT)


class Coulomb:
    """Only the density's difference from a cloud about the nuclei is solved for.

    The cloud's potential is known. The difference is neutral, so neither the wide outer cells nor
    the exterior have to carry the 1/r of a hundred electrons.
    """

    def __init__(self, nuclei: Nuclei, grid: Grid, poisson: Poisson) -> None:
        self._nuclei, self.grid, self.poisson = nuclei, grid, poisson

    def with_poisson(self, poisson: Poisson) -> "Coulomb":
        other = Coulomb(self._nuclei, self.grid, poisson)
        other._cloud = self._cloud
        return other

    @cached_property
    def sampler(self) -> Sampler:
        return Sampler(self.poisson.basis, self.grid, self.poisson.dtype)

    def nuclear_potential(self, sharpnesses: Sequence[float]) -> Array:
        potential = -self._point_potential
        for charge, centre, sharpness in zip(*self._atoms, sharpnesses, strict=True):
            for view, squares in self.grid.near(
                potential, centre, nucleus.RANGE / (sharpness * charge)
            ):
                distance = np.sqrt(squares)
                view += nucleus.smooth_potential(charge, sharpness, distance) + charge / _floored(
                    distance
                )
        return np.asarray(potential * self.grid.weights)

    def hartree(self, density: Array) -> Array:
        """Weighted. Linear and symmetric, since the cloud scales with the density's charge."""
        cloud, cloud_potential, cloud_energy = self._cloud
        charges = self.grid.weights * density
        total = charges.sum()
        loads = self.sampler.collect((charges - total * cloud)[None])
        potential = self.sampler.sample(self.poisson.solve(loads, Kernel())[0])[0]
        potential += charges @ cloud_potential - total * cloud_energy - cloud @ potential
        potential += total * cloud_potential
        return np.asarray(potential * self.grid.weights)

    @property
    def _atoms(self) -> tuple[Array, Array]:
        return self._nuclei.charges, self._nuclei.positions

    @cached_property
    def _point_potential(self) -> Array:
        potential = np.zeros(self.grid.size)
        for charge, centre in zip(*self._atoms, strict=True):
            for view, squares in self.grid.near(potential, centre, np.inf):
                view += np.divide(charge, _floored(np.sqrt(squares, out=squares)), out=squares)
        return potential

    @cached_property
    def _cloud(self) -> tuple[Array, Array, float]:
        """Of unit charge: its weighted density, its potential, and their integral."""
        from scipy.special import erf, erfc  # slow to import, and every solve imports this module

        charges, positions = self._atoms
        root = np.sqrt(_CLOUD_EXPONENT)
        density, potential = np.zeros(self.grid.size), self._point_potential.copy()
        for charge, centre in zip(charges, positions, strict=True):
            for view, squares in self.grid.near(potential, centre, _CLOUD_RANGE):
                distance = _floored(np.sqrt(squares))
                view -= charge * erfc(root * distance) / distance
            for view, squares in self.grid.near(density, centre, _CLOUD_RANGE):
                view += charge * (root / np.sqrt(np.pi)) ** 3 * np.exp(-_CLOUD_EXPONENT * squares)
        apart = _floored(np.linalg.norm(positions[:, None] - positions, axis=2))
        shares = charges / charges.sum()
        energy = float(shares @ (erf(root * apart / np.sqrt(2)) / apart) @ shares)
        return density * self.grid.weights / charges.sum(), potential / charges.sum(), energy


def _floored(distance: Array) -> Array:
    """A grid point may fall on a nucleus, where it has no weight."""
    return np.asarray(np.maximum(distance, 1e-9, out=distance))
