"""What the PAMINA review claims, by the labels of `configs/review.yaml`.

Its numbers on a random sample come from one sample, so they count as reproduced if they could be one of our
replicates. Its statements about that sample are judged on the mean over the replicates.
"""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from sabench.methods.distribution.csm import csm_curves
from sabench.methods.registry import index_name
from sabench.papers.review.claims_over_time import OVER_TIME_CLAIMS
from sabench.papers.review.values import (
    CASE,
    CRITICAL_DISTANCE,
    FIRST_ORDER_SUM,
    INPUTS,
    ISHIGAMI_EXAMPLE,
    KEPT_SAMPLE,
    LEADING,
    LEVEL,
    MEASURES,
    MORRIS,
    MORRIS_CASE,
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
from sabench.scoring.claims import AS_PUBLISHED, MUCH, NEARLY_ALL, OPEN_SETTING, Check, Claim, as_published
from sabench.study.side_tables import SAMPLE

_NAMES = {"peak_dose": "the peak dose", "peak_time": "the time of the peak"}
_CRITICAL_SPREAD = {"peak_dose": 0.010, "peak_time": 0.004}
"""The standard deviation of the critical distance over 100 samples."""
_HIGH = 46  # The largest tenth of the runs.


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


def _places(e: Bootstrap, highest: bool) -> pd.DataFrame:
    """The inputs' quantiles in the tenth of the runs with the highest or the lowest peak dose."""
    ranks = _runs(e, "peak_dose").rank(pct=True).sort_values("peak_dose")
    return ranks.tail(len(ranks) // 10 + 1) if highest else ranks.head(len(ranks) // 10 + 1)


def _within_noise(what: str, measure: Callable[[Bootstrap], float], printed: float, error: float) -> Check:
    """Two samples, each with this standard error."""
    margin = SIGNIFICANT * math.sqrt(2) * error
    return Check(what, lambda e: exactly(measure(e)), printed - margin, printed + margin)


def _table_claims(output: str) -> tuple[Claim, ...]:
    printed, name, key = TABLES[output], _NAMES[output], output.replace("_", "-")

    def claim(measure: str, statement: str, *checks: Check, **why: str) -> Claim:
        return Claim(f"{key}-{measure}", "5.3.5.2", f"{key}-table", CASE, statement, checks, output, **why)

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
            f"For {name}, FAST on 323 points gives the printed indices, which sum to "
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
            comment="The review does not say which input has which frequency, and we take both in their "
            "listed order. Over 100 random orders the index of v1 ranges from 0.15 to 0.24 for the peak "
            "dose, which takes in the printed one, and from 0.51 to 0.67 for its time, just above it. The "
            "true values are 0.19 and 0.62.",
            cause=OPEN_SETTING,
        ),
    )


