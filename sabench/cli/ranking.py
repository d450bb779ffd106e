"""A result as ranked tables for the terminal, whatever indices its method gives."""

import textwrap
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from rich.cells import cell_len

from sabench.analysis.answer import MOST_OUTPUTS, answers, as_a_whole
from sabench.analysis.record import Record
from sabench.analysis.wording import estimate_text, leading_index
from sabench.methods.registry import INDICES
from sabench.support.errors import Detail

_WIDTH = 100
_MOST_ROWS = 40
_MOST_COLUMNS = 8
_NAME_LENGTH = 40
_TIMES_SHOWN, _COLUMNS_OVER_TIME = 6, 5

_Cells = list[str]
"""A heading, then the cells."""


def result_text(
    result: Record, confidence: float | None, convergence: pd.DataFrame | None, times: Sequence[float] | None
) -> str:
    whole, rows = as_a_whole(result, times), result.to_frame()
    parts = [f"{result.method} on {result.evaluations:,} runs", *map(_wrapped, answers(whole))]
    if len(whole.outputs) <= MOST_OUTPUTS:
        for output, of_output in whole.to_frame().groupby("output", sort=False):
            parts += _in_full(str(output), of_output, confidence)
    else:
        parts += _side_by_side(rows, "output", "by output")
        parts.append("With this many outputs, intervals are shown by --format csv.")
    if whole is not result:
        part = rows[rows["index"] == leading_index(list(rows["index"].unique()))].dropna(subset="estimate")
        parts += _side_by_side(part, "output", "by output", _TIMES_SHOWN, _COLUMNS_OVER_TIME)
    if convergence is not None:
        leading = leading_index(list(rows["index"].unique()))
        shown = convergence[convergence["index"].isin(["S1", leading])] if leading else convergence
        for output in result.outputs[:MOST_OUTPUTS]:
            parts += _side_by_side(
                shown[shown["output"] == output], "n", f"of {_name(output)} as the runs grow"
            )
        if len(result.outputs) > MOST_OUTPUTS:
            parts.append("The convergence of the other outputs is shown by --format csv.")
    return "\n\n".join([*parts, *([notes_text(whole.notes)] if whole.notes else [])])


def notes_text(notes: Sequence[str]) -> str:
    """Each warning, then in one paragraph what was done."""
    lines = [f"Note: {note}" for note in notes if not isinstance(note, Detail)]
    if details := [note.rstrip(".") for note in notes if isinstance(note, Detail)]:
        lines.append(f"Details: {'; '.join(details)}.")
    return "\n".join(_wrapped(line, "  ") for line in lines)


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(
        _printable(text), _WIDTH, subsequent_indent=indent, break_on_hyphens=False, break_long_words=False
    )


def _importance(index: str, estimates: pd.Series) -> pd.Series:
    """A share below zero is noise, while a signed measure counts by its size."""
    return estimates if INDICES[index].share else estimates.abs()


def _in_full(output: str, rows: pd.DataFrame, confidence: float | None) -> Iterator[str]:
    interval = f"{100 * (confidence or 0):g}% interval"
    of_whole = rows[rows["factor"].isna()]
    by_factors: dict[tuple[str, ...], dict[str, pd.DataFrame]] = {}
    for index, part in rows[rows["factor"].notna()].groupby("index", sort=False):
        # Pairs and groups get tables of their own.
        by_factors.setdefault(tuple(part["factor"]), {})[str(index)] = part.reset_index(drop=True)
    for factors, parts in by_factors.items():
        leading = leading_index(list(parts)) or next(iter(parts))
        order = np.argsort(-_importance(leading, parts[leading]["estimate"]).to_numpy(), kind="stable")
        shown = order[:_MOST_ROWS]
        blocks = [_with_interval(index, part.iloc[shown], interval) for index, part in parts.items()]
        lines = [f"{_name(output)}, ranked by {_described(leading)}"]
        lines += _table(["", *(_name(factors[i]) for i in shown)], blocks)
        yield "\n".join(lines + _more(len(order) - len(shown), "rows"))
    if len(of_whole):
        blocks = [_with_interval("estimate", of_whole, interval)]
        yield "\n".join([f"{_name(output)} as a whole", *_table(["", *of_whole["index"]], blocks)])


