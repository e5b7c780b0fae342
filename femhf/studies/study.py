"""A study of the config, and the protocol of the code that carries out its kind."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from importlib import import_module
from typing import Any, Protocol, cast

from femhf.errors import InputError
from femhf.studies.findings import Findings
from femhf.studies.fitting import Fitting
from femhf.studies.records import Records
from femhf.studies.runs import Run, System, merged

_PHYSICS = ("method", "alpha", "field", "occupation", "break_symmetry", "state")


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
        return kind_of(self.settings)

    @property
    def parts(self) -> dict[str, "Study"]:
        """Smaller studies that are fitted apart, so that one figure needs only its own runs."""
        changes: Mapping[str, Any] = getattr(self.kind, "parts", lambda _: {"all": {}})(self)
        return {k: replace(self, settings={**self.settings, **v}) for k, v in changes.items()}

    @property
    def fittings(self) -> list[Fitting]:
        return list(getattr(self.kind, "fittings", lambda _: ())(self))

    def further_runs(self, records: Records) -> list[Run]:
        return list(getattr(self.kind, "further_runs", lambda *_: ())(self, records))

    def run(self, system: System, **options: Any) -> Run:
        """A finite-element run with the study's `options`, of which `options` here replace some."""
        return Run(system, {**self.settings.get("options", {}), **options})

    def limit_run(self, system: System, **options: Any) -> Run:
        """A run that climbs to a precision, and so has an uncertainty."""
        run = self.run(system, **options)
        if run.single_mesh:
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
        return list(merged(self.kind.runs(self)).values())

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> "Study":
        data = json.loads(text)
        molecules = {name: System(**fields) for name, fields in data["molecules"].items()}
        return cls(data["settings"], molecules, data["warnings"])


class Kind(Protocol):
    """A module of `kinds` or `braun2014`. Its config keys are in the schema, under its name.

    It may also define `fittings(study)`, the fits that `analyse` reads from its records;
    `parts(study)`, the changes to the settings that give each part; and `system_names(settings)`.
    A kind that climbs as far as its results require defines `possible_runs(study)`, and
    `further_runs(study, records)`: those of them that it needs next. `named_system(system)` may
    change a molecule that the config does not define.
    """

    def runs(self, study: Study) -> Iterable[Run]:
        """The calculations that it needs. Raises InputError for settings that make no sense."""

    def analyse(self, study: Study, records: Records) -> Findings:
        """What they show. Any of them may have failed."""


def kind_of(settings: Mapping[str, Any]) -> Kind:
    module = f"kinds.{settings['kind']}".replace("kinds.braun_", "braun2014.")
    return cast(Kind, import_module(f"femhf.studies.{module}"))


def system_names(settings: Mapping[str, Any]) -> Iterable[str]:
    """Of the molecules that a study's settings name."""
    named = [each["system"] for each in (settings, *settings.get("cases", ())) if "system" in each]
    usual = [*settings.get("systems", ()), *named]
    return list(getattr(kind_of(settings), "system_names", lambda _: usual)(settings))
