"""The order of each column of a table, and its ties."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from sabench.support.types import Floats, Integers, Mask

_VALUES_AT_ONCE = 2**16
"""Half a megabyte, which stays in the processor's cache."""
_SIZE_BITS = 2**63 - 1


def batches(count: int, size: int) -> Iterator[slice]:
    """Slices of `count` arrays of `size` values. Small arrays cost less together than in a call each."""
    step = max(1, _VALUES_AT_ONCE // size)
    return (slice(start, start + step) for start in range(0, count, step))


class SortedColumns:
    """What `argsort` gives for each column of finite values x (runs, columns), and which values are equal.

    NumPy sorts several times as fast as it argsorts. So the row's number replaces each value's last bits,
    and the few values that only those bits told apart are put in order afterwards.
    """

    def __init__(self, x: Floats) -> None:
        n, k = x.shape
        self.x, self.orders = x, np.empty((k, n), np.int64)
        self.ties: list[Integers | None] = [None] * k
        """For each column, where each distinct value starts in its order, or None if all differ."""
        rows, row_bits = np.arange(n), (1 << (n - 1).bit_length()) - 1
        for batch in batches(k, n):
            columns, keys = x.T[batch], self.orders[batch]
            # Read as integers, floats without a sign keep their order, even infinity.
            with np.errstate(over="ignore"):
                np.subtract(columns, columns.min(axis=1, keepdims=True), out=keys.view(float))
            keys &= _SIZE_BITS - row_bits
            keys |= rows
            keys.sort()
            close = keys[:, 1:] ^ keys[:, :-1] <= row_bits
            keys &= row_bits
            for i in close.any(axis=1).nonzero()[0]:
                self.ties[batch.start + i] = _settle(columns[i], keys[i], close[i])

    def levels(self, column: int) -> int:
        """How many distinct values a column has."""
        ties = self.ties[column]
        return len(self.x) if ties is None else len(ties)

    def doubled_ranks(self, column: int) -> Integers:
        """2r - 1 for the rank r of each run. Ties share their middle rank."""
        return self.centred_ranks([column], np.int64)[0] + len(self.x)

    def centred_ranks(self, columns: list[int], dtype: Any = float) -> np.ndarray:
        """2r - 1 - n for the rank r of each run, (columns, runs). Ties share their middle rank."""
        n = len(self.x)
        ranks, untied = np.empty((len(columns), n), dtype), np.arange(1 - n, n, 2, dtype=dtype)
        for row, i in zip(ranks, columns, strict=True):
            ties = self.ties[i]
            row[self.orders[i]] = untied if ties is None else sorted_ranks(ties, n) - n
        return ranks


def _settle(values: Floats, order: Integers, close: Mask) -> Integers | None:
    """Mend `order` where a value is `close` to the next, and find the ties."""
    at = close.nonzero()[0]
    lower, upper = values[order[at]], values[order[at + 1]]
    if (lower > upper).any():
        places = np.append(close, False) | np.append(False, close)
        order[places] = order[places][values[order[places]].argsort()]
        lower, upper = values[order[at]], values[order[at + 1]]
    starts = np.ones(len(order), bool)
    starts[at + 1] = lower != upper
    return None if starts.all() else starts.nonzero()[0]


def run_lengths(starts: Integers, n: int) -> Integers:
    ends = np.empty_like(starts)
    ends[:-1], ends[-1] = starts[1:], n
    return ends - starts


def sorted_ranks(ties: Integers, n: int) -> Integers:
    """2r - 1 for the middle rank r of each sorted value."""
    counts = run_lengths(ties, n)
    return np.repeat(2 * ties + counts, counts)


def doubled_ranks(values: Floats) -> Integers:
    """2r - 1 for the rank r of each value. Ties share their middle rank."""
    return SortedColumns(values[:, None]).doubled_ranks(0)
