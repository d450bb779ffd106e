"""A Gaussian process for rough functions of a few inputs, whose indices have a closed form.

Its covariance is s Π (1 + k_i), with one centred kernel k_i for each input (Durrande et al. 2013). Multiplied
out, that has a term for every set of inputs, and each term is the effect of just that set. So a step or a
wave that shows in an input's main effect is expected in its interactions too, where other fits see noise.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from sabench.methods.intervals.general import student_quantile
from sabench.methods.surrogates.expansion.basis import MarginalBasis, Points
from sabench.methods.surrogates.functions import FittedFunction, Piecewise, ProductOfKernels
from sabench.support.types import Floats, Group, Integers

_FREQUENCIES, _DECAY, _STEPS, _JITTER = np.arange(1, 33), 1.25, 25, 1e-9
_PRIORS = np.array([(0, 2), (-5, 2.5), (-1.5, 2.5), (-1.3, 1.2)])
"""Normal priors as (mean, deviation) of four logarithms: the variance of the function, that of the noise, and
for each input its kernel's variance and length. They and the decay were chosen on the tuning cases."""
_OPTIMISM = 2
"""Settings that were fitted to all n runs flatter the error of a left-out one, by about exp(2 p / n) in its
square for p settings (Akaike 1974). Without that allowance, the process would take noise for a function."""


