"""Units in a table's cells, and columns whose numbers do not share one."""

import re
from collections.abc import Iterable

from sabench.support.errors import quoted

_SYMBOL = (
    r"(?:[kMGTcdmµμunp]?(?:m|g|s|l|L|Pa|J|W|Wh|V|A|N|Hz|mol|Bq|Sv|Gy|eV|bar|t|K)"
    r"|°[CF]?|deg ?[CF]?|C|min|h|hr|d|a|yr?|ha|rad|ppm|ppb|psi|ft|in|lb|rpm|USD|EUR|[$€£%1]"
    r"|(?:sec|second|hour|day|year|meter|metre|unit)s?)(?:\^?-?\d|[²³])?"
)
UNIT = re.compile(rf"{_SYMBOL}(?:[/*·. ]{_SYMBOL})*")
_QUANTITY = re.compile(r"[-+−]?\.?\d[\d.,]*+(?:[eEdD][-+]?\d+)?+ ?((?:[^\W\d]|°)\S{0,11})")


def mixed_units(cells: Iterable[object]) -> str | None:
    """The fault of cells such as `900 uSv` and `1.5 mSv`, naming both. None if no two units differ."""
    examples: dict[str, object] = {}
    for cell in cells:
        if found := _QUANTITY.fullmatch(str(cell)):
            examples.setdefault(found[1], cell)
        if len(examples) == 2:
            return (
                f"{' and '.join(map(quoted, examples.values()))} are in different units. Convert them to one"
            )
    return None
