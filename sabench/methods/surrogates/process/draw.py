"""One function from the process's posterior, and how it changes when one input does."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from sabench.methods.surrogates.functions import Piecewise
from sabench.methods.surrogates.process.posterior import Hyperparameters, Posterior
from sabench.methods.surrogates.process.warp import Warp
from sabench.support.types import Floats, Integers, Singles

_FEWEST_WAVES, _MOST_WAVES, _WAVE_VALUES = 48, 128, 4000
_TERMS, _SERIES_HOLDS = 8, 0.8
"""Up to this argument, so many terms of the exponential series err by under 1e-5."""
_KNOTS, _MARGIN = 1025, 4.0
"""The table of the way back reaches so many standard deviations past the runs."""
_REACH = 1.5
"""A function may go beyond the outputs of the runs by so many times their range."""


@cache
def normal_nodes() -> tuple[Floats, Floats]:
    nodes, masses = np.polynomial.hermite_e.hermegauss(7)
    return nodes, masses / masses.sum()


class BasisPoints(NamedTuple):
    features: Floats
    """(features, points)"""
    functions: Floats
    """The main effects' basis, (inputs, functions, points)."""


@dataclass(frozen=True)
class Draw:
    """On the process's scale: a constant, main effects, a kernel at each run, and some waves.

    It is a function from the prior, plus the mean's fit to what that misses at the runs (Matheron's rule).
    The waves are the kernel's part of the prior, as random Fourier features (Wilson et al. 2020).
    """

    constant: float
    coefficients: Floats
    """(inputs, functions)"""
    runs: Floats
    """(features, runs)"""
    scales: Floats
    weights: Floats
    frequencies: Singles
    """(waves, features)"""
    phases: Singles
    heights: Singles
    noise: float
    """Its standard deviation."""
    warp: Warp
    span: Floats
    """The ends of the process's scale, and then those of the output, beyond which the function is level."""

    def latent(self, at: BasisPoints) -> Floats:
        """The function on the process's scale, without noise."""
        waves = self.heights @ np.cos(self._angles(at))
        return self._main_effects(at) + self.weights @ self._kernels(at) + waves

    def with_changes(
        self, at: BasisPoints, other: BasisPoints, features_of: list[Integers]
    ) -> tuple[Floats, Floats]:
        """The `latent` values, and their changes (inputs, points) as one input takes its other value."""
        kernels, angles = self._kernels(at), self._angles(at)
        waves, steps = self.heights @ np.cos(angles), (other.features - at.features).astype(np.float32)
        changes = self._moved_kernels(kernels, at, other, features_of) - (weighted := self.weights @ kernels)
        changes += (self.coefficients[:, None] @ (other.functions - at.functions))[:, 0]
        for change, own in zip(changes, features_of, strict=True) if len(self.heights) else ():
            turned = sum((self.frequencies[:, f, None] * steps[f] for f in own), angles)
            change += self.heights @ np.cos(turned, out=turned) - waves
        return self._main_effects(at) + weighted + waves, changes

    def output(self, latent: Floats) -> Floats:
        """The output's mean over the noise."""
        means = self._moments[0]
        place = np.clip((latent - self.span[0]) * ((_KNOTS - 1) / np.ptp(self.span[:2])), 0, _KNOTS - 1.001)
        left = place.astype(np.intp)
        return means[left] + (place - left) * np.diff(means)[left]

    def link(self) -> Piecewise:
        """`output`, with the constant taken into it."""
        return Piecewise(self._knots - self.constant, self._moments[0][None])

    def noise_variance(self, latent: Floats) -> Floats:
        return np.interp(latent, self._knots, self._moments[1])

    def back(self, latent: Floats) -> Floats:
        return np.clip(self.warp.back(latent), *self.span[2:])

    @cached_property
    def _knots(self) -> Floats:
        return np.linspace(self.span[0], self.span[1], _KNOTS)

    @cached_property
    def _moments(self) -> tuple[Floats, Floats]:
        nodes, masses = normal_nodes()
        outputs = self.back(self._knots[:, None] + self.noise * nodes)
        return outputs @ masses, (outputs - (outputs @ masses)[:, None]) ** 2 @ masses

    def _main_effects(self, at: BasisPoints) -> Floats:
        return self.constant + self.coefficients.ravel() @ at.functions.reshape(self.coefficients.size, -1)

    def _angles(self, at: BasisPoints) -> Singles:
        return self.frequencies @ at.features.astype(np.float32) + self.phases[:, None]

    def _kernels(self, at: BasisPoints) -> Floats:
        runs, points = self.runs * self.scales[:, None], at.features * self.scales[:, None]
        exponents = runs.T @ points
        exponents -= (points**2).sum(axis=0) / 2
        exponents -= (runs**2).sum(axis=0)[:, None] / 2
        return np.exp(exponents, out=exponents)

    def _moved_kernels(
        self, kernels: Floats, at: BasisPoints, other: BasisPoints, features_of: list[Integers]
    ) -> Floats:
        """In lengths, a move from a to b multiplies the kernel of a run r by exp((b - a) r + (a² - b²) / 2).

        Most inputs have long lengths. For those, the series of exp((b - a) r) takes one matrix product.
        """
        runs, a, b = (part * self.scales[:, None] for part in (self.runs, at.features, other.features))
        steps, rest = b - a, (a * a - b * b) / 2
        first = np.array([own[0] for own in features_of])
        smooth = (np.abs(steps).max(axis=1) * np.abs(runs).max(axis=1))[first] < _SERIES_HOLDS
        smooth &= [len(own) == 1 for own in features_of]
        powers = [np.tile(self.weights, (smooth.sum(), 1))]
        for term in range(1, _TERMS):
            powers.append(powers[-1] * runs[first[smooth]] / term)
        *terms, series = np.split(np.vstack(powers) @ kernels, _TERMS)
        for lower in reversed(terms):
            series = series * steps[first[smooth]] + lower
        moved = np.empty((len(first), kernels.shape[1]))
        moved[smooth] = series * np.exp(rest[first[smooth]])
        for i in np.flatnonzero(~smooth):
            own = features_of[i]
            factors = sum((runs[f, :, None] * steps[f] for f in own), rest[own].sum(axis=0))
            np.exp(np.minimum(factors, 600, out=factors), out=factors)
            moved[i] = self.weights @ np.multiply(factors, kernels, out=factors)
        return moved


