"""Schemes that fill the unit cube, and the design that takes one as it is."""

import itertools
import math
from typing import Any, Literal, Self

import numpy as np
from numpy.random import Generator
from pydantic import Field, field_validator, model_validator

from sabench.inputs.distributions import Inputs
from sabench.sampling.bratley_fox import bratley_fox_points, require_dimensions
from sabench.sampling.design import Design, Sample
from sabench.sampling.own_points import OwnPoints
from sabench.support.errors import Finding, NotApplicableError
from sabench.support.types import Floats, Integers

MAX_ESE_POINTS, MAX_ESE_DIMENSIONS = 4096, 100
"""The search keeps a number for every two points: 134 MB at the limit."""
FEW_DIMENSIONS, _REORDERED_ROWS = 20, 512
"""In so few dimensions, reordering gained nothing on the tuning cases. Design files depend on both."""
SEQUENCES = ("sobol", "decorrelated")
"""Schemes whose points, for one seed, continue those of a smaller n."""


def sobol_points(n: int, dimensions: int, scramble: bool, rng: Generator) -> Floats:
    from scipy.stats import qmc

    exponent = math.ceil(math.log2(n))
    points = qmc.Sobol(dimensions, scramble=scramble, rng=rng).random_base2(exponent)[:n]
    # The plain sequence starts in a corner, where an unbounded distribution is infinite. Dropping that point
    # would unbalance the net, so every point moves to the middle of its cell.
    return points if scramble else points + 0.5 ** (exponent + 1)


