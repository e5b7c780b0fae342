"""The report: one page that needs no other file and no network."""

import base64
import os
from collections.abc import Mapping, Sequence
from itertools import count
from pathlib import Path
from typing import Any
from urllib.parse import quote

import yaml
from jinja2 import Environment, PackageLoader, StrictUndefined

from femhf.io.storage import write_text
from femhf.report.tables import formatted_rows, text_columns


def write_page(
    target: Path,
    config: Mapping[str, Any],
    studies: Sequence[tuple[Mapping[str, Any], Path, Path]],
) -> None:
    """Each study is its findings, the folder of its CSV files, and the folder of its figures."""

    def link(folder: Path, name: str) -> str:
        return quote(Path(os.path.relpath(folder / name, target.parent)).as_posix())

    def embedded(folder: Path, name: str) -> str:
        return "data:image/png;base64," + base64.b64encode((folder / name).read_bytes()).decode()

    numbers = {"Figure": count(1), "Table": count(1)}
    environment = Environment(
        loader=PackageLoader("femhf.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    findings = [each for each, _, _ in studies]
    page = environment.get_template("page.html").render(
        title=config["title"],
        studies=studies,
        config=config,
        as_yaml=_as_yaml,
        citations=sorted({citation for each in findings for citation in each["citations"]}),
        verdicts=[verdict for each in findings for verdict in each["verdicts"]],
        failures={run: why for each in findings for run, why in each["failures"].items()},
        versions=sorted({tuple(pair) for each in findings for pair in each["versions"]}),
        number=lambda what: f"{what} S{next(numbers[what])}",
        link=link,
        embedded=embedded,
        formatted_rows=formatted_rows,
        text_columns=text_columns,
    )
    write_text(target, page)


def _as_yaml(settings: Mapping[str, Any]) -> str:
    return str(
        yaml.safe_dump(settings, sort_keys=False, allow_unicode=True, default_flow_style=None)
    )
