"""Confidence intervals, each by a procedure that is valid for its design. `docs/intervals.md` explains them.

None resamples with replacement: a repeated point fits itself, which biases estimators on bins or ranks.
"""

from collections.abc import Sequence

import numpy as np

from sabench.methods.core.method import Method, apply_method
from sabench.methods.core.outputs import Outputs
from sabench.methods.core.ranks import RankedInput, RankedSample, adjusted_r2, on_grid, sqrt_bins
from sabench.methods.core.runs import Bounds, Runs, Unavailable, Values
from sabench.sampling.sorting import run_lengths
from sabench.support.types import Floats, Integers

_JACKKNIFE_GROUPS = 20
_FINER = 3


def student_quantile(confidence: float, freedom: Floats | float) -> Floats:
    """The upper end of the central part of Student's distribution that has this probability."""
    from scipy.special import stdtrit

    return stdtrit(freedom, (1 + confidence) / 2)


def interval_bounds(
    method: Method, repeats: Sequence[Runs], found: Sequence[Values], confidence: float
) -> Bounds:
    """Intervals for the indices that can have one: over repeats, else the method's own, else general ones."""
    indices, runs = available(found), repeats[0]
    if len(found) > 1:
        return {
            index: student_bounds(np.array([one[index] for one in found]), confidence) for index in indices
        }
    independent = runs.sample.structure is None or on_grid(runs.sample)
    bounds = method.bounds(runs, found[0], confidence) if independent or method.bounds_any_rows else {}
    by_ratios = method.design.pairs_at_random and independent and not method.refits_for_bounds
    if "S1" in indices and "S1" not in bounds and by_ratios:
        bounds["S1"] = first_order_bounds(runs.ranked, confidence)
    rest = [index for index in indices if index not in bounds and method.all_indices()[index].interval]
    units = None if method.design.intervals_need_repeats else method.design.unit_of_runs(runs.sample)
    if rest and units is not None:
        bounds |= refitted_jackknife(
            method, runs, {index: found[0][index] for index in rest}, units, confidence
        )
    return bounds


def student_bounds(values: Floats, confidence: float) -> Floats:
    """For the mean of independent estimates, which lie along the first axis."""
    half = student_quantile(confidence, len(values) - 1) * values.std(axis=0, ddof=1) / np.sqrt(len(values))
    return values.mean(axis=0) + np.array([-half, half])


def available(found: Sequence[Values]) -> list[str]:
    return [index for index in found[0] if not any(isinstance(one[index], Unavailable) for one in found)]


def around(estimate: Floats, ends: Floats, limits: tuple[float, float]) -> Floats:
    """An interval cut to the `limits` of the true value, except that it always reaches the estimate."""
    low, high = np.clip(ends, *limits)
    return np.array([np.minimum(low, estimate), np.maximum(high, estimate)])


def first_order_bounds(sample: RankedSample, confidence: float) -> Floats:
    """An interval for the true S1, whatever estimated it: from correlation ratios and influence functions.

    Bins miss some variance, so √n of them err low. That suits the low end; the high end also uses finer ones.
    """
    coarse = sqrt_bins(sample.n)
    fine = max(coarse, min(_FINER * coarse, sample.n // 3))

    def bounds(ranked: RankedInput, y: Floats) -> Floats:
        squares = y * y
        (low, high), (lower, higher) = (
            _ratio_bounds(ranked, y, squares, bins, confidence) for bins in (coarse, fine)
        )
        # A bin across a jump misses a part that falls as 1 / bins, so the fine ones still miss some.
        gain = np.maximum(lower + higher - low - high, 0) / 2
        return np.array([low, np.maximum(high, higher + gain / (_FINER - 1))])

    with np.errstate(divide="ignore", invalid="ignore"):
        return sample.each_input(bounds)


def _ratio_bounds(
    ranked: RankedInput, y: Floats, squares: Floats, bins: int, confidence: float
) -> tuple[Floats, Floats]:
    n, starts = y.shape[-2], ranked.bin_starts(bins, "count")
    counts = run_lengths(starts, n)
    means, variance = np.add.reduceat(y, starts, axis=-2) / counts[:, None], np.ones(n) @ squares / n
    share = counts @ means**2 / (n * variance)
    # Each run's part in the error of the share, (1 - S) y² - (y - ȳ_bin)². Noise in the bin means makes it
    # err on the large side, by enough to cover the second-order term that dominates at an index of zero.
    influence = np.repeat(means, counts, axis=-2)
    influence -= y
    influence *= influence
    influence -= (1 - share)[..., None, :] * squares
    influence *= influence
    second, fourth = np.ones(n) @ influence, np.einsum("...ij,...ij->...j", influence, influence)
    # Satterthwaite: a variance that rests on a few runs has few degrees of freedom.
    freedom = np.clip(np.nan_to_num(2 / (fourth / second**2 - 1 / n), nan=n), 2, n)
    half = student_quantile(confidence, freedom) * np.sqrt(second) / ((n - len(starts)) * variance)
    unbiased = adjusted_r2(share, len(starts) - 1, n)
    return unbiased - half, unbiased + half


def refitted_jackknife(
    method: Method, runs: Runs, values: Values, units: Integers, confidence: float
) -> Bounds:
    """Leave out one random group of independent units at a time. This also measures a bias of order 1 / n."""
    y = runs.outputs.original
    group_of_run = jackknife_groups(runs.sample.x, y[:, 0], units)
    groups, found = int(group_of_run.max()) + 1, []
    for group in range(groups):
        kept = group_of_run != group
        if kept.sum() < method.smallest_sample(len(runs.names)) or groups < 3:
            return {}
        part = Runs(runs.names, runs.sample.subset(kept), Outputs.standardise(y[kept], int(kept.sum())))
        found.append(apply_method(method, part).values)
    return {
        index: jackknife_bounds(
            np.asarray(values[index]), np.array([one[index] for one in found]), confidence
        )
        for index in values.keys() & available(found)
    }


def jackknife_groups(x: Floats, y: Floats, units: Integers) -> Integers:
    """For each run, the group with which it is left out. Groups are made of whole units."""
    count = int(units.max()) + 1
    # Ordering the units by their values makes the groups independent of the order of the rows.
    first_run = np.unique(units, return_index=True)[1]
    canonical = np.lexsort([y[first_run], x[first_run].sum(axis=1)])
    group_of_unit = np.empty(count, dtype=np.intp)
    group_of_unit[canonical] = np.random.default_rng(count).permutation(count) % _JACKKNIFE_GROUPS
    return group_of_unit[units]


def jackknife_bounds(estimate: Floats, left_out: Floats, confidence: float) -> Floats:
    """The jackknife interval, from the estimates without each group. It spans the bias that they show."""
    groups = len(left_out)
    corrected = groups * estimate - (groups - 1) * left_out.mean(axis=0)
    half = student_quantile(confidence, groups - 1) * np.sqrt(groups - 1) * left_out.std(axis=0)
    return np.array([np.minimum(estimate, corrected) - half, np.maximum(estimate, corrected) + half])
