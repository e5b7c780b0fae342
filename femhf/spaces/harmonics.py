"""Real spherical harmonics."""

from functools import cache
from math import factorial

import numpy as np
from numpy.polynomial import legendre, polynomial

from femhf.arrays import Array


def real_harmonics(ell: int, directions: Array) -> Array:
    """(2l + 1, points), in the order m = 0, then the cosine and sine of m = 1, 2, …."""
    x, y, z = directions.T
    rows = [polynomial.polyval(z, _polar_series(ell, 0))]
    around = np.sqrt(2)
    for m in range(1, ell + 1):
        around = around * (x + 1j * y)
        polar = polynomial.polyval(z, _polar_series(ell, m))
        rows += [polar * around.real, polar * around.imag]
    return np.array(rows)


@cache
def _polar_series(ell: int, m: int) -> Array:
    norm = (2 * ell + 1) / (4 * np.pi) * factorial(ell - m) / factorial(ell + m)
    return np.asarray(np.sqrt(norm) * legendre.leg2poly(legendre.legder(np.eye(ell + 1)[ell], m)))
