"""A column of times as numbers. Dates count in days from the earliest, and clock readings in hours."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from sabench.support.errors import InputError, quoted
from sabench.support.types import Floats
from sabench.tables.cells import CLOCK, is_number
from sabench.tables.read import Table, numbers

_DAYS = ("%d-%m-%Y", "%m-%d-%Y", "%Y-%m-%d", "%d-%b-%Y", "%d %b %Y", "%Y-%m")
_HOURS = ("", " %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p")


class Times(NamedTuple):
    values: Floats
    """One for each row, with NaN for an empty cell."""
    origin: datetime | None = None
    """The date of time 0, if the column holds dates."""
    note: str = ""

    def shown(self, time: float) -> str:
        if self.origin is None:
            return f"{time:.12g}"
        moment = self.origin + timedelta(milliseconds=round(time * 86_400_000))
        return moment.isoformat().removesuffix("T00:00:00")

    def counted(self, text: str) -> str:
        """A date or a clock reading that a user asks for, as a number on this scale. Other text stays."""
        if self.origin and (date := _date(text, None)):
            return repr((date - self.origin) / timedelta(days=1))
        return repr(_hours(text)) if self.note and not self.origin and CLOCK.fullmatch(text) else text


def read_times(table: Table, name: str) -> Times:
    column = _with_clock(table, name)
    codes, cells = pd.factorize(column)
    texts = [str(cell).removesuffix(".0") for cell in cells] if "date" in name.casefold() else []
    compact = bool(texts) and all(len(text) == 8 and _date(text, None) for text in texts)  # Such as 20240131.
    if not compact and (column.dtype != object or not len(cells) or is_number(str(cells[0]))):
        return Times(numbers(table, column))
    texts = texts if compact else list(map(str, cells))
    origin = None
    if all(map(CLOCK.fullmatch, texts)):
        values, note = list(map(_hours, texts)), f"the times in {name!r} count in hours"
    else:
        dates = _dates(table, column, texts)
        origin = min(dates)
        values = [(date - origin) / timedelta(days=1) for date in dates]
        note = f"the times in {name!r} count in days from {Times(np.empty(0), origin).shown(0)}"
    return Times(np.array([*values, np.nan])[codes], origin, note)


def _with_clock(table: Table, name: str) -> pd.Series:
    """A column of days, joined with the next if that holds their clock readings. Any other as it is."""
    column = table.frame[name]
    for _, beside in islice(table.frame.loc[:, name:].items(), 1, 2):
        if column.dtype == beside.dtype == object and not column.str.contains(":", na=False).any():
            clocks = beside.dropna().unique()
            if len(clocks) and all(map(CLOCK.fullmatch, clocks)):
                return column.str.cat(beside, sep=" ")
    return column


def _hours(text: str) -> float:
    return sum(float(part) / 60**place for place, part in enumerate(text.split(":")))


def _date(text: str, day_form: str | None) -> datetime | None:
    """A date whose day is written in `day_form`, or with None in ISO 8601. A time zone is turned to UTC."""
    if day_form is None:
        with suppress(ValueError):
            date = datetime.fromisoformat(text)
            return date.astimezone(UTC).replace(tzinfo=None) if date.tzinfo else date
        return None
    for hours in _HOURS:
        with suppress(ValueError):
            return datetime.strptime(re.sub(r"[/.]", "-", text), day_form + hours)
    return None


def _dates(table: Table, column: pd.Series, texts: list[str]) -> list[datetime]:
    """The dates in the one form that fits them all."""
    forms = [form for form in (None, *_DAYS) if _date(texts[0], form)] or [None]
    readings = [[_date(text, form) for text in texts] for form in forms]
    whole = [list(filter(None, dates)) for dates in readings if all(dates)]
    if whole and whole[0] == whole[-1]:
        return whole[0]
    if whole:
        text = next(text for text, one, other in zip(texts, whole[0], whole[-1], strict=True) if one != other)
        fault = "could have the day or the month first"
    else:
        text, fault = texts[max(dates.index(None) for dates in readings)], "is not a number or a date"
    row = int((column == text).to_numpy().argmax())
    raise InputError(
        f"{table.place(row)}: {quoted(text)} in {column.name!r} {fault}. Write dates as 2024-01-31"
    )
