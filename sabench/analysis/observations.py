"""Runs made ready for any method: the model run on a design, failed runs dropped, outputs transformed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from sabench.analysis import diagnosis
from sabench.analysis.containers import FlatOutputs, RunLabels, flat_outputs
from sabench.analysis.output_shape import OutputShape
from sabench.analysis.transforms import transformed
from sabench.inputs.distributions import Inputs
from sabench.methods.core.outputs import Outputs
from sabench.methods.core.runs import AdaptiveRuns, Runs, counted_outputs
from sabench.methods.core.stages import StagedSample
from sabench.sampling.design import AdaptiveDesign, Design, Sample
from sabench.sampling.recognition import REPLICATES, recognised
from sabench.support.errors import Finding, InputError, option, the_first
from sabench.support.numbers import require_present, without_failures
from sabench.support.options import Number, Options, listed
from sabench.support.parallel import one_blas_thread
from sabench.support.types import Floats, Integers, Model, SizeMeans

NO_VALUE = "no run has a finite value there"


class Settings(Options):
    """How runs are analysed, whatever the method."""

    confidence: Number | None = Field(default=None, gt=0, lt=1)
    missing: Literal["raise", "drop"] = "raise"
    transform: Literal["log", "rank"] | None = None
    failed: Annotated[tuple[Number, ...], BeforeValidator(lambda values: listed(values) or ())] = ()
    """Values of an output that mark a failed run, as NaN does."""
    floor: Number | None = Field(default=None, gt=0)
    """Before the logarithm, smaller values are raised to this."""
    above: Number | None = None
    """Analyse the event that the output exceeds this."""

    @model_validator(mode="after")
    def _one_view_of_the_output(self) -> Self:
        if self.floor and self.transform != "log":
            raise ValueError(f"{option('floor')} is for {option('transform', 'log')}")
        if self.above is not None and self.transform:
            raise ValueError(
                f"{option('above')} is a limit on the output itself. Leave out {option('transform')}"
            )
        return self

    @property
    def changes_output(self) -> bool:
        return bool(self.transform) or self.above is not None


@dataclass(frozen=True)
class Observations:
    repeats: Sequence[Runs]
    """Independent repeats of one design."""
    form: OutputShape | None
    """The shape and names of the outputs. None if the method has yet to call the model."""
    notes: Sequence[str]
    absent: Sequence[int] = ()
    """The outputs that no run has a value of. A constant stands in for each, so all keep their places."""


def draw_sample(design: Design, inputs: Inputs, n: int, stream: tuple[int, ...]) -> Sample:
    sample = design.draw(inputs, n, np.random.default_rng(stream))
    sample.x.flags.writeable = False  # Several methods read it.
    return replace(sample, inputs=inputs, stream=stream, nominal=inputs.nominal, labels=inputs.labels)


def run_model(
    model: Model,
    inputs: Inputs,
    design: Design,
    n: int,
    size_means: SizeMeans,
    streams: Sequence[tuple[int, ...]],
    settings: Settings,
    output_count: int | None = None,
) -> Observations:
    """One repeat of the design for each stream, in one call of the model. An adaptive design runs later."""
    notes = design.notes(inputs, n)
    if isinstance(design, AdaptiveDesign):
        flat = partial(_outputs_at, model)
        repeats = [AdaptiveRuns(flat, inputs, n, size_means, stream, output_count) for stream in streams]
        return Observations(repeats, None, notes)
    samples = [draw_sample(design, inputs, n, stream) for stream in streams]
    if isinstance(design, StagedSample) and design.staged:
        observed = _run_in_stages(model, design, samples[0], inputs.names, settings, notes)
    else:
        y = model(samples[0].x if len(samples) == 1 else np.concatenate([sample.x for sample in samples]))
        observed = observe(design, samples, inputs.names, y, settings, notes)
    counted_outputs(len(observed.repeats[0].outputs.constant), output_count)
    return observed


def _outputs_at(model: Model, x: Floats) -> Any:
    return flat_outputs(model(x), RunLabels(len(x), numbered=True))


def _run_in_stages(
    model: Model,
    design: StagedSample,
    whole: Sample,
    names: tuple[str, ...],
    settings: Settings,
    notes: list[str],
) -> Observations:
    sample: Sample | str = design.first_stage(whole)
    answers, done = [], 0
    while isinstance(sample, Sample):
        answers.append(_outputs_at(model, sample.x[done:]))
        if answers[-1].form.labels != answers[0].form.labels:
            raise InputError("the model must give the same outputs in every call, in the same order")
        y, done = FlatOutputs(np.concatenate([one.values for one in answers]), answers[0].form), len(sample.x)
        observed = observe(design, [sample], names, y, settings, notes)
        with np.errstate(divide="ignore", invalid="ignore"), one_blas_thread():
            sample = design.next_stage(whole, sample, observed.repeats[0], settings.confidence)
    return replace(observed, notes=[*observed.notes, *filter(None, [sample])])


def observe(
    design: Design,
    samples: Sequence[Sample],
    names: tuple[str, ...],
    y: Any,
    settings: Settings,
    notes: Sequence[str] = (),
    order: Integers | None = None,
) -> Observations:
    """Observations from given runs. `samples` are repeats of the design, and `y` has one after another.

    If `y` is in another order, `order` has its row for each run.
    """
    sizes = [len(sample.x) for sample in samples]
    flat = flat_outputs(y, RunLabels(sum(sizes), numbered=True))
    table, notes = without_failures(flat.values.reshape(sum(sizes), -1), settings.failed), list(notes)
    complete, absent = np.isfinite(table).all(), []
    if not complete and (present := np.isfinite(table).any(axis=0)).any() and not present.all():
        table, absent = np.where(present, table, 1.0), np.flatnonzero(~present).tolist()
        notes.append(f"left out {the_first([flat.form.labels[i] for i in absent], 4)}: {NO_VALUE}")
    as_given, table = table, table if order is None else table[order]
    if design.pairs_at_random and not samples[0].stream:
        samples = list(map(recognised, samples))
    parts = [
        (sample, table[end - len(sample.x) : end])
        for sample, end in zip(samples, accumulate(sizes), strict=True)
    ]
    if not (complete or np.isfinite(table).all()):
        failed = np.asarray(~np.isfinite(table).all(axis=1))
        causes = diagnosis.failure_causes(samples, names, failed)
        if settings.missing == "raise":
            what = "the output" + " is marked as failed, or" * bool(settings.failed)
            advice = f"{''.join(f'; {cause}' for cause in causes)}. {advice_to_drop()}"
            require_present(np.asarray(~np.isfinite(as_given).all(axis=1)), what, advice)
        parts, note = _without_failures(design, parts, int(failed.sum()))
        notes += [Finding(note, diagnosis.FAILED_RUNS, failed=int(failed.sum())), *causes]
    if (once := _without_copies(*parts[0])) is not None:
        notes.append("every run stands more than once. Copies cannot be independent, so each counts once")
        parts = [once]
    views = [transformed(part, settings.transform, settings.floor, settings.above) for _, part in parts]
    repeats = [
        Runs(names, sample, Outputs.standardise(view, len(view)))
        for (sample, _), view in zip(parts, views, strict=True)
    ]
    return Observations(repeats, flat.form, notes, absent)


def advice_to_drop() -> str:
    return f"To leave them out, pass {option('missing', 'drop')}"


def _without_copies(sample: Sample, y: Floats) -> tuple[Sample, Floats] | None:
    """One of each run, if all stand equally often with the same outputs, as in a doubled file."""
    if not (sample.structure and sample.structure.kind == REPLICATES):
        return None
    _, first, point, counts = np.unique(sample.structure.blocks, True, True, True)
    if counts.min() < counts.max() or not np.array_equal(y[first][point], y):
        return None
    first.sort()
    return replace(sample.subset(first), structure=None), y[first]


def _without_failures(
    design: Design, parts: list[tuple[Sample, Floats]], failed: int
) -> tuple[list[tuple[Sample, Floats]], str]:
    """Drop the smallest independent part around each failed run: the run, its block, or its repeat."""
    left, dropped = [], 0
    for sample, y in parts:
        bad = ~np.isfinite(y).all(axis=1)
        units = np.arange(len(y)) if sample.structure else design.unit_of_runs(sample)
        kept = np.full(len(y), not bad.any()) if units is None else ~np.isin(units, units[bad])
        dropped += int((~kept).sum())
        if kept.any():
            rest = sample.subset(kept)
            left.append((replace(rest, presorted=sample.presorted and rest.sorted_columns()), y[kept]))
    if not left:
        raise InputError(
            f"nothing is left after dropping the {failed:,} failed runs: the method needs whole "
            f"blocks of its design ({design.name}), and each has a failed run"
        )
    others = f", and {dropped - failed:,} more of their blocks" if dropped > failed else ""
    return left, (
        f"dropped {failed:,} failed runs{others}. If runs fail in one region of the inputs, the indices "
        "know nothing of it"
    )
