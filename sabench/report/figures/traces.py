"""Indices along an axis: against time, size or input."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sabench.methods.registry import index_name
from sabench.plotting.base import Plot
from sabench.plotting.canvas import canvas, shortened
from sabench.plotting.marks import entitle, line_key, logarithmic, reference_band, reference_key
from sabench.plotting.style import DASHES, INK, MARKERS, MUTED, Style, input_style, method_name, method_style
from sabench.scoring.lookup import Lookup
from sabench.support.text import in_words, sentence_case

_KEYS = ["case", "method", "n", "index", "factor", "time"]
_AXIS_NAMES = {"time": "Time (years)", "n": "Base sample size", "factor": "Input"}
_MOST_NAMED_INPUTS, _MOST_EMPHASISED = 22, 5
_RANGE = {"mean": "-", "median": "--", "minimum and maximum": ":"}
_BACKGROUND = Style(MUTED, "", "-")

Grouping = Literal["case", "method", "n", "index", "factor"]


@dataclass(frozen=True)
class Traces(Plot[Lookup]):
    """One panel for each value of the keys `panels`, with one line for each value of the keys `lines`."""

    case: str | tuple[str, ...]
    """Several cases need "case" among the `panels`."""
    methods: tuple[str, ...]
    along: Literal["time", "n", "factor"]
    panels: tuple[Grouping, ...]
    lines: tuple[Grouping, ...]
    output: str = "y"
    indices: tuple[str, ...] = ("S1",)
    factors: tuple[str, ...] | None = None
    sizes: tuple[int, ...] | None = None
    show: Literal["mean", "range", "spread", "first"] = "mean"
    """Over the replicates: their mean; their minimum, mean, median and maximum; their standard deviation;
    or replicate 0 alone."""
    columns: int = 1
    titles: Mapping[str, str] = field(default_factory=dict, hash=False)
    """Words to show in place of a panel's own title, or of a line's name."""
    emphasis: tuple[str, ...] = ()
    """Of lines for many inputs, those that are not grey. By default the five largest."""
    scale_with: tuple[str, ...] = ()
    """The methods of a figure that this one is compared with. Both get the scale that holds all of them."""
    with_sum: bool = False
    """Add the sum of a panel's lines. What first-order indices lack of 1 is due to interactions."""

    def numbers(self, results: Lookup) -> pd.DataFrame:
        if self.scale_with:
            both = replace(self, methods=self.methods + self.scale_with, scale_with=()).numbers(results)
            if both.empty:
                return both
            both = both.assign(axis_from=both["minimum"].min(), axis_to=both["maximum"].max())
            return both[both["method"].isin(self.methods)]
        rows = pd.concat(
            results.rows(
                case, index, self.methods, output=self.output, factors=self.factors, sizes=self.sizes
            )
            for case in ((self.case,) if isinstance(self.case, str) else self.case)
            for index in self.indices
        )
        if self.show == "first":
            rows = rows[rows["replicate"] == 0]
        if rows["estimate"].isna().all():
            return pd.DataFrame()
        numbers = rows.groupby(_KEYS, dropna=False, sort=False, as_index=False).agg(
            replicates=("estimate", "count"),
            minimum=("estimate", "min"),
            mean=("estimate", "mean"),
            median=("estimate", "median"),
            maximum=("estimate", "max"),
            spread=("estimate", "std"),
            reference=("reference", "first"),
            reference_se=("reference_se", "first"),
        )
        if self.along == "n":
            numbers["n"] = _sizes_as_run(numbers, results.stored.study)
        inputs = zip(numbers["case"], numbers["factor"], strict=True)
        return numbers.assign(position=[results.factors[case].index(factor) for case, factor in inputs])

    def draw(self, numbers: pd.DataFrame) -> Figure:
        factors = numbers["factor"].unique().tolist()
        position = numbers["factor"].map(factors.index) + 1
        numbers = numbers.assign(x=position if self.along == "factor" else numbers[self.along])
        looks = {
            values: self._look(values, numbers) for values, _ in numbers.groupby(list(self.lines), sort=False)
        }
        looks |= {(factor,): _BACKGROUND for factor in self._in_background(numbers)}
        panels = list(numbers.groupby(list(self.panels), sort=False))
        if (asked := self.factors) and self.panels == ("factor",):
            panels.sort(key=lambda panel: asked.index(panel[1]["factor"].iloc[0]))
        columns = min(self.columns, len(panels))
        figure, all_axes = canvas(
            len(panels),
            columns=columns,
            height=3.6 if len(panels) == 1 else 2.5 if len(panels) <= 2 * columns else 1.9,
            legend=self._legend(looks, numbers),
            below=0.55,
        )
        comparable: dict[frozenset[str], Axes] = {}
        for axes, (values, rows) in zip(all_axes, panels, strict=True):
            # Panels that show the same quantities get the same scale.
            quantities = frozenset([*rows["case"], *rows["index"], *rows["factor"]])
            if (first := comparable.setdefault(quantities, axes)) is not axes:
                axes.sharey(first)
            for of, of_line in rows.groupby(list(self.lines), sort=False):
                self._draw_line(axes, of_line.sort_values("x"), looks[of])
            if self.with_sum:
                axes.plot(rows.groupby("x")["mean"].sum(), ":", color=INK)
            if self.show != "spread":
                for _, truth in rows.groupby([key for key in ("index", "factor") if key != self.along]):
                    truth = truth.drop_duplicates("x").sort_values("x")
                    x, value, error = (truth[key].to_numpy() for key in ("x", "reference", "reference_se"))
                    if self.along == "factor":  # A level for each input, since no slope lies between two.
                        x, value, error = (
                            np.add.outer(x, [-0.5, 0.5]).ravel(),
                            value.repeat(2),
                            error.repeat(2),
                        )
                    line = (truth["factor"].iloc[0],) if self.lines == ("factor",) else None
                    if not line or looks[line] is not _BACKGROUND:
                        reference_band(axes, x, value, error, looks[line].colour if line else None)
            if self.scale_with:
                low, high = rows[["axis_from", "axis_to"]].iloc[0]
                axes.set_ylim(low - 0.04 * (high - low), high + 0.04 * (high - low))
            self._label(axes, self._name(self.panels, values), rows, factors)
        return figure

    def _name(self, keys: tuple[Grouping, ...], values: tuple[Any, ...]) -> str:
        wording: dict[str, Any] = {
            "n": "n = {:,}".format,
            "index": index_name,
            "method": lambda label: shortened(method_name(label)),
        }
        name = ", ".join(wording.get(key, shortened)(value) for key, value in zip(keys, values, strict=True))
        return self.titles.get(name, name)

    def _in_background(self, numbers: pd.DataFrame) -> list[str]:
        if self.lines != ("factor",):
            return []
        sizes = (
            numbers["reference"].fillna(numbers["mean"]).abs().groupby(numbers["factor"], sort=False).max()
        )
        emphasised = self.emphasis or sizes.nlargest(_MOST_EMPHASISED).index
        rest = [factor for factor in sizes.index if factor not in emphasised]
        return rest if len(rest) > 1 else []

    def _look(self, values: tuple[Any, ...], numbers: pd.DataFrame) -> Style:
        """The first key of a line decides its colour, and the second its dash and marker."""
        if self.lines[0] == "method":
            look = method_style(values[0])
        elif self.lines[0] == "factor":
            # By its place in the case, so that it looks the same in every figure.
            look = input_style(numbers.loc[numbers["factor"] == values[0], "position"].iloc[0])
        else:
            look = input_style(numbers[self.lines[0]].unique().tolist().index(values[0]))
        if len(self.lines) > 1 and (second := numbers[self.lines[1]].unique().tolist().index(values[1])):
            return look._replace(
                dash=DASHES[second % len(DASHES)],
                marker=MARKERS[(MARKERS.index(look.marker) + 4 * second) % len(MARKERS)],
            )
        return look._replace(dash="-") if len(self.lines) > 1 else look

    def _legend(self, looks: dict[tuple[Any, ...], Style], numbers: pd.DataFrame) -> list[Any]:
        legend = [
            line_key(self._name(self.lines, values), look.colour, self._dash(look), look.marker)
            for values, look in looks.items()
            if look is not _BACKGROUND
        ]
        if self.show == "range":
            named_by_titles = len(looks) == 1 or set(self.lines) <= set(self.panels)
            legend = [
                *(line_key(name, dash=dash) for name, dash in _RANGE.items()),
                *([] if named_by_titles else legend),
            ]
        if others := sum(look is _BACKGROUND for look in looks.values()):
            legend.append(line_key(f"the other {others} inputs", MUTED, width=0.8))
        if self.with_sum:
            legend.append(line_key("sum over all inputs", dash=":"))
        if self.show != "spread" and numbers["reference"].notna().any():
            legend.append(reference_key((numbers["reference_se"] > 0).any(), self.lines == ("factor",)))
        return legend

    def _dash(self, look: Style) -> str:
        if self.show == "range":
            return "-"
        return "none" if self.along == "factor" else look.dash  # Nothing lies between two inputs.

    def _draw_line(self, axes: Axes, rows: pd.DataFrame, look: Style) -> None:
        x, y, colour = rows["x"].to_numpy(), rows["spread" if self.show == "spread" else "mean"], look.colour
        if look is _BACKGROUND:
            axes.plot(x, y, color=colour, linewidth=0.8, zorder=0.9)
        elif self.show == "range":
            axes.fill_between(
                x, rows["minimum"], rows["maximum"], color=colour, alpha=0.13, linewidth=0, zorder=0.5
            )
            axes.plot(x, rows[["minimum", "maximum"]].to_numpy(), ":", color=colour)
            axes.plot(x, rows["median"], "--", color=colour)
            axes.plot(x, rows["mean"], "-", color=colour, marker=look.marker, markersize=3)
        else:
            axes.plot(x, y, color=colour, linestyle=self._dash(look), marker=look.marker, mec=INK, mew=0.3)

    def _label(self, axes: Axes, title: str, rows: pd.DataFrame, factors: list[str]) -> None:
        indices = rows["index"].unique()
        quantity = sentence_case(index_name(indices[0])) if len(indices) == 1 else "Index"
        quantity += "" if self.output == "y" else f", {shortened(in_words(self.output), 16)}"
        entitle(axes, sentence_case(title) if self.panels[0] == "index" else title)
        axes.set(
            xlabel=_AXIS_NAMES[self.along],
            ylabel="Standard deviation" if self.show == "spread" else quantity,
        )
        axes.grid()
        if self.along == "factor":
            if len(factors) <= _MOST_NAMED_INPUTS:
                axes.set_xticks(
                    np.arange(len(factors)) + 1, [shortened(factor, 10) for factor in factors], fontsize=7.5
                )
            return
        logarithmic(axes, "x")
        if self.along == "n":
            sizes = _spaced(sorted(rows["n"].unique()), 7 if self.columns < 3 else 3)
            axes.set_xticks(sizes, [f"{n:,}" for n in sizes])
            if self.show == "spread" and (rows["spread"] > 0).all():  # A rate of convergence is a slope.
                logarithmic(axes, "y")


def _sizes_as_run(numbers: pd.DataFrame, study: Mapping[str, Any]) -> list[int]:
    """A design may round its base size up to a power of two."""
    rounding = {
        one["method"]
        for one in study["series"]
        if one["size_means"] == "base_sample" and study["methods"][one["method"]].get("power_of_two")
    }
    sizes = zip(numbers["method"], numbers["n"].tolist(), strict=True)
    return [1 << (n - 1).bit_length() if method in rounding else n for method, n in sizes]


def _spaced(sizes: list[int], gaps: int) -> list[int]:
    """From the largest down, the sizes whose labels do not touch."""
    kept = sizes[-1:]
    for n in reversed(sizes):
        if kept[-1] / n >= (sizes[-1] / sizes[0]) ** (1 / gaps) and n < kept[-1]:
            kept.append(n)
    return kept
