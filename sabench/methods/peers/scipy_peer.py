"""SciPy's estimator."""

from typing import Any

import numpy as np
from numpy.random import Generator

from sabench.methods.core.functions import BlackBoxFunction
from sabench.methods.peers.adapters import Peer, SaltelliCost
from sabench.plugins.calls import ModelCall
from sabench.sampling.design import AdaptiveDesign


class ScipySobol(Peer, BlackBoxFunction):
    """`scipy.stats.sobol_indices`."""

    name = "scipy_sobol"
    package, module = "scipy", "scipy.stats"
    design: AdaptiveDesign = SaltelliCost()

    def function(self, model: ModelCall, k: int, n: int, rng: Generator) -> Any:
        # SciPy lays points out as (inputs, runs).
        found = self.library.sobol_indices(
            func=lambda x: model(x.T), n=n, dists=[self.library.uniform()] * k, rng=rng
        )
        return {"S1": np.reshape(found.first_order, k), "ST": np.reshape(found.total_order, k)}
