"""The mean of an output at each value of one input, with a band."""

from typing import TYPE_CHECKING

import numpy as np

from sabench.analysis.fit.runs import FittedRuns
from sabench.methods.intervals.general import student_quantile
from sabench.sampling.cube import sobol_points
from sabench.support.types import Floats

if TYPE_CHECKING:
    import pandas as pd

_VALUES, _OTHERS, _PARTS = 33, 1024, 8
_FEWEST_NEIGHBOURS, _WINDOWS = 8, 6


def main_effect(runs: FittedRuns, column: int, i: int, confidence: float) -> "pd.DataFrame":
    """E[y | x_i] of the fit, over the range of the runs.

    The band has the error of the average over the other inputs, and the fit's error near that value: the mean
    of the held-out errors there, with its standard error.
    """
    import pandas as pd

    own, fit = runs.x[:, i], runs.fits[column]
    levels = np.unique(own)
    few = len(levels) <= _VALUES or i in runs.labels
    # Where neighbouring runs stand in for the dependence, the outermost values have none on one side.
    edge = 0 if runs.independent or runs.inputs else min(_FEWEST_NEIGHBOURS / 2 / len(own), 0.25)
    places = edge + (1 - 2 * edge) * np.sin(np.linspace(0, np.pi / 2, _VALUES)) ** 2
    values = levels if few else np.unique(np.quantile(own, places))
    noise = sobol_points(_OTHERS, len(runs.names), True, np.random.default_rng(0))
    others = runs.inputs.transform(noise) if runs.inputs else _mixed(runs.x, noise)
    found, resolution = [], held_out.resolution if (held_out := runs.errors[column]) else 0
    for value in values:
        points, sample = _given(runs, i, value, noise, others)
        points[:, i] = value
        predicted = runs.predict(column, points)
        parts = [part.mean() for part in np.array_split(predicted, _PARTS)]
        variance, bias = np.var(parts, ddof=1) / _PARTS + predicted.var() / sample, 0.0
        if fit is not None:
            tested = np.flatnonzero(np.isfinite(fit.held_out))
            near = tested[_nearest(own[tested], value)]
            errors = runs.y[near, column] - fit.held_out[near]
            variance, bias = variance + np.mean(errors**2) / len(near), errors.mean()
        half = student_quantile(confidence, 2 * _PARTS) * np.sqrt(variance) + resolution
        found.append(predicted.mean() + np.array([0, min(bias, 0) - half, max(bias, 0) + half]))
    shown = [runs.labels[i][int(code)] for code in values] if i in runs.labels else values
    return pd.DataFrame(
        dict(zip(("value", "mean", "low", "high"), (shown, *np.transpose(found)), strict=True))
    )


def _mixed(x: Floats, noise: Floats) -> Floats:
    """Points whose columns are drawn from those of the runs, each on its own."""
    return np.take_along_axis(np.sort(x, axis=0), (noise * len(x)).astype(int), axis=0)


def _given(runs: FittedRuns, i: int, value: float, noise: Floats, others: Floats) -> tuple[Floats, float]:
    """Points of the other inputs given this value, and how many runs tell their distribution."""
    if runs.independent:
        return others, np.inf if runs.inputs else runs.samples
    if runs.inputs is None or runs.inputs.copula is None:
        near = _nearest(runs.x[:, i], value)[:_OTHERS]
        return runs.x[near], len(near)
    known = np.full(noise.shape, runs.inputs.marginals[i].cdf(np.array(value)))
    return runs.inputs.quantiles(runs.inputs.copula.conditional(noise, (i,), known)), np.inf


def _nearest(column: Floats, value: float) -> np.ndarray:
    """The runs at this value if they are many, or else some that are next in order."""
    if len(equal := np.flatnonzero(column == value)) >= _FEWEST_NEIGHBOURS:
        return equal
    order, least = np.argsort(column, kind="stable"), _FEWEST_NEIGHBOURS // 2
    place = int(np.clip(np.searchsorted(column[order], value), least, len(column) - least))
    # As many on each side, or a trend would shift their mean.
    half = min(max(least, len(column) // _WINDOWS // 2), place, len(column) - place)
    return order[place - half : place + half]
