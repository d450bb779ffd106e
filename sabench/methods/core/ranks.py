"""What the methods on any sample share: ranking with ties, levels and bins."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from sabench.methods.core.outputs import Outputs
from sabench.sampling.design import Sample
from sabench.sampling.recognition import GRID
from sabench.support.types import Floats, Group, Integers

Partition = Literal["count", "width"]
PARTITION_HELP = "Bins of equal `count`, by rank, or of equal `width`, by value."


class Fit(NamedTuple):
    """A least-squares fit of the centred outputs."""

    explained: Floats
    """The sum of squares of the fitted values, (outputs,)."""
    freedom: int | Integers
    """Fitted parameters, not counting the mean."""


def sqrt_bins(n: int) -> int:
    """The usual number of bins for n runs, ceil(√n)."""
    return math.isqrt(n - 1) + 1


def adjusted_r2(share: Floats, freedom: Integers | int, n: int) -> Floats:
    """Take off what fitting noise explains (Kelley 1935): 1 - residual mean square / total mean square."""
    return 1 - (1 - share) * (n - 1) / (n - 1 - freedom)


def run_lengths(starts: Integers, n: int) -> Integers:
    ends = np.empty_like(starts)
    ends[:-1], ends[-1] = starts[1:], n
    return ends - starts


def step_fit(y: Floats, starts: Integers) -> Fit:
    """One mean for each stretch of rows."""
    sums = np.add.reduceat(y, starts, axis=0)
    return Fit((sums**2 / run_lengths(starts, len(y))[:, None]).sum(axis=0), len(starts) - 1)


def sort_into_cells(coordinates: list[Integers]) -> tuple[Integers, Integers]:
    """The order of runs by their coordinates, the first slowest, and where each distinct cell starts."""
    address = np.zeros_like(coordinates[0])
    for coordinate in coordinates:
        address = address * (coordinate.max() + 1) + coordinate
    order = np.argsort(address)
    return order, np.flatnonzero(np.diff(address[order], prepend=-1))


def cell_means(y: Floats, starts: Integers) -> Floats:
    """Each row replaced by the mean of its stretch."""
    if len(starts) == len(y):
        return y
    counts = run_lengths(starts, len(y))
    return np.repeat(np.add.reduceat(y, starts, axis=0) / counts[:, None], counts, axis=0)


def group_means(y: Floats, groups: Integers) -> Floats:
    """The mean of y (runs, outputs) for each number in `groups`."""
    return np.column_stack([np.bincount(groups, column) for column in y.T]) / np.bincount(groups)[:, None]


def on_grid(sample: Sample) -> bool:
    return sample.structure is not None and sample.structure.kind == GRID


def sort_with_ties(x: Floats) -> tuple[Integers, Integers | None]:
    """The order of the values, and where each distinct one starts in it, or None if all differ."""
    order = x.argsort()
    ordered = x.take(order)
    differs = ordered[1:] != ordered[:-1]
    return order, None if differs.all() else np.flatnonzero(np.concatenate([[True], differs]))


def doubled_ranks(order: Integers, ties: Integers | None) -> Integers:
    """2r - 1 for the rank r of each run, in the sample's order. Ties share their middle rank."""
    ranks = np.empty_like(order)
    if ties is None:
        ranks[order] = np.arange(1, 2 * len(order), 2)
    else:
        counts = run_lengths(ties, len(order))
        ranks[order] = np.repeat(2 * ties + counts, counts)
    return ranks


