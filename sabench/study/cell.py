"""Computing cells, in a worker process. A cell is one design, run once, and every method that reads it."""

import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sabench.cases.base import CaseSpec, built
from sabench.methods.core.method import Method
from sabench.methods.core.runs import Fitted, ModelRuns, Unavailable
from sabench.plugins.sandbox import use_hosts_for
from sabench.sampling.design import Design
from sabench.support.errors import InputError, NotApplicableError, describe_exception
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

    def runs(self, replicate: int) -> ModelRuns:
        case, stream = built(self.case), (self.stream, replicate)
        return ModelRuns(
            case.model, case.inputs, self.design, self.base_size, self.size_means, stream, len(case.outputs)
        )


def compute_cell(experiment: Experiment, replicate: int, methods: Sequence[Method]) -> list[Outcome]:
    runs, outputs = experiment.runs(replicate), len(built(experiment.case).outputs)
    outcomes = []
    for method in methods:
        try:
            fitted = method.fit(runs)
            values, remarks = _flatten(fitted, method.targets(runs.names), outputs)
            if notes := runs.notes + fitted.notes:
                remarks = (Remark(OK, "; ".join(notes)), *remarks)
            outcomes.append(Outcome(values.tobytes(), fitted.evaluations, fitted.seconds, remarks))
        except NotApplicableError as reason:
            outcomes.append(Outcome(b"", runs.evaluations, 0.0, (Remark(SKIPPED, str(reason)),)))
        except Exception as error:
            outcomes.append(Outcome(b"", runs.evaluations, 0.0, (Remark(FAILED, describe_exception(error)),)))
    return outcomes


def _flatten(
    fitted: Fitted, targets: dict[str, list[Group]], outputs: int
) -> tuple[Floats, tuple[Remark, ...]]:
    """The estimates in row order, and a remark for every row that has none."""
    parts, remarks, start = [], [], 0
    for index, groups in targets.items():
        part, size = fitted.estimates[index], len(groups) * outputs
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
        by_reason[fitted.undefined.get(row % outputs)].append(row)
    remarks += [
        Remark(SKIPPED, reason, rows) if reason else Remark(FAILED, "the estimate is not finite", rows)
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
    run: str
    """Tells the runs that a worker serves apart."""


def work(task: Task) -> tuple[int, list[list[Outcome]]]:
    """The task's number, and the outcomes of as many of its first replicates as fit in a time slice."""
    import scipy.stats  # noqa: F401  (Loaded here, or the first estimator to need it would be timed with it.)

    use_hosts_for(task.run)
    deadline = time.monotonic() + SLICE_SECONDS
    done = []
    for replicate in task.replicates:
        done.append(compute_cell(task.experiment, replicate, task.methods))
        if time.monotonic() > deadline:
            break
    return task.number, done
