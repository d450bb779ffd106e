"""The mean of the output at each value of an input, from a fit."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from sabench.analysis.fit.main_effects import main_effect
from sabench.plotting.canvas import canvas, columns_of, distinct_labels, shortened
from sabench.plotting.data import PlotData
from sabench.plotting.marks import line_key
from sabench.plotting.style import PALETTE
from sabench.plotting.variables import Variable, name_levels, scaled
from sabench.plotting.view import Names, OfOneOutput, leading, worded

_MOST_INPUTS, _MOST_ASKED, _FEW_VALUES = 9, 24, 12


class MainEffects(OfOneOutput):
    """The mean of the output at each value of one input, on one scale. If it is flat, S1 is 0."""

    name = "main_effects"
    title = "Main effects"
    of_estimates = True

    inputs: Names = None

    @classmethod
    def lacks(cls, data: PlotData) -> str | None:
        return "a fit, as from auto, pce or kriging without aggregate" if data.fitted is None else None

    def numbers(self, data: PlotData) -> pd.DataFrame:
        assert data.fitted is not None
        fitted, sample = data.fitted, data.runs and data.runs[0]
        output = data.choose_output(self.output)
        names = data.choose_inputs(self.inputs, output, _MOST_ASKED if self.inputs else _MOST_INPUTS)
        curves = [
            main_effect(fitted, data.outputs.index(output), data.inputs.index(name), data.confidence).assign(
                input=name
            )
            for name in names
        ]
        return worded(
            pd.concat(curves),
            title="Main effects" + ("" if self.inputs else leading(len(names), len(data.inputs))),
            output=shortened(f"Mean of {data.label(output)}", 30),
            band=f"{100 * data.confidence:g}% band",
            units=[sample and sample.inputs and sample.inputs.annotation(name, "unit") for name in names],
        )

    def draw(self, numbers: pd.DataFrame) -> Figure:
        curves = [curve for _, curve in numbers.groupby("input", sort=False)]
        names = distinct_labels([curve["input"].iloc[0] for curve in curves], 22)
        columns = columns_of(len(curves))
        legend = [
            line_key("fit", PALETTE[0]),
            (Patch(color=PALETTE[0], alpha=0.25, lw=0), numbers.attrs["band"]),
        ]
        figure, all_axes = canvas(
            len(curves), columns=columns, height=2.0, legend=legend, between=0.3, gutter=0.3, below=0.6
        )
        low, high = numbers["low"].min(), numbers["high"].max()
        margin = (high - low) / 20 or 1
        for place, (axes, curve, name, unit) in enumerate(
            zip(all_axes, curves, names, numbers.attrs["units"], strict=True)
        ):
            is_text = isinstance(curve["value"].iloc[0], str)
            x = pd.Series(range(len(curve))) if is_text else curve["value"].astype(float)
            if len(curve) <= _FEW_VALUES or is_text:
                axes.vlines(x, curve["low"], curve["high"], color=PALETTE[0], alpha=0.25, linewidth=7)
                axes.plot(x, curve["mean"], "o", color=PALETTE[0], markersize=4)
                axes.margins(x=0.2)
            else:
                axes.fill_between(x, curve["low"], curve["high"], color=PALETTE[0], alpha=0.25, linewidth=0)
                axes.plot(x, curve["mean"], color=PALETTE[0], linewidth=1.4)
            axes.locator_params(nbins=4)
            if is_text:
                name_levels(axes.xaxis, Variable(name, "levels", x.to_numpy(), tuple(curve["value"])))
            elif scaled(name, x.to_numpy(), "auto").scale == "log" and x.max() > 30 * x.min():
                axes.set_xscale("log")
                axes.xaxis.set_major_formatter("{x:g}")
            axes.set(
                xlabel=f"{name} ({shortened(unit, 14)})" if unit else name, ylim=(low - margin, high + margin)
            )
            if place % columns:
                axes.tick_params(labelleft=False)
                axes.yaxis.offsetText.set_visible(False)
            else:
                axes.set_ylabel(numbers.attrs["output"])
        all_axes[0].set_title(numbers.attrs["title"])
        return figure
