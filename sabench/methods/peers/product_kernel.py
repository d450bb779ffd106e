"""libKriging's correlations between many points and the runs, compiled."""

import math

import numpy as np

from sabench.support.compiled import cached_njit
from sabench.support.types import Floats


@cached_njit(fastmath=True)
def product_kernel(points: Floats, runs: Floats, gaussian: bool) -> Floats:
    """The product over the inputs of Gaussian or Matérn 5/2 correlations. Both are given in lengths."""
    found, columns = np.empty((len(points), len(runs))), np.ascontiguousarray(runs.T)
    for row in range(len(points)):
        factors, exponents = np.ones(len(runs)), np.zeros(len(runs))
        for i in range(len(columns)):
            for run in range(len(runs)):
                distance = math.sqrt(5) * abs(points[row, i] - columns[i, run])
                exponents[run] += distance * distance / 10 if gaussian else distance
                factors[run] *= 1 if gaussian else 1 + distance + distance * distance / 3
        found[row] = np.minimum(factors, 1e300) * np.exp(-exponents)
    return found
