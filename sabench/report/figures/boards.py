"""Many methods at once. Position and text say which is which, so nothing rests on colour."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from sabench.plotting.base import Plot
from sabench.plotting.canvas import WIDTH, Legend, canvas, distinct_labels, shortened, text_width
from sabench.plotting.marks import line_key, point_key
from sabench.plotting.style import FOCUS, INK, MARKERS, method_style
from sabench.scoring.lookup import Lookup
from sabench.scoring.score_table import BEST_ERROR
from sabench.support.text import power_of_ten

_OTHERS = "#c8c8c8"
_OTHERS_KEY = "the other methods"


@dataclass(frozen=True, eq=False)
class Scored(Plot[Lookup]):
    table: pd.DataFrame
    label: str

    def numbers(self, results: Lookup) -> pd.DataFrame:
        return self.table


class Standings(Scored):
    """The ranked methods, best first, each with its error and interval."""

    def draw(self, numbers: pd.DataFrame) -> Figure:
        figure, axes = named_rows(distinct_labels(numbers["entrant"].tolist(), 28))
        for y, row in enumerate(numbers.itertuples()):
            colour = method_style(row.method).colour
            axes.plot([row.low, row.high], [y, y], color=colour)
            axes.plot(row.value, y, "D" if row.focus else "o", color=colour, ms=7 if row.focus else 4.5)
        log_x_axis(axes, numbers[["low", "value", "high"]], self.label)
        axes.grid(axis="x", which="both")
        _mark_focus(axes, numbers["focus"])
        return figure


def named_rows(names: list[str], legend: Legend = ()) -> tuple[Figure, Axes]:
    """Axes with one row for each name, from the top down."""
    figure, [axes] = canvas(
        1, height=max(1.0, 0.17 * len(names)), legend=legend, left=max(0.85, text_width(names, 8) + 0.4)
    )
    axes.set_yticks(range(len(names)), names, size=8)
    axes.set_ylim(len(names) - 0.4, -0.6)
    return figure, axes


def log_x_axis(axes: Axes, values: pd.DataFrame, label: str, most_ticks: int = 8) -> None:
    """Make the x axis logarithmic, and a little wider than these values."""
    limits = values.min(axis=None) / 1.3, values.max(axis=None) * 1.3
    ticks = _log_ticks(*limits, most_ticks)
    axes.set(xscale="log", xlim=limits, xlabel=label)
    axes.set_xticks(list(ticks), list(ticks.values()))
    axes.xaxis.set_minor_formatter("")


def _mark_focus(axes: Axes, is_focus: pd.Series) -> None:
    for label, marked in zip(axes.get_yticklabels(), is_focus, strict=True):
        if marked:
            label.set(color=FOCUS, weight="bold")


class MethodPanels(Scored):
    """One score against the budget: a panel for each method, in front of all the others."""

    def draw(self, numbers: pd.DataFrame) -> Figure:
        curves = dict(list(numbers.groupby("entrant", sort=False)))
        lines = [rows[["budget", "value"]].to_numpy(float) for rows in curves.values()]
        focus = numbers[numbers["focus"]]
        if len(focus):
            curves = {name: rows for name, rows in curves.items() if rows["named"].any()}
        legend = [
            line_key("the method named", marker="o"),
            (Patch(color=INK, alpha=0.25, lw=0), "95% interval"),
        ]
        errors = numbers["score"].iloc[0] == "rmse"
        figure, panels = _grid(
            list(curves),
            [
                *legend,
                *(line_key(name, FOCUS) for name in focus["entrant"].unique()),
                *[line_key(_OTHERS_KEY, _OTHERS)] * (len(lines) > 1),
            ],
            self.label,
            numbers["budget"],
            numbers["value"] if errors else None,
        )
        for axes, rows in zip(panels, curves.values(), strict=True):
            colour, line = (
                method_style(rows["method"].iloc[0]).colour,
                rows[["budget", "value"]].to_numpy(float),
            )
            axes.plot(*focus[["budget", "value"]].to_numpy(float).T, color=FOCUS, lw=1.6, zorder=2)
            axes.add_collection(LineCollection(lines, colors=_OTHERS, linewidths=0.6), autolim=False)
            axes.fill_between(line[:, 0], rows["low"], rows["high"], color=colour, alpha=0.3, lw=0, zorder=2)
            axes.plot(*line.T, color=colour, marker="o", markersize=3.5, mec=INK, mew=0.5, lw=1.6, zorder=3)
        return figure


class CasePanels(Scored):
    """RMSE against the runs really used: a panel for each case, with the methods marked `named` in front."""

    def draw(self, numbers: pd.DataFrame) -> Figure:
        numbers = numbers.assign(rmse=numbers["rmse"].clip(lower=BEST_ERROR))
        named = (
            numbers[numbers["named"]]
            .sort_values(["focus", "order"], ascending=[False, True])["method"]
            .unique()
        )
        focus = set(numbers.loc[numbers["focus"], "method"])
        markers = dict(zip(named, MARKERS, strict=False))
        legend = [line_key(method, method_style(method).colour, marker=markers[method]) for method in named]
        legend += [line_key(_OTHERS_KEY, _OTHERS)] * (not numbers["named"].all())
        cases = dict(list(numbers.groupby("subject", sort=False)))
        figure, panels = _grid(list(cases), legend, self.label, numbers["evaluations"], numbers["rmse"])
        for axes, rows in zip(panels, cases.values(), strict=True):
            points = rows[["evaluations", "rmse"]].to_numpy(float)
            lines = {method: points[at] for method, at in rows.groupby("method").indices.items()}
            others = [line for method, line in lines.items() if method not in markers]
            axes.add_collection(LineCollection(others, colors=_OTHERS, linewidths=0.6), autolim=False)
            axes.plot(*np.reshape([line for line in others if len(line) == 1], (-1, 2)).T, ".", color=_OTHERS)
            for method in reversed(named):
                if method in lines:
                    axes.plot(
                        *lines[method].T,
                        color=method_style(method).colour,
                        marker=markers[method],
                        ms=4,
                        lw=2.2 if method in focus else 1,
                    )
        return figure


class HeatMap(Scored):
    """RMSE by method and case, with every value written in its cell."""

    unit: ClassVar[str] = "RMSE × 1,000"
    ticks: ClassVar[dict[float, str]] = {
        tick: f"{1000 * tick:,g}" for tick in np.geomspace(BEST_ERROR, 1, 5).tolist()
    }
    scale: ClassVar[type[Normalize]] = LogNorm
    colours: ClassVar[str] = "YlGnBu"

    @staticmethod
    def written(value: float) -> str:
        return _thousandths(value)

    def draw(self, numbers: pd.DataFrame) -> Figure:
        (row, methods), (column, cases) = (pd.factorize(numbers[key]) for key in ("entrant", "subject"))
        names, subjects = distinct_labels(methods.tolist(), 28), distinct_labels(cases.tolist(), 32)
        values = np.full((len(methods), len(cases)), np.nan)
        values[row, column] = numbers["value"]
        left = max(0.85, text_width(names, 8) + 0.4)
        width = min(WIDTH - left - 1.1, 0.9 * len(cases))
        height = max(1.3, 0.25 * len(methods))
        figure, [axes] = canvas(
            1,
            height=height,
            legend=[
                point_key("x", "no answer"),
                (Patch(fc="none", ec=INK), "best on the case, or tied with it"),
            ],
            below=0.25 + text_width(subjects, 8),
            left=left,
            right=WIDTH - left - width,
        )
        low, high = min(self.ticks), max(self.ticks)
        shades = np.ma.array(values.clip(low, high), mask=~np.isfinite(values))
        mesh = axes.pcolormesh(
            shades, norm=self.scale(low, high), cmap=self.colours, edgecolors="white", linewidth=0.5
        )
        points = min(8, 24 * width / len(cases))
        for y, x, value, place in zip(
            row, column, numbers["value"], numbers["best_place"].fillna(0), strict=True
        ):
            if math.isfinite(value):
                ink = "white" if mesh.cmap(mesh.norm(shades[y, x]))[1] < 0.6 else INK
                axes.text(
                    x + 0.5, y + 0.52, self.written(value), ha="center", va="center", size=points, color=ink
                )
                if place == 1:
                    across, down = x + np.array([0.04, 0.96]), y + np.array([0.06, 0.94])
                    axes.plot(across[[0, 1, 1, 0, 0]], down[[0, 0, 1, 1, 0]], color=INK, lw=1.1)
        lacking = (numbers["value"].isna() & numbers["asked"]).to_numpy()
        axes.plot(column[lacking] + 0.5, row[lacking] + 0.5, "x", color="#666666", mew=0.8)
        axes.set_xticks(np.arange(len(cases)) + 0.5, subjects, rotation=90, size=8)
        axes.set_yticks(np.arange(len(methods)) + 0.5, names, size=8)
        _mark_focus(axes, numbers.groupby("entrant", sort=False)["focus"].any())
        axes.set(xlim=(0, len(cases)), ylim=(len(methods), 0))
        axes.set_title(self.label, pad=9)
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
        bar = figure.colorbar(mesh, cax=axes.inset_axes((1 + 0.15 / width, 0, 0.14 / width, 1)))
        bar.set_ticks(list(self.ticks), labels=list(self.ticks.values()))
        bar.minorticks_off()
        bar.set_label(self.unit)
        return figure


class OrderMap(HeatMap):
    """The share of pairs in order. Darker is worse here too."""

    unit = "Pairs in order, %"
    ticks: ClassVar[dict[float, str]] = {0.0: "0", 0.5: "50", 1.0: "100"}
    scale = Normalize
    colours = "YlGnBu_r"

    @staticmethod
    def written(value: float) -> str:
        return f"{100 * value:.0f}"


def _thousandths(value: float) -> str:
    value *= 1000
    return (
        ">999"
        if value >= 999.5
        else f"{value:.0f}"
        if value >= 9.95
        else f"{value:.1f}"
        if value >= 0.1
        else "<0.1"
    )


def _grid(
    titles: list[str], legend: Legend, label: str, runs: pd.Series, errors: pd.Series | None
) -> tuple[Figure, list[Axes]]:
    """Panels on the same scales: logarithmic for errors, else shares. Only the outer ones have ticks."""
    columns = min(len(titles), 3 if len(titles) in (5, 6) else 4 if len(titles) <= 12 else 5)
    height = 2.4 if len(titles) <= 3 else 1.35
    titles = [_on_two_lines(title, 110 // columns) for title in titles]
    headroom = 0.14 * any("\n" in title for title in titles)
    figure, panels = canvas(
        len(titles),
        columns=columns,
        height=height,
        legend=legend,
        between=0.14,
        gutter=0.16,
        headroom=headroom,
    )
    x_limits: tuple[float, float] = runs.min() / 1.4, runs.max() * 1.4
    x_ticks = _log_ticks(*x_limits, 4)
    y_limits: tuple[float, float] = (
        (-0.03, 1.03) if errors is None else (errors.min() / 1.5, errors.max() * 1.5)
    )
    y_ticks = {0: "0", 0.5: "50%", 1: "100%"} if errors is None else _log_ticks(*y_limits, 6)
    for position, (axes, title) in enumerate(zip(panels, titles, strict=True)):
        axes.set(xscale="log", yscale="linear" if errors is None else "log", xlim=x_limits, ylim=y_limits)
        axes.minorticks_off()
        axes.set_title(title, size=8.5, pad=5, y=1)
        lowest, leftmost = position >= len(titles) - columns, position % columns == 0
        axes.set_xticks(list(x_ticks) * lowest, list(x_ticks.values()) * lowest, size=8)
        axes.set_yticks(list(y_ticks) * leftmost, list(y_ticks.values()) * leftmost, size=8)
        # One collection is drawn far faster than a tick with a grid line at each place.
        rules = [[(x, y) for y in y_limits] for x in x_ticks] + [[(x, y) for x in x_limits] for y in y_ticks]
        axes.add_collection(LineCollection(rules, colors="#efefef", linewidths=0.6, zorder=0), autolim=False)
    figure.supxlabel("Model runs", size=9, y=0.08 / figure.get_figheight(), x=0.535)
    figure.supylabel(label, size=9, x=0.012)
    return figure, panels


def _on_two_lines(title: str, length: int) -> str:
    """A title that is too long breaks before its output."""
    lines = title.rsplit(", ", 1) if len(title) > length else [title]
    return ",\n".join(shortened(line, length) for line in lines)


def _log_ticks(low: float, high: float, most: int) -> dict[float, str]:
    exponents = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    powers = [exponent for exponent in exponents if low <= 10.0**exponent <= high]
    if len(powers) > 1:
        return {10.0**exponent: power_of_ten(exponent) for exponent in powers[:: -(-len(powers) // most)]}
    values = [step * 10.0**exponent for exponent in exponents for step in (1, 2, 5)]
    inside = [value for value in values if low <= value <= high] or [float(f"{math.sqrt(low * high):.2g}")]
    return {value: f"{value:,g}" for value in inside[:: -(-len(inside) // most)]}
