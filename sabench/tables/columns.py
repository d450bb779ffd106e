"""A column of cells as numbers or as levels, a batch at a time so that the text is never held whole."""

import math
import re
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sabench.support.errors import option, quoted
from sabench.tables.cells import (
    MARK_NAMES,
    PADDED,
    TypedNumber,
    ambiguity,
    is_ambiguous,
    is_number,
    number,
    tidy,
)
from sabench.tables.source import Source
from sabench.tables.units import mixed_units

DATE = re.compile(r"\d{1,4}([-/.])\w{1,3}\1\d{1,4}(?:[ T].*)?|\d{1,2}:\d\d.*")
_DECORATED = re.compile(r"[$€£<>~(]? ?[-+−]?\d[\d.,]*(?:[eE][-+]?\d+)? ?[^\d]{0,8}")
_NO_LEVEL = frozenset({"", "NA", "NaN", "nan", "#N/A", "<NA>", "NULL"})  # "none" is a common level.


class Column:
    def __init__(self, source: Source, name: str, mark: str, is_mark_given: bool) -> None:
        self._source, self._name, self._mark = source, name, mark
        self._has_groups = is_mark_given
        self._is_numeric: bool | None = None
        self._numbers = bytearray()  # It grows in place, where joining batches would need as much again.
        self._parts: list[np.ndarray] = []
        self._levels: dict[str, str] = {}

    def add(self, cells: Any, lines: np.ndarray) -> None:
        if self._source.keeps_codes and _holds_codes(cells):
            self._is_numeric = False
        if self._is_numeric is not False and (plain := self._plain_numbers(cells)) is not None:
            self._is_numeric = self._is_numeric or (None if np.isnan(plain).all() else True)
            self._numbers += plain.tobytes()
            return
        encoded = pc.utf8_trim_whitespace(cells).dictionary_encode()
        texts, codes = encoded.dictionary.to_pylist(), encoded.indices.to_numpy()
        values = [number(text, self._mark) for text in texts]
        if self._is_numeric is None:
            self._is_numeric = self._holds_numbers(texts, values, np.bincount(codes))
        if self._is_numeric is not False and (fault := self._first_fault(texts, values)):
            line, self._is_numeric = int(lines[np.argmax(codes == fault[0])]), False
            self._source.faults[self._name] = self._source.fault(fault[1], line, self._name)
        if self._is_numeric is False:
            self._parts.append(np.array([self._level(text) for text in texts], dtype=object)[codes])
        else:
            self._numbers += np.array(values, dtype=float)[codes].tobytes()

    def finish(self) -> np.ndarray:
        numbers = np.frombuffer(self._numbers)
        if self._is_numeric is not False:
            return numbers
        self._note_spellings()
        before = [None if math.isnan(value) else repr(value).removesuffix(".0") for value in numbers.tolist()]
        return np.concatenate([np.array(before, dtype=object), *self._parts])

    def _plain_numbers(self, cells: Any) -> np.ndarray | None:
        if self._mark == ",":
            if pc.any(pc.match_substring(cells, ".")).as_py():
                return None
            cells = pc.replace_substring(cells, ",", ".")
        for prepare in (lambda text: text, _respelled):
            try:
                return pc.cast(prepare(cells), pa.float64()).to_numpy(zero_copy_only=False)
            except pa.ArrowInvalid:
                continue
        return None

    def _holds_numbers(self, texts: list[str], values: list[float | None], counts: np.ndarray) -> bool | None:
        words = [i for i, value in enumerate(values) if value is None]
        numbers = [i for i, value in enumerate(values) if value is not None and not math.isnan(value)]
        if not words:
            return True if numbers else None
        if any(is_number(texts[i]) for i in words):  # With the other decimal mark.
            return True
        if len(words) > 10 and all(_DECORATED.fullmatch(texts[i]) for i in words):  # 1.5 kg, $20
            return any(re.search(r"\d[.,]\d|\d |[$€£]", texts[i]) for i in words) or bool(numbers)
        # Labels and levels may include a whole number, but a measured value gives a numeric column away.
        is_measured = any(not texts[i].isalnum() for i in numbers)
        are_codes = any(PADDED.fullmatch(texts[i]) for i in numbers)
        return is_measured or (not are_codes and bool(counts[numbers].sum() >= counts[words].sum()))

    def _first_fault(self, texts: list[str], values: list[float | None]) -> tuple[int, str] | None:
        other = "," if self._mark == "." else "."
        grouped = [i for i, text in enumerate(texts) if other in text and values[i] is not None]
        self._has_groups = self._has_groups or any(not is_ambiguous(texts[i]) for i in grouped)
        if grouped and not self._has_groups:
            return grouped[0], ambiguity(texts[grouped[0]])
        if None not in values:
            return None
        i = values.index(None)
        if mixed := mixed_units(texts):
            return i, mixed
        if is_number(texts[i]):
            return i, (
                f"{quoted(texts[i])} has a decimal {MARK_NAMES[other]}, but the file is read with a decimal "
                f"{MARK_NAMES[self._mark]}. Mend the cell, or choose with {option('decimal')}"
            )
        if DATE.fullmatch(texts[i]):
            return i, f"{quoted(texts[i])} is a date or time among numbers. A spreadsheet may have changed it"
        return i, (
            f"{quoted(texts[i])} is not a number. Mend the cell, or empty it if the run failed. "
            "If the column holds levels, write them all as text"
        )

    def _level(self, text: str) -> str | None:
        if text in _NO_LEVEL:
            return None
        text = TypedNumber(text) if self._source.keeps_codes and text.isdecimal() else tidy(text)
        return self._levels.setdefault(text, text)

    def _note_spellings(self) -> None:
        levels = pd.Series(list(self._levels), dtype=object)
        alike = levels[levels.str.casefold().duplicated(keep=False)]
        if len(alike):
            self._source.notes.append(
                f"Column {self._name!r} has levels that differ only in letter case, such as "
                f"{quoted(alike.iloc[0])}. They are kept apart."
            )


def _holds_codes(cells: Any) -> bool:
    """Whether some cell has leading zeros, and all that are filled are whole numbers."""
    texts = pc.utf8_trim_whitespace(cells).unique().to_pylist()
    return any(map(PADDED.fullmatch, texts)) and all(map(str.isdecimal, filter(None, texts)))


def _respelled(cells: Any) -> Any:
    """Padding, empty cells and Fortran's D are common enough in large files to be spared the slow path."""
    cells = pc.replace_substring(pc.utf8_trim_whitespace(cells), "D", "e")
    return pc.if_else(pc.is_in(cells, pa.array(["", "NA", "#N/A"])), "nan", cells)
