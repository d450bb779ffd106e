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

    def make(self, start: Start, asked: int | None, at_once: bool, progress: Progress | None) -> int:
        """Check the stored runs, make those that are missing or failed, and give their number.

        `asked` is the number of stored runs to repeat, and `at_once` whether runs may overlap in time.
        """
        store, before = self._store, self._store.folder

        def repeat(points: Mapping[str, Sequence[tuple[str, Value]]]) -> Finished:
            scratch = before.with_name(".check")
            try:
                yield from self._run(start, scratch, points)
            finally:
                fill_folder(scratch, {})

        unreadable = self._read_folders()
        if unreadable and asked:
            # With no outputs, these runs differ from any that the program leaves in a readable form now.
            store.records |= {key: RunRecord({}) for key in unreadable}
        if self._read_anew and not self._due() and asked is None:
            note = "" if unreadable else unchecked("their folders were only read anew")
        else:
            count = 0 if unreadable and not asked else asked
            note = verify(store, self._points, repeat, count, runs_due=bool(self._due()))
        if note:
            self._tell(note)
        if store.folder != before:
            unreadable = self._read_folders()
        self._require_readable(unreadable)
        due = {key: self._points[key] for key in self._due()}
        if due:
            watch = Watch(self._program, store)
            try:
                complete(due, lambda points: self._run(start, store.folder, points, watch), store, progress)
            except RunsFailedError as error:
                raise RunsFailedError(f"{error}. The runs' folders are in {store.folder}") from None
            self._provisional -= due.keys()
            if at_once and (note := watch.note_on_sharing(due)):
                self._tell(note)
        return len(due)

    def prepare(self) -> list[str]:
        """Write the folders of the runs that are missing or failed, and give the keys of all that are due.

        A folder that waits for its job, or whose job has started, is left as it is.
        """
        self._require_readable(self._read_folders())
        self.records()  # Some failures show only beside the other runs.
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

    def records(self) -> dict[str, RunRecord | None]:
        """The record of each run of the design, judged beside the others. None for a pending run."""
        store = self._store
        found = {key: store.records[key] for key in self._points if key in store.records}
        causes = unlike_the_others(found, None if self._reader.parser else self._sample)
        odd = {key: found.pop(key)._replace(output=None, cause=cause) for key, cause in causes.items()}
        if failed := {key: record for key, record in odd.items() if key not in self._provisional}:
            store.add(failed)
        found |= failed
        return {key: found.get(key) for key in self._points}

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
        store, updates = self._store, dict[str, RunRecord]()
        self._read_anew, self._provisional, first_tries = set(), set(), set()
        for key, point in {**store.about.get("examples", {}), **self._points}.items():
            folder, old = store.folder / key, store.records.get(key)
            is_same = old is not None and store.reading_of(old) == self._reader.name
            if old and is_same and old.reading and not (old.cause or afresh or self._reader.parser):
                continue
            if has_finished(folder):
                if old and old.cause and is_same and not (afresh or batch.is_prepared(folder)):
                    continue
                updates[key] = self._reader.read(folder, dict(point), old.seconds if old else None)
                if old and not is_same:
                    self._read_anew.add(key)
                elif (old and not old.cause) or (not old and batch.is_prepared(folder)):
                    first_tries.add(key)
            elif (status := batch.exit_status(folder)) is not None:
                updates[key] = RunRecord(None, failure_cause(status, folder), None, self._reader.name)
            elif batch.is_prepared(folder):
                store.records.pop(key, None)
                if batch.was_run_by_hand(folder, self._program.launch(key, dict(point))):
                    self._take_provisionally(key, self._reader.read(folder, dict(point), None))
            elif old and not (is_same or old.cause):  # Its folder is gone, so only a new run can be read.
                del store.records[key]
        tried = {key: updates[key] for key in updates if key in self._read_anew or key in first_tries}
        works = any(
            not record.cause for key in self._points if (record := updates.get(key, store.records.get(key)))
        )
        if tried and not works:
            return tried
        if news := {
            k: one for k, one in updates.items() if json.dumps(one) != json.dumps(store.records.get(k))
        }:
            store.add(news)
        return {}

    def _take_provisionally(self, key: str, record: RunRecord) -> None:
        """It stays out of the journal, so that the folder is read again the next time."""
        if not record.cause:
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
