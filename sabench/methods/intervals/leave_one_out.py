"""Intervals for a smooth function of averages over rows, from its values without each row."""

from collections.abc import Callable

import numpy as np

from sabench.methods.intervals.general import student_quantile
from sabench.support.types import Floats

Mean = Callable[[Floats, Floats], Floats]
"""Averages the product of two arrays (..., rows, outputs) over the rows."""


def mean_product(a: Floats, b: Floats) -> Floats:
    """The mean of a × b over the rows, (..., outputs)."""
    return np.einsum("...ij,...ij->...j", a, b) / a.shape[-2]


def mean_product_without_each(a: Floats, b: Floats) -> Floats:
    """The mean of a × b with each row left out in turn, (..., rows, outputs)."""
    products = a * b
    return (products.sum(axis=-2, keepdims=True) - products) / (a.shape[-2] - 1)


def share_interval(
    share: Callable[[Mean], Floats],
    confidence: float,
    ceiling: Floats | float = 1.0,
    random_rows: bool = True,
) -> Floats:
    """The low and the high ends, for a share whose true value lies between 0 and `ceiling`."""
    with np.errstate(divide="ignore", invalid="ignore"):
        # Moving an estimate into the possible range can only bring it nearer the truth.
        centre = np.clip(share(mean_product), 0, ceiling)
        below, above = _margins(share(mean_product_without_each), confidence)
    widening = 1.0 if random_rows else _unimodal_over_normal(confidence)
    return np.array([centre - widening * below, centre + widening * above])


def _unimodal_over_normal(confidence: float) -> float:
    """Gauss's bound on a quantile of any unimodal error, over the normal quantile: 1.52 at 95%.

    On quasi-random points an error is a sum of a few aliased terms: mostly tiny, at times large, not normal.
    """
    from scipy.special import ndtri

    bound = 2 / (3 * np.sqrt(1 - confidence)) if confidence > 2 / 3 else np.sqrt(3) * confidence
    return bound / ndtri((1 + confidence) / 2)


def _margins(without_each: Floats, confidence: float) -> tuple[Floats, Floats]:
    """How far the truth may lie below and above an estimate, from its values (..., rows, outputs).

    The standard error is the jackknife's. Averages of products have heavy tails and are often skewed, so
    each side takes the further of Student's quantile and the same corrected for skewness (Hall 1992).
    """
    n = without_each.shape[-2]
    shifted = without_each[..., :1, :] - without_each
    influence = shifted - shifted.mean(axis=-2, keepdims=True)
    spread = np.sqrt(mean_product(influence, influence))
    influence /= np.where(spread > 0, spread, 1)[..., None, :]
    squares = influence * influence
    skewness, kurtosis = mean_product(squares, influence), mean_product(squares, squares)
    # Satterthwaite: a variance that rests on a few rows has few degrees of freedom.
    freedom = 2 * n / np.maximum(kurtosis - 1, 2 * n / (n - 1))
    t = student_quantile(confidence, freedom)
    error = np.sqrt(n - 1) * spread
    below, above = (error * np.maximum(t, _skewed(t, side * skewness / np.sqrt(n))) for side in (1, -1))
    return below, above


def _skewed(quantile: Floats, skewness: Floats) -> Floats:
    """The T at which Hall's T + g T² / 3 + g² T³ / 27 + g / 6 reaches a quantile, for a mean's skewness g."""
    rest = quantile - skewness / 6
    root = np.cbrt(1 + skewness * rest)
    return 3 * rest / (root * root + root + 1)  # 3 (root - 1) / g, without the 0 / 0.
