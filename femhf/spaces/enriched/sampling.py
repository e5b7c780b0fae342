"""The values of a basis' functions on the grid, box by box, and the transpose.

The whole function is always formed at a point. Gaussians and splines nearly cancel in some
combinations, which would magnify any mismatch between separate quadratures for the two.
"""

import numpy as np
from numpy.typing import DTypeLike

from femhf.arrays import Array
from femhf.spaces.enriched.basis import Basis, Expansion
from femhf.spaces.enriched.grid import Box, Grid
from femhf.spaces.enriched.patch import Patch, Patches, Window

_WHOLE = (slice(None),) * 3


class BoxSampler:
    """`slope` is the axis along which the derivative is taken, if any."""

    def __init__(
        self, basis: Basis, grid: Grid, box: Box, dtype: DTypeLike, slope: int | None
    ) -> None:
        self.part, self._shape = box.part, box.shape
        gaussians = basis.gaussians
        # Powers of x lengthen a tail, and combinations of high degree are the most dependent.
        tails = grid.tail + 0.7 * gaussians.degrees**2
        kinds = [int(axis == slope) for axis in range(3)]

        def patch(shells: Array, window: Window, with_splines: bool) -> Patch:
            points = [x[part] for x, part in zip(box.points, window, strict=True)]
            tables = [gaussians.table(a, points[a], shells)[kinds[a]] for a in range(3)]
            splines = [
                basis.splines[a].table(points[a])[kinds[a]] for a in range(3) if with_splines
            ]
            return Patch(gaussians, shells, [tables], splines or None, dtype)

        parts = []
        if box.hole is None:
            shared = np.array([], dtype=int)
            for atom, hole in enumerate(grid.holes):
                r = np.linspace(0, hole.radius, 30)[1:, None]
                left = np.maximum(1 - hole.share(r * r), 1e-16)
                felt = (np.log(left) - gaussians.exponents * r * r).max(axis=0) > -tails
                shells = np.flatnonzero(felt & (gaussians.owners == atom))
                if len(shells):
                    reach = np.sqrt((tails / gaussians.exponents)[shells].max())
                    window = box.window(hole.centre, reach)
                    parts.append((window, patch(shells, window, False)))
        else:
            r = np.linspace(0, box.hole.radius, 30)[:, None]
            apart = np.linalg.norm(gaussians.positions - box.hole.centre, axis=1)[gaussians.owners]
            sizes = np.log(box.hole.share(r * r)) - gaussians.exponents * (apart - r) ** 2
            shared = np.flatnonzero(sizes.max(axis=0) > -tails)
        self._whole, self._atoms = patch(shared, _WHOLE, True), Patches(parts)

    def sample(self, functions: Expansion) -> Array:
        """(batch, the box's points)."""
        values = self._atoms.add(functions.gaussians, self._whole.sample(*functions))
        return values.reshape(len(values), -1)

    def collect(self, weighted: Array, integrals: Expansion) -> None:
        """Add the sums of (batch, the box's points) against each function of the basis."""
        tensors = weighted.reshape(-1, *self._shape)
        self._whole.collect(tensors, *integrals)
        self._atoms.collect(tensors, integrals.gaussians)


class Sampler:
    def __init__(
        self, basis: Basis, grid: Grid, dtype: DTypeLike, slope: int | None = None
    ) -> None:
        self._basis, self._dtype = basis, dtype
        self.boxes = [BoxSampler(basis, grid, box, dtype, slope) for box in grid.boxes]

    def sample(self, functions: Expansion) -> Array:
        return np.hstack([box.sample(functions) for box in self.boxes])

    def collect(self, weighted: Array) -> Expansion:
        integrals = self._basis.zeros(len(weighted), self._dtype)
        for box in self.boxes:
            box.collect(weighted[:, box.part], integrals)
        return integrals
