"""OpenTURNS's estimators."""

import importlib
import importlib.util
import math
from abc import abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator
from pydantic import Field

from sabench.inputs.distributions import EDGE, Inputs
from sabench.methods.core.integrator import Predict, indices_of_fit
from sabench.methods.core.unit_fits import steps_of
from sabench.methods.distribution.hsic import HSIC
from sabench.methods.peers.adapters import Fitter, GivenDataPeer, SurrogatePeer, in_own_units
from sabench.sampling.cube import AnySample
from sabench.sampling.levels import discrete_distributions, is_bounded
from sabench.support.errors import NotApplicableError
from sabench.support.options import Count, Number
from sabench.support.types import Floats

_MOST_HSIC_RUNS = 10_000


class OpenturnsRank(GivenDataPeer):
    """OpenTURNS's `RankSobolSensitivityAlgorithm`."""

    name = "openturns_rank"
    package = module = "openturns"

    def function(self, x: Floats, y: Floats) -> Any:
        ot = self.library
        centred = ot.Sample(y[:, None] - y.mean())  # It subtracts the squared mean from a mean of products.
        return list(ot.RankSobolSensitivityAlgorithm(ot.Sample(x), centred).getFirstOrderIndices())


class OpenturnsHsic(GivenDataPeer):
    """OpenTURNS's `HSICEstimatorGlobalSensitivity`, with Gaussian kernels one standard deviation wide."""

    name = "openturns_hsic"
    package = module = "openturns"
    indices = HSIC

    unbiased: bool = Field(default=False, description="Use the U-statistic, whose time grows as n³.")

    def function(self, x: Floats, y: Floats) -> Any:
        if len(y) > _MOST_HSIC_RUNS:
            raise NotApplicableError(f"keeps n × n matrices, so it takes at most {_MOST_HSIC_RUNS:,} runs")
        ot = self.library
        kernels = [ot.SquaredExponential([float(column.std(ddof=1)) or 1.0]) for column in (*x.T, y)]
        estimator = ot.HSICEstimatorGlobalSensitivity(
            kernels, ot.Sample(x), ot.Sample(y[:, None]), ot.HSICUStat() if self.unbiased else ot.HSICVStat()
        )
        return {"HSIC": list(estimator.getR2HSICIndices())}


class _Chaos(SurrogatePeer):
    package = module = "openturns"

    terms: Count = Field(default=400, ge=2, le=100_000, description="Candidate terms.")
    terms_a_run: Number | None = Field(
        default=None,
        gt=0,
        description="In place of `terms`: so many for each run, and at least the linear ones.",
    )
    q: Number = Field(
        default=0.5, gt=0, le=1, description="The norm that orders the terms. Below 1 it is hyperbolic."
    )
    hermite: bool = Field(
        default=True,
        description="Give an unbounded input Hermite polynomials of its normal score. "
        "Every other has Legendre polynomials of its probability.",
    )

    @abstractmethod
    def algorithm(self, x: Any, y: Any, basis: Any, terms: int, has_ties: bool) -> Any: ...

    def function(self, x: Floats, y: Floats, rng: Generator, inputs: Inputs) -> Any:
        expansion, fitted = self._fitters(x, inputs)
        scaled = (y - y.mean()) / y.std()  # Some of its thresholds are absolute.
        if discrete_distributions(inputs):  # The polynomials are not orthogonal on a few values.
            return indices_of_fit(fitted, x, scaled, steps_of(inputs), rng)
        found = self.library.FunctionalChaosSobolIndices(expansion(x, scaled))
        return {
            "S1": [found.getSobolIndex(i) for i in range(len(inputs))],
            "ST": [found.getSobolTotalIndex(i) for i in range(len(inputs))],
        }

    def regressor(self, x: Floats, y: Floats, rng: Generator, inputs: Inputs) -> Predict:
        return in_own_units(self._fitters(x, inputs)[1], x, y)

    def _fitters(self, x: Floats, inputs: Inputs) -> tuple[Callable[[Floats, Floats], Any], Fitter]:
        """Two functions that fit an expansion. One gives the library's result, the other its predictor."""
        from scipy.special import ndtri

        ot, k, normal = self.library, x.shape[1], ~is_bounded(inputs) & self.hermite

        def standard(unit: Floats) -> Any:
            return ot.Sample(np.where(normal, ndtri(unit.clip(EDGE, 1 - EDGE)), 2 * unit - 1))

        # On m values, a polynomial of degree m is a sum of lower ones, and would make the fit singular.
        discrete, order = discrete_distributions(inputs), ot.HyperbolicAnisotropicEnumerateFunction(k, self.q)
        most = self.terms if self.terms_a_run is None else max(k + 1, round(self.terms_a_run * len(x)))
        degrees = [len(np.unique(x[:, i])) - 1 if i in discrete else most for i in range(k)]
        if discrete:
            order.setUpperBound(degrees)
        terms = min(most, math.prod(degree + 1 for degree in degrees))
        basis = ot.OrthogonalProductPolynomialFactory(
            [ot.HermiteFactory() if one else ot.LegendreFactory() for one in normal], order
        )

        def expansion(unit: Floats, y: Floats) -> Any:
            chaos = self.algorithm(standard(unit), ot.Sample(y[:, None]), basis, terms, bool(discrete))
            threads = ot.TBB.GetThreadsNumber()
            ot.TBB.SetThreadsNumber(1)
            try:
                chaos.run()
            finally:
                ot.TBB.SetThreadsNumber(threads)
            return chaos.getResult()

        def fitted(unit: Floats, y: Floats) -> Predict:
            model = expansion(unit, y).getMetaModel()
            return lambda points: np.ravel(model(standard(points)))

        return expansion, fitted


class OpenturnsChaos(_Chaos):
    """OpenTURNS's sparse chaos, with terms chosen by LARS and the corrected leave-one-out error."""

    name = "openturns_chaos"
    design: AnySample = AnySample()

    def algorithm(self, x: Any, y: Any, basis: Any, terms: int, has_ties: bool) -> Any:
        ot = self.library
        selection = ot.LeastSquaresMetaModelSelectionFactory(ot.LARS(), ot.CorrectedLeaveOneOut())
        return ot.FunctionalChaosAlgorithm(
            x, y, basis.getMeasure(), ot.FixedStrategy(basis, terms), ot.LeastSquaresStrategy(selection)
        )


class OpenturnsOmp(_Chaos):
    """OpenTURNS's `SparseExpansion`, with terms chosen by orthogonal matching pursuit."""

    name = "openturns_omp"

    terms: Count = Field(default=1000, ge=2, le=100_000, description="Candidate terms.")

    def algorithm(self, x: Any, y: Any, basis: Any, terms: int, has_ties: bool) -> Any:
        experimental = importlib.import_module("openturns.experimental")
        if not hasattr(experimental, "SparseExpansion"):
            raise NotApplicableError("needs a newer OpenTURNS: `pip install --upgrade openturns`")
        solver = "SVD" if has_ties else "Cholesky"  # Some combinations of discrete values may have no run.
        return experimental.SparseExpansion(
            x, y, basis.getMeasure(), basis, terms, solver, self.library.CorrectedLeaveOneOut()
        )
