"""The few values at which a screening design holds an input, and the points of sequential bifurcation."""

from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from sabench.inputs.distributions import Inputs
from sabench.sampling.design import AdaptiveDesign
from sabench.support.errors import the_first
from sabench.support.types import Distribution, Floats, Mask

TAIL = 0.05
"""The probability beyond each of the two levels of an unbounded distribution."""


def is_bounded(inputs: Inputs) -> Mask:
    return np.asarray(np.isfinite(inputs.support).all(axis=1))


def discrete_distributions(inputs: Inputs) -> dict[int, Distribution]:
    """The discrete distributions by position. Freezing is slow, so only flat quantile functions are tried."""
    near, nearby = inputs.quantiles(np.outer([np.pi / 7, np.pi / 7 + 1e-12], np.ones(len(inputs))))
    flat = {int(i): inputs[inputs.names[i]] for i in np.flatnonzero(near == nearby)}
    return {i: distribution for i, distribution in flat.items() if hasattr(distribution, "pmf")}


def levels_of(inputs: Inputs, count: int, tail: float) -> tuple[Floats, Floats]:
    """Values (count, inputs) at equal steps of probability, and those probabilities.

    They reach both ends of a bounded distribution, and leave out `tail` on both sides of any other.
    """
    bounded = is_bounded(inputs)
    start = np.where(bounded, 0.0, tail)
    probabilities = np.linspace(start, 1 - start, count)
    values = inputs.quantiles(probabilities)
    values[0, bounded], values[-1, bounded] = inputs.support[bounded].T
    return values, probabilities


def two_levels(inputs: Inputs) -> Floats:
    """The low values, then the high ones."""
    return levels_of(inputs, 2, TAIL)[0]


def two_level_notes(inputs: Inputs) -> list[str]:
    low, high = two_levels(inputs)
    names = np.array(inputs.names)
    with_more = [
        i
        for i, distribution in discrete_distributions(inputs).items()
        if distribution.pmf(np.unique([low[i], high[i]])).sum() < 1 - 1e-9
    ]
    unbounded = ~is_bounded(inputs)
    remarks = {
        f"the two levels are the {TAIL:.0%} and {1 - TAIL:.0%} quantiles for the unbounded": unbounded,
        "only two of the values are tried for the discrete": with_more,
        "the two levels are equal, so there is no effect, for": low == high,
    }
    return [f"{text} {the_first(names[of].tolist())}" for text, of in remarks.items() if names[of].size]


class Halving(AdaptiveDesign):
    """At most n runs, each with the inputs before a cut at one level and the rest at the other."""

    # Not an option here: two levels of each input leave no room for a transform.
    dependence: ClassVar[Literal["exact"]] = "exact"  # type: ignore[misc]

    mirror: bool = Field(
        default=False,
        description="Also run the opposite of each point, which frees the effects of interactions of pairs.",
    )

    @property
    def random(self) -> bool:
        return False

    @property
    def runs_per_cut(self) -> int:
        return 2 if self.mirror else 1

    def runs(self, inputs: Inputs, n: int) -> int:
        """The most runs that the search may take."""
        return min(n, 2 + self.runs_per_cut * (len(inputs) - 1))

    def smallest_n(self, inputs: Inputs) -> int:
        """Enough to reach one input."""
        return 2 + self.runs_per_cut * (len(inputs) - 1).bit_length()

    def notes(self, inputs: Inputs, n: int) -> list[str]:
        return two_level_notes(inputs)

    def points(self, off: Floats, on: Floats, cut: int) -> Floats:
        """The run with the first `cut` inputs on, then any mirror run. All on and all off always pair up."""
        before = np.arange(len(on)) < cut
        return np.where([before, ~before] if self.mirror or cut == len(on) else [before], on, off)
