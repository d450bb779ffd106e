"""One small network, trained by Levenberg-Marquardt steps, with weight decay set by the evidence.

The decay is MacKay's (1992), as Foresee and Hagan (1997) combine it with these steps. Each input's weights
have a decay of their own, which switches off those that do not matter.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from sabench.support.types import Floats, Integers, Singles

_STEPS_BEFORE_DECAY, _DECAY_EVERY, _TRIES_OF_A_STEP = 6, 4, 8
_NOISE_OF_TWO_VALUES = 0.1


class Activation(NamedTuple):
    function: Callable[[Singles], Singles]
    slope: Callable[[Singles], Singles]
    """In terms of the function's value."""


def _squareplus(z: Singles) -> Singles:
    return (z + np.sqrt(z * z + 1)) / np.float32(2)


STEP = Activation(np.tanh, lambda value: 1 - value * value)
RAMP = Activation(_squareplus, lambda value: value * value / (value * value + 0.25))


class Examples(NamedTuple):
    """What a network learns from, in single precision. The last axis is the examples."""

    features: Singles
    """The last row is all ones."""
    low: Singles
    high: Singles
    """Any prediction between the two is right. They are equal unless the output is at a limit."""

    def take(self, which: Integers) -> "Examples":
        return Examples(*(part.take(which, axis=-1) for part in self))

    def residuals(self, predicted: Singles) -> Singles:
        return np.clip(predicted, self.low, self.high) - predicted


class Network:
    """Two hidden layers, both of which feed the output. `owners` has the input behind each feature."""

    def __init__(
        self, owners: Integers, widths: tuple[int, int], activation: Activation, rng: Generator
    ) -> None:
        first, second = widths
        self.activation = activation
        self._shapes = [(first, len(owners) + 1), (second, first + 1), (1, first + 1 + second)]
        sizes = [rows * columns for rows, columns in self._shapes]
        self._ends = np.cumsum(sizes)[:-1]
        scales = [gain / np.sqrt(shape[1]) for gain, shape in zip((1, 1, 0.3), self._shapes, strict=True)]
        self._weights = rng.normal(size=sum(sizes)) * np.repeat(scales, sizes)
        # The weights of one group share a decay: each layer's, the first biases, and each input's.
        self._groups = np.append(np.tile(np.append(owners + 3, 2), first), np.repeat([0, 1], sizes[1:]))
        self._precision = np.ones(self._groups.max() + 1)
        self._noise, self._damping = 0.01, 1.0

    def __call__(self, features: Singles) -> Singles:
        return self._forward(features, self._weights)[0]

    def train(self, examples: Examples, steps: int) -> None:
        predicted, hidden = self._forward(examples.features, self._weights)
        residuals = examples.residuals(predicted)
        # Two values can be told apart without error. The decay must stay on, to find the widest margin.
        self._least_noise = _NOISE_OF_TWO_VALUES if (examples.low < examples.high).all() else 1e-8
        for step in range(steps):
            jacobian = self._jacobian(examples.features, hidden, residuals != 0)
            curvature = jacobian @ jacobian.T
            if step >= _STEPS_BEFORE_DECAY and step % _DECAY_EVERY == _DECAY_EVERY - 1:
                self._adjust_decay(curvature, residuals)
            if (better := self._step(examples, curvature, jacobian @ residuals, residuals)) is None:
                break
            hidden, residuals = better

    def layers(self) -> list[Singles]:
        return self._layers(self._weights)

    def _layers(self, weights: Floats) -> list[Singles]:
        parts = np.split(weights.astype(np.float32), self._ends)
        return [part.reshape(shape) for part, shape in zip(parts, self._shapes, strict=True)]

    def _forward(self, features: Singles, weights: Floats) -> tuple[Singles, Singles]:
        """The prediction, and the hidden units: the first layer, a row of ones, and the second layer."""
        first, second, [last] = self._layers(weights)
        hidden, width = np.empty((len(last), features.shape[1]), np.float32), len(first)
        hidden[:width], hidden[width] = self.activation.function(first @ features), 1
        hidden[width + 1 :] = self.activation.function(second @ hidden[: width + 1])
        return last @ hidden, hidden

    def _jacobian(self, features: Singles, hidden: Singles, counted: np.ndarray) -> Singles:
        """The derivatives of the predictions by the weights, (weights, examples)."""
        first, second, [last] = self.layers()
        width, examples = len(first), features.shape[1]
        slopes = self.activation.slope(hidden) * counted
        by_second = last[width + 1 :, None] * slopes[width + 1 :]
        by_first = (second[:, :width].T @ by_second + last[:width, None]) * slopes[:width]
        jacobian = np.empty((len(self._weights), examples), np.float32)
        of_first, of_second, of_last = np.split(jacobian, self._ends)
        np.multiply(by_first[:, None], features, out=of_first.reshape(*first.shape, examples))
        np.multiply(by_second[:, None], hidden[: width + 1], out=of_second.reshape(*second.shape, examples))
        np.multiply(hidden, counted, out=of_last)
        return jacobian

    @property
    def _decay(self) -> Floats:
        return self._noise * self._precision[self._groups]

    def _adjust_decay(self, curvature: Singles, residuals: Singles) -> None:
        """A group's precision is the number of its weights that the data determine, over their squares."""
        from scipy.linalg.lapack import strtri

        decay = self._decay + 3e-7 * curvature.diagonal().max()  # The rounding error of the curvature.
        if (factor := _cholesky(curvature, decay)) is not None:
            variances = (strtri(factor, lower=1)[0] ** 2).sum(axis=0)
            determined = np.bincount(self._groups, 1 - decay * variances)
            self._precision = (determined + 0.1) / (np.bincount(self._groups, self._weights**2) + 0.01)
            freedom = max(len(residuals) - determined.sum(), len(residuals) / 10)
            self._noise = max(float(residuals @ residuals) / freedom, self._least_noise)

    def _step(
        self, examples: Examples, curvature: Singles, pull: Singles, residuals: Singles
    ) -> tuple[Singles, Singles] | None:
        """Move the weights if any damping lowers the cost. Gives the new hidden units and residuals."""
        from scipy.linalg.lapack import spotrs

        decay = self._decay
        downhill = pull - decay * self._weights
        cost = float(residuals @ residuals) + decay @ self._weights**2
        for _ in range(_TRIES_OF_A_STEP):
            if (factor := _cholesky(curvature, decay + self._damping)) is not None:
                move = spotrs(factor, downhill, lower=1)[0]
                weights = self._weights + move
                predicted, hidden = self._forward(examples.features, weights)
                left = examples.residuals(predicted)
                if (gain := cost - float(left @ left) - decay @ weights**2) > 0:
                    share_of_promised = gain / (move @ (downhill + self._damping * move))
                    self._damping *= max(1 / 3, 1 - (2 * share_of_promised - 1) ** 3)  # Nielsen 1999.
                    self._weights = weights
                    return hidden, left
            self._damping *= 4
        self._damping = 1.0
        return None


def _cholesky(matrix: Singles, diagonal: Floats) -> Singles | None:
    """The lower factor of their sum, if that is positive definite."""
    from scipy.linalg.lapack import spotrf

    total = matrix.copy()
    total.flat[:: len(total) + 1] += diagonal
    factor, failed = spotrf(total.T, lower=1, overwrite_a=1)
    return None if failed else factor
