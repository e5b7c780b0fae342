"""The diatomic and radial solvers against PySCF's N2 in cc-pVTZ."""

from collections.abc import Iterator

from benchmarks.processes import Target, femhf_run, pyscf_run


def targets() -> Iterator[Target]:
    gaussian = pyscf_run("N2", "cc-pVTZ").cpu
    for name, bound in (("N2", 1.0), ("Ne", 0.5)):
        ours = femhf_run(name, "--precision", "1e-9").cpu
        print(f"{name} at 1e-9: {ours:.2f} s; N2 in cc-pVTZ: {gaussian:.2f} s")
        yield Target(f"{name} at 1e-9 / N2 in cc-pVTZ", ours / gaussian, bound)
