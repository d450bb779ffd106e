"""Other libraries' estimators, called as their own documentation shows and with their own defaults."""

import importlib
import importlib.util
import warnings
from abc import abstractmethod
from collections.abc import Callable
from importlib.metadata import version
from typing import Any, ClassVar

import numpy as np
from numpy.random import Generator
from pydantic import Field

from sabench.inputs.distributions import Inputs, default_names
from sabench.methods.core.functions import BlackBoxFunction, FunctionMethod, GivenDataFunction
from sabench.methods.core.indices import common
from sabench.methods.core.method import GivenData
from sabench.methods.core.runs import Runs
from sabench.plugins.calls import Answer, ModelCall
from sabench.sampling.cube import AnySample
from sabench.sampling.design import AdaptiveDesign
from sabench.sampling.recognition import GRID
from sabench.support.errors import NotApplicableError
from sabench.support.options import Count
from sabench.support.types import Floats

_FEWEST_RESAMPLES = 2  # SALib always bootstraps its intervals, which are not used here.


class _Peer(FunctionMethod):
    module: ClassVar[str]

    @abstractmethod
    def function(self, *arguments: Any, **keywords: Any) -> Any:
        """With the signature of a plug-in."""

    def check(self, inputs: Inputs | None) -> None:
        package = self.module.partition(".")[0]
        if importlib.util.find_spec(package) is None:
            raise NotApplicableError(f"needs {package}: install it with `pip install {package}`")

    def foreign_code(self) -> str:
        package = self.module.partition(".")[0]
        return version(package) if importlib.util.find_spec(package) else ""

    @property
    def library(self) -> Any:
        return importlib.import_module(self.module)

    def call(
        self, how: Callable[..., Answer], arguments: tuple[Any, ...], seed: int, model: Any = None
    ) -> Answer:
        importlib.import_module(self.module)  # Before the clock starts.
        state = np.random.get_state()  # noqa: NPY002  # SALib reseeds NumPy's global generator.
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # They concern the intervals.
                return how(self.function, {}, model, *arguments)
        finally:
            np.random.set_state(state)  # noqa: NPY002


def _unit_problem(k: int) -> dict[str, Any]:
    return {"num_vars": k, "names": list(default_names(k)), "bounds": [[0.0, 1.0]] * k}


def _seed(rng: Generator) -> int:
    return int(rng.integers(1, 2**31))  # SALib takes 0 for no seed.


class _SaltelliCost(AdaptiveDesign):
    """A power of two, times k + 2."""

    def size(self, n: int) -> int:
        return 1 << (n - 1).bit_length()

    def runs(self, inputs: Inputs, n: int) -> int:
        return self.size(n) * (len(inputs) + 2)


class _CurveCost(AdaptiveDesign):
    """n runs on each of k curves, with n > 4M² for M = 4."""

    def runs(self, inputs: Inputs, n: int) -> int:
        return n * len(inputs)

    def smallest_n(self, inputs: Inputs) -> int:
        return 65


class SalibSobol(_Peer, BlackBoxFunction):
    """SALib's `sobol`, without second-order indices."""

    name = "salib_sobol"
    module = "SALib.analyze.sobol"
    design: AdaptiveDesign = _SaltelliCost()

    def function(self, model: ModelCall, k: int, n: int, rng: Generator) -> Any:
        from SALib.sample import sobol

        y = model(sobol.sample(_unit_problem(k), n, calc_second_order=False, seed=_seed(rng)))
        return self.library.analyze(
            _unit_problem(k), y, calc_second_order=False, num_resamples=_FEWEST_RESAMPLES, seed=_seed(rng)
        )


