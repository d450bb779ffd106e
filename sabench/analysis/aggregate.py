"""One index an input for a whole series of outputs (Lamboni et al. 2011; Gamboa et al. 2014)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sabench.analysis.output_shape import OutputShape, OutputVariable
from sabench.analysis.record import Record
from sabench.methods.core.method import Method
from sabench.methods.intervals.general import around, student_quantile
from sabench.sampling.recognition import level_codes
from sabench.support.errors import Detail, InputError, option
from sabench.support.types import Floats

NAME = "aggregate"


def shares_of(method: Method) -> list[str]:
    """The indices that can be pooled."""
    return [
        name
        for name, index in method.all_indices().items()
        if index.share and index.of_variance and index.of_inputs
    ]


def aggregated(series: Record, weights: Sequence[float] | None = None) -> Record:
    """S = Σ w_t V_t S_t / Σ w_t V_t over the outputs t, with their variances V. Its notes are its own alone.

    An interval pools those of the outputs as if they all erred alike, and adds the error of the variances.
    """
    count, confidence = len(series.outputs), series.settings.confidence
    if weights is not None and len(weights) != count:
        raise InputError(
            f"{option('aggregate')} needs {count:,} weights, one an output, got {len(weights):,}"
        )
    y = np.concatenate([runs.outputs.original for runs in series.repeats])
    varying = ~np.all([runs.outputs.constant for runs in series.repeats], axis=0)
    y = (y - y.mean(axis=0)) * varying
    squares = (y / np.abs(y).max()) ** 2 * (1 if weights is None else np.array(weights))
    if not squares.any():
        raise InputError(f"{option('aggregate')} gives no weight to any output that varies")
    squares /= squares.sum()
    estimates, bounds, lacking = {}, {}, 0.0
    for index in filter(series.__contains__, [*shares_of(series.estimator), "Q2"]):
        values = series.values(index)
        defined = np.isfinite(values) * squares.sum(axis=0)
        lacking = max(lacking, 1 - defined.sum(axis=1).min())
        with np.errstate(invalid="ignore"):
            shares = defined / defined.sum(axis=1, keepdims=True)
        estimates[index] = pooled = (np.nan_to_num(values) * shares).sum(axis=1, keepdims=True)
        if confidence and index in series.bounds:
            ends = np.where(shares > 0, series.bounds[index] * shares, 0).sum(axis=2, keepdims=True)
            parts = _by_block(series, squares @ np.nan_to_num(values - pooled).T)
            noise = student_quantile(confidence, max(len(parts) - 1, 1)) * np.linalg.norm(parts, axis=0)
            margins = np.hypot(ends - pooled, noise[:, None]) * np.reshape([-1, 1], (2, 1, 1))
            bounds[index] = around(pooled, pooled + margins, (0, 1))
    weighted = "its variance" + " times its weight" * (weights is not None)
    notes: list[str] = [Detail(f"the indices are pooled over {count:,} outputs, each by {weighted}")]
    if lacking > 0.01:
        notes.append(f"outputs with up to {lacking:.0%} of the variance have no index, and are left out")
    return replace(
        series,
        outputs=(NAME,),
        notes=tuple(notes),
        estimates=estimates,
        bounds=bounds,
        form=OutputShape((OutputVariable(NAME),)),
        absent=(),
        fixable_by_fit=None
        if series.fixable_by_fit is None
        else np.asarray(series.fixable_by_fit.all(axis=1))[:, None],
        series=series,
    )


def _by_block(series: Record, of_runs: Floats) -> Floats:
    """Sums over the runs that depend on each other."""
    blocks, start = [], 0
    for runs in series.repeats:
        units = series.estimator.design.unit_of_runs(runs.sample)
        blocks.append(start + (np.arange(runs.evaluations) if units is None else units))
        start += runs.evaluations
    codes = level_codes(np.concatenate(blocks))
    return np.transpose([np.bincount(codes, column) for column in of_runs.T])
