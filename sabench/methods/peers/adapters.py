"""What the adapters to other libraries share."""

import importlib
import importlib.util
import io
import threading
import warnings
from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, redirect_stdout
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.random import Generator
from pydantic import Field

from sabench.inputs.distributions import Inputs
from sabench.methods.core.functions import FunctionMethod, GivenDataFunction
from sabench.methods.core.indices import common
from sabench.methods.core.integrator import Predict
from sabench.methods.core.method import GivenData
from sabench.methods.core.runs import Estimates, Fits, OutputFit, Runs, Unavailable
from sabench.methods.core.unit_fits import UnitCubeFit, unit_points
from sabench.plugins.calls import Answer
from sabench.sampling.cube import AnySample
from sabench.sampling.design import AdaptiveDesign, Sample
from sabench.sampling.recognition import GRID
from sabench.support.errors import NotApplicableError
from sabench.support.global_state import ignoring_warnings, keeping_random_state
from sabench.support.types import Floats

_ONE_AT_A_TIME = threading.RLock()
_FOLDS = 5


@contextmanager
def _contained() -> Iterator[None]:
    """Keep another library quiet, and undo what it does to the state of the process.

    Some seed NumPy's global generator and draw from it, so calls from threads take turns. Some print, or
    reset the filters and the format of warnings, whatever they are told. Their warnings concern intervals.
    """
    with _ONE_AT_A_TIME, keeping_random_state(), ignoring_warnings(""), redirect_stdout(io.StringIO()):
        shown = warnings.formatwarning, warnings.showwarning
        warnings.showwarning = lambda *_, **__: None
        try:
            yield
        finally:
            warnings.formatwarning, warnings.showwarning = shown


def _binary_exponent(y: Floats) -> int:
    """Dividing by this power of two changes no digit of y, and keeps its squares from underflowing."""
    return int(np.frexp(np.abs(y).max())[1])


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
        containment, exponents = ExitStack(), []

        def users_model(points: Any) -> Floats:
            containment.close()  # What the model draws, prints and warns of is the user's own.
            try:
                y = model(points)
            finally:
                containment.enter_context(_contained())
            exponents.append(_binary_exponent(y))
            return np.ldexp(y, -exponents[0])

        with containment:
            containment.enter_context(_contained())
            importlib.import_module(self.module)  # Before the clock starts.
            answer, seconds = how(self.function, {}, users_model, *arguments)
            if isinstance(answer, WithIntervals):
                answer = {**answer.indices, **answer.ends()}
            return answer, seconds


class WithIntervals(NamedTuple):
    """An answer whose intervals are computed after the clock has stopped, as ours are."""

    indices: Mapping[str, Any]
    ends: Callable[[], Mapping[str, Any]]


class BootstrapPeer(Peer):
    """A peer whose library gives intervals."""

    bootstrap: bool = Field(
        default=False, description="Also give the library's own 95% intervals, with its default resamples."
    )

    def answer(self, indices: Mapping[str, Any], ends: Callable[[], Mapping[str, Any]]) -> Any:
        return WithIntervals(indices, ends) if self.bootstrap else indices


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

    def call(
        self, how: Callable[..., Answer], arguments: tuple[Any, ...], seed: int, model: Any = None
    ) -> Answer:
        x, y, *rest = arguments
        if (np.diff(np.sort(x, axis=0), axis=0) == 0).any():  # The rows' order must not leak through ties.
            order = np.random.default_rng(seed).permutation(len(y))
            x, y = x[order], y[order]
        return super().call(how, (x, np.ldexp(y, -_binary_exponent(y)), *rest), seed)

    def estimate(self, runs: Runs) -> Estimates:
        """A fixed input scores 0. The library never sees it, since most would divide by its range."""
        x, inputs = runs.sample.x, runs.sample.inputs
        if (varies := np.ptp(x, axis=0) > 0).all():
            return super().estimate(runs)
        if not varies.any():
            raise NotApplicableError("needs an input that varies")
        names = tuple(name for name, kept in zip(runs.names, varies, strict=True) if kept)
        if inputs is not None and inputs.independent:
            inputs = Inputs([one for one, kept in zip(inputs.marginals, varies, strict=True) if kept])
        else:
            inputs = None
        rest = Runs(names, Sample(x=x[:, varies], inputs=inputs, stream=runs.stream), runs.outputs)
        found = super().estimate(rest)
        values = dict(found.values)
        for index, part in found.values.items():
            if not isinstance(part, Unavailable):
                values[index] = whole = np.zeros((len(varies), part.shape[1]))
                whole[varies] = part
        return replace(found, values=values)


Fitter = Callable[[Floats, Floats], Predict]


def in_own_units(fit: Fitter, x: Floats, y: Floats) -> Predict:
    """Fit the standardised output, and predict the output itself."""
    predict = fit(x, (y - y.mean()) / y.std())
    return lambda points: y.mean() + y.std() * predict(points)


class SurrogatePeer(UnitCubeFit, GivenDataPeer):
    """Another library's fit to the probabilities of independent inputs. It may choose its own points."""

    indices = common("S1", "ST")
    fits_on_request = True
    design: AnySample = AnySample(sampling="sobol")

    def known(self, runs: Runs) -> dict[str, Any]:
        return {"inputs": runs.sample.inputs}

    @abstractmethod
    def regressor(self, x: Floats, y: Floats, rng: Generator, inputs: Inputs) -> Predict:
        """The fit whose indices `function` gives, in the units of y."""

    def fits(self, runs: Runs) -> Fits:
        """Each output is fitted anew, and once more for each fold of a cross-validation."""
        inputs, varies = runs.sample.inputs, np.ptp(runs.sample.x, axis=0) > 0
        assert inputs is not None
        seen = Inputs([one for one, kept in zip(inputs.marginals, varies, strict=True) if kept])
        x, seed, folds = runs.sample.x, self.seed(runs.stream), np.arange(len(runs.sample.x)) % _FOLDS

        def fitted(x: Floats, y: Floats) -> Predict:
            def how(*arguments: Any) -> Answer:
                unit, scaled = arguments[-2:]
                return self.regressor(unit, scaled, np.random.default_rng(seed), seen), 0

            predict = self.call(how, (unit_points(seen, x[:, varies]), y), seed)[0]
            return lambda new: np.ldexp(predict(unit_points(seen, new[:, varies])), _binary_exponent(y))

        fits: list[OutputFit | None] = [None] * len(runs.outputs.constant)
        for column in np.flatnonzero(~runs.outputs.constant).tolist():
            y, held_out = runs.outputs.original[:, column], np.empty(len(x))
            for held in (folds == fold for fold in range(_FOLDS)):
                held_out[held] = fitted(x[~held], y[~held])(x[held])
            fits[column] = OutputFit(fitted(x, y), 0, 1, held_out, f"the fit of {self.name}")
        return Fits(fits, uses_laws=True, independent=True)
