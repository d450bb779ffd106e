"""What the PAMINA review claims, by the labels of `configs/review.yaml`.

Its numbers on a random sample come from one sample, so they count as reproduced if they could be one of our
replicates. Its statements about that sample are judged on the mean over the replicates.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from sabench.methods.distribution.csm import csm_curves
from sabench.methods.registry import index_name
from sabench.papers.review.claims_over_time import OVER_TIME_CLAIMS
from sabench.papers.review.untestable import UNTESTABLE_CLAIMS
from sabench.papers.review.values import (
    ANY_ORDER,
    CASE,
    CRITICAL_DISTANCE,
    FAST_RUNS,
    FIRST_ORDER_SUM,
    INPUTS,
    ISHIGAMI_EXAMPLE,
    ISHIGAMI_PAIRS,
    KEPT_SAMPLE,
    LEADING,
    LEVEL,
    MEASURES,
    MORRIS,
    MORRIS_CASE,
    PEAK_CASE,
    RANK_R2,
    RUNS,
    TABLES,
    estimates_of,
    others,
    share,
)
from sabench.scoring.bootstrap import (
    SIGNIFICANT,
    Bootstrap,
    MissingResultsError,
    Replicates,
    Statistic,
    exactly,
    largest,
    smallest,
)
from sabench.scoring.claims import (
    ALIKE,
    AS_PUBLISHED,
    CLOSE,
    MUCH,
    NEARLY_ALL,
    OPEN_SETTING,
    Check,
    Claim,
    Reading,
    as_published,
    claim_in,
    other_reading,
)
from sabench.study.side_tables import SAMPLE

_NAMES = {"peak_dose": "the peak dose", "peak_time": "the time of the peak dose"}
_CRITICAL_SPREAD = {"peak_dose": 0.010, "peak_time": 0.004}
"""The standard deviation of the critical distance over 100 samples."""
_HIGH = 46  # The largest tenth of the runs.
_CHANCE_SHIFT = math.sqrt((1 - _HIGH / RUNS) / (12 * _HIGH))
"""The standard deviation of an irrelevant input's mean quantile in a tenth of the runs."""
_ORDER = "The review does not say which input has which frequency, and we take both in their listed order."
_FAST_REASONS = {
    "peak_dose": {
        "comment": f"One of our indices is 0.03 from the printed one. {_ORDER} Other orders move "
        "them as far.",
        "cause": OPEN_SETTING,
    },
    "peak_time": {
        "comment": f"For the water's velocity v1 we get 0.56, the review 0.50, and the true index is 0.62. "
        f"{_ORDER} Nor does it give its time grid, whose end cuts off the late peaks.",
    },
}


def _like_a_replicate(what: str, found: Callable[[Bootstrap], Replicates], printed: Sequence[float]) -> Check:
    def measure(e: Bootstrap) -> Statistic:
        return largest([np.abs(found(e).mean - np.array(printed)) / found(e).spread[0]])

    return Check(
        f"the distance of {what} from our mean, in standard deviations of one sample,",
        measure,
        at_most=SIGNIFICANT,
    )


def _in_order(e: Bootstrap, *groups: Sequence[str]) -> Statistic:
    """The least ratio, over the three measures, of a group's smallest size to the next group's largest."""
    ratios = []
    for index in MEASURES:
        sizes = [np.abs(estimates_of(e, index, group).mean) for group in groups]
        ratios += [upper.min(axis=1) / lower.max(axis=1) for upper, lower in pairwise(sizes)]
    return smallest(ratios)


def _runs(e: Bootstrap, *outputs: str) -> pd.DataFrame:
    runs = e.table(SAMPLE, KEPT_SAMPLE)
    if not {*INPUTS, *outputs} <= set(runs):
        raise MissingResultsError(f"{', '.join(outputs)} in {KEPT_SAMPLE}")
    return runs


def critical_distance(runs: pd.DataFrame, output: str) -> float:
    """The same for every input, since none has equal values."""
    return float(csm_curves(runs[["W"]].to_numpy(), runs[output].to_numpy()).critical[0])


def _tenth(e: Bootstrap, middle: float) -> pd.DataFrame:
    """The inputs' quantiles in the tenth of the runs around this quantile of the peak dose."""
    ranks = _runs(e, "peak_dose").rank(pct=True).sort_values("peak_dose")
    first = round(middle * len(ranks) - _HIGH / 2)
    return ranks.iloc[first : first + _HIGH]


def _exceptions(e: Bootstrap) -> Statistic:
    return exactly(_tenth(e, 0.95).eval("W > 0.5 or v1 < 0.5").sum())


