"""Comparisons that several claims make."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sabench.scoring.bootstrap import (
    Bootstrap,
    Measure,
    Replicates,
    Statistic,
    geometric_mean,
    largest,
    smallest,
)
from sabench.scoring.claims import ALIKE, CONVERGING, Check
from sabench.scoring.errors import root_mean_square

Factors = str | Sequence[str] | None
_VISIBLE = "as a multiple of the least that shows in a box plot,"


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
    """The largest `visible_bias` of either sign, at any of the sizes."""
    return largest(abs(e(method, n, factors, index).visible_bias) for n in sizes)


def excess(
    e: Bootstrap, method: str, sizes: Sequence[int], factors: Factors = None, sign: int = 1
) -> Statistic:
    """The same upwards, or with the sign -1 downwards, for the input that shows it least."""
    return smallest([np.max([sign * e(method, n, factors).visible_bias for n in sizes], axis=0)])


def biased(what: str, measure: Measure) -> Check:
    return Check(f"{what}, {_VISIBLE}", measure, at_least=1)


def unbiased(what: str, measure: Measure) -> Check:
    """Eyes differ, so a bias that only just shows does not count against a paper."""
    return Check(f"{what}, {_VISIBLE}", measure, at_most=ALIKE)


def shrinkage(
    e: Bootstrap, method: str, factors: Factors = None, index: str = "S1", n: int = 10_000
) -> Statistic:
    """The RMSE at the largest size n over that at a tenth of it."""
    return e(method, n, factors, index).rmse / e(method, n // 10, factors, index).rmse


def converges(what: str, measure: Measure, n: int = 10_000) -> Check:
    return Check(f"{what} at n = {n:,}, as a share of that at {n // 10:,},", measure, at_most=CONVERGING)


def stalls(what: str, measure: Measure) -> Check:
    return replace(converges(what, measure), at_least=CONVERGING, at_most=math.inf)


def error_of_means(found: Replicates) -> Statistic:
    """The root mean square of the bias."""
    return root_mean_square(found.bias)


def lead_over_time(found: Replicates, leaders: Sequence[str]) -> Statistic:
    """The weakest of the leaders over the strongest other input, each averaged over time."""
    factors = found.quantities["factor"].to_numpy()
    means = {factor: found.mean[:, factors == factor].mean(axis=1) for factor in dict.fromkeys(factors)}
    return smallest([means.pop(factor) for factor in leaders]) / largest(means.values())
