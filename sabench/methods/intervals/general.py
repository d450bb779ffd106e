"""Confidence intervals, each by a procedure that is valid for its design. `docs/intervals.md` explains them.

None resamples with replacement: a repeated point fits itself, which biases estimators on bins or ranks.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from sabench.methods.core.indices import SHARES
from sabench.methods.core.method import Method
from sabench.methods.core.ranks import (
    GivenData,
    RankedInput,
    RankedSample,
    rule_of_thumb,
    run_lengths,
    without_bias,
)
from sabench.methods.core.runs import Fitted, Runs, Unavailable
from sabench.support.types import Floats, Integers

Bounds = dict[str, Floats]
"""For each index an array (2, groups, outputs): the low ends, then the high ones."""

_JACKKNIFE_GROUPS = 20
_FINER = 3


def student_quantile(confidence: float, freedom: Floats | float) -> Floats:
    from scipy.special import stdtrit

    return stdtrit(freedom, (1 + confidence) / 2)


def over_repeats(fits: Sequence[Fitted], confidence: float) -> Bounds:
    """Student's interval for the mean of independent estimates."""
    bounds = {}
    for index in available(fits):
        values = np.array([fit.estimates[index] for fit in fits])
        half = student_quantile(confidence, len(fits) - 1) * values.std(axis=0, ddof=1) / np.sqrt(len(fits))
        bounds[index] = values.mean(axis=0) + np.array([-half, half])
    return bounds


def within_sample(method: Method, runs: Runs, fitted: Fitted, confidence: float) -> Bounds:
    bounds = dict(method.bounds(runs, fitted, confidence))
    if "S1" in available([fitted]) and "S1" not in bounds and method.design.pairs_at_random:
        bounds["S1"] = first_order_bounds(runs.prepared(GivenData.prepare)[0], confidence)
    rest = [
        index
        for index in available([fitted])
        if index not in bounds and index not in method.without_intervals
    ]
    if (
        rest
        and not method.design.intervals_need_repeats
        and (units := method.design.unit_of_runs(runs.data()[0])) is not None
    ):
        bounds |= _jackknife(method, runs, fitted, rest, units, confidence)
    return bounds


def available(fits: Sequence[Fitted]) -> list[str]:
    return [
        index
        for index in fits[0].estimates
        if not any(isinstance(fit.estimates[index], Unavailable) for fit in fits)
    ]


def around(estimates: Mapping[str, Floats], bounds: Bounds) -> Bounds:
    """A true share lies in [0, 1], so its interval does too, except that it always reaches the estimate."""
    finished = {}
    for index, ends in bounds.items():
        low, high = np.clip(ends, 0, 1) if index in SHARES else ends
        finished[index] = np.array([np.minimum(low, estimates[index]), np.maximum(high, estimates[index])])
    return finished


def first_order_bounds(sample: RankedSample, confidence: float) -> Floats:
    """For the true S1, whatever estimated it: from unbiased correlation ratios and their influence functions.

    Bins miss some variance, so √n of them err low. That suits the low end; the high end also uses finer ones.
    """
    coarse = rule_of_thumb(sample.n)
    fine = max(coarse, min(_FINER * coarse, sample.n // 3))
    bounds = np.empty((2, sample.k, sample.y.shape[1]))
    squares = sample.sum_of_squares / sample.n
    with np.errstate(divide="ignore", invalid="ignore"):
        for i, (ranked, y) in enumerate(sample.by_input()):
            (low, high), (lower, higher) = (
                _ratio_bounds(ranked, y, squares, bins, confidence) for bins in (coarse, fine)
            )
            # A bin across a jump misses a part that falls as 1 / bins, so the fine ones still miss some.
            gain = np.maximum(lower + higher - low - high, 0) / 2
            bounds[:, i] = low, np.maximum(high, higher + gain / (_FINER - 1))
    return bounds


def _ratio_bounds(
    ranked: RankedInput, y: Floats, variance: Floats, bins: int, confidence: float
) -> tuple[Floats, Floats]:
    n, starts = len(y), ranked.bin_starts(bins, "count")
    counts = run_lengths(starts, n)
    means = np.add.reduceat(y, starts, axis=0) / counts[:, None]
    share = counts @ means**2 / (n * variance)
    # Each run's part in the error of the share. The noise in the bin means makes it err on the large side,
    # by enough to cover the second-order term that dominates at an index of zero.
    fitted = np.repeat(means, counts, axis=0)
    influence = fitted * (2 * y - fitted) - share * y * y
    influence *= influence
    second, fourth = influence.sum(axis=0), np.einsum("ij,ij->j", influence, influence)
    # Satterthwaite: a variance that rests on a few runs has few degrees of freedom.
    freedom = np.clip(np.nan_to_num(2 / (fourth / second**2 - 1 / n), nan=n), 2, n)
    half = student_quantile(confidence, freedom) * np.sqrt(second) / ((n - len(starts)) * variance)
    unbiased = without_bias(share, len(starts) - 1, n)
    return unbiased - half, unbiased + half


def _jackknife(
    method: Method, runs: Runs, fitted: Fitted, indices: list[str], units: Integers, confidence: float
) -> Bounds:
    """Leave out one random group of independent units at a time. This also measures a bias of order 1 / n."""
    sample, outputs = runs.data()
    group_of_run = jackknife_groups(sample.x, outputs.original[:, 0], units)
    groups, fits = int(group_of_run.max()) + 1, []
    for group in range(groups):
        kept = group_of_run != group
        if kept.sum() < method.smallest_sample(sample.x.shape[1]) or groups < 3:
            return {}
        part = (
            replace(sample, x=np.asfortranarray(sample.x[kept])),
            outputs.standardise(outputs.original[kept], int(kept.sum())),
        )
        fits.append(method.fit(Runs(runs.names, runs.stream, part)))
    return {
        index: jackknife_bounds(
            np.asarray(fitted.estimates[index]), np.array([fit.estimates[index] for fit in fits]), confidence
        )
        for index in set(indices) & set(available(fits))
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
    """From the estimates without each group. It reaches around the estimate with and without its bias."""
    groups = len(left_out)
    corrected = groups * estimate - (groups - 1) * left_out.mean(axis=0)
    half = student_quantile(confidence, groups - 1) * np.sqrt(groups - 1) * left_out.std(axis=0)
    return np.array([np.minimum(estimate, corrected) - half, np.maximum(estimate, corrected) + half])
