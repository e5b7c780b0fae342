"""Elements, modes and special weights against closed forms."""

from math import erf

import numpy as np
import pytest

from femhf.fem.axis import Axis, restriction
from femhf.fem.element import Element
from femhf.fem.exterior import Exterior
from femhf.fem.modes import solve_modes
from femhf.fem.scattered import interpolate
from femhf.fem.singular import inverse_distance_weights
from femhf.fem.tensor import outer_product, transform


def box_modes(axis, parity=None):
    rule = axis.exact_quadrature()
    free = restriction(axis.n_nodes, (True, True), parity)
    return solve_modes(rule.stiffness_rows(), rule.mass_rows(), free)


def stretched(order, mirrored=False):
    return Axis((Element(-9, 0, order, 0, 30), Element(0, 9, order, 30, 0)), mirrored)


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_eigenvalues_converge_with_twice_the_order(order):
    meshes = [Axis.between(np.linspace(0, np.pi, n + 1), order) for n in (8, 16)]
    coarse, fine = (box_modes(axis).eigenvalues[1] - 4 for axis in meshes)
    assert np.log2(coarse / fine) == pytest.approx(2 * order, abs=0.1)


def test_low_modes_survive_twenty_decades_of_eigenvalues():
    half = np.concatenate([[0], np.pi / 2 * 0.4 ** np.arange(22, -1, -1)])
    modes = box_modes(Axis.between([*-half[:0:-1], *half], 10))
    assert modes.eigenvalues[-1] > 1e20
    assert modes.eigenvalues[:3] == pytest.approx([1, 4, 9], rel=1e-10)


@pytest.mark.parametrize("elements", [3, 4])
def test_parities_split_the_spectrum(elements):
    axis = Axis.between(np.linspace(-1, 1, elements + 1), 5, mirrored=True)
    halves = np.concatenate([box_modes(axis, parity).eigenvalues for parity in (0, 1)])
    assert np.sort(halves) == pytest.approx(box_modes(axis).eigenvalues, rel=1e-11)


@pytest.mark.parametrize("seed", range(5))
def test_the_stretched_coordinate(seed):
    rng = np.random.default_rng(seed)
    element = Element(-1.0, rng.uniform(0, 9), 3, 10 ** rng.uniform(-1, 3), rng.uniform(-0.05, 9))
    local = np.linspace(-1, 1, 13)
    x, jacobian = element.position(local)
    assert x[[0, -1]] == pytest.approx([element.start, element.end])
    assert element.local(x) == pytest.approx(local, abs=1e-11)
    assert (element.position(local + 1e-7)[0] - x) / 1e-7 == pytest.approx(jacobian, rel=1e-4)
    assert element.split(3)[1].position(local[::3])[0] == pytest.approx(x[4:9])


def test_transform_is_the_kronecker_product():
    rng = np.random.default_rng(1)
    a, b, c = (rng.normal(size=shape) for shape in [(2, 3), (5, 4), (3, 6)])
    vector = rng.normal(size=72)
    assert transform([a, b, c], vector).ravel() == pytest.approx(np.kron(np.kron(a, b), c) @ vector)


def test_interpolation_at_scattered_points():
    axes = [stretched(24), Axis.between([-9, -2, 1, 9], 16)]
    nodal = outer_product([np.exp(-abs(axes[0].nodes)), np.cos(axes[1].nodes)])
    x, y = np.random.default_rng(2).uniform(-10, 10, (2, 5000))
    exact = np.exp(-abs(x)) * np.cos(y) * (np.maximum(abs(x), abs(y)) <= 9)
    assert interpolate(axes, nodal, [x, y]) == pytest.approx(exact, abs=1e-7)


@pytest.mark.parametrize("mirrored", [False, True])
def test_inverse_distance_weights_give_a_gaussians_potential(mirrored):
    axis, shift = stretched(44, mirrored), 0.0 if mirrored else 0.4
    x = axis.half(axis.quadrature([45, 45]).points)
    weights = inverse_distance_weights([axis] * 3, [[45, 45]] * 3, np.ones(1), np.zeros((1, 3)))
    gaussian = outer_product([np.exp(-(x**2)), np.exp(-(x**2)), np.exp(-((x - shift) ** 2))])
    exact = np.pi**1.5 * erf(shift) / shift if shift else 2 * np.pi
    assert np.vdot(weights, gaussian) == pytest.approx(exact, rel=1e-8)


def test_a_bare_wall_lowers_the_kernel_by_the_cubes_madelung_constant():
    deficit = Exterior((1e-9,)).kernel_deficit([(-10.0, 10.0)] * 3, np.zeros((1, 3)))
    assert 10 * deficit[0, 0] == pytest.approx(0.8737823, abs=2e-7)
