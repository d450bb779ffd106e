"""pyBASS's estimator."""

from typing import Any

import numpy as np
from numpy.random import Generator
from pydantic import Field

from sabench.methods.peers.adapters import SurrogatePeer, drawn_seed
from sabench.support.options import Count
from sabench.support.types import Floats

_DRAWS, _ROWS = 5, 4096


class Pybass(SurrogatePeer):
    """pyBASS's Bayesian adaptive splines, with the indices of their posterior mean."""

    name = "pybass"
    package, module = "pybass-emu", "pyBASS"

    iterations: Count = Field(
        default=10_000, ge=100, description="Of the Markov chain. The last tenth is kept."
    )
    order: Count = Field(default=3, description="The most inputs in a term.")

    def function(self, x: Floats, y: Floats, rng: Generator) -> Any:
        from scipy import stats

        np.random.seed(drawn_seed(rng))  # noqa: NPY002  # It has no other source of randomness.
        k, kept = x.shape[1], self.iterations // 10 // _DRAWS * _DRAWS
        fit = self.library.bass(
            x,
            (y - y.mean()) / y.std(),
            self.iterations,
            self.iterations - kept,
            kept // _DRAWS,
            maxInt=self.order,
            verbose=False,
        )
        found = stats.sobol_indices(
            func=lambda points: fit.predict(points.T).mean(axis=0),
            n=_ROWS,
            dists=[stats.uniform()] * k,
            rng=rng,
        )
        return {"S1": np.reshape(found.first_order, k), "ST": np.reshape(found.total_order, k)}
