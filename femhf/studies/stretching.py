"""Energy curves along a bond, and the constants of their minima."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from femhf.analysis import Minimum, anharmonic_minimum, parabola_minimum
from femhf.molecule import units
from femhf.studies.findings import TEXT, Cell, Measured, Panel, Series, Table, or_failed
from femhf.studies.fitting import attempt, fitted_curve
from femhf.studies.geometry import Stretch
from femhf.studies.records import Records
from femhf.studies.runs import Run

FITS: dict[str, Callable[..., Minimum]] = {
    "parabola": parabola_minimum,
    "anharmonic": anharmonic_minimum,
}
D0, F, F11, WAVENUMBER = "d₀ / Å", "F / (Ha/Å²)", "F₁₁ / (aJ/Å²)", "ω / cm⁻¹"


@dataclass
class Curve:
    label: str
    runs: Mapping[float, Run]  # by distance in ångström
    coarser: Mapping[float, Run] = field(default_factory=dict)  # to measure the mesh's effect

    def all_runs(self) -> Iterator[Run]:
        yield from self.runs.values()
        yield from self.coarser.values()


def energies(runs: Mapping[float, Run], records: Records) -> dict[float, float]:
    return {d: result["energy"] for d, result in sorted(records.finished(runs).items())}


def fit_minima(curve: Curve, records: Records, notes: list[str]) -> dict[str, Minimum | None]:
    """By each of `FITS`. The errors include the whole change from the coarser mesh."""

    def minimum(name: str, runs: Mapping[float, Run], subject: str) -> Minimum | None:
        points = energies(runs, records)
        return attempt(notes, subject, FITS[name], list(points), list(points.values()))

    minima = {}
    for name in FITS:
        found = minimum(name, curve.runs, curve.label)
        if found and curve.coarser:
            coarse = minimum(name, curve.coarser, f"{curve.label}, coarser mesh")
            found = _with_mesh_error(found, coarse)
        minima[name] = found
    return minima


def _with_mesh_error(fine: Minimum, coarse: Minimum | None) -> Minimum:
    if coarse is None:
        return replace(fine, warnings=(*fine.warnings, "the mesh's effect is not known"))
    return replace(
        fine,
        position_error=(fine.position_error or 0) + abs(fine.position - coarse.position),
        curvature_error=(fine.curvature_error or 0) + abs(fine.curvature - coarse.curvature),
    )


def constants(stretch: Stretch, minimum: Minimum) -> dict[str, Measured]:
    curvature, error = minimum.curvature, minimum.curvature_error
    per_bond = units.HARTREE_IN_ATTOJOULE / len(stretch.bonds)
    found = {
        D0: Measured(minimum.position, minimum.position_error),
        F: Measured(curvature, error),
        F11: Measured(curvature * per_bond, error and error * per_bond),
    }
    if mass := stretch.reduced_mass():
        squared = curvature * units.BOHR_IN_ANGSTROM**2 / (mass * units.DALTON_IN_ELECTRON_MASSES)
        wavenumber = math.sqrt(squared) * units.HARTREE_IN_WAVENUMBER
        found[WAVENUMBER] = Measured(wavenumber, error and wavenumber * error / (2 * curvature))
    return found


def doubts(minimum: Minimum) -> str:
    return f"Doubtful: {'; '.join(minimum.warnings)}" if minimum.warnings else ""


def curve_panels(
    stretch: Stretch, curve: Curve, records: Records, minima: Mapping[str, Minimum | None]
) -> list[Panel]:
    """The energies with their fits, and the residuals, where the fits can be told apart."""
    points = energies(curve.runs, records)
    x = list(points)
    values = [Series(curve.label, x, list(points.values()), "points", 0)]
    residuals = [Series("", [], [0.0], "level", None)]
    for colour, (name, minimum) in enumerate(minima.items(), start=1):
        if minimum:
            values.append(fitted_curve(name, minimum, x, colour, dashed=name != "parabola"))
            misses = [1e6 * float(points[d] - minimum(d)) for d in x]
            residuals.append(Series(name, x, misses, "joined", colour))
    if outliers := sorted({d for each in minima.values() if each for d in each.outliers}):
        values.append(Series("left out", outliers, [points[d] for d in outliers], "hollow", None))
    distance = f"{stretch.name} distance d / Å"
    return [Panel(distance, "E / Ha", values), Panel(distance, "(E − fit) / μHa", residuals)]


def energies_table(curves: Sequence[Curve], records: Records) -> Table:
    rows: list[list[Cell]] = [
        [d, *(or_failed(records.value(c.runs[d])) if d in c.runs else None for c in curves)]
        for d in sorted({d for curve in curves for d in curve.runs})
    ]
    columns = {"d / Å": ".4f", **{f"E, {curve.label} / Ha": ".8f" for curve in curves}}
    return Table("energies", "The points of the scan.", columns, rows)


def constants_table(
    stretch: Stretch, minima: Mapping[str, Mapping[str, Minimum | None]], caption: str
) -> Table:
    names = [D0, F, F11, *([WAVENUMBER] if stretch.reduced_mass() else [])]
    rows: list[list[Cell]] = [
        [label, fit, *constants(stretch, minimum).values(), doubts(minimum)]
        if minimum
        else [label, fit, *(None for _ in names), "no fit; see the notes"]
        for label, fits in minima.items()
        for fit, minimum in fits.items()
    ]
    columns = {"curve": TEXT, "fit": TEXT, **dict.fromkeys(names, ".5g"), "remark": TEXT}
    return Table("constants", caption, columns, rows)
