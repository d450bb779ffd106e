"""Indices from an ensemble: its own, moved toward those of the runs themselves as far as it is uncertain."""

from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from sabench.methods.core.ranks import RankedInput
from sabench.methods.intervals.general import student_quantile
from sabench.methods.surrogates.expansion.fit import RunOrder
from sabench.methods.surrogates.functions import FittedFunction
from sabench.methods.surrogates.input_space import CELLS, InputSpace
from sabench.methods.surrogates.integrals import Integrals
from sabench.methods.surrogates.networks.ensemble import FOLDS, Ensemble
from sabench.methods.surrogates.networks.unfitted import unfitted_effects
from sabench.support.types import Floats, Group, Integers

_MOST_RUNS = 4096
_MOST_PREDICTIONS, _FEWEST_PAIRS = 5_000_000, 2**12
_LONG_TAIL = 6
"""A kurtosis."""
_DOUBT = 0.3
"""How far the fit's variances may be off, over the variance that it does not predict."""
_EVEN_ODDS = 0.6
"""An input whose total effect is this part of what is unresolved gets half of that."""
_TELLING_RUNS = 6
"""The runs over their kurtosis. For a rare event, that is the number of events."""
_RESAMPLES, _RESAMPLED_POINTS = 16, 2**12
_INTEGRATION = 7e-4
"""About twice the error of the even points, on an index of 1."""


class Evidence(NamedTuple):
    """The runs that a fit learns from. Its outputs come apart."""

    space: InputSpace
    order: RunOrder
    """Of the runs that sample the distribution. Any others were placed to help the fit."""
    independent: Integers
    ranked: list[RankedInput]
    """The inputs on the `independent` runs."""


