"""Indices, mean and variance of a fit under other distributions of the inputs."""

import math
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from sabench.analysis.fit.runs import FittedRuns, even_points
from sabench.analysis.observations import Settings, run_model
from sabench.analysis.pipeline import analyze_runs
from sabench.analysis.record import Record
from sabench.inputs.distributions import Inputs, default_names
from sabench.inputs.inputs_file import as_inputs
from sabench.methods.core.integrator import FINEST, Integrator
from sabench.methods.core.outputs import CONSTANT_OUTPUT
from sabench.methods.intervals.general import around, student_quantile
from sabench.methods.registry import INDICES, configure_method
from sabench.methods.surrogates.fit_quality import POOR_FIT
from sabench.support.errors import Detail, InputError, counted, quoted, the_first, unknown_name
from sabench.support.names import folded
from sabench.support.types import Floats

_POINTS, _MOST_PREDICTIONS, _PAIRS = 2**15, 2**21, 2**14
_REFUSED, _NOTED = 0.05, 0.01
"""Probabilities outside the runs' range, beyond the few that any sample leaves at its ends."""
_FEWEST_RUNS, _INPUTS_OF_AN_INTERACTION = 4, 3


def under_other_inputs(runs: FittedRuns, given: Any, confidence: float) -> Record:
    inputs = _completed(runs, given)
    recode = partial(_recoded, runs, inputs)
    x = recode(even_points(inputs, _POINTS))
    notes = [
        Detail(
            f"the estimates are those of the fit of {runs.method} under other distributions, with no new run"
        ),
        *_reach(runs, x),
    ]
    near = _runs_within(runs, x)
    k, outputs = len(inputs), len(runs.fits)
    sizes = {"S1": k, "ST": k, "mean": 1, "variance": 1, "Q2": 1}
    found = {index: np.full((3, size, outputs), np.nan) for index, size in sizes.items()}
    for column in range(outputs):
        for index, values in _of_output(runs, column, inputs, x, near, confidence).items():
            found[index][..., column] = np.reshape(values, (3, -1))
    if (found["Q2"][0] < POOR_FIT).any():
        notes.append(
            f"the fit is poor under these distributions (Q² under {POOR_FIT}). What it leaves is given to no "
            "input, and the intervals reach up by that. New runs under these distributions would do better"
        )
    if (constant := np.isnan(found["S1"][0, 0])).any():
        notes.append(
            Detail(
                f"{the_first([runs.label(i) for i in np.flatnonzero(constant).tolist()], 4)}: "
                f"{CONSTANT_OUTPUT}"
            )
        )
    bounds = {
        index: around(one[0], one[1:], INDICES[index].share) for index, one in found.items() if index != "Q2"
    }
    return Record(
        runs.method, runs.names, runs.form.labels, len(runs.x), tuple(notes),
        {index: values[0] for index, values in found.items()},
        {index: [*runs.names] if index in ("S1", "ST") else [None] for index in sizes},
        runs.form,
        bounds,
        [], configure_method("auto", {}), runs.settings.model_copy(update={"confidence": confidence}),
        independent=inputs.independent,
    )  # fmt: skip


def _completed(runs: FittedRuns, given: Any) -> Inputs:
    """The inputs in the fit's order. Those that are not given keep their distributions."""
    other = as_inputs(given)
    unnamed = not isinstance(given, Mapping) or (
        other.names == default_names(len(other)) and "x1" not in runs.names
    )
    if unnamed:
        if len(other) != len(runs.names):
            raise InputError(
                f"the fit has {counted(len(runs.names), 'input')}, got {len(other)} without names"
            )
        return other.chosen(dict(zip(runs.names, other.names, strict=True)))
    for name in other.keys() - set(runs.names):
        raise InputError(unknown_name("input", name, runs.names))
    if len(other) == len(runs.names):
        return other.chosen({name: name for name in runs.names})
    if runs.inputs is None or not other.independent:
        why = "the fit knows no distributions" if runs.inputs is None else "these are correlated"
        raise InputError(
            f"{why}, so give all inputs. {the_first([n for n in runs.names if n not in other])} lack"
        )
    old = dict(zip(runs.names, runs.inputs.marginals, strict=True))
    inputs = Inputs(old | dict(zip(other.names, other.marginals, strict=True)), runs.inputs.copula)
    inputs.labels = {runs.names.index(other.names[i]): words for i, words in other.labels.items()}
    return inputs


def _recoded(runs: FittedRuns, inputs: Inputs, x: Floats) -> Floats:
    """Points with each word as the fit numbers it."""
    for i, words in inputs.labels.items():
        known = {folded(word): code for code, word in enumerate(runs.labels.get(i, ()))}
        codes = np.array([known.get(folded(word), -1) for word in words])[drawn := x[:, i].astype(int)]
        if (codes < 0).any():
            raise InputError(f"no run has {quoted(words[drawn[codes.argmin()]])} for {runs.names[i]!r}")
        x[:, i] = codes
    return x


