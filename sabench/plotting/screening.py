"""Plots that sort inputs into those that matter and those that do not."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.transforms import Bbox

from sabench.methods.registry import index_name
from sabench.plotting.canvas import canvas, distinct_labels, text_width
from sabench.plotting.data import PlotData, ranked
from sabench.plotting.marks import line_key, point_key
from sabench.plotting.ranking import FILLS, MOST_BARS, bar_canvas, draw_bars, interval_key
from sabench.plotting.style import INK, PALETTE, input_style
from sabench.plotting.view import OfOneOutput, leading, worded
from sabench.support.text import sentence_case
from sabench.support.types import Floats

_MOST_NAMED = 12
_GREY = "#888888"
_VERDICT_OF = {"effect": "active", "effect2": "active2"}


class MuSigma(OfOneOutput):
    """Further right, an input matters more. Higher up, more of its effect is curved or an interaction."""

    name = "mu_sigma"
    title = "μ* and σ"
    needs = ("mu_star", "sigma")

    standardised: bool = False

    def numbers(self, data: PlotData) -> pd.DataFrame:
        suffix = "_std" if self.standardised else ""
        return self.rows(data, data.choose_indices([index + suffix for index in self.needs]))

    def draw(self, numbers: pd.DataFrame) -> Figure:
        across, up = (index + "_std" * self.standardised for index in self.needs)
        factors = ranked(numbers[numbers["index"] == across])
        mu, sigma = (
            numbers[numbers["index"] == index].set_index("factor").reindex(factors) for index in (across, up)
        )
        x, y = mu["estimate"].to_numpy(), sigma["estimate"].to_numpy()
        names = distinct_labels(factors[:_MOST_NAMED], 30)
        looks = [
            input_style(
                numbers["factor"].unique().tolist().index(name) if len(factors) <= _MOST_NAMED else rank
            )
            for rank, name in enumerate(factors[:_MOST_NAMED])
        ]
        legend = [point_key(look.marker, name, look.colour) for name, look in zip(names, looks, strict=True)]
        if rest := len(factors) - len(names):
            legend.append(point_key(".", f"{rest:,} more", _GREY))
        legend += [line_key(numbers.attrs["interval"], _GREY, width=0.9)] * len(interval_key(numbers))
        figure, [axes] = canvas(1, height=4.4, legend=[*legend, line_key("σ = μ*", INK, "--", width=0.7)])
        axes.hlines(y, mu["low"], mu["high"], color=_GREY, linewidth=0.7)
        axes.vlines(x, sigma["low"], sigma["high"], color=_GREY, linewidth=0.7)
        axes.plot(x[len(names) :], y[len(names) :], ".", color=_GREY, clip_on=False)
        for i, look in enumerate(looks):
            axes.plot(
                x[i],
                y[i],
                look.marker,
                color=look.colour,
                markersize=7,
                mec=INK,
                mew=0.4,
                clip_on=False,
                zorder=3,
            )
        right, top = (
            1.08 * np.fmax.reduce(rows[["estimate", "high"]].to_numpy(), axis=None, initial=0) or 1.0
            for rows in (mu, sigma)
        )
        # The σ of a linear model is rounding error, and must not be blown up to fill the panel.
        axes.set(xlim=(0, right), ylim=(0, max(top, right / 4)))
        axes.axline((0, 0), slope=1, color=INK, linewidth=0.7, linestyle="--")
        axes.set(
            title=f"Elementary effects on {numbers.attrs['output']}",
            xlabel=sentence_case(index_name(across)),
            ylabel=sentence_case(index_name(up)),
        )
        axes.grid()
        _name_points(axes, x, y, distinct_labels(factors[:_MOST_NAMED], 16))
        return figure


class Effects(OfOneOutput):
    """The change of the output from an input's low level to its high one, and whether that was found real."""

    name = "effects"
    title = "Effects"
    needs = ("effect", "active")

    def numbers(self, data: PlotData) -> pd.DataFrame:
        rows = self.rows(data, tuple(_VERDICT_OF))
        verdicts = data.rows(list(_VERDICT_OF.values()), rows["output"].iloc[0])
        found = dict(
            zip(zip(verdicts["index"], verdicts["factor"], strict=True), verdicts["estimate"], strict=True)
        )
        keys = zip(rows["index"].map(_VERDICT_OF), rows["factor"], strict=True)
        rows = rows.assign(active=[found.get(key, np.nan) for key in keys])
        known = rows.dropna(subset="estimate").sort_values(
            "estimate", key=np.abs, ascending=False, kind="stable"
        )
        return worded(
            known, remark=f"; {len(rows) - len(known):,} more have no value" * (len(known) < len(rows))
        )

    def draw(self, numbers: pd.DataFrame) -> Figure:
        shown = numbers.head(MOST_BARS)
        classes = {
            "active": (shown["active"] > 0.5, FILLS[0]),
            "not found active": (shown["active"] <= 0.5, FILLS[2]),
            "not tested": (shown["active"].isna(), FILLS[2] | {"hatch": "////"}),
        }
        legend = [(Patch(**fill), name) for name, (members, fill) in classes.items() if members.any()]
        figure, axes = bar_canvas(shown["factor"].tolist(), 1, legend + interval_key(shown))
        for members, fill in classes.values():
            draw_bars(axes, np.flatnonzero(members).astype(float), shown[members], 0.76, fill)
        axes.set(
            title="Effects on "
            f"{numbers.attrs['output']}{leading(len(shown), len(numbers))}{numbers.attrs['remark']}",
            xlabel="Effect",
        )
        return figure


