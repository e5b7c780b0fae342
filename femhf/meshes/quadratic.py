"""Braun's mesh: vertices at h·i² from each nuclear coordinate, and one wide element to each wall."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from femhf.errors import InputError

_OUTER_WIDTH = 2.0  # bohr, of the elements beyond a fixed inner mesh


def stretches(
    nuclei: Sequence[float], xmax: float, inner: float | None
) -> list[tuple[float, float]]:
    """(nuclear coordinate, far end) of each part of the axis, in ascending order."""
    knee = inner or xmax / 4
    reach = max(-nuclei[0], nuclei[-1])
    if reach >= (inner or xmax):
        name = "inner" if inner else "xmax"
        raise InputError(
            f"{name} = {inner or xmax:g} bohr does not hold the nuclei, which reach {reach:.3g} "
            f"bohr from the centre; raise {name}"
        )
    if reach >= knee:
        knee = (reach + xmax) / 2
    ends = [-knee, *((a + b) / 2 for a, b in pairwise(nuclei)), knee]
    return [(x, end) for x, around in zip(nuclei, pairwise(ends), strict=True) for end in around]


def element_counts(parts: Sequence[tuple[float, float]], h: float) -> list[int]:
    return [max(1, round((abs(end - x) / h) ** 0.5)) for x, end in parts]


def outer_count(knee: float, xmax: float, inner: float | None) -> int:
    return int(np.ceil((xmax - knee) / _OUTER_WIDTH - 1e-9)) if inner else 1


def quadratic_vertices(
    parts: Sequence[tuple[float, float]],
    counts: Sequence[int],
    h: float,
    xmax: float,
    inner: float | None,
) -> list[float]:
    vertices = set()
    for (x, end), count in zip(parts, counts, strict=True):
        if h * (count - 1) ** 2 >= abs(end - x):
            raise InputError("this geometry is too far from mesh_like to keep its element counts")
        vertices |= {end, *(x + np.sign(end - x) * h * np.arange(count) ** 2).tolist()}
    knee = parts[-1][1]
    outer = [knee + _OUTER_WIDTH * i for i in range(1, outer_count(knee, xmax, inner))] + [xmax]
    return sorted(vertices | {*outer, *(-x for x in outer)})
