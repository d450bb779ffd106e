"""Kriging: the Sobol' indices of `auto`'s Gaussian process, whatever other fits would do."""

import numpy as np

from sabench.inputs.distributions import Inputs
from sabench.methods.core.dependence import correlated_pair, is_design
from sabench.methods.core.indices import common
from sabench.methods.core.method import GivenData
from sabench.methods.core.runs import Bounds, Estimates, Fits, Runs, Values
from sabench.methods.surrogates.choice import ChosenFits
from sabench.methods.surrogates.expansion.fits import FEWEST_RUNS
from sabench.methods.surrogates.fit_quality import NEEDS_INDEPENDENCE, POOR_FIT, poor_fit
from sabench.methods.surrogates.process.fit import MOST_RUNS, ProcessFit
from sabench.support.errors import NotApplicableError, naming
from sabench.support.types import SizeMeans


def _check_size(runs: int) -> None:
    if runs > MOST_RUNS:
        raise NotApplicableError(f"is limited to {MOST_RUNS:,} runs, got {runs:,}")


def _processes(runs: Runs) -> dict[int, ProcessFit]:
    found = runs.shared(ChosenFits, True, True)
    return {column: found.process(column) for column in np.flatnonzero(found.varying).tolist()}


class Kriging(GivenData):
    """Indices of a Gaussian process, as their mean over its posterior, with its leave-one-out Q².

    It is the process of `auto`. The indices are shares of the variance that is not taken for noise.
    """

    name = "kriging"
    source = "Oakley and O'Hagan 2004"
    indices = common("S1", "ST", "Q2")

    @property
    def uses_distributions(self) -> bool:
        return True

    def check(self, inputs: Inputs | None) -> None:
        if inputs is not None and not inputs.independent:
            raise NotApplicableError(NEEDS_INDEPENDENCE)

    def smallest_sample(self, k: int) -> int:
        return min(10 * k, FEWEST_RUNS)

    def base_size(self, inputs: Inputs, n: int, size_means: SizeMeans) -> int:
        base = super().base_size(inputs, n, size_means)
        _check_size(self.design.runs(inputs, base))
        return base

    def output_groups(self, runs: Runs) -> list[list[int]]:
        return runs.outputs.each_varying()

    def estimate(self, runs: Runs) -> Estimates:
        with naming(self.name):
            self.check(runs.sample.inputs)
            _check_size(runs.evaluations)
            pair = runs.sample.inputs is None and correlated_pair(runs.sample, runs.names)
            if pair and not is_design(runs.sample):
                raise NotApplicableError(f"{NEEDS_INDEPENDENCE}, and {pair}")
            if not np.ptp(runs.sample.x, axis=0).any():
                raise NotApplicableError("needs an input that varies")
        found, k = runs.shared(ChosenFits, True, True), len(runs.names)
        values = np.full((2 * k + 1, len(found.varying)), np.nan)
        for column, fit in _processes(runs).items():
            shares = [fit.share(index, (i,)) / (1 - fit.noise) for index in ("S1", "ST") for i in range(k)]
            values[:, column] = *shares, 1 - fit.unexplained
        notes = list(found.notes)
        if (poor := values[-1] < POOR_FIT).any():
            notes.append(
                f"{poor_fit(poor)}. S1 and ST are shares of the part that it explains, and may be far from "
                "those of the output"
            )
        return Estimates({"S1": values[:k], "ST": values[k:-1], "Q2": values[-1:]}, notes)

    def fits(self, runs: Runs) -> Fits | None:
        return runs.shared(ChosenFits, True, True).for_users(_processes(runs))

    def bounds(self, runs: Runs, values: Values, confidence: float) -> Bounds:
        """They are for the shares of the output's whole variance, and always reach the estimate."""
        ends = np.full((2, len(runs.names), len(runs.outputs.constant), 2), np.nan)
        for column, fit in _processes(runs).items():
            for of_index, index in zip(ends, ("S1", "ST"), strict=True):
                of_index[:, column] = [fit.bounds(index, (i,), confidence) for i in range(len(runs.names))]
        return {"S1": np.moveaxis(ends[0], -1, 0), "ST": np.moveaxis(ends[1], -1, 0)}
