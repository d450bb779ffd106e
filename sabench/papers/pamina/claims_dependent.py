"""The claims of the PAMINA report's section 5.3."""

from functools import partial

from sabench.papers.measures import converges, rmse_ratio, shrinkage, spread_ratio, stalls
from sabench.papers.pamina.values import CHEAP, ECV, SIZES, VCE, WITH_PRINTED_IHS
from sabench.scoring.bootstrap import largest, smallest
from sabench.scoring.claims import EXACT, GOOD, MUCH, Check, claim_in, other_reading

_PITFALLS = ("IHS-pitfall", "Sobol-pitfall", "FAST-pitfall", "EFAST-pitfall", "RBD-pitfall")


def _widest(ihs: str) -> Check:
    return Check(
        "for x1, the spread of IHS over that of the widest other method",
        lambda e: smallest(spread_ratio(e, ihs, method, SIZES, "x1") for method in (*CHEAP, *_PITFALLS[2:])),
        at_least=1,
    )


def _good_totals(what: str, methods: tuple[str, ...], factor: str | None = None) -> Check:
    """The total effects are 1/14, so an error that is good for a large index would be most of them."""
    return Check(
        f"{what}, as a share of the true total effect,",
        lambda e: largest(14 * e(method, 10000, factor, "ST").rmse for method in methods),
        at_most=1 / MUCH,
    )


_claim = partial(claim_in, "5.3", "dependent_linear")

DEPENDENT_CLAIMS = (
    _claim(
        "dependent-cheap-methods",
        19,
        "On dependent inputs the cheap methods treat both inputs alike, and are valid already at small "
        "sizes.",
        Check(
            "the distance between each cheap method's means for x1 and x2 at n = 10,000",
            lambda e: largest(
                abs(e(method, 10000, "x1").mean - e(method, 10000, "x2").mean) for method in CHEAP
            ),
            at_most=EXACT,
        ),
        Check(
            "the error of each at n = 100",
            lambda e: largest(e(method, 100).rmse for method in CHEAP),
            at_most=GOOD,
        ),
    ),
    _claim(
        "dependent-one-transform",
        19,
        "With one fixed transform, Sobol', IHS, RBD, FAST and EFAST get the second index wrong.",
        Check(
            "the error of each for x2 at n = 10,000",
            lambda e: smallest(e(method, 10000, "x2").rmse for method in _PITFALLS),
            at_least=GOOD,
        ),
    ),
    _claim(
        "dependent-right-transform",
        19,
        "With a careful transform, IHS and the correlation ratios on Latin hypercubes are right.",
        Check(
            "the error of each at n = 10,000",
            lambda e: largest(e(method, 10000).rmse for method in ("IHS-corr", "CR-LHS", "CR-LHS-M")),
            at_most=EXACT,
        ),
    ),
    _claim(
        "dependent-consistency",
        18,
        "On dependent inputs the correlation ratios, IHS and EFAST are consistent. The others keep a small "
        "bias.",
        converges(
            "for x1, the error of each of the first",
            lambda e: largest(
                shrinkage(e, method, "x1") for method in (VCE, ECV, "IHS-pitfall", "EFAST-pitfall")
            ),
        ),
        stalls(
            "the error of each of FIT, CLM, EASI, FAST and RBD",
            lambda e: smallest(
                shrinkage(e, method, "x1") for method in ("FIT", "CLM", "EASI", "FAST-pitfall", "RBD-pitfall")
            ),
        ),
        other_reading(
            "If the correlation ratios include those with two bins and with five runs a bin",
            converges(
                "for x1, the error of each of these two",
                lambda e: largest(shrinkage(e, method, "x1") for method in ("CR2P", "CR5S")),
            ),
            replaces=(),
        ),
    ),
    _claim(
        "dependent-ihs-widest",
        18,
        "IHS varies most on the dependent inputs, and Sobol' points improve it drastically.",
        _widest("IHS-pitfall"),
        Check(
            "its error on random points over that on Sobol' points",
            lambda e: rmse_ratio(e, "IHS-pitfall", "Sobol-pitfall", SIZES, "x1"),
            at_least=MUCH,
        ),
        other_reading(WITH_PRINTED_IHS, _widest("IHS-corr"), replaces=0),
        choice="The report's figure has the IHS codes of two participants, and its text does not say which "
        "varies most. We take that of TU Clausthal, whose formula it names.",
    ),
    _claim(
        "dependent-totals",
        19,
        "Cheap total effects are good here. With one fixed transform the first total effect is wrong and "
        "the second right.",
        _good_totals(
            "the error of the polynomial and of the piecewise linear fit at n = 10,000", ("FIT", "CLM")
        ),
        Check(
            "with the fixed transform, each method's error for x1",
            lambda e: smallest(e(method, 10000, "x1", "ST").rmse for method in _PITFALLS[:4]),
            at_least=GOOD,
        ),
        _good_totals("each one's error for x2", _PITFALLS[:4], "x2"),
    ),
)
