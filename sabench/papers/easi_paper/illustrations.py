"""The EASI paper's figures 1 to 3: how runs are put in order, by the estimator's own code."""

from itertools import product

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sabench.methods.core.ranks import RankedInput
from sabench.methods.variance.easi import fold, plough_track
from sabench.plotting.base import Plot
from sabench.plotting.canvas import WIDTH, Sheet
from sabench.plotting.style import INK, input_style
from sabench.report.figures.sketches import Sketch
from sabench.report.spec import FigureSpec
from sabench.sampling.design import Sample
from sabench.scoring.lookup import Lookup
from sabench.support.types import Floats, Integers


def _coordinates(x: Floats, tracks: int) -> list[Integers]:
    return plough_track(RankedInput.each_of(Sample(x=x)), tracks)


def _sorting(_: Lookup) -> pd.DataFrame:
    x = np.random.default_rng(1).random(50)
    steps = {"As drawn": x, "Sorted": np.sort(x), "Folded": fold(np.sort(x))}
    return pd.concat(pd.DataFrame({"panel": title, "x": range(1, 51), "y": y}) for title, y in steps.items())


def _clustered(_: Lookup) -> pd.DataFrame:
    rng, tracks = np.random.default_rng(1), 10
    centres = rng.choice([[0.25, 0.3], [0.7, 0.4], [0.5, 0.75]], 200)
    x = centres + rng.normal(0, 0.08, centres.shape)
    strip = np.minimum(tracks * (x[:, 1] - x[:, 1].min()) // np.ptp(x[:, 1]), tracks - 1)
    ranked_strip, rank = _coordinates(x, tracks)
    orders = {
        "Strips of equal width": np.lexsort([np.where(strip % 2, -x[:, 0], x[:, 0]), strip]),
        "Strips of equal count": np.lexsort([rank, ranked_strip]),
        "No order within a cell": np.lexsort([tracks * rank // (2 * len(x)), ranked_strip]),
    }
    return pd.concat(
        pd.DataFrame({"panel": title, "x": x[order, 0], "y": x[order, 1]}) for title, order in orders.items()
    )


class _PloughTrack(Plot[Lookup]):
    def numbers(self, data: Lookup) -> pd.DataFrame:
        cells = np.array(list(product(range(1, 6), repeat=3)), dtype=float)
        return pd.DataFrame(cells[np.lexsort(_coordinates(cells, 5)[::-1])], columns=["x1", "x2", "x3"])

    def draw(self, numbers: pd.DataFrame) -> Figure:
        figure = Sheet(figsize=(WIDTH, 5))
        axes = figure.add_axes((0, 0.02, 1, 1), projection="3d", elev=13, azim=-62)
        axes.plot(*numbers.to_numpy().T, color=INK, linewidth=0.8)
        for place, (_, layer) in enumerate(numbers.groupby("x3")):
            axes.plot(*layer.to_numpy().T, marker=".", color=input_style(place).colour, linewidth=1.6)
        ticks = range(1, 6)
        axes.set(xlabel="x1", ylabel="x2", zlabel="x3", xticks=ticks, yticks=ticks, zticks=ticks)
        return figure


ILLUSTRATIONS = [
    FigureSpec(
        "fig01",
        "Figure 1. Sorting into a triangle",
        "50 uniform values. Once folded they are one period of a triangle wave, as on a FAST curve.",
        Sketch("Position", "Value", joined=True),
        _sorting,
    ),
    FigureSpec(
        "fig02",
        "Figure 2. The plough track",
        "The order of 125 cells, with five strips on each of three inputs. Each step moves one input by "
        "one strip.",
        _PloughTrack(),
    ),
    FigureSpec(
        "fig03",
        "Figure 3. Ordering clustered data",
        "200 points of our own in ten strips. Ranks give each strip the same number of points. Without an "
        "order within the cells the curve leaps backwards.",
        Sketch("x1", "x2", joined=True),
        _clustered,
    ),
]
