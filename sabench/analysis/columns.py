"""Find columns that are no free inputs, such as a run number or a function of other columns."""

from collections.abc import Iterator
from itertools import combinations, combinations_with_replacement

import numpy as np

from sabench.methods.core.least_squares import unit_columns
from sabench.sampling.design import Sample
from sabench.sampling.recognition import equal_pairs, joint_codes, level_codes, mostly_distinct
from sabench.support.errors import the_first
from sabench.support.types import Floats, Integers

_MOST_INPUTS, _MOST_RUNS = 30, 1_000
_ROUNDED = 1e-6
"""The share of a column's variance that may be rounding."""


def derived_columns(sample: Sample, names: tuple[str, ...]) -> Iterator[str]:
    """A note for each input that is a function of others, or they of it, as a run number is."""
    x, columns = sample.x, sample.sorted_columns()
    varying = [i for i in range(min(len(names), _MOST_INPUTS)) if columns.levels(i) > 1]
    tied = [i for i in varying if columns.ties[i] is not None]  # Any other changes at every step.
    codes = {i: level_codes(x[:, i]) for i in varying if tied}
    advice = "so their effects cannot be told apart. Leave out a column that is no input of the model"
    for i in codes:
        if decided := [names[j] for j in tied if j != i and _follows(codes[j], codes[i], columns.orders[i])]:
            yield f"{names[i]} decides {the_first(decided)}, as a run number or a copy would, {advice}"
            return
    numeric = [i for i in varying if i not in sample.nominal]
    rows = np.asfortranarray(x[columns.orders[0, :: 1 + len(x) // _MOST_RUNS]][:, numeric])
    fine = [columns.levels(i) > 2 for i in numeric]
    for values in (rows, np.log(rows, out=rows.copy("F"), where=(rows > 0).all(axis=0))):
        if related := _in_a_quadratic_relation(values, fine):
            *others, last = (names[numeric[i]] for i in related)
            yield f"{last} is a function of {the_first(others)}, {advice}"
            return


def _follows(column: Integers, leader: Integers, order: Integers) -> bool:
    """Whether, in the `order` of a leader, a column changes only where that does, and far too seldom."""
    changes = np.diff(column[order]) != 0
    by_chance = len(changes) * (1 - 2 * equal_pairs(column) / len(column) / len(changes))
    return bool(np.diff(leader[order])[changes].all() and changes.sum() < by_chance / 4 - 5)


def _in_a_quadratic_relation(values: Floats, fine: list[bool]) -> list[int]:
    """The columns in an exact relation with their products, and squares if `fine`. A derived one is last."""
    n, k = values.shape
    if k < 2 or 5 * k > n:
        return []
    pairs = [(i, j) for i, j in combinations_with_replacement(range(k), 2) if i < j or fine[i]]
    pairs = pairs if 5 * (k + len(pairs)) <= n else []
    single, factors = unit_columns(values).T, np.array(pairs, dtype=int).reshape(-1, 2).T
    columns = unit_columns(np.vstack([single, single[factors[0]] * single[factors[1]]]).T)
    products = columns.T @ columns
    if np.linalg.eigvalsh(products)[0] >= _ROUNDED:
        return []
    for terms in ([(i,) for i in range(k)], [*((i,) for i in range(k)), *pairs]):
        sizes, directions = np.linalg.eigh(products[: len(terms), : len(terms)])
        weights = np.abs(directions[:, 0])
        used = [term for term, weight in zip(terms, weights, strict=True) if weight > 0.01]
        related = sorted({i for term in used for i in term})
        if sizes[0] < _ROUNDED and len(related) > 1:
            return sorted(related, key=lambda i: all(term == (i,) for term in used if i in term))
    return []


def shared_values(sample: Sample) -> tuple[int, int] | None:
    """Two finely graded inputs whose values many runs share, though they form no design that we know."""
    if mostly_distinct(columns := sample.sorted_columns()):
        return None
    rows = sample.x[columns.orders[0, :20_000]]
    codes = np.array([level_codes(column) for column in rows.T[:20]])
    pairs = list(map(equal_pairs, codes))
    fine = [i for i, count in enumerate(pairs) if 0 < count < len(rows) ** 1.5]
    for a, b in combinations(fine[:6], 2):
        by_chance = pairs[a] * pairs[b] / (len(rows) * (len(rows) - 1) / 2)
        if equal_pairs(joint_codes(codes[[a, b]])) > 10 * by_chance + len(rows) / 20 + 5:
            return a, b
    return None
