"""Morris's σ against μ*, with one point for each input and replicate."""

from dataclasses import dataclass

import pandas as pd
from matplotlib.figure import Figure

from sabench.plotting.base import Plot
from sabench.plotting.canvas import canvas, shortened
from sabench.plotting.marks import point_key
from sabench.plotting.style import input_style
from sabench.scoring.lookup import Lookup

_KEYS = ["method", "n", "replicate", "factor"]


@dataclass(frozen=True)
class EffectClouds(Plot[Lookup]):
    """A row of panels for each method and a column for each size, all on the same scales."""

    case: str
    methods: tuple[str, ...]

    def numbers(self, results: Lookup) -> pd.DataFrame:
        mu_star, sigma = (
            results.rows(self.case, index, self.methods)[[*_KEYS, "estimate"]].rename(
                columns={"estimate": index}
            )
            for index in ("mu_star", "sigma")
        )
        return mu_star.merge(sigma, on=_KEYS).dropna()

    def draw(self, numbers: pd.DataFrame) -> Figure:
        looks = {factor: input_style(place) for place, factor in enumerate(numbers["factor"].unique())}
        panels = list(numbers.groupby(["method", "n"], sort=False))
        columns = numbers["n"].nunique()
        figure, all_axes = canvas(
            len(panels),
            columns=columns,
            height=1.6 if len(panels) > columns else 2.3,
            legend=[point_key(look.marker, factor, look.colour) for factor, look in looks.items()],
            between=0.25,
            gutter=0.45,
        )
        right, top = 1.06 * numbers[["mu_star", "sigma"]].max()
        for place, (axes, ((method, n), rows)) in enumerate(zip(all_axes, panels, strict=True)):
            for factor, points in rows.groupby("factor", sort=False):
                colour, marker = looks[factor].colour, looks[factor].marker
                axes.plot(points["mu_star"], points["sigma"], marker, color=colour, ms=3, mew=0, alpha=0.55)
            axes.set(
                title=f"{shortened(method, 16)}, {n:,} blocks",
                xlim=(-0.04 * right, right),
                ylim=(-0.04 * top, top),
                xlabel="μ*" if place >= len(panels) - columns else "",
                ylabel="" if place % columns else "σ",
            )
            axes.grid()
        return figure
