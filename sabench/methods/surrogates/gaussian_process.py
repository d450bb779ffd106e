"""A Gaussian process fitted with scikit-learn, and its refits on fewer runs in closed form."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sabench.support.global_state import keeping_random_state
from sabench.support.types import Floats, Mask

TUNING_RUNS = 400
"""The likelihood's gradient costs n³, dozens of times. The fit itself uses every run, once."""

# For inputs and outputs of variance 1. The ratio of signal to noise bounds the matrix's condition.
_SIGNAL, _LENGTH, _NOISE = (1e-2, 1e2), (0.05, 1e3), (1e-6, 2.0)


@dataclass(frozen=True)
class GaussianProcess:
    """The mean is Σ_r weights_r exp(-|(x - x_r) / lengths|² / 2), up to a constant factor."""

    lengths: Floats
    weights: Floats
    cholesky: Floats
    """The lower factor of the runs' covariance."""

    @classmethod
    def fit(cls, points: Floats, y: Floats) -> "GaussianProcess":
        """A length for each column, and the noise, by maximum likelihood."""
        from scipy.optimize import minimize

        with keeping_random_state():  # Loading scikit-learn draws a number.
            from sklearn.gaussian_process import GaussianProcessRegressor
            from sklearn.gaussian_process.kernels import RBF, ConstantKernel, WhiteKernel

        start = np.full(points.shape[1], np.sqrt(points.shape[1]))
        kernel = ConstantKernel(1.0, _SIGNAL) * RBF(start, _LENGTH) + WhiteKernel(0.1, _NOISE)
        # Evenly spread over the output's values, and so independent of the order of the rows.
        ordered = np.lexsort([points.sum(axis=1), y])
        chosen = ordered[np.linspace(0, len(y) - 1, min(len(y), TUNING_RUNS)).round().astype(int)]
        tuning = GaussianProcessRegressor(kernel, optimizer=None).fit(points[chosen], y[chosen])

        def loss(theta: Floats) -> tuple[float, Floats]:
            value, gradient = tuning.log_marginal_likelihood(theta, eval_gradient=True, clone_kernel=False)
            # For each run, or the first step would be as long as the bounds allow.
            return -value / len(chosen), -gradient / len(chosen)

        # scikit-learn's own search warns of each length at its bound, which only says that an input is idle.
        best = minimize(
            loss,
            kernel.theta,
            jac=True,
            method="L-BFGS-B",
            bounds=kernel.bounds,
            tol=1e-4,
            options={"maxfun": 100},
        )
        fitted = GaussianProcessRegressor(kernel.clone_with_theta(best.x), optimizer=None).fit(points, y)
        return cls(np.exp(best.x[1:-1]), fitted.alpha_, fitted.L_)

    @cached_property
    def _precision(self) -> Floats:
        from scipy.linalg import cho_solve

        return cho_solve((self.cholesky, True), np.eye(len(self.weights)), check_finite=False)

    def leave_one_out_errors(self) -> Floats:
        """Each run's output less its prediction from all others (Dubrule 1983)."""
        return self.weights / self._precision.diagonal()

    def weights_without(self, left_out: Mask) -> Floats:
        """Those of a fit to the other runs, with the same lengths and noise. A run left out gets 0."""
        columns = self._precision[:, left_out]
        return self.weights - columns @ np.linalg.solve(columns[left_out], self.weights[left_out])
