"""Box plots over the replicates, grouped by size."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cbook import boxplot_stats
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation

from sabench.methods.registry import index_name
from sabench.plotting.base import Plot
from sabench.plotting.canvas import WIDTH, canvas, shortened, text_width
from sabench.plotting.marks import entitle, line_key, point_key, reference_key, reference_line
from sabench.plotting.style import INK, method_name, method_style
from sabench.scoring.lookup import Lookup
from sabench.study.cell import FAILED, SKIPPED
from sabench.support.text import in_words, sentence_case

OUTLIER_RANGES = 3.0
"""As in the PAMINA report, an outlier lies more than this many interquartile ranges outside the box."""

_GAP, _HALF_WIDTH = 1.0, 0.34
_CUT, _LEVEL = "#555d66", "#b00020"
_STATUS_MARKS = {SKIPPED: ("x", "#666666"), FAILED: ("X", "#b00020")}

Panel = tuple[str, str | None]
"""An index and its input."""
_Slots = dict[tuple[int, str], float]


class _BoxPanel(NamedTuple):
    """What one pair of axes shows."""

    title: str
    rows: pd.DataFrame
    slots: _Slots
    limits: tuple[float, float]


@dataclass(frozen=True)
class Boxes(Plot[Lookup]):
    case: str
    panels: tuple[Panel, ...]
    methods: tuple[str, ...]
    output: str = "y"
    sizes: tuple[int, ...] | None = None
    columns: int = 1
    close_up: bool = False
    """Repeat each panel on the scale of its typical box, where a few others flatten the rest."""
    close_up_at: int | None = None
    """Repeat each panel for this size alone."""
    levels: Mapping[str, float] = field(default_factory=dict, hash=False)
    """By input, a value to compare with besides the reference."""
    levels_name: str = "published value"

    def numbers(self, results: Lookup) -> pd.DataFrame:
        parts = [
            results.rows(
                self.case,
                index,
                self.methods,
                output=self.output,
                factors=[factor for of, factor in self.panels if of == index and factor] or None,
                sizes=self.sizes,
            )
            for index in dict.fromkeys(index for index, _ in self.panels)
        ]
        return pd.concat(parts, ignore_index=True).drop(columns=["time", "seconds"])

    def draw(self, numbers: pd.DataFrame) -> Figure:
        views = list(self._views(numbers.assign(level=numbers["factor"].map(self.levels).astype(float))))
        legend = _legend(numbers)
        if self.levels:
            legend.insert(1, line_key(self.levels_name, _LEVEL, ":"))
        if any(not view.rows["estimate"].dropna().between(*view.limits).all() for view in views):
            legend.append(point_key("^", "more beyond the axis", _CUT))
        names = {method: shortened(method_name(method)) for method in numbers["method"].unique()}
        points = _name_points(views, self.columns)
        below = 0.5 + text_width(names.values(), points)
        name_all = self.close_up and len(self.panels) == 1  # Or a close-up parts the boxes from their names.
        figure, all_axes = canvas(
            len(views),
            columns=self.columns,
            height=3.2 if len(views) == 1 else 2.0 if len(views) <= 4 * self.columns else 1.3,
            legend=legend,
            below=below,
            between=below if name_all else 0.05,
        )
        for position, (axes, (title, rows, slots, limits)) in enumerate(zip(all_axes, views, strict=True)):
            axes.set_ylabel(
                "Estimate" if self.output == "y" else f"Estimate, {shortened(in_words(self.output), 16)}"
            )
            _draw_panel(axes, rows, slots)
            _cut_off(axes, rows, slots, *limits)
            entitle(axes, title)
            named = name_all or position >= len(views) - self.columns
            _mark_sizes(axes, slots, names if named else {}, points)
        return figure

    def _views(self, numbers: pd.DataFrame) -> Iterator[_BoxPanel]:
        slots = _slots(numbers, self.methods)
        for index, factor in self.panels:
            rows = numbers[(numbers["index"] == index) & (factor is None or numbers["factor"] == factor)]
            if rows.empty:
                continue
            title = sentence_case(index_name(index)) + (f" of {shortened(factor)}" if factor else "")
            yield _BoxPanel(title, rows, slots, _limits(rows, close=False))
            if self.close_up:
                yield _BoxPanel(f"{title}, close up", rows, slots, _limits(rows, close=True))
            if len(alone := rows[rows["n"] == self.close_up_at]):
                own_slots = _slots(alone, self.methods)
                yield _BoxPanel(f"{title}, close up", alone, own_slots, _limits(alone, close=False))


def _slots(numbers: pd.DataFrame, methods: tuple[str, ...]) -> _Slots:
    """The place of each size and method along the axis, with a gap between sizes."""
    present = set(zip(numbers["n"], numbers["method"], strict=True))
    slots: _Slots = {}
    for group, n in enumerate(sorted(numbers["n"].unique())):
        for method in methods:
            if (n, method) in present:
                slots[n, method] = len(slots) + group * _GAP
    return slots


def _name_points(views: list[_BoxPanel], columns: int) -> float:
    """The font size of the boxes' names: that of the other text, or less if they would touch."""
    places = max(max(view.slots.values()) for view in views) + 1 + _GAP
    panel_width = WIDTH / columns - 1  # An inch goes to the axis.
    return float(np.clip(0.9 * 72 * panel_width / places, 7.5, 9))


