"""Empirical distribution functions: of the output, and of the inputs on either side of a split."""

from typing import Any, Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sabench.plotting.canvas import canvas, columns_of, distinct_labels, shortened
from sabench.plotting.data import PlotData
from sabench.plotting.marks import line_key
from sabench.plotting.style import INK, PALETTE
from sabench.plotting.variables import Variable, name_levels, scaled
from sabench.plotting.view import Names, OfOneOutput, leading, worded
from sabench.support.errors import InputError
from sabench.support.text import number
from sabench.support.types import Floats

_MOST_STEPS, _MOST_PANELS = 1_000, 9
_LOOKS = ((INK, "--", 1.1), (PALETTE[5], "-", 1.8))


class OutputDistribution(OfOneOutput):
    """The share of the runs with an output up to each value."""

    name = "distribution"
    title = "Distribution of the output"
    needs_runs = True

    scale: Literal["auto", "raw", "log"] = "auto"

    @classmethod
    def lacks(cls, data: PlotData) -> str | None:
        plain = data.method is None or data.method.design.pairs_at_random
        return super().lacks(data) or (None if plain else "a plain sample of the inputs' distributions")

    def weights(self, data: PlotData) -> dict[str, Floats | None]:
        """One curve for each."""
        return {"sampled distributions": None}

    def numbers(self, data: PlotData) -> pd.DataFrame:
        output = data.choose_output(self.output)
        _, y = data.xy(output)
        name = shortened(output if data.transform else data.label(output))
        y_axis = (
            Variable(name, data.transform, y)
            if data.transform
            else scaled(name, y, self.scale, may_lose_zeros=True)
        )
        parts = [
            _steps(y_axis.values, weights).assign(curve=curve)
            for curve, weights in self.weights(data).items()
        ]
        title = f"Distribution over {len(y):,} runs"
        if zeros := np.isinf(y_axis.values).sum():
            title += f", of which {zeros:,} have output 0"
        return worded(pd.concat(parts), title=title, label=y_axis.label)

    def draw(self, numbers: pd.DataFrame) -> Figure:
        several = numbers["curve"].nunique() > 1
        figure, [axes] = canvas(1, height=3.2, legend=_legend(numbers) if several else ())
        _draw_steps(axes, numbers, _LOOKS if several else [(PALETTE[0], "-", 1.6)])
        axes.set(title=numbers.attrs["title"], xlabel=numbers.attrs["label"], ylabel="Cumulative probability")
        return figure


class Reweighted(OutputDistribution):
    """The output's distribution as it was sampled, and under the changed distributions of the inputs."""

    name = "reweighted"
    title = "Under changed distributions"
    needs = ("ESS",)

    def weights(self, data: PlotData) -> dict[str, Floats | None]:
        method: Any = data.method
        sample, _ = data.xy(data.outputs[0])
        weights = method.weights(sample, data.inputs)
        size = data.rows(self.needs)["estimate"].max()
        return super().weights(data) | {f"changed distributions, worth {size:,.0f} runs": weights}


