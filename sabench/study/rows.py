"""Outcomes as the tidy table: one row an estimate."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa

from sabench.cases.base import Case
from sabench.cases.reference import reference_for
from sabench.methods.core.method import Method, factor_name
from sabench.study.cell import OK, Outcome
from sabench.study.plan import Planned
from sabench.study.spec import Study
from sabench.support.types import Mask

SCHEMA = pa.schema(
    {
        "case": pa.string(),
        "method": pa.string(),
        "output": pa.string(),
        "time": pa.float64(),
        "n": pa.int64(),
        "replicate": pa.int64(),
        "evaluations": pa.int64(),
        "index": pa.string(),
        "factor": pa.string(),
        "estimate": pa.float64(),
        "reference": pa.float64(),
        "reference_se": pa.float64(),
        "status": pa.string(),
        "message": pa.string(),
        "seconds": pa.float64(),
    }
)

_ENDS = ("low", "high")
_Arrays = dict[str, Any]


class _TextCodes(dict[str | None, int]):
    """Numbers for strings, so that every column is built as a numeric array."""

    def __missing__(self, text: str | None) -> int:
        return self.setdefault(text, len(self))


def tabulate(
    study: Study, cases: Mapping[str, Case], finished: Sequence[tuple[Planned, dict[int, Outcome]]]
) -> pa.Table:
    texts = _TextCodes()

    @cache
    def layout(case: str, method: str, transformed: bool) -> _Arrays:
        return _layout(cases[case], study.methods[method], transformed, texts)

    by_row: list[_Arrays] = []
    by_outcome: list[tuple[Any, ...]] = []
    undeclared = set()
    with_intervals = any(series.settings.confidence for series in study.series) or any(
        outcome.bounds for _, outcomes in finished for outcome in outcomes.values()
    )
    schema = pa.schema([*SCHEMA, *[(end, pa.float64()) for end in _ENDS if with_intervals]])
    for planned, outcomes in finished:
        if not planned.method.declares_indices:
            undeclared.add(texts[planned.series.method])
        series = planned.series
        rows = layout(series.case, series.method, series.settings.changes_output)
        size = len(rows["index"])
        by_row.append(_series_rows(rows, list(outcomes.values()), texts, with_intervals))
        by_outcome += [
            (
                size,
                texts[series.case],
                texts[series.method],
                series.n,
                replicate,
                outcome.evaluations,
                outcome.seconds,
            )
            for replicate, outcome in outcomes.items()
        ]
    sizes, *repeated = zip(*by_outcome, strict=True)
    names = ["case", "method", "n", "replicate", "evaluations", "seconds"]
    columns = {name: np.repeat(values, sizes) for name, values in zip(names, repeated, strict=True)}
    columns |= {name: np.concatenate([rows[name] for rows in by_row], axis=None) for name in by_row[0]}
    for method in undeclared:
        columns = _without_absent_indices(columns, columns["method"] == method, texts)
    strings = pa.array(list(texts), pa.string())
    return pa.table(
        [
            strings.take(columns[field.name])
            if field.type == pa.string()
            else pa.array(columns[field.name], field.type, from_pandas=True)
            for field in schema
        ],
        schema=schema,
    )


def _without_absent_indices(columns: _Arrays, of_method: Mask, texts: _TextCodes) -> _Arrays:
    """Keep the indices that a method gave at least once. If it never gave any, S1 carries the reasons."""
    given = np.unique(columns["index"][of_method & (columns["status"] == texts[OK])])
    kept = ~of_method | np.isin(columns["index"], given if given.size else texts["S1"])
    return {name: values[kept] for name, values in columns.items()}


def _layout(case: Case, method: Method, transformed: bool, texts: _TextCodes) -> _Arrays:
    """The columns that are the same in every replicate and at every size."""
    targets = [
        (index, group) for index, groups in method.targets(case.inputs.names).items() for group in groups
    ]
    outputs = len(case.outputs)
    truths = np.full((2, len(targets), outputs), np.nan)
    for row, target in enumerate(targets):
        if not transformed and target[0] not in method.without_reference:
            truths[0, row], truths[1, row] = reference_for(case.reference, *target)
    return {
        "output": np.tile([texts[output.name] for output in case.outputs], len(targets)),
        "time": np.tile(np.array([output.time for output in case.outputs], dtype=float), len(targets)),
        "index": np.repeat([texts[index] for index, _ in targets], outputs),
        "factor": np.repeat([texts[factor_name(group, case.inputs.names)] for _, group in targets], outputs),
        "reference": truths[0].ravel(),
        "reference_se": truths[1].ravel(),
    }


def _series_rows(
    layout: _Arrays, outcomes: list[Outcome], texts: _TextCodes, with_intervals: bool
) -> _Arrays:
    shape = len(outcomes), len(layout["index"])
    no_estimates = np.full(shape[1], np.nan).tobytes()
    status, message = np.full(shape, texts[OK], np.int32), np.full(shape, texts[""], np.int32)
    for replicate, outcome in enumerate(outcomes):
        for remark in outcome.remarks:
            rows = slice(None) if remark.rows is None else remark.rows
            status[replicate, rows], message[replicate, rows] = texts[remark.status], texts[remark.message]
    columns = {name: values[None].repeat(shape[0], axis=0) for name, values in layout.items()}
    if with_intervals:
        ends = np.frombuffer(b"".join(outcome.bounds or 2 * no_estimates for outcome in outcomes))
        columns |= zip(_ENDS, ends.reshape(shape[0], 2, -1).swapaxes(0, 1), strict=True)
    return columns | {
        "estimate": np.frombuffer(b"".join(outcome.estimates or no_estimates for outcome in outcomes)),
        "status": status,
        "message": message,
    }
