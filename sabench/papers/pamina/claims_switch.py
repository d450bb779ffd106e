"""The claims of the PAMINA report's section 5.2."""

from functools import partial

from sabench.papers.measures import (
    biased,
    clearest_bias,
    converges,
    excess,
    rmse,
    rmse_ratio,
    shrinkage,
    spread_ratio,
    stalls,
    unbiased,
)
from sabench.papers.pamina.values import (
    CHEAP,
    ECV,
    IHS,
    OPEN_POINTS,
    SIZES,
    SOBOL,
    VCE,
    WITH_EQUAL_COUNT,
    WITH_JOE_KUO,
    WITH_PRINTED_IHS,
)
from sabench.scoring.bootstrap import largest, smallest
from sabench.scoring.claims import (
    EXACT,
    GOOD,
    Check,
    alike,
    as_published,
    claim_in,
    other_reading,
)

_EVEN = (100, 300, 1000, 10000)
"""The sizes whose √n, rounded up, is even."""
_BOTH = ("S1", "ST")
_COPING = ("CLM-6", VCE, ECV, "IHS-2007", "EFAST-simple")


def _odd_bins(methods: tuple[str, ...], names: str) -> tuple[Check, Check]:
    return (
        biased(
            f"for x1 at n = 3,000, the shortfall of {names}",
            lambda e: smallest(excess(e, method, [3000], "x1", -1) for method in methods),
        ),
        unbiased(
            "the largest bias at the other sizes",
            lambda e: largest(clearest_bias(e, method, _EVEN, "x1") for method in methods),
        ),
    )


def _almost_right(rounded: str, unrounded: str) -> tuple[Check, Check]:
    return (
        Check(
            "with 128 points, the error of the first-order indices and of the total effects",
            lambda e: largest(e(rounded, 100, index=index).rmse for index in _BOTH),
            at_most=GOOD,
        ),
        Check(
            "with 100 points, each of those errors",
            lambda e: largest(e(unrounded, 100, index=index).rmse for index in _BOTH),
            at_most=GOOD,
        ),
    )


_claim = partial(claim_in, "5.2", "switch")