def _legend(numbers: pd.DataFrame) -> list[Any]:
    counts = numbers.groupby(["index", "factor", "n", "method"], dropna=False)["estimate"].count()
    legend = (
        [reference_key((numbers["reference_se"] > 0).any())] if numbers["reference"].notna().any() else []
    )
    if (counts > 1).any():
        legend += [point_key(".", "median"), point_key("+", "outlier, past 3 IQR")]
    if (counts == 1).any():
        legend.append(point_key("D", "single estimate"))
    statuses = set(numbers["status"])
    return legend + [
        point_key(mark, of, colour) for of, (mark, colour) in _STATUS_MARKS.items() if of in statuses
    ]


def _draw_panel(axes: Axes, rows: pd.DataFrame, slots: _Slots) -> None:
    boxes, whiskers, colours, medians, outliers, singles = [], [], [], [], [], []
    estimates, statuses = rows["estimate"].to_numpy(), rows["status"].to_numpy()
    marked: dict[str, list[float]] = {status: [] for status in _STATUS_MARKS}
    for (n, method), positions in rows.groupby(["n", "method"]).indices.items():
        x, values = slots[n, method], estimates[positions]
        for status in marked.keys() & set(statuses[positions]):
            marked[status].append(x)
        values = values[np.isfinite(values)]
        if len(values) == 1:
            singles.append((x, values[0], method_style(method).colour))
        elif len(values):
            [box] = boxplot_stats(values, whis=OUTLIER_RANGES)
            left, right = x - _HALF_WIDTH, x + _HALF_WIDTH
            boxes.append([(left, box["q1"]), (right, box["q1"]), (right, box["q3"]), (left, box["q3"])])
            whiskers.append([(x, box["whislo"]), (x, box["whishi"])])
            colours.append(method_style(method).colour)
            medians.append((x, box["med"]))
            outliers += [(x, value) for value in box["fliers"]]
    axes.add_collection(LineCollection(whiskers, colors=colours, linewidths=1.1, zorder=2))
    axes.add_collection(
        PolyCollection(boxes, facecolors=colours, edgecolors=colours, linewidths=0.8, zorder=3)
    )
    points: dict[str, Any] = {"linestyle": "none", "color": INK, "zorder": 4}
    axes.plot(*np.reshape(medians, (-1, 2)).T, marker="o", markersize=3.6, mec="white", mew=0.6, **points)
    axes.plot(*np.reshape(outliers, (-1, 2)).T, marker="+", mew=0.8, **points)
    if singles:
        x_values, y_values, fills = zip(*singles, strict=True)
        axes.scatter(x_values, y_values, s=18, c=fills, marker="D", edgecolors=INK, linewidths=0.5, zorder=4)
    if len(known := rows.dropna(subset="reference")):
        reference_line(axes, known["reference"].iloc[0], known["reference_se"].iloc[0])
    for level in rows["level"].dropna().unique():
        axes.axhline(level, color=_LEVEL, linestyle=":", zorder=1.5)
    axes.margins(y=0.09)
    axes.autoscale_view()
    for status, (mark, colour) in _STATUS_MARKS.items():
        on_the_axis = axes.get_xaxis_transform()
        axes.plot(marked[status], [0.035] * len(marked[status]), mark, color=colour, transform=on_the_axis)
    axes.grid(axis="y")
    axes.locator_params(axis="y", nbins=6, steps=[1, 2, 5, 10], min_n_ticks=3)


