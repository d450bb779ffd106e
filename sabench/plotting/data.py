"""What a view shows: estimates, and the runs behind them, from a `Record` or from a stored study."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sabench.analysis.fit.runs import FittedRuns, with_gaps
from sabench.analysis.record import Record
from sabench.analysis.transforms import analysed_as
from sabench.methods.core.method import Method
from sabench.methods.registry import INDICES
from sabench.methods.surrogates.fit_quality import POOR_FIT
from sabench.sampling.design import Sample
from sabench.support.errors import InputError, unknown_name
from sabench.support.numbers import real_array
from sabench.support.types import Floats

COLUMNS = ["output", "index", "factor", "estimate", "low", "high"]

_READ_TOGETHER = (("S1", "ST"), ("SRC", "SRRC"), ("PCC", "PRCC"), ("pearson", "spearman"))


@dataclass(frozen=True, kw_only=True)
class PlotData:
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    estimates: pd.DataFrame
    """With the `COLUMNS` of `Record.to_frame`."""
    interval: str = "confidence interval"
    """What `low` and `high` enclose."""
    runs: tuple[Sample, Floats] | None = None
    """The points, and the outputs (runs, outputs)."""
    fitted: FittedRuns | None = None
    confidence: float = 0.95
    method: Method | None = None
    transform: str | None = None
    above: float | None = None
    times: Floats | None = None
    convergence: pd.DataFrame | None = None

    @classmethod
    def of(cls, result: Record, times: Any = None, convergence: Any = None) -> "PlotData":
        runs, confidence = next(iter(result.repeats), None), result.settings.confidence
        if result.series or (runs and runs.sample.grouped):
            runs, times = None, None if result.series else times
        return cls(
            inputs=result.inputs,
            outputs=result.outputs,
            estimates=result.to_frame(),
            interval=f"{100 * confidence:g}% interval" if confidence else cls.interval,
            runs=(runs.sample, with_gaps(runs.outputs.original, result.absent)) if runs else None,
            fitted=None if result.series else result.fitted,
            confidence=confidence or cls.confidence,
            method=result.estimator,
            transform=result.settings.transform,
            above=result.settings.above,
            times=None if times is None else _checked_times(times, len(result.outputs)),
            convergence=None if convergence is None else _checked_convergence(convergence),
        )

    @cached_property
    def defined(self) -> pd.DataFrame:
        return self.estimates.dropna(subset="estimate")

    @cached_property
    def indices(self) -> tuple[str, ...]:
        """Those with a value, in the method's order."""
        return tuple(self.defined["index"].unique())

    @cached_property
    def measures(self) -> tuple[str, ...]:
        return usual_measures(self.indices)

    def choose_indices(self, asked: Sequence[str] | None) -> tuple[str, ...]:
        of_inputs = [index for index in self.indices if INDICES[index].of_inputs]
        for index in asked or ():
            if index not in of_inputs:
                raise InputError(unknown_name("index", index, of_inputs))
        return tuple(dict.fromkeys(asked or self.measures or of_inputs[:1]))

    def choose_output(self, asked: str | None) -> str:
        """The output asked for, else the first with indices, since a series often starts at a constant."""
        if asked is None:
            rows = self.defined
            return next(iter([*rows.loc[rows["factor"].notna(), "output"][:1], *self.outputs]))
        if asked not in self.outputs:
            raise InputError(unknown_name("output", asked, self.outputs))
        return asked

    def choose_inputs(self, asked: Sequence[str] | None, output: str | None, most: int) -> list[str]:
        """Those asked for, or else the leading ones."""
        for name in asked or ():
            if name not in self.inputs:
                raise InputError(unknown_name("input", name, self.inputs))
        if asked and len(set(asked)) > most:
            raise InputError(f"this plot has room for {most} inputs, got {len(set(asked))}")
        leading = [*ranked(self.rows(self.measures, output)), *self.inputs]
        return list(dict.fromkeys(asked or leading))[:most]

    def rows(self, indices: Sequence[str], output: str | None = None) -> pd.DataFrame:
        rows = self.estimates[self.estimates["index"].isin(indices)]
        return rows if output is None else rows[rows["output"] == output]

    def xy(self, output: str) -> tuple[Sample, Floats]:
        assert self.runs is not None
        return self.runs[0], self.runs[1][:, self.outputs.index(output)]

    def caveat(self, output: str | None) -> str:
        """Words for a plot of indices whose fit is poor, for one output or for any."""
        qualities = self.rows(["Q2"], output)["estimate"].dropna()
        if not (qualities < POOR_FIT).any():
            return ""
        return f"Poor fit: Q² {'=' if len(qualities) == 1 else 'down to'} {qualities.min():.2f}".replace(
            "-", "−"
        )

    def label(self, output: str) -> str:
        """What was analysed, which is not the output itself after a transform."""
        return analysed_as(output, self.transform, self.above)


def usual_measures(indices: Sequence[str]) -> tuple[str, ...]:
    """The one or two of `indices` by which the inputs are usually ranked. Empty if none ranks them."""
    together = (tuple(index for index in pair if index in indices) for pair in _READ_TOGETHER)
    alone = ((index,) for index in indices if INDICES[index].ranks)
    return next(filter(None, together), None) or next(alone, ())


def ranked(rows: pd.DataFrame) -> list[str]:
    """The factors by their largest estimate. A negative share is noise, so it counts as small."""
    is_share = rows["index"].map(lambda index: INDICES[index].share).astype(bool)
    size = rows["estimate"].where(is_share, rows["estimate"].abs())
    largest = size.groupby(rows["factor"], sort=False).max()
    return largest.sort_values(ascending=False, kind="stable").index.tolist()


def _checked_times(times: Any, outputs: int) -> Floats:
    values = real_array(times, "times")
    if values.shape != (outputs,):
        raise InputError(
            f"times needs one number for each of the {outputs:,} outputs, got shape {values.shape}"
        )
    if not np.isfinite(values).all() or len(np.unique(values)) < outputs:
        raise InputError("times must be finite, and differ from each other")
    return values


def _checked_convergence(table: Any) -> pd.DataFrame:
    if not isinstance(table, pd.DataFrame) or not {*COLUMNS, "n"} <= set(table):
        raise InputError(
            "convergence must be a DataFrame of rows of to_frame(), with their size in a column n"
        )
    if not (real_array(table["n"], "n of convergence") > 0).all():
        raise InputError("n of convergence must be positive in every row")
    if table.duplicated(["n", "output", "index", "factor"]).any():
        raise InputError("convergence has more than one row for the same n, output, index and factor")
    return table
