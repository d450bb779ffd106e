"""A user's files as a problem: a design from `sabench sample` with its outputs, or a plain table."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sabench.analysis.observations import NO_VALUE
from sabench.external.description import (
    SUFFIX,
    Description,
    description_path,
    description_with_run,
    read_description,
)
from sabench.external.design_runs import design_problem
from sabench.external.matching import run_names
from sabench.external.plain_runs import plain_problem
from sabench.external.points import OpenDesign, checked_design
from sabench.external.problem import Problem
from sabench.external.request import Request
from sabench.external.rows import find_column, first_run_id
from sabench.support.errors import InputError, option, reworded, some
from sabench.support.types import Progress
from sabench.tables.read import Table, read_table, times_in
from sabench.tables.series import SeriesRequest, derived, widened
from sabench.tables.stacking import read_folder, stacked
from sabench.tables.times import Times

Reading = Mapping[str, Any]
"""Keywords of `read_table`."""


def open_problem(
    paths: Sequence[Path], readings: Sequence[Reading], request: Request, progress: Progress | None = None
) -> Problem:
    first, design = paths[0], None
    if first.name.endswith(SUFFIX):
        first = first.parent / read_description(first).file
    tables = [
        read_folder(first, (), readings[0], progress)
        if first.is_dir()
        else _read_first(first, readings[0], progress)
    ]
    tables += [
        read_folder(path, run_names(tables[0]), reading, progress)
        if path.is_dir()
        else read_table(path, progress=progress, **reading)
        for path, reading in zip(paths[1:], readings[1:], strict=True)
    ]
    read = [reworded(note, f"{table.path}: {note}") for table in tables for note in table.notes]
    tables, request, of_series = _one_row_a_run(tables, request)
    if found := _find_description(tables):
        design = _design(*found, tables[0])
    if not request.outputs:
        columns = [name for name in tables[-1].frame.columns if name not in tables[-1].identifiers]
        if len(tables) == 1 or len(columns) != 1:
            raise InputError(
                f"name the output with {option('output')}. {tables[-1].path} has "
                f"{', '.join(map(repr, columns[:20]))}"
            )
        request = replace(request, outputs=columns)
    problem = plain_problem(tables, request) if design is None else design_problem(design, tables, request)
    sources = [
        *paths,
        *filter(None, [request.laws]),
        *(file for path in paths if path.is_dir() for file in path.iterdir()),
    ]
    if design is not None:
        sources += [design.table.path, description_path(design.table.path)]
        problem = replace(problem, drawn_for=design.description.configured())
    problem = replace(problem, notes=[*read, *of_series, *problem.notes], sources=sources)
    return problem if request.time and request.times is None else _with_times(problem, request)


def _one_row_a_run(tables: list[Table], request: Request) -> tuple[list[Table], Request, list[str]]:
    """With a column of times, the tables of outputs become one that has a column for each time."""
    if not request.time:
        if request.interpolate:
            raise InputError(f"{option('interpolate', True)} needs {option('time')}")
        return tables, request, []
    if request.times:
        raise InputError(f"give {option('time')} or {option('times')}, not both")
    long = stacked(tables[1:] or tables, tables[-1].path)
    asked = SeriesRequest(*(getattr(request, name) for name in SeriesRequest._fields))
    table, outputs, times, notes = widened(long, asked)
    return (
        [*tables[: len(tables) > 1], table],
        replace(request, outputs=outputs, times=times, derive=()),
        notes,
    )


def _with_times(problem: Problem, request: Request) -> Problem:
    """The problem with its outputs' times, or with values derived from their curve in their place."""
    names = list(problem.y.columns)
    times = request.times or times_in(names, problem.named_outputs)
    if times and not len(times) == len(set(times)) == len(names):
        raise InputError(
            f"{option('times')} needs {len(names):,} different numbers, one an output, got {some(times)}"
        )
    if not request.derive:
        return replace(problem, times=times)
    if not times:
        raise InputError(f"{option('derive')} needs a series: give {option('time')} or {option('times')}")
    empty = ~np.isfinite(problem.y.to_numpy()).any(axis=0)
    steps = [step for step in np.argsort(times) if not empty[step]]
    y, moments = problem.y.to_numpy()[:, steps], np.array(times)[steps]
    notes = [f"left out {some(problem.y.columns[empty].tolist())}: {NO_VALUE}"] if empty.any() else []
    name = re.sub(r"[\W_]*\d.*", "", names[0]) or "y"
    columns = derived(
        name, np.broadcast_to(moments, y.shape), y, request.derive, request.drop, Times(moments)
    )
    return replace(problem, y=pd.DataFrame(columns), notes=[*problem.notes, *notes])


def _read_first(path: Path, reading: Reading, progress: Progress | None) -> Table:
    """Read the first table. An unchanged design ignores options that are meant for the outputs' file."""
    if reading and description_path(path).is_file():
        with suppress(InputError):
            table = read_table(path, progress=progress)
            checked_design(read_description(description_path(path)), table)
            return table
    return read_table(path, progress=progress, **reading)


def _find_description(tables: Sequence[Table]) -> tuple[Description, Path] | None:
    """The description of the design that these runs belong to, with its folder. None for a plain table.

    It is also looked for by the runs' ids, since a renamed design must not pass for a plain sample.
    """
    beside = description_path(tables[0].path)
    if beside.is_file():
        return read_description(beside), beside.parent
    for table in tables:
        if run := first_run_id(table):
            for folder in dict.fromkeys([*(one.path.parent for one in tables), Path()]):
                if description := description_with_run(run, folder):
                    return description, folder
            raise InputError(
                f"{table.path} has runs of a design, such as {run}, but the *{SUFFIX} file that "
                "`sabench sample` wrote with it is not in the same folder. Put it there"
            )
    return None


def _design(description: Description, folder: Path, first: Table) -> OpenDesign:
    """The points come from the first table if it is the design or stands in for it."""
    original = folder / description.file
    has_points = all(find_column(first, name) is not None for name in description.inputs.names)
    if (has_points and first.path.stem == original.stem) or not original.is_file():
        return checked_design(description, first)
    return checked_design(description, first if original.samefile(first.path) else read_table(original))