class NetworkFit:
    """The fit of one output or one series, y (outputs, runs). Results have one entry an output."""

    def __init__(self, evidence: Evidence, y: Floats) -> None:
        self._evidence, self.space, order = evidence, evidence.space, evidence.order
        # Rounded, and in a fixed order, so that neither units nor the order of rows steer the training.
        self._offset, self._unit = (
            y[:, order.rows].mean(axis=1)[:, None],
            y[:, order.rows].std(axis=1)[:, None],
        )
        y = ((y - self._offset) / self._unit).astype(np.float32).astype(float)
        placed = np.setdiff1d(np.arange(y.shape[1]), order.rows)[:_MOST_RUNS]
        learnt, others = np.split(order.rows, [_MOST_RUNS])
        folds = np.append(order.blocks[:_MOST_RUNS] % FOLDS, np.full(len(placed), -1))
        learnt, features = np.append(learnt, placed), self.space.of_runs()
        self.predict = Ensemble(features[:, learnt], self.space.owners, y[:, learnt], folds)
        fitted = self.predict(features)
        unseen = np.full_like(y, np.nan)
        unseen[:, learnt], unseen[:, others] = self.predict.held_out, fitted[:, others]
        self.held_out = unseen * self._unit + self._offset
        self._y, self._residuals = y[:, order.rows], y - unseen
        self.unexplained = np.nanmean(self._residuals**2, axis=1)
        self._left = np.mean((y - fitted)[:, order.rows] ** 2, axis=1)
        self._runs = len(evidence.independent)
        # Each output of a series asks for the same arrays.
        self.share, self.bounds = cache(self._share), cache(self._bounds)
        # The weights of two estimates, by their variances: that of the runs' own is their kurtosis over n.
        doubt = (_DOUBT * self.unexplained) ** 2
        self._of_runs = doubt / (doubt + np.mean(self._y**4, axis=1) / self._runs)
        # Where the fit is accurate and has a long tail, the even points would be the larger error.
        long_tail = (
            self.predict.accurate and np.mean(self._y**4) > _LONG_TAIL and len(y) * len(features) <= 16
        )
        self._points = CELLS * (4 if long_tail else 1)
        affordable = _MOST_PREDICTIONS // (len(y) * (len(self.space.used) + 2))
        self._pairs = int(np.clip(1 << max(affordable, 1).bit_length() - 1, _FEWEST_PAIRS, self._points))

    def _share(self, index: str, group: Group) -> Floats:
        if index == "S2":
            return self.share("S1", group) - self.share("S1", group[:1]) - self.share("S1", group[1:])
        whole = self._whole
        if index == "ST":
            own = whole.share(True, group) * whole.variance + self._unfitted[list(group)].sum(axis=0)
            return (own + self._unresolved * self._involved(own)) / (whole.variance + self._beyond_fit)
        own = whole.share(False, group) * whole.variance
        if len(group) == 1 or self.space.independent:
            own = own + sum(self._correction(i) for i in group)
        return own / self._variance

    def _bounds(self, index: str, group: Group, confidence: float) -> Floats:
        """From the networks' disagreement, the residuals, the tails, and any doubt of the distributions."""
        share = self.share(index, group)
        within, unexplained = np.clip(np.abs(share), 0, 1), np.minimum(self.unexplained, 1)
        *replicates, coarse, levelled = (one.plain_share(index, group) for one in self._replicates)
        # One network errs about twice as much as their mean, but resampled distributions count in full.
        spread = np.var(replicates, axis=0, ddof=1) / (1 if len(replicates) == _RESAMPLES else 3)
        overlap = 2 * within * (1 - within) * unexplained / self._runs
        doubt = (_DOUBT / 2 * unexplained) ** 2 * (1 - self._of_runs) * within**2
        direct = sum(self._influence(i).var(axis=1) for i in group) * self._of_runs**2 / self._runs
        variance = spread + overlap + doubt + direct
        half = student_quantile(confidence, _RESAMPLES - 1) * np.sqrt(variance)
        # The even points err too, by a fraction of what a sixteenth of them does.
        rounding = (
            _INTEGRATION * np.sqrt(within + 1e-3) + np.abs(coarse - self._whole.plain_share(index, group)) / 4
        )
        doubt_of_tails = 0.3 if self.predict.accurate else 1 + self.rests_on_tails
        half += np.abs(levelled - coarse) * doubt_of_tails + rounding
        by_chance = 3 * unexplained / self._runs
        if index == "S1" and len(group) == 1:
            return np.array([share - half - by_chance, share + half + 2 * by_chance])
        # What is left may be noise, or an interaction of any input.
        left = self._unattributed
        given = self._unresolved * self._involved(within) * (index == "ST")
        # An idle input's effect in the fit is all error. With few telling runs, it may be the whole error.
        held = np.minimum(1 / 4 + _TELLING_RUNS * np.mean(self._y**4, axis=1) / self._runs, 1)
        low = np.where(share < unexplained * held, 0, share - half - by_chance - given)
        return np.array([np.minimum(low, share - half), share + half + by_chance + left - given])

    @cached_property
    def error(self) -> Floats:
        """What the residuals show of single inputs counts in their indices, and so is no error."""
        return np.maximum(self.unexplained - self._unfitted.sum(axis=0), 0)

    def function(self, row: int) -> FittedFunction:
        core, link = self.predict.as_data(row)
        tables = {i: self.space.marginals[i].table().thinned() for i in self.space.used}
        return FittedFunction(
            tables, core, link._replace(values=link.values * self._unit[row] + self._offset[row])
        )

    @cached_property
    def rests_on_tails(self) -> np.ndarray:
        """Whether an unbounded input may take much of the fit's variance beyond the outputs of the runs."""
        if not any(marginal.unbounded for marginal in self.space.marginals):
            return np.zeros(len(self._y), bool)
        levelled = Integrals(partial(self.predict, level_off=True), self.space, self._points, 0)
        return levelled.variance < 0.96 * self._whole.variance

    @cached_property
    def _whole(self) -> Integrals:
        return Integrals(self.predict, self.space, self._points, self._pairs)

    @cached_property
    def _variance(self) -> Floats:
        return (self._whole.variance + self._left) * (1 - self._of_runs) + self._of_runs

    @cached_property
    def _beyond_fit(self) -> Floats:
        return np.maximum(self._variance - self._whole.variance, self._left)

    @cached_property
    def _unfitted(self) -> Floats:
        """(inputs, outputs)"""
        _, _, rows, ranked = self._evidence
        return np.transpose(
            [unfitted_effects(ranked, one[rows], self.space.independent) for one in self._residuals]
        )

    @cached_property
    def _unattributed(self) -> Floats:
        return np.maximum(self._beyond_fit - self._unfitted.sum(axis=0), 0)

    @property
    def _unresolved(self) -> Floats:
        """The variance of interactions that the fit does not follow."""
        return self._unattributed * (not self.predict.leaves_noise)

    def _involved(self, total: Floats) -> Floats:
        """How much of the unresolved variance depends on an input: all, if it moves the fit by more."""
        return total / (total + _EVEN_ODDS * self._unresolved + 1e-300)

    def _on_runs(self, i: int) -> Floats:
        """For each run, 2 m y - m² with the fitted main effect m. Its mean errs only by m's squared error."""
        marginal, effect = self.space.marginals[i], self._whole.main_effect(i)
        fitted = (marginal.hats(marginal.cell_of_run[self._evidence.order.rows]) @ effect.weights).T
        fitted -= fitted.mean(axis=1, keepdims=True)
        return fitted * (2 * self._y - fitted)

    def _correction(self, i: int) -> Floats:
        direct = self._on_runs(i).mean(axis=1)
        return self._of_runs * (direct - self._whole.main_effect(i).variance) + self._unfitted[i]

    def _influence(self, i: int) -> Floats:
        """Each run's part in the error of the runs' own first-order index."""
        terms = self._on_runs(i)
        residuals = np.nan_to_num(self._residuals[:, self._evidence.order.rows])
        # The main effect that was not fitted meets the residuals by chance too.
        ripple = 2 * np.sqrt(self._unfitted[i])[:, None] * residuals
        return terms - terms.mean(axis=1, keepdims=True) * self._y**2 + ripple

    @cached_property
    def _replicates(self) -> list[Integrals]:
        """Each network, on a new sample of any unknown distribution. Then all, plain and levelled off."""
        rng, marginals = np.random.default_rng(0), self.space.marginals
        sampled = [i for i in self.space.used if marginals[i].sampled]
        points = min(_RESAMPLED_POINTS, self._pairs // 8)
        integrals = partial(Integrals, space=self.space, points=2 * points, pairs=points)

        return [
            integrals(
                partial(self.predict, member=member),
                resampled={i: marginals[i].resampled(self._runs, rng) for i in sampled},
            )
            for member in range(_RESAMPLES if sampled else len(self.predict.networks))
        ] + [integrals(partial(self.predict, level_off=levelled)) for levelled in (False, True)]


@dataclass(frozen=True)
class NetworkOutput:
    """One output of a `NetworkFit`, as a `Surrogate`."""

    fit: NetworkFit
    row: int
    model_free = False

    @property
    def ensemble(self) -> tuple[NetworkFit, int]:
        return self.fit, self.row

    @property
    def unexplained(self) -> float:
        return float(self.fit.unexplained[self.row])

    @property
    def error(self) -> float:
        return float(self.fit.error[self.row])

    def function(self) -> FittedFunction:
        return self.fit.function(self.row)

    @property
    def held_out(self) -> Floats:
        return self.fit.held_out[self.row]

    @property
    def rests_on_tails(self) -> bool:
        return bool(self.fit.rests_on_tails[self.row])

    @property
    def account(self) -> str:
        scale = "a root of the output" if self.fit.predict.scale.root else "the output"
        return f"small neural networks fitted to {scale}"

    @property
    def leaves_noise(self) -> bool:
        return self.fit.predict.leaves_noise

    def share(self, index: str, group: Group) -> float:
        return float(self.fit.share(index, group)[self.row])

    def bounds(self, index: str, group: Group, confidence: float) -> tuple[float, float]:
        low, high = self.fit.bounds(index, group, confidence)[:, self.row]
        return low, high

    def most_lost(self, group: Group, confidence: float) -> float:
        return self.bounds("ST", group, confidence)[1]
