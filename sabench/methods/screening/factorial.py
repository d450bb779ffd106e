"""Effects in a two-level factorial design, and the tests for active ones.

Contrasts have the shape (contrasts, outputs). `floor` is the size of their rounding errors, and the least
that counts as their noise: an exactly linear model has no other.
"""

from functools import cache
from itertools import combinations

import numpy as np
from pydantic import Field

from sabench.methods.core.indices import Index, common
from sabench.methods.core.method import Method
from sabench.methods.core.runs import Estimates, Runs, Unavailable
from sabench.sampling.factorial import FactorialSample, TwoLevel
from sabench.sampling.fractions import Fraction, generated_fraction
from sabench.support.types import Floats, Group, Mask

LEVEL = 0.05
# Juan and Peña 1992, as the R package unrepx documents it.
_OUTLYING, _MEDIAN_OF_NORMAL = 3.5, 0.6578
_SIMULATED_VALUES, _MOST_SIMULATED_CONTRASTS = 2**20, 1023


def mad_scale(contrasts: Floats) -> Floats:
    """A standard error from the median size, after repeatedly leaving out those past 3.5 medians."""
    sizes = np.sort(np.abs(contrasts), axis=0)
    kept, outputs = np.full(sizes.shape[1], len(sizes)), np.arange(sizes.shape[1])
    while True:
        median = (sizes[(kept - 1) // 2, outputs] + sizes[kept // 2, outputs]) / 2
        if np.array_equal(kept, within := (sizes <= _OUTLYING * median).sum(axis=0)):
            return median / _MEDIAN_OF_NORMAL
        kept = within


@cache
def critical_ratio(count: int) -> float:
    """What any of `count` contrasts of normal noise exceeds with the chance `LEVEL`, in `mad_scale`s."""
    if count > _MOST_SIMULATED_CONTRASTS:  # The scale is then as good as known.
        from scipy.special import ndtri

        return float(ndtri((1 + (1 - LEVEL) ** (1 / count)) / 2))
    noise = np.random.default_rng(count).standard_normal((count, min(2**15, _SIMULATED_VALUES // count)))
    return float(np.quantile(np.abs(noise).max(axis=0) / mad_scale(noise), 1 - LEVEL))


def mad_test(contrasts: Floats, floor: Floats) -> Mask:
    if len(contrasts) == 1:  # It has nothing to stand out from.
        return np.zeros(contrasts.shape, dtype=bool)
    return np.abs(contrasts) > critical_ratio(len(contrasts)) * np.maximum(mad_scale(contrasts), floor)


def anova(contrasts: Floats, residual: Mask, floor: Floats) -> Floats:
    """The p-value of each contrast's F test against the mean square of the `residual` ones."""
    from scipy.special import fdtrc

    squares = np.where(np.abs(contrasts) > floor, contrasts**2, 0.0)
    return fdtrc(1, residual.sum(), squares / np.maximum(squares[residual].mean(axis=0), floor**2))


_ROUNDING = 8 * np.finfo(float).eps


def yates(y: Floats) -> Floats:
    """For each mask from 1, the mean of y where its column is high less the mean where it is low."""
    runs, outputs = y.shape
    for bit in range(runs.bit_length() - 1):
        low, high = y.reshape(-1, 2, 1 << bit, outputs).swapaxes(0, 1)
        y = np.stack([high + low, high - low], axis=1)
    return y.reshape(runs, outputs)[1:] / (runs / 2)


class Factorial(Method):
    """Effects of a move from the low level to the high one, with MAD and ANOVA tests for the active ones.

    An effect is the mean output of the runs at the high level, less that of the runs at the low one.
    """

    name = "factorial"
    source = "Badea and Bolado 2008, 4.1 and 4.2"
    indices = common("effect", "active") | {"p_anova": Index("p-value of the ANOVA test", interval=False)}
    optional_indices = {
        "effect2": Index("effect of a pair", has_unit=True, interval=False),
        "active2": Index("pair found active", interval=False),
        "p_anova2": Index("p-value of a pair's ANOVA test", interval=False),
    }
    design: TwoLevel = TwoLevel()

    pairs: bool = Field(
        default=False,
        description="Also give `effect2`, `active2` and `p_anova2` of every pair, and take the pairs out of "
        "the ANOVA's residual.",
    )

    def targets(self, names: tuple[str, ...]) -> dict[str, list[Group]]:
        if self.design.generators is not None:
            generated_fraction(self.design.generators, names)
        pairs: list[Group] = list(combinations(range(len(names)), 2)) if self.pairs else []
        return super().targets(names) | (dict.fromkeys(self.optional_indices, pairs) if pairs else {})

    def estimate(self, runs: Runs) -> Estimates:
        sample, outputs = runs.sample, runs.outputs
        assert isinstance(sample, FactorialSample)
        contrasts, fraction = yates(outputs.values), Fraction(sample.masks, sample.signs)
        terms = {tuple(self.indices): fraction}
        if self.pairs and len(fraction.masks) > 1:
            terms[tuple(self.optional_indices)] = fraction.pairs()
        residual = np.ones(len(contrasts), dtype=bool)
        for masks, signs in terms.values():
            residual[masks[signs != 0] - 1] = False
        floor = _ROUNDING * np.abs(outputs.original).max(axis=0) / outputs.scale
        active = mad_test(contrasts, floor)
        p_values = anova(contrasts, residual, floor) if residual.any() else None
        estimates: dict[str, Floats | Unavailable] = {}
        for (effect, found, p_value), (masks, signs) in terms.items():
            moved = signs[:, None] != 0
            estimates[effect] = signs[:, None] * contrasts[masks - 1] * outputs.scale + 0.0
            estimates[found] = (moved & active[masks - 1]).astype(float)
            estimates[p_value] = (
                Unavailable("the effects use up the runs, and leave the ANOVA no residual")
                if p_values is None
                else np.where(moved, p_values[masks - 1], 1.0)
            )
        notes = ["the tests take interactions for noise, so on a deterministic model they are only a guide"]
        if not (active.any(axis=0) | outputs.constant).all():
            notes.append(
                "the MAD test finds nothing active for an output, as it also does when many effects are "
                "large or the runs are few. Compare the effects themselves"
            )
        return Estimates(estimates, notes)
