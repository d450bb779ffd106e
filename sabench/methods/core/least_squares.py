"""Least squares that tolerates collinear terms."""

import numpy as np

from sabench.methods.core.ranks import RankedSample
from sabench.support.numbers import is_constant
from sabench.support.types import Floats


def explained_by(terms: Floats, y: Floats) -> Floats:
    """The sum of squares of y (runs, outputs) projected on `terms` (terms, runs)."""
    from scipy.linalg import lstsq

    coefficients = lstsq(terms.T, y, cond=1e-12, lapack_driver="gelsy", check_finite=False)[0]
    fitted = terms.T @ coefficients
    return np.einsum("ij,ij->j", fitted, fitted)


def unit_columns(values: Floats) -> Floats:
    """Columns with mean 0 and length 1, whose products are correlations. A constant one becomes 0."""
    low, high = values.min(axis=0), values.max(axis=0)
    half_range = np.where(is_constant(low, high), np.inf, high / 2 - low / 2)
    columns = (values - (low / 2 + high / 2)) / half_range  # Scaled first, so that no square overflows.
    columns -= columns.mean(axis=0)
    lengths = np.sqrt(np.einsum("ij,ij->j", columns, columns))
    columns /= np.where(lengths > 0, lengths, 1)
    return columns


def input_ranks(sample: RankedSample) -> Floats:
    """(runs, inputs), up to a linear map. Ties share their middle rank."""
    return np.array([ranked.doubled_ranks for ranked in sample.inputs], dtype=float).T
