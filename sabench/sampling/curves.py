"""Periodic search curves: the designs of FAST, extended FAST and RBD."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.random import Generator
from pydantic import Field

from sabench.inputs.distributions import Inputs
from sabench.sampling.design import Sample, StructuredDesign
from sabench.support.options import Count
from sabench.support.types import Floats, Integers


@dataclass(frozen=True, kw_only=True)
class CurveSample(Sample):
    """One or more curves of equal length, one after another."""

    frequencies: Integers
    """(curves, inputs)"""
    harmonics: int


@dataclass(frozen=True, kw_only=True)
class BalanceSample(Sample):
    """A curve whose coordinates are shuffled."""

    frequencies: Integers
    """(inputs,)"""
    orders: Integers
    """(inputs, runs): the order of runs that puts each input back on its curve."""


def zigzag(cycles: Floats) -> Floats:
    """arccos(cos(2π cycles)) / π: uniform on (0, 1) over a period."""
    return 2 * np.abs(cycles - np.rint(cycles))


def shifted_curves(inputs: Inputs, frequencies: Integers, n: int, rng: Generator) -> Floats:
    """Physical points of n steps along each curve, with a random shift for each input."""
    by_input = frequencies.T[:, :, None]
    cycles = by_input * (np.arange(n) / n) + rng.random(by_input.shape)
    return inputs.transform(zigzag(cycles).reshape(len(inputs), -1).T)


class FastCurve(StructuredDesign):
    """One curve with the frequencies (2M + 1)^(k - i), on which every interaction has its own lines."""

    name = "search curve"

    harmonics: Count | None = Field(
        default=None, le=1_000, description="M. Default: the largest of 3 to 8 with (2M + 1)^k ≤ n."
    )

    def smallest_n(self, inputs: Inputs) -> int:
        # The highest line, ((2M + 1)^k - 1) / 2, then stays strictly below the Nyquist frequency.
        return (2 * (self.harmonics or 3) + 1) ** len(inputs)

    def draw(self, inputs: Inputs, n: int, rng: Generator) -> CurveSample:
        k = len(inputs)
        harmonics = self.harmonics or max(m for m in range(3, 9) if (2 * m + 1) ** k <= n)
        frequencies = (2 * harmonics + 1) ** np.arange(k)[None, ::-1]
        x = shifted_curves(inputs, frequencies, n, rng)
        return CurveSample(x=x, frequencies=frequencies, harmonics=harmonics)


class ExtendedCurves(StructuredDesign):
    """One curve an input, on which that input is fast and the others are slow."""

    name = "k search curves"

    frequencies: Literal["spread", "simple"] = Field(
        default="spread",
        description="`spread`: n runs a curve, distinct slow frequencies where they fit. "
        "`simple`: n runs in all, every slow frequency 1.",
    )
    harmonics: Count | None = Field(
        default=None,
        le=1_000,
        description="M. Default: 4 if spread; if simple, the largest that fits, at least 3.",
    )

    def runs(self, inputs: Inputs, n: int) -> int:
        return len(inputs) * self._curve_length(len(inputs), n)

    def smallest_n(self, inputs: Inputs) -> int:
        if self.frequencies == "spread":
            return 4 * (self.harmonics or 4) ** 2 + 1
        harmonics = self.harmonics or 3
        return len(inputs) * (2 * harmonics * (2 * harmonics + 1) + 1)

    def notes(self, inputs: Inputs, n: int) -> list[str]:
        notes = super().notes(inputs, n)
        slow = self._plan(len(inputs), n)[2]
        if len(set(slow)) < len(slow):
            notes.append("some slow inputs share a frequency, so they move together along a curve")
        return notes

    def draw(self, inputs: Inputs, n: int, rng: Generator) -> CurveSample:
        k = len(inputs)
        harmonics, fast, slow = self._plan(k, n)
        frequencies = np.full((k, k), fast)
        frequencies[~np.eye(k, dtype=bool)] = np.tile(slow, k)
        x = shifted_curves(inputs, frequencies, self._curve_length(k, n), rng)
        return CurveSample(x=x, frequencies=frequencies, harmonics=harmonics)

    def _curve_length(self, k: int, n: int) -> int:
        return n if self.frequencies == "spread" else n // k

    def _plan(self, k: int, n: int) -> tuple[int, int, Integers]:
        """M, the fast frequency and the k - 1 slow ones. M times the fast one is below Nyquist."""
        length = self._curve_length(k, n)
        if self.frequencies == "simple":
            # The largest M with 2M(2M + 1) < length.
            harmonics = self.harmonics or (math.isqrt(4 * length - 3) - 1) // 4
            return harmonics, 2 * harmonics + 1, np.ones(k - 1, dtype=np.intp)
        # Saltelli, Tarantola and Chan 1999: M harmonics of a slow input reach half the fast frequency.
        harmonics = self.harmonics or 4
        fast = (length - 1) // (2 * harmonics)
        highest = fast // (2 * harmonics)
        step = max(1, highest // max(1, k - 1))
        return harmonics, fast, 1 + np.arange(k - 1) * step % highest


class RandomBalance(StructuredDesign):
    """One period of the curve, shuffled anew for each input."""

    name = "random balance"
    intervals_need_repeats = False
    pairs_at_random = True

    def draw(self, inputs: Inputs, n: int, rng: Generator) -> BalanceSample:
        k = len(inputs)
        orders = rng.permuted(np.tile(np.arange(n), (k, 1)), axis=1)
        noise = np.empty((k, n))
        # Starting a quarter step along keeps every point off the faces of the cube.
        np.put_along_axis(noise, orders, zigzag((np.arange(n) + 0.25) / n)[None], axis=1)
        return BalanceSample(
            x=inputs.transform(noise.T), frequencies=np.ones(k, dtype=np.intp), orders=orders
        )
