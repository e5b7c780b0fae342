"""The input functions of rules/reactions.smk, and what a dry run says of the cost."""

import atexit
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from snakemake_interface_common.exceptions import WorkflowError

from femhf.errors import InputError
from femhf.options import HIGHEST_LEVEL
from femhf.studies.reactions.definition import KINDS, reactions_of
from femhf.studies.reactions.levels import LEAST_LEVELS
from femhf.studies.reactions.limits import Limits, level_below
from femhf.studies.runs import Run, merged
from femhf.workflow.pipeline import Pipeline, refusals
from femhf.workflow.plan import Plan
from femhf.workflow.records import read_document


class Reactions:
    def __init__(self, workflow: Any, pipeline: Pipeline, checkpoints: Any) -> None:
        self._workflow, self._plan, self._checkpoints = workflow, pipeline.plan, checkpoints
        self._limits = {
            name: Limits(study, reactions_of(study))
            for name, study in self._plan.studies.items()
            if study["kind"] in KINDS
        }
        self._costed: set[str] = set()

    def level_below(self, wildcards: Any) -> list[str]:
        with refusals():
            below = level_below(self._plan.run(wildcards.run))
        return [self._plan.path(below)] if below else []

    def limit_records(self, wildcards: Any) -> list[str]:
        """A study's finite-element records: up to the wildcard `level`, or as far as it climbs."""
        name = wildcards.study
        if name not in self._limits:
            raise WorkflowError(f"the config has no study of reactions named {name!r}")
        if self._workflow.dryrun and name not in self._costed:
            self._costed.add(name)
            # Last, where the list of jobs cannot bury it.
            atexit.register(print, forecast(self._plan, name), file=sys.stderr)
        limits = self._limits[name]
        runs = list(limits.first_runs())
        last = int(wildcards.get("level", HIGHEST_LEVEL))
        for level in range(LEAST_LEVELS - 1, last) if limits.runs_at(0) else ():
            verdict = self._checkpoints.judge_level.get(study=name, level=level).output.verdict
            with refusals():
                digests = read_document(Path(verdict), ["climbing"])["climbing"]
                runs += map(self._plan.run, digests)
            if not digests:
                break
        return list(dict.fromkeys(map(self._plan.path, runs)))

    def climbed(self, wildcards: Any) -> list[str]:
        """The same for a study of any kind: nothing, unless it has reactions."""
        return self.limit_records(wildcards) if wildcards.study in self._limits else []

    def table(self, wildcards: Any) -> list[str]:
        """Likewise the output of `reaction_energies`, whose date tells if a copy is current."""
        name = wildcards.study
        return [f"{self._plan.results}/fits/{name}/limits.csv"] if name in self._limits else []


def forecast(plan: Plan, name: str) -> str:
    """The time and memory of a study of reactions, from the estimates of its runs."""
    study = plan.studies[name]
    limits = Limits(study, reactions_of(study))
    groups = {
        "finite elements": list(limits.first_runs()),
        **{
            basis: [run for run in plan.study_runs[name] if run.options.get("basis") == basis]
            for basis in study["bases"]
        },
    }
    groups["together"] = plan.study_runs[name]
    groups["of which without a record"] = [
        run for run in plan.study_runs[name] if not Path(plan.path(run)).exists()
    ]
    for level in (LEAST_LEVELS, LEAST_LEVELS + 1):
        if runs := limits.runs_at(level):
            groups[f"level {level}, if every reaction needs it"] = runs
    width = max(map(len, groups))
    heading = f"Estimated cost of {name} (time within a factor of 3; memory of the largest run):"
    rows = (
        f"  {what:{width}}  {row}" for what, runs in groups.items() for row in _cost(plan, runs)
    )
    return "\n".join([heading, *rows])


def _cost(plan: Plan, runs: Iterable[Run]) -> Iterator[str]:
    """Nothing for a further level that the solver would refuse."""
    with suppress(InputError):
        costs = [plan.cost(digest) for digest in merged(runs)]
        minutes = sum(cost.seconds for cost in costs) / 60
        time = f"{minutes:,.1f} CPU minutes" if minutes < 120 else f"{minutes / 60:,.1f} CPU hours"
        memory = max((cost.memory_mb for cost in costs), default=0) / 1024
        yield f"{len(costs):5,} runs  {time:>18}  {memory:6,.1f} GB"
