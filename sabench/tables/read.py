"""A table of runs from a file of any supported format, recognised by its content."""

import re
import stat
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np
import pandas as pd

from sabench.support.errors import Detail, InputError, option, quoted, some, unknown_name
from sabench.support.types import Floats, Progress
from sabench.tables.cells import MARK_NAMES, tidy
from sabench.tables.delimited import read_delimited
from sabench.tables.excel import read_excel
from sabench.tables.identifiers import (
    RUN_NAMES,
    counts_rows,
    job_records,
    why_identifier,
    why_mixed_identifier,
)
from sabench.tables.source import MAX_BYTES, NamedColumns, Source
from sabench.tables.units import Quantities, mixed_units, quantities, unit_faults

_OTHER_FORMATS = {
    rb"\xd0\xcf\x11\xe0": "an .xls workbook, or one with a password",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd": "a compressed file",
    rb"\x93NUMPY|\x89HDF|CDF[\x01\x02]|MATLAB \d\.\d MAT|ARROW1|%PDF": "an unsupported binary format",
    rb"(?i)(?:\xef\xbb\xbf)?\s*(?:<\?xml|<!doctype|<html|<table|\[?\s*\{\s*\")": "HTML, XML or JSON",
}


@dataclass(frozen=True)
class Table:
    path: Path
    frame: pd.DataFrame
    """Numbers as float64, with NaN or inf for failed runs. Text as str, with None for an empty cell."""
    lines: np.ndarray
    """Each row's line, or row of the sheet, from 1."""
    notes: tuple[str, ...]
    """What was skipped or decided."""
    identifiers: dict[str, str]
    """Why a column is a run number, saved index or label, and no input. It stays in `frame`."""
    has_header: bool
    unit: str
    """What `lines` counts: lines or rows."""
    faults: dict[str, InputError]
    """Why a column cannot be an input or an output. It is in `frame` as text."""
    quantities: Quantities
    """The units that stand beside or above its numbers, to compare with those of other tables."""

    def require_sound(self, name: str) -> None:
        if name in self.faults:
            raise self.faults[name]

    def run_columns(self, but: Sequence[str] = ()) -> list[str]:
        """The columns that tell the runs apart, by a number or a label."""
        return [name for name, why in self.identifiers.items() if why in RUN_NAMES and name not in but]

    def place(self, row: int) -> str:
        return self.places([row])

    def places(self, rows: Sequence[int] | np.ndarray) -> str:
        """Where a user finds the first of these rows."""
        return f"{self.path}, {self.unit}{'s' * (len(rows) > 1)} {some(self.lines[rows].tolist())}"

    def column(self, name: str) -> str:
        """The column that a user means: by name, else ignoring case, spaces and a unit, else by position."""
        names: list[str] = list(self.frame.columns)
        if name in names:
            return name
        for fold in (_folded, lambda text: _folded(re.sub(r"(?<=.)(?:\[.*\]|\(.*\))\s*$", "", text))):
            # A unit that the user gives must match: dose [Sv] is not dose [mSv].
            matches = [own for own in names if fold(own) == _folded(name) or _folded(own) == fold(name)]
            if len(matches) == 1:
                return matches[0]
            if matches:
                raise InputError(f"{self.path}: {quoted(name)} could be {' or '.join(map(repr, matches))}")
        if re.fullmatch(r"[0-9]{1,9}", name.strip()) and 1 <= int(name) <= len(names):
            return names[int(name) - 1]
        message = unknown_name("column", name, names)
        raise InputError(f"{self.path}: {message if len(message) < 500 else message[:500] + '...'}")


def numbers(table: Table, column: pd.Series) -> Floats:
    """A column as floats. Empty cells become NaN, and text is an error."""
    table.require_sound(str(column.name))
    if column.dtype != object:
        return column.to_numpy(dtype=float)
    values = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    if (text := np.isnan(values) & column.notna().to_numpy()).any():
        row = int(text.argmax())
        if mixed := mixed_units(column.unique()):
            raise InputError(f"{table.path}, column {column.name!r}: {mixed}")
        raise InputError(f"{table.place(row)}: {quoted(column.iloc[row])} in {column.name!r} is not a number")
    return values


def _folded(name: str) -> str:
    return tidy(name).replace(" ", "").casefold()


def read_table(
    path: str | Path,
    *,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    header: bool | None = None,
    progress: Progress | None = None,
    keeps_codes: bool = False,
) -> Table:
    """Options left at None are found from the file. Those that its format has no use for are ignored.

    With `keeps_codes`, levels such as 007 stay as they were typed, for a model that is given them as text.
    """
    source = Source(Path(path), progress, keeps_codes)
    decimal = {name: mark for mark, name in MARK_NAMES.items()}.get(decimal or "", decimal)
    if decimal is not None and decimal not in MARK_NAMES:
        raise InputError(f"{option('decimal')} must be . or , but is {quoted(decimal)}")
    try:
        start = _first_bytes(source)
        if start.startswith(b"PAR1\x15"):
            from sabench.tables.parquet import read_parquet  # Arrow's file systems are slow to load.

            columns = read_parquet(source, decimal)
        elif start.startswith(b"PK\x03\x04"):
            columns = read_excel(source, sheet, decimal, header)
        else:
            columns = read_delimited(source, start, encoding, delimiter, decimal, header)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    return _table(source, columns)


