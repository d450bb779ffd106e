"""A continuous distribution as a table of its quantiles, for a design file that has no name for it."""

import numpy as np

from sabench.inputs.scipy_kinds import from_formulas
from sabench.support.errors import FieldError
from sabench.support.types import Distribution, Floats

_TAIL = 1e-10
"""The probability that a table leaves out at an unbounded end. Numerical quantiles fail not far beyond."""
_TOLERANCE = 1e-4
"""The error allowed in the distribution function, as a share of the nearer tail's probability."""
_HALVINGS = 40


def quantile_table(distribution: Distribution, points: Floats) -> tuple[Floats, Floats]:
    """Rising values, with `points` among them, and their probabilities. Straight lines may join them."""
    if hasattr(distribution.dist, "_hbins"):  # A histogram is straight between the edges of its bins.
        edges, (low, high) = distribution.dist._hbins, distribution.support()
        values = np.interp(edges, edges[[0, -1]], [low, high])
    else:
        start = distribution.ppf([_TAIL, *np.linspace(0.01, 0.99, 99), 1 - _TAIL])
        values = np.unique([*distribution.support(), *start, *points])
        values = values[np.isfinite(values)]
    probabilities = distribution.cdf(values)
    cells = np.arange(len(values) - 1)
    for _ in range(_HALVINGS):
        middles = values[cells] / 2 + values[cells + 1] / 2
        true, straight = distribution.cdf(middles), (probabilities[cells] + probabilities[cells + 1]) / 2
        bent = np.abs(true - straight) > _TOLERANCE * np.minimum(true, 1 - true) + _TAIL
        bent &= (values[cells] < middles) & (middles < values[cells + 1])
        if not bent.any():
            break
        values = np.insert(values, cells[bent] + 1, middles[bent])
        probabilities = np.insert(probabilities, cells[bent] + 1, true[bent])
        added = np.searchsorted(values, middles[bent])
        cells = np.union1d(added - 1, added)
    return values, np.maximum.accumulate(probabilities.clip(0, 1))


def from_quantiles(values: Floats, probabilities: Floats) -> Distribution:
    """The distribution of a table. An end whose probability just misses 0 or 1 counts as unbounded."""
    if len(values) != len(probabilities) or min(np.diff(probabilities)) < 0 or min(np.diff(values)) <= 0:
        raise FieldError("'quantiles' and 'probabilities' should be rising lists of one length")
    below, above = probabilities[0], 1 - probabilities[-1]
    if min(below, above) < 0 or max(below, above) > 1e-6:
        raise FieldError("'probabilities' should run from 0 to 1")
    densities = np.r_[0, np.diff(probabilities) / np.diff(values), 0]
    formulas = {
        "_cdf": lambda self, x: np.interp(x, values, probabilities),
        "_ppf": lambda self, unit: np.interp(unit, probabilities, values),
        "_pdf": lambda self, x: densities[np.searchsorted(values, x)],
    }
    support = -np.inf if below else values[0], np.inf if above else values[-1]
    return from_formulas(formulas, False, support, "tabulated")
