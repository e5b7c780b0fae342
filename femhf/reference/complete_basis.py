"""The usual estimates of the Hartree–Fock limit from a series of Gaussian bases.

X is a basis's cardinal number: 2 for cc-pVDZ, 3 for cc-pVTZ, and so on.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import exp, sqrt

from scipy.optimize import brentq

_Decay = Callable[[int, float], float]  # the error's shape, from X and a rate


@dataclass(frozen=True)
class Scheme:
    formula: str
    source: str
    decay: _Decay
    rate: float | None  # fitted to a third basis if None


@dataclass(frozen=True)
class BasisEstimate:
    scheme: str
    cardinals: tuple[int, ...]
    energy: float
    formula: str
    source: str


Estimate = BasisEstimate  # until the studies have switched


def _exponential(x: int, rate: float) -> float:
    return exp(-rate * x)


def _root_exponential(x: int, rate: float) -> float:
    return (x + 1) * exp(-rate * sqrt(x))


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
_CARDINALS = {"d": 2, "t": 3, "q": 4, "5": 5, "6": 6, "7": 7, "8": 8, "9": 9}


def basis_series(basis: str) -> tuple[str, int] | None:
    """The family and X, such as ("aug-cc-pvxz", 3); None for a basis outside any series."""
    name = basis.lower()
    if match := re.fullmatch(r"(.*cc-?p\w*?v\(?)([dtq5-9])((?:\+d\))?z.*)", name):
        return f"{match[1]}x{match[3]}", _CARDINALS[match[2]]
    if match := re.fullmatch(r"(.*pc(?:seg)?-?)([0-4])", name):
        return f"{match[1]}n", int(match[2]) + 1
    return None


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
    before, last = (scheme.decay(x, rate) for x in cardinals[-2:])
    return energies[-1] + last_step * last / (before - last)


def _fitted_rate(scheme: Scheme, cardinals: tuple[int, ...], step_ratio: float) -> float | None:
    def mismatch(rate: float) -> float:
        first, second, third = (scheme.decay(x, rate) for x in cardinals)
        return (first - second) / (second - third) - step_ratio

    # From a rate of 1 on, (X+1)·exp(-b√X) falls at every X, so the mismatch has no pole.
    slowest, fastest = (1.0 if scheme.decay is _root_exponential else 1e-3), 60.0
    if step_ratio <= 1 or not mismatch(slowest) < 0 < mismatch(fastest):
        return None
    return float(brentq(mismatch, slowest, fastest, xtol=1e-13))
