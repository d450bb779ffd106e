"""Which run of a design each row of outputs belongs to. What cannot be verified is refused."""

from collections.abc import Mapping, Sequence

import numpy as np

from sabench.external.join import ROUNDING
from sabench.external.points import OpenDesign
from sabench.external.rows import carried_inputs, runs_by_id
from sabench.inputs.inputs_file import folded
from sabench.support.errors import InputError
from sabench.support.types import Floats, Integers
from sabench.tables.read import Table

_COUNTERS = frozenset({"run", "id", "run_id", "run id", "runid", "row", "index", "no", "case", "sample"})


def pair_rows(
    design: OpenDesign, tables: Sequence[Table], outputs: Sequence[str], trust_order: bool
) -> tuple[list[Integers], list[str]]:
    """For each table the run of each row, and notes on how they were found."""
    description = design.description
    carried = [carried_inputs(table, description, but=outputs) for table in tables]
    runs, notes = [runs_by_id(table, description) for table in tables], []
    for position, (table, columns) in enumerate(zip(tables, carried, strict=True)):
        if runs[position] is None and len(columns) == design.x.shape[1]:
            runs[position] = _by_points(design, table, np.column_stack(list(columns.values())))
            notes.append(f"{table.path} has no run ids, so its rows were matched by their inputs")
    paired = [found for found in runs if found is not None]
    if len(paired) < len(tables):
        bare = next(table for table, found in zip(tables, runs, strict=True) if found is None)
        if paired or not trust_order:
            raise InputError(
                f"nothing ties the rows of {bare.path} to {description.title}. Add its column of run ids, "
                f"such as {description.ids[0]}, or all its inputs"
                + (
                    ""
                    if paired
                    else ". If the rows are surely in its order, or numbered so, pass --trust-order"
                )
            )
        paired, basis = _on_trust(design, tables, outputs)
        notes.append(f"the outputs were matched by {basis}, on trust: they have no run ids")
    for table, columns, found in zip(tables, carried, paired, strict=True):
        _require_same_points(design, table, columns, found)
    return paired, notes


def _spread(x: Floats) -> Floats:
    low, high = np.quantile(x, [0.1, 0.9], axis=0)
    return np.where(high > low, high - low, np.where(np.ptp(x, axis=0) > 0, np.ptp(x, axis=0), 1.0))


def _require_same_points(
    design: OpenDesign, table: Table, columns: Mapping[int, Floats], runs: Integers
) -> None:
    description = design.description
    for i, values in columns.items():
        own = design.x[:, i]
        allowed = ROUNDING * np.maximum(_spread(own), np.minimum(np.abs(own[runs]), 3 * np.ptp(own)))
        if (differs := np.abs(values - own[runs]) > allowed).any():
            row = int(differs.argmax())
            raise InputError(
                f"{table.place(row)}: {description.inputs.names[i]!r} is {values[row]:.6g}, but it is "
                f"{own[runs[row]]:.6g} in run {description.ids[runs[row]]} of {description.title}. "
                "These are outputs of other points, or some columns were sorted without the others"
            )


def _by_points(design: OpenDesign, table: Table, points: Floats) -> Integers:
    """The nearest run. Rows at one point, as discrete inputs give, take that point's runs in turn."""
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
