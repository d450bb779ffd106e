"""Estimates as CSV or JSON, and the files that an analysis may write."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from sabench.support.errors import InputError
from sabench.support.text import to_csv


def to_json(rows: pd.DataFrame) -> bytes:
    """Rows as JSON records, with null for NaN and every digit, which `DataFrame.to_json` would not keep."""
    rows = rows.replace([np.inf, -np.inf], np.nan)
    records = rows.astype(object).where(rows.notna(), None).to_dict("records")
    return ("[\n" + ",\n".join(f" {json.dumps(record)}" for record in records) + "\n]\n").encode()


WRITERS = {"csv": to_csv, "json": to_json}


def format_of(path: Path) -> str:
    if (suffix := path.suffix.lower()[1:]) not in WRITERS:
        raise InputError(f"cannot --save {path}: name it .csv or .json")
    return suffix


def refuse_overwriting(targets: Sequence[Path], sources: Iterable[Path]) -> None:
    """Model runs can take weeks, and a slip must not replace them with their indices."""
    sources = [source for source in sources if source.exists()]
    for position, target in enumerate(targets):
        if target.is_dir():
            raise InputError(f"{target} is a folder. Name a file")
        if target.resolve() in (other.resolve() for other in targets[:position]):
            raise InputError(f"{target} is to be written twice. Choose another name")
        if target.exists() and any(map(target.samefile, sources)):
            raise InputError(
                f"{target} is needed for this analysis, so it cannot be written. Choose another name"
            )
