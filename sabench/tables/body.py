"""The runs below a header: blank, repeated, ragged and closing rows, then the columns."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sabench.support.errors import Detail, option, quoted
from sabench.tables.cells import decimal_mark, is_number, is_text
from sabench.tables.columns import Column
from sabench.tables.layout import Layout, as_text, extent, find_layout
from sabench.tables.source import NamedColumns, Row, Source

_SUMMARY = re.compile(
    r"(?:grand |sub)?(?:totals?|totale|sum|summe|somme|gesamt|mean|average|avg|mittelwert|moyenne|median"
    r"|std|st\.? ?dev|sd|variance|min|minimum|max|maximum|count)\b.{0,12}",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Block:
    """Consecutive rows, split only when it is known how."""

    rows: Callable[[], list[Row]]
    is_last: bool
    grid: Callable[[int], tuple[list[Any], np.ndarray] | None] = lambda width: None
    """Columns of text and their lines, if every line has `width` cells. Much faster than `rows`."""


def read_body(
    source: Source, blocks: Iterable[Block], header: bool | None, decimal: str | None, delimiter: str | None
) -> NamedColumns:
    blocks = iter(blocks)
    head = next(blocks)
    rows = head.rows()
    layout = find_layout(source, rows, header, spaced=delimiter == " ")
    rows = rows[layout.start :]
    names = [name or f"c{i}" for i, name in enumerate(layout.names or [""] * layout.width, 1)]
    mark = decimal or decimal_mark(source, (row for row in rows if not row.is_comment), names, delimiter)
    if mark == ",":
        source.notes.append(Detail("Read numbers with a decimal comma."))
    body = _Body(source, layout, [Column(source, name, mark, bool(decimal)) for name in names], mark)
    for block in chain([Block(lambda: rows, head.is_last)], blocks):
        body.add(block)
    return body.finish()


class _Body:
    def __init__(self, source: Source, layout: Layout, columns: list[Column], mark: str) -> None:
        self._source, self._layout, self._columns, self._mark = source, layout, columns, mark
        self._header = [name.casefold() for name in layout.names or [] if name]
        self._lines: list[np.ndarray] = []

    def add(self, block: Block) -> None:
        grid = None if block.is_last else block.grid(self._layout.width)
        if grid is None or self._needs_a_look(grid[0][0]):
            rows = block.rows()
            grid = self._grid(self._without_footer(rows) if block.is_last else rows)
        cells, lines = grid
        if len(lines):
            self._lines.append(lines)
            self._source.check_size(sum(map(len, self._lines)), self._layout.width)
            for column, texts in zip(self._columns, cells, strict=True):
                column.add(texts, lines)

    def finish(self) -> NamedColumns:
        if not self._lines:
            raise self._source.fault(
                f"there is a header but no runs. If that row is a run, pass {option('header', False)}"
            )
        values, lines = [column.finish() for column in self._columns], np.concatenate(self._lines)
        if _ends_in_sums(values):
            self._source.skip("the sums of the rows above", int(lines[-1]))
            values, lines = [column[:-1] for column in values], lines[:-1]
        return NamedColumns(self._layout.names, values, lines)

    def _needs_a_look(self, first: Any) -> bool:
        """Whether a first cell may belong to a blank row, a comment or a repeated header."""
        name = re.escape(self._header[0]) if self._header else ""
        pattern = rf"^[\s\x{{feff}}]*(?:[#%!]|//|$|{name}\s*$)"
        return bool(pc.any(pc.match_substring_regex(first, pattern, ignore_case=True)).as_py())

    def _grid(self, rows: list[Row]) -> tuple[list[Any], np.ndarray]:
        width, lines = self._layout.width, []
        runs: list[list[str]] = []
        # In a single column a failed run looks like a blank line, and to skip it would shift later runs.
        keeps_blanks = width == 1 and 3 * sum(not row.filled for row in rows) < len(rows)
        for row in rows:
            if row.is_comment:
                self._source.skip("comment", row.line)
            elif not row.filled and not (keeps_blanks and (runs or self._lines or row.cells)):
                self._source.skip("blank", row.line)
            elif self._repeats_header(row):
                self._source.skip("the header again", row.line)
            else:
                if row.filled and len(row.cells) != width:
                    self._check_length(row)
                cells = [as_text(cell, self._mark) for cell in row.cells[:width]]
                runs.append(cells + [""] * (width - len(cells)))
                lines.append(row.line)
        return [pa.array(cells, pa.string()) for cells in zip(*runs, strict=True)], np.array(lines, dtype=int)

    def _repeats_header(self, row: Row) -> bool:
        names = (as_text(cell, ".").lstrip("\ufeff").casefold() for cell in row.cells if cell != "")
        if not self._header or list(islice(names, 1)) != self._header[:1]:
            return False
        return list(names) == self._header[1:] and any(map(is_text, row.cells))

    def _check_length(self, row: Row) -> None:
        if extent(row) > self._layout.width or len(row.cells) < self._layout.needed:
            raise self._source.fault(
                f"{quoted(row.text)} has {len(row.cells)} cells, where other rows have {self._layout.width}. "
                f"Mend the row (write NaN for a failed run), or give the {option('delimiter')}",
                row.line,
            )

    def _without_footer(self, rows: list[Row]) -> list[Row]:
        end = len(rows)
        while end and (kind := self._closing_kind(rows[end - 1], rows[max(0, end - 200) : end - 1])):
            end -= 1
            if rows[end].filled:
                self._source.skip(kind, rows[end].line)
        return rows[:end]

    def _closing_kind(self, row: Row, before: list[Row]) -> str | None:
        if row.is_comment:
            return "comment"
        if not row.filled:
            return None if self._layout.width == 1 and row.cells else "blank"
        label = row.filled[0]
        if self._layout.width == 1 or not isinstance(label, str) or not is_text(label):
            return None
        i = row.cells.index(label)
        above = [other.cells[i] for other in before if i < len(other.cells)]
        if not above or label in above:  # A level, though it may be called "max".
            return None
        if _SUMMARY.fullmatch(label):
            is_a_case = label.lower().startswith(("min", "max", "me", "av")) and all(map(is_text, above))
            return None if is_a_case else f"a summary ({quoted(label)})"
        is_short = len(row.cells) < self._layout.needed and not is_number(row.filled[-1])
        is_remark = len(row.filled) == 1 and not any(
            cell != "" for other in before for cell in other.cells[:i]
        )
        is_label = len(row.cells) >= self._layout.needed and before[-1].filled and all(map(is_text, above))
        if (is_short or is_remark) and not is_label:
            return f"text below the table ({quoted(row.text)})"
        return None


def _ends_in_sums(values: list[np.ndarray]) -> bool:
    """A totals row without a label. Centred columns sum to zero, and so prove nothing."""
    ends = [(c[:-1], c[-1]) for c in values if c.dtype != object and np.isfinite(c[-1])]
    with np.errstate(all="ignore"):
        return all(np.isclose(np.nansum(rest), last, rtol=1e-4, atol=0) for rest, last in ends) and any(
            np.count_nonzero(np.nan_to_num(rest)) > 4
            and abs(last) > np.nanmax(abs(rest)) * (1 if len(ends) > 1 else 3)
            for rest, last in ends
        )
