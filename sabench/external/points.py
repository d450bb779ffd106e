"""The table of a design's points: written exactly, and read back whatever it has been through."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sabench.external.description import RUN_ID, Description, description_path, read_description
from sabench.external.fingerprint import verify
from sabench.external.rows import carried_inputs, id_cells, runs_by_id
from sabench.support.errors import InputError, some
from sabench.support.files import IsOwn, atomic_write
from sabench.support.names import folded
from sabench.support.types import Floats, Integers
from sabench.tables.cells import TypedNumber
from sabench.tables.read import Table, read_table
from sabench.tables.source import MAX_SHEET_CELLS, MAX_WORKBOOK_BYTES

_SEPARATORS = {".csv": ",", ".tsv": "\t"}
_SHEET_ROWS = 2**20 - 1


@dataclass(frozen=True)
class OpenDesign:
    description: Description
    table: Table
    runs: Integers
    """The run in each row of the table."""
    x: Floats
    """In the order of the runs' numbers."""
    exact: bool


def open_to_extend(path: Path) -> tuple[OpenDesign, list[str]]:
    """A design, and the ids of any further runs that an interrupted extension left in its table."""
    description = read_description(description_path(path))
    table = read_table(path.parent / description.file if path == description_path(path) else path)
    ids = id_cells(table)
    if ids is None:
        return checked_design(description, table), []
    further = (ids.str.fullmatch(RUN_ID.pattern) & ~ids.isin(description.ids)).to_numpy()
    further = further & (np.count_nonzero(~further) == len(description.ids))
    table = replace(table, frame=table.frame[~further], lines=table.lines[~further])
    return checked_design(description, table), ids[further].tolist()


def checked_design(description: Description, table: Table) -> OpenDesign:
    path, ids, names = table.path, description.ids, description.inputs.names
    runs = runs_by_id(table, description)
    if runs is None:
        raise InputError(f"{path} has no column with the run ids of {description.title}, such as {ids[0]}")
    counts = np.bincount(runs, minlength=len(ids))
    for wrong, fault in (counts > 1, "repeats"), (counts == 0, "lacks"):
        if wrong.any():
            raise InputError(
                f"{path} {fault} {wrong.sum():,} of the {len(ids):,} runs of {description.title}: "
                f"{some([ids[run] for run in np.flatnonzero(wrong)])}. It needs one row a run, failed or not"
            )
    columns, x = carried_inputs(table, description), np.empty((len(ids), len(names)))
    for i, name in enumerate(names):
        if i not in columns:
            raise InputError(f"{path} has no column {name!r}, an input of {description.title}")
        if not (finite := np.isfinite(columns[i])).all():
            raise InputError(f"{table.place(int(finite.argmin()))}: input {name!r} has no finite value")
        x[runs, i] = columns[i]
    try:
        exact = verify(x, description.points, names, ids)
    except InputError as error:
        raise InputError(f"{path} no longer holds the points of {description.title}: {error}") from None
    return OpenDesign(description, table, runs, x, exact)


def check_format(path: Path, runs: int, inputs: int) -> None:
    """Refuse a design that could not be written to this file, or not be read from it again."""
    suffix = path.suffix.lower()
    if suffix not in (*_SEPARATORS, ".parquet", ".xlsx"):
        raise InputError(f"cannot write {path}: name it .csv, .tsv, .parquet or .xlsx")
    # A number takes up to 55 bytes of the workbook's XML.
    most = min(_SHEET_ROWS, min(MAX_SHEET_CELLS, MAX_WORKBOOK_BYTES // 55) // (inputs + 1) - 1)
    if suffix == ".xlsx" and runs > most:
        raise InputError(
            f"a workbook holds {most:,} runs of these inputs, and this design has {runs:,}. Use .csv"
        )


def points_frame(description: Description, x: Floats, start: int = 0) -> pd.DataFrame:
    """The ids and the values of the runs from `start` on."""
    inputs, heading = description.inputs, "run"
    while heading in map(folded, inputs.names):
        heading += "_id"
    columns: dict[str, Any] = {heading: description.ids[start:]}
    for i, name in enumerate(inputs.names):
        if i in inputs.labels:
            columns[name] = np.array(inputs.labels[i])[x[start:, i].astype(int)]
        elif spelt := inputs.spellings.get(i):
            texts = [spelt.get(value, repr(value).removesuffix(".0")) for value in x[start:, i].tolist()]
            columns[name] = pd.Series(map(TypedNumber, texts), dtype=object)
        else:  # A code that reads a count may not take "3.0".
            whole = (x[:, i] % 1 == 0).all() and np.abs(x[:, i]).max() < 2**53
            columns[name] = x[start:, i].astype(np.int64 if whole else float)
    return pd.DataFrame(columns)


def write_points(description: Description, x: Floats, path: Path, is_own: IsOwn, start: int = 0) -> None:
    frame, suffix = points_frame(description, x, start), path.suffix.lower()
    with atomic_write(path, is_own) as stream:
        if suffix == ".parquet":
            frame.to_parquet(stream, index=False)
        elif suffix == ".xlsx":
            _write_workbook(frame, stream)
        else:
            header = [f"'{name}" if name.lstrip()[0] in "=+-@" else name for name in frame.columns]
            frame.to_csv(stream, sep=_SEPARATORS[suffix], header=header, index=False, lineterminator="\n")


def _write_workbook(frame: pd.DataFrame, stream: Any) -> None:
    with pd.ExcelWriter(stream, engine="openpyxl") as writer:
        frame.to_excel(writer, sheet_name="design", index=False)
        for row in writer.sheets["design"].iter_rows():
            for cell in row:
                if isinstance(cell.value, float):  # The library would write 16 digits, one too few.
                    cell.value, cell.data_type = repr(cell.value), "n"
                elif isinstance(cell.value, str):  # Never a formula.
                    cell.data_type = "s"
