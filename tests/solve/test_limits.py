"""The stated uncertainty against other programs' limits, and one solver against another."""

from statistics import median

import numpy as np
import pytest

from femhf import solve
from femhf.reference.literature import limits, table


def named(limit):
    return f"{limit.system}-{limit.method}"


def run(limit, **options):
    result = solve(limit.molecule(), method=limit.method, **options)
    assert result.converged
    assert result.uncertainty <= options["precision"]
    assert result.uncertainty == pytest.approx(sum(result.budget.values()))
    assert abs(result.energy - limit.energy) <= result.uncertainty + limit.accuracy
    return result


SMALL = [limit for limit in limits() if len(limit.molecule().numbers) <= 2]
LIGHT = [limit for limit in limits() if limit.molecule().electrons <= 10]


@pytest.mark.parametrize("limit", SMALL, ids=named)
def test_atoms_and_diatomics_to_a_tenth_of_a_nanohartree(limit):
    result = run(limit, precision=1e-10)
    assert result.solver == ("radial", "diatomic")[len(limit.molecule().numbers) - 1]
    if limit.dipole_z is not None:
        assert result.dipole == pytest.approx([0, 0, limit.dipole_z], abs=2e-8)


def test_the_error_bars_in_three_dimensions_hold_and_are_sharp():
    overestimates = []
    for index, limit in enumerate(LIGHT):
        for precision in (1e-3, 1e-5) if index % 2 else (1e-4, 1e-6):
            if precision < limit.accuracy / 3:
                continue
            result = run(limit, solver="3d", precision=precision)
            if (error := abs(result.energy - limit.energy)) > 3 * limit.accuracy:
                overestimates.append(result.uncertainty / error)
    assert len(overestimates) > 30
    assert median(overestimates) < 3.3


@pytest.mark.parametrize(
    ("system", "options", "precision"),
    [
        ("He", {}, 1e-6),  # its ladder ends where the cusp takes over
        ("H 0 0 0; H 0 0 0.5", {}, 1e-7),
        ("Ne", {"method": "lda"}, 1e-6),  # needs the finer quadrature
        ("Li-", {}, 1e-6),
        ("Li 0 0 0; H 0 0 9", {}, 1e-5),
        ("O 0 0 0; H 0 0 1.83", {"charge": -1}, 1e-4),
        ("Cl-", {}, 1e-5),
        ("B 0 0 0; H 0 0 2.3", {"method": "xalpha"}, 1e-5),
    ],
)
def test_three_dimensions_against_the_reduced_solvers(system, options, precision):
    exact = solve(system, unit="bohr", precision=1e-10, **options)
    result = solve(system, unit="bohr", solver="3d", precision=precision, **options)
    assert abs(result.energy - exact.energy) <= result.uncertainty <= precision
    assert result.orbital_energies == pytest.approx(exact.orbital_energies, abs=300 * precision)
    assert np.array(result.quadrupole) == pytest.approx(np.array(exact.quadrupole), abs=0.02)


@pytest.mark.parametrize("row", table("beck2003_energies"), ids=lambda row: row["system"])
def test_beck_heinemann_and_kolb(row):
    name = row["system"]
    first, second = {"LiH": ("Li", "H"), "BH": "BH", "Be": ("Be", "@Be"), "N2": "NN"}[name]
    geometry = f"{first} 0 0 0; {second} 0 0 {row['distance']}"
    result = solve(geometry, unit="bohr", solver="diatomic", precision=1e-9)
    assert result.energy == pytest.approx(row["energy"], abs=1e-9)
    ours = {orbital["label"]: orbital["energy"] for orbital in result.orbitals}
    theirs = {r["label"]: r["energy"] for r in table("beck2003_orbitals", system=name)}
    assert ours == pytest.approx(theirs, abs=1e-8)
    for moment in table("beck2003_moments", system=name):
        if not moment["note"]:
            assert result.multipoles[moment["order"]] == pytest.approx(moment["moment"], abs=1e-6)
    densities = [r["density"] for r in table("beck2003_densities", system=name)]
    assert result.density_at_nuclei[: len(densities)] == pytest.approx(densities, rel=5e-7)


@pytest.mark.parametrize("row", table("xalpha_energies"), ids=lambda row: row["system"])
def test_hartree_fock_slater(row):
    first, second = row["system"].replace("2", "N")
    geometry = f"{first} 0 0 0; {second} 0 0 {row['distance']}"
    result = solve(geometry, unit="bohr", method="xalpha", precision=1e-8)
    assert result.energy == pytest.approx(row["energy"], abs=1e-6)


@pytest.mark.parametrize(
    ("atom", "energy"),
    # Koga and Thakkar, J. Phys. B 29, 2973 (1996); Saito, At. Data Nucl. Data Tables 95, 836 (2009)
    [("Zn", -1777.848116), ("Pd", -4937.921024), ("Yb", -13391.45619), ("Rn", -21866.77224)],
)
def test_d_and_f_shells(atom, energy):
    result = solve(atom, precision=1e-10)
    assert result.converged
    assert result.energy == pytest.approx(energy, rel=5e-10)
    assert result.virial_ratio == pytest.approx(2, abs=1e-10)


def test_a_precision_below_rounding_is_not_claimed():
    result = solve("Kr", precision=1e-12)
    assert not result.converged
    assert 1e-12 < result.uncertainty < 1e-10
    assert "not reached" in result.warnings[0]


@pytest.mark.parametrize(
    ("system", "precision"),
    [
        ("Be 0 0 0; Be 0 0 6", 1e-8),  # feels the ripple of the expansion of 1/r
        ("Ne 0 0 0", 2e-9),  # feels the quadrature in its core
    ],
)
def test_three_dimensions_where_small_negative_errors_count(system, precision):
    options = {"unit": "bohr", "stability": False}
    exact = solve(system, precision=1e-10, **options)
    result = solve(system, solver="3d", precision=precision, **options)
    assert abs(result.energy - exact.energy) <= result.uncertainty <= precision
