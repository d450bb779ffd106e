"""Messages, progress and exit statuses."""

import errno
import re
import sys
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from typing import TextIO

import typer

from sabench.support.errors import InputError, RunsFailedError, spelling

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
        status, message = 1 if isinstance(error, RunsFailedError) else 2, f"Error: {error}"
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


def exit_on(failures: list[str]) -> None:
    """Name the first failed fits, and end with the status 1 if there are any."""
    for failure in failures[:10]:
        warn(f"Failed: {failure}")
    if len(failures) > 10:
        warn(f"{len(failures) - 10:,} more failures are in the results.")
    if failures:
        raise typer.Exit(1)
