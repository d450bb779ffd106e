"""Greedy choice of the terms: each round tries the chosen ones times one more function of one input.

A term must lower the sum of squares by its cost, in units of the noise variance. The more products there
are of a kind, the better the best one is by chance, so the more it costs. The numbers were tuned on
metafunctions with seeds below 1000.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from sabench.methods.surrogates.expansion.basis import Blend, Knot, MarginalBasis
from sabench.methods.surrogates.expansion.knots import Gaps, with_moved_knots
from sabench.methods.surrogates.expansion.least_squares import LeastSquares
from sabench.methods.surrogates.expansion.terms import (
    Factor,
    Term,
    TermValues,
    inputs_of,
    rank_one_terms,
    times,
    without,
)
from sabench.support.types import Floats, Integers

EXACT = 1e-11
"""The unexplained share of the variance at which a fit is taken as exact."""

_MAIN_COST = 3.0
_KNOWN_INTERACTION_COST = 6.0
_NEW_INTERACTION_COST = 12.0
_COST_OF_AN_INPUT = 2.0
_COST_OF_A_DEGREE = 0.3
_COST_OF_A_NEW_FUNCTION = 4.0
_COST_OF_A_KNOT = 10.0
_COST_TO_STAY = 0.8

_MOST_TERMS = 400
_MOST_INPUTS_A_TERM = 5
_PARENTS, _PARENTS_OF_KNOTS, _SHORTLIST, _ADDED_A_ROUND = 80, 12, 160, 72
_TERMS_BEFORE_SHAPES, _MOST_FACTORS_PAIRED = 30, 32
_STALLED = 0.92
"""The search ends with a round that leaves more of the error than this."""


class Search:
    terms: list[Term]
    fit: LeastSquares

    def __init__(
        self,
        bases: Sequence[MarginalBasis],
        rows: Integers,
        y: Floats,
        knots: bool,
        terms: Sequence[Term] = ((),),
    ) -> None:
        self._y, self._columns = y[rows], TermValues(bases, rows)
        self._floor = EXACT * y.var()
        self._factors = [Factor(i, row) for i, one in enumerate(bases) for row in range(len(one.roughness))]
        self._roughness = np.concatenate([basis.roughness for basis in bases])
        # Single precision is enough for a shortlist, and twice as fast.
        self._smooth = np.vstack(self._columns.smooth, dtype=np.float32)
        self._smooth_squares = self._smooth**2
        gaps = {i: Gaps(self._columns.positions[i]) for i, one in enumerate(bases) if knots and one.ordered}
        self._gaps = {i: of_input for i, of_input in gaps.items() if of_input.open.any()}
        # In a design of few levels, a product of three inputs can stand in for another effect.
        factors = [Factor(i, 0) for i, one in enumerate(bases) if one.discrete and len(one.roughness)]
        self._pairs = list(combinations(factors[:_MOST_FACTORS_PAIRED], 2))
        self._take(terms)

    def run(self, rounds: int) -> "Search":
        """Ends on the round with the least leave-one-out error."""
        most, best = min(_MOST_TERMS, len(self._y) // 3), (self.terms, self.fit)
        for _ in range(rounds):
            before = self.fit.error
            if before > self._floor and len(self.terms) < most:
                self._grow(most - len(self.terms))
            self._move_knots()
            self._prune()
            if self.fit.error < best[1].error:
                best = self.terms, self.fit
            if self.fit.error >= _STALLED * before:
                break
        self.terms, self.fit = best
        return self

    @property
    def _coefficients(self) -> dict[Term, float]:
        return dict(zip(self.terms, self.fit.coefficients.tolist(), strict=True))

    def _take(self, terms: Sequence[Term]) -> None:
        self.terms = list(dict.fromkeys(terms))
        self.fit = LeastSquares(self._columns.matrix(self.terms), self._y)

    def _move_knots(self) -> None:
        terms, fit = self.terms, self.fit
        if (moved := with_moved_knots(self._coefficients, self._columns, self._gaps, fit)) != terms:
            self._take(moved)
            if self.fit.residuals @ self.fit.residuals > fit.residuals @ fit.residuals:
                self.terms, self.fit = terms, fit

    def _prune(self) -> None:
        costs = [
            _COST_TO_STAY * (_KNOWN_INTERACTION_COST if len(term) > 1 else _MAIN_COST)
            + _COST_OF_A_KNOT / 4 * sum(isinstance(factor.function, Knot) for factor in term)
            for term in self.terms
        ]
        # Not the leave-one-out error: one idle term that rests on a single run can make that huge.
        noise = max(self.fit.residuals @ self.fit.residuals / (len(self._y) - len(self.terms)), self._floor)
        kept = self.fit.worth_keeping(noise * np.array(costs))
        if len(kept) < len(self.terms):
            self._take([self.terms[i] for i in kept])
        self._columns.keep(self.terms)

    def _grow(self, room: int) -> None:
        found = (
            rank_one_terms(self._coefficients, self._columns)
            if len(self.terms) > _TERMS_BEFORE_SHAPES
            else []
        )
        parents = self._parents(found)
        cofactors, costs_of_inputs = self._columns.matrix(parents), self._costs_of_inputs(parents)
        few = slice(_PARENTS_OF_KNOTS)
        costs = self._new_knots(parents[few], cofactors[few], costs_of_inputs[few])
        costs |= self._shortlist(parents, cofactors, costs_of_inputs, found)
        for term in self.terms:
            costs.pop(term, None)
        candidates = list(costs)
        chosen = candidates and self.fit.worth_adding(
            self._columns.matrix(candidates),
            self.fit.error * np.array(list(costs.values())),
            min(_ADDED_A_ROUND, room),
        )
        if chosen:
            self._take(self.terms + [candidates[i] for i in chosen])

    def _parents(self, found: list[Term]) -> list[Term]:
        """What to multiply: the constant, the rank-one terms, the weightiest terms, and the parts of each."""
        weights: dict[Term, float] = defaultdict(float)
        for term, coefficient in self._coefficients.items():
            for parent in (term, *(without(term, position) for position in range(len(term)))):
                weights[parent] += coefficient**2
        # The simplest functions find interactions of inputs that have no effect alone.
        simplest = [(self._factors[row],) for row in np.flatnonzero(self._roughness < 2)[: 2 * _PARENTS]]
        parents = [
            (),
            *(without(shape, position) for shape in found for position in range(len(shape))),
            *found,
            *sorted(weights, key=lambda term: -weights[term])[:_PARENTS],
            *simplest,
            *self._pairs,
        ]
        return [parent for parent in dict.fromkeys(parents) if len(parent) < _MOST_INPUTS_A_TERM]

    def _costs_of_inputs(self, parents: list[Term]) -> Floats:
        """Of multiplying each parent by some function of each input, (parents, inputs)."""
        partners = defaultdict(list)
        for group in set(map(inputs_of, self.terms)):
            for position, i in enumerate(group):
                partners[group[:position] + group[position + 1 :]].append(i)
        costs = np.full((len(parents), len(self._columns.positions)), _NEW_INTERACTION_COST)
        for row, inputs in zip(costs, map(inputs_of, parents), strict=True):
            row[partners[inputs]], row[list(inputs)] = _KNOWN_INTERACTION_COST, np.inf
        costs += _COST_OF_AN_INPUT * np.array([[len(parent) - 1] for parent in parents])
        costs[0] = _MAIN_COST
        return costs

    def _shortlist(
        self, parents: list[Term], cofactors: Floats, costs_of_inputs: Floats, found: list[Term]
    ) -> dict[Term, float]:
        """The products that follow the residuals best for their cost."""
        used = dict.fromkeys(factor for term in self.terms + found for factor in term)
        learnt = [factor for factor in used if not isinstance(factor.function, int)]
        factors, extra = (
            self._factors + learnt,
            self._columns.matrix((one,) for one in learnt).astype(np.float32),
        )
        single = cofactors.astype(np.float32)
        weighted = single * (self.fit.residuals / math.sqrt(self.fit.error)).astype(np.float32)
        single *= single
        overlaps = np.hstack([weighted @ self._smooth.T, weighted @ extra.T])
        norms = np.hstack([single @ self._smooth_squares.T, single @ extra.T**2])
        roughness = np.append(self._roughness * [one not in used for one in self._factors], [0] * len(learnt))
        costs = costs_of_inputs[:, [factor.input for factor in factors]] + _COST_OF_A_DEGREE * roughness
        costs[1:] += _COST_OF_A_NEW_FUNCTION * (roughness > 0)
        costs[0, [isinstance(factor.function, Blend) for factor in factors]] = _COST_OF_A_KNOT
        worth = (overlaps**2 / (norms + 1e-6) / costs).ravel()
        best = (
            np.argpartition(-worth, _SHORTLIST)[:_SHORTLIST]
            if len(worth) > _SHORTLIST
            else np.arange(len(worth))
        )
        shortlist: dict[Term, float] = {}
        for flat in best[np.argsort(-worth[best])].tolist():
            parent, factor = divmod(flat, len(factors))
            if worth[flat] > 0:
                shortlist.setdefault(times(parents[parent], factors[factor]), costs[parent, factor])
        return shortlist

    def _new_knots(
        self, parents: list[Term], cofactors: Floats, costs_of_inputs: Floats
    ) -> dict[Term, float]:
        """For each input, its likeliest step and kink: alone, and times the parent that suits best."""
        weighted = (
            cofactors * self.fit.residuals / np.sqrt((cofactors**2).mean(axis=1, keepdims=True) + 1e-12)
        )
        costs, terms = costs_of_inputs + _COST_OF_A_KNOT, {}
        for i, gaps in self._gaps.items():
            for places, sizes, jumps in gaps.suspects(weighted):
                for row in (0, (sizes / np.sqrt(costs[:, i])).argmax()):
                    terms[times(parents[row], Factor(i, Knot(float(places[row]), jumps)))] = costs[row, i]
        return terms
