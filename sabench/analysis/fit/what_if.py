"""Indices, mean and variance of a fit under other distributions of the inputs."""

import math
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from sabench.analysis.fit.reach import APART, FAILED, OUTSIDE, Reach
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
from sabench.support.errors import Detail, InputError, counted, the_first, unknown_name
from sabench.support.types import Floats

_POINTS, _MOST_PREDICTIONS, _PAIRS = 2**15, 2**21, 2**14
_REFUSED, _NOTED = 0.05, 0.01
"""Probabilities outside the runs' range, beyond the few that any sample leaves at its ends."""
_TAKES_RUNS = "The fit knows nothing there, so this takes new runs"
_FEWEST_RUNS, _INPUTS_OF_AN_INTERACTION = 4, 3


def under_other_inputs(runs: FittedRuns, given: Any, confidence: float) -> Record:
    inputs = _completed(runs, given)
    recode = partial(_recoded, runs, inputs)
    x = recode(even_points(inputs, _POINTS))
    notes = [
        Detail(
            f"the estimates are those of the fit of {runs.method} under other distributions, with no new run"
        ),
        *_gaps(runs, x),
    ]
    if runs.settings.changes_output:
        notes.append(Detail(f"the estimates, with the mean and the variance, are for {runs.scale}"))
    if runs.failed:
        notes.append(f"{counted(runs.failed, 'run')} failed, and the fit knows nothing of the outputs there")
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
        index: around(one[0], one[1:], INDICES[index].limits) for index, one in found.items() if index != "Q2"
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
    if isinstance(given, Mapping) and not isinstance(given, Inputs):
        given = {name: _level_or_law(runs, name, law) for name, law in given.items()}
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
        lacking = the_first([name for name in runs.names if name not in other])
        raise InputError(f"{why}, so give all inputs. These are missing: {lacking}")
    old = dict(zip(runs.names, runs.inputs.marginals, strict=True))
    inputs = Inputs(old | dict(zip(other.names, other.marginals, strict=True)), runs.inputs.copula)
    inputs.labels = {runs.names.index(other.names[i]): words for i, words in other.labels.items()}
    return inputs


def _level_or_law(runs: FittedRuns, name: str, law: Any) -> Any:
    """A word fixes a text input at that level, as a number fixes any other."""
    if name not in runs.names or (i := runs.names.index(name)) not in runs.labels:
        return law
    if isinstance(law, str):
        return runs.codes(i, [law])[0]
    if runs.inputs is None:
        raise InputError(f"{name!r} holds words. Give one of them, or their weights through read_inputs")
    return law


def _recoded(runs: FittedRuns, inputs: Inputs, x: Floats) -> Floats:
    """Points with each word as the fit numbers it."""
    for i, words in inputs.labels.items():
        drawn, places = np.unique(x[:, i].astype(int), return_inverse=True)
        x[:, i] = runs.codes(i, [words[code] for code in drawn])[places]
    return x


def _gaps(runs: FittedRuns, x: Floats) -> Iterator[str]:
    """Refuse distributions with much probability where there are no runs, and name those with some."""
    reach, at_the_ends = Reach(runs), 4 / len(runs.x)
    shares = {gap: inside.mean(axis=0) for gap, inside in reach.gaps(x).items()}
    if shares[OUTSIDE][i := int(shares[OUTSIDE].argmax())] > _REFUSED + at_the_ends:
        raise InputError(
            f"{shares[OUTSIDE][i]:.0%} of the distribution of {runs.names[i]!r} lies outside the runs, "
            f"which go from {reach.low[i]:.4g} to {reach.high[i]:.4g}. {_TAKES_RUNS}"
        )
    # The distribution that the runs were drawn from has its own share in the region of the failures.
    allowed = {APART: 0.0}
    if FAILED in shares:
        in_region = reach.gaps(runs.x)[FAILED].any(axis=1).sum() + runs.failed
        allowed[FAILED] = 2 * in_region / (len(runs.x) + runs.failed)
    for gap, share in shares.items():
        named = [runs.names[i] for i in np.flatnonzero(share > _NOTED + at_the_ends)]
        finding = f"{share.max():.0%} of the new distribution lies {gap.format(the_first(named))}"
        if share.max() > allowed.get(gap, 1) + _REFUSED + at_the_ends:
            raise InputError(f"{finding}. {_TAKES_RUNS}")
        if named:
            yield f"{finding}. The intervals take the fit to be as good there as elsewhere"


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
    2 √(S u / n), and all of it may be an interaction or a bias of the variance. No run tests the fit beyond
    the runs' inputs and outputs, so all that it adds there to the mean and the variance is uncertain too.
    """
    predicted, errors = runs.predict(column, x), runs.errors[column]
    mean, left = predicted.mean(), errors.mean_square(predicted) if errors else 0.0
    if errors is None or not np.ptp(predicted):
        half = student_quantile(confidence, near) * np.sqrt(left)
        return {"mean": [mean, mean - half, mean + half], "variance": [0, 0, left]}
    variance, t = predicted.var() + left, float(student_quantile(confidence, near))
    unexplained, blocks = left / variance, predicted.reshape(16, -1)
    seen = runs.y[:, column]
    tested = runs.predict(column, x.clip(runs.x.min(axis=0), runs.x.max(axis=0))).clip(seen.min(), seen.max())
    untested = abs(predicted.var() - tested.var())
    shares, error = _shares(runs, column, inputs, max(FINEST, math.sqrt(unexplained / near) / 2))
    shares, quality = shares * (1 - unexplained), 1 - unexplained
    left = max(left, errors.one_miss)  # For the intervals alone, so that an exact fit stays exact.
    unexplained = left / variance
    within = np.clip(shares, 0, 1)
    half = t * np.sqrt(4 * within * unexplained / near + error**2) + t * t * unexplained / near
    half += untested / variance * np.sqrt(within * (1 - within))
    involved = np.minimum(_INPUTS_OF_AN_INTERACTION * within[1] / (within[1].sum() + 1e-300), 1)
    low, high = (
        shares - half - unexplained * within,
        shares + half + unexplained * np.array([within[0], involved]),
    )
    low[1] -= errors.one_miss / variance  # A jump that is fitted askew gives an idle input a total effect.
    of_mean = t * math.sqrt(left / near + blocks.mean(axis=1).var() / 15) + np.abs(predicted - tested).mean()
    of_variance = t * math.sqrt(4 * variance * left / near + blocks.var(axis=1).var() / 15) + left + untested
    return {
        "S1": [shares[0], low[0], high[0]],
        "ST": [shares[1], low[1], high[1]],
        "mean": [mean, mean - of_mean, mean + of_mean],
        "variance": [variance, max(variance - of_variance, 0), variance + of_variance],
        "Q2": [quality] * 3,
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
