"""Conditional linear model (Plischke et al. 2009, section 4.3)."""

import math

import numpy as np
from pydantic import Field

from sabench.methods.core.indices import common
from sabench.methods.core.method import GivenData
from sabench.methods.core.ranks import PARTITION_HELP, Fit, Partition, RankedSample, step_fit
from sabench.methods.core.runs import Estimates, Runs, Unavailable
from sabench.sampling.sorting import run_lengths
from sabench.support.options import Count
from sabench.support.types import Floats, Integers


def piecewise_linear_fit(x: Floats, y: Floats, starts: Integers) -> Fit:
    """A plane in x (terms, runs) for each stretch of rows, by Gram-Schmidt in all stretches at once."""
    counts = run_lengths(starts, len(y))

    def sums(values: Floats) -> Floats:
        return np.add.reduceat(values, starts, axis=0)

    explained, freedom = step_fit(y, starts)
    directions = [np.repeat(counts**-0.5, counts)]
    for term in x:
        term = term - np.repeat(term[starts], counts)
        before = sums(term**2)
        for direction in directions:
            term = term - direction * np.repeat(sums(direction * term), counts)
        after = sums(term**2)
        free = after > 1e-20 * before  # Otherwise the term is constant or collinear in that stretch.
        directions.append(term * np.repeat(free / np.sqrt(np.where(free, after, 1.0)), counts))
        explained = explained + (sums(directions[-1][:, None] * y) ** 2).sum(axis=0)
        freedom += int(free.sum())
    return Fit(explained, freedom)


class Clm(GivenData):
    """Share of variance explained by a straight line in each bin.

    The total effect is one minus that of a plane in each cell of a grid over all other inputs.
    """

    name = "clm"
    source = "Plischke et al. 2009, 4.3"
    indices = common("S1", "ST")
    truncated = frozenset({"ST"})

    bins: Count = Field(default=5, description="Bins on each input.")
    partition: Partition = Field(default="count", description=PARTITION_HELP)

    def smallest_sample(self, k: int) -> int:
        return 3 * self.bins

    def estimate(self, runs: Runs) -> Estimates:
        sample = runs.ranked
        first = sample.first_order(
            lambda x, y: piecewise_linear_fit(x.x[None], y, x.bin_starts(self.bins, self.partition))
        )
        return Estimates({"S1": first, "ST": self._total(sample)})

    def _total(self, sample: RankedSample) -> Floats | Unavailable:
        starts = [ranked.bin_starts(self.bins, self.partition) for ranked in sample.inputs]
        sizes = [len(of_input) for of_input in starts if len(of_input) > 1]
        terms = math.prod(sorted(sizes)[1:]) * len(sizes)
        if terms >= sample.n:
            return Unavailable(f"total effects fit {terms} terms, so they need more than {terms} runs")
        bin_of_run = [ranked.bin_numbers(self.bins, self.partition) for ranked in sample.inputs]

        def fit(kept: list[int]) -> Floats:
            cell = np.zeros(sample.n, dtype=np.intp)
            for i in kept:
                cell = cell * len(starts[i]) + bin_of_run[i]
            order = np.argsort(cell)
            cell_starts = np.flatnonzero(np.diff(cell[order], prepend=-1))
            return piecewise_linear_fit(sample.x.T[kept][:, order], sample.y[order], cell_starts).explained

        return sample.total(fit)
