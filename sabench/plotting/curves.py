"""Along an axis: the runs and their indices over time, or indices over growing samples."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from sabench.methods.registry import INDICES, index_name
from sabench.plotting.canvas import canvas, columns_of, distinct_labels, shortened, users_panels
from sabench.plotting.data import PlotData, ranked
from sabench.plotting.marks import line_key, logarithmic
from sabench.plotting.style import INK, PALETTE, input_style
from sabench.plotting.view import Names, OfOneOutput, View, leading, worded
from sabench.support.errors import InputError
from sabench.support.text import sentence_case

MOST_LINES = 8
_MOST_MARKERS, _MOST_CURVES, _MOST_BANDS = 25, 40, 2


class OverTime(View):
    """The estimates at each time. A gap is a time at which an index is undefined."""

    name = "time"
    title = "Over time"
    of_estimates = True

    index: Names = None
    inputs: Names = None

    @classmethod
    def lacks(cls, data: PlotData) -> str | None:
        return _lacking_times(data) or (None if data.indices else "an index with a value")

    def numbers(self, data: PlotData) -> pd.DataFrame:
        assert data.times is not None
        rows = data.rows(data.choose_indices(self.index) or _statistics(data))
        rows = rows.assign(time=rows["output"].map(dict(zip(data.outputs, data.times, strict=True))))
        of = f" of the {data.label('output')}" if data.transform or data.above is not None else ""
        return _lines(rows, data, self.inputs, f"Sensitivity{of}" if data.measures else f"Statistics{of}")

    def draw(self, numbers: pd.DataFrame) -> Figure:
        figure, all_axes = _draw_lines(numbers, "time", "Time")
        for axes in all_axes:
            _time_axis(axes, np.unique(numbers["time"]))
        return figure


class Curves(View):
    """Some runs over time, with the median and the mean of all, and the band of their middle 90%."""

    name = "curves"
    title = "The runs over time"
    needs_runs = True

    @classmethod
    def lacks(cls, data: PlotData) -> str | None:
        return _lacking_times(data) or super().lacks(data)

    def numbers(self, data: PlotData) -> pd.DataFrame:
        assert data.runs is not None
        y = data.runs[1]
        shown = np.random.default_rng(0).permutation(len(y))[:_MOST_CURVES]
        columns = dict(zip(("q05", "median", "q95"), np.quantile(y, [0.05, 0.5, 0.95], axis=0), strict=True))
        table = pd.DataFrame(
            {"time": data.times, "mean": y.mean(axis=0)} | columns | {f"run {run}": y[run] for run in shown}
        )
        return worded(
            table.sort_values("time"), title=f"{len(shown)} of {len(y):,} runs", output=data.label("output")
        )

    def draw(self, numbers: pd.DataFrame) -> Figure:
        legend = [
            line_key("median", PALETTE[0], width=2),
            line_key("mean", INK, "--"),
            line_key("a run", "#999999", width=0.6),
        ]
        figure, [axes] = canvas(
            1, height=3.2, legend=[*legend, (Patch(color=PALETTE[0], alpha=0.2, linewidth=0), "5% to 95%")]
        )
        times, runs = numbers["time"].to_numpy(), numbers.filter(like="run ").to_numpy()
        axes.fill_between(times, numbers["q05"], numbers["q95"], color=PALETTE[0], alpha=0.2, linewidth=0)
        axes.plot(times, runs, color="#999999", linewidth=0.5)
        axes.plot(times, numbers["median"], color=PALETTE[0], linewidth=2)
        axes.plot(times, numbers["mean"], "--", color=INK)
        top = max(runs.max(), numbers["mean"].max(), numbers["q95"].max())
        if runs.min() >= 0 and top > 30 * np.median(runs.max(axis=0)) > 0:  # Most runs would lie on the axis.
            axes.set_ylim(max(top * 1e-8, runs[runs > 0].min()), 2 * top)
            logarithmic(axes, "y")
        axes.set(title=numbers.attrs["title"], ylabel=sentence_case(numbers.attrs["output"]))
        _time_axis(axes, times)
        axes.set_xlabel("Time")
        return figure


def _lacking_times(data: PlotData) -> str | None:
    return "several outputs, and their times" if data.times is None or len(data.outputs) < 2 else None


def _time_axis(axes: Axes, times: np.ndarray) -> None:
    """On the scale on which the steps are more even. A first time of 0 is then left out."""
    later = times[times > 0]
    if len(later) >= max(2, len(times) - 1) and (
        np.diff(np.log(later)).std() / np.log(later[-1] / later[0]) < np.diff(times).std() / np.ptp(times)
    ):
        axes.set_xlim(later[0] / 1.1, later[-1] * 1.1)
        logarithmic(axes, "x")


class Convergence(OfOneOutput):
    """The estimates from growing parts of the sample. A curve that still drifts needs more runs."""

    name = "convergence"
    title = "Convergence"

    index: Names = None
    inputs: Names = None

    @classmethod
    def lacks(cls, data: PlotData) -> str | None:
        return "estimates at several sizes, as `convergence`" if data.convergence is None else None

    def numbers(self, data: PlotData) -> pd.DataFrame:
        table, output = data.convergence, data.choose_output(self.output)
        assert table is not None
        indices = data.choose_indices(self.index) or _statistics(data)
        rows = table[(table["output"] == output) & table["index"].isin(indices)]
        if rows["estimate"].isna().all():
            raise InputError(f"convergence has no value of {' or '.join(indices)} for {output!r}")
        return _lines(rows, data, self.inputs, f"Convergence for {shortened(data.label(output))}")

    def draw(self, numbers: pd.DataFrame) -> Figure:
        figure, all_axes = _draw_lines(numbers, "n", "Sample size")
        sizes = np.unique(numbers["n"])
        for axes in all_axes:
            logarithmic(axes, "x")
            if (
                len(sizes) <= (10 if len(all_axes) < 3 else 7)
                and (sizes[1:] / sizes[:-1] > (sizes[-1] / sizes[0]) ** (1 / 12)).all()
            ):
                axes.set_xticks(sizes, [f"{n:,.0f}" for n in sizes])
        return figure


def _statistics(data: PlotData) -> tuple[str, ...]:
    """For a method that describes the output alone."""
    return tuple(index for index in ("mean", "variance") if index in data.indices) or data.indices[:1]


def _lines(rows: pd.DataFrame, data: PlotData, asked: Names, title: str) -> pd.DataFrame:
    rows = rows.assign(factor=rows["factor"].fillna("whole output"))
    factors = ranked(rows)
    shown = data.choose_inputs(asked, None, MOST_LINES) if asked else factors[:MOST_LINES]
    if not set(shown) & set(factors):
        raise InputError(f"{', '.join(rows['index'].unique())} has no value for single inputs")
    title += "" if asked else leading(len(shown), len(factors))
    return worded(rows[rows["factor"].isin(shown)], title=title, interval=data.interval)


def _draw_lines(numbers: pd.DataFrame, along: str, label: str) -> tuple[Figure, list[Axes]]:
    """A panel for each index. Where many bands would overlap, one for each input."""
    banded, factors = numbers["low"].notna().any(), ranked(numbers)
    apart = banded and len(factors) > _MOST_BANDS and users_panels() in (None, len(factors))
    by_panel, by_line = ("factor", "index") if apart else ("index", "factor")
    looks = {line: input_style(place) for place, line in enumerate(numbers[by_line].unique())}
    legend = [
        line_key(index_name(line) if apart else line, look.colour, "-", look.marker)
        for line, look in looks.items()
    ]
    banded = banded and (apart or len(factors) <= _MOST_BANDS)
    if banded:
        legend.append((Patch(color=INK, alpha=0.15, linewidth=0), numbers.attrs["interval"]))
    # A share far outside 0 to 1 is noise, and would flatten all the others.
    cut = (
        all(INDICES[index].share for index in numbers["index"].unique())
        and numbers["estimate"].abs().max() > 1.5
    )
    title = numbers.attrs["title"] + ", cut off at −0.2 and 1.2" * bool(cut)
    panels = factors if apart else numbers["index"].unique().tolist()
    columns = columns_of(len(panels)) if apart else 1
    figure, all_axes = canvas(
        len(panels),
        columns=columns,
        height=1.7 if apart else 3.4 if len(panels) == 1 else 2.4,
        legend=legend,
        between=0.25 if apart else 0.1,
        gutter=0.3,
        headroom=0.2 * apart,
    )
    for position, (axes, panel, name) in enumerate(
        zip(all_axes, panels, distinct_labels(panels, 28), strict=True)
    ):
        shown = numbers[numbers[by_panel] == panel].sort_values(along, kind="stable")
        for line, rows in shown.groupby(by_line, sort=False):
            x, look = rows[along].to_numpy(dtype=float), looks[line]
            if banded:
                low, high = (rows[end].to_numpy(dtype=float) for end in ("low", "high"))
                axes.fill_between(x, low, high, color=look.colour, alpha=0.15, linewidth=0)
            every = -(-len(x) * columns // _MOST_MARKERS)
            axes.plot(x, rows["estimate"], color=look.colour, marker=look.marker, markevery=every)
        if INDICES[shown["index"].iloc[0]].of_inputs:
            axes.axhline(0, color=INK, linewidth=0.6)
        if position:
            axes.sharex(all_axes[0])
        if position and apart:
            axes.sharey(all_axes[0])
        if cut:
            axes.set_ylim(-0.2, 1.2)
        axes.tick_params(labelleft=position % columns == 0)
        axes.set_title("\n".join([title] * (not position) + [name] * int(apart)))
        axes.set_xlabel(label if position >= len(panels) - columns else "")
        axes.set_ylabel("" if position % columns else "Index" if apart else sentence_case(index_name(panel)))
        axes.grid()
    return figure, all_axes
