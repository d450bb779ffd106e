"""Borgonovo's moment-independent measure."""

import numpy as np

from sabench.methods.core.indices import Index
from sabench.methods.distribution.copula import Copula2D, CopulaMethod
from sabench.support.types import Floats

DELTA = {"delta": Index("Borgonovo's delta", share=True, of_variance=False, ranks=True)}


def _gain(copula: Copula2D, judged: Floats) -> float:
    """The runs in the cells where `judged` is positive, less what independence puts where the excess is."""
    inside = copula.excess > 1e-9
    return float(
        copula.table[judged > 1e-9].sum() - copula.table.sum(axis=1) @ inside @ copula.table.sum(axis=0)
    )


class Delta(CopulaMethod):
    """Borgonovo's delta: how far knowing an input moves the output's density.

    δ = ½ E ∫ |f(y | x) - f(y)| dy, which is P(A) - (P_X ⊗ P_Y)(A) for the region A where the joint density
    exceeds the product. A comes from a smoothed table of ranks. Judging each run by the region found with it
    errs high, and by that without it about as low, so the estimate is the mean of the two.
    """

    name = "delta"
    source = "Borgonovo 2007"
    indices = DELTA
    cumulative = False

    def measure(self, copula: Copula2D) -> float:
        own = np.outer(*(kernel.diagonal() for kernel in copula.kernels)) / copula.n
        return (_gain(copula, copula.excess - own) + _gain(copula, copula.excess)) / 2

    def ceiling(self, copula: Copula2D) -> float:
        return _gain(copula, copula.excess)
