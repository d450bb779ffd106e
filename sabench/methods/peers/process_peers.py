"""Other libraries' Gaussian processes. Each goes through the common integrator."""

import math
from abc import abstractmethod
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np
from numpy.random import Generator
from pydantic import Field

from sabench.inputs.distributions import Inputs
from sabench.methods.core.integrator import Predict, indices_of_fit
from sabench.methods.core.unit_fits import steps_of
from sabench.methods.peers.adapters import SurrogatePeer, drawn_seed
from sabench.support.errors import NotApplicableError
from sabench.support.options import Count
from sabench.support.parallel import one_blas_thread
from sabench.support.types import Floats

_MOST_RUNS, _FOLDS, _ROWS_A_CALL, _MOST_STEPS = 2048, 4, 2048, 100
_SHORT, _POOR, _FEW_INPUTS = 0.3, 0.05, 24
"""From long lengths a search can end in taking a wave for noise. So where it leaves over this share, with few
inputs, a second one starts from short lengths. With more inputs, runs are too far apart for those."""


class Fitted(NamedTuple):
    predict: Predict
    left_out: Floats | None = None
    """Each run as the others predict it, where the library has a formula for that."""


class _ProcessPeer(SurrogatePeer):
    restarts_itself: ClassVar[bool] = False

    logarithm: bool = Field(
        default=True,
        description="Fit the logarithm of a positive output, if that predicts left-out runs better.",
    )

    @abstractmethod
    def fit(self, unit: Floats, y: Floats, seed: int, start: float | None) -> Fitted:
        """The library's fit to an output with the mean 0 and the variance 1. Lengths may get a `start`."""

    def function(self, x: Floats, y: Floats, rng: Generator, inputs: Inputs) -> Any:
        predict, error = self._best(x, y, rng)
        return indices_of_fit(lambda *_: predict, x, y, steps_of(inputs), rng, unexplained=error)

    def regressor(self, x: Floats, y: Floats, rng: Generator, inputs: Inputs) -> Predict:
        return self._best(x, y, rng)[0]

    def _best(self, x: Floats, y: Floats, rng: Generator) -> tuple[Predict, float]:
        """The best fit, and the share of the variance that it misses on left-out runs."""
        if len(y) > _MOST_RUNS:
            raise NotApplicableError(f"takes time in the cube of the runs, so it gets at most {_MOST_RUNS:,}")
        seed = drawn_seed(rng)
        scales = [False, True] if self.logarithm and y.min() > 0 else [False]
        fits, errors = [], list[float]()
        for start in None, _SHORT:
            for is_log in scales:
                with one_blas_thread():  # libKriging brings a BLAS of its own, which no earlier limit saw.
                    predict, left_out = self._with_left_out(x, y, is_log, seed, start)
                fits.append(predict)
                errors.append(float(np.mean((left_out - y) ** 2) / y.var()))
            if self.restarts_itself or min(errors) < _POOR or x.shape[1] > _FEW_INPUTS:
                break
        return fits[int(np.argmin(errors))], min(errors)

    def _with_left_out(
        self, unit: Floats, y: Floats, is_log: bool, seed: int, start: float | None
    ) -> tuple[Predict, Floats]:
        predict, left_out = self._on_scale(unit, y, is_log, seed, start)
        if left_out is None:
            left_out, folds = np.empty(len(y)), np.arange(len(y)) * _FOLDS // len(y)
            for held in (folds == fold for fold in range(_FOLDS)):
                left_out[held] = self._on_scale(unit[~held], y[~held], is_log, seed, start).predict(
                    unit[held]
                )
        return predict, left_out

    def _on_scale(self, unit: Floats, y: Floats, is_log: bool, seed: int, start: float | None) -> Fitted:
        values = np.log(y) if is_log else y
        mean, spread = values.mean(), values.std() or 1.0
        # In single precision, so that the output's unit does not steer the search.
        found = self.fit(unit, ((values - mean) / spread).astype(np.float32).astype(float), seed, start)

        def restored(standard: Floats) -> Floats:
            return np.exp(mean + spread * standard) if is_log else mean + spread * standard

        def predict(points: Floats) -> Floats:
            parts = np.array_split(points, math.ceil(len(points) / _ROWS_A_CALL))
            return restored(np.concatenate([np.ravel(found.predict(part)) for part in parts]))

        return Fitted(predict, None if found.left_out is None else restored(found.left_out))


