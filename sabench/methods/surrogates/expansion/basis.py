"""One input's distribution, and the functions of it that a fit may use."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sabench.methods.core.ranks import RankedInput
from sabench.methods.surrogates.functions import through
from sabench.support.types import Distribution, Floats, Integers

_VALUE_DEGREE = 5
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(12)
_TAIL = 0.25 ** np.arange(
    3, 20
)  # Ever shorter panels toward the ends, where a distribution may be unbounded.
_PANELS = np.unique([*_TAIL, *np.linspace(0, 1, 17), *(1 - _TAIL)])
_MOST_NODES, _MOST_LEVELS = 20_000, 100
_TABLE_PROBABILITIES = np.unique([*_TAIL, *np.sin(np.linspace(0, np.pi / 2, 1026)[1:-1]) ** 2, *(1 - _TAIL)])


class Points(NamedTuple):
    position: Floats
    """In [0, 1], and spread about evenly."""
    value: Floats

    def take(self, rows: Integers | slice) -> "Points":
        return Points(self.position[rows], self.value[rows])


class Knot(NamedTuple):
    """A step or a change of slope at some position."""

    place: float
    jumps: bool

    def __call__(self, position: Floats) -> Floats:
        """With mean 0 and variance 1 on even positions, so that a product holds an interaction alone."""
        rest = 1 - self.place
        if self.jumps:
            return ((position > self.place) - rest) / math.sqrt(rest * self.place)
        return (np.maximum(position - self.place, 0) - rest**2 / 2) / math.sqrt(rest**3 / 3 - rest**4 / 4)


@dataclass(frozen=True, eq=False)
class Blend:
    """A shape that the fit has found in an input, as weights of that input's other functions."""

    weights: dict[int | Knot, float]


Function = int | Knot | Blend
"""A function of one input. A number is a row of `MarginalBasis.functions`."""


def parts(function: Function) -> dict[int | Knot, float]:
    return function.weights if isinstance(function, Blend) else {function: 1.0}


class _Polynomials:
    """Orthonormal under some weights, from degree 1, by their three-term recurrence (Stieltjes)."""

    def __init__(self, nodes: Floats, weights: Floats, degree: int) -> None:
        self._steps: list[tuple[float, float]] = []
        before, current, norm = np.zeros_like(nodes), np.ones_like(nodes), 0.0
        for _ in range(degree):
            centre = float(weights @ (nodes * current**2))
            following = (nodes - centre) * current - norm * before
            if (norm := math.sqrt(weights @ following**2)) < 1e-6:  # There are no more levels.
                break
            before, current = current, following / norm
            self._steps.append((centre, norm))

    @property
    def degree(self) -> int:
        return len(self._steps)

    def __call__(self, x: Floats) -> Floats:
        values, last = np.zeros((self.degree + 2, len(x))), 0.0
        values[1] = 1
        for row, (centre, norm) in enumerate(self._steps, 2):
            values[row], last = ((x - centre) * values[row - 1] - last * values[row - 2]) / norm, norm
        return values[2:]

    def keep_sampled(self, x: Floats) -> None:
        """Drop the degrees whose variance lies in tails that the sample has not seen."""
        seen = np.abs(np.log((self(x) ** 2).mean(axis=1) + 1e-300)) < np.log(3)
        del self._steps[max(1, int(np.cumprod(seen).sum())) :]


