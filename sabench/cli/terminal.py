"""Messages, progress and exit statuses."""

import errno
import re
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from typing import TYPE_CHECKING, TextIO

import typer

from sabench.support.errors import InputError, spelling

if TYPE_CHECKING:
    from rich.progress import Progress, ProgressColumn


_OUT_OF_ROOM = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG}
_SUPERSCRIPTS = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_DIGITS = str.maketrans(_SUPERSCRIPTS, "-0123456789")
_SPELT = dict(
    zip(
        "≈−–×·≤≥±…√∞‖πμσρΣΠ",
        [
            "~",
            "-",
            "-",
            "x",
            "*",
            "<=",
            ">=",
            "+/-",
            "...",
            "sqrt",
            "inf",
            "||",
            "pi",
            "mu",
            "sigma",
            "rho",
            "sum",
            "prod",
        ],
        strict=True,
    )
)


def _write(text: str, stream: TextIO) -> None:
    """Under an old code page our own symbols are spelt out, and other characters are escaped."""
    encoding = stream.encoding or "utf-8"
    lacking = {letter for letter in set(text) if not letter.encode(encoding, errors="ignore")}
    if not lacking.isdisjoint(_SUPERSCRIPTS):
        text = re.sub(f"[{_SUPERSCRIPTS}]+", lambda power: "^" + power[0].translate(_DIGITS), text)
    text = text.translate({ord(symbol): word for symbol, word in _SPELT.items() if symbol in lacking})
    print(text.encode(encoding, errors="backslashreplace").decode(encoding), file=stream, flush=True)


def say(text: str) -> None:
    _write(text, sys.stdout)


def warn(text: str) -> None:
    _write(text, sys.stderr)


@contextmanager
def exit_status(resumable: bool = False) -> Iterator[None]:
    """Turn what is no fault of ours into one line and a status."""
    resume = " Finished work is kept: run the same command to go on." if resumable else ""
    try:
        with spelling("command"):
            yield
        return
    except InputError as error:
        status, message = 2, f"Error: {error}"
    except BrokenPipeError:
        raise
    except OSError as error:
        cause = f"Error: {error.filename}: {error.strerror}." if error.filename else f"Error: {error}."
        status, message = (1, cause + resume) if error.errno in _OUT_OF_ROOM else (2, cause)
    except BrokenExecutor:
        status, message = (
            1,
            f"Error: a worker was killed, perhaps for lack of memory; try fewer --jobs.{resume}",
        )
    except KeyboardInterrupt:
        status, message = 130, f"Interrupted.{resume}"
    warn(message)
    raise typer.Exit(status)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float, float], None] | None]:
    """A bar with the time left on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress

    with _bar(
        progress.TaskProgressColumn(), progress.TimeRemainingColumn(), progress.TextColumn("left")
    ) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def waiting(title: str) -> Iterator[None]:
    """A moving bar with the time so far, for work of unknown length."""
    if not sys.stderr.isatty():
        yield
        return
    from rich import progress

    with _bar(progress.TimeElapsedColumn()) as bar:
        bar.add_task(title, total=None)
        yield


def _bar(*columns: "ProgressColumn") -> "Progress":
    from rich import progress
    from rich.console import Console

    return progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        *columns,
        console=Console(stderr=True),
        transient=True,
        refresh_per_second=4,
        redirect_stdout=False,
    )
