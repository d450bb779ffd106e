"""Intervals and places of competing statistics, from their resampled values."""

from collections.abc import Callable

import numpy as np

from sabench.support.types import Floats, Integers

CONFIDENCE = 0.95


def interval(statistics: Floats, replicates: Integers) -> tuple[Floats, Floats]:
    """Student's interval around the value of each row. Percentiles where some value is infinite.

    Percentiles alone would be too narrow with few replicates, and off centre for a mean of many logarithms.
    """
    from scipy.special import stdtrit

    value, resampled, tail = statistics[:, 0], statistics[:, 1:], (1 - CONFIDENCE) / 2
    freedom = np.maximum(replicates - 1, 1)
    with np.errstate(invalid="ignore"):
        error = (resampled - value[:, None]).std(axis=-1) * np.sqrt(1 + 1 / freedom)
    reach = -stdtrit(freedom, tail) * error
    low, high = value - reach, value + reach
    if (unbounded := ~np.isfinite(error)).any():
        ends = np.quantile(resampled[unbounded], [tail, 1 - tail], axis=-1, method="nearest")
        low[unbounded], high[unbounded] = (
            np.minimum(ends[0], value[unbounded]),
            np.maximum(ends[1], value[unbounded]),
        )
    return low, high


def places(statistics: Floats, replicates: Integers) -> tuple[Integers, Integers]:
    """The best and the worst place that each row may hold, where smaller is better.

    One beats another if the interval of their difference is below zero. A tie is not transitive, so a place
    is a range.
    """
    one, other = np.triu_indices(len(statistics), 1)
    with np.errstate(invalid="ignore"):
        differences = statistics[one] - statistics[other]
    differences[np.isnan(differences)] = 0  # Two that both never reach a target.
    low, high = interval(differences, np.minimum(replicates[one], replicates[other]))
    beats = np.zeros((len(statistics),) * 2, dtype=bool)
    beats[one, other], beats[other, one] = high < -1e-9, low > 1e-9  # Rounding is no win.
    return 1 + beats.sum(axis=0), len(statistics) - beats.sum(axis=1)


ScoreScale = tuple[Callable[[Floats], Floats], Callable[[Floats], Floats]]
"""To the scale on which errors are about normal and smaller is better, and back."""

LOGARITHM: ScoreScale = (lambda value: np.log(np.maximum(value, 1e-300)), np.exp)
SQUARE: ScoreScale = (np.positive, lambda square: np.sqrt(np.maximum(square, 0)))
SHARE: ScoreScale = (np.negative, lambda negated: np.clip(0 - negated, 0, 1))
LOSS: ScoreScale = (np.positive, lambda lost: np.maximum(lost, 0))


def compared(statistics: Floats, scale: ScoreScale, replicates: Integers) -> dict[str, Floats]:
    """The columns of one score, from one statistic a method. One that is NaN has no place."""
    (forth, back), known = scale, ~np.isnan(statistics[:, 0])
    scaled, columns = forth(statistics[known]), np.full((5, len(statistics)), np.nan)
    # A fixed design has one replicate and no noise, so in a pair the other's count decides.
    counts = np.where(replicates > 1, replicates, replicates.max())[known]
    with np.errstate(over="ignore"):
        ends = np.sort([back(end) for end in interval(scaled, counts)], axis=0)
    ends = ends if replicates.max() > 1 else np.nan * ends
    columns[:, known] = back(scaled[:, 0]), *ends, *places(scaled, counts)
    return dict(zip(("value", "low", "high", "best_place", "worst_place"), columns, strict=True))
