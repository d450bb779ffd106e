"""Computing cells, in a worker process. A cell is one design, run once, and every method that reads it."""

import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sabench.analysis.observations import Observations, Settings, run_model
from sabench.analysis.pipeline import analyze_runs
from sabench.cases.base import CaseSpec, built
from sabench.methods.core.method import Method
from sabench.methods.core.outputs import COLLAPSED_FIT
from sabench.methods.core.runs import Bounds, Estimates, Unavailable
from sabench.sampling.design import Design
from sabench.support.errors import InputError, NotApplicableError, describe_exception, kind_of, spelling
from sabench.support.logs import collecting_logs
from sabench.support.types import Floats, Group, SizeMeans

OK, SKIPPED, FAILED = "ok", "skipped", "failed"


class Remark(NamedTuple):
    """The status and message of some rows, or with `rows` None, of all. A later remark overrides."""

    status: str
    message: str
    rows: list[int] | None = None


class Outcome(NamedTuple):
    """One method in one cell."""

    estimates: bytes
    """Doubles in row order: by index, then group of inputs, then output. Empty if there are none."""
    evaluations: int
    seconds: float
    remarks: tuple[Remark, ...] = ()
    bounds: bytes = b""
    """The low ends of their intervals, then the high ones. Empty if there are none."""
    log: str = ""
    """What a user's program printed. It goes into a file, and not into the cache."""

    @property
    def failed(self) -> bool:
        return any(remark.status == FAILED for remark in self.remarks)


@dataclass(frozen=True)
class Experiment:
    """A design on a case at one size. With a replicate, it is a cell."""

    case: CaseSpec
    design: Design
    base_size: int
    size_means: SizeMeans
    stream: int
    settings: Settings

    def observe(self, replicate: int) -> Observations:
        case, streams = built(self.case), [(self.stream, replicate)]
        return run_model(
            case.model,
            case.inputs,
            self.design,
            self.base_size,
            self.size_means,
            streams,
            self.settings,
            len(case.outputs),
        )


def compute_cell(experiment: Experiment, replicate: int, methods: Sequence[Method]) -> list[Outcome]:
    try:
        observed = experiment.observe(replicate)
    except Exception as error:
        return [without_estimates(error)] * len(methods)
    [runs], outputs, outcomes = observed.repeats, len(built(experiment.case).outputs), []
    for method in methods:
        with collecting_logs() as texts:
            try:
                outcome = _outcome(method, observed, experiment.settings, outputs)
            except Exception as error:
                outcome = without_estimates(error, runs.evaluations)
        outcomes.append(outcome._replace(log="".join(texts)) if texts else outcome)
    return outcomes


def _outcome(method: Method, observed: Observations, settings: Settings, outputs: int) -> Outcome:
    [runs] = observed.repeats
    found, bounds, interval_notes, *_ = analyze_runs(method, observed, settings)
    targets = method.targets(runs.names)
    values, remarks = _flatten(found, targets, outputs)
    if notes := [*observed.notes, *found.notes, *interval_notes]:
        remarks = (Remark(OK, "; ".join(notes)), *remarks)
    ends = _flat_bounds(bounds, targets, outputs) if bounds else b""
    return Outcome(values.tobytes(), runs.evaluations, runs.seconds, remarks, ends)


def without_estimates(error: Exception, evaluations: int = 0) -> Outcome:
    status = SKIPPED if isinstance(error, NotApplicableError) else FAILED
    return Outcome(b"", evaluations, 0.0, (Remark(status, describe_exception(error)),))


def _flat_bounds(bounds: Bounds, targets: dict[str, list[Group]], outputs: int) -> bytes:
    parts = [
        bounds.get(index, np.full((2, len(groups), outputs), np.nan)) for index, groups in targets.items()
    ]
    return np.concatenate(parts, axis=1).tobytes()


def _flatten(
    found: Estimates, targets: dict[str, list[Group]], outputs: int
) -> tuple[Floats, tuple[Remark, ...]]:
    """The estimates in row order, and a remark for every row that has none."""
    parts, remarks, start = [], [], 0
    for index, groups in targets.items():
        part, size = found.values[index], len(groups) * outputs
        if isinstance(part, Unavailable):
            remarks.append(Remark(SKIPPED, part.reason, list(range(start, start + size))))
            part = np.full(size, np.nan)
        elif part.shape != (len(groups), outputs):
            raise InputError(f"{index} has shape {part.shape}, not {(len(groups), outputs)}")
        parts.append(part.ravel())
        start += size
    values = np.concatenate(parts, dtype=float)
    missing = ~np.isfinite(values)
    if not missing.any():
        return values, ()
    values[missing] = np.nan
    for remark in remarks:
        missing[remark.rows] = False
    by_reason = defaultdict(list)
    for row in np.flatnonzero(missing).tolist():
        by_reason[found.undefined.get(row % outputs)].append(row)
    remarks += [
        Remark(
            FAILED if reason is None or kind_of(reason) == COLLAPSED_FIT.kind else SKIPPED,
            str(reason or "the estimate is not finite"),
            rows,
        )
        for reason, rows in by_reason.items()
    ]
    return values, tuple(remarks)


SLICE_SECONDS = 1.0
"""A task hands back what it has after this long, so that an interruption loses little."""


@dataclass(frozen=True)
class Task:
    """Some replicates of one experiment."""

    number: int
    experiment: Experiment
    methods: tuple[Method, ...]
    replicates: tuple[int, ...]


def work(task: Task) -> tuple[int, list[list[Outcome]]]:
    """The task's number, and the outcomes of as many of its first replicates as fit in a time slice."""
    import scipy.stats  # noqa: F401  (Loaded here, or the first estimator to need it would be timed with it.)

    deadline = time.monotonic() + SLICE_SECONDS
    done = []
    for replicate in task.replicates:
        with spelling("study"):
            done.append(compute_cell(task.experiment, replicate, task.methods))
        if time.monotonic() > deadline:
            break
    return task.number, done
