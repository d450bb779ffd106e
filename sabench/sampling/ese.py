"""The enhanced stochastic evolutionary search for an even Latin hypercube (Jin, Chen and Sudjianto 2005).

It lowers the wrap-around L2 discrepancy, which treats the cube as a torus. No place is then favoured, so
each point stays uniform and averages stay unbiased. The centred discrepancy would draw points inwards.
"""

import numpy as np
from numpy.random import Generator

from sabench.support.compiled import cached_njit
from sabench.support.types import Floats, Integers

compiled = cached_njit(error_model="numpy")

_ROUNDS = 100
_MOST_CANDIDATES, _MOST_STEPS = 50, 100


def even_strata(n: int, dimensions: int, rng: Generator) -> Integers:
    """(n, dimensions), each column a permutation of 0 to n - 1."""
    strata = rng.permuted(np.tile(np.arange(n), (dimensions, 1)), axis=1)
    if n < 4 or dimensions < 2:  # On a torus, all such designs are equally even.
        return strata.T
    exchanges = n * (n - 1) // 2
    candidates = min(exchanges // 5, _MOST_CANDIDATES)
    steps = min(2 * exchanges * dimensions // candidates, _MOST_STEPS)
    places = strata / n
    products = _products(places)
    value = 1.125**dimensions / n + products.sum() / n**2 - 1
    best, lowest = places.copy(), value
    threshold, warming = 0.005 * value, True
    for start in range(0, _ROUNDS * steps, steps):
        first = rng.integers(n, size=(steps, candidates))
        second = (first + rng.integers(1, n, size=first.shape)) % n
        before = lowest
        value, lowest, accepted, improved = _round(
            places, products, best, value, lowest, start, first, second, threshold * rng.random(steps)
        )
        if lowest < before * (1 - 1e-6):
            if accepted <= 0.1 * steps:
                threshold /= 0.8
            elif improved < accepted:
                threshold *= 0.8
        else:  # Stuck: warm up fast until most steps are accepted, then cool slowly until few are.
            warming = accepted < 0.1 * steps or (warming and accepted <= 0.8 * steps)
            threshold *= 1 / 0.7 if warming else 0.9
    return np.rint(best.T * n).astype(np.intp)


@compiled
def _kernel(a: float, b: float) -> float:
    """Scaled to a mean of 1. The squared discrepancy is (4/3)^d times (the mean of its products - 1)."""
    distance = abs(a - b)
    return 1.125 - 0.75 * distance * (1 - distance)


@compiled
def _products(places: Floats) -> Floats:
    """The kernel's product over the dimensions for every two points. The diagonal never changes, and is 0."""
    n = places.shape[1]
    products = np.ones((n, n))
    for i in range(n):
        for column in places:
            for j in range(n):
                products[i, j] *= _kernel(column[i], column[j])
        products[i, i] = 0.0
    return products


@compiled
def _change(column: Floats, products: Floats, a: int, b: int, terms: Floats) -> float:
    """In the criterion, if points a and b exchange their values in this column."""
    n, at_a, at_b, of_a, of_b = len(column), column[a], column[b], products[a], products[b]
    for j in range(n):
        to_a, to_b = _kernel(at_a, column[j]), _kernel(at_b, column[j])
        terms[j] = (to_b - to_a) * (of_a[j] * to_b - of_b[j] * to_a) / (to_a * to_b)
    terms[a] = terms[b] = 0.0
    # Summed by halves, which vectorises in a fixed order: a seed gives one design on every processor.
    size = n
    while size > 1:
        half = size // 2
        size -= half
        low, high = terms[:half], terms[size : size + half]
        for j in range(half):
            low[j] += high[j]
    return 2 * terms[0] / n**2


@compiled
def _exchange(column: Floats, products: Floats, a: int, b: int) -> None:
    for j in range(len(column)):
        if j != a and j != b:
            ratio = _kernel(column[b], column[j]) / _kernel(column[a], column[j])
            products[a, j] = products[j, a] = products[a, j] * ratio
            products[b, j] = products[j, b] = products[b, j] / ratio
    column[a], column[b] = column[b], column[a]


@compiled
def _round(
    places: Floats,
    products: Floats,
    best: Floats,
    value: float,
    lowest: float,
    start: int,
    first: Integers,
    second: Integers,
    allowances: Floats,
) -> tuple[float, float, int, int]:
    """Each step takes the next column, and makes the best of its candidate exchanges if that is allowed."""
    terms, accepted, improved = np.empty(places.shape[1]), 0, 0
    for step in range(len(first)):
        column = places[(start + step) % len(places)]
        change, chosen = np.inf, 0
        for candidate in range(first.shape[1]):
            tried = _change(column, products, first[step, candidate], second[step, candidate], terms)
            if tried < change:
                change, chosen = tried, candidate
        if change <= allowances[step]:
            _exchange(column, products, first[step, chosen], second[step, chosen])
            value += change
            accepted += 1
            if value < lowest:
                best[:] = places
                lowest = value
                improved += 1
    return value, lowest, accepted, improved