def _unevenness(e: Bootstrap, middle: float, factors: Sequence[str]) -> Statistic:
    """For each input, the Smirnov distance of its quantiles in a tenth of the runs from an even spread."""
    quantiles = np.sort(_tenth(e, middle)[list(factors)].to_numpy(), axis=0)
    even = (np.arange(_HIGH)[:, None] + 0.5) / _HIGH
    return exactly(np.abs(quantiles - even).max(axis=0) + 0.5 / _HIGH)


def _clearer_than(e: Bootstrap, middle: float, factors: Sequence[str]) -> Statistic:
    return _unevenness(e, 0.95, LEADING).mean(axis=1) / _unevenness(e, middle, factors).max(axis=1)


def _nearest_order(printed: Sequence[float], e: Bootstrap) -> Statistic:
    found = e.of(PEAK_CASE)(ANY_ORDER, FAST_RUNS, INPUTS).values
    return np.abs(found - np.array(printed)).max(axis=2).min(axis=1)


def _within_noise(what: str, measure: Callable[[Bootstrap], float], printed: float, error: float) -> Check:
    """Two samples, each with this standard error."""
    margin = SIGNIFICANT * math.sqrt(2) * error
    return Check(what, lambda e: exactly(measure(e)), printed - margin, printed + margin)


def _table_claims(output: str) -> tuple[Claim, ...]:
    printed, name, key = TABLES[output], _NAMES[output], output.replace("_", "-")

    def claim(measure: str, statement: str, *checks: Check | Reading, **why: str) -> Claim:
        return claim_in(
            "5.3.5.2", CASE, f"{key}-{measure}", f"{key}-table", statement, *checks, output=output, **why
        )

    return (
        claim(
            "srrc",
            f"For {name}, 459 runs give the printed SRRCs and a rank R² of {RANK_R2[output]}.",
            _like_a_replicate(
                "each printed SRRC", lambda e: estimates_of(e, "SRRC", INPUTS), printed["SRRC"]
            ),
            _like_a_replicate("the printed rank R²", lambda e: estimates_of(e, "R2_rank"), [RANK_R2[output]]),
        ),
        claim(
            "csm",
            f"For {name}, 459 runs give the printed CSM distances, and {CRITICAL_DISTANCE[output]} is "
            "critical at 5%.",
            _like_a_replicate("each printed value", lambda e: estimates_of(e, "CSM", INPUTS), printed["CSM"]),
            _within_noise(
                "the critical distance of our one sample",
                lambda e: critical_distance(_runs(e, output), output),
                CRITICAL_DISTANCE[output],
                _CRITICAL_SPREAD[output],
            ),
        ),
        claim(
            "fast",
            f"For {name}, FAST on 323 points gives the printed first-order indices, which sum to "
            f"{FIRST_ORDER_SUM[output]}.",
            Check(
                "the distance from each printed index",
                lambda e: largest([np.abs(estimates_of(e, "S1", INPUTS).mean - np.array(printed["S1"]))]),
                at_most=AS_PUBLISHED,
            ),
            as_published(
                "the sum of the indices",
                lambda e: estimates_of(e, "S1", INPUTS).mean.sum(axis=1),
                FIRST_ORDER_SUM[output],
            ),
            other_reading(
                "If the inputs may have the frequencies in any order",
                Check(
                    "for the nearest of our random orders, the distance from each printed index",
                    partial(_nearest_order, printed["S1"]),
                    at_most=AS_PUBLISHED,
                ),
            ),
            **_FAST_REASONS[output],
        ),
    )


