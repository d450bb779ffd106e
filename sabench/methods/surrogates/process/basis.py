"""Orthonormal functions of each input, in which main effects are expanded."""

import numpy as np

from sabench.methods.surrogates.input_space import CELLS, InputSpace
from sabench.support.types import Floats, Integers

NODES = np.arange(1024) * (CELLS // 1024) + CELLS // 2048
"""Cells that stand for a whole distribution."""
_FEWEST_DEGREES, _MOST_DEGREES, _FUNCTIONS = 5, 12, 200
_LEVELS_OFF = 2.2
"""In standard deviations. A polynomial of high degree would grow wildly in a tail that no run has seen."""


class MainEffectBasis:
    """For a number, polynomials in its feature. For a text input, contrasts between its levels.

    An input with fewer functions than `size`, such as one with two values, has zeros in place of the rest.
    """

    def __init__(self, space: InputSpace) -> None:
        self.features_of = [np.flatnonzero(space.owners == place) for place in range(len(space.used))]
        self.degrees = int(np.clip(_FUNCTIONS // len(space.used), _FEWEST_DEGREES, _MOST_DEGREES))
        self.size = max(self.degrees, *map(len, self.features_of))
        raw = self._raw(features_at(space, np.tile(NODES, (len(space.used), 1))), self.features_of)
        self._weights = np.array([_orthonormalising(one) for one in raw])
        self.present = self._weights.any(axis=2)
        """(inputs, size)"""
        is_text = np.array([[len(own) > 1] for own in self.features_of])
        self.leading = self.present & (is_text | (np.arange(self.size) == 0))
        """The linear function of a number, and all those of a text input."""

    def __call__(self, features: Floats) -> Floats:
        """The functions at some points, (inputs, size, points)."""
        return self._weights @ self._raw(features, self.features_of)

    def of_input(self, place: int, features: Floats) -> Floats:
        """The functions of one input at its own features, (size, points)."""
        return self._weights[place] @ self._raw(features, [np.arange(len(features))])[0]

    def _raw(self, features: Floats, features_of: list[Integers]) -> Floats:
        first = features[[own[0] for own in features_of]]
        raw = np.zeros((len(first), self.size + 1, first.shape[1]))
        bounded = np.polynomial.chebyshev.chebvander(np.clip(first / _LEVELS_OFF, -1, 1), self.degrees)
        raw[:, : self.degrees + 1] = bounded.swapaxes(1, 2)
        raw[:, 1], raw[:, 2] = first, first**2
        for of_input, own in zip(raw, features_of, strict=True):
            if len(own) > 1:
                of_input[1:] = 0
                of_input[1 : len(own) + 1] = features[own]
        return raw


def features_at(space: InputSpace, cells: Integers) -> Floats:
    """The features (features, points) at cells of the inputs that are used, (inputs, points)."""
    return space.features(dict(zip(space.used, cells, strict=True)))[:-1].astype(float)


def _orthonormalising(raw: Floats) -> Floats:
    """Gram-Schmidt weights for functions at the nodes, of which the first is the constant and is dropped."""
    weights, values = np.eye(len(raw)), raw / np.sqrt(raw.shape[1])
    for row in range(len(raw)):
        for _ in range(2):  # Once more takes off the rounding of the first time.
            overlaps = values[:row] @ values[row]
            values[row] -= overlaps @ values[:row]
            weights[row] -= overlaps @ weights[:row]
        scale = 1 / size if (size := np.linalg.norm(values[row])) > 1e-6 else 0
        values[row] *= scale
        weights[row] *= scale
    return weights[1:]
