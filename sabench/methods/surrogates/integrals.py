"""The variances of a cheap function, from even points of its inputs' distribution."""

from collections.abc import Callable, Mapping
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from sabench.methods.surrogates.input_space import InputSpace
from sabench.support.types import Floats, Group, Integers, Singles

_FEW_PAIRS, _SMALL = 2**12, 0.01
"""A small total effect has a small error, so few points do."""


class MainEffect(NamedTuple):
    """E[f | X_i], less the mean."""

    weights: Floats
    """Of the input's splines, (knots, outputs)."""
    variance: Floats


class Integrals:
    """Shares of the variance of `function`, one an output. It maps features to (outputs, points).

    `points` serve the main effects, and the first `pairs` of them the pick-freeze formulas. `resampled` moves
    each cell of some inputs to another one.
    """

    def __init__(
        self,
        function: Callable[[Singles], Floats],
        space: InputSpace,
        points: int,
        pairs: int,
        resampled: Mapping[int, Integers] | None = None,
    ) -> None:
        self._function, self._space, self._pairs = function, space, pairs
        self._resampled = resampled or {}
        self._cells = self._moved(space.cells(points))
        self._features = space.features(self._cells)
        y = function(self._features)
        self.mean, self.variance = y.mean(axis=1, keepdims=True), y.var(axis=1)
        self._y = y - self.mean
        self.main_effect, self.share = cache(self._main_effect), cache(self._share)

    def plain_share(self, index: str, group: Group) -> Floats:
        """The function's own value of an index."""
        alone = [self.share(False, (i,)) for i in group] if index == "S2" else []
        return self.share(index == "ST", group) - sum(alone)

    def _main_effect(self, i: int) -> MainEffect:
        hats = self._space.marginals[i].hats(self._cells.get(i, np.zeros(self._y.shape[1], int)))
        overlaps = hats.T @ self._y.T * (i in self._cells)
        weights = np.linalg.lstsq((hats.T @ hats).toarray(), overlaps, rcond=1e-12)[0]
        return MainEffect(weights, (weights * overlaps).sum(axis=0) / hats.shape[0])

    def _share(self, total: bool, group: Group) -> Floats:
        """The total effect of a group, or its closed index. It is 0 for a constant function."""
        if not (group := tuple(i for i in group if i in self._cells)):
            return np.zeros(len(self._y))
        # Dependence can put a jump into a main effect, which the splines would smear.
        if len(group) == 1 and not total and self._space.independent:
            return _ratio(self.main_effect(*group).variance, self.variance)
        if total:
            rough = self._total(group, min(self._pairs, _FEW_PAIRS))
            return (
                rough
                if self._pairs <= _FEW_PAIRS or rough.max() < _SMALL
                else self._total(group, self._pairs)
            )
        y = self._y[:, : self._pairs]
        change = (
            self._redrawn(tuple(self._cells.keys() - group), self._pairs) - self._all_redrawn
        )  # Saltelli et al. 2010.
        return _ratio((y * change).mean(axis=1), (y * (y - self._all_redrawn)).mean(axis=1))

    def _total(self, group: Group, pairs: int) -> Floats:
        """Jansen 1999."""
        y, other = self._y[:, :pairs], self._redrawn(group, pairs)
        return _ratio(((y - other) ** 2).mean(axis=1), y.var(axis=1) + other.var(axis=1))

    @cached_property
    def _all_redrawn(self) -> Floats:
        return self._redrawn(tuple(self._cells), self._pairs)

    def _redrawn(self, group: Group, pairs: int) -> Floats:
        if not group:
            return self._y[:, :pairs]
        cells = self._moved(self._space.redrawn(pairs, group))
        return self._function(self._space.features(cells, self._features)) - self.mean

    def _moved(self, cells: dict[int, Integers]) -> dict[int, Integers]:
        return {i: self._resampled[i][at] if i in self._resampled else at for i, at in cells.items()}


def _ratio(part: Floats, variance: Floats) -> Floats:
    return np.divide(part, variance, out=np.zeros_like(part), where=variance > 1e-20)
