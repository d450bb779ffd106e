"""Replicated Latin hypercubes (McKay 1997)."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from pydantic import Field

from sabench.inputs.distributions import Inputs
from sabench.sampling.cube import latin_points
from sabench.sampling.design import Sample, StructuredDesign
from sabench.support.options import Count
from sabench.support.types import Integers


@dataclass(frozen=True, kw_only=True)
class ReplicatedSample(Sample):
    """Hypercubes one after another. In each, an input takes the same values in another order."""

    levels: int
    """Runs in a hypercube."""


class ReplicatedHypercubes(StructuredDesign):
    """n runs for each hypercube, whatever the number of inputs."""

    name = "replicated Latin hypercubes"
    intervals_need_repeats = False

    hypercubes: Count = Field(
        default=10, ge=2, description="Latin hypercubes of n runs each, which share their values."
    )

    def runs(self, inputs: Inputs, n: int) -> int:
        return n * self.hypercubes

    def unit_of_runs(self, sample: Sample) -> Integers:
        assert isinstance(sample, ReplicatedSample)
        return np.arange(len(sample.x)) // sample.levels

    def draw(self, inputs: Inputs, n: int, rng: Generator) -> ReplicatedSample:
        k = len(inputs)
        values = latin_points(n, k, True, rng).T
        shuffled = rng.permuted(np.repeat(values[:, None], self.hypercubes, axis=1), axis=2)
        return ReplicatedSample(x=inputs.transform(shuffled.reshape(k, -1).T), levels=n)
