"""What `analyze` and `estimate` return."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from sabench.analysis.record import Record
from sabench.api.notebook import result_html
from sabench.api.surrogate import FittedModel
from sabench.support.types import Floats

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from matplotlib.figure import Figure

_MOST_ROWS = 60


class Result:
    """The sensitivity indices that `analyze` or `estimate` has found, with their intervals and notes.

    The estimates are not clipped, so noise can put a share outside [0, 1].

    `result["R2"]` gives any index by name. An index of the inputs has shape (inputs,), and one of the
    whole output is a scalar; with several outputs, their axes come first, so a map gives (rows, columns,
    inputs). A dict or a Dataset that holds a series or a map gives a dict of such arrays.

    Attributes
    ----------
    method, inputs, outputs : str, and tuples of str
        The names of the method, of each input and of each output.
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

    def __init__(self, record: Record) -> None:
        self._record = record
        self.method, self.inputs, self.outputs = record.method, record.inputs, record.outputs
        self.evaluations, self.notes = record.evaluations, record.notes

    @cached_property
    def surrogate(self) -> FittedModel | None:
        """The fit behind the estimates, to ask further questions. None if the method fits no model."""
        fitted = self._record.refit() if self._record.refit else self._record.fitted
        return FittedModel(fitted, Result) if fitted else None

    @property
    def fixable(self) -> tuple[str, ...] | None:
        """Inputs that can be fixed together, since their joint total effect is under `fixable_share`.

        The bound is the upper end of an interval, and holds for every output. With `aggregate` it holds for
        the pooled variance. If the result was made without `confidence`, the runs are analysed again to get
        intervals. The set is empty if the inputs are dependent, and None if ST has no intervals.
        """
        return self._record.fixable

    @property
    def S1(self) -> Floats | None:
        """First-order indices, or None if the method gives none."""
        return self["S1"] if "S1" in self._record.estimates else None

    @property
    def ST(self) -> Floats | None:
        """Total effects, or None if the method gives none on this sample."""
        return self["ST"] if "ST" in self._record.estimates else None

    @property
    def S2(self) -> Floats | None:
        """Second-order indices as a symmetric matrix (inputs, inputs) with NaN on its diagonal, or None."""
        if "S2" not in self._record.estimates:
            return None
        pairs, k = self._record.values("S2").T, len(self.inputs)
        matrix, (rows, columns) = np.full((*pairs.shape[:-1], k, k), np.nan), np.triu_indices(k, 1)
        matrix[..., rows, columns] = matrix[..., columns, rows] = pairs
        return self._record.form.restored(matrix)

    def plot(self, kind: str | None = None, *, ax: Any = None, **options: Any) -> "Figure":
        """Draw the result, in the axes `ax` if they are given. It takes what `sabench.plot` does."""
        from sabench.plotting.registry import figure_of

        return figure_of(self._record, kind, ax, **options)

    def __contains__(self, index: str) -> bool:
        return index in self._record.estimates

    def __getitem__(self, index: str) -> Floats:
        return self._shaped(index, self._record.values(index))

    def interval(self, index: str = "S1") -> tuple[Floats, Floats]:
        """The low and the high ends, each in the shape of the index. NaN if none was computed."""
        low, high = self._record.ends(index)
        return self._shaped(index, low), self._shaped(index, high)

    def _shaped(self, index: str, values: Floats) -> Floats:
        return self._record.form.restored(self._by_output(index, values))

    def _by_output(self, index: str, values: Floats) -> Floats:
        return values[0].copy() if self._record.factors[index] == [None] else values.T.copy()

    def to_xarray(self) -> "xr.Dataset":
        """The indices on the outputs' own coordinates, with a last dimension `input`, `pair` or `group`.

        Each index is a variable, and so are the ends of its intervals: `S1`, `S1_low`, `S1_high`. Named
        outputs lie along `output`. If their axes differ, each has its own variables, such as `dose_S1`.
        """
        indices = {}
        for index, values in self._record.estimates.items():
            factors = self._record.factors[index]
            axis = {"S2": "pair", "S_closed": "group", "ST_group": "group"}.get(index, "input")
            ends = zip((f"{index}_low", f"{index}_high"), self._record.bounds.get(index, ()), strict=False)
            for name, part in (index, values), *ends:
                indices[name] = self._by_output(index, part), {} if factors == [None] else {axis: factors}
        attrs = {"method": self.method, "evaluations": self.evaluations, "notes": "\n".join(self.notes)}
        return self._record.form.dataset(indices, attrs)

    def to_frame(self) -> "pd.DataFrame":
        """A table with a row for each estimate: `output`, `index`, `factor`, `estimate`, `low`, `high`.

        `low` and `high` are NaN where no interval was computed.
        """
        return self._record.to_frame()

    def __repr__(self) -> str:
        rows = self._record.largest_first()
        each = max(_MOST_ROWS // (len(self.outputs) * len(self._record.estimates)), 3)
        shown = rows.groupby(["output", "index"], sort=False).head(each).head(_MOST_ROWS)
        table = shown.dropna(axis="columns", how="all").to_string(index=False, na_rep="")
        more = [f"{len(rows) - len(shown):,} more rows are in to_frame()."] * (len(shown) < len(rows))
        notes = [f"Note: {note}" for note in self.notes]
        return "\n".join([f"{self.method}, {self.evaluations:,} model runs", table, *more, *notes])

    def _repr_html_(self) -> str:
        return result_html(
            f"{self.method}, {self.evaluations:,} model runs",
            self._record.largest_first(),
            self._record.settings.confidence,
            self.notes,
        )
