"""Cumulative sums of the normalised, reordered output (Plischke 2012)."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from sabench.methods.core.outputs import CONSTANT_OUTPUT, Outputs
from sabench.plotting.canvas import canvas, shortened
from sabench.plotting.data import PlotData
from sabench.plotting.marks import input_keys, marked_curves
from sabench.plotting.style import FAINT, INK
from sabench.plotting.view import Names, OfOneOutput, leading, worded
from sabench.sampling.recognition import level_codes
from sabench.support.errors import InputError

_MOST_CURVES, _MOST_POINTS = 8, 1_000
_KOLMOGOROV_95 = 1.358


class Cusunoro(OfOneOutput):
    """A curve falls where its input gives low outputs, and rises where it gives high ones."""

    name = "cusunoro"
    title = "CUSUNORO"
    needs_runs = True
    on_page = False

    inputs: Names = None

    def numbers(self, data: PlotData) -> pd.DataFrame:
        output = data.choose_output(self.output)
        sample, y = data.xy(output)
        if (outputs := Outputs.standardise(y, len(y))).constant[0]:
            raise InputError(CONSTANT_OUTPUT)
        steps, parts = outputs.values[:, 0] / outputs.values.std() / len(y), []
        for name in (shown := data.choose_inputs(self.inputs, output, _MOST_CURVES)):
            codes = level_codes(sample.x[:, (i := data.inputs.index(name))])
            widths, rises = np.bincount(codes) / len(y), np.bincount(codes, steps)
            order = np.argsort(rises / widths) if i in sample.nominal else slice(None)
            curve = pd.DataFrame({"quantile": widths[order], "sum": rises[order]}).cumsum()
            curve = curve.iloc[:: -(1 + len(curve) // _MOST_POINTS)].iloc[::-1]
            parts.append(pd.concat([curve[:1] * 0, curve]).assign(factor=name))
        title = (
            "CUSUNORO of "
            f"{shortened(data.label(output))}{'' if self.inputs else leading(len(shown), len(data.inputs))}"
        )
        return worded(pd.concat(parts).assign(band=_KOLMOGOROV_95 / np.sqrt(len(y))), title=title)

    def draw(self, numbers: pd.DataFrame) -> Figure:
        curves = numbers.groupby("factor", sort=False)
        legend = input_keys([name for name, _ in curves])
        figure, [axes] = canvas(
            1, height=3.8, legend=[*legend, (Patch(color=FAINT), "95% band of an idle input")]
        )
        axes.axhspan(-numbers["band"].max(), numbers["band"].max(), color=FAINT, linewidth=0)
        axes.axhline(0, color=INK, linewidth=0.6)
        marked_curves(axes, [(rows["quantile"], rows["sum"]) for _, rows in curves])
        axes.set(title=numbers.attrs["title"], xlabel="Quantile of the input", xlim=(0, 1))
        axes.set_ylabel("Cumulative sum over n, in standard deviations")
        return figure
