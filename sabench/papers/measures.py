"""Comparisons that several claims make."""

from collections.abc import Sequence

import numpy as np

from sabench.scoring.bootstrap import Estimates, Evidence, Statistic, geometric_mean, largest, smallest

Factors = str | Sequence[str] | None


def rmse(
    e: Evidence, method: str, sizes: Sequence[int], factors: Factors = None, index: str = "S1"
) -> Statistic:
    """The geometric mean over the sizes, so that each size counts alike in a ratio."""
    return geometric_mean(e(method, n, factors, index).rmse for n in sizes)


def rmse_ratio(
    e: Evidence, method: str, to: str, sizes: Sequence[int], factors: Factors = None, index: str = "S1"
) -> Statistic:
    return rmse(e, method, sizes, factors, index) / rmse(e, to, sizes, factors, index)


def spread_ratio(
    e: Evidence, method: str, to: str, sizes: Sequence[int], factors: Factors = None, index: str = "S1"
) -> Statistic:
    return geometric_mean(
        e(method, n, factors, index).pooled_spread / e(to, n, factors, index).pooled_spread for n in sizes
    )


def clearest_bias(
    e: Evidence, method: str, sizes: Sequence[int], factors: Factors = None, index: str = "S1"
) -> Statistic:
    """The largest bias of either sign, in standard errors."""
    return largest(abs(e(method, n, factors, index).t) for n in sizes)


def shrinkage(
    e: Evidence, method: str, start: int, end: int, factors: Factors = None, index: str = "S1"
) -> Statistic:
    """The RMSE at one size over that at a smaller one."""
    return e(method, end, factors, index).rmse / e(method, start, factors, index).rmse


def error_of_means(found: Estimates) -> Statistic:
    """The root mean square of the bias."""
    return np.sqrt(np.mean(found.bias**2, axis=1))


def lead_over_time(found: Estimates, leaders: Sequence[str]) -> Statistic:
    """The weakest of the leaders over the strongest other input, each averaged over time."""
    factors = found.quantities["factor"].to_numpy()
    means = {factor: found.mean[:, factors == factor].mean(axis=1) for factor in dict.fromkeys(factors)}
    return smallest([means.pop(factor) for factor in leaders]) / largest(means.values())
