"""Every single method's answer, to stand beside the recommended one."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from femhf.analysis.acceleration import aitken, rational_limit, series_limit
from femhf.analysis.candidates import Ladder
from femhf.analysis.fits import fit_in_log_h
from femhf.analysis.refinement import (
    GridConvergence,
    grid_convergence_index,
    observed_order,
    remainder,
)
from femhf.analysis.result import Estimate
from femhf.errors import InputError

METHOD_NAMES = {
    "power_fit": "least squares, a + b·h^c",
    "exponential_fit": "least squares, a + b·exp(−c·x)",
    "richardson": "Richardson",
    "inverse_power": "inverse-power series",
    "rational": "rational",
    "aitken": "geometric (Aitken)",
}
# A curve through more points than this follows the coarse ones, which are the least asymptotic.
_INTERPOLATED = 4


def single_estimates(ladders: dict[str, Ladder], law: str) -> dict[str, Estimate]:
    """The estimates of the methods that apply to these data, by name."""
    ladder = ladders[law]
    methods: dict[str, Callable[[], Estimate]] = {
        "power_fit": lambda: _fit(ladders.get("power")),
        "exponential_fit": lambda: _fit(ladders.get("exponential")),
        "richardson": lambda: _richardson(ladder),
        "inverse_power": lambda: _inverse_power(ladders.get("power")),
        "rational": lambda: _rational(ladder),
        "aitken": lambda: Estimate(aitken(ladder.y)),
    }
    estimates = {}
    for name, method in methods.items():
        with suppress(InputError):
            estimates[name] = method()
    return {name: found for name, found in estimates.items() if math.isfinite(found.limit)}


def convergence_index(ladder: Ladder | None) -> GridConvergence | None:
    if ladder is None:
        return None
    try:
        spacings = np.exp(ladder.log_h - ladder.log_h[0])
        return grid_convergence_index(spacings, ladder.y, _order(ladder))
    except (InputError, OverflowError):
        return None


def _fit(ladder: Ladder | None) -> Estimate:
    if ladder is None or len(ladder) < 3:
        raise InputError("the law does not apply")
    fit = fit_in_log_h(ladder.log_h, ladder.y)
    if fit.c <= 0:
        raise InputError("the fitted law diverges")
    return Estimate(fit.a, fit.a_error, fit.c)


def _richardson(ladder: Ladder) -> Estimate:
    """Its error is the grid convergence index of the finest value, in the unit of y."""
    order = _order(ladder)
    change, step = ladder.y[-1] - ladder.y[-2], ladder.log_h[-2] - ladder.log_h[-1]
    correction = remainder(change, step, order)
    safety = 1.25 if len(ladder) > 2 else 3.0
    return Estimate(float(ladder.y[-1] + correction), safety * abs(correction), order)


def _inverse_power(ladder: Ladder | None) -> Estimate:
    if ladder is None:
        raise InputError("the law does not apply")
    last, order = ladder[-_INTERPOLATED:], _order(ladder)
    return Estimate(series_limit(last.log_h, last.y, order, 1.0), None, order)


def _rational(ladder: Ladder) -> Estimate:
    last, order = ladder[-_INTERPOLATED:], _order(ladder)
    return Estimate(rational_limit(last.log_h, last.y, order), None, order)


def _order(ladder: Ladder) -> float:
    order = ladder.known_order or observed_order(ladder.log_h[-3:], ladder.y[-3:])
    if not order * np.ptp(ladder.log_h) > 1e-6:
        raise InputError("the finest values show no order")
    return order
