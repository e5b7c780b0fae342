"""The error bar on made-up ladders whose limit is known."""

import numpy as np
import pytest

from femhf.spaces.cartesian.family import CartesianFamily
from femhf.spaces.rungs import Rung, mesh_error


def stated(errors):
    rungs = [Rung(e, 10.0**-i, 0.0, 5.0, 9.0, 1, 9.0, 1, 1, 0.0) for i, e in enumerate(errors)]
    return mesh_error(rungs, CartesianFamily.safety)


def test_one_mesh_gives_no_error_bar():
    assert stated([1.0]) == np.inf


def test_two_meshes_that_agree_by_chance():
    assert stated([1.0, 0.02, 0.02]) >= 0.02


def test_an_error_that_changes_sign():
    assert stated([1.0, -0.1, -0.05]) >= 0.05


@pytest.mark.parametrize("ratio", [0.01, 0.1, 0.2, 0.5, 0.8])
def test_convergence_at_another_rate_than_expected(ratio):
    assert stated([1, ratio, ratio**2]) >= ratio**2


def test_it_is_sharp_when_the_rate_is_as_expected():
    assert stated([5.0, 0.5, 0.05]) == pytest.approx(CartesianFamily.safety * 0.05)


def test_errors_that_scatter_about_the_expected_ones():
    for scatter in np.random.default_rng(0).uniform(0.65, 1.5, (500, 4)):
        errors = scatter * 10.0 ** -np.arange(4)
        assert stated(errors) >= errors[-1]
