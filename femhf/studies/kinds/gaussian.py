"""How far Gaussian bases, and their usual extrapolations, lie from the limit."""

from collections.abc import Iterator

from femhf.reference.complete_basis import BasisEstimate, basis_series, estimate_limits
from femhf.studies.findings import (
    COUNT,
    DIFFERENCE,
    TEXT,
    Cell,
    Figure,
    Findings,
    Panel,
    Series,
    Style,
    Table,
    difference,
    or_failed,
    size,
)
from femhf.studies.published import compare_energy, known_energy
from femhf.studies.records import Records
from femhf.studies.runs import Run
from femhf.studies.study import Study


def runs(study: Study) -> Iterator[Run]:
    for system in study.systems:
        yield study.limit_run(system)
        yield from (study.gaussian_run(system, basis) for basis in study["bases"])


def analyse(study: Study, records: Records) -> Findings:
    findings = Findings(
        "The limit is from finite elements, with an uncertainty that covers the mesh, the box and "
        "the iteration. The Gaussian energies are from PySCF, with spherical functions."
    )
    rows: list[list[Cell]] = []
    extrapolated: list[list[Cell]] = []
    basis_errors: dict[str, dict[str, float | None]] = {}
    scheme_errors: dict[str, dict[str, float | None]] = {}
    for system in study.systems:
        name, run = system.name, study.limit_run(system)
        limit, uncertainty = records.value(run), records.value(run, "uncertainty")
        findings.summary.append(
            compare_energy(f"{name}: limit / Ha", run, records, known_energy(run), headline=True)
        )
        cost = records.value(run, "n_dof"), records.value(run, "cpu_seconds")
        rows.append([name, "finite elements", or_failed(limit, uncertainty), None, *cost])
        energies = {}
        for basis in study["bases"]:
            run = study.gaussian_run(system, basis)
            energies[basis] = records.value(run)
            error = basis_errors.setdefault(name, {})[basis] = difference(energies[basis], limit)
            cost = records.value(run, "n_dof"), records.value(run, "cpu_seconds")
            rows.append([name, basis, or_failed(energies[basis]), error, *cost])
        for bases, each, is_last in _extrapolations(energies):
            error = difference(each.energy, limit)
            extrapolated.append(
                [name, each.scheme, each.formula, bases, each.energy, error, each.source]
            )
            if is_last:
                scheme_errors.setdefault(name, {})[f"{each.scheme} ({bases})"] = error

    panels = [_panel("basis", basis_errors, "joined")]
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


def _extrapolations(energies: dict[str, float | None]) -> Iterator[tuple[str, BasisEstimate, bool]]:
    """The bases that each uses, the estimate, and whether they are the largest of their family."""
    families: dict[str, dict[int, float]] = {}
    for basis, energy in energies.items():
        if energy is not None and (series := basis_series(basis)):
            families.setdefault(series[0], {})[series[1]] = energy
    for family, members in families.items():
        for each in estimate_limits(members):
            bases = (f"{family} " if len(families) > 1 else "") + ", ".join(
                map(str, each.cardinals)
            )
            yield bases, each, each.cardinals[-1] == max(members)


def _panel(axis: str, errors: dict[str, dict[str, float | None]], style: Style) -> Panel:
    names = list(dict.fromkeys(name for each in errors.values() for name in each))
    series = [
        Series(
            system, list(range(len(names))), [size(each.get(name)) for name in names], style, colour
        )
        for colour, (system, each) in enumerate(errors.items())
    ]
    return Panel(axis, "|E − limit| / Ha", series, log="y", x_names=names)
