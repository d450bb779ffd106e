"""Sparse polynomial chaos: indices from the coefficients of a fit (Sudret 2008)."""

from bisect import bisect_left
from collections.abc import Iterator

import numpy as np
from pydantic import Field

from sabench.inputs.distributions import Inputs
from sabench.inputs.groups import GroupOptions
from sabench.methods.core.indices import common
from sabench.methods.core.method import GivenData
from sabench.methods.core.runs import Bounds, Estimates, Fits, Runs, Unavailable, Values
from sabench.methods.surrogates.expansion.fits import FEWEST_RUNS, Expansions
from sabench.methods.surrogates.fit_quality import (
    NEEDS_INDEPENDENCE,
    POOR_FIT,
    Surrogate,
    of_outputs,
    poor_fit,
)
from sabench.sampling.recognition import ONE_AT_A_TIME
from sabench.support.errors import NotApplicableError
from sabench.support.options import Count
from sabench.support.types import Floats, Group, Mask


def of_fit(index: str) -> str:
    """An index as a fit knows it, to which a group is like an input."""
    return "ST" if index == "ST_group" else index


def largest_fixable(found: Expansions, highs: Floats, share: float, confidence: float) -> Mask:
    """For each output, as many of its weakest inputs as have a joint total effect under `share`.

    The inputs that look weakest are those whose errors happen to be lowest. So the bound must hold for all
    sets that could be chosen, one of each size, and they divide its risk among them (Bonferroni).
    """
    chosen, confidence = np.ones(highs.shape, bool), 1 - (1 - confidence) / len(highs)
    for column, fit in found.fits.items():
        totals = np.array([fit.share("ST", (i,)) for i in range(len(highs))])
        order = [
            i
            for i in np.argsort(totals + highs[:, column], kind="stable").tolist()
            if highs[i, column] < share
        ]

        def too_many(count: int, fit: Surrogate = fit, order: list[int] = order) -> bool:
            return not fit.most_lost(tuple(sorted(order[:count])), confidence) < share

        chosen[:, column] = np.isin(
            range(len(highs)), order[: bisect_left(range(1, len(order) + 1), True, key=too_many)]
        )
    return chosen


def tail_notes(found: Expansions) -> Iterator[str]:
    if any(flagged := [fit.rests_on_tails for fit in found.fits.values()]):
        yield (
            f"the indices{of_outputs(flagged)} depend on what the model does in a distribution's tail, "
            "beyond the runs. More runs would reach further out. In Python, the result's `surrogate.analyze` "
            "gives the indices under a truncated distribution, with no new run"
        )


class FittedMethod(GivenData):
    """A method that reads its indices from a fit, which also takes the rows of a design."""

    misled_by = frozenset({ONE_AT_A_TIME})
    bounds_any_rows = True

    use_laws: bool = Field(
        default=True,
        description="Use the inputs' distributions where they are known. If not, the sample stands in.",
    )

    @property
    def uses_distributions(self) -> bool:
        return self.use_laws

    def smallest_sample(self, k: int) -> int:
        return FEWEST_RUNS


class ExpansionMethod(FittedMethod, GroupOptions):
    indices = common("S1", "ST", "Q2")
    optional_indices = common("S2", "S_closed", "ST_group")

    def targets(self, names: tuple[str, ...]) -> dict[str, list[Group]]:
        targets = super().targets(names) | self.group_targets(names)
        return targets | ({"ST_group": targets["S_closed"]} if self.groups else {})

    def _fitted(self, found: Expansions, names: tuple[str, ...]) -> dict[str, Floats]:
        """Shares of the variance between the runs' points, and NaN for a constant output."""
        targets, outputs = self.targets(names), len(found.varying)
        estimates = {index: np.full((len(groups), outputs), np.nan) for index, groups in targets.items()}
        for column, fit in found.fits.items():
            estimates["Q2"][0, column] = 1 - fit.unexplained
            for index in targets.keys() - {"Q2"}:
                estimates[index][:, column] = [fit.share(of_fit(index), group) for group in targets[index]]
        return estimates

    def _fitted_bounds(self, found: Expansions, names: tuple[str, ...], confidence: float) -> Bounds:
        bounds = {}
        for index, groups in self.targets(names).items():
            if index != "Q2":
                bounds[index] = np.full((2, len(groups), len(found.varying)), np.nan)
                for column, fit in found.fits.items():
                    ends = [fit.bounds(of_fit(index), group, confidence) for group in groups]
                    bounds[index][:, :, column] = np.transpose(ends)
        return {index: found.of_all_runs(ends, confidence) for index, ends in bounds.items()}


class Pce(ExpansionMethod):
    """Sparse polynomial chaos, grown greedily, with the indices from its coefficients.

    The indices are shares of the output's variance, so they fall short by what the fit leaves: 1 - Q².
    """

    name = "pce"
    source = "Sudret 2008"

    degree: Count | None = Field(
        default=None, le=40, description="The highest degree in one input. Default: √n, and at most 24."
    )

    def check(self, inputs: Inputs | None) -> None:
        if inputs is not None and not inputs.independent:
            raise NotApplicableError(NEEDS_INDEPENDENCE)

    def _expansions(self, runs: Runs) -> Expansions:
        return runs.shared(Expansions, self.use_laws, self.degree)

    def output_groups(self, runs: Runs) -> list[list[int]]:
        return runs.outputs.each_varying()

    def estimate(self, runs: Runs) -> Estimates:
        found = self._expansions(runs)
        estimates = self._fitted(found, runs.names)
        if any(map(found.dependence_matters, found.fits)):
            refusal = Unavailable(f"pce {NEEDS_INDEPENDENCE}, and these are not")
            return Estimates({**dict.fromkeys(estimates, refusal), "Q2": estimates["Q2"] * found.signal})
        notes, fits = [*found.notes, *tail_notes(found)], list(map(found.expansion, found.fits))
        if any(poor := [fit.unexplained > 1 - POOR_FIT for fit in fits]):
            notes.append(f"{poor_fit(poor)}. Any index may lack up to 1 - Q²")
        if any(missed := [fit.misses_an_effect for fit in fits]):
            notes.append(
                f"the fit{of_outputs(missed)} misses part of an input's own effect, so its S1 is too low"
            )
        if any(wild := [fit.extrapolates for fit in fits]):
            notes.append(
                f"the fit{of_outputs(wild)} has much of its variance where there are no runs, "
                "so do not trust its indices"
            )
        shares = {index: values * found.signal for index, values in estimates.items()}
        return Estimates(shares, notes)

    def fits(self, runs: Runs) -> Fits | None:
        found = self._expansions(runs)
        return found.for_users(found.fits, not any(map(found.dependence_matters, found.fits)))

    def fixable(self, runs: Runs, bounds: Bounds, share: float, confidence: float) -> Mask | None:
        return largest_fixable(self._expansions(runs), bounds["ST"][1], share, confidence)

    def bounds(self, runs: Runs, values: Values, confidence: float) -> Bounds:
        refused = isinstance(values["S1"], Unavailable)
        return {} if refused else self._fitted_bounds(self._expansions(runs), runs.names, confidence)
