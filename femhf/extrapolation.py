"""`femhf.extrapolate`: the limit of anyone's convergence table."""

from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from femhf.analysis import Extrapolation
from femhf.analysis.extrapolation import extrapolate_rows
from femhf.io.tables.columns import given_rows


class TableLimit(Extrapolation):
    """An `Extrapolation` that can draw itself."""

    def plot(self, path: str | Path) -> None:
        """Draw the convergence into a .png, .pdf or .svg file."""
        from femhf.report.extrapolation import save_plot

        save_plot(self, path)


def extrapolate(
    *data: Any,
    x: ArrayLike | None = None,
    y: ArrayLike | None = None,
    variable: str = "auto",
    dimension: int | None = None,
    order: float | None = None,
    resolution: float | None = None,
    converged: ArrayLike | None = None,
) -> TableLimit:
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
    rows = given_rows([*data, *(given for given in (x, y) if given is not None)], converged)
    return TableLimit(**vars(extrapolate_rows(rows, variable, dimension, order, resolution)))
