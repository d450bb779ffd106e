"""A long table, with a row for each run and time, as a wide one. And what is derived from a run's curve."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from sabench.analysis.observations import NO_VALUE
from sabench.support.errors import Detail, InputError, option, quoted, the_first
from sabench.support.numbers import without_failures
from sabench.support.types import Floats, Integers
from sabench.tables.identifiers import LABEL, may_name_runs
from sabench.tables.read import Table, numbers, select
from sabench.tables.source import MAX_CELLS, MAX_COLUMNS
from sabench.tables.times import Times, read_times

DERIVED = ("peak", "peak_time", "integral")
_SAME_TIME = 1e-6
_TIME = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")


class SeriesRequest(NamedTuple):
    time: str
    outputs: Sequence[str]
    key: str | None
    interpolate: bool
    derive: Sequence[str]
    failed: Sequence[float]
    drop: bool


class Widened(NamedTuple):
    table: Table
    outputs: list[str]
    times: list[float] | None
    """One for each output, if they are one curve."""
    notes: list[str]


def derived(
    name: str, times: Floats, y: Floats, asked: Sequence[str], drop: bool, clock: Times
) -> dict[str, Floats]:
    """Columns by name. `times` and `y` are (runs, steps), and a curve is straight between its steps."""
    columns, rows = {}, np.arange(len(y))
    for what in asked:
        if what == "peak":
            values = y.max(axis=1)
        elif what == "peak_time":
            values = np.where(flat := y.max(axis=1) == y.min(axis=1), np.nan, times[rows, y.argmax(axis=1)])
            if flat.any() and not drop:
                raise InputError(
                    f"{name!r} never changes in {flat.sum():,} runs, so they have no time of the peak. To "
                    f"leave them out, pass {option('missing', 'drop')}"
                )
        elif what == "integral":
            values = np.trapezoid(y, times, axis=1)
        elif what == "at=end":
            values = y[:, -1]
        elif what.startswith("at=") and (found := _TIME.fullmatch(clock.counted(what[3:]))):
            start, end = np.nanmax(times[:, 0]), np.nanmin(times[:, -1])
            if not start <= float(found[0]) <= end:
                raise InputError(
                    f"{what} lies outside the runs' times, from {clock.shown(start)} to {clock.shown(end)}"
                )
            values = np.array([np.interp(float(found[0]), *curve) for curve in zip(times, y, strict=True)])
        else:
            raise InputError(
                f"{option('derive')} takes {', '.join(DERIVED)}, at=end or at=TIME, got {quoted(what)}"
            )
        columns[f"{name}_{what.replace('=', '_')}"] = np.where(np.isfinite(y).all(axis=1), values, np.nan)
    return columns


def widened(table: Table, asked: SeriesRequest) -> Widened:
    """One row a run. Beside the outputs it keeps the columns that no run changes, such as its inputs."""
    time = table.column(asked.time)
    key = table.column(asked.key) if asked.key else _run_column(table, time)
    codes, runs = pd.factorize(table.frame[key])
    if (codes < 0).any():
        raise InputError(f"{table.place(int(codes.argmin()))}: {key!r} is empty, so the run is unknown")
    first, others = np.unique(codes, return_index=True)[1], table.frame.drop(columns=[time, key])
    steady = [name for name in others if others[name].groupby(codes).nunique().max() <= 1]
    outputs = (
        select(table, asked.outputs) if asked.outputs else [name for name in others if name not in steady]
    )
    outputs = [name for name in outputs if name in others]
    if not outputs or (len(outputs) > 1 and not asked.outputs):
        raise InputError(
            f"name the output with {option('output')}. {table.path} has {', '.join(map(repr, others))}"
        )
    clock = read_times(table, time)
    notes: list[str] = [Detail(clock.note)] if clock.note else []
    columns = {name: others[name].groupby(codes).first().to_numpy() for name in steady if name not in outputs}
    kept, grid = len(columns), None
    # What is derived from flat curves alone, such as their integral, is still derived.
    scalars = [] if asked.derive and set(outputs) <= set(steady) else steady
    for name in outputs:
        values = without_failures(numbers(table, table.frame[name]), asked.failed)
        if name in scalars:
            columns[name] = pd.Series(values).groupby(codes).first().to_numpy()
            notes.append(Detail(f"{name!r} never changes within a run, so it is one number a run"))
            continue
        moments, left_out = _without_empty_times(name, values, codes, clock)
        rows = _rows_by_run(table, codes, clock._replace(values=moments), runs)
        of_curve, grid, found = _curve_columns(name, values, rows, clock, runs, asked)
        columns |= of_curve
        notes += [*left_out, *found]
    frame = pd.DataFrame({key: table.frame[key].to_numpy()[first], **columns})
    frame = frame.astype(
        {name: object for name in frame.columns[: 1 + kept] if table.frame[name].dtype == object}
    )
    identifiers = {name: why for name, why in table.identifiers.items() if name in frame} | {key: LABEL}
    wide = replace(table, frame=frame, lines=table.lines[first], identifiers=identifiers)
    return Widened(
        wide, list(columns)[kept:], grid if len(outputs) == 1 and not asked.derive else None, notes
    )


def _without_empty_times(
    name: str, values: Floats, codes: Integers, clock: Times
) -> tuple[Floats, list[str]]:
    """The rows' times, with NaN for one that all runs have and none has a value at. And a note on those."""
    steps = pd.Series(np.isfinite(values)).groupby(clock.values).agg(["any", "size"])
    empty = steps.index[~steps["any"] & (steps["size"] == len(np.unique(codes[np.isfinite(clock.values)])))]
    if len(empty) in (0, len(steps)):
        return clock.values, []
    times = the_first(list(map(clock.shown, empty)), 4)
    note = f"left out {name!r} at the time{'s' * (len(empty) > 1)} {times}: {NO_VALUE}"
    return np.where(np.isin(clock.values, empty), np.nan, clock.values), [note]


