"""Indices along an axis: over time, or over growing samples."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from sabench.methods.registry import INDICES, index_name
from sabench.plotting.canvas import canvas, shortened
from sabench.plotting.data import PlotData, ranked
from sabench.plotting.marks import line_key, logarithmic
from sabench.plotting.style import INK, input_style
from sabench.plotting.view import Names, OfOneOutput, View, leading, worded
from sabench.support.errors import InputError
from sabench.support.text import sentence_case

MOST_LINES = 8
_MOST_MARKERS = 25


class OverTime(View):
    """The estimates at each time. A gap is a time at which an index is undefined."""

    name = "time"
    title = "Over time"

    index: Names = None
    inputs: Names = None

    @classmethod
    def lacks(cls, data: PlotData) -> str | None:
        if data.times is None or len(data.outputs) < 2:
            return "several outputs, and their times"
        return None if data.indices else "an index with a value"

    def numbers(self, data: PlotData) -> pd.DataFrame:
        assert data.times is not None
        rows = data.rows(data.choose_indices(self.index) or _statistics(data))
        rows = rows.assign(time=rows["output"].map(dict(zip(data.outputs, data.times, strict=True))))
        of = f" of the {data.label('output')}" if data.transform else ""
        return _lines(rows, data, self.inputs, f"Sensitivity{of}" if data.measures else f"Statistics{of}")

    def draw(self, numbers: pd.DataFrame) -> Figure:
        figure, all_axes = _draw_lines(numbers, "time")
        times = np.unique(numbers["time"])
        for axes in all_axes:
            if times[0] > 0 and np.diff(np.log(times)).std() / np.log(times[-1] / times[0]) < (
                np.diff(times).std() / np.ptp(times)
            ):  # The scale on which the steps are more even.
                logarithmic(axes, "x")
        all_axes[-1].set_xlabel("Time")
        return figure


class Convergence(OfOneOutput):
    """The estimates from growing parts of the sample. A curve that still drifts needs more runs."""

    name = "convergence"
    title = "Convergence"

    index: Names = None
    inputs: Names = None

    @classmethod
    def lacks(cls, data: PlotData) -> str | None:
        return "estimates at several sizes, as `convergence`" if data.convergence is None else None

    def numbers(self, data: PlotData) -> pd.DataFrame:
        table, output = data.convergence, data.choose_output(self.output)
        assert table is not None
        indices = data.choose_indices(self.index) or _statistics(data)
        rows = table[(table["output"] == output) & table["index"].isin(indices)]
        if rows["estimate"].isna().all():
            raise InputError(f"convergence has no value of {' or '.join(indices)} for {output!r}")
        return _lines(rows, data, self.inputs, f"Convergence for {shortened(data.label(output))}")

    def draw(self, numbers: pd.DataFrame) -> Figure:
        figure, all_axes = _draw_lines(numbers, "n")
        sizes = np.unique(numbers["n"])
        for axes in all_axes:
            logarithmic(axes, "x")
            if len(sizes) <= 10 and (sizes[1:] / sizes[:-1] > (sizes[-1] / sizes[0]) ** (1 / 12)).all():
                axes.set_xticks(sizes, [f"{n:,.0f}" for n in sizes])
        all_axes[-1].set_xlabel("Sample size")
        return figure


def _statistics(data: PlotData) -> tuple[str, ...]:
    """For a method that describes the output alone."""
    return tuple(index for index in ("mean", "variance") if index in data.indices) or data.indices[:1]


def _lines(rows: pd.DataFrame, data: PlotData, asked: Names, title: str) -> pd.DataFrame:
    rows = rows.assign(factor=rows["factor"].fillna("whole output"))
    factors = ranked(rows)
    shown = data.choose_inputs(asked, None, MOST_LINES) if asked else factors[:MOST_LINES]
    if not set(shown) & set(factors):
        raise InputError(f"{', '.join(rows['index'].unique())} has no value for single inputs")
    title += "" if asked else leading(len(shown), len(factors))
    return worded(rows[rows["factor"].isin(shown)], title=title, interval=data.interval)


def _draw_lines(numbers: pd.DataFrame, along: str) -> tuple[Figure, list[Axes]]:
    looks = {factor: input_style(place) for place, factor in enumerate(numbers["factor"].unique())}
    legend = [line_key(factor, look.colour, "-", look.marker) for factor, look in looks.items()]
    if numbers["low"].notna().any():
        legend.append((Patch(color=INK, alpha=0.15, linewidth=0), numbers.attrs["interval"]))
    panels = list(numbers.groupby("index", sort=False))
    figure, all_axes = canvas(
        len(panels), height=3.4 if len(panels) == 1 else 2.4, legend=legend, between=0.1
    )
    for axes, (index, of_index) in zip(all_axes, panels, strict=True):
        for factor, rows in of_index.sort_values(along, kind="stable").groupby("factor", sort=False):
            x, look = rows[along].to_numpy(dtype=float), looks[factor]
            low, high = (rows[end].to_numpy(dtype=float) for end in ("low", "high"))
            axes.fill_between(x, low, high, color=look.colour, alpha=0.15, linewidth=0)
            every = -(-len(x) // _MOST_MARKERS)
            axes.plot(x, rows["estimate"], color=look.colour, marker=look.marker, markevery=every)
        if INDICES[index].of_inputs:
            axes.axhline(0, color=INK, linewidth=0.6)
        if axes is not all_axes[0]:
            axes.sharex(all_axes[0])
        axes.set_ylabel(sentence_case(index_name(index)))
        axes.grid()
    all_axes[0].set_title(numbers.attrs["title"])
    return figure, all_axes