class RoughProcess:
    """The fit of one output y at the mode of its settings. `rows` are its runs in a random order."""

    account, leaves_noise = "a Gaussian process for rough functions", False
    model_free, ensemble, rests_on_tails = False, None, False

    def __init__(self, bases: Sequence[MarginalBasis], y: Floats, rows: Integers) -> None:
        from scipy.optimize import minimize

        self._bases = {i: basis for i, basis in enumerate(bases) if len(basis.roughness)}
        self._unit, k = y.std(), len(self._bases)
        # Rounded, and in a fixed order, so that neither units nor the order of rows steer the search.
        self._y = (y[rows] / self._unit).astype(np.float32).astype(float)
        self._features = {i: _features(one, one.points.take(rows)) for i, one in self._bases.items()}
        self._priors = np.repeat(_PRIORS, [1, 1, k, k], axis=0).T
        start = np.zeros(2 + 2 * k)
        start[1] = 0.3  # More noise than the prior expects, since a fit that starts too close can stay so.
        limits, options = [(-4, 4)] * len(start), {"maxiter": _STEPS}
        self._take(minimize(self._cost, start, jac=True, bounds=limits, options=options).x)
        errors = self._alpha / self._inverse.diagonal() * np.exp(_OPTIMISM * k / len(y))
        self.held_out = np.empty(len(y))
        self.held_out[rows] = y[rows] - self._unit * errors
        self.unexplained = self.error = float(np.mean(errors**2))

    def _take(self, state: Floats) -> float:
        """Set up the process for settings in units of their priors, and return minus the log likelihood."""
        from scipy.linalg import cho_solve, cholesky

        settings = np.exp(self._priors[0] + self._priors[1] * state)
        self._sizes, lengths = settings[2:].reshape(2, -1)
        spectra, self._slopes = zip(*map(_spectrum, self._bases.values(), self._sizes, lengths), strict=True)
        self._spectra = dict(zip(self._bases, spectra, strict=True))
        self._factors = {i: 1 + self._loadings(i) @ self._features[i] for i in self._bases}
        self._scale = settings[0] / (np.prod(1 + self._sizes) - 1)
        self._kernel, identity = (
            self._scale * np.prod([*self._factors.values()], axis=0),
            np.eye(len(self._y)),
        )
        self._noise = settings[1] + _JITTER * self._kernel.diagonal().mean()
        root = cholesky(self._kernel + self._noise * identity, lower=True)
        self._inverse = cho_solve((root, True), identity)
        self._alpha = self._inverse @ self._y
        return float(self._alpha @ self._y / 2 + np.log(root.diagonal()).sum())

    def _loadings(self, i: int) -> Floats:
        """(runs, features): times an input's features at a point, its kernel between there and the runs."""
        return self._features[i].T * self._spectra[i]

    def _cost(self, state: Floats) -> tuple[float, Floats]:
        """Minus the log posterior, and its gradient. The likelihood's is ½ tr((α αᵀ - K⁻¹) dK)."""
        cost = self._take(state) + float(state @ state) / 2
        pull = np.outer(self._alpha, self._alpha) - self._inverse
        by_noise = self._noise * np.trace(pull)
        pull *= self._kernel
        by_variances = [
            self._spectra[i] * np.einsum("ij,ij->i", features @ (pull / self._factors[i]), features)
            for i, features in self._features.items()
        ]
        # The scale falls as a size grows, so that the function's variance stays as it is set.
        held = pull.sum() / (1 - 1 / np.prod(1 + self._sizes)) * self._sizes / (1 + self._sizes)
        by_sizes, by_lengths = list(map(np.sum, by_variances)) - held, map(np.dot, by_variances, self._slopes)
        return cost, state - self._priors[1] * np.array([pull.sum(), by_noise, *by_sizes, *by_lengths]) / 2

    @cached_property
    def _moments(self) -> dict[int, tuple[Floats, float]]:
        """For each input, 1 + the mean of k(x, a) k(x, b) over x for all runs a and b, and of k(x, x)."""
        moments = {}
        for i, basis in self._bases.items():
            (nodes, weights), loadings = basis.rule([]), self._loadings(i)
            gram = (features := _features(basis, nodes)) * weights @ features.T
            moments[i] = 1 + loadings @ gram @ loadings.T, 1 + float(self._spectra[i] @ gram.diagonal())
        return moments

    def _closed(self, group: Sequence[int]) -> Floats:
        """The posterior mean of Var E[f | X_group], in two parts: the fitted function's, and the unseen."""
        own = [self._moments[i] for i in group if i in self._moments]
        products = self._scale**2 * (math.prod((one[0] for one in own), start=np.ones_like(self._kernel)) - 1)
        prior = self._scale * (math.prod(one[1] for one in own) - 1)
        return np.array([self._alpha @ products @ self._alpha, prior - np.sum(self._inverse * products)])

    @cached_property
    def _whole(self) -> Floats:
        return self._closed(list(self._bases))

    def _parts(self, index: str, group: Group) -> Floats:
        if index == "S2":
            return self._parts("S1", group) - self._parts("S1", group[:1]) - self._parts("S1", group[1:])
        others = [i for i in self._bases if i not in group]
        variances = self._whole - self._closed(others) if index == "ST" else self._closed(group)
        return variances / (self._whole.sum() + self._noise)

    def share(self, index: str, group: Group) -> float:
        return float(self._parts(index, group).sum())

    def bounds(self, index: str, group: Group, confidence: float) -> tuple[float, float]:
        """The error of a regression on the effect, and the doubt of what the fit leaves.

        That may be noise, of which no part belongs in the index, or it may all lie in these inputs.
        """
        (fitted, unseen), runs = self._parts(index, group), len(self._y)
        share, left = fitted + unseen, min(self.unexplained, 1)
        sampled = any(basis.sampled for basis in self._bases.values())
        within, kurtosis = np.clip(share, 0, 1), np.mean(self._y**4)
        variance = 4 * within * (left + sampled * (1 - within)) / runs * kurtosis / 3
        half = student_quantile(confidence, runs - 1) * np.sqrt(variance) + left / runs
        if index == "S1" and len(group) == 1:
            # Each cosine takes left / runs by chance, so an effect as large as all of those can be missed.
            return share - half - unseen, share + half + unseen + len(_FREQUENCIES) * left / runs
        given = left * unseen / (self._whole[1] / (self._whole.sum() + self._noise))
        return share - half - max(given, unseen), share + half + max(left - unseen, 0)

    def most_lost(self, group: Group, confidence: float) -> float:
        return self.bounds("ST", group, confidence)[1]

    def function(self) -> FittedFunction:
        tables = {}
        for i, basis in self._bases.items():
            x, points = basis.for_a_table([])
            tables[i] = Piecewise(x, _features(basis, points))
        loadings = np.hstack(list(map(self._loadings, self._bases)))
        starts = np.cumsum(list(map(len, self._features.values())))[:-1]
        return FittedFunction(
            tables, ProductOfKernels(starts, loadings, self._unit * self._scale * self._alpha)
        )


def _features(basis: MarginalBasis, points: Points) -> Floats:
    """Functions of one input with mean 0, (functions, points): cosines, or else one for each level."""
    if not basis.ordered:
        return basis.functions(points)
    (nodes, weights), speeds = basis.rule([]), np.pi * _FREQUENCIES[:, None]
    return np.sqrt(2) * (
        np.cos(speeds * points.position) - np.cos(speeds * nodes.position) @ weights[:, None]
    )


def _spectrum(basis: MarginalBasis, size: float, length: float) -> tuple[Floats, Floats]:
    """Those functions' variances, which fall as a Matérn kernel's do, and d log(variance) / d log(length)."""
    squares = (length * (_FREQUENCIES if basis.ordered else np.ones(len(basis.roughness)))) ** 2
    shares, slopes = (1 + squares) ** -_DECAY, -2 * _DECAY * squares / (1 + squares)
    shares /= shares.sum()
    return size * shares, slopes - shares @ slopes