def _curve_columns(
    name: str, values: Floats, rows: Integers, clock: Times, runs: pd.Index, asked: SeriesRequest
) -> tuple[dict[str, Floats], list[float], list[str]]:
    """One output as a column for each time or for each derived value, with the common times and notes."""
    if set(asked.derive) == {"at=end"} and not asked.interpolate:
        rows = rows[:, -1:]  # The runs must end together, but may take any steps before that.
    times = np.where(rows >= 0, clock.values[rows], np.nan)
    grid, usable, notes = _common_times(times, runs, asked, clock)
    y = np.where(usable[:, None], values[rows], np.nan)
    # A derived value uses each run's own steps, which a common grid would blur.
    wanted = np.clip(times, grid[0], grid[-1]) if asked.derive else np.broadcast_to(grid, (len(y), len(grid)))
    if asked.interpolate:
        whole = np.isfinite(y).all(axis=1, keepdims=True)
        y = np.where(whole, [np.interp(*curve) for curve in zip(wanted, times, y, strict=True)], np.nan)
    if asked.derive:
        columns = derived(name, np.where(usable[:, None], wanted, np.nan), y, asked.derive, asked.drop, clock)
    else:
        columns = {f"{name}_{clock.shown(moment)}": y[:, step] for step, moment in enumerate(grid)}
    return columns, grid.tolist(), notes


def _run_column(table: Table, time: str) -> str:
    for name in [*table.run_columns(), *filter(may_name_runs, table.frame.columns)]:
        if name != time and table.frame[name].duplicated().any():
            return name
    raise InputError(f"{table.path}: no column repeats a run's id for each time. Name it with {option('id')}")