class HalfNormal(Effects):
    """Effects that are only noise lie near a line through the origin, and real ones to its right."""

    name = "half_normal"
    title = "Half-normal plot"
    on_page = False

    @classmethod
    def lacks(cls, data: PlotData) -> str | None:
        known = data.rows(["effect"]).groupby("output")["estimate"].count()
        partial = ((known > 0) & (known < len(data.inputs))).any()
        return super().lacks(data) or ("the effect of every input" if partial else None)

    def numbers(self, data: PlotData) -> pd.DataFrame:
        from scipy.special import ndtri

        rows = super().numbers(data)
        return rows.assign(quantile=ndtri(1 - (np.arange(len(rows)) + 0.5) / (2 * len(rows))))

    def draw(self, numbers: pd.DataFrame) -> Figure:
        size, quantile = numbers["estimate"].abs().to_numpy(), numbers["quantile"].to_numpy()
        active = (numbers["active"] > 0.5).to_numpy()
        legend = [point_key("s", "active", PALETTE[0]), point_key("x", "not found active", INK)]
        if size[~active].any():
            legend.append(line_key("fit to those", INK, "--", width=0.7))
        figure, [axes] = canvas(1, height=4.0, legend=legend)
        axes.plot(size[active], quantile[active], "s", color=PALETTE[0], markersize=5.5, clip_on=False)
        axes.plot(size[~active], quantile[~active], "x", color=INK, clip_on=False)
        axes.set(xlim=(0, 1.1 * size.max() or 1), ylim=(0, 1.1 * quantile.max()))
        if size[~active].any():
            relative = size[~active] @ quantile[~active] / (quantile[~active] ** 2).sum()
            axes.plot([0, 10 * relative], [0, 10], "--", color=INK, linewidth=0.7)
        axes.set(
            title=f"Effects on {numbers.attrs['output']}",
            xlabel="Size of the effect",
            ylabel="Half-normal quantile",
        )
        axes.grid()
        order = np.argsort(~active, kind="stable")
        _name_points(
            axes, size[order], quantile[order], distinct_labels(numbers["factor"][active].tolist(), 24)
        )
        return figure


def _name_points(axes: Axes, x: Floats, y: Floats, names: list[str]) -> None:
    """Name the first points, each on a side where that covers no other point or name, if there is one."""
    inches = axes.figure.dpi_scale_trans.inverted()
    points = (axes.transData + inches).transform(np.column_stack([x, y]))
    panel, taken = axes.bbox.transformed(inches), list[Bbox]()
    for i, name in enumerate(names):
        width, height = text_width([name], 8), 0.12
        for dx, dy in (
            (0.06, 0.03),
            (-0.06 - width, 0.03),
            (0.06, -0.03 - height),
            (-0.06 - width, -0.03 - height),
        ):
            box = Bbox.from_bounds(points[i, 0] + dx, points[i, 1] + dy, width, height)
            free = not box.count_overlaps(taken) and not box.padded(0.04).count_contains(points)
            if free and panel.count_contains(box.corners()) == 4:
                axes.annotate(
                    name,
                    (x[i], y[i]),
                    (72 * dx, 72 * dy),
                    textcoords="offset points",
                    va="bottom",
                    fontsize=8,
                )
                taken.append(box)
                break
