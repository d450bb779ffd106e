"""Carrying out runs of a program, each in its own folder: on this machine, or on a Dask cluster."""

import errno
import os
import shutil
import signal
from collections.abc import Generator, Iterable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from functools import partial
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

from sabench.evaluation.processes import end_processes, new_mark, run_process
from sabench.evaluation.program import STDERR, STDOUT, UNFINISHED, Launch
from sabench.support.cluster import cluster
from sabench.support.errors import InputError, on_one_line
from sabench.support.files import fill_folder

_LEAST_FREE_BYTES, _MOST_SENT_BYTES = 65_536, 50_000_000

Ended = Generator[tuple[Launch, str], None, None]
"""Runs as they end, each with the cause of its failure or an empty one."""


def has_finished(folder: Path) -> bool:
    """Whether a run's program ended well. That is marked by removing a file, which works on a full disk."""
    return (folder / STDOUT).exists() and not (folder / UNFINISHED).exists()


def last_words(log: Path) -> str:
    with log.open("rb") as stream:
        stream.seek(max(0, log.stat().st_size - 2_000))
        lines = stream.read().decode(errors="replace").strip().splitlines()
    return on_one_line(" / ".join(line.strip() for line in lines[-2:] if line.strip()))[-300:]


def _execute(launch: Launch, folder: Path, timeout: float | None, mark: str) -> str:
    fill_folder(folder, {UNFINISHED: b"", **launch.files})
    for name in launch.executables:
        (folder / name).chmod(0o755)
    with (folder / STDOUT).open("wb") as out, (folder / STDERR).open("wb") as err:
        try:
            status = run_process(launch.command, folder, out, err, timeout, mark)
        except OSError as error:
            return f"{launch.command[0]} could not be started: {error.strerror}"
    if (disk := shutil.disk_usage(folder)).total > 0 and disk.free < _LEAST_FREE_BYTES:
        # The program may not have noticed, and then its output is cut short.
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(folder))
    if status == 0:
        (folder / UNFINISHED).unlink()
        return ""
    if status is None:
        return f"it was ended at the time limit of {timeout:g} s"
    words = last_words(folder / STDERR) or last_words(folder / STDOUT)
    cause = f"exit status {status}" if status > 0 else f"signal {-status} ({signal.strsignal(-status)})"
    return f"{cause}: {words}" if words else cause


def run_here(launches: Iterable[Launch], root: Path, jobs: int, timeout: float | None) -> Ended:
    waiting, mark, running = iter(launches), new_mark(), dict[Future[str], Launch]()
    with ThreadPoolExecutor(jobs) as threads:

        def start(count: int) -> None:
            for launch in islice(waiting, count):
                running[threads.submit(_execute, launch, root / launch.key, timeout, mark)] = launch

        try:
            start(jobs)
            while running:
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    cause = future.result()
                    start(1)
                    yield running.pop(future), cause
        finally:
            while running:
                end_processes(mark)
                if not wait(running, timeout=0.1).not_done:
                    break


def run_on_cluster(
    launches: Iterable[Launch], root: Path, address: str, timeout: float | None, local_files: Sequence[Path]
) -> Ended:
    """The files that the command names go along, and the logs and the collected file come back."""
    if (
        not all(map(Path.is_file, local_files))
        or sum(path.stat().st_size for path in local_files) > _MOST_SENT_BYTES
    ):
        raise InputError(
            f"only files of up to {_MOST_SENT_BYTES:,} bytes in all can be sent to a cluster. Name others by "
            "the absolute path that they have on the workers"
        )
    sent = {str(path): path.read_bytes() for path in local_files}
    with cluster(address) as run_all:
        for launch, cause, files in run_all(partial(_remotely, sent, timeout), launches):
            fill_folder(root / launch.key, {UNFINISHED: b"", **launch.files, **files})
            if not cause:
                (root / launch.key / UNFINISHED).unlink()
            yield launch, cause


def _remotely(
    sent: Mapping[str, bytes], timeout: float | None, launch: Launch
) -> tuple[Launch, str, dict[str, bytes]]:
    with TemporaryDirectory() as name:
        command, folder = launch.command, Path(name) / launch.key
        for number, (path, content) in enumerate(sent.items()):
            copy = Path(name) / f".{number}" / Path(path.replace("\\", "/")).name
            fill_folder(copy.parent, {copy.name: content})
            copy.chmod(0o755)
            command = [
                word.removesuffix(path) + str(copy) if word.endswith(path) else word for word in command
            ]
        cause = _execute(launch._replace(command=command), folder, timeout, "")
        wanted = (STDOUT, STDERR, launch.collect)
        return launch, cause, {one: (folder / one).read_bytes() for one in wanted if (folder / one).is_file()}
