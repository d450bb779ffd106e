"""Putting a design on disk without losing anything that is there."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from sabench.external.description import (
    OWN_DESCRIPTION,
    Description,
    description_path,
    read_description,
    write_description,
)
from sabench.external.points import OpenDesign, check_format, write_points
from sabench.external.rows import carried_inputs, first_run_id
from sabench.support.errors import InputError, option
from sabench.support.files import overwritable, remove_own, require_replaceable
from sabench.support.types import Floats
from sabench.tables.read import Table, read_table

_TRIAL_RUNS = 300


def save_new(description: Description, x: Floats, path: Path, overwrite: bool) -> None:
    """Write a design. Even our own is replaced only with `overwrite`, since runs may depend on its ids."""
    beside = description_path(path)
    for target in path, beside:
        if target.exists() and not overwrite:
            raise InputError(
                f"{target} exists. Choose another {option('out')}, or pass {option('extend', True)} or "
                f"{option('overwrite', True)}"
            )
    require_replaceable(beside, OWN_DESCRIPTION)
    if (other := _owner_of(beside)) and other.exists() and not (path.exists() and other.samefile(path)):
        raise InputError(f"{beside} describes {other}, and {path} would replace it. Choose another name")
    _require_readable(description, x, path.suffix)
    write_points(description, x, path, overwritable)
    write_description(description, beside)


def _owner_of(beside: Path) -> Path | None:
    with suppress(InputError):
        return beside.with_name(read_description(beside).file)
    return None


def _require_readable(description: Description, x: Floats, suffix: str) -> None:
    """Refuse a design with a name or a level that would be misread, before any run is spent on it."""
    with TemporaryDirectory() as folder:
        trial = Path(folder) / f"design{suffix}"
        write_points(description, x, trial, overwritable, start=max(0, len(x) - _TRIAL_RUNS))
        try:
            columns = carried_inputs(read_table(trial), description)
        except InputError as error:
            cause = str(error).removeprefix(str(trial)).lstrip(":, ")
            raise InputError(
                f"this design could not be read back ({cause}). Rename that input or value"
            ) from None
    for i, name in enumerate(description.inputs.names):
        if i not in columns or not np.array_equal(columns[i], x[-_TRIAL_RUNS:, i]):
            raise InputError(f"input {name!r} could not be read back from a table. Rename it or its values")


def save_extension(old: OpenDesign, further: Sequence[str], description: Description, x: Floats) -> Path:
    """Rewrite the whole design, and give the path of a second file with only the new runs.

    An extension always draws the same runs, so it can finish what it left when it was stopped: the second
    file, or the ids `further` in the design.
    """
    path, new_ids = old.table.path, description.ids[len(old.x) :]
    check_format(path, *x.shape)
    if further and set(further) != set(new_ids):
        raise InputError(
            f"{path} has {len(further):,} runs of another extension that was stopped. Run that one again"
        )

    def holds_only_points(table: Table) -> bool:
        return len(table.frame.columns) <= 1 + x.shape[1] and not _has_other_sheets(table.path)

    def is_this_batch(file: Path) -> bool:
        with suppress(InputError):
            table = read_table(file)
            return holds_only_points(table) and first_run_id(table) == new_ids[0]
        return False

    if not holds_only_points(old.table):
        raise InputError(
            f"{path} holds more than the design, and extending it would lose the rest. Keep it under "
            "another name, as a table of outputs, and leave only the ids and inputs here"
        )
    added = path.with_stem(f"{path.stem}-batch{len(description.batches)}")
    write_points(description, x, added, is_this_batch, start=len(old.x))
    try:
        write_points(description, x, path, overwritable)
    except OSError:  # Such as a design that is open in Excel. No run of the batch must start.
        remove_own(added, is_this_batch)
        raise
    write_description(description, description_path(path))
    return added


def _has_other_sheets(path: Path) -> bool:
    if path.suffix.lower() != ".xlsx":
        return False
    with pd.ExcelFile(path) as book:
        return len(book.sheet_names) > 1
