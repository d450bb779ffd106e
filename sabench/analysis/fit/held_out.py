"""How far a fit of any kind is off, from its errors on runs that it has not seen."""

import math
from functools import cached_property

import numpy as np

from sabench.methods.intervals.general import student_quantile
from sabench.support.errors import InputError
from sabench.support.types import Floats, Integers

_MOST_RUNS, _NEIGHBOURS, _NODES = 8192, 16, 2048
ATOM = 0.03
"""A value that more than this share of the runs have, such as a dose of zero, is no tie by chance."""
_RESOLUTION = 1e-5
"""The accuracy of a fitted function's tables, in standard deviations of the output."""


class HeldOutErrors:
    """One output's errors. They grow with the output, so a prediction gets those of similar runs."""

    def __init__(self, observed: Floats, held_out: Floats) -> None:
        tested = np.flatnonzero(np.isfinite(held_out))
        tested = tested[np.argsort(held_out[tested], kind="stable")][:: 1 + len(tested) // _MOST_RUNS]
        self.runs, self._predicted, self._observed = len(tested), held_out[tested], observed[tested]
        self._errors, self.resolution = self._observed - self._predicted, _RESOLUTION * observed.std()
        values, value, counts = np.unique(self._observed, return_inverse=True, return_counts=True)
        atoms = counts > max(2, ATOM * self.runs)
        self._at_an_atom = atoms[value]
        self.one_miss = float(np.diff(values)[atoms[:-1] | atoms[1:]].max(initial=0) ** 2 / self.runs)
        """The mean squared error if one run had missed the output's largest jump. None may have, by luck."""

    def half_width(self, predicted: Floats, confidence: float) -> Floats:
        """Half a conformal interval's width, with errors scaled by their neighbours' (Lei et al. 2018)."""
        if (rank := math.ceil(confidence * (self.runs + 1))) > self.runs:
            raise InputError(
                f"the fit was tested on {self.runs:,} runs, which support intervals of up to "
                f"{math.floor(1000 * self.runs / (self.runs + 1)) / 10:g}%"
            )
        scores = np.sort(np.abs(self._errors) / self._sizes)
        return scores[rank - 1] * np.interp(predicted, self._predicted, self._sizes) + self.resolution

    def mean_square(self, predicted: Floats) -> float:
        """The mean squared error that these predictions should have."""
        near = self._near(np.quantile(predicted, (np.arange(256) + 0.5) / 256))
        return float(np.mean(self._errors[near] ** 2))

    def distribution(self, predicted: Floats) -> tuple[Floats, Floats]:
        """Rising outputs and their cumulative probabilities: each prediction plus its neighbours' errors."""
        # Finer toward both ends, where the questions lie.
        edges = np.unique(
            np.round(len(predicted) * np.sin(np.linspace(0, np.pi / 2, _NODES)) ** 2).astype(int)
        )
        nodes = np.sort(predicted)[(edges[:-1] + edges[1:] - 1) // 2]
        outputs = self._outcomes(nodes)
        order = np.argsort(outputs, axis=None, kind="stable")
        masses = np.repeat(np.diff(edges), outputs.shape[1])[order]
        return outputs.ravel()[order], (masses.cumsum() - masses / 2) / masses.sum()

    def correction(
        self, distribution: tuple[Floats, Floats], limit: float, confidence: float
    ) -> tuple[float, float, float]:
        """What the runs add to the `distribution`'s probability up to a limit, and the ends of its interval.

        Each run says whether it lies below the limit, and the fit gives a chance of that. The mean of the
        differences is the fit's bias, as in prediction-powered inference (Angelopoulos et al. 2023).
        """
        chances = (self._outcomes(self._predicted) <= limit).mean(axis=1)
        differences = (self._observed <= limit) - chances
        reach = 2 * np.abs(self._errors[self._near(np.array([limit]))]).max() + self.resolution
        within = float(np.ptp(np.interp([limit - reach, limit + reach], *distribution)))
        t = float(student_quantile(confidence, self.runs - 1))
        # One more run might have disagreed, unless hardly any could be near enough to the limit.
        of_all = differences, min(self.runs * within, 1), 0.0
        # Where the errors are small, the probability that they can move past the limit is a closer bound.
        of_far = differences * (np.abs(self._predicted - limit) > reach), 0.0, within / 2
        found = []
        for counted, more, moved in (of_all, of_far):
            bias, variance = counted.mean(), (counted @ counted + more) / self.runs**2
            shrunk, half = (
                bias * max(1 - variance / bias**2, 0) if bias else 0.0,
                t * math.sqrt(variance) + moved,
            )
            found.append((shrunk, min(bias - half, shrunk), max(bias + half, shrunk)))
        return min(found, key=lambda ends: ends[2] - ends[1])

    def _outcomes(self, predicted: Floats) -> Floats:
        """Each prediction plus each neighbour's error. A neighbour at an `ATOM` gives its own output."""
        near = self._near(predicted)
        return np.where(self._at_an_atom[near], self._observed[near], predicted[:, None] + self._errors[near])

    def _near(self, predicted: Floats) -> Integers:
        """The runs whose predictions are next in order, (points, neighbours)."""
        count = min(_NEIGHBOURS, self.runs)
        start, stop = (
            np.searchsorted(self._predicted, predicted + side * self.resolution) for side in (-1, 1)
        )
        first = np.clip((start + stop - count) // 2, 0, self.runs - count)
        # Among many equal predictions none is nearer than another, so the points take turns with them.
        turns = np.arange(len(predicted) * count).reshape(-1, count) % np.maximum(stop - start, 1)[:, None]
        return np.where(
            (stop - start >= count)[:, None], start[:, None] + turns, first[:, None] + np.arange(count)
        )

    @cached_property
    def _sizes(self) -> Floats:
        """For each run, the mean size of the errors of those around it, without its own."""
        sizes, count = np.abs(self._errors), min(max(_NEIGHBOURS, self.runs // 8), self.runs)
        first, sums = (
            np.clip(np.arange(self.runs) - count // 2, 0, self.runs - count),
            np.append(0, sizes.cumsum()),
        )
        around = np.maximum(sums[first + count] - sums[first] - sizes, 0) / (count - 1)
        return around + np.median(sizes) / 10 + self.resolution
