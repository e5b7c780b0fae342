"""The mesh error of a ladder's last rung, from the changes between its rungs."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

_RUNGS_READ = 3


@dataclass(frozen=True)
class Rung:
    energy: float
    expected: float  # the family's figure for this mesh's error, right up to a factor
    noise: float  # what else is uncertain in the energy
    softness: float  # of the SCF
    margin: float
    p: int
    xmax: float
    n_dof: int
    iterations: int
    cpu_seconds: float
    parts: dict[str, float] = field(default_factory=dict)  # of `Family.error_parts`


def measured_scales(rungs: Sequence[Rung]) -> list[float]:
    """For the last two steps, the change of the energy over the change that was expected."""
    steps = pairwise(rungs[-_RUNGS_READ:])
    return [abs(a.energy - b.energy) / (a.expected - b.expected) for a, b in steps]


def mesh_error(rungs: Sequence[Rung], safety: float) -> float:
    """The largest of three readings, so that no single coincidence can make it small.

    1. The expected error at the larger of the last two scales. If two meshes agree by chance, the
       step before still counts. If the scale is rising, it is taken to rise again.
    2. The rest of a geometric series with the observed ratio, which needs no expectation.
    3. The whole last change, unless the energy has been falling steadily.
    """
    if len(rungs) < 2:
        return float("inf")
    changes = [a.energy - b.energy for a, b in pairwise(rungs[-_RUNGS_READ:])]
    last = abs(changes[-1])
    if len(rungs) < _RUNGS_READ:
        return last
    earlier, later = measured_scales(rungs)
    # A change within the noise, which has its own place in the budget, says nothing of a trend.
    signal = max(last - rungs[-1].noise - rungs[-2].noise, 0.0)
    ratio = min(signal / max(abs(changes[0]), 1e-300), 0.9)
    rise = min(later / max(earlier, 1e-300), 10.0) if signal else 1.0
    return max(
        safety * rungs[-1].expected * max(earlier, later * max(rise, 1.0)),
        2 * signal * ratio / (1 - ratio),
        signal if min(changes) < 0 else 0.0,
    )
