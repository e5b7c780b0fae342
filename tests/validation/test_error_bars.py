"""Do the error bars hold, and how tight are they? `pytest -s` prints the figures of the manual.

The safety factors were set on other bond lengths and precisions than those drawn here.
"""

from collections import defaultdict
from functools import cache

import numpy as np
import pytest

from femhf import solve
from femhf.reference.literature import table

# Elements, charge, spin, and the range of bond lengths in bohr.
DIATOMICS = (
    ("H", "H", 0, 0, 0.8, 5.0),
    ("H", "H", 1, 1, 0.8, 6.0),
    ("He", "H", 1, 0, 1.0, 4.0),
    ("He", "He", 0, 0, 2.0, 7.0),
    ("Li", "H", 0, 0, 1.8, 6.0),
    ("Li", "Li", 0, 0, 4.0, 6.0),
    ("Be", "H", 0, 1, 2.0, 3.0),
    ("B", "H", 0, 0, 2.0, 3.0),
    ("N", "H", 0, 2, 1.7, 2.3),
    ("O", "H", -1, 0, 1.6, 2.1),
    ("F", "H", 0, 0, 1.5, 2.5),
    ("Ne", "H", 1, 0, 1.6, 2.4),
    ("Li", "F", 0, 0, 2.6, 4.0),
    ("C", "O", 0, 0, 1.9, 2.4),
    ("N", "N", 0, 0, 1.9, 2.3),
    ("Be", "F", 0, 1, 2.3, 2.9),
    ("F", "F", 0, 0, 2.4, 2.8),
    ("Na", "H", 0, 0, 3.0, 4.5),
    ("Mg", "H", 0, 1, 2.9, 3.6),
    ("P", "H", 0, 2, 2.4, 3.0),
    ("Cl", "H", 0, 0, 2.1, 2.9),
    ("Na", "F", 0, 0, 3.3, 4.2),
    ("C", "S", 0, 0, 2.7, 3.2),
    ("Br", "H", 0, 0, 2.5, 2.9),
)
POLYATOMICS = {"BH2F", "CH2", "CH3F", "ClCN", "H2O", "HBO", "HCCF", "HCHS", "HCP", "HNO", "HOCl"}
POLYATOMICS |= {"NaCN", "OF2", "SF2", "SH2", "SiH3"}
PROPERTIES = ("dipole", "orbital_energies", "forces")


@cache
def diatomic_cases(methods=("hf", "hf", "hf", "lda"), kinds=2 * DIATOMICS):
    """Turned and shifted, each with its solution by the diatomic solver."""
    rng = np.random.default_rng(2)
    cases = []
    for first, second, charge, spin, shortest, longest in kinds:
        start, direction = rng.normal(size=(2, 3))
        direction /= np.linalg.norm(direction)
        end = start + rng.uniform(shortest, longest) * direction
        system = f"{first} {' '.join(map(str, start))}; {second} {' '.join(map(str, end))}"
        options = {"unit": "bohr", "charge": charge, "spin": spin, "stability": False}
        options["method"] = str(rng.choice(methods)) if charge >= 0 else "hf"
        if rng.random() < 0.2 and charge >= 0:
            options["field"] = 0.003 * direction
        exact = solve(system, solver="diatomic", precision=1e-8, forces=True, **options)
        cases.append((system, options, exact))
    return cases


def overestimates(title, solver, finest, cases):
    """Per quantity, each bar over the error that it bounds."""
    rng = np.random.default_rng(3)
    ratios = defaultdict(list)
    for system, options, exact in cases:
        for precision, forces in zip(10 ** rng.uniform(finest, -3, 2), (True, False), strict=True):
            result = solve(system, solver=solver, precision=precision, forces=forces, **options)
            assert result.converged, (system, result.warnings)
            bars = {"energy": result.uncertainty, **result.uncertainties}
            slack = {"energy": exact.uncertainty, **exact.uncertainties}
            for name in ("energy", *PROPERTIES[: 2 + forces]):
                error = abs(np.subtract(getattr(result, name), getattr(exact, name))).max()
                assert error <= bars[name] + slack[name], (name, system, options, precision)
                if error > 3 * slack[name]:
                    ratios[name].append(bars[name] / error)
    for name, values in ratios.items():
        report(f"{title}, {name}", values)
    return ratios


