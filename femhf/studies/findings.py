"""What a study found, as plain data: all that the report needs, with nothing left to compute."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import pandas as pd


class Measured(NamedTuple):
    """A table cell whose digits follow its uncertainty."""

    value: float
    uncertainty: float | None


class Formatted(NamedTuple):
    """A table cell with a format of its own."""

    value: float
    style: str


Cell = str | float | Measured | Formatted | None
# A "level" is a horizontal line at y[0]; "hollow" marks published or left-out points,
# and "crossed" unstable ones.
Style = Literal["joined", "points", "hollow", "line", "dashed", "level", "thin", "crossed"]
FAILED = "failed"  # in place of the value of a run that gave none
UNSTABLE = "Unstable: a state with less symmetry lies lower"

# Column formats, in Python's format language.
TEXT, COUNT, AS_GIVEN = "s", ",d", ".14g"
ENERGY, FINE_ENERGY, DIFFERENCE, SIZE = ".6f", ".11f", "+.1e", ".1e"


@dataclass
class Table:
    name: str  # of its files
    caption: str
    columns: dict[str, str]  # heading → format
    rows: Sequence[Sequence[Cell]] | pd.DataFrame  # a frame has its columns in the same order
    label: str = ""  # a paper's own number, such as "Table 2"; otherwise the report numbers it

    def __post_init__(self) -> None:
        if isinstance(frame := self.rows, pd.DataFrame):
            self.rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()


@dataclass
class Series:
    label: str  # empty to stay out of the legend
    x: Sequence[float | None]  # None breaks a line
    y: Sequence[float | None]
    style: Style = "joined"
    colour: int | None = 0  # an index into the palette; None is grey


@dataclass
class Panel:
    x_label: str
    y_label: str
    series: list[Series]
    log: Literal["", "x", "y", "xy"] = ""
    title: str = ""
    x_names: Sequence[str] = ()  # for categories at x = 0, 1, …
    y_range: tuple[float, float] | None = None
    square: bool = False


@dataclass
class Figure:
    name: str
    caption: str
    panels: list[Panel]
    label: str = ""
    telling: int = 0  # the report opens with the figure that ranks highest


@dataclass
class Comparison:
    """A row of the summary. Values agree if they differ by at most `uncertainty + tolerance`."""

    quantity: str  # with its unit
    value: float | None  # None if its runs failed
    uncertainty: float | None = None
    reference: float | None = None
    tolerance: float = 0.0  # the reference's own accuracy
    source: str = ""
    note: str = ""
    headline: bool = False  # a result that the report opens with
    reason: str = ""  # why it may differ from its reference
    difference: float | None = field(init=False)
    allowed: float | None = field(init=False, default=None)
    verdict: str = field(init=False)

    def __post_init__(self) -> None:
        self.difference = difference(self.value, self.reference)
        if self.difference is None:
            self.verdict = FAILED if self.value is None else "no reference"
        else:
            self.allowed = (self.uncertainty or 0.0) + self.tolerance
            self.verdict = "agrees" if abs(self.difference) <= self.allowed else "differs"

    @property
    def remarks(self) -> dict[str, object]:
        """For the report's opening. A published value's own footnote is no caveat on ours."""
        caveat = self.note if self.reference is None or self.note == UNSTABLE else ""
        reason = self.reason or self.note
        return {"headline": self.headline, "from": self.source, "caveat": caveat, "reason": reason}


@dataclass
class Findings:
    introduction: str
    items: list[Table | Figure] = field(default_factory=list)
    summary: list[Comparison] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    failures: dict[str, str] = field(default_factory=dict)  # by name, beyond those of single runs


def difference(value: float | None, reference: float | None) -> float | None:
    return None if value is None or reference is None else value - reference


def size(value: float | None) -> float | None:
    return None if value is None else abs(value)


def or_failed(value: float | None, uncertainty: float | None = None) -> Cell:
    if value is None:
        return FAILED
    return value if uncertainty is None else Measured(value, uncertainty)


def comparison_table(
    name: str, caption: str, comparisons: Iterable[Comparison], label: str = ""
) -> Table:
    columns = {
        "quantity": TEXT,
        "this work": ".8g",
        "reference": AS_GIVEN,
        "difference": DIFFERENCE,
        "allowed": SIZE,
        "verdict": TEXT,
        "source": TEXT,
    }
    rows: list[list[Cell]] = [
        [
            each.quantity,
            _value_cell(each),
            each.reference,
            each.difference,
            each.allowed,
            each.verdict,
            ". ".join(filter(None, (each.source, each.note))),
        ]
        for each in comparisons
    ]
    return Table(name, caption, columns, rows, label)


def _value_cell(comparison: Comparison) -> Cell:
    """A value without an uncertainty shows the digits that decide the comparison, and one more."""
    value, tolerance = comparison.value, comparison.tolerance
    if isinstance(value, float) and not comparison.uncertainty and tolerance:
        return Formatted(value, f".{max(0, 1 - math.floor(math.log10(tolerance) + 1e-9))}f")
    return or_failed(value, comparison.uncertainty)
