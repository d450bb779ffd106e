"""A program run on each row of a design, into a table of outputs."""

import hashlib
import re
import shlex
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sabench.evaluation import batch
from sabench.evaluation.launch import Endings, run_here, run_on_cluster
from sabench.evaluation.outputs import notes_on_outputs, outputs_table
from sabench.evaluation.placeholders import Value
from sabench.evaluation.program import Launch, Program, read_program
from sabench.evaluation.program_runs import ProgramRuns, Start
from sabench.evaluation.reading import FolderReader
from sabench.evaluation.store import FolderStore, Parts, differences, models_in, open_store
from sabench.external.description import description_path
from sabench.external.points import open_to_extend, points_frame
from sabench.support.errors import InputError, option, quoted, the_first
from sabench.support.files import marked, overwritable, remove_own, require_replaceable, write_bytes
from sabench.support.identity import digest, file_digest
from sabench.support.parallel import check_jobs, worker_count
from sabench.support.text import to_csv
from sabench.support.types import Progress
from sabench.tables.read import read_table

_OWN_FAILURES = marked(rb"\A\W*run,cause,folder\r?\n")


class Evaluated(NamedTuple):
    outputs: pd.DataFrame | None
    """None if no run has ended, and so nothing was written."""
    runs: int
    made: int
    failures: pd.DataFrame
    """The `run`, its `cause` and its `folder`."""
    pending: list[int]
    """The runs that have not finished, by their places in the design, from 1."""
    folder: Path


