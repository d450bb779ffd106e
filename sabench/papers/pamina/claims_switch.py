"""The claims of the PAMINA report's section 5.2."""

from functools import partial

from sabench.papers.measures import (
    biased,
    clearest_bias,
    converges,
    excess,
    rmse_ratio,
    shrinkage,
    spread_ratio,
    stalls,
    unbiased,
)
from sabench.papers.pamina.values import CHEAP, ECV, IHS, SIZES, SOBOL, VCE
from sabench.scoring.bootstrap import largest, smallest
from sabench.scoring.claims import (
    EXACT,
    GOOD,
    Check,
    alike,
    as_published,
    claim_in,
    for_comparison,
)

_EVEN = (100, 300, 1000, 10000)
"""The sizes whose √n, rounded up, is even."""
_BOTH = ("S1", "ST")

_claim = partial(claim_in, "5.2", "switch", "switch")

SWITCH_CLAIMS = (
    _claim(
        "regression",
        "switch-regression",
        "A linear regression explains about 56% of the switch's variance, on values and on ranks.",
        as_published("the R² of 10,000 runs", lambda e: e("summary", 10000, index="R2").mean, 0.56),
        as_published("their R² on ranks", lambda e: e("summary", 10000, index="R2_rank").mean, 0.56),
    ),
    _claim(
        "who-copes",
        12,
        "Only CLM, the correlation ratios, IHS and simple EFAST cope with the jump. The others are too low.",
        Check(
            "for x1 at n = 10,000, the bias of each of these",
            lambda e: largest(
                abs(e(method, 10000, "x1").bias) for method in ("CLM-6", VCE, ECV, "IHS-2007", "EFAST-simple")
            ),
            at_most=EXACT,
        ),
        biased(
            "the shortfall of each of FIT, EASI, RBD and FAST",
            lambda e: smallest(
                excess(e, method, [10000], "x1", -1) for method in ("FIT", "EASI", "RBD", "FAST")
            ),
        ),
    ),
    _claim(
        "odd-bins",
        12,
        "On the switch, the correlation ratios underestimate at n = 3,000, where the number of bins is "
        "odd, and are nearly unbiased at the other sizes.",
        biased(
            "for x1 at n = 3,000, the shortfall of VCE and of ECV",
            lambda e: smallest(excess(e, method, [3000], "x1", -1) for method in (VCE, ECV)),
        ),
        unbiased(
            "their largest bias at the other sizes",
            lambda e: largest(clearest_bias(e, method, _EVEN, "x1") for method in (VCE, ECV)),
        ),
    ),
    _claim(
        "latin-hypercubes",
        16,
        "Latin hypercubes help the correlation ratio for the switch's first input, and make no difference "
        "for the second.",
        Check(
            "for x1, the error on Latin hypercubes over that on random samples",
            lambda e: rmse_ratio(e, "CR-LHS", VCE, SIZES, "x1"),
            at_most=1,
        ),
        for_comparison(
            Check(
                "if the random samples have bins of equal count, that ratio",
                lambda e: rmse_ratio(e, "CR-LHS", "VCE", SIZES, "x1"),
                at_most=1,
            )
        ),
        alike(
            "for x2, the error on Latin hypercubes over that on random samples",
            lambda e: rmse_ratio(e, "CR-LHS", VCE, SIZES, "x2"),
        ),
    ),
    _claim(
        "bin-sizes",
        16,
        "Five runs a bin, and two bins, are both inferior on the switch.",
        Check(
            "the error with five runs a bin over that with √n bins",
            lambda e: rmse_ratio(e, "CR5S", VCE, SIZES),
            at_least=1,
        ),
        Check(
            "the error with two bins over that with √n bins",
            lambda e: rmse_ratio(e, "CR2P", VCE, SIZES),
            at_least=1,
        ),
    ),
    _claim(
        "even-bins",
        12,
        "The piecewise linear fit gains from an even number of bins.",
        Check(
            "for x1, its error with six bins over that with five",
            lambda e: rmse_ratio(e, "CLM-6", "CLM", SIZES, "x1"),
            at_most=1,
        ),
    ),
    _claim(
        "fast-stays-low",
        12,
        "FAST stays low on the switch, while simple EFAST slowly converges.",
        biased("the shortfall of FAST for x1 at n = 10,000", lambda e: excess(e, "FAST", [10000], "x1", -1)),
        stalls("the error of FAST", lambda e: shrinkage(e, "FAST", "x1")),
        converges("the error of simple EFAST", lambda e: shrinkage(e, "EFAST-simple", "x1")),
    ),
    _claim(
        "same-harmonics",
        15,
        "Fourier methods with the same number of harmonics give equivalent estimates.",
        Check(
            "for x1 at n = 10,000, the distance between the means of EASI and RBD",
            lambda e: abs(e("EASI", 10000, "x1").mean - e("RBD", 10000, "x1").mean),
            at_most=EXACT,
        ),
    ),
    _claim(
        "ihs",
        14,
        "IHS is unbiased on the switch, but varies more than other methods.",
        unbiased(
            "the largest bias of IHS, for any index and either formula",
            lambda e: largest(
                clearest_bias(e, method, SIZES, index=index) for method in IHS for index in _BOTH
            ),
        ),
        Check(
            "the spread of IHS over that of the widest cheap method",
            lambda e: smallest(spread_ratio(e, "IHS-2007", method, SIZES) for method in CHEAP),
            at_least=1,
        ),
    ),
    _claim(
        "sobol",
        17,
        "The Sobol' method is almost right on the switch even at small sizes, and a size that is no power "
        "of two does no striking harm.",
        Check(
            "with 128 points, the error of the first-order indices and of the total effects",
            lambda e: largest(e("Sobol-pow2", 100, index=index).rmse for index in _BOTH),
            at_most=GOOD,
        ),
        Check(
            "with 100 points, each of those errors",
            lambda e: largest(e("Sobol-n", 100, index=index).rmse for index in _BOTH),
            at_most=GOOD,
        ),
    ),
    _claim(
        "totals",
        13,
        "The polynomial fit and FAST miss the switch's second total effect. The Sobol' method agrees well.",
        biased(
            "the bias of each of the two at n = 10,000",
            lambda e: smallest(clearest_bias(e, method, [10000], "x2", "ST") for method in ("FIT", "FAST")),
        ),
        Check(
            "the error of the Sobol' method's total effects at each size",
            lambda e: largest(e(method, n, index="ST").rmse for method in SOBOL for n in SIZES),
            at_most=GOOD,
        ),
    ),
)
