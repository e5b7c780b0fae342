"""`extrapolate`: from anyone's points to one limit with an uncertainty."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from femhf.analysis.candidates import Ladder
from femhf.analysis.columns import find_column
from femhf.analysis.comparison import convergence_index, single_estimates
from femhf.analysis.diagnosis import diagnose
from femhf.analysis.points import as_vector, check_positive, decimal_resolution, float_resolution
from femhf.analysis.recommendation import recommend
from femhf.analysis.result import Extrapolation
from femhf.analysis.rows import STATUS_COLUMNS, Rows, usable_points
from femhf.analysis.variable import VARIABLES, detect_variable, log_spacing
from femhf.errors import InputError, unknown_choice


def extrapolate(
    *data: Any,
    x: ArrayLike | None = None,
    y: ArrayLike | None = None,
    variable: str = "auto",
    dimension: int | None = None,
    order: float | None = None,
    resolution: float | None = None,
    converged: ArrayLike | None = None,
) -> Extrapolation:
    """The limit of y under refinement of x, with an uncertainty.

    Call it as `extrapolate(x, y)` on arrays, or as `extrapolate(table, x="h", y="energy")` on a
    DataFrame or a dict of columns. Rows may come in any order. Those with a NaN, or marked as not
    converged, are left out and named in the warnings.

    variable:   "spacing" tends to 0; "count" grows; "order" grows and the error falls
                exponentially. "auto" goes by the column's name, then by the values.
    dimension:  of a count N, so that the order is that in h = N^(-1/dimension).
    order:      the order of convergence, if it is known.
    resolution: the rounding or noise of y; by default one unit of its last decimal.
    converged:  a flag per row, or a column's name; by default a column named "converged",
                "status" or "success".
    """
    rows = _as_rows([*data, *(given for given in (x, y) if given is not None)], converged)
    return extrapolate_rows(rows, variable, dimension, order, resolution)


def extrapolate_rows(
    rows: Rows, variable: str, dimension: int | None, order: float | None, resolution: float | None
) -> Extrapolation:
    if variable not in ("auto", *VARIABLES):
        raise unknown_choice("variable", variable, ("auto", *VARIABLES))
    check_positive(dimension, "the dimension")
    check_positive(order, "the order")
    check_positive(resolution, "the resolution")
    x, y, scatter, warnings = usable_points(rows)
    if len(x) < (3 if order is None else 2):
        problem = (
            f"a limit needs 3 points, or 2 and a known order (--order), but there are {len(x)}"
        )
        raise InputError("; ".join([problem, *warnings]))

    if variable == "auto":
        variable = "count" if dimension else detect_variable(rows.x_name, x, y)
    if dimension and variable != "count":
        raise InputError(f"a dimension applies to a count, but x is given as {variable!r}")
    if x[0] <= 0 and variable != "order":
        label = rows.labels[int(np.argmax(rows.x == x[0]))]
        raise InputError(f"{label}: a {variable} must be positive, not {x[0]:g}")
    if variable == "spacing":
        x, y = x[::-1], y[::-1]

    rounding = resolution or min(decimal_resolution(y), rows.resolution or np.inf)
    resolution = max(rounding, float_resolution(y), 2 * scatter)
    ladders = {
        law: Ladder(log_spacing(x, variable, law, dimension), y, resolution, order)
        for law in _laws(variable, bool(x.min() > 0), order)
    }
    law, chosen = recommend(ladders)
    return Extrapolation(
        limit=chosen.limit,
        uncertainty=float(chosen.uncertainty),
        order=chosen.order,
        warnings=(*warnings, *diagnose(ladders[law], chosen)),
        method=chosen.method,
        law=law,
        variable=variable,
        dimension=(dimension or 1) if variable == "count" else None,
        estimates=single_estimates(ladders, law),
        x=tuple(x.tolist()),
        y=tuple(y.tolist()),
        gci=convergence_index(ladders.get("power")),
        x_name=rows.x_name,
        y_name=rows.y_name,
    )


def _laws(variable: str, positive: bool, order: float | None) -> list[str]:
    """The laws to try, the expected one first. A known order belongs to that one alone."""
    laws = ["exponential", "power"] if variable == "order" else ["power", "exponential"]
    return laws[:1] if variable == "spacing" or order is not None or not positive else laws


def _as_rows(arguments: list[Any], converged: Any) -> Rows:
    if len(arguments) == 3 and hasattr(arguments[0], "keys"):
        table, x_name, y_name = arguments
        x, y = _column(table, x_name), _column(table, y_name)
        if converged is None:
            converged = next((key for key in table if str(key).casefold() in STATUS_COLUMNS), None)
        if isinstance(converged, str):
            converged = _column(table, converged)
    elif len(arguments) == 2:
        x, y = arguments
        x_name, y_name = (getattr(column, "name", None) or "" for column in arguments)
    else:
        raise InputError('call extrapolate(x, y) or extrapolate(table, x="h", y="energy")')
    xs, ys = as_vector(x, "x"), as_vector(y, "y")
    flags = [True] * len(xs) if converged is None else list(converged)
    for name, column in (("y", ys), ("converged", flags)):
        if len(column) != len(xs):
            raise InputError(f"x has {len(xs)} values but {name} has {len(column)}")
    labels = [f"row {index + 1}" for index in range(len(xs))]
    return Rows(xs, ys, flags, labels, str(x_name), str(y_name))


def _column(table: Any, name: Any) -> Any:
    if not isinstance(name, Hashable):
        raise InputError("with a table, x and y are the names of its columns")
    keys = list(table)
    return table[name if name in keys else keys[find_column(list(map(str, keys)), str(name))]]
