"""How close each method came on each case, size by size, as statistics that carry their uncertainty."""

from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from sabench.scoring.bootstrap import Statistic, exactly, resampling
from sabench.scoring.errors import Errors, covers
from sabench.study.cell import SKIPPED
from sabench.support.errors import Finding
from sabench.support.types import Floats, Integers

DISTINCT = 0.01
"""True indices within this, or within two standard errors of each other, may come in either order."""
FIXABLE_SHARE = 0.02
"""Screening fixes the weakest inputs for as long as their estimated total effects sum to no more."""
_PAIRS_AT_ONCE = 1_000_000


_UNKNOWN = exactly(np.nan)
NOT_ASKED = "not asked"
"""The kind of the reason why a method has no answer where it was never run."""


class Point(NamedTuple):
    """One method on one problem at one size. Without an answer it has a reason, and no scores."""

    n: int
    runs: float
    reason: str = ""
    skipped: bool = False
    rmse: Statistic = _UNKNOWN
    squared_bias: Statistic = _UNKNOWN
    ranking: Statistic = _UNKNOWN
    seconds: Statistic = _UNKNOWN
    coverage: Statistic = _UNKNOWN
    width: Statistic = _UNKNOWN
    dropped: Statistic = _UNKNOWN
    """The share of the inputs that screening by these total effects would fix."""
    lost: Statistic = _UNKNOWN
    """The sum of their true total effects."""

    @property
    def answered(self) -> bool:
        return not self.reason


UNTRIED = Point(0, np.nan, Finding("not asked", NOT_ASKED))


@dataclass(frozen=True)
class ScoredOutput:
    """One index of one output of a case, over all its inputs and times."""

    case: str
    output: str
    reference_error: float
    inputs: int
    has_ranking: bool
    curves: dict[str, list[Point]]
    """By method, in the order of the sizes."""
    _needed: dict[tuple[str, float], Statistic] = field(default_factory=dict)

    def within(self, method: str, budget: float) -> Point:
        """The largest size that the method attempted in so many model runs."""
        if not (curve := self.curves.get(method)):
            return UNTRIED
        fitting = [point for point in curve if point.runs <= budget]
        attempted = [point for point in fitting if not point.skipped]
        untried = Point(0, np.nan, Finding(f"not asked within {budget:,} runs", NOT_ASKED))
        return (attempted or fitting or [untried])[-1]

    def met_at_once(self, method: str, target: float) -> bool:
        """Whether its smallest size with an answer meets the target, so that fewer runs may do too."""
        answered = [point for point in self.curves.get(method, []) if point.answered]
        return bool(answered and answered[0].rmse[0] <= target)

    def runs_to(self, method: str, target: float) -> Statistic:
        """Where the RMSE first falls to the target, on log-log lines between sizes. Else infinite.

        It is NaN for a method that never answered.
        """
        if (method, target) not in self._needed:  # Every board asks again.
            self._needed[method, target] = self._interpolated(method, target)
        return self._needed[method, target]

    def _interpolated(self, method: str, target: float) -> Statistic:
        answered = any(point.answered for point in self.curves.get(method, []))
        needed, before = exactly(np.inf if answered else np.nan), UNTRIED
        for point in self.curves.get(method, []):
            if point.answered and point.rmse.min() <= target:
                runs = exactly(point.runs)
                if before.answered:
                    with np.errstate(all="ignore"):
                        back = np.log(target / point.rmse) / np.log(before.rmse / point.rmse)
                    runs *= (before.runs / point.runs) ** np.nan_to_num(back).clip(0, 1)
                needed = np.where(np.isinf(needed) & (point.rmse <= target), runs, needed)
            before = point
        return needed


