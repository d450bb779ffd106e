"""Which run each row of outputs belongs to: by its id, else by its inputs or its place, then checked."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from sabench.external.points import OpenDesign
from sabench.external.rows import carried_inputs, runs_by_id
from sabench.support.errors import Detail, InputError, option, quoted
from sabench.support.names import folded
from sabench.support.numbers import ROUNDING
from sabench.support.types import Floats, Integers
from sabench.tables.identifiers import RUN_NAMES, SAVED_INDEX, counts_rows
from sabench.tables.read import Table

_COUNTERS = frozenset({"run", "id", "run_id", "run id", "runid", "row", "index", "no", "case", "sample"})


class Match(NamedTuple):
    runs: Integers
    """For each row of the table, its run from 0."""
    note: str = ""


class SharedColumn(NamedTuple):
    """An input that a table of outputs repeats."""

    name: str
    of_runs: np.ndarray
    of_rows: np.ndarray
    tolerance: Floats | float
    """For each run, what rounding may explain."""


class KnownRuns(ABC):
    """The runs that outputs may belong to. `outputs` are the columns to analyse, which identify nothing."""

    def __init__(self, outputs: Sequence[str], trust_order: bool) -> None:
        self.outputs, self.trust_order = outputs, trust_order

    def match(self, tables: Sequence[Table]) -> list[Match]:
        identified = [found for table in tables if (found := self.by_identity(table))]
        matches = identified if len(identified) == len(tables) else self.by_order(tables)
        for table, (runs, _) in zip(tables, matches, strict=True):
            for column in self.shared(table):
                self._require_agreement(table, runs, column)
        return matches

    @abstractmethod
    def by_identity(self, table: Table) -> Match | None:
        """The runs that the rows themselves name, or None if nothing in the table does."""

    @abstractmethod
    def by_order(self, tables: Sequence[Table]) -> list[Match]:
        """The runs by the rows' places. Raises `InputError` unless their order can be trusted."""

    @abstractmethod
    def shared(self, table: Table) -> Iterator[SharedColumn]: ...

    @abstractmethod
    def mismatch(self, run: int) -> str:
        """Where a user finds a run whose values differ from its row's, and what may be wrong."""

    def _require_agreement(self, table: Table, runs: Integers, column: SharedColumn) -> None:
        own, found = column.of_runs[runs], column.of_rows
        if object in (own.dtype, found.dtype):
            differs = (own != found) & pd.notna(own) & pd.notna(found)
        else:
            with np.errstate(invalid="ignore"):
                differs = np.abs(own - found) > np.broadcast_to(column.tolerance, len(column.of_runs))[runs]
        if differs.any():
            row = int(differs.argmax())
            raise InputError(
                f"the files disagree: {column.name!r} is {found[row]} in {table.place(row)}, but {own[row]} "
                f"in {self.mismatch(int(runs[row]))}"
            )


class DesignRuns(KnownRuns):
    """The runs of a design that we wrote. Outputs without their ids or inputs are matched only on trust."""

    def __init__(self, design: OpenDesign, outputs: Sequence[str], trust_order: bool) -> None:
        super().__init__(outputs, trust_order)
        self.design, self.description = design, design.description

    def by_identity(self, table: Table) -> Match | None:
        if (runs := runs_by_id(table, self.description)) is not None:
            return Match(runs)
        columns = carried_inputs(table, self.description, but=self.outputs)
        if len(columns) < self.design.x.shape[1]:
            return None
        runs = _by_points(self.design, table, np.column_stack(list(columns.values())))
        return Match(runs, f"{table.path} has no run ids, so its rows were matched by their inputs")

    def by_order(self, tables: Sequence[Table]) -> list[Match]:
        bare = [table for table in tables if not self.by_identity(table)]
        if len(bare) < len(tables) or not self.trust_order:
            advice = (
                f". If the rows are surely in its order, or numbered so, pass {option('trust_order', True)}"
            )
            raise InputError(
                f"nothing ties the rows of {bare[0].path} to {self.description.title}. Add its column of run "
                f"ids, such as {self.description.ids[0]}, or all its inputs"
                f"{advice * (len(bare) == len(tables))}"
            )
        parts, basis = _on_trust(self.design, tables, self.outputs)
        note = f"the outputs were matched by {basis}, on trust: they have no run ids"
        return [Match(runs, note) for runs in parts]

    def shared(self, table: Table) -> Iterator[SharedColumn]:
        for i, values in carried_inputs(table, self.description, but=self.outputs).items():
            own = self.design.x[:, i]
            size = np.maximum(_spread(own), np.minimum(np.abs(own), 3 * np.ptp(own)))
            yield SharedColumn(self.description.inputs.names[i], own, values, ROUNDING * size)

    def mismatch(self, run: int) -> str:
        return (
            f"run {self.description.ids[run]} of {self.description.title}. These are outputs of other "
            "points, or some columns were sorted without the others"
        )


