"""The process's covariance, the prior of its settings, and the gradient of their posterior.

The covariance is that of a sum of main effects, a Gaussian kernel for the interactions, and noise. Each input
has a share of the linear effects, of the curved ones and of the kernel's inverse squared lengths. The three
shares have a common part, since an input that matters in one way tends to matter in the others. How unequal
the inputs are is itself a setting, so one prior serves a few strong inputs and many equal ones.
"""

from typing import NamedTuple

import numpy as np

from sabench.methods.surrogates.process.basis import MainEffectBasis
from sabench.methods.surrogates.process.warp import Warp
from sabench.support.types import Floats

# Normal priors as (mean, deviation), on an output of variance 1. All but the curvature are of logarithms.
# They were chosen on the tuning cases, where a change of one by half its deviation moves the errors under 5%.
_PRIORS = np.array(
    [
        (-0.3, 0.8),  # The variance of all linear effects.
        (-3.0, 1.6),  # That of all curved main effects.
        (-0.7, 1.1),  # The sum of the inverse squared lengths, so that lengths grow as √inputs.
        (-1.0, 1.4),  # The kernel's variance.
        (-4.5, 3.0),  # The noise's.
        (1.2, 0.7),  # The power with which a main effect's variance falls with the degree.
        *[(0.6, 0.7)] * 3,  # For each of the three shares, the spread of the common part of its logarithm.
        *[(-0.7, 0.7), (-0.3, 0.7), (-0.3, 0.7)],  # The spread of its own part.
        (0.2, 0.6),  # The warp's curvature.
        (0.0, 2.0),  # Its shift.
    ]
)
_OVERALL, _COMMON, _OWN, _WARP = len(_PRIORS), slice(6, 9), slice(9, 12), slice(12, 14)
_JITTER, _STEP = 1e-9, 1e-6


class Hyperparameters(NamedTuple):
    """One Gaussian process."""

    variances: Floats
    """Of the main effects' coefficients, (inputs, functions)."""
    scales: Floats
    """The inverse lengths, (features,)."""
    amplitude: float
    noise: float
    warp: Floats
    """The arguments of `Warp.of`."""


class Covariance(NamedTuple):
    """That of the runs, with the parts that it was built from."""

    functions: Floats
    """Those of the main effects at the runs, times their deviations, (functions, runs)."""
    scaled: Floats
    """The features in lengths, (features, runs)."""
    kernel: Floats
    cholesky: Floats

    def solve(self, z: Floats) -> Floats:
        from scipy.linalg.lapack import dpotrs

        return dpotrs(self.cholesky, z, lower=1)[0]

    def inverse(self) -> Floats:
        from scipy.linalg.lapack import dpotri

        lower = dpotri(self.cholesky, lower=1)[0]
        whole = lower + lower.T
        whole.flat[:: len(whole) + 1] /= 2
        return whole


