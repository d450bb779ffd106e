"""What the adapters to other libraries share."""

import importlib
import importlib.util
import io
import warnings
from abc import abstractmethod
from collections.abc import Callable
from contextlib import redirect_stdout
from typing import Any, ClassVar

import numpy as np
from numpy.random import Generator

from sabench.inputs.distributions import Inputs
from sabench.methods.core.functions import FunctionMethod, GivenDataFunction
from sabench.methods.core.indices import common
from sabench.methods.core.method import GivenData
from sabench.methods.core.runs import Runs
from sabench.plugins.calls import Answer
from sabench.sampling.cube import AnySample
from sabench.sampling.design import AdaptiveDesign
from sabench.sampling.recognition import GRID
from sabench.support.errors import NotApplicableError
from sabench.support.types import Floats


class Peer(FunctionMethod):
    module: ClassVar[str]

    @abstractmethod
    def function(self, *arguments: Any, **keywords: Any) -> Any:
        """With the signature of a plug-in."""

    def check(self, inputs: Inputs | None) -> None:
        if importlib.util.find_spec(self.module.partition(".")[0]) is None:
            raise NotApplicableError(f"needs {self.package}: install it with `pip install {self.package}`")

    @property
    def library(self) -> Any:
        return importlib.import_module(self.module)

    def call(
        self, how: Callable[..., Answer], arguments: tuple[Any, ...], seed: int, model: Any = None
    ) -> Answer:
        importlib.import_module(self.module)  # Before the clock starts.
        state = np.random.get_state()  # noqa: NPY002  # SALib reseeds NumPy's global generator.
        try:
            # Some reset the filters or print, whatever they are told.
            with warnings.catch_warnings(record=True), redirect_stdout(io.StringIO()):
                warnings.simplefilter("ignore")  # They concern the intervals.
                return how(self.function, {}, model, *arguments)
        finally:
            np.random.set_state(state)  # noqa: NPY002


def drawn_seed(rng: Generator) -> int:
    return int(rng.integers(1, 2**31))  # SALib takes 0 for no seed.


class SaltelliCost(AdaptiveDesign):
    """A power of two, times k + 2."""

    def size(self, n: int) -> int:
        return 1 << (n - 1).bit_length()

    def runs(self, inputs: Inputs, n: int) -> int:
        return self.size(n) * (len(inputs) + 2)


class GivenDataPeer(Peer, GivenDataFunction):
    indices = common("S1")
    misled_by = GivenData.misled_by | {GRID}
    design: AnySample = AnySample()

    def smallest_sample(self, k: int) -> int:
        return 50


class SurrogatePeer(GivenDataPeer):
    """A fit to the probabilities of independent inputs. It may choose its own points."""

    indices = common("S1", "ST")
    design: AnySample = AnySample(sampling="sobol")

    @property
    def uses_distributions(self) -> bool:
        return True

    def check(self, inputs: Inputs | None) -> None:
        super().check(inputs)
        if inputs is None or not inputs.independent:
            raise NotApplicableError("needs independent inputs with known distributions")

    def points(self, runs: Runs) -> Floats:
        assert runs.sample.inputs is not None
        return runs.sample.inputs.probabilities(runs.sample.x)
