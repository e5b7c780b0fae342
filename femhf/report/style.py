"""The one style of every figure."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from cycler import cycler
from matplotlib.figure import Figure

from femhf.io.storage import atomic_path

# Okabe and Ito's palette for colour-blind readers, without its yellow, which is faint on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
# Each colour has its own marker, so that a figure also reads in grey.
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
GREY = "#666666"
PANEL_INCHES = (4.8, 3.6)

_SETTINGS: dict[Any, Any] = {
    "figure.figsize": PANEL_INCHES,
    "figure.constrained_layout.use": True,
    "figure.constrained_layout.wspace": 0.05,
    "figure.constrained_layout.hspace": 0.05,
    "savefig.dpi": 150,
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "grid.color": "#e4e4e4",
    "legend.fontsize": 8.5,
    "legend.edgecolor": "none",
    "lines.linewidth": 1.3,
    "lines.markersize": 5,
    "errorbar.capsize": 2,
    "pdf.fonttype": 42,  # journals ask for embedded TrueType
}


@contextmanager
def figure_style() -> Iterator[None]:
    """Make and save figures inside this block. The caller's own settings are restored after."""
    with matplotlib.rc_context(_SETTINGS):
        yield


def literal(text: str) -> str:
    """Text that Matplotlib prints as it is, dollar signs included."""
    return text.replace("$", r"\$")


def save(figure: Figure, path: str | Path) -> None:
    """Write the figure atomically, in the format that the suffix names."""
    with atomic_path(path) as scratch:
        figure.savefig(scratch)
