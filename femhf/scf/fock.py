"""The mean field of a set of orbitals: its energy terms, and its operator.

F = T + V_nuclei + F·r + V_Hartree − K, or with a local potential in the place of −K.
"""

from dataclasses import dataclass

import numpy as np

from femhf.arrays import Array
from femhf.scf.exchange import GridOrbital, exchange_energy, exchange_on, exchange_tasks
from femhf.scf.local_exchange import slater_exchange, vwn_correlation
from femhf.scf.orbitals import Block
from femhf.spaces.base import Label, Space
from femhf.threads import spread


@dataclass(frozen=True)
class Model:
    method: str = "hf"
    alpha: float = 2 / 3
    field: tuple[float, ...] = (0.0, 0.0, 0.0)  # in the space's frame


class MeanField:
    """`energy_terms` are the electrons' alone; `applied` is F on each block's own vectors.

    If `rough`, the exchange is formed in single precision, which more than halves its cost. That
    moves the orbitals by 1e-7, and so a stationary energy by 1e-14 once it is sharpened.
    """

    def __init__(
        self, space: Space, model: Model, blocks: list[Block], rough: bool = False
    ) -> None:
        self.space, self.model, self.blocks = space, model, blocks
        self._rough = self.rough_energy = rough and space.single_precision and model.method == "hf"
        self._size = space.weights.size
        self._rows = [(block, vector) for block in blocks for vector in block.vectors]
        self._occupations = [block.occupation(space) for block, _ in self._rows]
        sampled = spread(
            lambda r: self._sampled(r[0].spin, r[0].label, r[1]), self._rows, self._size
        )
        self.values = [values for values, _ in sampled]
        self._paired = [orbital for _, orbital in sampled]
        self.energy_terms = dict.fromkeys(
            ["kinetic", "nuclear_attraction", "hartree", "exchange", "correlation", "field"], 0.0
        )
        self.potentials: dict[str, Array] = {}  # the local part of F, by spin
        self.correlation_potential_energy = 0.0  # ∫ρ·v_c, which the virial theorem needs

        tasks, self.exchange = (
            exchange_tasks(space, self._paired) if model.method == "hf" else ([], [])
        )
        spread(lambda task: task(), [self._build_local_part, *tasks], self._size)
        self.applied = [np.empty_like(block.vectors) for block in blocks]
        rows = list(enumerate(row for applied in self.applied for row in applied))
        kinetic, exchange = np.transpose(spread(lambda r: self._apply_to_own(*r), rows, self._size))
        self.energy_terms["kinetic"] = float(np.dot(self._occupations, kinetic))
        self.energy_terms["exchange"] -= float(np.dot(self._occupations, exchange)) / 2

    @property
    def energy(self) -> float:
        return sum(self.energy_terms.values())

    def sharpen_energy(self) -> None:
        """Evaluate the rough terms again, in double precision."""
        if not self.rough_energy:
            return
        space, grid = self.space, self.space.pair_grid
        occupied = [
            GridOrbital(b.spin, b.label, values if grid is space else grid.to_grid(b.label, vector))
            for (b, vector), values in zip(self._rows, self.values, strict=True)
        ]
        shift = space.kernel_shift * sum(self._occupations) / 2
        self.energy_terms["exchange"] = exchange_energy(space, occupied) - shift
        if grid is not space:  # then the Hartree term came from the pair grid too
            potential = space.hartree_potential(self._density([o.values for o in occupied]))
            self.energy_terms["hartree"] = self._hartree_energy(potential)
        self.rough_energy = False

    def apply(self, spin: str, label: Label, vectors: Array) -> Array:
        """F on any (n, size) vectors."""

        def on_one(vector: Array) -> Array:
            values, orbital = self._sampled(spin, label, vector)
            exchange = None
            if self.model.method == "hf":
                exchange = exchange_on(self.space, self._paired, orbital)
            kinetic = self.space.kinetic_diagonal(label) * vector
            return np.asarray(kinetic + self._potential_part(spin, label, values, exchange))

        return np.array(spread(on_one, vectors, self._size))

    def _sampled(self, spin: str, label: Label, vector: Array) -> tuple[Array, GridOrbital]:
        """On the quadrature grid and on the pair grid."""
        grid = self.space.pair_grid
        values = self.space.to_grid(label, vector)
        paired = values if grid is self.space else grid.to_grid(label, vector)
        return values, GridOrbital(spin, label, paired.astype("f4") if self._rough else paired)

    def _density(self, values: list[Array], spin: str | None = None) -> Array:
        density, square = np.zeros(values[0].shape), np.empty(values[0].shape)
        for (block, _), occupation, orbital in zip(
            self._rows, self._occupations, values, strict=True
        ):
            if spin in (None, block.spin):
                np.square(orbital, out=square)
                square *= occupation
                density += square
        return density

    def _hartree_energy(self, potential: Array) -> float:
        shift = self.space.kernel_shift * sum(self._occupations) ** 2
        return float(np.vdot(potential, self.density) + shift) / 2

    def _build_local_part(self) -> None:
        space, terms = self.space, self.energy_terms
        self.density = density = self._density(self.values)
        electrons = sum(self._occupations)
        same_grid = space.pair_grid is space
        potential = space.hartree_potential(
            density if same_grid else self._density([orbital.values for orbital in self._paired])
        )
        terms["hartree"] = self._hartree_energy(potential)
        terms["nuclear_attraction"] = float(np.vdot(space.nuclear_potential, density))
        potential += space.nuclear_potential
        if any(self.model.field):
            external = field_potential(space, self.model) * space.weights
            terms["field"] = float(np.vdot(external, density))
            potential += external
        restricted = self.blocks[0].spin == "both"
        spins = ["both"] if restricted else ["alpha", "beta"]
        if self.model.method == "hf":
            terms["exchange"] = -space.kernel_shift * electrons / 2
            potential += space.kernel_shift * (electrons - 1) * space.weights
            self.potentials = dict.fromkeys(spins, potential)
            return
        potential += space.kernel_shift * electrons * space.weights
        densities = [density] if restricted else [self._density(self.values, s) for s in spins]
        for spin, local in zip(spins, self._local_exchange_correlation(densities), strict=True):
            self.potentials[spin] = potential + space.weights * local

    def _local_exchange_correlation(self, densities: list[Array]) -> list[Array]:
        weights, terms = self.space.weights, self.energy_terms
        spins_in_each = 2 // len(densities)
        potentials = []
        for density in densities:
            energy, potential = slater_exchange(density / spins_in_each, self.model.alpha)
            terms["exchange"] += spins_in_each * float(np.vdot(weights, energy))
            potentials.append(potential)
        if self.model.method == "lda":
            energy, correlations = vwn_correlation(densities)
            terms["correlation"] = float(np.vdot(weights, energy))
            for potential, correlation, density in zip(
                potentials, correlations, densities, strict=True
            ):
                potential += correlation
                self.correlation_potential_energy += float(np.vdot(weights * density, correlation))
        return potentials

    def _apply_to_own(self, row: int, out: Array) -> tuple[float, float]:
        """Write F·ψ, and return ⟨ψ|T|ψ⟩ and ⟨ψ|K|ψ⟩."""
        block, vector = self._rows[row]
        exchange = self.exchange[row] if self.exchange else None
        applied = self._potential_part(block.spin, block.label, self.values[row], exchange)
        kinetic = self.space.kinetic_diagonal(block.label) * vector
        np.add(applied, kinetic, out=out)
        expected = (
            0.0
            if exchange is None
            else float((exchange * self._paired[row].values).sum(dtype=float))
        )
        return float(kinetic @ vector), expected

    def _potential_part(
        self, spin: str, label: Label, values: Array, exchange: Array | None
    ) -> Array:
        space = self.space
        weighted = self.potentials[spin] * values
        if exchange is not None:
            if space.pair_grid is not space:
                nonlocal_part = space.pair_grid.from_grid(label, exchange)
                return np.asarray(space.from_grid(label, weighted) - nonlocal_part)
            weighted -= exchange
        return space.from_grid(label, weighted)


def field_potential(space: Space, model: Model) -> Array:
    """An electron's energy in the field, unweighted."""
    return np.asarray(sum(f * x for f, x in zip(model.field, space.coordinates, strict=True)))
