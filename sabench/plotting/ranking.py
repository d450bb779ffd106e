"""Indices as ranked bars. Signed ones make a tornado."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from sabench.methods.registry import INDICES, index_name
from sabench.plotting.canvas import Legend, canvas, distinct_labels, text_width
from sabench.plotting.data import PlotData, ranked
from sabench.plotting.marks import line_key
from sabench.plotting.style import INK, PALETTE
from sabench.plotting.view import Names, OfOneOutput, leading
from sabench.support.errors import InputError
from sabench.support.text import sentence_case
from sabench.support.types import Floats

MOST_BARS = 25
FILLS: tuple[dict[str, Any], ...] = tuple(
    {"facecolor": colour, "hatch": hatch, "edgecolor": "#444444", "linewidth": 0.5, "hatch_linewidth": 0.4}
    for colour, hatch in ((PALETTE[8], ""), ("#F5CF7F", "////"), ("white", ""), ("#E5BCD3", "...."))
)


class Ranking(OfOneOutput):
    """The inputs by the size of their estimates, which are not clipped."""

    name = "ranking"
    title = "Ranking"
    of_estimates = True

    index: Names = None

    @classmethod
    def lacks(cls, data: PlotData) -> str | None:
        return None if data.choose_indices(None) else "an index of the inputs"

    def numbers(self, data: PlotData) -> pd.DataFrame:
        indices = data.choose_indices(self.index)
        if len(indices) > len(FILLS):
            raise InputError(f"this plot has room for {len(FILLS)} indices, got {len(indices)}")
        return self.rows(data, indices)

    def draw(self, numbers: pd.DataFrame) -> Figure:
        factors, indices = ranked(numbers), numbers["index"].unique().tolist()
        shown = factors[:MOST_BARS]
        legend = [(Patch(**fill), index_name(index)) for index, fill in zip(indices, FILLS, strict=False)]
        figure, axes = bar_canvas(shown, len(indices), legend + interval_key(numbers))
        height = 0.76 / len(indices)
        for position, index in enumerate(indices):
            rows = numbers[numbers["index"] == index].set_index("factor").reindex(shown)
            places = np.arange(len(shown), dtype=float) + (position - (len(indices) - 1) / 2) * height
            draw_bars(axes, places, rows, height, FILLS[position])
        shares = all(INDICES[index].share for index in indices)
        axes.set(
            title=f"Sensitivity of {numbers.attrs['output']}{leading(len(shown), len(factors))}",
            xlabel="Share of the variance"
            if shares and INDICES[indices[0]].of_variance
            else sentence_case(", ".join(map(index_name, indices))),
        )
        if not shares and (numbers["estimate"] < 0).any():
            reach = np.abs(axes.get_xlim()).max()
            axes.set_xlim(-reach, reach)
        return figure


def interval_key(numbers: pd.DataFrame) -> list[Any]:
    return [line_key(numbers.attrs["interval"], width=1.1)] if numbers["low"].notna().any() else []


def bar_canvas(names: list[str], bars_each: int, legend: Legend) -> tuple[Figure, Axes]:
    labels = distinct_labels(names)
    figure, [axes] = canvas(
        1,
        height=max(1.3, len(names) * (0.12 + 0.12 * bars_each)),
        legend=legend,
        left=max(0.85, text_width(labels) + 0.25),
    )
    axes.set_yticks(range(len(names)), labels)
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.axvline(0, color=INK, linewidth=0.8)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x")
    return figure, axes


def draw_bars(axes: Axes, places: Floats, rows: pd.DataFrame, height: float, fill: dict[str, Any]) -> None:
    known = rows["estimate"].notna().to_numpy()
    axes.barh(places[known], rows["estimate"][known], height, **fill)
    # Not error bars, which cannot show an interval that misses a biased estimate.
    axes.hlines(places, rows["low"], rows["high"], color=INK, linewidth=1.1, zorder=3)
    for end in ("low", "high"):
        axes.plot(rows[end], places, "|", color=INK, markersize=4)
    for place in places[~known]:  # A missing bar would read as zero.
        axes.text(0, place, " no value", va="center", fontsize=7, color="#555555")
