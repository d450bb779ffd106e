"""Putting a design on disk without losing anything that is there."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from sabench.external.description import Description, description_path, write_description
from sabench.external.points import OpenDesign, check_format, write_points
from sabench.external.rows import carried_inputs
from sabench.support.errors import InputError, option
from sabench.support.types import Floats
from sabench.tables.read import read_table

_TRIAL_RUNS = 300


def save_new(description: Description, x: Floats, path: Path, overwrite: bool) -> None:
    check_format(path, len(x))
    for target in path, description_path(path):
        if target.exists() and not overwrite:
            raise InputError(
                f"{target} exists. Choose another {option('out')}, or pass {option('extend', True)} or "
                f"{option('overwrite', True)}"
            )
    _require_readable(description, x, path.suffix)
    write_points(description, x, path)
    write_description(description, description_path(path))


def _require_readable(description: Description, x: Floats, suffix: str) -> None:
    """A name or word that the reader takes for something else must show before the model runs."""
    with TemporaryDirectory() as folder:
        trial = Path(folder) / f"design{suffix}"
        write_points(description, x, trial, start=max(0, len(x) - _TRIAL_RUNS))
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


def save_extension(old: OpenDesign, description: Description, x: Floats) -> Path:
    """Rewrite the whole design, and give the path of a second file with only the new runs."""
    path = old.table.path
    check_format(path, len(x))
    if len(old.table.frame.columns) > 1 + x.shape[1] or _has_other_sheets(path):
        raise InputError(
            f"{path} holds more than the design, and extending it would lose the rest. Keep it under "
            "another name, as a table of outputs, and leave only the ids and inputs here"
        )
    added = path.with_stem(f"{path.stem}-batch{len(description.batches)}")
    if added.exists():
        raise InputError(f"{added} exists, and the new runs would replace it. Move it away")
    write_points(description, x, added, start=len(old.x))
    try:
        write_points(description, x, path)
    except BaseException:  # Such as a design that is open in Excel. The command must work a second time.
        added.unlink()
        raise
    write_description(description, description_path(path))
    return added


def _has_other_sheets(path: Path) -> bool:
    if path.suffix.lower() != ".xlsx":
        return False
    with pd.ExcelFile(path) as book:
        return len(book.sheet_names) > 1
