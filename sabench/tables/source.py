"""What the readers of all formats share: rows, limits, and the notes and errors about one file."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sabench.support.errors import Detail, InputError, the_first
from sabench.support.types import Progress

MAX_BYTES = 4_000_000_000
MAX_CELLS = 200_000_000
MAX_COLUMNS = 20_000
MAX_LINE = 1_000_000
MAX_WORKBOOK_BYTES = 250_000_000
"""Unpacked."""
MAX_SHEET_CELLS = 5_000_000
Cell = str | float
"""Stripped text, or a number that a workbook stores as one."""


class Row(NamedTuple):
    line: int
    cells: list[Cell]
    is_comment: bool = False
    written: str = ""
    """The line of a text file as it stands, for names that only its spacing tells apart."""

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]

    @property
    def text(self) -> str:
        return " ".join(map(str, self.filled))


class NamedColumns(NamedTuple):
    """A file's content, before its columns get their final names."""

    header: list[str] | None
    values: list[Any]
    lines: np.ndarray


@dataclass
class Source:
    path: Path
    progress: Progress | None = None
    keeps_codes: bool = False
    """Whether a column of whole numbers stays text if some have leading zeros, as 007 has."""
    unit: str = "line"
    sheet: str | None = None
    notes: list[str] = field(default_factory=list)
    faults: dict[str, InputError] = field(default_factory=dict)
    """By column. They are raised only if that column is used."""
    units: dict[str, str] = field(default_factory=dict)
    """By column, from a row of units below the header."""
    _skipped: dict[str, list[int]] = field(default_factory=dict)

    def fault(self, cause: str, line: int | None = None, column: str | None = None) -> InputError:
        place = [str(self.path)]
        place += [] if self.sheet is None else [f"sheet {self.sheet!r}"]
        place += [] if line is None else [f"{self.unit} {line}"]
        place += [] if column is None else [f"column {column!r}"]
        return InputError(f"{', '.join(place)}: {cause}")

    def skip(self, kind: str, line: int) -> None:
        self._skipped.setdefault(kind, []).append(line)

    def all_notes(self) -> tuple[str, ...]:
        skipped = [Detail(f"Skipped {self.places(lines)}: {kind}.") for kind, lines in self._skipped.items()]
        return (*self.notes, *skipped)

    def places(self, lines: Sequence[int]) -> str:
        return f"{self.unit}{'s' * (len(lines) > 1)} {the_first(list(map(str, sorted(lines))), 5)}"

    def check_size(self, rows: int, columns: int, limit: int = MAX_CELLS) -> None:
        if columns > MAX_COLUMNS:
            raise self.fault(f"{columns:,} columns are past the limit of {MAX_COLUMNS:,}")
        if rows * columns > limit:
            raise self.fault(f"{rows:,} rows × {columns:,} columns are past the limit of {limit:,} cells")
