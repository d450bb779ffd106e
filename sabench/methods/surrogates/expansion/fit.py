"""The fit of one output: its terms, its error on unseen runs, and how far its indices can be trusted."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sabench.methods.core.ranks import RankedInput, sqrt_bins
from sabench.methods.intervals.general import student_quantile
from sabench.methods.surrogates.expansion.basis import MarginalBasis
from sabench.methods.surrogates.expansion.search import EXACT, Search
from sabench.methods.surrogates.expansion.shares import Products, Shares, Sums
from sabench.methods.surrogates.expansion.terms import TermValues
from sabench.methods.surrogates.fit_quality import FEW_RUNS
from sabench.methods.surrogates.functions import FittedFunction, Piecewise, SumOfProducts
from sabench.sampling.design import Sample
from sabench.sampling.sorting import run_lengths
from sabench.support.types import Floats, Group, Integers, Mask

_FALSE_ALARMS = 0.001


def residual_test(ranked: RankedInput, rest: Floats, tests: int) -> float:
    """The variance that means over bins explain beyond noise, or 0 if that is within chance.

    It tries coarse and fine bins, with a χ² test that skewed or unequal noise does not set off.
    """
    from scipy.special import chdtri

    n, rest = len(rest), (rest - rest.mean()).take(ranked.order)
    noise, found = rest @ rest / n + 1e-300, 0.0
    scales = {3, 8, sqrt_bins(n), max(3, n // 8)}
    for bins in scales:
        starts = ranked.bin_starts(bins, "count")
        counts, squares = run_lengths(starts, n), np.add.reduceat(rest, starts) ** 2
        statistic = (squares / np.maximum(np.add.reduceat(rest**2, starts), counts * noise)).sum()
        if statistic > chdtri(len(starts), _FALSE_ALARMS / (tests * len(scales))):
            found = max(found, ((squares / counts).sum() - (len(starts) - 1) * noise) / (n - len(starts)))
    return found


_FOLDS, _FEWEST_HELD_OUT = 5, 200
_ROUNDS, _FURTHER_ROUNDS = 8, 4
_MOST_RUNS_SEARCHED, _MOST_VALUES_SEARCHED = 8192, 20_000_000
_BEST_BY_CHANCE = 20
"""What the best of some ten thousand idle terms explains, in units of what one does."""
_HEAVY_KURTOSIS = 20
_NOTABLE = 0.02
"""A share of the variance."""
_TRUST, _RUNS_AN_INPUT = 0.6, 6
"""With few runs the test on folds is too harsh, since a search that fails there may succeed on all runs. The
final fit's leave-one-out error is too mild, the more so the more inputs there are. This is its weight in
their geometric mean, which is halved at so many runs an input. Both were chosen on the tuning cases."""
_USELESS = 0.8
"""An expansion that leaves so much is never chosen, since it gives none of that to any input."""


class RunOrder(NamedTuple):
    """The runs in a random order that keeps each block together."""

    rows: Integers
    blocks: Integers
    """For each of `rows`, its block from 0. Blocks are left out whole."""
    independent: Mask
    """One of `rows` from each block."""


class Expansion:
    """The fit of one output. Its terms are chosen on the first few thousand runs of the random `order`."""

    account, leaves_noise = "a sparse sum of products", True
    model_free, ensemble = False, None

    def __init__(self, bases: Sequence[MarginalBasis], y: Floats, order: RunOrder, knots: bool) -> None:
        functions = 1 + sum(len(basis.roughness) for basis in bases)
        unit, self.held_out = y.std(), np.full(len(y), np.nan)
        y, errors = y / unit, np.empty(0)
        searched = slice(min(_MOST_RUNS_SEARCHED, _MOST_VALUES_SEARCHED // functions))
        rows, folds = order.rows[searched], order.blocks[searched] % _FOLDS
        # Leave-one-out errors flatter a fit whose terms were chosen on the same runs.
        for fold in range(_FOLDS):
            held_out = rows[folds == fold]
            search = Search(bases, rows[folds != fold], y, knots).run(_ROUNDS)
            predicted = search.fit.coefficients @ TermValues(bases, held_out).matrix(search.terms)
            self.held_out[held_out] = predicted * unit
            if len(errors := np.append(errors, y[held_out] - predicted)) >= _FEWEST_HELD_OUT:
                break
        search = Search(bases, rows, y, knots, search.terms).run(_FURTHER_ROUNDS)
        rows = rows[order.independent[searched]]
        self._runs, self._searched = int(order.independent.sum()), len(rows)
        self._products = Products(search.terms, bases)
        self._sums = Sums.over(self._products, y, order.rows, order.blocks)
        self._whole = Shares(self._products, self._sums)
        self.unexplained = float(np.max([np.mean(errors**2), search.fit.error, self._whole.noise[0]]))
        """1 - Q²"""
        trust = _TRUST * len(y) / (len(y) + _RUNS_AN_INPUT * len(bases)) * (len(y) <= FEW_RUNS)
        error = self.unexplained ** (1 - trust) * max(search.fit.error, self._whole.noise[0]) ** trust
        self.error = error if self.unexplained < _USELESS else np.inf
        self._unit = unit
        self.kurtosis = float(np.mean(y**4))
        self._missed, self._unexpected = self._residual_tests(y[rows], rows)

    @property
    def misses_an_effect(self) -> bool:
        """Whether the residuals clearly follow one input."""
        return self._missed.max() > _NOTABLE

    @property
    def contradicted(self) -> bool:
        """Whether the runs' means along an input are not those that the fit gives for independent inputs."""
        return (self._unexpected - 2 * self._missed).max() > _NOTABLE

    @property
    def extrapolates(self) -> bool:
        """Whether an inexact fit's variance is far from that of the runs, or lies beyond them."""
        chance = 4 * np.sqrt(max(self.kurtosis - 1, 0) / self._runs)
        far = abs(self._whole.variance[0] - 1) > chance + 0.05
        return self.unexplained > 1e4 * EXACT and (far or self.rests_on_tails)

    @property
    def rests_on_tails(self) -> bool:
        """Whether much of the fit's variance lies beyond the first or the last run of some input."""
        return abs(1 - self._levelled.variance[0] / self._whole.variance[0]) > 2 * _NOTABLE

    def share(self, index: str, group: Group) -> float:
        return float(self._whole.share(index, group)[0])

    def bounds(self, index: str, group: Group, confidence: float) -> tuple[float, float]:
        """A jackknife interval with the terms held, widened for their choice and for what no run shows."""
        share, left_out = self.share(index, group), self._left_out.share(index, group)
        unexplained, within = min(self.unexplained, 1), np.clip(share, 0, 1)
        variance = (len(left_out) - 1) * left_out.var()
        # The residuals overlap the effect by chance, more than those of the fit's own runs show.
        variance += 4 * within * (1 - within) * unexplained / self._runs
        # A step lies anywhere between two runs, which leaves no residual. A rare event has few runs to tell.
        if any(knot.jumps for i in self._products.functions for knot in self._products.knots(i)):
            variance += within * (max(2, self.kurtosis / 2) / self._searched) ** 2
        half = student_quantile(confidence, len(left_out) - 1) * np.sqrt(variance) + EXACT**0.5
        # Beyond the runs the model may level off, or rise faster than the fit.
        half += 2 * abs(self._levelled.share(index, group)[0] - share)
        # In a heavy tail the fit's error lies in a few regions, which the runs have hardly seen.
        half += unexplained * np.sqrt(within) * (self.kurtosis > _HEAVY_KURTOSIS)
        by_chance = _BEST_BY_CHANCE * unexplained / self._searched
        if len(group) == 1 and index != "ST":  # Of one input's own effect, only a small part goes unseen.
            return share - half, share + half + min(unexplained, 2 * (by_chance + self._missed[group[0]]))
        # Any product may have been chosen by chance, and any part of the rest may be an interaction.
        terms = self._products.table[:, group].any(axis=1).sum()
        return share - half - min(unexplained, terms * by_chance), share + half + unexplained

    def most_lost(self, group: Group, confidence: float) -> float:
        return self.bounds("ST", group, confidence)[1]

    def function(self) -> FittedFunction:
        products, tables = self._products, {}
        factors, start = np.full((len(products.table), 1 + (products.table > 0).sum(axis=1).max()), -1), 0
        for i in products.functions:
            x, points = products.bases[i].for_a_table([knot.place for knot in products.knots(i)])
            tables[i] = Piecewise(x, products.values(i, points)[1:]).thinned()
            terms = np.flatnonzero(products.table[:, i])
            factors[terms, (factors[terms] >= 0).sum(axis=1)] = start + products.table[terms, i] - 1
            start += len(tables[i].values)
        return FittedFunction(tables, SumOfProducts(factors, self._unit * self._whole.coefficients))

    @cached_property
    def _left_out(self) -> Shares:
        return Shares(self._products, self._sums, leave_out=True)

    @cached_property
    def _levelled(self) -> Shares:
        return Shares(self._products, self._sums, level_off=True)

    def _residual_tests(self, y: Floats, rows: Integers) -> Floats:
        """For each input, its effect on the residuals, and on what its fitted main effect leaves of y."""
        (columns, values), bases = self._products.on_runs(rows), self._products.bases
        residuals, found = y - self._whole.coefficients @ columns, []
        for i, basis in enumerate(bases):
            nominal = frozenset() if basis.ordered else frozenset({0})
            [ranked] = RankedInput.each_of(Sample(x=basis.points.position[rows, None], nominal=nominal))
            others = y - self._whole.main_effect(i) @ values[i] if i in values else y
            found.append([residual_test(ranked, rest, len(bases)) for rest in (residuals, others)])
        return np.transpose(found)
