"""One entrant against the best of its rivals, case by case."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from sabench.scoring.curves import problems
from sabench.scoring.places import interval
from sabench.scoring.score_table import BEST_ERROR

COLUMNS = ["index", "case", "output", "rival", "rmse", "rival_rmse", "ratio", "low", "high", "outcome"]
WIN, TIE, LOSS = "win", "tie", "loss"


def duels(rows: pd.DataFrame, scores: pd.DataFrame, focus: str) -> pd.DataFrame:
    """For each case, the entrant's RMSE over that of the rival with the least, with a paired 95% interval.

    `rows` are the results for one index, and `scores` are its board's. An interval that holds 1 is a tie.
    """
    by_case = scores[scores["case"].notna() & (scores["score"] == "rmse") & scores["value"].notna()]
    of_case = rows.groupby(["case", "output"]).indices
    found: list[dict[str, Any]] = []
    for place, part in by_case.groupby(["case", "output"], sort=False):
        rivals = part[part["method"] != focus]
        if 0 < len(rivals) < len(part):
            best = rivals.loc[rivals["value"].idxmin()]
            found += _duel(rows.iloc[of_case[place]], focus, best["method"], best["budget"])
    return pd.DataFrame(found, columns=COLUMNS)


def _duel(rows: pd.DataFrame, focus: str, rival: str, budget: int) -> Iterator[dict[str, Any]]:
    """Only the replicates that both have count, so that each resample holds the same ones of both."""
    rows = rows[rows["method"].isin([focus, rival])]
    counts = rows.groupby("method")["replicate"].nunique()
    common = counts[counts > 1].min() if counts[focus] > 1 else counts[rival]  # A fixed design has one.
    [problem] = problems(rows[rows["replicate"] < common])
    own, other = (problem.within(method, budget).rmse for method in (focus, rival))
    # Two methods that are nearly exact both show the reference's own error, and neither beats the other.
    least = np.fmax(BEST_ERROR, 2 * problem.reference_error)
    logarithm = np.log(np.maximum(own, least) / np.maximum(other, least))
    low, high = np.exp(interval(logarithm[None], np.array([common])))[:, 0]
    if counts[focus] == 1:  # Its luck is unknown.
        low = high = np.nan
    outcome = WIN if high < 1 else LOSS if low > 1 else TIE
    values = rows["index"].iloc[0], problem.case, problem.output, rival, own[0], other[0]
    yield dict(zip(COLUMNS, (*values, np.exp(logarithm[0]), low, high, outcome), strict=True))
