"""The one loop that makes the missing runs of a model, be it a program or a function."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing

from sabench.evaluation.store import RunRecord, RunStore
from sabench.support.errors import RunsFailedError
from sabench.support.types import Progress

FIRST_FEW = 8

Finished = Generator[dict[str, RunRecord], None, None]
"""Records by their keys, as the runs end. Closing it stops those that are under way."""


def complete(
    keys: Sequence[str],
    make: Callable[[list[str]], Finished],
    store: RunStore,
    progress: Progress | None,
    retry: bool = True,
) -> int:
    """Store a record for each key, and give the number of runs made. Those that failed before come last."""
    records = store.records
    works = any(not record.cause for record in records.values())
    pending = [key for key in keys if key not in records]
    pending += [key for key in keys if key in records and records[key].cause and (retry or not works)]
    # The first to start, not the first to end: a crash is quicker than a good run.
    first, awaited, done = pending[:FIRST_FEW], set(pending[:FIRST_FEW]), 0
    if not pending:
        return 0
    if progress:
        progress(0, len(pending))
    with closing(make(pending)) as finished:
        for some in finished:
            store.add(some)
            works = works or any(not record.cause for record in some.values())
            awaited -= some.keys()
            if not (works or awaited):
                raise RunsFailedError(
                    f"the first {len(first)} runs all failed, so no more were started. The first: "
                    f"{records[first[0]].cause}"
                )
            done += len(some)
            if progress:
                progress(done, len(pending))
    return done