class MarginalBasis:
    """Polynomials in an input's position and, where that differs, in its value. Text gets one for each level.

    `distribution` is None if it is not known. The sample then stands in for it.
    """

    def __init__(
        self, ranked: RankedInput, nominal: bool, distribution: Distribution | None, degree: int
    ) -> None:
        x = ranked.unsorted
        self.sampled, self.discrete = distribution is None, ranked.discrete
        self.ordered = not nominal and ranked.levels > 2
        self._distribution = (
            None if hasattr(distribution, "pmf") or nominal or ranked.levels == 1 else distribution
        )
        self._ranked = ranked
        self._low, self._span = x.min() / 2, np.ptp(x / 2) or 1.0  # Halved, so that no range overflows.
        value = (x / 2 - self._low) / self._span
        position = _even_positions(ranked, value) if self._distribution is None else self._distribution.cdf(x)
        self.points = Points(position, value)
        uneven = np.abs(position - ranked.doubled_ranks / (2 * len(x))).max()
        self.stratified = ranked.ties is None and 0 < uneven < 2 / len(x)
        """Whether the runs are far more even than random ones, as Sobol' points are."""
        if self._distribution is None:
            self._rule = self._levels_and_weights(ranked, distribution)
        nodes, weights = self.rule([])
        text = nominal and ranked.levels > 2
        self._levels = _commonest(position) if text else np.empty(0)
        self._shares = weights @ (nodes.position[:, None] == self._levels)
        degree = 0 if text else min(degree, ranked.levels - 1)
        bent = degree > 1 and np.ptp(position - position.min() - np.ptp(position) * value) > 1e-6
        # On a design's few nodes both kinds fit alike. The scale on which those are more even then decides.
        by_value = bent and self._distribution is not None and ranked.discrete
        by_value = by_value and _unevenness(value) < _unevenness(position)
        self._of_position = _Polynomials(nodes.position, weights, 0 if by_value else degree)
        self._of_value = _Polynomials(nodes.value, weights, min(degree, _VALUE_DEGREE) * bent)
        if bent and not by_value:
            self._of_value.keep_sampled(value[:: 1 + len(x) // _MOST_NODES])
        self.roughness = np.concatenate(
            [np.arange(kind.degree) for kind in (self._of_position, self._of_value)] + [self._levels * 0]
        )
        """For each function, 0 for the simplest of its kind."""

    def functions(self, points: Points) -> Floats:
        """(functions, points), each with mean 0 and variance 1."""
        levels, shares = self._levels[:, None], self._shares[:, None]
        indicators = ((points.position == levels) - shares) / np.sqrt(shares * (1 - shares))
        return np.vstack([self._of_position(points.position), self._of_value(points.value), indicators])

    def for_a_table(self, places: list[float]) -> tuple[Floats, Points]:
        """Rising physical values and their points, with one on each side of the positions `places`."""
        x, rows = table_knots(self._ranked, self._distribution), self._ranked.order
        if self._distribution is None:
            known, first = np.unique(self._ranked.unsorted[rows], return_index=True)
            position = through(known, self.points.position[rows[first]], x)
        else:
            position = self._distribution.cdf(x)
        sides = np.add.outer(places, [-1e-12, 1e-12]).ravel()
        at = np.searchsorted(position, sides := np.sort(sides))
        x, position = np.insert(x, at, np.interp(sides, position, x)), np.insert(position, at, sides)
        return x, Points(position, (x / 2 - self._low) / self._span)

    def within_runs(self, points: Points) -> Points:
        """Points beyond the first and the last run, moved onto those."""
        return Points(
            *(np.clip(new, old.min(), old.max()) for new, old in zip(points, self.points, strict=True))
        )

    def rule(self, knots: list[float]) -> tuple[Points, Floats]:
        """Nodes and weights for the mean of functions that are smooth between `knots`."""
        if self._distribution is None:
            return self._rule
        position, weights = quadrature(knots)
        value = (self._distribution.ppf(position) / 2 - self._low) / self._span
        return Points(position, value), weights

    def _levels_and_weights(
        self, ranked: RankedInput, distribution: Distribution | None
    ) -> tuple[Points, Floats]:
        n = len(ranked.order)
        starts = np.arange(0, n, 1 + n // _MOST_NODES) if ranked.ties is None else ranked.ties
        rows = ranked.order[starts]
        # A level of a known distribution that no run has drawn counts as the next one.
        below = starts[1:] / n if distribution is None else distribution.cdf(ranked.unsorted[rows[:-1]])
        return self.points.take(rows), np.diff(below, prepend=0, append=1)


def quadrature(knots: list[float]) -> tuple[Floats, Floats]:
    """Nodes and weights on (0, 1)."""
    edges = np.union1d(_PANELS, knots)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (_GAUSS_NODES + 1)).ravel(), (half * _GAUSS_WEIGHTS).ravel()


def table_knots(ranked: RankedInput, distribution: Distribution | None) -> Floats:
    """Values of an input that are close enough for a fit to be linear between them."""
    levels = np.unique(ranked.unsorted)
    if distribution is not None and not hasattr(distribution, "pmf"):
        return np.unique(distribution.ppf(_TABLE_PROBABILITIES))
    if ranked.discrete or distribution is not None:
        return levels
    halves = levels / 2  # So that no range overflows.
    return 2 * np.union1d(np.quantile(halves, _TABLE_PROBABILITIES), np.linspace(halves[0], halves[-1], 257))


def _unevenness(values: Floats) -> float:
    gaps = np.diff(np.unique(values))
    return gaps.std() / gaps.mean()


def _commonest(position: Floats) -> Floats:
    levels, counts = np.unique(position, return_counts=True)
    return levels if len(levels) <= _MOST_LEVELS else levels[counts > np.sort(counts)[-_MOST_LEVELS - 1]]


def _even_positions(ranked: RankedInput, value: Floats) -> Floats:
    """Ranks would add their own noise to a smooth model, so values or logarithms serve if they are even."""
    n, x = len(value), ranked.unsorted
    ranks = ranked.doubled_ranks / (2 * n)
    if not ranked.discrete:
        for scale in [value] + ([np.log(x)] if x.min() > 0 else []):
            position = ((scale - scale.min()) / np.ptp(scale) * (n - 1) + 0.5) / n
            if np.abs(position - ranks).max() < 0.03 + 2 / math.sqrt(n):
                return position
    return ranks
