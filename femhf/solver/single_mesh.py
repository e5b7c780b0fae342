"""The one mesh that `h` or `elements` describes."""

from collections.abc import Sequence

import numpy as np

from femhf.arrays import Array
from femhf.errors import InputError
from femhf.fem.axis import Axis
from femhf.solver.problem import Problem
from femhf.solver.resources import check_axis_nodes
from femhf.spaces.base import Space
from femhf.spaces.cartesian.braun import BraunSpace
from femhf.spaces.cartesian.quadratic import (
    element_counts,
    outer_vertices,
    quadratic_vertices,
    stretches,
)
from femhf.spaces.cartesian.space import CartesianSpace
from femhf.spaces.cartesian.stretched import (
    graded_axis,
    graded_counts,
    nuclear_vertices,
    stretched_axis,
)
from femhf.spaces.family import UniformOrderFamily

_PAPER_XMAX, _PAPER_ORDER = 24.0, 4
_REDUCED_ORDER, _REDUCED_MARGIN = 8, 40.0
_GRADED_ACCURACY = 1e-8  # so strongly stretched that the cusp does not bend the sequence


def single_mesh(problem: Problem, like: Problem | None) -> Space:
    """`like` is the geometry whose element counts are kept."""
    options = problem.options
    if options.elements:
        advice = "take fewer elements or a lower p"
        order = options.p or _REDUCED_ORDER
        check_axis_nodes([count * order + 1 for count in options.elements], advice)
        if min(options.elements) * order < 4:
            raise InputError("elements × p must be at least 4, to hold an orbital")
        assert isinstance(problem.family, UniformOrderFamily)
        space = problem.family.space(_margin(problem, _REDUCED_MARGIN), order, options.elements)
    else:
        advice = "raise h or lower p"
        build = _graded_axes if options.mesh == "graded" else _quadratic_axes
        kind = BraunSpace if options.scheme == "braun2014" else CartesianSpace
        space = kind(
            build(problem, like or problem, advice), problem.nuclei, problem.family.oversampling
        )
    return space


def _margin(problem: Problem, default: float, option: str = "xmax") -> float:
    """From the outermost nucleus to the wall that the option sets."""
    wall: float | None = getattr(problem.options, option)
    return default if wall is None else _clearance(problem, option, wall)


def _clearance(problem: Problem, option: str, wall: float) -> float:
    reach = float(abs(problem.nuclei.positions).max())
    if wall < reach + 0.25:
        raise InputError(
            f"{option} = {wall:g} bohr does not hold the nuclei, which reach {reach:.3g} bohr "
            f"from the centre; raise {option}"
        )
    return wall - reach


def _same_shape(own: Sequence[Sequence[object]], like: Sequence[Sequence[object]]) -> None:
    if [len(axis) for axis in own] != [len(axis) for axis in like]:
        raise InputError("mesh_like must have as many distinct nuclear coordinates on each axis")


def _graded_axes(problem: Problem, like: Problem, advice: str) -> list[Axis]:
    options = problem.options
    assert options.h is not None
    order = options.p or _PAPER_ORDER
    margin = _margin(problem, problem.first_margin, "inner" if options.inner else "xmax")
    own, model = (
        [
            stretched_axis(x, p.nuclei.charges, mirrored, margin, _GRADED_ACCURACY, wall_push=0)
            for x, mirrored in zip(p.nuclei.positions.T, p.mirrors, strict=True)
        ]
        for p in (problem, like)
    )
    counts = [graded_counts(axis, round(1 / options.h)) for axis in model]
    _same_shape([axis.elements for axis in own], counts)
    check_axis_nodes([sum(row) * order + 1 for row in counts], advice)
    axes = [graded_axis(axis, row, order) for axis, row in zip(own, counts, strict=True)]
    if not options.inner:
        return axes
    steps = (
        np.array(outer_vertices(options.inner, options.xmax or _PAPER_XMAX, True)) - options.inner
    )
    return [_widened(axis, np.append(0, steps), order) for axis in axes]


def _widened(axis: Axis, steps: Array, order: int) -> Axis:
    below = Axis.between(axis.vertices[0] - steps[::-1], order)
    above = Axis.between(axis.vertices[-1] + steps, order)
    return Axis(below.elements + axis.elements + above.elements, axis.mirrored)


def _quadratic_axes(problem: Problem, like: Problem, advice: str) -> list[Axis]:
    options = problem.options
    h, inner = options.h, options.inner
    assert h is not None
    xmax, order = options.xmax or _PAPER_XMAX, options.p or _PAPER_ORDER
    _clearance(problem, "inner" if inner else "xmax", inner or xmax)
    own, model = (
        [
            stretches(nuclear_vertices(coordinates, p.nuclei.charges, mirrored), xmax, inner)
            for coordinates, mirrored in zip(p.nuclei.positions.T, p.mirrors, strict=True)
        ]
        for p in (problem, like)
    )
    _same_shape(own, model)
    counts = [element_counts(parts, h) for parts in model]
    outer = [2 * len(outer_vertices(parts[-1][1], xmax, bool(inner))) for parts in own]
    check_axis_nodes([int(n) * order + 1 for n in np.add([*map(sum, counts)], outer)], advice)
    return [
        Axis.between(quadratic_vertices(parts, row, h, xmax, inner), order, mirrored)
        for parts, row, mirrored in zip(own, counts, problem.mirrors, strict=True)
    ]
