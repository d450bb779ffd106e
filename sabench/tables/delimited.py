"""CSV, TSV and whitespace-separated text: the encoding, the delimiter and the rows."""

import codecs
import csv
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import Any, TextIO

import numpy as np
import pyarrow as pa
import pyarrow.csv

from sabench.support.errors import InputError, option, quoted
from sabench.support.files import marked_encoding
from sabench.tables.body import Block, read_body
from sabench.tables.cells import is_number, is_text
from sabench.tables.dialects import as_plain_table, spaced_fields
from sabench.tables.source import MAX_LINE, Cell, NamedColumns, Row, Source

_BLOCK = 2_000_000
_NO_DELIMITER = "\x1f"  # For a single column: a character that text does not hold.
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "whitespace": " ", "comma": ",", "semicolon": ";"}
_COMMENT = re.compile(r"\s*(?:#+|%+|!|//)")
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')
_ONE_OR_TWO = re.compile(r"[-+−]?\d[\d.]*,\d+(?:[eE][-+]?\d+)?")


def read_delimited(
    source: Source,
    start: bytes,
    encoding: str | None,
    delimiter: str | None,
    decimal: str | None,
    header: bool | None,
) -> NamedColumns:
    if delimiter is not None:
        delimiter = _DELIMITER_NAMES.get(delimiter.lower(), delimiter)
        if len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n\0':
            raise InputError(
                f"{option('delimiter')} must be one character, tab or space, got {quoted(delimiter)}"
            )
    encoding = marked_encoding(start) or encoding or _unmarked_encoding(source)
    try:
        with source.path.open(encoding=encoding) as stream:
            pieces = _pieces(source, stream)
            line, text, is_last = next(pieces)
            if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
                delimiter, text, line = delimiter or declared[1], text[declared.end() :], 2
            text = as_plain_table(source, text, is_last)
            delimiter = delimiter or _find_delimiter(source, text, line, decimal)
            blocks = (
                Block(
                    partial(_rows, source, text, line, delimiter),
                    is_last,
                    partial(_grid, text, line, delimiter),
                )
                for line, text, is_last in chain([(line, text, is_last)], pieces)
            )
            return read_body(source, blocks, header, decimal, delimiter)
    except UnicodeError:
        raise source.fault(
            f"this is not {encoding} text. Name its encoding with {option('encoding')}"
        ) from None
    except LookupError as error:
        if type(error) is not LookupError:
            raise
        raise InputError(
            f"unknown {option('encoding')} {quoted(encoding)}. Try utf-8, utf-16 or cp1252"
        ) from None


def _unmarked_encoding(source: Source) -> str:
    for encoding in ("utf-8", "cp1252", "latin-1"):
        decoder = codecs.getincrementaldecoder(encoding)()
        try:
            with source.path.open("rb") as stream:
                while (raw := stream.read(_BLOCK)) and b"\0" not in raw:
                    decoder.decode(raw)
            decoder.decode(b"", final=not raw)
        except UnicodeDecodeError as error:
            if encoding == "utf-8":
                _refuse_mixed(source, error)
            continue
        break
    if encoding != "utf-8":
        source.notes.append(
            f"Not UTF-8, so read as {encoding}. If names look wrong, give the {option('encoding')}."
        )
    return encoding


def _refuse_mixed(source: Source, error: UnicodeDecodeError) -> None:
    """Under either encoding, a mixed file would spell one level in two ways."""
    text = error.object.decode("utf-8", errors="replace")
    bad = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", errors="ignore")) > 3 * bad:
        line = next(line for line in text.splitlines() if "\ufffd" in line)
        raise source.fault(
            f"{quoted(line)} is not UTF-8, but other lines are. Mend it, or give the {option('encoding')}"
        )


def _pieces(source: Source, stream: TextIO) -> Iterator[tuple[int, str, bool]]:
    """Whole lines, the number of the first, and whether they end the file. The last piece is not short."""
    line, text = 1, _piece(source, stream).lstrip("\ufeff")
    while True:
        following = _piece(source, stream)
        is_last = len(following) < _BLOCK
        if is_last:
            text = (text + following).rstrip("\x1a")
        if (at := text.find("\0")) >= 0:
            raise source.fault(
                f"a zero byte: the file is damaged, is not a table, or needs its {option('encoding')}",
                line + text.count("\n", 0, at),
            )
        yield line, text, is_last
        if source.progress:
            source.progress(stream.buffer.tell(), source.path.stat().st_size)
        if is_last:
            return
        line, text = line + text.count("\n"), following


def _piece(source: Source, stream: TextIO) -> str:
    text, rest = stream.read(_BLOCK), stream.readline(MAX_LINE)
    if len(rest) >= MAX_LINE:
        raise source.fault(f"a line is past the limit of {MAX_LINE:,} characters")
    text += rest
    if '"' in text and text.count('"') % 2:  # Do not cut a quoted cell of several lines in two.
        for _ in range(100):
            text += (rest := stream.readline(MAX_LINE))
            if rest.count('"') % 2:
                break
    return text


