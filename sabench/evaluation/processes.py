"""Starting programs so that each can be ended with all that it has started, even if we are killed.

Every process inherits a mark in its environment, which finds it also after it has left its parent. One that
clears its environment is found by its descent and its group. Run as a script, this file is the guard that
outlives us. It therefore imports nothing of sabench.
"""

import atexit
import errno
import os
import signal
import subprocess
import sys
import threading
import time
import uuid
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO

_VARIABLE = "SABENCH_RUN"
_OWN_MARK = uuid.uuid4().hex
_guards: list[subprocess.Popen[bytes]] = []
_guarding = threading.Lock()
_running: dict[int, str] = {}
"""The mark of each program under way, by its process id."""


def new_mark(within: str = "") -> str:
    """Ending a mark ends those within it."""
    return f"{within or _OWN_MARK}-{uuid.uuid4().hex[:12]}"


def run_process(
    command: Sequence[str], folder: Path, out: IO[bytes], err: IO[bytes], timeout: float | None, mark: str
) -> int | None:
    """The exit status, or None if the time ran out."""
    _guard()
    mark, late = new_mark(mark), threading.Event()
    for tries_left in reversed(range(20)):
        try:
            process = subprocess.Popen(
                command,
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=err,
                env=os.environ | {_VARIABLE: mark, "PWD": str(folder.absolute())},
                start_new_session=True,
            )
            break
        except OSError as error:
            # A script that was just written stays busy while another thread's child holds it open.
            if error.errno != errno.ETXTBSY or not tries_left:
                raise
            time.sleep(0.01)
    _announce(process.pid, mark)

    def end() -> None:
        late.set()
        end_processes(mark)
        process.kill()

    timer = threading.Timer(timeout or 0, end)  # A wait with a time limit would poll, and end late.
    if timeout:
        timer.start()
    status = process.wait()
    timer.cancel()
    if late.is_set():
        timer.join()
    _end_group(process.pid)
    _announce(process.pid, "")
    return None if late.is_set() else status


def end_processes(mark: str) -> None:
    """End the processes that carry a mark, with their descendants and their groups."""
    import psutil

    leaders = {pid for pid, own in _running.copy().items() if own.startswith(mark)}
    for _ in range(10):  # One may start another meanwhile.
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error, OSError):
                if process.pid in leaders or process.environ().get(_VARIABLE, "").startswith(mark):
                    found += [process, *process.children(recursive=True)]
        leaders.clear()
        if not found:
            return
        for process in found:
            _end_group(process.pid)
            with suppress(psutil.Error):
                process.kill()


def _end_group(leader: int) -> None:
    if os.name == "posix":
        with suppress(OSError):
            os.killpg(leader, signal.SIGKILL)


def _track(pid: int, mark: str) -> None:
    """An empty mark says that the program has ended."""
    if mark:
        _running[pid] = mark
    else:
        _running.pop(pid, None)


def _announce(pid: int, mark: str) -> None:
    """Track a program here, and have the guard do the same."""
    _track(pid, mark)
    assert _guards[0].stdin is not None
    with suppress(OSError, ValueError):
        os.write(_guards[0].stdin.fileno(), f"{pid} {mark}\n".encode())


def _guard() -> None:
    with _guarding:
        if not _guards:
            command, quiet = [sys.executable, "-P", __file__, _OWN_MARK], subprocess.DEVNULL
            _guards.append(
                subprocess.Popen(
                    command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, start_new_session=True
                )
            )
            atexit.register(_dismiss_guard)


def _dismiss_guard() -> None:
    with suppress(subprocess.TimeoutExpired):
        _guards[0].communicate(timeout=2)


if __name__ == "__main__":
    for line in sys.stdin:  # It ends when the process that holds the pipe does, however that happens.
        number, _, announced = line.strip().partition(" ")
        _track(int(number), announced)
    end_processes(sys.argv[1])
