"""Finite-element functions at any points."""

from collections.abc import Sequence

import numpy as np

from femhf.arrays import Array
from femhf.fem.axis import Axis
from femhf.fem.polynomials import lagrange_values

_BATCH = 2048  # points times functions; keeps the partial sums in cache
_AT_ONCE = 65536  # points whose polynomials are tabulated together


def interpolate(axes: Sequence[Axis], nodal: Array, coordinates: Sequence[Array]) -> Array:
    """From a tensor of nodal values, cell by cell; zero outside the mesh.

    A further, last axis of `nodal` runs over several functions, and is the result's last too.
    """
    inside = np.ones(len(coordinates[0]), dtype=bool)
    cells = np.zeros(len(inside), dtype=int)
    for axis, where in zip(axes, coordinates, strict=True):
        inside &= (where >= axis.vertices[0]) & (where <= axis.vertices[-1])
        cells = cells * len(axis.elements) + np.searchsorted(axis.vertices[1:-1], where)
    order = np.flatnonzero(inside)
    order = order[np.argsort(cells[order], kind="stable")]
    values = np.zeros((len(inside), *nodal.shape[len(axes) :]))
    for start in range(0, len(order), _AT_ONCE):
        members = order[start : start + _AT_ONCE]
        values[members] = _by_cell(axes, nodal, [x[members] for x in coordinates], cells[members])
    return values


def _by_cell(
    axes: Sequence[Axis], nodal: Array, coordinates: Sequence[Array], cells: Array
) -> Array:
    """Of points that are sorted by their cells."""
    places = np.unravel_index(cells, [len(axis.elements) for axis in axes])
    tables = list(map(_polynomials, axes, coordinates, places))
    layout = [[nodes for _, nodes in axis.element_nodes()] for axis in axes]
    values = np.empty((len(cells), *nodal.shape[len(axes) :]))
    batches = range(0, len(cells), max(_BATCH // values[0].size, 256))
    starts = sorted({*(np.flatnonzero(np.diff(cells)) + 1), *batches})
    for start, end in zip(starts, [*starts[1:], len(cells)], strict=True):
        own = nodal[tuple(row[place[start]] for row, place in zip(layout, places, strict=True))]
        rows = [table[start:end, :count] for table, count in zip(tables, own.shape, strict=False)]
        values[start:end] = contracted(rows, own)
    return values


def _polynomials(axis: Axis, where: Array, places: Array) -> Array:
    """(points, highest order + 1): at each point those of its own element."""
    table = np.zeros((len(where), max(axis.orders) + 1))
    for place in np.unique(places):
        element, members = axis.elements[place], places == place
        local = element.local(where[members])
        table[members, : element.order + 1] = lagrange_values(local, element.order)
    return table


def contracted(rows: Sequence[Array], tensor: Array) -> Array:
    """Σ tensor[i, j, …]·rows[0][n, i]·rows[1][n, j]·… for each point n, and any axis left."""
    partial = rows[0] @ tensor.reshape(len(tensor), -1)
    for factor in rows[1:]:
        partial = (factor[:, None, :] @ partial.reshape(len(factor), factor.shape[1], -1))[:, 0]
    return np.asarray(partial.reshape(len(partial), *tensor.shape[len(rows) :]))
