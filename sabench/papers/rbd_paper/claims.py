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
    HFR_2_SIX_HARMONICS,
    HFR_3,
    HFR_3_SIX_HARMONICS,
    HFR_5,
    HUNDRED,
    LEADING,
    LEVEL_E,
    LEVEL_E_RUNS,
    MEANS,
    MINOR,
    RBD,
    RBD_HALF_SIZE,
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
from sabench.scoring.claims import ERROR_IN_PAPER, GOOD, Check, Reading, alike, claim_in, other_reading

Run = tuple[str, int]
"""A method and its size."""

_NEGLIGIBLE = inputs(5, 8)
_PAPERS_YEARS = (2e4, 9e6)
_MOST_OF_24 = 13
_PRINTED_REPLICATES = 50
_CORNERS = (
    "The curve that the paper prints has no phases. It passes two corners of the inputs' range, where the "
    "function peaks, and FAST then finds less than a third of the exact indices. With a random phase for "
    "each input it comes near the printed values, so the authors' program may have had such phases."
)
_WORDS = {FAST_SHIFTED: "FAST", FAST: "FAST", HFR_2: "HFR", HFR_5: "HFR", RBD: "RBD"}
_UNRESOLVED = "The methods differ by less than our 25 replicates can resolve, and the paper has {}."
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


def _with_either_hfr(checks: Callable[[str], Iterable[Check]], hfr: str) -> tuple[Check | Reading, ...]:
    """The paper gives no number of harmonics for HFR. Four decide, since they give its table 2."""
    with_six = {HFR_2: HFR_2_SIX_HARMONICS, HFR_3: HFR_3_SIX_HARMONICS}[hfr]
    return (*checks(hfr), other_reading("With six harmonics for HFR in place of four", *checks(with_six)))


def _with_either_fast(checks: Callable[[str], Iterable[Check]]) -> tuple[Check | Reading, ...]:
    return (*checks(FAST), other_reading("With random phases on FAST's curve", *checks(FAST_SHIFTED)))


def _hybrid_wins(of: Callable[[Replicates], Statistic]) -> Check:
    return Check(
        "the number of those 24 cases that HFR wins",
        lambda e: np.hstack([of(e(HFR_2, n)) < of(e(RBD, n)) for n in MEANS]).sum(axis=1).astype(float),
        at_least=_MOST_OF_24,
    )


def _deviations(printed: float | Sequence[float], of_runs: Statistic) -> Statistic:
    """How far a value printed for one run is from our runs, in their standard deviations."""
    return np.abs(printed - of_runs.mean(axis=1)) / of_runs.std(axis=1, ddof=1)


def _distance_from_table_1(method: str, e: Bootstrap) -> Statistic:
    return largest(_deviations(SINGLE_RUNS[n][method], e(method, n).values) for n in SINGLE_RUNS)


def _spread_over_published(method: str, e: Bootstrap) -> Statistic:
    return geometric_mean(e(method, n).spread / SPREADS[n][method] for n in SPREADS)


def _distance_from_table_2(method: str, e: Bootstrap) -> Statistic:
    """In standard errors of the difference, since the printed means have an error too."""

    def distance(n: int) -> Statistic:
        found = e(method, n)
        ours = found.spread[0] ** 2 / len(found.replicates)
        theirs = np.square(SPREADS[n][method]) / _PRINTED_REPLICATES
        return np.abs(found.mean - MEANS[n][method]) / np.sqrt(ours + theirs)

    return largest(map(distance, MEANS))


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


def _among(setting: TwentyInputs) -> str:
    return f"with {len(setting.important)} important inputs"


def _as_printed(setting: TwentyInputs, run: Run, moment: str = "mean") -> Check:
    """These indices are so small that the usual distance from a printed one would pass anything."""
    method = RBD if run[0] == RBD_HALF_SIZE else run[0]
    kinds = ((setting.important, setting.of_important), (setting.others, setting.of_others))

    def across_inputs(found: Replicates) -> Statistic:
        return found.values.mean(axis=2) if moment == "mean" else found.values.var(axis=2, ddof=1)

    return Check(
        f"the distance of each printed {moment} of {_WORDS[method]} from ours, in standard deviations of a "
        "run,",
        lambda e: largest(
            _deviations(getattr(printed[method], moment), across_inputs(e(*run, factors)))
            for factors, printed in kinds
        ),
        at_most=SIGNIFICANT,
    )


