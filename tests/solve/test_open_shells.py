"""Restricted open shells, and the half shells of the diatomic solver."""

import numpy as np
import pytest

from femhf import InputError, solve
from femhf.reference.literature import table


@pytest.mark.parametrize(
    ("atom", "solver", "precision"),
    [("N", "radial", 1e-7), ("Mn", "radial", 1e-6), ("F", "diatomic", 1e-6), ("Li", "3d", 1e-5)],
)
def test_published_atoms(atom, solver, precision):
    [row] = table("rohf", system=atom, charge=0)
    asked = "auto" if atom == "F" else solver  # its hole lies along the axis
    result = solve(atom, spin=row["spin"], method="rohf", solver=asked, precision=precision)
    assert (result.solver, result.stable) == (solver, True)
    assert abs(result.energy - row["energy"]) <= result.uncertainty + row["accuracy"]
    assert result.s_squared == pytest.approx(row["spin"] * (row["spin"] + 2) / 4, abs=1e-9)


def test_two_spaces_agree_on_a_radical_and_the_force_is_the_slope():
    def imidogen(distance, **options):
        return solve(f"N 0 0 0; H 0 0 {distance}", unit="bohr", spin=2, method="rohf", **options)

    planar, full = (
        imidogen(2.2, forces=True),
        imidogen(2.2, forces=True, solver="3d", precision=1e-4),
    )
    assert abs(planar.energy - full.energy) <= full.uncertainty
    slope = (imidogen(2.201).energy - imidogen(2.199).energy) / 0.002
    assert planar.forces[1][2] == pytest.approx(-slope, abs=2e-6)
    assert np.array(full.forces) == pytest.approx(np.array(planar.forces), abs=2e-4)


def test_a_closed_shell_is_hartree_fock():
    assert solve("Be", method="rohf").energy == solve("Be").energy


@pytest.mark.parametrize(
    "options",
    [{"break_symmetry": True}, {"iteration": "plain"}, {"occupation": "sigma=1/2 pi=2/0"}],
)
def test_what_needs_different_orbitals_is_refused(options):
    with pytest.raises(InputError, match="rohf|restricted open"):
        solve("Be 0 0 0; H 0 0 1.3", spin=1, method="rohf", **options)


def test_a_half_shell_beside_whole_ones():
    """Every ML of fluorine's ²P has one energy in ROHF, but for the shells' slight distortion."""
    options = {"system": "F", "spin": 1, "method": "rohf", "solver": "diatomic"}
    along = solve(**options, occupation="sigma=3/2 pi=2/2")
    around = solve(**options, occupation="sigma=3/3 pi=2/1")
    spherical = -99.409349  # Froese Fischer's B-spline program (repository compas/sphf)
    assert along.energy < around.energy < spherical < around.energy + 2e-3
    assert around.s_squared == pytest.approx(0.75, abs=1e-9)