def _limits(rows: pd.DataFrame, close: bool) -> tuple[float, float]:
    """The range to show: about that of the whiskers, or close up, a few times that of the typical box."""
    known = rows[np.isfinite(rows["estimate"])]
    boxes = (
        boxplot_stats(
            [one.to_numpy() for _, one in known.groupby(["n", "method"])["estimate"]], OUTLIER_RANGES
        )
        if len(known)
        else []
    )
    if not boxes:
        return -math.inf, math.inf
    ends = np.array([[box[key] for key in ("whislo", "q1", "med", "q3", "whishi")] for box in boxes])
    centre = known["reference"].fillna(np.median(ends[:, 2])).iloc[0]
    needed = [ends.min(), ends.max(), centre, *rows["level"].dropna().unique()]
    low, high = min(needed), max(needed)
    reach = 3 * np.median(np.abs(ends[:, [1, 3]] - centre).max(axis=1))
    if close and reach > 0:
        return max(low, centre - reach), min(high, centre + reach)
    return (low - (high - low) / 4, high + (high - low) / 4) if high > low else (-math.inf, math.inf)


def _cut_off(axes: Axes, rows: pd.DataFrame, slots: _Slots, low: float, high: float) -> None:
    """End the axis at a limit that estimates pass, and mark their boxes there."""
    shown = pd.concat([rows["estimate"].clip(low, high), rows["level"].clip(low, high), rows["reference"]])
    if not rows["estimate"].dropna().between(low, high).all():
        axes.set_ylim(
            shown.min() - 0.06 * (shown.max() - shown.min()), shown.max() + 0.06 * (shown.max() - shown.min())
        )
    for limit, side, mark, height in ((low, "bottom", "v", 0), (high, "top", "^", 1)):
        beyond = rows[rows["estimate"] < limit if side == "bottom" else rows["estimate"] > limit]
        if len(beyond):
            x = [slots[box] for box in set(zip(beyond["n"], beyond["method"], strict=True))]
            axes.plot(
                sorted(x),
                [height] * len(x),
                mark,
                color=_CUT,
                mec="white",
                mew=0.4,
                markersize=6.5,
                transform=axes.get_xaxis_transform(),
                clip_on=False,
                zorder=5,
            )


def _mark_sizes(axes: Axes, slots: _Slots, names: dict[str, str], points: float) -> None:
    """Shade every other size. If there are `names`, write each box's and each size under the panel."""
    margin = (1 + _GAP) / 2
    spare = max(0.0, (5 - len(slots)) / 2)  # A few boxes would otherwise be drawn absurdly wide.
    axes.set_xlim(-margin - spare, max(slots.values()) + margin + spare)
    axes.set_xticks([])

    def write(text: str, x: float, inches_below: float, **style: Any) -> None:
        shift = ScaledTranslation(0, -inches_below, axes.figure.dpi_scale_trans)
        axes.text(x, 0, text, transform=axes.get_xaxis_transform() + shift, ha="center", va="top", **style)

    sizes = dict.fromkeys(n for n, _ in slots)
    crowded = axes.get_position().width * WIDTH / len(sizes) < 0.9
    for group, n in enumerate(sizes):
        places = [x for (size, _), x in slots.items() if size == n]
        if group % 2:
            axes.axvspan(places[0] - margin, places[-1] + margin, color="#f4f4f4", linewidth=0, zorder=0)
        if names:
            size = f"{n:,}" if group and crowded else f"n = {n:,}"
            write(size, float(np.mean(places)), 0.17 + text_width(names.values(), points))
    for (_, method), x in slots.items() if names else ():
        write(names[method], x, 0.055, rotation=90, fontsize=points)
