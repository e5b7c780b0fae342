"""The JSON file that each run leaves, whether it succeeded or not."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from femhf.errors import InputError
from femhf.io.storage import write_text
from femhf.studies.runs import Run

FORMAT_VERSION = 1

Document = dict[str, Any]


def write_document(path: Path, content: Mapping[str, Any]) -> None:
    document = {"format_version": FORMAT_VERSION, **content}
    write_text(path, json.dumps(document, indent=1, allow_nan=False) + "\n")


def read_document(path: Path, keys: Iterable[str]) -> Document:
    """A record or a study's findings, which must hold `keys`."""
    remedy = "delete it and run the workflow again"
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error
    except ValueError as error:
        raise InputError(f"{path} is cut short or damaged; {remedy}") from error
    version = document.get("format_version") if isinstance(document, dict) else None
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this femhf reads up to {FORMAT_VERSION}; "
            f"upgrade femhf, or {remedy}"
        )
    if version is None or any(key not in document for key in keys):
        raise InputError(f"{path} was not written by this workflow; {remedy}")
    return dict(document)


class Records:
    """The records of a study's runs. A failed run has no result, so nothing can fit it."""

    def __init__(self, folder: Path, runs: Iterable[Run]) -> None:
        self._documents: dict[str, Document] = {}
        for run in runs:
            path = folder / f"{run.name}.json"
            record = read_document(path, ("inputs", "failure", "result", "versions"))
            if record["inputs"] != run.inputs:
                raise InputError(f"{path} is the record of another calculation; delete it")
            self._documents[run.name] = record

    def document(self, run: Run) -> Document:
        return self._documents[run.name]

    def result(self, run: Run) -> Document | None:
        """The keys of `femhf solve --json`, or None if the run failed."""
        result: Document | None = self.document(run)["result"]
        return result

    def value(self, run: Run, key: str = "energy") -> Any:
        result = self.result(run)
        return None if result is None else result[key]

    def finished(self, runs: Mapping[Any, Run]) -> dict[Any, Document]:
        """The results of those runs that succeeded, under the same keys."""
        return {key: result for key, run in runs.items() if (result := self.result(run))}
