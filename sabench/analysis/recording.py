"""An analysis for a person: on all cores, with names, its fits, and notes on what limits it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, Field, field_validator

from sabench.analysis import diagnosis
from sabench.analysis.aggregate import aggregated, shares_of
from sabench.analysis.fit.runs import FittedRuns, with_gaps
from sabench.analysis.observations import Observations, Settings
from sabench.analysis.output_groups import Analysis, by_output_groups
from sabench.analysis.pipeline import estimated, finite, require_suitable, says_constant
from sabench.analysis.record import FIXABLE_SHARE, Record
from sabench.analysis.transforms import transform_notes
from sabench.methods.core.method import Method, factor_name
from sabench.methods.core.outputs import CONSTANT_OUTPUT, PARTLY_CONSTANT_OUTPUT, Outputs
from sabench.methods.core.runs import AdaptiveRuns, Estimates, Fits, Runs, Unavailable
from sabench.methods.intervals.general import available
from sabench.sampling.cube import DEPENDENT_INPUTS
from sabench.sampling.design import AdaptiveDesign
from sabench.support.errors import Detail, InputError, facts_of, kind_of, option, the_first
from sabench.support.numbers import real_array
from sabench.support.options import Number
from sabench.support.parallel import check_jobs
from sabench.support.types import Floats


class ResultSettings(Settings):
    """The settings of a user's analysis, which add to those that a study's cell has."""

    aggregate: bool | tuple[float, ...] = False
    fixable_share: Number = Field(default=FIXABLE_SHARE, gt=0, lt=1)
    jobs: Annotated[Any, AfterValidator(check_jobs)] = None

    @field_validator("aggregate", mode="before")
    @classmethod
    def _a_switch_or_weights(cls, given: Any) -> Any:
        if isinstance(given, bool | np.bool_ | None):
            return bool(given)
        weights = real_array(given, "weights")
        if weights.ndim != 1 or not (np.isfinite(weights) & (weights >= 0)).all():
            raise ValueError("is True, or one weight of at least 0 for each output")
        return weights.tolist()

    def check(self, method: Method) -> None:
        """Refuse settings that do not suit the method, before any model run is spent."""
        if self.aggregate and not (shares_of(method) and not isinstance(method.design, AdaptiveDesign)):
            raise InputError(
                f"{option('aggregate')} pools shares of the variance over the runs of a design or a table, "
                f"which {method.name} does not give. Use auto"
            )


def record_of(method: Method, observed: Observations, settings: ResultSettings) -> Record:
    repeats = list(map(_as_sampled, observed.repeats))
    first = repeats[0]
    targets, notes = method.targets(first.names), list(observed.notes)
    settings.check(method)
    if settings.changes_output and first.evaluations:
        views = np.concatenate([runs.outputs.original for runs in repeats])
        notes += transform_notes(np.delete(views, observed.absent, axis=1), settings.floor, settings.above)
    found, bounds, interval_notes, fits, fixable = _on_all_cores(method, observed, settings)
    adaptive = isinstance(first, AdaptiveRuns)
    form = first.returned.form if isinstance(first, AdaptiveRuns) else observed.form
    assert form is not None
    labels = form.labels
    if first.sample.inputs is None and method.design.pairs_at_random:
        notes += diagnosis.correlation(first.sample, first.names)
    laws = first.sample.inputs
    dependent = DEPENDENT_INPUTS.kind in map(kind_of, notes) or (laws is not None and not laws.independent)
    if method.design.pairs_at_random and not first.stream:
        of_levels = not (first.sample.inputs and method.uses_distributions)
        notes += diagnosis.of_rows(first, labels, dependent or bool(settings.confidence), of_levels)
    if not (adaptive or settings.transform == "rank"):
        notes += diagnosis.suspect_values(first.outputs, labels, settings.transform)
    if settings.confidence and not (adaptive or method.ranks_output) and settings.above is None:
        notes += diagnosis.heavy_tail(first.outputs, labels, settings.transform)
    estimates = {index: finite(found.values[index]) for index in available([found.values])}
    for values in (*estimates.values(), *bounds.values()):
        values[..., list(observed.absent)] = np.nan  # Or the mean of a stand-in would pass for a result.
    notes += [*found.notes, *_missing_values(found, estimates, labels, observed.absent), *interval_notes]
    # Without what the methods shared, which can be several times the size of the data.
    kept, whole = (
        []
        if adaptive
        else [Runs(runs.names, replace(runs.sample, presorted=None), runs.outputs) for runs in some]
        for some in (repeats, observed.repeats)
    )
    with_intervals = settings.model_copy(update={"confidence": 0.95})
    result = Record(
        method.name,
        first.names,
        labels,
        sum(runs.evaluations for runs in observed.repeats),
        tuple(dict.fromkeys(notes)),
        estimates,
        {index: [factor_name(group, first.names) for group in groups] for index, groups in targets.items()},
        form,
        bounds,
        kept,
        method,
        settings,
        independent=not dependent and (fits is None or fits.independent),
        absent=observed.absent,
        fitted=fits and _fitted_runs(method, first, fits, observed, settings),
        refit=partial(_fitted_again, method, replace(observed, repeats=kept), settings)
        if method.fits_on_request
        else None,
        fixable_by_fit=fixable,
        fixable_share=settings.fixable_share,
        with_intervals=partial(record_of, method, replace(observed, repeats=whole), with_intervals)
        if whole and not settings.confidence
        else None,
    )
    if settings.aggregate:
        pooled = aggregated(result, None if isinstance(settings.aggregate, bool) else settings.aggregate)
        result = replace(pooled, notes=result.notes + pooled.notes)
    return replace(result, notes=(*result.notes, *result.doubts())) if result.bounds else result


def _fitted_runs(
    method: Method, runs: Runs, fits: Fits, observed: Observations, settings: Settings
) -> FittedRuns:
    sample, y = runs.sample, runs.outputs.original
    assert observed.form is not None
    return FittedRuns(
        method=method.name,
        names=runs.names,
        labels=sample.labels,
        inputs=sample.inputs if fits.uses_laws else None,
        independent=fits.independent,
        x=sample.x,
        y=with_gaps(y, observed.absent),
        samples=int(sample.structure.blocks.max()) + 1 if sample.structure else len(y),
        form=observed.form,
        settings=Settings.parse(settings.model_dump(include={"transform", "floor", "above"})),
        fits=fits.by_output,
        failed=sum(facts_of(observed.notes, "failed")),
        failed_within=[side for sides in facts_of(observed.notes, "within") for side in sides],
        contradicted=sample.inputs is not None and method.uses_distributions and not fits.uses_laws,
    )


def _fitted_again(method: Method, observed: Observations, settings: Settings) -> FittedRuns | None:
    fits = method.fits(runs := observed.repeats[0])
    return fits and _fitted_runs(method, runs, fits, observed, settings)


def _as_sampled(runs: Runs) -> Runs:
    """Leave out the runs that an adaptive fit has placed, which would distort notes and plots."""
    if runs.sample.placed is None:
        return runs
    y = runs.outputs.original[~runs.sample.placed]
    return Runs(runs.names, runs.sample.subset(~runs.sample.placed), Outputs.standardise(y, len(y)))


def _missing_values(
    found: Estimates, estimates: dict[str, Floats], labels: tuple[str, ...], absent: Sequence[int]
) -> Iterator[str]:
    constant = sorted(column for column, reason in found.undefined.items() if says_constant(reason))
    if len(constant) == len(labels):
        raise InputError(CONSTANT_OUTPUT)
    if given := sorted(set(constant).difference(absent)):
        yield Detail(f"{the_first([labels[column] for column in given], 4)}: {CONSTANT_OUTPUT}")
    lacking = {index: part for index, part in found.values.items() if isinstance(part, Unavailable)}
    reasons = {index: part.reason for index, part in lacking.items() if part.expected}
    for why in dict.fromkeys(reasons.values()):
        yield f"no {', '.join(index for index in reasons if reasons[index] == why)}: {why}"
    reason = next((why for why in found.undefined.values() if not says_constant(why)), PARTLY_CONSTANT_OUTPUT)
    for index, values in estimates.items():
        if set(np.isnan(values).nonzero()[1].tolist()).difference(constant):
            yield f"some {index} are NaN: {reason}"


def _on_all_cores(method: Method, observed: Observations, settings: ResultSettings) -> Analysis:
    """The numbers of `analyze_runs`, with the outputs shared out if the method fits them in turn."""
    repeats, form = observed.repeats, observed.form
    require_suitable(method, repeats, settings)
    work = partial(_with_fits, method, settings)
    if form and (groups := method.output_groups(repeats[0])):
        return by_output_groups(work, repeats, groups, form.labels, settings.jobs)
    return work(repeats)


def _with_fits(method: Method, settings: ResultSettings, repeats: Sequence[Runs]) -> Analysis:
    """The estimates, and what a person may ask next. Of several repeats, the first gives the fits."""
    analysis, fixable = estimated(method, settings.confidence, repeats), None
    with np.errstate(divide="ignore", invalid="ignore"):
        fits = None if method.fits_on_request else method.fits(repeats[0])
        if (
            settings.confidence
            and "ST" in analysis.bounds
            and len(repeats) == 1
            and fits
            and fits.independent
        ):
            fixable = method.fixable(repeats[0], analysis.bounds, settings.fixable_share, settings.confidence)
    return analysis._replace(fits=fits, fixable=fixable)
