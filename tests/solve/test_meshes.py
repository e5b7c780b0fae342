"""Runs on a mesh that the user chose."""

import numpy as np
import pytest

from femhf import solve
from femhf.api import estimate
from femhf.reference.literature import table

HELIUM = -2.861679995612


@pytest.mark.parametrize("row", table("braun2014_table2"), ids=lambda row: row["system"])
def test_the_papers_matrix_sizes(row):
    assert estimate(row["system"], h=row["h"], p=4, scheme="braun2014").n_dof == row["n_dof"]


def test_a_row_of_the_papers_table_3():
    [row] = table("braun2014_table3", p=3, h=0.125)
    result = solve("CH4", h=0.125, p=3, scheme="braun2014")
    assert result.energy == pytest.approx(row["energy"], abs=5e-4)
    assert result.uncertainty is None


@pytest.mark.parametrize("scheme", ["spectral", "braun2014"])
def test_mirrors_change_nothing(scheme):
    mesh = {"h": 0.4, "p": 3, "xmax": 12, "scheme": scheme}
    halved, whole = (solve("LiH", symmetry=symmetry, **mesh) for symmetry in (True, False))
    assert halved.n_dof == whole.n_dof
    assert halved.energy == pytest.approx(whole.energy, abs=1e-7)


@pytest.mark.parametrize("p", [1, 2, 3])
def test_the_graded_mesh_converges_with_twice_the_order(p):
    coarse, fine = (solve("He", mesh="graded", h=1 / n, p=p).energy - HELIUM for n in (4, 8))
    assert np.log2(coarse / fine) == pytest.approx(2 * p, abs=0.4)


def test_order_ten_on_the_quadratic_mesh():
    assert 0 < solve("He", h=0.24, p=10).energy - HELIUM < 3e-6


@pytest.mark.parametrize("mesh", [{"h": 0.3}, {"h": 0.5, "mesh": "graded"}])
def test_a_wider_box_keeps_the_inner_mesh_and_lowers_the_energy(mesh):
    small, large = (solve("H2", p=3, inner=4, xmax=xmax, **mesh) for xmax in (6, 10))
    for few, many in zip(small.mesh["vertices"], large.mesh["vertices"], strict=True):
        assert few == pytest.approx(many[2:-2])
    assert large.energy < small.energy


def test_a_scan_keeps_its_element_counts():
    def elements(distance, **like):
        return estimate(f"H 0 0 0; H 0 0 {distance}", unit="bohr", h=0.11, **like).n_dof

    assert elements(1.3) != elements(1.45)
    assert elements(1.3, mesh_like="H 0 0 0; H 0 0 1.45") == elements(1.45)


def test_a_small_box_is_reported_and_a_wide_one_is_not():
    assert "box may be too small" in solve("H-", h=0.1, p=4, xmax=8).warnings[0]
    assert solve("He", h=0.1, p=4, xmax=12).warnings == []


def test_the_plain_iteration_is_geometric_and_ends_where_diis_does():
    mesh = {"h": 0.3, "p": 3}
    plain = solve("Be", iteration="plain", **mesh)
    assert plain.energy == pytest.approx(solve("Be", **mesh).energy, abs=1e-8)
    first, second, third = (row["energy"] - plain.energy for row in plain.history[1:4])
    ratio = (third - second) / (second - first)
    assert abs(third + (third - second) * ratio / (1 - ratio)) < third / 3


def test_the_diatomic_order_of_convergence():
    exact = -0.6026342144949
    meshes = [solve("H2+", solver="diatomic", elements=(n, n), p=3) for n in (12, 24)]
    assert meshes[0].mesh["points"] == 37**2
    coarse, fine = (result.energy - exact for result in meshes)
    assert np.log2(coarse / fine) == pytest.approx(6, abs=0.2)