class Posterior:
    """Given runs (features, runs) and their outputs v. A state is a vector whose prior is standard normal."""

    def __init__(self, basis: MainEffectBasis, features: Floats, v: Floats) -> None:
        self.basis, self.features, self.v = basis, features, v
        self._functions = basis(features)[basis.present]
        self._owners = np.repeat(range(len(basis.features_of)), list(map(len, basis.features_of)))
        self._leading = basis.leading / np.maximum(basis.leading.sum(axis=1, keepdims=True), 1)
        self._curved = basis.present & ~basis.leading
        self._log_degrees = np.log(np.arange(1, basis.size + 1))

    def start(self) -> Floats:
        """The middle of the prior, but with more noise, since a fit that starts too close can stay so."""
        return np.eye(1, _OVERALL + 4 * len(self._leading), 4)[0] * 0.8

    def settings(self, state: Floats) -> Hyperparameters:
        return self._unpacked(state)[0]

    def _unpacked(self, state: Floats) -> tuple[Hyperparameters, Floats, Floats, Floats]:
        """The settings, the overall ones among them, the inputs' shares (3, inputs), and each degree's."""
        logarithms = _PRIORS[:, 0] + _PRIORS[:, 1] * state[:_OVERALL]
        overall, of_inputs = np.exp(logarithms), state[_OVERALL:].reshape(4, -1)
        logits = overall[_COMMON, None] * of_inputs[0] + overall[_OWN, None] * of_inputs[1:]
        shares = np.exp(logits - logits.max(axis=1, keepdims=True))
        shares /= shares.sum(axis=1, keepdims=True)
        linear, curved, rough = overall[:3, None] * shares
        decay = np.exp(-overall[5] * self._log_degrees)
        decay[0] = 0
        decay /= decay.sum()
        variances = linear[:, None] * self._leading + curved[:, None] * decay * self._curved
        settings = Hyperparameters(
            variances, np.sqrt(rough)[self._owners], overall[3], overall[4], logarithms[_WARP]
        )
        return settings, overall, shares, decay

    def covariance(self, settings: Hyperparameters) -> Covariance:
        from scipy.linalg import cholesky

        scaled = self.features * settings.scales[:, None]
        functions = self._functions * np.sqrt(settings.variances[self.basis.present])[:, None]
        kernel = scaled.T @ scaled
        halves = kernel.diagonal() / 2
        kernel -= halves
        kernel -= (halves - np.log(settings.amplitude))[:, None]
        whole = functions.T @ functions
        whole += np.exp(kernel, out=kernel)
        whole += 1  # The mean is unknown too.
        whole.flat[:: len(whole) + 1] += settings.noise + _JITTER * whole.diagonal().mean()
        return Covariance(
            functions, scaled, kernel, cholesky(whole.T, lower=True, overwrite_a=True, check_finite=False)
        )

    def value_and_gradient(self, state: Floats) -> tuple[float, Floats]:
        """Of the log posterior. The likelihood's gradient is ½ tr((α αᵀ - K⁻¹) dK), with α = K⁻¹ z."""
        settings, overall, shares, decay = self._unpacked(state)
        runs, (_, z, slopes) = self.covariance(settings), Warp.of(self.v, *settings.warp)
        alpha = runs.solve(z)
        pull = np.outer(alpha, alpha)
        pull -= runs.inverse()
        # Twice the derivatives by the logarithms of each variance, and of each inverse squared length.
        by_variance = np.zeros_like(settings.variances)
        by_variance[self.basis.present] = np.einsum("ij,ij->i", runs.functions @ pull, runs.functions)
        by_noise = settings.noise * np.trace(pull)
        pull *= runs.kernel
        sums = pull.sum(axis=1)
        by_scale = np.einsum("ij,ij->i", runs.scaled @ pull, runs.scaled) - runs.scaled**2 @ sums
        curved = by_variance * self._curved
        parts = (
            np.array([(by_variance - curved).sum(1), curved.sum(1), np.bincount(self._owners, by_scale)]) / 2
        )
        by_logit, of_inputs = parts - shares * parts.sum(axis=1)[:, None], state[_OVERALL:].reshape(4, -1)
        by_decay = -overall[5] * curved.sum(axis=0) @ (self._log_degrees - decay @ self._log_degrees)
        nearby = [Warp.of(self.v, *(settings.warp + step)) for step in _STEP * np.eye(2)]
        by_overall = [
            parts.sum(axis=1),
            np.array([sums.sum(), by_noise, by_decay]) / 2,
            overall[_COMMON] * (by_logit @ of_inputs[0]),
            overall[_OWN] * (by_logit * of_inputs[1:]).sum(axis=1),
            [((steeper - slopes).sum() - alpha @ (moved - z)) / _STEP for _, moved, steeper in nearby],
        ]
        by_inputs = [overall[_COMMON] @ by_logit, (overall[_OWN, None] * by_logit).ravel()]
        value = slopes.sum() - np.log(runs.cholesky.diagonal()).sum() - (alpha @ z + state @ state) / 2
        return value, np.concatenate([np.concatenate(by_overall) * _PRIORS[:, 1], *by_inputs]) - state
