"""PAWN: Kolmogorov's distance between the output's distribution and that given an input."""

from typing import Literal

import numpy as np
from pydantic import Field

from sabench.methods.core.indices import Index
from sabench.methods.core.runs import Estimates, Runs
from sabench.methods.distribution.copula import (
    BinnedAxis,
    Copula2D,
    CopulaMethod,
    Copulas,
    Smoothing,
    rank_bins,
)

PAWN = {"PAWN": Index("PAWN index", share=True, of_variance=False, ranks=True)}
_IDLE_DRAWS = 19


class Pawn(CopulaMethod):
    """PAWN: how far knowing an input moves the output's distribution function, at the median.

    PAWN = median over x of sup over y of |F(y | x) - F(y)|, from a smoothed table of ranks. `PAWN_idle`
    is the level that noise gives an idle input in one sample of twenty. One that shows no dependence gets 0.
    """

    name = "pawn"
    source = "Pianosi and Wagener 2018"
    indices = PAWN | {"PAWN_idle": Index("PAWN level of an idle input", of_inputs=False, interval=False)}
    cumulative = True

    statistic: Literal["median", "mean", "max"] = Field(
        default="median", description="What to take of the distances over an input's values."
    )

    @property
    def without_reference(self) -> frozenset[str]:
        return frozenset() if self.statistic == "median" else frozenset(PAWN)

    def measure(self, copula: Copula2D) -> float:
        excess = copula.x.twiced(copula.along_x) @ copula.table @ copula.y.twiced(copula.along_y)
        distances = np.abs(np.cumsum(excess * copula.y.shares, axis=1)).max(axis=1)
        if self.statistic != "median":
            return float(distances.max() if self.statistic == "max" else distances @ copula.x.shares)
        order = np.argsort(distances)
        # The middle twentieth, so that two equally common levels count alike.
        middle = np.diff(np.clip(np.append(0, copula.x.shares[order].cumsum()), 0.475, 0.525))
        return float(distances[order] @ middle / middle.sum())

    def estimate(self, runs: Runs) -> Estimates:
        copulas, idle = (
            runs.shared(Copulas, self.cumulative),
            np.full((1, len(runs.outputs.constant)), np.nan),
        )
        x, levels = copulas.axis(rank_bins(np.arange(1, 2 * copulas.n, 2))), dict[Smoothing, float]()
        for column, smoothing, _ in copulas.by_output():
            levels = {smoothing: levels.get(smoothing) or self._idle_level(x, smoothing, copulas.n)}
            idle[0, column] = levels[smoothing]
        return Estimates({**super().estimate(runs).values, "PAWN_idle": idle})

    def _idle_level(self, x: BinnedAxis, smoothing: Smoothing, n: int) -> float:
        rng, expected = np.random.default_rng(0), n * np.outer(x.shares, smoothing.y.shares)
        return max(self.measure(smoothing.fit(x, rng.poisson(expected) / n, n)) for _ in range(_IDLE_DRAWS))
