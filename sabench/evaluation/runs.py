"""The one loop that makes the missing runs of a model, be it a program or a function."""

from collections.abc import Callable, Generator, Iterable, Mapping
from contextlib import closing
from typing import Any

from sabench.evaluation.store import RunRecord, RunStore
from sabench.support.errors import RunsFailedError
from sabench.support.types import Progress

FIRST_FEW = 8

Finished = Generator[dict[str, RunRecord], None, None]
"""Records by their keys, as the runs end. Closing it stops those that are under way."""


def runs_due(keys: Iterable[str], store: RunStore, retry: bool = True) -> list[str]:
    """The runs that the store lacks, and then those that failed before."""
    records, keys = store.records, list(keys)
    retry = retry or all(record.cause for record in records.values())
    failed = [key for key in keys if key in records and records[key].cause and retry]
    return [key for key in keys if key not in records] + failed


def complete(
    points: Mapping[str, Any],
    make: Callable[[Mapping[str, Any]], Finished],
    store: RunStore,
    progress: Progress | None,
) -> None:
    """Make the run at each of these points, and store its record under the point's key."""
    if not points:
        return
    works = any(not record.cause for record in store.records.values())
    # The first to start, not the first to end: a crash is quicker than a good run.
    first = list(points)[:FIRST_FEW]
    awaited, done = set(first), 0
    store.keep_examples({key: list(points[key]) for key in first})
    if progress:
        progress(0, len(points))
    with closing(make(points)) as finished:
        for some in finished:
            store.add(some)
            works = works or any(not record.cause for record in some.values())
            awaited -= some.keys()
            if not (works or awaited):
                raise RunsFailedError(
                    f"the first {len(first)} runs all failed, so no more were started. The first: "
                    f"{store.records[first[0]].cause}"
                )
            done += len(some)
            if progress:
                progress(done, len(points))
