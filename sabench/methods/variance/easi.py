"""EASI: a Fourier analysis of given data (Plischke 2010)."""

import math
from functools import lru_cache

import numpy as np
from pydantic import Field

from sabench.methods.core.groups import GroupIndices
from sabench.methods.core.indices import common
from sabench.methods.core.method import GivenData
from sabench.methods.core.ranks import Fit, RankedInput, RankedSample, cell_means, sort_into_cells, step_fit
from sabench.methods.core.runs import Estimates, Runs
from sabench.methods.variance.fourier import (
    BIAS_CORRECTION_HELP,
    HARMONICS_HELP,
    harmonic_digits,
    line_spectrum,
)
from sabench.sampling.design import Sample
from sabench.sampling.sorting import run_lengths
from sabench.support.options import Count
from sabench.support.types import Floats, Group, Integers

_FEW_HARMONICS = 32
"""A compromise: a whole FFT overtakes `FoldedHarmonics` at 16 on 1,000 runs, past 128 on 10,000."""


def fold(y: np.ndarray, axis: int = 0) -> np.ndarray:
    """Odd rows going up, then even rows coming down: sorted runs become one period of a triangle wave."""
    rows = np.arange(y.shape[axis])
    return y.take(np.concatenate([rows[::2], rows[1::2][::-1]]), axis)


