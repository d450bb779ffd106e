"""Sparse polynomial chaos: indices from the coefficients of a fit (Sudret 2008)."""

from collections.abc import Iterator, Mapping
from typing import ClassVar

import numpy as np
from pydantic import Field

from sabench.inputs.distributions import Inputs
from sabench.inputs.groups import GroupOptions
from sabench.methods.core.outputs import Outputs
from sabench.methods.core.ranks import GivenData
from sabench.methods.core.runs import Estimates, Fitted, Noted, Runs, Unavailable
from sabench.methods.surrogates.expansion.fits import FEWEST_RUNS, Expansions
from sabench.methods.surrogates.fit_quality import NEEDS_INDEPENDENCE, POOR_FIT, of_outputs, poor_fit
from sabench.sampling.design import Sample
from sabench.support.errors import NotApplicableError
from sabench.support.options import Count
from sabench.support.types import Floats, Group


def tail_notes(found: Expansions, used: list[bool]) -> Iterator[str]:
    if any(flagged := [used[column] and fit.rests_on_tails for column, fit in found.fits.items()]):
        yield (
            f"the indices{of_outputs(flagged)} depend on what the model does in a law's tail, beyond the "
            "runs. Truncate that law to the range in which the model holds"
        )


class ExpansionMethod(GivenData, GroupOptions):
    indices: ClassVar[tuple[str, ...]] = ("S1", "ST", "Q2")
    without_intervals: ClassVar[frozenset[str]] = frozenset({"Q2"})

    use_laws: bool = Field(
        default=True, description="Use the inputs' laws where they are known. If not, the sample stands in."
    )

    def smallest_sample(self, k: int) -> int:
        return FEWEST_RUNS

    def targets(self, names: tuple[str, ...]) -> dict[str, list[Group]]:
        return super().targets(names) | self.group_targets(names)

    def _fitted(self, found: Expansions, names: tuple[str, ...], used: list[bool]) -> dict[str, Floats]:
        """From the fit for the outputs that are `used`, and NaN for the others."""
        targets = self.targets(names)
        estimates = {index: np.full((len(groups), len(used)), np.nan) for index, groups in targets.items()}
        for column, fit in found.fits.items():
            estimates["Q2"][0, column] = 1 - fit.unexplained
            for index in targets.keys() - {"Q2"} if used[column] else ():
                estimates[index][:, column] = [fit.share(index, group) for group in targets[index]]
        return estimates

    def _fitted_bounds(
        self, found: Expansions, names: tuple[str, ...], used: list[bool], confidence: float
    ) -> dict[str, Floats]:
        bounds = {}
        for index, groups in self.targets(names).items():
            if index != "Q2":
                bounds[index] = np.full((2, len(groups), len(used)), np.nan)
                for column in np.flatnonzero(used).tolist():
                    ends = [found.fits[column].bounds(index, group, confidence) for group in groups]
                    bounds[index][:, :, column] = np.transpose(ends)
        return bounds


class Pce(ExpansionMethod):
    """Sparse polynomial chaos, grown greedily, with the indices from its coefficients.

    The indices are shares of the output's variance, so they fall short by what the fit leaves: 1 - Q².
    """

    name: ClassVar[str] = "pce"

    degree: Count | None = Field(
        default=None, le=40, description="The highest degree in one input. Default: √n, and at most 24."
    )

    def check(self, inputs: Inputs | None) -> None:
        if inputs is not None and not inputs.independent:
            raise NotApplicableError(NEEDS_INDEPENDENCE)

    def prepare(self, sample: Sample, outputs: Outputs) -> Expansions:  # type: ignore[override]
        return Expansions(sample, outputs, self.use_laws, self.degree, knots=False)

    def apply(self, found: Expansions, names: tuple[str, ...]) -> Estimates:
        estimates: dict[str, Floats | Unavailable] = {**self._fitted(found, names, found.varying)}
        if any(map(found.dependence_matters, found.fits)):
            refusal = Unavailable(f"pce {NEEDS_INDEPENDENCE}, and these are not")
            return dict.fromkeys(estimates, refusal) | {"Q2": estimates["Q2"]}
        notes, fits = [*found.notes, *tail_notes(found, found.varying)], found.fits.values()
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
        return Noted(estimates, *notes)

    def bounds(self, runs: Runs, fitted: Fitted, confidence: float) -> Mapping[str, Floats]:
        found = runs.prepared(self.prepare)[0]
        refused = isinstance(fitted.estimates["S1"], Unavailable)
        return {} if refused else self._fitted_bounds(found, runs.names, found.varying, confidence)
