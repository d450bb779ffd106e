"""The runs of one model, kept on disk as each finishes."""

import json
import logging
import os
import time
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from sabench.support.errors import InputError, the_first
from sabench.support.files import appending, exclusive, marked, write_bytes
from sabench.support.identity import digest

FORMAT, VERSION = "sabench runs", 1
_ABOUT, _JOURNAL = "model.json", "runs.jsonl"
_OWN = marked(FORMAT.encode())

Parts = Mapping[str, str]
"""What makes a model the one it is: a hash for each of its parts, by a name that a user would know."""


class RunRecord(NamedTuple):
    output: Any
    """Plain values, as JSON holds them. None if the run failed."""
    cause: str = ""
    """Why it failed."""


class RunStore:
    """Records by the key of their run. This one keeps them in memory alone."""

    def __init__(self) -> None:
        self.records: dict[str, RunRecord] = {}

    def add(self, records: Mapping[str, RunRecord]) -> None:
        self.records.update(records)


class FolderStore(RunStore):
    """A journal with a checksum on each line, so that one cut short costs that run alone."""

    def __init__(self, folder: Path, about: dict[str, Any]) -> None:
        super().__init__()
        self.folder, self.about, self._synced = folder, about, 0.0
        with suppress(FileNotFoundError), (folder / _JOURNAL).open("rb") as stream:
            for line in stream:
                checksum, _, text = line.rstrip().partition(b" ")
                if text and checksum == b"%08x" % zlib.crc32(text):
                    key, *record = json.loads(text)
                    self.records[key] = RunRecord(*record)

    def add(self, records: Mapping[str, RunRecord]) -> None:
        super().add(records)
        texts = [json.dumps([key, *record]).encode() for key, record in records.items()]
        with appending(self.folder / _JOURNAL) as stream:
            # The line end comes first, since the last line may have been cut short.
            stream.write(b"".join(b"\n%08x %s" % (zlib.crc32(text), text) for text in texts))
            if time.monotonic() - self._synced > 1:
                stream.flush()
                os.fsync(stream.fileno())
                self._synced = time.monotonic()

    def ignore(self, parts: Iterable[str]) -> None:
        """These parts change as the model runs, so they do not tell it from another."""
        self.note(changing=sorted({*self.about["changing"], *parts}))

    def note(self, **facts: Any) -> None:
        """Keep something about the model beside its runs."""
        self.about |= facts
        write_bytes(self.folder / _ABOUT, json.dumps(self.about, indent=1).encode(), _OWN)


@contextmanager
def open_store(root: Path, parts: Parts) -> Iterator[FolderStore]:
    """The runs of this model. Each model has a folder of its own in `root`, so none gets another's runs."""
    if root.exists() and not root.is_dir():
        raise InputError(f"{root} is a file, and the runs need a folder")
    with exclusive(root):
        known = models_in(root)
        differences = {folder: _differences(about, parts) for folder, about in known.items()}
        nearest = min(known, key=lambda folder: len(differences[folder]), default=None)
        if nearest and not differences[nearest]:
            yield FolderStore(nearest, known[nearest])
            return
        if nearest:
            logging.getLogger("sabench").warning(
                "The runs in %s are of another model, which differs in %s. They are kept, and not used.",
                nearest,
                the_first(differences[nearest], 4),
            )
        store = FolderStore(root / digest(parts)[:12], {"format": FORMAT, "version": VERSION})
        store.note(parts=parts, changing=[])
        yield store


def models_in(root: Path) -> dict[Path, dict[str, Any]]:
    found: dict[Path, dict[str, Any]] = {}
    for path in sorted(root.glob(f"*/{_ABOUT}")):
        try:
            about = json.loads(path.read_bytes())
            if about["format"] == FORMAT and about["version"] > VERSION:
                raise InputError(f"{root} holds runs in the format of a later sabench. Upgrade to open them")
            found |= {path.parent: about} if about["format"] == FORMAT else {}
        except (json.JSONDecodeError, UnicodeError, LookupError, TypeError):
            continue
    return found


def changed_parts(old: Parts, new: Parts) -> list[str]:
    return [name for name in {**old, **new} if old.get(name) != new.get(name)]


def _differences(about: Mapping[str, Any], parts: Parts) -> list[str]:
    return [name for name in changed_parts(about["parts"], parts) if name not in about["changing"]]
