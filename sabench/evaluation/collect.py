"""What a run of a program leaves, as columns. And the runs together, as a table of outputs."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sabench.evaluation.launch import last_words
from sabench.evaluation.program import STDOUT
from sabench.evaluation.store import RunRecord
from sabench.support.errors import InputError, quoted, some
from sabench.tables.cells import number
from sabench.tables.read import read_table

_ASSIGNMENT = re.compile(
    r"(?m)^[ \t]*([^\W\d][^=:\n]{0,60}?)[ \t]*[=:][ \t]*([^\s,;]+)(?: +[^\s\d=:]+)?[ \t]*$"
)
_NEXT_ON_A_LINE = re.compile(r"(?<=\d)[,;]?[ \t]+(?=\w+ ?=)")
_MESSAGE = re.compile(r".*(?:\b\d+\b.* | .*\b\d+\b|[.:!]$)")
"""A line before a lone number that is no name for it."""
_SHORT = 100_000


def collected(path: Path) -> RunRecord:
    what = "its standard output" if path.name == STDOUT else path.name
    if not path.is_file() or not path.stat().st_size:
        return RunRecord(None, f"{what} is empty" if path.is_file() else f"it left no {what}")
    try:
        return RunRecord(_assignments(path) or _columns(path))
    except InputError as error:
        cause = str(error).removeprefix(str(path)).lstrip(":, ")
        if "--" in cause:  # The reader's options cannot be given here.
            cause = "it is neither a table with a header nor lines such as dose = 1.5"
        return RunRecord(None, f"{what} is not readable: {cause}. It ends with {quoted(last_words(path))}")


def _assignments(path: Path) -> dict[str, list[Any]]:
    """Lines such as `dose = 1.5`, from a short text in which no line starts with a number."""
    text = path.read_text("utf-8-sig", errors="replace") if path.stat().st_size < _SHORT else ""
    if re.search(r"(?m)^\s*[-+.]?\d", text):
        return {}
    text = _NEXT_ON_A_LINE.sub("\n", text)
    values = [
        (name, value) for name, cell in _ASSIGNMENT.findall(text) if (value := number(cell, ".")) is not None
    ]
    if repeated := [name for name, count in Counter(name for name, _ in values).items() if count > 1]:
        raise InputError(f"it has several values of {repeated[0]!r}, and a series must be a table")
    if values and not np.isfinite([value for _, value in values]).any():
        raise InputError("it has no finite number")
    return {name: [value] for name, value in values}


def _columns(path: Path) -> dict[str, list[Any]]:
    table = read_table(path)
    for name in table.frame.columns:
        table.require_sound(name)
    columns = {name: column.to_numpy() for name, column in table.frame.items()}
    if not any(values.dtype != object and np.isfinite(values).any() for values in columns.values()):
        raise InputError("it has no finite number")
    alone = len(columns) == 1 and (not table.has_header or _MESSAGE.match(next(iter(columns))))
    return {"y" if alone else name: values.tolist() for name, values in columns.items()}


def alike(records: Sequence[RunRecord]) -> list[RunRecord]:
    """A run that lacks one of the usual columns has failed. It may have printed a message with a number."""
    [(usual, _)] = Counter(tuple(one.output) for one in records if not one.cause).most_common(1) or [((), 0)]
    return [
        RunRecord(None, f"it left no {some(lacking)}, which other runs have")
        if not one.cause and (lacking := [repr(name) for name in usual if name not in one.output])
        else one
        for one in records
    ]


def outputs_table(heading: str, records: Mapping[str, RunRecord]) -> pd.DataFrame:
    """The rows of each run under its id. A failed run has one row of NaN."""
    outputs = [record.output or {} for record in records.values()]
    lengths = [max(map(len, output.values()), default=1) for output in outputs]
    columns = {
        name: [
            *chain(
                *(output.get(name, [np.nan] * rows) for output, rows in zip(outputs, lengths, strict=True))
            )
        ]
        for name in dict.fromkeys(chain(*outputs))
        if name != heading
    }
    return pd.DataFrame({heading: np.repeat(list(records), lengths), **columns})
