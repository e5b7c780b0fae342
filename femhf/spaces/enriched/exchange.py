"""Exact exchange over localised orbitals, most of whose pairs need little care.

The operator takes the pairs that matter, on a lean grid and in single precision. Its error
changes the orbitals, and so enters the energy in second order only. The final energy takes the
other pairs too, and the few strong ones on a fine grid.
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


@dataclass
class ExchangeSetting:
    """What the exchanges of one space share. The finer grids are made when first asked for."""

    lean: Quadrature
    local: Callable[[], Quadrature]
    final: Callable[[], Quadrature]
    thresholds: PairThresholds
    neighbourhoods: dict[str, Neighbourhood] = field(default_factory=dict)  # by spin

    def localised(self, block: Orbitals) -> tuple[Array, Array]:
        """The turn that localises the orbitals, and the bounds on their pairs."""
        known = self.neighbourhoods.get(block.spin)
        if known is None or (turn := known.matching_turn(block.vectors)) is None:
            turn, known = Neighbourhood.of(self.lean, block.vectors)
            self.neighbourhoods[block.spin] = known
        return turn, known.bounds


class PairExchange(Exchange):
    rough = True

    def __init__(
        self, setting: ExchangeSetting, blocks: Sequence[Orbitals], kernel: Kernel
    ) -> None:
        self._setting, self._blocks, self._kernel = setting, blocks, kernel
        self._localised = [setting.localised(block) for block in blocks]
        self._tables, self.applied = [], []
        lean = setting.lean
        for block, (turn, bounds) in zip(blocks, self._localised, strict=True):
            vectors = turn @ block.vectors
            wanted = np.tril(bounds > setting.thresholds.iterated) | np.eye(len(turn), dtype=bool)
            fields, table = self._pairs(lean, vectors).exchange(wanted)
            applied = lean.integrals(fields, lean.roots) + self._shift(lean) * vectors
            self.applied.append(-turn.T @ applied)
            self._tables.append(table)
        self.energy = self._total(self._tables, lean)

    def _pairs(self, quadrature: Quadrature, vectors: Array) -> Pairs:
        return Pairs(quadrature.coulomb, self._kernel, quadrature.amplitudes(vectors))

    def _shift(self, quadrature: Quadrature) -> float:
        """The constant by which the kernel falls short; only an orbital with itself has charge."""
        deficit = float(quadrature.coulomb.poisson.kernel_deficit.diagonal().mean())
        return (self._kernel.full + self._kernel.long_range) * deficit

    def _total(self, tables: Sequence[Array], quadrature: Quadrature) -> float:
        """From lower triangles of (ij|ij)."""
        shift = self._shift(quadrature)
        return -sum(
            (1 + (block.spin == "both")) * float(table.sum() + (shift - table.diagonal()).sum() / 2)
            for block, table in zip(self._blocks, tables, strict=True)
        )

    @cached_property
    def _faint(self) -> list[tuple[Array, Array]]:
        """Per block, of the pairs that the operator left out: their (ij|ij), and ⟨ψ|−K|ψ'⟩."""
        lean, thresholds, parts = self._setting.lean, self._setting.thresholds, []
        for block, (turn, bounds) in zip(self._blocks, self._localised, strict=True):
            faint = np.tril((bounds > thresholds.counted) & (bounds <= thresholds.iterated), -1)
            table, matrix = np.zeros((2, *turn.shape))
            if faint.any():
                pairs = self._pairs(lean, turn @ block.vectors)
                fields, table = pairs.exchange(faint)
                matrix = -turn.T @ (fields @ pairs.amplitudes.T) @ turn
            parts.append((table, matrix))
        return parts

    def omitted(self, block: int) -> Array:
        """A pair enters this in first order, and splits the levels of like atoms far apart."""
        return self._faint[block][1]

    def sharp_energy(self) -> float:
        final, tables = self._setting.final(), []
        for index, (block, lean) in enumerate(zip(self._blocks, self._tables, strict=True)):
            strong = (abs(lean) > self._setting.thresholds.strong) | np.eye(len(lean), dtype=bool)
            vectors = self._localised[index][0] @ block.vectors
            table = np.where(strong, self._pairs(final, vectors).energies(strong), lean)
            tables.append(table + self._faint[index][0])
        return self._total(tables, final)

    def apply(self, spin: str, label: Label, vectors: Array) -> Array:
        lean, count = self._setting.lean, len(vectors)
        applied = np.zeros_like(vectors)
        for occupied in (block.vectors for block in self._blocks if block.spin == spin):
            wanted = np.zeros((count + len(occupied),) * 2, dtype=bool)
            wanted[:count, count:] = True
            fields, _ = self._pairs(lean, np.vstack([vectors, occupied])).exchange(wanted)
            applied -= lean.integrals(fields[:count], lean.roots)
            applied -= self._shift(lean) * (vectors @ occupied.T) @ occupied
        return applied

    @cached_property
    def _local_fields(self) -> list[Array]:
        """K·ψ on the local grid, as amplitudes of the localised orbitals."""
        local = self._setting.local()
        fields = []
        for block, (turn, bounds) in zip(self._blocks, self._localised, strict=True):
            pairs = self._pairs(local, turn @ block.vectors)
            own, _ = pairs.exchange(np.tril(bounds > self._setting.thresholds.counted))
            for total, amplitude in zip(own, pairs.amplitudes, strict=True):
                total += self._shift(local) * amplitude
            fields.append(own)
        return fields

    def on_grid(self, block: int, row: int) -> Array:
        fields, turn = self._local_fields[block], self._localised[block][0]
        return np.asarray(
            -self._setting.local().roots * (turn[:, row].astype(fields.dtype) @ fields)
        )
