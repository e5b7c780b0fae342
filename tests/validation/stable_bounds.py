"""Write stable_bounds.csv: PySCF's stable Hartree–Fock solutions in cc-pVTZ.

Each is an upper bound on the limit of the lowest state. It is restricted for spin 0 and otherwise
unrestricted. Run this file to remake the table; rows that are there already are kept.
"""

import csv
from pathlib import Path

from pyscf import gto, scf

TABLE = Path(__file__).with_suffix(".csv")
METALS = ["Sc", "Ti", "V", "Cr", "Mn", "Fe", "Co", "Ni", "Cu", "Zn"]
# Per charge, the unpaired electrons of the observed ground states.
SPINS = {
    0: [1, 2, 3, 6, 5, 4, 3, 2, 1, 0],
    1: [2, 3, 4, 5, 6, 5, 2, 1, 0, 1],
    2: [1, 2, 3, 4, 5, 4, 3, 2, 1, 0],
}
# The two atoms, their distance in ångström, the charge and the spin.
DIATOMICS = [
    ("He", "He", 3.0, 1, 1),
    ("B", "B", 1.59, 0, 2),
    ("C", "C", 1.2425, 0, 0),
    ("C", "N", 1.7, 0, 1),
    ("N", "N", 2.0, 0, 0),
    ("C", "O", 2.2, 0, 0),
    ("N", "O", 1.7, 0, 1),
    ("O", "O", 1.6, 0, 2),
    ("F", "F", 2.0, 1, 1),
    ("Cr", "H", 1.66, 0, 5),
    ("Fe", "H", 1.61, 0, 3),
    ("Ni", "H", 1.47, 0, 1),
    ("Ti", "O", 1.62, 0, 2),
    ("V", "O", 1.59, 0, 3),
    ("Fe", "O", 1.62, 0, 4),
    ("Cr", "Cr", 1.6788, 0, 0),
]


def cases():
    for charge, spins in SPINS.items():
        for metal, spin in zip(METALS, spins, strict=True):
            yield f"{metal} 0 0 0", charge, spin
    for first, second, distance, charge, spin in DIATOMICS:
        yield f"{first} 0 0 0; {second} 0 0 {distance}", charge, spin


def stable_energy(geometry, charge, spin):
    mole = gto.M(atom=geometry, basis="cc-pvtz", charge=charge, spin=spin, verbose=0)
    solver = (scf.UHF if spin else scf.RHF)(mole).run(max_cycle=15).newton().run()
    for _ in range(10):
        orbitals, _, stable, _ = solver.stability(return_status=True, nroots=1)
        if stable:
            return solver.e_tot
        solver.run(orbitals, solver.mo_occ)
    raise RuntimeError(f"{geometry} stays unstable")


if __name__ == "__main__":
    if not TABLE.exists():
        TABLE.write_text("geometry,charge,spin,energy\n")
    done = {tuple(row[:3]) for row in csv.reader(TABLE.read_text().splitlines())}
    for case in cases():
        if tuple(map(str, case)) not in done:
            with TABLE.open("a") as file:
                print(*case, f"{stable_energy(*case):.6f}", sep=",", file=file)
