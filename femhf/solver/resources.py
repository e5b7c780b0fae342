"""The memory at hand, and the memory used."""

import os
import resource
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from femhf.errors import InputError
from femhf.spaces.family import CostEstimate

_MB = 2**20


def memory_limit(asked: float | None) -> float:
    """MB: the least of what was asked for and what the machine, container and scheduler allow."""
    return min([asked or float("inf"), *_system_limits()])


def check_fits(cost: CostEstimate, asked: float | None, advice: str) -> None:
    limit = memory_limit(asked)
    if cost.memory_mb > limit:
        raise InputError(
            f"this run needs about {cost.memory_mb:,.0f} MB of memory for {cost.n_dof:,} "
            f"unknowns, and {limit:,.0f} MB are at hand; {advice}"
        )


def peak_memory_mb() -> float:
    with suppress(OSError, StopIteration):
        # Unlike getrusage, this does not inherit the peak of the process that started ours.
        return _kilobytes("/proc/self/status", "VmHWM") / 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (_MB if sys.platform == "darwin" else 1024)


def _kilobytes(path: str, key: str) -> int:
    return next(int(x.split()[1]) for x in Path(path).read_text().splitlines() if x.startswith(key))


def _system_limits() -> Iterator[float]:
    yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / _MB
    unused_addresses = 0.0
    with suppress(OSError, StopIteration):
        resident = _kilobytes("/proc/self/status", "VmRSS")
        yield (_kilobytes("/proc/meminfo", "MemAvailable") + resident) / 1024
        unused_addresses = (_kilobytes("/proc/self/status", "VmSize") - resident) / 1024
    for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA):
        if (soft := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            yield max(soft / _MB - unused_addresses, 0)
    for path in _cgroup_files():
        with suppress(OSError, ValueError):
            yield int(path.read_text()) / _MB
    with suppress(KeyError, ValueError):
        yield float(os.environ["SLURM_MEM_PER_NODE"]) or float("inf")
    with suppress(KeyError, ValueError):
        cpus = int(os.environ.get("SLURM_CPUS_ON_NODE", "1"))
        yield cpus * float(os.environ["SLURM_MEM_PER_CPU"]) or float("inf")


def _cgroup_files() -> Iterator[Path]:
    """The limits of this process's control groups and of all above them, in both versions."""
    with suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if controllers in ("", "memory"):
                name = "memory.limit_in_bytes" if controllers else "memory.max"
                for level in (Path(group), *Path(group).parents):
                    yield Path("/sys/fs/cgroup", controllers, *level.parts[1:], name)
