"""What each job asks of the scheduler, on this machine or on a cluster."""

import math
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from femhf.errors import InputError
from femhf.solver.resources import memory_limit
from femhf.studies.plan import Plan
from femhf.threads import available_cores

# Snakemake believes `--cores 8` on any machine. So each local job also claims a share of this
# resource: one real core's worth, more if it needs more of the memory, and all if it is timed.
WHOLE_MACHINE = 1000
RETRIES = 2  # of a solve that was killed or ran out of memory
_START_UP_MB = 300  # Snakemake's own process, which wraps each job on a cluster
_FIRST = 10**7  # more seconds than any run takes
_LONG_SECONDS = 120  # beyond this, a second thread is worth a second core of a cluster


def real_cores() -> int:
    """The cores that this process may use, within a container's quota."""
    cores = available_cores()
    with suppress(OSError, ValueError):  # no such file, or "max"
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        cores = min(cores, max(1, quota // period))
    return cores


class Scheduler:
    """The methods are Snakemake's resource functions, whose arguments go by these names.

    `is_local` is a function because the executor is not yet known when a Snakefile is read.
    """

    def __init__(self, plan: Plan, is_local: Callable[[], bool]) -> None:
        self._plan, self._is_local = plan, is_local
        self._memory_mb = memory_limit(None)
        self._core_share = WHOLE_MACHINE // real_cores()

    def threads(self, wildcards: Any, attempt: int) -> int:
        if self._is_local() or self._plan.runs[wildcards.run].timed:
            return 1
        return attempt * (2 if self._plan.cost(wildcards.run).seconds > _LONG_SECONDS else 1)

    def mem_mb(self, wildcards: Any, attempt: int) -> int:
        # The estimate is good to 30 %.
        return math.ceil((1.3 * self._plan.cost(wildcards.run).memory_mb + _START_UP_MB) * attempt)

    def runtime(self, wildcards: Any, attempt: int) -> int:
        """In minutes, with room for a node three times slower than the estimate's."""
        return math.ceil(5 + 3 * self._plan.cost(wildcards.run).seconds / 60) * attempt**2

    def share(self, wildcards: Any, attempt: int) -> int:
        if not self._is_local():
            return 0
        if self._plan.runs[wildcards.run].timed:
            return WHOLE_MACHINE
        memory = math.ceil(WHOLE_MACHINE * self.mem_mb(wildcards, attempt) / self._memory_mb)
        return min(WHOLE_MACHINE, max(self._core_share, memory))

    def core_share(self, wildcards: Any) -> int:
        return self._core_share if self._is_local() else 0

    def slurm_extra(self, wildcards: Any) -> str:
        return "--exclusive" if self._plan.runs[wildcards.run].timed else ""

    def priority(self, wildcards: Any) -> int:
        """Timed runs first, back to back. Then long ones, so that no core idles at the end."""
        seconds = math.ceil(self._plan.cost(wildcards.run).seconds)
        return seconds + _FIRST * self._plan.runs[wildcards.run].timed

    def check_memory(self) -> None:
        name = max(self._plan.runs, key=lambda name: self._plan.cost(name).memory_mb)
        cost = self._plan.cost(name)
        if self._is_local() and cost.memory_mb > self._memory_mb:
            raise InputError(
                f"{self._plan.runs[name].describe()} needs about {cost.memory_mb:,.0f} MB, and "
                f"{self._memory_mb:,.0f} MB are at hand; choose a coarser mesh, a looser precision "
                "or a smaller basis, or run on a cluster"
            )
