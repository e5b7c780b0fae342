"""The choice of one limit among the candidates."""

import math
from dataclasses import replace

import numpy as np

from femhf.analysis.candidates import (
    Candidate,
    Samples,
    by_finest_value,
    by_least_squares,
    by_oscillation,
    by_richardson,
    by_thinning,
    is_flat,
    spread_to_fit,
)
from femhf.analysis.refinement import running_orders

# A choice among many finds some small uncertainty by luck, so the less usual ones must win clearly.
_STRIDE_HANDICAP = 1.5
_LAW_HANDICAP = 10.0
_UNTESTED_LAW_HANDICAP = 1e4  # with a single point to spare, the wrong law can fit by chance
_SEEN_DECAY = 2.0  # e-folds over the table, below which any decay looks exponential
_SHORT = 10  # rows, whose result a longer table must not fall behind
_LONG = 15  # rows, from which a table is also tried with rows left out


def recommend(by_law: dict[str, Samples]) -> tuple[str, Candidate]:
    """The law and the candidate of least uncertainty. The first law is the expected one."""
    best = {law: _best_of_all_or_first(samples) for law, samples in by_law.items()}
    law, *others = best
    if not others:
        return law, best[law]
    (other,) = others
    samples, expected, rival = by_law[other], best[law], best[other]
    spare, long = len(samples) - samples.unknowns, len(samples) > _SHORT
    gain = expected.uncertainty / rival.uncertainty if rival.order else 0.0
    tighter = spare > 0 and gain > (_LAW_HANDICAP if spare > 1 else _UNTESTED_LAW_HANDICAP)
    drift, rival_drift = _drift(by_law[law]), _drift(samples)
    steadier = rival.order is not None and rival_drift < drift / 2
    if other == "power":
        wins = tighter or (long and steadier)
    else:  # an exponential leaves less to extrapolate, so a smaller uncertainty is no evidence
        wins = tighter and steadier and (rival.order or 0) * np.ptp(samples.log_h) > _SEEN_DECAY
    if wins:
        return other, rival
    if spare <= 0 or gain > 1 or (long and other == "power" and rival_drift <= 2 * drift):
        # The points cannot tell the laws apart, so the uncertainty must cover both.
        gap = abs(rival.limit - expected.limit)
        return law, replace(expected, uncertainty=max(expected.uncertainty, 1.25 * gap))
    return law, expected


def _drift(samples: Samples) -> float:
    """How far the observed order varies, in its logarithm, where rounding leaves it clear."""
    clear = np.count_nonzero(np.abs(samples.y - samples.y[-1]) > 100 * samples.resolution)
    spaced = samples[: max(4, clear + 1)]
    spaced = spaced.every(max(1, len(spaced) // 6))[-6:]
    orders = running_orders(spaced.log_h, spaced.y)
    return float(np.ptp(np.log(orders))) if (orders > 0).all() else math.inf


def _best_of_all_or_first(samples: Samples) -> Candidate:
    """Fine rows suffer most from rounding. They may confirm what the first rows gave."""
    best = _best(samples)
    if len(samples) <= _SHORT or best.order is None:
        return best
    first = _best(samples[:_SHORT])
    confirmed = abs(first.limit - best.limit) < first.uncertainty < best.uncertainty
    return first if confirmed and first.order else best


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
        found.append(by_richardson(samples, 2))
    if count >= _LONG:
        # Even strides keep to one of two alternating families.
        strides = {2 * math.ceil(count / parts) for parts in (12, 16, 24, 40, 80)}
        found += [by_thinning(samples, stride) for stride in sorted(strides)]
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
