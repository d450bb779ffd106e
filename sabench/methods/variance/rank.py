"""The rank estimator (Chatterjee 2021; Gamboa, Gremaud, Klein and Lagnoux 2022)."""

import numpy as np

from sabench.methods.core.indices import common
from sabench.methods.core.method import GivenData
from sabench.methods.core.ranks import RankedSample, run_lengths, step_fit
from sabench.methods.core.runs import Estimates, Runs
from sabench.support.types import Floats, Integers

_APART = 13
_PATTERNED = (
    "neighbours along an input follow a pattern in the others, as on a search curve or quasi-random points. "
    "That misleads rank by a wide margin: use auto"
)


def neighbour_products(y: Floats, ties: Integers | None) -> Floats:
    """Σ y_j y_(j + 1) around the circle of sorted runs, averaged over every order of the tied ones."""
    if ties is None:
        return np.einsum("ij,ij->j", y[:-1], y[1:]) + y[-1] * y[0]
    counts = run_lengths(ties, len(y))[:, None]
    sums, squares = np.add.reduceat(y, ties, axis=0), np.add.reduceat(y * y, ties, axis=0)
    # m tied runs have m - 1 links, each equally likely to be any of their m (m - 1) ordered pairs.
    return ((sums**2 - squares) / counts).sum(axis=0) + neighbour_products(sums / counts, None)


def neighbours_in_patterns(sample: RankedSample) -> bool:
    """Whether next runs along one input are more or less alike in another than runs a little way apart."""
    inputs = [ranked for ranked in sample.inputs[:10] if not ranked.discrete]
    if len(inputs) < 2 or sample.n < 100:
        return False
    ranks = np.column_stack([ranked.doubled_ranks for ranked in inputs]) / sample.n - 1
    at = np.arange(0, sample.n - _APART, 1 + 2 * (sample.n // 4_000))
    for i, ranked in enumerate(inputs):
        here, near, far = (ranks.take(ranked.order[at + step], axis=0) for step in (0, 1, _APART))
        excess = np.delete(
            3 * np.einsum("ij,ij->j", here, near - far) / len(at), i
        )  # Ranks have variance 1/3.
        if np.abs(excess).max() > 0.05 + 6 / np.sqrt(len(at)):
            return True
    return False


def rank_first_order(sample: RankedSample) -> Floats:
    first = np.empty((sample.k, sample.y.shape[1]))
    for i, (ranked, y) in enumerate(sample.by_input()):
        if ranked.discrete:  # Levels need not have an order.
            first[i] = sample.share(step_fit(y, ranked.bin_starts(0, "count")), unbiased=True)
        else:
            first[i] = neighbour_products(y, ranked.ties) / sample.sum_of_squares
    return first


class Rank(GivenData):
    """Correlation of each output with that of the run with the next larger value of the input.

    S = Σ (y_j - ȳ)(y_next(j) - ȳ) / Σ (y - ȳ)², where the first run follows the last. It has no setting and
    next to no bias, even on a jump, but an index of zero has a standard error of 1 / √n.
    """

    name = "rank"
    source = "Chatterjee 2021; Gamboa et al. 2022"
    indices = common("S1")

    def smallest_sample(self, k: int) -> int:
        return 4

    def estimate(self, runs: Runs) -> Estimates:
        notes = [_PATTERNED] if not runs.stream and neighbours_in_patterns(runs.ranked) else []
        return Estimates({"S1": rank_first_order(runs.ranked)}, notes)
