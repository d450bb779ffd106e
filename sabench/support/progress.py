"""Progress on standard error, where someone is watching."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress, ProgressColumn


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float, float], None] | None]:
    """A bar with the time left on standard error, if that is a terminal. A notebook gets a line."""
    if not sys.stderr.isatty():
        yield _line(title) if type(sys.stderr).__module__.startswith("ipykernel") else None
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
        speed_estimate_period=86_400,  # One run may take hours.
        redirect_stdout=False,
    )


def _line(title: str) -> Callable[[float, float], None]:
    start = shown = time.monotonic()

    def show(done: float, total: float) -> None:
        nonlocal shown
        now = time.monotonic()
        if done and (now - shown > 1 or (done == total and shown > start)):
            left, shown = timedelta(seconds=round((now - start) * (total - done) / done)), now
            print(f"\r{title}: {done / total:4.0%}, {left} left", end="\n" * (done == total), file=sys.stderr)

    return show
