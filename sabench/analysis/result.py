"""What `analyze` and `estimate` return."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

import sabench
from sabench.analysis.diagnosis import from_intervals
from sabench.analysis.fit.runs import FittedRuns
from sabench.analysis.fit.surrogate import FittedModel
from sabench.analysis.notebook import result_html
from sabench.analysis.observations import Settings
from sabench.analysis.output_shape import OutputShape
from sabench.analysis.wording import leading_index
from sabench.methods.core.method import Method
from sabench.methods.core.runs import Runs
from sabench.methods.registry import INDICES
from sabench.support.errors import Finding, kind_of, unknown_name
from sabench.support.types import Floats, Mask

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from matplotlib.figure import Figure

FIXABLE_SHARE, _MOST_ROWS = 0.02, 60


@dataclass(frozen=True, eq=False)
class Result:
    """Estimates of one method. They are not clipped, so noise can put them outside [0, 1].

    `result["R2"]` gives any index by name. An index of the inputs has shape (inputs,), and one of the
    whole output is a scalar; with several outputs, their axes come first, so a map gives (rows, columns,
    inputs). A dict or a Dataset that holds a series or a map gives a dict of such arrays.

    Attributes
    ----------
    method, inputs, outputs : str, and tuples of str
        Their names.
    evaluations : int
        Model runs behind the estimates.
    notes : tuple of str
        What limits the result, and why an index is missing or NaN. Read them before you publish.

    Examples
    --------
    >>> ishigami = sabench.case("ishigami")
    >>> result = sabench.estimate(ishigami.model, ishigami.inputs, "sobol", confidence=0.95)
    >>> low, high = result.interval("ST")
    >>> bool((low <= result.ST).all() and (result.ST <= high).all())
    True
    """

    method: str
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    evaluations: int
    notes: tuple[str, ...]
    _estimates: Mapping[str, Floats] = field(repr=False)
    _factors: Mapping[str, list[str | None]] = field(repr=False)
    _form: OutputShape = field(repr=False)
    _bounds: Mapping[str, Floats] = field(repr=False)
    _repeats: Sequence[Runs] = field(repr=False)
    """The points and outputs. Empty if the method called the model itself."""
    _method: Method = field(repr=False)
    _settings: Settings = field(repr=False)
    _independent: bool = field(default=True, repr=False)
    """Whether nothing says that the inputs depend on each other."""
    _series: "Result | None" = field(default=None, repr=False)
    """What an aggregated result was pooled from."""
    _absent: Sequence[int] = field(default=(), repr=False)
    """The outputs that no run has a value of. In `_repeats` a constant stands in for each."""
    _fitted: FittedRuns | None = field(default=None, repr=False)
    _fixable: Mask | None = field(default=None, repr=False)
    """As `Method.fixable` gives it."""
    _fixable_share: float = field(default=FIXABLE_SHARE, repr=False)
    _with_intervals: "Callable[[], Result] | None" = field(default=None, repr=False)
    """Makes the same analysis with intervals, if this one has none."""

    def _doubts(self) -> list[str]:
        """The notes that follow from the intervals."""
        known = set(map(kind_of, self.notes))
        return list(
            from_intervals(self._estimates, self._bounds, self.inputs, self.outputs, self._independent, known)
        )

    @cached_property
    def surrogate(self) -> FittedModel | None:
        """The fit behind the estimates, to ask further questions. None if the method keeps none."""
        return FittedModel(self._fitted) if self._fitted else None

    @cached_property
    def fixable(self) -> tuple[str, ...] | None:
        """Inputs that can be fixed together, since their joint total effect is under `fixable_share`.

        That holds for every output, and for the upper end of an interval. Without `confidence`, the runs are
        analysed again to get one. It is empty on dependent inputs, and None if ST has no intervals.
        """
        if "ST" in self and self._with_intervals:
            return self._with_intervals().fixable
        if (chosen := self._fixable_for(slice(None))) is None:
            return None
        return tuple(str(name) for name, one in zip(self._factors["ST"], chosen, strict=True) if one)

    def _fixable_for(self, columns: slice | list[int]) -> Mask | None:
        if "ST" not in self._bounds:
            return None
        highs = self._bounds["ST"][1][:, columns]
        highs = highs[:, np.isfinite(self._estimates["ST"][:, columns]).any(axis=0)]
        # A group's total effect is at most the sum of its members'.
        order = np.argsort(highs.max(axis=1, initial=0), kind="stable")
        sums = np.maximum(highs[order], 0).cumsum(axis=0).max(axis=1, initial=0)
        choices = [(sums < self._fixable_share)[np.argsort(order)]]
        choices += [] if self._fixable is None else [self._fixable[:, columns].all(axis=1)]
        # An input on which runs fail, or whose rare values no run has, may matter where nothing was seen.
        unsettled = [
            name
            for note in self.notes
            if isinstance(note, Finding)
            for name in note.facts.get("unsettled", ())
        ]
        return (
            max(choices, key=np.count_nonzero) & self._independent & ~np.isin(self._factors["ST"], unsettled)
        )

    @property
    def S1(self) -> Floats | None:
        """First-order indices, or None if the method gives none."""
        return self["S1"] if "S1" in self._estimates else None

    @property
    def ST(self) -> Floats | None:
        """Total effects, or None if the method gives none on this sample."""
        return self["ST"] if "ST" in self._estimates else None

    @property
    def S2(self) -> Floats | None:
        """Second-order indices as a symmetric matrix (inputs, inputs) with NaN on its diagonal, or None."""
        if "S2" not in self._estimates:
            return None
        pairs, k = self._values("S2").T, len(self.inputs)
        matrix, (rows, columns) = np.full((*pairs.shape[:-1], k, k), np.nan), np.triu_indices(k, 1)
        matrix[..., rows, columns] = matrix[..., columns, rows] = pairs
        return self._form.restored(matrix)

    def plot(self, kind: str | None = None, *, ax: Any = None, **options: Any) -> "Figure":
        """Draw the result, in the axes `ax` if they are given. It takes what `sabench.plot` does."""
        return sabench.plot(self, kind, ax=ax, **options)

    def __contains__(self, index: str) -> bool:
        return index in self._estimates

    def __getitem__(self, index: str) -> Floats:
        return self._shaped(index, self._values(index))

    def interval(self, index: str = "S1") -> tuple[Floats, Floats]:
        """The low and the high ends, each in the shape of the index. NaN if none was computed."""
        low, high = self._ends(index)
        return self._shaped(index, low), self._shaped(index, high)

    def _values(self, index: str) -> Floats:
        if index not in self._estimates:
            raise KeyError(unknown_name("index", index, self._estimates))
        return self._estimates[index]

    def _ends(self, index: str) -> Floats:
        return self._bounds.get(index, np.full((2, *self._values(index).shape), np.nan))

    def _shaped(self, index: str, values: Floats) -> Floats:
        return self._form.restored(self._by_output(index, values))

    def _by_output(self, index: str, values: Floats) -> Floats:
        return values[0].copy() if self._factors[index] == [None] else values.T.copy()

    def to_xarray(self) -> "xr.Dataset":
        """The indices on the outputs' own coordinates, with a last dimension `input`, `pair` or `group`.

        Each index is a variable, and so are the ends of its intervals: `S1`, `S1_low`, `S1_high`. Named
        outputs lie along `output`. If their axes differ, each has its own variables, such as `dose_S1`.
        """
        indices = {}
        for index, values in self._estimates.items():
            factors = self._factors[index]
            axis = {"S2": "pair", "S_closed": "group", "ST_group": "group"}.get(index, "input")
            ends = zip((f"{index}_low", f"{index}_high"), self._bounds.get(index, ()), strict=False)
            for name, part in (index, values), *ends:
                indices[name] = self._by_output(index, part), {} if factors == [None] else {axis: factors}
        attrs = {"method": self.method, "evaluations": self.evaluations, "notes": "\n".join(self.notes)}
        return self._form.dataset(indices, attrs)

    def to_frame(self) -> "pd.DataFrame":
        """One row an estimate: `output`, `index`, `factor`, `estimate`, `low`, `high`.

        `low` and `high` are NaN where no interval was computed.
        """
        import pandas as pd

        rows = [
            (output, index, factor, value, *ends)
            for column, output in enumerate(self.outputs)
            for index, values in self._estimates.items()
            for factor, value, *ends in zip(
                self._factors[index], values[:, column], *self._ends(index)[..., column], strict=True
            )
        ]
        return pd.DataFrame(rows, columns=["output", "index", "factor", "estimate", "low", "high"])

    def _largest_first(self) -> "pd.DataFrame":
        """The rows of `to_frame`, with the inputs of each output in the order of the leading index."""
        rows, leading = self.to_frame(), leading_index(list(self._estimates))
        sizes = []
        for column in range(len(self.outputs)):
            for index in self._estimates:
                by = leading if leading and self._factors[index] == self._factors[leading] else index
                values = self._estimates[by][:, column]
                sizes.append(np.nan_to_num(values if INDICES[by].share else np.abs(values), nan=-np.inf))
        block = np.repeat(range(len(sizes)), list(map(len, sizes)))
        return rows.iloc[np.lexsort([-np.concatenate(sizes), block])]

    def __repr__(self) -> str:
        rows = self._largest_first()
        each = max(_MOST_ROWS // (len(self.outputs) * len(self._estimates)), 3)
        shown = rows.groupby(["output", "index"], sort=False).head(each).head(_MOST_ROWS)
        table = shown.dropna(axis="columns", how="all").to_string(index=False, na_rep="")
        more = [f"{len(rows) - len(shown):,} more rows are in to_frame()."] * (len(shown) < len(rows))
        notes = [f"Note: {note}" for note in self.notes]
        return "\n".join([f"{self.method}, {self.evaluations:,} model runs", table, *more, *notes])

    def _repr_html_(self) -> str:
        return result_html(
            f"{self.method}, {self.evaluations:,} model runs",
            self._largest_first(),
            self._settings.confidence,
            self.notes,
        )
