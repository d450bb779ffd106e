"""What the PAMINA review claims of the dose over time.

Its numbers hold if they could come from one of our samples. Its other statements are judged on their mean.
"""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from sabench.papers.review.values import CASE, INPUTS, LEADING, LEVEL, estimates_of, others, share
from sabench.scoring.bootstrap import (
    SIGNIFICANT,
    Bootstrap,
    Measure,
    MissingResultsError,
    Statistic,
    largest,
    smallest,
)
from sabench.scoring.claims import AS_PUBLISHED, GOOD, MUCH, NEARLY_ALL, Check, claim_in, other_reading

# The review gives no years, so early, intermediate and late are thirds of the logarithmic grid.
_EARLY, _BETWEEN, _LATE, _ALWAYS = (0, 4.6e4), (4.6e4, 2.2e5), (2.2e5, math.inf), (0, math.inf)
_AT_1E5 = (1e5, 1e5)
_SHORT = round(1 - NEARLY_ALL, 9)


def _over_time(
    e: Bootstrap, index: str, factor: str | None, years: tuple[float, float] = _ALWAYS
) -> Statistic:
    """(1 + resamples, replicates, times)"""
    found = estimates_of(e, index, [factor] if factor else None)
    chosen = found.quantities["time"].between(*years).to_numpy()
    if not chosen.any():
        raise MissingResultsError(f"times from {years[0]:g} to {years[1]:g} years")
    return found.values[..., chosen]


def _curve(e: Bootstrap, index: str, factor: str | None, years: tuple[float, float] = _ALWAYS) -> Statistic:
    return _over_time(e, index, factor, years).mean(axis=1)


def _significant(e: Bootstrap, factor: str, years: tuple[float, float] = _ALWAYS) -> np.ndarray:
    """At each time, whether most samples reject."""
    return share(_over_time(e, "p_CSM", factor, years) <= LEVEL) > 0.5


def _longest_spell(flags: np.ndarray) -> Statistic:
    """The longest unbroken stretch of flagged times, as a share of all times."""
    counts = flags.cumsum(axis=1)
    spells = counts - np.maximum.accumulate(np.where(flags, 0, counts), axis=1)
    return spells.max(axis=1) / flags.shape[1]


def _samples_with_the_printed_fit(e: Bootstrap) -> Statistic:
    return share((np.abs(_over_time(e, "R2", None) - 0.15) <= 0.05).mean(axis=2) > 0.5)


def _times_with_the_printed_sum(e: Bootstrap, allowance: float) -> Statistic:
    return share(np.abs(np.sum([_curve(e, "S1", one) for one in INPUTS], axis=0) - 0.2) <= 0.05 + allowance)


def _lead_in_time(index: str, factor: str, over: Sequence[str], years: tuple[float, float]) -> Measure:
    def measure(e: Bootstrap) -> Statistic:
        own, *rest = (_curve(e, index, one, years).mean(axis=1) for one in (factor, *over))
        return own / largest(rest)

    return measure


def _correlation(first: Statistic, second: Statistic) -> Statistic:
    return np.array([np.corrcoef(one, other)[0, 1] for one, other in zip(first, second, strict=True)])


_claim = partial(claim_in, "5.3.5.2", CASE, output="dose")

