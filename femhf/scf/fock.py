"""The mean field of a set of orbitals: the sum of a model's terms, and its operator F."""

from collections.abc import Mapping, Sequence

import numpy as np

from femhf.arrays import Array
from femhf.spaces.base import Exchange, Label, Operator, Orbitals, Potential, Space
from femhf.terms.model import Model
from femhf.terms.term import Electrons

_ENERGIES = ("kinetic", "nuclear_attraction", "hartree", "exchange", "correlation", "field")


class MeanField:
    """`energy_terms` are the electrons' alone; `applied` is F on each block's own vectors.

    `potentials` is the local part of F by spin, and `operators` are the others. If `rough`, the
    exchange may be formed in single precision, until `sharpen_energy`.
    """

    def __init__(
        self, space: Space, model: Model, blocks: Sequence[Orbitals], rough: bool = False
    ) -> None:
        self.space, self.model, self.blocks = space, model, blocks
        self.energy_terms = dict.fromkeys(_ENERGIES, 0.0)
        self.dilation = 0.0  # the derivative of the energy by ln λ, as all lengths grow by λ
        self.operators: list[Operator] = []
        self.sharpening: dict[str, float] = {}  # by how much `refine_energy` changed each term
        self._energies: list[Mapping[str, float]] = []  # per term
        with space.holding(blocks):
            self.potentials = self._add_terms(Electrons(space, blocks, model.order, rough))
            self.applied = [
                space.apply_local(block.label, block.vectors, self.potentials[block.spin])
                for block in blocks
            ]
        for operator in self.operators:
            for total, part in zip(self.applied, operator.applied, strict=True):
                total += part
            del operator.applied  # as large as the orbitals
        self.exchanges = [part for part in self.operators if isinstance(part, Exchange)]
        self.rough_energy = any(exchange.rough for exchange in self.exchanges)

    @property
    def energy(self) -> float:
        return sum(self.energy_terms.values())

    def sharpen_energy(self) -> None:
        """Evaluate the rough terms again, in double precision."""
        if self.rough_energy:
            self.energy_terms["exchange"] += sum(
                x.sharp_energy() - x.energy for x in self.exchanges
            )
            self.rough_energy = False

    def refine_energy(self) -> None:
        """Integrate the local terms again, if the space has a finer grid for that."""
        if self.sharpening or (finer := self.space.finer_quadrature()) is None:
            return
        electrons = Electrons(finer, self.blocks, self.model.order)
        for term, before in zip(self.model.terms, self._energies, strict=True):
            for name, energy in term.grid_energies(electrons).items():
                self.sharpening[name] = self.sharpening.get(name, 0.0) + energy - before[name]
                self.energy_terms[name] += energy - before[name]

    def apply(self, spin: str, label: Label, vectors: Array) -> Array:
        """F on any (n, size) vectors."""
        applied = self.space.apply_local(label, vectors, self.potentials[spin])
        for operator in self.operators:
            applied += operator.apply(spin, label, vectors)
        return applied

    def _add_terms(self, electrons: Electrons) -> dict[str, Potential]:
        self.density = electrons.density
        local: dict[str, Potential] = {}
        for term in self.model.terms:
            part = term(electrons)
            for name, energy in part.energies.items():
                self.energy_terms[name] = self.energy_terms.get(name, 0.0) + energy
            self._energies.append(part.energies)
            self.dilation += part.dilation
            self.operators += [part.operator] if part.operator else []
            for spin, potential in part.potentials.items():
                local[spin] = _sum(local.get(spin), potential)
        shared = local.pop("both", None) or Potential(np.zeros(self.density.shape))
        return {spin: _sum(local.get(spin), shared) for spin in electrons.densities}


def _sum(first: Potential | None, second: Potential) -> Potential:
    if first is None:
        return second
    pairs = zip(first, second, strict=True)
    return Potential._make(a if b is None else b if a is None else np.add(a, b) for a, b in pairs)
