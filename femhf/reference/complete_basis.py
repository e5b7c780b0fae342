"""The usual estimates of the limit of a series of Gaussian bases.

X is a basis's cardinal number: 2 for cc-pVDZ, 3 for cc-pVTZ, and so on.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import exp, sqrt

from scipy.optimize import brentq

from femhf.io.tables.basis_names import basis_series

__all__ = ["INVERSE_CUBE", "SCHEMES", "BasisEstimate", "basis_series", "estimate_limits"]

_Decay = Callable[[int, float], float]  # the error's shape, from X and a rate


@dataclass(frozen=True)
class Scheme:
    formula: str
    source: str
    decay: _Decay
    rate: float | None  # fitted to a third basis if None

    def remaining(self, smaller: int, larger: int, rate: float | None = None) -> float:
        """The error of the larger basis, in units of the step from the smaller one."""
        before, last = (self.decay(x, rate or self.rate or 0.0) for x in (smaller, larger))
        return last / (before - last)


@dataclass(frozen=True)
class BasisEstimate:
    scheme: str
    cardinals: tuple[int, ...]
    energy: float
    formula: str
    source: str


def _exponential(x: int, rate: float) -> float:
    return exp(-rate * x)


def _root_exponential(x: int, rate: float) -> float:
    return (x + 1) * exp(-rate * sqrt(x))


# For Hartree–Fock energies.
SCHEMES = {
    "three-point exponential": Scheme(
        "E + A·exp(-bX)", "Feller, J. Chem. Phys. 96, 6104 (1992)", _exponential, None
    ),
    "two-point exponential": Scheme(
        "E + A·exp(-1.63X)", "Halkier et al., Chem. Phys. Lett. 302, 437 (1999)", _exponential, 1.63
    ),
    "Jensen three-point": Scheme(
        "E + A·(X+1)·exp(-b√X)",
        "Jensen, Theor. Chem. Acc. 113, 267 (2005)",
        _root_exponential,
        None,
    ),
    "Karton–Martin two-point": Scheme(
        "E + A·(X+1)·exp(-9√X)",
        "Karton and Martin, Theor. Chem. Acc. 115, 330 (2006)",
        _root_exponential,
        9.0,
    ),
}
# For correlation energies.
INVERSE_CUBE = Scheme(
    "E + A/X³", "Halkier et al., Chem. Phys. Lett. 286, 243 (1998)", lambda x, rate: x**-rate, 3.0
)


def estimate_limits(energies: Mapping[int, float]) -> list[BasisEstimate]:
    """Every scheme on every run of consecutive X, from the energies of one family by X.

    A run whose energies do not fall, and by ever smaller steps, gives no estimate.
    """
    estimates = []
    for name, scheme in SCHEMES.items():
        for first in sorted(energies):
            cardinals = tuple(range(first, first + (3 if scheme.rate is None else 2)))
            if all(x in energies for x in cardinals):
                limit = _limit(scheme, cardinals, [energies[x] for x in cardinals])
                if limit is not None:
                    estimates.append(
                        BasisEstimate(name, cardinals, limit, scheme.formula, scheme.source)
                    )
    return estimates


def _limit(scheme: Scheme, cardinals: tuple[int, ...], energies: list[float]) -> float | None:
    last_step = energies[-1] - energies[-2]
    if not last_step < 0:
        return None
    rate = scheme.rate or _fitted_rate(scheme, cardinals, (energies[1] - energies[0]) / last_step)
    if rate is None:
        return None
    return energies[-1] + last_step * scheme.remaining(cardinals[-2], cardinals[-1], rate)


def _fitted_rate(scheme: Scheme, cardinals: tuple[int, ...], step_ratio: float) -> float | None:
    def mismatch(rate: float) -> float:
        first, second, third = (scheme.decay(x, rate) for x in cardinals)
        return (first - second) / (second - third) - step_ratio

    # From a rate of 1 on, (X+1)·exp(-b√X) falls at every X, so the mismatch has no pole.
    slowest, fastest = (1.0 if scheme.decay is _root_exponential else 1e-3), 60.0
    if step_ratio <= 1 or not mismatch(slowest) < 0 < mismatch(fastest):
        return None
    return float(brentq(mismatch, slowest, fastest, xtol=1e-13))
