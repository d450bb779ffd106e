"""The default estimator: the best of several kinds of fit, checked on runs that it has not seen."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from sabench.methods.core.ranks import on_grid
from sabench.methods.core.runs import Bounds, Estimates, Runs, Unavailable, Values
from sabench.methods.intervals.general import student_quantile
from sabench.methods.surrogates.choice import ChosenFits
from sabench.methods.surrogates.dependent_table import DependentOutput
from sabench.methods.surrogates.design import EvenSample
from sabench.methods.surrogates.fit_quality import POOR_FIT, of_outputs
from sabench.methods.surrogates.pce import ExpansionMethod, tail_notes
from sabench.methods.variance.structured import GridAnova, twin_totals
from sabench.sampling.cube import AnySample
from sabench.sampling.design import Design
from sabench.support.errors import Detail
from sabench.support.types import Floats

_POOR_BESIDE_TWINS = 0.25


class Auto(ExpansionMethod):
    """Fits a sparse sum of products or small neural networks, whichever predicts unseen runs better.

    The indices are the fit's. The poorer it is, the more they lean on the runs themselves.
    """

    name = "auto"
    source = "Our own"
    design: AnySample = EvenSample(sampling="sobol")

    @model_validator(mode="after")
    def _stages_use_the_distributions(self) -> Self:
        if isinstance(self.design, EvenSample) and self.design.staged and not self.use_laws:
            raise ValueError("adaptive and tolerance need the inputs' distributions: leave use_laws on")
        return self

    @classmethod
    def split_options(cls, options: Mapping[str, Any]) -> tuple[Design, dict[str, Any]]:
        """Split the options. Without Sobol' points, it shares its runs with other methods on that sample."""
        design, rest = super().split_options(options)
        settings = {key: value for key, value in design.settings().items() if key in AnySample.model_fields}
        return design if settings["sampling"] == "sobol" else AnySample.parse(settings), rest

    @np.errstate(divide="ignore", invalid="ignore")
    def output_groups(self, runs: Runs) -> list[list[int]]:
        return [] if _complete_grid(runs) else list(runs.shared(ChosenFits, self.use_laws).series())

    def estimate(self, runs: Runs) -> Estimates:
        if grid := _complete_grid(runs):
            return self._on_grid(grid, runs.names)
        found = runs.shared(ChosenFits, self.use_laws)
        estimates, twins = self._fitted(found, runs.names), _twins(found)
        if twins:
            estimates["ST"][:, twins.outputs] = twins.total
        shares = {index: values * found.signal for index, values in estimates.items()}
        notes = [*found.notes, *_account(found, twins.outputs if twins else []), *tail_notes(found)]
        undefined = {
            column: "the runs are too few for a group of this size, on dependent inputs"
            for column, fit in found.fits.items()
            if isinstance(fit, DependentOutput)
        }
        return Estimates(shares, notes, undefined, found.held_out())

    def _on_grid(self, grid: GridAnova, names: tuple[str, ...]) -> Estimates:
        values: dict[str, Floats | Unavailable] = {}
        for index, groups in self.targets(names).items():
            if index != "Q2":
                values[index] = np.array([grid.share(index, group) for group in groups])
        values["Q2"] = grid.explained[None] if grid.replicated else Unavailable("a whole grid needs no fit")
        caveat = "" if grid.replicated else ". Without replicates, any noise counts as interaction, in ST"
        return Estimates(values, [f"the indices are from the grid's analysis of variance{caveat}"])

    def bounds(self, runs: Runs, values: Values, confidence: float) -> Bounds:
        if grid := _complete_grid(runs):
            return {
                index: np.stack([grid.bounds(index, group, confidence) for group in groups], axis=1)
                for index, groups in self.targets(runs.names).items()
                if index != "Q2"
            }
        found = runs.shared(ChosenFits, self.use_laws)
        bounds = self._fitted_bounds(found, runs.names, confidence)
        if twins := _twins(found):
            half = student_quantile(confidence, len(found.independent) - 1) * twins.error
            ends = np.array([twins.total - half, twins.total + half])
            bounds["ST"][..., twins.outputs] = ends * found.signal[twins.outputs]
        return bounds


def _complete_grid(runs: Runs) -> GridAnova | None:
    return grid if on_grid(runs.sample) and (grid := GridAnova(runs.ranked)).complete else None


class _Twins(NamedTuple):
    outputs: list[int]
    total: Floats
    error: Floats


def _twins(found: ChosenFits) -> _Twins | None:
    """ST from the runs of a table that differ in one input alone, for the outputs whose fit is poor."""
    poor = [column for column, fit in found.fits.items() if fit.unexplained > _POOR_BESIDE_TWINS]
    totals = twin_totals(found.sample) if poor and found.table.structure else None
    return totals and _Twins(poor, totals[0][:, poor], totals[1][:, poor])


def _account(found: ChosenFits, by_twins: list[int]) -> Iterator[str]:
    """What was done, in words."""
    fits = found.fits.values()
    if any(isinstance(fit, DependentOutput) for fit in fits):
        inputs = "since the inputs do not look independent"
    elif found.inputs is None:
        inputs = "with the inputs taken as independent"
    else:
        inputs = f"under the inputs' {'distributions' if found.inputs.independent else 'joint distribution'}"
    if kinds := " or ".join(sorted({fit.account for fit in fits})):
        yield Detail(f"the indices are those of {kinds}, {inputs}. Q² is the fit's quality")
    remarks = {
        column: "ST is therefore by Jansen's formula, from the runs that differ in one input"
        if column in by_twins
        else "What no single input explains of that is taken as noise. If it is not, any ST may lack it"
        if fit.leaves_noise
        else "That is taken as interaction too fine for these runs, and counts in ST"
        for column, fit in found.fits.items()
        if fit.unexplained > 1 - POOR_FIT
    }
    for remark in dict.fromkeys(remarks.values()):
        where = of_outputs([remarks.get(column) == remark for column in found.fits])
        yield f"the fit is poor{where}: it leaves over {1 - POOR_FIT:.0%} of the variance. {remark}"
