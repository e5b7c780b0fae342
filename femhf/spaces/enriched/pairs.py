"""Exchange integrals over pairs of orbitals, in single precision and in batches.

Orbitals come as `amplitudes`, (orbitals, points): their values times √weights, so that a product
of two is a weighted density.
"""

from collections.abc import Sequence

import numpy as np

from femhf.arrays import Array
from femhf.spaces.base import Kernel
from femhf.spaces.enriched.basis import Expansion
from femhf.spaces.enriched.coulomb import Coulomb
from femhf.spaces.enriched.sampling import BoxSampler
from femhf.threads import spread

Batch = tuple[int, Array]  # an orbital and some of its partners
BATCH = 6  # functions per GEMM; more would leave the cache
_BATCHES_IN_FLIGHT = 12  # their potentials are kept until all boxes have used them


def batches(wanted: Array) -> list[Batch]:
    """From a boolean matrix of pairs."""
    rows = [(i, np.flatnonzero(row)) for i, row in enumerate(wanted) if row.any()]
    return [(i, part) for i, own in rows for part in np.array_split(own, -(-len(own) // BATCH))]


class Pairs:
    def __init__(self, coulomb: Coulomb, kernel: Kernel, amplitudes: Array) -> None:
        self._poisson, self._boxes = coulomb.poisson, coulomb.sampler.boxes
        self._kernel, self.amplitudes = kernel, amplitudes

    def _loads(self, batch: Batch) -> Expansion:
        first, partners = batch
        loads = self._poisson.basis.zeros(len(partners), self.amplitudes.dtype)
        for box in self._boxes:
            products = self.amplitudes[partners, box.part]
            products *= self.amplitudes[first, box.part]
            box.collect(products, loads)
        return loads

    def energies(self, wanted: Array) -> Array:
        """(ij|ij) where `wanted`, and zero elsewhere."""

        def own(batch: Batch) -> Array:
            return self._poisson.self_energies(self._loads(batch), self._kernel)

        todo = batches(wanted)
        return self._table(todo, spread(own, todo, self.amplitudes.shape[1]))

    def exchange(self, wanted: Array) -> tuple[Array, Array]:
        """Per orbital, the amplitudes of Σ V_ij·ψ_j over its pairs; and the pairs' (ij|ij).

        Threads share out first the pairs and then the boxes, so no two write to one place.
        """
        amplitudes, todo, energies = self.amplitudes, batches(wanted), []
        fields = np.zeros_like(amplitudes)

        def solve(batch: Batch) -> tuple[Expansion, Array]:
            return self._poisson.solve(self._loads(batch), self._kernel)

        def accumulate(box: BoxSampler) -> None:
            own, sums = amplitudes[:, box.part], fields[:, box.part]
            for (i, partners), (potentials, _) in zip(group, solved, strict=True):
                values = box.sample(potentials)
                for j, potential in zip(partners, values, strict=True):
                    if j != i:
                        sums[j] += potential * own[i]
                    potential *= own[j]
                    sums[i] += potential

        for start in range(0, len(todo), _BATCHES_IN_FLIGHT):
            group = todo[start : start + _BATCHES_IN_FLIGHT]
            solved = spread(solve, group, amplitudes.shape[1])
            spread(accumulate, self._boxes, amplitudes.shape[1])
            energies += [own for _, own in solved]
        return fields, self._table(todo, energies)

    def _table(self, todo: Sequence[Batch], energies: Sequence[Array]) -> Array:
        table = np.zeros((len(self.amplitudes),) * 2)
        for (i, partners), own in zip(todo, energies, strict=True):
            table[i, partners] = own
        return table
