"""A Python function as a costly model: a point or a part at a time, in several processes, into a store."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from sabench.evaluation.function_parts import function_parts
from sabench.evaluation.runs import Finished, complete
from sabench.evaluation.store import FolderStore, RunRecord, RunStore, changed_parts, open_store
from sabench.support.errors import InputError, describe_exception, option
from sabench.support.numbers import real_array
from sabench.support.options import Options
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

    def __call__(self, x: Floats) -> Any:
        if self._how.vectorized and self._jobs == 1 and not self._how.store:
            y = _on_points(self._function, x)
            self._calls.append((x, lambda: y))
            return y
        points = dict(zip(self._keys(x), x, strict=True))
        self._calls.append((x, partial(self._outputs, list(points), ragged=True)))
        with progress_bar("model runs") if self._how.progress else nullcontext() as progress:
            complete(list(points), partial(self._make, points), self._store, progress, self._retry)
        self.causes += filter(None, (self._store.records[key].cause for key in points))
        return self._outputs(list(points))

    def _keys(self, x: Floats) -> Iterator[str]:
        """A point that comes again is another run, since the model may be noisy."""
        for point in np.ascontiguousarray(x, "<f8"):
            self._seen[key := hashlib.blake2b(point.tobytes(), digest_size=12).hexdigest()] += 1
            yield f"{key}-{self._seen[key]}"

    def _make(self, points: dict[str, Floats], keys: list[str]) -> Finished:
        work = partial(_run, self._function, self._how.vectorized)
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
        """With NaN for a run that failed or was not made. If they may be `ragged`, those come as a list."""
        outputs: list[Any] = [
            record.output if (record := self._store.records.get(key)) else None for key in keys
        ]
        forms = {
            tuple(one) if isinstance(one, dict) else np.shape(one) for one in outputs if not _lacking(one)
        }
        if len(forms) > 1 and ragged:
            return outputs
        if len(forms) > 1:
            shown = " and ".join(sorted(map(str, forms))[:2])
            raise InputError(f"the model's runs must all give the same outputs, got {shown}")
        form: Any = next(iter(forms), ())
        if form and isinstance(form[0], str):
            import pandas as pd

            return pd.DataFrame([{} if _lacking(one) else one for one in outputs], columns=form, dtype=float)
        return np.array([np.full(form, np.nan) if _lacking(one) else one for one in outputs])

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


@contextmanager
def costly_function(function: Callable[..., Any], how: HowToRun, retry: bool) -> Iterator[CostlyFunction]:
    """With `retry`, stored runs that failed are made again."""
    check_jobs(how.jobs)
    parts = function_parts(function) if how.store else {}
    with open_store(how.store, parts) if how.store else nullcontext(RunStore()) as store:
        model = CostlyFunction(function, how, store, retry)
        try:
            yield model
        except BaseException as error:
            model.hand_back(error)
            raise
        finally:
            # What the runs themselves change, such as a count of the calls, does not make another model.
            if isinstance(store, FolderStore) and (changed := changed_parts(parts, function_parts(function))):
                store.ignore(changed)


def _lacking(output: Any) -> bool:
    """A lone NaN marks a failed run, however many outputs the others have."""
    return output is None or (isinstance(output, float) and np.isnan(output))


def _on_points(function: Callable[..., Any], x: Floats) -> Any:
    """The function gets a copy, since one that scales its argument in place must not change the analysis."""
    hint = f"If it takes one point at a time, pass {option('vectorized', False)}"
    try:
        y = function(x.copy(order="K"))
    except (TypeError, ValueError, IndexError) as error:
        if type(error).__module__ != "builtins" or not any(sign in str(error) for sign in _OF_SCALAR_CODE):
            raise
        raise InputError(
            f"the model failed on an array of {len(x):,} points ({describe_exception(error)}). {hint}"
        ) from error
    shape = getattr(y, "shape", (len(y),) if isinstance(y, list | tuple) else ())
    if shape[:1] != (len(x),):
        fault = InputError(
            f"for {len(x):,} runs the output must have shape ({len(x)},) or ({len(x)}, outputs), got "
            f"{shape}. {hint}"
        )
        vars(fault).update(x=x, y=y)
        raise fault
    return y


def _run(function: Callable[..., Any], vectorized: bool, points: dict[str, Floats]) -> dict[str, RunRecord]:
    x = np.array(list(points.values()))
    if vectorized:
        y = _on_points(function, x)
        rows = real_array(y, "the output").tolist()
        if hasattr(y, "columns"):
            rows = [dict(zip(map(str, y.columns), row, strict=True)) for row in rows]
        return dict(zip(points, map(RunRecord, rows), strict=True))
    try:
        return dict.fromkeys(points, RunRecord(_plain(function(x[0]))))
    except (Exception, SystemExit) as error:
        return dict.fromkeys(points, RunRecord(None, describe_exception(error)))


def _plain(output: Any) -> Any:
    if output is None:
        raise InputError("the model returned None")
    if hasattr(output, "items"):
        return {str(name): real_array(value, f"the output {name!r}").item() for name, value in output.items()}
    if (values := real_array(output, "the output")).ndim > 1:
        raise InputError(f"for one point the model must give a number or a 1-D array, got {values.shape}")
    return values.tolist()
