"""The choice of one limit among the candidates."""

import math
from dataclasses import replace

from femhf.analysis.candidates import (
    Candidate,
    Samples,
    by_finest_value,
    by_least_squares,
    by_oscillation,
    by_richardson,
    is_flat,
    spread_to_fit,
)

# A choice among many finds some small uncertainty by luck, so the less usual ones must win clearly.
_STRIDE_HANDICAP = 1.5
_LAW_HANDICAP = 10.0
_UNTESTED_LAW_HANDICAP = 1e4  # with a single point to spare, the wrong law can fit by chance


def recommend(by_law: dict[str, Samples]) -> tuple[str, Candidate]:
    """The law and the candidate of least uncertainty. The first law is the expected one."""
    best = {law: _best(samples) for law, samples in by_law.items()}
    law, *others = best
    for other in others:
        samples = by_law[other]
        spare = len(samples) - samples.unknowns
        gain = best[law].uncertainty / best[other].uncertainty if best[other].order else 0.0
        if spare > 0 and gain > (_LAW_HANDICAP if spare > 1 else _UNTESTED_LAW_HANDICAP):
            law = other
        elif spare <= 0 or gain > 1:
            # The points cannot tell the laws apart, so the uncertainty must cover both.
            gap = abs(best[other].limit - best[law].limit)
            best[law] = replace(best[law], uncertainty=max(best[law].uncertainty, 1.25 * gap))
    return law, best[law]


def _best(samples: Samples) -> Candidate:
    fallback = by_finest_value(samples)
    if is_flat(samples):
        return fallback
    count = len(samples)
    found = [by_richardson(samples)]
    if count <= samples.unknowns and found[0] and math.isfinite(found[0].uncertainty):
        return found[0]
    if count == samples.unknowns == 3 and (swinging := by_oscillation(samples)):
        return swinging
    if count >= 2 * samples.unknowns:
        # Wider strides serve long tables, whose neighbours are too close to show the order.
        found += [by_richardson(samples, stride) for stride in sorted({2, max(2, count // 5)})]
    sizes = {count, count - 1, count - 2, count // 2, count // 4}
    found += [by_least_squares(samples[-size:]) for size in sizes if size >= samples.unknowns + 2]
    best = min(
        filter(None, found),
        key=lambda one: one.uncertainty * (_STRIDE_HANDICAP if one.stride > 1 else 1),
        default=fallback,
    )
    best = replace(best, uncertainty=max(best.uncertainty, spread_to_fit(samples, best)))
    if best.uncertainty <= fallback.uncertainty:
        return best
    # The finest value's bound also bounds a limit near it, which is still the better guess.
    distance = abs(best.limit - fallback.limit)
    if distance < fallback.uncertainty / 2 and math.isfinite(best.uncertainty):
        return replace(best, uncertainty=min(best.uncertainty, fallback.uncertainty + distance))
    return fallback
