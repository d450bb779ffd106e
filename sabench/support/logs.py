"""What a user's program printed during one fit, on its way to the study's folder of logs."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_TEXTS: ContextVar[list[str]] = ContextVar("texts")


def keep_log(text: str) -> None:
    _TEXTS.get([]).append(text)


@contextmanager
def collecting_logs() -> Iterator[list[str]]:
    """The texts that are kept within a block."""
    token = _TEXTS.set(texts := list[str]())
    try:
        yield texts
    finally:
        _TEXTS.reset(token)
