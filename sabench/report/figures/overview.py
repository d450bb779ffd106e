"""Pictures of a model itself: its curves over time, and when they peak."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from sabench.plotting.base import Plot
from sabench.plotting.canvas import canvas, shortened
from sabench.plotting.marks import line_key, logarithmic
from sabench.plotting.style import INK, PALETTE
from sabench.scoring.lookup import Lookup
from sabench.support.text import sentence_case

_DECADES_SHOWN = 7
_STATISTICS = {
    "mean": ("mean", "-", 2.0),
    "q99": ("99% quantile", ":", 1.2),
    "q95": ("95%", "-.", 1.2),
    "q75": ("75%", "--", 1.2),
    "median": ("median", "-", 0.7),
}
_FILLS = ((PALETTE[8], ""), (PALETTE[4], "////"))


@dataclass(frozen=True)
class DoseCurves(Plot[Lookup]):
    case: str

    def numbers(self, results: Lookup) -> pd.DataFrame:
        return results.side_table("curves", self.case)

    def draw(self, numbers: pd.DataFrame) -> Figure:
        parts = list(numbers.groupby("part", sort=False))
        legend = [line_key(name, INK, dash, width=width) for name, dash, width in _STATISTICS.values()]
        figure, all_axes = canvas(len(parts), columns=len(parts), height=3.2, legend=legend, gutter=0.55)
        top = 3 * numbers[list(_STATISTICS)].to_numpy().max() or 1.0
        for axes, (part, rows) in zip(all_axes, parts, strict=True):
            axes.set(title=sentence_case(part), xlabel="Time (years)", ylim=(top / 10**_DECADES_SHOWN, top))
            for column, (_, dash, width) in _STATISTICS.items():
                # A dose of 0 has no place on a log scale, so its line leaves through the bottom.
                axes.plot(
                    rows["time"], np.maximum(rows[column], top * 1e-12), dash, color=INK, linewidth=width
                )
            logarithmic(axes, "x")
            logarithmic(axes, "y")
            axes.grid()
        all_axes[0].set_ylabel("Dose rate (Sv/a)")
        return figure


@dataclass(frozen=True)
class PeakTimes(Plot[Lookup]):
    cases: tuple[str, ...]
    titles: Mapping[str, str] = field(default_factory=dict, hash=False)
    """Words to show in place of a case's label."""

    def numbers(self, results: Lookup) -> pd.DataFrame:
        return pd.concat(results.side_table("peak_times", case).assign(case=case) for case in self.cases)

    def draw(self, numbers: pd.DataFrame) -> Figure:
        fills = dict(zip(numbers["part"].unique(), _FILLS, strict=False))
        legend = [
            (Patch(fc=colour, hatch=hatch, ec=INK, lw=0.4), f"peak from {part}")
            for part, (colour, hatch) in fills.items()
        ]
        cases = list(numbers.groupby("case", sort=False))
        figure, all_axes = canvas(len(cases), columns=len(cases), height=2.8, legend=legend)
        for axes, (case, rows) in zip(all_axes, cases, strict=True):
            shares = 100 * rows.pivot(index="time", columns="part", values="runs") / rows["runs"].sum()
            times, below = shares.index.to_numpy(), 0.0
            reach = np.exp(0.45 * np.diff(np.log(times)).min(initial=1.0))
            for part in rows["part"].unique():
                colour, hatch = fills[part]
                width = times * (reach - 1 / reach)
                axes.bar(
                    times / reach,
                    shares[part],
                    width,
                    below,
                    align="edge",
                    fc=colour,
                    hatch=hatch,
                    ec=INK,
                    lw=0.4,
                )
                below = below + shares[part]
            axes.set(
                title=self.titles.get(case, shortened(case)),
                xlabel="Time of the peak (years)",
                ylabel="Share of runs (%)",
            )
            logarithmic(axes, "x")
            axes.set_ylim(0, 1.06 * shares.sum(axis=1).max())
            axes.grid(axis="y")
        return figure
