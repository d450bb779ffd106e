"""A base for estimators that know why some of their values are missing."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from sabench.methods.core.outputs import CONSTANT_OUTPUT
from sabench.methods.core.ranks import GivenData, RankedSample
from sabench.methods.core.runs import Fitted, Runs, Unavailable, timed
from sabench.support.types import Floats


class Findings(NamedTuple):
    estimates: dict[str, Floats | Unavailable]
    undefined: dict[int, str]
    """For each output that varies and still has a NaN, why."""
    notes: tuple[str, ...] = ()


class Explaining(GivenData):
    """It sees the inputs' names and the random stream. Constant outputs are dealt with here."""

    @abstractmethod
    def examine(self, sample: RankedSample, runs: Runs) -> Findings: ...

    def fit(self, runs: Runs) -> Fitted:
        sample, sorting = runs.prepared(self.prepare)
        with np.errstate(divide="ignore", invalid="ignore"):
            found, seconds = timed(self.examine, sample, runs)
        constant = sample.outputs.constant
        estimates = {
            index: values if isinstance(values, Unavailable) else np.where(constant, np.nan, values)
            for index, values in found.estimates.items()
        }
        undefined = found.undefined | dict.fromkeys(np.flatnonzero(constant).tolist(), CONSTANT_OUTPUT)
        return Fitted(estimates, sample.n, sorting + seconds, undefined, found.notes)
