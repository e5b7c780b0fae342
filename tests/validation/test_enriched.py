"""The enriched solver's bar against the other solvers and MRChem. `pytest -s` prints each case."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from femhf import solve
from femhf.io.geometry.load import load_molecule
from femhf.reference.literature import table

MRCHEM_PBE = "gga_x_pbe_mod,gga_c_pbe"


def moved(system, unit="bohr"):
    molecule = load_molecule(system, unit)
    positions = Rotation.from_rotvec([0.4, -1.1, 0.7]).apply(molecule.positions) + np.array(
        [3, 1, 2]
    )
    rows = zip(molecule.symbols, positions, strict=True)
    return "; ".join(f"{symbol} {x} {y} {z}" for symbol, (x, y, z) in rows)


def check(name, system, precision, energy, accuracy, **options):
    result = solve(system, unit="bohr", solver="enriched", precision=precision, **options)
    error = result.energy - energy
    print(f"{name}: error {error:+.1e}, bar {result.uncertainty:.1e}, reference {accuracy:.0e}")
    assert result.converged
    assert abs(error) <= result.uncertainty + accuracy


@pytest.mark.parametrize(
    ("system", "precision"),
    [
        ("Ar 0 0 0", 1e-6),
        ("Zn 0 0 0", 1e-4),
        ("Kr 0 0 0", 1e-4),
        ("Na 0 0 0; Cl 0 0 4.46", 1e-5),
        ("Ga 0 0 0; F 0 0 3.35", 1e-4),
        ("Br 0 0 0; F 0 0 3.33", 1e-5),  # a polarised d shell
        ("Si 0 0 0; O 0 0 2.85", 1e-6),
        ("NH3", 1e-6),
        ("S 0 0 0; H 0 1.82 1.75; H 0 -1.82 1.75", 1e-6),
        # Bonds with much d character, beside a p core.
        ("Cl 0 0 0; Cl 0 0 3.76", 1e-5),
        ("S 0 0 0; O 0 2.34 1.36; O 0 -2.34 1.36", 1e-4),
        ("S 0 0 0; O 0 2.34 1.36; O 0 -2.34 1.36", 1e-5),
    ],
)
def test_against_the_space_with_symmetry(system, precision):
    system = moved(system, "bohr" if " " in system else "angstrom")
    solver = "3d" if system.count(";") > 1 else "auto"
    exact = solve(system, unit="bohr", solver=solver, precision=precision / 10, stability=False)
    check(system[:2], system, precision, exact.energy, exact.uncertainty)


def test_a_gradient_functional_at_a_microhartree():
    system = moved("H2O", "angstrom")
    exact = solve(system, unit="bohr", solver="3d", method="pbe", precision=3e-7, stability=False)
    check("H2O, pbe", system, 1e-6, exact.energy, exact.uncertainty, method="pbe")


@pytest.mark.parametrize("name", ["CH3F", "HOCl", "SiH3", "HCCF", "OF2", "ClCN"])
@pytest.mark.parametrize(("method", "ours"), [("lda", "lda"), ("pbe_xcfun", MRCHEM_PBE)])
def test_functionals_against_mrchem(name, method, ours):
    (row,) = table("functionals", system=name, method=method)
    system, options = moved(row["geometry_bohr"]), {"method": ours, "spin": row["spin"]}
    check(f"{name}, {method}", system, 1e-4, row["energy"], row["accuracy"], **options)


@pytest.mark.parametrize(
    "row", table("alkanes"), ids=lambda row: f"{row['system']}-{row['method']}"
)
def test_alkanes_against_mrchem(row):
    method = "hf" if row["method"] == "hf" else MRCHEM_PBE
    check(row["system"], row["geometry_bohr"], 1e-4, row["energy"], row["accuracy"], method=method)