def report(title, ratios):
    least, middle = min(ratios), np.median(ratios)
    print(f"{title}: {len(ratios)} runs, bar/error {least:.2g} at least, median {middle:.3g}")


def test_three_dimensions_against_the_diatomic_solver():
    ratios = overestimates("3d", "3d", -6.5, diatomic_cases())
    assert len(ratios["energy"]) > 80
    assert np.median(ratios["energy"]) <= 3
    assert all(np.median(ratios[name]) < 60 for name in PROPERTIES)


def test_the_enriched_space_against_the_diatomic_solver():
    ratios = overestimates("enriched", "enriched", -5.5, diatomic_cases()[: len(DIATOMICS)])
    assert len(ratios["energy"]) > 40


def test_the_enriched_space_with_gradients():
    cases = diatomic_cases(("pbe", "blyp"), DIATOMICS[:22:2])
    assert len(overestimates("enriched with PBE and BLYP", "enriched", -5.5, cases)["energy"]) > 20


def test_the_diatomic_solver_against_its_own_finer_meshes():
    ratios = overestimates("diatomic", "diatomic", -6, diatomic_cases())
    # Every bar was checked; the energy's error is mostly within the reference's own.
    assert len(ratios["orbital_energies"]) > 20


def test_three_dimensions_with_gradients():
    cases = diatomic_cases(("pbe", "pbe0"), DIATOMICS[4:22:2])
    assert overestimates("3d with PBE and PBE0", "3d", -5.5, cases).keys() == {
        "energy",
        *PROPERTIES,
    }


@pytest.mark.parametrize(
    ("element", "positions"),
    [
        ("H", [(0, 0, z) for z in (0, 1, 4, 5, 8, 9, 12, 13)]),
        ("He", 5 * np.array([*np.ndindex(2, 2, 2)])),
        ("Li", [(0, 0, z) for z in (0, 5, 13, 18)]),
    ],
    ids=["H8", "He8", "Li4"],
)
def test_like_atoms_whose_errors_do_not_average_out(element, positions):
    system = "; ".join(f"{element} {x} {y} {z}" for x, y, z in positions)
    options = {"unit": "bohr", "solver": "3d", "stability": False}
    exact = solve(system, precision=3e-8, **options)
    for precision in np.geomspace(1e-3, 1e-6, 8):
        result = solve(system, precision=precision, **options)
        assert abs(result.energy - exact.energy) + exact.uncertainty <= result.uncertainty


def test_polyatomic_energies_and_dipoles_against_mrchem():
    ratios = defaultdict(list)
    for row in table("functionals", method="lda"):
        for precision in (5e-4, 5e-5) * (row["system"] in POLYATOMICS):
            options = {"unit": "bohr", "spin": row["spin"], "method": "lda", "stability": False}
            result = solve(row["geometry_bohr"], solver="3d", precision=precision, **options)
            error = abs(result.energy - row["energy"])
            assert error <= result.uncertainty + row["accuracy"], row["system"]
            if error > 3 * row["accuracy"]:
                ratios["energy"].append(result.uncertainty / error)
            error = abs(np.linalg.norm(result.dipole) - row["dipole"])
            assert error <= result.uncertainties["dipole"], row["system"]
            ratios["dipole"].append(result.uncertainties["dipole"] / error)
    for name, values in ratios.items():
        report(f"3d against MRChem, {name}", values)
    assert len(ratios["dipole"]) == 2 * len(POLYATOMICS)
    assert np.median(ratios["energy"]) <= 3