OVER_TIME_CLAIMS = (
    _claim(
        "raw-regression-poor",
        "src-over-time",
        "The regression of the dose on the values never has an R² above 0.35, and mostly one of 0.1 to 0.2.",
        Check("the R² at each time", lambda e: _curve(e, "R2", None).max(axis=1), at_most=0.35),
        Check(
            "the share of samples in which it is 0.1 to 0.2 at most times",
            _samples_with_the_printed_fit,
            at_least=LEVEL,
        ),
        other_reading(
            "On the mean over the samples",
            Check(
                "the share of the times at which the R² is 0.1 to 0.2",
                lambda e: share(np.abs(_curve(e, "R2", None) - 0.15) <= 0.05),
                at_least=0.5,
            ),
            replaces=1,
        ),
        comment="Our typical fit is poorer still: from 5·10⁴ years on, the mean R² is about 0.07 to 0.10. "
        "The review has one sample, and only a few of ours fit as well.",
    ),
    _claim(
        "srrc-v1-leads",
        "srrc-over-time",
        "In ranks v1 is the most important input, and the rank R² follows the size of its SRRC.",
        Check(
            "the share of the times at which v1 has the SRRC of largest size",
            lambda e: share(
                np.abs(_curve(e, "SRRC", "v1"))
                > np.max([np.abs(_curve(e, "SRRC", factor)) for factor in others("v1")], axis=0)
            ),
            at_least=NEARLY_ALL,
        ),
        Check(
            "the correlation over time of that size with the rank R²",
            lambda e: _correlation(np.abs(_curve(e, "SRRC", "v1")), _curve(e, "R2_rank", None)),
            at_least=NEARLY_ALL,
        ),
    ),
    _claim(
        "srrc-others-small",
        "srrc-over-time",
        "Of the other inputs only l1 reaches an SRRC of about −0.3, at early times.",
        Check(
            "the lowest early SRRC of l1",
            lambda e: _curve(e, "SRRC", "l1", _EARLY).min(axis=1),
            -0.3 - GOOD,
            -0.3 + GOOD,
        ),
        Check(
            "the size of every further SRRC",
            lambda e: largest(np.abs(_curve(e, "SRRC", factor)) for factor in others("v1", "l1")),
            at_most=0.3 - GOOD,
        ),
    ),
    _claim(
        "fast-leaders",
        "fast-over-time",
        "By FAST, W and v1 matter most: W at intermediate times, and v1 early and late.",
        Check(
            "averaged over time, the lower of their indices over the highest of another input",
            lambda e: smallest(_lead_in_time("S1", one, others(*LEADING), _ALWAYS)(e) for one in LEADING),
            at_least=1,
        ),
        Check(
            "at intermediate times, the index of W over that of v1",
            _lead_in_time("S1", "W", ["v1"], _BETWEEN),
            at_least=1,
        ),
        Check(
            "at early times, the index of v1 over that of W",
            _lead_in_time("S1", "v1", ["W"], _EARLY),
            at_least=1,
        ),
        Check("at late times, that ratio", _lead_in_time("S1", "v1", ["W"], _LATE), at_least=1),
    ),
    _claim(
        "fast-interactions",
        "fast-over-time",
        "First-order effects explain 15 to 25% of the dose's variance, and interactions the rest.",
        Check(
            f"the share of the times at which the indices sum to that, give or take {AS_PUBLISHED},",
            lambda e: _times_with_the_printed_sum(e, AS_PUBLISHED),
            at_least=NEARLY_ALL,
        ),
        other_reading(
            "If the range holds exactly and at every time",
            Check(
                "the share of the times at which the indices sum to that",
                lambda e: _times_with_the_printed_sum(e, 0),
                at_least=1,
            ),
        ),
    ),
    _claim(
        "csm-leaders",
        "csm-over-time",
        "CSM agrees: W leads at intermediate times, and v1 early and late.",
        Check(
            "at intermediate times, the distance of W over the largest of another input",
            _lead_in_time("CSM", "W", others("W"), _BETWEEN),
            at_least=1,
        ),
        Check(
            "at early times, the distance of v1 over the largest of another input",
            _lead_in_time("CSM", "v1", others("v1"), _EARLY),
            at_least=1,
        ),
        Check("at late times, that ratio", _lead_in_time("CSM", "v1", others("v1"), _LATE), at_least=1),
    ),
    _claim(
        "csm-significance",
        "csm-over-time",
        "By their contribution to the mean dose (CSM), the stream's flow W and the water's velocity v1 are "
        "significant at all times. The other inputs matter only for short periods.",
        Check(
            "for W and for v1, the share of the times at which most samples find it significant",
            lambda e: smallest(share(_significant(e, factor)) for factor in LEADING),
            at_least=1,
        ),
        Check(
            "that share for each other input",
            lambda e: largest(share(_significant(e, factor)) for factor in others(*LEADING)),
            at_most=_SHORT,
        ),
        other_reading(
            "If each period has to be short, and not their sum",
            Check(
                "for each other input, the longest such period as a share of the times",
                lambda e: largest(_longest_spell(_significant(e, one)) for one in others(*LEADING)),
                at_most=_SHORT,
            ),
            replaces=1,
        ),
        comment="The first half holds. But the first layer's length l1 and its retention R_I1 are "
        "significant at both ends of our time grid, for about a quarter of it in all, where we read short as "
        "a fifth. The gap is a step or two of that grid, and the review does not give its own.",
    ),
    _claim(
        "csm-at-1e5",
        "csm-dose",
        "At 10⁵ years W and v1 have the distances 0.480 and 0.272, and no other input is significant.",
        Check(
            "the distance of each printed value from our mean, in standard deviations of one sample,",
            lambda e: largest(
                np.abs(_curve(e, "CSM", factor, _AT_1E5) - printed)
                / _over_time(e, "CSM", factor, _AT_1E5)[0].std(ddof=1)
                for factor, printed in zip(LEADING, (0.4798, 0.2715), strict=True)
            ),
            at_most=SIGNIFICANT,
        ),
        Check(
            "the number of other inputs that most samples find significant",
            lambda e: np.sum([share(_significant(e, one, _AT_1E5)) for one in others(*LEADING)], axis=0),
            at_most=0,
        ),
    ),
    _claim(
        "ranks-fail-at-1e5",
        "srrc-over-time",
        "The rank R² is very low at 10⁵ years, where the dose is not monotonic in v1.",
        Check(
            "the largest rank R² over that at 10⁵ years",
            lambda e: _curve(e, "R2_rank", None).max(axis=1) / _curve(e, "R2_rank", None, _AT_1E5)[:, 0],
            at_least=MUCH,
        ),
    ),
)
