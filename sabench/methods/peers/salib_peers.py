"""SALib's estimators."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from pydantic import Field

from sabench.inputs.distributions import Inputs, default_names
from sabench.methods.core.answers import ENDS
from sabench.methods.core.functions import BlackBoxFunction
from sabench.methods.core.indices import common
from sabench.methods.distribution.delta import DELTA
from sabench.methods.distribution.pawn import PAWN
from sabench.methods.peers.adapters import BootstrapPeer, GivenDataPeer, SaltelliCost, drawn_seed
from sabench.plugins.calls import ModelCall
from sabench.sampling.cube import AnySample
from sabench.sampling.design import AdaptiveDesign
from sabench.support.errors import NotApplicableError
from sabench.support.options import Count, Whole
from sabench.support.types import Floats, Group

_JITTER = 0.01
"""A share of an input's range that parts its ties, and is too small for a spline to bend within."""


def _unit_problem(k: int) -> dict[str, Any]:
    return {"num_vars": k, "names": list(default_names(k)), "bounds": [[0.0, 1.0]] * k}


class _CurveCost(AdaptiveDesign):
    """n runs on each of k curves, with n > 4M² for M = 4."""

    def runs(self, inputs: Inputs, n: int) -> int:
        return n * len(inputs)

    def smallest_n(self, inputs: Inputs) -> int:
        return 65


def _ends(analyze: Callable[[], Any]) -> dict[str, Floats]:
    """SALib gives half an interval's width. Where that is NaN, the interval has none."""
    found = analyze()
    return {
        end: np.asarray(found[index]) + sign * np.nan_to_num(found[f"{index}_conf"])
        for index in ENDS.keys() & found.keys()
        for end, sign in zip(ENDS[index], (-1, 1), strict=True)
    }


class SalibSobol(BootstrapPeer, BlackBoxFunction):
    """SALib's `sobol`, without second-order indices."""

    name = "salib_sobol"
    package, module = "SALib", "SALib.analyze.sobol"
    design: AdaptiveDesign = SaltelliCost()

    def function(self, model: ModelCall, k: int, n: int, rng: Generator) -> Any:
        from SALib.sample import sobol

        y = model(sobol.sample(_unit_problem(k), n, calc_second_order=False, seed=drawn_seed(rng)))
        analyze = partial(
            self.library.analyze, _unit_problem(k), y, calc_second_order=False, seed=drawn_seed(rng)
        )
        return self.answer(analyze(num_resamples=1), lambda: _ends(analyze))  # It fails without a resample.


class SalibFast(BootstrapPeer, BlackBoxFunction):
    """SALib's `fast`, which is extended FAST."""

    name = "salib_fast"
    package, module = "SALib", "SALib.analyze.fast"
    design: AdaptiveDesign = _CurveCost()

    def function(self, model: ModelCall, k: int, n: int, rng: Generator) -> Any:
        from SALib.sample import fast_sampler

        y = model(fast_sampler.sample(_unit_problem(k), n, seed=drawn_seed(rng)))
        analyze = partial(self.library.analyze, _unit_problem(k), y, seed=drawn_seed(rng))
        return self.answer(analyze(num_resamples=0), lambda: _ends(analyze))


class SalibRbdFast(GivenDataPeer, BootstrapPeer):
    """SALib's `rbd_fast`, which is EASI with ten harmonics and a bias correction."""

    name = "salib_rbd_fast"
    package, module = "SALib", "SALib.analyze.rbd_fast"

    def function(self, x: Floats, y: Floats, rng: Generator) -> Any:
        analyze = partial(self.library.analyze, _unit_problem(x.shape[1]), x, y, seed=drawn_seed(rng))
        return self.answer(analyze(num_resamples=0), lambda: _ends(analyze))


class SalibDelta(GivenDataPeer, BootstrapPeer):
    """SALib's `delta`: its `delta_raw`, and its S1, which is a correlation ratio."""

    name = "salib_delta"
    package, module = "SALib", "SALib.analyze.delta"
    indices = common("S1") | DELTA

    resamples: Whole = Field(default=10, ge=0, description="For the bias of delta. With 0 it gives S1 alone.")

    def targets(self, names: tuple[str, ...]) -> dict[str, list[Group]]:
        return {index: of for index, of in super().targets(names).items() if self.resamples or index == "S1"}

    def function(self, x: Floats, y: Floats, rng: Generator) -> Any:
        analyze = partial(self.library.analyze, _unit_problem(x.shape[1]), x, y, seed=drawn_seed(rng))
        found = {"S1": analyze(num_resamples=0, method="sobol")["S1"]}
        with suppress(ValueError):  # A density that it cannot estimate must not cost the S1.
            deltas = analyze(num_resamples=self.resamples, method="delta") if self.resamples else {}
            values = deltas.get("delta_raw", deltas.get("delta", np.nan))  # Its name before SALib 1.6.
            found["delta"] = values if np.isfinite(values).all() else None
        return self.answer(found, lambda: _ends(partial(analyze, method="sobol")))


class SalibPawn(GivenDataPeer):
    """The median of SALib's `pawn`."""

    name = "salib_pawn"
    package, module = "SALib", "SALib.analyze.pawn"
    indices = PAWN

    slices: Count = Field(default=10, ge=2, le=1000, description="S, the slices of each input.")

    def function(self, x: Floats, y: Floats) -> Any:
        return {"PAWN": self.library.analyze(_unit_problem(x.shape[1]), x, y, S=self.slices)["median"]}


class SalibHdmr(GivenDataPeer):
    """SALib's `hdmr`: B-splines of single inputs and of pairs, in one fit to all runs."""

    name = "salib_hdmr"
    package, module = "SALib", "SALib.analyze.hdmr"
    indices = common("S1", "ST")
    design: AnySample = AnySample(sampling="sobol")

    intervals: Count = Field(default=2, le=10, description="m, the intervals of each spline.")
    order: Count = Field(default=2, le=3, description="The most inputs in a term.")
    ranks: bool = Field(
        default=True,
        description="Fit to the ranks of the inputs, which spreads skewed ones over the splines.",
    )

    def check(self, inputs: Inputs | None) -> None:
        super().check(inputs)
        if inputs is not None and not inputs.independent:
            raise NotApplicableError(
                "on dependent inputs it gives shares of the covariance, not Sobol' indices"
            )

    def smallest_sample(self, k: int) -> int:
        return 300

    def function(self, x: Floats, y: Floats, rng: Generator) -> Any:
        from scipy.stats import rankdata

        if (k := x.shape[1]) < 2:
            raise NotApplicableError("needs two inputs or more")
        x = rankdata(x, axis=0) if self.ranks else x
        # SALib reads unset memory where an input's splines are singular, as they are on a few values.
        if few := [i for i in range(k) if len(np.unique(x[:, i])) < self.intervals + 3]:
            x[:, few] += _JITTER * np.ptp(x[:, few], axis=0) * rng.uniform(-1, 1, (len(x), len(few)))
        splines = self.library.B_spline((x - x.min(axis=0)) / np.ptp(x, axis=0), self.intervals, k)
        if not splines.any(axis=0).all():
            raise NotApplicableError(
                "has a spline without any run, between an input's values. Lower intervals"
            )
        y = (y - y.mean()) / y.std()  # Its backfitting stops at an absolute change of the coefficients.
        found = self.library.analyze(
            _unit_problem(k), x, y, maxorder=min(self.order, k), m=self.intervals, K=1, seed=drawn_seed(rng)
        )
        return {"S1": found["S"][:k], "ST": found["ST"][:k]}
