"""A study of the config, and the protocol of the code that carries out its kind."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from importlib import import_module
from typing import Any, Protocol, cast

from femhf.errors import InputError
from femhf.studies.findings import Findings
from femhf.studies.records import Records
from femhf.studies.runs import Run, System

_PHYSICS = ("method", "alpha", "field", "occupation", "break_symmetry")


@dataclass(frozen=True)
class Study:
    """Complete in itself: a job gets it as JSON, and is rerun if that changes."""

    settings: Mapping[str, Any]  # its entry in the config
    molecules: Mapping[str, System]  # every system that `settings` names
    warnings: list[str]  # from reading their geometries

    def __getitem__(self, key: str) -> Any:
        return self.settings[key]

    @property
    def system(self) -> System:
        return self.molecules[self["system"]]

    @property
    def systems(self) -> list[System]:
        return [self.molecules[name] for name in self["systems"]]

    @property
    def kind(self) -> "Kind":
        return cast(Kind, import_module(f"femhf.studies.kinds.{self['kind']}"))

    def run(self, system: System, **options: Any) -> Run:
        """A finite-element run with the study's `options`, of which `options` here replace some."""
        return Run(system, {**self.settings.get("options", {}), **options})

    def limit_run(self, system: System, **options: Any) -> Run:
        """A run that climbs to a precision, and so has an uncertainty."""
        run = self.run(system, **options)
        if run.options.keys() & {"h", "elements"}:
            raise InputError("this kind needs the limit: give `precision` in `options`, not a mesh")
        return run

    def gaussian_run(self, system: System, basis: str) -> Run:
        return Run(system, {**self.physics, "basis": basis})

    @property
    def physics(self) -> dict[str, Any]:
        """Those of the study's `options` that change the exact answer, not just its accuracy."""
        options = self.settings.get("options", {})
        return {key: options[key] for key in _PHYSICS if key in options}

    def describe_options(self) -> str:
        shown = [f"{key} = {value}".removesuffix(".0") for key, value in self["options"].items()]
        return ", ".join(shown) or "the default options"

    def unique_runs(self) -> list[Run]:
        return merged(self.kind.runs(self))

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> "Study":
        data = json.loads(text)
        molecules = {name: System(**fields) for name, fields in data["molecules"].items()}
        return cls(data["settings"], molecules, data["warnings"])


class Kind(Protocol):
    """A module of `femhf.studies.kinds`. Its config keys are in the schema, under the same name."""

    def runs(self, study: Study) -> Iterable[Run]:
        """The calculations that it needs. Raises InputError for settings that make no sense."""

    def analyse(self, study: Study, records: Records) -> Findings:
        """What they show. Any of them may have failed."""


def merged(runs: Iterable[Run]) -> list[Run]:
    """Each run once, and timed if it is timed anywhere."""
    unique: dict[str, Run] = {}
    for run in runs:
        if run.timed or run.name not in unique:
            unique[run.name] = run
    return list(unique.values())
