"""The plain self-consistent iteration, and what its geometric extrapolation saves."""

import math
from collections.abc import Iterator, Sequence

from femhf.analysis import running_aitken
from femhf.studies.findings import (
    COUNT,
    DIFFERENCE,
    TEXT,
    Cell,
    Comparison,
    Figure,
    Findings,
    Panel,
    Table,
)
from femhf.studies.fitting import error_series
from femhf.studies.records import Records
from femhf.studies.runs import Run
from femhf.studies.study import Study

_STOP = 5e-5  # hartree; Braun's threshold
_PLAIN, _GEOMETRIC = "plain", "plain, extrapolated"


def runs(study: Study) -> Iterator[Run]:
    yield study.run(study.system, iteration="plain")
    yield study.run(study.system)


def analyse(study: Study, records: Records) -> Findings:
    plain, diis = runs(study)
    findings = Findings(
        f"{diis.describe()}. Braun (2014) iterates without mixing, extrapolates by his eq. 27, "
        "E + ΔE·α/(1 − α) with α the ratio of the last two changes ΔE, and stops when that moves "
        f"by less than {_STOP:g} Ha. femhf uses DIIS instead."
    )
    traces = {
        label: [row["energy"] for row in records.value(run, "history") or ()]
        for label, run in ((_PLAIN, plain), ("DIIS", diis))
    }
    if not traces[_PLAIN]:
        findings.summary.append(Comparison("iterations saved by eq. 27", None))
        return findings
    final = records.value(diis) or records.value(plain)
    traces[_GEOMETRIC] = running_aitken(traces[_PLAIN]).tolist()
    known = {
        label: {i: energy for i, energy in enumerate(trace, start=1) if not math.isnan(energy)}
        for label, trace in traces.items()
        if trace
    }
    series = [error_series(label, each, final, i) for i, (label, each) in enumerate(known.items())]
    panel = Panel("iteration", "|E − converged E| / Ha", series, log="y")
    caption = (
        "The error of each iteration's energy. Where the plain iteration falls on a straight line "
        "it is geometric, and the extrapolation lies below it."
    )
    findings.items.append(Figure("trace", caption, [panel]))

    stops = {label: _stop(traces[label]) for label in known}
    rows: list[list[Cell]] = [
        [label, stop, known[label][stop] - final if stop else None] for label, stop in stops.items()
    ]
    caption = f"When each sequence first moves by less than {_STOP:g} Ha, and its error then."
    columns = {"sequence": TEXT, "iterations": COUNT, "error / Ha": DIFFERENCE}
    findings.items.append(Table("stopping", caption, columns, rows))
    rows = [[i, *(each.get(i) for each in known.values())] for i in known[_PLAIN]]
    columns = {"iteration": COUNT, **{f"E, {label} / Ha": ".8f" for label in known}}
    findings.items.append(Table("iterations", "The energies by iteration.", columns, rows))
    if (without := stops[_PLAIN]) and (extrapolated := stops[_GEOMETRIC]):
        quantity = f"iterations saved by eq. 27, of {without}"
        findings.summary.append(Comparison(quantity, without - extrapolated))
    return findings


def _stop(trace: Sequence[float]) -> int | None:
    return next((i + 1 for i in range(1, len(trace)) if abs(trace[i] - trace[i - 1]) < _STOP), None)
