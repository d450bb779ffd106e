"""Effects of single inputs that a fit has left in its residuals, such as a fast ripple."""

import numpy as np

from sabench.methods.core.ranks import RankedInput, cell_means
from sabench.methods.surrogates.expansion.fit import residual_test
from sabench.methods.variance.cosi import useful_cosines
from sabench.support.types import Floats


def unfitted_effects(inputs: list[RankedInput], residuals: Floats, independent: bool) -> Floats:
    """The variance of E[residual | X_i] for each input, or 0 where chance would explain it."""
    rest = residuals - residuals.mean()
    found = [i for i, ranked in enumerate(inputs) if residual_test(ranked, rest, len(inputs))]
    effects, terms = dict.fromkeys(found, np.zeros_like(rest)), np.zeros(len(inputs))
    # On Sobol' points a ripple in one input also shows along the others, unless it is taken off first.
    for i in found * (3 if independent else 1):
        others = sum(effect for j, effect in effects.items() if j != i and independent)
        effects[i], terms[i] = _smoothed(inputs[i], rest - others)
    variances = np.zeros(len(inputs))
    for i, effect in effects.items():
        noise = np.sum((rest - (sum(effects.values()) if independent else effect)) ** 2) / (
            len(rest) - terms[i]
        )
        variances[i] = max(effect @ effect - terms[i] * noise, 0) / len(rest)
    return variances


def _smoothed(ranked: RankedInput, y: Floats) -> tuple[Floats, int]:
    """The fit of y on one input, and its number of terms."""
    from scipy.fft import dct, idct

    y = y.take(ranked.order)[:, None]
    if ranked.discrete:
        return ranked.unsort(cell_means(y, ranked.bin_starts(0, "count"))[:, 0]), ranked.levels - 1
    cosines = dct(ranked.average_ties(y), axis=0, norm="ortho")
    [count] = useful_cosines(cosines[1:] ** 2, (y**2).sum(axis=0))
    return ranked.unsort(idct(cosines[: count + 1, 0], n=len(y), norm="ortho")), count
