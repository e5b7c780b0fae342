"""Exact exchange over localised orbitals, most of whose pairs need little care.

The operator is formed on a lean grid and in single precision, and keeps what the weak pairs give
for the first orbitals. Its error changes the orbitals, and so enters the energy in second order
only. The final energy takes the weak pairs again, and the few strong ones on a fine grid.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from femhf.arrays import Array
from femhf.spaces.base import Exchange, Kernel, Label, Orbitals
from femhf.spaces.enriched.localisation import Neighbourhood
from femhf.spaces.enriched.pairs import Pairs
from femhf.spaces.enriched.quadrature import Quadrature
from femhf.spaces.enriched.resolution import PairThresholds


@dataclass(frozen=True)
class _Reference:
    """Localised orbitals near which the SCF moves, and what their weak pairs give there."""

    neighbourhood: Neighbourhood
    close: Array  # lower triangles: the pairs that each iteration takes, and the weak ones
    weak: Array
    pull: Array  # K·ψ of the weak pairs

    def weak_sum(self, vectors: Array) -> float:
        """Σ (ij|ij) of the weak pairs, to first order in the vectors' change. It is quartic."""
        return float(np.vdot(self.pull, 2 * vectors - 1.5 * self.neighbourhood.vectors))


@dataclass
class ExchangeSetting:
    """What the exchanges of one space share. The final grid is made when first asked for."""

    lean: Quadrature
    local: Quadrature
    final: Callable[[], Quadrature]
    thresholds: PairThresholds
    references: dict[tuple[str, Kernel], _Reference] = field(default_factory=dict)  # by spin

    def localised(self, block: Orbitals, kernel: Kernel) -> tuple[Array, _Reference]:
        """The turn that localises the orbitals, and what they then lie next to."""
        known = self.references.get((block.spin, kernel))
        if known is None or (turn := known.neighbourhood.matching_turn(block.vectors)) is None:
            turn, neighbourhood = Neighbourhood.of(self.lean, block.vectors)
            known = self.references[block.spin, kernel] = self._reference(neighbourhood, kernel)
        return turn, known

    def _reference(self, neighbourhood: Neighbourhood, kernel: Kernel) -> _Reference:
        bounds, vectors = neighbourhood.bounds, neighbourhood.vectors
        close = np.tril(bounds > self.thresholds.iterated) | np.eye(len(bounds), dtype=bool)
        weak, pull = np.tril(bounds > self.thresholds.counted) & ~close, np.zeros_like(vectors)
        if weak.any():
            fields, _ = _pairs(self.lean, kernel, vectors).exchange(weak)
            pull = self.lean.integrals(fields, self.lean.roots)
        return _Reference(neighbourhood, close, weak, pull)


def _pairs(quadrature: Quadrature, kernel: Kernel, vectors: Array) -> Pairs:
    return Pairs(quadrature.coulomb, kernel, quadrature.amplitudes(vectors))


class PairExchange(Exchange):
    rough = True

    def __init__(
        self, setting: ExchangeSetting, blocks: Sequence[Orbitals], kernel: Kernel
    ) -> None:
        self._setting, self._blocks, self._kernel = setting, blocks, kernel
        self._localised = [setting.localised(block, kernel) for block in blocks]
        self._tables, self.applied, self.energy = [], [], 0.0
        lean = setting.lean
        for block, (turn, reference) in zip(blocks, self._localised, strict=True):
            vectors = turn @ block.vectors
            fields, table = _pairs(lean, kernel, vectors).exchange(reference.close)
            applied = lean.integrals(fields, lean.roots) + self._shift(lean) * vectors
            self.applied.append(-turn.T @ (applied + reference.pull))
            self._tables.append(table)
            self.energy += self._energy(block, table, reference.weak_sum(vectors), lean)

    def _shift(self, quadrature: Quadrature) -> float:
        """The constant by which the kernel falls short; only an orbital with itself has charge."""
        deficit = float(quadrature.coulomb.poisson.kernel_deficit.diagonal().mean())
        return (self._kernel.full + self._kernel.long_range) * deficit

    def _energy(self, block: Orbitals, table: Array, weak: float, quadrature: Quadrature) -> float:
        """From the lower triangle of the close pairs' (ij|ij), and the sum of the weak ones'."""
        total = table.sum() + weak + (self._shift(quadrature) - table.diagonal()).sum() / 2
        return -(1 + (block.spin == "both")) * float(total)

    def sharp_energy(self) -> float:
        setting, final, energy = self._setting, self._setting.final(), 0.0
        rows = zip(self._blocks, self._localised, self._tables, strict=True)
        for block, (turn, reference), table in rows:
            vectors, weak = turn @ block.vectors, 0.0
            if reference.weak.any():
                weak = _pairs(setting.lean, self._kernel, vectors).energies(reference.weak).sum()
            strong = (abs(table) > setting.thresholds.strong) | np.eye(len(table), dtype=bool)
            sharp = np.where(strong, _pairs(final, self._kernel, vectors).energies(strong), table)
            energy += self._energy(block, sharp, weak, final)
        return energy

    def apply(self, spin: str, label: Label, vectors: Array) -> Array:
        lean, count = self._setting.lean, len(vectors)
        applied = np.zeros_like(vectors)
        for occupied in (block.vectors for block in self._blocks if block.spin == spin):
            wanted = np.zeros((count + len(occupied),) * 2, dtype=bool)
            wanted[:count, count:] = True
            fields, _ = _pairs(lean, self._kernel, np.vstack([vectors, occupied])).exchange(wanted)
            applied -= lean.integrals(fields[:count], lean.roots)
            applied -= self._shift(lean) * (vectors @ occupied.T) @ occupied
        return applied

    @cached_property
    def _local_fields(self) -> list[Array]:
        """K·ψ on the local grid, as amplitudes of the localised orbitals.

        Single precision would leave a noise of 5e-5 Ha/bohr in the force on an oxygen atom.
        """
        local = self._setting.local
        fields = []
        for block, (turn, reference) in zip(self._blocks, self._localised, strict=True):
            pairs = _pairs(local, self._kernel, turn @ block.vectors)
            own, _ = pairs.exchange(reference.close | reference.weak)
            for total, amplitude in zip(own, pairs.amplitudes, strict=True):
                total += self._shift(local) * amplitude
            fields.append(own)
        return fields

    def on_grid(self, block: int, row: int) -> Array:
        fields, turn = self._local_fields[block], self._localised[block][0]
        return np.asarray(-self._setting.local.roots * (turn[:, row] @ fields))
