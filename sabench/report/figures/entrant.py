"""The figures of one entrant among the others: its duels, and the share of targets that it reaches."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from sabench.plotting.canvas import canvas, distinct_labels
from sabench.plotting.marks import point_key
from sabench.plotting.style import DASHES, FOCUS, INK, MUTED, PALETTE
from sabench.report.figures.boards import Scored, log_x_axis, named_rows
from sabench.scoring.duels import TIE

TARGETS = np.logspace(-1, -3, 11)


def shares_reached(curves: pd.DataFrame, budget: int) -> pd.DataFrame:
    """The share of the pairs of case and target that each method reaches, by the runs for each input.

    `curves` are a board's. A target below twice the error of a case's reference is left out.
    """
    place, pairs = ["case", "output", "target"], curves.merge(pd.DataFrame({"target": TARGETS}), how="cross")
    pairs = pairs[(pairs["target"] >= 2 * pairs["reference_error"]) & (pairs["evaluations"] <= budget)]
    reached = pairs[pairs["rmse"] <= pairs["target"]].assign(
        runs_an_input=lambda rows: rows.evaluations / rows.inputs
    )
    first = reached.groupby(["method", *place])["runs_an_input"].min().reset_index()
    counts = first.groupby(["method", "runs_an_input"]).size().groupby("method").cumsum()
    return (counts / len(pairs.drop_duplicates(place))).rename("share").reset_index()


class TargetsReached(Scored):
    """The empirical distribution of the runs needed, as COCO draws it. The `named` methods stand out."""

    def draw(self, numbers: pd.DataFrame) -> Figure:
        named = numbers[numbers["named"]].groupby("method")["share"].max().sort_values(ascending=False).index
        focus = set(numbers.loc[numbers["focus"], "method"])
        others = Line2D([], [], color=MUTED, lw=0.6)
        styles = zip(cycle(colour for colour in PALETTE if colour != FOCUS), cycle(DASHES))
        looks = {
            method: Line2D([], [], color=FOCUS, lw=2.4)
            if method in focus
            else Line2D([], [], color=colour, ls=dash)
            for method, (colour, dash) in zip(named, styles, strict=False)
        }
        legend = [*((look, method) for method, look in looks.items()), (others, "the other methods")]
        figure, [axes] = canvas(1, height=3.2, legend=legend)
        log_x_axis(axes, numbers[["runs_an_input"]], "Model runs for each input")
        start, end = axes.get_xlim()
        for method, rows in numbers.groupby("method"):
            steps = [start, *rows["runs_an_input"], end], [0, *rows["share"], rows["share"].iloc[-1]]
            look = looks.get(method, others)
            width = look.get_linewidth()
            axes.step(
                *steps,
                where="post",
                color=look.get_color(),
                ls=look.get_linestyle(),
                lw=width,
                zorder=2 + width,
            )
        axes.set(ylim=(0, 1), ylabel=self.label)
        axes.grid()
        return figure


class Duels(Scored):
    """The entrant's error over that of the best rival, on each case."""

    def draw(self, numbers: pd.DataFrame) -> Figure:
        names = distinct_labels([f"{row.subject} ({row.rival})" for row in numbers.itertuples()], 52)
        legend = [point_key("o", "a win or a loss", FOCUS), point_key("o", "a tie", MUTED)]
        figure, axes = named_rows(names, legend)
        for y, row in enumerate(numbers.itertuples()):
            colour = MUTED if row.outcome == TIE else FOCUS
            axes.plot([row.low, row.high], [y, y], color=colour)
            axes.plot(row.ratio, y, "o", color=colour)
        log_x_axis(axes, numbers[["low", "ratio", "high"]].assign(level=1), self.label, 6)
        axes.axvline(1, color=INK, lw=0.8)
        axes.grid(axis="x")
        return figure
