"""Fits that several kinds of study share. Too few finished runs give a note, never an error."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from femhf.analysis import METHOD_NAMES, Extrapolation, Line, fit_log_log
from femhf.errors import InputError
from femhf.studies.findings import (
    FINE_ENERGY,
    SIZE,
    TEXT,
    Cell,
    Comparison,
    Measured,
    Series,
    Table,
)

T = TypeVar("T")


def attempt(
    notes: list[str], subject: str, fit: Callable[..., T], *data: Any, **keywords: Any
) -> T | None:
    """The fit, with its warnings added to `notes`; or None, with the reason added."""
    try:
        found = fit(*data, **keywords)
    except InputError as error:
        notes.append(f"{subject}: no fit, because {error}.")
        return None
    notes += [f"{subject}: {warning}." for warning in getattr(found, "warnings", ())]
    return found


def limit_of(found: Extrapolation | None) -> tuple[float | None, float | None]:
    return (found.limit, found.uncertainty) if found else (None, None)


def fitted_curve(
    label: str, fit: Callable[[Any], Any], x: Sequence[float], colour: int, dashed: bool = False
) -> Series:
    dense = np.linspace(min(x), max(x), 80)
    return Series(
        label, dense.tolist(), fit(dense).tolist(), "dashed" if dashed else "line", colour
    )


def error_series(
    label: str, values: Mapping[Any, float], limit: float, colour: int, hollow: bool = False
) -> Series:
    points = sorted((x, abs(value - limit)) for x, value in values.items())
    x, y = [x for x, _ in points], [y for _, y in points]
    return Series(label, x, y, "hollow" if hollow else "joined", colour)


def cost_fit(
    notes: list[str], label: str, seconds: Mapping[int, float], colour: int
) -> tuple[Line | None, list[Series]]:
    """log T against log N, without the smallest N, where fixed costs still weigh."""
    sizes = sorted(seconds)
    times = [seconds[size] for size in sizes]
    line = attempt(notes, f"{label}, cost", fit_log_log, sizes[1:], times[1:])
    name = f"{label}, slope {line.slope:.2f}" if line else label
    series = [
        Series(name, sizes[1:], times[1:], "points", colour),
        Series("", sizes[:1], times[:1], "hollow", colour),
    ]
    return line, [*series, fitted_curve("", line, sizes[1:], colour)] if line else series


def cost_exponent(label: str, line: Line | None) -> Comparison:
    slope, error = (round(line.slope, 3), line.slope_error) if line else (None, None)
    return Comparison(f"{label}: exponent of the cost in N", slope, error)


def methods_table(limits: Mapping[str, Extrapolation | None]) -> Table:
    rows: list[list[Cell]] = []
    for label, found in limits.items():
        if found:
            best = Measured(found.limit, found.uncertainty)
            rows.append([label, "recommended", best, None, None, found.order])
            rows += [
                [
                    label,
                    METHOD_NAMES[name],
                    each.limit,
                    each.limit - found.limit,
                    each.error,
                    each.order,
                ]
                for name, each in found.estimates.items()
            ]
    columns = {
        "sequence": TEXT,
        "method": TEXT,
        "limit / Ha": FINE_ENERGY if any(_is_sharp(each) for each in limits.values()) else ".8f",
        "from the recommended / Ha": "+.1e",
        "own error / Ha": SIZE,
        "order or rate": ".2f",
    }
    caption = (
        "Extrapolations. The recommended uncertainty allows for the spread between methods and for "
        "dropping coarse points. A method's own error (a standard error, or Richardson's grid "
        "convergence index) does not."
    )
    return Table("extrapolations", caption, columns, rows)


def _is_sharp(found: Extrapolation | None) -> bool:
    return found is not None and found.uncertainty < 1e-7
