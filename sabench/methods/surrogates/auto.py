"""The default estimator: the best of several kinds of fit, checked on runs that it has not seen."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from sabench.methods.core.outputs import Outputs
from sabench.methods.core.ranks import on_grid
from sabench.methods.core.runs import Bounds, Estimates, Fits, Runs, Unavailable, Values
from sabench.methods.intervals.general import student_quantile
from sabench.methods.surrogates.choice import ChosenFits
from sabench.methods.surrogates.design import EvenSample
from sabench.methods.surrogates.determinacy import (
    Alternatives,
    alternatives,
    repeated_inputs,
    resting_on_one_run,
    thinly_seen,
    unvisited_share,
)
from sabench.methods.surrogates.expansion.fits import FEWEST_RUNS
from sabench.methods.surrogates.fit_quality import POOR_FIT, UNDETERMINED, of_outputs
from sabench.methods.surrogates.pce import ExpansionMethod, largest_fixable, of_fit, tail_notes
from sabench.methods.surrogates.process.fit import MOST_RUNS
from sabench.methods.variance.structured import GridAnova, twin_totals
from sabench.sampling.cube import SEQUENCES, AnySample
from sabench.sampling.design import Design, Sample
from sabench.support.errors import Detail, Finding, the_first
from sabench.support.types import Floats, Mask

_POOR_BESIDE_TWINS = 0.25


class Auto(ExpansionMethod):
    """Fits a sparse sum of products, Gaussian processes or small networks: whichever predicts best.

    The indices are the fit's. The poorer it is, the more they lean on the runs themselves.
    """

    name = "auto"
    source = "Our own"
    design: AnySample = EvenSample(sampling="decorrelated")

    @model_validator(mode="after")
    def _stages_use_the_distributions(self) -> Self:
        if isinstance(self.design, EvenSample) and self.design.staged and not self.use_laws:
            raise ValueError("adaptive and tolerance need the inputs' distributions: leave use_laws on")
        return self

    @classmethod
    def split_options(cls, options: Mapping[str, Any]) -> tuple[Design, dict[str, Any]]:
        """Split the options. Without Sobol' points, it shares its runs with other methods on that sample."""
        plain = {"sampling": "sobol"} if options.get("scramble", True) not in (True, "true") else {}
        design, rest = super().split_options({**plain, **options})
        settings = {key: value for key, value in design.settings().items() if key in AnySample.model_fields}
        return design if settings["sampling"] in SEQUENCES else AnySample.parse(settings), rest

    def with_earlier_design(self, options: Mapping[str, Any]) -> Self | None:
        return None if "sampling" in options else self.configure({**options, "sampling": "sobol"})

    @np.errstate(divide="ignore", invalid="ignore")
    def output_groups(self, runs: Runs) -> list[list[int]]:
        return [] if self._grid(runs) else list(runs.shared(ChosenFits, self.use_laws, True).series())

    def _grid(self, runs: Runs) -> GridAnova | None:
        """A whole grid needs no fit, unless its levels are the nodes of stated distributions."""
        if not (on_grid(runs.sample) and (grid := GridAnova(runs.ranked)).complete):
            return None
        return None if self.use_laws and grid.cells >= FEWEST_RUNS and _are_nodes(runs.sample) else grid

    def estimate(self, runs: Runs) -> Estimates:
        if grid := self._grid(runs):
            found_on_grid = self._on_grid(grid, runs.names)
            if self.use_laws and _are_nodes(runs.sample):
                few = (
                    "the points are too few for a fit, so the indices are for these few levels of the inputs"
                )
                return replace(found_on_grid, notes=[few, *found_on_grid.notes])
            return found_on_grid
        found = runs.shared(ChosenFits, self.use_laws, True)
        estimates, twins = self._fitted(found, runs.names), _twins(found)
        if twins:
            estimates["ST"][:, twins.outputs] = twins.total
        shares = {index: values * found.signal for index, values in estimates.items()}
        notes = [*found.notes, *_account(found, twins.outputs if twins else []), *tail_notes(found)]
        notes += _open_questions(found, runs.shared(_alternatives, found), runs.names)
        why = "the runs are too few for a group of this size, on dependent inputs"
        return Estimates(shares, notes, dict.fromkeys(found.model_free_outputs, why))

    def fits(self, runs: Runs) -> Fits | None:
        return None if self._grid(runs) else runs.shared(ChosenFits, self.use_laws, True).chosen_for_users()

    def fixable(self, runs: Runs, bounds: Bounds, share: float, confidence: float) -> Mask | None:
        """Where something beside the fit has widened the intervals, only their sum is a bound."""
        if self._grid(runs):
            return None
        found = runs.shared(ChosenFits, self.use_laws, True)
        widened = any(others.fits for others in runs.shared(_alternatives, found).values())
        if widened or _twins(found) or thinly_seen(found) or unvisited_share(found):
            return None
        return largest_fixable(found, bounds["ST"][1], share, confidence)

    def _on_grid(self, grid: GridAnova, names: tuple[str, ...]) -> Estimates:
        values: dict[str, Floats | Unavailable] = {}
        for index, groups in self.targets(names).items():
            if index != "Q2":
                values[index] = np.array([grid.share(of_fit(index), group) for group in groups])
        values["Q2"] = grid.explained[None] if grid.replicated else Unavailable("a whole grid needs no fit")
        caveat = "" if grid.replicated else ". Without replicates, any noise counts as interaction, in ST"
        return Estimates(values, [f"the indices are from the grid's analysis of variance{caveat}"])

    def bounds(self, runs: Runs, values: Values, confidence: float) -> Bounds:
        if grid := self._grid(runs):
            return {
                index: np.stack([grid.bounds(of_fit(index), group, confidence) for group in groups], axis=1)
                for index, groups in self.targets(runs.names).items()
                if index != "Q2"
            }
        found = runs.shared(ChosenFits, self.use_laws, True)
        bounds, targets = self._fitted_bounds(found, runs.names, confidence), self.targets(runs.names)
        for column, others in runs.shared(_alternatives, found).items():
            # Between few levels, the process's posterior has the functions that the runs cannot tell apart.
            unseen = [found.process(column)] if thinly_seen(found) and found.sample.n <= MOST_RUNS else []
            for fit in [*others.fits, *unseen]:
                for index, ends in bounds.items():
                    low, high = np.transpose(
                        [fit.bounds(of_fit(index), one, confidence) for one in targets[index]]
                    )
                    ends[0, :, column] = np.minimum(ends[0, :, column], low * found.signal[column])
                    ends[1, :, column] = np.maximum(ends[1, :, column], high * found.signal[column])
        if unvisited := unvisited_share(found):  # The model may vary there as much as it does elsewhere.
            for ends in bounds.values():
                ends[0], ends[1] = ends[0] * (1 - unvisited), ends[1] + unvisited
        if twins := _twins(found):
            half = student_quantile(confidence, len(found.independent) - 1) * twins.error
            ends = np.array([twins.total - half, twins.total + half])
            bounds["ST"][..., twins.outputs] = ends * found.signal[twins.outputs]
        return bounds


