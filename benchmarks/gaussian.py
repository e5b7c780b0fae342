"""femhf and PySCF side by side: error against CPU time."""

from collections.abc import Iterator
from pathlib import Path

from matplotlib.figure import Figure

from benchmarks.processes import Target, Timing, femhf_run, pyscf_run
from femhf.report.style import COLOURS, MARKERS, figure_style, save

MOLECULES = ("H2O", "NH3", "CH4")
PRECISIONS = ("1e-3", "1e-4", "1e-5", "1e-6", "1e-7")
BASES = ("cc-pVDZ", "cc-pVTZ", "cc-pVQZ", "cc-pV5Z")
FIGURE = Path("reports/benchmark.png")


def _precise(system: str, precision: str) -> Timing:
    return femhf_run(system, "--precision", precision)


def targets() -> Iterator[Target]:
    for name in MOLECULES:
        fine, fitted = _precise(name, "1e-6").cpu, pyscf_run(name, "cc-pV5Z", True).cpu
        yield Target(f"{name} at 1e-6 / cc-pV5Z", fine / pyscf_run(name, "cc-pV5Z").cpu, 0.25)
        yield Target(f"{name} at 1e-4 / fitted cc-pV5Z", _precise(name, "1e-4").cpu / fitted, 1)
        yield Target(f"{name} at 1e-6 / fitted cc-pV5Z", fine / fitted, 1)
    yield Target("H2O at 1e-6, MB", _precise("H2O", "1e-6").memory_mb, 1000)
    benzene = _precise("C6H6", "1e-4")
    yield Target("C6H6 at 1e-4 / cc-pV5Z on H2O", benzene.cpu / pyscf_run("H2O", "cc-pV5Z").cpu, 5)
    yield Target("C6H6 at 1e-4, MB", benzene.memory_mb, 4000)
    _draw()


def _draw() -> None:
    with figure_style():
        figure = Figure(figsize=(10, 3.5))
        panels = figure.subplots(1, len(MOLECULES), sharex=True, sharey=True)
        for name, axes in zip(MOLECULES, panels, strict=True):
            limit = _precise(name, "1e-8").output["energy"]
            ours = [_precise(name, precision) for precision in PRECISIONS]
            curves = {
                "femhf": ours,
                "PySCF, cc-pVDZ to 5Z": [pyscf_run(name, basis) for basis in BASES],
                "PySCF, density-fitted": [pyscf_run(name, basis, True) for basis in BASES],
            }
            for (label, runs), marker in zip(curves.items(), MARKERS, strict=False):
                errors = [abs(run.output["energy"] - limit) for run in runs]
                axes.loglog([run.cpu for run in runs], errors, marker=marker, label=label)
                for run, error in zip(runs, errors, strict=True):
                    print(
                        f"{name} {label:22}{error:8.1e} Ha {run.cpu:6.1f} s {run.memory_mb:6.0f} MB"
                    )
            stated = [run.output["uncertainty"] for run in ours]
            times = [run.cpu for run in ours]
            axes.loglog(times, stated, ":", color=COLOURS[0], label="femhf's error bar")
            axes.set(title=name.translate(str.maketrans("234", "₂₃₄")), xlabel="CPU time / s")
        panels[0].set_ylabel("error of the energy / Ha")
        panels[0].legend(loc="lower right")
        save(figure, FIGURE)
    print(f"The figure is {FIGURE}")
