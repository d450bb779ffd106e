"""What a Python model returns, taken apart into a record for each run and put together again."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sabench.analysis.containers import FlatOutputs, RunLabels, flat_outputs, has_own_index
from sabench.analysis.output_shape import OutputShape, OutputVariable
from sabench.evaluation.store import RunRecord
from sabench.support.errors import InputError
from sabench.support.numbers import real_array


def records_of(y: Any, runs: int) -> list[RunRecord]:
    """A record for each run of one call. Named axes and their coordinates go into its `reading`, as JSON."""
    flat = flat_outputs(y, RunLabels(runs, numbered=True))
    form, axes = flat.form, None
    parts = [np.moveaxis(part, -1, 0).tolist() for part in form.split(flat.values.reshape(runs, -1).T)]
    names = [variable.name for variable in form.variables]
    if any(hasattr(one, "dims") or hasattr(one, "columns") for one in _members(y)):
        axes = json.dumps([_axes(variable) for variable in form.variables], default=str)
    rows = [dict(zip(names, row, strict=True)) for row in zip(*parts, strict=True)]
    return [RunRecord(row if form.by_name else row[names[0]], reading=axes) for row in rows]


def record_of_point(output: Any) -> RunRecord:
    """The record of a model that takes one point."""
    if output is None:
        raise InputError("the model returned None")
    if hasattr(output, "items"):
        return records_of({name: _as_one_run(value, name) for name, value in output.items()}, 1)[0]
    if hasattr(output, "dims"):
        return records_of(_as_one_run(output, output.name), 1)[0]
    return RunRecord(real_array(output, "the output").tolist())


def _as_one_run(value: Any, name: Any) -> Any:
    if getattr(value, "dims", ()):
        # A coordinate of one value, such as the point's own input, is no axis that the runs must share.
        value = value.drop_vars([key for key, coordinate in value.coords.items() if not coordinate.dims])
        return value.expand_dims("run")
    values = real_array(value, f"the output {name!r}")
    if has_own_index(value) and values.ndim == 1 and len(values) > 1:
        return value.to_frame(0).T  # Its labels become coordinates, which all runs must share.
    return values.reshape(1) if values.size == 1 else values[None]


def _members(y: Any) -> list[Any]:
    return list(y.values()) if isinstance(y, Mapping) else [] if hasattr(y, "columns") else [y]


def _axes(variable: OutputVariable) -> list[Any]:
    coords = {
        name: [axes, values.tolist(), values.dtype.str, *attributes]
        for name, (axes, values, *attributes) in variable.coords.items()
    }
    return [variable.name, variable.sizes, coords]


def _variable(name: str, sizes: dict[str, int], coords: Mapping[str, list[Any]]) -> OutputVariable:
    restored = {}
    for key, (axes, cells, kind, *attributes) in coords.items():
        values = np.array(cells, kind)
        if values.ndim > len(axes):  # A stacked axis has a tuple for each step, which JSON holds as a list.
            values = np.fromiter(map(tuple, cells), object)
        restored[key] = (tuple(axes), values, *attributes)
    return OutputVariable(name, sizes, restored)


def outputs_of(records: Sequence[RunRecord | None], ragged: bool = False) -> Any:
    """The outputs of many runs, with NaN for one that failed or was not made.

    Runs with unlike outputs are an error, unless they may be `ragged`. They then come as a list.
    """
    outputs: list[Any] = [record.output if record else None for record in records]
    good = [record for record in records if record and not _lacking(record.output)]
    forms = {_form(record.output) for record in good}
    axes = {record.reading for record in good if record.reading}
    if ragged and (len(forms) > 1 or len(axes) > 1):
        return outputs
    if len(forms) > 1 or len(axes) > 1:
        shown = " and ".join(sorted(forms)[:2]) if len(forms) > 1 else "different coordinates"
        raise InputError(f"the model's runs must all give the same outputs, got {shown}")
    model: Any = good[0].output if good else np.nan
    by_name = isinstance(model, dict)
    y = {
        name: np.array(
            [
                np.full(np.shape(cells), np.nan) if _lacking(one) else one[name] if by_name else one
                for one in outputs
            ]
        )
        for name, cells in (model if by_name else {"y": model}).items()
    }
    if axes:
        form = OutputShape(tuple(_variable(*one) for one in json.loads(axes.pop())), by_name)
        columns = [y[one.name if by_name else "y"].reshape(len(outputs), -1) for one in form.variables]
        return FlatOutputs(np.hstack(columns), form)
    if by_name and all(values.ndim == 1 for values in y.values()):
        import pandas as pd

        return pd.DataFrame(y)
    return y if by_name else y["y"]


def _form(output: Any) -> str:
    if isinstance(output, dict):
        return str({name: np.shape(output[name]) for name in sorted(output)})
    return str(np.shape(output))


def _lacking(output: Any) -> bool:
    """A lone NaN marks a failed run, however many outputs the others have."""
    return output is None or (isinstance(output, float) and np.isnan(output))
