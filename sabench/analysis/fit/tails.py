"""Quantiles and exceedance probabilities of one output, each as (estimate, low, high).

Without the inputs' distributions the runs are the only sample of them. Their own order statistics then serve.
"""

import math
from statistics import NormalDist

import numpy as np

from sabench.analysis.fit.runs import POINTS, FittedRuns

Triple = tuple[float, float, float]
FEWEST_BEYOND = 3
"""With fewer runs in a tail, they cannot show that the fit holds there."""


def quantile(runs: FittedRuns, column: int, probability: float, confidence: float) -> Triple:
    y, errors = runs.y[:, column], runs.errors[column]
    if errors is None:
        return y[0], y[0], y[0]
    low, high = _binomial_ends(probability, runs.samples, confidence)
    of_runs = (
        np.quantile(y, probability),
        np.quantile(y, low, method="lower"),
        np.quantile(y, high, method="higher"),
    )
    if runs.inputs is None:
        return of_runs
    outputs, cumulative = runs.distributions[column]
    correction, least, most = errors.correction(
        (outputs, cumulative), np.interp(probability, cumulative, outputs), confidence
    )
    margin = _integration(probability, confidence)
    places = probability - np.array([correction, most + margin, least - margin])
    found = np.interp(places, cumulative, outputs) + errors.resolution * np.array([0, -1, 1])
    estimate, low, high = runs.within_limits(column, found)
    # Where the output levels off or is tiny, the runs themselves know it better than a fit does.
    has_both_ends = max(probability, 1 - probability) ** runs.samples < (1 - confidence) / 2
    return of_runs if has_both_ends and of_runs[2] - of_runs[1] < (high - low) / 2 else (estimate, low, high)


def exceedance(runs: FittedRuns, column: int, limit: float, confidence: float) -> Triple:
    y, errors = runs.y[:, column], runs.errors[column]
    seen = float(np.mean(y > limit)) if np.isfinite(y[0]) else np.nan
    of_runs = _binomial_ends(seen, runs.samples, confidence)
    if errors is None or runs.inputs is None:
        return seen, *of_runs
    outputs, cumulative = runs.distributions[column]
    above = 1 - np.append(0, cumulative)[np.searchsorted(outputs, limit, side="right")]
    above *= limit < outputs[-1]
    correction, least, most = errors.correction((outputs, cumulative), limit, confidence)
    margin = _integration(above, confidence)
    estimate, low, high = np.clip(above - np.array([correction, most + margin, least - margin]), 0, 1)
    if seen in (0, 1):  # Beyond all runs, only their number bounds the probability.
        low, high = min(low, of_runs[0]), max(high, of_runs[1])
    return estimate, low, high


def _integration(probability: float, confidence: float) -> float:
    """A bound on the error of counting among `POINTS` even points: that of as many random ones."""
    return -NormalDist().inv_cdf((1 - confidence) / 2) * math.sqrt(
        (probability * (1 - probability) + 1e-4) / POINTS
    )


def _binomial_ends(share: float, runs: int, confidence: float) -> tuple[float, float]:
    """Clopper and Pearson's interval for a probability."""
    from scipy.special import betaincinv

    count, tail = share * runs, (1 - confidence) / 2
    return (
        0.0 if count == 0 else float(betaincinv(count, runs - count + 1, tail)),
        1.0 if count == runs else float(betaincinv(count + 1, runs - count, 1 - tail)),
    )
