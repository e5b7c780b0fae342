"""The orbitals and the fitting functions on the grid, and the integrals between them.

Lists run over the labels of the mirror group. Each label's orbitals are the eigenvectors of the
free atoms' summed potentials.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from femhf.arrays import Array
from femhf.spaces.atomic.functions import (
    RADII,
    Basis,
    Radials,
    attenuated_potentials,
    centre,
    local_exchange,
    whitening,
)
from femhf.spaces.atomic.grid import Mirrors
from femhf.spaces.base import Kernel, Nuclei, remembered

# Norms² below which the quadrature's error would decide a combination of neighbours' functions.
_ORBITAL_CUT, _FIT_CUT = 1e-3, 2e-3
_BATCH = 4096  # points


class Integrals:
    def __init__(self, nuclei: Nuclei, mirrored: Sequence[bool], charge: int, basis: Basis) -> None:
        """A positive `charge` is shared among the atoms, whose orbitals then contract."""
        real = nuclei.charges > 0
        self.nuclei = nuclei = Nuclei(nuclei.charges[real], nuclei.positions[real])
        self.group = Mirrors(nuclei, mirrored)
        kept = 1 - max(charge, 0) / nuclei.charges.sum()
        self.centres = [centre(int(z), round(kept * z, 1), basis) for z in nuclei.charges]
        # Near a nucleus, the rule is exact for two orbitals and a fitting function.
        degree = max(2 * max(c.orbitals) + max(c.fit_densities) for c in self.centres)
        near = 2 * (degree // 4 + 1)
        orders = (near, max(near + 2, 10 if len(self.centres) == 2 else 8))
        self.points, self.weights = self.group.quadrature([c.reach for c in self.centres], orders)
        self.volumes = self.weights * len(self.group.labels)  # for a symmetric integrand

        distances = np.linalg.norm(self.points - nuclei.positions[:, None], axis=2)
        self.attraction = -nuclei.charges @ (1 / distances)
        pairs = list(zip(np.log(distances), self.centres, strict=True))
        self.free_density = np.sum([np.interp(x, np.log(RADII), c.density) for x, c in pairs], 0)
        self.free_hartree = np.sum([np.interp(x, np.log(RADII), c.hartree) for x, c in pairs], 0)
        screened = self.attraction + self.free_hartree + local_exchange(self.free_density)
        self._orbitals = [own.orbitals for own in self.centres]
        self.levels, self.kinetic, self._mixing = [], [], []
        for overlap, kinetic, local in self._one_electron_matrices(screened):
            mixing = whitening(overlap, _ORBITAL_CUT)
            levels, rotation = np.linalg.eigh(mixing @ (kinetic + local) @ mixing.T)
            self.levels.append(levels)
            self._mixing.append(mixing := rotation.T @ mixing)
            self.kinetic.append(mixing @ kinetic @ mixing.T)
        self.values = self.orbitals_at(self.points)

        self.potentials = self._fit_table([own.fit_potentials for own in self.centres])
        self.fit_mixing = [whitening(m, _FIT_CUT) for m in self._fit_metrics(self.potentials)]

    def orbitals_at(self, points: Array) -> list[Array]:
        """(orbitals, n)."""
        return [table[0] for table in self._table(self._orbitals, points, False, self._mixing)]

    @cached_property
    def slopes(self) -> list[Array]:
        """(3, orbitals, points)."""
        return [table[1:] for table in self._table(self._orbitals, self.points, True, self._mixing)]

    @cached_property
    def three_index(self) -> dict[tuple[int, int], Array]:
        """Per two labels, (p, P, q) such that (pq|rs) = Σ_P (p, P, q)·(r, P, s)."""
        values = list(map(_single, self.values))
        potentials = [_single(own, self.volumes) for own in self.potentials]
        tensors = {}
        for a, b in combinations_with_replacement(range(len(values)), 2):
            raw = np.empty((len(values[a]), len(potentials[a ^ b]), len(values[b])), "f4")
            for p, orbital in enumerate(values[a]):
                first = p if a == b else 0
                raw[p, :, first:] = potentials[a ^ b] @ (orbital * values[b][first:]).T
                if a == b:
                    raw[p, :, :p] = raw[:p, :, p].T
            tensors[a, b] = self.fit_mixing[a ^ b] @ raw
            tensors[b, a] = np.ascontiguousarray(tensors[a, b].T) if a != b else tensors[a, b]
        return tensors

    @remembered
    def couplings(self, kernel: Kernel) -> list[Array]:
        """The kernel between the orthonormal fitting functions; for 1/r it is the identity."""
        radials = {c: attenuated_potentials(c.fit_densities, kernel.omega) for c in {*self.centres}}
        metrics = self._fit_metrics(self._fit_table([radials[own] for own in self.centres]))
        return [
            kernel.full * np.eye(len(mixing)) + kernel.long_range * mixing @ metric @ mixing.T
            for mixing, metric in zip(self.fit_mixing, metrics, strict=True)
        ]

    def _batches(
        self, radials: Sequence[Radials], points: Array, slopes: bool
    ) -> Iterator[tuple[slice, list[Array]]]:
        for start in range(0, len(points), _BATCH):
            batch = slice(start, start + _BATCH)
            yield batch, self.group.tabulate(radials, points[batch], slopes)

    def _table(
        self, radials: Sequence[Radials], points: Array, slopes: bool, mixing: Sequence[Array] = ()
    ) -> list[Array]:
        tables: list[Array] = []
        for batch, parts in self._batches(radials, points, slopes):
            if mixing:
                parts = [rows @ part for rows, part in zip(mixing, parts, strict=True)]
            tables = tables or [np.empty((*part.shape[:2], len(points))) for part in parts]
            for table, part in zip(tables, parts, strict=True):
                table[:, :, batch] = part
        return tables

    def _one_electron_matrices(self, potential: Array) -> list[Array]:
        """The overlap, the kinetic energy and the potential, of the functions as tabulated."""
        sums: list[Any] = [0.0] * len(self.group.labels)
        for batch, tables in self._batches(self._orbitals, self.points, True):
            for k, table in enumerate(tables):
                weighted = table * self.volumes[batch]
                overlap, *kinetic = weighted @ table.transpose(0, 2, 1)
                local = weighted[0] * potential[batch] @ table[0].T
                sums[k] += np.array([overlap, sum(kinetic) / 2, local])
        return sums

    def _fit_table(self, radials: Sequence[Radials]) -> list[Array]:
        return [table[0] for table in self._table(radials, self.points, False)]

    def _fit_metrics(self, potentials: list[Array]) -> list[Array]:
        metrics = [np.zeros((len(own), len(own))) for own in potentials]
        densities = [own.fit_densities for own in self.centres]
        for batch, tables in self._batches(densities, self.points, False):
            for metric, table, own in zip(metrics, tables, potentials, strict=True):
                metric += table[0] * self.volumes[batch] @ own[:, batch].T
        return [(metric + metric.T) / 2 for metric in metrics]


def _single(table: Array, weights: Array | float = 1.0) -> Array:
    """Without the tiny values, whose products would be slow subnormal numbers."""
    single = table.astype("f4")
    single *= weights
    single[abs(single) < 1e-12] = 0
    return single
