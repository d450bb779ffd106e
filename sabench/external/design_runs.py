"""From a stored design and the user's outputs to a problem."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sabench.analysis.observations import advice_to_drop
from sabench.external.description import Description
from sabench.external.draw import base_size
from sabench.external.matching import DesignRuns
from sabench.external.points import OpenDesign
from sabench.external.problem import Problem
from sabench.external.request import Request
from sabench.external.rows import find_column
from sabench.methods.core.method import GivenData, Method
from sabench.methods.registry import METHODS, configure_method
from sabench.sampling.curves import RandomBalance
from sabench.support.errors import InputError, option, quoted, some
from sabench.support.names import folded
from sabench.support.numbers import without_failures
from sabench.support.types import Floats, Integers
from sabench.tables.read import Table, numbers, select


def design_problem(design: OpenDesign, tables: Sequence[Table], request: Request) -> Problem:
    """Join a design with its outputs, which may stand beside its points or come in batches in any order."""
    description, inputs = design.description, design.description.inputs
    for name, given in (
        ("input", request.inputs),
        ("ignore", request.ignored),
        ("laws", request.laws),
        ("id", request.key),
    ):
        if given:
            raise InputError(
                f"{option(name)} is for a plain table. {description.title} has its own inputs and ids"
            )
    name = request.method or description.method
    estimator = _estimator(description, name, request.method_options(name, inputs.names))
    base_size(estimator, inputs, description.n, "base_sample", 1)
    first, *others = tables
    columns = _output_columns(others or tables, request.outputs, inputs.names)
    if others and all(find_column(first, column) is None for column in columns):
        tables = others
        if first is not design.table:  # A copy of the points, which the model may have been run on.
            DesignRuns(design, [], trust_order=False).match([first])
    matches = DesignRuns(design, columns, request.trust_order).match(tables)
    runs, notes = [one.runs for one in matches], [one.note for one in matches if one.note]
    y = pd.DataFrame({column: _gather(design, tables, runs, column, request) for column in columns})
    if y.isna().all(axis=None):
        raise InputError(
            f"{columns[0]!r} is empty, NaN or infinite in all {len(y):,} runs of {description.title}"
        )
    if not design.exact:
        notes.append(f"the points in {design.table.path} were rounded after they were written")
    notes += description.configured().design.notes(inputs, description.n)
    return Problem(
        estimator,
        description.samples(design.x),
        inputs.names,
        y.iloc[np.concatenate(description.rows)],
        notes,
        in_drawn_order=True,
        named_outputs=all(table.has_header for table in tables),
    )


def _output_columns(tables: Sequence[Table], requests: Sequence[str], inputs: Sequence[str]) -> list[str]:
    """The columns that the user asks for. A pattern skips the inputs, which a file of outputs may repeat."""
    columns, of_inputs = list[str](), set(map(folded, inputs))
    for request in requests:
        found, faults = [], []
        for table in tables:
            try:
                found += select(table, [request])
            except InputError as fault:
                faults.append(fault)
        if not found:
            raise faults[0]
        if not (found := [name for name in found if folded(name) not in of_inputs]):
            raise InputError(f"{option('output')} {quoted(request)} names only inputs of the design")
        for name in found:
            # Batches may spell one output in two ways, but two columns of one table are two outputs.
            alike = [other for other in columns if folded(other) == folded(name)]
            if name not in alike and all(
                any({name, other} <= set(one.frame) for one in tables) for other in alike
            ):
                columns.append(name)
    return columns


def _estimator(description: Description, name: str, options: Mapping[str, Any]) -> Method:
    drawn = description.configured().design
    kind = METHODS.get(name) or type(configure_method(name, {}))
    own = description.options if name == description.method else {}
    if isinstance(drawn, RandomBalance) and issubclass(kind, GivenData):
        fixed = kind.default_design().settings()  # Each input is shuffled, so these are a plain sample too.
    elif kind.default_design().name == drawn.name or name == description.method:
        fixed = {key: value for key, value in drawn.settings().items() if key in kind.option_fields()}
    else:
        fitting = [key for key, other in METHODS.items() if other.default_design().name == drawn.name]
        raise InputError(
            f"{name} needs its own design ({kind.default_design().name}), and {description.file} holds "
            f"{description.title}. Use {', '.join(fitting)}"
        )
    estimator = configure_method(name, {**own, **fixed, **options})
    for key, value in estimator.design.settings().items():
        if value != fixed.get(key, value):
            raise InputError(
                f"{key} = {value} chooses other points than those of {description.title}, "
                f"which has {key} = {fixed[key]}"
            )
    return estimator


def _gather(
    design: OpenDesign, tables: Sequence[Table], runs: Sequence[Integers], name: str, request: Request
) -> Floats:
    """One output in the order of the runs' numbers. A failed run may have a second row that succeeded."""
    ids, title = design.description.ids, design.description.title
    y, listed = np.full(len(ids), np.nan), np.zeros(len(ids), dtype=bool)
    for table, of_rows in zip(tables, runs, strict=True):
        if (column := find_column(table, name)) is None:
            continue
        values = without_failures(numbers(table, column), request.failed)
        rows = np.flatnonzero(np.isfinite(values))
        if (again := pd.Index(of_rows[rows]).duplicated() | np.isfinite(y[of_rows[rows]])).any():
            row = int(rows[again.argmax()])
            raise InputError(
                f"{table.place(row)}: a second value of {name!r} for run {ids[of_rows[row]]}. If the rows "
                f"are times of a series, name their column with {option('time')}"
            )
        y[of_rows[rows]], listed[of_rows] = values[rows], True
    failed = np.isnan(y) & ~np.isnan(y).all()  # The analysis leaves out an output that no run has.
    for wrong, fault in (~listed, "has no row for"), (failed, "is empty, NaN or infinite in"):
        if wrong.any() and not request.drop:
            raise InputError(
                f"{name!r} {fault} {wrong.sum():,} of the {len(ids):,} runs of {title}: "
                f"{some([ids[run] for run in np.flatnonzero(wrong)])}. {advice_to_drop()}"
            )
    return y
