"""One result as an HTML page, or as a picture file."""

import base64
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from numpy.typing import ArrayLike

from sabench.analysis.answer import answers, as_a_whole
from sabench.analysis.result import Result
from sabench.analysis.wording import estimate_text
from sabench.methods.registry import INDICES, index_name
from sabench.plotting.canvas import FORMATS, encoded, house_style
from sabench.plotting.data import PlotData, ranked
from sabench.plotting.registry import choose_view, suited
from sabench.plotting.view import OfOneOutput, View
from sabench.report.own_files import OWN_PICTURE, own_result_page
from sabench.report.template import template
from sabench.support.errors import Detail, InputError
from sabench.support.files import IsOwn, write_bytes
from sabench.support.text import sentence_case

MAX_ESTIMATES, MAX_OUTPUTS = 20_000, 500
"""The tables end before the output that would pass either."""
MAX_OUTPUTS_DRAWN = 4
"""Up to so many outputs each get their own plots. Of more, only the first does."""
_FIRST_OF_SERIES = {"curves": 0, "ranking": 1, "time": 2}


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


def render_page(result: Result, title: str, times: Any, convergence: pd.DataFrame | None) -> str:
    whole = as_a_whole(result, times)
    data = PlotData.of(whole._series or result, times, None if result._series else convergence)
    pooled = PlotData.of(whole, None, convergence if result._series else None) if whole._series else None
    listed = data.outputs[: max(1, MAX_ESTIMATES * len(data.outputs) // max(1, len(data.estimates)))]
    listed = listed[:MAX_OUTPUTS]
    by_output = data.estimates.groupby("output", sort=False).indices
    tables = [
        (data.label(output), list(_tables(data.estimates.iloc[by_output[output]], data)))
        for output in listed
        if output in by_output
    ]
    with house_style():
        views = [(view, data) for view in _views(data)]
        if pooled:  # The plots of single times would show an arbitrary one.
            views = [
                pair
                for pair in views
                if pair[0].name == "convergence" or not isinstance(pair[0], OfOneOutput)
            ]
            views += [(view, pooled) for view in _views(pooled)]
            views.sort(key=lambda pair: _FIRST_OF_SERIES.get(pair[0].name, len(_FIRST_OF_SERIES)))
        pictures = [_picture(*pair) for pair in views]
    return template("result.html").render(
        title=title,
        result=whole._series or result,
        answers=answers(whole),
        warnings=[note for note in whole.notes if not isinstance(note, Detail)],
        details=[note for note in whole.notes if isinstance(note, Detail)],
        options=_changed_options(result),
        interval=data.interval if data.estimates["low"].notna().any() else None,
        pooled=list(_tables(pooled.estimates, pooled)) if pooled else None,
        tables=tables,
        unlisted=len(data.outputs) - len(listed),
        leading=pictures[: len(_FIRST_OF_SERIES) if pooled else 1],
        pictures=pictures[len(_FIRST_OF_SERIES) if pooled else 1 :],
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
    return "–" if math.isnan(value) else estimate_text(index, value).replace("-", "−")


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
    """Write one HTML file that needs no other: the answer, the notes, the estimates and plots."""
    page = render_page(result, title, times, convergence)
    write_bytes(Path(path), page.encode(errors="replace"), is_own)  # A file's name may have any bytes.
