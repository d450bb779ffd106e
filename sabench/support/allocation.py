"""Shapley's way to share out what groups of inputs are worth."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from sabench.support.types import Floats, Group

MOST_EXACT = 12
"""With more inputs, there are too many groups to try them all."""
_GROUPS_SAMPLED = 4096


def groups_tried(k: int) -> int:
    return 2**k if k <= MOST_EXACT else max(_GROUPS_SAMPLED, 8 * k)


def shapley_values(k: int, worth: Callable[[Group], float]) -> tuple[Floats, Floats]:
    """Each input's mean gain over all orders of joining, and its standard error if the orders are sampled."""
    if k <= MOST_EXACT:
        numbers = np.arange(2**k)
        members = numbers[:, None] >> np.arange(k) & 1
        values = np.array([0, *(worth(tuple(np.flatnonzero(row).tolist())) for row in members[1:])])
        weights = np.array([1 / (k * math.comb(k - 1, size)) for size in range(k)] + [0])[members.sum(axis=1)]
        return np.array([weights @ (values[numbers | 1 << i] - values) for i in range(k)]), np.zeros(k)
    rng, once, gains = np.random.default_rng(0), cache(worth), np.zeros((groups_tried(k) // (2 * k), k))
    for row in gains:
        order = rng.permutation(k)
        for turn in order, order[::-1]:  # With its reverse, an order is exact for interactions of pairs.
            row[turn] += (
                np.diff([0, *(once(tuple(sorted(turn[: size + 1].tolist()))) for size in range(k))]) / 2
            )
    return gains.mean(axis=0), gains.std(axis=0, ddof=1) / np.sqrt(len(gains))
