"""Models with many inputs of which few matter, made to test screening."""

import math
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import ClassVar

import numpy as np

from sabench.cases.base import Case, CaseSpec
from sabench.cases.moments import ProductTerm, product_reference, terms_reference
from sabench.inputs.distributions import Inputs, Uniform
from sabench.support.types import Floats, Group


def _morris_terms() -> dict[Group, float]:
    """Coefficients by their inputs, counted from 0."""
    return (
        {(i,): 20 if i < 10 else (-1.0) ** (i + 1) for i in range(20)}
        | {(i, j): -15 if j < 6 else (-1.0) ** (i + j) for i, j in combinations(range(20), 2)}
        | dict.fromkeys(combinations(range(5), 3), -10.0)
        | {(0, 1, 2, 3): 5.0}
    )


class Morris20(CaseSpec):
    """Morris's function of 20 inputs on U(0, 1), with interactions of up to four."""

    name = "morris_20"
    terms: ClassVar[dict[Group, float]] = _morris_terms()

    @staticmethod
    def _scaled(i: int, x: Floats) -> Floats:
        return 2.2 * x / (x + 0.1) - 1 if i in (2, 4, 6) else 2 * x - 1

    def model(self, x: Floats) -> Floats:
        w = [self._scaled(i, column) for i, column in enumerate(x.T)]
        y = np.zeros(len(x))
        for term, coefficient in self.terms.items():
            y += math.prod((w[i] for i in term), start=coefficient)
        return y

    def build(self) -> Case:
        uses = np.array([[i in term for i in range(20)] for term in self.terms])
        functions = [partial(self._scaled, i) for i in range(20)]
        reference = product_reference(np.array(list(self.terms.values())), uses, functions, [(0, 1)] * 20)
        return Case(self.model, Inputs([Uniform()] * 20), reference)


class ModifiedMorris(CaseSpec):
    """A quadratic in four inputs on U(0, 1), in which x1 acts through its interactions."""

    name = "modified_morris"
    linear: ClassVar[Floats] = np.array([0.05, 0.59, 10.0, 0.21])
    quadratic: ClassVar[Floats] = np.array(
        [[0, 80, 60, 40], [0, 30, 0.73, 0.18], [0, 0, 0.64, 0.93], [0, 0, 0, 0.06]]
    )

    def model(self, x: Floats) -> Floats:
        return x @ self.linear + ((x @ self.quadratic) * x).sum(axis=1)

    def build(self) -> Case:
        terms = [ProductTerm(slope, {i: np.positive}) for i, slope in enumerate(self.linear)] + [
            ProductTerm(coefficient, {i: np.square} if i == j else {i: np.positive, j: np.positive})
            for (i, j), coefficient in np.ndenumerate(self.quadratic)
        ]
        # Every slope is positive and linear in the inputs, so its mean is the slope at the centre.
        slopes = self.linear + (self.quadratic + self.quadratic.T).sum(axis=1) / 2
        reference = replace(terms_reference(terms, [(0, 1)] * 4), others={"mu": slopes, "mu_star": slopes})
        return Case(self.model, Inputs([Uniform()] * 4), reference)
