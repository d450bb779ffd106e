"""One file that a run of a program leaves, as columns: a table, JSON, or lines such as `dose = 1.5`."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sabench.evaluation.program import STDOUT
from sabench.support.errors import InputError, on_one_line, option, quoted
from sabench.support.files import marked_encoding
from sabench.tables.cells import any_number, number
from sabench.tables.read import Table, read_table
from sabench.tables.units import Quantities, quantities, quantities_in_text

_ASSIGNMENT = re.compile(
    r"(?m)^[ \t]*([^\W\d][^=:\n]{0,60}?)[ \t]*[=:][ \t]*([^\s,;]+)"
    r"(?: +([^\s\d=:#!;][^\s=:;]*))?[ \t]*(?:[ \t][#!].*|;[^=\n]*|,[ \t]*)?$"
)
"""A name, a value, perhaps a unit, and perhaps a comment."""
_NEXT_ON_A_LINE = re.compile(r"(?<=\d)[,;]?[ \t]+(?=\w+ ?=)")
_STARTS_WITH_NUMBER = re.compile(r"(?m)^\s*[-+.]?\d")
_MESSAGE = re.compile(r".*(?:\b\d+\b.* | .*\b\d+\b|[.:!]$)")
"""A line before a lone number that is no name for it."""
_UNNAMED = re.compile(r"y|c\d+")
"""The names that we give to columns without a header."""
_SHORT, _LONGEST_CHECKED = 100_000, 100_000_000

Output = dict[str, list[Any]]
"""A run's columns by name. A scalar is a column of one value."""


class FileEnd(NamedTuple):
    """Where a file ends. Beside the same file of other runs, that shows whether it was cut short."""

    last: float
    """The last time of a table whose first column rises, and otherwise the number of rows."""
    is_time: bool
    line_end: bool
    """Whether its last line is complete."""
    quantities: Quantities
    """The units that the file gives its outputs, which must be the same in all runs."""
    words: str = ""
    """Of a file with a lone number: the words beside it, which may say that it is no result."""


def advice_to_parse() -> str:
    return (
        f"Say which numbers are the results with {option('read', 'mine.py:parse')}, a Python function of the "
        "run's folder"
    )


def described(name: str) -> str:
    return "its standard output" if name == STDOUT else name


def some_lines(path: Path) -> str:
    """The first and last lines of a text, for a message."""
    lines = [on_one_line(line.strip())[:70] for line in _text(path).splitlines() if line.strip()]
    shown = lines if len(lines) <= 5 else [*lines[:2], "...", *lines[-3:]]
    return " / ".join(shown)


def collected(path: Path) -> tuple[Output, FileEnd]:
    """The columns of a run's file. Raises `InputError` with the cause if it has no clear results."""
    what = described(path.name)
    if not path.is_file() or not path.stat().st_size:
        raise InputError(f"{what} is empty" if path.is_file() else f"it left no {what}")
    text = _text(path)
    try:
        output, stated = _from_json(text, path) or _assignments(text) or _columns(path, text)
        require_numbers(output)
    except InputError as error:
        cause = str(error).removeprefix(str(path)).lstrip(":, ").rstrip(".")
        if "--" in cause or "Save the table" in cause:  # Such advice cannot be followed here.
            cause = "it is neither a table with a header, JSON, nor lines such as dose = 1.5"
        sample = f" It reads: {some_lines(path)}." if text else ""
        raise InputError(f"{what} is not readable: {cause}.{sample} {advice_to_parse()}") from None
    first = next(iter(output.values()))
    is_time = len(output) > 1 and rises(first)
    last = first[-1] if is_time else max(map(len, output.values()))
    line_end = text.rstrip(" \t\x1a").endswith(("\n", "}", "]")) or "\n" not in text
    words = "" if lone_number(output) is None else " ".join(re.findall(r"[^\W\d]{2,}", text))[-200:]
    return output, FileEnd(last, is_time, line_end, quantities_in_text(output) | stated, words)


def lone_number(output: Output) -> float | None:
    """The one number of a file without names, such as `3.5` or `The dose is 3.5`. Otherwise None."""
    if not all(_UNNAMED.fullmatch(name) and len(cells) == 1 for name, cells in output.items()):
        return None
    numbers = [cell for [cell] in output.values() if isinstance(cell, int | float)]
    return numbers[0] if len(numbers) == 1 else None


def require_numbers(output: Output) -> None:
    if not any(
        isinstance(cell, int | float) and np.isfinite(cell) for one in output.values() for cell in one
    ):
        raise InputError("it has no finite number")


def rises(column: Sequence[Any]) -> bool:
    """Whether a column could be the times of a series."""
    values = np.asarray(column)
    return len(values) > 1 and values.dtype.kind in "if" and bool((np.diff(values) > 0).all())


