"""The claims of the PAMINA report's section 5.4."""

from functools import partial

from sabench.papers.measures import (
    biased,
    clearest_bias,
    excess,
    rmse_ratio,
    shrinkage,
    spread_ratio,
    stalls,
    unbiased,
)
from sabench.papers.pamina.values import CHEAP, ECV, RATIOS, SIZES, VCE
from sabench.scoring.bootstrap import average, largest, smallest
from sabench.scoring.claims import (
    EXACT,
    GOOD,
    MUCH,
    NEARLY_ALL,
    OPEN_SETTING,
    Check,
    claim_in,
    for_comparison,
)

_INERT = ("x5", "x6", "x7", "x8")

_OTHERS = (*CHEAP, "IHS-2007", "RBD")

_claim = partial(claim_in, "5.4", "sobol_g", "g")

G_FUNCTION_CLAIMS = (
    _claim(
        "regression",
        "g-regression",
        "A linear regression explains nothing of the g-function, on values or on ranks.",
        Check(
            "the R² of 10,000 runs, on values and on ranks,",
            lambda e: largest(e("summary", 10000, index=index).mean for index in ("R2", "R2_rank")),
            at_most=EXACT,
        ),
    ),
    _claim(
        "too-few-runs",
        21,
        "On the g-function FAST cannot run at any size, and simple EFAST cannot at the first two.",
        Check("the number of sizes that are too small for FAST", lambda e: e.skipped("FAST", SIZES), 5, 5),
        Check(
            "the number that are too small for simple EFAST", lambda e: e.skipped("EFAST-simple", SIZES), 2, 2
        ),
    ),
    _claim(
        "stairs-first-input",
        21,
        "Winding stairs is somewhat better than IHS for the g-function's first input.",
        Check(
            "the error of winding stairs over that of IHS",
            lambda e: rmse_ratio(e, "Stairs", "IHS-2007", SIZES, "x1"),
            at_most=1,
        ),
    ),
    _claim(
        "efast-simple",
        22,
        "Simple EFAST does not converge on the g-function.",
        stalls("its error for x1", lambda e: shrinkage(e, "EFAST-simple", "x1")),
    ),
    _claim(
        "overestimates",
        24,
        "RBD and the cheap methods, except ECV, overestimate an index near zero.",
        biased(
            "the excess of each of them for x5",
            lambda e: smallest(
                excess(e, method, SIZES, "x5") for method in (VCE, "FIT", "CLM", "EASI", "RBD")
            ),
        ),
        unbiased("the largest bias of ECV", lambda e: clearest_bias(e, ECV, SIZES, "x5")),
    ),
    _claim(
        "ihs-small-index",
        24,
        "IHS estimates the g-function's tiny fifth index well even at small sizes.",
        Check("the error of IHS for x5 at n = 100", lambda e: e("IHS-2007", 100, "x5").rmse, at_most=GOOD),
    ),
    _claim(
        "stairs-small-index",
        24,
        "Winding stairs gives the worst estimates of the g-function's tiny fifth index.",
        Check(
            "its spread over that of the widest other method",
            lambda e: smallest(spread_ratio(e, "Stairs", method, SIZES, "x5") for method in _OTHERS),
            at_least=1,
        ),
        for_comparison(
            Check(
                "its error, which counts the bias too, over that of the worst other method",
                lambda e: smallest(rmse_ratio(e, "Stairs", method, SIZES, "x5") for method in _OTHERS),
                at_least=1,
            )
        ),
        choice="The report does not say what makes an estimate the worst. We read it as the widest box.",
    ),
    _claim(
        "ratios-near-zero",
        25,
        "Nearly all correlation ratios have trouble with an index near zero.",
        Check(
            "the share of the seven variants whose bias for x5 shows in a box plot",
            lambda e: average(1.0 * (clearest_bias(e, method, SIZES, "x5") > 1) for method in RATIOS),
            at_least=NEARLY_ALL,
        ),
        comment="ECV and the ratio with two bins have no bias that shows, as the report itself says of "
        "Ishigami. The other five have. The share depends on how many variants are counted, and "
        "the report's are those of three codes that we lack.",
        cause=OPEN_SETTING,
    ),
    _claim(
        "ihs-formulas",
        23,
        "The variants of IHS differ noticeably on the g-function.",
        Check(
            "for x5, the error of the correlation formula over that of Sobol' et al. 2007",
            lambda e: rmse_ratio(e, "IHS-corr", "IHS-2007", SIZES, "x5"),
            at_least=MUCH,
        ),
    ),
    _claim(
        "sobol-inert-inputs",
        "g-sobol",
        "With 128 Sobol' points, the estimates for inputs 5 to 8 are below 0.2%.",
        Check(
            "each of the four estimates",
            lambda e: largest([e("Sobol-pow2", 100, _INERT).mean]),
            at_most=0.002,
        ),
    ),
)