def _are_nodes(grid: Sample) -> bool:
    """Whether some stated distribution is other than equal chances of the grid's levels."""
    for distribution, column in zip(grid.inputs.marginals, grid.x.T, strict=True) if grid.inputs else ():
        levels = np.unique(column)
        if not (hasattr(distribution, "pmf") and np.allclose(distribution.pmf(levels), 1 / len(levels))):
            return True
    return False


def _alternatives(sample: Sample, outputs: Outputs, found: ChosenFits) -> dict[int, Alternatives]:
    return {column: alternatives(found, column) for column in found.fits}


def _open_questions(
    found: ChosenFits, by_output: Mapping[int, Alternatives], names: tuple[str, ...]
) -> Iterator[str]:
    """What the runs do not determine, with the inputs concerned."""

    def named(places: Iterable[int]) -> str:
        return the_first([names[i] for i in sorted(set(places))], 12)

    if aliased := named(i for others in by_output.values() for i in others.aliased):
        yield Finding(
            f"the effects of {aliased} are aliased: functions with other indices fit these runs as well. The "
            "estimates are those of one of them, and the intervals reach the others. Runs at new "
            "combinations of these inputs would tell them apart",
            UNDETERMINED,
        )
    if unvisited_share(found):
        yield Finding(
            f"no run moves more than a few of {named(repeated_inputs(found))} from their middle at once, so "
            "an interaction of more would go unseen. The intervals are widened by the chance of such points",
            UNDETERMINED,
        )
    if thin := named(thinly_seen(found)):
        yield Finding(
            f"the runs have only a few values of {thin}. The indices are for the stated distributions, and "
            "take the model to be smooth between and beyond those values",
            UNDETERMINED,
        )
    of_each = [resting_on_one_run(found, column) for column in found.fits]
    if resting := named(i for some in of_each for i in some):
        yield (
            f"much of the effect of {resting} lies in one run{of_outputs(map(bool, of_each))}, far out in "
            "its tail. If the effect goes on growing there, its true indices are larger, even past their "
            "intervals. More runs would show that"
        )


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
    if found.model_free_outputs:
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
