"""Which of a file's first rows are titles, the header and units, and where the runs start."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sabench.support.errors import Detail, option, quoted
from sabench.tables.cells import CLOCK, any_number, is_number, is_text, is_value, tidy
from sabench.tables.columns import DATE
from sabench.tables.dialects import cut_at, word_ends
from sabench.tables.identifiers import names_runs
from sabench.tables.source import Cell, Row, Source
from sabench.tables.units import UNIT

_SAMPLE_CELLS = 20_000
_MOST_SETTINGS = 3
_UNIT = re.compile(rf"\[.*\]|\(.*\)|[-–—=_:+]+|{UNIT.pattern}|(?i:units?:?|\w+less)")


def _choice() -> str:
    return (
        f"Pass {option('header', True)} if it names the columns, or {option('header', False)} if it is a run"
    )


@dataclass(frozen=True)
class Layout:
    header: Row | None
    start: int
    """The index of the first row after the header and its units."""
    width: int
    needed: int
    """A row with fewer cells has lost one."""

    @property
    def names(self) -> list[str] | None:
        if self.header is None:
            return None
        names = [tidy(as_text(cell, ".")) for cell in self.header.cells]
        return (names + [""] * self.width)[: self.width]


def as_text(cell: Cell, mark: str) -> str:
    if isinstance(cell, str):
        return cell
    return repr(cell).removesuffix(".0").replace(".", mark)


def extent(row: Row) -> int:
    """The number of cells up to the last that is filled."""
    return next((i + 1 for i in reversed(range(len(row.cells))) if row.cells[i] != ""), 0)


class _Shape:
    """What a run looks like, judged from rows well past any titles."""

    def __init__(self, rows: list[Row]) -> None:
        with_numbers = [row for row in rows[:2_000] if any(map(is_value, row.cells))] or rows[:2_000]
        later = with_numbers[len(with_numbers) // 3 :]
        late, overall = (Counter(len(row.cells) for row in part) for part in (later, rows[:2_000]))
        self.width = max(late, key=lambda width: (late[width], overall[width]))
        self.runs = [row for row in later if len(row.cells) == self.width]
        self.runs = self.runs[-max(20, _SAMPLE_CELLS // self.width) :]
        columns = [[row.cells[i] for row in self.runs if row.cells[i] != ""] for i in range(self.width)]
        self.used = [i for i, cells in enumerate(columns) if 4 * len(cells) > len(self.runs)] or [0]
        self.numeric = [
            i for i in self.used if sum(map(is_text, columns[i])) <= sum(map(is_value, columns[i]))
        ]

    def split(self, row: Row) -> tuple[list[Cell], list[float]]:
        """The words and the numbers that a row has where runs have numbers."""
        cells = [row.cells[i] for i in self.numeric if i < len(row.cells)]
        return list(filter(is_text, cells)), [any_number(cell) or 0.0 for cell in cells if is_value(cell)]

    def is_run(self, row: Row) -> bool:
        words, numbers = self.split(row)
        if words or not numbers:  # A failed run has its label, and no number.
            return not words and self.has_label_of_run(row)
        return 2 * len(row.filled) > len(self.used)

    def has_label_of_run(self, row: Row) -> bool:
        """Whether a text column has one of the runs' levels, or one of their labels with another number."""

        def form(cell: Cell) -> str:
            return re.sub(r"\d+", "0", str(cell))

        return bool(self.numeric) and any(
            is_text(row.cells[i]) and form(row.cells[i]) in {form(run.cells[i]) for run in self.runs[-50:]}
            for i in self.used
            if i not in self.numeric and i < len(row.cells)
        )

    def spans(self, row: Row) -> bool:
        """Whether a row could name the columns. A saved index has no name."""
        named = [i for i in self.used if i < len(row.cells) and row.cells[i] != ""]
        is_enough = named == self.used[1:] or 2 * len(named) > len(self.used)
        return bool(named) and is_enough and extent(row) <= self.width and len(row.cells) > self.used[-1]

    def looks_like_times(self, row: Row) -> bool:
        """Whether a row's numbers rise as times or column numbers do, and as those of the runs do not."""
        numbers = np.array(self.split(row)[1])
        if not len(numbers) or not np.isfinite(numbers).all() or (np.diff(numbers) <= 0).any():
            return False
        if len(self.numeric) == 1 and numbers[0] != 0:
            return False
        others = [np.array(self.split(run)[1]) for run in self.runs[-20:] if run.line != row.line]
        others = [other for other in others if len(other) and np.isfinite(other).all()]
        traits = [
            lambda values: (values == values.round()).all(),
            lambda values: len(values) > 2 and np.allclose(np.diff(values), values[1] - values[0], atol=0),
            lambda values: len(values) > 6 and (np.diff(values) > 0).all(),
        ]
        if not others:
            return False
        is_far = len(numbers) > 1 and abs(numbers).max() > 10 * max(abs(other).max() for other in others)
        return is_far or any(trait(numbers) and not any(map(trait, others)) for trait in traits)


