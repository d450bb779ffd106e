"""Noticing what changes around a program's runs while they are made: its files, and folders they share."""

import os
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from sabench.evaluation.program import Program
from sabench.evaluation.store import FolderStore
from sabench.support.errors import the_first
from sabench.support.identity import file_digest


class _Version(NamedTuple):
    size: int
    time: int
    inode: int


def _version(path: Path) -> _Version | None:
    with suppress(OSError):
        about = path.stat()
        return _Version(about.st_size, about.st_mtime_ns, about.st_ino)
    return None


class Watch:
    """The state of a program's surroundings before its runs."""

    def __init__(self, program: Program, store: FolderStore) -> None:
        self._program, self._store = program, store
        names = {path: name for path, name in program.watched.items() if name not in store.about["changing"]}
        self._files = {path: (_version(path), file_digest(path)) for path in names}
        self._shared = self._shared_places()

    def edited(self, some_have_ended: bool) -> list[str]:
        """The parts of the model that someone has changed since, which ends the runs of this model.

        A data file is taken for a log that the runs write if it only grows, or changes with the first run.
        The store then ignores it. A new time stamp alone changes nothing.
        """
        found = []
        for path, (before, content) in list(self._files.items()):
            if (now := _version(path)) == before:
                continue
            if now and before and file_digest(path, before.size) == content:
                if now.size == before.size:
                    self._files[path] = now, content
                    continue
                is_log = True
            else:
                is_log = not some_have_ended
            if is_log and path not in self._program.code:
                self._store.ignore([self._program.watched[path]])
                del self._files[path]
            else:
                found.append(self._program.watched[path])
        return found

    def note_on_sharing(self, keys: Collection[str]) -> str:
        """A note if the runs with these keys wrote outside their own folders, as far as that shows."""
        own = {self._store.folder / key for key in keys}
        now = {path: state for path, state in self._shared_places().items() if path not in own}
        if not (written := [str(path) for path in now if now[path] != self._shared.get(path)]):
            return ""
        return (
            f"{the_first(written, 3)} changed during the runs, and all runs share it. If they write there, "
            "those that run at once may have read each other's files. Have the program write in the folder "
            "that it starts in, or make the runs again one at a time, with another file for the outputs"
        )

    def _shared_places(self) -> dict[Path, object]:
        """What the command names by an absolute path, and the neighbours of the runs' folders."""
        named = [Path(word.partition("=")[2] or word) for word in self._program.words[1:]]
        places = [path for path in named if path.is_absolute() and os.path.exists(path)]  # noqa: PTH110
        store = self._store.folder
        places += [path for path in store.iterdir() if not self._store.owns(path.name)]
        places = [path for path in places if not store.resolve().is_relative_to(path.resolve())]
        return {
            path: [_version(path), *(map(_version, sorted(path.iterdir())) if path.is_dir() else ())]
            for path in places
        }
