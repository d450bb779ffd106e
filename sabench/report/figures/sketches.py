"""Points and lines that a paper's folder computes to explain a method."""

from dataclasses import dataclass

import pandas as pd
from matplotlib.figure import Figure

from sabench.plotting.base import Plot
from sabench.plotting.canvas import WIDTH, canvas
from sabench.plotting.marks import logarithmic
from sabench.plotting.style import INK, PALETTE


@dataclass(frozen=True)
class Sketch(Plot[pd.DataFrame]):
    """A panel of `y` against `x` for each value of `panel`. A column `name` labels the points."""

    x_label: str
    y_label: str
    marker: str = "."
    joined: bool = False
    log_y: bool = False

    def numbers(self, data: pd.DataFrame) -> pd.DataFrame:
        return data

    def draw(self, numbers: pd.DataFrame) -> Figure:
        panels = list(numbers.groupby("panel", sort=False))
        figure, all_axes = canvas(
            len(panels), columns=len(panels), height=min(3.4, 0.77 * WIDTH / len(panels)), gutter=0.55
        )
        for axes, (title, rows) in zip(all_axes, panels, strict=True):
            if self.joined:
                axes.plot(rows["x"], rows["y"], color=PALETTE[0], linewidth=0.7 if self.marker else 1.5)
            axes.plot(rows["x"], rows["y"], linestyle="none", marker=self.marker, color=INK, markersize=3.5)
            for row in rows.dropna(subset="name").itertuples() if "name" in rows else ():
                axes.annotate(row.name, (row.x, row.y), (4, 3), textcoords="offset points", fontsize=8)
            axes.set(title=title, xlabel=self.x_label)
            if self.log_y:
                logarithmic(axes, "y")
                axes.grid()
        all_axes[0].set_ylabel(self.y_label)
        return figure
