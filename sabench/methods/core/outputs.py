"""Model outputs, checked and standardised once for all estimators."""

from dataclasses import dataclass

import numpy as np

from sabench.support.errors import Finding, InputError
from sabench.support.numbers import is_constant, require_present
from sabench.support.types import Floats, Mask

COLLAPSED_FIT = Finding("the fit has collapsed: it predicts one value everywhere", "failed fit")
CONSTANT_OUTPUT = Finding("the output is constant, so its indices are undefined", "constant output")
PARTLY_CONSTANT_OUTPUT = "the output is constant on a part of the design, so this index is undefined"


def centred(y: Floats) -> Floats:
    """y (..., runs, outputs) less its mean. Constant values give exact zeros, not rounding errors."""
    shifted = y - y[..., :1, :]
    shifted -= shifted.mean(axis=-2, keepdims=True)
    return shifted


def _extremes(y: Floats) -> tuple[Floats, Floats]:
    """The least and the greatest value of each column.

    NumPy reduces a table row by row, which is slow for short rows. So many of them are laid side by side.
    """
    if len(y) < 1024 or y.shape[1] == 1 or not y.flags.c_contiguous:
        return y.min(axis=0), y.max(axis=0)
    wide, rest = y[: len(y) // 64 * 64].reshape(-1, 64 * y.shape[1]), y[-64:]
    candidates = np.vstack([wide.min(axis=0).reshape(64, -1), wide.max(axis=0).reshape(64, -1), rest])
    return candidates.min(axis=0), candidates.max(axis=0)


@dataclass(frozen=True)
class Outputs:
    """Outputs as `mean + scale * values`.

    Centring keeps a large offset from costing digits, and scaling keeps squares of tiny doses from
    underflowing. A constant output has `values` of exactly 0, so its indices come out as 0 / 0.
    """

    values: Floats
    """(runs, outputs)"""
    mean: Floats
    scale: Floats
    constant: Mask
    original: Floats
    """For ranks: centring can merge values that are tiny beside the largest."""
    low: Floats
    high: Floats
    """The extremes of `original`."""

    @classmethod
    def standardise(cls, y: Floats, runs: int) -> "Outputs":
        if y.ndim not in (1, 2) or len(y) != runs or y.size == 0:
            raise InputError(f"the output must have shape ({runs},) or ({runs}, outputs), got {y.shape}")
        y = y.reshape(runs, -1)
        low, high = _extremes(y)
        if not np.isfinite([low, high]).all():
            require_present(np.asarray(~np.isfinite(y).all(axis=1)), "the output")
        half_range, constant = high / 2 - low / 2, is_constant(low, high)
        scale = np.where(constant, 1.0, half_range)
        middle = low + half_range
        values = np.subtract(y, middle, order="C")  # Estimators gather whole rows.
        values /= scale
        offset = values.mean(axis=0)
        values -= offset
        values[:, constant] = 0.0
        values.flags.writeable = False
        return cls(values, middle + offset * scale, scale, constant, y, low, high)

    @classmethod
    def empty(cls) -> "Outputs":
        nothing = np.empty((0, 0))
        return cls(
            nothing, np.empty(0), np.empty(0), np.empty(0, dtype=bool), nothing, np.empty(0), np.empty(0)
        )

    def each_varying(self) -> list[list[int]]:
        return np.argwhere(~self.constant).tolist()

    def columns(self, kept: list[int]) -> "Outputs":
        return Outputs(*(part.take(kept, axis=-1) for part in vars(self).values()))

    def partly_constant(self, k: int) -> list[int]:
        """The outputs on which an estimator may come to 0 / 0."""
        # No design has more than 2k + 2 parts, so a constant part shows as one value in that share of runs.
        commonest = [np.unique(y, return_counts=True)[1].max() for y in self.values.T]
        return [column for column, count in enumerate(commonest) if count * (2 * k + 2) >= len(self.values)]
