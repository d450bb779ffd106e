"""SciPy's estimator."""

from typing import Any

import numpy as np
from numpy.random import Generator

from sabench.methods.core.answers import ENDS
from sabench.methods.core.functions import BlackBoxFunction
from sabench.methods.peers.adapters import BootstrapPeer, SaltelliCost, drawn_seed
from sabench.plugins.calls import ModelCall
from sabench.sampling.design import AdaptiveDesign
from sabench.support.types import Floats


class ScipySobol(BootstrapPeer, BlackBoxFunction):
    """`scipy.stats.sobol_indices`."""

    name = "scipy_sobol"
    package, module = "scipy", "scipy.stats"
    design: AdaptiveDesign = SaltelliCost()

    def function(self, model: ModelCall, k: int, n: int, rng: Generator) -> Any:
        # SciPy lays points out as (inputs, runs).
        found = self.library.sobol_indices(
            func=lambda x: model(x.T), n=n, dists=[self.library.uniform()] * k, rng=rng
        )
        indices = {"S1": np.reshape(found.first_order, k), "ST": np.reshape(found.total_order, k)}

        def ends() -> dict[str, Floats]:
            """An interval that SciPy cannot compute, as of an idle input, is the estimate itself."""
            np.random.seed(drawn_seed(rng))  # noqa: NPY002  # Its bootstrap takes no generator.
            resampled = found.bootstrap()
            return {
                key: np.where(np.isfinite(end), end, indices[index]).reshape(k)
                for index, part in (("S1", resampled.first_order), ("ST", resampled.total_order))
                for key, end in zip(ENDS[index], part.confidence_interval, strict=True)
            }

        return self.answer(indices, ends)
