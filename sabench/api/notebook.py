"""A result as a notebook shows it."""

from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING

from sabench.analysis.wording import estimate_text

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS = 40


def result_html(title: str, rows: "pd.DataFrame", confidence: float | None, notes: Sequence[str]) -> str:
    """`rows` are those of `to_frame`. Indices of the same inputs or groups share a table."""
    cells = [
        estimate_text(index, value)
        + (f" ({estimate_text(index, low)} to {estimate_text(index, high)})" if low <= high else "")
        for index, value, low, high in zip(
            *(rows[key] for key in ("index", "estimate", "low", "high")), strict=True
        )
    ]
    rows = rows.assign(cell=cells, factor=rows["factor"].fillna("whole output"))
    keys, together = (
        ["output", "factor"][rows["output"].nunique() == 1 :],
        dict[tuple[str, ...], "pd.DataFrame"](),
    )
    for index, part in rows.groupby("index", sort=False):
        table = together.setdefault(tuple(part["factor"]), part.set_index(keys)[[]])
        table[index] = part["cell"].to_numpy()
    tables = [
        table.rename_axis([None] * len(keys)).head(_MOST_ROWS).to_html(border=0)
        + f"<p>{len(table) - _MOST_ROWS:,} more rows are in to_frame().</p>" * (len(table) > _MOST_ROWS)
        for table in together.values()
    ]
    if confidence and rows["low"].notna().any():
        title += f", with {100 * confidence:g}% intervals"
    listed = "".join(f"<li>{escape(note)}</li>" for note in notes)
    # Without these classes, a name with two dollar signs would be set as mathematics.
    body = f"<p>{escape(title)}</p>{''.join(tables)}<ul>{listed}</ul>"
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'
