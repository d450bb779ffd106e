"""Signs that a table's columns are not what the estimators take them for: free inputs of separate runs."""

from collections.abc import Iterator
from itertools import combinations, combinations_with_replacement

import numpy as np

from sabench.methods.core.least_squares import unit_columns
from sabench.sampling.recognition import equal_pairs, joint_codes, level_codes, mostly_distinct
from sabench.support.errors import the_first
from sabench.support.types import Floats, Integers

_MOST_INPUTS, _MOST_RUNS = 30, 1_000
_ROUNDED = 1e-6
"""The share of a column's variance that may be rounding."""


def derived_columns(x: Floats, names: tuple[str, ...], nominal: frozenset[int]) -> Iterator[str]:
    """A note for each input that is a function of others, or they of it, as a run number is."""
    varying = np.flatnonzero(np.ptp(x[:, :_MOST_INPUTS], axis=0) > 0).tolist()
    tied = [i for i in varying if not np.diff(np.sort(x[:, i])).all()]  # Any other changes at every step.
    codes = {i: level_codes(x[:, i]) for i in varying if tied}
    advice = "so their effects cannot be told apart. Leave out a column that is no input of the model"
    for i in codes:
        order = np.argsort(codes[i])
        if decided := [names[j] for j in tied if j != i and _follows(codes[j], codes[i], order)]:
            yield f"{names[i]} decides {the_first(decided)}, as a run number or a copy would, {advice}"
            return
    numeric = [i for i in varying if i not in nominal]
    rows = x[np.argsort(x[:, 0])[:: 1 + len(x) // _MOST_RUNS]][:, numeric]
    rows = np.asfortranarray(rows)
    for values in (rows, np.log(rows, out=rows.copy("F"), where=(rows > 0).all(axis=0))):
        if related := _in_a_quadratic_relation(values):
            *others, last = (names[numeric[i]] for i in related)
            yield f"{last} is a function of {the_first(others)}, {advice}"
            return


def _follows(column: Integers, leader: Integers, order: Integers) -> bool:
    """Whether, in the `order` of a leader, a column changes only where that does, and far too seldom."""
    changes = np.diff(column[order]) != 0
    by_chance = len(changes) * (1 - 2 * equal_pairs(column) / len(column) / len(changes))
    return bool(np.diff(leader[order])[changes].all() and changes.sum() < by_chance / 4 - 5)


def _in_a_quadratic_relation(values: Floats) -> list[int]:
    """The columns in an exact relation with their squares and products. The derived one is last."""
    k = values.shape[1]
    single = unit_columns(values) if k > 1 else values
    fine = [len(np.unique(column)) > 2 for column in values.T]
    pairs = [(i, j) for i, j in combinations_with_replacement(range(k), 2) if i < j or fine[i]]
    for terms in ([(i,) for i in range(k)], [*((i,) for i in range(k)), *pairs]):
        if k < 2 or 5 * len(terms) > len(values):
            break
        columns = unit_columns(np.column_stack([single[:, term].prod(axis=1) for term in terms]))
        sizes, directions = np.linalg.eigh(columns.T @ columns)
        weights = np.abs(directions[:, 0])
        used = [term for term, weight in zip(terms, weights, strict=True) if weight > 0.01]
        related = sorted({i for term in used for i in term})
        if sizes[0] < _ROUNDED and len(related) > 1:
            return sorted(related, key=lambda i: all(term == (i,) for term in used if i in term))
    return []


def shared_values(x: Floats) -> tuple[int, int] | None:
    """Two finely graded inputs whose values many runs share, though they form no design that we know."""
    if mostly_distinct(x):
        return None
    rows = x if len(x) <= 20_000 else x[np.argsort(x[:, 0])[:20_000]]
    codes = np.array([level_codes(column) for column in rows.T[:20]])
    pairs = list(map(equal_pairs, codes))
    fine = [i for i, count in enumerate(pairs) if 0 < count < len(rows) ** 1.5]
    for a, b in combinations(fine[:6], 2):
        by_chance = pairs[a] * pairs[b] / (len(rows) * (len(rows) - 1) / 2)
        if equal_pairs(joint_codes(codes[[a, b]])) > 10 * by_chance + len(rows) / 20 + 5:
            return a, b
    return None
