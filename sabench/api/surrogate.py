"""The fit as users get it, from `Result.surrogate` or from a file."""

import math
import os
import warnings
from collections import Counter
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from sabench.analysis.containers import input_table
from sabench.analysis.fit import tails
from sabench.analysis.fit.main_effects import main_effect
from sabench.analysis.fit.reach import Reach
from sabench.analysis.fit.runs import FittedRuns
from sabench.analysis.record import Record
from sabench.support.errors import InputError, counted, option, quoted, the_first, unknown_name
from sabench.support.names import folded
from sabench.support.numbers import real_array, require_present
from sabench.support.parallel import one_blas_thread
from sabench.support.types import Floats

if TYPE_CHECKING:
    import pandas as pd

_POINTS_AT_ONCE = 8192


class BeyondTheRuns(UserWarning):
    """An answer rests on what the fit does where there are no runs."""


class FittedModel:
    """The surrogate model that a method has fitted to the runs, which answers questions with no new run.

    Predictions, quantiles and limits are in the output's own units, also after `transform="log"`, while
    `analyze` and `main_effect` stay on the scale that was analysed. Each interval comes from the fit's errors
    on runs that it had not seen. With several outputs, an answer is shaped as the indices are.

    Examples
    --------
    >>> ishigami = sabench.case("ishigami")
    >>> fit = sabench.estimate(ishigami.model, ishigami.inputs).surrogate
    >>> fit.predict([[1.0, 0.5, 0.0]]).round(2)
    array([2.45])
    """

    def __init__(self, runs: FittedRuns, as_result: Callable[[Record], Any]) -> None:
        self._runs, self._as_result = runs, as_result

    @property
    def inputs(self) -> tuple[str, ...]:
        """The names of the inputs, in the order of an array's columns."""
        return self._runs.names

    @property
    def outputs(self) -> tuple[str, ...]:
        """A name for each output, or for each time of a series."""
        return self._runs.form.labels

    def predict(self, x: Any) -> Any:
        """The output at the points x, in the form in which the model gives it.

        x is an array (points, inputs) in physical units, or a DataFrame or a dict with the inputs' names.
        A point gets a warning if it lies where the fit has no runs: outside their range, between an input's
        few levels, where runs have failed, or in a combination that dependent inputs never had.
        """
        return self._as_outputs(self._predicted(x))

    def interval(self, x: Any, confidence: float = 0.95) -> tuple[Any, Any]:
        """The low and the high end of an interval for the model's value at each point, noise included.

        With `confidence=0.95`, it holds the model's value at about 95% of the points drawn from the inputs'
        distribution. In one region, such as a tail, it may hold it less often.
        """
        low, high = self._ends(self._predicted(x), confidence)
        return self._as_outputs(low), self._as_outputs(high)

    def to_frame(self, x: Any, confidence: float = 0.95) -> "pd.DataFrame":
        """Predictions as a table: a row for each point, and each output's NAME, NAME_low and NAME_high."""
        import pandas as pd

        predicted = self._predicted(x)
        values = self._runs.physical(np.stack([predicted, *self._ends(predicted, confidence)], axis=2))
        names = [f"{output}{end}" for output in self.outputs for end in ("", "_low", "_high")]
        return pd.DataFrame(values.reshape(len(predicted), len(names)), columns=names)

    def quantile(self, probability: float, confidence: float = 0.95) -> tuple[Any, Any, Any]:
        """The output that is not exceeded with this probability, as (estimate, low, high)."""
        _require_probability(probability, "the probability")
        found = self._runs.physical(self._of_each(tails.quantile, probability, confidence))
        if (beyond := min(probability, 1 - probability) * self._runs.samples) < tails.FEWEST_BEYOND:
            _warn(
                f"only {beyond:.2g} of the {self._runs.samples:,} runs are expected beyond the "
                f"{probability:g} quantile, so they cannot support it, and it may lie outside its interval. "
                f"That takes about {math.ceil(tails.FEWEST_BEYOND * self._runs.samples / beyond):,} runs"
            )
        return self._triple(found)

    def exceedance(self, limit: float, confidence: float = 0.95) -> tuple[Any, Any, Any]:
        """The probability that the output is above the limit, as (estimate, low, high)."""
        if isinstance(limit, bool) or not isinstance(limit, int | float | np.number) or math.isnan(limit):
            raise InputError(f"the limit must be a number, got {quoted(limit)}")
        runs, analysed = self._runs, float(limit)
        if runs.settings.transform == "log":
            if runs.settings.floor and limit < runs.settings.floor:
                raise InputError(f"the fit knows nothing below its floor of {runs.settings.floor:g}")
            analysed = math.log10(limit) if limit > 0 else -np.inf
        found, counts = self._of_each(tails.exceedance, analysed, confidence), (runs.y > analysed).sum(axis=0)
        rarer = np.minimum(counts, len(runs.y) - counts)
        if thin := [i for i, fit in enumerate(runs.fits) if fit and rarer[i] < tails.FEWEST_BEYOND]:
            where = f" for {the_first([runs.label(i) for i in thin], 4)}" * (len(runs.fits) > 1)
            _warn(
                f"{limit:g} lies beyond what the runs support{where}: {counts[thin[0]]:,} of {len(runs.y):,} "
                "exceed it. The estimate has little to rest on, so go by the interval"
            )
        return self._triple(found)

    def main_effect(self, name: str, output: str | None = None, confidence: float = 0.95) -> "pd.DataFrame":
        """The mean of an output at each `value` of one input: `mean`, `low` and `high`.

        It is on the scale that was analysed, as the indices are. The default output is the first.
        """
        _require_probability(confidence, "confidence")
        for kind, asked, known in (
            ("input", name, self.inputs),
            ("output", output or self.outputs[0], self.outputs),
        ):
            if asked not in known:
                raise InputError(unknown_name(kind, asked, known))
        i, column = self.inputs.index(name), self.outputs.index(output) if output else 0
        with one_blas_thread():
            return main_effect(self._runs, column, i, confidence)

    def analyze(self, inputs: Any, confidence: float = 0.95) -> Any:
        """A `Result` with S1, ST, `mean` and `variance` under other distributions, on the analysed scale.

        `inputs` are as for `estimate`. Those that a dict leaves out keep their distributions, and a number
        or a word fixes one. Distributions that reach far outside the runs are refused.
        """
        from sabench.analysis.fit.what_if import under_other_inputs

        _require_probability(confidence, "confidence")
        with one_blas_thread():
            return self._as_result(under_other_inputs(self._runs, inputs, confidence))

    def save(self, path: str | os.PathLike[str], overwrite: bool = False) -> None:
        """Write the fit for `load_surrogate`. A file that is not a fit is replaced only with `overwrite`."""
        from sabench.analysis.fit.file import write_fit

        write_fit(self._runs, Path(path), overwrite)

    def __repr__(self) -> str:
        kinds = " and ".join(sorted({fit.account for fit in self._runs.fits if fit}))
        scale = f", for {self._runs.scale}" * self._runs.settings.changes_output
        return (
            f"<fit of {counted(len(self.outputs), 'output')} to {len(self._runs.x):,} runs{scale}: {kinds}>"
        )

    def _predicted(self, x: Any) -> Floats:
        runs, columns = self._runs, _columns(self._runs, x)
        predicted = np.empty((len(columns[0]), len(runs.fits)))
        counts, concerned = Counter[str](), dict[str, Any]()
        with one_blas_thread():
            for start in range(0, len(predicted), _POINTS_AT_ONCE):
                rows = slice(start, start + _POINTS_AT_ONCE)
                points = np.array([column[rows] for column in columns]).T
                for i in np.flatnonzero(~np.isfinite(points).all(axis=0)):
                    require_present(~np.isfinite(columns[i]), f"input {runs.names[i]!r}")
                for gap, inside in self._reach.gaps(points).items():
                    counts[gap] += int(inside.any(axis=1).sum())
                    concerned[gap] = inside.any(axis=0) | concerned.get(gap, False)
                predicted[rows] = np.array([runs.predict(j, points) for j in range(len(runs.fits))]).T
        for gap, count in (+counts).items():
            where = gap.format(the_first([runs.names[i] for i in np.flatnonzero(concerned[gap])]))
            _warn(
                f"{count:,} of {counted(len(predicted), 'point')} lie{'s' * (count == 1)} {where}. The fit "
                "may be far off there, even outside its interval",
                4,
            )
        if not runs.is_of_the_output:
            warnings.warn(f"this fit predicts {runs.scale}, and not the output itself", stacklevel=3)
        return predicted

    @cached_property
    def _reach(self) -> Reach:
        return Reach(self._runs)

    def _ends(self, predicted: Floats, confidence: float) -> Floats:
        _require_probability(confidence, "confidence")
        ends = np.array([predicted, predicted])
        for column, errors in enumerate(self._runs.errors):
            if errors:
                half = errors.half_width(predicted[:, column], confidence)
                ends[..., column] = self._runs.within_limits(column, predicted[:, column] + [-half, half])
        return ends

    def _as_outputs(self, values: Floats) -> Any:
        form, values = self._runs.form, self._runs.physical(values)
        parts = [np.moveaxis(part, -1, 0) for part in form.split(values.T)]
        if not form.by_name:
            return parts[0]
        if any(variable.sizes for variable in form.variables):
            return {variable.name: part for variable, part in zip(form.variables, parts, strict=True)}
        import pandas as pd

        return pd.DataFrame(values, columns=form.labels)

    def _of_each(self, statistic: Callable[..., tails.Triple], argument: float, confidence: float) -> Floats:
        _require_probability(confidence, "confidence")
        if not self._runs.is_of_the_output:
            used = option("transform", "rank") if self._runs.settings.transform else option("above")
            raise InputError(f"this fit is not of the output itself. Analyse the runs without {used}")
        for doubt in self._runs.doubts():
            _warn(doubt, 4)
        with one_blas_thread():
            return np.array(
                [statistic(self._runs, i, argument, confidence) for i in range(len(self.outputs))]
            )

    def _triple(self, found: Floats) -> tuple[Any, Any, Any]:
        estimate, low, high = map(self._runs.form.restored, found.T)
        return estimate, low, high


