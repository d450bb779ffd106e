"""Morris's blocks of k + 1 runs, in which each input takes one step."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.random import Generator
from pydantic import Field, model_validator

from sabench.inputs.distributions import Inputs
from sabench.sampling.cube import CubeDesign
from sabench.sampling.design import Sample, require_independent
from sabench.sampling.levels import discrete_distributions, is_bounded, levels_of
from sabench.support.errors import the_first
from sabench.support.options import Whole
from sabench.support.types import Distribution, Floats, Integers

SHORTEST_STEP = 1e-3
"""Of a radial design, in probability. A shorter one would magnify rounding in points or outputs."""
_USUAL_LEVELS = 4
_OFF_GRID = 1e-4
"""The share of an input's range by which rounding in a file may have moved a level."""


@dataclass(frozen=True, kw_only=True)
class OneAtATimeSample(Sample):
    """Blocks of k + 1 runs. The steps are read from the points, so any choice of blocks is again a sample."""

    radial: bool
    """Whether every step starts from the block's first run, and not from the run before."""
    levels: tuple[Floats | None, ...]
    """For each input (2, levels): its rising values and their probabilities. None if it takes any value."""

    def probabilities(self, x: Floats) -> Floats:
        """The probabilities of points (m, inputs). The nearest level counts: a file may have rounded them."""
        unit = np.empty_like(x)
        if any(table is None for table in self.levels):
            assert self.inputs is not None
            unit = self.inputs.probabilities(x)
        for i, table in enumerate(self.levels):
            if table is not None:
                values, probabilities = table
                unit[:, i] = probabilities[np.searchsorted(values[:-1] / 2 + values[1:] / 2, x[:, i])]
        return unit

    def steps(self) -> tuple[Integers, Integers]:
        """The runs (blocks, inputs) before and after each input's step. The same run if it did not move."""
        k = self.x.shape[1]
        columns = self.x.T.reshape(k, -1, k + 1)
        turn = (columns != columns[..., :1]).argmax(axis=2).T
        first = np.arange(0, len(self.x), k + 1)[:, None]
        return first + (0 * turn if self.radial else np.maximum(turn - 1, 0)), first + turn


class OneAtATime(CubeDesign):
    """n trajectories on a grid (Morris 1991), or n stars (Campolongo et al. 2011): n(k + 1) runs."""

    name = "one at a time"
    intervals_need_repeats = False

    levels: Whole = Field(
        default=_USUAL_LEVELS,
        ge=2,
        le=1_000,
        description="The even number of grid values of each input. A step goes across half of them.",
    )
    radial: bool = Field(
        default=False,
        description="In place of trajectories on a grid, take steps of any length from one point a block.",
    )

    @model_validator(mode="after")
    def _levels_suit_the_design(self) -> Self:
        if self.radial and self.levels != _USUAL_LEVELS:
            raise ValueError("a radial design has no grid, so it takes no 'levels'")
        if self.levels % 2:
            raise ValueError(
                f"'levels' must be even, or some would be visited more often than others, got {self.levels}"
            )
        return self

    @property
    def random(self) -> bool:
        return super().random or not self.radial  # A trajectory takes its steps in a random order.

    def check(self, inputs: Inputs) -> None:
        require_independent(inputs)

    def dimensions(self, inputs: Inputs) -> int:
        return 2 * len(inputs)

    def runs(self, inputs: Inputs, n: int) -> int:
        return self.rows(n) * (len(inputs) + 1)

    def unit_of_runs(self, sample: Sample) -> Integers:
        return np.arange(len(sample.x)) // (sample.x.shape[1] + 1)

    def notes(self, inputs: Inputs, n: int) -> list[str]:
        if self.radial or (bounded := is_bounded(inputs)).all():
            return []
        discrete, tail = discrete_distributions(inputs), 50 / self.levels
        cut = [name for i, name in enumerate(inputs) if not bounded[i] and i not in discrete]
        text = (
            f"the grid spans the {tail:.3g}% to {100 - tail:.4g}% quantiles of the unbounded {the_first(cut)}"
        )
        return [text] if cut else []

    def draw(self, inputs: Inputs, n: int, rng: Generator) -> OneAtATimeSample:
        k = len(inputs)
        a, b = np.hsplit(self.points(n, self.dimensions(inputs), rng), 2)
        turns = np.tile(np.arange(1, k + 1), (len(a), 1))
        levels: list[Floats | None]
        if self.radial:
            far = np.where(np.abs(b - a) < SHORTEST_STEP, (b + 0.5) % 1, b)
            start, end, levels = inputs.quantiles(a), inputs.quantiles(far), [None] * k
        else:
            # An unbounded distribution has its levels in the middles of cells of equal probability.
            values, probabilities = levels_of(inputs, self.levels, 0.5 / self.levels)
            level = np.minimum(a * self.levels, self.levels - 1).astype(np.intp)
            start = np.take_along_axis(values, level, axis=0)
            end = np.take_along_axis(values, (level + self.levels // 2) % self.levels, axis=0)
            levels, turns = list(np.stack([values.T, probabilities.T], axis=1)), rng.permuted(turns, axis=1)
        for i, distribution in discrete_distributions(inputs).items():
            start[:, i], end[:, i], levels[i] = _between_values(distribution, a[:, i], b[:, i])
        runs, turn = np.arange(k + 1), turns.T[..., None]
        columns = np.where(
            runs == turn if self.radial else runs >= turn, end.T[..., None], start.T[..., None]
        )
        return OneAtATimeSample(x=columns.reshape(k, -1).T, radial=self.radial, levels=tuple(levels))


class Jump(NamedTuple):
    length: int
    """The levels that a step goes across."""
    levels: int


def jump_on_even_grid(blocks: Floats) -> Jump | None:
    """The jump of another tool's trajectories (blocks, runs, inputs), if an input's values show it.

    They do if they lie on an evenly spaced grid, as those of a uniform input do. A long jump skips the
    middle levels, so counting the values is not enough.
    """
    for runs in np.moveaxis(blocks, 2, 0):
        shares = (runs - runs.min()) / np.ptp(runs)
        # Any values lie near some fine grid. m values of SALib's design need fewer than m² levels.
        for gaps in range(1, min(len(np.unique(shares.round(6))) ** 2, 100)):
            places = np.rint(shares * gaps)
            lengths = np.unique(np.ptp(places, axis=1))
            if len(lengths) == 1 and np.abs(shares - places / gaps).max() < _OFF_GRID:
                return Jump(int(lengths[0]), gaps + 1)
    return None


def _between_values(distribution: Distribution, a: Floats, b: Floats) -> tuple[Floats, Floats, Floats]:
    """Steps from a value of a discrete distribution to another, and the table of the values that they use.

    A grid could miss values, and a step that stays within one would look like an input without effect.
    """
    inside = (1e-12, 1 - 1e-12)
    start = distribution.ppf(np.clip(a, *inside))
    mass = distribution.pmf(start)
    other = b * (1 - mass)
    end = distribution.ppf(
        np.clip(np.where(other < distribution.cdf(start) - mass, other, other + mass), *inside)
    )
    values = np.unique([start, end])
    return start, end, np.array([values, distribution.cdf(values) - distribution.pmf(values) / 2])
