"""The Cramér-von Mises index, which is the limit of Chatterjee's ξ."""

from sabench.methods.core.indices import Index
from sabench.methods.distribution.copula import Copula2D, CopulaMethod


class CramerVonMises(CopulaMethod):
    """The Cramér-von Mises index: the first-order index of exceeding t, pooled over all t.

    CvM = ∫ Var P(Y ≥ t | X) dF(t) / ∫ Var 1{Y ≥ t} dF(t), which allows for ties. The numerator is a mean over
    pairs of different runs, weighted by how near they are in the input's ranks.
    """

    name = "cramer_von_mises"
    source = "Gamboa, Klein and Lagnoux 2018; Chatterjee 2021"
    indices = {"CvM": Index("Cramér-von Mises index", share=True, of_variance=False, ranks=True)}
    cumulative = True

    def measure(self, copula: Copula2D) -> float:
        # A sum of squares averages its noise away, so it needs less smoothing than the curve itself.
        y, table, kernel = copula.y, copula.table, copula.x.twiced(copula.finer.finer.along_x)
        indicators = y.below @ y.kernels[-1]  # Centred, (thresholds, bins).
        sums, squares = table @ indicators.T, y.shares @ indicators**2
        between = ((kernel @ sums) * sums).sum(axis=0) @ y.shares
        own = kernel.diagonal() @ table @ squares / copula.n
        # As in an adjusted R², the pairs that are left carry less than the whole weight.
        weight = 1 - kernel.diagonal() @ copula.x.shares / (copula.n - 1)
        return float((between - own) / (weight * squares @ table.sum(axis=0) or 1))
