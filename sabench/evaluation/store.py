"""The runs of one model, kept on disk as each finishes."""

import json
import logging
import os
import time
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from sabench.support.errors import InputError, the_first
from sabench.support.files import appending, exclusive, marked, write_bytes
from sabench.support.identity import digest

FORMAT, VERSION = "sabench runs", 2
_ABOUT, _JOURNAL = "model.json", "runs.jsonl"
_OWN = marked(FORMAT.encode())
_COLLECTED = "the file to collect"
"""In version 1, how a program's runs were read was one of its parts."""

Parts = Mapping[str, str]
"""What makes a model the one it is: a hash for each of its parts, by a name that a user would know."""
About = dict[str, Any]
"""The content of a model's `model.json`."""


class RunRecord(NamedTuple):
    """What one run gave. Version 1 of the format has the first two fields alone."""

    output: Any
    """Plain values, as JSON holds them. None if the run failed."""
    cause: str = ""
    """Why it failed."""
    seconds: float | None = None
    """How long it took, where that is known."""
    reading: str | None = None
    """How the folder of a program's run was read, or the axes of what a function returned."""
    endings: Mapping[str, Any] | None = None
    """Where each file that was read ends, which shows beside other runs whether it was cut short."""


class RunStore:
    """Records by the key of their run. This one keeps them in memory alone."""

    def __init__(self) -> None:
        self.records: dict[str, RunRecord] = {}

    def add(self, records: Mapping[str, RunRecord]) -> None:
        self.records.update(records)

    def keep_examples(self, points: Mapping[str, Any]) -> None:
        """Keep a few points beside their runs, to repeat when a later design shares none with this one."""


class FolderStore(RunStore):
    """A journal with a checksum on each line, so that one cut short costs that run alone."""

    def __init__(self, folder: Path, about: About, parts: Parts) -> None:
        self.parts, self._synced = parts, 0.0
        self._open(folder, about)

    def _open(self, folder: Path, about: About) -> None:
        self.folder, self.about, self.records = folder, about, {}
        with suppress(FileNotFoundError), (folder / _JOURNAL).open("rb") as stream:
            for line in stream:
                checksum, _, text = line.rstrip().partition(b" ")
                if text and checksum == b"%08x" % zlib.crc32(text):
                    key, *record = json.loads(text)
                    self.records[key] = RunRecord(*record)

    def add(self, records: Mapping[str, RunRecord]) -> None:
        super().add(records)
        if self.about["version"] < VERSION:
            self.note(version=VERSION)
        texts = [json.dumps([key, *record]).encode() for key, record in records.items()]
        with appending(self.folder / _JOURNAL) as stream:
            # The line end comes first, since the last line may have been cut short.
            stream.write(b"".join(b"\n%08x %s" % (zlib.crc32(text), text) for text in texts))
            if time.monotonic() - self._synced > 1:
                stream.flush()
                os.fsync(stream.fileno())
                self._synced = time.monotonic()

    def keep_examples(self, points: Mapping[str, Any]) -> None:
        if not any(key in self.records for key in self.about.get("examples", ())):
            self.note(examples=points)

    def ignore(self, parts: Iterable[str]) -> None:
        """Leave these parts out of the model's identity, since its own runs change them."""
        self.note(changing=sorted({*self.about["changing"], *parts}))

    def note(self, **facts: Any) -> None:
        """Keep something about the model beside its runs."""
        self.about |= facts
        write_bytes(self.folder / _ABOUT, json.dumps(self.about, indent=1).encode(), _OWN)

    def owns(self, name: str) -> bool:
        """Whether a name in the store's folder is one of its own files, or a stored run's folder."""
        return name in self.records or name in (_ABOUT, _JOURNAL)

    def reading_of(self, record: RunRecord) -> str | None:
        """How a record's folder was read, which version 1 kept once for all runs."""
        return record.reading or self.about["parts"].get(_COLLECTED)

    def lookalikes(self) -> Iterator["FolderStore"]:
        """The stores of other models with the same parts, which only their outputs tell from this one."""
        for folder, about in models_in(self.folder.parent).items():
            if folder != self.folder and not differences(about, self.parts):
                yield FolderStore(folder, about, self.parts)

    def leave_for(self, other: "FolderStore | None") -> None:
        """Go on in a lookalike's folder, or in a new one. Later calls start there too."""
        known = models_in(self.folder.parent)
        self._open(*((other.folder, other.about) if other else _new_model(self.folder.parent, self.parts)))
        self.note(turn=1 + max(about.get("turn", 0) for about in known.values()))


@contextmanager
def open_store(root: Path, parts: Parts) -> Iterator[FolderStore]:
    """The runs of this model. Each model has a folder of its own in `root`, so none gets another's runs."""
    if root.exists() and not root.is_dir():
        raise InputError(f"{root} is a file, and the runs need a folder")
    with exclusive(root):
        known = models_in(root)
        differing = {folder: differences(about, parts) for folder, about in known.items()}
        nearest = min(known, key=lambda folder: len(differing[folder]), default=None)
        if nearest and not differing[nearest]:
            yield FolderStore(nearest, known[nearest], parts)
            return
        if nearest:
            logging.getLogger("sabench").warning(
                "The runs in %s are of another model, which differs in %s. They are kept, and not used.",
                nearest,
                the_first(differing[nearest], 4),
            )
        store = FolderStore(*_new_model(root, parts), parts)
        store.note()
        yield store


def _new_model(root: Path, parts: Parts) -> tuple[Path, About]:
    name = digest(parts)[:12]
    folders = (root / (f"{name}-{number}" if number > 1 else name) for number in count(1))
    about = {"format": FORMAT, "version": VERSION, "parts": parts, "changing": []}
    return next(folder for folder in folders if not (folder / _ABOUT).exists()), about


def models_in(root: Path) -> dict[Path, About]:
    """The models that have runs in `root`. Of lookalikes, the one that a check chose last comes first."""
    found: dict[Path, About] = {}
    for path in sorted(root.glob(f"*/{_ABOUT}")):
        try:
            about = json.loads(path.read_bytes())
            if about["format"] == FORMAT and about["version"] > VERSION:
                raise InputError(f"{root} holds runs in the format of a later sabench. Upgrade to open them")
            found |= {path.parent: about} if about["format"] == FORMAT else {}
        except (json.JSONDecodeError, UnicodeError, LookupError, TypeError):
            continue
    return dict(sorted(found.items(), key=lambda item: -item[1].get("turn", 0)))


def changed_parts(old: Parts, new: Parts) -> list[str]:
    return [name for name in {**old, **new} if old.get(name) != new.get(name)]


def differences(about: About, parts: Parts) -> list[str]:
    """The parts in which a stored model is not this one."""
    ignored = {*about["changing"], _COLLECTED}
    return [name for name in changed_parts(about["parts"], parts) if name not in ignored]