class TableRuns(KnownRuns):
    """The rows of a user's table of inputs. Their order holds unless a counter shows that it changed."""

    def __init__(self, inputs: Table, outputs: Sequence[str], key: str | None, trust_order: bool) -> None:
        super().__init__(outputs, trust_order)
        self.inputs, self.key = inputs, key

    def by_identity(self, table: Table) -> Match | None:
        inputs, key = self.inputs, self.key
        keys = (inputs.column(key), table.column(key)) if key else _common_key(inputs, table, self.outputs)
        return keys and self._match(table, _by_key(inputs, table, *keys), repr(keys[0]))

    def by_order(self, tables: Sequence[Table]) -> list[Match]:
        [table] = tables
        _require_same_order(self.inputs, table, self.outputs, self.trust_order)
        return [self._match(table, np.arange(len(table.frame)), "their order, as they share no run ids")]

    def _match(self, table: Table, runs: Integers, basis: str) -> Match:
        return Match(
            runs, Detail(f"matched the rows of {table.path} to those of {self.inputs.path} by {basis}")
        )

    def shared(self, table: Table) -> Iterator[SharedColumn]:
        for name, other in shared_columns(self.inputs, table):
            if other in self.outputs or name in self.inputs.identifiers or other in table.identifiers:
                continue
            if name in self.inputs.faults or other in table.faults:
                continue
            own = self.inputs.frame[name].to_numpy()
            rounded = own.dtype != object and ((finite := own[np.isfinite(own)]) % 1).any()
            tolerance = ROUNDING * np.maximum(np.abs(own), finite.std()) if rounded else 0.0
            yield SharedColumn(name, own, table.frame[other].to_numpy(), tolerance)

    def mismatch(self, run: int) -> str:
        return f"{self.inputs.place(run)}. If a column names the runs, give it with {option('id')}"


def _spread(x: Floats) -> Floats:
    low, high = np.quantile(x, [0.1, 0.9], axis=0)
    return np.where(high > low, high - low, np.where(np.ptp(x, axis=0) > 0, np.ptp(x, axis=0), 1.0))


def _by_points(design: OpenDesign, table: Table, points: Floats) -> Integers:
    """The run nearest to each row. Rows at one point, as with discrete inputs, take its runs in turn."""
    from scipy.spatial import KDTree

    if not (finite := np.isfinite(points).all(axis=1)).all():
        raise InputError(f"{table.place(int(finite.argmin()))} has neither a run id nor all its inputs")
    distinct, point_of_run, counts = np.unique(design.x, axis=0, return_inverse=True, return_counts=True)
    spread = _spread(design.x)
    nearest = KDTree(distinct / spread).query(points / spread)[1]
    order = np.argsort(nearest, kind="stable")
    turn = np.empty_like(order)
    turn[order] = np.arange(len(order)) - np.searchsorted(nearest[order], nearest[order])
    first = np.cumsum(counts) - counts
    return np.argsort(point_of_run.ravel(), kind="stable")[first[nearest] + turn % counts[nearest]]


