"""Indices from a table whose inputs depend on each other in a way that is not known."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from sabench.inputs.distributions import default_names
from sabench.methods.core.ranks import RankedSample
from sabench.methods.core.runs import Unavailable
from sabench.methods.intervals.general import first_order_bounds, student_quantile
from sabench.methods.surrogates.networks.fit import NetworkFit, NetworkOutput
from sabench.methods.variance.correlation_ratio import CrEcv
from sabench.methods.variance.cosi import adaptive_cosi
from sabench.methods.variance.rank import neighbours_in_patterns, rank_first_order
from sabench.support.types import Floats, Group, Integers, Mask

_MOST_RUNS, _NEIGHBOURS = 4096, 4


class ModelFree:
    """First-order and closed indices straight from the runs, which hold under any dependence."""

    def __init__(self, sample: RankedSample, stratified: bool) -> None:
        self._sample = sample
        smooth, sharp = adaptive_cosi(sample), rank_first_order(sample)
        # Neighbours among Sobol' points are alike or unlike by pattern, which misleads the ranks.
        patterned = stratified or neighbours_in_patterns(sample)
        self._narrow: Mask = (sharp - smooth > 0.05 + 4 / np.sqrt(sample.n)) & (not patterned)
        self.first = np.where(self._narrow, sharp, smooth)
        """By cosines, or by ranks where those smear a narrow step or peak."""
        self.bounds, self.of_group = cache(self._bounds), cache(self._of_group)

    def _bounds(self, confidence: float) -> Floats:
        low, high = first_order_bounds(self._sample, confidence)
        # Bins smear a narrow effect too, so they only bound it from below.
        return np.array([low, np.where(self._narrow | (self.first > high), 1, high)])

    def _of_group(self, index: str, group: Group) -> Floats:
        members = [[i + 1 for i in group]] + [[i + 1] for i in group] * (index == "S2")
        closed = CrEcv.parse({"groups": members}).of_groups(self._sample, default_names(self._sample.k))[
            "S_closed"
        ]
        if isinstance(closed, Unavailable):
            return np.full(self._sample.y.shape[1], np.nan)
        return closed[0] - closed[1:].sum(axis=0)


class RedrawnTotals:
    """Jansen's total effects of a fit, with each input drawn anew given the others.

    The new value is the input's linear regression on the others, plus the residual of a run nearby in them.
    """

    def __init__(self, fit: NetworkFit, x: Floats, rows: Integers) -> None:
        x = x[rows[:_MOST_RUNS]] / np.maximum(np.abs(x).max(axis=0), 1e-300)
        self._x = x - x.mean(axis=0)
        self._fit, self._features = fit, fit.space.of_runs()[:, rows[:_MOST_RUNS]]
        self._y = fit.predict(self._features)
        self.of_input = cache(self._of_input)

    def _is_determined(self, i: int) -> bool:
        """Whether the others leave the input no freedom, as with fractions of a whole."""
        own, others = self._x[:, i], np.delete(self._x, i, axis=1)
        left = own - others @ np.linalg.lstsq(others, own, rcond=None)[0]
        return bool(left @ left < 1e-4 * (own @ own)) and len(own) > 2 * self._x.shape[1]

    def _of_input(self, i: int) -> tuple[Floats, Floats, Floats]:
        """The fit's share, its standard error, and the bias that the neighbours' distance may leave."""
        from scipy.spatial import KDTree

        space, runs = self._fit.space, self._features.shape[1]
        if i not in space.used or self._is_determined(i):
            return (np.zeros(len(self._y)),) * 3
        own = np.append(space.owners == space.used.index(i), False)
        mine, others = self._features[own].astype(float), self._features[~own].astype(float)
        nearby = KDTree(others.T).query(others.T, _NEIGHBOURS + 1)[1].T[1:]
        # Of equal points any may come first, and a run that is its own neighbour would not move.
        nearby = np.where(nearby == np.arange(runs), np.roll(nearby, 1, axis=0), nearby)
        anywhere = (np.arange(runs) + np.arange(1, _NEIGHBOURS + 1)[:, None]) % runs
        trend = np.linalg.lstsq(others.T, mine.T, rcond=None)[0].T @ others
        residuals = (mine - trend) * np.sqrt(runs / max(runs - len(others), 1))
        if len(np.unique(mine)) <= 2:  # A level has no values in between.
            trend, residuals = 0 * trend, mine

        def terms(donors: Integers) -> Floats:
            moved, squares = self._features.copy(), []
            for donor in donors:
                moved[own] = trend + residuals[:, donor]
                squares.append((self._fit.predict(moved) - self._y) ** 2 / 2)
            return np.mean(squares, axis=0)

        near, far = terms(nearby), terms(anywhere)
        total = near.mean(axis=1)
        influence = near - total[:, None] * (self._y - self._y.mean(axis=1)[:, None]) ** 2
        # A run's residual also serves its neighbours, which doubles its part in the error.
        error = np.sqrt(2 * influence.var(axis=1) / runs)
        # The more inputs there are, the less near are the neighbours.
        return (
            total,
            error,
            np.abs(far.mean(axis=1) - total) * min(1, 4 * runs ** (-2 / max(len(others) - 1, 1))),
        )


@dataclass(frozen=True)
class DependentOutput(NetworkOutput):
    """One output of such a table, as a `Surrogate`."""

    column: int
    from_runs: ModelFree
    totals: RedrawnTotals
    rests_on_tails = False
    leaves_noise = model_free = True

    @cached_property
    def account(self) -> str:
        return "the runs themselves (S1, model-free) and of small neural networks (ST)"

    def share(self, index: str, group: Group) -> float:
        if index == "ST" and len(group) > 1:
            return np.nan
        if index == "ST":
            return float(self.totals.of_input(*group)[0][self.row])
        values = self.from_runs.first[group[0]] if len(group) == 1 else self.from_runs.of_group(index, group)
        return float(values[self.column])

    def bounds(self, index: str, group: Group, confidence: float) -> tuple[float, float]:
        if index == "ST" and len(group) == 1:
            total, error, doubt = (float(part[self.row]) for part in self.totals.of_input(*group))
            unexplained = min(self.unexplained, 1)
            half = float(student_quantile(confidence, 30)) * error + doubt + 1e-4
            return total - half - total * unexplained, total + half + unexplained
        low, high = (
            self.from_runs.bounds(confidence)[:, group[0], self.column] if len(group) == 1 else (np.nan,) * 2
        )
        return low, high
