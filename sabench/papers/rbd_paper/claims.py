"""What Tarantola, Gatelli and Mara 2006 say of RBD, the hybrid HFR and classic FAST.

The paper mostly judges single runs. An "error" here is the root mean square over the replicates.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np

from sabench.papers.measures import converges, error_of_means, lead_over_time, shrinkage
from sabench.papers.rbd_paper.values import (
    EIGHT,
    FAST,
    FAST_SHIFTED,
    FIFTEEN,
    HFR_2,
    HFR_3,
    HFR_5,
    HUNDRED,
    LEADING,
    LEVEL_E,
    LEVEL_E_RUNS,
    MEANS,
    MINOR,
    RBD,
    SALTELLI,
    SINGLE_RUNS,
    SPREADS,
    TEN,
    TwentyInputs,
    inputs,
)
from sabench.scoring.bootstrap import (
    SIGNIFICANT,
    Bootstrap,
    Measure,
    Replicates,
    Statistic,
    geometric_mean,
    largest,
    smallest,
)
from sabench.scoring.claims import AS_PUBLISHED, GOOD, Check, Claim, alike, for_comparison

Run = tuple[str, int]
"""A method and its size."""

_NEGLIGIBLE = inputs(5, 8)
_PAPERS_YEARS = (2e4, 9e6)
_MOST_OF_24 = 13
_PHASES = (
    "The paper gives no phases for FAST. We draw them at random, which gives its printed values. Without "
    "phases the curve passes two corners of the cube, where the g-function peaks, and the estimates fall far "
    "too low."
)
_WORDS = {FAST_SHIFTED: "FAST", FAST: "FAST without phases", HFR_2: "HFR", HFR_5: "HFR", RBD: "RBD"}
_UNRESOLVED = "The two methods differ by less than 25 replicates can resolve; the paper judges from 10."
_RBD_RUN, _HFR_RUN = (RBD, LEVEL_E_RUNS), (HFR_3, LEVEL_E_RUNS)


def _select(
    evidence: Bootstrap, run: Run, factors: Sequence[str] | None, years: tuple[float, float] = _PAPERS_YEARS
) -> Replicates:
    """Without the times outside `years`, if the output has times."""
    found = evidence(*run, factors)
    times = found.quantities["time"]
    return found.only((times.isna() | times.between(*years)).to_numpy())


def _error(estimates: Replicates) -> Statistic:
    return estimates.rmse


def _spread(estimates: Replicates) -> Statistic:
    return estimates.pooled_spread


def _variance_across_inputs(estimates: Replicates) -> Statistic:
    return estimates.values.var(axis=2, ddof=1).mean(axis=1)


def _ratio(
    run: Run,
    other: Run,
    factors: Sequence[str] | None,
    of: Callable[[Replicates], Statistic] = _error,
    years: tuple[float, float] = _PAPERS_YEARS,
) -> Measure:
    return lambda e: of(_select(e, run, factors, years)) / of(_select(e, other, factors, years))


def _on(case: str, measure: Measure, output: str = "y") -> Measure:
    return lambda e: measure(e.of(case, output))


def _better(what: str, measure: Measure) -> Check:
    return Check(what, measure, at_most=1)


def _hybrid_wins(of: Callable[[Replicates], Statistic]) -> Measure:
    return lambda e: np.hstack([of(e(HFR_2, n)) < of(e(RBD, n)) for n in MEANS]).sum(axis=1).astype(float)


def _spread_over_published(method: str, e: Bootstrap) -> Statistic:
    return geometric_mean(e(method, n).spread / SPREADS[n][method] for n in SPREADS)


def _distance_from_published(method: str, e: Bootstrap) -> Statistic:
    return largest(np.abs(e(method, n).mean - MEANS[n][method]) for n in MEANS)


def _among_twenty(
    setting: TwentyInputs,
    method: str,
    other: str,
    factors: Sequence[str],
    of: Callable[[Replicates], Statistic] = _error,
) -> Measure:
    return _on(setting.case, _ratio(setting.run(method), setting.run(other), factors, of))


def _separates(setting: TwentyInputs, method: str) -> Check:
    def measure(e: Bootstrap) -> Statistic:
        important, others = (e(*setting.run(method), of) for of in (setting.important, setting.others))
        return np.median(important.values.min(axis=2) / others.values.max(axis=2), axis=1)

    return Check(
        f"in a typical run of {_WORDS[method]}, the lowest estimate of an important input over the highest "
        "of another",
        measure,
        at_least=1,
    )


def _mean_of_important(setting: TwentyInputs, method: str, base: float | None = None) -> Measure:
    """As a multiple of `base`, or of the exact index."""

    def measure(e: Bootstrap) -> Statistic:
        found = e(*setting.run(method), setting.important)
        return (found.mean / (base or found.reference)).mean(axis=1)

    return _on(setting.case, measure)


def _with_either_fast(checks: Callable[[str], Iterable[Check]]) -> tuple[Check, ...]:
    return (*checks(FAST_SHIFTED), *map(for_comparison, checks(FAST)))


def _among(setting: TwentyInputs) -> str:
    return f"with {len(setting.important)} important inputs"


def _as_printed(setting: TwentyInputs, method: str) -> Check:
    """These indices are no larger than AS_PUBLISHED, so a distance would pass anything."""
    printed = setting.of_important[FAST if method == FAST_SHIFTED else method].mean
    return alike(
        f"the mean of {_WORDS[method]} over the printed one", _mean_of_important(setting, method, printed)
    )


def _level_e(id: str, figure: str, statement: str, *checks: Check, comment: str = "") -> Claim:
    return Claim(id, "4", figure, LEVEL_E, statement, checks, "dose", comment)


_EIGHT_INPUTS = (
    Claim(
        "rbd-converges",
        "3.1",
        "table-1",
        EIGHT,
        "Every RBD estimate converges to its exact value.",
        (
            converges(
                "the error of each input", lambda e: largest(shrinkage(e, RBD, x) for x in inputs(1, 8))
            ),
        ),
    ),
    Claim(
        "rbd-overestimates-small",
        "3.1",
        "table-1",
        EIGHT,
        "RBD slightly overestimates the four least important inputs.",
        (
            Check(
                "the excess for each of them at n = 1,000 and 10,000, in standard errors,",
                lambda e: smallest(e(RBD, n, _NEGLIGIBLE).t for n in SINGLE_RUNS),
                at_least=SIGNIFICANT,
            ),
            Check(
                "the size of that excess",
                lambda e: largest(e(RBD, n, _NEGLIGIBLE).bias for n in SINGLE_RUNS),
                at_most=GOOD,
            ),
        ),
    ),
    Claim(
        "hfr-better-on-small",
        "3.1",
        "table-1",
        EIGHT,
        "HFR comes closer than RBD for the least important inputs.",
        tuple(
            _better(
                f"for x5 to x8 at n = {n:,}, the error of HFR over that of RBD",
                _ratio((HFR_2, n), (RBD, n), _NEGLIGIBLE),
            )
            for n in SINGLE_RUNS
        ),
    ),
    Claim(
        "rbd-better-on-large",
        "3.1",
        "table-1",
        EIGHT,
        "RBD comes closer than HFR for the important inputs.",
        tuple(
            _better(
                f"for x1 and x2 at n = {n:,}, the error of RBD over that of HFR",
                _ratio((RBD, n), (HFR_2, n), inputs(1, 2)),
            )
            for n in SINGLE_RUNS
        ),
        comment="It holds at n = 10,000, where HFR's four harmonics leave x1 too low. At n = 1,000 the two "
        "errors are equal within their uncertainty.",
    ),
    Claim(
        "hfr-closer-means",
        "3.1",
        "table-2",
        EIGHT,
        "The mean of HFR is the closer one for most inputs and sizes: 21 of 24 in the paper.",
        (
            Check(
                "the number of those 24 cases that HFR wins",
                _hybrid_wins(lambda found: np.abs(found.bias)),
                at_least=_MOST_OF_24,
            ),
        ),
    ),
    Claim(
        "hfr-smaller-spread",
        "3.1",
        "table-2",
        EIGHT,
        "HFR has the smaller standard deviation for most inputs and sizes: 18 of 24 in the paper.",
        (
            Check(
                "the number of those 24 cases that HFR wins",
                _hybrid_wins(lambda found: found.spread),
                at_least=_MOST_OF_24,
            ),
        ),
    ),
    Claim(
        "table-2-values",
        "3.1",
        "table-2",
        EIGHT,
        "The means and standard deviations over 50 replicates are those of table 2.",
        tuple(
            check
            for method in (RBD, HFR_2)
            for check in (
                Check(
                    f"the distance of each mean of {_WORDS[method]} from the printed one",
                    partial(_distance_from_published, method),
                    at_most=AS_PUBLISHED,
                ),
                alike(
                    f"the typical ratio of a standard deviation of {_WORDS[method]} to the printed one",
                    partial(_spread_over_published, method),
                ),
            )
        ),
    ),
)
_MANY_INPUTS = (
    Claim(
        "saltelli-better-on-small",
        "3.2",
        "fig01",
        HUNDRED,
        "Among 100 inputs, Saltelli's method estimates the less important ones better than RBD.",
        (
            _better(
                "for x9 to x100, the error of Saltelli's method with 10,200 runs over that of RBD with 2,000",
                _ratio((SALTELLI, 100), (RBD, 2000), inputs(9, 100)),
            ),
        ),
    ),
    Claim(
        "rbd-beats-saltelli-on-large",
        "3.2",
        "fig01",
        HUNDRED,
        "For the most important of 100 inputs, 2,000 runs of RBD beat 10,200 of Saltelli's method.",
        (
            _better(
                "for x1 to x4, the error of RBD over that of Saltelli's method",
                _ratio((RBD, 2000), (SALTELLI, 100), inputs(1, 4)),
            ),
        ),
    ),
    Claim(
        "rbd-separates-ten",
        "3.3",
        "fig02",
        TEN.case,
        "With 5,000 runs RBD tells 10 important inputs from 10 negligible ones.",
        (_separates(TEN, RBD),),
    ),
    Claim(
        "both-separate-fifteen",
        "3.3",
        "fig02",
        FIFTEEN.case,
        "With 10,000 runs RBD and HFR tell 15 important inputs from 5 negligible ones.",
        (_separates(FIFTEEN, RBD), _separates(FIFTEEN, HFR_5)),
    ),
    Claim(
        "fast-better-on-small",
        "3.3",
        "fig02",
        TEN.case,
        "Classic FAST estimates the negligible inputs better than RBD and HFR.",
        tuple(
            _better(
                f"{_among(setting)}, the error of FAST for the others over that of {_WORDS[other]}",
                _among_twenty(setting, FAST_SHIFTED, other, setting.others),
            )
            for setting in (TEN, FIFTEEN)
            for other in (RBD, HFR_5)
        ),
    ),
    Claim(
        "fast-overestimates-large",
        "3.3",
        "fig02",
        TEN.case,
        "Classic FAST overestimates the important inputs.",
        _with_either_fast(
            lambda fast: (
                Check(
                    f"{_among(setting)}, the mean estimate of {_WORDS[fast]} over the exact index",
                    _mean_of_important(setting, fast),
                    at_least=1,
                )
                for setting in (TEN, FIFTEEN)
            )
        ),
        choice=_PHASES,
    ),
    Claim(
        "hfr-beats-rbd-on-ten",
        "3.3",
        "table-3",
        TEN.case,
        "With 10 important inputs HFR varies less from input to input than RBD, and comes closer.",
        tuple(
            _better(
                f"the {what} the {kind} inputs by HFR over that by RBD",
                _among_twenty(TEN, HFR_5, RBD, factors, of),
            )
            for kind, factors in (("important", TEN.important), ("negligible", TEN.others))
            for what, of in (("variance across", _variance_across_inputs), ("error for", _error))
        ),
    ),
    Claim(
        "hfr-best-on-fifteen",
        "3.3",
        "table-4",
        FIFTEEN.case,
        "With 15 important inputs HFR estimates them best of the three methods.",
        (
            _better(
                "the error of HFR over that of RBD", _among_twenty(FIFTEEN, HFR_5, RBD, FIFTEEN.important)
            ),
            *_with_either_fast(
                lambda fast: [
                    _better(
                        f"the error of HFR over that of {_WORDS[fast]}",
                        _among_twenty(FIFTEEN, HFR_5, fast, FIFTEEN.important),
                    )
                ]
            ),
        ),
        comment="HFR and FAST are level here. The paper has one run of each.",
        choice=_PHASES,
    ),
    *(
        Claim(
            f"table-{number}-values",
            "3.3",
            f"table-{number}",
            setting.case,
            f"The mean estimates of the important inputs are those of table {number}.",
            (
                *(_as_printed(setting, method) for method in (RBD, HFR_5, FAST_SHIFTED)),
                for_comparison(_as_printed(setting, FAST)),
            ),
            choice=_PHASES,
        )
        for number, setting in ((3, TEN), (4, FIFTEEN))
    ),
)
_LEVEL_E = (
    _level_e(
        "two-leading-inputs",
        "fig03",
        "The water velocity in the first layer and the stream flow are the two most influential inputs.",
        Check(
            "averaged over time, the lower of their indices over the highest of another input",
            lambda e: lead_over_time(_select(e, _RBD_RUN, None), LEADING),
            at_least=1,
        ),
    ),
    _level_e(
        "rbd-beats-saltelli-over-time",
        "fig03",
        "For these two, 4,000 runs of RBD come closer than 14,300 of Saltelli's method.",
        *(
            _better(
                f"the error of RBD over that of Saltelli's method at n = {n:,}",
                _ratio(_RBD_RUN, (SALTELLI, n), LEADING),
            )
            for n in (550, 1021)
        ),
    ),
    _level_e(
        "hfr-worse-on-leading",
        "fig04",
        "HFR is worse than RBD for the two most important inputs.",
        *(
            _better(f"for {x}, the error of RBD over that of HFR", _ratio(_RBD_RUN, _HFR_RUN, [x]))
            for x in LEADING
        ),
    ),
    _level_e(
        "alike-on-minor",
        "fig04",
        "The two methods do equally well for inputs without influence.",
        *(
            alike(f"for {x}, the error of HFR over that of RBD", _ratio(_HFR_RUN, _RBD_RUN, [x]))
            for x in MINOR
        ),
    ),
    _level_e(
        "hfr-varies-less",
        "fig06",
        "HFR varies less between replicates than RBD, notably at 100,000 years.",
        _better(
            "for v1 and W, the standard deviation of HFR over that of RBD",
            _ratio(_HFR_RUN, _RBD_RUN, LEADING, _spread),
        ),
        _better("that ratio at 100,000 years", _ratio(_HFR_RUN, _RBD_RUN, LEADING, _spread, (1e5, 1e5))),
        comment=_UNRESOLVED,
    ),
    _level_e(
        "rbd-mean-closer-on-v1",
        "fig07",
        "For v1 the mean over replicates of RBD is closer than that of HFR.",
        _better(
            "the error of RBD's mean over that of HFR's", _ratio(_RBD_RUN, _HFR_RUN, ["v1"], error_of_means)
        ),
    ),
    _level_e(
        "hfr-mean-closer-on-w",
        "fig07",
        "For W the mean over replicates of HFR is closer than that of RBD.",
        _better(
            "the error of HFR's mean over that of RBD's", _ratio(_HFR_RUN, _RBD_RUN, ["W"], error_of_means)
        ),
        comment=_UNRESOLVED,
    ),
)
_CONCLUSIONS = (
    Claim(
        "equivalent",
        "5",
        "table-2",
        EIGHT,
        "RBD and HFR are much the same in accuracy.",
        (
            alike(
                "with eight inputs at n = 1,000, the error of HFR over that of RBD",
                _ratio((HFR_2, 1000), (RBD, 1000), None),
            ),
            *(
                alike(f"{_among(one)} of 20, that ratio", _among_twenty(one, HFR_5, RBD, inputs(1, 20)))
                for one in (TEN, FIFTEEN)
            ),
            alike("on Level E, that ratio", _on(LEVEL_E, _ratio(_HFR_RUN, _RBD_RUN, None), "dose")),
        ),
    ),
    Claim(
        "cheapest-of-all",
        "5",
        "fig01",
        HUNDRED,
        "Both methods are cheaper than every other way to estimate variance-based indices.",
        (),
        comment="The paper, and so this study, compares them with two other methods only.",
    ),
)

CLAIMS = (*_EIGHT_INPUTS, *_MANY_INPUTS, *_LEVEL_E, *_CONCLUSIONS)