def problems(rows: pd.DataFrame) -> list[ScoredOutput]:
    """The scored outputs, from the rows of one index that have references."""
    found = []
    for (case, output), of_problem in rows.groupby(["case", "output"], sort=False):
        quantity = of_problem.groupby(["time", "factor"], dropna=False, sort=False).ngroup().to_numpy()
        truth = of_problem.iloc[np.unique(quantity, return_index=True)[1]]
        reference, time = truth["reference"].to_numpy(), truth["time"].fillna(0).to_numpy()
        noise = truth["reference_se"].fillna(0).to_numpy()
        apart = np.maximum(DISTINCT, 2 * np.hypot(noise[:, None], noise))
        pairs = np.nonzero((reference[:, None] - reference > apart) & (time[:, None] == time))
        replicate, estimate, runs, seconds = (
            of_problem[column].to_numpy() for column in ("replicate", "estimate", "evaluations", "seconds")
        )
        skipped = (of_problem["status"] == SKIPPED).to_numpy()
        low, high = of_problem.reindex(columns=["low", "high"]).to_numpy(float).T
        series = of_problem.groupby(["method", "n"]).indices
        screens = (truth["index"] == "ST").all() and truth["time"].nunique() <= 1
        curves: dict[str, list[Point]] = {}
        for method, n in sorted(series):
            at = series[method, n]
            _, first, row = np.unique(replicate[at], return_index=True, return_inverse=True)
            estimates = np.full((3, len(first), len(reference)), np.nan)
            estimates[:, row, quantity[at]] = estimate[at], low[at], high[at]
            point = Point(n, float(runs[at].max() or n))
            if np.isfinite(estimates[0]).all():
                point = _scored(point, estimates[0], seconds[at][first], reference, pairs)
                point = _with_intervals(point, estimates[1:], reference, noise)
                point = _screened(point, estimates[0], reference) if screens else point
            else:  # The replicates that are left would flatter a method that fails on the hard samples.
                point = point._replace(reason=_reason(of_problem.iloc[at]), skipped=bool(skipped[at].all()))
            curves.setdefault(method, []).append(point)
        error = float(np.sqrt((truth["reference_se"] ** 2).mean()))
        found.append(ScoredOutput(case, output, error, truth["factor"].nunique(), len(pairs[0]) > 0, curves))
    return found


@cache
def _weights(replicates: int) -> Floats:
    """A product with these gives the mean over the replicates, and over each resample of them."""
    return (
        np.array([np.bincount(drawn, minlength=replicates) for drawn in resampling(replicates)]) / replicates
    )


def _scored(
    point: Point, estimates: Floats, seconds: Floats, reference: Floats, pairs: tuple[Integers, ...]
) -> Point:
    count, weights = len(estimates), _weights(len(estimates))
    errors = Errors.of(estimates, reference, lambda values: weights @ values)
    larger, smaller = pairs
    blocks = np.array_split(estimates, 1 + count * len(larger) // _PAIRS_AT_ONCE)
    in_order = np.concatenate([np.sign(block[:, larger] - block[:, smaller]).sum(axis=1) for block in blocks])
    agreement = in_order / max(1, len(larger))
    return point._replace(
        rmse=errors.pooled_rmse,
        squared_bias=errors.pooled_squared_bias(count),
        ranking=weights @ (1 + agreement) / 2,
        seconds=weights @ seconds,
    )


def _with_intervals(point: Point, ends: Floats, reference: Floats, noise: Floats) -> Point:
    if np.isnan(ends).any():
        return point
    (low, high), weights = ends, _weights(ends.shape[1])
    covered = covers(low, high, reference, noise)
    return point._replace(coverage=weights @ covered.mean(axis=1), width=weights @ (high - low).mean(axis=1))


def _screened(point: Point, estimates: Floats, reference: Floats) -> Point:
    """An estimate below zero counts by its size, or noise would make room for strong inputs."""
    order, weights = np.argsort(np.abs(estimates), axis=1, kind="stable"), _weights(len(estimates))
    fixed = np.cumsum(np.take_along_axis(np.abs(estimates), order, axis=1), axis=1) <= FIXABLE_SHARE
    return point._replace(
        dropped=weights @ fixed.mean(axis=1), lost=weights @ (reference[order] * fixed).sum(axis=1)
    )


def _reason(rows: pd.DataFrame) -> str:
    messages = rows.reindex(columns=["message"])["message"][rows["estimate"].isna()].dropna()
    return next((message for message in messages if message), "some estimates are missing")
