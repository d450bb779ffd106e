"""One result as an HTML page, or as a picture file."""

import base64
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from numpy.typing import ArrayLike

from sabench.analysis.result import Result
from sabench.methods.registry import INDICES, index_name
from sabench.plotting.canvas import FORMATS, encoded, house_style
from sabench.plotting.data import PlotData, ranked
from sabench.plotting.registry import choose_view, suited
from sabench.plotting.view import OfOneOutput, View
from sabench.report.own_files import OWN_PICTURE, own_result_page
from sabench.report.template import template
from sabench.support.errors import InputError
from sabench.support.files import IsOwn, write_bytes
from sabench.support.text import sentence_case

MAX_ESTIMATES, MAX_OUTPUTS = 20_000, 500
"""The tables end before the output that would pass either."""
MAX_OUTPUTS_DRAWN = 4
"""Up to so many outputs each get their own plots. Of more, only the first does."""


class _Picture(NamedTuple):
    title: str
    caption: str
    source: str
    """Empty if it could not be drawn, and then the caption says why."""


class _PageTable(NamedTuple):
    heading: str
    columns: list[str]
    rows: list[tuple[str, list[tuple[str, str]]]]
    """A name, and for each column the estimate and its interval."""


def render_page(result: Result, data: PlotData, title: str) -> str:
    listed = data.outputs[: max(1, MAX_ESTIMATES * len(data.outputs) // max(1, len(data.estimates)))]
    listed = listed[:MAX_OUTPUTS]
    by_output = data.estimates.groupby("output", sort=False).indices
    tables = [
        (data.label(output), list(_tables(data.estimates.iloc[by_output[output]], data)))
        for output in listed
        if output in by_output
    ]
    with house_style():
        pictures = [_picture(view, data) for view in _views(data)]
    return template("result.html").render(
        title=title,
        result=result,
        options=_changed_options(result),
        interval=data.interval if data.estimates["low"].notna().any() else None,
        tables=tables,
        unlisted=len(data.outputs) - len(listed),
        pictures=pictures,
    )


def _changed_options(result: Result) -> dict[str, object]:
    method = result._method
    defaults = {name: field.default for name, field in method.option_fields().items()}
    defaults |= method.default_design().settings()
    return {name: value for name, value in method.settings().items() if value and value != defaults.get(name)}


def _views(data: PlotData) -> Iterator[View]:
    varying = data.defined.loc[data.defined["factor"].notna(), "output"].unique().tolist()
    outputs = varying or data.outputs
    for view in suited(data):
        if view.on_page and issubclass(view, OfOneOutput):
            yield from (
                view(output=output) for output in outputs[: 1 if len(outputs) > MAX_OUTPUTS_DRAWN else None]
            )
        elif view.on_page:
            yield view()


def _picture(view: View, data: PlotData) -> _Picture:
    title = view.title
    if isinstance(view, OfOneOutput) and len(data.outputs) > 1:
        title += f": {view.output}"
    try:
        numbers = view.numbers(data)
    except InputError as error:
        return _Picture(title, f"Not drawn: {error}.", "")
    # As vectors, so that the reader's fonts draw names in any script.
    content = base64.b64encode(encoded(view.draw(numbers), "svg")).decode()
    return _Picture(title, view.headline(), f"data:image/svg+xml;base64,{content}")


def _tables(rows: pd.DataFrame, data: PlotData) -> Iterator[_PageTable]:
    """Indices of the same inputs or groups share a table. Those of the whole output come last."""
    cells = {
        (row.index, row.factor if INDICES[row.index].of_inputs else None): (
            _text(row.estimate, row.index),
            "" if math.isnan(row.low) else f"{_text(row.low, row.index)} to {_text(row.high, row.index)}",
        )
        for row in rows.itertuples(index=False)
    }
    together: dict[tuple[str, ...], list[str]] = {}
    for index, factors in rows.dropna(subset="factor").groupby("index", sort=False)["factor"]:
        together.setdefault(tuple(factors), []).append(index)
    for factors, indices in together.items():
        by = [index for index in data.measures if index in indices] or indices[:1]
        indices = list(dict.fromkeys([*by, *indices]))
        yield _PageTable(
            "Input" if factors == data.inputs else "Inputs",
            [sentence_case(index_name(index)) for index in indices],
            [
                (name, [cells[index, name] for index in indices])
                for name in ranked(rows[rows["index"].isin(by)])
            ],
        )
    if whole := [
        (sentence_case(index_name(index)), [cell]) for (index, of), cell in cells.items() if of is None
    ]:
        yield _PageTable("Whole output", ["Estimate"], whole)


def _text(value: float, index: str) -> str:
    if math.isnan(value):
        return "–"
    kind = INDICES[index]
    near_one = kind.share or (kind.ranks and not kind.has_unit)
    return format(value, "z.3f" if near_one else "z.4g" if kind.of_inputs else "z.6g").replace("-", "−")


def save_plot(
    result: Result,
    path: str | Path,
    kind: str | None = None,
    is_own: IsOwn = OWN_PICTURE,
    *,
    times: ArrayLike | None = None,
    convergence: pd.DataFrame | None = None,
    **options: Any,
) -> None:
    """Write what `sabench.plot` draws, in the format of the path's suffix."""
    path = Path(path)
    if (suffix := path.suffix[1:].lower()) not in FORMATS:
        raise InputError(f"{path}: a plot's file name must end in one of .{', .'.join(FORMATS)}")
    data = PlotData.of(result, times, convergence)
    view = choose_view(data, kind, options)
    with house_style():
        write_bytes(path, encoded(view.draw(view.numbers(data)), suffix), is_own)


def save_page(
    result: Result,
    path: str | Path,
    is_own: IsOwn = own_result_page,
    *,
    title: str,
    times: ArrayLike | None = None,
    convergence: pd.DataFrame | None = None,
) -> None:
    """Write one HTML file that needs no other: the notes, the ranked estimates and the plots that suit."""
    page = render_page(result, PlotData.of(result, times, convergence), title)
    write_bytes(Path(path), page.encode(errors="replace"), is_own)  # A file's name may have any bytes.
