"""Contribution to the sample mean, and its permutation test (the PAMINA review, section 5.1.3)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from pydantic import Field

from sabench.methods.core.indices import Index
from sabench.methods.core.method import GivenData
from sabench.methods.core.outputs import CONSTANT_OUTPUT, Outputs
from sabench.methods.core.ranks import RankedSample
from sabench.methods.core.runs import Estimates, Runs, Unavailable
from sabench.sampling.design import Sample
from sabench.sampling.sorting import run_lengths
from sabench.support.errors import InputError
from sabench.support.options import Count
from sabench.support.types import Floats, Integers

PERMUTATIONS = 999
MAX_PERMUTED_VALUES = 5 * 10**9
"""Permutations × runs × outputs: about a minute."""
SHIFTED = (
    "an output has both signs, so CSM is that of the output less its minimum. The p-values do not change"
)
_BATCH_VALUES = 200_000


class CsmCurves(NamedTuple):
    """The curves of one output, with one item for each input."""

    quantiles: list[Floats]
    """The share of runs with the input up to a value, from 0 to 1."""
    shares: list[Floats]
    """The share of the mean that those runs hold."""
    distance: Floats
    critical: Floats
    """Half the height of the band about the diagonal. A curve that leaves it is significant."""
    p: Floats
    shifted: bool
    """Whether the output has both signs, so that its minimum was taken off."""


def _has_both_signs(outputs: Outputs) -> np.ndarray:
    return (outputs.original.min(axis=0) < 0) & (outputs.original.max(axis=0) > 0) & ~outputs.constant


def _excess(outputs: Outputs) -> Floats:
    """Each run's share of the sum, less 1 / n: the steps of a curve away from the diagonal."""
    mean = np.where(_has_both_signs(outputs), -outputs.values.min(axis=0), outputs.mean / outputs.scale)
    return outputs.values / np.where(outputs.constant, np.nan, mean * len(outputs.values))


def _distance(heights: Floats, ties: Integers | None, nominal: bool) -> Floats:
    """The largest of `heights` (..., runs), read only between distinct values of the input."""
    if ties is None:
        return np.maximum(heights.max(axis=-1), -heights.min(axis=-1))
    between = heights[..., ties[1:] - 1]
    if nominal:  # Of all orders of the levels, the farthest has the rising ones first.
        return np.abs(np.diff(between, prepend=0, append=0)).sum(axis=-1) / 2
    return np.abs(between).max(axis=-1, initial=0)


def _distances(sample: RankedSample, excess: Floats) -> Floats:
    return np.array(
        [
            _distance(excess[ranked.order].T.cumsum(axis=1), ranked.ties, i in sample.nominal)
            for i, ranked in enumerate(sample.inputs)
        ]
    )


def _permuted(sample: RankedSample, excess: Floats, permutations: int, seed: int) -> Iterator[Floats]:
    """Distances (inputs, outputs, batch) with the outputs in random order."""
    # Starting from sorted outputs keeps the order of the rows out of the p-values.
    ordered, rng = np.sort(np.ascontiguousarray(excess.T)), np.random.default_rng(seed)
    batch = max(1, _BATCH_VALUES // ordered.size)
    ties = [ranked.ties for ranked in sample.inputs]
    for i in sample.nominal:  # The codes of levels follow the order of the rows, and their sizes do not.
        if (starts := ties[i]) is not None:
            ties[i] = np.append(0, np.sort(run_lengths(starts, sample.n)).cumsum()[:-1])
    for start in range(0, permutations, batch):
        orders = [rng.permutation(sample.n) for _ in range(min(batch, permutations - start))]
        heights = ordered.take(orders, axis=1).cumsum(axis=-1)
        untied = _distance(heights, None, False)
        yield np.array(
            [
                untied if starts is None else _distance(heights, starts, i in sample.nominal)
                for i, starts in enumerate(ties)
            ]
        )


def _p_values(distances: Floats, batches: Iterator[Floats], permutations: int) -> Floats:
    """The sample counts as one of the permutations, so that no p-value is 0 and the level is exact."""
    # Equal sums in another order differ by rounding.
    as_far = sum((batch >= distances[..., None] * (1 - 1e-9)).sum(axis=-1) for batch in batches)
    return np.asarray((1 + as_far) / (1 + permutations))


def _too_costly(sample: RankedSample, permutations: int) -> str | None:
    if permutations * sample.y.size <= MAX_PERMUTED_VALUES:
        return None
    return (
        f"permutations × runs × outputs is past the limit of {MAX_PERMUTED_VALUES:,}; "
        f"set permutations to at most {MAX_PERMUTED_VALUES // sample.y.size:,}"
    )


def csm_curves(
    x: Floats,
    y: Floats,
    nominal: frozenset[int] = frozenset(),
    level: float = 0.05,
    permutations: int = PERMUTATIONS,
    seed: int | None = None,
) -> CsmCurves:
    """The curves and bands of one output y (runs,). A curve is straight across equal values of its input.

    The default seed gives the p-values of `analyze`. For other runs, pass `method.seed(runs.stream)`.
    """
    sample = RankedSample(Sample(x=x, nominal=nominal), Outputs.standardise(y, len(x)))
    if reason := CONSTANT_OUTPUT if sample.outputs.constant[0] else _too_costly(sample, permutations):
        raise InputError(reason)
    excess, quantiles, shares = _excess(sample.outputs), [], []
    for i, ranked in enumerate(sample.inputs):
        starts = np.arange(sample.n) if ranked.ties is None else ranked.ties
        widths = np.diff(starts, append=sample.n) / sample.n
        rises = widths + np.add.reduceat(excess[ranked.order, 0], starts)
        order = np.argsort(-rises / widths) if i in nominal else slice(None)
        quantiles.append(np.append(0, widths[order].cumsum()))
        shares.append(np.append(0, rises[order].cumsum()))
    seed = Csm(permutations=permutations).seed(()) if seed is None else seed
    distances, batches = _distances(sample, excess), list(_permuted(sample, excess, permutations, seed))
    null = np.sort(np.concatenate(batches, axis=-1)[:, 0])
    beyond = int(level * (permutations + 1) + 1e-9)
    return CsmCurves(
        quantiles,
        shares,
        distances[:, 0],
        null[:, -beyond] if beyond else np.ones(sample.k),
        _p_values(distances, iter(batches), permutations)[:, 0],
        bool(_has_both_signs(sample.outputs)[0]),
    )


class Csm(GivenData):
    """Contribution to the sample mean: each curve's distance from the diagonal, and a permutation test.

    The curve is the share of the output's mean that comes from the runs with the input below each quantile.
    """

    name = "csm"
    source = "Badea and Bolado 2008, 5.1.3"
    indices = {
        "CSM": Index("distance of the CSM curve", has_unit=True, ranks=True, interval=False),
        "p_CSM": Index("p-value of the CSM test", interval=False),
    }

    permutations: Count = Field(
        default=PERMUTATIONS,
        le=100_000,
        description="Random orders for the test. No p-value is below 1 / (permutations + 1).",
    )

    def estimate(self, runs: Runs) -> Estimates:
        sample, excess = runs.ranked, _excess(runs.outputs)
        distances = _distances(sample, excess)
        batches = _permuted(sample, excess, self.permutations, self.seed(runs.stream))
        reason = _too_costly(sample, self.permutations)
        p = Unavailable(reason) if reason else _p_values(distances, batches, self.permutations)
        notes = (SHIFTED,) if _has_both_signs(sample.outputs).any() else ()
        return Estimates({"CSM": distances, "p_CSM": p}, notes)