def _on_trust(
    design: OpenDesign, tables: Sequence[Table], outputs: Sequence[str]
) -> tuple[list[Integers], str]:
    total, lengths = len(design.x), [len(table.frame) for table in tables]
    if sum(lengths) != total:
        raise InputError(
            f"the outputs have {sum(lengths):,} rows and {design.description.title} has {total:,} runs. "
            "Without run ids, nothing says which are missing or extra"
        )
    if (design.runs != np.arange(total)).any():
        raise InputError(f"the rows of {design.table.path} were reordered, so the outputs need run ids")
    found = {}
    taken = {folded(name) for name in (*outputs, *design.description.inputs.names)}
    for name in tables[0].frame.columns:
        if folded(name) in taken or not all(name in table.frame.columns for table in tables):
            continue
        values = np.concatenate([table.frame[name].to_numpy() for table in tables])
        if values.dtype.kind not in "iuf":
            continue
        if np.array_equal(np.sort(values) - values.min(), np.arange(total)):
            found[f"the numbers in {name!r}"] = (values - values.min()).astype(np.intp)
        elif folded(name) in _COUNTERS and (np.diff(values) <= 0).any():
            raise InputError(
                f"{name!r} in {tables[0].path} is out of order, and does not number each run once"
            )
    basis, runs = next(iter(found.items()), ("their order", np.arange(total)))
    if any((other != runs).any() for other in found.values()):
        raise InputError(f"{' and '.join(found)} give different orders. Keep only the column of run numbers")
    return np.split(runs, np.cumsum(lengths)[:-1]), basis


def shared_columns(inputs: Table, outputs: Table) -> list[tuple[str, str]]:
    if not (inputs.has_header and outputs.has_header):
        return []
    others = {name.casefold(): name for name in outputs.frame.columns}
    return [(name, others[name.casefold()]) for name in inputs.frame.columns if name.casefold() in others]


def _keys(table: Table, name: str) -> pd.Index:
    """A column of ids as text, so that 7 in a column of numbers matches 7 in a column of labels."""
    column = table.frame[name]
    if column.dtype == object:
        return pd.Index(column.fillna(""), dtype=object)
    return pd.Index(column.astype(str).fillna("").str.removesuffix(".0").replace("nan", ""), dtype=object)


def run_names(table: Table) -> list[str]:
    """The ids that a table gives its runs, in any of its columns."""
    return [run for name in table.run_columns() for run in _keys(table, name)]


def _common_key(inputs: Table, outputs: Table, results: Sequence[str]) -> tuple[str, str] | None:
    """The columns of run ids that pair the two tables. A saved index is none, as each may have its own."""
    own, others = inputs.run_columns(), outputs.run_columns(results)
    found = [(a, b) for a, b in shared_columns(inputs, outputs) if a in own and b in others]
    if not found:
        found = [(a, b) for a in own for b in others if _keys(outputs, b).isin(_keys(inputs, a)).any()]
    for a, b in found[1:]:
        if not np.array_equal(_by_key(inputs, outputs, a, b), _by_key(inputs, outputs, *found[0])):
            raise InputError(
                f"{found[0][0]!r} and {a!r} pair the rows in different ways. Choose with {option('id')}"
            )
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
                f"or name the column of a series' times with {option('time')}"
            )
    if (strangers := ~right.isin(left)).any():
        row = int(strangers.argmax())
        raise InputError(
            f"{outputs.place(row)}: run {quoted(right[row])} is not in column {own!r} of {inputs.path}. "
            f"{strangers.sum():,} of {len(right):,} are not. Do the two files number their runs alike?"
        )
    return left.get_indexer(right)


def _require_same_order(inputs: Table, outputs: Table, results: Sequence[str], trust_order: bool) -> None:
    count = len(inputs.frame)
    if len(outputs.frame) != count:
        raise InputError(
            f"{inputs.path} has {count:,} runs and {outputs.path} has {len(outputs.frame):,}. Nothing says "
            f"which are missing: give both a column of run ids, and name it with {option('id')}"
        )
    own, others = _counters(inputs, ()), _counters(outputs, results)
    in_step = any(np.array_equal(a, b) for a in own.values() for b in others.values())
    for table, counters in (outputs, others), (inputs, own):
        for name, values in counters.items():
            if in_step or trust_order or (np.diff(values) > 0).all():
                continue
            raise InputError(
                f"{name!r} in {table.path} is out of order, so its rows may have been sorted or shuffled. "
                f"Name a column of run ids that both files have with {option('id')}, or pass "
                f"{option('trust_order', True)} if the rows are surely in the same order"
            )
    if not trust_order and (left := inputs.run_columns()) and (right := outputs.run_columns(results)):
        raise InputError(
            f"{left[0]!r} in {inputs.path} and {right[0]!r} in {outputs.path} have no run in common. Pass "
            f"{option('trust_order', True)} if the rows are surely in the same order"
        )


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
        elif is_id or (position == 0 and column.dtype != object and counts_rows(np.sort(column.to_numpy()))):
            found[name] = column.to_numpy()
    return found