_GRAPHS = (
    Claim(
        "peak-dose-correlations",
        "5.1.1",
        "scatter-log",
        CASE,
        "The correlation of the peak dose with W is −0.25 in values, −0.71 in ranks and −0.69 in logarithms.",
        (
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
        ),
        "peak_dose",
    ),
    Claim(
        "early-zeros",
        "5.1.1",
        "scatter-early",
        CASE,
        "At 10⁴ years about 350 of 459 runs have a dose under 10⁻¹⁵ Sv/a.",
        (
            _within_noise(
                "the number of such runs in our one sample",
                lambda e: (_runs(e, "dose at 10000")["dose at 10000"] < 1e-15).sum(),
                350,
                math.sqrt(350 * (1 - 350 / RUNS)),
            ),
        ),
        "dose",
    ),
    Claim(
        "cobweb-highest",
        "5.1.2",
        "cobweb-highest",
        CASE,
        "Nearly all of the highest tenth of peak doses have W below its median and v1 above its own.",
        (
            Check(
                "the share of such runs in our one sample",
                lambda e: exactly(_places(e, highest=True).eval("W < 0.5 and v1 > 0.5").mean()),
                at_least=NEARLY_ALL,
            ),
        ),
        "peak_dose",
    ),
    Claim(
        "cobweb-lowest",
        "5.1.2",
        "cobweb-lowest",
        CASE,
        "The lowest tenth goes with a small v1, and with a large W and R_I1.",
        (
            Check(
                "the mean quantile of v1 in those runs",
                lambda e: exactly(_places(e, highest=False)["v1"].mean()),
                at_most=0.5,
            ),
            Check(
                "the mean quantile of W and of R_I1",
                lambda e: exactly(_places(e, highest=False)[["W", "R_I1"]].mean().min()),
                at_least=0.5,
            ),
        ),
        "peak_dose",
    ),
    Claim(
        "filtering-v1",
        "5.2.2",
        "filtering",
        CASE,
        "Split at the highest tenth of peak doses, v1 has a Smirnov distance of 0.673, a rank sum of 17,534 "
        "and a t of 9.33. All three tests reject.",
        (
            *(
                _like_a_replicate(what, lambda e, index=index: e("filtering", RUNS, "v1", index), [printed])  # type: ignore[misc]
                for what, index, printed in (
                    ("the printed Smirnov distance", "smirnov", 0.6733),
                    (
                        "the printed rank sum",
                        "mann_whitney",
                        (17534 - _HIGH * (RUNS + 1) / 2)
                        / math.sqrt(_HIGH * (RUNS - _HIGH) * (RUNS + 1) / 12),
                    ),
                    ("the printed t", "t", 9.33),
                )
            ),
            Check(
                "the p-value of each test in every sample",
                lambda e: largest(
                    e("filtering", RUNS, "v1", index).values
                    for index in ("p_smirnov", "p_mann_whitney", "p_t")
                ),
                at_most=LEVEL,
            ),
        ),
        "peak_dose",
    ),
)
_AGREEMENT = (
    Claim(
        "peak-dose-agreement",
        "5.3.5.2",
        "peak-dose-table",
        CASE,
        "For the peak dose, SRRC, FAST and CSM all put W first and v1 second.",
        (
            Check(
                "by each of the three, the value in one place over that in the next",
                lambda e: _in_order(e, ["W"], ["v1"], others(*LEADING)),
                at_least=1,
            ),
        ),
        "peak_dose",
    ),
    Claim(
        "peak-time-agreement",
        "5.3.5.2",
        "peak-time-table",
        CASE,
        "For the time of the peak all three put v1 first, then l1 and R_I1. CSM finds just these "
        "significant.",
        (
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
                lambda e: largest(
                    [share(estimates_of(e, "p_CSM", others("v1", "l1", "R_I1")).values <= LEVEL)]
                ),
                at_most=0.5,
            ),
        ),
        "peak_time",
    ),
)


def _effects(e: Bootstrap, index: str, first: int, last: int) -> Statistic:
    return e(*MORRIS, [f"x{i}" for i in range(first, last + 1)], index).mean


def _like_the_example(method: str, index: str) -> Check:
    """The curves of EFAST hardly vary, so its values are held to the limit for a printed index."""
    printed, what = np.array(ISHIGAMI_EXAMPLE[method][index]), f"each printed {index_name(index)} by {method}"
    if method != "EFAST":
        return _like_a_replicate(what, lambda e: e(method, 1000, index=index), printed.tolist())
    return Check(
        f"the distance of {what} from our mean",
        lambda e: largest([abs(e(method, 1000, index=index).mean - printed)]),
        at_most=AS_PUBLISHED,
    )


_EXAMPLES = (
    Claim(
        "morris-groups",
        "4.3.2",
        "morris",
        MORRIS_CASE,
        "Four trajectories sort the inputs of Morris's function: 11 to 20 are negligible, 8 to 10 linear, "
        "and 1 to 7 curved or interacting.",
        (
            Check(
                "the lowest μ* of inputs 1 to 10 over the highest of the rest",
                lambda e: (
                    smallest([_effects(e, "mu_star", 1, 10)]) / largest([_effects(e, "mu_star", 11, 20)])
                ),
                at_least=MUCH,
            ),
            Check(
                "the lowest σ of inputs 1 to 7 over the highest of 8 to 10",
                lambda e: smallest([_effects(e, "sigma", 1, 7)]) / largest([_effects(e, "sigma", 8, 10)]),
                at_least=MUCH,
            ),
        ),
    ),
    Claim(
        "ishigami-example",
        "5.3.5",
        "ishigami",
        "ishigami",
        "At n = 1,000 the methods of Sobol' and Saltelli, EFAST and RBD give the printed indices of the "
        "Ishigami function.",
        tuple(
            _like_the_example(method, index)
            for method, printed in ISHIGAMI_EXAMPLE.items()
            for index in printed
        ),
        comment="The review's EFAST gives x2 a total effect of 0.47, where the true one is 0.442. That "
        "depends on the slow frequencies, which it does not give.",
        cause=OPEN_SETTING,
    ),
)

CLAIMS = (
    *_EXAMPLES,
    *_GRAPHS,
    *OVER_TIME_CLAIMS,
    *_table_claims("peak_dose"),
    *_table_claims("peak_time"),
    *_AGREEMENT,
)
