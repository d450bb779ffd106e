"""Sets of frequencies that several inputs can carry along one curve."""

from collections.abc import Sequence
from functools import cache
from itertools import accumulate, combinations, count, islice
from math import gcd

import numpy as np

from sabench.support.types import Floats, Integers

ORDER = 4
"""A set is free of interference if Σ a_i ω_i ≠ 0 for all whole a with 0 < Σ |a_i| ≤ ORDER + 1."""
MAX_FREQUENCIES = 50
_HIGHEST_SEARCHED, _CANDIDATES = 4_000, 100

# The classic sets of 1 to 20 frequencies: each has its own lowest one, and all share the gaps from the top.
_LOWEST = (1, 3, 1, 5, 11, 1, 17, 23, 19, 25, 41, 31, 23, 87, 67, 73, 85, 143, 149, 99)
_GAPS = (4, 8, 6, 10, 20, 22, 32, 40, 38, 26, 56, 62, 46, 76, 96, 60, 86, 126, 134)


class _Combinations:
    """The sums and differences of some frequencies, which a further one has to avoid."""

    def __init__(self, frequencies: Sequence[int]) -> None:
        self._signed = np.array([0, *frequencies, *(-frequency for frequency in frequencies)])
        self._sums: list[Integers] = [np.zeros(1, dtype=np.intp)]
        """Item m has the sorted sums of up to m terms."""
        for _ in range(ORDER - 1):
            self._sums.append(np.unique(self._sums[-1][:, None] + self._signed))

    def meet(self, frequency: int) -> bool:
        for multiple in range(1, ORDER + 1):
            sums, wanted = self._sums[ORDER - multiple], multiple * frequency + self._signed
            if (sums.take(sums.searchsorted(wanted), mode="clip") == wanted).any():
                return True
        return False


@cache
def interfere(frequencies: tuple[int, ...]) -> bool:
    return any(_Combinations(frequencies[:i]).meet(frequency) for i, frequency in enumerate(frequencies))


@cache
def interference_free(size: int) -> tuple[int, ...]:
    """Rising odd frequencies. Past the classic sets, each adds the next odd number that fits."""
    if size <= len(_LOWEST):
        return tuple(accumulate(reversed(_GAPS[: size - 1]), initial=_LOWEST[size - 1]))
    fewer = interference_free(size - 1)
    taken = _Combinations(fewer)
    return (*fewer, next(odd for odd in count(fewer[-1] + 2, 2) if not taken.meet(odd)))


@cache
def widest_set(size: int, harmonics: int, n: int) -> tuple[int, ...]:
    """Frequencies for a curve of n runs: the classic set, or a better one if n has room for it.

    Higher harmonics of an interaction can still fall on a line of a classic set: 3 · 9 = 2 · 13 + 1. The
    search adds one frequency at a time, as for a lattice rule, each with the least such leakage.
    """
    classic, top = interference_free(size), min((n - 1) // (2 * harmonics), _HIGHEST_SEARCHED)
    if not 2 <= size <= len(_LOWEST) or top <= classic[-1]:
        return classic
    # A curve far longer than its frequencies need has no further resonances.
    points = min(n, 4 * _HIGHEST_SEARCHED * harmonics + 1)
    steps, orders = np.arange(points), np.arange(1, points // 2 + 1)
    kernel = points * np.fft.irfft(
        np.append(0, np.minimum(1, harmonics / orders) ** 4 / (2 * harmonics * size)), points
    )

    def leakage(product: Floats | float, frequencies: Sequence[int]) -> float:
        for frequency in frequencies:
            product = product * (1 + kernel[steps * frequency % points])
        return round(float(np.mean(product)), 12)

    chosen, product = [top - 1 + top % 2], np.ones(points)
    while len(chosen) < size:
        product *= 1 + kernel[steps * chosen[-1] % points]
        taken = _Combinations(chosen)
        free = (
            odd
            for odd in range(chosen[0] - 2, 0, -2)
            if not taken.meet(odd) and not shared_line([*chosen, odd], harmonics)
        )
        if not (candidates := list(islice(free, _CANDIDATES))):
            return classic
        chosen.append(min(candidates, key=lambda odd: leakage(product, [odd])))
    return min(classic, tuple(sorted(chosen)), key=lambda frequencies: leakage(1.0, frequencies))


def shared_line(frequencies: Sequence[int], harmonics: int) -> str | None:
    """Why two of the frequencies cannot be told apart on their first harmonics, if that is so."""
    for low, high in combinations(sorted(frequencies), 2):
        common = gcd(low, high)
        if high // common <= harmonics:
            return (
                f"harmonic {high // common} of frequency {low} is harmonic {low // common} of {high}; "
                "choose other frequencies or fewer harmonics"
            )
    return None
