"""What the simulators share: their inputs, their stored references, a solver and a source of noise."""

import json
from abc import abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np

from sabench.cases.base import Case, CaseSpec
from sabench.cases.reference import Reference
from sabench.inputs.distributions import GaussianCopula, Inputs, Uniform
from sabench.support.types import Distribution, Floats

REFERENCES = Path(__file__).with_name("references.json")
"""Written by `benchmarks/simulator_references.py`."""


class Normal(NamedTuple):
    mean: float
    deviation: float

    def frozen(self) -> Distribution:
        from scipy.stats import norm

        return norm(self.mean, self.deviation)


class LogNormal(NamedTuple):
    median: float
    log_deviation: float

    def frozen(self) -> Distribution:
        from scipy.stats import lognorm

        return lognorm(self.log_deviation, scale=self.median)


Marginal = Uniform | Normal | LogNormal


def numbered(count: int, **marginals: Marginal) -> dict[str, Marginal]:
    """Return `count` inputs for each name, in the order a1, a2, ..., b1, b2, ..."""
    return {f"{name}{i}": one for name, one in marginals.items() for i in range(1, count + 1)}


class Simulator(CaseSpec):
    suite = "simulators"
    kind: ClassVar[str]
    """What makes it hard. Each kind has one model for tuning and one for scoring."""
    half: ClassVar[Literal["tuning", "scoring"]]
    distributions: ClassVar[dict[str, Marginal]]
    correlations: ClassVar[dict[tuple[int, int], float]] = {}
    """Of the normal scores of the inputs at these positions."""

    @abstractmethod
    def model(self, x: Floats) -> Floats: ...

    def inputs(self) -> Inputs:
        matrix = np.eye(len(self.distributions))
        for (i, j), correlation in self.correlations.items():
            matrix[i, j] = matrix[j, i] = correlation
        marginals: dict[str, Any] = {
            name: one if isinstance(one, Uniform) else one.frozen()
            for name, one in self.distributions.items()
        }
        return Inputs(marginals, GaussianCopula(matrix) if self.correlations else None)

    def build(self) -> Case:
        return Case(self.model, self.inputs(), Reference(**json.loads(REFERENCES.read_bytes())[self.name]))


class Stochastic(Simulator):
    """A simulator whose output also depends on one standard normal value that is no input."""

    @abstractmethod
    def outcome(self, x: Floats, normal: Floats) -> Floats:
        """Return the output for these values of the noise, which broadcast against a column of `x`."""

    def model(self, x: Floats) -> Floats:
        return self.outcome(x, noise(x))


def runge_kutta(rate: Callable[[Floats], Floats], state: Floats, end: float, steps: int) -> Floats:
    """The state at the time `end`, by the classic method of fourth order. Every run takes the same steps."""
    step = end / steps
    for _ in range(steps):
        first = rate(state)
        second = rate(state + step / 2 * first)
        third = rate(state + step / 2 * second)
        state = state + step / 6 * (first + 2 * (second + third) + rate(state + step * third))
    return state


def noise(x: Floats) -> Floats:
    """A standard normal value for each run. It is a hash of the point, so a study can be repeated."""
    from scipy.special import ndtri

    state = np.zeros(len(x), np.uint64)
    # In single precision, or the last bit of a quantile function would decide it.
    for column in x.T.astype(np.float32).view(np.uint32):
        state += column
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):  # SplitMix64.
            state = (state ^ state >> np.uint64(shift)) * np.uint64(factor)
    return ndtri(((state >> np.uint64(12)) + 0.5) / 2.0**52)
