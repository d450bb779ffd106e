"""Units in a table's cells, and columns whose numbers do not share one."""

import math
import re
from collections.abc import Iterable, Mapping
from itertools import islice, pairwise
from typing import Any

import pandas as pd

from sabench.support.errors import quoted

_SYMBOL = (
    r"(?:[kMGTcdmµμunp]?(?:m|g|s|l|L|Pa|J|W|Wh|V|A|N|Hz|mol|Bq|Sv|Gy|eV|bar|t|K)"
    r"|°[CF]?|deg ?[CF]?|C|min|h|hr|d|a|yr?|ha|rad|ppm|ppb|psi|ft|in|lb|rpm|USD|EUR|[$€£%1]"
    r"|(?:sec|second|hour|day|year|meter|metre|unit)s?)(?:\^?-?\d|[²³])?"
)
UNIT = re.compile(rf"{_SYMBOL}(?:[/*·. ]{_SYMBOL})*")
_QUANTITY = re.compile(r"[-+−]?\.?\d[\d.,]*+(?:[eEdD][-+]?\d+)?+(?P<unit>(?:[^\W\d]|°)\S{0,11}| [^\s\d]\S*)")
_COLUMN_OF_UNITS = re.compile(r"(?i)c\d+|(?:.*[ _.])?units?")
_NAME_AND_UNIT = re.compile(rf"(?P<name>.+?) ?[\[(](?P<unit>{UNIT.pattern})[\])]")

Quantities = dict[str, list[str]]
"""By column, a value such as `900 uSv` in each unit that the column has."""


def _one_in_each_unit(cells: Iterable[object]) -> dict[str, str]:
    examples: dict[str, str] = {}
    for found in filter(None, map(_QUANTITY.fullmatch, map(str, cells))):
        examples.setdefault(found["unit"].strip(), found[0])
    return examples


def mixed_units(cells: Iterable[object]) -> str | None:
    """The fault of cells such as `900 uSv` and `1.5 mSv`, naming both. None if no two units differ."""
    examples = list(map(quoted, _one_in_each_unit(cells).values()))[:2]
    if len(examples) < 2:
        return None
    return f"{' and '.join(examples)} are in different units. Convert them to one"


def unit_faults(parts: Iterable[Quantities]) -> dict[str, str]:
    """By column, the fault of units that differ, within a table or between tables that will be joined."""
    together = Quantities()
    for part in parts:
        for name, cells in part.items():
            together.setdefault(name, []).extend(cells)
    return {name: fault for name, cells in together.items() if (fault := mixed_units(cells))}


def _first_number(cells: Iterable[Any], unit: str) -> list[str]:
    numbers = (cell for cell in cells if isinstance(cell, float) and math.isfinite(cell))
    return [f"{number:g} {unit}" for number in islice(numbers, 1)]


def quantities(frame: pd.DataFrame, units: Mapping[str, str]) -> Quantities:
    """The quantities of the columns whose unit is among `units`, or stands in the next column."""
    found = {name: _first_number(frame[name], unit) for name, unit in units.items() if name in frame}
    for name, beside in pairwise(frame.columns):
        if _COLUMN_OF_UNITS.fullmatch(beside) and frame[beside].dtype.kind == "O" != frame[name].dtype.kind:
            first = frame[[name, beside]].dropna().drop_duplicates(beside)
            own = first[beside].astype(str).tolist()
            are_levels = len(own) > 1 and all(len(unit) == 1 for unit in own)
            if all(map(UNIT.fullmatch, own)) and not are_levels:
                found[name] = [f"{value:g} {unit}" for value, unit in first.to_numpy()]
    return found


def quantities_in_text(columns: Mapping[str, list[Any]]) -> Quantities:
    """The quantities of outputs whose unit stands in their cells, or in their name: dose [mSv]."""
    found = Quantities()
    for name, cells in columns.items():
        if named := _NAME_AND_UNIT.fullmatch(name):
            found[named["name"]] = _first_number(cells, named["unit"])
        elif isinstance(cells[0], str):
            # Without a space, a single letter is more often part of a label, such as 2d.
            examples = _one_in_each_unit(cells).items()
            found[name] = [
                cell for unit, cell in examples if UNIT.fullmatch(unit) and (len(unit) > 1 or " " in cell)
            ]
    return found
