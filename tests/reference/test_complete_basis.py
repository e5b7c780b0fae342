"""Complete-basis extrapolations recover the limit of data of their own form."""

from math import exp, sqrt

import pytest

from femhf.io.geometry.load import load_molecule
from femhf.reference.complete_basis import basis_series, estimate_limits
from femhf.reference.gaussian import solve_gaussian
from femhf.reference.literature import find_limit


@pytest.mark.parametrize(
    ("scheme", "error", "count"),
    [
        ("three-point exponential", lambda x: 0.7 * exp(-1.3 * x), 2),
        ("two-point exponential", lambda x: 0.7 * exp(-1.63 * x), 3),
        ("Jensen three-point", lambda x: 30 * (x + 1) * exp(-5.5 * sqrt(x)), 2),
        ("Karton–Martin two-point", lambda x: 900 * (x + 1) * exp(-9 * sqrt(x)), 3),
    ],
)
def test_each_scheme_is_exact_for_its_own_form(scheme, error, count):
    estimates = estimate_limits({x: -76 + error(x) for x in range(2, 6)})
    found = [estimate.energy for estimate in estimates if estimate.scheme == scheme]
    assert found == pytest.approx([-76] * count, abs=1e-10)


def test_estimates_for_helium_beat_the_largest_basis():
    helium = load_molecule("He")
    energies = {x: solve_gaussian(helium, f"cc-pV{z}Z").energy for x, z in enumerate("TQ5", 3)}
    limit = find_limit(helium).energy
    estimates = [e.energy for e in estimate_limits(energies) if e.cardinals[-1] == 5]
    assert len(estimates) == 4
    assert all(abs(estimate - limit) < energies[5] - limit for estimate in estimates)


def test_gaps_and_diverging_series_give_no_estimate():
    assert estimate_limits({2: -1.0, 4: -1.1}) == []
    assert estimate_limits({2: -1.1, 3: -1.0}) == []
    assert all(len(e.cardinals) == 2 for e in estimate_limits({2: -1.0, 3: -1.1, 4: -1.3}))


def test_bases_are_sorted_into_series():
    assert basis_series("aug-cc-pVTZ") == ("aug-cc-pvxz", 3)
    assert basis_series("cc-pwCV5Z") == ("cc-pwcvxz", 5)
    assert basis_series("cc-pV(Q+d)Z") == ("cc-pv(x+d)z", 4)
    assert basis_series("pc-3") == ("pc-n", 4)
    assert basis_series("unc-aug-cc-pVQZ") == ("uncaug-cc-pvxz", 4)
    assert basis_series("6-31G*") is None