def _text(path: Path) -> str:
    """A file's text. It is empty for a binary file, and for one that only the reader of tables can hold."""
    if not path.is_file() or path.stat().st_size > _LONGEST_CHECKED:
        return ""
    content = path.read_bytes()
    text = content.decode(marked_encoding(content) or "utf-8", errors="replace")
    return "" if "\0" in text else text.replace("\r\n", "\n").replace("\r", "\n")


def _from_json(text: str, path: Path) -> tuple[Output, Quantities] | None:
    """Nested names are joined with points, a list of numbers is a series, and a list of objects a table."""
    is_meant = path.suffix.lower() == ".json" or text.lstrip().startswith("{")
    if not (is_meant or text.lstrip().startswith("[")):
        return None
    try:
        output = dict(_flattened("", json.loads(text, parse_int=float)))
    except (ValueError, RecursionError) as error:
        if is_meant:
            raise InputError(f"it is no complete JSON ({error})") from None
        return None
    require_numbers(output)
    # A list of messages is no series.
    numeric = {len(cells) for cells in output.values() if not any(isinstance(cell, str) for cell in cells)}
    output = {name: cells for name, cells in output.items() if len(cells) in {1, *numeric}}
    return output, quantities(pd.DataFrame({name: cells[:1] for name, cells in output.items()}), {})


def _flattened(name: str, value: Any) -> Iterator[tuple[str, list[Any]]]:
    if isinstance(value, list) and value and all(isinstance(row, dict) for row in value):
        value = {key: [row.get(key) for row in value] for key in {key: 0 for row in value for key in row}}
    elif isinstance(value, list) and any(isinstance(cell, list | dict) for cell in value):
        value = dict(enumerate(value))
    if isinstance(value, dict):
        for key, member in value.items():
            yield from _flattened(f"{name}.{key}" if name else str(key), member)
    elif value != []:
        yield name or "y", [_json_cell(cell) for cell in (value if isinstance(value, list) else [value])]


def _json_cell(cell: Any) -> Any:
    if isinstance(cell, str):  # JSON has no NaN, so programs write it in quotes.
        return cell if (value := number(cell, ".")) is None else value
    return np.nan if cell is None else float(cell)


def _named_values(text: str) -> list[tuple[str, float, str]]:
    found = _ASSIGNMENT.findall(_NEXT_ON_A_LINE.sub("\n", text.replace("\u00a0", " ")))
    return [(name, value, unit) for name, cell, unit in found if (value := number(cell, ".")) is not None]


def _assignments(text: str) -> tuple[Output, Quantities] | None:
    """Lines such as `dose = 1.5`, from a short text in which no line starts with a number."""
    if len(text) >= _SHORT or _STARTS_WITH_NUMBER.search(text) or not (values := _named_values(text)):
        return None
    if repeated := [name for name, count in Counter(name for name, *_ in values).items() if count > 1]:
        raise InputError(f"it has several values of {repeated[0]!r}, and a series must be a table")
    stated = {name: [f"{value:g} {unit}"] for name, value, unit in values if unit}
    return {name: [value] for name, value, _ in values}, stated


def _columns(path: Path, text: str) -> tuple[Output, Quantities]:
    table = read_table(path)
    for name in table.frame.columns:
        table.require_sound(name)
    if text:
        _require_clean(table, text.split("\n"), is_log=path.name == STDOUT)
    columns = {name: column.tolist() for name, column in table.frame.items()}
    alone = len(columns) == 1 and (not table.has_header or _MESSAGE.match(next(iter(columns))))
    return {"y" if alone else name: values for name, values in columns.items()}, table.quantities


def _require_clean(table: Table, lines: list[str], is_log: bool) -> None:
    """Refuse a table that may be a report of progress, or that has lost its end.

    The reader of tables passes over titles and remarks. In a log, one of those may be the result.
    """
    rows = [lines[line - 1] for line in table.lines.tolist()]
    below = [line for line in lines[table.lines[-1] :] if line.strip()]
    if below and _STARTS_WITH_NUMBER.match(below[0]) and _cell_count(below[0]) < _cell_count(rows[-1]):
        raise InputError(f"the line below its last row, {quoted(below[0])}, may be a row that was cut short")
    words = [column for _, column in table.frame.items() if column.dtype == object]
    repeats_word = len(rows) > 1 and any(column.nunique() == 1 for column in words)
    unclear = repeats_word and not table.has_header
    if is_log:
        own = set(table.lines.tolist())
        others = [line for place, line in enumerate(lines, 1) if place not in own and line[:1] != "#"]
        unclear = (
            unclear
            or (repeats_word and " " in rows[0].strip() and any_number(rows[0].split()[0]) is None)
            or (len(rows) > 1 and not table.has_header and any("%" in row for row in rows))
            or any(_STARTS_WITH_NUMBER.match(line) or _named_values(line) for line in others)
            or any(re.search(r"\d", line) for line in below if line[:1] != "#")
        )
    if unclear:
        raise InputError("it mixes numbers with other lines, so it is unclear which are the results")


def _cell_count(line: str) -> int:
    return len(re.findall(r"[^\s,;|]+", line))
