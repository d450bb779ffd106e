"""Bias and RMSE. The summary, the leaderboard, the claims and the gate all take them from here."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Errors(NamedTuple):
    """The errors of estimates against references. The last axis has quantities, such as inputs or times."""

    bias: Any
    mean_square: Any

    @classmethod
    def of(cls, estimates: Any, reference: Any, mean: Callable[[Any], Any]) -> "Errors":
        """`mean` averages over the replicates: plainly, in groups, or for each bootstrap resample."""
        errors = estimates - reference
        return cls(mean(errors), mean(errors**2))

    @classmethod
    def of_moments(cls, mean: Any, spread: Any, reference: Any) -> "Errors":
        """From the replicates' mean and standard deviation. Without a reference only the spread counts."""
        bias = mean - reference
        return cls(bias, np.nan_to_num(bias) ** 2 + spread**2)

    @property
    def rmse(self) -> Any:
        return np.sqrt(self.mean_square)

    @property
    def pooled_rmse(self) -> Any:
        return np.sqrt(np.mean(self.mean_square, axis=-1))

    def pooled_squared_bias(self, replicates: int) -> Any:
        """Less the variance / replicates of noise that a squared mean holds, which would pass for bias."""
        squared = np.mean(self.bias**2, axis=-1)
        noise = (np.mean(self.mean_square, axis=-1) - squared) / (replicates - 1) if replicates > 1 else 0
        return squared - noise


def covers(low: Any, high: Any, reference: Any, reference_se: Any) -> Any:
    """Whether intervals hold the true value, or come within two standard errors of a numerical one."""
    margin = 2 * reference_se + 1e-12
    return (low <= reference + margin) & (high >= reference - margin)


def root_mean_square(values: Any) -> Any:
    """The root mean square along the last axis."""
    return np.sqrt(np.mean(np.square(values), axis=-1))
