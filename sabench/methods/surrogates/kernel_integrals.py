"""Sobol' indices of a weighted sum of Gaussian kernels, on independent inputs.

The function is f(x) = Σ_r w_r Π_i k_i(x_i, x_ri), so every variance is a quadratic form in w whose matrix is
a product of integrals over one input each (Oakley and O'Hagan 2004).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from sabench.methods.core.ranks import RankedInput
from sabench.support.types import Distribution, Floats, Integers, Mask

_BLOCK = 32_768
"""Entries of a matrix to work on at once: few enough for the processor's cache."""


class InputKernels(NamedTuple):
    """One input's kernels, at the nodes of a quadrature rule for its distribution."""

    values: Floats
    """(nodes, runs)"""
    masses: Floats
    """(nodes,), which sum to 1."""


def kernel_indices(factors: Sequence[InputKernels], weights: Floats) -> Floats:
    """S1, then ST, (2, inputs)."""
    k, n = len(factors), len(weights)
    means = np.array([masses @ values for values, masses in factors])
    # Centring each factor first keeps large weights of opposite signs from cancelling all digits.
    spreads = [
        _compressed(np.sqrt(masses)[:, None] * (values - mean))
        for (values, masses), mean in zip(factors, means, strict=True)
    ]
    means_before, means_after = _products_around(means)
    first = [np.sum((spreads[i] @ (weights * means_before[i] * means_after[i])) ** 2) for i in range(k)]
    total, variance, step = np.zeros(k), 0.0, max(1, _BLOCK // n)
    for start in range(0, n, step):
        rows = slice(start, start + step)
        covariances = np.array([spread[:, rows].T @ spread for spread in spreads])
        before, after = _products_around(covariances + means[:, rows, None] * means[:, None])
        covariances *= before
        total += (covariances * after) @ weights @ weights[rows]
        # Each input adds its part to the variance that those before it explain together.
        for covariance, later in zip(covariances, weights * means_after, strict=True):
            variance += later[rows] @ covariance @ later
    return np.array([first, total]) / variance


def _compressed(spread: Floats) -> Floats:
    """Fewer rows with the same inner products of columns. A smooth kernel needs about a dozen."""
    sizes, directions = np.linalg.eigh(spread @ spread.T)
    return directions[:, sizes > np.finfo(float).eps * sizes[-1]].T @ spread


def _products_around(terms: Floats) -> tuple[Floats, Floats]:
    """For each term, the product of those before it and of those after it."""
    before, after = np.ones_like(terms), np.ones_like(terms)
    for i in range(1, len(terms)):
        np.multiply(before[i - 1], terms[i - 1], out=before[i])
        np.multiply(after[-i], terms[-i], out=after[-i - 1])
    return before, after


_NODES = 128


@dataclass(frozen=True)
class Axis:
    """The runs and the nodes of a quadrature rule, scaled to variance 1. Text has a column a level."""

    points: Floats
    """(runs, columns)"""
    nodes: Floats
    """(nodes, columns)"""
    masses: Floats | None = None
    """Of the nodes, if the distribution is known."""
    node_of_run: Integers | None = None
    """If it is not, the runs stand in for it."""

    @classmethod
    def of(cls, ranked: RankedInput, distribution: Distribution | None, unordered: bool) -> "Axis":
        x, node = ranked.unsorted, ranked.bin_numbers(min(_NODES, len(ranked.order)), "count")
        if unordered:
            return cls(np.eye(ranked.levels)[node], np.eye(ranked.levels), node_of_run=node)
        x = (x - x.min()) / np.ptp(x)  # Squares of the values themselves might overflow.
        warped = not ranked.discrete and _bunched(x)
        if distribution is None:
            x = ranked.doubled_ranks.astype(float) if warped else x
            x = (x - x.mean()) / x.std()
            return cls(x[:, None], (np.bincount(node, x) / np.bincount(node))[:, None], node_of_run=node)
        nodes, masses = _quadrature(distribution)
        x, nodes = (
            (distribution.cdf(ranked.unsorted), distribution.cdf(nodes))
            if warped
            else (ranked.unsorted, nodes)
        )
        x, nodes = ((values - x.min()) / np.ptp(x) for values in (x, nodes))
        return cls(x[:, None] / x.std(), nodes[:, None] / x.std(), masses)

    def kernels(self, lengths: Floats) -> Floats:
        from scipy.spatial.distance import cdist

        return np.exp(-cdist(self.nodes / lengths, self.points / lengths, "sqeuclidean") / 2)

    def masses_from(self, kept: Mask) -> Floats:
        if self.masses is not None:
            return self.masses
        assert self.node_of_run is not None
        return np.bincount(self.node_of_run[kept], minlength=len(self.nodes)) / kept.sum()


def _bunched(x: Floats) -> bool:
    """Whether values are skewed or long-tailed. One length then suits their probabilities better."""
    z = (x - x.mean()) / x.std()
    return abs(np.mean(z**3)) > 1 or np.mean(z**4) > 5


@cache
def _gauss_legendre() -> tuple[Floats, Floats]:
    nodes, masses = np.polynomial.legendre.leggauss(_NODES)
    return (nodes + 1) / 2, masses / 2


def _quadrature(distribution: Distribution) -> tuple[Floats, Floats]:
    """Nodes and their masses. On a uniform distribution the rule integrates the kernels to rounding."""
    probabilities, masses = _gauss_legendre()
    nodes = distribution.ppf(probabilities)
    if hasattr(distribution, "pmf"):  # A value that is no node gives its mass to the next one.
        nodes = np.unique(nodes)
        masses = np.diff(distribution.cdf(nodes[:-1]), prepend=0, append=1)
    return nodes, masses