_GRAPHS = (
    claim_in(
        "5.1.1",
        CASE,
        "peak-dose-correlations",
        "scatter-log",
        "The correlation of the peak dose with the stream's flow W is −0.25 in values, −0.71 in ranks and "
        "−0.69 in logarithms.",
        _like_a_replicate(
            "the printed correlation of the values", lambda e: estimates_of(e, "pearson", ["W"]), [-0.25]
        ),
        _like_a_replicate(
            "the printed correlation of the ranks", lambda e: estimates_of(e, "spearman", ["W"]), [-0.71]
        ),
        _within_noise(
            "the correlation of the logarithms in our one sample",
            lambda e: np.log(_runs(e, "peak_dose")[["W", "peak_dose"]]).corr().iloc[0, 1],
            -0.69,
            (1 - 0.69**2) / math.sqrt(RUNS),
        ),
        output="peak_dose",
        comment="The printed correlation of the values is weaker than in nearly all of our samples, whose "
        "mean is about −0.32.",
    ),
    claim_in(
        "5.1.1",
        CASE,
        "early-zeros",
        "scatter-early",
        "At 10⁴ years about 350 of 459 runs have a dose under 10⁻¹⁵ Sv/a.",
        _within_noise(
            "the number of such runs in our one sample",
            lambda e: (_runs(e, "dose at 10000")["dose at 10000"] < 1e-15).sum(),
            350,
            math.sqrt(350 * (1 - 350 / RUNS)),
        ),
        output="dose",
    ),
    claim_in(
        "5.1.2",
        CASE,
        "cobweb-highest",
        "cobweb-highest",
        "All but one of the 46 highest peak doses have the stream's flow W below its median and the water's "
        "velocity v1 above its own. No other input shows so clear a relation.",
        Check(
            "the number of exceptions in our one sample, where a count of 1 has a standard error of 1,",
            _exceptions,
            at_most=math.floor(1 + SIGNIFICANT * math.sqrt(2)),
        ),
        Check(
            "in those runs, the mean distance of W and v1 from an even spread over that of any other input",
            lambda e: _clearer_than(e, 0.95, others(*LEADING)),
            at_least=ALIKE,
        ),
        other_reading(
            "Allowing no more exceptions than the review's one sample has",
            Check("the number of exceptions in our one sample", _exceptions, at_most=1),
            replaces=0,
        ),
        output="peak_dose",
        comment="The claim is about one sample of 459 runs, and the exceptions vary from one sample to the "
        "next.",
    ),
    claim_in(
        "5.1.2",
        CASE,
        "cobweb-middle",
        "cobweb-middle",
        "The middle tenth of the peak doses has no clear relation with any input.",
        Check(
            "the mean distance of W and v1 from an even spread in the highest tenth, over that of any "
            "input in the middle tenth,",
            lambda e: _clearer_than(e, 0.5, INPUTS),
            at_least=MUCH,
        ),
        output="peak_dose",
        comment="The claim is about one sample, and in 46 runs an input can look uneven by chance.",
    ),
    claim_in(
        "5.1.2",
        CASE,
        "cobweb-lowest",
        "cobweb-lowest",
        "The lowest tenth of the peak doses goes with slow water (v1), a large stream (W) and a strong "
        "retention in the first layer (R_I1).",
        Check(
            "the mean quantile of v1 in those runs",
            lambda e: exactly(_tenth(e, 0.05)["v1"].mean()),
            at_most=0.5 - CLOSE * _CHANCE_SHIFT,
        ),
        Check(
            "the mean quantile of W and of R_I1",
            lambda e: exactly(_tenth(e, 0.05)[["W", "R_I1"]].mean().min()),
            at_least=0.5 + CLOSE * _CHANCE_SHIFT,
        ),
        output="peak_dose",
        comment="The relation with the retention is weak, and not every sample of 459 runs shows it beyond "
        "chance.",
    ),
    claim_in(
        "5.2.2",
        CASE,
        "filtering-v1",
        "filtering",
        "Split at the highest tenth of peak doses, v1 has a Smirnov distance of 0.673, a rank sum of 17,534 "
        "and a t of 9.33. All three tests reject.",
        *(
            _like_a_replicate(what, lambda e, index=index: e("filtering", RUNS, "v1", index), [printed])  # type: ignore[misc]
            for what, index, printed in (
                ("the printed Smirnov distance", "smirnov", 0.6733),
                (
                    "the printed rank sum",
                    "mann_whitney",
                    (17534 - _HIGH * (RUNS + 1) / 2) / math.sqrt(_HIGH * (RUNS - _HIGH) * (RUNS + 1) / 12),
                ),
                ("the printed t", "t", 9.33),
            )
        ),
        Check(
            "the p-value of each test in every sample",
            lambda e: largest(
                e("filtering", RUNS, "v1", index).values for index in ("p_smirnov", "p_mann_whitney", "p_t")
            ),
            at_most=LEVEL,
        ),
        output="peak_dose",
    ),
)
_AGREEMENT = (
    claim_in(
        "5.3.5.2",
        CASE,
        "peak-dose-agreement",
        "peak-dose-table",
        "For the peak dose, SRRC, FAST and CSM all put W first and v1 second.",
        Check(
            "by each of the three, the value in one place over that in the next",
            lambda e: _in_order(e, ["W"], ["v1"], others(*LEADING)),
            at_least=1,
        ),
        other_reading(
            "With R_I1 third, as in the review's table",
            Check(
                "by each of the three, the value of R_I1 over that of any lesser input",
                lambda e: _in_order(e, ["R_I1"], others(*LEADING, "R_I1")),
                at_least=1,
            ),
            replaces=(),
        ),
        output="peak_dose",
    ),
    claim_in(
        "5.3.5.2",
        CASE,
        "peak-time-agreement",
        "peak-time-table",
        "For the time of the peak all three put v1 first, then l1 and R_I1. CSM finds just these "
        "significant.",
        Check(
            "by each of the three, the value in one place over that in the next",
            lambda e: _in_order(e, ["v1"], ["l1", "R_I1"], others("v1", "l1", "R_I1")),
            at_least=1,
        ),
        Check(
            "the share of samples in which each of these is significant",
            lambda e: smallest([share(estimates_of(e, "p_CSM", ["v1", "l1", "R_I1"]).values <= LEVEL)]),
            at_least=0.5,
        ),
        Check(
            "that share for each other input",
            lambda e: largest([share(estimates_of(e, "p_CSM", others("v1", "l1", "R_I1")).values <= LEVEL)]),
            at_most=0.5,
        ),
        output="peak_time",
    ),
)


