"""Scatter plots of the runs (Badea and Bolado 2008, section 5.1.1)."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sabench.plotting.canvas import WIDTH, canvas, columns_of
from sabench.plotting.data import PlotData
from sabench.plotting.marks import point_key
from sabench.plotting.style import PALETTE, input_style
from sabench.plotting.variables import OfRuns, Scale, name_levels, variables_of
from sabench.support.errors import InputError


def dots(count: int) -> dict[str, Any]:
    """Smaller and fainter as they crowd. Thousands would make a vector file heavy and no sharper."""
    size = float(np.clip(90 / np.sqrt(count), 1.8, 4.5))
    return {
        "linestyle": "none",
        "markersize": size,
        "mew": 0,
        "alpha": 0.3 + size / 9,
        "rasterized": count > 300,
    }


class Scatter(OfRuns):
    """The output against each input. A trend or a change of spread is an effect of that input."""

    name = "scatter"
    title = "Scatter plots"
    most_inputs = 12
    most_runs = 5_000

    def draw(self, numbers: pd.DataFrame) -> Figure:
        *inputs, y = variables_of(numbers, 22)
        columns = columns_of(len(inputs))
        figure, all_axes = canvas(
            len(inputs),
            columns=columns,
            height=2.1 if columns > 1 else 3.4,
            between=0.3,
            gutter=0.3,
            below=0.6,
        )
        for position, (axes, x) in enumerate(zip(all_axes, inputs, strict=True)):
            axes.plot(x.values, y.values, marker="o", color=PALETTE[0], **dots(len(y.values)))
            axes.set_xlabel(x.label)
            axes.locator_params(nbins=5)
            name_levels(axes.xaxis, x)
            if position % columns:
                axes.tick_params(labelleft=False)
                axes.yaxis.offsetText.set_visible(False)
            else:
                axes.set_ylabel(y.label)
        all_axes[0].set_title(numbers.attrs["title"])
        return figure


class ScatterMatrix(OfRuns):
    """Every pair of the inputs and the output. A pattern between two inputs is a dependence."""

    name = "scatter_matrix"
    title = "Scatter matrix"
    on_page = False
    most_inputs = 6
    most_runs = 2_000

    def draw(self, numbers: pd.DataFrame) -> Figure:
        k = int(numbers["position"].max())
        variables = variables_of(numbers, 60 // max(k, 2) + 2)
        side = min(2.4, (WIDTH - 1.05) / k - 0.15)
        figure, all_axes = canvas(k * k, columns=k, height=side, between=-0.15, gutter=0.15, below=0.65)
        for axes, (row, column) in zip(all_axes, product(range(1, k + 1), range(k)), strict=True):
            if column >= row:
                axes.remove()
                continue
            x, y = variables[column], variables[row]
            colour = PALETTE[0] if row == k else "#555555"
            axes.plot(x.values, y.values, marker="o", color=colour, **dots(k * len(y.values)))
            axes.locator_params(nbins=3)
            axes.tick_params(labelsize=7.5)
            name_levels(axes.xaxis, x)
            name_levels(axes.yaxis, y)
            axes.set_xlabel(x.label, fontsize=8)
            axes.set_ylabel(y.label, fontsize=8)
            if row < k:
                axes.set(xlabel="", xticklabels=[])
            if column:
                axes.set(ylabel="", yticklabels=[])
        all_axes[0].set_title(numbers.attrs["title"])
        return figure


class ScatterOverlay(OfRuns):
    """The output against several inputs at once."""

    name = "scatter_overlay"
    title = "Overlaid scatter plots"
    on_page = False
    most_inputs = 4
    most_runs = 300

    scale: Scale = "rank"

    def draw(self, numbers: pd.DataFrame) -> Figure:
        *inputs, y = variables_of(numbers, 30)
        looks = list(zip((input_style(i).colour for i in (0, 4, 3, 1)), "o+^x", strict=True))
        legend = [
            point_key(marker, x.label, colour) for x, (colour, marker) in zip(inputs, looks, strict=False)
        ]
        figure, [axes] = canvas(1, height=4.2, legend=legend)
        for x, (colour, marker) in zip(inputs, looks, strict=False):
            axes.plot(
                x.values,
                y.values,
                marker,
                color=colour,
                markersize=3.5 if marker in "o^" else 4.5,
                mew=0.8,
                alpha=0.8,
            )
        axes.set(title=numbers.attrs["title"], xlabel="Input, as in the legend", ylabel=y.label)
        return figure


class Scatter3D(OfRuns):
    """The output against two inputs, to show their interaction. Lighter points are higher."""

    name = "scatter_3d"
    title = "Scatter plot in three dimensions"
    on_page = False
    most_inputs = 2
    most_runs = 2_000

    @classmethod
    def lacks(cls, data: PlotData) -> str | None:
        return super().lacks(data) or ("two inputs" if len(data.inputs) < 2 else None)

    def numbers(self, data: PlotData) -> pd.DataFrame:
        if self.inputs and len(set(self.inputs)) < 2:
            raise InputError("this plot needs two inputs, got 1")
        return super().numbers(data)

    def draw(self, numbers: pd.DataFrame) -> Figure:
        first, second, y = variables_of(numbers, 30)
        figure, [flat] = canvas(1, height=5.4, below=0.3)
        axes: Any = figure.add_axes(flat.get_position().bounds, projection="3d")
        flat.remove()
        axes.scatter(
            first.values,
            second.values,
            y.values,
            c=y.values,
            cmap="cividis",
            s=9,
            linewidths=0.15,
            edgecolors="#333333",
            depthshade=False,
        )
        axes.set(xlabel=first.label, ylabel=second.label, zlabel=y.label)
        axes.zaxis.labelpad = 14
        axes.locator_params(nbins=5)
        name_levels(axes.xaxis, first)
        name_levels(axes.yaxis, second)
        axes.set_title(numbers.attrs["title"])
        return figure
