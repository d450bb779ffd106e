"""COSI: a cosine transform of given data (Plischke 2012)."""

import numpy as np
from pydantic import Field

from sabench.methods.core.indices import common
from sabench.methods.core.method import GivenData
from sabench.methods.core.ranks import Fit, RankedInput, RankedSample, sqrt_bins
from sabench.methods.core.runs import Estimates, Runs
from sabench.support.options import Count
from sabench.support.types import Floats, Integers

_FEWEST = 6


def _squared_cosines(ranked: RankedInput, y: Floats, harmonics: int) -> Floats:
    from scipy.fft import dct

    return (
        dct(ranked.average_ties(y), axis=-2, norm="ortho", overwrite_x=True)[..., 1 : harmonics + 1, :] ** 2
    )


def useful_cosines(squares: Floats, sum_of_squares: Floats) -> Integers:
    """For each output, how many of its n - 1 squared cosines explain twice what noise would."""
    explained = np.cumsum(squares[: max(_FEWEST, (len(squares) + 1) // 4)], axis=0)
    counts = np.arange(1, len(explained) + 1)[:, None]
    noise = (sum_of_squares - explained[-1]) / (len(squares) - len(explained))
    return _FEWEST + (explained - 2 * noise * counts)[_FEWEST - 1 :].argmax(axis=0)


def adaptive_cosi(sample: RankedSample) -> Floats:
    """S1 with the bias correction, and for each input its `useful_cosines`."""

    def fit(ranked: RankedInput, y: Floats) -> Fit:
        squares = _squared_cosines(ranked, y, sample.n)
        counts = useful_cosines(squares, sample.sum_of_squares)
        return Fit((squares * (np.arange(len(squares))[:, None] < counts)).sum(axis=0), counts)

    return sample.first_order(fit, unbiased=True)


class Cosi(GivenData):
    """Sorts the runs by each input and sums the first terms of the output's cosine transform.

    S = Σ c_m² / Σ (y - ȳ)² for m = 1 to M. A harmonic is one term, where `easi` has two, so noise adds half
    as much: about M(1 - S) / n.
    """

    name = "cosi"
    source = "Plischke 2012"
    indices = common("S1")

    harmonics: Count | None = Field(default=None, description="M, the number of cosines. Default: ceil(√n).")
    bias_correction: bool = Field(
        default=False, description="Take off the share that M terms explain of pure noise."
    )

    def smallest_sample(self, k: int) -> int:
        return (self.harmonics or 3) + 2

    def estimate(self, runs: Runs) -> Estimates:
        sample = runs.ranked
        harmonics = self.harmonics or sqrt_bins(sample.n)

        def fit(ranked: RankedInput, y: Floats) -> Fit:
            return Fit(_squared_cosines(ranked, y, harmonics).sum(axis=-2), harmonics)

        return Estimates({"S1": sample.first_order(fit, self.bias_correction, by_rank=True)})
