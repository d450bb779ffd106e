"""What `analyze` and `estimate` return."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

import sabench
from sabench.analysis.diagnosis import from_intervals
from sabench.analysis.notebook import result_html
from sabench.analysis.observations import Settings
from sabench.analysis.output_shape import OutputShape
from sabench.methods.core.method import Method
from sabench.methods.core.runs import Runs
from sabench.sampling.cube import DEPENDENT_INPUTS
from sabench.support.errors import unknown_name
from sabench.support.types import Floats

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from matplotlib.figure import Figure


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
    _held_out: Floats | None = field(default=None, repr=False)
    _series: "Result | None" = field(default=None, repr=False)
    """What an aggregated result was pooled from."""
    _absent: Sequence[int] = field(default=(), repr=False)
    """The outputs that no run has a value of. In `_repeats` a constant stands in for each."""

    @property
    def _independent(self) -> bool:
        """Whether nothing says that the inputs depend on each other."""
        known = self._repeats[0].sample.inputs if self._repeats else None
        noted = any(note.startswith(DEPENDENT_INPUTS) for note in self.notes)
        return not noted and (known is None or known.independent)

    def _doubts(self) -> list[str]:
        """The notes that follow from the intervals."""
        return list(
            from_intervals(self._estimates, self._bounds, self.inputs, self.outputs, self._independent)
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

    def __repr__(self) -> str:
        table = (
            self.to_frame().dropna(axis="columns", how="all").to_string(index=False, max_rows=40, na_rep="")
        )
        notes = [f"Note: {note}" for note in self.notes]
        return "\n".join([f"{self.method}, {self.evaluations:,} model runs", table, *notes])

    def _repr_html_(self) -> str:
        return result_html(
            f"{self.method}, {self.evaluations:,} model runs",
            self.to_frame(),
            self._settings.confidence,
            self.notes,
        )
