"""What Tarantola, Gatelli and Mara 2006 say of RBD, the hybrid HFR and classic FAST.

The paper mostly judges single runs. An "error" here is the root mean square over the replicates.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from sabench.papers.measures import error_of_means, lead_over_time
from sabench.papers.rbd_paper.values import (
    EIGHT,
    FAST,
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
    Bootstrap,
    Measure,
    Replicates,
    Statistic,
    geometric_mean,
    largest,
    smallest,
)
from sabench.scoring.claims import AS_PUBLISHED, CLEAR_BIAS, CONVERGING, GOOD, Check, Claim, alike

Run = tuple[str, int]
"""A method and its size."""

_NEGLIGIBLE = inputs(5, 8)
_PAPERS_YEARS = (2e4, 9e6)
_MOST_OF_24 = 13
_CORNERS = (
    "With odd frequencies the printed curve passes two corners of the cube, where the g-function peaks. A "
    "few runs there hold most of the sample variance, so the estimates fall far too low. With random phases"
    " (FAST-shifted in tables 3 and 4) they come near the printed ones. The paper does not say which points"
    " of the curve it used."
)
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
    sizes = setting.sizes
    return _on(setting.case, _ratio((method, sizes[method]), (other, sizes[other]), factors, of))


def _separates(setting: TwentyInputs, method: str) -> Check:
    def measure(e: Bootstrap) -> Statistic:
        important, others = (
            e(method, setting.sizes[method], of) for of in (setting.important, setting.others)
        )
        return np.median(important.values.min(axis=2) / others.values.max(axis=2), axis=1)

    return Check(f"{method}, lowest important over highest other estimate, median run", measure, at_least=1)


def _mean_of_important(setting: TwentyInputs, method: str, base: float | None = None) -> Measure:
    """As a multiple of `base`, or of the exact index."""

    def measure(e: Bootstrap) -> Statistic:
        found = e(method, setting.sizes[method], setting.important)
        return (found.mean / (base or found.reference)).mean(axis=1)

    return _on(setting.case, measure)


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
            Check(
                "Largest ratio of an input's errors at n = 10,000 and 1,000",
                lambda e: largest(_ratio((RBD, 10000), (RBD, 1000), [x])(e) for x in inputs(1, 8)),
                at_most=CONVERGING,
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
                "Smallest bias in standard errors, n = 1,000 and 10,000",
                lambda e: smallest(e(RBD, n, _NEGLIGIBLE).t for n in SINGLE_RUNS),
                at_least=CLEAR_BIAS,
            ),
            Check(
                "Largest bias",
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
            _better(f"Error on x5 to x8, HFR over RBD, n = {n:,}", _ratio((HFR_2, n), (RBD, n), _NEGLIGIBLE))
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
                f"Error on x1 and x2, RBD over HFR, n = {n:,}", _ratio((RBD, n), (HFR_2, n), inputs(1, 2))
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
        (Check("Cases of 24", _hybrid_wins(lambda found: np.abs(found.bias)), at_least=_MOST_OF_24),),
    ),
    Claim(
        "hfr-smaller-spread",
        "3.1",
        "table-2",
        EIGHT,
        "HFR has the smaller standard deviation for most inputs and sizes: 18 of 24 in the paper.",
        (Check("Cases of 24", _hybrid_wins(lambda found: found.spread), at_least=_MOST_OF_24),),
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
                    f"{method}, largest distance from a printed mean",
                    partial(_distance_from_published, method),
                    at_most=AS_PUBLISHED,
                ),
                alike(
                    f"{method}, standard deviation over the printed one, geometric mean",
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
                "Error on x9 to x100, Saltelli at 10,200 runs over RBD at 2,000",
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
                "Error on x1 to x4, RBD over Saltelli", _ratio((RBD, 2000), (SALTELLI, 100), inputs(1, 4))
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
                f"Error, FAST over {other}, {setting.case}",
                _among_twenty(setting, FAST, other, setting.others),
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
        # Its curve is fixed, so there is no standard error to measure the bias in.
        tuple(
            Check(
                f"Mean estimate over the exact index, {setting.case}",
                _mean_of_important(setting, FAST),
                at_least=1,
            )
            for setting in (TEN, FIFTEEN)
        ),
        comment=_CORNERS,
    ),
    Claim(
        "hfr-beats-rbd-on-ten",
        "3.3",
        "table-3",
        TEN.case,
        "With 10 important inputs HFR varies less from input to input than RBD, and comes closer.",
        tuple(
            _better(f"{what} the {kind} inputs, HFR over RBD", _among_twenty(TEN, HFR_5, RBD, factors, of))
            for kind, factors in (("important", TEN.important), ("negligible", TEN.others))
            for what, of in (("Variance across", _variance_across_inputs), ("Error on", _error))
        ),
    ),
    Claim(
        "hfr-best-on-fifteen",
        "3.3",
        "table-4",
        FIFTEEN.case,
        "With 15 important inputs HFR estimates them best of the three methods.",
        tuple(
            _better(f"Error, HFR over {other}", _among_twenty(FIFTEEN, HFR_5, other, FIFTEEN.important))
            for other in (RBD, FAST)
        ),
    ),
    *(
        Claim(
            f"table-{number}-values",
            "3.3",
            f"table-{number}",
            setting.case,
            f"The mean estimates of the important inputs are those of table {number}.",
            # These indices are no larger than AS_PUBLISHED, so a distance would pass anything.
            tuple(
                alike(f"{method}, computed over printed", _mean_of_important(setting, method, printed.mean))
                for method, printed in setting.of_important.items()
            ),
            comment=f"RBD and HFR agree with the table, and FAST does not. {_CORNERS}{remark}",
        )
        for number, setting, remark in (
            (3, TEN, ""),
            (4, FIFTEEN, " The printed values of RBD fit 5,000 runs better than the stated 10,000."),
        )
    ),
)
_LEVEL_E = (
    _level_e(
        "two-leading-inputs",
        "fig03",
        "The water velocity in the first layer and the stream flow are the two most influential inputs.",
        Check(
            "RBD index averaged over time, the lower of v1 and W over the highest other",
            lambda e: lead_over_time(_select(e, _RBD_RUN, None), LEADING),
            at_least=1,
        ),
    ),
    _level_e(
        "rbd-beats-saltelli-over-time",
        "fig03",
        "For these two, 4,000 runs of RBD come closer than 14,300 of Saltelli's method.",
        *(
            _better(f"Error, RBD over Saltelli at n = {n:,}", _ratio(_RBD_RUN, (SALTELLI, n), LEADING))
            for n in (550, 1021)
        ),
    ),
    _level_e(
        "hfr-worse-on-leading",
        "fig04",
        "HFR is worse than RBD for the two most important inputs.",
        *(_better(f"Error on {x}, RBD over HFR", _ratio(_RBD_RUN, _HFR_RUN, [x])) for x in LEADING),
    ),
    _level_e(
        "alike-on-minor",
        "fig04",
        "The two methods do equally well for inputs without influence.",
        *(alike(f"Error on {x}, HFR over RBD", _ratio(_HFR_RUN, _RBD_RUN, [x])) for x in MINOR),
    ),
    _level_e(
        "hfr-varies-less",
        "fig06",
        "HFR varies less between replicates than RBD, notably at 100,000 years.",
        _better("Standard deviation of v1 and W, HFR over RBD", _ratio(_HFR_RUN, _RBD_RUN, LEADING, _spread)),
        _better("The same at 100,000 years", _ratio(_HFR_RUN, _RBD_RUN, LEADING, _spread, (1e5, 1e5))),
        comment=_UNRESOLVED,
    ),
    _level_e(
        "rbd-mean-closer-on-v1",
        "fig07",
        "For v1 the mean over replicates of RBD is closer than that of HFR.",
        _better("Error of the means, RBD over HFR", _ratio(_RBD_RUN, _HFR_RUN, ["v1"], error_of_means)),
    ),
    _level_e(
        "hfr-mean-closer-on-w",
        "fig07",
        "For W the mean over replicates of HFR is closer than that of RBD.",
        _better("Error of the means, HFR over RBD", _ratio(_HFR_RUN, _RBD_RUN, ["W"], error_of_means)),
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
                f"Error on all inputs, HFR over RBD, {EIGHT} at n = 1,000",
                _ratio((HFR_2, 1000), (RBD, 1000), None),
            ),
            *(
                alike(f"The same on {one.case}", _among_twenty(one, HFR_5, RBD, inputs(1, 20)))
                for one in (TEN, FIFTEEN)
            ),
            alike(f"The same on {LEVEL_E}", _on(LEVEL_E, _ratio(_HFR_RUN, _RBD_RUN, None), "dose")),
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
