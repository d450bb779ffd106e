"""Sobol' points with the direction numbers of Bratley and Fox 1988, as the GNU Scientific Library gives them.

SciPy has only those of Joe and Kuo.
"""

import numpy as np

from sabench.support.errors import NotApplicableError
from sabench.support.types import Floats

_BITS = 30
# From the second dimension on: the primitive polynomial, in binary, and the initial direction numbers.
_POLYNOMIALS = (
    (3, (1,)),
    (7, (1, 1)),
    (11, (1, 3, 7)),
    (13, (1, 1, 5)),
    (19, (1, 3, 1, 1)),
    (25, (1, 1, 3, 7)),
    (37, (1, 3, 3, 9, 9)),
    (59, (1, 3, 7, 13, 3)),
    (47, (1, 1, 5, 11, 27)),
    (61, (1, 3, 5, 1, 15)),
    (55, (1, 1, 7, 3, 29)),
    (41, (1, 3, 7, 7, 21)),
    (67, (1, 1, 1, 9, 23, 37)),
    (97, (1, 3, 3, 5, 19, 33)),
    (91, (1, 1, 3, 13, 11, 7)),
    (109, (1, 1, 7, 13, 25, 5)),
    (103, (1, 3, 5, 11, 7, 11)),
    (115, (1, 1, 1, 3, 13, 39)),
    (131, (1, 3, 1, 15, 17, 63, 13)),
    (193, (1, 1, 5, 5, 1, 27, 33)),
    (137, (1, 3, 3, 3, 25, 17, 115)),
    (145, (1, 1, 3, 15, 29, 15, 41)),
    (143, (1, 3, 1, 7, 3, 23, 79)),
    (241, (1, 3, 7, 9, 31, 29, 17)),
    (157, (1, 1, 5, 13, 11, 3, 29)),
    (185, (1, 3, 1, 9, 5, 21, 119)),
    (167, (1, 1, 3, 1, 23, 13, 75)),
    (229, (1, 3, 3, 11, 27, 31, 73)),
    (171, (1, 1, 7, 7, 19, 25, 105)),
    (213, (1, 3, 5, 5, 21, 9, 7)),
    (191, (1, 1, 1, 15, 5, 49, 59)),
    (253, (1, 1, 1, 1, 1, 33, 65)),
    (203, (1, 3, 5, 15, 17, 19, 21)),
    (211, (1, 1, 7, 11, 13, 29, 3)),
    (239, (1, 3, 7, 5, 7, 11, 113)),
    (247, (1, 1, 5, 3, 15, 19, 61)),
    (285, (1, 3, 1, 1, 9, 27, 89, 7)),
    (369, (1, 1, 3, 7, 31, 15, 45, 23)),
    (299, (1, 3, 3, 9, 9, 25, 107, 39)),
)
MAX_DIMENSIONS = 1 + len(_POLYNOMIALS)


def require_dimensions(dimensions: int) -> None:
    if dimensions > MAX_DIMENSIONS:
        raise NotApplicableError(
            f"bratley_fox has {MAX_DIMENSIONS} dimensions, and this design needs {dimensions}. Use sobol"
        )


def bratley_fox_points(n: int, dimensions: int) -> Floats:
    """The first n points after the origin, in Gray code order."""
    require_dimensions(dimensions)
    numbers = [[1] * _BITS, *(_direction_numbers(*one) for one in _POLYNOMIALS[: dimensions - 1])]
    directions = np.array(numbers).T << np.arange(_BITS - 1, -1, -1)[:, None]
    steps = np.arange(1, n + 1)
    lowest_bits = np.log2(steps & -steps).astype(int)
    return np.bitwise_xor.accumulate(directions[lowest_bits]) / 2**_BITS


def _direction_numbers(polynomial: int, initial: tuple[int, ...]) -> list[int]:
    """Sobol's recurrence: m[j] = m[j - s] ⊕ 2 a₁ m[j - 1] ⊕ ... ⊕ 2ˢ aₛ m[j - s], for the degree s."""
    numbers, degree = list(initial), len(initial)
    while len(numbers) < _BITS:
        following = numbers[-degree]
        for back in range(1, degree + 1):
            if polynomial >> (degree - back) & 1:
                following ^= numbers[-back] << back
        numbers.append(following)
    return numbers
