"""Monte Carlo filtering: do the runs with a high output have other inputs? (The PAMINA review, 5.2.2.)"""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from sabench.methods.core.indices import Index
from sabench.methods.core.least_squares import input_ranks, unit_columns
from sabench.methods.core.method import GivenData
from sabench.methods.core.runs import Estimates, Runs
from sabench.support.errors import the_first
from sabench.support.global_state import ignoring_warnings
from sabench.support.options import Number
from sabench.support.types import Floats, Mask

_QUANTILE = 0.9
_FEW = 10
"""Below this many runs on one side, the normal and Student distributions of the statistics are rough."""


def _smirnov(x: Floats, high: Mask) -> tuple[Floats, Floats]:
    from scipy.stats import ks_2samp

    with ignoring_warnings("ks_2samp: Exact"):  # It then uses the asymptotic distribution.
        test = ks_2samp(x[high], x[~high], axis=0)
    return test.statistic, test.pvalue


def _between_levels(codes: Floats, high: Mask) -> tuple[float, float]:
    """The largest Smirnov distance over all orders of the levels, and the p-value of the χ² test."""
    from scipy.stats import chi2_contingency
    from scipy.stats.contingency import crosstab

    counts = crosstab(high, codes).count
    shares = counts / counts.sum(axis=1, keepdims=True)
    return np.abs(shares[0] - shares[1]).sum() / 2, chi2_contingency(counts).pvalue


class Filtering(GivenData):
    """Monte Carlo filtering: Smirnov, Mann-Whitney and t tests of each input, high outputs against the rest.

    The statistics are positive where the runs with a high output have the larger input. All tests are
    two-sided, and not corrected for the number of inputs.
    """

    name = "filtering"
    source = "Badea and Bolado 2008, 5.2.2"
    indices = {
        "smirnov": Index("Smirnov distance", ranks=True, interval=False),
        "p_smirnov": Index("p-value of the Smirnov test", interval=False),
        "mann_whitney": Index("Mann-Whitney z", ranks=True, interval=False),
        "p_mann_whitney": Index("p-value of the Mann-Whitney test", interval=False),
        "t": Index("t statistic", ranks=True, interval=False),
        "p_t": Index("p-value of the t test", interval=False),
    }

    quantile: Number = Field(
        default=_QUANTILE, gt=0, lt=1, description="Split at this quantile of the output."
    )
    threshold: Number | None = Field(
        default=None, description="Split at this value of the output instead, after any transform."
    )

    @model_validator(mode="after")
    def _one_split(self) -> Self:
        if self.threshold is not None and self.quantile != _QUANTILE:
            raise ValueError("give 'quantile' or 'threshold', not both")
        return self

    def smallest_sample(self, k: int) -> int:
        return 3

    def split(self, y: Floats) -> Mask:
        """Which runs have a high output, for y (runs,) or (runs, outputs). Ties stay together."""
        if self.threshold is not None:
            return y > self.threshold
        cut = np.quantile(y, self.quantile, axis=0, method="lower")
        # If the quantile is the maximum, as for an indicator of failure, the runs that reach it are high.
        return np.where(cut < y.max(axis=0), y > cut, y >= cut)

    def estimate(self, runs: Runs) -> Estimates:
        from scipy.special import ndtr, stdtr

        sample, n, high = runs.ranked, runs.evaluations, self.split(runs.outputs.original)
        smaller = np.minimum(high.sum(axis=0), n - high.sum(axis=0))
        # Both statistics are functions of the correlation between the input and the side of the split.
        sides = unit_columns(high.astype(float))
        r = np.clip(unit_columns(sample.x).T @ sides, -1, 1)
        r = np.where(1 - np.abs(r) < 1e-13, np.sign(r), r)
        t = r * np.sqrt((n - 2) / (1 - r**2))
        z = unit_columns(input_ranks(sample)).T @ sides * np.sqrt(n - 1)
        text = sorted(sample.nominal)
        t[text] = z[text] = np.nan
        smirnov = np.full((2, *t.shape), np.nan)
        for output in np.flatnonzero(smaller).tolist():
            smirnov[:, :, output] = _smirnov(sample.x, high[:, output])
            for i in text:
                smirnov[:, i, output] = _between_levels(sample.x[:, i], high[:, output])
        values = (*smirnov, z, 2 * ndtr(-np.abs(z)), t, 2 * stdtr(n - 2, -np.abs(t)))

        undefined, notes = {}, []
        for output in np.flatnonzero(np.isinf(t).any(axis=0)).tolist():
            undefined[output] = "an input is constant on each side of the split, so its t is infinite"
        if text:
            reason = f"text has no order ({the_first([runs.names[i] for i in text])})"
            undefined |= dict.fromkeys(range(len(smaller)), reason)
            notes.append(f"{reason}: smirnov is the largest over all orders, and p_smirnov is from a χ² test")
        for output in np.flatnonzero(smaller == 0).tolist():
            undefined[output] = "all runs lie on one side of the split"
        if ((smaller > 0) & (smaller < _FEW)).any():
            notes.append(f"one side of the split has under {_FEW} runs, so p_mann_whitney and p_t are rough")
        estimates = {
            index: np.where(smaller > 0, found, np.nan)
            for index, found in zip(self.indices, values, strict=True)
        }
        return Estimates(estimates, notes, undefined)
