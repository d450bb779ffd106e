"""Which row of a table of outputs belongs to each row of a table of inputs."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sabench.support.errors import InputError, quoted
from sabench.support.types import Integers
from sabench.tables.identifiers import RUN_NAMES, SAVED_INDEX
from sabench.tables.read import Table

ROUNDING = 0.006
"""A little more than what printing three significant digits can change."""


def join(
    inputs: Table, outputs: Table, results: Sequence[str], key: str | None, trust_order: bool
) -> tuple[Integers, str]:
    """For each row of `inputs` its row of `outputs`, or -1 if it has none, and how they were matched.

    `results` are the columns of `outputs` to be analysed. Any other that both tables have must agree.
    """
    keys = (inputs.column(key), outputs.column(key)) if key else _common_key(inputs, outputs, results)
    if keys:
        rows, basis = _by_key(inputs, outputs, *keys), f"by {keys[0]!r}"
    else:
        rows, basis = _by_order(inputs, outputs, results, trust_order)
    for own, other in shared_columns(inputs, outputs):
        if other not in results and own not in inputs.identifiers and other not in outputs.identifiers:
            _require_agreement(inputs, outputs, own, other, rows, basis)
    return rows, f"matched the rows of {outputs.path} to those of {inputs.path} {basis}"


def shared_columns(inputs: Table, outputs: Table) -> list[tuple[str, str]]:
    if not (inputs.has_header and outputs.has_header):
        return []
    others = {name.casefold(): name for name in outputs.frame.columns}
    return [(name, others[name.casefold()]) for name in inputs.frame.columns if name.casefold() in others]


def row_numbers(values: np.ndarray) -> Integers | None:
    """The values as rows from 0, if they number each row once, from 0 or from 1."""
    if values.dtype == object or values.min() not in (0, 1):
        return None
    rows = values - values.min()
    return rows.astype(np.intp) if np.array_equal(np.sort(rows), np.arange(len(rows))) else None


def _keys(table: Table, name: str) -> pd.Index:
    """As text, so that 7 in a column of numbers is the 7 in a column of labels."""
    column = table.frame[name]
    if column.dtype == object:
        return pd.Index(column.fillna(""), dtype=object)
    return pd.Index(column.astype(str).fillna("").str.removesuffix(".0").replace("nan", ""), dtype=object)


def _run_names(table: Table, but: Sequence[str] = ()) -> list[str]:
    return [name for name, why in table.identifiers.items() if why in RUN_NAMES and name not in but]


def _common_key(inputs: Table, outputs: Table, results: Sequence[str]) -> tuple[str, str] | None:
    """A saved index is no key: each table may have got its own when it was saved."""
    own, others = _run_names(inputs), _run_names(outputs, results)
    found = [(a, b) for a, b in shared_columns(inputs, outputs) if a in own and b in others]
    if not found:
        found = [(a, b) for a in own for b in others if _keys(outputs, b).isin(_keys(inputs, a)).any()]
    for a, b in found[1:]:
        if not np.array_equal(_by_key(inputs, outputs, a, b), _by_key(inputs, outputs, *found[0])):
            raise InputError(f"{found[0][0]!r} and {a!r} pair the rows in different ways. Choose with --id")
    return next(iter(found), None)


def _by_key(inputs: Table, outputs: Table, own: str, other: str) -> Integers:
    left, right = _keys(inputs, own), _keys(outputs, other)
    for table, name, keys in (inputs, own, left), (outputs, other, right):
        if (empty := keys == "").any():
            raise InputError(f"{table.place(int(empty.argmax()))}: {name!r} is empty, so the run is unknown")
        if (again := keys.duplicated()).any():
            row = int(again.argmax())
            raise InputError(
                f"{table.place(row)}: {quoted(keys[row])} is in {name!r} a second time. Give one row a run, "
                "and a time series as one column a time"
            )
    if (strangers := ~right.isin(left)).any():
        row = int(strangers.argmax())
        raise InputError(
            f"{outputs.place(row)}: run {quoted(right[row])} is not in column {own!r} of {inputs.path}. "
            f"{strangers.sum():,} of {len(right):,} are not. Do the two files number their runs alike?"
        )
    return right.get_indexer(left)


def _by_order(
    inputs: Table, outputs: Table, results: Sequence[str], trust_order: bool
) -> tuple[Integers, str]:
    count = len(inputs.frame)
    if len(outputs.frame) != count:
        raise InputError(
            f"{inputs.path} has {count:,} runs and {outputs.path} has {len(outputs.frame):,}. Nothing says "
            "which are missing: give both a column of run ids, and name it with --id"
        )
    own, others = _counters(inputs, ()), _counters(outputs, results)
    in_step = any(np.array_equal(a, b) for a in own.values() for b in others.values())
    for table, counters in (outputs, others), (inputs, own):
        for name, values in counters.items():
            if in_step or trust_order or (np.diff(values) > 0).all():
                continue
            raise InputError(
                f"{name!r} in {table.path} is out of order, so its rows may have been sorted or shuffled. "
                "Name a column of run ids that both files have with --id, or pass --trust-order if the "
                "rows are surely in the same order"
            )
    if not trust_order and _run_names(inputs) and _run_names(outputs, results):
        raise InputError(
            f"{_run_names(inputs)[0]!r} in {inputs.path} and {_run_names(outputs, results)[0]!r} in "
            f"{outputs.path} have no run in common. Pass --trust-order if the rows are surely in the same "
            "order"
        )
    return np.arange(count), "by their order, as they share no run ids"


def _counters(table: Table, but: Sequence[str]) -> dict[str, np.ndarray]:
    """Columns that show whether the rows are still in their first order."""
    found = {}
    for position, name in enumerate(table.frame.columns):
        column = table.frame[name]
        if name in but:
            continue
        is_id = table.identifiers.get(name) in (*RUN_NAMES, SAVED_INDEX)
        if is_id and column.dtype == object:  # Such as run_7.
            values = column.str.extract(r"(\d+)\D*$")[0].astype(float).to_numpy()
            found[name] = pd.factorize(column, sort=True)[0] if np.isnan(values).any() else values
        elif is_id or (position == 0 and row_numbers(column.to_numpy()) is not None):
            found[name] = column.to_numpy()
    return found


def _require_agreement(
    inputs: Table, outputs: Table, own: str, other: str, rows: Integers, basis: str
) -> None:
    present = np.flatnonzero(rows >= 0)
    left, right = inputs.frame[own].to_numpy()[present], outputs.frame[other].to_numpy()[rows[present]]
    if object in (left.dtype, right.dtype):
        differs = left != right
    else:
        finite = left[np.isfinite(left)]
        rounded = len(finite) and (finite % 1).any()
        with np.errstate(invalid="ignore"):
            differs = np.abs(left - right) > (
                ROUNDING * np.maximum(np.abs(left), finite.std()) if rounded else 0
            )
    if (differs := differs & pd.notna(left) & pd.notna(right)).any():
        i = int(differs.argmax())
        raise InputError(
            f"matched {basis}, the files disagree: {own!r} is {left[i]} in {inputs.place(present[i])} and "
            f"{right[i]} in {outputs.place(rows[present[i]])}. If a column names the runs, give it with --id"
        )
