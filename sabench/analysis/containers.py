"""Users' containers of inputs and outputs as plain tables, with their runs matched by label."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sabench.analysis.output_shape import OutputShape, OutputVariable
from sabench.analysis.user_data import column_names
from sabench.support.errors import InputError, quoted
from sabench.support.numbers import output_array
from sabench.support.types import Floats, Integers

_RUN_AXIS = re.compile(r"(?i)(?:run|sample|sim(?:ulation)?|member|reali[sz]ation)s?|dim_0")


@dataclass(frozen=True)
class FlatOutputs:
    values: Floats
    """(runs,) or (runs, outputs)"""
    form: OutputShape

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.values, dtype, copy=copy)


class RunLabels(NamedTuple):
    """What the inputs say of the runs, so that the outputs can be put in their order."""

    size: int
    axis: str | None = None
    labels: Any = None
    """A pandas Index, if the inputs have one."""
    numbered: bool = False
    """Whether the runs are those of a design that we drew, which outputs may name by their numbers."""


def _is_xarray(values: Any) -> bool:
    return hasattr(values, "dims") and hasattr(values, "coords")


def has_own_index(values: Any) -> bool:
    """Whether a pandas object labels its rows, as with times or names, and does not merely number them."""
    return hasattr(values, "iloc") and (any(values.index.names) or values.index.dtype.kind not in "iu")


def _familiar(values: Any) -> Any:
    """Sparse and legacy matrices as arrays, records as a dict, and Arrow's or Polars's tables as pandas's."""
    if isinstance(values, np.matrix):
        return np.asarray(values)
    if np.ma.isMaskedArray(values) and isinstance(values.data, np.matrix):
        return np.ma.array(np.asarray(values), mask=values.mask)
    if hasattr(values, "toarray"):
        return values.toarray()
    if isinstance(values, np.ndarray) and values.dtype.names:
        return {name: values[name] for name in values.dtype.names}
    return values.to_pandas() if hasattr(values, "to_pandas") and hasattr(values, "columns") else values


def input_table(x: Any, y: Any) -> tuple[Any, RunLabels]:
    """x as an array or a DataFrame, and what it calls its runs. The outputs help to tell its axes apart."""
    if isinstance(x := _familiar(x), Mapping):
        import pandas as pd

        columns: dict[Any, Any] = {
            name: one if hasattr(one, "ndim") else np.array(one, object) for name, one in x.items()
        }
        for name, column in columns.items():
            if np.ndim(column) != 1:
                raise InputError(f"input {name!r} must have one value a run, got shape {np.shape(column)}")
        axes = {column.dims[0] for column in columns.values() if _is_xarray(column)}
        if len(axes) > 1:
            raise InputError(f"the inputs must share one dimension of runs, got {', '.join(sorted(axes))}")
        labels = next((own for own in map(_labels, columns.values()) if own is not None), None)
        runs = RunLabels(len(next(iter(columns.values()), ())), next(iter(axes), None), labels)
        columns = {name: _in_order(one, runs, f"input {name!r}") for name, one in columns.items()}
        plain = {name: one if np.ma.isMaskedArray(one) else np.asarray(one) for name, one in columns.items()}
        return pd.DataFrame({name: _native(one) for name, one in plain.items()}), runs
    if not (_is_xarray(x) and x.ndim == 2):
        # Two pandas objects pair by position, once `require_aligned` has passed them.
        return x, RunLabels(0, None, x.index if hasattr(x, "iloc") and not hasattr(y, "iloc") else None)
    import pandas as pd

    first = next(iter(y.values()), ()) if isinstance(y, Mapping) else y
    shared = [axis for axis in x.dims if axis in getattr(first, "dims", ())]
    fitting = [axis for axis in x.dims if x.sizes[axis] in getattr(first, "shape", ())[:1]]
    x = x.transpose([*shared, *filter(_RUN_AXIS.fullmatch, x.dims), *fitting, *x.dims][0], ...)
    names = _labels(x.T)
    if names is None or names.dtype.kind in "iuf":
        return x, RunLabels(len(x), x.dims[0], _labels(x))
    return pd.DataFrame(_native(x.to_numpy()), columns=names), RunLabels(len(x), x.dims[0], _labels(x))


def _native(values: np.ndarray) -> np.ndarray:
    """pandas cannot work on the big-endian arrays that NetCDF and FITS files give."""
    return values if values.dtype.isnative else values.astype(values.dtype.newbyteorder("="))


def _labels(values: Any) -> Any:
    """The labels along the first axis as a pandas Index, or None if there are none."""
    if not _is_xarray(values):
        return values.index if hasattr(values, "iloc") else None
    if values.dims[0] in values.indexes:
        return values.indexes[values.dims[0]]
    along = [one for one in values.coords.values() if one.dims == values.dims[:1] and one.dtype.kind != "f"]
    return along[0].to_index() if len(along) == 1 and along[0].to_index().is_unique else None


