"""The formulas that compare runs with some inputs frozen. `docs/sobol.md` lists them.

Each gives (subsets, outputs). The outputs are centred, so an offset changes nothing. A formula takes its
averages with the `mean` that it is given, so the same lines also give the estimates without each row.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sabench.methods.core.outputs import centred
from sabench.methods.intervals.leave_one_out import Mean
from sabench.support.types import Floats


class Pairs(NamedTuple):
    base: Floats
    """(rows, outputs)"""
    other: Floats
    """(rows, outputs), independent of `base`"""
    hybrid: Floats
    """(subsets, rows, outputs), with the frozen inputs of `base`"""


class PickFreezeRuns(NamedTuple):
    """On independent inputs, `frozen` is (B, A, AB) and `redrawn` is (A, B, AB). A family may be empty."""

    frozen: Pairs
    redrawn: Pairs
    mirrored: Floats
    """BA: B with the subset from A"""
    renewed: Floats
    """BC: B with the subset from a third sample"""


Formula = Callable[[PickFreezeRuns, Mean], Floats]


def _variance(runs: PickFreezeRuns, mean: Mean) -> Floats:
    """Hybrids repeat values of A and B, so only those two count."""
    b, a, _ = runs.frozen
    return (mean(a, a) + mean(b, b)) / 2


def _variance_of(y: Floats, mean: Mean) -> Floats:
    y = centred(y)
    return mean(y, y)


def _square(difference: Floats, mean: Mean) -> Floats:
    return mean(difference, difference)


def _pearson(pairs: Pairs, mean: Mean) -> Floats:
    base, hybrid = centred(pairs.base), centred(pairs.hybrid)
    return mean(base, hybrid) / np.sqrt(mean(base, base) * mean(hybrid, hybrid))


def _pooled_correlation(pairs: Pairs, mean: Mean) -> Floats:
    """With one mean and one variance for both sides (Janon et al. 2014)."""
    base, hybrid = pairs.base - pairs.base[0], pairs.hybrid - pairs.base[0]  # Exact zeros, if constant.
    centre = (base.mean(axis=-2, keepdims=True) + hybrid.mean(axis=-2, keepdims=True)) / 2
    base, hybrid = base - centre, hybrid - centre
    return 2 * mean(base, hybrid) / (mean(base, base) + mean(hybrid, hybrid))


def correlation_first(runs: PickFreezeRuns, mean: Mean) -> Floats:
    """The formula that Plischke et al. 2009 print in section 4.4.1."""
    return _pearson(runs.frozen, mean)


def correlation_total(runs: PickFreezeRuns, mean: Mean) -> Floats:
    return 1 - _pearson(runs.redrawn, mean)


def janon_first(runs: PickFreezeRuns, mean: Mean) -> Floats:
    return _pooled_correlation(runs.frozen, mean)


def janon_total(runs: PickFreezeRuns, mean: Mean) -> Floats:
    return 1 - _pooled_correlation(runs.redrawn, mean)


def sobol_1993_first(runs: PickFreezeRuns, mean: Mean) -> Floats:
    b, _, ab = runs.frozen
    return (mean(b, ab) - b.mean(axis=0) ** 2) / _variance_of(b, mean)


def sobol_homma_total(runs: PickFreezeRuns, mean: Mean) -> Floats:
    """The manual of gsa-module prints this without its minus sign."""
    a, _, ab = runs.redrawn
    return mean(a, a - ab) / _variance_of(a, mean)


def saltelli_2002_first(runs: PickFreezeRuns, mean: Mean) -> Floats:
    """mean(f_A f_B) stands in for the squared mean."""
    b, a, ab = runs.frozen
    return mean(b, ab - a) / _variance_of(a, mean)


def sobol_2007_first(runs: PickFreezeRuns, mean: Mean) -> Floats:
    """Where the frozen input has little effect the difference is small, and so is the error."""
    b, a, ab = runs.frozen
    return mean(b, ab - a) / _variance(runs, mean)


def sobol_2007_total(runs: PickFreezeRuns, mean: Mean) -> Floats:
    a, _, ab = runs.redrawn
    return mean(a, a - ab) / _variance(runs, mean)


def jansen_first(runs: PickFreezeRuns, mean: Mean) -> Floats:
    b, _, ab = runs.frozen
    return 1 - _square(b - ab, mean) / (2 * _variance(runs, mean))


def jansen_total(runs: PickFreezeRuns, mean: Mean) -> Floats:
    """Never negative."""
    a, _, ab = runs.redrawn
    return _square(a - ab, mean) / (2 * _variance(runs, mean))


def _four_variances(runs: PickFreezeRuns, mean: Mean) -> Floats:
    b, a, ab = runs.frozen
    return _square(a - b, mean) + _square(ab - runs.mirrored, mean)


def azzini_first(runs: PickFreezeRuns, mean: Mean) -> Floats:
    b, a, ab = runs.frozen
    return 2 * mean(ab - a, b - runs.mirrored) / _four_variances(runs, mean)


def azzini_total(runs: PickFreezeRuns, mean: Mean) -> Floats:
    b, a, ab = runs.frozen
    return (_square(ab - a, mean) + _square(b - runs.mirrored, mean)) / _four_variances(runs, mean)


def owen_first(runs: PickFreezeRuns, mean: Mean) -> Floats:
    b, a, ab = runs.frozen
    return mean(ab - a, b - runs.renewed) / _variance(runs, mean)


def second_order(runs: PickFreezeRuns, mean: Mean, i: int, k: int) -> Floats:
    """S2 of input i with each later one, of k.

    AB_i and BA_j share just i and j (Saltelli 2002), so mean((f_ABi - f_A)(f_BAj - f_B)) is their closed
    variance less both first-order ones. Exchanging i and j gives a second estimate.
    """
    b, a, ab = runs.frozen
    ba, later = runs.mirrored, slice(i + 1, k)
    return (mean(ab[i] - a, ba[later] - b) + mean(ab[later] - a, ba[i] - b)) / (2 * _variance(runs, mean))
