"""The gate's tests: whether bias or spread has grown, both significantly and by enough to matter.

Replicates are independent, and nothing else is assumed to be. So each test reads one number a replicate,
and Bonferroni's correction joins the tests.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtr

from sabench.gate.replicates import ReplicateSummary
from sabench.scoring.errors import root_mean_square
from sabench.support.types import Floats

FALSE_ALARMS = 0.005
"""For a whole check. Half of the 1% that is promised, because t tests are approximate."""
SHARE_OF_ERROR = 0.2
"""A growth of bias matters from this share of the old error, within the next two bounds."""
NEVER_MATTERS = 1e-4
ALWAYS_MATTERS = 0.01
SPREAD_RATIO = 1.25
MORE_MISSES = 0.05
"""Intervals may miss this much more often, so that too cautious ones can be narrowed to 95%."""
FEWEST_FOR_SPREAD = 5
"""With fewer replicates, their distances from their own median are far from independent."""
ABSURD_UNITS, ABSURD_SPREADS = 2.0, 50.0


class Growth(NamedTuple):
    what: str
    old: float
    new: float
    size: float
    """In units of the least that matters."""


def tolerance(old: ReplicateSummary, unit: float) -> float:
    """The least change of a mean that matters. The radius stands for the spread, as outliers move it less."""
    error = math.hypot(root_mean_square(np.nan_to_num(old.errors.bias)), old.radius**2)
    return max(min(SHARE_OF_ERROR * error, ALWAYS_MATTERS * unit), _floor(unit))


def own_tolerances(old: ReplicateSummary, unit: float) -> Floats:
    """The least change that matters for each input, on the scale of its own error and size.

    Screening lives on the small inputs, whose errors are far below those of the whole result.
    """
    errors = np.hypot(np.nan_to_num(old.errors.bias), old.spread)
    sizes = np.abs(np.where(np.isfinite(old.reference), old.reference, old.mean))
    return np.clip(SHARE_OF_ERROR * np.maximum(errors, sizes), _floor(unit), tolerance(old, unit))


def bias_growth(
    old: ReplicateSummary, new: ReplicateSummary, level: float, least: float | None, each: Floats
) -> Growth | None:
    """The growth of bias in any one input, or in all together, by Welch's test.

    It matters from `each` for one input, and from `least` for all, which None leaves untested. Without a
    reference, any shift counts as growth.
    """
    shift = new.mean - old.mean
    known = np.isfinite(old.reference)
    growth = np.where(known, np.abs(new.errors.bias) - np.abs(old.errors.bias), np.abs(shift))
    # A bias may grow on either side of zero, so both tails count.
    chance = 2 * welch_test(growth, old.spread, new.spread, old.ok, new.ok)
    clear = (growth > each) & (chance < level / 2 / len(growth))
    if clear.any():
        i = int(np.argmax(np.where(clear, growth / each, 0)))
        what, before, after = (
            ("bias", old.errors.bias, new.errors.bias) if known[i] else ("estimate", old.mean, new.mean)
        )
        what += f" of {old.factors[i]}" if old.factors[i] else ""
        return Growth(what, float(before[i]), float(after[i]), float(growth[i] / each[i]))
    if least and known.all():
        low, high = root_mean_square(old.errors.bias), root_mean_square(new.errors.bias)
        chance = 2 * welch_test(abs(shift.mean()), old.joint_spread, new.joint_spread, old.ok, new.ok)
        if high - low > least and chance < level / 2:
            return Growth("pooled bias", low, high, (high - low) / least)
    return None


def spread_growth(old: ReplicateSummary, new: ReplicateSummary, level: float, unit: float) -> Growth | None:
    """Brown and Forsythe's test, on the distance of all inputs' estimates from their medians."""
    if any(1 < one.ok < FEWEST_FOR_SPREAD for one in (old, new)):
        return None
    growth, least = new.radius**2 - old.radius**2, max((SPREAD_RATIO - 1) * old.radius**2, _floor(unit))
    if growth <= least:
        return None
    if welch_test(new.radius - old.radius, old.radius_spread, new.radius_spread, old.ok, new.ok) >= level:
        return None
    return Growth("spread", root_mean_square(old.spread), root_mean_square(new.spread), growth / least)


def interval_growth(old: ReplicateSummary, new: ReplicateSummary, level: float) -> Growth | None:
    """Whether intervals miss the true value more often, or are wider. Each summary holds that pair."""
    _, width = old.mean
    least = np.array([MORE_MISSES, max((SPREAD_RATIO - 1) * width, NEVER_MATTERS)])
    growth = bias_growth(old, new, level, None, least)
    return growth._replace(what=growth.what.removeprefix("bias of ")) if growth else None


def absurd_estimate(
    old: ReplicateSummary, new: ReplicateSummary, spread: float, unit: float
) -> Growth | None:
    """A single estimate far outside all that the baseline makes plausible. No t test can see one.

    `spread` and `unit` are the baseline's. The limit grows with the square of a large spread, which is the
    mark of a heavy tail, and with how few replicates the baseline had to show that tail.
    """
    if new.extremes is None or not unit:
        return None
    few = max(1, max(25, new.ok) / old.ok)
    limit = unit * max(ABSURD_UNITS * few, (ABSURD_SPREADS * few * spread / unit) ** 2)
    distances = np.abs(new.extremes - old.mean)
    end, i = np.unravel_index(distances.argmax(), distances.shape)
    if distances[end, i] <= limit:
        return None
    what = "one estimate" + f" of {old.factors[i]}" * bool(old.factors[i])
    return Growth(what, float(old.mean[i]), float(new.extremes[end, i]), float(distances[end, i] / limit))


def far_larger(old: ReplicateSummary, new: ReplicateSummary, unit: float) -> bool:
    """Whether the RMSE has tripled. A few wild estimates do that, and no test tells them from chance."""
    return new.errors.pooled_rmse > 3 * old.errors.pooled_rmse + _floor(unit)


def _floor(unit: float) -> float:
    return max(NEVER_MATTERS * unit, 1e-300)


def welch_test(
    gap: Floats | float, old_spread: Floats | float, new_spread: Floats | float, m: int, n: int
) -> Any:
    """The chance of so large a gap between the means of m and n values, by Welch's t test.

    A single value is deterministic, so it adds no noise.
    """
    old, new = np.square(old_spread), np.square(new_spread)
    variance = old / m + new / n
    with np.errstate(divide="ignore", invalid="ignore"):
        share = old / m / variance
        freedom = 1 / (share**2 / max(m - 1, 1) + (1 - share) ** 2 / max(n - 1, 1))
        if m > 1 and n > 1:
            # The smaller sample may have missed a heavy tail that the larger one shows.
            pooled = ((m - 1) * old + (n - 1) * new) / (m + n - 2)
            variance = np.maximum(variance, pooled * (1 / m + 1 / n))
        return np.where(variance > 0, stdtr(freedom, -gap / np.sqrt(variance)), np.where(gap > 0, 0.0, 1.0))
