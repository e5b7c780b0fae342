"""A study's finished runs → its CSV tables and findings.json."""

import csv
import io
import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from femhf.io.storage import write_text
from femhf.studies.captions import write_caption
from femhf.studies.findings import FAILED, Formatted, Measured, Table, comparison_table
from femhf.studies.published import citations
from femhf.studies.records import Records, write_document
from femhf.studies.runs import Run
from femhf.studies.study import Study

_RESULT_COLUMNS = ("energy", "uncertainty", "n_dof", "cpu_seconds", "peak_memory_mb")


def tabulate(study: Study, record_folder: Path, folder: Path) -> None:
    runs = study.unique_runs()
    records = Records(record_folder, runs)
    findings = study.kind.analyse(study, records)
    _write_runs(folder / "runs.csv", runs, records)
    write_caption(folder / "runs.csv", "Every run of the study, with its inputs and its status.")
    summary = comparison_table(
        "summary", "The study's results beside their references.", findings.summary
    )
    for item in [summary, *findings.items]:
        if isinstance(item, Table):
            _write_table(folder / f"{item.name}.csv", item)
            write_caption(folder / f"{item.name}.csv", item.caption, item.label)
    documents = [records.document(run) for run in runs]
    content: dict[str, Any] = {
        "name": study["name"],
        "title": study.settings.get("title", study["name"]),
        "settings": study.settings,
        "introduction": findings.introduction,
        "items": [asdict(item) for item in findings.items],
        "summary": asdict(summary),
        "verdicts": [comparison.verdict for comparison in findings.summary],
        "notes": [*dict.fromkeys(findings.notes), *study.warnings, *_warnings(runs, records)],
        "failures": {
            run.name: f"{run.describe()}: {document['failure']}"
            for run, document in zip(runs, documents, strict=True)
            if document["failure"]
        },
        "versions": sorted({pair for each in documents for pair in each["versions"].items()}),
    }
    content["citations"] = citations(json.dumps(content, ensure_ascii=False))
    write_document(folder / "findings.json", content)


def _warnings(runs: Sequence[Run], records: Records) -> list[str]:
    """The solver's warnings. Those that differ only in their numbers are shown once."""
    given: dict[str, list[tuple[Run, str]]] = {}
    for run in runs:
        for warning in records.value(run, "warnings") or ():
            given.setdefault(re.sub(r"[\d.e+-]*\d", "", warning), []).append((run, warning))
    return [
        f"Warning from {run.describe()}: {warning}."
        + (f" Runs with a like warning: {len(others)} more." if others else "")
        for (run, warning), *others in given.values()
    ]


def _write_runs(path: Path, runs: Sequence[Run], records: Records) -> None:
    keys = sorted({key for run in runs for key in run.inputs["options"]} - {"mesh_like"})
    rows = [["run", "system", *keys, *_RESULT_COLUMNS, "status", "reason"]]
    for run in runs:
        result, failure = records.result(run) or {}, records.document(run)["failure"]
        options = [run.inputs["options"].get(key) for key in keys]
        values: list[Any] = [result.get(key) for key in _RESULT_COLUMNS]
        status = FAILED if failure else "converged"
        rows.append([run.name, run.system.name, *options, *values, status, failure])
    _write_csv(path, rows)


def _write_table(path: Path, table: Table) -> None:
    """At full precision, with uncertainties in columns of their own."""
    columns: list[list[Any]] = []
    for index, heading in enumerate(table.columns):
        cells = [row[index] for row in table.rows]
        cells = [cell.value if isinstance(cell, Formatted) else cell for cell in cells]
        pairs = [cell if isinstance(cell, Measured) else (cell, None) for cell in cells]
        columns.append([heading, *(value for value, _ in pairs)])
        if any(uncertainty is not None for _, uncertainty in pairs):
            columns.append([f"uncertainty of {heading}", *(spread for _, spread in pairs)])
    _write_csv(path, zip(*columns, strict=True))


def _write_csv(path: Path, rows: Iterable[Sequence[Any]]) -> None:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    write_text(path, text.getvalue())


def _inert(cell: Any) -> Any:
    """A spreadsheet would run a name such as "=cmd" as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell
