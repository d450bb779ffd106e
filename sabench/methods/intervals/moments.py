"""Intervals for the mean and the standard deviation of a few independent values that need not be normal.

Each function takes (inputs, values, outputs), and returns the low and the high ends (2, inputs, outputs).
"""

import numpy as np

from sabench.methods.core.outputs import centred
from sabench.methods.intervals.general import student_quantile
from sabench.support.types import Floats

_LARGEST_EXPONENT = 100


def student_margin(values: Floats, confidence: float) -> Floats:
    """Half of Student's interval for the mean, (inputs, outputs)."""
    n = values.shape[1]
    return student_quantile(confidence, n - 1) * centred(values).std(axis=1, ddof=1) / np.sqrt(n)


def mean_interval(values: Floats, confidence: float) -> Floats:
    """Student's, with the end in the long tail moved out by the first Cornish-Fisher term for skewness."""
    n = values.shape[1]
    deviation, scores = _scores(values)
    shift = (
        (scores**3).mean(axis=1) * (2 * student_quantile(confidence, n - 1) ** 2 + 1) * deviation / (6 * n)
    )
    margin = student_margin(values, confidence)
    return values.mean(axis=1) + np.array([np.minimum(shift, 0) - margin, np.maximum(shift, 0) + margin])


def deviation_interval(values: Floats, confidence: float) -> Floats:
    """Around the logarithm of the variance, whose standard error follows from the kurtosis.

    A small sample tends to lack the extremes that make up both, so the kurtosis is at least that of a normal
    distribution, and the high end has the factor n / (n - t) of Bonett (2006).
    """
    n = values.shape[1]
    t, (deviation, scores) = float(student_quantile(confidence, n - 1)), _scores(values)
    kurtosis = np.maximum((scores**4).mean(axis=1), 3)
    margin, factor = t * np.sqrt((kurtosis - (n - 3) / (n - 1)) / n), n / max(n - t, 1)
    variances = np.array([np.exp(-margin), factor * np.exp(np.minimum(factor * margin, _LARGEST_EXPONENT))])
    return deviation * np.sqrt(variances * n / (n - 1))


def _scores(values: Floats) -> tuple[Floats, Floats]:
    """The standard deviation, and the values less their mean over it."""
    values = centred(values)
    deviation = values.std(axis=1, keepdims=True)
    return deviation[:, 0], values / np.where(deviation > 0, deviation, 1.0)
