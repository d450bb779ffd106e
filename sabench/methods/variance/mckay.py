"""First-order indices from replicated Latin hypercubes (McKay 1997)."""

from collections.abc import Mapping
from functools import partial
from typing import ClassVar, NamedTuple

import numpy as np

from sabench.methods.core.method import Method
from sabench.methods.core.outputs import Outputs
from sabench.methods.core.runs import Estimates, Fitted, Runs, Unavailable
from sabench.methods.intervals.leave_one_out import Mean, mean_product, share_interval
from sabench.sampling.replicated import ReplicatedHypercubes, ReplicatedSample
from sabench.support.types import Floats


class Levels(NamedTuple):
    """Of the centred outputs of the runs that share a value of an input, (inputs, levels, outputs)."""

    means: Floats
    deviations: Floats
    """Standard deviations, with the count as divisor."""
    hypercubes: int


def _first_order(levels: Levels, mean: Mean) -> Floats:
    between, within = mean(levels.means, levels.means), mean(levels.deviations, levels.deviations)
    return (between - within / (levels.hypercubes - 1)) / (between + within)


class McKay(Method):
    """McKay's correlation ratio, on Latin hypercubes that share their values.

    With r hypercubes, the share of the variance between an input's values is too high by (1 - S) / r,
    however large n is. That is taken off.
    """

    name: ClassVar[str] = "mckay"
    indices: ClassVar[tuple[str, ...]] = ("S1",)
    design: ReplicatedHypercubes = ReplicatedHypercubes()

    @staticmethod
    def prepare(sample: ReplicatedSample, outputs: Outputs) -> Levels:
        y = outputs.values.reshape(-1, sample.levels, outputs.values.shape[1])
        means, deviations = np.empty((2, sample.x.shape[1], *y.shape[1:]))
        for i, column in enumerate(sample.x.T):
            # Equal values of a discrete input stay in their random order, which is as good as any.
            order = np.argsort(column.reshape(len(y), -1), axis=1, kind="stable")
            aligned = np.take_along_axis(y, order[..., None], axis=1)
            means[i], deviations[i] = aligned.mean(axis=0), aligned.std(axis=0)
        return Levels(means, deviations, len(y))

    def estimate(self, levels: Levels) -> Estimates:
        if levels.hypercubes < 2:
            return {"S1": Unavailable("needs two hypercubes without a failed run")}
        return {"S1": _first_order(levels, mean_product)}

    def bounds(self, runs: Runs, fitted: Fitted, confidence: float) -> Mapping[str, Floats]:
        """Levels are left out, not hypercubes, which all share the luck of the values that were drawn."""
        if isinstance(fitted.estimates["S1"], Unavailable):
            return {}
        return {"S1": share_interval(partial(_first_order, runs.prepared(self.prepare)[0]), confidence)}
