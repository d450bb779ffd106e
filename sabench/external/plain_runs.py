"""From a table of runs that came from anywhere, in one file or two, to a problem."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sabench.analysis.diagnosis import FAILED_RUNS, NOT_INDEPENDENT
from sabench.analysis.given_runs import given_runs, require_table_method
from sabench.analysis.observations import advice_to_drop
from sabench.analysis.user_data import read_sample
from sabench.external.matching import TableRuns, shared_columns
from sabench.external.problem import Problem
from sabench.external.request import Request
from sabench.inputs.distributions import Inputs
from sabench.inputs.inputs_file import read_inputs
from sabench.methods.core.method import Method
from sabench.methods.registry import DEFAULT_METHOD, configure_method
from sabench.support.errors import Detail, Finding, InputError, option, quoted, some
from sabench.support.numbers import without_failures
from sabench.support.types import Floats, Integers, Mask
from sabench.tables.read import Table, numbers, select, stem


def plain_problem(tables: Sequence[Table], request: Request) -> Problem:
    if len(tables) > 2:
        raise InputError("give one file of inputs and one of outputs. Only a design takes outputs in batches")
    table, results = tables[0], tables[-1]
    outputs, notes = select(results, request.outputs), []
    rows: Integers = np.arange(len(table.frame))
    if results is table:
        taken = [*outputs, *select(table, [request.key] if request.key else [])]
    else:
        [(runs, note)] = TableRuns(table, outputs, request.key, request.trust_order).match([results])
        rows = pd.Index(runs).get_indexer(rows)  # -1 for a run without a row.
        notes.append(note)
        taken = [own for own, other in shared_columns(table, results) if other in outputs]
        taken += [table.column(request.key)] if request.key else []
    distributions = read_inputs(request.laws) if request.laws else None
    free = [name for name in table.frame.columns if name not in (*taken, *table.identifiers)]
    unnamed = not table.has_header and not set(distributions or ()) & set(table.frame.columns)
    if distributions and unnamed and len(free) == len(distributions):
        table = replace(table, frame=table.frame.rename(columns=dict(zip(free, distributions, strict=True))))
        notes.append(Detail(f"the columns of {table.path} are the inputs of {request.laws}, in their order"))
    names, left_out = _choose_inputs(
        table, taken, request, None if distributions is None else distributions.names
    )
    notes += left_out
    for name in names:
        table.require_sound(name)
    if len(tables) == 1 and not (request.inputs or distributions):
        notes += _named_like_outputs(names, outputs)
    method, options = _method(request, names)

    y = np.column_stack([numbers(results, results.frame[name]) for name in outputs])[rows]
    y = without_failures(y, request.failed)
    y[rows < 0] = np.nan
    _check_outputs(table, results, rows, y, outputs, request.drop)
    kept = _complete_rows(table, names, request.drop)
    if not kept.all():
        dropped = f"dropped {(~kept).sum():,} runs with an empty, NaN or infinite input"
        notes.append(Finding(dropped, FAILED_RUNS))
        table = replace(table, frame=table.frame[kept], lines=table.lines[kept])
    notes += _check_levels(table, names)
    sample = read_sample(table.frame[names])[0]
    notes += _repeated_ids(table)
    known = None if distributions is None else _distributions_for(distributions, names, table)
    method, sample, factors, order, found = given_runs(
        method, options, sample, tuple(names), known, table.place
    )
    frame = pd.DataFrame(y[kept] if order is None else y[kept][order], columns=outputs)
    return Problem(
        method,
        [sample],
        factors,
        frame,
        notes + found,
        in_drawn_order=order is not None,
        named_outputs=results.has_header,
    )


def _distributions_for(distributions: Inputs, names: Sequence[str], table: Table) -> Inputs:
    """The distributions of the columns `names`, in their order and under their names."""
    of_column = {}
    for name in distributions.names:
        with suppress(InputError):
            of_column[table.column(name)] = name
    for name in names:
        if name not in of_column:
            raise InputError(f"{option('laws')} has no distribution for the input {name!r}")
    return distributions.chosen({name: of_column[name] for name in names})


def _choose_inputs(
    table: Table, taken: Sequence[str], request: Request, with_distribution: Sequence[str] | None
) -> tuple[list[str], list[str]]:
    """The inputs, and a note for each reason to leave a column out that the user did not give."""
    ignored, reasons = select(table, request.ignored), dict[str, list[str]]()
    if request.inputs:
        for name in request.inputs:
            if name in taken:
                raise InputError(f"{name!r} cannot be an input as well as an output or the run id")
        names = [name for name in select(table, request.inputs) if name not in (*taken, *ignored)]
    else:
        known = (
            None
            if with_distribution is None
            else [_column_of_distribution(table, name) for name in with_distribution]
        )
        names = []
        for name in table.frame.columns:
            if name in (*taken, *ignored):
                continue
            if known is not None:
                why = None if name in known else table.identifiers.get(name, "it has no distribution")
            else:
                why = table.identifiers.get(name, "it is empty" if table.frame[name].isna().all() else None)
            (reasons.setdefault(why, []) if why else names).append(name)
    notes: list[str] = [
        Detail(f"left out {some([repr(name) for name in found])}: {why}") for why, found in reasons.items()
    ]
    if not names:
        raise InputError(
            f"{table.path} has no column left to be an input{''.join(f' ({note})' for note in notes)}. "
            "If the inputs are in another file, give that one first"
        )
    return names, notes


def _column_of_distribution(table: Table, name: str) -> str:
    try:
        return table.column(name)
    except InputError as error:
        raise InputError(
            f"every input in {option('laws')} needs a column, unless {option('input')} chooses. {error}"
        ) from None


def _named_like_outputs(names: Sequence[str], outputs: Sequence[str]) -> Iterator[str]:
    stems = {stem(name) for name in outputs}
    alike = [repr(name) for name in names if stem(name) in stems]
    if 0 < len(alike) < len(names):
        yield (
            f"took {some(alike)} as inputs, though named like an output. If they are outputs, "
            f"{option('ignore')} them"
        )


def _method(request: Request, names: Sequence[str]) -> tuple[Method, dict[str, Any]]:
    name = request.method or DEFAULT_METHOD
    options = request.method_options(name, names)
    method = configure_method(name, options)
    advice = f"and these runs have no ids from one. Write it with `sabench sample --method {name}`, or use"
    require_table_method(method, options, f" ({method.design.name}), {advice}")
    return method, options


def _check_outputs(
    table: Table, results: Table, rows: Integers, y: Floats, outputs: Sequence[str], drop: bool
) -> None:
    advice, failed = advice_to_drop(), ~np.isfinite(y)
    if (absent := rows < 0).any() and not drop:
        raise InputError(
            f"{results.path} lacks {absent.sum():,} of the {len(y):,} runs "
            f"({table.places(np.flatnonzero(absent))}). {advice}"
        )
    if failed.all():
        raise InputError(f"{results.path}: {outputs[0]!r} has no finite value in any run")
    failed &= ~failed.all(axis=0)  # The analysis leaves such an output out, and it fails no run.
    if failed.any() and not drop:
        where = some([repr(name) for name in np.array(outputs)[failed.any(axis=0)].tolist()])
        runs = np.sort(rows[failed.any(axis=1)])
        raise InputError(
            f"{where} is empty, NaN or infinite in {len(runs):,} of {len(y):,} runs "
            f"({results.places(runs)}). {advice}"
        )


def _complete_rows(table: Table, names: Sequence[str], drop: bool) -> Mask:
    kept = np.ones(len(table.frame), dtype=bool)
    for name in names:
        values = table.frame[name].to_numpy()
        present = pd.notna(values) if values.dtype == object else np.isfinite(values)
        if not (present.all() or drop):
            raise InputError(
                f"input {name!r} is empty, NaN or infinite in {(~present).sum():,} of {len(kept):,} runs "
                f"({table.places(np.flatnonzero(~present))}). Leave it out with {option('ignore')}, or "
                f"those runs with {option('missing', 'drop')}"
            )
        kept &= present
    if not kept.any():
        raise InputError(
            f"no run of {table.path} has all its inputs. Leave a column out with {option('ignore')}"
        )
    return kept


def _check_levels(table: Table, names: Sequence[str]) -> Iterator[str]:
    for name in names:
        if (column := table.frame[name]).dtype != object:
            continue
        counts = column.value_counts()
        if 2 * len(counts) > len(column):
            raise InputError(
                f"{table.path}: {name!r} holds text such as {quoted(column.iloc[0])}, with {len(counts):,} "
                f"levels in {len(column):,} runs: too many to estimate. Leave it out with {option('ignore')}"
            )
        if single := [quoted(level) for level in counts.index[counts == 1]]:
            yield f"{name!r} has levels with only one run, perhaps misspelt: {some(single)}"


def _repeated_ids(table: Table) -> Iterator[str]:
    for name in table.run_columns():
        if count := table.frame[name].dropna().duplicated().sum():
            yield (
                f"{name!r} repeats a run in {count:,} rows. {NOT_INDEPENDENT}. For a series, give "
                f"{option('time')}"
            )
            return
