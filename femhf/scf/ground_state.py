"""Find the occupation and converge it, on a coarse mesh. Finer meshes keep the state."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from femhf.arrays import Array
from femhf.errors import InputError
from femhf.scf.eigen import lowest_states
from femhf.scf.filling import Filling
from femhf.scf.guess import SpinLevels, symmetry_parts
from femhf.scf.iterate import Settings, Solution, converge
from femhf.scf.orbitals import Block
from femhf.scf.state import State
from femhf.spaces.base import Label, Space
from femhf.terms.model import Model

# Maps (n, 3) points of the mesh's frame to the (orbitals, n) values of one spin's orbitals.
OrbitalValues = Callable[[Array], Array]
_MOST_SWAPS = 3


@dataclass(frozen=True)
class Search:
    space: Space
    model: Model
    levels: SpinLevels
    tolerance: float
    settings: Settings

    def blocks(self, filling: Filling) -> list[Block]:
        return [
            Block(spin, label, self.levels[spin].vectors[self.space.whole_shell(label)][:count])
            for (spin, label), count in sorted(filling.items())
        ]

    def converge(self, blocks: list[Block]) -> Solution:
        return converge(self.space, self.model, blocks, self.tolerance, self.settings)

    def lowest(self, starts: list[list[Block]]) -> tuple[Solution, bool]:
        """The best of the starts, and whether no empty orbital lies below a filled one."""
        best = self.converge(starts[0])
        for blocks in starts[1:]:
            other = self.converge(blocks)
            if other.state.energy < best.state.energy - self.tolerance:
                best = other
        for _ in range(_MOST_SWAPS):
            if not best.converged:
                break
            obeyed, swapped = self._aufbau(best.state)
            if swapped is None:
                return best, obeyed
            other = self.converge(swapped)
            if not other.converged or other.state.energy > best.state.energy - self.tolerance:
                return best, False
            best = other
        return best, not best.converged

    def _aufbau(self, state: State) -> tuple[bool, list[Block] | None]:
        """Whether the filling holds; if not, the orbitals with the offending two exchanged."""
        blocks = state.canonical_blocks()
        for spin in sorted({block.spin for block in blocks}):
            own = {block.label: block for block in blocks if block.spin == spin}
            highest, top = max(
                (float(energies[-1]), block.label)
                for block, energies in zip(blocks, state.orbital_energies, strict=True)
                if block.spin == spin
            )
            for label in self.levels[spin].vectors:
                filled = own[label].vectors if label in own else None
                energy, vector = self._lowest_empty(state, spin, label, filled)
                if energy > highest - 2e-3:
                    continue
                if self.space.degeneracy(label) != self.space.degeneracy(top):
                    return False, None
                vectors = {key: list(block.vectors) for key, block in own.items()}
                vectors[top].pop()
                vectors.setdefault(label, []).append(vector)
                kept = [block for block in blocks if block.spin != spin]
                return False, kept + [Block(spin, k, np.array(v)) for k, v in vectors.items() if v]
        return True, None

    def _lowest_empty(
        self, state: State, spin: str, label: Label, filled: Array | None
    ) -> tuple[float, Array]:
        trials = self.levels[spin].vectors[label]
        outside = np.ones(len(trials))
        if filled is not None:
            outside -= ((trials @ self.space.overlap(label, filled).T) ** 2).sum(axis=1)
        if outside.max() < 0.3:
            return np.inf, trials[0]
        start = trials[[np.argmax(outside >= 0.3)]]
        operator = partial(state.field.apply, spin, label)
        energies, vectors = lowest_states(self.space, label, operator, start, 2, 1e-3, filled)
        return float(energies[0]), vectors[0]


def filling_of(blocks: list[Block]) -> Filling:
    return {(block.spin, block.label): len(block.vectors) for block in blocks}


def projected(space: Space, spin: str, orbitals: OrbitalValues, count: int) -> list[Block]:
    """The `count` orbitals of the space's symmetry that are closest to the given ones."""
    natural = []
    for label, parts in symmetry_parts(space, orbitals).items():
        shares, mixing = np.linalg.eigh(parts @ space.overlap(label, parts).T)
        natural += [
            (s, label, v) for s, v in zip(shares, mixing.T @ parts, strict=True) if s > 0.05
        ]
    chosen: dict[Label, list[Array]] = {}
    for share, label, vector in sorted(natural, key=lambda entry: -entry[0]):
        if space.degeneracy(label) <= count:
            count -= space.degeneracy(label)
            chosen.setdefault(label, []).append(vector / np.sqrt(share))
    if count:
        raise InputError(
            f"the starting orbitals lack the {space.solver} solver's symmetry at this geometry"
        )
    return [Block(spin, label, np.array(vectors)) for label, vectors in sorted(chosen.items())]
