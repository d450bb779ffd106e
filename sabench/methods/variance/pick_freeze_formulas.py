"""The pick-freeze formulas. Each gives (subsets, outputs).

f_A and f_B are the outputs on two independent samples, f_AB those on A with a subset of the inputs from B,
and V is the variance. The outputs are centred, so an offset changes nothing. A formula takes its averages
with the `mean` that it is given, so the same lines also give the estimates without each row.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sabench.methods.core.outputs import centred
from sabench.methods.intervals.leave_one_out import Mean
from sabench.support.types import Floats


class PairedRuns(NamedTuple):
    base: Floats
    """(rows, outputs)"""
    other: Floats
    """(rows, outputs), independent of `base`"""
    hybrid: Floats
    """(subsets, rows, outputs), with the frozen inputs of `base`"""


class PickFreezeRuns(NamedTuple):
    """The outputs by family. On independent inputs `frozen` is (B, A, AB) and `redrawn` is (A, B, AB)."""

    frozen: PairedRuns
    redrawn: PairedRuns
    f_ba: Floats
    """BA: B with the subset from A"""
    f_bc: Floats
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


def _pearson(pairs: PairedRuns, mean: Mean) -> Floats:
    base, hybrid = centred(pairs.base), centred(pairs.hybrid)
    return mean(base, hybrid) / np.sqrt(mean(base, base) * mean(hybrid, hybrid))


def _pooled_correlation(pairs: PairedRuns, mean: Mean) -> Floats:
    """With one mean and one variance for both sides (Janon et al. 2014)."""
    base, hybrid = pairs.base - pairs.base[0], pairs.hybrid - pairs.base[0]  # Exact zeros, if constant.
    centre = (base.mean(axis=-2, keepdims=True) + hybrid.mean(axis=-2, keepdims=True)) / 2
    base, hybrid = base - centre, hybrid - centre
    return 2 * mean(base, hybrid) / (mean(base, base) + mean(hybrid, hybrid))


def correlation_first(runs: PickFreezeRuns, mean: Mean) -> Floats:
    """First-order indices as printed by Plischke et al. (2009, section 4.4.1): ρ(f_B, f_AB)."""
    return _pearson(runs.frozen, mean)


def correlation_total(runs: PickFreezeRuns, mean: Mean) -> Floats:
    """Total effects as printed there: 1 - ρ(f_A, f_AB)."""
    return 1 - _pearson(runs.redrawn, mean)


def janon_first(runs: PickFreezeRuns, mean: Mean) -> Floats:
    """First-order indices by Janon et al. (2014): ρ(f_B, f_AB), with one mean and variance for both."""
    return _pooled_correlation(runs.frozen, mean)


def janon_total(runs: PickFreezeRuns, mean: Mean) -> Floats:
    """Total effects by Janon et al. (2014): 1 - the same correlation of f_A and f_AB."""
    return 1 - _pooled_correlation(runs.redrawn, mean)


def sobol_1993_first(runs: PickFreezeRuns, mean: Mean) -> Floats:
    """First-order indices by Sobol' (1993): (mean f_B f_AB - (mean f_B)²) / Var f_B."""
    b, _, ab = runs.frozen
    return (mean(b, ab) - b.mean(axis=0) ** 2) / _variance_of(b, mean)


def sobol_homma_total(runs: PickFreezeRuns, mean: Mean) -> Floats:
    """Total effects by Homma and Saltelli (1996): mean f_A (f_A - f_AB) / Var f_A.

    The manual of gsa-module prints this without its minus sign.
    """
    a, _, ab = runs.redrawn
    return mean(a, a - ab) / _variance_of(a, mean)


def saltelli_2002_first(runs: PickFreezeRuns, mean: Mean) -> Floats:
    """First-order indices by Saltelli (2002): mean f_B (f_AB - f_A) / Var f_A."""
    b, a, ab = runs.frozen
    return mean(b, ab - a) / _variance_of(a, mean)


def sobol_2007_first(runs: PickFreezeRuns, mean: Mean) -> Floats:
    """First-order indices by Sobol' et al. (2007): mean f_B (f_AB - f_A) / V. Precise for small ones."""
    b, a, ab = runs.frozen
    return mean(b, ab - a) / _variance(runs, mean)


def sobol_2007_total(runs: PickFreezeRuns, mean: Mean) -> Floats:
    """Total effects by Sobol' et al. (2007): mean f_A (f_A - f_AB) / V."""
    a, _, ab = runs.redrawn
    return mean(a, a - ab) / _variance(runs, mean)


def jansen_first(runs: PickFreezeRuns, mean: Mean) -> Floats:
    """First-order indices by Jansen (1999): 1 - mean (f_B - f_AB)² / 2V."""
    b, _, ab = runs.frozen
    return 1 - _square(b - ab, mean) / (2 * _variance(runs, mean))


def jansen_total(runs: PickFreezeRuns, mean: Mean) -> Floats:
    """Total effects by Jansen (1999): mean (f_A - f_AB)² / 2V. Never negative."""
    a, _, ab = runs.redrawn
    return _square(a - ab, mean) / (2 * _variance(runs, mean))


def _four_variances(runs: PickFreezeRuns, mean: Mean) -> Floats:
    """4V, as mean (f_A - f_B)² + mean (f_AB - f_BA)²."""
    b, a, ab = runs.frozen
    return _square(a - b, mean) + _square(ab - runs.f_ba, mean)


def azzini_first(runs: PickFreezeRuns, mean: Mean) -> Floats:
    """First-order indices by Azzini and Rosati (2021): 2 mean (f_AB - f_A)(f_B - f_BA) / 4V."""
    b, a, ab = runs.frozen
    return 2 * mean(ab - a, b - runs.f_ba) / _four_variances(runs, mean)


def azzini_total(runs: PickFreezeRuns, mean: Mean) -> Floats:
    """Total effects by Azzini and Rosati (2021): (mean (f_AB - f_A)² + mean (f_B - f_BA)²) / 4V."""
    b, a, ab = runs.frozen
    return (_square(ab - a, mean) + _square(b - runs.f_ba, mean)) / _four_variances(runs, mean)


def owen_first(runs: PickFreezeRuns, mean: Mean) -> Floats:
    """First-order indices by Owen (2013): mean (f_AB - f_A)(f_B - f_BC) / V."""
    b, a, ab = runs.frozen
    return mean(ab - a, b - runs.f_bc) / _variance(runs, mean)


def second_order(runs: PickFreezeRuns, mean: Mean, i: int, k: int) -> Floats:
    """S2 of input i with each later one, of k.

    AB_i and BA_j share just i and j (Saltelli 2002), so mean((f_ABi - f_A)(f_BAj - f_B)) is their closed
    variance less both first-order ones. Exchanging i and j gives a second estimate.
    """
    b, a, ab = runs.frozen
    ba, later = runs.f_ba, slice(i + 1, k)
    return (mean(ab[i] - a, ba[later] - b) + mean(ab[later] - a, ba[i] - b)) / (2 * _variance(runs, mean))
