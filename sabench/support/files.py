"""The one place that writes and removes files, and the encoding that a text file gives away.

A reader sees all of a file or none of it. A file is replaced only if it is our own earlier output of that
kind, which each writer tells by its content, or if the user asked to overwrite it.
"""

import codecs
import errno
import logging
import os
import re
import shutil
import tempfile
import uuid
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from sabench.support.errors import InputError

_UNFINISHED = ".sabench-partial"
IsOwn = Callable[[Path], bool]
"""Whether an existing file is our own earlier output of one kind."""


def overwritable(path: Path) -> bool:
    """In place of an `IsOwn`, for a file that the user asked to overwrite."""
    return True


def marked(pattern: bytes) -> IsOwn:
    """Tells our files by a pattern in their first or last few thousand bytes."""

    def is_own(path: Path) -> bool:
        with path.open("rb") as stream:
            start = stream.read(4096)
            stream.seek(max(len(start), path.stat().st_size - 65_536))
            return bool(re.search(pattern, start + stream.read()))

    return is_own


def require_replaceable(path: Path, is_own: IsOwn, advice: str = "Move it away") -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file")
    with _blaming(path):
        foreign = path.exists() and not (path.is_file() and (not path.stat().st_size or is_own(path)))
    if foreign:
        raise InputError(f"{path} exists, and is no earlier output of this kind. {advice}")


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    """Name the user's own file in an error, and not our lock or unfinished copy."""
    try:
        yield
    except OSError as error:
        cause = error.strerror or str(error)
        # Windows refuses to replace a file that is open, with the error that it gives for a read-only one.
        if (
            error.errno == errno.EACCES
            and (error.filename2 or error.filename == str(path))
            and path.is_file()
        ):
            cause += " (the file is open in another program, such as Excel, or is protected)"
        elif error.errno in (errno.EACCES, errno.EROFS):
            cause += " (the folder is read-only)"
        raise OSError(error.errno, cause, str(path)) from error


@contextmanager
def atomic_write(path: Path, is_own: IsOwn) -> Iterator[BinaryIO]:
    """Open a file that takes the place of `path` only once it is whole and on disk.

    A symbolic link stays, and the file that it points to is replaced. That file keeps its mode and group.
    """
    require_replaceable(path, is_own)
    target = Path(os.path.realpath(path)) if path.is_symlink() else path
    if target != path and target.exists() and not os.access(target, os.W_OK):
        raise InputError(f"{path} is a link to {target}, which is read-only. Remove the link")
    partial = target.with_name(f".{uuid.uuid4().hex}{_UNFINISHED}")
    try:
        with _blaming(path):
            target.parent.mkdir(parents=True, exist_ok=True)
            with partial.open("wb") as stream:
                _copy_permissions(target, partial)
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            partial.replace(target)
    finally:
        with suppress(OSError):
            partial.unlink()


def _copy_permissions(old: Path, new: Path) -> None:
    """Give the new file the old one's group and mode, if there is an old one and the system allows it."""
    if os.name == "posix":
        with suppress(OSError):
            os.chown(new, -1, old.stat().st_gid)
        with suppress(OSError):
            shutil.copymode(old, new)


def write_bytes(path: Path, content: bytes, is_own: IsOwn) -> None:
    with atomic_write(path, is_own) as stream:
        stream.write(content)


@contextmanager
def appending(path: Path) -> Iterator[BinaryIO]:
    """Open a journal of ours at its end."""
    with _blaming(path), path.open("ab") as stream:
        yield stream


def fill_folder(folder: Path, files: Mapping[str, bytes | None]) -> None:
    """Make a working folder of ours hold these files alone, written in their order. None is a subfolder."""
    with _blaming(folder):
        if folder.exists():
            shutil.rmtree(folder)
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            if content is None:
                (folder / name).mkdir(exist_ok=True)
            else:
                (folder / name).write_bytes(content)


def file_name(label: str) -> str:
    """A user's label as a name that every file system takes. Labels that differ keep different names."""
    plain = re.sub(r"[^\w-]", "_", label, flags=re.ASCII)
    return plain if plain == label else f"{plain}-{zlib.crc32(label.encode()) % 2**16:04x}"


def remove_own(path: Path, is_own: IsOwn) -> None:
    with _blaming(path):
        if path.is_file() and is_own(path):
            path.unlink()


@contextmanager
def exclusive(folder: Path) -> Iterator[None]:
    """Be the only process that writes to `folder`.

    The system frees the lock if its holder is killed. Where the file system has no locks, the presence of a
    file is the lock, and a killed holder may leave it behind.
    """
    from filelock import FileLock, SoftFileLock, Timeout

    with _blaming(folder):
        folder.mkdir(parents=True, exist_ok=True)
        has_locks = _has_locks(folder)
        lock = FileLock(folder / ".lock") if has_locks else SoftFileLock(folder / ".in-use")
        try:
            lock.acquire(blocking=False)
        except Timeout:
            advice = "" if has_locks else f" If that run was killed, delete {lock.lock_file}."
            logging.getLogger("sabench").warning(
                "Another run is writing to %s. Waiting for it to end.%s", folder, advice
            )
            lock.acquire()
    try:
        # Our own files lie at most one folder down. Below that are the folders of a model's many runs.
        for leftover in [*folder.glob(f"*{_UNFINISHED}"), *folder.glob(f"*/*{_UNFINISHED}")]:
            leftover.unlink()
        yield
    finally:
        lock.release()


def _has_locks(folder: Path) -> bool:
    """Whether `flock` works in a folder. Lustre and NFS may be mounted without it."""
    if os.name != "posix":
        return True
    import fcntl

    with tempfile.TemporaryFile(dir=folder) as trial:
        try:
            fcntl.flock(trial.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True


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
