"""The kinds of plot. A result's usual plot is the first one that it suits."""

from collections.abc import Mapping
from typing import Any

from matplotlib.figure import Figure

from sabench.analysis.record import Record
from sabench.plotting.canvas import drawing_in, house_style
from sabench.plotting.cobweb import Cobweb
from sabench.plotting.contribution import Contribution
from sabench.plotting.curves import Convergence, Curves, OverTime
from sabench.plotting.cusunoro import Cusunoro
from sabench.plotting.data import PlotData
from sabench.plotting.distributions import OutputDistribution, Reweighted, Split
from sabench.plotting.grids import OverOutputs, Pairs
from sabench.plotting.main_effects import MainEffects
from sabench.plotting.predicted import Predicted
from sabench.plotting.ranking import Ranking
from sabench.plotting.scatter import Scatter, Scatter3D, ScatterMatrix, ScatterOverlay
from sabench.plotting.screening import Effects, HalfNormal, MuSigma
from sabench.plotting.view import View
from sabench.support.errors import InputError, unknown_name

VIEWS: dict[str, type[View]] = {
    view.name: view
    for view in (
        Convergence,
        OverTime,
        OverOutputs,
        Curves,
        MuSigma,
        Effects,
        Split,
        Contribution,
        Reweighted,
        Ranking,
        Pairs,
        HalfNormal,
        MainEffects,
        OutputDistribution,
        Predicted,
        Scatter,
        Cobweb,
        Cusunoro,
        ScatterMatrix,
        ScatterOverlay,
        Scatter3D,
    )
}


def suited(data: PlotData) -> list[type[View]]:
    return [view for view in VIEWS.values() if view.lacks(data) is None]


def choose_view(data: PlotData, kind: str | None, options: Mapping[str, Any]) -> View:
    possible = suited(data)
    if kind is None:
        if not possible:
            raise InputError("this result has nothing to plot: no index of the inputs, and no runs")
        # To name an output or an index is to ask for a plot that has that choice.
        view = next((view for view in possible if options.keys() <= view.model_fields.keys()), possible[0])
    elif not isinstance(kind, str) or kind not in VIEWS:
        raise InputError(unknown_name("kind of plot", kind, VIEWS))
    elif lacking := (view := VIEWS[kind]).lacks(data):
        others = ", ".join(view.name for view in possible) or "none"
        raise InputError(f"the plot {kind!r} needs {lacking}. This result suits: {others}")
    return view.parse(options, f"option of the plot {view.name!r}:")


def figure_of(
    result: Record, kind: str | None, ax: Any, /, times: Any = None, convergence: Any = None, **options: Any
) -> Figure:
    """What `sabench.plot` draws."""
    data = PlotData.of(result, times, convergence)
    view = choose_view(data, kind, options)
    with house_style(), drawing_in(ax):
        figure = view.figure(data)
        if ax is None:
            figure.draw_without_rendering()  # Ticks take their style when they are first drawn.
    return figure
