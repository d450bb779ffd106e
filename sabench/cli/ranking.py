"""A result as ranked tables for the terminal, whatever indices its method gives."""

import textwrap
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from rich.cells import cell_len

from sabench.analysis.result import Result
from sabench.methods.registry import INDICES

_WIDTH = 100
_MOST_ROWS = 40
_MOST_OUTPUTS_IN_FULL = 3
_MOST_COLUMNS = 8
_NAME_LENGTH = 40
_COUNTS = frozenset({"step", "active", "active2"})

_Cells = list[str]
"""A heading, then the cells."""


def result_text(result: Result, confidence: float | None, convergence: pd.DataFrame | None) -> str:
    rows = result.to_frame()
    parts = [f"{result.method} on {result.evaluations:,} runs"]
    if len(result.outputs) <= _MOST_OUTPUTS_IN_FULL:
        for output, of_output in rows.groupby("output", sort=False):
            parts += _in_full(str(output), of_output, confidence)
    else:
        parts += _side_by_side(rows, "output", "by output")
        parts.append("With this many outputs, intervals are shown by --format csv.")
    if convergence is not None:
        leading = _leading(list(rows["index"].unique()))
        shown = convergence[convergence["index"].isin(["S1", leading])] if leading else convergence
        for output in result.outputs[:_MOST_OUTPUTS_IN_FULL]:
            parts += _side_by_side(
                shown[shown["output"] == output], "n", f"of {_name(output)} as the runs grow"
            )
        if len(result.outputs) > _MOST_OUTPUTS_IN_FULL:
            parts.append("The convergence of the other outputs is shown by --format csv.")
    return "\n\n".join([*parts, *([notes_text(result.notes)] if result.notes else [])])


def notes_text(notes: Sequence[str]) -> str:
    return "\n".join(
        textwrap.fill(
            f"Note: {_printable(note)}",
            _WIDTH,
            subsequent_indent="  ",
            break_on_hyphens=False,
            break_long_words=False,
        )
        for note in notes
    )


def _leading(indices: Sequence[str]) -> str | None:
    """The index to rank by. Only a total effect shows an input that acts through interactions alone."""
    ranking = [index for index in indices if INDICES[index].ranks]
    return "ST" if "ST" in ranking else next(iter(ranking), None)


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
        leading = _leading(list(parts)) or next(iter(parts))
        order = np.argsort(-_importance(leading, parts[leading]["estimate"]).to_numpy(), kind="stable")
        shown = order[:_MOST_ROWS]
        blocks = [_with_interval(index, part.iloc[shown], interval) for index, part in parts.items()]
        lines = [f"{_name(output)}, ranked by {_described(leading)}"]
        lines += _table(["", *(_name(factors[i]) for i in shown)], blocks)
        yield "\n".join(lines + _more(len(order) - len(shown), "rows"))
    if len(of_whole):
        blocks = [_with_interval("estimate", of_whole, interval)]
        yield "\n".join([f"{_name(output)} as a whole", *_table(["", *of_whole["index"]], blocks)])


def _side_by_side(rows: pd.DataFrame, key: str, title: str) -> Iterator[str]:
    """For each index a table with one row for each `key`, and the largest factors as columns."""
    labels = list(rows[key].unique())
    kept = [labels[i] for i in np.unique(np.linspace(0, len(labels) - 1, _MOST_ROWS).round().astype(int))]
    first = ["", *(_name(label) if key == "output" else f"{label:,}" for label in kept)]
    left_out = _more(len(labels) - len(kept), "rows, between these,")
    for index, part in rows[rows["factor"].notna()].groupby("index", sort=False):
        # Over sizes, the last one knows best. Over outputs, an input counts if it matters for any.
        basis = part[part[key] == part[key].max()] if key == "n" else part
        sizes = _importance(str(index), basis["estimate"]).groupby(basis["factor"], sort=False).max()
        factors = sizes.sort_values(ascending=False, kind="stable").index[:_MOST_COLUMNS]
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
    return [_number(rows["index"].iloc[0], value) for value in estimates]


def _with_interval(heading: str, rows: pd.DataFrame, interval: str) -> list[_Cells]:
    estimates, lows, highs = (
        list(map(_number, rows["index"], rows[end])) for end in ("estimate", "low", "high")
    )
    if rows["low"].isna().all():
        return [[heading, *estimates]]
    ends = ["" if low == "-" else f"{low} to {high}" for low, high in zip(lows, highs, strict=True)]
    return [[heading, *estimates], [interval, *ends]]


def _number(index: str, value: float) -> str:
    if np.isnan(value):
        return "-"
    if INDICES[index].has_unit:
        return f"{value:.6g}" if not INDICES[index].of_inputs else f"{value:.4g}"
    if index.startswith("p_") or index in _COUNTS:
        return f"{value:.3g}"
    return f"{value:z.3f}" if abs(value) < 100 else f"{value:,.0f}"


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