def _runs_first(values: Any, runs: RunLabels, what: str) -> Any:
    if not (_is_xarray(values) and values.ndim):
        return values
    fitting = [axis for axis in values.dims if values.sizes[axis] == runs.size]
    named = [axis for axis in values.dims if axis == runs.axis] or list(filter(_RUN_AXIS.fullmatch, fitting))
    if len(fitting) > 1 and not named:
        raise InputError(
            f"the runs of {what} could lie along {' or '.join(map(repr, fitting))}. Name that dimension 'run'"
        )
    return values.transpose([*named, *fitting, *values.dims][0], ...)


def _in_order(values: Any, runs: RunLabels, what: str) -> Any:
    """An array with its runs first, in the order of the inputs. Without labels, the order stays."""
    own = _labels(values) if np.ndim(values) else None
    if own is not None and (rows := _rows(own, runs, what)) is not None:
        values = values.iloc[rows] if hasattr(values, "iloc") else values[rows]
    if np.shape(values)[:1] != (runs.size,):
        raise _wrong_shape(what, runs.size, np.shape(values))
    return values


def _rows(own: Any, runs: RunLabels, what: str) -> Integers | None:
    """For each run, the row that has its label among `own`. None if the rows are taken as they stand."""
    wanted = runs.labels
    if (wanted is None and not runs.numbered) or own.equals(wanted):
        return None
    advice = "Give the inputs and the outputs the same labels, or pass plain arrays to pair them by position"
    numbers = (
        own.to_flat_index().astype(str).str.extract(r"^\D*(\d+)\D*$", expand=False).astype(float).to_numpy()
    )
    in_order = not (np.diff(numbers) < 0).any()
    if wanted is None:
        if not in_order and (np.diff(np.sort(numbers)) != 1).any():
            raise InputError(
                f"the run labels of {what} are out of order, and do not count the runs. {advice}"
            )
        return None if in_order else np.argsort(numbers)
    if in_order and np.array_equal(wanted, np.arange(len(own))) and not own.isin(wanted).all():
        return None  # The inputs have only the row numbers that pandas gives any table.
    if not (own.is_unique and wanted.is_unique):
        raise InputError(f"the run labels of {what} are not those of the inputs, and some are repeated")
    for labels, others, fault in (wanted, own, "lacks"), (own, wanted, "has further"):
        if odd := labels[~labels.isin(others)].tolist():
            raise InputError(
                f"{what} {fault} runs by their labels: {len(odd):,}, such as {quoted(odd[0])}. {advice}"
            )
    return own.get_indexer(wanted)


def _wrong_shape(what: str, runs: int, shape: tuple[int, ...]) -> InputError:
    return InputError(f"for {runs:,} runs {what} must have shape ({runs},) or ({runs}, outputs), got {shape}")


def flat_outputs(y: Any, runs: RunLabels) -> FlatOutputs:
    """Any container of outputs as flat columns, in the order of the inputs' runs."""
    if isinstance(y, FlatOutputs):
        return y
    y = _familiar(y)
    if not isinstance(y, Mapping):
        name = "y" if getattr(y, "name", None) is None or hasattr(y, "columns") else str(y.name)
        as_ordered = runs._replace(numbered=runs.numbered and _is_xarray(y))
        values, variable = _variable(y, name, as_ordered, "the output", "dim")
        if hasattr(y, "columns"):
            names = column_names(y, values.shape[1], "y")
            return FlatOutputs(values, OutputShape(tuple(map(OutputVariable, names)), by_name=True))
        return FlatOutputs(values, OutputShape((variable,)))
    if not y:
        raise InputError("the output is an empty mapping")
    parts = []
    for name, member in y.items():
        what = f"the output {name!r}"
        member = _runs_first(_familiar(member), runs, what)
        if runs.labels is None and not runs.numbered and getattr(member, "ndim", 0) > 0:
            runs = runs._replace(labels=_labels(member))  # The members must at least agree with each other.
        parts.append(_variable(member, str(name), runs, what, f"{name}_dim"))
    columns, variables = zip(*parts, strict=True)
    return FlatOutputs(np.column_stack(columns), OutputShape(variables, by_name=True))


def _variable(given: Any, name: str, runs: RunLabels, what: str, stem: str) -> tuple[Floats, OutputVariable]:
    """The flat columns of one array, and its axes. Those without names are called after `stem`."""
    labelled = _is_xarray(given) or hasattr(given, "iloc")
    given = _in_order(_runs_first(given, runs, what) if labelled else output_array(given), runs, what)
    values = output_array(given)
    if not values.size:
        raise _wrong_shape(what, runs.size, values.shape)
    axes, coords = [f"{stem}_{i}" for i in range(1, values.ndim)], dict[str, tuple[Any, ...]]()
    if _is_xarray(given):
        axes = list(given.dims[1:])
        coords = {
            key: (one.dims, one.to_numpy(), one.attrs)
            for key, one in given.coords.items()
            if one.dims and given.dims[0] not in one.dims
        }
    elif hasattr(given, "columns"):
        coords = {axes[0]: (axes, np.asarray(given.columns))}
    variable = OutputVariable(name, dict(zip(axes, values.shape[1:], strict=True)), coords)
    return (values.reshape(runs.size, -1) if axes else values), variable
