"""The indices of a sum of products under independent inputs, as quadratic forms in its coefficients."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sabench.methods.surrogates.expansion.basis import Function, Knot, MarginalBasis, Points, parts
from sabench.methods.surrogates.expansion.terms import Term
from sabench.support.types import Floats, Group, Integers


class Products:
    """Terms as a table of which function each takes of each input."""

    def __init__(self, terms: Sequence[Term], bases: Sequence[MarginalBasis]) -> None:
        self.bases = bases
        self.functions: dict[int, list[Function]] = {}
        self.table = np.zeros((len(terms), len(bases)), dtype=np.intp)
        """0 for none, else the place in `functions` from 1."""
        for row, term in enumerate(terms):
            for i, function in term:
                if function not in (of_input := self.functions.setdefault(i, [])):
                    of_input.append(function)
                self.table[row, i] = of_input.index(function) + 1

    def knots(self, i: int) -> list[Knot]:
        return [one for function in self.functions[i] for one in parts(function) if isinstance(one, Knot)]

    def values(self, i: int, points: Points) -> Floats:
        """The constant and the functions of one input, (functions, points)."""
        at: dict[int | Knot, Floats] = {knot: knot(points.position) for knot in set(self.knots(i))}
        at.update(enumerate(self.bases[i].functions(points)))
        rows = [sum(weight * at[one] for one, weight in parts(whole).items()) for whole in self.functions[i]]
        return np.array([np.ones(len(points.position)), *rows])

    def on_runs(self, rows: Integers) -> tuple[Floats, dict[int, Floats]]:
        """The terms (terms, runs), and each input's `values`."""
        values = {i: self.values(i, self.bases[i].points.take(rows)) for i in self.functions}
        columns = np.ones((len(self.table), len(rows)))
        for i, of_input in values.items():
            using = np.flatnonzero(self.table[:, i])
            columns[using] *= of_input[self.table[using, i]]
        return columns, values

    def moments_of_distribution(self, i: int, level_off: bool) -> Floats:
        """E[f f'] for the `values` of one input. With `level_off` they are constant beyond the runs."""
        nodes, weights = self.bases[i].rule([knot.place for knot in self.knots(i)])
        values = self.values(i, self.bases[i].within_runs(nodes) if level_off else nodes)
        return (values * weights) @ values.T

    def form(self, moments: Mapping[int, Floats], group: Group, total: bool) -> tuple[Integers, Floats]:
        """Var E[g | X_group], or with `total` E Var[g | all other inputs]: the terms in it, and its matrices.

        `moments[i]` is (distributions, functions, functions), and there is one matrix for each distribution.
        """
        terms = np.flatnonzero(self.table[:, group].any(axis=1))
        table, distributions = self.table[terms], max(map(len, moments.values()), default=1)
        shared, rest = np.ones((2, distributions, len(terms), len(terms)))
        means, other_means = np.ones((2, distributions, len(terms)))
        for i in np.flatnonzero(table.any(axis=0)).tolist():
            used = table[:, i]
            if i in group:
                shared *= moments[i].take(used, axis=1).take(used, axis=2)
                means *= moments[i][:, 0, used]
            elif total:
                rest *= moments[i].take(used, axis=1).take(used, axis=2)
            else:
                other_means *= moments[i][:, 0, used]
        return terms, (shared - outer(means)) * rest * outer(other_means)


def outer(vectors: Floats) -> Floats:
    return vectors[:, :, None] * vectors[:, None, :]


_GROUPS, _RUNS_AT_ONCE = 20, 16_384


class Sums(NamedTuple):
    """Over the runs of each of some groups, which are the first axis."""

    products: Floats
    """Of the terms and then y, with each other."""
    moments: dict[int, Floats]
    """Of the functions of each input whose distribution is not known, with each other."""

    @classmethod
    def over(cls, products: Products, y: Floats, order: Integers, blocks: Integers) -> "Sums":
        size = len(products.table) + 1
        sampled = {
            i: len(of_input) + 1 for i, of_input in products.functions.items() if products.bases[i].sampled
        }
        groups, pieces = min(_GROUPS, blocks[-1] + 1), -(-len(order) // _RUNS_AT_ONCE)
        sums = cls(np.zeros((groups, size, size)), {i: np.zeros((groups, m, m)) for i, m in sampled.items()})
        for rows, group_of_row in np.array_split(np.array([order, blocks % groups]), pieces, axis=1):
            columns, values = products.on_runs(rows)
            pairs = [(sums.products, np.vstack([columns, y[rows]]))]
            for total, table in pairs + [(total, values[i]) for i, total in sums.moments.items()]:
                for group in range(groups):
                    part = table.compress(group_of_row == group, axis=1)
                    total[group] += part @ part.T
        return sums


class Shares:
    """Each result has one entry, or with `leave_out` one for each group that is left out."""

    def __init__(
        self, products: Products, sums: Sums, leave_out: bool = False, level_off: bool = False
    ) -> None:
        def combined(of_groups: Floats) -> Floats:
            return of_groups.sum(axis=0) - of_groups if leave_out else of_groups.sum(axis=0, keepdims=True)

        everything, kept = sums.products.sum(axis=0), combined(sums.products)
        runs, terms = kept[:, 0, 0], len(everything) - 1
        inverse = np.linalg.inv(everything[:-1, :-1] + 1e-14 * everything[0, 0] * np.eye(terms))
        self.coefficients = inverse @ everything[:-1, -1]
        overlaps = kept @ np.append(-self.coefficients, 1)
        # One step from the whole fit. A fit of its own would go wild if a term had no runs left to rest on.
        coefficients = self.coefficients + overlaps[:, :-1] @ inverse * (everything[0, 0] / runs[:, None])
        self.noise = np.maximum(overlaps @ np.append(-self.coefficients, 1), 0) / (runs - terms)
        # The square of an estimate is too large by its variance.
        self._squares = outer(coefficients) - self.noise[:, None, None] * inverse
        self._products = products
        self._moments = {i: combined(one) / runs[:, None, None] for i, one in sums.moments.items()}
        for i in products.functions.keys() - self._moments.keys():
            self._moments[i] = products.moments_of_distribution(i, level_off)[None]
        self.variance = self._variance(tuple(products.functions), False) + self.noise

    def main_effect(self, i: int) -> Floats:
        """E[g | X_i], as weights of `Products.values`."""
        table, weights = self._products.table, self.coefficients.copy()
        for j in self._moments.keys() - {i}:
            weights *= self._moments[j][0, 0, table[:, j]]
        return np.bincount(table[:, i], weights).astype(float)

    def share(self, index: str, group: Group) -> Floats:
        if index == "S2":
            return self.share("S1", group) - self.share("S1", group[:1]) - self.share("S1", group[1:])
        return self._variance(group, index == "ST") / self.variance

    def _variance(self, group: Group, total: bool) -> Floats:
        terms, matrices = self._products.form(self._moments, group, total)
        return (matrices * self._squares[:, terms[:, None], terms]).sum(axis=(1, 2))