class Evaluation:
    """A program and a design, checked against each other. Their runs are kept in a folder beside `out`.

    `tell` gets each note as soon as it is known, since the runs may take days. A `remote` program need not
    be on this machine.
    """

    def __init__(
        self,
        design: Path,
        command: str,
        templates: Sequence[Path],
        collect: Sequence[str],
        read: str | None,
        out: Path,
        *,
        remote: bool = False,
        overwrite: bool = False,
        tell: Callable[[str], None] = lambda note: None,
    ) -> None:
        self._out, self._overwrite, self._tell = out, overwrite, tell
        self._root = out.with_name(f"{out.stem}-runs")
        for folder in filter(Path.is_dir, templates):
            if out.resolve().is_relative_to(folder.resolve()):
                raise InputError(
                    f"{out} would lie in the template {folder}, which every run copies. Give the case a "
                    f"folder of its own, or choose another {option('out')}"
                )
        columns = _columns(design)
        self._heading, *inputs = columns
        self._program = read_program(
            command, templates, collect, {"run": columns[self._heading]} | columns, remote
        )
        sources = [design, description_path(design), *templates, *self._program.local_files]
        _require_free(out, self._root, sources, overwrite)
        for note in [*_notes_on_unused(inputs, self._program), *self._program.notes]:
            tell(note)
        self._reader = FolderReader(collect, read)
        self._values = {
            _key(row): {"run": row[0]} | dict(zip(columns, row, strict=True))
            for row in zip(*columns.values(), strict=True)
        }

    def run(
        self,
        jobs: int | None = None,
        timeout: float | None = None,
        scheduler: str | None = None,
        verify: int | None = None,
        progress: Progress | None = None,
    ) -> Evaluated:
        """Make the runs that the store lacks, and write the outputs."""
        start = self._starter(jobs, timeout, scheduler)
        with self._opened(self._program.parts) as (runs, store):
            made = runs.make(start, verify, bool(scheduler) or worker_count(jobs) > 1, progress)
            return self._written(runs, store, made)

    def prepare(self, jobs: int | None, timeout: float | None, verify: int | None) -> list[int]:
        """Write the runs' folders and their lists. Returns the places of those that are due, from 1.

        Nothing is run but the stored runs that `verify` asks to have repeated, on this machine.
        """
        start = self._starter(jobs, timeout, None)
        with self._opened(self._program.parts) as (runs, store):
            due = set(runs.prepare(start, verify))
            rows = [
                (self._id(key), str((store.folder / key).absolute()), shlex.join(runs.command(key)))
                for key in self._values
            ]
            batch.write_lists(self._root, pd.DataFrame(rows, columns=["run", "folder", "command"]))
        return [place for place, key in enumerate(self._values, 1) if key in due]

    def gather(self) -> Evaluated:
        """Write the outputs of the runs that have finished."""
        with self._opened(self._parts_when_prepared()) as (runs, store):
            runs.gather()
            return self._written(runs, store, 0)

    @property
    def lists(self) -> tuple[Path, Path]:
        """The table of the prepared runs, and their commands for a shell."""
        return self._root / batch.LIST, self._root / batch.COMMANDS

    def _starter(self, jobs: int | None, timeout: float | None, scheduler: str | None) -> Start:
        check_jobs(jobs)
        if timeout is not None and not 0 < timeout < 1e9:
            raise InputError(f"{option('timeout')} must be a positive number of seconds, got {timeout:g}")

        def start(launches: Iterable[Launch], folder: Path, needed: Callable[[str], list[str]]) -> Endings:
            if scheduler:
                return run_on_cluster(launches, folder, scheduler, timeout, self._program.local_files, needed)
            return run_here(launches, folder, worker_count(jobs), timeout)

        return start

    def _id(self, key: str) -> Value:
        return self._values[key][self._heading]

    @contextmanager
    def _opened(self, parts: Parts) -> Iterator[tuple[ProgramRuns, FolderStore]]:
        with open_store(self._root, parts) as store:
            yield ProgramRuns(self._program, self._reader, store, self._values, self._tell), store
            if ignored := [name for name in store.about["changing"] if name in parts]:
                self._tell(
                    f"{the_first(ignored)} is not watched for edits, since it changed during the runs as a "
                    "log does. If the program reads it, the runs may be those of several models"
                )

    def _parts_when_prepared(self) -> Parts:
        """The identity of the model whose runs were prepared.

        The program may have been rebuilt since, or be on the cluster alone. The decks must be the same.
        """
        known = {
            folder: about
            for folder, about in models_in(self._root).items()
            if any((folder / key).exists() for key in self._values)
        }
        changes = {folder: differences(about, self._program.parts) for folder, about in known.items()}
        if not changes:
            raise InputError(
                f"{self._root} has no run of this design to gather. Write their folders with "
                f"{option('prepare', True)}, or give the {option('out')} that was given then"
            )
        nearest = min(changes, key=lambda folder: len(changes[folder]))
        if not all(name.startswith(("the program ", "the file ")) for name in changes[nearest]):
            raise InputError(
                f"the runs in {nearest} are of another model, which differs in "
                f"{the_first(changes[nearest])}. Give the command and the templates as they were when the "
                "runs were prepared"
            )
        if changes[nearest]:
            self._tell(
                f"{the_first(changes[nearest])} has changed since the runs were prepared. If the program "
                "reads it, runs that started before and after that are those of different models"
            )
        return known[nearest]["parts"]

    def _written(self, runs: ProgramRuns, store: FolderStore, made: int) -> Evaluated:
        records = runs.records()
        ended = {key: record for key, record in records.items() if record}
        failures = pd.DataFrame(
            [(self._id(key), one.cause, str(store.folder / key)) for key, one in ended.items() if one.cause],
            columns=["run", "cause", "folder"],
        )
        outputs = None
        if ended:
            outputs = outputs_table(self._heading, {str(self._id(key)): one for key, one in records.items()})
            content = to_csv(outputs, missing="NaN")
            store.note(written=sorted({*store.about.get("written", ()), hashlib.sha256(content).hexdigest()}))
            _require_free(self._out, self._root, [], self._overwrite)
            write_bytes(self._out, content, overwritable)
        if len(failures):
            write_bytes(self._root / "failures.csv", to_csv(failures), _OWN_FAILURES)
        else:
            remove_own(self._root / "failures.csv", _OWN_FAILURES)
        for note in notes_on_outputs(list(ended.values())):
            self._tell(note)
        pending = [place for place, key in enumerate(records, 1) if key not in ended]
        return Evaluated(outputs, len(records), made, failures, pending, store.folder)


def _notes_on_unused(inputs: Sequence[str], program: Program) -> list[str]:
    if not program.used:
        raise InputError(
            f"neither the command nor a template has a placeholder such as {{{{{inputs[0]}}}}}, so all "
            "runs would be the same"
        )
    unused = [name for name in inputs if name not in program.used]
    # A program that is given no input at all finds its values by the run's id.
    return [f"no placeholder uses {the_first(unused)}"] if 0 < len(unused) < len(inputs) else []


def _require_free(out: Path, root: Path, sources: Sequence[Path], overwrite: bool) -> None:
    """Refuse to replace a file that we did not write. Ours are known by their hashes, not their looks."""

    def is_own(path: Path) -> bool:
        found = file_digest(path)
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
        table = read_table(design, keeps_codes=True)
        own = next(iter(table.run_columns()), None)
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
    """A cell as a program gets it. A whole number loses its ".0", which code that reads a count refuses."""
    if isinstance(cell, float):
        return None if not np.isfinite(cell) else int(cell) if cell % 1 == 0 and abs(cell) < 1e15 else cell
    return cell


def _key(row: Sequence[Value]) -> str:
    """The run's id and a hash of its values, so that a run of another design is never taken for it."""
    return f"{re.sub(r'[^A-Za-z0-9_]', '_', str(row[0]))[:40]}-{digest(row)[:10]}"
