"""What the methods on any sample share: ranking with ties, levels and bins."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from sabench.methods.core.outputs import Outputs
from sabench.sampling.design import Sample
from sabench.sampling.recognition import GRID
from sabench.sampling.sorting import SortedColumns, batches, run_lengths, sorted_ranks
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


def step_fit(y: Floats, starts: Integers) -> Fit:
    """One mean for each stretch of rows of y (..., runs, outputs)."""
    sums = np.add.reduceat(y, starts, axis=-2)
    return Fit((sums**2 / run_lengths(starts, y.shape[-2])[:, None]).sum(axis=-2), len(starts) - 1)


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


@dataclass
class RankedInput:
    """One input in increasing order."""

    order: Integers
    unsorted: Floats
    ties: Integers | None
    """Where each distinct value starts, or None if all values differ."""
    discrete: bool
    """Text, or so few distinct values that each gets its own mean."""
    support: tuple[float, float]
    """Of its distribution. NaN if that is unknown."""

    @classmethod
    def each_of(cls, sample: Sample, columns: SortedColumns | None = None) -> list["RankedInput"]:
        columns, inputs = columns or sample.sorted_columns(), []
        for i, (x, order, ties) in enumerate(zip(sample.x.T, columns.orders, columns.ties, strict=True)):
            discrete = ties is not None and (
                len(ties) <= sqrt_bins(len(x)) or i in sample.nominal or on_grid(sample)
            )
            support = (np.nan, np.nan) if sample.inputs is None else sample.inputs.support[i]
            inputs.append(cls(order, x, ties, discrete, support))
        return inputs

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
            x = self.x
            low, high = np.where(np.isfinite(self.support), self.support, x[[0, -1]])
            starts = np.append(0, np.searchsorted(x, np.linspace(low, high, bins + 1)[1:-1], side="right"))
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
        """2r - 1 for the rank r of each run, in the sample's order. Ties share their middle rank."""
        n = len(self.order)
        return self.unsort(np.arange(1, 2 * n, 2) if self.ties is None else sorted_ranks(self.ties, n))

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
        self.sorted = sample.sorted_columns()
        self.inputs = RankedInput.each_of(sample, self.sorted)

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

    def each_input(self, measure: Callable[[RankedInput, Floats], Floats], by_rank: bool = True) -> Floats:
        """A measure (..., inputs, outputs), from an input and y (runs, outputs) in its order.

        A measure `by_rank` reads only an input's ties, so inputs that have none share a call, with a y of
        shape (inputs, runs, outputs). The next call overwrites y.
        """
        orders, parts = self.sorted.orders, []
        together = by_rank and all(ties is None for ties in self.sorted.ties)
        slices = list(batches(self.k, self.y.size)) if together else [slice(i, i + 1) for i in range(self.k)]
        space = np.empty((len(orders[slices[0]]), *self.y.shape))
        for batch in slices:
            # In its default mode, `take` fills a new array and copies that.
            y = self.y.take(orders[batch], axis=0, out=space[: len(orders[batch])], mode="clip")
            ranked = self.inputs[batch.start]
            parts.append(measure(ranked, y) if together else measure(ranked, y[0])[..., None, :])
        return np.concatenate(parts, axis=-2)

    def first_order(
        self, fit: Callable[[RankedInput, Floats], Fit], unbiased: bool = False, by_rank: bool = False
    ) -> Floats:
        """The share of variance that a fit on each input explains, (inputs, outputs).

        `fit` is called as by `each_input`. A discrete input needs no smoothing: its level means are the best
        fit there is, under every method.
        """

        def fitted(ranked: RankedInput, y: Floats) -> Floats:
            both = np.empty((2, *y.shape[:-2], y.shape[-1]))
            both[0], both[1] = (
                step_fit(y, ranked.bin_starts(0, "count")) if ranked.discrete else fit(ranked, y)
            )
            return both

        return self.share(Fit(*self.each_input(fitted, by_rank)), unbiased)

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
