"""Comparisons that several claims make."""

from collections.abc import Sequence

from sabench.scoring.bootstrap import Bootstrap, Replicates, Statistic, geometric_mean, largest, smallest
from sabench.scoring.errors import root_mean_square

Factors = str | Sequence[str] | None


def rmse(
    e: Bootstrap, method: str, sizes: Sequence[int], factors: Factors = None, index: str = "S1"
) -> Statistic:
    """The geometric mean over the sizes, so that each size counts alike in a ratio."""
    return geometric_mean(e(method, n, factors, index).rmse for n in sizes)


def rmse_ratio(
    e: Bootstrap, method: str, to: str, sizes: Sequence[int], factors: Factors = None, index: str = "S1"
) -> Statistic:
    return rmse(e, method, sizes, factors, index) / rmse(e, to, sizes, factors, index)


def spread_ratio(
    e: Bootstrap, method: str, to: str, sizes: Sequence[int], factors: Factors = None, index: str = "S1"
) -> Statistic:
    return geometric_mean(
        e(method, n, factors, index).pooled_spread / e(to, n, factors, index).pooled_spread for n in sizes
    )


def clearest_bias(
    e: Bootstrap, method: str, sizes: Sequence[int], factors: Factors = None, index: str = "S1"
) -> Statistic:
    """The largest bias of either sign, in standard errors."""
    return largest(abs(e(method, n, factors, index).t) for n in sizes)


def shrinkage(
    e: Bootstrap, method: str, start: int, end: int, factors: Factors = None, index: str = "S1"
) -> Statistic:
    """The RMSE at one size over that at a smaller one."""
    return e(method, end, factors, index).rmse / e(method, start, factors, index).rmse


def error_of_means(found: Replicates) -> Statistic:
    """The root mean square of the bias."""
    return root_mean_square(found.bias)


def lead_over_time(found: Replicates, leaders: Sequence[str]) -> Statistic:
    """The weakest of the leaders over the strongest other input, each averaged over time."""
    factors = found.quantities["factor"].to_numpy()
    means = {factor: found.mean[:, factors == factor].mean(axis=1) for factor in dict.fromkeys(factors)}
    return smallest([means.pop(factor) for factor in leaders]) / largest(means.values())
