"""The inputs as networks and the process see them, on the runs and on even points of their distribution."""

from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.random import Generator

from sabench.inputs.distributions import Inputs
from sabench.methods.core.ranks import RankedInput
from sabench.methods.surrogates.expansion.basis import quadrature, table_knots
from sabench.methods.surrogates.functions import Piecewise, through
from sabench.methods.surrogates.networks.output_scale import skewness
from sabench.sampling.cube import sobol_points
from sabench.support.types import Distribution, Floats, Group, Integers, Singles

if TYPE_CHECKING:
    from scipy.sparse import csr_array

CELLS = 2**16
"""Each distribution is cut into so many cells of equal probability. None lies past 4.4 normal deviations."""
_MOST_LEVELS, _KNOTS, _HEAVY_KURTOSIS = 24, 32, 12


@cache
def _middles() -> tuple[Floats, Floats]:
    """The cells' probabilities, and their normal scores."""
    from scipy.special import ndtri

    middles = (np.arange(CELLS) + 0.5) / CELLS
    return middles, ndtri(middles)


class Marginal:
    """One input's features: its value or logarithm, whichever is less skewed, or an indicator a level.

    `distribution` is None if it is not known. The runs then stand in for it.
    """

    def __init__(self, ranked: RankedInput, nominal: bool, distribution: Distribution | None) -> None:
        from scipy.special import ndtri

        levels, level_of_run, counts = np.unique(ranked.unsorted, return_inverse=True, return_counts=True)
        self.sampled = distribution is None
        self.unbounded = distribution is not None and not np.isfinite(distribution.support()).all()
        stepped = distribution is None or hasattr(distribution, "pmf") or nominal or len(levels) == 1
        shares = counts.cumsum() / counts.sum()
        if distribution is not None:
            shares = distribution.cdf(levels)
        level_of_cell = np.searchsorted(shares[:-1], _middles()[0])
        self._knots: np.ndarray
        values, feature = levels, None
        if len(levels) == 1:
            of_levels, self._knots = np.empty((0, 1)), np.zeros(CELLS)
        elif nominal and len(levels) > 2:
            commonest = np.argsort(-counts, kind="stable")[:_MOST_LEVELS]
            of_levels, self._knots = 2.0 * (np.arange(len(levels)) == commonest[:, None]), level_of_cell
        else:
            nodes = np.empty(0) if stepped else quadrature([])[0]
            values = levels if distribution is None or stepped else np.append(levels, distribution.ppf(nodes))
            scores = ndtri((shares - stepped * np.diff(shares, prepend=0) / 2).clip(1e-9, 1 - 1e-9))
            feature = _feature(values, level_of_run, np.append(scores, ndtri(nodes)))
            of_levels = feature[None, : len(levels)]
            if stepped:
                of_cells = feature[level_of_cell]
            else:
                of_cells = np.interp(_middles()[1], ndtri(nodes), feature[len(levels) :])
            self._knots = (of_cells - of_cells[0]) / (np.ptp(of_cells) or 1) * _KNOTS
            if stepped and len(levels) <= _KNOTS:
                self._knots = level_of_cell
        self._known = values, of_levels if feature is None else feature[None]
        self._ranked, self._distribution = ranked, None if nominal else distribution
        self.of_runs = of_levels[:, level_of_run].astype(np.float32)
        self.of_cells = (of_levels[:, level_of_cell] if stepped else of_cells[None]).astype(np.float32)
        """(features, cells)"""
        self.cell_of_run = np.minimum((shares[level_of_run] * CELLS - 0.5).astype(int), CELLS - 1)

    def table(self) -> Piecewise:
        """The features as functions of the input's physical value."""
        knots, (values, first) = (
            table_knots(self._ranked, self._distribution),
            np.unique(self._known[0], True),
        )
        if len(self._known[1]) != 1:
            return Piecewise(values, self._known[1])
        return Piecewise(knots, through(values, self._known[1][0, first], knots)[None])

    def resampled(self, runs: int, rng: Generator) -> Integers:
        """For each cell, the one that takes its place in a new sample of a distribution that is not known."""
        if not self.sampled:
            return np.arange(CELLS)
        drawn = np.sort(rng.integers(CELLS, size=min(runs, CELLS)))
        return drawn[np.arange(CELLS) * len(drawn) // CELLS]

    def hats(self, cells: Integers) -> "csr_array":
        """A basis of linear splines at some cells, sparse (points, knots). A level has a knot of its own."""
        from scipy.sparse import csr_array

        place = self._knots[cells]
        left = place.astype(np.int32)
        weights = np.column_stack([1 - (place - left), place - left]).ravel()
        knots = np.column_stack([left, left + 1]).ravel()
        shape = len(cells), int(self._knots.max()) + 2
        return csr_array((weights, knots, np.arange(0, len(knots) + 1, 2)), shape=shape)


def _feature(values: Floats, runs: Integers, scores: Floats) -> Floats:
    """The values standardised over the runs. If they and their logarithms have heavy tails, their scores."""
    scales = [values / np.abs(values[runs]).max(), *([np.log(values)] if values.min() > 0 else [])]
    scales = [(one - one[runs].mean()) / one[runs].std() for one in scales]
    feature = min(scales, key=lambda one: abs(skewness(one[runs])))
    return scores if np.mean(feature[runs] ** 4) > _HEAVY_KURTOSIS else feature.clip(-8, 8)


def cells_of(probabilities: Floats | Singles) -> Integers:
    return np.minimum(probabilities * CELLS, CELLS - 1).astype(np.int32)


@lru_cache(maxsize=2)
def _even_points(k: int, count: int) -> tuple[Singles, Singles]:
    """Two independent sets, each with equally many points in every cell of every input."""
    points = sobol_points(count, 2 * k, True, np.random.default_rng(0)).T.astype(np.float32, order="C")
    return points[:k], points[k:]


class InputSpace:
    """Points of the joint distribution as cells (inputs, points). Only the inputs `used` have features."""

    def __init__(self, marginals: Sequence[Marginal], used: Sequence[int], inputs: Inputs | None) -> None:
        self.marginals, self.used = marginals, [i for i in used if len(marginals[i].of_runs)]
        self._copula = None if inputs is None else inputs.copula
        self.owners = np.repeat(range(len(self.used)), [len(marginals[i].of_runs) for i in self.used])
        self._drawn = list(range(len(marginals))) if self._copula else self.used
        self._sample = cache(self._sample_of)

    @property
    def independent(self) -> bool:
        return self._copula is None

    def of_runs(self) -> Singles:
        parts = [self.marginals[i].of_runs for i in self.used]
        return np.vstack([*parts, np.ones_like(parts[0][:1])])

    def _sample_of(self, count: int) -> tuple[Floats | Singles, Singles]:
        """Probabilities with the inputs' dependence, and independent ones to redraw them with."""
        noise, fresh = _even_points(len(self._drawn), count)
        if self._copula is None:
            return noise, fresh
        unit = noise.T.astype(float)
        return self._copula.conditional(unit, (), unit).T, fresh

    def cells(self, points: int) -> dict[int, Integers]:
        """The first points of a fixed sample."""
        base, _ = self._sample(max(points, CELLS))
        return dict(zip(self._drawn, cells_of(base[:, :points]), strict=True))

    def pairs_of_cells(self, points: slice) -> Integers:
        """Some points of that sample and of another, for independent inputs: (2, inputs, points)."""
        return np.array([cells_of(one[:, points]) for one in self._sample(CELLS)])

    def redrawn(self, points: int, group: Group) -> dict[int, Integers]:
        """For those points, some inputs drawn anew given the others."""
        (base, fresh), free = self._sample(max(points, CELLS)), [self._drawn.index(i) for i in group]
        if self._copula is None:
            return dict(zip(group, cells_of(fresh[free, :points]), strict=True))
        kept = tuple(i for i in self._drawn if i not in group)
        noise, known = (part[:, :points].T.astype(float) for part in (fresh, base))
        return dict(zip(group, cells_of(self._copula.conditional(noise, kept, known).T[free]), strict=True))

    def features(self, cells: Mapping[int, Integers], rest: Singles | None = None) -> Singles:
        """(features, points), with a last row of ones. An input without `cells` keeps those of `rest`."""
        points = len(next(iter(cells.values())))
        features = (
            np.ones((len(self.owners) + 1, points), np.float32) if rest is None else rest[:, :points].copy()
        )
        for place, i in enumerate(self.used):
            if i in cells:
                features[:-1][self.owners == place] = self.marginals[i].of_cells.take(cells[i], axis=1)
        return features