SWITCH_CLAIMS = (
    _claim(
        "switch-regression",
        "switch-regression",
        "A linear regression explains about 56% of the switch's variance, on values and on ranks.",
        as_published("the R² of 10,000 runs", lambda e: e("summary", 10000, index="R2").mean, 0.56),
        as_published("their R² on ranks", lambda e: e("summary", 10000, index="R2_rank").mean, 0.56),
    ),
    _claim(
        "switch-who-copes",
        12,
        "On a function with a jump, only the piecewise linear fit, the correlation ratios, IHS and simple "
        "EFAST cope. The other methods are too low.",
        Check(
            "for x1 at n = 10,000, the bias of each of these",
            lambda e: largest(abs(e(method, 10000, "x1").bias) for method in _COPING),
            at_most=EXACT,
        ),
        biased(
            "the shortfall of each of FIT, EASI, RBD and FAST",
            lambda e: smallest(
                excess(e, method, [10000], "x1", -1) for method in ("FIT", "EASI", "RBD", "FAST")
            ),
        ),
        comment="The five do far better than the others. But the bins of the piecewise linear fit hold equal "
        "numbers of runs, so an edge only comes near the jump, and at 10,000 runs it is still about 0.01 too "
        "low.",
    ),
    _claim(
        "switch-odd-bins",
        12,
        "On a function with a jump in the middle of an input's range, the correlation ratios underestimate "
        "that input's index at 3,000 runs, where their number of bins is odd, and are nearly unbiased at the "
        "other sizes.",
        *_odd_bins((VCE, ECV), "VCE and of ECV"),
        other_reading("For ECV alone", *_odd_bins((ECV,), "ECV")),
        other_reading(WITH_EQUAL_COUNT, *_odd_bins(("VCE", "ECV"), "VCE and of ECV")),
        comment="The shortfall at 3,000 runs is there. But the ratio that is computed from the bins' means "
        "(VCE) is too high at the other sizes, at 1,000 runs by about as much, and that often shows in a box "
        "plot.",
        choice="Section 4.1 cuts an input's range into bins and does not say where. We give them equal "
        "width, which puts an edge on the jump as section 5.2 describes.",
    ),
    _claim(
        "switch-latin-hypercubes",
        16,
        "Latin hypercubes help the correlation ratio for the switch's first input, and make no difference "
        "for the second.",
        Check(
            "for x1, the error on Latin hypercubes over that on random samples",
            lambda e: rmse_ratio(e, "CR-LHS", VCE, SIZES, "x1"),
            at_most=1,
        ),
        alike(
            "for x2, the error on Latin hypercubes over that on random samples",
            lambda e: rmse_ratio(e, "CR-LHS", VCE, SIZES, "x2"),
        ),
    ),
    _claim(
        "switch-bin-sizes",
        16,
        "Five runs a bin, and two bins, are both inferior on the switch.",
        Check(
            "the error with five runs a bin over that with √n bins",
            lambda e: rmse_ratio(e, "CR5S", "VCE", SIZES),
            at_least=1,
        ),
        Check(
            "the error with two bins over that with √n bins",
            lambda e: rmse_ratio(e, "CR2P", "VCE", SIZES),
            at_least=1,
        ),
        other_reading(
            "With bins of equal width, so that the two meet exactly at the jump",
            Check(
                "the error with two bins over that with √n bins",
                lambda e: rmse_ratio(e, "CR2P-width", VCE, SIZES),
                at_least=1,
            ),
            replaces=1,
        ),
        choice="The report does not say where the two bins meet. It compares them with bins of five runs "
        "each, so we give all bins of this comparison equal numbers of runs.",
    ),
    _claim(
        "switch-even-bins",
        12,
        "The piecewise linear fit gains from an even number of bins.",
        Check(
            "for x1, its error with six bins over that with five",
            lambda e: rmse_ratio(e, "CLM-6", "CLM", SIZES, "x1"),
            at_most=1,
        ),
    ),
    _claim(
        "switch-fast-stays-low",
        12,
        "FAST stays low on the switch, while simple EFAST slowly converges.",
        biased("the shortfall of FAST for x1 at n = 10,000", lambda e: excess(e, "FAST", [10000], "x1", -1)),
        stalls("the error of FAST", lambda e: shrinkage(e, "FAST", "x1")),
        converges("the error of simple EFAST", lambda e: shrinkage(e, "EFAST-simple", "x1")),
    ),
    _claim(
        "switch-same-harmonics",
        15,
        "Other Fourier methods with a fixed number of harmonics also stay low on the switch. Those with the "
        "same number give equivalent estimates.",
        biased(
            "for x1 at n = 10,000, the shortfall of each of EASI, RBD and spread EFAST",
            lambda e: smallest(
                excess(e, method, [10000], "x1", -1) for method in ("EASI", "RBD", "EFAST-spread")
            ),
        ),
        Check(
            "the distance between the means of EASI and RBD",
            lambda e: abs(e("EASI", 10000, "x1").mean - e("RBD", 10000, "x1").mean),
            at_most=EXACT,
        ),
    ),
    _claim(
        "switch-ihs",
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
        other_reading(
            f"{WITH_PRINTED_IHS}, and for the first input alone",
            Check(
                "its spread over that of the widest cheap method",
                lambda e: smallest(spread_ratio(e, "IHS-corr", method, SIZES, "x1") for method in CHEAP),
                at_least=1,
            ),
            replaces=1,
        ),
    ),
    _claim(
        "switch-sobol",
        17,
        "The Sobol' method is almost right on the switch even at small sizes, and a size that is no power "
        "of two does no striking harm.",
        *_almost_right(*SOBOL),
        other_reading(WITH_JOE_KUO, *_almost_right("Sobol-JK", "Sobol-JK-n")),
        choice=OPEN_POINTS,
    ),
    _claim(
        "switch-totals",
        13,
        "The polynomial fit and FAST miss the switch's second total effect. The Sobol' method agrees well.",
        biased(
            "the bias of each of the two at n = 10,000",
            lambda e: smallest(clearest_bias(e, method, [10000], "x2", "ST") for method in ("FIT", "FAST")),
        ),
        Check(
            "the error of the Sobol' method's total effects at each size, over that miss of FAST,",
            lambda e: (
                largest(e(method, n, index="ST").rmse for method in SOBOL for n in SIZES)
                / rmse(e, "FAST", [10000], "x2", "ST")
            ),
            at_most=1,
        ),
    ),
)
