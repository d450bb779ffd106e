"""The older pair of formulas as the manual prints them, as a plug-in of `configs/gsa-module.yaml`.

The built-in estimators centre the outputs, which makes these two more precise than the manual's, by enough to
turn its comparisons. The formulas of Janon and Jansen do not depend on the outputs' mean.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from sabench.sampling.cube import latin_points, sobol_points
from sabench.support.types import Floats


def saltelli_homma(
    model: Callable[[Floats], Floats], k: int, n: int, rng: Generator, points: str
) -> dict[str, Floats]:
    """S1 = mean f_B (f_AB - f_A) / Var f_A, and ST = mean f_A (f_A - f_AB) / Var f_A."""
    if points == "random":
        unit = rng.random((n, 2 * k))
    else:
        unit = {"latin": latin_points, "sobol": sobol_points}[points](n, 2 * k, True, rng)
    a, b = np.hsplit(unit, 2)
    hybrids = np.where(np.eye(k, dtype=bool)[:, None], b, a)
    y = model(np.vstack([a, b, *hybrids])).reshape(k + 2, n)
    f_a, f_b, f_ab = y[0], y[1], y[2:]
    return {
        "S1": (f_b * (f_ab - f_a)).mean(axis=1) / f_a.var(),
        "ST": (f_a * (f_a - f_ab)).mean(axis=1) / f_a.var(),
    }
