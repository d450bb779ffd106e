"""Carrying out runs of a program, each in its own folder: on this machine, or on a Dask cluster."""

import errno
import os
import shutil
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from queue import Empty, SimpleQueue
from tempfile import TemporaryDirectory
from typing import NamedTuple

from sabench.evaluation.processes import end_processes, new_mark, run_process
from sabench.evaluation.program import STDERR, STDOUT, UNFINISHED, Launch
from sabench.support.cluster import cluster
from sabench.support.errors import InputError, on_one_line
from sabench.support.files import fill_folder

_LEAST_FREE_BYTES, _MOST_SENT_BYTES = 65_536, 50_000_000
_PATIENCE = 0.2
"""Seconds."""


class Ending(NamedTuple):
    """How the program of one run ended."""

    key: str
    cause: str
    """Why it failed. Empty if it did not."""
    seconds: float


Endings = Generator[Ending, None, None]


def has_finished(folder: Path) -> bool:
    """Whether a run's program ended well. That is marked by removing a file, which works on a full disk."""
    return (folder / STDOUT).exists() and not (folder / UNFINISHED).exists()


def with_last_words(cause: str, folder: Path) -> str:
    """The cause of a failure, followed by the end of the run's standard error or else of its output."""
    for log in filter(Path.is_file, (folder / STDERR, folder / STDOUT)):
        with log.open("rb") as stream:
            stream.seek(max(0, log.stat().st_size - 2_000))
            lines = stream.read().decode(errors="replace").strip().splitlines()
        if words := on_one_line(" / ".join(line.strip() for line in lines[-2:] if line.strip()))[-300:]:
            return f"{cause}: {words}"
    return cause


def failure_cause(status: int, folder: Path) -> str:
    """An exit status other than 0 in words, with the end of the run's log."""
    cause = f"exit status {status}" if status > 0 else f"signal {-status} ({signal.strsignal(-status)})"
    return with_last_words(cause, folder)


def write_folder(launch: Launch, folder: Path, more: Mapping[str, bytes] | None = None) -> None:
    """Write a run's folder anew, marked as unfinished before it holds anything else."""
    fill_folder(folder, {UNFINISHED: b"", **launch.files, **(more or {})})
    for name in launch.executables:
        (folder / name).chmod(0o755)


def execute(launch: Launch, folder: Path, timeout: float | None, mark: str) -> Ending:
    """Run a program in a folder of its own, within a time limit, and leave its logs there."""
    write_folder(launch, folder)
    start = time.perf_counter()
    with (folder / STDOUT).open("wb") as out, (folder / STDERR).open("wb") as err:
        try:
            status = run_process(launch.command, folder, out, err, timeout, mark)
        except OSError as error:
            return Ending(launch.key, f"{launch.command[0]} could not be started: {error.strerror}", 0.0)
    seconds = round(time.perf_counter() - start, 3)
    if (disk := shutil.disk_usage(folder)).total > 0 and disk.free < _LEAST_FREE_BYTES:
        # The program may not have noticed, and then its output is cut short.
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(folder))
    if status is None:
        return Ending(launch.key, f"it was ended at the time limit of {timeout:g} s", seconds)
    if status == 0:
        (folder / UNFINISHED).unlink(missing_ok=True)
    return Ending(launch.key, failure_cause(status, folder) if status else "", seconds)


def run_here(launches: Iterable[Launch], root: Path, jobs: int, timeout: float | None) -> Endings:
    """Make the runs on this machine, `jobs` at a time.

    Ctrl-C can land on any line of the main thread, so that thread holds no lock and never waits for long.
    """
    waiting, mark = iter(launches), new_mark()
    ended, under_way, stopped = SimpleQueue[Ending | Exception](), set[str](), threading.Event()

    def work(launch: Launch) -> None:
        under_way.add(launch.key)
        ending: Ending | Exception | None
        try:
            ending = None if stopped.is_set() else execute(launch, root / launch.key, timeout, mark)
        except Exception as error:
            ending = error
        under_way.remove(launch.key)
        if ending is not None:
            ended.put(ending)

    def start(count: int) -> int:
        started = list(islice(waiting, count))
        for launch in started:
            threading.Thread(target=work, args=(launch,), daemon=True).start()
        return len(started)

    try:
        due = start(jobs)
        while due:
            try:
                # A signal that comes just before a wait is handled only after it.
                ending = ended.get(timeout=_PATIENCE)
            except Empty:
                continue
            if isinstance(ending, Exception):
                raise ending
            due += start(1) - 1
            yield ending
    finally:
        stopped.set()
        while under_way:
            end_processes(mark)
            time.sleep(0.01)


def run_on_cluster(
    launches: Iterable[Launch],
    root: Path,
    address: str,
    timeout: float | None,
    local_files: Sequence[Path],
    needed: Callable[[str], list[str]],
) -> Endings:
    """Make the runs on a Dask cluster. The command's files go along, and each run's files come back.

    The logs and the files that are `needed` for a run's key always do, and the others up to a limit.
    """
    if (
        not all(map(Path.is_file, local_files))
        or sum(path.stat().st_size for path in local_files) > _MOST_SENT_BYTES
    ):
        raise InputError(
            f"only files of up to {_MOST_SENT_BYTES:,} bytes in all can be sent to a cluster. Name others by "
            "the absolute path that they have on the workers"
        )
    sent = {str(path): path.read_bytes() for path in local_files}
    tasks = ((launch, [STDOUT, STDERR, *needed(launch.key)]) for launch in launches)
    with cluster(address) as run_all:
        for launch, ending, files in run_all(partial(_remotely, sent, timeout), tasks):
            write_folder(launch, root / launch.key, files)
            if not ending.cause:
                (root / launch.key / UNFINISHED).unlink()
            yield ending


def _remotely(
    sent: Mapping[str, bytes], timeout: float | None, task: tuple[Launch, list[str]]
) -> tuple[Launch, Ending, dict[str, bytes]]:
    launch, needed = task
    with TemporaryDirectory() as name:
        command, folder = launch.command, Path(name) / launch.key
        for number, (path, content) in enumerate(sent.items()):
            copy = Path(name) / f".{number}" / Path(path.replace("\\", "/")).name
            fill_folder(copy.parent, {copy.name: content})
            copy.chmod(0o755)
            command = [
                word.removesuffix(path) + str(copy) if word.endswith(path) else word for word in command
            ]
        ending = execute(launch._replace(command=command), folder, timeout, "")
        files, room = {}, _MOST_SENT_BYTES
        for size, file in sorted((one.stat().st_size, one) for one in folder.rglob("*") if one.is_file()):
            room -= size
            if room >= 0 or file in (folder / one for one in needed):
                files[file.relative_to(folder).as_posix()] = file.read_bytes()
        return launch, ending, files
