"""First- and second-order indices as one matrix for each time."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from sabench.plotting.base import Plot
from sabench.plotting.canvas import WIDTH, canvas, shortened
from sabench.scoring.lookup import Lookup
from sabench.support.text import number

_LEFT, _RIGHT, _GUTTER = 0.85, 0.95, 0.14


@dataclass(frozen=True)
class Matrices(Plot[Lookup]):
    """Replicate 0, with S1 on the diagonal and S2 off it. Each matrix is scaled by its largest entry."""

    case: str
    method: str
    output: str
    n: int
    columns: int = 5

    def numbers(self, results: Lookup) -> pd.DataFrame:
        rows = pd.concat(
            results.rows(self.case, index, [self.method], output=self.output, sizes=[self.n])
            for index in ("S1", "S2")
        )
        rows = rows[(rows["replicate"] == 0) & rows["estimate"].notna()]
        if not (rows["index"] == "S2").any():
            return pd.DataFrame()
        return rows[["time", "index", "factor", "estimate"]]

    def draw(self, numbers: pd.DataFrame) -> Figure:
        names = numbers.loc[numbers["index"] == "S1", "factor"].unique().tolist()
        steps = list(numbers.groupby("time"))
        side = (WIDTH - _LEFT - _RIGHT - _GUTTER * (self.columns - 1)) / self.columns
        figure, all_axes = canvas(
            len(steps),
            columns=self.columns,
            height=side,
            below=0.8,
            between=0.0,
            left=_LEFT,
            right=_RIGHT,
            gutter=_GUTTER,
        )
        labels = [shortened(name, 10) for name in names]
        for position, (axes, (time, rows)) in enumerate(zip(all_axes, steps, strict=True)):
            image = _draw_matrix(axes, rows, names)
            axes.set_title(f"{number(time)} a, max {rows['estimate'].max():.2f}", fontsize=8, pad=3)
            if position % self.columns == 0:
                axes.set_yticks(range(len(names)), labels, fontsize=7)
            if position >= len(steps) - self.columns:
                axes.set_xticks(range(len(names)), labels, fontsize=7, rotation=90)
        bar = figure.add_axes((1 - (_RIGHT - 0.2) / WIDTH, 0.35, 0.13 / WIDTH, 0.35))
        figure.colorbar(image, cax=bar, label="Index over the largest at that time")
        return figure


def _draw_matrix(axes: Axes, rows: pd.DataFrame, names: list[str]) -> AxesImage:
    estimates = dict(zip(rows["factor"], rows["estimate"], strict=True))
    upper = np.array([[estimates.get(a if a == b else f"{a}:{b}", np.nan) for b in names] for a in names])
    matrix = np.fmax(upper, upper.T)
    image = axes.imshow(matrix / np.nanmax(matrix), cmap="Greys", vmin=0, vmax=1, interpolation="none")
    axes.set(xticks=[], yticks=[])
    axes.tick_params(length=2, pad=1.5)
    axes.spines[:].set(visible=True, linewidth=0.5)
    return image