class FoldedHarmonics:
    """The first lines of `line_spectrum(fold(y))`, without the fold and without the other lines.

    With the angles θ_j = πm(j + ½) / n, line m is 2 / n times (Σ y_j cos θ_j)² + (Σ (-1)^j y_j sin θ_j)². An
    angle is that of a block's start plus that of a row in it, so the sums are two matrix products at any n.
    """

    def __init__(self, n: int, harmonics: int) -> None:
        self._rows = 2 * (1 + math.isqrt(n) // 4)
        speeds = np.pi / n * np.arange(1, harmonics + 1)[:, None]
        starts, within = speeds * np.arange(0, n + 1, self._rows), speeds * (np.arange(self._rows) + 0.5)
        self._of_blocks = np.stack([np.cos(starts), np.sin(starts)], axis=1).reshape(2 * harmonics, -1)
        cosines, sines, signs = np.cos(within), np.sin(within), np.resize([1, -1], self._rows)
        self._of_rows = np.stack(
            [np.hstack([cosines, -sines]), np.hstack([signs * sines, signs * cosines])], 1
        )

    def explained(self, y: Floats) -> Floats:
        """Their sum of squares, from y (..., runs, outputs)."""
        *leading, n, outputs = y.shape
        whole = n - n % self._rows
        sums = self._of_blocks[:, :-1] @ y[..., :whole, :].reshape(*leading, -1, self._rows * outputs)
        rest = y[..., whole:, :].reshape(*leading, 1, -1)
        sums[..., : rest.shape[-1]] += self._of_blocks[:, -1:] * rest
        lines = self._of_rows @ sums.reshape(*leading, -1, 2 * self._rows, outputs)
        return np.einsum("...mpj,...mpj->...j", lines, lines) * (2 / n)


_folded_harmonics = lru_cache(maxsize=16)(FoldedHarmonics)


def plough_track(inputs: list[RankedInput], tracks: int) -> list[Integers]:
    """Each run's coordinates along a curve that sweeps back and forth through the ranks, slowest first.

    The first input moves fastest and keeps its full rank. Each other one is cut into P = `tracks` strips.
    An input runs backwards where the strips of the slower ones have an odd sum, so the curve never jumps.
    """
    span = 2 * len(inputs[0].x)
    coordinates, backwards = [], np.zeros(span // 2, dtype=bool)
    for ranked in inputs[:0:-1]:
        strip = tracks * ranked.doubled_ranks // span
        coordinates.append(np.where(backwards, tracks - 1 - strip, strip))
        backwards ^= strip % 2 == 1
    ranks = inputs[0].doubled_ranks
    return [*coordinates, np.where(backwards, span - ranks, ranks)]


def along_plough_track(x: Floats, harmonics: int) -> Integers:
    """The order of runs in which k inputs have the frequencies P^(k - 1), ..., P, 1, with P = 2M + 1."""
    inputs = RankedInput.each_of(Sample(x=x))
    return fold(sort_into_cells(plough_track(inputs, 2 * harmonics + 1))[0])


class Easi(GivenData, GroupIndices):
    """Sorts the runs into a triangle wave in each input and sums the first harmonics of the output.

    Noise adds about 2M(1 - S) / n, and what lies beyond harmonic M is lost. A group of g inputs is sorted
    along a curve that sweeps back and forth, and needs more than (2M + 1)^g runs.
    """

    name = "easi"
    source = "Plischke 2010"
    indices = common("S1")

    harmonics: Count = Field(default=6, description=HARMONICS_HELP)
    bias_correction: bool = Field(default=False, description=BIAS_CORRECTION_HELP)

    def smallest_sample(self, k: int) -> int:
        return 2 * self.harmonics + 2

    def estimate(self, runs: Runs) -> Estimates:
        sample = runs.ranked

        def fit(ranked: RankedInput, y: Floats) -> Fit:
            y = ranked.average_ties(y)
            if self.harmonics <= _FEW_HARMONICS:
                explained = _folded_harmonics(sample.n, self.harmonics).explained(y)
            else:
                explained = line_spectrum(fold(y, axis=-2), self.harmonics).sum(axis=-2)
            return Fit(explained, 2 * self.harmonics)

        first = sample.first_order(fit, self.bias_correction, by_rank=True)
        return Estimates({"S1": first, **self.of_groups(sample, runs.names)})

    @property
    def _tracks(self) -> int:
        return 2 * self.harmonics + 1

    def larger_n_needed(self, sample: RankedSample, group: Group) -> int | None:
        discrete, continuous = sample.split(group)
        needed = math.prod(one.levels for one in discrete) * self._tracks ** len(continuous) + 1
        return needed if sample.n < needed else None

    def closed(self, sample: RankedSample, group: Group) -> Floats:
        """All lines up to (P^g - 1) / 2. Each combination of discrete levels has its own mean and curve."""
        discrete, continuous = sample.split(group)
        levels = [one.bin_numbers(0, "count") for one in discrete]
        order, starts = sort_into_cells(levels) if levels else (np.arange(sample.n), np.zeros(1, np.intp))
        if not continuous:
            return sample.share(step_fit(sample.y.take(order, axis=0), starts), self.bias_correction)
        y = self._along_curve(sample, levels, continuous)
        explained, freedom = step_fit(y, starts)
        for of_level in np.split(y, starts[1:]):
            highest = min(self._tracks ** len(continuous), len(of_level) - 1) // 2
            explained = explained + line_spectrum(fold(of_level), highest).sum(axis=0)
            freedom += 2 * highest
        return sample.share(Fit(explained, freedom), self.bias_correction)

    def second_order(self, sample: RankedSample, pair: Group) -> Floats:
        """The lines at m P ± m', for m and m' from 1 to M."""
        members, cells = [sample.inputs[i] for i in pair], self._tracks**2
        if any(one.discrete or _longest_tie(one) * cells > sample.n for one in members):
            # Tracks of unequal length move the lines off their frequencies.
            return super().second_order(sample, pair)
        lines = line_spectrum(fold(self._along_curve(sample, [], members)), cells // 2)
        explained = lines[harmonic_digits(2, self.harmonics).all(axis=0)].sum(axis=0)
        if self.bias_correction:  # The noise is what the whole pair leaves, main effects included.
            noise = (sample.sum_of_squares - lines.sum(axis=0)) / (sample.n - cells)
            explained -= (2 * self.harmonics) ** 2 * noise
        return explained / sample.sum_of_squares

    def _along_curve(self, sample: RankedSample, levels: list[Integers], inputs: list[RankedInput]) -> Floats:
        """The outputs in order. Runs at one place get their mean, so that the order of rows cannot matter."""
        order, places = sort_into_cells(levels + plough_track(inputs, self._tracks))
        return cell_means(sample.y.take(order, axis=0), places)


def _longest_tie(ranked: RankedInput) -> int:
    return 1 if ranked.ties is None else int(run_lengths(ranked.ties, len(ranked.x)).max())