def _rbd_closer(factors: Sequence[str], hfr: str = HFR_2) -> list[Check]:
    return [
        _better(
            f"for {' and '.join(factors)} at n = {n:,}, the error of RBD over that of HFR",
            _ratio((RBD, n), (hfr, n), factors),
        )
        for n in SINGLE_RUNS
    ]


def _saltelli_closer(words: str, factors: Sequence[str]) -> Check:
    return _better(
        f"for {words}, the error of Saltelli's method with 10,200 runs over that of RBD with 2,000",
        _ratio((SALTELLI, 100), (RBD, 2000), factors),
    )


_on_eight = partial(claim_in, "3.1", EIGHT)
_on_ten_of_twenty = partial(claim_in, "3.3", TEN.case)
_level_e = partial(claim_in, "4", LEVEL_E, output="dose")

_EIGHT_INPUTS = (
    claim_in(
        "2",
        EIGHT,
        "either-grouping",
        "table-1",
        "On six inputs, HFR does as well with two groups of three as with three groups of two.",
        comment="The paper names no model for this and shows no result.",
    ),
    _on_eight(
        "rbd-converges",
        "table-1",
        "Every RBD estimate converges to its exact value.",
        converges("the error of each input", lambda e: largest(shrinkage(e, RBD, x) for x in inputs(1, 8))),
    ),
    _on_eight(
        "rbd-overestimates-small",
        "table-1",
        "RBD slightly overestimates the four least important inputs.",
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
    _on_eight(
        "hfr-better-on-small",
        "table-1",
        "HFR comes closer than RBD for the least important inputs.",
        *(
            _better(
                f"for x5 to x8 at n = {n:,}, the error of HFR over that of RBD",
                _ratio((HFR_2, n), (RBD, n), _NEGLIGIBLE),
            )
            for n in SINGLE_RUNS
        ),
    ),
    _on_eight(
        "rbd-better-on-large",
        "table-1",
        "Among eight inputs, RBD comes closer than HFR to the indices of the important ones.",
        *_with_either_hfr(partial(_rbd_closer, inputs(1, 2)), HFR_2),
        other_reading("For the most important input alone", *_rbd_closer(["x1"])),
        comment="With 10,000 runs RBD is closer, since HFR's four harmonics leave the largest index too low. "
        "With 1,000 it leads only for the most important input, and not clearly for the two largest "
        "together. The paper has one run of each size.",
    ),
    _on_eight(
        "table-1-values",
        "table-1",
        "Single runs of RBD and HFR on eight inputs give the 32 estimates of table 1.",
        *(
            Check(
                f"the distance of each printed value of {_WORDS[method]} from our mean, in standard "
                "deviations of a run,",
                partial(_distance_from_table_1, method),
                at_most=SIGNIFICANT,
            )
            for method in (RBD, HFR_2)
        ),
        comment="One value is far off: 0.0210 by HFR for the sixth input with 1,000 runs. We get about "
        "0.006, and so does the paper's table 2, with a standard deviation of 0.003. It may be a rare run "
        "or a misprint, since the same digits stand in RBD's column.",
    ),
    _on_eight(
        "hfr-closer-means",
        "table-2",
        "The mean of HFR is the closer one for most inputs and sizes: 21 of 24 in the paper.",
        _hybrid_wins(lambda found: np.abs(found.bias)),
    ),
    _on_eight(
        "hfr-smaller-spread",
        "table-2",
        "HFR has the smaller standard deviation for most inputs and sizes: 18 of 24 in the paper.",
        _hybrid_wins(lambda found: found.spread),
    ),
    _on_eight(
        "table-2-values",
        "table-2",
        "The means and standard deviations over 50 replicates are those of table 2.",
        *(
            check
            for method in (RBD, HFR_2)
            for check in (
                Check(
                    f"the distance of each mean of {_WORDS[method]} from the printed one, in standard "
                    "errors,",
                    partial(_distance_from_table_2, method),
                    at_most=SIGNIFICANT,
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
    claim_in(
        "3.2",
        HUNDRED,
        "saltelli-better-on-small",
        1,
        "Among 100 inputs, Saltelli's method estimates the less important ones better than RBD.",
        _saltelli_closer("x9 to x100", inputs(9, 100)),
        other_reading(
            "For just the two inputs that the paper's set-up calls less important, without the 90 "
            "irrelevant ones",
            _saltelli_closer("x9 and x10", inputs(9, 10)),
        ),
    ),
    claim_in(
        "3.2",
        HUNDRED,
        "rbd-beats-saltelli-on-large",
        1,
        "For the most important of 100 inputs, 2,000 runs of RBD beat 10,200 of Saltelli's method.",
        _better(
            "for x1 to x4, the error of RBD over that of Saltelli's method",
            _ratio((RBD, 2000), (SALTELLI, 100), inputs(1, 4)),
        ),
    ),
    _on_ten_of_twenty(
        "rbd-separates-ten",
        2,
        "With 5,000 runs RBD tells 10 important inputs from 10 negligible ones.",
        _separates(TEN, RBD),
    ),
    claim_in(
        "3.3",
        FIFTEEN.case,
        "both-separate-fifteen",
        2,
        "With 10,000 runs RBD and HFR tell 15 important inputs from 5 negligible ones.",
        _separates(FIFTEEN, RBD),
        _separates(FIFTEEN, HFR_5),
    ),
    _on_ten_of_twenty(
        "fast-better-on-small",
        2,
        "Classic FAST estimates the negligible inputs better than RBD and HFR.",
        *_with_either_fast(
            lambda fast: (
                _better(
                    f"{_among(setting)}, the error of FAST for the others over that of {_WORDS[other]}",
                    _among_twenty(setting, fast, other, setting.others),
                )
                for setting in (TEN, FIFTEEN)
                for other in (RBD, HFR_5)
            )
        ),
    ),
    _on_ten_of_twenty(
        "fast-overestimates-large",
        2,
        "Among 20 inputs, classic FAST overestimates the indices of the important ones.",
        *_with_either_fast(
            lambda fast: (
                Check(
                    f"{_among(setting)}, the mean estimate of FAST over the exact index",
                    _mean_of_important(setting, fast),
                    at_least=1,
                )
                for setting in (TEN, FIFTEEN)
            )
        ),
        comment=_CORNERS,
    ),
    _on_ten_of_twenty(
        "fast-values",
        "table-3",
        "Classic FAST gives the important inputs the mean indices of tables 3 and 4: 0.0221 and 0.0063.",
        *_with_either_fast(
            lambda fast: (
                alike(
                    f"{_among(setting)}, the mean of FAST over the printed one",
                    _mean_of_important(setting, fast, setting.of_important[FAST].mean),
                )
                for setting in (TEN, FIFTEEN)
            )
        ),
        comment=_CORNERS,
    ),
    _on_ten_of_twenty(
        "hfr-beats-rbd-on-ten",
        "table-3",
        "With 10 important inputs HFR varies less from input to input than RBD, and comes closer.",
        *(
            _better(
                f"the {what} the {kind} inputs by HFR over that by RBD",
                _among_twenty(TEN, HFR_5, RBD, factors, of),
            )
            for kind, factors in (("important", TEN.important), ("negligible", TEN.others))
            for what, of in (("variance across", _variance_across_inputs), ("error for", _error))
        ),
        comment="HFR leads clearly for the negligible inputs, and only slightly for the important ones.",
    ),
    claim_in(
        "3.3",
        FIFTEEN.case,
        "hfr-best-on-fifteen",
        "table-4",
        "With 15 important inputs HFR estimates them best of the three methods.",
        *_with_either_fast(
            lambda fast: (
                _better(
                    f"the error of HFR over that of {_WORDS[other]}",
                    _among_twenty(FIFTEEN, HFR_5, other, FIFTEEN.important),
                )
                for other in (RBD, fast)
            )
        ),
        choice="HFR's clear lead over FAST comes from the printed curve, on which FAST falls far too low.",
    ),
    _on_ten_of_twenty(
        "table-3-values",
        "table-3",
        "With 10 important inputs of 20, the mean estimates of RBD and HFR are those of table 3.",
        *(_as_printed(TEN, TEN.run(method)) for method in (RBD, HFR_5)),
        other_reading(
            "If the table's variances across inputs must agree too",
            *(_as_printed(TEN, TEN.run(method), "variance") for method in (RBD, HFR_5)),
            replaces=(),
        ),
    ),
    claim_in(
        "3.3",
        FIFTEEN.case,
        "table-4-values",
        "table-4",
        "With 15 important inputs of 20 and 10,000 runs, the mean estimates of RBD and HFR are those of "
        "table 4.",
        *(_as_printed(FIFTEEN, FIFTEEN.run(method)) for method in (RBD, HFR_5)),
        other_reading("With 5,000 runs for RBD", _as_printed(FIFTEEN, (RBD_HALF_SIZE, 5000)), replaces=0),
        comment="The table has 0.0025 by RBD for the negligible inputs, and we get 0.0012. RBD with six "
        "harmonics gives such inputs about 12 over the number of runs, as in the paper's other three tables. "
        "So this column fits 5,000 runs, and not the 10,000 that are stated.",
        cause=ERROR_IN_PAPER,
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
        "For the water's velocity v1 and the stream flow W, 4,000 runs of RBD come closer than 14,300 of "
        "Saltelli's method.",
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
        "HFR is worse than RBD for the two most important inputs, the water's velocity v1 and the stream "
        "flow W.",
        *_with_either_hfr(
            lambda hfr: (
                _better(
                    f"for {x}, the error of RBD over that of HFR", _ratio(_RBD_RUN, (hfr, LEVEL_E_RUNS), [x])
                )
                for x in LEADING
            ),
            HFR_3,
        ),
        comment=_UNRESOLVED.format("one run of each"),
    ),
    _level_e(
        "alike-on-minor",
        "fig04",
        "RBD and HFR do equally well for two inputs without influence, the chain's leach rate k_C and the "
        "second layer's length l2.",
        *_with_either_hfr(
            lambda hfr: (
                alike(
                    f"for {x}, the error of HFR over that of RBD", _ratio((hfr, LEVEL_E_RUNS), _RBD_RUN, [x])
                )
                for x in MINOR
            ),
            HFR_3,
        ),
        comment="For the leach rate HFR has the smaller error, by about as much as we allow for “equal”.",
    ),
    _level_e(
        "hfr-varies-less",
        "fig06",
        "For the water's velocity v1 and the stream flow W, HFR varies less between replicates than RBD, "
        "notably at 100,000 years.",
        _better(
            "for v1 and W, the standard deviation of HFR over that of RBD",
            _ratio(_HFR_RUN, _RBD_RUN, LEADING, _spread),
        ),
        _better("that ratio at 100,000 years", _ratio(_HFR_RUN, _RBD_RUN, LEADING, _spread, (1e5, 1e5))),
        comment=_UNRESOLVED.format(10),
    ),
    _level_e(
        "rbd-mean-closer-on-v1",
        "fig07",
        "For the water's velocity v1, the mean over replicates of RBD is closer to the truth than that of "
        "HFR.",
        *_with_either_hfr(
            lambda hfr: [
                _better(
                    "the error of RBD's mean over that of HFR's",
                    _ratio(_RBD_RUN, (hfr, LEVEL_E_RUNS), ["v1"], error_of_means),
                )
            ],
            HFR_3,
        ),
        comment=_UNRESOLVED.format(10),
    ),
    _level_e(
        "hfr-mean-closer-on-w",
        "fig07",
        "For the stream flow W, the mean over replicates of HFR is closer to the truth than that of RBD.",
        *_with_either_hfr(
            lambda hfr: [
                _better(
                    "the error of HFR's mean over that of RBD's",
                    _ratio((hfr, LEVEL_E_RUNS), _RBD_RUN, ["W"], error_of_means),
                )
            ],
            HFR_3,
        ),
        comment=_UNRESOLVED.format(10),
    ),
)
_CONCLUSIONS = (
    claim_in(
        "5",
        EIGHT,
        "equivalent",
        "table-2",
        "RBD and HFR are much the same in accuracy.",
        alike(
            "with eight inputs at n = 1,000, the error of HFR over that of RBD",
            _ratio((HFR_2, 1000), (RBD, 1000), None),
        ),
        *(
            alike(f"{_among(one)} of 20, that ratio", _among_twenty(one, HFR_5, RBD, inputs(1, 20)))
            for one in (TEN, FIFTEEN)
        ),
        alike("on Level E, that ratio", _on(LEVEL_E, _ratio(_HFR_RUN, _RBD_RUN, None), "dose")),
        comment="With eight inputs HFR has the smaller error, by nearly as much as we allow for “the same”.",
    ),
    claim_in(
        "5",
        HUNDRED,
        "cheapest-of-all",
        1,
        "Both methods are cheaper than every other way to estimate variance-based indices.",
        comment="The paper, and so this study, compares them with two other methods only.",
    ),
)

CLAIMS = (*_EIGHT_INPUTS, *_MANY_INPUTS, *_LEVEL_E, *_CONCLUSIONS)