def _warn(message: str, level: int = 3) -> None:
    warnings.warn(message, BeyondTheRuns, stacklevel=level)


def _require_probability(value: Any, what: str) -> None:
    if isinstance(value, bool) or not isinstance(value, int | float | np.number) or not 0 < value < 1:
        raise InputError(f"{what} must lie between 0 and 1, got {quoted(value)}")


def _columns(runs: FittedRuns, x: Any) -> list[Floats]:
    """A user's points as one column an input, with words as their codes. Other columns are ignored."""
    table, k = input_table(x, None)[0], len(runs.names)
    if hasattr(table, "columns") and list(table.columns) != list(range(k)):
        exact = {str(name): name for name in table.columns}
        known = {folded(name): column for name, column in exact.items()} | exact
        if lacking := [name for name in runs.names if name not in known and folded(name) not in known]:
            raise InputError(f"the points lack the column {lacking[0]!r}. They have {the_first(list(exact))}")
        columns = [table[known.get(name, known.get(folded(name)))] for name in runs.names]
        if twice := [name for name, column in zip(runs.names, columns, strict=True) if column.ndim > 1]:
            raise InputError(f"the points have more than one column {twice[0]!r}")
    else:
        array = table.to_numpy() if hasattr(table, "columns") else table
        array = array if isinstance(array, np.ndarray) else np.array(array, dtype=object)
        if array.ndim != 2 or array.shape[1] != k:
            raise InputError(f"the points must have shape (points, {k}), got {array.shape}")
        columns = list(array.T)
    return [
        _codes(runs, i, column) if i in runs.labels else real_array(column, f"input {runs.names[i]!r}")
        for i, column in enumerate(columns)
    ]


def _codes(runs: FittedRuns, i: int, column: Any) -> Floats:
    import pandas as pd

    places, values = pd.factorize(pd.Series(column), use_na_sentinel=False)
    return runs.codes(i, list(values))[places]
