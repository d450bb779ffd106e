"""A fit's predictions against the runs that it had not seen."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sabench.plotting.canvas import canvas, shortened
from sabench.plotting.data import PlotData
from sabench.plotting.scatter import dots
from sabench.plotting.style import PALETTE
from sabench.plotting.view import OfOneOutput, worded
from sabench.support.errors import InputError

_MOST_RUNS = 5_000


class Predicted(OfOneOutput):
    """Each run's output, as predicted by a fit that had not seen it. A perfect fit lies on the diagonal."""

    name = "predicted"
    title = "Predicted against observed"

    @classmethod
    def lacks(cls, data: PlotData) -> str | None:
        return "the predictions of a fit, as from auto or pce" if data.fitted is None else None

    def numbers(self, data: PlotData) -> pd.DataFrame:
        assert data.fitted is not None
        output = data.choose_output(self.output)
        if (fit := data.fitted.fits[data.outputs.index(output)]) is None:
            raise InputError(f"{output!r} has no fit; the notes say why")
        observed, predicted = data.xy(output)[1], fit.held_out
        tested = np.flatnonzero(np.isfinite(predicted))
        shown = np.sort(np.random.default_rng(0).permutation(tested)[:_MOST_RUNS])
        [quality] = data.rows(["Q2"], output)["estimate"]
        return worded(
            pd.DataFrame({"run": shown, "observed": observed[shown], "predicted": predicted[shown]}),
            title=f"{len(shown):,} of {len(observed):,} runs, each unseen by its fit. Q² = {quality:.4g}",
            output=shortened(data.label(output)),
        )

    def draw(self, numbers: pd.DataFrame) -> Figure:
        figure, [axes] = canvas(1, height=4.2)
        ends = [numbers["observed"].min(), numbers["observed"].max()]
        axes.plot(ends, ends, color="#999999", linewidth=0.8)
        axes.plot(
            numbers["observed"], numbers["predicted"], marker="o", color=PALETTE[0], **dots(len(numbers))
        )
        output = numbers.attrs["output"]
        axes.set(title=numbers.attrs["title"], xlabel=f"Observed {output}", ylabel=f"Predicted {output}")
        return figure
