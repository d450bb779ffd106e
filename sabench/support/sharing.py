"""Work that starts in this process at once, and that workers join if it lasts."""

import multiprocessing
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from sabench.support.parallel import one_blas_thread, start_worker, starting_workers, worker_count

_PATIENCE = 0.2
"""Seconds before a worker starts. It needs about one more to load its modules."""


def map_on_cores(function: Callable[[Any], Any], items: Sequence[Any], jobs: int | None) -> list[Any]:
    """`map` on up to `jobs` cores. Unlike a pool, it never waits for a worker to start.

    What fails in a worker is done again here, so errors are those of a plain `map`.
    """
    # In another's worker process, that one has shared out the cores.
    alone = len(items) < 2 or (jobs is None and multiprocessing.parent_process() is not None)
    count, left = 0 if alone else min(len(items), worker_count(jobs)) - 1, iter(range(len(items)))
    workers = [_Worker(function, items, left) for _ in range(count)]
    try:
        with one_blas_thread():
            results = {i: function(items[i]) for i in left}
            for worker in workers:
                results |= worker.results()
            return [results[i] if i in results else function(item) for i, item in enumerate(items)]
    finally:
        for worker in workers:
            worker.stop()


class _Worker:
    """A worker process, and the thread that hands it one of the items that are `left` whenever it is free."""

    def __init__(self, function: Callable[[Any], Any], items: Sequence[Any], left: Iterator[int]) -> None:
        self._tasks: dict[int, Future] = {}
        self._process: Any = None
        self._lock = threading.Lock()
        self._thread = threading.Timer(_PATIENCE, self._feed, (function, items, left))
        self._thread.daemon = True
        self._thread.start()

    def _feed(self, function: Callable[[Any], Any], items: Sequence[Any], left: Iterator[int]) -> None:
        from joblib.externals.loky import ProcessPoolExecutor

        with suppress(Exception):
            with self._lock:
                if self._thread.finished.is_set():
                    return
                self._process = ProcessPoolExecutor(1, initializer=start_worker, initargs=(os.getpid(),))
                with starting_workers():  # To receive the function, the worker loads its modules.
                    task = self._process.submit(_call, callable, function)
            while task.exception() is None:
                with self._lock:
                    i = next(left)
                    task = self._tasks[i] = self._process.submit(_call, function, items[i])

    def results(self) -> dict[int, Any]:
        """Of the items that it has taken and could do."""
        with self._lock:
            return {i: task.result() for i, task in self._tasks.items() if task.exception() is None}

    def stop(self) -> None:
        with self._lock:
            self._thread.cancel()
            if self._process:
                self._process.shutdown(kill_workers=True)


def _call(function: Callable[[Any], Any], item: Any) -> Any:
    with one_blas_thread():
        return function(item)
