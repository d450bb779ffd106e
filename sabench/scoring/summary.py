"""Bias, spread and RMSE over the replicates, and what they say in a few lines."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sabench.methods.registry import INDICES
from sabench.scoring.errors import Errors
from sabench.study.cell import FAILED, OK, SKIPPED

QUANTITY = ["case", "output", "time", "index", "factor"]
SERIES = ["method", "n"]


def summarise(rows: pd.DataFrame) -> pd.DataFrame:
    """One row for each quantity, method and size.

    `spread` is the sample standard deviation, so it is empty for a single estimate.
    """
    statuses = {status: rows["status"] == status for status in (OK, SKIPPED, FAILED)}
    groups = rows.assign(**statuses).groupby(QUANTITY + SERIES, dropna=False, sort=False, as_index=False)
    summary = groups.agg(
        evaluations=("evaluations", "max"),
        ok=(OK, "sum"),
        skipped=(SKIPPED, "sum"),
        failed=(FAILED, "sum"),
        reference=("reference", "first"),
        reference_se=("reference_se", "first"),
        mean=("estimate", "mean"),
        spread=("estimate", "std"),
        seconds=("seconds", "mean"),
    )
    place = groups.ngroup()
    errors = Errors.of(rows["estimate"], rows["reference"], lambda values: values.groupby(place).mean())
    summary.insert(summary.columns.get_loc("spread"), "bias", errors.bias)
    summary.insert(summary.columns.get_loc("seconds"), "rmse", errors.rmse)
    return summary


def pool_inputs(summary: pd.DataFrame) -> pd.DataFrame:
    """Root mean squares over the inputs, and over the times of a series.

    `bias` keeps its sign: it is the largest in size. `clear_bias` is the same among the biases that a t test
    at the 0.1% level, corrected for the number of inputs and times, tells from zero. A single estimate
    cannot be tested, so its error counts.
    """
    from scipy.special import stdtrit

    keys = ["case", "output", "index", *SERIES]
    tests = summary.groupby(keys, sort=False)["ok"].transform("size")
    noise = np.sqrt(summary["spread"] ** 2 / summary["ok"] + summary["reference_se"] ** 2)
    clear = summary["bias"].abs() > -stdtrit(summary["ok"] - 1, 0.0005 / tests) * noise
    clear |= summary["ok"] == 1
    groups = summary.assign(
        spread=summary["spread"] ** 2, rmse=summary["rmse"] ** 2, clear_bias=summary["bias"].where(clear)
    ).groupby(keys, sort=False)
    pooled = groups.agg(
        {"evaluations": "max", "ok": "max", "failed": "max", "spread": "mean", "rmse": "mean"}
    )
    pooled[["spread", "rmse"]] = np.sqrt(pooled[["spread", "rmse"]])
    for column in ("bias", "clear_bias"):
        low, high = groups[column].min(), groups[column].max()
        pooled[column] = high.where(high >= -low, low)
    return pooled.reset_index()


SCORED = [name for name, index in INDICES.items() if index.share and index.ranks]
"""The indices that each have a board, against their own true values."""
NOTABLE_BIAS = 0.01


@dataclass(frozen=True)
class Standout:
    """One index of one output, at the largest size that the most methods ran at."""

    case: str
    output: str
    index: str
    n: int
    best: pd.DataFrame
    """The three methods with the smallest RMSE."""
    biased: pd.DataFrame
    """The methods with a clear bias of at least `NOTABLE_BIAS`, worst first."""


def findings(pooled: pd.DataFrame) -> list[Standout]:
    scored = pooled[pooled["index"].isin(SCORED) & pooled["rmse"].notna()]
    found = []
    for (case, output, index), series in scored.groupby(["case", "output", "index"], sort=False):
        n = max((count, n) for n, count in series["n"].value_counts().items())[1]
        at_n = series[series["n"] == n]
        # A method must not look good because the replicates that it failed on are missing.
        best = at_n[at_n["failed"] == 0].nsmallest(3, "rmse")
        biased = at_n[at_n["clear_bias"].abs() >= NOTABLE_BIAS].sort_values(
            "clear_bias", key=abs, ascending=False
        )
        found.append(Standout(case, output, index, n, best, biased))
    return found


def remarks(rows: pd.DataFrame) -> pd.DataFrame:
    """Each distinct message with its status, case, method and sizes; failures first."""
    keys = ["status", "case", "method", "message"]
    distinct = rows.loc[rows["message"] != "", [*keys, "n"]].drop_duplicates()
    sizes = distinct.groupby(keys, sort=False)["n"].agg(sorted).reset_index()
    return sizes.sort_values("status", key=lambda status: status != "failed", kind="stable")
