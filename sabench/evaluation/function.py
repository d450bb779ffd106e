"""A Python function as a costly model: a point or a part at a time, in several processes, into a store."""

import hashlib
import logging
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from sabench.evaluation.function_outputs import outputs_of, record_of_point, records_of
from sabench.evaluation.generators import Generators, generators_of
from sabench.evaluation.runs import Finished, complete, runs_due
from sabench.evaluation.store import FolderStore, RunRecord, RunStore, changed_parts, open_store
from sabench.evaluation.verification import verify
from sabench.plugins.fingerprint import fingerprint
from sabench.support.errors import Detail, InputError, describe_exception, option
from sabench.support.options import Options, Whole
from sabench.support.parallel import check_jobs, pool, worker_count
from sabench.support.progress import progress_bar
from sabench.support.types import Floats

_PARTS_A_WORKER, _FEWEST_IN_A_PART = 16, 8
_OF_SCALAR_CODE = (
    "scalar", "ambiguous", "to unpack", "format string", "doesn't define", "not aligned", "mismatch",
    "broadcast", "with a sequence", "unhashable", "positional argument", "1-d", "dimensional",
)  # fmt: skip
"""Words of the errors that code for one point gives on many. A trial on one point would cost a run."""


class HowToRun(Options):
    vectorized: bool = True
    jobs: Any = 1
    store: Path | None = None
    verify: Whole | None = Field(default=None, ge=0)
    progress: bool = True


