"""Functionals against other programs' limits, between the spaces, and against a large basis."""

from functools import cache

import pytest

from femhf import solve
from femhf.io.geometry.load import load_molecule
from femhf.reference.gaussian import solve_gaussian
from femhf.reference.literature import table

# MRChem's PBE is XCFun's, with μ = βπ²/3, and its PBE0 is built on that.
METHODS = {
    "pbe": "pbe",
    "pbe_xcfun": "gga_x_pbe_mod,gga_c_pbe",
    "pbe0": "0.25*hf+0.75*gga_x_pbe_mod,gga_c_pbe",
    "b3lyp": "b3lyp",
    "tpss": "tpss",
}
# A part-filled π shell has several solutions, and the sources do not say which is theirs. With
# PBE the last electron of CP⁻ is unbound.
WITHOUT_ONE_LIMIT = {"Al2", "B2", "CF", "HS", "LiS", "OCl", "OF", "PO", "SCl", "SH", "SiF", "CP-"}
POLYATOMICS = {"BeH2", "CH2", "H2O"}
# These lie 2e-6 to 2e-5 Ha above femhf's energy, which is more than their stated accuracy.
HIGH = {
    *((system, "pbe") for system in ("N2", "NO+", "CN+", "CO", "CN", "F2", "Cl2", "S2", "CH+")),
    ("Li2", "b3lyp"),
    ("Li2", "pbe0"),
}
ROWS = [
    row
    for row in table("functionals")
    if row["method"] in METHODS
    and row["system"] not in WITHOUT_ONE_LIMIT
    and (row["geometry_bohr"].count(";") < 2 or row["system"] in POLYATOMICS)
]


def cases(high):
    own = [row for row in ROWS if ((row["system"], row["method"]) in HIGH) == high]
    return [pytest.param(row, id=f"{row['system']}-{row['method']}") for row in own]


def excess_and_allowance(row):
    molecule = load_molecule(row["geometry_bohr"], "bohr", row["charge"], row["spin"])
    precision = 1e-5 if row["system"] in POLYATOMICS else 1e-6
    result = solve(molecule, method=METHODS[row["method"]], precision=precision, stability=False)
    assert result.converged
    return result.energy - row["energy"], result.uncertainty + row["accuracy"]


@pytest.mark.parametrize("row", cases(high=False))
def test_published_limits(row):
    excess, allowance = excess_and_allowance(row)
    assert abs(excess) <= allowance


@pytest.mark.parametrize("row", cases(high=True))
def test_published_values_that_lie_high(row):
    """The energy is a minimum, so the lower of two values is the nearer to the limit."""
    assert -2e-5 < excess_and_allowance(row)[0] < 0


@cache
def limit(system, method, solver, precision):
    result = solve(system, method=method, solver=solver, precision=precision, stability=False)
    assert result.converged
    return result


@pytest.mark.parametrize(
    ("system", "method", "first", "second"),
    [
        ("Ne", "r2scan", ("radial", 1e-7), ("diatomic", 1e-6)),
        ("Na", "r2scan", ("radial", 1e-7), ("diatomic", 1e-5)),
        ("He", "r2scan", ("radial", 1e-7), ("3d", 1e-6)),
        ("LiH", "r2scan", ("diatomic", 1e-6), ("3d", 1e-4)),
        ("LiH", "r2scan", ("diatomic", 1e-6), ("enriched", 1e-3)),
        ("LiH", "cam-b3lyp", ("3d", 1e-5), ("enriched", 1e-4)),
        ("H2", "wb97x", ("3d", 1e-6), ("enriched", 1e-4)),
        ("H2", "hse06", ("3d", 1e-6), ("enriched", 1e-4)),
    ],
)
def test_two_spaces_agree(system, method, first, second):
    a, b = limit(system, method, *first), limit(system, method, *second)
    assert abs(a.energy - b.energy) <= a.uncertainty + b.uncertainty


@pytest.mark.parametrize(
    ("system", "method", "solver", "precision", "most"),
    [
        ("Ne", "r2scan", "radial", 1e-7, 5e-4),
        ("H2", "r2scan", "diatomic", 1e-7, 2e-5),
        ("H2", "wb97x", "3d", 1e-6, 1e-4),
        ("H2", "hse06", "3d", 1e-6, 2e-5),
        ("Ne", "cam-b3lyp", "3d", 1e-6, 1e-4),
    ],
)
def test_the_limit_lies_just_below_pc_4(system, method, solver, precision, most):
    result = limit(system, method, solver, precision)
    gaussian = solve_gaussian(load_molecule(system), "pc-4", method=method)
    assert -result.uncertainty < gaussian.energy - result.energy < most