def _first_bytes(source: Source) -> bytes:
    about = source.path.stat()
    if not stat.S_ISREG(about.st_mode):
        raise source.fault("this is a folder, pipe or device. Give a file")
    if about.st_size > MAX_BYTES:
        raise source.fault(f"the file is larger than the limit of {MAX_BYTES:,} bytes")
    with source.path.open("rb") as stream:
        start = stream.read(64)
    for signature, kind in _OTHER_FORMATS.items():
        if re.match(signature, start):
            raise source.fault(f"this is {kind}. Save the table as CSV, .xlsx or parquet")
    return start


def _table(source: Source, columns: NamedColumns) -> Table:
    given = columns.header or [""] * len(columns.values)
    kept = [i for i, values in enumerate(columns.values) if given[i] or not pd.isna(values).all()]
    if not kept:
        raise source.fault("every cell is empty or a failed run")
    # Without a header, an empty column may be an output that always failed: the others keep their numbers.
    if blank := sorted(set(range(len(given))) - set(kept)):
        source.notes.append(Detail(f"Skipped blank columns: {', '.join(str(i + 1) for i in blank[:20])}."))
    if columns.header is None:
        source.notes.append(Detail("There is no header, so the columns are named c1, c2, ... by position."))
    series, identifiers, positions = dict[str, pd.Series](), dict[str, str](), dict[str, int]()
    for i in kept:
        name, values = given[i] or f"c{i + 1}", columns.values[i]
        if positions.setdefault(name, i) != i:
            if series[name].equals(pd.Series(values, dtype=values.dtype)):  # Joined tables repeat their key.
                continue
            twice = f"columns {positions[name] + 1} and {i + 1} are both named {name!r}. Rename one"
            source.faults[name] = source.fault(twice)
            identifiers.pop(name, None)
            continue
        series[name] = pd.Series(values, dtype=values.dtype, copy=False)
        is_first = i == kept[0] and len(kept) > 1
        # Under a header, only a saved index has no name, and it may have been filtered or shuffled.
        known_as = given[i] or ("Unnamed: 0" if columns.header and is_first else "")
        if why := (
            why_mixed_identifier(known_as, values)
            if name in source.faults and values.dtype == object
            else why_identifier(known_as, values, is_first)
        ):
            identifiers[name] = why
        elif is_first and counts_rows(values):
            source.notes.append(f"Column {name!r} counts the rows. Leave it out if it is a run number.")
    frame = pd.DataFrame(series, copy=False)
    stated = quantities(frame, source.units)
    source.faults |= {name: source.fault(fault, column=name) for name, fault in unit_faults([stated]).items()}
    return Table(
        source.path,
        frame,
        columns.lines,
        source.all_notes(),
        identifiers | job_records(frame),
        columns.header is not None,
        source.unit,
        source.faults,
        stated,
    )


_NUMBER = r"\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"
_TIME_WORD = re.compile(r"(?i)(?:^|[^a-z])(?:t|time|step|year|yr|month|week|day|hour|min|sec)s?(?:[^a-z]|$)")


def select(table: Table, requests: Sequence[str]) -> list[str]:
    """Each request is a column, a pattern with `*`, a range `first..last`, or a list of these with commas."""
    return list(dict.fromkeys(name for request in requests for name in _matches(table, request)))


def _matches(table: Table, request: str) -> list[str]:
    try:
        return [table.column(request)]
    except InputError:
        if not re.search(r",|\.\.|\*", request):
            raise
    if "," in request:
        return select(table, [part.strip() for part in request.split(",")])
    names = list(table.frame.columns)
    if ".." in request:
        first, last = sorted(names.index(table.column(end.strip())) for end in request.split("..", 1))
        found = names[first : last + 1]
    else:
        # Only the star is special, since brackets are common in names: dose [Sv].
        found = [name for name in names if fnmatchcase(name.casefold(), _literal(request.casefold()))]
    if found := [name for name in found if name not in table.identifiers]:
        return found
    raise InputError(f"{table.path}: no column of values matches {quoted(request)}")


def _literal(pattern: str) -> str:
    return re.sub(r"[\[?]", r"[\g<0>]", pattern)


def stem(name: str) -> str:
    """What the columns of one series have in common."""
    return re.sub(_NUMBER, "0", name)


def times_in(names: Sequence[str], has_header: bool) -> list[float] | None:
    """The times in names that differ in one number, as dose_10 and dose_100 do. y1, y2, y3 merely count."""
    if len(names) < 2 or not has_header or len({stem(name) for name in names}) > 1:
        return None
    numbers = np.array([re.findall(_NUMBER, name) for name in names], dtype=float)
    varying = numbers[:, (numbers != numbers[0]).any(axis=0)]
    if varying.shape[1] != 1 or not np.isfinite(varying).all():
        return None
    times = np.unique(varying)
    counts = times[0] <= 1 and (np.diff(times) == 1).all() and stem(names[0]) != "0"
    if len(times) < len(names) or (counts and not _TIME_WORD.search(names[0])):
        return None
    return varying[:, 0].tolist()
