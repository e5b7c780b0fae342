"""Cube files, read back with ASE."""

import numpy as np
import pytest
from ase.io.cube import read_cube
from ase.units import Bohr

import femhf
from femhf.cli.main import main
from femhf.io.cube import write_cube


def read(path):
    """The atoms, the values, their points in bohr, and the volume of a voxel."""
    with open(path) as stream:
        cube = read_cube(stream)
    indices = np.moveaxis(np.indices(cube["data"].shape), 0, -1)
    points = (cube["origin"] + indices @ cube["spacing"]) / Bohr
    return cube["atoms"], cube["data"], points, np.linalg.det(cube["spacing"] / Bohr)


def test_the_density_of_a_displaced_hydrogen_atom_is_the_exact_one(tmp_path):
    path = tmp_path / "h.cube"
    assert main(["solve", "H 3 -2 1", "--unit=bohr", "--precision=1e-9", "--cube", str(path)]) == 0
    atoms, density, points, volume = read(path)
    radii = np.linalg.norm(points - [3, -2, 1], axis=-1)
    np.testing.assert_allclose(atoms.positions / Bohr, [[3, -2, 1]], atol=1e-6)
    np.testing.assert_allclose(density, np.exp(-2 * radii) / np.pi, atol=1e-5)
    assert density.sum() * volume == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("solver", ["diatomic", "3d"])
def test_a_tilted_polar_ion_stays_in_the_frame_of_the_input(tmp_path, solver):
    nuclei = np.array([[5.0, -3.0, 1.0], [5.5, -2.0, 1.9]])
    text = "He {} {} {}; H {} {} {}".format(*nuclei.ravel())
    result = femhf.solve(text, unit="bohr", charge=1, solver=solver, precision=1e-3)
    write_cube(result, tmp_path / "ion.cube")
    atoms, density, points, volume = read(tmp_path / "ion.cube")
    assert atoms.numbers.tolist() == [2, 1]
    np.testing.assert_allclose(atoms.positions / Bohr, nuclei, atol=1e-6)
    assert density.sum() * volume == pytest.approx(2, abs=5e-3)
    centre = np.tensordot(density, points, axes=3) / density.sum()
    assert [2, 1] @ nuclei - 2 * centre == pytest.approx(result.dipole, abs=5e-3)


def test_the_grid_counts_the_electrons_of_a_core(tmp_path):
    write_cube(femhf.solve("Ne 0.1 0.2 0.3"), tmp_path / "ne.cube")
    _, density, _, volume = read(tmp_path / "ne.cube")
    assert density.sum() * volume == pytest.approx(10, abs=0.03)


def test_orbitals_are_numbered_from_one_and_orthonormal(tmp_path):
    result = femhf.solve("He", spin=2)
    orbitals = []
    for what in (1, "homo"):
        write_cube(result, tmp_path / "orbital.cube", what)
        _, values, _, volume = read(tmp_path / "orbital.cube")
        orbitals.append(values.ravel())
    np.testing.assert_allclose(np.inner(orbitals, orbitals) * volume, np.eye(2), atol=1e-2)
    assert orbitals[1].min() < 0 < orbitals[1].max()  # 2s has a node
    for what in (0, 3, "lumo"):
        with pytest.raises(femhf.InputError, match="from 1 to 2"):
            write_cube(result, tmp_path / "orbital.cube", what)


def test_an_unconverged_run_says_so(tmp_path):
    write_cube(femhf.solve("He", max_iterations=1), tmp_path / "he.cube")
    assert "NOT CONVERGED" in (tmp_path / "he.cube").read_text().partition("\n")[0]
