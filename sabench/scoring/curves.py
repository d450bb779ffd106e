"""How close each method came on each case, size by size, as statistics that carry their uncertainty."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from sabench.scoring.bootstrap import Statistic, exactly, resampling
from sabench.scoring.errors import Errors
from sabench.study.cell import SKIPPED
from sabench.support.types import Floats, Integers

DISTINCT = 0.01
"""True indices within this, or within two standard errors of each other, may come in either order."""
_PAIRS_AT_ONCE = 1_000_000


class Point(NamedTuple):
    """One method on one problem at one size. The defaults are the worst scores: those of no answer."""

    runs: float
    skipped: bool = False
    rmse: Statistic = exactly(np.inf)
    squared_bias: Statistic = exactly(np.inf)
    ranking: Statistic = exactly(0.0)
    seconds: Statistic = exactly(np.inf)

    @property
    def answered(self) -> bool:
        return bool(np.isfinite(self.rmse[0]))


@dataclass(frozen=True)
class ScoredOutput:
    """One index of one output of a case, over all its inputs and times."""

    case: str
    output: str
    reference_error: float
    has_ranking: bool
    curves: dict[str, list[Point]]
    """By method, in the order of the sizes."""

    def within(self, method: str, budget: float) -> Point:
        """The largest size that the method attempted in so many model runs."""
        fitting = [
            point for point in self.curves.get(method, []) if point.runs <= budget and not point.skipped
        ]
        return fitting[-1] if fitting else Point(np.nan)

    def runs_to(self, method: str, target: float) -> Statistic:
        """Where the RMSE first falls to the target, on log-log lines between sizes. Else infinite."""
        needed, before = exactly(np.inf), Point(np.nan)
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
        series = of_problem.groupby(["method", "n"]).indices
        curves: dict[str, list[Point]] = {}
        for method, n in sorted(series):
            at = series[method, n]
            _, first, row = np.unique(replicate[at], return_index=True, return_inverse=True)
            estimates = np.full((len(first), len(reference)), np.nan)
            estimates[row, quantity[at]] = estimate[at]
            cost = float(runs[at].max() or n)
            curves.setdefault(method, []).append(
                _point(cost, estimates, seconds[at][first], reference, pairs)
                # The replicates that are left would flatter a method that fails on the hard samples.
                if np.isfinite(estimates).all()
                else Point(cost, bool(skipped[at].all()))
            )
        error = float(np.sqrt((truth["reference_se"] ** 2).mean()))
        found.append(ScoredOutput(case, output, error, len(pairs[0]) > 0, curves))
    return found


@cache
def _weights(replicates: int) -> Floats:
    """A product with these gives the mean over the replicates, and over each resample of them."""
    return (
        np.array([np.bincount(drawn, minlength=replicates) for drawn in resampling(replicates)]) / replicates
    )


def _point(
    runs: float, estimates: Floats, seconds: Floats, reference: Floats, pairs: tuple[Integers, ...]
) -> Point:
    count, weights = len(estimates), _weights(len(estimates))
    errors = Errors.of(estimates, reference, lambda values: weights @ values)
    larger, smaller = pairs
    blocks = np.array_split(estimates, 1 + count * len(larger) // _PAIRS_AT_ONCE)
    in_order = np.concatenate([np.sign(block[:, larger] - block[:, smaller]).sum(axis=1) for block in blocks])
    agreement = in_order / max(1, len(larger))
    return Point(
        runs,
        False,
        errors.pooled_rmse,
        errors.pooled_squared_bias(count),
        weights @ (1 + agreement) / 2,
        weights @ seconds,
    )
