"""A gradient functional against the largest usual Gaussian basis."""

from collections.abc import Iterator

from benchmarks.processes import Target, femhf_run, pyscf_run


def targets() -> Iterator[Target]:
    ours = femhf_run("H2O", "--precision", "1e-6", "--method", "pbe")
    theirs = pyscf_run("H2O", "cc-pV5Z", True, "pbe")
    error = theirs.output["energy"] - ours.output["energy"]
    print(f"H2O, PBE: {ours.cpu:.1f} s; fitted cc-pV5Z {theirs.cpu:.1f} s and {error:.1e} Ha off")
    yield Target("H2O with PBE at 1e-6 / fitted cc-pV5Z", ours.cpu / theirs.cpu, 1)