def find_layout(source: Source, rows: list[Row], header: bool | None, spaced: bool) -> Layout:
    plain = [row for row in rows if row.filled and not row.is_comment]
    if not plain:
        raise source.fault("there is no table, only blanks or comments")
    source.check_size(1, max(len(row.cells) for row in plain))
    shape = _Shape(plain)
    preamble = _end_of_preamble(shape, plain) if header is not False else 0
    plain = [row for row in plain if row.line >= preamble]
    first = next(filter(shape.is_run, plain), None)
    if first is None:  # No run is all numbers: the cells' own faults are reported later.
        top = next(filter(shape.spans, plain), plain[0])
        above = [top] if header or not any(map(is_value, top.cells)) else []
        first = plain[min(plain.index(top) + len(above), len(plain) - 1)]
    else:
        above = [row for row in rows if preamble <= row.line < first.line and row.filled]
    above = [_fitted(row, shape, spaced) for row in above]
    names = None if header is False else _header(source, shape, above, first, header)
    if spaced and names and _straddles_columns(names, shape):
        raise source.fault(
            "the names do not stand above the columns that spaces give, so some numbers may touch. Put "
            "spaces between them, or read the file with `sabench evaluate --read`",
            names.line,
        )
    if names is None:
        # Only rows that cannot be runs are titles.
        runs = [row for row in above if not row.is_comment and _could_be_run(row, shape)]
        begin = (runs or [first])[0].line
    else:
        below = [row for row in above if row.line > names.line and not row.is_comment]
        units = next((i for i, row in enumerate(below) if not _is_units(row)), len(below))
        for row in below[:units]:
            source.skip(f"units ({quoted(row.text)})", row.line)
        if units:
            source.units = {
                tidy(as_text(name, ".")): as_text(unit, ".")
                for name, unit in zip(names.cells, below[0].cells, strict=False)
            }
        begin = [names, *below[:units]][-1].line + 1
    start = next((i for i, row in enumerate(rows) if row.line >= begin), len(rows))
    for row in rows[:start]:
        if row.filled and (names is None or row.line != names.line):
            if row.is_comment:
                source.skip("comment", row.line)
            elif names is None or row.line < names.line:
                source.skip("text above the table", row.line)
    return Layout(names, start, shape.width, max(shape.used[-1] + 1, extent(names) if names else 0))


def _end_of_preamble(shape: _Shape, plain: list[Row]) -> int:
    """The line of a header below a small table of settings, such as NetLogo writes. 0 if there is none."""
    settings, end = 0, 0
    for place, row in enumerate(plain[:50]):
        settings += shape.is_run(row)
        words = shape.split(row)[0]
        if settings > _MOST_SETTINGS:
            break
        is_new = all(row.cells != other.cells for other in plain[:place]) and not shape.has_label_of_run(row)
        names_all = len(set(words)) == len(shape.numeric) > 1 and shape.spans(row) and not _is_units(row)
        if settings and is_new and names_all and len(plain) > place + 1 + 3 * settings:
            settings, end = 0, row.line
    return end


def _could_be_run(row: Row, shape: _Shape) -> bool:
    words, numbers = shape.split(row)
    return not words or shape.spans(row) or len(numbers) > len(words)


def _fitted(row: Row, shape: _Shape, spaced: bool) -> Row:
    """Mend a header whose cells do not line up with the columns for a known reason."""
    cells = row.cells
    if spaced and len(cells) != shape.width:
        cells = next((names for names in _spaced_names(row, shape) if len(names) == shape.width), cells)
    if len(cells) == shape.width - 1 > 1 and not row.is_comment and all(map(is_text, cells)):
        labels = [run.cells[0] for run in shape.runs]
        # R and pandas write no name above the row names.
        if len(set(labels)) == len(labels) and all(is_text(x) or str(x).isdigit() for x in labels):
            cells = ["", *cells]
    return row._replace(cells=cells)


def _spaced_names(row: Row, shape: _Shape) -> Iterator[list[Cell]]:
    """Ways to split a header between spaces whose names hold spaces or touch, the surest first."""
    line = (
        re.sub(r"^\s*[#%!/]+", lambda mark: " " * len(mark[0]), row.written)
        if row.is_comment
        else row.written
    )
    line, ends = line.rstrip(), word_ends(shape.runs[-1].written)
    if not any(map(is_text, row.cells)) or not line:
        return
    if len(line) == ends[-1] and all(word_ends(run.written) == ends for run in shape.runs[-20:]):
        # Each name ends where its column does. A first column of text may have none.
        names = cut_at(line, ends)
        if all(line[end - 1] != " " for end in ends[0 if names[0] or 0 in shape.numeric else 1 :]):
            yield list(names)
    if len(row.cells) > shape.width:
        yield re.findall(r"\S+(?: \[[^\]]*\]| \((?:[^()]|\([^()]*\))*\))?(?: @ \S+(?:, \S+=\S+)*)?", row.text)
        if not re.match(r"\s*[^:]*:  ", line):  # That is a setting, such as "Model:   pipe.mph".
            yield re.split(r"\s{2,}", line.strip())
    elif 0 not in shape.numeric and not line[: ends[0]].strip():
        yield ["", *row.cells]
    else:  # A time stamp has one name, but a space before its clock reading.
        for i, (before, cell) in enumerate(pairwise(shape.runs[-1].cells), 1):
            if DATE.fullmatch(str(before)) and CLOCK.fullmatch(str(cell)):
                yield [*row.cells[:i], "", *row.cells[i:]]


