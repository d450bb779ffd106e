"""The figures that any study gets."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from sabench.methods.registry import index_name, share_indices
from sabench.report.default_plots import default_figures, sample_figures, worth_showing
from sabench.report.figures.boxes import Boxes, Panel
from sabench.report.figures.overview import DoseCurves, PeakTimes
from sabench.report.figures.traces import Traces
from sabench.report.spec import FigureSpec, TableSpec
from sabench.study.store import Stored
from sabench.support.text import case_and_output

MAX_INPUTS_SHOWN = 8
MAX_BOXES = 55
MAX_SIZES_SHOWN = 8


def standard_figures(stored: Stored, summary: pd.DataFrame) -> Mapping[str, Sequence[FigureSpec | TableSpec]]:
    """Pictures of the estimates, under one heading a case."""
    sections: dict[str, list[FigureSpec | TableSpec]] = {}
    names: set[str] = set()
    for case, of_case in summary.groupby("case", sort=False):
        specs = overview_figures(case) if ("curves", case) in stored.side_tables else []
        for output, rows in of_case.groupby("output", sort=False):
            if rows["time"].isna().all():
                specs += default_figures(case, output, rows)
                specs += _box_plots(case, output, worth_showing(rows))
            else:
                specs += _time_plots(case, output, worth_showing(rows))
        sections[case] = [replace(spec, name=_file_name(spec.name, names)) for spec in specs]
    for spec in sample_figures(stored):
        sections.setdefault("Kept samples", []).append(replace(spec, name=_file_name(spec.name, names)))
    return sections


def overview_figures(case: str) -> list[FigureSpec]:
    return [
        FigureSpec(
            f"{case}-doses",
            f"{case}: dose over time",
            "Mean and quantiles of a large random sample, at each time on its own.",
            DoseCurves(case),
        ),
        FigureSpec(
            f"{case}-peak-times",
            f"{case}: time of the peak",
            "By the source that gives most of the peak.",
            PeakTimes((case,)),
        ),
    ]


def _box_plots(case: str, output: str, summary: pd.DataFrame) -> Iterator[FigureSpec]:
    for topic, rows, panels, remark in _topics(summary):
        for methods, sizes in _batches(rows):
            boxes = len(methods) * (len(sizes) if sizes else rows["n"].nunique())
            columns = 2 if len(panels) > MAX_INPUTS_SHOWN and 2 * boxes < MAX_BOXES else 1
            yield FigureSpec(
                f"{case_and_output(case, output)} {topic}",
                f"{case_and_output(case, output)}: {index_name(topic)}",
                f"Estimates by {', '.join(methods)}.{remark}",
                Boxes(case, panels, methods, output, sizes, columns),
            )


def _time_plots(case: str, output: str, summary: pd.DataFrame) -> Iterator[FigureSpec]:
    for (index, method), rows in summary[summary["factor"].notna() & (summary["ok"] > 0)].groupby(
        ["index", "method"], sort=False
    ):
        factors, remark = leading_inputs(rows, 4)
        n = int(rows["n"].max())
        yield FigureSpec(
            f"{case_and_output(case, output)} {index} {method}",
            f"{case_and_output(case, output)}: {index_name(index)} over time by {method}",
            f"Over the replicates at n = {n:,}.{remark}",
            Traces(
                case,
                (method,),
                "time",
                ("factor",),
                ("method",),
                output,
                (index,),
                tuple(factors),
                (n,),
                "range",
                2,
            ),
        )


def _topics(summary: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame, tuple[Panel, ...], str]]:
    """One topic for each index of the inputs, and one for all statistics of the whole output."""
    for index, rows in summary[summary["factor"].notna()].groupby("index", sort=False):
        # With nothing to set a measure against, the method's usual plot says enough.
        compared = index in share_indices() or rows["reference"].notna().any() or rows["method"].nunique() > 1
        if compared and rows["ok"].any():
            factors, remark = leading_inputs(rows)
            yield index, rows, tuple((index, factor) for factor in factors), remark
    whole = summary[summary["factor"].isna()]
    if whole["ok"].any():
        yield "statistics", whole, tuple((index, None) for index in whole["index"].unique()), ""


def leading_inputs(summary: pd.DataFrame, most: int = MAX_INPUTS_SHOWN) -> tuple[list[str], str]:
    """The inputs with the largest indices, in their own order, and a remark if some are left out."""
    size = (
        summary["reference"]
        .fillna(summary["mean"])
        .abs()
        .fillna(0)
        .groupby(summary["factor"], sort=False)
        .mean()
    )
    shown = size.index[size.index.isin(size.nlargest(most).index)].tolist()
    remark = f" The {most} largest of {len(size)} are shown; summary.csv has all."
    return shown, remark if len(size) > most else ""


def _batches(rows: pd.DataFrame) -> Iterator[tuple[tuple[str, ...], tuple[int, ...] | None]]:
    """Split the methods and sizes evenly over figures that stay legible."""
    for sizes in _split(sorted(rows["n"].unique().tolist()), MAX_SIZES_SHOWN):
        methods = rows.loc[rows["n"].isin(sizes), "method"].unique().tolist()
        for batch in _split(methods, MAX_BOXES // len(sizes)):
            yield batch, None if len(sizes) == rows["n"].nunique() else sizes


def _split(items: list, most: int) -> list[tuple]:
    parts = -(-len(items) // most)
    return [
        tuple(items[len(items) * part // parts : len(items) * (part + 1) // parts]) for part in range(parts)
    ]


def _file_name(text: str, taken: set[str]) -> str:
    """Letters and digits only, and distinct even where letter case does not count."""
    stem = re.sub(r"[^a-z0-9]+", "-", text.lower()).strip("-")[:80]
    name, copy = stem, 1
    while name in taken:
        copy += 1
        name = f"{stem}-{copy}"
    taken.add(name)
    return name
