"""Worker processes, for the sweep and for the figures."""

import hashlib
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from sabench.support.errors import InputError, quoted
from sabench.support.global_state import borrowed, ignoring_warnings

MAX_JOBS = 256
_MARK = "SABENCH_WORKER"
"""A variable that all programs under a worker inherit. It holds the parent's id and the worker's."""
_JOBLIBS_REMARKS = (
    ".*adjusting the input task iterator",  # On the tasks that it had to cancel after Ctrl-C or a full disk.
    "A worker stopped while some jobs",  # loky replaces a worker whose memory has grown. No work is lost.
)

UnorderedMap = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]


def check_jobs(jobs: int | None) -> int | None:
    """Refuse a bad number of workers. None, or -1 as in joblib, means one a core."""
    if jobs not in (None, -1) and not (isinstance(jobs, int) and 1 <= jobs <= MAX_JOBS):
        raise InputError(f"jobs must be a whole number from 1 to {MAX_JOBS}, got {quoted(jobs)}")
    return jobs


def worker_count(jobs: int | None) -> int:
    if jobs is not None and jobs != -1:
        return jobs
    from joblib import cpu_count

    return cpu_count()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """More would change the order of sums, and on small matrices take several times as long."""
    import scipy.linalg  # noqa: F401  (A limit holds only for libraries that are already loaded.)
    from threadpoolctl import ThreadpoolController

    with ExitStack() as limits:
        for library in ThreadpoolController().lib_controllers:
            # OpenBLAS with threads of its own has one limit for the process. OpenMP has one for each thread.
            shared = getattr(library, "threading_layer", None) == "pthreads"
            setting = library.filepath, None if shared else threading.get_ident()
            limits.enter_context(borrowed(setting, partial(_one_thread_in, library, shared)))
        yield


@contextmanager
def _one_thread_in(library: Any, shared: bool) -> Iterator[None]:
    def set_limit(count: int) -> None:
        if shared:
            # From 3.8, threadpoolctl obeys only the first thread that sets this limit, while that one lives.
            setter = threading.Thread(target=library.set_num_threads, args=(count,))
            setter.start()
            setter.join()
        if library.num_threads != count:
            library.set_num_threads(count)

    if (before := library.num_threads) in (1, None):
        yield
        return
    set_limit(1)
    try:
        yield
    finally:
        set_limit(before)


@contextmanager
def pool(jobs: int | None, tasks: int) -> Iterator[UnorderedMap]:
    """A `map` that yields results as they finish. BLAS gets one thread everywhere."""
    from joblib import Parallel, delayed, parallel_config

    check_jobs(jobs)
    workers = min(tasks, worker_count(jobs))
    if workers <= 1:
        with one_blas_thread():
            yield map
        return

    with (
        _ending_strays(),
        parallel_config("loky", inner_max_num_threads=1),
        ignoring_warnings(*_JOBLIBS_REMARKS),
        Parallel(
            workers,
            return_as="generator_unordered",
            batch_size=1,
            max_nbytes=None,
            initializer=start_worker,
            # joblib reuses its workers only for equal arguments.
            initargs=(os.getpid(), surroundings()),
        ) as parallel,
    ):

        def run_all(function: Callable[[Any], Any], items: Iterable[Any]) -> Iterable[Any]:
            with starting_workers():
                return parallel(delayed(function)(item) for item in items)

        yield run_all


def surroundings() -> str:
    """A hash of what a new process inherits from this one: its folder, import path and environment."""
    variables = sorted(os.environ.items())
    return hashlib.sha256(ascii([Path.cwd(), sys.path, variables]).encode()).hexdigest()


@contextmanager
def starting_workers() -> Iterator[None]:
    """Hold back Ctrl-C. New processes inherit that, and so print no traceback before they can ignore it."""
    if os.name != "posix":
        yield
        return
    from multiprocessing import resource_tracker

    from joblib.externals.loky.backend import resource_tracker as of_loky

    for tracker in (resource_tracker, of_loky):  # Starting one lets Ctrl-C through again.
        tracker.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def start_worker(parent: int, *_: str) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ[_MARK] = f"{parent} {os.getpid()}"
    if os.name == "posix":
        signal.signal(signal.SIGTERM, lambda number, _: _exit_with_descendants(128 + number))
    exit_with(parent)


def exit_with(parent: int) -> None:
    """End this process, and all that it has started, soon after its parent has gone."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        _exit_with_descendants(1)

    if os.name == "posix":  # Only there does an orphan get a new parent.
        threading.Thread(target=watch, daemon=True).start()


def _exit_with_descendants(status: int) -> None:
    try:
        import psutil

        # All are halted first, or a script would go on to its next command as the present one ends.
        for number in signal.SIGSTOP, signal.SIGKILL:
            strays = [process for process, _, worker in _marked() if worker == os.getpid()]
            for process in [*strays, *psutil.Process().children(recursive=True)]:
                with suppress(OSError):
                    os.kill(process.pid, number)
    finally:
        os._exit(status)


@contextmanager
def _ending_strays() -> Iterator[None]:
    """After Ctrl-C or an error, end the programs that have lost their worker.

    loky kills a worker's children before the worker, whose model may start another in between.
    """
    try:
        yield
    except BaseException:
        import psutil

        for _ in range(10):  # One may start another meanwhile.
            strays = [
                process
                for process, parent, worker in _marked()
                if parent == os.getpid() and not psutil.pid_exists(worker)
            ]
            if not strays:
                break
            for process in strays:
                with suppress(psutil.Error):
                    process.kill()
        raise


def _marked() -> Iterator[tuple[Any, int, int]]:
    """Each other process that was started under a worker, with the two ids of its mark."""
    import psutil

    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError, KeyError, ValueError):
            parent, worker = map(int, process.environ()[_MARK].split())
            if process.pid != os.getpid():
                yield process, parent, worker