@dataclass(frozen=True)
class RankedInput:
    """One input in increasing order."""

    order: Integers
    unsorted: Floats
    ties: Integers | None
    """Where each distinct value starts, or None if all values differ."""
    discrete: bool
    """Text, or so few distinct values that each gets its own mean."""
    support: tuple[float, float]

    @classmethod
    def sort(cls, sample: Sample, column: int) -> "RankedInput":
        x = sample.x[:, column]
        order, ties = sort_with_ties(x)
        few = ties is not None and len(ties) <= sqrt_bins(len(x))
        discrete = few or (ties is not None and (column in sample.nominal or on_grid(sample)))
        low, high = (np.nan, np.nan) if sample.inputs is None else sample.inputs.support[column]
        support = (low if math.isfinite(low) else x[order[0]], high if math.isfinite(high) else x[order[-1]])
        return cls(order, x, ties, discrete, support)

    @property
    def x(self) -> Floats:
        """The sorted values. Most methods never ask, so they are not kept as one more copy of the data."""
        return self.unsorted.take(self.order)

    def bin_starts(self, bins: int, partition: Partition) -> Integers:
        """The first row of each bin that is not empty. Equal values are never split."""
        n = len(self.order)
        if self.ties is not None and self.discrete:
            return self.ties
        if partition == "width":
            inner_edges = np.linspace(*self.support, bins + 1)[1:-1]
            starts = np.append(0, np.searchsorted(self.x, inner_edges, side="right"))
            return np.unique(starts[starts < n])
        if self.ties is None:
            return np.arange(bins) * n // bins
        middle_ranks = self.ties + run_lengths(self.ties, n) / 2
        return self.ties[np.unique((middle_ranks * bins // n), return_index=True)[1]]

    @property
    def levels(self) -> int:
        return len(self.order) if self.ties is None else len(self.ties)

    @cached_property
    def doubled_ranks(self) -> Integers:
        return doubled_ranks(self.order, self.ties)

    def bin_numbers(self, bins: int, partition: Partition) -> Integers:
        """The bin of each run, in the sample's order."""
        starts = self.bin_starts(bins, partition)
        return self.unsort(np.repeat(np.arange(len(starts)), run_lengths(starts, len(self.order))))

    def unsort(self, values: np.ndarray) -> np.ndarray:
        """Put one value for each sorted row back in the sample's order."""
        restored = np.empty_like(values)
        restored[self.order] = values
        return restored

    def average_ties(self, y: Floats) -> Floats:
        """Give tied rows their common mean, so that their order cannot matter."""
        return y if self.ties is None else cell_means(y, self.ties)


class RankedSample:
    """Runs with each input sorted once, whatever the number of outputs and methods."""

    def __init__(self, sample: Sample, outputs: Outputs) -> None:
        self.x, self.nominal = sample.x, sample.nominal
        self.outputs, self.y = outputs, outputs.values
        self.n, self.k = sample.x.shape
        self.structure, self.on_grid = sample.structure, on_grid(sample)
        self.inputs = [RankedInput.sort(sample, column) for column in range(self.k)]

    @cached_property
    def sum_of_squares(self) -> Floats:
        return np.einsum("ij,ij->j", self.y, self.y)

    @cached_property
    def noise(self) -> Floats:
        """The variance of `y` between replicates, (outputs,). It is 0 if there are none."""
        points = self.structure and self.structure.points
        if points is None or points.max() + 1 == self.n:
            return np.zeros(self.y.shape[1])
        return ((self.y - group_means(self.y, points)[points]) ** 2).sum(axis=0) / (self.n - points.max() - 1)

    def columns(self, i: int) -> int:
        """Coordinates that an input needs in a distance: one for each of three or more unordered levels."""
        levels = self.inputs[i].levels
        return levels if i in self.nominal and levels > 2 else 1

    def by_input(self) -> Iterator[tuple[RankedInput, Floats]]:
        """Each input with the outputs in its order. The next input overwrites them."""
        y = np.empty(self.y.shape)
        for ranked in self.inputs:
            # In its default mode, `take` fills a new array and copies that.
            yield ranked, self.y.take(ranked.order, axis=0, out=y, mode="clip")

    def first_order(self, fit: Callable[[RankedInput, Floats], Fit], unbiased: bool = False) -> Floats:
        """The share of variance that a fit on each input explains, (inputs, outputs).

        `fit` gets an input and the outputs in its order. A discrete input needs no smoothing: its level
        means are the best fit there is, under every method.
        """
        shares = np.empty((self.k, self.y.shape[1]))
        for i, (ranked, y) in enumerate(self.by_input()):
            fitted = step_fit(y, ranked.bin_starts(0, "count")) if ranked.discrete else fit(ranked, y)
            shares[i] = self.share(fitted, unbiased)
        return shares

    def share(self, fitted: Fit, unbiased: bool) -> Floats:
        # A constant input explains nothing, not a rounding error.
        share = fitted.explained * (fitted.freedom > 0) / self.sum_of_squares
        if unbiased and self.on_grid:  # The other inputs are balanced there, and add no noise.
            return share - fitted.freedom * self.noise / self.sum_of_squares
        return adjusted_r2(share, fitted.freedom, self.n) if unbiased else share

    def split(self, group: Group) -> tuple[list[RankedInput], list[RankedInput]]:
        """A group's discrete inputs, and the others."""
        members = [self.inputs[i] for i in group]
        return [one for one in members if one.discrete], [one for one in members if not one.discrete]

    def total(self, fit: Callable[[list[int]], Floats]) -> Floats:
        """One minus the share that a fit on all other inputs explains, (inputs, outputs).

        `fit` gets the positions of the inputs to use, and returns the explained sum of squares.
        """
        varying = [i for i, ranked in enumerate(self.inputs) if ranked.levels > 1]
        explained = np.zeros((self.k, self.y.shape[1]))
        for i in range(self.k):
            if i not in varying:
                explained[i] = self.sum_of_squares
            elif len(varying) > 1:
                explained[i] = fit([j for j in varying if j != i])
        return 1 - explained / self.sum_of_squares
