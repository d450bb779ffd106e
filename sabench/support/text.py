"""Numbers and names as people read them, and users' text kept as text."""

import math
import re

import pandas as pd

_FORMULA = re.compile(r"\s*[=+\-@]")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def sentence_case(text: str) -> str:
    """A symbol such as μ or the p of p-value keeps its case."""
    return text[0].upper() + text[1:] if text[:2].isalpha() and text[0].isascii() else text


def case_and_output(case: str, output: str) -> str:
    return case if output == "y" else f"{case}, {output}"


def in_words(output: str) -> str:
    return output.replace("_", " ")


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_SUPERSCRIPTS)


def number(value: float, signed: bool = False) -> str:
    """Two significant digits, which is what 25 replicates support."""
    if not math.isfinite(value):
        return "–"
    sign = "−" if value < 0 else "+" if signed and value > 0 else ""
    size = float(f"{abs(value):.1e}")
    if size == 0:
        return "0"
    if 1e-4 <= size < 1e5:
        return f"{sign}{size:,.{max(0, 1 - math.floor(math.log10(size)))}f}"
    mantissa, exponent = f"{size:.1e}".split("e")
    return f"{sign}{mantissa}×{power_of_ten(int(exponent))}"


def to_csv(table: pd.DataFrame, missing: str = "") -> bytes:
    """A table as CSV, with an apostrophe before text that a spreadsheet would run as a formula."""
    table = table.copy()
    for column in table.select_dtypes(exclude=["number", "bool"]):
        if formulas := [cell for cell in table[column].unique() if _FORMULA.match(str(cell))]:
            text = table[column].astype("string")
            table[column] = text.mask(table[column].isin(formulas), "'" + text)
    content = table.to_csv(index=False, na_rep=missing, lineterminator="\n")
    # Excel reads UTF-8 only after a byte-order mark, and simple readers trip on one that is not needed.
    return content.encode("ascii" if content.isascii() else "utf-8-sig")
