"""Changing a setting of the whole process for a while, so that it is put back even if calls overlap."""

import random
import threading
import warnings
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import Any

import numpy as np

_lock = threading.RLock()
_borrowers = Counter[Hashable]()
_changes: dict[Hashable, ExitStack] = {}


@contextmanager
def borrowed(setting: Hashable, change: Callable[[], AbstractContextManager[Any]]) -> Iterator[None]:
    """Enter `change()` for the first caller that needs `setting`, and leave it after the last.

    If each thread saved and restored a setting by itself, the second would save the first one's change, and
    could put that back for good.
    """
    with _lock:
        if not _borrowers[setting]:
            _changes[setting] = ExitStack()
            _changes[setting].enter_context(change())
        _borrowers[setting] += 1
    try:
        yield
    finally:
        with _lock:
            _borrowers[setting] -= 1
            if not _borrowers[setting]:
                del _borrowers[setting]
                _changes.pop(setting).close()


@contextmanager
def keeping_random_state() -> Iterator[None]:
    """Put back the global generators of Python and NumPy, which another library may draw from or seed."""

    def restorer() -> ExitStack:
        undo = ExitStack()
        undo.callback(random.setstate, random.getstate())
        undo.callback(np.random.set_state, np.random.get_state())  # noqa: NPY002
        return undo

    with borrowed("random state", restorer):
        yield


@contextmanager
def ignoring_warnings(*messages: str) -> Iterator[None]:
    """Hide the warnings that start with these patterns, and undo what is done to the filters meanwhile."""
    with borrowed("warnings", warnings.catch_warnings):
        for message in messages:
            warnings.filterwarnings("ignore", message=message)
        yield
