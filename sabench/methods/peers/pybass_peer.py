"""pyBASS's estimator."""

from typing import Any

import numpy as np
from numpy.random import Generator
from pydantic import Field

from sabench.inputs.distributions import Inputs
from sabench.methods.core.integrator import Predict, indices_of_fit
from sabench.methods.core.unit_fits import steps_of
from sabench.methods.peers.adapters import Fitter, SurrogatePeer, drawn_seed, in_own_units
from sabench.support.options import Count
from sabench.support.types import Floats

_DRAWS = 5


class Pybass(SurrogatePeer):
    """pyBASS's Bayesian adaptive splines, with the indices of their posterior mean."""

    name = "pybass"
    package, module = "pybass-emu", "pyBASS"

    iterations: Count = Field(
        default=10_000, ge=100, description="Of the Markov chain. The last tenth is kept."
    )
    order: Count = Field(default=3, description="The most inputs in a term.")

    def function(self, x: Floats, y: Floats, rng: Generator, inputs: Inputs) -> Any:
        return indices_of_fit(self._fitter(rng), x, (y - y.mean()) / y.std(), steps_of(inputs), rng)

    def regressor(self, x: Floats, y: Floats, rng: Generator, inputs: Inputs) -> Predict:
        return in_own_units(self._fitter(rng), x, y)

    def _fitter(self, rng: Generator) -> Fitter:
        np.random.seed(drawn_seed(rng))  # noqa: NPY002  # It has no other source of randomness.
        kept = self.iterations // 10 // _DRAWS * _DRAWS

        def fitted(unit: Floats, y: Floats) -> Predict:
            burnt, thinning = self.iterations - kept, kept // _DRAWS
            fit = self.library.bass(
                unit, y, self.iterations, burnt, thinning, maxInt=self.order, verbose=False
            )
            return lambda points: fit.predict(points).mean(axis=0)

        return fitted
