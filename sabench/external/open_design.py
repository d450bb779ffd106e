"""A user's files as a problem: a design from `sabench sample` with its outputs, or a plain table."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from sabench.external.description import (
    SUFFIX,
    Description,
    description_path,
    description_with_run,
    read_description,
)
from sabench.external.design_runs import design_problem
from sabench.external.plain_runs import plain_problem
from sabench.external.points import OpenDesign, checked_design
from sabench.external.problem import Problem
from sabench.external.request import Request
from sabench.external.rows import find_column, first_run_id
from sabench.support.errors import InputError, option
from sabench.support.types import Progress
from sabench.tables.read import Table, read_table

Reading = Mapping[str, Any]
"""Keywords of `read_table`."""


def open_problem(
    paths: Sequence[Path], readings: Sequence[Reading], request: Request, progress: Progress | None = None
) -> Problem:
    first, design = paths[0], None
    if first.name.endswith(SUFFIX):
        first = first.parent / read_description(first).file
    tables = [_read_first(first, readings[0], progress)]
    tables += [
        read_table(path, progress=progress, **reading)
        for path, reading in zip(paths[1:], readings[1:], strict=True)
    ]
    if found := _find_description(tables):
        design = _design(*found, tables[0])
    if not request.outputs:
        columns = [repr(name) for name in tables[-1].frame.columns[:20] if name not in tables[-1].identifiers]
        raise InputError(
            f"name the output with {option('output')}. {tables[-1].path} has {', '.join(columns)}"
        )
    problem = plain_problem(tables, request) if design is None else design_problem(design, tables, request)
    read = [f"{table.path}: {note}" for table in tables for note in table.notes]
    sources = [*paths, *filter(None, [request.laws])]
    if design is not None:
        sources += [design.table.path, *design.table.path.parent.glob(f"*{SUFFIX}")]
    return replace(problem, notes=[*read, *problem.notes], sources=sources)


def _read_first(path: Path, reading: Reading, progress: Progress | None) -> Table:
    """Overrides that are meant for the outputs must not spoil the design as we wrote it."""
    if reading and description_path(path).is_file():
        with suppress(InputError):
            table = read_table(path, progress=progress)
            checked_design(read_description(description_path(path)), table)
            return table
    return read_table(path, progress=progress, **reading)


def _find_description(tables: Sequence[Table]) -> tuple[Description, Path] | None:
    """And its folder. Runs of a design must never pass for a plain sample, whatever their file is called."""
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
