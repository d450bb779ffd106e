"""Fitted functions as plain data: they need nothing else to predict, and a file can hold them.

Every kind has three steps. Tables turn each input into some features, a core combines those into one number,
and a last table turns that into the standardised output.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sabench.methods.surrogates.networks.network import RAMP, STEP
from sabench.support.types import Floats, Integers, Mask

_TOLERANCE, _POINTS_AT_ONCE = 1e-6, 2048


class Piecewise(NamedTuple):
    """Functions of one variable that are linear between rising knots, and level beyond them."""

    knots: Floats
    values: Floats
    """(functions, knots)"""

    def __call__(self, x: Floats) -> Floats:
        if len(self.values) == 1 or len(self.knots) == 1:
            return np.array([np.interp(x, self.knots, row) for row in self.values]).reshape(-1, len(x))
        place = np.interp(x, self.knots, np.arange(len(self.knots)))  # One search serves all functions.
        left = np.minimum(place.astype(np.intp), len(self.knots) - 2)
        below = self.values.take(left, axis=1)
        return below + (place - left) * (self.values.take(left + 1, axis=1) - below)

    def thinned(self) -> "Piecewise":
        """The same functions on as few of the knots as they need."""
        for stride in (len(self.knots), 16, 4):
            kept = np.union1d(np.arange(0, len(self.knots), stride), [len(self.knots) - 1])
            coarse = Piecewise(self.knots[kept], self.values[:, kept])
            if np.abs(coarse(self.knots) - self.values).max(initial=0) < _TOLERANCE:
                return coarse
        return self


def through(known: Floats, values: Floats, x: Floats) -> Floats:
    """Interpolate values at rising points: in the logarithm, if they are straighter in that."""
    if known[0] > 0 and len(known) > 2 and np.ptp(values):
        plain, logarithmic = (
            np.corrcoef(one, values)[0, 1] ** 2 for one in (known / known[-1], np.log(known))
        )
        if logarithmic > plain:
            return np.interp(np.log(np.maximum(x, known[0])), np.log(known), values)
    return np.interp(x / 2, known / 2, values)  # Halved, so that no range overflows.


class SumOfProducts(NamedTuple):
    factors: Integers
    """(terms, most factors): rows of the features, or -1 for none."""
    coefficients: Floats

    def __call__(self, features: Floats) -> Floats:
        return self.coefficients @ np.vstack([features, np.ones(features.shape[1])])[self.factors].prod(
            axis=1
        )


class MeanOfNetworks(NamedTuple):
    """Each array has one network along its first axis. The last column of `first` is its bias."""

    first: Floats
    second: Floats
    last: Floats
    ramps: Mask

    def __call__(self, features: Floats) -> Floats:
        total, ones = np.zeros(features.shape[1]), np.ones((1, features.shape[1]), np.float32)
        features = np.vstack([features, ones], dtype=np.float32)
        for first, second, last, ramp in zip(*self, strict=True):
            activation = (RAMP if ramp else STEP).function
            hidden = np.vstack([activation(first @ features), ones])
            total += last @ np.vstack([hidden, activation(second @ hidden)])
        return total / len(self.ramps)


class SumOfKernels(NamedTuple):
    """Some features are main effects, which add up. The others are the coordinates of Gaussian kernels."""

    additive: Mask
    centres: Floats
    """(kernels, coordinates)"""
    weights: Floats

    def __call__(self, features: Floats) -> Floats:
        points = features[~self.additive]
        exponents = self.centres @ points
        exponents -= (points**2).sum(axis=0) / 2
        exponents -= (self.centres**2).sum(axis=1)[:, None] / 2
        return features[self.additive].sum(axis=0) + self.weights @ np.exp(exponents, out=exponents)


class ProductOfKernels(NamedTuple):
    """For each run, the product over the inputs of 1 + a sum of that input's features."""

    starts: Integers
    """Where the features of each input but the first begin."""
    loadings: Floats
    """(runs, features)"""
    weights: Floats

    def __call__(self, features: Floats) -> Floats:
        products = np.ones((len(self.weights), features.shape[1]))
        for own in np.split(np.arange(len(features)), self.starts):
            products *= 1 + self.loadings[:, own] @ features[own]
        return self.weights @ products


class FittedFunction(NamedTuple):
    tables: Mapping[int, Piecewise]
    """By the position of their input, in the order of the core's features. Other inputs have no effect."""
    core: SumOfProducts | MeanOfNetworks | SumOfKernels | ProductOfKernels
    link: Piecewise | None = None

    def __call__(self, x: Floats) -> Floats:
        """The standardised output at physical points (m, inputs)."""
        y = np.empty(len(x))
        for start in range(0, len(x), _POINTS_AT_ONCE):
            part = x[start : start + _POINTS_AT_ONCE]
            features = [table(part[:, i]) for i, table in self.tables.items()]
            y[start : start + len(part)] = self.core(np.vstack([np.empty((0, len(part))), *features]))
        return y if self.link is None else self.link(y)[0]
