"""Products of functions of single inputs, and their values on some runs."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sabench.methods.surrogates.expansion.basis import Blend, Function, Knot, MarginalBasis, parts
from sabench.support.types import Floats, Integers


class Factor(NamedTuple):
    input: int
    function: Function


Term = tuple[Factor, ...]
"""In the order of the inputs. The constant is empty."""


def times(term: Term, factor: Factor) -> Term:
    return tuple(sorted((*term, factor), key=lambda one: one.input))


def without(term: Term, position: int) -> Term:
    return term[:position] + term[position + 1 :]


def inputs_of(term: Term) -> tuple[int, ...]:
    return tuple(factor.input for factor in term)


class TermValues:
    """Terms on fixed runs, remembered until `keep`."""

    def __init__(self, bases: Sequence[MarginalBasis], rows: Integers) -> None:
        points = [basis.points.take(rows) for basis in bases]
        self.runs = len(rows)
        self.positions = np.array([at.position for at in points])
        self.smooth = [basis.functions(at) for basis, at in zip(bases, points, strict=True)]
        """For each input, `MarginalBasis.functions`."""
        self._known: dict[Term, Floats] = {}

    def __call__(self, term: Term) -> Floats:
        if (column := self._known.get(term)) is None:
            column = self._known[term] = self._compute(term)
        return column

    def matrix(self, terms: Iterable[Term]) -> Floats:
        """The terms' values, (terms, runs)."""
        return np.array([self(term) for term in terms]).reshape(-1, self.runs)

    def keep(self, terms: Iterable[Term]) -> None:
        self._known = {term: self(term) for term in terms}

    def _compute(self, term: Term) -> Floats:
        if len(term) != 1:
            return self(term[:-1]) * self(term[-1:]) if term else np.ones(self.runs)
        i, function = term[0]
        if isinstance(function, Blend):
            return list(function.weights.values()) @ self.matrix(
                (Factor(i, one),) for one in function.weights
            )
        return function(self.positions[i]) if isinstance(function, Knot) else self.smooth[i][function]


_MOST_SHAPES = 16
_WEIGHT_OF_ONE_INPUT = 0.03  # Main effects are large, but it is interactions that gain from a shape.


def rank_one_terms(coefficients: Mapping[Term, float], columns: TermValues) -> list[Term]:
    """For the weightiest sets of inputs, the one product that is nearest to the sum of their terms."""
    by_inputs: dict[tuple[int, ...], dict[Term, float]] = defaultdict(dict)
    for term, coefficient in coefficients.items():
        by_inputs[inputs_of(term)][term] = coefficient
    weights = {
        inputs: sum(one**2 for one in terms.values()) * (1 if len(inputs) > 1 else _WEIGHT_OF_ONE_INPUT)
        for inputs, terms in by_inputs.items()
        if len(terms) > 1
    }
    return [
        tuple(_shape(by_inputs[inputs], i, position, columns) for position, i in enumerate(inputs))
        for inputs in sorted(weights, key=lambda inputs: -weights[inputs])[:_MOST_SHAPES]
    ]


def _shape(terms: Mapping[Term, float], i: int, position: int, columns: TermValues) -> Factor:
    """The first singular function in input i of a sum of terms."""
    functions: dict[int | Knot, int] = {}
    cofactors: dict[Term, int] = {}
    entries = [
        (
            functions.setdefault(function, len(functions)),
            cofactors.setdefault(without(term, position), len(cofactors)),
            coefficient * weight,
        )
        for term, coefficient in terms.items()
        for function, weight in parts(term[position].function).items()
    ]
    if len(functions) == 1:
        return Factor(i, *functions)
    table = np.zeros((len(functions), len(cofactors)))
    for row, column, value in entries:
        table[row, column] += value
    own, others = table.T @ columns.matrix((Factor(i, one),) for one in functions), columns.matrix(cofactors)
    own_gram = own @ own.T
    step = others @ others.T @ own_gram
    powered = np.linalg.matrix_power(step / np.trace(step), 16)
    mix = powered[:, np.abs(powered).sum(axis=0).argmax()]
    weights = table @ mix / np.sqrt(((mix @ own) ** 2).mean())
    return Factor(i, Blend(dict(zip(functions, weights.tolist(), strict=True))))