def _rows_by_run(table: Table, codes: Integers, clock: Times, runs: pd.Index) -> Integers:
    """(runs, steps) in the order of time. A shorter run repeats its last row, and one with no time has -1."""
    moments = clock.values
    timed = np.flatnonzero(np.isfinite(moments))
    if not len(timed):
        raise InputError(f"{table.path} has no finite time")
    order = timed[np.lexsort([moments[timed], codes[timed]])]
    if (again := (np.diff(codes[order]) == 0) & (np.diff(moments[order]) == 0)).any():
        row = order[again.argmax() + 1]
        raise InputError(
            f"{table.place(row)}: run {_shown(runs[codes[row]])} has the time "
            f"{clock.shown(moments[row])} a second time"
        )
    counts = np.bincount(codes[order], minlength=len(runs))
    if counts.max() * len(runs) > MAX_CELLS:
        raise InputError(
            f"{len(runs):,} runs × {counts.max():,} times are past the limit of {MAX_CELLS:,} cells"
        )
    places = np.cumsum(counts)[:, None] - np.maximum(counts[:, None] - np.arange(counts.max()), 1)
    return np.where(counts[:, None] > 0, order[places], -1)


def _shown(run: object) -> str:
    return f"{run:.15g}" if isinstance(run, float) else str(run)


def _common_times(
    times: Floats, runs: pd.Index, asked: SeriesRequest, clock: Times
) -> tuple[Floats, np.ndarray, list[str]]:
    """The times of the outputs, and the runs that have not failed."""
    usable, notes = np.isfinite(times[:, 0]), []
    counts = Counter(row.tobytes() for row in times[usable])
    usual = np.frombuffer(max(counts, key=lambda row: (counts[row], np.frombuffer(row)[-1])))
    close = np.isclose(times, usual, rtol=_SAME_TIME, atol=0)
    end = np.median(times[usable, -1])
    at_end = np.isclose(times[:, -1], end, rtol=_SAME_TIME, atol=0)
    short = usable & ~at_end & (times[:, -1] < end)
    # Curves that end alike but for a few are those of runs that crashed.
    cut_short = bool(short.any() and at_end[usable & ~short].all())
    if cut_short and asked.drop:
        usable = usable & ~short
        notes.append(f"{short.sum():,} runs end before the time {clock.shown(end)}, and count as failed")
    grid = np.unique(usual)
    if (differing := usable & ~close.all(axis=1)).any():
        if not asked.interpolate:
            run, like = int(differing.argmax()), int(close.all(axis=1).argmax())
            own, step = np.unique(times[run]), int(close[run].argmin())
            cause = (
                f"has the time {clock.shown(times[run, step])} where run {_shown(runs[like])} has "
                f"{clock.shown(usual[step])}"
            )
            if len(own) != len(grid):
                cause = (
                    f"has {len(own):,} times, up to {clock.shown(own[-1])}, and run "
                    f"{_shown(runs[like])} has {len(grid):,}, up to {clock.shown(grid[-1])}"
                )
            drop = f", or {option('missing', 'drop')} to leave out runs that end early" * (
                cut_short and not asked.drop
            )
            raise InputError(
                f"the time steps differ in {differing.sum():,} of {len(runs):,} runs: run "
                f"{_shown(runs[run])} {cause}. Pass {option('interpolate', True)}{drop}"
            )
        start, end = times[usable, 0].max(), times[usable, -1].min()
        if not start < end:
            raise InputError("the runs have no stretch of time in common")
        grid = np.unique(np.clip(grid, start, end))
        span = (
            f"the curves are interpolated linearly, from the time {clock.shown(start)} to {clock.shown(end)}"
        )
        cut = start > np.nanmin(times) or end < np.nanmax(times[usable])
        notes.append(f"{span}. Some runs go beyond that, which is left out" if cut else Detail(span))
    if len(grid) > MAX_COLUMNS and not asked.derive:
        raise InputError(f"{len(grid):,} times are past the limit of {MAX_COLUMNS:,}. Try {option('derive')}")
    return grid, usable, notes
