"""How the cost grows with the mesh and falls with threads, and how well memory is foreseen."""

from collections.abc import Iterator, Sequence
from statistics import median

import numpy as np

from benchmarks.processes import Target, Timing, femhf_run, two_thread_gains
from femhf.api import estimate

_SPACINGS = (0.3, 0.15, 0.09, 0.05)  # Braun's mesh on H2O: more than a tenfold range of unknowns
_ELEMENTS = (6, 12, 24, 48, 96)  # at order 4: 625 to 148,225 points
_PAPER = {"h": 0.07, "p": 4, "scheme": "braun2014"}


def targets() -> Iterator[Target]:
    meshes = [femhf_run("H2O", "--h", str(h), "--p", "4") for h in _SPACINGS]
    unknowns = [run.output["n_dof"] for run in meshes]
    print(f"3D: {unknowns[0]:,} to {unknowns[-1]:,} unknowns")
    yield Target("3D: exponent of time per iteration", _exponent(unknowns, _pace(meshes)), 1.35)
    idle = femhf_run("He").memory_mb
    memory = [run.memory_mb - idle for run in meshes]
    yield Target("3D: exponent of memory", _exponent(unknowns, memory), 1.05)

    mesh = ("--solver", "diatomic", "--p", "4", "--elements")
    planes = [femhf_run("N2", *mesh, str(n), str(n)) for n in _ELEMENTS]
    points = [run.output["mesh"]["points"] for run in planes]
    yield Target("diatomic: exponent of time per iteration", _exponent(points, _pace(planes)), 1.2)

    for name, precision in (("NH3", "1e-6"), ("C6H6", "1e-4")):
        gains = two_thread_gains(name, "--precision", precision)
        print(f"{name}: two threads gain {gains[0]:.2f} to {gains[-1]:.2f}")
        yield Target(f"{name} at {precision}: one thread / two", median(gains), 1.5, at_least=True)

    paper = femhf_run("CH4", *(f"--{key}={value}" for key, value in _PAPER.items()))
    yield Target("Braun's largest run, CPU s", paper.cpu, 60)
    yield Target("Braun's largest run, MB", paper.memory_mb, 2500)
    for case, foreseen, run in (
        ("that run", estimate("CH4", h=0.07, p=4, scheme="braun2014"), paper),
        ("H2O, h = 0.05", estimate("H2O", h=_SPACINGS[-1], p=4), meshes[-1]),
        ("C6H6 at 1e-5", estimate("C6H6"), femhf_run("C6H6")),
    ):
        miss = abs(foreseen.memory_mb / run.memory_mb - 1)
        yield Target(f"error of the memory estimate, {case}", miss, 0.3)


def _pace(runs: Sequence[Timing]) -> list[float]:
    """Seconds per iteration, without the first, which builds the operators."""
    return [median(row["seconds"] for row in run.output["history"][1:]) for run in runs]


def _exponent(sizes: Sequence[float], costs: Sequence[float]) -> float:
    return float(np.polyfit(np.log(sizes), np.log(costs), 1)[0])