def _effects(e: Bootstrap, index: str, first: int, last: int) -> Statistic:
    return e(*MORRIS, [f"x{i}" for i in range(first, last + 1)], index).mean


def _sorted_by_one_design(e: Bootstrap) -> Statistic:
    mu_star, sigma = (
        e(*MORRIS, [f"x{i}" for i in range(1, 21)], index).values for index in ("mu_star", "sigma")
    )
    negligible = mu_star[..., 10:].max(axis=2) < mu_star[..., :10].min(axis=2)
    return share(negligible & (sigma[..., 7:10].max(axis=2) < sigma[..., :7].min(axis=2)))


def _like_the_example(method: str, index: str) -> Check:
    return _like_a_replicate(
        f"each printed {index_name(index)} by {method}",
        lambda e: e(method, 1000, index=index),
        ISHIGAMI_EXAMPLE[method][index],
    )


def _like_its_efast(method: str, index: str) -> Check:
    """Search curves hardly vary, so their values are held to the limit for a printed index."""
    return Check(
        f"the distance from each printed {index_name(index)} by EFAST",
        lambda e: largest([abs(e(method, 1000, index=index).mean - ISHIGAMI_EXAMPLE["EFAST-R"][index])]),
        at_most=AS_PUBLISHED,
    )


def _interaction(pair: tuple[str, str], e: Bootstrap) -> Replicates:
    """By the review's formula: the closed index of the pair less both first-order ones."""
    closed, first = e("Sobol", 1000, ":".join(pair), "S_closed"), e("Sobol", 1000, pair)
    return replace(closed, replicates=closed.replicates - first.replicates.sum(axis=1, keepdims=True))


_EXAMPLES = (
    claim_in(
        "4.3.2",
        MORRIS_CASE,
        "morris-groups",
        "morris",
        "Four trajectories sort the inputs of Morris's function: 11 to 20 are negligible, 8 to 10 linear, "
        "and 1 to 7 curved or interacting.",
        Check(
            "the lowest μ* of inputs 1 to 10 over the highest of the rest",
            lambda e: smallest([_effects(e, "mu_star", 1, 10)]) / largest([_effects(e, "mu_star", 11, 20)]),
            at_least=MUCH,
        ),
        Check(
            "the lowest σ of inputs 1 to 7 over the highest of 8 to 10",
            lambda e: smallest([_effects(e, "sigma", 1, 7)]) / largest([_effects(e, "sigma", 8, 10)]),
            at_least=MUCH,
        ),
        other_reading(
            "Judged on single designs, not on their mean",
            Check("the share of designs that sort all 20 inputs", _sorted_by_one_design, at_least=NEARLY_ALL),
        ),
    ),
    claim_in(
        "5.3.5",
        "ishigami",
        "ishigami-example",
        "ishigami",
        "At n = 1,000 the methods of Sobol' and Saltelli, EFAST and RBD give the printed indices of the "
        "Ishigami function.",
        *(_like_its_efast("EFAST-R", index) for index in ("S1", "ST")),
        *(
            _like_the_example(method, index)
            for method in ("Sobol", "Saltelli", "RBD")
            for index in ISHIGAMI_EXAMPLE[method]
        ),
        other_reading(
            "With sabench's own EFAST, which has the slow frequencies 1 and 8 and random phases",
            *(_like_its_efast("EFAST", index) for index in ("S1", "ST")),
            replaces=(0, 1),
        ),
        choice="The review used R's package sensitivity, whose EFAST we recall to have the slow frequencies "
        "1 and 15 and no phases. They explain its total effect of 0.47 for x2, where the true one is 0.442.",
    ),
    claim_in(
        "5.3.5",
        "ishigami",
        "ishigami-pairs",
        "ishigami-pairs",
        "At n = 1,000 the method of Sobol' gives the pairs of Ishigami's inputs the indices 0.008, 0.153 and "
        "0.076.",
        *(
            _like_a_replicate(
                f"the printed index of {' with '.join(pair)}", partial(_interaction, pair), [printed]
            )
            for pair, printed in ISHIGAMI_PAIRS.items()
        ),
    ),
)

CLAIMS = (
    *_EXAMPLES,
    *_GRAPHS,
    *OVER_TIME_CLAIMS,
    *_table_claims("peak_dose"),
    *_table_claims("peak_time"),
    *_AGREEMENT,
    *UNTESTABLE_CLAIMS,
)