class LeftOut(NamedTuple):
    """Each run as the others predict it under one process (Dubrule 1983)."""

    outputs: Floats
    log_densities: Floats


def drawn(posterior: Posterior, settings: Hyperparameters, rng: Generator | None) -> tuple[Draw, LeftOut]:
    """A function under these settings, or without `rng` their mean."""
    runs, (warp, z, slopes) = posterior.covariance(settings), Warp.of(posterior.v, *settings.warp)
    features, present = posterior.features, posterior.basis.present
    waves = int(np.clip(_WAVE_VALUES // len(features), _FEWEST_WAVES, _MOST_WAVES)) if rng else 0
    normal = rng.standard_normal if rng else np.zeros
    frequencies = (normal((waves, len(features))) * settings.scales).astype(np.float32)
    phases = np.arctan2(*normal((2, waves))).astype(np.float32)
    heights = np.full(waves, np.sqrt(2 * settings.amplitude / max(waves, 1)), np.float32)
    constant, of_prior, noise = normal(1)[0], normal(len(runs.functions)), np.sqrt(settings.noise)
    prior = constant + of_prior @ runs.functions + noise * normal(len(z))
    alpha = runs.solve(
        z - prior - heights @ np.cos(frequencies @ features.astype(np.float32) + phases[:, None])
    )
    coefficients = np.sqrt(settings.variances)
    coefficients[present] *= of_prior + runs.functions @ alpha
    span = np.array(
        [z.min() - _MARGIN, z.max() + _MARGIN, *(posterior.v.max() * np.array([-_REACH, 1 + _REACH]))]
    )
    draw = Draw(
        constant + alpha.sum(), coefficients, features, settings.scales, settings.amplitude * alpha,
        frequencies, phases, heights, noise, warp, span,
    )  # fmt: skip
    precisions, (nodes, masses) = runs.inverse().diagonal(), normal_nodes()
    errors = runs.solve(z) / precisions
    outputs = draw.back((z - errors)[:, None] + nodes / np.sqrt(precisions)[:, None]) @ masses
    return draw, LeftOut(outputs, (np.log(precisions) - errors**2 * precisions) / 2 + slopes)
