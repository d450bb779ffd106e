"""The run ids and the points in a user's table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sabench.external.description import RUN_ID, Description, description_with_run
from sabench.support.errors import InputError, quoted
from sabench.support.names import folded
from sabench.support.types import Floats, Integers
from sabench.tables.read import Table, numbers


def find_column(table: Table, name: str) -> pd.Series | None:
    if name in table.frame.columns:
        return table.frame[name]
    alike = [column for column in table.frame.columns if folded(column) == folded(name)]
    return table.frame[alike[0]] if len(alike) == 1 else None


def id_cells(table: Table) -> pd.Series | None:
    for name in table.frame.columns:
        if table.frame[name].dtype == object:
            cells = table.frame[name].fillna("").astype(str).str.strip().str.lower()
            if cells.str.fullmatch(RUN_ID.pattern).any():
                return cells
    return None


def first_run_id(table: Table) -> str | None:
    cells = id_cells(table)
    return None if cells is None else next(filter(RUN_ID.fullmatch, cells))


def runs_by_id(table: Table, description: Description) -> Integers | None:
    """For each row its run from 0, or None if no column holds run ids."""
    if (cells := id_cells(table)) is None:
        return None
    runs = pd.Index(description.ids).get_indexer(cells)
    if (runs < 0).any():
        row = int((runs < 0).argmax())
        raise InputError(f"{table.place(row)}: {_stranger(cells.iloc[row], table, description)}")
    return runs


def _stranger(cell: str, table: Table, description: Description) -> str:
    if not RUN_ID.fullmatch(cell) or description.has_tag_of(cell):
        return f"{quoted(cell)} is not among the {len(description.ids):,} run ids of {description.title}"
    if table.path.name == description.file and int(cell.partition("_")[2]) > len(description.ids):
        return f"run {cell} is no part of {description.title}. If an extension was stopped, run it again"
    owner = description_with_run(cell, table.path.parent)
    other = f"{owner.title} in {owner.file}" if owner else f"design {cell.partition('_')[0]}"
    return f"run {cell} belongs to {other}, not to {description.title} in {description.file}"


def carried_inputs(table: Table, description: Description, but: Sequence[str] = ()) -> dict[int, Floats]:
    """The inputs that the table has a column for, by position, with words as their codes."""
    inputs, found = description.inputs, {}
    for i, name in enumerate(inputs.names):
        column = find_column(table, name)
        if column is not None and folded(name) not in map(folded, but):
            found[i] = (
                codes(table, column, inputs.labels[i]) if i in inputs.labels else numbers(table, column)
            )
    return found


def codes(table: Table, column: pd.Series, labels: tuple[str, ...]) -> Floats:
    found = pd.Index([folded(label) for label in labels]).get_indexer(column.map(folded)).astype(float)
    empty = column.isna().to_numpy()
    if (unknown := (found < 0) & ~empty).any():
        row = int(unknown.argmax())
        raise InputError(f"{table.place(row)}: {quoted(column.iloc[row])} is no value of {column.name!r}")
    # A word such as "none" is read as an empty cell. The points are checked afterwards, so this is no guess.
    unseen = np.setdiff1d(np.arange(len(labels)), found[~empty])
    found[empty] = unseen[0] if len(unseen) == 1 else np.nan
    return found
