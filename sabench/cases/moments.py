"""Exact indices of sums of products of one-variable functions, from one-dimensional moments."""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from sabench.cases.reference import Reference, exact_reference
from sabench.inputs.distributions import Uniform
from sabench.support.types import Floats, Group

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)


def quadrature(edges: Sequence[float] | Floats) -> tuple[Floats, Floats]:
    """Nodes and weights for a mean over an interval. Put an edge at each kink or jump of the integrand."""
    pieces = [
        (low + (high - low) * (_NODES + 1) / 2, (high - low) * _WEIGHTS) for low, high in pairwise(edges)
    ]
    nodes, weights = np.hstack(pieces)
    return nodes, weights / weights.sum()


def product_reference(
    coefficients: Floats, uses: Floats, functions: Sequence[Callable[[Floats], Floats]], edges: Sequence[Any]
) -> Reference:
    """The reference of y = Σ_t c_t Π_i f_i(x_i) on uniform inputs. Term t has factor i if `uses[t, i]`."""
    means, squares = np.empty((2, len(functions)))
    for i, (function, of_input) in enumerate(zip(functions, edges, strict=True)):
        nodes, weights = quadrature(of_input)
        means[i], squares[i] = weights @ function(nodes), weights @ function(nodes) ** 2
    return moment_reference(coefficients, uses, means, squares, source="one-dimensional quadrature")


def moment_reference(
    coefficients: Floats, uses: Floats, means: Floats, squares: Floats, **known: Any
) -> Reference:
    """The same from E f_i and E f_i²."""
    uses = np.asarray(uses, dtype=bool)
    factor_means = np.where(uses, means, 1.0)
    mean = float(coefficients @ factor_means.prod(axis=1))

    def closed_variance(group: Group) -> float:
        # The second moment of E[y | group]: two terms share their factors in the group, and no others.
        inside = np.isin(np.arange(len(means)), group)
        weights = coefficients * factor_means[:, ~inside].prod(axis=1)
        live = weights != 0
        moments = np.ones((live.sum(), live.sum()))
        for i in group:
            used, of_term = uses[live, i], factor_means[live, i]
            moments *= np.where(np.outer(used, used), squares[i], np.outer(of_term, of_term))
        return float(weights[live] @ moments @ weights[live] - mean**2)

    return exact_reference(len(means), closed_variance, mean=mean, **known)


class ProductTerm(NamedTuple):
    """A coefficient times one function of each of some inputs, by their positions."""

    coefficient: float
    factors: Mapping[int, Callable[[Floats], Floats]]


def sum_of_terms(terms: Sequence[ProductTerm], x: Floats) -> Floats:
    y = np.zeros(len(x))
    for coefficient, factors in terms:
        y += math.prod((function(x[:, i]) for i, function in factors.items()), start=coefficient)
    return y


def terms_reference(terms: Sequence[ProductTerm], edges: Sequence[Any]) -> Reference:
    """Like `product_reference`, where an input may have another function in each term."""
    k = len(edges)
    uses = np.array([[i in term.factors for i in range(k)] for term in terms])
    # The variance is a sum of covariances of two terms, and terms with no input in common have none.
    left, right = np.nonzero(uses @ uses.T)
    means, together = np.empty((len(terms), k)), np.empty((len(left), k))
    for i, of_input in enumerate(edges):
        nodes, weights = quadrature(of_input)
        values = np.array([term.factors.get(i, np.ones_like)(nodes) for term in terms])
        means[:, i], together[:, i] = values @ weights, ((values * weights) @ values.T)[left, right]
    apart = means[left] * means[right]
    together = np.where(uses[left] & uses[right], together, apart)
    coefficients = np.array([term.coefficient for term in terms])

    def closed_variance(group: Group) -> float:
        moments = np.where(np.isin(np.arange(k), group), together, apart).prod(axis=1)
        return float((coefficients[left] * coefficients[right]) @ (moments - apart.prod(axis=1)))

    mean = float(coefficients @ means.prod(axis=1))
    return exact_reference(k, closed_variance, mean=mean, source="one-dimensional quadrature")


def _uniform_moment(distribution: Uniform, power: int) -> float:
    if power == -1:
        return math.log(distribution.high / distribution.low) / (distribution.high - distribution.low)
    return (distribution.high ** (power + 1) - distribution.low ** (power + 1)) / (
        (power + 1) * (distribution.high - distribution.low)
    )


def _powers(
    coefficients: list[float], uses: list[list[int]], distributions: list[Uniform], powers: list[int]
) -> Reference:
    """A sum of products of one power of each input."""
    means, squares = (
        np.array(
            [
                _uniform_moment(distribution, order * power)
                for distribution, power in zip(distributions, powers, strict=True)
            ]
        )
        for order in (1, 2)
    )
    return moment_reference(np.array(coefficients), np.array(uses), means, squares)
