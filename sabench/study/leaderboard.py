"""The leaderboard's results that ship with the package, one file a method, and a user's method among them."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from sabench.methods.registry import INDICES
from sabench.study.reader import read_study, shipped_studies
from sabench.study.spec import Study
from sabench.study.store import Stored, read_frame, read_metadata, write_table
from sabench.support.errors import InputError
from sabench.support.yaml_reader import read_yaml

FOLDER = Path(__file__).with_name("leaderboard_results")


def shipped_study() -> Study:
    """By its path, since the working folder may have a file of that name."""
    return read_study(shipped_studies()["leaderboard"])


def store_method(results: Stored, label: str) -> None:
    """Keep the rows that boards read, in single precision."""
    rows, scored = results.rows, [name for name, index in INDICES.items() if index.ranks]
    rows = rows[(rows["method"] == label) & rows["index"].isin(scored)]
    rows = rows.astype(dict.fromkeys(["estimate", "seconds"], "float32"))
    write_table(
        FOLDER / f"{label}.parquet",
        pa.Table.from_pandas(rows, preserve_index=False),
        versions=results.versions,
        method=results.study["methods"][label],
    )


def stored_rows(label: str) -> pd.DataFrame:
    return read_frame(FOLDER / f"{label}.parquet").astype(dict.fromkeys(["estimate", "seconds"], float))


def entry_study(plugin: str, black_box: bool, label: str | None) -> Study:
    """The leaderboard's cases, sizes and seeds for a user's method alone."""
    content = read_yaml(shipped_studies()["leaderboard"]).content
    shared = {key: content[key] for key in ("seed", "replicates", "sizes", "size_means", "cases")}
    entry = {"black_box" if black_box else "given_data": plugin} | ({} if label is None else {"label": label})
    study, taken = read_study(shared | {"name": "compare", "methods": [entry]}), shipped_study().methods
    [name] = study.methods
    if name not in taken:
        return study
    if label:
        raise InputError(f"the leaderboard has a method named {label!r}. Choose another --label")
    return entry_study(plugin, black_box, f"{name} (yours)")


def among_the_others(own: Stored) -> Stored:
    """A user's results with the stored ones of the same indices. Times are dropped: the machines differ."""
    [focus], shipped = own.study["methods"], shipped_study()
    others = pd.concat(map(stored_rows, shipped.methods))
    others = others[others["index"].isin(own.rows["index"])]
    study: dict[str, Any] = shipped.describe() | {"name": own.study["name"]}
    study["methods"] = {label: study["methods"][label] for label in others["method"].unique()} | own.study[
        "methods"
    ]
    study["series"] = [one for one in study["series"] if one["method"] in study["methods"]] + own.study[
        "series"
    ]
    study["table_methods"] += own.study["table_methods"]
    versions = dict(own.versions)
    for label in study["methods"].keys() - {focus}:
        for name, version in read_metadata(FOLDER / f"{label}.parquet")["versions"].items():
            if own.versions.get(name) != version:
                versions[f"{name} (stored results)"] = version
    rows = pd.concat([own.rows, others], ignore_index=True).assign(seconds=float("nan"))
    return replace(
        own, rows=rows, study=study, versions=dict(sorted(versions.items())), side_tables={}, focus=focus
    )
