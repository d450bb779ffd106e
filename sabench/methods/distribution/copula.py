"""The joint distribution of one input's ranks and the output's, smoothed as far as cross-validation says.

Delta, PAWN and the Cramér-von Mises index are functions of it, so no monotone map changes them.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from sabench.methods.core.method import GivenData
from sabench.methods.core.outputs import Outputs
from sabench.methods.core.ranks import RankedSample
from sabench.methods.core.runs import Bounds, Estimates, Runs, Values
from sabench.methods.intervals.general import student_quantile
from sabench.sampling.design import Sample
from sabench.sampling.recognition import GRID, level_codes
from sabench.sampling.sorting import doubled_ranks
from sabench.support.types import Floats, Integers

_MOST_BINS, _RESAMPLES = 255, 30
_SIGNIFICANT = 4.0
"""In standard deviations of a skewed statistic. An idle input passes it in a few samples of a hundred."""


def rank_bins(ranks: Integers) -> Integers:
    """Bins of about equal count from `doubled_ranks`, alike from both ends. They never split a tie."""
    n = len(ranks)
    centred, bins = ranks - n, min(_MOST_BINS, int(1.5 * np.sqrt(n)) | 1)
    return _without_gaps(np.sign(centred) * ((np.abs(centred) * bins + n) // (2 * n)) + bins)


def level_bins(values: Floats) -> Integers:
    """A bin for each level, and one for all the rarest if there are very many."""
    codes = level_codes(values)
    counts = np.bincount(codes)
    rare = counts <= np.sort(counts)[-_MOST_BINS] if len(counts) > _MOST_BINS else counts < 0
    return _without_gaps(np.where(rare[codes], 0, codes + 1))


def _without_gaps(codes: Integers) -> Integers:
    return (np.cumsum(np.bincount(codes) > 0) - 1)[codes]


def _cosines(shares: Floats) -> Floats:
    """Their means over the bins, (waves, bins)."""
    waves, edges = np.arange(1, int(min(2 * _MOST_BINS, 1 / shares.min())) + 2), np.append(0, shares.cumsum())
    return np.sqrt(2) * np.diff(np.sin(np.pi * np.outer(waves, edges))) / np.outer(np.pi * waves, shares)


def _hermite(shares: Floats) -> Floats:
    """Orthonormal polynomials of the bins' normal scores. Few of them follow a monotone dependence."""
    from scipy.special import ndtri

    powers = np.polynomial.hermite_e.hermevander(
        ndtri(shares.cumsum() - shares / 2), min(12, len(shares) - 1)
    )
    return np.linalg.qr(np.sqrt(shares)[:, None] * powers)[0].T[1:] / np.sqrt(shares)


class BinnedAxis:
    """The bins of one variable, with smoothers over them from the coarsest to none at all."""

    def __init__(self, shares: Floats, bases: Sequence[Callable[[Floats], Floats]]) -> None:
        self.shares = shares
        kernels = [np.diag(1 / shares) - 1]
        for basis in (make(shares) for make in bases if len(shares) > 2):
            degrees = np.arange(1, len(basis) + 1)
            cuts = 1.5 * 1.6 ** np.arange(max(0, int(np.log(len(basis) / 2.5) / np.log(1.6))) + 1)
            # The filter of a smoothing spline, which leaves slow waves whole.
            kernels += [(basis.T / (1 + (degrees / cut) ** 4)) @ basis for cut in cuts]
        self.kernels = np.array(
            [*sorted(kernels[1:], key=lambda kernel: kernel.diagonal() @ shares), kernels[0]]
        )
        """(smoothers, bins, bins). None passes a constant, so the margins stay as they are."""

    def twiced(self, smoother: int) -> Floats:
        """A smoother, and the same on what it leaves (Tukey's twicing), which squares its bias."""
        kernel = self.kernels[smoother]
        return 2 * kernel - kernel * self.shares @ kernel

    def finer(self, smoother: int) -> int:
        """The next one with clearly more degrees of freedom, or the last."""
        freedom = np.einsum("kii,i->k", self.kernels, self.shares)
        return min(max(int(np.count_nonzero(freedom < 1.4 * freedom[smoother])), smoother), len(freedom) - 1)

    @cached_property
    def below(self) -> Floats:
        """Maps a density over the bins to the probability below each bin."""
        return np.tril(np.ones((len(self.shares),) * 2), -1) * self.shares


@dataclass(frozen=True)
class Copula2D:
    """The runs in the cells of an input's bins and the output's, with a smoother for each."""

    x: BinnedAxis
    y: BinnedAxis
    table: Floats
    """The share of the runs in each cell."""
    n: int
    along_x: int = 0
    along_y: int = 0
    found: bool = False
    """Whether any dependence shows above the noise."""

    @property
    def kernels(self) -> tuple[Floats, Floats]:
        return self.x.kernels[self.along_x], self.y.kernels[self.along_y]

    @cached_property
    def excess(self) -> Floats:
        """The smoothed density, less the 1 of independence."""
        return self.kernels[0] @ self.table @ self.kernels[1]

    @property
    def finer(self) -> "Copula2D":
        return replace(self, along_x=self.x.finer(self.along_x), along_y=self.y.finer(self.along_y))

    def resampled(self, rng: np.random.Generator) -> "Copula2D":
        counts = rng.poisson(self.n * self.table)
        return replace(self, table=counts / max(counts.sum(), 1))


