"""The runs of a program on a design: making them, reading their folders, and checking the stored ones."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from pathlib import Path

from sabench.evaluation import batch
from sabench.evaluation.collect import some_lines
from sabench.evaluation.launch import Endings, failure_cause, has_finished
from sabench.evaluation.outputs import unlike_the_others
from sabench.evaluation.placeholders import Value, Values
from sabench.evaluation.program import UNFINISHED, Launch, Program
from sabench.evaluation.reading import FolderReader
from sabench.evaluation.runs import FIRST_FEW, Finished, complete, runs_due
from sabench.evaluation.store import FolderStore, RunRecord
from sabench.evaluation.verification import unchecked, verify
from sabench.evaluation.watch import Watch
from sabench.support.errors import RunsFailedError, counted, option, the_first
from sabench.support.files import appending, fill_folder
from sabench.support.types import Progress

Start = Callable[[Iterable[Launch], Path, Callable[[str], list[str]]], Endings]
"""Carries out runs in a folder. The last argument gives the files that are read of the run with a key."""


class ProgramRuns:
    """The runs of one design in a store.

    `values` has what each run's placeholders stand for, by its key. `tell` gets the notes.
    """

    def __init__(
        self,
        program: Program,
        reader: FolderReader,
        store: FolderStore,
        values: Mapping[str, Values],
        tell: Callable[[str], None],
    ) -> None:
        self._program, self._reader, self._store, self._tell = program, reader, store, tell
        self._points = {key: list(own.items()) for key, own in values.items()}
        self._read_anew: set[str] = set()
        """The runs that were last read in another way. None is made again because this way fails on it."""
        self._provisional: set[str] = set()
        """The runs that were made by hand, and so may still be under way."""
        self._not_yet_readable: dict[str, str] = {}
        """The runs that were started by hand and cannot be read, with the causes."""

    def make(self, start: Start, asked: int | None, at_once: bool, progress: Progress | None) -> int:
        """Check the stored runs, make those that are missing or failed, and give their number.

        `asked` is the number of stored runs to repeat, and `at_once` whether runs may overlap in time.
        """
        store = self._store
        self._check_stored(start, asked, may_run=True)
        due = {key: self._points[key] for key in self._due()}
        if due:
            watch = Watch(self._program, store)
            try:
                complete(due, lambda points: self._run(start, store.folder, points, watch), store, progress)
            except RunsFailedError as error:
                advice = f"The runs' folders are in {store.folder}"
                if all(one.cause and has_finished(store.folder / key) for key, one in store.records.items()):
                    advice += ". The program ended well in them, so they can be read in another way"
                raise RunsFailedError(f"{error}. {advice}") from None
            self._provisional -= due.keys()
            if at_once and (note := watch.note_on_sharing(due)):
                self._tell(note)
        return len(due)

    def prepare(self, start: Start, asked: int | None) -> list[str]:
        """Write the folders of the runs that are missing or failed, and give the keys of all that are due.

        A folder that waits for its job, or whose job has started, is left as it is. Stored runs are repeated
        only if a number is `asked` for.
        """
        self._check_stored(start, asked, may_run=False)
        due = self._due()
        for key in due:
            folder = self._store.folder / key
            if key in self._store.records or not batch.is_prepared(folder):
                batch.prepare_folder(self._program.launch(key, dict(self._points[key])), folder)
        if due:
            self._store.keep_examples({key: self._points[key] for key in due[:FIRST_FEW]})
        return due

    def gather(self) -> None:
        """Read the folders as they are."""
        self._require_readable(self._read_folders(afresh=True))
        for key, cause in list(self._not_yet_readable.items())[:1]:
            self._tell(
                f"new files cannot be read in {counted(len(self._not_yet_readable), 'folder')}, whose runs "
                f"stay pending. In {self._store.folder / key}, {cause}"
            )

    def records(self) -> dict[str, RunRecord | None]:
        """The record of each run of the design, judged beside the others. None for a pending run."""
        self._judge()
        return {key: self._store.records.get(key) for key in self._points}

    def _check_stored(self, start: Start, asked: int | None, may_run: bool) -> None:
        """Read the kept folders, and check that their runs are this model's or say that this was not done."""
        store, before = self._store, self._store.folder

        def repeat(points: Mapping[str, Sequence[tuple[str, Value]]]) -> Finished:
            scratch = before.with_name(".check")
            try:
                yield from self._run(start, scratch, points)
            finally:
                fill_folder(scratch, {})

        unreadable = self._read_folders()
        if not asked:
            self._require_readable(unreadable)
        # With no outputs, these runs differ from any that the program leaves in a readable form now.
        store.records |= {key: RunRecord({}) for key in unreadable}
        if asked is None and not may_run and any(not record.cause for record in store.records.values()):
            self._tell(unchecked(f"{option('prepare', True)} runs nothing unasked"))
        elif asked is None and self._read_anew and not self._due():
            self._tell(unchecked("their folders were only read anew"))
        elif note := verify(store, self._points, repeat, asked, runs_due=bool(self._due())):
            self._tell(note)
        self._require_readable(unreadable if store.folder == before else self._read_folders())
        self._judge()

    def _judge(self) -> None:
        """Record the failures that show only beside other runs. A run made by hand stays pending instead."""
        store = self._store
        found = {key: store.records[key] for key in self._points if key in store.records}
        causes = unlike_the_others(found, None if self._reader.parser else self._sample)
        for key in causes.keys() & self._provisional:
            del causes[key], store.records[key]
        if causes:
            store.add({key: found[key]._replace(output=None, cause=cause) for key, cause in causes.items()})

    def command(self, key: str) -> list[str]:
        return self._program.command(dict(self._points[key]))

    def _due(self) -> list[str]:
        return [key for key in runs_due(self._points, self._store) if key not in self._read_anew]

    def _sample(self, key: str) -> str:
        files = self._reader.needed(dict(self._points[key]))
        return " / ".join(some_lines(self._store.folder / key / name) for name in files)

    def _read_folders(self, afresh: bool = False) -> dict[str, RunRecord]:
        """Bring the records up to date with the folders, and with the way in which those are now read.

        If a new way reads no folder at all, the fault is its own. Its failures are then returned, and the
        store keeps what it had.
        """
        store, updates, on_trial = self._store, dict[str, RunRecord](), set[str]()
        self._read_anew, self._provisional, self._not_yet_readable = set(), set(), {}
        for key, point in {**store.about.get("examples", {}), **self._points}.items():
            folder, old = store.folder / key, store.records.get(key)
            was_read_otherwise = old is not None and store.reading_of(old) != self._reader.name
            if old and not (afresh or was_read_otherwise) and self._stands(old, folder):
                continue
            if has_finished(folder):
                updates[key] = self._reader.read(folder, dict(point), old.seconds if old else None)
                if was_read_otherwise:
                    self._read_anew.add(key)
                # The program ended well, and this way of reading has not yet failed on the folder.
                if was_read_otherwise or (not old.cause if old else batch.is_prepared(folder)):
                    on_trial.add(key)
            elif (status := batch.exit_status(folder)) is not None:
                updates[key] = RunRecord(None, failure_cause(status, folder), None, self._reader.name)
            elif batch.is_prepared(folder):
                self._read_unfinished(key, dict(point))
            elif old and was_read_otherwise and not old.cause:
                del store.records[key]  # Its folder is gone, so only a new run can be read.
        records = store.records | updates
        if on_trial and all(records[key].cause for key in self._points if key in records):
            return {key: record for key, record in updates.items() if key in on_trial}
        # As JSON, a NaN equals itself and a tuple the list that it was stored as.
        if news := {
            key: new for key, new in updates.items() if json.dumps(new) != json.dumps(store.records.get(key))
        }:
            store.add(news)
        return {}

    def _stands(self, record: RunRecord, folder: Path) -> bool:
        """Whether a record that was read in the present way needs no second look at its folder."""
        if record.cause:  # The job of a prepared run may have been submitted again.
            return not batch.is_prepared(folder)
        # Version 1 did not keep where files end, and the user's function may depend on anything.
        return bool(record.reading) and not self._reader.parser

    def _read_unfinished(self, key: str, values: Values) -> None:
        """Take a run that was made by hand. It stays out of the journal, and so is read again next time."""
        folder = self._store.folder / key
        self._store.records.pop(key, None)
        if not batch.was_run_by_hand(folder, self._program.launch(key, values)):
            return
        if (record := self._reader.read(folder, values, None)).cause:
            self._not_yet_readable[key] = record.cause
        else:
            self._store.records[key] = record
            self._provisional.add(key)

    def _require_readable(self, unreadable: Mapping[str, RunRecord]) -> None:
        for key, record in unreadable.items():
            raise RunsFailedError(
                f"the program ended well in {counted(len(unreadable), 'run')}, but none of their folders can "
                f"be read in this way. In {self._store.folder / key}, {record.cause}. The runs are kept. If "
                f"the program has been mended since, {option('verify', 2)} finds that out and makes them anew"
            )

    def _run(
        self,
        start: Start,
        root: Path,
        points: Mapping[str, Sequence[tuple[str, Value]]],
        watch: Watch | None = None,
    ) -> Finished:
        values, made = {key: dict(point) for key, point in points.items()}, set[str]()
        launches = (self._program.launch(key, own) for key, own in values.items())
        edited: list[str] = []
        with closing(start(launches, root, lambda key: self._reader.needed(values[key]))) as endings:
            for key, cause, seconds in endings:
                if watch and (edited := watch.edited(some_have_ended=bool(made))):
                    break
                made.add(key)
                failed = RunRecord(None, cause, seconds, self._reader.name)
                yield {key: failed if cause else self._reader.read(root / key, values[key], seconds)}
        if edited:
            for key in values.keys() - made:  # Either version may have made these.
                if has_finished(root / key):
                    with appending(root / key / UNFINISHED):
                        pass
            kept = sum(not record.cause for record in self._store.records.values())
            raise RunsFailedError(
                f"{the_first(edited)} changed while the design ran, so no more runs were started. The "
                f"{counted(kept, 'run')} that had ended by then are the earlier version's, and are kept. "
                "Those under way were given up. The same command starts anew with the new version, or "
                "goes on if the earlier one is put back"
            )
