"""How far Gaussian bases, and their usual extrapolations, lie from the limit."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from femhf.reference.complete_basis import BasisEstimate, basis_series, estimate_limits
from femhf.studies.figures import Figure, Panel, Series, Style
from femhf.studies.findings import Findings, difference
from femhf.studies.published import compare_energy, known_energy
from femhf.studies.records import Records
from femhf.studies.runs import Run
from femhf.studies.study import Study
from femhf.studies.tables import COUNT, DIFFERENCE, TEXT, Cell, Table, or_failed


def runs(study: Study) -> Iterator[Run]:
    for system in study.systems:
        yield study.limit_run(system)
        yield from (study.gaussian_run(system, basis) for basis in study["bases"])


def analyse(study: Study, records: Records) -> Findings:
    findings = Findings(
        "The limit is from finite elements, with an uncertainty that covers the mesh, the box and "
        "the iteration. The Gaussian energies are from PySCF, with spherical functions."
    )
    frames = {}
    extrapolated: list[list[Cell]] = []
    scheme_errors: dict[str, dict[str, float | None]] = {}
    for system in study.systems:
        name, run = system.name, study.limit_run(system)
        limit, uncertainty = records.value(run), records.value(run, "uncertainty")
        findings.summary.append(
            compare_energy(f"{name}: limit / Ha", run, records, known_energy(run), headline=True)
        )
        gaussians = {basis: study.gaussian_run(system, basis) for basis in study["bases"]}
        frame = frames[name] = records.frame({"finite elements": run, **gaussians})
        frame["error"] = frame.energy.iloc[1:] - frame.energy.iloc[0]
        frame.at["finite elements", "shown"] = or_failed(limit, uncertainty)
        for bases, each, is_last in _extrapolations(records.energies(gaussians)):
            error = difference(each.energy, limit)
            extrapolated.append(
                [name, each.scheme, each.formula, bases, each.energy, error, each.source]
            )
            if is_last:
                scheme_errors.setdefault(name, {})[f"{each.scheme} ({bases})"] = error

    rows = pd.concat(frames)[["shown", "error", "n_dof", "cpu_seconds"]].reset_index()
    panels = [_panel("basis", {k: each.error.iloc[1:] for k, each in frames.items()}, "joined")]
    caption = "The error of each basis."
    if scheme_errors:
        panels.append(_panel("extrapolation", scheme_errors, "points"))
        caption += (
            " Right: the error left by each complete-basis extrapolation of the largest ones."
        )
    columns = {"system": TEXT, "basis": TEXT, "E / Ha": ".7f", "E − limit / Ha": "+.2e"}
    columns |= {"functions or unknowns": COUNT, "CPU / s": ".1f"}
    findings.items += [
        Figure("errors", caption, panels, telling=3),
        Table("bases", "Each basis against the limit.", columns, rows),
    ]
    if extrapolated:
        columns = {"system": TEXT, "scheme": TEXT, "law": TEXT, "X": TEXT, "E / Ha": ".7f"}
        columns |= {"E − limit / Ha": DIFFERENCE, "source": TEXT}
        caption = (
            "Complete-basis extrapolations in the cardinal number X (2 for double zeta). Unlike a "
            "basis, an extrapolation may fall below the limit."
        )
        findings.items.append(Table("extrapolations", caption, columns, extrapolated))
    return findings


def _extrapolations(energies: dict[str, float]) -> Iterator[tuple[str, BasisEstimate, bool]]:
    """The bases that each uses, the estimate, and whether they are the largest of their family."""
    families: dict[str, dict[int, float]] = {}
    for basis, energy in energies.items():
        if series := basis_series(basis):
            families.setdefault(series[0], {})[series[1]] = energy
    for family, members in families.items():
        for each in estimate_limits(members):
            bases = (f"{family} " if len(families) > 1 else "") + ", ".join(
                map(str, each.cardinals)
            )
            yield bases, each, each.cardinals[-1] == max(members)


def _panel(axis: str, errors: dict[str, Any], style: Style) -> Panel:
    """`errors` holds each system's, by name."""
    sizes = pd.concat({k: pd.Series(each, dtype=float).abs() for k, each in errors.items()}, axis=1)
    x, known = list(range(len(sizes))), sizes.astype(object).where(sizes.notna(), None)
    series = [Series(k, x, known[k].tolist(), style, colour) for colour, k in enumerate(errors)]
    return Panel(axis, "|E − limit| / Ha", series, log="y", x_names=list(sizes.index))