def _side_by_side(
    rows: pd.DataFrame, key: str, title: str, most_rows: int = _MOST_ROWS, most_columns: int = _MOST_COLUMNS
) -> Iterator[str]:
    """For each index a table with one row for each `key`, and the largest factors as columns."""
    labels = list(rows[key].unique())
    kept = [labels[i] for i in np.unique(np.linspace(0, len(labels) - 1, most_rows).round().astype(int))]
    first = ["", *(_name(label) if key == "output" else f"{label:,}" for label in kept)]
    left_out = _more(len(labels) - len(kept), "rows, between these,")
    for index, part in rows[rows["factor"].notna()].groupby("index", sort=False):
        # Over sizes, the last one knows best. Over outputs, an input counts if it matters for any.
        basis = part[part[key] == part[key].max()] if key == "n" else part
        sizes = _importance(str(index), basis["estimate"]).groupby(basis["factor"], sort=False).max()
        factors = sizes.sort_values(ascending=False, kind="stable").index[:most_columns]
        blocks = [[[_name(factor), *_cells(part[part["factor"] == factor], key, kept)]] for factor in factors]
        lines = [f"{_described(str(index))} {title}", *_table(first, blocks)]
        yield "\n".join(lines + left_out + _more(len(sizes) - len(factors), "smaller columns"))
    if len(of_whole := rows[rows["factor"].isna()]):
        blocks = [
            [[str(index), *_cells(part, key, kept)]] for index, part in of_whole.groupby("index", sort=False)
        ]
        yield "\n".join([f"Statistics {title}", *_table(first, blocks), *left_out])


def _cells(rows: pd.DataFrame, key: str, labels: Sequence[object]) -> list[str]:
    estimates = rows.drop_duplicates(key).set_index(key)["estimate"].reindex(labels)
    return [estimate_text(rows["index"].iloc[0], value) for value in estimates]


def _with_interval(heading: str, rows: pd.DataFrame, interval: str) -> list[_Cells]:
    estimates, lows, highs = (
        list(map(estimate_text, rows["index"], rows[end])) for end in ("estimate", "low", "high")
    )
    if rows["low"].isna().all():
        return [[heading, *estimates]]
    ends = ["" if low == "-" else f"{low} to {high}" for low, high in zip(lows, highs, strict=True)]
    return [[heading, *estimates], [interval, *ends]]


def _described(index: str) -> str:
    title = INDICES[index].title
    return index if title == index else f"{index} ({title})"


def _more(count: int, what: str) -> list[str]:
    return [f"  {count:,} more {what} are shown by --format csv."] if count else []


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def _name(text: str) -> str:
    """Both ends of a long name, since columns tend to differ at the end."""
    text, half = _printable(text), _NAME_LENGTH // 2
    return text if len(text) <= _NAME_LENGTH else f"{text[: half - 1]}...{text[2 - half :]}"


def _table(first: _Cells, blocks: Sequence[Sequence[_Cells]]) -> list[str]:
    """Blocks of columns that do not fit go into a further table below, with the first column again."""
    names = ["  " + cell + " " * (max(map(cell_len, first)) - cell_len(cell)) for cell in first]
    tables = [names]
    for block in blocks:
        cells = [" "] * len(first)
        for column in block:
            width = 2 + max(map(cell_len, column))
            cells = [
                row + " " * (width - cell_len(cell)) + cell for row, cell in zip(cells, column, strict=True)
            ]
        if tables[-1] is not names and cell_len(tables[-1][0] + cells[0]) > _WIDTH:
            tables.append(names)
        tables[-1] = [row + cell for row, cell in zip(tables[-1], cells, strict=True)]
    return [line.rstrip() for table in tables for line in ["", *table]][1:]
