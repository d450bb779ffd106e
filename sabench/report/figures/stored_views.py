"""The plots of one result, drawn from a study's stored tables."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sabench.plotting.data import COLUMNS, Subject
from sabench.plotting.style import Styles
from sabench.plotting.view import View
from sabench.report.spec import Plot
from sabench.sampling.design import Sample
from sabench.scoring.lookup import Lookup
from sabench.study.side_tables import SAMPLE, output_column


@dataclass(frozen=True)
class MeanEstimates(Plot):
    """A view of the means over the replicates, with their range in place of an interval.

    For example `MeanEstimates(MuSigma(), "morris_20", "morris", n=100)`.
    """

    view: View
    case: str
    method: str
    n: int
    output: str = "y"
    """A scalar one."""

    def numbers(self, results: Lookup) -> pd.DataFrame:
        rows = results.stored.rows
        of_series = rows[
            (rows["case"] == self.case) & (rows["method"] == self.method) & (rows["output"] == self.output)
        ]
        indices = of_series["index"].unique().tolist() or ["any"]  # Asked for, to be recorded as missing.
        parts = [
            results.rows(self.case, index, [self.method], output=self.output, sizes=[self.n])
            for index in indices
        ]
        rows = pd.concat(parts, ignore_index=True)
        if rows["estimate"].isna().all():
            return pd.DataFrame()
        groups = rows.groupby(["output", "index", "factor"], dropna=False, sort=False, as_index=False)
        means = groups["estimate"].agg(estimate="mean", low="min", high="max", replicates="count")
        means.loc[means["replicates"] < 2, ["low", "high"]] = np.nan
        subject = subject_of_means(means[COLUMNS], f"range of {means['replicates'].max():,} replicates")
        return pd.DataFrame() if self.view.lacks(subject) else self.view.numbers(subject)

    def draw(self, numbers: pd.DataFrame, styles: Styles) -> Figure:
        return self.view.draw(numbers)


@dataclass(frozen=True)
class KeptRuns(Plot):
    """A view of one of the study's `samples`.

    For example `KeptRuns(Cobweb(output="peak_dose", quantiles=(0.9, 1)), "iodine runs")`. An output at one
    time is named as in "dose at 10000".
    """

    view: View
    sample: str

    def numbers(self, results: Lookup) -> pd.DataFrame:
        runs = results.side_table(SAMPLE, self.sample)
        outputs = outputs_of(runs, results.stored.rows)
        if not outputs:
            return pd.DataFrame()
        x, y = runs.iloc[:, : -len(outputs)], runs.iloc[:, -len(outputs) :]
        subject = Subject(
            inputs=tuple(x.columns),
            outputs=outputs,
            estimates=pd.DataFrame(columns=COLUMNS),
            runs=(Sample(x=x.to_numpy()), y.to_numpy()),
        )
        return self.view.numbers(subject)

    def draw(self, numbers: pd.DataFrame, styles: Styles) -> Figure:
        return self.view.draw(numbers)


def subject_of_means(means: pd.DataFrame, interval: str = "") -> Subject:
    """`means` has the `COLUMNS`, for one output."""
    of_each = [
        tuple(factors) for _, factors in means.dropna(subset="factor").groupby("index", sort=False)["factor"]
    ]
    return Subject(
        inputs=next(iter(of_each), ()),  # A method gives the indices of single inputs before those of groups.
        outputs=tuple(means["output"].unique()),
        estimates=means,
        interval=interval,
    )


def outputs_of(runs: pd.DataFrame, rows: pd.DataFrame) -> tuple[str, ...]:
    """The last columns of a kept sample, which are the outputs of its case. Empty if no case has them."""
    found: tuple[str, ...] = ()
    for _, of_case in rows[["case", "output", "time"]].drop_duplicates().groupby("case"):
        names = {
            output_column(name, None if pd.isna(time) else time)
            for _, name, time in of_case.itertuples(index=False)
        }
        if len(found) < len(names) and set(last := tuple(runs.columns[-len(names) :])) == names:
            found = last
    return found