class CostlyFunction:
    """Maps points (m, k) to outputs whatever the function takes, and remembers them for an error."""

    def __init__(self, function: Callable[..., Any], how: HowToRun, store: RunStore, retry: bool) -> None:
        self._function, self._how, self._store, self._retry = function, how, store, retry
        self._jobs = worker_count(how.jobs)
        self._seen = Counter[str]()
        self._calls: list[tuple[Floats, Callable[[], Any]]] = []
        self.causes: list[str] = []
        """Of the runs that failed."""
        self.notes: list[str] = []
        """What the check of the stored runs found."""
        self._rounds = 0

    def __call__(self, x: Floats) -> Any:
        if self._how.vectorized and self._jobs == 1 and not self._how.store:
            y = _on_points(self._function, x)
            self._calls.append((x, lambda: y))
            return y
        points = dict(zip(self._keys(x), x, strict=True))
        if not self._calls:
            self._check(points)
        self._calls.append((x, partial(self._outputs, list(points), ragged=True)))
        due = {key: points[key] for key in runs_due(points, self._store, self._retry)}
        with progress_bar("model runs") if self._how.progress else nullcontext() as progress:
            complete(due, self._make, self._store, progress)
        self.causes += filter(None, (self._store.records[key].cause for key in points))
        return self._outputs(list(points))

    def stored(self, x: Floats) -> int:
        """How many of these points the store has a run of."""
        return sum(f"{_digest(point)}-1" in self._store.records for point in x)

    def _check(self, points: Mapping[str, Floats]) -> None:
        if not isinstance(self._store, FolderStore):
            return
        is_due = bool(runs_due(points, self._store, self._retry))
        if note := verify(self._store, points, self._make, self._how.verify, is_due):
            self.notes.append(note)
            if is_due and not isinstance(note, Detail):  # The result, with its notes, may be hours away.
                logging.getLogger("sabench").warning("Warning: %s.", note)

    def _keys(self, x: Floats) -> Iterator[str]:
        """A key for each point's run. A point that comes again gets a new one, as the model may be noisy."""
        for point in x:
            self._seen[key := _digest(point)] += 1
            yield f"{key}-{self._seen[key]}"

    def _make(self, points: Mapping[str, Floats]) -> Finished:
        keys, self._rounds = list(points), self._rounds + 1
        generators = generators_of(self._function) if self._jobs > 1 else None
        work = partial(_run, self._function, self._how.vectorized, generators, self._rounds)
        size = (
            max(_FEWEST_IN_A_PART, len(keys) // (_PARTS_A_WORKER * self._jobs)) if self._how.vectorized else 1
        )
        parts = [keys[start : start + size] for start in range(0, len(keys), size)]
        left = {part[0]: {key: points[key] for key in part} for part in parts}
        if self._jobs == 1:
            yield from map(work, left.values())
            return
        suspects = 0
        while left:
            # A crash takes all workers with it. The runs that were under way then go alone, to find its own.
            tried = [left[next(iter(left))]] if suspects else list(left.values())
            try:
                with pool(self._jobs, self._jobs) as run_all:
                    for records in run_all(work, tried):
                        del left[next(iter(records))]
                        yield records
                suspects = max(0, suspects - 1)
            except BrokenExecutor as error:
                if self._how.vectorized:
                    raise
                if suspects:
                    cause = str(error).partition("\n")[0]
                    yield dict.fromkeys(
                        left.pop(next(iter(left))), RunRecord(None, f"its process ended: {cause}")
                    )
                suspects = 0 if suspects else 2 * self._jobs

    def _outputs(self, keys: Sequence[str], ragged: bool = False) -> Any:
        return outputs_of(list(map(self._store.records.get, keys)), ragged)

    def hand_back(self, error: BaseException) -> None:
        """Put the runs so far on an error, as its `x` and `y`."""
        try:
            outputs = [output() for _, output in self._calls]
            x = np.concatenate([x for x, _ in self._calls])
            y = outputs[0] if len(outputs) == 1 else np.concatenate(outputs)
        except ValueError:  # No run was made, or they do not fit together.
            return
        if self._store.records and all(record.cause for record in self._store.records.values()):
            return
        vars(error).update(x=x, y=y)
        kept = "The runs are not lost: this error has their points as .x and their outputs as .y"
        kept += (
            f", and they are in {self._how.store}"
            if self._how.store
            else " (in a notebook, sys.last_value.y)"
        )
        kept += f". The first that failed: {self.causes[0]}" if self.causes else ""
        if isinstance(error, InputError):
            error.args = (f"{str(error).rstrip('.')}. {kept}",)
        else:
            error.add_note(kept)


def _digest(point: Floats) -> str:
    return hashlib.blake2b(point.astype("<f8").tobytes(), digest_size=12).hexdigest()


@contextmanager
def costly_function(function: Callable[..., Any], how: HowToRun, retry: bool) -> Iterator[CostlyFunction]:
    """Open a function's store for an analysis. With `retry`, its failed runs are made again."""
    check_jobs(how.jobs)
    parts = fingerprint(function) if how.store else {}
    with open_store(how.store, parts) if how.store else nullcontext(RunStore()) as store:
        model = CostlyFunction(function, how, store, retry)
        try:
            yield model
        except BaseException as error:
            model.hand_back(error)
            raise
        finally:
            # What the runs themselves change, such as a count of the calls, does not make another model.
            if isinstance(store, FolderStore) and (changed := changed_parts(parts, fingerprint(function))):
                store.ignore(changed)


def _on_points(function: Callable[..., Any], x: Floats) -> Any:
    """Call a vectorized model. It gets a copy of the points, in case it changes its argument in place."""
    hint = f"If it takes one point at a time, pass {option('vectorized', False)}"
    try:
        y = function(x.copy(order="K"))
    except (TypeError, ValueError, IndexError) as error:
        if type(error).__module__ != "builtins" or not any(sign in str(error) for sign in _OF_SCALAR_CODE):
            raise
        raise InputError(
            f"the model failed on an array of {len(x):,} points ({describe_exception(error)}). {hint}"
        ) from error
    for member in y.values() if isinstance(y, Mapping) else [y]:
        shape = getattr(member, "shape", (len(member),) if isinstance(member, list | tuple) else ())
        if len(x) not in (shape if hasattr(member, "dims") else shape[:1]):  # xarray names the runs' axis.
            fault = InputError(
                f"for {len(x):,} runs the output must have shape ({len(x)},) or ({len(x)}, outputs), got "
                f"{shape}. {hint}"
            )
        elif _reordered(member):
            fault = InputError(
                "the model's row labels are the numbers of its points, in another order. Let it return "
                "y.sort_index() to match them by label, or y.to_numpy() to match them by position"
            )
        else:
            continue
        vars(fault).update(x=x, y=y)
        raise fault
    return y


def _reordered(y: Any) -> bool:
    """Whether the rows of a pandas object are labelled 0 to n - 1, but not in that order."""
    if not hasattr(y, "iloc") or y.index.dtype.kind not in "iu" or y.index.is_monotonic_increasing:
        return False
    return np.array_equal(np.sort(y.index), range(len(y)))


def _run(
    function: Callable[..., Any],
    vectorized: bool,
    generators: Generators | None,
    turn: int,
    points: dict[str, Floats],
) -> dict[str, RunRecord]:
    """One call of the model. `turn` tells apart the tasks that have the same points."""
    if generators:
        generators.reseed(function, [turn, next(iter(points))])
    x, start = np.array(list(points.values())), time.perf_counter()
    if vectorized:
        records = records_of(_on_points(function, x), len(x))
    else:
        try:
            records = [record_of_point(function(x[0]))]
        except (Exception, SystemExit) as error:
            records = [RunRecord(None, describe_exception(error))]
    seconds = float(f"{(time.perf_counter() - start) / len(x):.3g}")
    return {key: record._replace(seconds=seconds) for key, record in zip(points, records, strict=True)}
