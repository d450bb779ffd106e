"""All that one analysis has found. Pages, plots and the command read it, and `Result` shows it to users."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from sabench.analysis.diagnosis import from_intervals
from sabench.analysis.fit.runs import FittedRuns
from sabench.analysis.observations import Settings
from sabench.analysis.output_shape import OutputShape
from sabench.analysis.wording import leading_index
from sabench.methods.core.method import Method
from sabench.methods.core.runs import Runs
from sabench.methods.registry import INDICES
from sabench.support.errors import facts_of, kind_of, unknown_name
from sabench.support.types import Floats, Mask

if TYPE_CHECKING:
    import pandas as pd

FIXABLE_SHARE = 0.02


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    """Each estimate is an array (inputs or groups, outputs), and `factors` names its rows."""

    method: str
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    evaluations: int
    notes: tuple[str, ...]
    estimates: Mapping[str, Floats]
    factors: Mapping[str, list[str | None]]
    form: OutputShape
    bounds: Mapping[str, Floats]
    repeats: Sequence[Runs]
    """The points and outputs. Empty if the method called the model itself."""
    estimator: Method
    settings: Settings
    independent: bool = True
    """Whether nothing says that the inputs depend on each other."""
    series: "Record | None" = None
    """What an aggregated result was pooled from."""
    absent: Sequence[int] = ()
    """The outputs that no run has a value of. In `repeats` a constant stands in for each."""
    fitted: FittedRuns | None = None
    refit: Callable[[], FittedRuns | None] | None = None
    """Gives what `fitted` would hold, if the method has `fits_on_request`."""
    fixable_by_fit: Mask | None = None
    """As `Method.fixable` gives it."""
    fixable_share: float = FIXABLE_SHARE
    with_intervals: "Callable[[], Record] | None" = None
    """Makes the same analysis with intervals, if this one has none."""

    def __contains__(self, index: str) -> bool:
        return index in self.estimates

    def values(self, index: str) -> Floats:
        if index not in self.estimates:
            raise KeyError(unknown_name("index", index, self.estimates))
        return self.estimates[index]

    def ends(self, index: str) -> Floats:
        return self.bounds.get(index, np.full((2, *self.values(index).shape), np.nan))

    def doubts(self) -> list[str]:
        """The notes that follow from the intervals."""
        known = set(map(kind_of, self.notes))
        return list(
            from_intervals(self.estimates, self.bounds, self.inputs, self.outputs, self.independent, known)
        )

    @cached_property
    def fixable(self) -> tuple[str, ...] | None:
        """The names of the inputs that can be fixed together, for all outputs."""
        if "ST" in self and self.with_intervals:
            return self.with_intervals().fixable
        if (chosen := self.fixable_for(slice(None))) is None:
            return None
        return tuple(str(name) for name, one in zip(self.factors["ST"], chosen, strict=True) if one)

    def fixable_for(self, columns: slice | list[int]) -> Mask | None:
        if "ST" not in self.bounds:
            return None
        highs = self.bounds["ST"][1][:, columns]
        highs = highs[:, np.isfinite(self.estimates["ST"][:, columns]).any(axis=0)]
        # A group's total effect is at most the sum of its members'.
        order = np.argsort(highs.max(axis=1, initial=0), kind="stable")
        sums = np.maximum(highs[order], 0).cumsum(axis=0).max(axis=1, initial=0)
        choices = [(sums < self.fixable_share)[np.argsort(order)]]
        choices += [] if self.fixable_by_fit is None else [self.fixable_by_fit[:, columns].all(axis=1)]
        # An input on which runs fail, or whose rare values no run has, may matter where nothing was seen.
        unsettled = [name for names in facts_of(self.notes, "unsettled") for name in names]
        return (
            max(choices, key=np.count_nonzero)
            & self.independent
            & np.array([name not in unsettled for name in self.factors["ST"]])
        )

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        rows = [
            (output, index, factor, value, *ends)
            for column, output in enumerate(self.outputs)
            for index, values in self.estimates.items()
            for factor, value, *ends in zip(
                self.factors[index], values[:, column], *self.ends(index)[..., column], strict=True
            )
        ]
        return pd.DataFrame(rows, columns=["output", "index", "factor", "estimate", "low", "high"])

    def largest_first(self) -> "pd.DataFrame":
        """The rows of `to_frame`, with the inputs of each output in the order of the leading index."""
        rows, leading = self.to_frame(), leading_index(list(self.estimates))
        sizes = []
        for column in range(len(self.outputs)):
            for index in self.estimates:
                by = leading if leading and self.factors[index] == self.factors[leading] else index
                values = self.estimates[by][:, column]
                sizes.append(np.nan_to_num(values if INDICES[by].share else np.abs(values), nan=-np.inf))
        block = np.repeat(range(len(sizes)), list(map(len, sizes)))
        return rows.iloc[np.lexsort([-np.concatenate(sizes), block])]
