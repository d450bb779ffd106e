"""Compiling with numba, also where it cannot keep what it has compiled."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba import njit
from numba.core.caching import FunctionCache


class _OptionalCache(FunctionCache):
    """A full disk, a quota or a damaged entry costs only the time to compile again."""

    def load_overload(self, *arguments: Any) -> Any:
        with suppress(Exception):
            return super().load_overload(*arguments)
        return None

    def save_overload(self, *arguments: Any) -> None:
        try:
            super().save_overload(*arguments)
        except Exception:
            # numba writes its index first, which could now point to the code of an earlier source.
            with suppress(OSError):
                self.flush()


def cached_njit(**options: Any) -> Callable[[Any], Any]:
    def compile_function(function: Any) -> Any:
        compiled = njit(**options)(function)
        with suppress(RuntimeError):  # Neither the package's folder nor the user's cache can be written to.
            compiled._cache = _OptionalCache(function)  # In place of the one that `cache=True` would set.
        return compiled

    return compile_function
