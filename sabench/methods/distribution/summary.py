"""Statistics of the output as a whole."""

from functools import partial

import numpy as np

from sabench.methods.core.indices import Index, common
from sabench.methods.core.least_squares import explained_by, input_ranks
from sabench.methods.core.method import GivenData
from sabench.methods.core.ranks import RankedSample
from sabench.methods.core.runs import Bounds, Estimates, Runs, Values
from sabench.sampling.sorting import SortedColumns
from sabench.support.types import Floats, Integers

_QUARTILES = {"q25": 0.25, "median": 0.5, "q75": 0.75}
_extreme = partial(Index, of_inputs=False, has_unit=True, interval=False)


def _determination(x: Floats, nominal: frozenset[int], y: Floats) -> Floats:
    """R² of a linear regression of a centred y on x, with one term for each level of a text input."""
    terms = np.vstack(
        [np.unique(column)[:, None] == column if i in nominal else column for i, column in enumerate(x.T)]
    ).astype(float, copy=False)
    terms = terms[np.ptp(terms, axis=1) > 0]
    terms -= terms.mean(axis=1, keepdims=True)
    terms /= np.ptp(terms, axis=1, keepdims=True)
    return explained_by(terms, y) / np.einsum("ij,ij->j", y, y)


def _moments(sample: RankedSample) -> dict[str, Floats]:
    outputs, y, n = sample.outputs, sample.y, sample.n
    squares, second = y**2, sample.sum_of_squares / n
    return {
        "mean": outputs.mean,
        "variance": outputs.scale**2 * sample.sum_of_squares / (n - 1),
        "skewness": np.einsum("ij,ij->j", squares, y) / (n * second**1.5),
        "kurtosis": np.einsum("ij,ij->j", squares, squares) / (n * second**2) - 3,
    }


def _ranks_and_order_statistics(y: Floats, places: Integers) -> tuple[Floats, Floats]:
    """Centred ranks, and the sorted values at some places. One column at a time keeps the memory small."""
    ranks, picked = np.empty(y.shape, order="F"), np.empty((len(places), y.shape[1]))
    for output, strided in enumerate(y.T):
        column = np.ascontiguousarray(strided)
        ordered = SortedColumns(column[:, None])
        ranks[:, output], picked[:, output] = ordered.centred_ranks([0])[0], column[ordered.orders[0, places]]
    return ranks, picked


class Summary(GivenData):
    """Moments, quartiles and range of the output, and R² of a linear regression on values and on ranks.

    The variance divides by n - 1, and the kurtosis is the excess over a normal distribution's.
    """

    name = "summary"
    source = "Textbook statistics"
    misled_by = frozenset()  # Moments of the runs hold in any design.
    indices = {
        **common("mean", "variance"),
        "skewness": Index("skewness", of_inputs=False),
        "kurtosis": Index("excess kurtosis", of_inputs=False),
        "minimum": _extreme("minimum"),
        **common(*_QUARTILES),
        "maximum": _extreme("maximum"),
        "range": _extreme("range"),
        **common("R2", "R2_rank"),
    }

    def smallest_sample(self, k: int) -> int:
        return k + 2

    def estimate(self, runs: Runs) -> Estimates:
        sample = runs.ranked
        places = (sample.n - 1) * np.array([*_QUARTILES.values()])
        below, past = places.astype(int), places[:, None] % 1
        ranks, picked = _ranks_and_order_statistics(sample.outputs.original, np.r_[0, below, below + 1, -1])
        [lowest], lower, upper, [highest] = np.split(picked, [1, 1 + len(below), -1])
        statistics = {
            **_moments(sample),
            "minimum": lowest,
            **dict(zip(_QUARTILES, lower + past * (upper - lower), strict=True)),
            "maximum": highest,
            "range": highest - lowest,
            "R2": _determination(sample.x, sample.nominal, sample.y),
            "R2_rank": _determination(input_ranks(sample), sample.nominal, ranks),
        }
        return Estimates({index: values[None] for index, values in statistics.items()})

    def bounds(self, runs: Runs, values: Values, confidence: float) -> Bounds:
        """Two order statistics for each quartile: the count of runs below one is always binomial."""
        from scipy.stats import binom

        y = runs.outputs.original
        open_end = np.full_like(y[:1], np.nan)  # A few runs cannot bound a quartile at this confidence.
        ordered = np.vstack([open_end, np.sort(y, axis=0), open_end])
        tails = (1 - confidence) / 2, (1 + confidence) / 2
        return {
            index: ordered[binom.ppf(tails, len(y), level).astype(int) + np.arange(2), None]
            for index, level in _QUARTILES.items()
        }
