"""A finite-element function at any points."""

from collections.abc import Sequence

import numpy as np

from femhf.arrays import Array
from femhf.fem.axis import Axis
from femhf.fem.polynomials import lagrange_values

_BATCH = 2048  # points; keeps the partial sums in cache


def interpolate(axes: Sequence[Axis], nodal: Array, coordinates: Sequence[Array]) -> Array:
    """From a tensor of nodal values, cell by cell; zero outside the mesh."""
    inside = np.ones(len(coordinates[0]), dtype=bool)
    cells = np.zeros(len(inside), dtype=int)
    for axis, where in zip(axes, coordinates, strict=True):
        inside &= (where >= axis.vertices[0]) & (where <= axis.vertices[-1])
        cells = cells * len(axis.elements) + np.searchsorted(axis.vertices[1:-1], where)
    order = np.flatnonzero(inside)
    order = order[np.argsort(cells[order], kind="stable")]
    starts = sorted({*(np.flatnonzero(np.diff(cells[order])) + 1), *range(0, len(order), _BATCH)})
    layout = [list(axis.element_nodes()) for axis in axes]
    values = np.zeros(len(inside))
    for members in filter(len, np.split(order, starts)):
        cell = np.unravel_index(cells[members[0]], [len(row) for row in layout])
        elements, nodes = zip(*(row[i] for row, i in zip(layout, cell, strict=True)), strict=True)
        rows = [
            lagrange_values(element.local(where[members]), element.order)
            for element, where in zip(elements, coordinates, strict=True)
        ]
        values[members] = contracted(rows, nodal[nodes])
    return values


def contracted(rows: Sequence[Array], tensor: Array) -> Array:
    """Σ tensor[i, j, …]·rows[0][n, i]·rows[1][n, j]·… for each point n."""
    partial = rows[0] @ tensor.reshape(len(tensor), -1)
    for factor in rows[1:]:
        partial = (factor[:, None, :] @ partial.reshape(len(factor), factor.shape[1], -1))[:, 0]
    return np.asarray(partial[:, 0])