class SalibFast(_Peer, BlackBoxFunction):
    """SALib's `fast`, which is extended FAST."""

    name = "salib_fast"
    module = "SALib.analyze.fast"
    design: AdaptiveDesign = _CurveCost()

    def function(self, model: ModelCall, k: int, n: int, rng: Generator) -> Any:
        from SALib.sample import fast_sampler

        y = model(fast_sampler.sample(_unit_problem(k), n, seed=_seed(rng)))
        return self.library.analyze(_unit_problem(k), y, num_resamples=_FEWEST_RESAMPLES)


class ScipySobol(_Peer, BlackBoxFunction):
    """`scipy.stats.sobol_indices`."""

    name = "scipy_sobol"
    module = "scipy.stats"
    design: AdaptiveDesign = _SaltelliCost()

    def function(self, model: ModelCall, k: int, n: int, rng: Generator) -> Any:
        # SciPy lays points out as (inputs, runs).
        found = self.library.sobol_indices(
            func=lambda x: model(x.T), n=n, dists=[self.library.uniform()] * k, rng=rng
        )
        return {"S1": np.reshape(found.first_order, k), "ST": np.reshape(found.total_order, k)}


class _FirstOrderPeer(_Peer, GivenDataFunction):
    indices = common("S1")
    misled_by = GivenData.misled_by | {GRID}
    design: AnySample = AnySample()

    def smallest_sample(self, k: int) -> int:
        return 50


class SalibRbdFast(_FirstOrderPeer):
    """SALib's `rbd_fast`, which is EASI with ten harmonics and a bias correction."""

    name = "salib_rbd_fast"
    module = "SALib.analyze.rbd_fast"

    def function(self, x: Floats, y: Floats, rng: Generator) -> Any:
        return self.library.analyze(
            _unit_problem(x.shape[1]), x, y, num_resamples=_FEWEST_RESAMPLES, seed=_seed(rng)
        )


class SalibDelta(_FirstOrderPeer):
    """The S1 of SALib's `delta`, which is a correlation ratio."""

    name = "salib_delta"
    module = "SALib.analyze.delta"

    def function(self, x: Floats, y: Floats, rng: Generator) -> Any:
        return self.library.analyze(
            _unit_problem(x.shape[1]), x, y, num_resamples=_FEWEST_RESAMPLES, seed=_seed(rng), method="sobol"
        )


class OpenturnsRank(_FirstOrderPeer):
    """OpenTURNS's `RankSobolSensitivityAlgorithm`."""

    name = "openturns_rank"
    module = "openturns"

    def function(self, x: Floats, y: Floats) -> Any:
        ot = self.library
        return list(
            ot.RankSobolSensitivityAlgorithm(ot.Sample(x), ot.Sample(y[:, None])).getFirstOrderIndices()
        )


class OpenturnsChaos(_FirstOrderPeer):
    """OpenTURNS's sparse chaos: Legendre terms chosen by LARS and the corrected leave-one-out error."""

    name = "openturns_chaos"
    module = "openturns"
    indices = common("S1", "ST")

    terms: Count = Field(default=400, ge=2, le=100_000, description="Candidate terms.")

    def check(self, inputs: Inputs | None) -> None:
        super().check(inputs)
        if inputs is None or not inputs.independent:
            raise NotApplicableError("needs independent inputs with known distributions")

    def points(self, runs: Runs) -> Floats:
        assert runs.sample.inputs is not None
        return runs.sample.inputs.probabilities(runs.sample.x)

    def function(self, x: Floats, y: Floats) -> Any:
        ot, k = self.library, x.shape[1]
        basis = ot.OrthogonalProductPolynomialFactory([ot.LegendreFactory()] * k)
        selection = ot.LeastSquaresMetaModelSelectionFactory(ot.LARS(), ot.CorrectedLeaveOneOut())
        chaos = ot.FunctionalChaosAlgorithm(
            ot.Sample(x),
            ot.Sample(y[:, None]),
            ot.JointDistribution([ot.Uniform(0, 1)] * k),
            ot.FixedStrategy(basis, self.terms),
            ot.LeastSquaresStrategy(selection),
        )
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
