"""A program run on each row of a design, into a table of outputs."""

import hashlib
import logging
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sabench.evaluation.collect import alike, collected, outputs_table
from sabench.evaluation.launch import Ended, has_finished, run_here, run_on_cluster
from sabench.evaluation.placeholders import Value
from sabench.evaluation.program import Launch, Program, read_program
from sabench.evaluation.runs import Finished, complete
from sabench.evaluation.store import FolderStore, RunRecord, models_in, open_store
from sabench.external.description import description_path
from sabench.external.points import open_to_extend, points_frame
from sabench.support.errors import InputError, RunsFailedError, option, quoted, the_first
from sabench.support.files import marked, overwritable, remove_own, require_replaceable, write_bytes
from sabench.support.identity import digest
from sabench.support.parallel import check_jobs, worker_count
from sabench.support.text import to_csv
from sabench.support.types import Progress
from sabench.tables.identifiers import RUN_NAMES
from sabench.tables.read import read_table

_OWN_FAILURES = marked(rb"\A\W*run,cause,folder\r?\n")


class Evaluated(NamedTuple):
    outputs: pd.DataFrame
    runs: int
    made: int
    failures: pd.DataFrame
    """The `run`, its `cause` and its `folder`."""
    folder: Path


def evaluate_design(
    design: Path,
    command: str,
    templates: Sequence[Path],
    collect: str | None,
    out: Path,
    *,
    jobs: int | None = None,
    timeout: float | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Evaluated:
    """Make the runs that the folder beside `out` lacks, and write `out`."""
    check_jobs(jobs)
    if timeout is not None and not 0 < timeout < 1e9:
        raise InputError(f"{option('timeout')} must be a positive number of seconds, got {timeout:g}")
    columns = _columns(design)
    heading, *inputs = columns
    program = read_program(
        command, templates, collect, {"run": columns[heading]} | columns, remote=bool(scheduler)
    )
    if unused := [name for name in inputs if name not in program.used]:
        if not program.used:
            raise InputError(
                f"neither the command nor a template has a placeholder such as {{{{{inputs[0]}}}}}, so all "
                "runs would be the same"
            )
        if len(unused) < len(inputs):  # Otherwise it finds its values by the run's id.
            logging.getLogger("sabench").warning("Warning: no placeholder uses %s.", the_first(unused))
    root = out.with_name(f"{out.stem}-runs")
    _require_free(out, root, [design, description_path(design), *templates, *program.local_files], overwrite)
    rows = {_key(row): row for row in zip(*columns.values(), strict=True)}

    def launch(key: str) -> Launch:
        return program.launch(key, {"run": rows[key][0]} | dict(zip(columns, rows[key], strict=True)))

    def start(launches: Iterable[Launch], folder: Path) -> Ended:
        if scheduler:
            return run_on_cluster(launches, folder, scheduler, timeout, program.local_files)
        return run_here(launches, folder, worker_count(jobs), timeout)

    with open_store(root, program.parts) as store:
        try:
            made = complete(list(rows), partial(_make, launch, start, store, program), store, progress)
        except RunsFailedError as error:
            raise RunsFailedError(f"{error}. Their logs are in {store.folder}") from None
        records = dict(zip(rows, alike([store.records[key] for key in rows]), strict=True))
        if odd := {key: record for key, record in records.items() if record is not store.records[key]}:
            store.add(odd)
        outputs = outputs_table(heading, {str(rows[key][0]): record for key, record in records.items()})
        content = to_csv(outputs, missing="NaN")
        store.note(written=sorted({*store.about.get("written", ()), hashlib.sha256(content).hexdigest()}))
        _require_free(out, root, [], overwrite)
        write_bytes(out, content, overwritable)
        failures = pd.DataFrame(
            [(rows[key][0], one.cause, str(store.folder / key)) for key, one in records.items() if one.cause],
            columns=["run", "cause", "folder"],
        )
        if len(failures):
            write_bytes(root / "failures.csv", to_csv(failures), _OWN_FAILURES)
        else:
            remove_own(root / "failures.csv", _OWN_FAILURES)
    return Evaluated(outputs, len(rows), made, failures, store.folder)


def _make(
    launch: Callable[[str], Launch],
    start: Callable[[Iterable[Launch], Path], Ended],
    store: FolderStore,
    program: Program,
    keys: list[str],
) -> Finished:
    left = []
    for key in keys:
        # Its program may have ended just before we were stopped.
        ended = key not in store.records and has_finished(store.folder / key)
        if ended and not (record := collected(store.folder / key / launch(key).collect)).cause:
            yield {key: record}
        else:
            left.append(key)
    with closing(start(map(launch, left), store.folder)) as runs:
        for run, cause in runs:
            if changed := program.changed_files() - set(store.about["changing"]):  # Such as a log.
                logging.getLogger("sabench").warning(
                    "Warning: %s changed during the runs, so it no longer tells one model from another.",
                    the_first(sorted(changed)),
                )
                store.ignore(changed)
            yield {
                run.key: RunRecord(None, cause) if cause else collected(store.folder / run.key / run.collect)
            }


def _require_free(out: Path, root: Path, sources: Sequence[Path], overwrite: bool) -> None:
    """Our own outputs are known by their hashes, since anyone's table of runs looks the same."""

    def is_own(path: Path) -> bool:
        found = hashlib.sha256(path.read_bytes()).hexdigest()
        return any(found in about.get("written", ()) for about in models_in(root).values())

    if out.suffix.lower() != ".csv":
        raise InputError(f"cannot write {out}: name it .csv")
    if out.exists() and any(source.exists() and out.samefile(source) for source in sources):
        raise InputError(
            f"{out} is needed for the runs, so it cannot be written. Choose another {option('out')}"
        )
    advice = f"Choose another {option('out')}, or pass {option('overwrite', True)}"
    require_replaceable(out, overwritable if overwrite else is_own, advice)


def _columns(design: Path) -> dict[str, list[Value]]:
    """The runs' ids, then the inputs. A table from elsewhere gets numbers if it has no ids."""
    if description_path(design).is_file():
        found = open_to_extend(design)[0]
        frame = points_frame(found.description, found.x)
    else:
        table = read_table(design)
        own = next((name for name, why in table.identifiers.items() if why in RUN_NAMES), None)
        frame = table.frame.drop(columns=list(table.identifiers))
        for name in frame.columns:
            table.require_sound(name)
        heading = own or ("run_id" if "run" in frame.columns else "run")
        frame.insert(0, heading, table.frame[own] if own else np.arange(1, len(frame) + 1))
        if (wrong := (frame[heading].duplicated() | frame[heading].isna()).to_numpy()).any():
            row = int(wrong.argmax())
            raise InputError(
                f"{table.place(row)}: {quoted(frame[heading].iloc[row])} is no id of one run alone"
            )
    if frame.shape[1] < 2:
        raise InputError(f"{design} has no column of inputs")
    return {name: list(map(_value, column.tolist())) for name, column in frame.items()}


def _value(cell: Any) -> Value:
    """A code that reads a count may not take "3.0"."""
    if isinstance(cell, float):
        return None if not np.isfinite(cell) else int(cell) if cell % 1 == 0 and abs(cell) < 1e15 else cell
    return cell


def _key(row: Sequence[Value]) -> str:
    """The run's id and a hash of its values, so that a run of another design is never taken for it."""
    return f"{re.sub(r'[^A-Za-z0-9_]', '_', str(row[0]))[:40]}-{digest(row)[:10]}"
