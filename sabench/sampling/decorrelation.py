"""Exchanges within the columns of a design that make them nearly orthogonal, one block of rows at a time.

They lower Σ_rs Π_i (1 + k(u_ri, u_si)), where k is the product of two values' linear terms plus a little of
their quadratic ones. Multiplied out, that is a sum of squared correlations: between two columns, between a
column and another's square, and with less weight between a column and a product of others. A block never
changes those before it, so a longer design continues a shorter one. The sums are plain loops in a fixed
order, which give the same points on every processor.
"""

import numpy as np

from sabench.support.compiled import cached_njit
from sabench.support.types import Floats

BLOCK = 64
_SWEEPS, _WEIGHT_OF_ALL_COLUMNS, _WEIGHT_OF_SQUARES = 8, 2.0, 0.2
"""On the tuning cases, weights from a quarter to 1.5 times these give the same errors within 5%."""


@cached_njit(error_model="numpy")
def decorrelate(columns: Floats) -> None:
    """Reorder each column within its blocks, in place. The shape is (more than 20, a multiple of `BLOCK`)."""
    weight, centred = _WEIGHT_OF_ALL_COLUMNS / len(columns), columns - 0.5
    linear = np.sqrt(12 * weight) * centred
    square = np.sqrt(180 * weight * _WEIGHT_OF_SQUARES) * (centred * centred - 1 / 12)
    for start in range(0, columns.shape[1], BLOCK):
        products = np.ones((BLOCK, start + BLOCK))
        for i in range(len(columns)):
            _scale(products, linear[i], square[i], False)
        for _ in range(_SWEEPS):
            for i in range(len(columns)):
                _scale(products, linear[i], square[i], True)
                _exchange(products, linear[i], square[i], columns[i])
                _scale(products, linear[i], square[i], False)


@cached_njit(error_model="numpy")
def _scale(products: Floats, linear: Floats, square: Floats, remove: bool) -> None:
    """Put one column's factor into the products of the last block with all rows, or take it out."""
    start = products.shape[1] - BLOCK
    for a in range(BLOCK):
        for row in range(start + BLOCK):
            factor = 1 + linear[start + a] * linear[row] + square[start + a] * square[row]
            products[a, row] *= 1 / factor if remove else factor


@cached_njit(error_model="numpy")
def _exchange(products: Floats, linear: Floats, square: Floats, values: Floats) -> None:
    """Give each row of the last block its best exchange in one column. `products` are those of the others."""
    start, pulls = products.shape[1] - BLOCK, np.zeros((2, BLOCK))
    for a in range(BLOCK):
        for row in range(start + BLOCK):
            pulls[0, a] += products[a, row] * linear[row]
            pulls[1, a] += products[a, row] * square[row]
    for a in range(BLOCK):
        best, least = a, 0.0
        for b in range(BLOCK):
            first, second = linear[start + b] - linear[start + a], square[start + b] - square[start + a]
            apart = products[a, start + a] + products[b, start + b] - 2 * products[a, start + b]
            change = 2 * first * (pulls[0, a] - pulls[0, b]) + 2 * second * (pulls[1, a] - pulls[1, b])
            change += (first * first + second * second) * apart
            if change < least:
                best, least = b, change
        one, other = start + a, start + best
        for row in range(BLOCK):
            pulls[0, row] += (linear[other] - linear[one]) * (products[row, one] - products[row, other])
            pulls[1, row] += (square[other] - square[one]) * (products[row, one] - products[row, other])
        for column in (linear, square, values):
            column[one], column[other] = column[other], column[one]
