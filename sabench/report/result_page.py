"""One result as an HTML page, or as a picture file."""

import base64
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sabench.analysis.answer import answers, as_a_whole, fixing
from sabench.analysis.diagnosis import FAILED_RUNS
from sabench.analysis.record import Record
from sabench.analysis.wording import estimate_text
from sabench.methods.registry import INDICES, index_name
from sabench.plotting.canvas import FORMATS, encoded, house_style
from sabench.plotting.data import PlotData, ranked
from sabench.plotting.distributions import OutputDistribution
from sabench.plotting.main_effects import MainEffects
from sabench.plotting.predicted import Predicted
from sabench.plotting.registry import choose_view, suited
from sabench.plotting.view import OfOneOutput, View
from sabench.report import dossier
from sabench.report.dossier import Origin
from sabench.report.own_files import OWN_PICTURE, own_result_page
from sabench.report.template import template
from sabench.support.errors import Detail, InputError, kind_of
from sabench.support.files import IsOwn, write_bytes
from sabench.support.identity import library_versions
from sabench.support.text import sentence_case

MAX_ESTIMATES, MAX_OUTPUTS = 20_000, 500
"""A page lists outputs until one more would pass either limit."""
MAX_OUTPUTS_DRAWN = 4
"""Up to so many outputs each get their own plots. Of more, only the first does."""
_FIRST_OF_SERIES = {"curves": 0, "ranking": 1, "time": 2}
_AT_THE_WIDEST = (MainEffects, OutputDistribution, Predicted)
"""Of a series, these are drawn for the time at which it varies most."""
_MOST_QUANTILES = 30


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


def render_page(
    result: Record, title: str, times: Any, convergence: pd.DataFrame | None, origin: Origin | None = None
) -> str:
    whole = as_a_whole(result, times)
    data = PlotData.of(whole.series or result, times, None if result.series else convergence)
    pooled = PlotData.of(whole, None, convergence if result.series else None) if whole.series else None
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
            spreads = np.nan_to_num(np.nanstd(data.runs[1], axis=0)) if data.runs else np.zeros(1)
            widest = data.outputs[spreads.argmax()]
            views = [
                pair
                for pair in views
                if pair[0].name == "convergence" or not isinstance(pair[0], OfOneOutput)
            ]
            views += [(kind(output=widest), data) for kind in _AT_THE_WIDEST if not kind.lacks(data)]
            views += [(view, pooled) for view in _views(pooled)]
            views.sort(key=lambda pair: _FIRST_OF_SERIES.get(pair[0].name, len(_FIRST_OF_SERIES)))
        pictures = [_picture(*pair) for pair in views]
    return template("result.html").render(
        **_dossier(result, whole, origin),
        title=title,
        result=whole.series or result,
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


def _dossier(result: Record, whole: Record, origin: Origin | None) -> dict[str, Any]:
    """The values of the page's sections on the inputs, the runs, fixing, the method and its origin."""
    series, confidence = whole.series or result, result.settings.confidence
    sample, fitted = next((runs.sample for runs in series.repeats), None), series.fitted
    design = (
        dossier.design_text(sample, (origin and origin.method) or result.estimator) if sample else "its own"
    )
    paragraph, references = dossier.method_paragraph(whole, design)
    qualities = series.values("Q2")[0] if "Q2" in series else np.empty(0)
    return {
        "inputs": list(dossier.input_rows(series.inputs, sample)) if sample and not sample.grouped else [],
        "correlations": dossier.correlations(sample) if sample else [],
        "design": design,
        "failures": [note for note in result.notes if kind_of(note) == FAILED_RUNS],
        "qualities": [_text(one, "Q2") for one in np.sort(qualities[np.isfinite(qualities)])],
        "quantiles": dossier.quantile_rows(fitted, confidence or 0.95, _MOST_QUANTILES)
        if fitted and fitted.is_of_the_output
        else [],
        "of_the_fit": bool(fitted and fitted.inputs),
        "doubts": [sentence_case(doubt) for doubt in fitted.doubts()] if fitted else [],
        "has_shares": "S1" in result and "ST" in result,
        "fixing": fixing(whole) if "ST" in whole else "",
        "fixable": whole.fixable if whole.bounds else None,
        "paragraph": paragraph,
        "references": references,
        "versions": library_versions() | result.estimator.package_versions(),
        "seed": sample.stream[0] if sample and sample.stream else None,
        "origin": origin,
        "checksums": dossier.checksums(origin.sources) if origin else [],
    }


def _changed_options(result: Record) -> dict[str, object]:
    method = result.estimator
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
        figure = view.figure(data)
    except InputError as error:
        return _Picture(title, f"Not drawn: {error}.", "")
    # As vectors, so that the reader's fonts draw names in any script.
    content = base64.b64encode(encoded(figure, "svg")).decode()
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
    result: Record,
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
        write_bytes(path, encoded(view.figure(data), suffix), is_own)


def save_page(
    result: Record,
    path: str | Path,
    is_own: IsOwn = own_result_page,
    *,
    title: str,
    times: ArrayLike | None = None,
    convergence: pd.DataFrame | None = None,
    origin: Origin | None = None,
) -> None:
    """Write one HTML file that needs no other: the answer, the notes, the estimates and plots."""
    page = render_page(result, title, times, convergence, origin)
    write_bytes(Path(path), page.encode(errors="replace"), is_own)  # A file's name may have any bytes.
