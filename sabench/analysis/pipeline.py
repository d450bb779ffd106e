"""From observations to estimates with intervals. Every analysis goes this way."""

from collections.abc import Iterator, Sequence

import numpy as np

from sabench.analysis import diagnosis
from sabench.analysis.observations import Observations, Settings
from sabench.analysis.output_groups import Analysis
from sabench.methods.core.method import Method, apply_method
from sabench.methods.core.outputs import CONSTANT_OUTPUT, PARTLY_CONSTANT_OUTPUT
from sabench.methods.core.runs import AdaptiveRuns, Bounds, Estimates, Runs, Unavailable
from sabench.methods.intervals.general import around, available, interval_bounds
from sabench.support.errors import Detail, NotApplicableError, kind_of
from sabench.support.types import Floats


def analyze_runs(method: Method, observed: Observations, settings: Settings) -> Analysis:
    """One method on one set of observations. A study stores this as it is."""
    require_suitable(method, observed.repeats, settings)
    analysis = estimated(method, settings.confidence, observed.repeats)
    return analysis._replace(bounds=analysis.bounds or analysis.estimates.bounds)


def require_suitable(method: Method, repeats: Sequence[Runs], settings: Settings) -> None:
    needed = method.smallest_sample(len(repeats[0].names))
    if isinstance(repeats[0], AdaptiveRuns):
        if settings.missing != "raise" or settings.changes_output or settings.failed:
            raise NotApplicableError(
                f"{method.name} calls the model itself: handle failures and transforms in the model"
            )
    elif (fewest := min(runs.evaluations for runs in repeats)) < needed:
        raise NotApplicableError(f"{method.name} needs at least {needed} runs, got {fewest}")
    if (structure := repeats[0].sample.structure) and structure.kind in method.misled_by:
        raise NotApplicableError(diagnosis.refusal(method.name, structure.kind))


def estimated(method: Method, confidence: float | None, repeats: Sequence[Runs]) -> Analysis:
    found = [apply_method(method, runs) for runs in repeats]
    estimates = found[0] if len(found) == 1 else _averaged(found)
    if not confidence:
        return Analysis(estimates, {}, [])
    with np.errstate(divide="ignore", invalid="ignore"):
        lacking = [
            {index: one.values[index] for index in one.values if index not in estimates.bounds}
            for one in found
        ]
        ends = interval_bounds(method, repeats, lacking, confidence)
        bounds = estimates.bounds | {
            index: around(finite(estimates.values[index]), part, method.all_indices()[index].limits)
            for index, part in ends.items()
        }
    notes = _interval_notes(method, len(repeats), available([estimates.values]), bounds)
    return Analysis(estimates, bounds, list(notes))


def finite(values: Floats | Unavailable) -> Floats:
    assert not isinstance(values, Unavailable)
    return np.where(np.isfinite(values), values, np.nan)


def _averaged(found: Sequence[Estimates]) -> Estimates:
    values: dict[str, Floats | Unavailable] = {}
    for index in found[0].values:
        parts = [one.values[index] for one in found]
        lacking = [part for part in parts if isinstance(part, Unavailable)]
        values[index] = lacking[0] if lacking else np.mean([finite(part) for part in parts], axis=0)
    undefined = {column: reason for one in found for column, reason in one.undefined.items()}
    for column in undefined:
        reasons = {one.undefined.get(column) for one in found}
        if any(map(says_constant, reasons)) and len(reasons) > 1:
            undefined[column] = PARTLY_CONSTANT_OUTPUT
    return Estimates(values, [note for one in found for note in one.notes], undefined)


def _interval_notes(method: Method, repeats: int, indices: list[str], bounds: Bounds) -> Iterator[str]:
    without = [index for index in indices if index not in bounds and method.all_indices()[index].interval]
    if repeats > 1:
        yield Detail(f"the intervals are from {repeats} independent repeats")
    elif without and method.design.intervals_need_repeats:
        yield "no intervals: this design needs two or more independent repeats for them"
    elif without:
        yield f"no intervals for {', '.join(without)}: too few runs"
    elif method.design.quasi_random and not method.design.pairs_at_random:
        yield Detail(
            "intervals from one set of quasi-random points are cautious. Four repeats give tighter ones"
        )
    if biased := [index for index in indices if index in bounds and index in method.truncated]:
        yield (
            f"the intervals of {', '.join(biased)} show only the noise, and may well miss the true "
            f"value: {method.name} is biased by what its harmonics or terms cannot follow"
        )


def says_constant(reason: str | None) -> bool:
    return kind_of(reason) == CONSTANT_OUTPUT.kind
