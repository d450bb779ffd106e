"""Marks that several kinds of plot share."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, NullLocator

from sabench.plotting.style import INK, input_style
from sabench.support.text import power_of_ten
from sabench.support.types import Floats

_BAND = "#b5b5b5"


def entitle(axes: Axes, title: str) -> None:
    """Once the data are drawn. Matplotlib's search for a free place is slow, and needed only where a
    power of ten may stand above the axis."""
    plain = 1e-3 < np.abs(axes.get_ylim()).max() < 1e5
    axes.set_title(title, y=1 if plain else None)


def reference_line(axes: Axes, value: float, error: float) -> None:
    """A line for an exact value, or a band of two standard errors for a numerical one."""
    if error > 0:
        axes.axhspan(value - 2 * error, value + 2 * error, color=_BAND, linewidth=2.5, zorder=1)
    else:
        axes.axhline(value, color=INK, linewidth=0.8, linestyle="--", zorder=1.5)


def reference_key(numerical: bool, tinted: bool = False) -> tuple[Artist, str]:
    if numerical:
        label = "pale bands: reference ± 2 s.e." if tinted else "numerical reference ± 2 s.e."
        return Patch(color=_BAND), label
    return Line2D([], [], color=INK, linewidth=0.8, linestyle="--"), "exact value"


def point_key(marker: str, label: str, colour: str = INK) -> tuple[Artist, str]:
    return Line2D([], [], color=colour, marker=marker, linestyle="none"), label


def line_key(
    label: str, colour: str = INK, dash: Any = "-", marker: str = "", width: float = 1.3
) -> tuple[Artist, str]:
    return Line2D([], [], color=colour, linestyle=dash, marker=marker, linewidth=width), label


def marked_curves(axes: Axes, curves: Iterable[tuple[Any, Any]]) -> None:
    """One input's curve for each (x, y). Their markers are staggered, so that none hides another."""
    for place, (x, y) in enumerate(curves):
        look = input_style(place)
        axes.plot(x, y, color=look.colour, marker=look.marker, markevery=(0.012 * place, 0.1))


def input_keys(labels: Sequence[str]) -> list[tuple[Artist, str]]:
    """The legend of `marked_curves`."""
    looks = map(input_style, range(len(labels)))
    return [line_key(label, look.colour, "-", look.marker) for label, look in zip(labels, looks, strict=True)]


def reference_band(axes: Axes, x: Floats, value: Floats, error: Floats, tint: str | None = None) -> None:
    """The same along a curve. It has a width of its own, or a precise reference would vanish."""
    if (error > 0).any():
        axes.fill_between(
            x,
            value - 2 * error,
            value + 2 * error,
            color=np.add(to_rgb(tint), 1.5) / 2.5 if tint else _BAND,
            linewidth=2.5,
            zorder=1,
        )
    else:
        axes.plot(x, value, color=INK, linewidth=0.8, linestyle="--", zorder=1.5)


def logarithmic(axes: Axes, direction: Literal["x", "y"]) -> None:
    """A log scale whose labels need no math text, which is off so that users' labels stay text."""

    def label(value: float, _: int | None) -> str:
        return power_of_ten(round(math.log10(value)))

    getattr(axes, f"set_{direction}scale")("log")
    axis = getattr(axes, f"{direction}axis")
    axis.set_major_formatter(label)
    axis.set_minor_locator(NullLocator())
    low, high = axis.get_data_interval()
    if 0 < low <= high < 20 * low:  # Too short for two powers of ten.
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter("{x:,g}")
