"""Estimates as CSV or JSON, and the files that an analysis may write."""

import json
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from sabench.support.errors import InputError
from sabench.support.files import IsOwn, marked, require_replaceable
from sabench.support.text import to_csv


def to_json(rows: pd.DataFrame) -> bytes:
    """Rows as JSON records, with null for NaN and every digit, which `DataFrame.to_json` would not keep."""
    rows = rows.replace([np.inf, -np.inf], np.nan)
    records = rows.astype(object).where(rows.notna(), None).to_dict("records")
    return ("[\n" + ",\n".join(f" {json.dumps(record)}" for record in records) + "\n]\n").encode()


WRITERS: dict[str, Callable[[pd.DataFrame], bytes]] = {"csv": to_csv, "json": to_json}
OWN_ESTIMATES = marked(
    rb'\A(?:\xef\xbb\xbf)?output,index,factor,estimate,low,high(?:,n)?\r?\n|\A\[\s+\{"output": [^\n]*"high": '
)


OWN_PREDICTIONS = marked(
    rb'\A[^\n]*_low"?,[^\n]*(?:_high"?\r?\n|_high"?,)|\A\[\s+\{[^\n]*_low": [^\n]*_high": '
)


def format_of(path: Path, flag: str = "--save") -> str:
    if (suffix := path.suffix.lower()[1:]) not in WRITERS:
        raise InputError(f"cannot {flag} {path}: name it .csv or .json")
    return suffix


def refuse_overwriting(targets: Sequence[tuple[Path, IsOwn]], sources: Iterable[Path]) -> None:
    """Check all files before any is written. Model runs can take weeks, and a slip must not replace them."""
    sources = [source for source in sources if source.exists()]
    for position, (target, is_own) in enumerate(targets):
        if target.resolve() in (other.resolve() for other, _ in targets[:position]):
            raise InputError(f"{target} is to be written twice. Choose another name")
        if target.exists() and any(map(target.samefile, sources)):
            raise InputError(
                f"{target} is needed for this analysis, so it cannot be written. Choose another name"
            )
        require_replaceable(target, is_own, "Choose another name, or pass --overwrite")
