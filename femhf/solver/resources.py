"""Memory and time, estimated before anything is allocated."""

import os
import resource
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import prod
from pathlib import Path

from femhf.errors import InputError
from femhf.molecule.molecule import Molecule
from femhf.options import Options
from femhf.scf.updates import history_depth
from femhf.spaces.base import Space
from femhf.threads import thread_count

_INTERPRETER_MB = 60
_FLOPS = 4e10  # per second, of one core over a whole iteration
_MB = 2**20
_MOST_AXIS_NODES = 2500  # an axis is factorised as a dense matrix


@dataclass(frozen=True)
class Estimate:
    memory_mb: float
    seconds: float  # CPU, within a factor of about three
    n_dof: int


def estimate_cost(space: Space, orbitals: Sequence[int], options: Options) -> Estimate:
    """Of an SCF on the space, with these numbers of orbitals per spin."""
    exact_exchange = options.method == "hf"
    points, nodes = [], []
    for axis in space.axes:
        share = 2 if axis.mirrored else 1
        points.append(sum(space.point_counts(axis)) / share)
        nodes.append(axis.n_nodes / share)
    grid, vector, count = prod(points), prod(nodes), sum(orbitals)
    labels = 2 ** sum(axis.mirrored for axis in space.axes)
    pair_grid = grid if space.variational else vector
    per_orbital = grid + (1.5 * history_depth(grid) + 5) * vector
    per_orbital += 5 * vector * (len(orbitals) > 1)  # open shells often need the descent
    per_orbital += exact_exchange * pair_grid * (1 if space.variational else 2)
    shared = (4 + 3 * thread_count()) * grid + 2.5 * labels * vector
    shared += options.forces * (8 + 4 * len(space.nuclei.charges)) * grid
    iterations = 80 if options.iteration == "plain" else 10
    matrices = 30 * sum(axis.n_nodes**2 for axis in space.axes)
    pairs = exact_exchange * sum(n * (n + 1) / 2 for n in orbitals)
    flops = 4 * sum(nodes) * (1.5 * (pairs + 1) * pair_grid + count * grid)
    return Estimate(
        _INTERPRETER_MB + 8 * (count * per_orbital + shared + matrices) / _MB,
        0.5 + (iterations * flops + 100 * sum(n**3 for n in nodes)) / _FLOPS,
        space.n_dof,
    )


def memory_limit(asked: float | None) -> float:
    """MB: the least of what was asked for and what the machine, container and scheduler allow."""
    return min([asked or float("inf"), *_system_limits()])


def check_fits(cost: Estimate, asked: float | None, advice: str) -> None:
    limit = memory_limit(asked)
    if cost.memory_mb > limit:
        raise InputError(
            f"this run needs about {cost.memory_mb:,.0f} MB of memory for {cost.n_dof:,} "
            f"unknowns, and {limit:,.0f} MB are at hand; {advice}"
        )


def check_axis_nodes(nodes: Sequence[int], advice: str) -> None:
    if max(nodes) > _MOST_AXIS_NODES:
        shape = " × ".join(f"{count:,}" for count in nodes)
        raise InputError(
            f"this mesh has {shape} nodes, and an axis may have {_MOST_AXIS_NODES:,}; {advice}"
        )


def check_molecule_size(molecule: Molecule, asked: float | None) -> None:
    """A lower bound that needs no mesh, so that a protein is refused at once."""
    atoms = len(molecule.numbers)
    unknowns = max(1500 * atoms, atoms**3 // 8)
    memory = 8 * 10 * molecule.electrons * unknowns / _MB
    if memory > (limit := memory_limit(asked)):
        raise InputError(
            f"{atoms:,} atoms with {molecule.electrons:,} electrons need more than "
            f"{memory:,.0f} MB on the coarsest mesh, and {limit:,.0f} MB are at hand; femhf is "
            "made for molecules of up to about a dozen atoms, so take a fragment"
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
