"""Writing files so that a reader sees all of one or none of it, and telling a text file's encoding."""

import codecs
import logging
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

_UNFINISHED = ".sabench-partial"


@contextmanager
def atomic_write(path: Path) -> Iterator[BinaryIO]:
    """Open a file that takes the place of `path` only once it is whole and on disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}{_UNFINISHED}")
    try:
        with partial.open("wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error
    finally:
        partial.unlink(missing_ok=True)


def write_bytes(path: Path, content: bytes) -> None:
    with atomic_write(path) as stream:
        stream.write(content)


@contextmanager
def exclusive(folder: Path) -> Iterator[None]:
    """Be the only process that writes to `folder`. The system frees the lock if its holder is killed."""
    from filelock import FileLock, Timeout

    folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder / ".lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        logging.getLogger("sabench").warning("Another run is writing to %s. Waiting for it to end.", folder)
        lock.acquire()
    try:
        for leftover in folder.rglob(f"*{_UNFINISHED}"):
            leftover.unlink()
        yield
    finally:
        lock.release()


_SIGNATURES = [
    (codecs.BOM_UTF32_LE, "utf-32"),  # Before UTF-16, whose mark it starts with.
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]


def marked_encoding(start: bytes) -> str | None:
    """The encoding that first bytes give away. None for plain UTF-8 and code pages, which start alike."""
    for signature, name in _SIGNATURES:
        if start.startswith(signature):
            return name
    if b"\0" in start[:2]:  # UTF-16 without a mark, starting with ASCII.
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return None
