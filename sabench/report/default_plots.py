"""In a study's report, each method's usual plot, and the plots of the samples that it keeps."""

from collections.abc import Iterator

import pandas as pd

from sabench.methods.core.indices import INDICES, SHARES
from sabench.plotting.cobweb import Cobweb
from sabench.plotting.contribution import Contribution
from sabench.plotting.data import COLUMNS, usual_measures
from sabench.plotting.registry import suited
from sabench.plotting.scatter import Scatter
from sabench.plotting.view import OfOneOutput
from sabench.report.figures.stored_views import KeptRuns, MeanEstimates, outputs_of, subject_of_means
from sabench.report.spec import Exhibit
from sabench.study.side_tables import SAMPLE
from sabench.study.store import Stored
from sabench.support.text import subject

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


def usual_exhibits(case: str, output: str, summary: pd.DataFrame) -> Iterator[Exhibit]:
    """At each method's largest size. Shares need none: the box plots set them beside their true values."""
    for method, rows in summary[summary["ok"] > 0].groupby("method", sort=False):
        n = int(rows["n"].max())
        means = subject_of_means(
            rows[rows["n"] == n].rename(columns={"mean": "estimate"}).reindex(columns=COLUMNS)
        )
        if not SHARES.issuperset(means.measures):
            view = suited(means)[0]
            yield Exhibit(
                f"{subject(case, output)} {view.name} {method}",
                f"{subject(case, output)}: {view.title} by {method}",
                f"{view.headline()} "
                f"{'Means over the replicates' if rows['ok'].max() > 1 else 'One estimate'} at n = {n:,}.",
                MeanEstimates(view(), case, method, n, output),
            )


def sample_exhibits(stored: Stored) -> Iterator[Exhibit]:
    """For the first outputs that vary. The CSM curves are for a study that tests them."""
    kinds: list[type[OfOneOutput]] = [Scatter, Cobweb]
    if stored.rows["index"].eq("CSM").any():
        kinds.append(Contribution)
    for (kind, name), runs in stored.side_tables.items():
        outputs = outputs_of(runs, stored.rows) if kind == SAMPLE else ()
        for output in [output for output in outputs if runs[output].nunique() > 1][:MAX_OUTPUTS_OF_SAMPLE]:
            for view in kinds:
                proviso = " The band holds for a plain random sample." if view is Contribution else ""
                yield Exhibit(
                    f"{subject(name, output)} {view.name}",
                    f"{subject(name, output)}: {view.title}",
                    view.headline() + proviso,
                    KeptRuns(view(output=output), name),
                )
