"""Tensor-product elements in a box. A label is the parity along each axis, 0 without a mirror."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from itertools import product
from math import ceil
from typing import Self

import numpy as np

from femhf.arrays import Array
from femhf.fem.axis import Axis, restriction
from femhf.fem.exterior import Exterior
from femhf.fem.modes import Modes, solve_modes
from femhf.fem.singular import inverse_distance_weights
from femhf.fem.tensor import outer_product, outer_sum, single, transform, transposed
from femhf.spaces.base import Label, Nuclei, remembered
from femhf.spaces.tensor import TensorSpace

# Mulliken's names by number of mirrors, for the parities in the order of the mirrored axes.
_IRREPS = {
    0: ["a"],
    1: ["a'", "a''"],
    2: ["a1", "b2", "b1", "a2"],
    3: ["ag", "b1u", "b2u", "b3g", "b3u", "b2g", "b1g", "au"],
}
# The Poisson equation's error lowers the energy. With a few extra orders the orbitals' error,
# which raises it, always dominates. The potential outlasts the orbitals, so the ends need most.
_EXTRA_OUTER_ORDER, _LEAST_OUTER_ORDER = 5, 12
_EXTERIOR_ELEMENTS = range(3, 17)


class CartesianSpace(TensorSpace):
    solver = "3d"
    single_precision = True

    def __init__(
        self,
        axes: Sequence[Axis],
        nuclei: Nuclei,
        oversampling: float = 1.0,
        kernel_tolerance: float = 1e-9,
    ) -> None:
        super().__init__(axes, nuclei, oversampling)
        self.kernel_tolerance = kernel_tolerance

    def oversampled(self, oversampling: float) -> Self:
        return type(self)(self.axes, self.nuclei, oversampling, self.kernel_tolerance)

    def setup_tasks(self) -> list[Callable[[], object]]:
        halves = [(axis, parity) for axis in set(self.axes) for parity in range(1 + axis.mirrored)]
        return [
            lambda: self.nuclear_potential,
            lambda: self._exterior,
            *(partial(self._axis_modes, *half) for half in halves),
            *(partial(self._poisson_modes, *half) for half in halves),
        ]

    @staticmethod
    def points_per_element(order: int) -> int:
        return order + 1

    @property
    def mirrors(self) -> tuple[bool, ...]:
        return tuple(axis.mirrored for axis in self.axes)

    @cached_property
    def _labels(self) -> list[Label]:
        return list(product(*((0, 1) if axis.mirrored else (0,) for axis in self.axes)))

    @cached_property
    def operations(self) -> Array:
        return np.array([np.diag(1 - 2.0 * np.array(flips)) for flips in self._labels])

    @cached_property
    def projectors(self) -> dict[Label, Array]:
        flips = np.array(self._labels)
        return {label: (-1.0) ** (flips @ label) / len(flips) for label in self._labels}

    def name(self, label: Label) -> str:
        return _IRREPS[sum(axis.mirrored for axis in self.axes)][self._labels.index(label)]

    def channels(self, first: Label, second: Label) -> list[tuple[Label, float]]:
        return [(tuple(a ^ b for a, b in zip(first, second, strict=True)), 1.0)]

    @cached_property
    def weights(self) -> Array:
        return outer_product([axis.fold(self._rule(axis).weights) for axis in self.axes])

    @cached_property
    def coordinates(self) -> tuple[Array, Array, Array]:
        x, y, z = (axis.half(self._rule(axis).points) for axis in self.axes)
        return x[:, None, None], y[None, :, None], z[None, None, :]

    @remembered
    def _axis_modes(self, axis: Axis, parity: int) -> Modes:
        # The mass comes from the grid's own rule, so that each orbital holds exactly one charge.
        return solve_modes(
            axis.exact_quadrature().stiffness_rows(),
            self._rule(axis).mass_rows(),
            restriction(axis.n_nodes, (True, True), parity if axis.mirrored else None),
        )

    @remembered
    def modes(self, label: Label) -> Sequence[Modes]:
        return list(map(self._axis_modes, self.axes, label))

    @remembered
    def _single_loads(self, label: Label) -> list[Array]:
        return transposed(list(map(single, self.grid_matrices(label))))

    def from_grid(self, label: Label, weighted: Array) -> Array:
        if weighted.dtype == np.float32:
            return transform(self._single_loads(label), weighted).ravel()
        return super().from_grid(label, weighted)

    @cached_property
    def nuclear_potential(self) -> Array:
        counts = [self.point_counts(axis) for axis in self.axes]
        return inverse_distance_weights(
            self.axes, counts, -self.nuclei.charges, self.nuclei.positions
        )

    @remembered
    def _poisson_modes(self, axis: Axis, parity: int) -> tuple[Array, Array]:
        """Eigenvalues, and the weighted modes at the grid points."""
        orders = [e.order + min(ceil(2 * e.span), 3 if e.order < 10 else 1) for e in axis.elements]
        for end in (0, -1):
            orders[end] = max(axis.orders[end] + _EXTRA_OUTER_ORDER, _LEAST_OUTER_ORDER)
        richer = axis.with_orders(orders)
        eigenvalues, nodal = self._exterior[0].modes(richer, parity if axis.mirrored else None)
        rule = richer.quadrature(self.point_counts(axis))
        return eigenvalues, axis.fold(rule.weights)[:, None] * (axis.half(rule.values) @ nodal)

    @remembered
    def _poisson(self, channel: Label) -> tuple[list[Array], Array]:
        eigenvalues, matrices = zip(*map(self._poisson_modes, self.axes, channel), strict=True)
        return list(matrices), 4 * np.pi / outer_sum(eigenvalues)

    @remembered
    def _single_poisson(self, channel: Label) -> tuple[list[Array], Array]:
        eigenvalues, matrices = zip(*map(self._poisson_modes, self.axes, channel), strict=True)
        return list(map(single, matrices)), 4 * np.pi / outer_sum(
            [e.astype("f4") for e in eigenvalues]
        )

    def coulomb(self, channel: Label, density: Array) -> Array:
        factors = self._single_poisson if density.dtype == np.float32 else self._poisson
        matrices, greens_function = factors(channel)
        spectrum = transform(transposed(matrices), density)
        spectrum *= greens_function
        return transform(matrices, spectrum)

    def self_energy(self, channel: Label, density: Array) -> float:
        matrices, greens_function = self._poisson(channel)
        spectrum = transform(transposed(matrices), density)
        return float(np.vdot(np.square(spectrum, out=spectrum), greens_function))

    @cached_property
    def _exterior(self) -> tuple[Exterior, float, float]:
        """With its kernel's mean deficit, and the most by which that varies in the molecule."""
        positions = self.nuclei.positions
        shares = self.nuclei.charges / self.nuclei.charges.sum()
        reach = np.ptp(positions, axis=0) / 2 + self.margin / 10
        centre = (positions.min(axis=0) + positions.max(axis=0)) / 2
        probes = np.vstack([positions, centre + np.diag(reach), centre - np.diag(reach)])
        walls = [(axis.vertices[0], axis.vertices[-1]) for axis in self.axes]
        count, error = 4, 3.3e-4 * reach.max() ** 2 / self.margin**3  # about that of four elements
        while True:
            count += int(np.ceil(np.log(error / self.kernel_tolerance) / np.log(3.4)))
            count = int(np.clip(count, _EXTERIOR_ELEMENTS[0], _EXTERIOR_ELEMENTS[-1]))
            exterior = Exterior.around(self.margin, count)
            deficit = exterior.kernel_deficit(walls, probes)
            mean = float(shares @ deficit[: len(shares), : len(shares)] @ shares)
            error = float(abs(deficit - mean).max())
            if error <= 1.5 * self.kernel_tolerance or count == _EXTERIOR_ELEMENTS[-1]:
                return exterior, mean, error

    @property
    def kernel_shift(self) -> float:
        return self._exterior[1]

    @property
    def kernel_error(self) -> float:
        return self._exterior[2]

    def evaluate(self, label: Label, vector: Array, points: Array) -> Array:
        return self._at(label, vector, list(points.T))[None]

    @cached_property
    def margin(self) -> float:
        low, high = np.transpose([(axis.vertices[0], axis.vertices[-1]) for axis in self.axes])
        return float(min((self.nuclei.positions - low).min(), (high - self.nuclei.positions).min()))