class Smoothing:
    """Chooses smoothers by the leave-one-out squared error of the density, or of its cumulative sum."""

    def __init__(self, y: BinnedAxis, cumulative: bool) -> None:
        self.y = y
        measured = np.sqrt(y.shares)[:, None] * (y.below if cumulative else np.eye(len(y.shares)))
        of_runs, smoothed = measured @ y.kernels[-1], measured @ y.kernels
        self._cross, self._square = of_runs.T @ smoothed, smoothed.transpose(0, 2, 1) @ smoothed

    def fit(self, x: BinnedAxis, table: Floats, n: int) -> Copula2D:
        def products(of_x: Floats, of_y: Floats) -> Floats:
            return of_x.reshape(len(of_x), -1) @ of_y.reshape(len(of_y), -1).T

        def sizes(matrices: Floats, shares: Floats) -> Floats:
            return matrices**2 @ shares @ shares

        smoothed = x.kernels @ table
        own = np.einsum("kii->ki", x.kernels) @ table @ np.einsum("kii->ki", self._cross).T / n
        agreement = products(table.T @ smoothed, self._cross) - own
        gain = 2 * agreement - products(smoothed.transpose(0, 2, 1) * x.shares @ smoothed, self._square)
        noise = np.sqrt(2 * np.outer(sizes(x.kernels, x.shares), sizes(self._cross, self.y.shares))) / n
        # Rounded, so that equal smoothers are told apart by their order and not by chance.
        best = np.unravel_index(np.round(gain / (np.abs(gain).max() or 1), 10).argmax(), gain.shape)
        found = min(table.shape) > 1 and bool((agreement > _SIGNIFICANT * noise).any())
        return Copula2D(x, self.y, table, n, int(best[0]), int(best[1]), found)


class Copulas:
    """One for each output and input. A constant output has none."""

    def __init__(self, sample: Sample, outputs: Outputs, cumulative: bool) -> None:
        self._axes: dict[tuple[bytes, bool], BinnedAxis] = {}
        self._smoothings: dict[BinnedAxis, Smoothing] = {}
        self._outputs, self._cumulative, self.n = outputs, cumulative, len(sample.x)
        self._inputs = []
        for i, ranked in enumerate(RankedSample(sample, outputs).inputs):
            codes = level_bins(ranked.unsorted) if i in sample.nominal else rank_bins(ranked.doubled_ranks)
            self._inputs.append((codes.astype(np.int16), self.axis(codes, i not in sample.nominal)))

    def axis(self, codes: Integers, ordered: bool = True) -> BinnedAxis:
        """Variables without ties share one."""
        counts = np.bincount(codes)
        if (key := (counts.tobytes(), ordered)) not in self._axes:
            # Polynomials blur the edges of a density, which a cumulative sum forgives.
            bases = [_cosines, *[_hermite] * self._cumulative]
            self._axes[key] = BinnedAxis(counts / self.n, bases if ordered else ())
        return self._axes[key]

    def by_output(self) -> Iterator[tuple[int, Smoothing, Iterator[Copula2D]]]:
        for column in np.flatnonzero(~self._outputs.constant).tolist():
            codes = rank_bins(doubled_ranks(self._outputs.original[:, column]))
            y = self.axis(codes)
            if y not in self._smoothings:
                self._smoothings = {y: Smoothing(y, self._cumulative)}
            yield column, self._smoothings[y], self._fits(codes, self._smoothings[y])

    def _fits(self, codes: Integers, smoothing: Smoothing) -> Iterator[Copula2D]:
        bins = len(smoothing.y.shares)
        for of_x, x in self._inputs:
            counts = np.bincount(of_x.astype(np.intp) * bins + codes, minlength=len(x.shares) * bins)
            yield smoothing.fit(x, counts.reshape(-1, bins) / self.n, self.n)


class CopulaMethod(GivenData):
    """A measure of the distance from independence. It is 0 where no dependence shows above the noise."""

    misled_by = GivenData.misled_by | {GRID}
    ranks_output = True
    cumulative: ClassVar[bool]
    """Whether it compares distribution functions, and not densities."""

    @abstractmethod
    def measure(self, copula: Copula2D) -> float: ...

    def ceiling(self, copula: Copula2D) -> float:
        """The measure with less smoothing, which errs high."""
        return self.measure(copula.finer)

    def value(self, copula: Copula2D) -> float:
        return self.measure(copula) if copula.found else 0.0

    def smallest_sample(self, k: int) -> int:
        return 20

    def output_groups(self, runs: Runs) -> list[list[int]]:
        return runs.outputs.each_varying()

    def estimate(self, runs: Runs) -> Estimates:
        values = np.full((len(runs.names), len(runs.outputs.constant)), np.nan)
        for column, _, copulas in runs.shared(Copulas, self.cumulative).by_output():
            values[:, column] = list(map(self.value, copulas))
        return Estimates({next(iter(self.indices)): values})

    def bounds(self, runs: Runs, values: Values, confidence: float) -> Bounds:
        """From tables with Poisson counts under the same smoothers, and what less smoothing changes."""
        ends = np.full((2, len(runs.names), len(runs.outputs.constant)), np.nan)
        for column, _, copulas in runs.shared(Copulas, self.cumulative).by_output():
            for i, copula in enumerate(copulas):
                rng, value, high = np.random.default_rng(0), self.measure(copula), self.ceiling(copula)
                spread = np.std([self.measure(copula.resampled(rng)) for _ in range(_RESAMPLES)], ddof=1)
                half = student_quantile(confidence, _RESAMPLES - 1) * spread
                low = value - half - abs(high - value) / 2 if copula.found else 0
                # An output that is nearly a function of the input lies on a curve finer than the cells.
                ends[:, i, column] = low, max(value, high, 0) + half + 4 * value**4 / len(copula.table)
        return {next(iter(self.indices)): ends}