class SklearnGp(_ProcessPeer):
    """scikit-learn's Gaussian process as the textbook has it: Matérn 5/2, by maximum likelihood.

    It has one length for each input, which starts at √k on the unit cube, and a nugget. A poor fit of up to
    24 inputs starts again from 0.3. It is a yardstick, so these settings stay as they are.
    """

    name = "sklearn_gp"
    package, module = "scikit-learn", "sklearn.gaussian_process"

    def fit(self, unit: Floats, y: Floats, seed: int, start: float | None) -> Fitted:
        from scipy.linalg import cho_solve
        from scipy.optimize import minimize

        kernels, k = self.library.kernels, unit.shape[1]
        kernel = kernels.ConstantKernel(1.0, (1e-2, 1e4)) * kernels.Matern(
            np.full(k, start or math.sqrt(k)), (1e-2, 1e3), nu=2.5
        ) + kernels.WhiteKernel(0.1, (1e-8, 1.0))

        def search(objective: Any, first: Floats, bounds: Floats) -> tuple[Floats, float]:
            """L-BFGS-B on the likelihood per run. On the total, its first step can end in pure noise."""
            scaled = minimize(
                lambda theta: tuple(part / len(y) for part in objective(theta)), first,
                method="L-BFGS-B", jac=True, bounds=bounds, options={"maxiter": _MOST_STEPS},
            )  # fmt: skip
            return scaled.x, scaled.fun * len(y)

        process = self.library.GaussianProcessRegressor(kernel, optimizer=search).fit(unit, y)
        precision = np.diag(cho_solve((process.L_, True), np.eye(len(y))))
        return Fitted(process.predict, y - process.alpha_ / precision)  # Rasmussen and Williams, 5.12.


class PylibkrigingGp(_ProcessPeer):
    """libKriging's Gaussian process, with one length for each input."""

    name = "pylibkriging_gp"
    package = module = "pylibkriging"

    kernel: Literal["matern5_2", "gauss"] = Field(default="matern5_2", description="Its name in libKriging.")
    robust: bool = Field(
        default=True,
        description="Maximise a marginal posterior, as RobustGaSP does, and not the likelihood.",
    )
    nugget: bool = Field(default=True, description="Estimate a nugget.")

    def fit(self, unit: Floats, y: Floats, seed: int, start: float | None) -> Fitted:
        from scipy.linalg import solve_triangular

        from sabench.methods.peers.product_kernel import product_kernel

        process = self.library.Kriging(
            y, np.asfortranarray(unit), self.kernel, objective="LMP" if self.robust else "LL",
            noise="nugget" if self.nugget else None,
            parameters={"theta": np.full((1, unit.shape[1]), start)} if start else {},
        )  # fmt: skip
        lengths, trend = np.ravel(process.theta()), np.ravel(process.beta())[0]
        weights = solve_triangular(process.T(), np.ravel(process.z()), lower=True, trans="T")
        weights *= process.sigma2() / (process.sigma2() + process.nugget()) if self.nugget else 1

        def predict(points: Floats) -> Floats:
            """The library's own mean, which its `predict` takes ten times as long to give."""
            return trend + product_kernel(points / lengths, unit / lengths, self.kernel == "gauss") @ weights

        return Fitted(predict, np.ravel(process.leaveOneOutVec(lengths)[0]))


class EgoboxGp(_ProcessPeer):
    """EGObox's Gaussian process, whose lengths follow a few directions of partial least squares (KPLS)."""

    name = "egobox_gp"
    package = module = "egobox"
    restarts_itself = True

    components: Count = Field(
        default=3, description="The directions. With as many as inputs, each has a length."
    )
    matern: bool = Field(default=False, description="Use Matérn 5/2, and not the squared exponential.")

    def fit(self, unit: Floats, y: Floats, seed: int, start: float | None) -> Fitted:
        kinds = self.library.CorrelationSpec
        builder = self.library.Gpx.builder(
            corr_spec=kinds.MATERN52 if self.matern else kinds.SQUARED_EXPONENTIAL,
            kpls_dim=self.components if self.components < unit.shape[1] else None,
            seed=seed,
        )
        process = builder.fit(np.ascontiguousarray(unit), y)
        return Fitted(lambda points: process.predict(np.ascontiguousarray(points)))
