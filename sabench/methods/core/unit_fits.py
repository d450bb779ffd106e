"""Methods that fit a model on the unit cube: users' surrogates, and those of other libraries."""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from sabench.inputs.distributions import Inputs
from sabench.methods.core.functions import GivenDataFunction
from sabench.methods.core.integrator import Predict, Steps, indices_of_fit
from sabench.methods.core.outputs import COLLAPSED_FIT
from sabench.methods.core.runs import Estimates, Runs, Unavailable
from sabench.plugins.calls import Answer, with_rng
from sabench.sampling.cube import AnySample
from sabench.sampling.levels import discrete_distributions
from sabench.support.errors import InputError, NotApplicableError, quoted
from sabench.support.types import Floats

_FINEST_STEP = 2**16


class UnitCubeFit(GivenDataFunction):
    """A fit to the probabilities of independent inputs. By default it gets Sobol' points."""

    design: AnySample = AnySample(sampling="sobol")

    @property
    def uses_distributions(self) -> bool:
        return True

    def check(self, inputs: Inputs | None) -> None:
        super().check(inputs)
        if inputs is None or not inputs.independent:
            raise NotApplicableError("needs independent inputs with known distributions")

    def estimate(self, runs: Runs) -> Estimates:
        """A fit on which no input has any effect has failed. The fits of other outputs still count."""
        found = super().estimate(runs)
        collapsed = ~np.asarray(found.values["ST"]).any(axis=0)
        if collapsed.any() and (collapsed | runs.outputs.constant).all():
            raise InputError(COLLAPSED_FIT)
        values = {
            index: part if isinstance(part, Unavailable) else np.where(collapsed, np.nan, part)
            for index, part in found.values.items()
        }
        reasons = dict.fromkeys(np.flatnonzero(collapsed).tolist(), COLLAPSED_FIT)
        return replace(found, values=values, undefined={**found.undefined, **reasons})

    def points(self, runs: Runs) -> Floats:
        assert runs.sample.inputs is not None
        return unit_points(runs.sample.inputs, runs.sample.x)


def unit_points(inputs: Inputs, x: Floats) -> Floats:
    """Points as probabilities. A value of a discrete input stands at the middle of its probability."""
    unit = inputs.probabilities(x)
    for i, distribution in discrete_distributions(inputs).items():
        unit[:, i] -= distribution.pmf(x[:, i]) / 2
    return unit


def steps_of(inputs: Inputs) -> Steps:
    """Where the discrete inputs change their values. A fit is never asked between two values."""
    grid = (np.arange(_FINEST_STEP) + 0.5) / _FINEST_STEP
    return {
        i: np.array([0, *distribution.cdf(np.unique(distribution.ppf(grid)))[:-1], 1])
        for i, distribution in discrete_distributions(inputs).items()
    }


def fit_regressor(
    make: Any, options: Mapping[str, Any], _: Any, unit: Floats, y: Floats, seed: int, steps: Steps
) -> Answer:
    """The indices of the regressor that a user's function makes. This runs in that function's process."""
    rng, start = np.random.default_rng(seed), time.perf_counter()
    fit = partial(_fitted, lambda: make(**{**with_rng(make, seed), **options}))
    return indices_of_fit(fit, unit, y, steps, rng), time.perf_counter() - start


def _fitted(make: Callable[[], Any], unit: Floats, y: Floats) -> Predict:
    regressor = make()
    if not all(callable(getattr(regressor, name, None)) for name in ("fit", "predict")):
        raise InputError(f"must return a regressor with fit(u, y) and predict(u), got {quoted(regressor)}")
    regressor.fit(np.array(unit), np.array(y))
    return regressor.predict