def _reach(runs: FittedRuns, x: Floats) -> Iterator[str]:
    """Refuse distributions with much probability where there are no runs, and name those with some."""
    low, high, at_the_ends = runs.x.min(axis=0), runs.x.max(axis=0), 4 / len(runs.x)
    outside = ((x < low) | (x > high)).mean(axis=0)
    for i in runs.labels:
        outside[i] = 1 - np.isin(x[:, i], runs.x[:, i]).mean()
    if outside[i := int(outside.argmax())] > _REFUSED + at_the_ends:
        raise InputError(
            f"{outside[i]:.0%} of the distribution of {runs.names[i]!r} lies outside the runs, which go from "
            f"{low[i]:.4g} to {high[i]:.4g}. The fit knows nothing there, so this takes new runs"
        )
    if not runs.independent and (apart := _beyond_dependent_runs(runs.x, x)) > _REFUSED + at_the_ends:
        raise InputError(
            f"the runs have dependent inputs, and {apart:.0%} of these points lie in combinations that they "
            "lack. Keep the dependence, or make new runs"
        )
    if some := [runs.names[i] for i in np.flatnonzero(outside > _NOTED + at_the_ends)]:
        yield (
            f"up to {outside.max():.0%} of the distribution of {the_first(some)} lies outside the runs. The "
            "intervals take the fit to be as good there as within them"
        )


def _beyond_dependent_runs(known: Floats, x: Floats) -> float:
    """The share of the points that lie further out than any run, in Mahalanobis's distance of ranks."""
    ordered = np.sort(known, axis=0)
    of_runs, of_points = (
        np.array([np.searchsorted(order, column) for order, column in zip(ordered.T, one.T, strict=True)]).T
        / len(known)
        for one in (known, x)
    )
    middle, precision = of_runs.mean(axis=0), np.linalg.inv(np.cov(of_runs.T) + 1e-6 * np.eye(x.shape[1]))
    near, far = ((((one - middle) @ precision) * (one - middle)).sum(axis=1) for one in (of_runs, of_points))
    return float(np.mean(far > near.max()))


def _runs_within(runs: FittedRuns, x: Floats) -> float:
    """About how many runs speak for these points. Each input that spreads less than in the runs cuts that."""
    factors = [
        np.searchsorted(np.sort(known), new[:4096]).std() / np.searchsorted(np.sort(known), known).std()
        for known, new in zip(runs.x.T, x.T, strict=True)
        if np.ptp(known)
    ]
    return max(runs.samples * math.prod(max(one, 1 / 4) for one in factors if one < 0.9), _FEWEST_RUNS)


def _of_output(
    runs: FittedRuns, column: int, inputs: Inputs, x: Floats, near: float, confidence: float
) -> dict[str, Any]:
    """Each estimate with the ends of its interval.

    The fit leaves the share u of the variance. By chance that overlaps an effect with the share S by
    2 √(S u / n), and all of it may be an interaction or a bias of the variance.
    """
    predicted, errors = runs.predict(column, x), runs.errors[column]
    mean, left = predicted.mean(), errors.mean_square(predicted) if errors else 0.0
    if errors is None or not np.ptp(predicted):
        half = student_quantile(confidence, near) * np.sqrt(left)
        return {"mean": [mean, mean - half, mean + half], "variance": [0, 0, left]}
    variance, t = predicted.var() + left, float(student_quantile(confidence, near))
    unexplained, blocks = left / variance, predicted.reshape(16, -1)
    shares, error = _shares(runs, column, inputs, max(FINEST, math.sqrt(unexplained / near) / 2))
    shares = shares * (1 - unexplained)
    within = np.clip(shares, 0, 1)
    half = t * np.sqrt(4 * within * unexplained / near + error**2) + t * t * unexplained / near
    involved = np.minimum(_INPUTS_OF_AN_INTERACTION * within[1] / (within[1].sum() + 1e-300), 1)
    low, high = (
        shares - half - unexplained * within,
        shares + half + unexplained * np.array([within[0], involved]),
    )
    of_mean = t * math.sqrt(left / near + blocks.mean(axis=1).var() / 15)
    of_variance = t * math.sqrt(4 * variance * left / near + blocks.var(axis=1).var() / 15) + left
    return {
        "S1": [shares[0], low[0], high[0]],
        "ST": [shares[1], low[1], high[1]],
        "mean": [mean, mean - of_mean, mean + of_mean],
        "variance": [variance, max(variance - of_variance, 0), variance + of_variance],
        "Q2": [1 - unexplained] * 3,
    }


def _shares(runs: FittedRuns, column: int, inputs: Inputs, tolerance: float) -> tuple[Floats, Floats]:
    """The fit's own S1 and ST, (2, inputs), and their standard errors."""

    def model(x: Floats) -> Floats:
        return runs.predict(column, _recoded(runs, inputs, np.array(x)))

    if inputs.independent:
        integral = Integrator(
            lambda unit: model(inputs.quantiles(unit)), len(inputs), {}, np.random.default_rng(0)
        )
        integral.refine(tolerance, _MOST_PREDICTIONS)
        return np.array([integral.first, integral.total]), integral.errors
    method, streams = configure_method("sobol", {}), [(0, repeat) for repeat in range(4)]
    observed = run_model(model, inputs, method.design, _PAIRS // 4, "base_sample", streams, Settings())
    found, bounds, *_ = analyze_runs(method, observed, Settings(confidence=0.68))
    shares = np.array([found.values[index] for index in ("S1", "ST")])[..., 0]
    return shares, np.ptp([bounds["S1"], bounds["ST"]], axis=1)[..., 0] / 2
