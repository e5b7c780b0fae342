"""What the studies that repeat Braun (2014) share."""

from femhf.io.geometry.load import load_molecule
from femhf.reference.literature import table
from femhf.studies.geometry import as_system
from femhf.studies.published import Reference, Row, cited
from femhf.studies.runs import Run, System

XMAX = 24.0  # bohr
# In hartree. The paper prints four decimals, and leaves details of its scheme to be inferred.
REPRODUCED = 5e-4
CRITERION = f"A published energy counts as reproduced within {REPRODUCED:g} Ha."
UNEXPLAINED = "Not explained. The paper leaves details of its scheme to be inferred."


def builtin(name: str) -> System:
    """At the paper's geometry and orientation."""
    return as_system(name, load_molecule(name))


def braun_run(system: System, h: float, p: int, timed: bool = False, varied: str = "") -> Run:
    mesh = {"scheme": "braun2014", "h": h, "p": p, "xmax": XMAX}
    return Run(system, mesh, timed=timed, varied=varied)


def nwchem_run(system: System) -> Run:
    """The paper's Gaussian values are from NWChem, whose d functions are Cartesian."""
    return Run(system, {"basis": "cc-pVDZ", "cartesian": True})


def printed(name: str, **where: object) -> Row | None:
    return next(iter(table(f"braun2014_{name}", **where)), None)


def printed_energy(row: Row | None, column: str = "energy") -> Reference | None:
    return cited(row, column, REPRODUCED)._replace(note="") if row else None
