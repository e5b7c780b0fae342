"""The stretched tensor meshes."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from femhf.arrays import Array
from femhf.fem.axis import Axis
from femhf.spaces.base import Space, remembered
from femhf.spaces.cartesian.error_model import HIGHEST_ORDER, element_errors
from femhf.spaces.cartesian.space import CartesianSpace
from femhf.spaces.cartesian.stretched import stretched_axis
from femhf.spaces.family import Family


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