class Split(OfOneOutput):
    """Each input's distribution in the runs with a high output and in the rest. D is the widest gap."""

    name = "split"
    title = "Inputs on either side of the split"
    needs = ("smirnov",)
    needs_runs = True

    inputs: Names = None
    scale: Literal["auto", "raw", "log"] = "auto"

    def numbers(self, data: PlotData) -> pd.DataFrame:
        method: Any = data.method
        output = data.choose_output(self.output)
        sample, y = data.xy(output)
        high = method.split(y)
        if high.all() or not high.any():
            raise InputError(f"all runs of {output!r} lie on one side of the split")
        names = data.choose_inputs(self.inputs, output, _MOST_PANELS)
        tests = data.rows(("smirnov", "p_smirnov"), output).set_index(["index", "factor"])["estimate"]
        sides = {
            f"the other {(~high).sum():,} runs": ~high,
            f"the {high.sum():,} runs with a high output": high,
        }
        parts, levels = [], {}
        for name in names:
            x = sample.x[:, (i := data.inputs.index(name))]
            if i in sample.nominal:  # In the order that gives the widest gap, as the test takes them.
                present, codes = np.unique(x, return_inverse=True)
                rarity = -np.bincount(codes, high) / np.bincount(codes)
                variable = Variable(name, "sorted levels", rarity.argsort().argsort()[codes].astype(float))
                if i in sample.labels:
                    levels[name] = tuple(sample.labels[i][int(code)] for code in present[rarity.argsort()])
            else:
                variable = scaled(name, x, self.scale)
            parts += [
                _steps(variable.values[side]).assign(
                    curve=curve,
                    factor=name,
                    scale=variable.scale,
                    D=tests["smirnov", name],
                    p=tests.get(("p_smirnov", name), np.nan),
                )
                for curve, side in sides.items()
            ]
        title = f"High means {shortened(data.label(output))} from {y[high].min():.4g} up"
        return worded(
            pd.concat(parts),
            levels=levels,
            title=title + ("" if self.inputs else leading(len(names), len(data.inputs))),
        )

    def draw(self, numbers: pd.DataFrame) -> Figure:
        panels = [rows for _, rows in numbers.groupby("factor", sort=False)]
        names = distinct_labels(numbers["factor"].unique().tolist(), 22)
        columns = columns_of(len(panels))
        figure, all_axes = canvas(
            len(panels),
            columns=columns,
            height=1.9,
            legend=_legend(numbers),
            gutter=0.35,
            between=0.5,
            below=0.7,
        )
        for position, (axes, rows, name) in enumerate(zip(all_axes, panels, names, strict=True)):
            _draw_steps(axes, rows, _LOOKS)
            first = rows.iloc[0]
            p = "p < 10⁻¹⁵" if first["p"] < 1e-15 else f"p = {number(first['p'])}"
            variable = Variable(
                name, first["scale"], np.empty(0), numbers.attrs["levels"].get(first["factor"], ())
            )
            axes.set_xlabel(f"{variable.label}\nD = {first['D']:.2f}, {p}")
            axes.locator_params(axis="x", nbins=5)
            name_levels(axes.xaxis, variable)
            axes.tick_params(labelleft=position % columns == 0)
            axes.set_ylabel("" if position % columns else "Cumulative probability")
        all_axes[0].set_title(numbers.attrs["title"])
        return figure


def _steps(values: Floats, weights: Floats | None = None) -> pd.DataFrame:
    """The distribution function, never further than 1 / `_MOST_STEPS` from that of all values."""
    distinct, place = np.unique(values, return_inverse=True)
    cumulative = np.bincount(place, weights).cumsum()
    cumulative = cumulative / cumulative[-1]
    kept = np.unique(np.append(0, np.searchsorted(cumulative, np.linspace(0, 1, _MOST_STEPS + 1))))
    return pd.DataFrame({"value": distinct[kept], "probability": cumulative[kept]})


def _legend(numbers: pd.DataFrame) -> list[Any]:
    curves = numbers["curve"].unique()
    return [
        line_key(curve, colour, dash, width=width)
        for curve, (colour, dash, width) in zip(curves, _LOOKS, strict=True)
    ]


def _draw_steps(axes: Axes, numbers: pd.DataFrame, looks: Any) -> None:
    """Outputs of 0 on a logarithmic scale are a first step at minus infinity, so a curve starts above 0."""
    finite = numbers.loc[np.isfinite(numbers["value"]), "value"]
    for (_, rows), (colour, dash, width) in zip(numbers.groupby("curve", sort=False), looks, strict=True):
        x = np.concatenate([[-np.inf], rows["value"], [np.inf]]).clip(finite.min(), finite.max())
        y = np.concatenate([[0], rows["probability"], [1]])
        start = int(np.isinf(rows["value"].iloc[0]))
        axes.step(x[start:], y[start:], where="post", color=colour, linestyle=dash, linewidth=width)
    axes.set_ylim(-0.02, 1.02)
    axes.grid()
