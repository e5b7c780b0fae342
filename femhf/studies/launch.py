"""What the Snakefile does before any job, so that a killed workflow only has to be started again.

Snakemake reads a default profile only from beside the Snakefile that was named, which here would
be the top level, and never for a module. So the settings that the workflow needs are made here.
"""

import fcntl
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from snakemake_interface_common.exceptions import WorkflowError

from femhf.errors import InputError
from femhf.solver.checks import check_writable
from femhf.studies.fingerprint import PACKAGE
from femhf.studies.plan import Plan
from femhf.studies.scheduling import RETRIES, WHOLE_MACHINE

_JOBS_PER_DECISION = 300  # weighing every waiting job each time would be quadratic in a long sweep


@contextmanager
def refusals() -> Iterator[None]:
    """Snakemake prints its own error type without a traceback."""
    try:
        yield
    except InputError as error:
        raise WorkflowError(str(error)) from None


class Launcher:
    def __init__(self, workflow: Any, plan: Plan) -> None:
        self._workflow, self._plan = workflow, plan
        self._prepared = False
        # Inside a cluster job Snakemake would use them up itself, without asking for more room.
        self.retries = RETRIES if workflow.is_main_process else 0
        if workflow.is_main_process:  # each cluster job reads the Snakefile again, for one run
            plan.check_runs()
        workflow.register_resource("machine_share", WHOLE_MACHINE)
        # Lets jobs find femhf's Python even if its environment was never activated.
        folders = [str(Path(sys.executable).parent), *os.get_exec_path()]
        os.environ["PATH"] = os.pathsep.join(folders)
        os.environ["FEMHF_PACKAGE"] = str(PACKAGE)  # for workflow/envs/femhf.post-deploy.sh

    def is_local(self) -> bool:
        """Not yet known while the Snakefile is read."""
        return bool(self._workflow.local_exec and not self._workflow.remote_exec)

    def records(self, wildcards: Any) -> list[str]:
        """An input function: the records of one study, or of all.

        It is also the first code to run once Snakemake has its settings, and before it uses them.
        """
        if not self._prepared:
            self._prepared = True
            self._prepare()
        return self._plan.records(wildcards.get("study"))

    def check_folders(self) -> None:
        check_writable(f"{self._plan.results}/complete.txt")
        check_writable(f"{self._plan.reports}/index.html")

    def schedule_greedily(self) -> None:
        """As `--scheduler greedy`: the default starts an integer program for every decision."""
        scheduler = self._workflow.scheduler
        scheduler._job_selector = scheduler.job_selector_greedy
        scheduler.subsample = scheduler.subsample or _JOBS_PER_DECISION
        if self.is_local():
            # Its timers multiply with every finished job, until Snakemake takes a core for itself.
            scheduler.job_rate_limiter = None

    def _prepare(self) -> None:
        workflow = self._workflow
        workflow.dag_settings.force_incomplete = True  # --rerun-incomplete
        if workflow.execution_settings and workflow.is_main_process and not workflow.dryrun:
            workflow.execution_settings.keep_going = True
            with _alone(Path(workflow.persistence.path, "femhf.lock")) as alone:
                if alone:
                    workflow.persistence.cleanup_locks()  # --unlock, which removes their folder too
                    Path(workflow.persistence.path, "locks").mkdir(exist_ok=True)


@contextmanager
def _alone(path: Path) -> Iterator[bool]:
    """Whether no other femhf workflow is alive in this folder. Afterwards, this one counts as one.

    Snakemake's lock is a file, which outlives a SIGKILL and then blocks every later run. The
    kernel drops this one with its process, so it tells a stale lock from a live one.
    """
    descriptor = os.open(path, os.O_CREAT | os.O_RDWR, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:  # also on a cluster's disk without locks, where --unlock is then needed
        yield False
    else:
        yield True
    with suppress(OSError):
        fcntl.flock(descriptor, fcntl.LOCK_SH)
