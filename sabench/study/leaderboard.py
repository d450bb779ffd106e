"""The leaderboard's results that ship with the package, one file a method."""

from collections.abc import Collection
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from sabench.methods.registry import INDICES
from sabench.study.reader import read_study, shipped_studies
from sabench.study.spec import Study
from sabench.study.store import Stored, read_frame, read_metadata, write_table

FOLDER = Path(__file__).with_name("leaderboard_results")
_STEP = 2.0**-17
"""Shares are stored in these steps, which are a thirteenth of the least error that a board tells apart."""


def shipped_study() -> Study:
    """By its path, since the working folder may have a file of that name."""
    return read_study(shipped_studies()["leaderboard"])


def store_method(results: Stored, label: str, kept: Collection[str] = ()) -> None:
    """Store the rows that boards read, in single precision. Those of the `kept` cases stay as they are."""
    rows, scored = results.rows, [name for name, index in INDICES.items() if index.ranks]
    rows = rows[(rows["method"] == label) & rows["index"].isin(scored)]
    if kept and (FOLDER / f"{label}.parquet").exists():
        rows = pd.concat([stored_rows(label, kept), rows])
    is_share = rows["index"].map({name: index.share for name, index in INDICES.items()})
    rounded = {
        name: rows[name].mask(is_share, rounding(rows[name] / _STEP) * _STEP).astype("float32")
        for name, rounding in (("estimate", np.round), ("low", np.floor), ("high", np.ceil))
        if name in rows
    }
    rows = rows.assign(**rounded, seconds=rows["seconds"].astype("float32"))
    write_table(
        FOLDER / f"{label}.parquet",
        pa.Table.from_pandas(rows, preserve_index=False),
        packed=True,
        versions=results.versions,
        method=results.study["methods"][label],
    )


def stored_rows(
    label: str, cases: Collection[str] | None = None, indices: Collection[str] | None = None
) -> pd.DataFrame:
    """A method's rows: all, or those of some cases and indices."""
    rows = read_frame(FOLDER / f"{label}.parquet")
    for column, wanted in (("case", cases), ("index", indices)):
        rows = rows if wanted is None else rows[rows[column].isin(wanted)]
    return rows.astype(dict.fromkeys(rows.select_dtypes("float32"), float))


def stored_versions(label: str) -> dict[str, str]:
    return read_metadata(FOLDER / f"{label}.parquet")["versions"]
