"""Static polarisabilities, from the dipole in a field that is extrapolated to zero."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from femhf.analysis import inverse_power
from femhf.arrays import Array
from femhf.reference.literature import find_limit
from femhf.studies.figures import Figure, Panel, error_series
from femhf.studies.findings import Findings, comparison_table
from femhf.studies.fitting import LIMIT, Fitting
from femhf.studies.geometry import as_molecule
from femhf.studies.published import Reference, brief, compare
from femhf.studies.records import Records
from femhf.studies.runs import Run, System
from femhf.studies.study import Study
from femhf.studies.tables import AS_GIVEN, TEXT, Cell, Table, or_failed

# The references state no accuracy. They are trusted to four figures, or to 0.01 for polyatomics,
# whose are from a coarser calculation.
_FOUR_FIGURES, _POLYATOMIC = 1e-4, 0.01


def _directions(system: System) -> tuple[str, Array]:
    positions = as_molecule(system).positions
    if len(positions) == 1:
        return "α", np.eye(3)[2:]
    if len(positions) == 2:
        bond = np.diff(positions, axis=0)
        return "α along the bond", bond / np.linalg.norm(bond)
    return "mean α", np.eye(3)


def _fields(study: Study, system: System, strength: float, changes: Mapping[str, Any]) -> list[Run]:
    return [
        study.run(system, **changes, field=(sign * strength * direction).tolist())
        for direction in _directions(system)[1]
        for sign in (1, -1)
    ]


def runs(study: Study) -> Iterator[Run]:
    for system in study.systems:
        for strength in study["fields"]:
            yield from _fields(study, system, strength, {})
        yield from _fields(study, system, min(study["fields"]), study["coarser"])


def _response(fields: list[Run], records: Records) -> float | None:
    """The mean of μ·F/F². Opposite fields cancel the permanent dipole and all even orders."""
    if not all(map(records.result, fields)):
        return None
    vectors = np.array([run.options["field"] for run in fields])
    dipoles = np.array([records.value(run, "dipole") for run in fields])
    return float((dipoles * vectors).sum() / (vectors**2).sum())


def _responses(study: Study, system: System, records: Records) -> dict[float, float]:
    found = {f: _response(_fields(study, system, f, {}), records) for f in study["fields"]}
    return {f: value for f, value in found.items() if value is not None}


def fittings(study: Study) -> Iterator[Fitting]:
    for system in study.systems:
        options = {"variable": "spacing", "order": 2}
        yield Fitting(LIMIT, system.name, partial(_responses, study, system), options)


def analyse(study: Study, records: Records) -> Findings:
    findings = Findings(
        "α(F) = [μ(F) − μ(−F)]/2F differs from α by a series in F², which is extrapolated to zero. "
        "The uncertainty adds the extrapolation's to the whole change from a coarser calculation."
    )
    rows: list[list[Cell]] = []
    series = []
    for colour, system in enumerate(study.systems):
        known, weakest = _responses(study, system, records), min(study["fields"])
        rows += [[system.name, f, or_failed(known.get(f))] for f in sorted(study["fields"])]
        found = records.fit(LIMIT, system.name, findings.notes)
        coarse = _response(_fields(study, system, weakest, study["coarser"]), records)
        value = uncertainty = None
        if found and coarse is not None and weakest in known:
            # The full series in F² is sharper than the leading term, whose error bar it keeps.
            value = inverse_power(list(known), list(known.values()), order=2, step=2)
            uncertainty = found.uncertainty + abs(coarse - known[weakest])
            series.append(error_series(system.name, known, value, colour))
        quantity = f"{system.name}: {_directions(system)[0]} / bohr³"
        findings.summary.append(
            compare(quantity, value, uncertainty, _reference(study, system), headline=True)
        )
    panel = Panel("field F / atomic units", "|α(F) − α| / bohr³", series, "xy")
    columns = {"system": TEXT, "F / atomic units": AS_GIVEN, "α(F) / bohr³": ".6f"}
    findings.items += [
        comparison_table("polarisabilities", "Polarisabilities at zero field.", findings.summary),
        Figure("fields", "The effect of the finite field, which should have slope 2.", [panel]),
        Table("fields", "The response at each field.", columns, rows),
    ]
    return findings


def _reference(study: Study, system: System) -> Reference | None:
    limit = find_limit(as_molecule(system), study.physics.get("method", "hf"))
    if limit is None or limit.polarizability is None:
        return None
    accuracy = _POLYATOMIC if len(system.symbols) > 2 else _FOUR_FIGURES * limit.polarizability
    # An atom's energy has another source than its response.
    computed_atom = len(system.symbols) == 1 and limit.accuracy
    source = "x2dhf test outputs" if computed_atom else brief(limit.source)
    return Reference(limit.polarizability, accuracy, source)
