"""Users' values as arrays of floats."""

from typing import Any

import numpy as np

from sabench.support.errors import InputError, some
from sabench.support.types import Floats, Mask


def real_array(values: Any, what: str) -> Floats:
    """`values` as floats. Masked and empty entries become NaN, and nothing else is converted in silence."""
    try:
        if np.iscomplexobj(values):
            raise TypeError("complex numbers are not supported")
        if np.ma.isMaskedArray(values):
            return np.ma.filled(values.astype(float), np.nan)
        if hasattr(values, "isna"):
            return values.to_numpy(dtype=float, na_value=np.nan)
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must be an array of real numbers: {error}") from None


def require_present(missing: Mask, what: str, advice: str = "") -> None:
    """Count the rows that `missing` marks and name the first ones."""
    rows = np.flatnonzero(missing)
    if rows.size:
        raise InputError(
            f"{what} is NaN, infinite or empty in {rows.size:,} of {len(missing):,} runs "
            f"(rows {some(rows.tolist())}, counted from 0){advice}"
        )
