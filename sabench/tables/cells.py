"""One cell as a number, and the decimal mark of a file."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from sabench.support.errors import option, quoted
from sabench.tables.source import Cell, Row, Source

MARK_NAMES = {".": "point", ",": "comma"}
_FAILED = re.compile(
    r"|[-+]?(?:nan[qs]?(?:\(\w*\))?|1[.,]#(?:ind|qnan|snan)0*)|na|n/a|<na>|null|none|missing|\*{2,}"
    r"|#(?:n/a|nv|div/0!|value!|valeur!|wert!|num!|zahl!|ref!|name\?|null!|spill!|calc!)|err:5\d\d",
    re.IGNORECASE,
)
_INFINITE = re.compile(r"([-+]?)(?:inf|infinity|∞|1[.,]#inf0*)", re.IGNORECASE)
# Full-width forms, and characters without width.
_LOOKALIKES = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | dict.fromkeys(
    map(ord, "\u200b\u200e\u200f\ufeff")
)
_SPELLINGS = str.maketrans(
    dict.fromkeys("\u2212\u2013\u2010\u2011", "-")
    | dict.fromkeys("\u00a0\u202f\u2009", " ")
    | {"\u2019": "'"}
)
_ONE_GROUP = re.compile(r"\D?[1-9]\d{0,2}[.,]\d{3}\s?%?")
CLOCK = re.compile(r"\d+:[0-5]\d(?::[0-5]\d(?:\.\d+)?)?")
_AMOUNT = r"\d[\d.,]*(?:[eE][-+]?\d+)?"
_MARKED_NUMBER = re.compile(rf"\({_AMOUNT}\)|{_AMOUNT} ?[-−$€£]|-?[$€£] ?-?{_AMOUNT}|[<>~] ?\d*[.,]{_AMOUNT}")
PADDED = re.compile(r"0[0-9]+")
"""A whole number with leading zeros, which is more often a code than a quantity."""


class TypedNumber(str):
    """A level such as 007. It is written as it was typed, unless a format asks for a number."""

    __slots__ = ()

    def __format__(self, form: str) -> str:
        if not re.search(r"[deEfFgG%]$", form):
            return super().__format__(form)
        return format(int(self) if self.lstrip("+-").isdigit() else float(self), form)


def _grammar(mark: str, other: str) -> re.Pattern[str]:
    return re.compile(
        rf"(?P<sign>[-+]?)(?=[{mark}]?\d)"
        rf"(?P<whole>\d*|[1-9]\d{{0,2}}(?P<gap>[{other} '])\d{{3}}(?:(?P=gap)\d{{3}})*)"
        rf"(?:[{mark}](?P<fraction>\d{'*' if mark == '.' else '+'}))?"
        # Fortran drops the letter before an exponent of three digits.
        r"(?:[eEdDqQ](?P<power>[-+]?\d{1,4})|(?P<bare>[-+][1-3]\d\d))?(?P<percent> ?%)?"
    )


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


def number(cell: Cell, mark: str) -> float | None:
    """NaN for a failed run, None for text."""
    return _parsed(cell, mark) if isinstance(cell, str) else cell


@lru_cache(maxsize=2**15)  # Finding the header and the decimal mark asks about the first cells many times.
def _parsed(cell: str, mark: str) -> float | None:
    text = cell if cell.isascii() else cell.translate(_LOOKALIKES).translate(_SPELLINGS)
    text = text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")
    if found := _GRAMMARS[mark].fullmatch(text):
        if found["bare"] and not found["fraction"]:  # 10-100 is a range.
            return None
        whole = re.sub(r"\D", "", found["whole"]) if found["gap"] else found["whole"]
        # A percentage shifts the exponent, since a division would round a second time.
        power = int(found["power"] or found["bare"] or 0) - (2 if found["percent"] else 0)
        return float(f"{found['sign']}{whole}.{found['fraction'] or 0}e{power}")
    if found := _INFINITE.fullmatch(text):
        return float(f"{found[1]}inf")
    return math.nan if _FAILED.fullmatch(text) else None


def any_number(cell: Cell) -> float | None:
    value = number(cell, ".")
    return number(cell, ",") if value is None else value


def is_number(cell: Cell) -> bool:
    value = any_number(cell)
    return value is not None and not math.isnan(value)


def is_text(cell: Cell) -> bool:
    """Whether a cell could be a name. (5.2), 5.2-, $5 and <0.1 are values, though they are not read."""
    return any_number(cell) is None and not _MARKED_NUMBER.fullmatch(str(cell))


def is_value(cell: Cell) -> bool:
    """Whether a cell is a number, or is meant as one."""
    return is_number(cell) if any_number(cell) is not None else not is_text(cell)


def is_ambiguous(cell: str) -> bool:
    """1.234 and 1,234 are numbers under both marks."""
    return bool(_ONE_GROUP.fullmatch(cell.translate(_LOOKALIKES).strip("'=\""))) and is_number(cell)


def ambiguity(cell: str) -> str:
    return (
        f"{quoted(cell)} is {number(cell, '.'):g} with a decimal point and {number(cell, ','):g} with a "
        f"decimal comma. Choose with {option('decimal', '.')} or {option('decimal', ',')}"
    )


def tidy(text: str) -> str:
    """One spelling for names and levels that look the same."""
    text = re.sub(r"^'\s*(?=[=+\-@])", "", text)  # It kept a spreadsheet from running the text as a formula.
    return " ".join(unicodedata.normalize("NFC", text).translate(_LOOKALIKES).split())


def decimal_mark(source: Source, rows: Iterable[Row], names: list[str], delimiter: str | None) -> str:
    """The mark that most cells need. Cells that need the other are refused when they are read."""
    votes, doubt = {".": 0, ",": 0}, None
    for row in rows:
        for name, cell in zip(names, row.cells, strict=False):
            if not isinstance(cell, str):
                continue
            if not is_ambiguous(cell):
                marks = [mark for mark in votes if number(cell, mark) is not None]
                if len(marks) == 1:
                    votes[marks[0]] += 1
            elif "," in cell or delimiter == ";":
                doubt = doubt or source.fault(ambiguity(cell), row.line, name)
        if abs(votes["."] - votes[","]) > 1_000:
            break
    if doubt and not any(votes.values()):
        raise doubt
    return "," if votes[","] > votes["."] else "."
