"""Checks on the arrays that every method takes, and the rounding of their values."""

from decimal import Decimal

import numpy as np
from numpy.typing import ArrayLike

from femhf.arrays import Array
from femhf.errors import InputError


def as_vector(values: ArrayLike, name: str) -> Array:
    try:
        vector = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers: {error}") from error
    if vector.ndim != 1:
        raise InputError(f"{name} must be a list of numbers, not of shape {vector.shape}")
    return vector


def as_points(
    x: ArrayLike, y: ArrayLike, at_least: int, *, positive: bool = False
) -> tuple[Array, Array]:
    """Finite points with distinct x, in the order given."""
    xs, ys = as_vector(x, "x"), as_vector(y, "y")
    if len(xs) != len(ys):
        raise InputError(f"x has {len(xs)} values but y has {len(ys)}")
    if len(xs) < at_least:
        raise InputError(f"at least {at_least} points are needed, but there are {len(xs)}")
    if not (finite := np.isfinite(xs) & np.isfinite(ys)).all():
        raise InputError(f"point {np.argmin(finite) + 1} is not finite")
    if positive and xs.min() <= 0:
        raise InputError(f"x must be positive, but point {xs.argmin() + 1} has {xs.min():g}")
    distinct, counts = np.unique(xs, return_counts=True)
    if counts.max() > 1:
        raise InputError(f"x = {distinct[counts.argmax()]:g} occurs more than once")
    return xs, ys


def coarse_to_fine(h: ArrayLike, y: ArrayLike, at_least: int) -> tuple[Array, Array]:
    """ln h and y, sorted so that the finest point is the last."""
    spacings, values = as_points(h, y, at_least, positive=True)
    ranks = np.argsort(-spacings)
    return np.log(spacings[ranks]), values[ranks]


def check_positive(value: float | None, name: str) -> None:
    if value is not None and not 0 < value < np.inf:
        raise InputError(f"{name} must be a positive number, not {value}")


def float_resolution(values: Array) -> float:
    """What a few floating-point operations leave uncertain in numbers of this size."""
    return 4 * float(np.spacing(np.abs(values).max()))


def decimal_resolution(values: Array) -> float:
    """One unit of the last decimal that any of the values uses."""
    last_place = min(int(Decimal(repr(float(value))).as_tuple().exponent) for value in values)
    return max(10.0**last_place, float_resolution(values))
