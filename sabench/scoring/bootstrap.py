"""Statistics of stored results that carry their own uncertainty.

Every statistic is an array whose first axis holds the value itself, followed by its values on resampled
replicates. Plain NumPy arithmetic on statistics therefore carries the uncertainty along. All selections are
resampled alike, so methods that shared their samples stay paired.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sabench.scoring.errors import Errors, root_mean_square
from sabench.scoring.lookup import Lookup
from sabench.study.cell import SKIPPED
from sabench.support.types import Floats, Integers, Mask

RESAMPLES = 200
SIGNIFICANT = 3.5
"""Standard errors of a mean, or standard deviations of one sample, beyond which a difference is no chance."""
LINE_WIDTH = 0.001
"""About the width of a line on the papers' axes."""

Statistic = NDArray[np.floating]
"""(1 + RESAMPLES, ...)"""


class MissingResultsError(Exception):
    """The results cannot test a claim. The message says what they lack."""


@cache
def resampling(replicates: int) -> Integers:
    """Positions of the replicates: first as they are, then drawn with replacement."""
    drawn = np.random.default_rng(replicates).integers(replicates, size=(RESAMPLES, replicates))
    return np.vstack([np.arange(replicates), drawn])


def exactly(value: float | Floats) -> Statistic:
    """A number without sampling error, such as a count."""
    return np.broadcast_to(value, (1 + RESAMPLES, *np.shape(value))).astype(float)


def _gathered(statistics: Iterable[Statistic]) -> Statistic:
    return np.hstack([statistic.reshape(1 + RESAMPLES, -1) for statistic in statistics])


def largest(statistics: Iterable[Statistic]) -> Statistic:
    return _gathered(statistics).max(axis=1)


def smallest(statistics: Iterable[Statistic]) -> Statistic:
    return _gathered(statistics).min(axis=1)


def average(statistics: Iterable[Statistic]) -> Statistic:
    return _gathered(statistics).mean(axis=1)


def geometric_mean(statistics: Iterable[Statistic]) -> Statistic:
    return np.exp(average(map(np.log, statistics)))


@dataclass(frozen=True)
class Replicates:
    """The replicates of one method at one size. A quantity is an input, or an input at a time."""

    replicates: Floats
    """(replicates, quantities)"""
    reference: Floats
    reference_se: Floats
    rows: pd.DataFrame
    positions: Integers
    """Of a row for each quantity."""

    @cached_property
    def values(self) -> Floats:
        """(1 + RESAMPLES, replicates, quantities)"""
        return self.replicates[resampling(len(self.replicates))]

    @property
    def quantities(self) -> pd.DataFrame:
        """The `factor` and `time` of each."""
        return self.rows[["factor", "time"]].take(self.positions)

    def only(self, kept: Mask) -> "Replicates":
        """The replicates of some of the quantities."""
        return Replicates(
            self.replicates[:, kept],
            self.reference[kept],
            self.reference_se[kept],
            self.rows,
            self.positions[kept],
        )

    @property
    def mean(self) -> Statistic:
        """The mean for each quantity. `bias`, `spread` and `t` have the same shape."""
        return self.values.mean(axis=1)

    @cached_property
    def _errors(self) -> Errors:
        return Errors.of(self.values, self.reference, lambda values: values.mean(axis=1))

    @property
    def bias(self) -> Statistic:
        return self._errors.bias

    @property
    def spread(self) -> Statistic:
        if self.values.shape[1] < 2:
            raise MissingResultsError("more than one replicate")
        return self.values.std(axis=1, ddof=1)

    @property
    def t(self) -> Statistic:
        """The bias in standard errors."""
        return self.bias / np.sqrt(self.spread[0] ** 2 / self.values.shape[1] + self.reference_se**2 + 1e-30)

    @property
    def visible_bias(self) -> Statistic:
        """The bias, in units of the least that is significant and that the eye sees in a box plot.

        It is seen if the median is further from the reference than half the height of the box.
        """
        low, high = np.quantile(self.replicates, [0.25, 0.75], axis=0)
        seen = (np.median(self.values, axis=1) - self.reference) / np.maximum((high - low) / 2, LINE_WIDTH)
        significant = self.t / SIGNIFICANT
        return np.where(abs(seen) < abs(significant), seen, significant)

    @property
    def lowest_likely(self) -> Statistic:
        """For each quantity, the lowest value that one sample can give without being an outlier."""
        return np.minimum(self.values.min(axis=1), self.mean - SIGNIFICANT * self.spread)

    @property
    def rmse(self) -> Statistic:
        """Over all quantities together, like the properties below."""
        return self._errors.pooled_rmse

    @property
    def pooled_spread(self) -> Statistic:
        return root_mean_square(self.spread)

    @property
    def largest_error(self) -> Statistic:
        return np.abs(self.values - self.reference).max(axis=(1, 2))

    @property
    def minimum(self) -> Statistic:
        return self.values.min(axis=(1, 2))


class Bootstrap:
    """Selections for one output of one case."""

    def __init__(self, results: Lookup, case: str, output: str = "y") -> None:
        self.results, self.case, self.output = results, case, output
        self._selected: dict[tuple[object, ...], Replicates] = {}

    def __call__(
        self, method: str, n: int, factors: str | Sequence[str] | None = None, index: str = "S1"
    ) -> Replicates:
        """For the inputs named, in that order, or for all."""
        wanted = (factors,) if isinstance(factors, str) else factors and tuple(factors)
        if (key := (method, n, wanted, index)) not in self._selected:
            self._selected[key] = self._select(method, n, wanted or None, index)
        return self._selected[key]

    def of(self, case: str | None = None, output: str | None = None) -> "Bootstrap":
        """Another case or output, for a claim that spans several."""
        return Bootstrap(self.results, case or self.case, output or self.output)

    def skipped(self, method: str, sizes: Sequence[int], index: str = "S1") -> Statistic:
        """At how many of the sizes the method did not run."""
        rows = self._rows(method, sizes, None, index)
        return exactly((rows["status"] == SKIPPED).groupby(rows["n"]).all().sum())

    def table(self, kind: str, of: str | None = None) -> pd.DataFrame:
        """A side table of this case, or a kept sample."""
        table = self.results.side_table(kind, of or self.case)
        self._require_all()
        return table

    def _rows(
        self, method: str, sizes: Sequence[int], factors: Sequence[str] | None, index: str
    ) -> pd.DataFrame:
        rows = self.results.rows(self.case, index, [method], output=self.output, factors=factors, sizes=sizes)
        self._require_all()
        return rows

    def _require_all(self) -> None:
        if missing := self.results.take_missing():
            raise MissingResultsError("; ".join(missing))

    def _select(self, method: str, n: int, factors: Sequence[str] | None, index: str) -> Replicates:
        rows = self._rows(method, [n], factors, index)
        estimate, replicate = rows["estimate"].to_numpy(), rows["replicate"].to_numpy()
        if np.isnan(estimate).any():
            raise MissingResultsError(f"some estimates of {method} on {self.case} at n = {n}")
        rank = [factors.index(factor) for factor in rows["factor"].tolist()] if factors else 0 * replicate
        order = np.lexsort([rank, replicate]).reshape(len(np.unique(replicate)), -1)
        truth, error = (rows[column].to_numpy()[order[0]] for column in ("reference", "reference_se"))
        return Replicates(estimate[order], truth, error, rows, order[0])


Measure = Callable[[Bootstrap], Statistic]
