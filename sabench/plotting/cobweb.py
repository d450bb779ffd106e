"""Cobweb plots (Badea and Bolado 2008, section 5.1.2)."""

from typing import Annotated

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from pydantic import BeforeValidator, field_validator

from sabench.plotting.canvas import WIDTH, canvas, distinct_labels, text_width
from sabench.plotting.data import PlotData
from sabench.plotting.marks import line_key
from sabench.plotting.style import INK, PALETTE
from sabench.plotting.variables import OfRuns, Scale, variables_of
from sabench.support.errors import InputError
from sabench.support.options import Number, listed
from sabench.support.types import Floats, Integers

# From light to dark, so that the order holds without colour.
_QUARTERS = {
    "lowest quarter": "#F0D24A",
    "second": "#62B89A",
    "third": "#2F6FB5",
    "highest quarter": "#140F2D",
}


class Cobweb(OfRuns):
    """One line a run. Where lines of one shade gather, that range of the input gives such outputs."""

    name = "cobweb"
    title = "Cobweb plot"
    most_inputs = 12
    most_runs = 400
    names_levels = True

    scale: Scale = "rank"
    quantiles: Annotated[tuple[Number, ...] | None, BeforeValidator(listed)] = None
    """Show only the runs whose output lies between these two of its quantiles."""

    @field_validator("quantiles")
    @classmethod
    def _a_range(cls, ends: tuple[float, ...] | None) -> tuple[float, ...] | None:
        if ends is not None and not (len(ends) == 2 and 0 <= ends[0] < ends[1] <= 1):
            raise ValueError("is two rising numbers from 0 to 1, such as (0.9, 1) for the largest tenth")
        return ends

    def choose_runs(self, y: Floats) -> tuple[Integers, str]:
        if self.quantiles is None:
            return super().choose_runs(y)
        (low, high), place = self.quantiles, _quantile_of_each(y)
        runs = np.flatnonzero((low <= place) & (place <= high))
        if not len(runs):
            raise InputError(
                f"no run lies between the output's quantiles {low:g} and {high:g}: there are too few, "
                "or many have the same output. Widen the range"
            )
        return runs, f"between the output's {100 * low:g}% and {100 * high:g}% quantiles"

    def numbers(self, data: PlotData) -> pd.DataFrame:
        numbers = super().numbers(data)
        _, y = data.xy(data.choose_output(self.output))
        return numbers.assign(output_quantile=_quantile_of_each(y)[numbers["run"]])

    def draw(self, numbers: pd.DataFrame) -> Figure:
        variables, (low, high) = variables_of(numbers, 22), np.transpose(numbers.attrs["limits"])
        values = np.column_stack([variable.values for variable in variables])
        ranks = self.scale == "rank"
        if ranks:
            heights = (values - 0.5) / numbers.attrs["runs"]
        else:
            heights = np.divide(values - low, high - low, out=np.full(values.shape, 0.5), where=high > low)
        for place, variable in enumerate(variables):
            if variable.scale == "levels":
                heights[:, place] = (variable.values + 0.5) / (len(variable.levels) or high[place] + 1)
        labels = [variable.name if ranks else variable.label for variable in variables]
        upright = text_width(labels) + 0.1 > (WIDTH - 1.05) / len(labels)
        legend = [line_key(name, colour, width=2.5) for name, colour in _QUARTERS.items()]
        figure, [axes] = canvas(
            1,
            height=3.8,
            legend=() if self.quantiles else [line_key("Output:", "none"), *legend],
            below=0.2 + (text_width(labels) if upright else 0.2),
        )
        quarter = (4 * numbers.loc[numbers["position"] == 0, "output_quantile"]).astype(int)
        colours = PALETTE[0] if self.quantiles else [list(_QUARTERS.values())[i] for i in quarter]
        places = np.arange(len(variables))
        lines = [np.column_stack([places, run]) for run in heights]
        axes.add_collection(LineCollection(lines, colors=colours, linewidths=0.6, alpha=0.6))
        axes.vlines(places, 0, 1, color=INK, linewidth=0.8, zorder=3)
        axes.set_xticks(places, labels, rotation=90 * upright)
        axes.set(title=numbers.attrs["title"], xlim=(-0.4, len(variables) - 0.6), ylim=(-0.06, 1.06))
        axes.tick_params(axis="x", length=0)
        axes.spines[:].set_visible(False)
        for place, variable in enumerate(variables):
            for code, word in enumerate(
                distinct_labels(variable.levels, 16) if len(variable.levels) <= 20 else ()
            ):
                backing = {"facecolor": "white", "linewidth": 0, "pad": 1.5}
                axes.text(
                    place,
                    (code + 0.5) / len(variable.levels),
                    word,
                    ha="center",
                    va="center",
                    fontsize=8,
                    bbox=backing,
                    zorder=4,
                )
        if ranks:
            axes.set_ylabel("Rank, as a fraction of all runs")
            return figure
        axes.set(yticks=[], ylabel="From the least to the greatest of all runs")
        for place in (place for place, variable in enumerate(variables) if not variable.levels):
            for value, height in ((low[place], -0.03), (high[place], 1.025)):
                axes.text(
                    place, height, f"{value:.4g}".replace("-", "−"), ha="center", va="center", fontsize=7
                )
        return figure


def _quantile_of_each(y: Floats) -> Floats:
    """Equal outputs share one, so that the order of the rows never decides which are shown."""
    from scipy.stats import rankdata

    return (rankdata(y) - 0.5) / len(y)
