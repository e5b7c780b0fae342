"""Converged orbitals with the mesh and frame that they live in."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from femhf.arrays import Array
from femhf.molecule.molecule import Molecule
from femhf.molecule.symmetry import Frame
from femhf.scf.orbitals import Block
from femhf.spaces.base import Space


@dataclass(frozen=True, eq=False)
class Wavefunction:
    molecule: Molecule
    frame: Frame
    space: Space
    blocks: list[Block]  # canonical
    energies: list[Array]  # per block

    @cached_property
    def _ascending(self) -> list[tuple[float, Block, int]]:
        rows = [
            (float(energy), block, index)
            for block, energies in zip(self.blocks, self.energies, strict=True)
            for index, energy in enumerate(energies)
        ]
        return sorted(rows, key=lambda row: row[0])

    def table(self) -> list[dict[str, Any]]:
        """One row per real orbital, by ascending energy."""
        space = self.space
        return [
            {
                "label": f"{space.first_number(block.label) + index}{space.name(block.label)}",
                "energy": energy,
                "occupation": block.spins,
                "spin": block.spin,
            }
            for energy, block, index in self._ascending
            for _ in range(space.degeneracy(block.label))
        ]

    def values(self, points: Array, spin: str | None = None) -> Array:
        """The orbitals of `table`, or those that hold `spin`, at (n, 3) points of the input."""
        local = self.frame.to_mesh(points)
        tables = {
            id(block): self.space.evaluate_block(block.label, block.vectors, local).reshape(
                len(block.vectors), -1, len(local)
            )
            for block in self.blocks
            if spin is None or block.spin in (spin, "both")
        }
        return np.vstack(
            [tables[id(block)][index] for _, block, index in self._ascending if id(block) in tables]
        )
