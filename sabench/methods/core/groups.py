"""Indices of pairs and groups of inputs, for estimators that need no further runs for them."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from sabench.inputs.groups import GroupOptions
from sabench.methods.core.indices import common
from sabench.methods.core.method import Method
from sabench.methods.core.runs import Unavailable, Values
from sabench.support.types import Floats, Group


class GroupIndices(GroupOptions, Method):
    """Adds `S2` and `S_closed` to a method. List it after the base class that gives the design.

    The estimator supplies `closed` and calls `of_groups`. Each hook gets the runs as it arranged them, and
    a group in the user's order.
    """

    optional_indices = common("S2", "S_closed")

    @abstractmethod
    def closed(self, runs: Any, group: Group, /) -> Floats:
        """Var E[Y | X_group] / Var Y, (outputs,)."""

    def second_order(self, runs: Any, pair: Group, /) -> Floats:
        """What a pair explains beyond its two inputs alone, (outputs,)."""
        return self.closed(runs, pair) - self.closed(runs, pair[:1]) - self.closed(runs, pair[1:])

    def larger_n_needed(self, runs: Any, group: Group, /) -> int | None:
        """The smallest n for this group, if the sample is below it."""
        return None

    def targets(self, names: tuple[str, ...]) -> dict[str, list[Group]]:
        return super().targets(names) | self.group_targets(names)

    def of_groups(self, runs: Any, names: tuple[str, ...]) -> Values:
        """`S2` and `S_closed`, as far as the options ask for them."""
        formulas = {"S2": self.second_order, "S_closed": self.closed}
        return {
            index: self._of_each(formulas[index], runs, groups)
            for index, groups in self.group_targets(names).items()
        }

    def _of_each(
        self, formula: Callable[[Any, Group], Floats], runs: Any, groups: list[Group]
    ) -> Floats | Unavailable:
        needed, size = max((self.larger_n_needed(runs, group) or 0, len(group)) for group in groups)
        if needed:
            shown = f"at least {needed}" if needed < 10**12 else "more than 1e12"
            return Unavailable(f"needs n of {shown} for a group of {size}")
        return np.array([formula(runs, group) for group in groups])
