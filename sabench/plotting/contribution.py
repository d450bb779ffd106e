"""Contribution to the sample mean (Badea and Bolado 2008, section 5.1.3)."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from sabench.methods.distribution.csm import PERMUTATIONS, csm_curves
from sabench.plotting.canvas import canvas, distinct_labels, shortened
from sabench.plotting.data import PlotData
from sabench.plotting.marks import input_keys, marked_curves
from sabench.plotting.style import FAINT, INK
from sabench.plotting.view import Names, OfOneOutput, leading, worded
from sabench.support.text import number

_MOST_CURVES, _MOST_POINTS = 10, 1_000


class Contribution(OfOneOutput):
    """An input without effect stays near the diagonal. One that leaves the band is significant at 5%."""

    name = "csm"
    title = "Contribution to the sample mean"
    needs = ("CSM",)
    needs_runs = True

    inputs: Names = None

    def numbers(self, data: PlotData) -> pd.DataFrame:
        output, method = data.choose_output(self.output), data.method
        sample, y = data.xy(output)
        curves = csm_curves(
            sample.x,
            y,
            sample.nominal,
            # The method's own permutations, so that the band agrees with its p-values.
            permutations=getattr(method, "permutations", PERMUTATIONS),
            seed=method.seed(sample.stream) if method else None,
        )
        if self.inputs:
            shown = [
                data.inputs.index(name) for name in data.choose_inputs(self.inputs, output, _MOST_CURVES)
            ]
        else:
            shown = sorted(np.argsort(-curves.distance, kind="stable")[:_MOST_CURVES].tolist())
        parts = []
        for i in shown:
            x, share = curves.quantiles[i], curves.shares[i]
            # Thinned, but never of the farthest point, which decides the test.
            kept = np.union1d(
                np.linspace(0, len(x) - 1, _MOST_POINTS).astype(int), [np.abs(share - x).argmax()]
            )
            parts.append(
                pd.DataFrame(
                    {
                        "factor": data.inputs[i],
                        "quantile": x[kept],
                        "share": share[kept],
                        "band": curves.critical[i],
                        "p": curves.p[i],
                    }
                )
            )
        title = (
            f"Contribution to the mean of {shortened(data.label(output))}"
            + ", less its minimum" * curves.shifted
        )
        return worded(
            pd.concat(parts), title=title + ("" if self.inputs else leading(len(shown), len(data.inputs)))
        )

    def draw(self, numbers: pd.DataFrame) -> Figure:
        curves = [rows for _, rows in numbers.groupby("factor", sort=False)]
        names = distinct_labels(numbers["factor"].unique().tolist(), 28)
        p_values = [number(rows["p"].iloc[0]) for rows in curves]
        legend = input_keys([f"{name}, p = {p}" for name, p in zip(names, p_values, strict=True)])
        # An input with equal values has a narrower band of its own.
        band = "95% band" if numbers["band"].nunique() == 1 else "widest 95% band"
        figure, [axes] = canvas(1, height=4.6, legend=[*legend, (Patch(color=FAINT), band)])
        ends, reach = np.array([0.0, 1.0]), numbers["band"].max()
        axes.fill_between(ends, ends - reach, ends + reach, color=FAINT, linewidth=0)
        axes.plot(ends, ends, "--", color=INK, linewidth=0.7)
        marked_curves(axes, [(rows["quantile"], rows["share"]) for rows in curves])
        axes.set(
            title=numbers.attrs["title"],
            xlabel="Quantile of the input",
            ylabel="Share of the mean",
            xlim=(0, 1),
            ylim=(0, 1.005),
        )
        return figure
