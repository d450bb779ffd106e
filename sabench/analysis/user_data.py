"""Users' arrays and data frames as a sample."""

from typing import Any

import numpy as np

from sabench.inputs.distributions import MAX_INPUTS, Inputs, default_names
from sabench.methods.core.method import MAX_DESIGN_VALUES
from sabench.sampling.design import Sample
from sabench.support.errors import InputError, the_first
from sabench.support.numbers import real_array, require_present
from sabench.support.types import Floats


def column_names(table: Any, count: int, prefix: str) -> tuple[str, ...]:
    """A data frame's own column names, or numbered ones."""
    if not hasattr(table, "columns"):
        return default_names(count, prefix)
    names = tuple(map(str, table.columns))
    repeated = sorted({name for name in names if names.count(name) > 1})
    if repeated:
        raise InputError(f"more than one column is named {repeated[0]!r}")
    return names


def require_aligned(x: Any, y: Any) -> None:
    """Refuse to pair rows by position when their labels say that they are in different orders."""
    if not (hasattr(x, "iloc") and hasattr(y, "iloc")) or x.index.equals(y.index):
        return
    if len(x) == len(y) and x.index.isin(y.index).all():
        raise InputError(
            "x and y have the same row labels in different orders; "
            "pass y.loc[x.index] to match them by label, or y.to_numpy() to match them by position"
        )


def read_sample(x: Any) -> tuple[Sample, tuple[str, ...]]:
    """The sample and the inputs' names. Text columns become codes of unordered levels."""
    try:
        table = x if hasattr(x, "columns") and hasattr(x, "iloc") else np.asanyarray(x)
    except ValueError:
        raise InputError("x must have the same number of values in every row") from None
    except (TypeError, RuntimeError) as error:  # Such as a tensor on a graphics card.
        raise InputError(f"x cannot be read as an array: {error}") from None
    if table.ndim != 2 or 0 in table.shape:
        raise InputError(f"x must have shape (runs, inputs), got {table.shape}")
    n, k = table.shape
    if k > MAX_INPUTS or n * k > MAX_DESIGN_VALUES:
        raise InputError(
            f"x has {n:,} runs × {k:,} inputs, past the limit of {MAX_INPUTS:,} inputs "
            f"or {MAX_DESIGN_VALUES:,} values"
        )
    names = column_names(x, k, "x")
    if type(table) is np.ndarray and table.dtype == float and np.isfinite(table).all():
        return Sample(x=np.array(table, order="F")), names
    values, labels = np.empty((n, k), order="F"), dict[int, tuple[str, ...]]()
    for i, name in enumerate(names):
        column = table.iloc[:, i] if hasattr(table, "iloc") else table[:, i]
        if column.dtype.kind in "OUS" and not _holds_times(column):
            values[:, i], levels = _numbers_or_levels(column, name)
            labels |= {i: levels} if levels else {}
        else:
            values[:, i] = real_array(column, f"input {name!r}")
        require_present(~np.isfinite(values[:, i]), f"input {name!r}")
    return Sample(x=values, nominal=frozenset(labels), labels=labels), names


def columns_for(inputs: Inputs, x: Any, names: tuple[str, ...]) -> Inputs:
    """The inputs in the order of the columns of x: by name, unless one of the two has no names."""
    named = hasattr(x, "columns") and list(x.columns) != list(range(len(names)))
    if named and (set(names) <= set(inputs.names) or inputs.names != default_names(len(inputs))):
        for name in names:
            if name not in inputs.names:
                raise InputError(
                    f"inputs has no distribution for the column {name!r}, only for {the_first(inputs.names)}"
                )
        return inputs.chosen({name: name for name in names})
    if len(names) != len(inputs):
        raise InputError(
            f"x has {len(names)} columns, and inputs has {len(inputs)}: {the_first(inputs.names)}"
        )
    return inputs.chosen(dict(zip(names, inputs.names, strict=True))) if named else inputs


def _holds_times(column: Any) -> bool:
    import pandas as pd

    return pd.api.types.infer_dtype(column).startswith(("timedelta", "date"))


def _numbers_or_levels(column: Any, name: str) -> tuple[Floats, tuple[str, ...]]:
    import pandas as pd

    column = pd.Series(np.asarray(column, dtype=object)).replace("", None)
    if not all(map(pd.api.types.is_hashable, column)):
        raise InputError(f"input {name!r} holds lists or arrays. Give each of their values a column")
    numbers = pd.to_numeric(column, errors="coerce")
    is_text = numbers.isna() & column.notna()
    if not is_text.any():
        return numbers.to_numpy(dtype=float, na_value=np.nan), ()
    codes, levels = pd.factorize(column)
    if 2 * len(levels) > len(column):
        row = int(is_text.argmax())
        raise InputError(
            f"input {name!r} holds text ({column[row]!r} in row {row}) and has {len(levels):,} levels in "
            f"{len(column):,} runs: too many to estimate. Leave out a label column, or mend the value"
        )
    return np.where(codes < 0, np.nan, codes), tuple(map(str, levels))
