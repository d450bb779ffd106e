"""The rank estimator (Chatterjee 2021; Gamboa, Gremaud, Klein and Lagnoux 2022)."""

import numpy as np

from sabench.methods.core.indices import common
from sabench.methods.core.method import GivenData
from sabench.methods.core.ranks import RankedInput, RankedSample, step_fit
from sabench.methods.core.runs import Estimates, Runs
from sabench.sampling.sorting import run_lengths
from sabench.support.types import Floats, Integers

_APART = 13
_PATTERNED = (
    "neighbours along an input follow a pattern in the others, as on a search curve or quasi-random points. "
    "That misleads rank by a wide margin: use auto"
)


def neighbour_products(y: Floats, ties: Integers | None) -> Floats:
    """Σ y_j y_(j + 1) around the circle of sorted runs, averaged over every order of the tied ones."""
    if ties is None:
        return np.einsum("...ij,...ij->...j", y[..., :-1, :], y[..., 1:, :]) + y[..., -1, :] * y[..., 0, :]
    counts = run_lengths(ties, len(y))[:, None]
    sums, squares = np.add.reduceat(y, ties, axis=0), np.add.reduceat(y * y, ties, axis=0)
    # m tied runs have m - 1 links, each equally likely to be any of their m (m - 1) ordered pairs.
    return ((sums**2 - squares) / counts).sum(axis=0) + neighbour_products(sums / counts, None)


def neighbours_in_patterns(sample: RankedSample) -> bool:
    """Whether next runs along one input are more or less alike in another than runs a little way apart."""
    columns, n = [i for i, ranked in enumerate(sample.inputs[:10]) if not ranked.discrete], sample.n
    if len(columns) < 2 or n < 100:
        return False
    ranks = np.ascontiguousarray(sample.sorted.centred_ranks(columns, np.float32).T)
    stride, orders = 1 + 2 * (n // 4_000), sample.sorted.orders
    if stride == 1:
        ordered = ranks.take(orders[columns], axis=0)
        here, near, far = (ordered[:, step : n - _APART + step] for step in (0, 1, _APART))
    else:
        here, near, far = (
            ranks.take(orders[columns, step : n - _APART + step : stride], axis=0) for step in (0, 1, _APART)
        )
    products, count = near - far, here.shape[1]
    products *= here
    excess = np.ones(count, np.float32) @ products * (3 / n**2 / count)  # The ranks have variance n² / 3.
    excess.flat[:: len(columns) + 1] = 0
    return bool(np.abs(excess).max() > 0.05 + 6 / np.sqrt(count))


def rank_first_order(sample: RankedSample) -> Floats:
    def explained(ranked: RankedInput, y: Floats) -> Floats:
        if ranked.discrete:  # Levels need not have an order.
            return (
                sample.share(step_fit(y, ranked.bin_starts(0, "count")), unbiased=True)
                * sample.sum_of_squares
            )
        return neighbour_products(y, ranked.ties)

    return sample.each_input(explained) / sample.sum_of_squares


class Rank(GivenData):
    """Correlation of each output with that of the run with the next larger value of the input.

    S = Σ (y_j - ȳ)(y_next(j) - ȳ) / Σ (y - ȳ)², where the first run follows the last. It has no setting and
    next to no bias, even on a jump, but an index of zero has a standard error of 1 / √n. It needs random
    points: quasi-random ones mislead it by a wide margin.
    """

    name = "rank"
    source = "Chatterjee 2021; Gamboa et al. 2022"
    indices = common("S1")

    def smallest_sample(self, k: int) -> int:
        return 4

    def estimate(self, runs: Runs) -> Estimates:
        patterned = self.design.quasi_random or neighbours_in_patterns(runs.ranked)
        return Estimates({"S1": rank_first_order(runs.ranked)}, [_PATTERNED] * patterned)
