"""The figures of a study of reactions. A basis keeps its colour throughout."""

from collections.abc import Callable, Sequence
from statistics import fmean

from femhf.molecule.units import HARTREE_IN_KCAL_PER_MOL
from femhf.studies.figures import Figure, Panel, Series, Style
from femhf.studies.findings import size
from femhf.studies.reactions.accuracy import Accuracy, cpu_seconds
from femhf.studies.reactions.reaction import Reaction
from femhf.studies.reactions.tables import Energies
from femhf.studies.records import Records

_MOST_NAMES = 6  # of reactions that fit under a panel


def _kcal(hartree: float | None) -> float | None:
    return None if hartree is None else hartree * HARTREE_IN_KCAL_PER_MOL


def _style(accuracy: Accuracy) -> Style:
    return "hollow" if accuracy.treatment.counterpoise else "points"


def _colours(found: Sequence[Accuracy]) -> dict[str, int]:
    names = dict.fromkeys(each.treatment.name for each in found)
    return {name: colour for colour, name in enumerate(names)}


def cost_figure(found: Sequence[Accuracy], energies: Energies, records: Records) -> Figure:
    limits = [each for each in energies.values() if each.uncertainty is not None]
    bars = [each.uncertainty or 0.0 for each in limits]
    seconds = cpu_seconds((run for each in limits for run in each.runs), records)
    corrected = any(each.treatment.counterpoise for each in found)

    def panel(what: str, error: Callable[[Accuracy], float], bar: float | None) -> Panel:
        series = []
        for name, colour in _colours(found).items():
            pair = [each for each in found if each.treatment.name == name and each.errors]
            x, y = [each.seconds for each in pair], [_kcal(error(each)) for each in pair]
            series += [
                Series("", x, y, "thin", colour),
                Series(name, [None], [None], "points", colour),
            ]
            series += [
                Series("", [x[i]], [y[i]], _style(each), colour) for i, each in enumerate(pair)
            ]
        if corrected:
            series.append(Series("hollow: with counterpoise", [None], [None], "hollow", None))
        series.append(Series("finite elements: error bar", [seconds], [_kcal(bar)], "points", None))
        series += [Series("", [None], [line], "level", None) for line in (1.0, 0.1)]
        return Panel("CPU time for all reactions / s", f"{what} / (kcal/mol)", series, log="xy")

    panels = [panel("|error|", lambda each: each.largest, max(bars, default=None))]
    if len(energies) > 1:
        panels = [
            panel("mean |error|", lambda each: each.mean_absolute, fmean(bars) if bars else None),
            panel("largest |error|", lambda each: each.largest, max(bars, default=None)),
        ]
    caption = (
        "The error of each basis against its cost. The dotted lines are 1 and 0.1 kcal/mol: the "
        "leftmost point below a line is the cheapest basis that is enough for it."
    )
    return Figure("error_against_time", caption, panels, telling=3)


def errors_figure(found: Sequence[Accuracy], energies: Energies) -> Figure:
    reactions: list[Reaction] = list(energies)
    named = len(reactions) <= _MOST_NAMES
    x = [index + (not named) for index in range(len(reactions))]
    bars = [_kcal(energies[reaction].uncertainty) for reaction in reactions]
    colours = _colours(found)
    panels = []
    for counterpoise in sorted({each.treatment.counterpoise for each in found}):
        series = [
            Series(
                each.treatment.name,
                x,
                [_kcal(size(each.errors.get(r))) if each.is_for(r) else None for r in reactions],
                _style(each),
                colours[each.treatment.name],
            )
            for each in found
            if each.treatment.counterpoise == counterpoise
        ]
        style: Style = "dashed" if len(reactions) > 1 else "level"
        series.append(Series("limit's own uncertainty", x, bars, style, None))
        panels.append(
            Panel(
                "reaction" if named else "reaction, as numbered in the table of energies",
                "|error| / (kcal/mol)",
                series,
                log="y",
                title="with counterpoise" if counterpoise else "without counterpoise",
                x_names=[reaction.name for reaction in reactions] if named else (),
            )
        )
    if shown := [y for panel in panels for series in panel.series for y in series.y if y]:
        for panel in panels:
            panel.y_range = (min(shown) / 2, max(shown) * 2)
    return Figure("errors", "The error of each reaction energy in each basis.", panels)
