"""Intervals and places of competing statistics, from their resampled values."""

from collections.abc import Callable

import numpy as np

from sabench.support.types import Floats, Integers

CONFIDENCE = 0.95


def interval(statistics: Floats, replicates: int) -> tuple[Floats, Floats]:
    """Student's interval around the value, along the last axis. Percentiles where some value is infinite.

    Percentiles alone would be too narrow with few replicates, and off centre for a mean of many logarithms.
    """
    from scipy.special import stdtrit

    value, resampled, tail = statistics[..., 0], statistics[..., 1:], (1 - CONFIDENCE) / 2
    if replicates < 2:
        return value, value
    with np.errstate(invalid="ignore"):
        error = (resampled - value[..., None]).std(axis=-1) * np.sqrt(replicates / (replicates - 1))
    reach = -stdtrit(replicates - 1, tail) * error
    low, high = np.asarray(value - reach), np.asarray(value + reach)
    if (unbounded := ~np.isfinite(error)).any():
        ends = np.quantile(resampled[unbounded], [tail, 1 - tail], axis=-1, method="nearest")
        low[unbounded], high[unbounded] = (
            np.minimum(ends[0], value[unbounded]),
            np.maximum(ends[1], value[unbounded]),
        )
    return low, high


def places(statistics: Floats, replicates: int) -> tuple[Integers, Integers]:
    """The best and the worst place that each row may hold, where smaller is better.

    One beats another if the interval of their difference is below zero. A tie is not transitive, so a place
    is a range.
    """
    one, other = np.triu_indices(len(statistics), 1)
    with np.errstate(invalid="ignore"):
        differences = statistics[one] - statistics[other]
    differences[np.isnan(differences)] = 0  # Two that both have no answer.
    low, high = interval(differences, replicates)
    beats = np.zeros((len(statistics),) * 2, dtype=bool)
    beats[one, other], beats[other, one] = high < -1e-9, low > 1e-9  # Rounding is no win.
    return 1 + beats.sum(axis=0), len(statistics) - beats.sum(axis=1)


ScoreScale = tuple[Callable[[Floats], Floats], Callable[[Floats], Floats]]
"""To the scale on which errors are about normal and smaller is better, and back."""

LOGARITHM: ScoreScale = (lambda value: np.log(np.maximum(value, 1e-300)), np.exp)
SQUARE: ScoreScale = (np.positive, lambda square: np.sqrt(np.maximum(square, 0)))
SHARE: ScoreScale = (np.negative, lambda negated: np.clip(0 - negated, 0, 1))


def compared(statistics: Floats, scale: ScoreScale, replicates: int) -> dict[str, Floats | Integers]:
    """The columns of one score, from one statistic a method."""
    forth, back = scale
    scaled = forth(statistics)
    with np.errstate(over="ignore"):
        low, high = np.sort([back(end) for end in interval(scaled, replicates)], axis=0)
    if replicates < 2:
        low = high = np.full(len(scaled), np.nan)
    best, worst = places(scaled, replicates)
    return {"value": back(scaled[:, 0]), "low": low, "high": high, "best_place": best, "worst_place": worst}