def decorrelated_points(n: int, dimensions: int, rng: Generator) -> Floats:
    """Scrambled Sobol' points, reordered where they would have nearly equal columns.

    Each column keeps its values, and the points still continue those of any smaller n.
    """
    if dimensions <= FEW_DIMENSIONS:
        return sobol_points(n, dimensions, True, rng)
    from sabench.sampling.decorrelation import BLOCK, decorrelate

    rows = min(-(-n // BLOCK) * BLOCK, _REORDERED_ROWS)
    points = sobol_points(max(n, rows), dimensions, True, rng)
    # Before the exchanges each block is put in a random order, by a hash of its own values.
    blocks = points[:rows].T.reshape(dimensions, -1, BLOCK)
    keys = (blocks * 2**30).astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    columns = (
        np.take_along_axis(blocks, np.argsort(keys, kind="stable"), axis=2).reshape(dimensions, rows).copy()
    )
    decorrelate(columns)
    points[:rows] = columns.T
    return points[:n]


def latin_points(n: int, dimensions: int, jitter: bool, rng: Generator) -> Floats:
    from scipy.stats import qmc

    return qmc.LatinHypercube(dimensions, scramble=jitter, rng=rng).random(n)


def optimised_latin_points(n: int, dimensions: int, rng: Generator) -> Floats:
    _require_searchable(n, dimensions)
    from sabench.sampling.ese import even_strata

    return (even_strata(n, dimensions, rng) + rng.random((n, dimensions))) / n


def _require_searchable(n: int, dimensions: int) -> None:
    if n > MAX_ESE_POINTS or dimensions > MAX_ESE_DIMENSIONS:
        raise NotApplicableError(
            f"lhs_ese takes at most {MAX_ESE_POINTS:,} points in {MAX_ESE_DIMENSIONS} dimensions, "
            f"got {n:,} in {dimensions:,}. Use lhs or sobol"
        )


def hammersley_points(n: int, dimensions: int) -> Floats:
    """Equal steps, then radical inverses in the prime bases. Like Sobol' points, they move to mid-cell."""
    from scipy.stats import qmc

    cells = np.array([n, *_primes(dimensions - 1)])
    bases = cells.copy()
    while (coarse := cells < n).any():
        cells[coarse] *= bases[coarse]
    inverses = qmc.Halton(dimensions - 1, scramble=False).random(n) if dimensions > 1 else np.empty((n, 0))
    return np.column_stack([np.arange(n) / n, inverses]) + 0.5 / cells


def _primes(count: int) -> list[int]:
    primes = (m for m in itertools.count(2) if all(m % d for d in range(2, math.isqrt(m) + 1)))
    return list(itertools.islice(primes, count))


class CubeDesign(Design):
    """A design built on points that fill the cube evenly."""

    sampling: Literal[
        "srs",
        "lhs",
        "lhs_median",
        "lhs_ese",
        "sobol",
        "sobol_shifted",
        "bratley_fox",
        "hammersley",
        "decorrelated",
    ] = Field(
        default="srs",
        description="`srs`: simple random points. `lhs`: a Latin hypercube; `lhs_median`, with stratum "
        "midpoints; `lhs_ese`, optimised. `sobol`: Sobol' points; `sobol_shifted`, with a "
        "random shift in place of scrambling; `bratley_fox`, fixed, with the direction numbers "
        "of 1988. `hammersley`: fixed points. `decorrelated`: Sobol' points, which past 20 inputs "
        "are reordered to make the columns nearly orthogonal.",
    )
    scramble: bool = Field(
        default=True, description="Scramble Sobol' points. Without it a study has one estimate a size."
    )
    power_of_two: bool = Field(
        default=False, description="Round n up to a power of two; down under `size_means: model_runs`."
    )

    @field_validator("sampling", mode="wrap")
    @classmethod
    def _or_a_users_function(cls, given: Any, validate: Any) -> Any:
        """A study finds the function, and hands it over as `OwnPoints`."""
        if isinstance(given, OwnPoints) and not cls.pairs_at_random:
            raise ValueError("can name a function only for a method that takes any sample")
        return given if isinstance(given, OwnPoints) else validate(given)

    def foreign_code(self) -> str:
        return self.sampling.plugin.digest if isinstance(self.sampling, OwnPoints) else ""

    @model_validator(mode="after")
    def _only_sobol_points_are_unscrambled(self) -> Self:
        if not self.scramble and self.sampling not in ("sobol", "bratley_fox"):
            raise ValueError("scramble: false needs sampling: sobol")
        return self

    @property
    def random(self) -> bool:
        return self.scramble and self.sampling not in ("bratley_fox", "hammersley")

    @property
    def quasi_random(self) -> bool:
        return self.sampling in (*SEQUENCES, "sobol_shifted", "bratley_fox", "hammersley")

    def dimensions(self, inputs: Inputs) -> int:
        """How many dimensions of the unit cube the design uses."""
        return len(inputs)

    def smallest_n(self, inputs: Inputs) -> int:
        if self.sampling != "hammersley":
            return super().smallest_n(inputs)
        # Columns in the bases p and q run along a few diagonals until they have visited all p × q cells.
        return max(2, math.prod(_primes(self.dimensions(inputs) - 1)[-2:]))

    def check_size(self, inputs: Inputs, n: int) -> None:
        """Raise `NotApplicableError` if base size `n` is past what the scheme can do."""
        if self.sampling == "lhs_ese":
            _require_searchable(self.rows(n), self.dimensions(inputs))
        if self.sampling == "bratley_fox":
            require_dimensions(self.dimensions(inputs))

    def rows(self, n: int) -> int:
        return 1 << (n - 1).bit_length() if self.power_of_two else n

    def points(self, n: int, dimensions: int, rng: Generator) -> Floats:
        rows = self.rows(n)
        if isinstance(self.sampling, OwnPoints):
            return self.sampling.draw(rows, dimensions, rng)
        if self.sampling == "srs":
            return rng.random((dimensions, rows)).T
        if self.sampling == "sobol":
            return sobol_points(rows, dimensions, self.scramble, rng)
        if self.sampling == "decorrelated":
            return decorrelated_points(rows, dimensions, rng)
        if self.sampling == "sobol_shifted":  # Cranley and Patterson's rotation.
            return (sobol_points(rows, dimensions, False, rng) + rng.random(dimensions)) % 1
        if self.sampling == "bratley_fox":
            return bratley_fox_points(rows, dimensions)
        if self.sampling == "hammersley":
            return hammersley_points(rows, dimensions)
        if self.sampling == "lhs_ese":
            return optimised_latin_points(rows, dimensions, rng)
        return latin_points(rows, dimensions, self.sampling == "lhs", rng)


DEPENDENT_INPUTS = Finding(
    "the inputs are dependent, so first-order indices may sum past 1", "dependent inputs"
)
_CYCLES = (
    "sorted by one input, Hammersley points repeat the others in short cycles. That can mislead a method "
    "that relies on their order, such as easi, by a wide margin"
)


class AnySample(CubeDesign):
    """A plain sample of the inputs' joint distribution."""

    name = "any sample"
    intervals_need_repeats = False
    pairs_at_random = True

    def unit_of_runs(self, sample: Sample) -> Integers:
        return sample.structure.blocks if sample.structure else np.arange(len(sample.x))

    def runs(self, inputs: Inputs, n: int) -> int:
        return self.rows(n)

    def draw(self, inputs: Inputs, n: int, rng: Generator) -> Sample:
        x = inputs.transform(self.points(n, len(inputs), rng))
        return Sample(x=x)

    def notes(self, inputs: Inputs, n: int) -> list[str]:
        notes = [] if inputs.independent else [DEPENDENT_INPUTS]
        return notes + [_CYCLES] * (self.sampling == "hammersley")
