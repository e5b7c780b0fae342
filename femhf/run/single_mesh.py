"""The one mesh that `h` or `elements` describes."""

from collections.abc import Sequence
from math import ceil

import numpy as np

from femhf.errors import InputError
from femhf.fem.axis import Axis
from femhf.meshes.families import CartesianFamily, UniformOrderFamily
from femhf.meshes.quadratic import element_counts, outer_count, quadratic_vertices, stretches
from femhf.meshes.stretched import graded_axis, graded_counts, nuclear_vertices
from femhf.precision.ladder import cost_of
from femhf.run.problem import Problem
from femhf.run.resources import check_axis_nodes, check_fits
from femhf.spaces.base import Space
from femhf.spaces.braun import BraunSpace
from femhf.spaces.cartesian import CartesianSpace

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
        space = kind(build(problem, like or problem, advice), problem.nuclei, problem.family.oversampling)
    check_fits(cost_of(problem, space), options.memory, advice)
    return space


def _margin(problem: Problem, default: float) -> float:
    xmax, reach = problem.options.xmax, float(abs(problem.nuclei.positions).max())
    if xmax is None:
        return default
    if xmax < reach + 0.5:
        raise InputError(
            f"xmax = {xmax:g} bohr does not hold the nuclei, which reach {reach:.3g} bohr from "
            "the centre; raise xmax"
        )
    return xmax - reach


def _same_shape(own: Sequence[Sequence[object]], like: Sequence[Sequence[object]]) -> None:
    if [len(axis) for axis in own] != [len(axis) for axis in like]:
        raise InputError("mesh_like must have as many distinct nuclear coordinates on each axis")


def _graded_axes(problem: Problem, like: Problem, advice: str) -> list[Axis]:
    options = problem.options
    assert options.h is not None
    margin, order = _margin(problem, problem.first_margin), options.p or _PAPER_ORDER
    own, model = (
        CartesianFamily(p.nuclei, p.mirrors, _GRADED_ACCURACY).skeleton(margin)
        for p in (problem, like)
    )
    counts = [graded_counts(axis, round(1 / options.h)) for axis in model]
    _same_shape([axis.elements for axis in own], counts)
    check_axis_nodes([sum(row) * order + 1 for row in counts], advice)
    return [graded_axis(axis, row, order) for axis, row in zip(own, counts, strict=True)]


def _quadratic_axes(problem: Problem, like: Problem, advice: str) -> list[Axis]:
    options = problem.options
    h, inner = options.h, options.inner
    assert h is not None
    xmax, order = options.xmax or _PAPER_XMAX, options.p or _PAPER_ORDER
    _margin(problem, xmax)
    own, model = (
        [
            stretches(nuclear_vertices(coordinates, p.nuclei.charges, mirrored), xmax, inner)
            for coordinates, mirrored in zip(p.nuclei.positions.T, p.mirrors, strict=True)
        ]
        for p in (problem, like)
    )
    _same_shape(own, model)
    counts = [element_counts(parts, h) for parts in model]
    outer = [2 * outer_count(parts[-1][1], xmax, inner) for parts in own]
    check_axis_nodes([ceil(n * order) + 1 for n in np.add([*map(sum, counts)], outer)], advice)
    return [
        Axis.between(quadratic_vertices(parts, row, h, xmax, inner), order, mirrored)
        for parts, row, mirrored in zip(own, counts, problem.mirrors, strict=True)
    ]
