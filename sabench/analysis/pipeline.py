"""From runs to a `Result`: failed runs, transforms, repeats, intervals and notes, for every method alike."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from pydantic import Field

from sabench.analysis import diagnosis
from sabench.analysis.result import Result
from sabench.analysis.user_data import output_names
from sabench.methods.core.method import Method, factor_name
from sabench.methods.core.outputs import CONSTANT_OUTPUT, PARTLY_CONSTANT_OUTPUT, Outputs
from sabench.methods.core.runs import Fitted, ModelRuns, Runs, Unavailable
from sabench.methods.intervals import general
from sabench.sampling.cube import DEPENDENT_INPUTS
from sabench.sampling.design import Sample
from sabench.support.errors import InputError, NotApplicableError
from sabench.support.numbers import real_array, require_present
from sabench.support.options import Number, Options
from sabench.support.types import Floats, Mask


class Settings(Options):
    confidence: Number | None = Field(default=None, gt=0, lt=1)
    missing: Literal["raise", "drop"] = "raise"
    transform: Literal["log", "rank"] | None = None


def analyze_samples(
    method: Method,
    samples: Sequence[Sample],
    names: tuple[str, ...],
    y: Any,
    settings: Settings,
    notes: Sequence[str] = (),
) -> Result:
    """`samples` are independent repeats of one design, and `y` has the runs of one after another."""
    method.targets(names)
    runs = sum(len(sample.x) for sample in samples)
    values = real_array(y, "the output")
    if values.ndim not in (1, 2) or len(values) != runs or values.size == 0:
        raise InputError(
            f"for {runs:,} runs the output must have shape ({runs},) or ({runs}, outputs), got {values.shape}"
        )
    labels, table, notes = output_names(y, values.shape), values.reshape(runs, -1), list(notes)
    failed = np.asarray(~np.isfinite(table).all(axis=1))
    if settings.missing == "raise":
        require_present(failed, "the output", ". To leave them out, pass missing='drop'")
    parts = _without_failures(method, samples, table, failed) if failed.any() else _split(samples, table)
    if (kept := sum(len(part) for _, part in parts)) < runs:
        notes.append(
            f"dropped {failed.sum():,} failed runs"
            + (
                f", and {runs - kept - failed.sum():,} more of their blocks"
                if runs - kept > failed.sum()
                else ""
            )
            + ". If runs fail in one region of the inputs, the indices know nothing of it"
        )
    needed = method.smallest_sample(len(names))
    if (fewest := min(len(part) for _, part in parts)) < needed:
        raise NotApplicableError(f"{method.name} needs at least {needed} runs, got {fewest}")
    repeats = [
        Runs(
            names,
            sample.stream,
            (sample, Outputs.standardise(_transformed(part, settings.transform), len(part))),
        )
        for sample, part in parts
    ]
    sample, outputs = repeats[0].data()
    if sample.inputs is None and method.design.pairs_at_random:
        notes += diagnosis.correlation(sample, names)
    if settings.confidence:
        notes += diagnosis.heavy_tail(outputs, labels)
    result = result_of(
        method,
        repeats,
        [method.fit(one) for one in repeats],
        labels,
        values.ndim == 1,
        settings.confidence,
        notes,
    )
    return replace(result, _transform=settings.transform)


def _split(samples: Sequence[Sample], table: Any) -> list[tuple[Sample, Any]]:
    return list(
        zip(samples, np.split(table, np.cumsum([len(sample.x) for sample in samples])[:-1]), strict=True)
    )


def _without_failures(
    method: Method, samples: Sequence[Sample], table: Floats, failed: Mask
) -> list[tuple[Sample, Floats]]:
    """Drop the smallest independent part around each failed run: the run, its block, or its repeat."""
    parts = []
    for (sample, y), (_, bad) in zip(_split(samples, table), _split(samples, failed), strict=True):
        units = method.design.unit_of_runs(sample)
        kept = np.full(len(y), not bad.any()) if units is None else ~np.isin(units, units[bad])
        if kept.any():
            parts.append((replace(sample, x=np.asfortranarray(sample.x[kept])), y[kept]))
    if not parts:
        raise InputError(
            f"nothing is left after dropping the {failed.sum():,} failed runs: {method.name} needs whole "
            f"blocks of its design ({method.design.name}), and each has a failed run"
        )
    return parts


def _transformed(y: Floats, transform: str | None) -> Floats:
    if transform == "log":
        if count := int((y <= 0).any(axis=1).sum()):
            raise InputError(
                f"the output is zero or negative in {count:,} runs, so it has no logarithm. Try ranks"
            )
        return np.log10(y)
    if transform == "rank":
        from scipy.stats import rankdata

        return rankdata(y, axis=0)
    return y


def result_of(
    method: Method,
    repeats: Sequence[Runs],
    fits: Sequence[Fitted],
    labels: tuple[str, ...],
    single_output: bool,
    confidence: float | None,
    notes: Sequence[str],
) -> Result:
    names = repeats[0].names
    constant = [
        column
        for column in range(len(labels))
        if all(fit.undefined.get(column) == CONSTANT_OUTPUT for fit in fits)
    ]
    if len(constant) == len(labels):
        raise InputError(CONSTANT_OUTPUT)
    notes = [
        *notes,
        *(note for fit in fits for note in fit.notes),
        *(f"{labels[i]}: {CONSTANT_OUTPUT}" for i in constant),
    ]
    notes += [
        f"no {index}: {part.reason}"
        for fit in fits
        for index, part in fit.estimates.items()
        if isinstance(part, Unavailable)
    ]
    estimates = {}
    for index in general.available(fits):
        values = np.array([fit.estimates[index] for fit in fits])
        estimates[index] = np.where(np.isfinite(values), values, np.nan).mean(axis=0)
        if np.isnan(np.delete(estimates[index], constant, axis=1)).any():
            reasons = [
                reason for fit in fits for reason in fit.undefined.values() if reason != CONSTANT_OUTPUT
            ]
            notes.append(f"some {index} are NaN: {next(iter(reasons), PARTLY_CONSTANT_OUTPUT)}")
    bounds: general.Bounds = {}
    if confidence:
        with np.errstate(invalid="ignore"):
            found = (
                general.over_repeats(fits, confidence)
                if len(fits) > 1
                else general.within_sample(method, repeats[0], fits[0], confidence)
            )
            bounds = general.around(estimates, found)
        notes += _interval_notes(method, len(fits), [index for index in estimates if index not in bounds])
        if biased := [index for index in estimates if index in bounds and index in method.truncated]:
            notes.append(
                f"the intervals of {', '.join(biased)} show only the noise, and may well miss the true "
                f"value: {method.name} is biased by what its harmonics or terms cannot follow"
            )
        independent = not any(note.startswith(DEPENDENT_INPUTS) for note in notes)
        notes += diagnosis.from_intervals(estimates, bounds, names, labels, independent)
    factors = {
        index: [factor_name(group, names) for group in groups]
        for index, groups in method.targets(names).items()
    }
    evaluations = sum(fit.evaluations for fit in fits)
    return Result(
        method.name,
        names,
        labels,
        evaluations,
        tuple(dict.fromkeys(notes)),
        estimates,
        factors,
        single_output,
        bounds,
        # Without what the methods prepared, which can be several times the size of the data.
        None if isinstance(repeats[0], ModelRuns) else Runs(names, repeats[0].stream, repeats[0].data()),
        method,
        confidence,
    )


def _interval_notes(method: Method, repeats: int, without: list[str]) -> list[str]:
    without = [index for index in without if index not in method.without_intervals]
    if repeats > 1:
        return [f"the intervals are from {repeats} independent repeats"]
    if without and method.design.intervals_need_repeats:
        return ["no intervals: this design needs two or more independent repeats for them"]
    if method.design.quasi_random and not (without or method.design.pairs_at_random):
        return ["intervals from one set of quasi-random points are cautious. Four repeats give tighter ones"]
    return [f"no intervals for {', '.join(without)}: too few runs"] if without else []