def _straddles_columns(header: Row, shape: _Shape) -> bool:
    """Whether a header in fixed columns shows that two fields touch, as 1 and .637E+02 do in 1.637E+02.

    A name then ends where the column of another name does, or one column has two names far apart.
    """
    ends = word_ends(shape.runs[-1].written)
    if len(header.written.rstrip()) != ends[-1] or any(
        word_ends(run.written) != ends for run in shape.runs[-20:]
    ):
        return False
    own = word_ends(header.written) if header.cells == header.written.split() else ends
    padded = {name.end() for name in re.finditer(r"  \S+", header.written)}
    shifted = [end for end, right in zip(own, ends, strict=False) if end != right and end in padded & {*ends}]
    return len(shifted) > 1 or any("  " in str(name) for name in header.cells if '"' not in header.written)


def _is_units(row: Row) -> bool:
    cells = [as_text(cell, ".") for cell in row.filled]
    if any(is_number(cell) and cell != "1" for cell in cells) or not any(map(is_text, cells)):
        return False
    units = (
        []
        if any(len(cell) > 3 and names_runs(cell) for cell in cells)
        else list(filter(_UNIT.fullmatch, cells))
    )
    if all(unit.isalpha() and len(unit) == 1 for unit in units):  # Single letters are common names too.
        return 2 * len(units) > len(cells)
    return 2 * len(units) >= len(cells)


def _header(source: Source, shape: _Shape, above: list[Row], first: Row, header: bool | None) -> Row | None:
    spanning = [row for row in above if shape.spans(row) and any(map(is_text, row.cells))]
    candidates = [row for row in spanning if not row.is_comment]
    if candidates and not (all(map(_is_units, candidates)) and _names_in_comment(spanning, candidates[0])):
        row = candidates.pop()
        while candidates and _is_below_header(row, candidates[-1], shape):
            row = candidates.pop()
        words, numbers = shape.split(row)
        if numbers and not header and len(words) < 2 and not shape.looks_like_times(row):
            raise source.fault(f"{quoted(row.text)} mixes text and numbers. {_choice()}", row.line)
        return row
    if named := _names_in_comment(spanning, first):
        source.notes.append(
            Detail(f"Took the columns' names from the comment on {source.places([named.line])}.")
        )
        return named
    if header:
        return first
    if shape.looks_like_times(first):
        raise source.fault(f"{quoted(first.text)} could be times or column numbers. {_choice()}", first.line)
    titles = [row for row in above if not row.is_comment and any(map(is_text, row.cells))]
    if titles:
        raise source.fault(
            f"{quoted(titles[-1].text)} has {len(titles[-1].filled)} names, but the runs have "
            f"{len(shape.used)} columns. Mend it, give the {option('delimiter')}, or pass "
            f"{option('header', False)} if it is a title",
            titles[-1].line,
        )
    return None


def _names_in_comment(spanning: list[Row], below: Row) -> Row | None:
    comments = [row for row in spanning if row.is_comment and row.line < below.line]
    comments = [row for row in comments if not _is_setting(row)]
    return next((row for row in reversed(comments) if not _is_units(row)), comments[0] if comments else None)


def _is_setting(row: Row) -> bool:
    """Whether a comment is like "seed: 42", which fits two columns by chance."""
    # COMSOL's names, after a %, may hold a colon: "Temperature (K), Point: 1".
    if row.written.startswith("%") and not re.search(r"[:=] ", str(row.cells[0])):
        return any(str(cell).endswith((":", "=")) for cell in row.cells)
    return bool(re.search(r"[:=](?: |$)", row.text))


def _is_below_header(row: Row, upper: Row, shape: _Shape) -> bool:
    """Whether `row` holds units or a damaged run, and so the header is further up."""
    if len(shape.used) == 1:
        return _is_units(row) or (" " not in upper.text and row.line == upper.line + 1)
    if _is_units(row):
        return True
    if len(upper.filled) < len(row.filled):
        return False
    if shape.split(row)[1]:
        return not shape.looks_like_times(row) or not shape.split(upper)[1]
    if not shape.split(row)[0] or shape.has_label_of_run(row):
        return True
    return len(set(shape.split(row)[0])) == 1 < len(shape.numeric)
