"""First-order indices from replicated Latin hypercubes (McKay 1997)."""

from functools import partial
from typing import NamedTuple

import numpy as np

from sabench.methods.core.indices import common
from sabench.methods.core.method import Method
from sabench.methods.core.outputs import Outputs
from sabench.methods.core.runs import Bounds, Estimates, Runs, Unavailable, Values
from sabench.methods.intervals.leave_one_out import Mean, mean_product, share_interval
from sabench.sampling.replicated import ReplicatedHypercubes, ReplicatedSample
from sabench.support.types import Floats


class Levels(NamedTuple):
    """Means and spreads of the outputs of runs that share a value of an input, (inputs, levels, outputs)."""

    means: Floats
    deviations: Floats
    """Standard deviations, with the count as divisor."""
    hypercubes: int


def _first_order(levels: Levels, mean: Mean) -> Floats:
    between, within = mean(levels.means, levels.means), mean(levels.deviations, levels.deviations)
    return (between - within / (levels.hypercubes - 1)) / (between + within)


def _by_level(sample: ReplicatedSample, outputs: Outputs) -> Levels:
    y = outputs.values.reshape(-1, sample.levels, outputs.values.shape[1])
    means, deviations = np.empty((2, sample.x.shape[1], *y.shape[1:]))
    for i, column in enumerate(sample.x.T):
        # Equal values of a discrete input stay in their random order, which is as good as any.
        order = np.argsort(column.reshape(len(y), -1), axis=1, kind="stable")
        aligned = np.take_along_axis(y, order[..., None], axis=1)
        means[i], deviations[i] = aligned.mean(axis=0), aligned.std(axis=0)
    return Levels(means, deviations, len(y))


class McKay(Method):
    """McKay's correlation ratio, on Latin hypercubes that share their values.

    S = (B - W / (r - 1)) / (B + W), with B the variance between an input's values, W that within them, and r
    hypercubes. B alone would be too high by (1 - S) / r, however large n is.
    """

    name = "mckay"
    source = "McKay 1997"
    indices = common("S1")
    design: ReplicatedHypercubes = ReplicatedHypercubes()

    def estimate(self, runs: Runs) -> Estimates:
        if (levels := runs.shared(_by_level)).hypercubes < 2:
            return Estimates({"S1": Unavailable("needs two hypercubes without a failed run")})
        return Estimates({"S1": _first_order(levels, mean_product)})

    def bounds(self, runs: Runs, values: Values, confidence: float) -> Bounds:
        """Levels are left out, not hypercubes, which all share the luck of the values that were drawn."""
        if isinstance(values["S1"], Unavailable):
            return {}
        return {"S1": share_interval(partial(_first_order, runs.shared(_by_level)), confidence)}
