"""OpenTURNS's estimators."""

import importlib
import importlib.util
from abc import abstractmethod
from typing import Any

import numpy as np
from pydantic import Field

from sabench.inputs.distributions import EDGE
from sabench.methods.core.runs import Runs
from sabench.methods.distribution.hsic import HSIC
from sabench.methods.peers.adapters import GivenDataPeer, SurrogatePeer
from sabench.sampling.cube import AnySample
from sabench.support.errors import NotApplicableError
from sabench.support.options import Count, Number
from sabench.support.types import Floats, Mask

_MOST_HSIC_RUNS = 10_000


class OpenturnsRank(GivenDataPeer):
    """OpenTURNS's `RankSobolSensitivityAlgorithm`."""

    name = "openturns_rank"
    package = module = "openturns"

    def function(self, x: Floats, y: Floats) -> Any:
        ot = self.library
        return list(
            ot.RankSobolSensitivityAlgorithm(ot.Sample(x), ot.Sample(y[:, None])).getFirstOrderIndices()
        )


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
    q: Number = Field(
        default=0.5, gt=0, le=1, description="The norm that orders the terms. Below 1 it is hyperbolic."
    )
    hermite: bool = Field(
        default=True,
        description="Give an unbounded input Hermite polynomials of its normal score. "
        "Every other has Legendre polynomials of its probability.",
    )

    @abstractmethod
    def algorithm(self, x: Any, y: Any, distribution: Any, basis: Any) -> Any: ...

    def known(self, runs: Runs) -> dict[str, Any]:
        assert runs.sample.inputs is not None
        return {"normal": np.isinf(runs.sample.inputs.support).any(axis=1) & self.hermite}

    def function(self, x: Floats, y: Floats, normal: Mask) -> Any:
        from scipy.special import ndtri

        ot, k = self.library, x.shape[1]
        basis = ot.OrthogonalProductPolynomialFactory(
            [ot.HermiteFactory() if one else ot.LegendreFactory() for one in normal],
            ot.HyperbolicAnisotropicEnumerateFunction(k, self.q),
        )
        standard = np.where(normal, ndtri(x.clip(EDGE, 1 - EDGE)), 2 * x - 1)
        # Some of its thresholds are absolute.
        scaled = (y[:, None] - y.mean()) / y.std()
        chaos = self.algorithm(ot.Sample(standard), ot.Sample(scaled), basis.getMeasure(), basis)
        threads = ot.TBB.GetThreadsNumber()
        ot.TBB.SetThreadsNumber(1)
        try:
            chaos.run()
        finally:
            ot.TBB.SetThreadsNumber(threads)
        found = ot.FunctionalChaosSobolIndices(chaos.getResult())
        return {
            "S1": [found.getSobolIndex(i) for i in range(k)],
            "ST": [found.getSobolTotalIndex(i) for i in range(k)],
        }


class OpenturnsChaos(_Chaos):
    """OpenTURNS's sparse chaos, with terms chosen by LARS and the corrected leave-one-out error."""

    name = "openturns_chaos"
    design: AnySample = AnySample()

    def algorithm(self, x: Any, y: Any, distribution: Any, basis: Any) -> Any:
        ot = self.library
        selection = ot.LeastSquaresMetaModelSelectionFactory(ot.LARS(), ot.CorrectedLeaveOneOut())
        return ot.FunctionalChaosAlgorithm(
            x, y, distribution, ot.FixedStrategy(basis, self.terms), ot.LeastSquaresStrategy(selection)
        )


class OpenturnsOmp(_Chaos):
    """OpenTURNS's `SparseExpansion`, with terms chosen by orthogonal matching pursuit."""

    name = "openturns_omp"

    terms: Count = Field(default=1000, ge=2, le=100_000, description="Candidate terms.")

    def algorithm(self, x: Any, y: Any, distribution: Any, basis: Any) -> Any:
        experimental = importlib.import_module("openturns.experimental")
        if not hasattr(experimental, "SparseExpansion"):
            raise NotApplicableError("needs a newer OpenTURNS: `pip install --upgrade openturns`")
        return experimental.SparseExpansion(
            x, y, distribution, basis, self.terms, "Cholesky", self.library.CorrectedLeaveOneOut()
        )
