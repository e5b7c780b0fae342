"""How fine each part of an enriched space is at a level. Lengths are in bohr.

A level is a real number, and one more is ten times as accurate: at level 2 an atom such as carbon
errs by about 1e-5 Ha. Each rule below was set by varying its quantity alone on formaldehyde,
nitrogen, HCl and HBr, so that none holds a large share of the error or of the cost. Nothing
depends on the molecule, so errors cancel between molecules at one level.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import exp, log, log10

import numpy as np

from femhf.arrays import Array
from femhf.spaces.enriched.gaussians import Shell, even_tempered
from femhf.spaces.enriched.grid import Hole
from femhf.spaces.enriched.nucleus import sharpness_for

DEGREE = 7
FINE_POTENTIAL_LEAD = 2.0  # levels; its error is of first order, and lowers the energy
_SPACING, _SPACING_RATIO = 0.82, 0.81  # the splines' error falls as spacing¹¹


def spacing_at(level: float) -> float:
    return float(_SPACING * _SPACING_RATIO**level)


def level_of(spacing: float) -> float:
    return log(spacing / _SPACING, _SPACING_RATIO)


def error_weight(charge: float) -> float:
    """An atom's error at any level, over that of carbon."""
    return 0.2 if charge == 1 else max(charge / 6, 0.7)


def _atomic_level(level: float, charge: float) -> float:
    """Errors near a nucleus grow as Z² and more, so heavier atoms take a higher level there."""
    return level + 1.5 * log10(max(charge, 4) / 7) if charge > 1 else level + -1.3


@dataclass(frozen=True)
class Design:
    """A basis in full, so that a saved run does not depend on the rules that chose it."""

    spacing: float
    degree: int
    padding: float
    growth: float
    shells: Sequence[Sequence[Shell]]  # per atom


def sharpness(level: float, charge: float) -> float:
    """Of the smooth nucleus. Its error has either sign, so it is kept well below the rest."""
    return sharpness_for(charge, 7e-5 * error_weight(charge) * 10**-level)


def orbital_design(level: float, charges: Array, spacing: float, degree: int) -> Design:
    def shells(charge: float) -> list[Shell]:
        own = _atomic_level(level, charge)
        tops = [1.0 * (1.2 + 0.15 * level) * sharpness(level, charge) ** 2]
        if charge < 3:
            tops += [2.5 * 2.2**level, 0.01 * (level > 2.6)]
        else:
            tops += [2.2 * 2.5**level * max(charge / 8, 1) ** 1.3]
            tops += [0.07 * 2**level * (3 if charge > 20 else 1)]
            # Lone pairs need f functions first, and d shells always.
            polarised = level + 6 * log10(min(charge, 10) / 7) > 2.9 or charge > 20
            tops += [0.012 * 2**level * polarised]
        ratio = exp(1 / (1.05 + 0.18 * own))
        return even_tempered(0.4 / spacing**2, ratio, [top * charge**2 for top in tops])

    growth = 0.58 / (1 + 0.08 * level)
    return Design(spacing, degree, 0.95 + 0.12 * level, growth, [shells(z) for z in charges])


def potential_design(level: float, charges: Array) -> Design:
    """A filled shell l needs Gaussians of degree 2l."""
    spacing = 0.8 * 0.83**level

    def shells(charge: float) -> list[Shell]:
        tops = [4 * 1.7**level, 0.4 * 1.6**level * max(charge / 8, 1)]
        if charge > 2:
            tops += [0.1 * 1.6**level * max(charge / 8, 1) ** 1]
            tops += [
                0.04 * 1.6**level * (charge > 20 or level > 4.5),
                0.07 * 1.6**level * (charge > 20),
            ]
        ratio = exp(1 / (0.85 + 0.13 * _atomic_level(level, max(charge, 7))))
        return even_tempered(0.5 / spacing**2, ratio, [top * charge**2 for top in tops])

    degree = 5 if level < 3 else 7
    return Design(
        spacing, degree, 0.6 + 0.15 * level, 1.3 / (1 + 0.25 * level), [shells(z) for z in charges]
    )


def exterior_elements(level: float) -> int:
    return max(round(0.2 + 1.6 * level), 2)


def _hole_radius(charge: float) -> float:
    """Where an atom's share of the integrand has fallen to a half."""
    return 0.66 if charge == 1 else 0.98 if charge < 11 else 1.15


def room_between(charges: Array, positions: Array) -> float:
    """The factor, at most 1, on a grid's lengths that keeps each hole clear of other nuclei."""
    radii = np.array([_hole_radius(charge) for charge in charges])
    distances = np.linalg.norm(positions[:, None] - positions, axis=2)
    np.fill_diagonal(distances, np.inf)
    return float(min((distances / np.add.outer(radii, radii)).min() / 1.08, 1.0))


@dataclass(frozen=True)
class GridLevel:
    level: float
    finest: float  # the innermost spacing, in units of the smooth nucleus' width
    edge: float
    lead: float = 0.0  # levels by which the grading is finer than the rest
    room: float = 1.0  # see `room_between`

    @property
    def spacing(self) -> float:
        return self.room / (3.1 + 0.72 * self.level)

    @property
    def padding(self) -> float:
        return 0.9 + 0.18 * self.level

    @property
    def growth(self) -> float:
        return 1.15

    @property
    def tail(self) -> float:
        return 12.5 + 1.3 * self.level

    def hole(self, charge: float, centre: Array, sharpness: float) -> Hole:
        steepness = 1 / (2.6 + 0.25 * self.level) / self.spacing**2
        radius = self.room * _hole_radius(charge)
        step = 1 / (2.15 + 0.42 * _atomic_level(self.level + self.lead, charge))
        return Hole(
            centre,
            order=max(round(steepness * radius**2), 2),
            steepness=steepness,
            edge=self.edge,
            core=self.finest / (step * sharpness * charge),
            step=step,
            spacing=3.3 * self.spacing,
        )


def local_grid(level: float) -> GridLevel:
    return GridLevel(level, 0.62 / (1 + 0.03 * level), 10 ** -(2.5 + 0.8 * level))


def pair_grid(level: float) -> GridLevel:
    return GridLevel(max(level + -1.1, -0.6), 1.3 / (1 + 0.03 * level), 10 ** -(1.8 + 0.8 * level))


def final_grid(level: float) -> GridLevel:
    return GridLevel(level + 1.0, 0.5, 10 ** -(4.5 + 0.9 * level), 0.6)


@dataclass(frozen=True)
class PairThresholds:
    """Hartree per pair."""

    iterated: float  # of the bound, below which the operator leaves a pair out
    counted: float  # of the bound, below which the energy leaves it out too
    strong: float  # of (ij|ij), above which the energy takes it on the final grid

    @classmethod
    def at(cls, level: float) -> "PairThresholds":
        scale = 10**-level
        return cls(1e-2 * scale, 2e-6 * scale, 0.02 * scale**0.5)
