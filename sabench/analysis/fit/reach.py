"""Where a fit has no runs to go by. A prediction there gets a warning, and a what-if a note or a refusal."""

from functools import cached_property

import numpy as np

from sabench.analysis.fit.runs import FittedRuns
from sabench.support.types import Floats, Mask

OUTSIDE = "outside the range of the runs in {}"
BETWEEN = "between the few values that the runs have of {}"
FAILED = "where runs have failed, at such values of {}"
APART = "in combinations that the runs lack, since their inputs are dependent"
_MOST_LEVELS, _RUNS_A_LEVEL = 12, 4
"""Between more values than these, as of a rounded column, the fit is tested much as on any others."""


class Reach:
    """The part of the inputs' space that the runs of a fit have seen."""

    def __init__(self, runs: FittedRuns) -> None:
        self._runs, self._ordered = runs, np.sort(runs.x, axis=0)
        self.low, self.high = self._ordered[[0, -1]]
        most = min(_MOST_LEVELS, len(runs.x) / _RUNS_A_LEVEL)
        self._levels = {
            i: levels
            for i, levels in enumerate(map(np.unique, self._ordered.T))
            if len(levels) <= most and i not in runs.labels
        }

    def gaps(self, x: Floats) -> dict[str, Mask]:
        """For each kind of gap, the points that lie in it and the inputs that put them there, shaped as x."""
        outside = (x < self.low) | (x > self.high)
        for i in self._runs.labels:
            outside[:, i] = ~np.isin(x[:, i], self._ordered[:, i])
        found = {OUTSIDE: outside}
        if self._levels:
            found[BETWEEN] = np.zeros_like(outside)
            for i, levels in self._levels.items():
                on_a_level = np.isclose(x[:, [i]], levels, 0, 1e-6 * np.ptp(levels)).any(axis=1)
                found[BETWEEN][:, i] = ~on_a_level & ~outside[:, i]
        if region := self._runs.failed_within:
            within = np.all([(low <= x[:, i]) & (x[:, i] <= high) for i, low, high in region], axis=0)
            found[FAILED] = within[:, None] & np.isin(range(x.shape[1]), [i for i, *_ in region])
        if not self._runs.independent:
            found[APART] = np.broadcast_to((self._distances(x) > self._farthest)[:, None], x.shape)
        return found

    def _ranks(self, x: Floats) -> Floats:
        ranks = [np.searchsorted(order, column) for order, column in zip(self._ordered.T, x.T, strict=True)]
        return np.array(ranks).T / len(self._ordered)

    @cached_property
    def _middle_and_precision(self) -> tuple[Floats, Floats]:
        ranks = self._ranks(self._runs.x)
        covariance = np.cov(ranks.T) + 1e-6 * np.eye(ranks.shape[1])
        return ranks.mean(axis=0), np.asarray(np.linalg.inv(covariance), float)

    def _distances(self, x: Floats) -> Floats:
        """Mahalanobis's squared distance of the points' ranks from the middle of the runs."""
        middle, precision = self._middle_and_precision
        centred = self._ranks(x) - middle
        return ((centred @ precision) * centred).sum(axis=1)

    @cached_property
    def _farthest(self) -> float:
        return float(self._distances(self._runs.x).max() * (1 + 1e-9))  # So that no run lies past it.
