"""The energy that an element of each order is expected to miss.

To leading order the error of a tensor mesh is a sum over its axes' elements. For a model orbital
exp(−ζr), a Fourier transform across the axis leaves slopes x·exp(−κ|x|) for all κ > ζ, and the
error is ζ⁵·∫ dκ/κ of the squared part of each that the element cannot hold. The model only shares
the unknowns out and spaces a ladder's rungs; its scale is measured in each run.
"""

from collections import Counter
from functools import cache

import numpy as np

from femhf.arrays import Array
from femhf.fem.element import Element
from femhf.fem.polynomials import gauss_rule, legendre_at_gauss_points
from femhf.molecule.shells import atomic_shells

HIGHEST_ORDER = 88
_POINTS = 120
_STEP = 0.35
_RATES = np.exp(np.arange(-2, 13, _STEP))


def element_errors(element: Element, coordinates: Array, charges: Array) -> Array:
    """Hartree, for the orders 1 to HIGHEST_ORDER."""
    local, weights = gauss_rule(_POINTS)
    x, jacobian = element.position(local)
    slopes = (
        np.sqrt(weights / jacobian)[:, None] * legendre_at_gauss_points(_POINTS)[:, :HIGHEST_ORDER]
    )
    # The first p columns span the slopes of order p; the rest of the square is what they miss.
    directions = np.linalg.qr(slopes, mode="complete")[0] * np.sqrt(weights * jacobian)[:, None]
    missed = np.zeros(_POINTS)
    for (centre, charge), count in Counter(zip(coordinates, charges, strict=True)).items():
        offset = (x - centre)[:, None]
        model = offset * np.exp(-np.minimum(abs(offset) * _RATES, 90))
        missed += count * (directions.T @ model) ** 2 @ _rate_weights(int(charge))
    return np.asarray(np.cumsum(missed[::-1])[::-1][1 : HIGHEST_ORDER + 1])


@cache
def _rate_weights(number: int) -> Array:
    weights = np.zeros(len(_RATES))
    for shell in atomic_shells(number):
        exponent = 1.5 * shell.exponent / (shell.n + 0.5)  # of a 1s orbital as large
        share = np.clip(np.log(_RATES / exponent) / _STEP + 0.5, 0, 1)
        weights += shell.electrons * exponent**5 * share * _STEP
    # The cusp's own share falls only as a power of the order. It is overrated on purpose, so that
    # a ladder that runs into it does not stop early.
    cusp = (4 if number > 1 else 3) * float(number) ** 5 * _STEP
    return np.where(10 * number < _RATES, cusp, weights)
