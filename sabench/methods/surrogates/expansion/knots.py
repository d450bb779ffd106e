"""Steps and kinks: where the residuals point to a new one, and where an old one fits better."""

from collections.abc import Iterator, Mapping

import numpy as np

from sabench.methods.surrogates.expansion.basis import Knot
from sabench.methods.surrogates.expansion.least_squares import LeastSquares
from sabench.methods.surrogates.expansion.terms import Factor, Term, TermValues, without
from sabench.support.types import Floats

_EDGE_RUNS = 5
"""The fewest runs on either side of a knot."""
_LONGEST_MOVE = 0.05


class Gaps:
    """The places between neighbouring runs in one input."""

    def __init__(self, positions: Floats) -> None:
        self._positions, self._order = positions, np.argsort(positions)
        ordered = positions[self._order]
        self._places, self._widths = (ordered[1:] + ordered[:-1]) / 2, np.diff(ordered)
        self.open = self._widths > 0
        self.open[: _EDGE_RUNS - 1] = self.open[1 - _EDGE_RUNS :] = False

    def suspects(self, weighted: Floats) -> Iterator[tuple[Floats, Floats, bool]]:
        """For each row of residuals times a cofactor, the likeliest step and kink, with their strengths.

        Whatever polynomials have taken off a step, the running sum of what is left peaks there. At a kink
        the running sum of that peaks.
        """
        sums = np.cumsum(weighted.take(self._order, axis=1), axis=1)
        sums = sums[:, :-1] - sums[:, -1:] * (np.arange(1, sums.shape[1]) / sums.shape[1])
        twice = np.cumsum(sums * self._widths, axis=1)
        twice -= twice[:, -1:] * self._places
        for curve, jumps in (sums, True), (twice, False):
            sizes = np.where(self.open, np.abs(curve), -1)
            yield self._places[sizes.argmax(axis=1)], sizes.max(axis=1), jumps

    def move(self, knot: Knot, cofactor: Floats, fit: LeastSquares, residuals: Floats) -> tuple[Knot, Floats]:
        """A better place for a knot that the fit multiplies by `cofactor`, and the residuals then."""
        above, rest = self._positions > knot.place, 1 - knot.place
        rise = cofactor * np.diff(knot(np.array([knot.place, 1.0])))
        if knot.jumps:
            flat = residuals + rise * above
            # What it costs to leave each run below the step, over putting it above.
            costs = np.cumsum((rise * (2 * flat - rise))[self._order])[:-1]
            place = float(self._places[np.where(self.open, costs, np.inf).argmin()])
            return Knot(place, True), flat - rise * (self._positions > place)
        slope = fit.outside(rise / rest * (rest - above))  # A step of Gauss and Newton.
        shift = np.clip(slope @ residuals / (slope @ slope + 1e-300), -_LONGEST_MOVE, _LONGEST_MOVE)
        place = float(np.clip(knot.place + shift, *self._places[self.open][[0, -1]]))
        return Knot(place, False), residuals - shift * slope


def with_moved_knots(
    coefficients: Mapping[Term, float], columns: TermValues, gaps: Mapping[int, Gaps], fit: LeastSquares
) -> list[Term]:
    cofactors: dict[Factor, Floats] = {}
    for term, coefficient in coefficients.items():
        for position, factor in enumerate(term):
            if isinstance(factor.function, Knot) and factor.input in gaps:
                cofactors[factor] = cofactors.get(factor, 0) + coefficient * columns(without(term, position))
    moved, residuals = {}, fit.residuals
    for (i, knot), cofactor in cofactors.items():
        assert isinstance(knot, Knot)
        better, residuals = gaps[i].move(knot, cofactor, fit, residuals)
        moved[Factor(i, knot)] = Factor(i, better)
    return [tuple(moved.get(factor, factor) for factor in term) for term in coefficients]
