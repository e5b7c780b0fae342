"""Meshes of rising order, one family per solver, each mesh with the error expected of it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import ClassVar

import numpy as np

from femhf.arrays import Array
from femhf.fem.axis import Axis
from femhf.meshes.error_model import HIGHEST_ORDER, element_errors
from femhf.meshes.reduced import radial_axis, spheroidal_axes
from femhf.meshes.stretched import stretched_axis
from femhf.spaces.base import Nuclei, Space, remembered
from femhf.spaces.cartesian import CartesianSpace
from femhf.spaces.radial import RadialSpace
from femhf.spaces.spheroidal import SpheroidalSpace


class Family(ABC):
    kind: ClassVar[type[Space]]
    safety: ClassVar[float]  # the factor on an error that is scaled from the expected one
    typical_scale: ClassVar[float]  # true over expected error, until a run has measured it

    def __init__(
        self, nuclei: Nuclei, mirrors: Sequence[bool], accuracy: float, oversampling: float = 1.0
    ) -> None:
        """`accuracy` (hartree) is the finest that the meshes are shaped for."""
        self.nuclei, self.mirrors, self.accuracy = nuclei, mirrors, accuracy
        self.oversampling = oversampling

    @property
    @abstractmethod
    def coarse_error(self) -> float:
        """The error of a mesh that is just good enough to find the ground state."""

    @abstractmethod
    def mesh(self, margin: float, error: float) -> tuple[Space, float]:
        """The least mesh within the error, or the finest there is, and its expected error."""

    def space_on(self, axes: Sequence[Axis], expected: float) -> Space:
        return self.kind(axes, self.nuclei, self.oversampling)


class UniformOrderFamily(Family):
    """Smooth solutions on fixed elements: each order gains a like factor."""

    safety = 50.0
    typical_scale = 0.01
    _GAIN = 8.0
    _ORDERS = range(5, 25)

    @abstractmethod
    def space(self, margin: float, order: int, elements: Sequence[int] = ()) -> Space: ...

    def _expected(self, order: int) -> float:
        return float(3 * (self.nuclei.charges**2).sum() * self._GAIN**-order)

    @property
    def coarse_error(self) -> float:
        return self._expected(self._ORDERS[0])

    def mesh(self, margin: float, error: float) -> tuple[Space, float]:
        # In steps of two, since even and odd orders converge apart.
        orders = self._ORDERS[::2]
        order = next((p for p in orders if self._expected(p) <= error), orders[-1])
        return self.space(margin, order), self._expected(order)


class RadialFamily(UniformOrderFamily):
    kind = RadialSpace

    def space(self, margin: float, order: int, elements: Sequence[int] = ()) -> Space:
        axis = radial_axis(self.nuclei.charges[0], margin, order, *elements)
        return self.space_on([axis], self._expected(order))


class DiatomicFamily(UniformOrderFamily):
    kind = SpheroidalSpace

    def space(self, margin: float, order: int, elements: Sequence[int] = ()) -> Space:
        axes = spheroidal_axes(self.nuclei, margin, self.mirrors[2], order, tuple(elements))
        return self.space_on(axes, self._expected(order))


class CartesianFamily(Family):
    """Every element gets the order at which the error model gives it an equal share."""

    kind = CartesianSpace
    safety = 3.0
    typical_scale = 2.0

    @cached_property
    def coarse_error(self) -> float:
        return float(4e-4 * (self.nuclei.charges**1.5).sum())

    @remembered
    def skeleton(self, margin: float) -> list[Axis]:
        charges = self.nuclei.charges
        return [
            stretched_axis(coordinates, charges, mirrored, margin, self.accuracy)
            for coordinates, mirrored in zip(self.nuclei.positions.T, self.mirrors, strict=True)
        ]

    @remembered
    def _errors(self, margin: float) -> list[Array]:
        """Per axis, (elements, orders)."""
        tables = []
        for axis, coordinates in zip(self.skeleton(margin), self.nuclei.positions.T, strict=True):
            count = len(axis.elements)
            own = axis.elements[count // 2 :] if axis.mirrored else axis.elements
            rows = [element_errors(element, coordinates, self.nuclei.charges) for element in own]
            tables.append(np.array(rows[::-1][: count - len(own)] + rows))
        return tables

    def mesh(self, margin: float, error: float) -> tuple[Space, float]:
        table = np.vstack(self._errors(margin))
        share = error
        while True:
            orders = np.minimum((table > share).sum(axis=1) + 1, HIGHEST_ORDER)
            expected = float(table[np.arange(len(table)), orders - 1].sum())
            if expected <= error or orders.max() == HIGHEST_ORDER:
                break
            share *= 0.9
        remaining = iter(orders.tolist())
        axes = [a.with_orders([next(remaining) for _ in a.elements]) for a in self.skeleton(margin)]
        return self.space_on(axes, expected), expected

    def space_on(self, axes: Sequence[Axis], expected: float) -> Space:
        kernel_tolerance = 0.3 * expected / self.nuclei.charges.sum()
        return CartesianSpace(axes, self.nuclei, self.oversampling, kernel_tolerance)
