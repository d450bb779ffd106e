"""In a study's report, each method's usual plot, and the plots of the samples that it keeps."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from sabench.methods.registry import INDICES, share_indices
from sabench.plotting.cobweb import Cobweb
from sabench.plotting.contribution import Contribution
from sabench.plotting.data import COLUMNS, PlotData, usual_measures
from sabench.plotting.registry import suited
from sabench.plotting.scatter import Scatter
from sabench.plotting.view import OfOneOutput
from sabench.report.spec import FigureSpec
from sabench.sampling.design import Sample
from sabench.scoring.lookup import Lookup
from sabench.study.side_tables import SAMPLE, output_column
from sabench.study.store import Stored
from sabench.support.text import case_and_output

MAX_OUTPUTS_OF_SAMPLE = 2


def worth_showing(summary: pd.DataFrame) -> pd.DataFrame:
    """The rows of each method's leading measures, shares, statistics and indices with a true value.

    The rest, such as p-values and variants of a measure, would bury these. summary.csv has them.
    """
    offered = summary.groupby("method")["index"].unique()
    leading = [
        (method, index) for method, indices in offered.items() for index in usual_measures(list(indices))
    ]
    always = [name for name, index in INDICES.items() if index.share or not index.of_inputs]
    return summary[
        summary["index"].isin(always)
        | pd.MultiIndex.from_frame(summary[["method", "index"]]).isin(leading)
        | summary["reference"].notna().groupby([summary["case"], summary["index"]]).transform("any")
    ]


def default_figures(case: str, output: str, summary: pd.DataFrame) -> Iterator[FigureSpec]:
    """Each method's usual plot at its largest size. Shares need none, since the box plots show them."""
    for method, rows in summary[summary["ok"] > 0].groupby("method", sort=False):
        n = int(rows["n"].max())
        means = _data_of_means(
            rows[rows["n"] == n].rename(columns={"mean": "estimate"}).reindex(columns=COLUMNS)
        )
        if not share_indices().issuperset(means.measures):
            view = suited(means)[0]
            yield FigureSpec(
                f"{case_and_output(case, output)} {view.name} {method}",
                f"{case_and_output(case, output)}: {view.title} by {method}",
                f"{view.headline()} "
                f"{'Means over the replicates' if rows['ok'].max() > 1 else 'One estimate'} at n = {n:,}.",
                view(),
                partial(mean_estimates, case, method, n, output),
            )


def sample_figures(stored: Stored) -> Iterator[FigureSpec]:
    """Plots of the kept samples' first outputs that vary. CSM curves are for a study that tests them."""
    kinds: list[type[OfOneOutput]] = [Scatter, Cobweb]
    if stored.rows["index"].eq("CSM").any():
        kinds.append(Contribution)
    for (kind, name), runs in stored.side_tables.items():
        outputs = outputs_of(runs, stored.rows) if kind == SAMPLE else ()
        for output in [output for output in outputs if runs[output].nunique() > 1][:MAX_OUTPUTS_OF_SAMPLE]:
            for view in kinds:
                proviso = " The band holds for a plain random sample." if view is Contribution else ""
                yield FigureSpec(
                    f"{case_and_output(name, output)} {view.name}",
                    f"{case_and_output(name, output)}: {view.title}",
                    view.headline() + proviso,
                    view(output=output),
                    partial(kept_runs, name),
                )


def mean_estimates(case: str, method: str, n: int, output: str, results: Lookup) -> PlotData:
    """The means over the replicates of a scalar output, with their range in place of an interval."""
    rows = results.stored.rows
    rows = rows[
        (rows["case"] == case) & (rows["method"] == method) & (rows["output"] == output) & (rows["n"] == n)
    ]
    groups = rows.groupby(["output", "index", "factor"], dropna=False, sort=False, as_index=False)
    means = groups["estimate"].agg(estimate="mean", low="min", high="max", replicates="count")
    means.loc[means["replicates"] < 2, ["low", "high"]] = np.nan
    return _data_of_means(means[COLUMNS], f"range of {means['replicates'].max():,} replicates")


def kept_runs(sample: str, results: Lookup) -> PlotData:
    """One of the study's `samples`. An output at one time is named as in "dose at 10000"."""
    runs = results.side_table(SAMPLE, sample)
    outputs = outputs_of(runs, results.stored.rows)
    x, y = runs.iloc[:, : -len(outputs)], runs.iloc[:, -len(outputs) :]
    nothing = pd.DataFrame(columns=COLUMNS)
    return PlotData(
        inputs=tuple(x), outputs=outputs, estimates=nothing, runs=(Sample(x=x.to_numpy()), y.to_numpy())
    )


def _data_of_means(means: pd.DataFrame, interval: str = "") -> PlotData:
    """`means` has the `COLUMNS`, for one output."""
    of_each = [
        tuple(factors) for _, factors in means.dropna(subset="factor").groupby("index", sort=False)["factor"]
    ]
    return PlotData(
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
