"""Whether points are still those of a design, though a spreadsheet may have rounded them.

Rounding keeps the order of a column's values and only merges neighbours. So each run is stored as a weighted
mean of its ranks, which must lie between what the lowest and the highest ranks of its ties give.
"""

import hashlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sabench.external.layouts import decode, encode
from sabench.support.errors import InputError
from sabench.support.types import Floats

_STEPS = 2**16 - 1
_MOST_MERGED = 0.03
"""The share of runs that rounding may add to a column's commonest value."""


def digest(x: Floats) -> str:
    return hashlib.sha256(np.ascontiguousarray(x + 0.0, dtype="<f8").data).hexdigest()


def fingerprint(x: Floats) -> dict[str, Any]:
    marks, columns = np.zeros(len(x)), []
    for weight, column in zip(_weights(x.shape[1]), x.T, strict=True):
        low, high, counts = _ranks(column)
        marks += weight * (low + high) / 2
        columns.append(
            {"distinct": len(counts), "commonest": int(counts.max()), "landmarks": _landmarks(column)}
        )
    return {
        "sha256": digest(x),
        "columns": columns,
        "runs": encode(np.rint(marks * _STEPS).astype(np.uint16)),
    }


def verify(x: Floats, stored: Mapping[str, Any], names: Sequence[str], ids: Sequence[str]) -> bool:
    """Whether the points are exact. Raises `InputError` if they differ by more than harmless rounding."""
    if digest(x) == stored["sha256"]:
        return True
    least, most = np.zeros(len(x)), np.zeros(len(x))
    for name, weight, column, known in zip(names, _weights(len(names)), x.T, stored["columns"], strict=True):
        low, high, counts = _ranks(column)
        if len(counts) == known["distinct"]:
            low = high = (low + high) / 2
        elif counts.max() > 2 * known["commonest"] + _MOST_MERGED * len(x):
            raise InputError(
                f"{name!r} was rounded too far: {len(counts):,} of its {known['distinct']:,} values are left"
            )
        then = np.array(known["landmarks"])
        if (np.abs(_landmarks(column) - then) > 0.02 * np.ptp(then) + 1e-9 * np.abs(then)).any():
            raise InputError(
                f"{name!r} has other values: it ran from {then[0]:.6g} to {then[-1]:.6g}, "
                f"and now runs from {column.min():.6g} to {column.max():.6g}"
            )
        least += weight * low
        most += weight * high
    marks = decode(stored["runs"]) / _STEPS
    excess = np.maximum(least - marks, marks - most)
    if excess.max() > 2 / _STEPS:
        raise InputError(
            f"the values of run {ids[int(excess.argmax())]} are not its own. "
            "A cell was edited, or some columns were sorted without the others"
        )
    return False


def _weights(k: int) -> Floats:
    """A weight for each column. They are unequal, so that two columns cannot trade places unseen."""
    weights = 1 + np.arange(k) * (5**0.5 - 1) / 2 % 1
    return weights / weights.sum()


def _ranks(column: Floats) -> tuple[Floats, Floats, np.ndarray]:
    """The lowest and highest rank of each value's ties, scaled to [0, 1), and the sizes of the ties."""
    _, level, counts = np.unique(column, return_inverse=True, return_counts=True)
    ends = np.cumsum(counts)
    return (ends - counts)[level] / len(column), (ends - 1)[level] / len(column), counts


def _landmarks(column: Floats) -> list[float]:
    return np.quantile(column, [0, 0.25, 0.5, 0.75, 1], method="lower").tolist()