def _comment(line: str) -> str | None:
    """A comment's text. A failed first cell (#N/A), a label (#12) and the name # are no comments."""
    found = _COMMENT.match(line)
    if not found:
        return None
    first = re.split(r"[,;\t| ]", line.strip(), maxsplit=1)[0]
    if not is_text(first) or re.match(r"\s*[#%][,;|]+[^,;|]", line):
        return None
    return line[found.end() :].strip()


def _split(line: str, delimiter: str) -> list[Cell]:
    if '"' not in line:
        return list(spaced_fields(line) if delimiter == " " else map(str.strip, line.split(delimiter)))
    if delimiter == " ":
        return [bare or inside.replace('""', '"').strip() for inside, bare in _WORD.findall(line)]
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]


def _rows(source: Source, text: str, first: int, delimiter: str) -> list[Row]:
    rows = []
    gap = re.escape(delimiter)
    is_open = re.compile(rf'(?:^|{gap}) *"(?:[^"]|"")*$')
    lines = enumerate(text.removesuffix("\n").split("\n"), first)
    for number, line in lines:
        comment = _comment(line)
        while comment is None and line.count('"') % 2 and is_open.search(line):
            following = next(lines, None)
            # Two stray quotes would otherwise swallow the runs between them.
            if following is None or line.count("\n") > 20 or _is_run(following[1], delimiter):
                raise source.fault("a quotation mark opens a cell here and does not close it", number)
            line += "\n" + following[1]
        try:
            cells = _split(line if comment is None else comment, delimiter)
        except csv.Error as error:
            raise source.fault(f"cannot be split into cells: {error}", number) from None
        rows.append(Row(number, cells if line.strip() else [], comment is not None, line))
    return rows


def _is_run(line: str, delimiter: str) -> bool:
    return '"' not in line and sum(map(is_number, _split(line, delimiter))) > 1


def _grid(text: str, first: int, delimiter: str, width: int) -> tuple[list[Any], np.ndarray] | None:
    if delimiter == " ":
        if '"' in text:
            return None
        text = "".join(" ".join(line.split()) + "\n" for line in text.removesuffix("\n").split("\n"))
    elif '"' in text and ' "' in text:  # A quote after padding opens a cell for `_split`, but not for Arrow.
        return None
    names = list(map(str, range(width)))
    raw = text.encode()
    try:
        table = pyarrow.csv.read_csv(
            pa.py_buffer(raw),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(raw) + 1),
            pyarrow.csv.ParseOptions(delimiter=delimiter),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    if len(table) != np.count_nonzero(np.frombuffer(raw, np.uint8) == ord("\n")):
        return None
    return [column.chunk(0) for column in table.combine_chunks().columns], first + np.arange(len(table))


def _find_delimiter(source: Source, text: str, first: int, decimal: str | None) -> str:
    """The delimiter that splits most lines, and leaves the most characters inside numbers."""
    numbered = enumerate(text.split("\n", 1_000)[:1_000], first)
    lines = [(n, line[:5_000]) for n, line in numbered if line.strip() and _comment(line) is None]
    sample = [line for _, line in lines[len(lines) // 3 :] if re.search(r"\d", line)][-40:]
    sample = sample or [line for _, line in lines[-40:]]
    splits = {mark: [_split(line, mark) for line in sample] for mark in "\t;|, "}
    scores = {
        mark: sum(len(str(cell)) for cells in rows for cell in cells if is_number(cell))
        for mark, rows in splits.items()
        if 2 * sum(len(cells) > 1 for cells in rows) > len(rows)
    }
    spaced = scores.pop(" ", None)
    best = max(scores, key=lambda mark: scores[mark], default=None)
    if best is None:
        return _NO_DELIMITER if spaced is None else " "
    words = [str(cell) for cells in splits[" "] for cell in cells]
    if (spaced or 0) > scores[best] and not any(is_text(w) for w in words if best in w or best == "\t"):
        # "1,900 uSv" is two cells either way, and then the header decides.
        top = lines[0][1]
        fits = {mark: len(_split(top, mark)) == len(splits[mark][-1]) for mark in (best, " ")}
        if fits[" "] or not fits[best] or not any(map(is_text, words)):
            return " "
    if best != "," or not all(_ONE_OR_TWO.fullmatch(line.strip()) for line in sample if "," in line):
        return best
    pairs = [(number, line) for number, line in lines if len(_split(line, ",")) == 2]
    if decimal == "." or not pairs or any(is_text(cell) for _, line in pairs for cell in _split(line, ",")):
        return best
    if decimal is None:
        number, line = pairs[0]
        raise source.fault(
            f"{quoted(line)} is one number with {option('decimal', ',')} or two with "
            f"{option('delimiter', ',')}",
            number,
        )
    return _NO_DELIMITER
