"""Kriging: the Sobol' indices of a Gaussian process's mean."""

from typing import NamedTuple

import numpy as np

from sabench.inputs.distributions import Inputs
from sabench.methods.core.dependence import correlated_pair
from sabench.methods.core.indices import common
from sabench.methods.core.method import GivenData
from sabench.methods.core.outputs import Outputs
from sabench.methods.core.ranks import RankedSample
from sabench.methods.core.runs import Bounds, Estimates, Runs, Values
from sabench.methods.intervals.general import jackknife_bounds, jackknife_groups, student_quantile
from sabench.methods.surrogates.fit_quality import NEEDS_INDEPENDENCE, POOR_FIT, poor_fit
from sabench.methods.surrogates.gaussian_process import GaussianProcess
from sabench.methods.surrogates.kernel_integrals import Axis, InputKernels, kernel_indices
from sabench.sampling.design import Sample
from sabench.support.errors import NotApplicableError, naming
from sabench.support.types import Floats, Mask, SizeMeans

MAX_RUNS, MAX_COLUMNS = 2_000, 30
_RUNS_AN_INPUT = 10


class _Process(NamedTuple):
    """What is kept of one output's process, whose matrices have n² entries."""

    lengths: list[Floats]
    weights: list[Floats]
    """One for each of `_Processes.subsets`."""
    squared_errors: Floats
    """Of leaving out each run, over the output's variance."""


class _Processes:
    """A Gaussian process for each output that varies."""

    def __init__(self, sample: Sample, outputs: Outputs) -> None:
        ranked = RankedSample(sample, outputs)
        self.shape = ranked.k, ranked.y.shape[1]
        varying = [i for i, one in enumerate(ranked.inputs) if one.levels > 1]
        if not varying:
            raise NotApplicableError("needs an input that varies")
        widths = [ranked.columns(i) for i in varying]
        _check_size(ranked.n, sum(widths))
        if ranked.n < (needed := _RUNS_AN_INPUT * sum(widths)):
            raise NotApplicableError(f"needs at least {needed} runs with these text levels, got {ranked.n}")
        distributions = [None] * ranked.k if sample.inputs is None else list(sample.inputs.values())
        self.axes = {i: Axis.of(ranked.inputs[i], distributions[i], ranked.columns(i) > 1) for i in varying}
        groups = jackknife_groups(sample.x, outputs.original[:, 0], np.arange(ranked.n))
        self.subsets: list[Mask] = [groups != group for group in range(-1, groups.max() + 1)]
        """All runs, then all but each group of the jackknife."""
        points = np.hstack([axis.points for axis in self.axes.values()])
        self.fits = {}
        for column in np.flatnonzero(~outputs.constant):
            process = GaussianProcess.fit(points, ranked.y[:, column] / ranked.y[:, column].std())
            self.fits[column] = _Process(
                np.split(process.lengths, np.cumsum(widths)[:-1]),
                [process.weights_without(~kept) for kept in self.subsets],
                process.leave_one_out_errors() ** 2,
            )

    def shares(self, subsets: range) -> Floats:
        """S1 and ST on each of some subsets of the runs, (subsets, 2, inputs, outputs)."""
        shares = np.full((len(subsets), 2, *self.shape), np.nan)
        for column, fit in self.fits.items():
            kernels = list(map(Axis.kernels, self.axes.values(), fit.lengths))
            for of_subset, subset in zip(shares[..., column], subsets, strict=True):
                masses = [axis.masses_from(self.subsets[subset]) for axis in self.axes.values()]
                of_subset[:] = 0
                of_subset[:, list(self.axes)] = kernel_indices(
                    list(map(InputKernels, kernels, masses)), fit.weights[subset]
                )
        return shares

    def unexplained(self, standard_errors: float = 0.0) -> Floats:
        """1 - Q², raised by some standard errors, (outputs,)."""
        shares = np.full(self.shape[1], np.nan)
        for column, (_, _, errors) in self.fits.items():
            shares[column] = errors.mean() + standard_errors * errors.std() / np.sqrt(len(errors))
        return shares


def _check_size(runs: int, columns: int) -> None:
    if runs > MAX_RUNS:
        raise NotApplicableError(f"is limited to {MAX_RUNS:,} runs, got {runs:,}")
    if columns > MAX_COLUMNS:
        raise NotApplicableError(
            f"is limited to {MAX_COLUMNS} inputs, got {columns:,} (a text input counts once for each level)"
        )


class Kriging(GivenData):
    """Indices of the mean of a Gaussian process, with its leave-one-out Q².

    The kernel is Gaussian, with a length for each input and a term for noise. The indices are shares of the
    fitted mean's variance, so they leave out noise and whatever else the fit misses.
    """

    name = "kriging"
    source = "Oakley and O'Hagan 2004"
    indices = common("S1", "ST", "Q2")

    @property
    def uses_distributions(self) -> bool:
        return True

    def check(self, inputs: Inputs | None) -> None:
        if inputs is not None and not inputs.independent:
            raise NotApplicableError(NEEDS_INDEPENDENCE)

    def smallest_sample(self, k: int) -> int:
        """Ten runs an input. With fewer, tuning the lengths lets pure noise pass for a fit."""
        return _RUNS_AN_INPUT * min(k, MAX_COLUMNS)

    def base_size(self, inputs: Inputs, n: int, size_means: SizeMeans) -> int:
        _check_size(0, len(inputs))
        base = super().base_size(inputs, n, size_means)
        _check_size(self.design.runs(inputs, base), len(inputs))
        return base

    def output_groups(self, runs: Runs) -> list[list[int]]:
        return runs.outputs.each_varying()

    def estimate(self, runs: Runs) -> Estimates:
        with naming(self.name):
            self.check(runs.sample.inputs)
            if runs.sample.inputs is None and (pair := correlated_pair(runs.sample, runs.names)):
                raise NotApplicableError(f"{NEEDS_INDEPENDENCE}, and {pair}")
            surrogates = runs.shared(_Processes)
        [(first, total)], explained, notes = surrogates.shares(range(1)), 1 - surrogates.unexplained(), []
        if (poor := explained < POOR_FIT).any():
            notes.append(
                f"{poor_fit(poor)}. S1 and ST are shares of the part that it explains, and may be far from "
                "those of the output"
            )
        return Estimates({"S1": first, "ST": total, "Q2": explained[None]}, notes)

    def bounds(self, runs: Runs, values: Values, confidence: float) -> Bounds:
        """A jackknife, widened because any part of the unexplained variance may belong to an input."""
        surrogates = runs.shared(_Processes)
        estimates = np.array([values["S1"], values["ST"]])
        left_out = surrogates.shares(range(1, len(surrogates.subsets)))
        low, high = jackknife_bounds(estimates, left_out, confidence)
        rest = np.minimum(
            surrogates.unexplained(float(student_quantile(confidence, runs.evaluations - 1))), 1
        )
        first, total = np.stack([np.maximum(low, 0) * (1 - rest), high * (1 - rest) + rest], axis=1)
        return {"S1": first, "ST": total}
