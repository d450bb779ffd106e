"""Users' values as arrays of floats."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sabench.support.errors import InputError, some
from sabench.support.types import Floats, Mask

ROUNDING = 0.006
"""A little more than what printing three significant digits can change."""
_PRECISIONS = {"float32": 2.0**-23, "float": 2.0**-23, "float16": 2.0**-10, "halffloat": 2.0**-10}
"""By the names of NumPy, pandas and Arrow."""


def real_array(values: Any, what: str) -> Floats:
    """`values` as floats. Masked and empty entries become NaN, and nothing else is converted in silence."""
    if type(values) is np.ndarray and values.dtype == float:
        return values
    try:
        if np.iscomplexobj(values):
            raise TypeError("complex numbers are not supported")
        if np.ma.isMaskedArray(values):
            return np.where(np.ma.getmaskarray(values), np.nan, _floats(values.data))
        if hasattr(values, "isna") and getattr(values, "ndim", 1) == 2 and len(values.columns):
            return np.array([real_array(column, what) for _, column in values.items()]).T
        if hasattr(values, "isna") and getattr(values.dtype, "kind", "O") in "biuf":
            return values.to_numpy(dtype=float, na_value=np.nan)
        return _floats(np.asarray(values))
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError, RuntimeError) as error:
        raise InputError(f"{what} must be an array of real numbers: {error}") from None


def _floats(array: np.ndarray) -> Floats:
    """Times and durations count in their own unit. NumPy would read a missing one as -9.2e18."""
    if array.dtype == object:
        import pandas as pd

        missing = pd.isna(array)
        kind = pd.api.types.infer_dtype(array[~missing])
        if kind.startswith(("timedelta", "date")):
            cells = np.where(missing, pd.NaT, array).ravel()
            times = (
                pd.to_timedelta(cells)
                if kind.startswith("timedelta")
                else pd.to_datetime(cells, utc=True).tz_convert(None)
            )
            array = times.to_numpy().reshape(array.shape)
        else:
            array = np.where(missing, np.nan, array)
    if array.dtype.kind in "mM":
        return np.where(np.isnat(array), np.nan, array.astype(np.int64))
    return np.asarray(array, dtype=float)


def is_constant(low: Any, high: Any, precision: Any = 2.0**-52) -> Mask:
    """Whether values from `low` to `high` differ only in their last few bits, which is rounding."""
    return high / 2 - low / 2 <= 2 * precision * np.abs(high)


def output_array(y: Any) -> Floats:
    """Outputs as floats. One that is constant up to the rounding of its own dtype becomes exactly so."""
    values = real_array(y, "the output")
    if values is y:
        return values
    dtypes = list(y.dtypes) if hasattr(y, "iloc") and values.ndim == 2 else [getattr(y, "dtype", None)]
    dtypes = [np.asarray(y).dtype] if isinstance(y, list | tuple) else dtypes
    precisions = [_PRECISIONS.get(str(dtype).lower().removesuffix("[pyarrow]"), 0.0) for dtype in dtypes]
    if not any(precisions) or not values.size or not values.ndim:
        return values
    finite = np.where(np.isfinite(values), values, np.nan)
    low, high = np.fmin.reduce(finite), np.fmax.reduce(finite)
    return np.where(is_constant(low, high, np.squeeze(precisions)) & np.isfinite(values), high, values)


def without_failures(y: Floats, failed: Sequence[float]) -> Floats:
    """With NaN for the values that mark a failed run, also where single precision has rounded them."""
    if not failed:
        return y
    with np.errstate(over="ignore"):
        return np.where(np.isin(y, [*failed, *np.array(failed, np.float32)]), np.nan, y)


def require_present(missing: Mask, what: str, advice: str = "") -> None:
    """Count the rows that `missing` marks and name the first ones."""
    rows = np.flatnonzero(missing)
    if rows.size:
        raise InputError(
            f"{what} is NaN, infinite or empty in {rows.size:,} of {len(missing):,} runs "
            f"(rows {some(rows.tolist())}, counted from 0){advice}"
        )
