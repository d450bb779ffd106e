"""Scoring a method on a noisy model under the convention that it follows.

Our convention gives the noise to no input, and counts it in the variance. Pick-freeze counts it in every
total effect too, which adds its share s to each. A fit's own indices leave it out of the variance, which
divides them by 1 - s. None of these is an error.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

_SERIES = ["method", "n", "index"]


def under_own_convention(rows: pd.DataFrame, noise: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    """The rows with S1 and ST converted to the references' convention, from the one that fits them best.

    `noise` has, for each noisy case, the noise's `share` and whether it is `in_totals` of the reference. One
    convention holds for all the inputs and replicates of a method at one size.
    """
    rows = rows.reset_index(drop=True)
    columns = [name for name in ("estimate", "low", "high") if name in rows]
    for case, about in noise.items():
        part = rows[(rows["case"] == case) & rows["index"].isin(["S1", "ST"])]
        share, is_total = about["share"], (part["index"] == "ST").to_numpy()[:, None]
        values = part[columns].to_numpy(float)
        candidates = np.array([values, values - share * is_total, values * (1 - share)])
        candidates += share * is_total * about["in_totals"]
        squares = pd.DataFrame((candidates[:, :, 0] - part["reference"].to_numpy()).T ** 2, part.index)
        best = squares.groupby([part[name] for name in _SERIES]).transform("sum").to_numpy().argmin(axis=1)
        rows.loc[part.index, columns] = candidates[best, np.arange(len(part))]
    return rows
