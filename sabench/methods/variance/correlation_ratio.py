"""Correlation ratios: the variance of bin means (Plischke et al. 2009, section 4.1)."""

import math
from bisect import bisect_right
from typing import ClassVar, Self

from pydantic import Field, model_validator

from sabench.methods.core.groups import GroupIndices
from sabench.methods.core.indices import common
from sabench.methods.core.method import GivenData
from sabench.methods.core.ranks import (
    PARTITION_HELP,
    Partition,
    RankedSample,
    sort_into_cells,
    sqrt_bins,
    step_fit,
)
from sabench.methods.core.runs import Estimates, Runs
from sabench.support.options import Count
from sabench.support.types import Floats, Group, Integers


def _root(value: int, degree: int) -> int:
    """Rounded down, and exact where floating point gives 9.999... for the cube root of 1000."""
    return bisect_right(range(1, value + 1), value, key=lambda base: base**degree)


class CorrelationRatio(GivenData, GroupIndices):
    indices = common("S1")
    unbiased: ClassVar[bool]

    bins: Count | None = Field(
        default=None,
        ge=2,
        description="Bins of each input. Default: ceil(√n), and ceil(n^(1/(g + 1))) in a group of g.",
    )
    per_bin: Count | None = Field(default=None, ge=2, description="Runs in a bin, in place of `bins`.")
    partition: Partition = Field(default="count", description=PARTITION_HELP)

    @model_validator(mode="after")
    def _one_way_to_count_bins(self) -> Self:
        if self.bins and self.per_bin:
            raise ValueError("give bins or per_bin, not both")
        return self

    def smallest_sample(self, k: int) -> int:
        return 2 * (self.bins or self.per_bin or 2)

    def estimate(self, runs: Runs) -> Estimates:
        sample = runs.ranked
        bins = self._bins(sample.n, 1, 1)
        first = sample.first_order(
            lambda x, y: step_fit(y, x.bin_starts(bins, self.partition)),
            self.unbiased,
            by_rank=self.partition == "count",
        )
        return Estimates({"S1": first, **self.of_groups(sample, runs.names)})

    def larger_n_needed(self, sample: RankedSample, group: Group) -> int | None:
        discrete, continuous = sample.split(group)
        cells = math.prod(one.levels for one in discrete) * (self.bins or 2) ** len(continuous)
        needed = cells * (self.per_bin or 2)
        return needed if sample.n < needed else None

    def closed(self, sample: RankedSample, group: Group) -> Floats:
        return self._on_grid(sample, self._grid(sample, group))

    def second_order(self, sample: RankedSample, pair: Group) -> Floats:
        # The margins of the same grid: finer bins would take off more than the cells hold.
        grid = self._grid(sample, pair)
        return self._on_grid(sample, grid) - self._on_grid(sample, grid[:1]) - self._on_grid(sample, grid[1:])

    def _bins(self, n: int, dimensions: int, levels: int) -> int:
        """Along each of some continuous inputs, within each level of the discrete ones."""
        runs = n // levels
        if self.per_bin:
            return _root(runs // self.per_bin, dimensions)
        if self.bins or dimensions == 1:
            return self.bins or sqrt_bins(runs)
        # The rule of thumb puts as many runs in a cell as an input has bins. A cell needs two.
        return min(_root(runs - 1, dimensions + 1) + 1, _root(runs // 2, dimensions))

    def _grid(self, sample: RankedSample, group: Group) -> list[Integers]:
        discrete, continuous = sample.split(group)
        bins = self._bins(sample.n, max(1, len(continuous)), math.prod(one.levels for one in discrete))
        return [sample.inputs[i].bin_numbers(bins, self.partition) for i in group]

    def _on_grid(self, sample: RankedSample, grid: list[Integers]) -> Floats:
        order, starts = sort_into_cells(grid)
        return sample.share(step_fit(sample.y.take(order, axis=0), starts), self.unbiased)


class CrVce(CorrelationRatio):
    """Correlation ratio by the variance of the bin means.

    S = Σ n_m (ȳ_m - ȳ)² / Σ (y - ȳ)². Noise adds about (1 - S)(bins - 1) / n; `cr_ecv` removes that.
    """

    name = "cr_vce"
    source = "Plischke et al. 2009, 4.1"
    unbiased = False


class CrEcv(CorrelationRatio):
    """Correlation ratio by the mean variance within bins.

    ECV, the expected conditional variance: S = 1 - [SS_within / (n - bins)] / [SS_total / (n - 1)].
    """

    name = "cr_ecv"
    source = "Plischke et al. 2009, 4.1"
    unbiased = True
