"""Indices as shaded tables: inputs by outputs, and inputs by inputs."""

from itertools import permutations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from sabench.methods.core.method import factor_name
from sabench.methods.registry import INDICES, index_name
from sabench.plotting.canvas import WIDTH, canvas, distinct_labels, text_width
from sabench.plotting.data import PlotData, ranked
from sabench.plotting.style import INK
from sabench.plotting.view import Names, OfOneOutput, View, leading, worded
from sabench.support.text import number, sentence_case
from sabench.support.types import Floats

_MOST_ROWS, _MOST_WRITTEN, _MOST_TICKS = 20, 12, 30
_ON_AND_OFF_DIAGONAL = (("S1", "S2"), ("effect", "effect2"), ("SRC", "SRC2"))


class OverOutputs(View):
    """The estimates for each output. A hatched cell has no value."""

    name = "outputs"
    title = "Over the outputs"
    of_estimates = True

    index: Names = None

    @classmethod
    def lacks(cls, data: PlotData) -> str | None:
        if len(data.outputs) < 2:
            return "several outputs"
        return None if data.choose_indices(None) else "an index of the inputs"

    def numbers(self, data: PlotData) -> pd.DataFrame:
        rows = data.rows(data.choose_indices(self.index))
        return worded(rows, labels=distinct_labels([data.label(output) for output in data.outputs], 24))

    def draw(self, numbers: pd.DataFrame) -> Figure:
        factors, outputs, labels = ranked(numbers), numbers["output"].unique(), numbers.attrs["labels"]
        shown, panels = factors[:_MOST_ROWS], list(numbers.groupby("index", sort=False))
        names = distinct_labels(shown, 30)
        left = max(0.85, text_width(names) + 0.25)
        width = min(WIDTH - left - 1.2, 1.6 * len(outputs))
        upright = text_width(labels[:_MOST_TICKS]) + 0.1 > width / len(outputs)
        figure, all_axes = canvas(
            len(panels),
            height=max(1.3, 0.26 * len(shown)),
            left=left,
            right=WIDTH - left - width,
            between=0.1,
            below=0.25 + (text_width(labels) if upright else 0.15),
        )
        for axes, (index, rows) in zip(all_axes, panels, strict=True):
            values = rows.pivot(index="factor", columns="output", values="estimate").reindex(shown)[outputs]
            # The outputs' units differ, so such an index compares only within one of them.
            has_unit = INDICES[index].has_unit
            shades = values / values.abs().max().replace(0, 1) if has_unit else values
            image = _draw_grid(axes, values.to_numpy(), shades.to_numpy(), INDICES[index].share)
            _add_scale(figure, axes, image, "Over the largest" if has_unit else "")
            axes.set_title(sentence_case(index_name(index)) + leading(len(shown), len(factors)))
            axes.set_yticks(range(len(names)), names)
        every = -(-len(outputs) // _MOST_TICKS)
        all_axes[-1].set_xticks(range(0, len(outputs), every), labels[::every], rotation=90 * upright)
        return figure


class Pairs(OfOneOutput):
    """What each input does alone, on the diagonal, and what each pair adds to that, below it."""

    name = "pairs"
    title = "Pairs of inputs"
    of_estimates = True

    inputs: Names = None

    @classmethod
    def lacks(cls, data: PlotData) -> str | None:
        rows = data.rows([paired for _, paired in _ON_AND_OFF_DIAGONAL]).dropna(subset="estimate")
        squares = {factor_name((i, i), data.inputs) for i in range(len(data.inputs))}
        return None if set(rows["factor"]) - squares else "an index of pairs, such as S2"

    def numbers(self, data: PlotData) -> pd.DataFrame:
        alone, paired = next(both for both in _ON_AND_OFF_DIAGONAL if both[1] in data.indices)
        rows = self.rows(data, (alone, paired))
        names = data.inputs
        # A name may hold a colon itself, so a pair's name is built and never split.
        members = {(alone, name): (name, name) for name in names} | {
            (paired, factor_name((i, j), names)): (names[i], names[j])
            for i, j in permutations(range(len(names)), 2)
        }
        places = [members.get(key, (None, None)) for key in zip(rows["index"], rows["factor"], strict=True)]
        rows = rows.assign(first=[a for a, _ in places], second=[b for _, b in places]).dropna(subset="first")
        if self.inputs:
            shown, remark = data.choose_inputs(self.inputs, None, _MOST_WRITTEN), ""
        else:  # By any entry, since an input may act in a pair alone.
            either = pd.concat(
                [rows.assign(factor=rows[side]) for side in ("first", "second")], ignore_index=True
            )
            shown = sorted(ranked(either)[:_MOST_WRITTEN], key=names.index)
            remark = leading(len(shown), len(names))
        rows = rows[rows["first"].isin(shown) & rows["second"].isin(shown)]
        title = f"Pairs of inputs for {rows.attrs['output']}{remark}"
        key = f"On the diagonal: {index_name(alone)}. Below it: {index_name(paired)}"
        return worded(rows, title=title, key=key, names=shown, share=INDICES[alone].share)

    def draw(self, numbers: pd.DataFrame) -> Figure:
        names = numbers.attrs["names"]
        values = np.full((len(names), len(names)), np.nan)
        for first, second, estimate in numbers[["first", "second", "estimate"]].itertuples(index=False):
            column, row = sorted((names.index(first), names.index(second)))
            values[row, column] = estimate
        labels = distinct_labels(names, 24)
        left = max(0.85, text_width(labels) + 0.25)
        width = min(WIDTH - left - 1.2, 1.6 * len(names))
        upright = text_width(labels) + 0.1 > width / len(names)
        figure, [axes] = canvas(
            1,
            height=max(2.2, 0.38 * len(names)),
            left=left,
            right=WIDTH - left - width,
            below=0.45 + (text_width(labels) if upright else 0.15),
        )
        image = _draw_grid(axes, values, values, numbers.attrs["share"])
        steps = np.arange(len(names) + 1) - 0.5
        axes.fill_between(steps, -0.5, steps, step="post", color="white", linewidth=0)
        _add_scale(figure, axes, image, "")
        axes.set(title=numbers.attrs["title"], xlabel=numbers.attrs["key"])
        axes.set_yticks(range(len(names)), labels)
        axes.set_xticks(range(len(names)), labels, rotation=90 * upright)
        return figure


def _draw_grid(axes: Axes, values: Floats, shades: Floats, share: bool) -> AxesImage:
    reach = np.fmax.reduce(np.abs(shades), axis=None, initial=0) or 1.0
    signed = not share and (shades < 0).any()
    axes.patch.set(hatch="////", edgecolor="#bbbbbb", linewidth=0)
    image = axes.imshow(
        shades,
        cmap="PuOr" if signed else "Blues",
        vmin=-reach if signed else 0,
        vmax=reach,
        aspect="auto",
        interpolation="nearest",
    )
    if values.shape[1] <= _MOST_WRITTEN:
        for row, column in np.argwhere(~np.isnan(values)):
            value, dark = values[row, column], abs(shades[row, column]) > 0.6 * reach
            text = f"{value:z.3f}".replace("-", "−") if share else number(value)
            colour = "white" if dark and (signed or value > 0) else INK
            axes.text(column, row, text, ha="center", va="center", fontsize=7.5, color=colour)
    axes.set_xticks([])
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    return image


def _add_scale(figure: Figure, axes: Axes, image: AxesImage, label: str) -> None:
    inch = 1 / (axes.get_position().width * figure.get_figwidth())
    figure.colorbar(image, cax=axes.inset_axes((1 + 0.15 * inch, 0, 0.13 * inch, 1)), label=label)
