"""Gaussian-basis runs, against published energies and exact relations."""

import numpy as np
import pytest

from femhf.errors import InputError
from femhf.io.geometry.load import load_molecule
from femhf.reference.gaussian import check_basis, count_functions, solve_gaussian
from femhf.reference.literature import find_limit, table


def radial_grid():
    radii = np.exp(np.linspace(-9, 3.5, 600))
    weights = 4 * np.pi * radii**3 * np.log(radii[1] / radii[0])
    return np.outer(radii, [0.6, 0, 0.8]), weights


def test_cartesian_functions_give_the_nwchem_energy_of_water():
    [published] = table("braun2014_table2", system="H2O")
    water = load_molecule("H2O")
    cartesian = solve_gaussian(water, "cc-pVDZ", cartesian=True)
    spherical = solve_gaussian(water, "cc-pVDZ")
    assert cartesian.converged
    assert cartesian.energy == pytest.approx(published["energy_cc_pvdz"], abs=5e-5)
    assert spherical.energy > cartesian.energy + 3e-4
    assert (cartesian.n_functions, spherical.n_functions) == (25, 24)
    assert count_functions(water, "cc-pVDZ") == 24
    fitted = solve_gaussian(water, "cc-pVDZ", density_fit=True)
    assert 0 < abs(fitted.energy - spherical.energy) < 1e-4


@pytest.mark.parametrize(
    ("system", "method"), [("He", "hf"), ("He", "lda"), ("H", "hf"), ("H", "lda")]
)
def test_a_large_basis_lies_just_above_the_limit(system, method):
    atom = load_molecule(system)
    error = solve_gaussian(atom, "cc-pV5Z", method=method).energy - find_limit(atom, method).energy
    assert 0 < error < 2e-4


@pytest.mark.parametrize("method", ["PBE", "b3lyp", "tpss"])
def test_a_functional_lies_just_above_its_limit(method):
    [limit] = table("functionals", system="He", method=method.lower())
    excess = solve_gaussian(load_molecule("He"), "pc-4", method=method).energy - limit["energy"]
    assert 0 < excess < 1e-5


def test_xalpha_lies_just_above_the_finite_element_energy():
    [published] = table("xalpha_energies", system="BH")
    error = (
        solve_gaussian(load_molecule("BH"), "cc-pVTZ", method="xalpha").energy - published["energy"]
    )
    assert 0 < error < 5e-3


def test_the_orbitals_of_each_spin_are_orthonormal():
    lithium = solve_gaussian(load_molecule("Li"), "6-31G")
    points, weights = radial_grid()
    for spin, count in enumerate([2, 1]):
        values = lithium.orbital_values(points, spin)
        np.testing.assert_allclose(values * weights @ values.T, np.eye(count), atol=1e-7)
    assert len(lithium.orbital_energies) == 3
    assert lithium.orbital_values(np.zeros((4, 5, 3))).shape == (2, 4, 5)


def test_the_far_tail_is_not_cut_off_and_an_empty_spin_has_no_orbitals():
    hydrogen = solve_gaussian(load_molecule("H"), "sto-3g")
    assert 0 < abs(hydrogen.orbital_values([[0, 0, 25.0]])[0, 0]) < 1e-40
    assert hydrogen.orbital_values(np.zeros((3, 3)), spin=1).shape == (0, 3)


def test_a_ghost_lends_its_basis_and_an_empty_centre_does_not():
    alone, ghost, empty = (
        solve_gaussian(load_molecule(system), "cc-pVDZ")
        for system in ("He", "He 0 0 0; @He 0 0 1", "He 0 0 0; X 0 0 1")
    )
    assert ghost.n_functions == 2 * alone.n_functions
    assert alone.energy - 1e-3 < ghost.energy < alone.energy - 1e-7
    assert empty.energy == pytest.approx(alone.energy, abs=1e-10)


def test_the_dipole_is_the_energys_slope_in_a_field():
    molecule, step = load_molecule("Li 0 0 1; H 0 0 2.6"), 1e-4
    plus, zero, minus = (
        solve_gaussian(molecule, "sto-3g", electric_field=[0, 0, f]) for f in (step, 0, -step)
    )
    assert (minus.energy - plus.energy) / (2 * step) == pytest.approx(zero.dipole[2], abs=1e-4)


def test_a_basis_from_basis_set_exchange():
    helium = load_molecule("He")
    assert 0 < solve_gaussian(helium, "HGBS-5").energy - find_limit(helium).energy < 1e-4


def test_too_few_iterations_are_reported():
    assert not solve_gaussian(load_molecule("H2O"), "6-31G", max_iterations=2).converged


@pytest.mark.parametrize(
    ("basis", "symbols", "message"),
    [
        ("cc-pVDZZ", ["H"], "Did you mean 'cc-pVDZ'"),
        ("cc-pVDZ", ["H", "Xe"], "no functions for Xe"),
        ("def2-SVP", ["I"], "core potential on I"),
        ("gth-dzvp", ["C"], "core potential"),
        ("qavg-vSZPs", ["Ne"], "25% of the 1s level of Ne"),
        ("def2-mTZVP", ["H", "Xe"], "1s level of Xe"),
        ("def2-mTZVP", ["Lu"], "1s level of Lu"),
        ("H S\n1.0 1.0", ["H"], "not the name"),
    ],
)
def test_unusable_bases_are_refused(basis, symbols, message):
    with pytest.raises(InputError, match=message):
        check_basis(basis, symbols)


@pytest.mark.parametrize(
    "basis", ["6-31G*", "6-311++G(2d,2p)", "pc-2", "def2-TZVP", "unc-cc-pvdz", "MIDI!"]
)
def test_usual_bases_are_accepted(basis):
    assert count_functions(load_molecule("H2O"), basis) > 13


def test_the_smallest_all_electron_sets_are_accepted():
    check_basis("STO-2G", ["H", "He", "Ne", "Xe"])
    check_basis("def2-mTZVP", ["H", "Kr"])


def test_restricted_open_shells_lie_between_the_limit_and_a_little_above():
    lithium = solve_gaussian(load_molecule("Li"), "cc-pvtz", method="rohf")
    assert 0 < lithium.energy + 7.432726929 < 1e-4
    up, down = lithium.orbital_energies_by_spin
    assert (len(up), len(down), up[-1]) == (2, 1, pytest.approx(-0.19632, abs=1e-4))
