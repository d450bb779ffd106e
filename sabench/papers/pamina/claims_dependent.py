"""The claims of the PAMINA report's section 5.3."""

from functools import partial

from sabench.papers.measures import converges, rmse_ratio, shrinkage, spread_ratio, stalls
from sabench.papers.pamina.values import CHEAP, ECV, SIZES, VCE
from sabench.scoring.bootstrap import largest, smallest
from sabench.scoring.claims import EXACT, GOOD, MUCH, Check, claim_in

_PITFALLS = ("IHS-pitfall", "Sobol-pitfall", "FAST-pitfall", "EFAST-pitfall", "RBD-pitfall")

_claim = partial(claim_in, "5.3", "dependent_linear", "dependent")

DEPENDENT_CLAIMS = (
    _claim(
        "cheap-methods",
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
        "one-transform",
        19,
        "With one fixed transform, Sobol', IHS, RBD, FAST and EFAST get the second index wrong.",
        Check(
            "the error of each for x2 at n = 10,000",
            lambda e: smallest(e(method, 10000, "x2").rmse for method in _PITFALLS),
            at_least=GOOD,
        ),
    ),
    _claim(
        "right-transform",
        19,
        "With a careful transform, IHS and the correlation ratios on Latin hypercubes are right.",
        Check(
            "the error of each at n = 10,000",
            lambda e: largest(e(method, 10000).rmse for method in ("IHS-corr", "CR-LHS", "CR-LHS-M")),
            at_most=EXACT,
        ),
    ),
    _claim(
        "consistency",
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
    ),
    _claim(
        "ihs-widest",
        18,
        "IHS varies most on the dependent inputs, and Sobol' points improve it drastically.",
        Check(
            "for x1, the spread of IHS over that of the widest other method",
            lambda e: smallest(
                spread_ratio(e, "IHS-2007", method, SIZES, "x1") for method in (*CHEAP, *_PITFALLS[2:])
            ),
            at_least=1,
        ),
        Check(
            "its error on random points over that on Sobol' points",
            lambda e: rmse_ratio(e, "IHS-2007", "Sobol-pow2", SIZES),
            at_least=MUCH,
        ),
    ),
    _claim(
        "totals",
        19,
        "Cheap total effects are good here. With one fixed transform the first total effect is wrong and "
        "the second right.",
        Check(
            "the error of the polynomial and of the piecewise linear fit at n = 10,000",
            lambda e: largest(e(method, 10000, index="ST").rmse for method in ("FIT", "CLM")),
            at_most=GOOD,
        ),
        Check(
            "with the fixed transform, each method's error for x1",
            lambda e: smallest(e(method, 10000, "x1", "ST").rmse for method in _PITFALLS[:4]),
            at_least=GOOD,
        ),
        Check(
            "each one's error for x2",
            lambda e: largest(e(method, 10000, "x2", "ST").rmse for method in _PITFALLS[:4]),
            at_most=GOOD,
        ),
    ),
)
