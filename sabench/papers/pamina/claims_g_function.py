"""The claims of the PAMINA report's section 5.4."""

from functools import partial

from sabench.papers.measures import clearest_bias, rmse_ratio, shrinkage
from sabench.papers.pamina.values import CHEAP, RATIOS, SIZES
from sabench.scoring.bootstrap import average, largest, smallest
from sabench.scoring.claims import CLEAR_BIAS, CONVERGING, EXACT, GOOD, MUCH, NEARLY_ALL, Check, claim_in

_INERT = ("x5", "x6", "x7", "x8")

_claim = partial(claim_in, "5.4", "sobol_g", "g")

G_FUNCTION_CLAIMS = (
    _claim(
        "regression",
        21,
        "A linear regression explains nothing of the g-function, on values or on ranks.",
        Check(
            "larger of R² and rank R² at n = 10,000",
            lambda e: largest(e("summary", 10000, index=index).mean for index in ("R2", "R2_rank")),
            at_most=EXACT,
        ),
    ),
    _claim(
        "too-few-runs",
        21,
        "On the g-function FAST cannot run at any size, and simple EFAST cannot at the first two.",
        Check("sizes that FAST skips", lambda e: e.skipped("FAST", SIZES), 5, 5),
        Check("sizes that simple EFAST skips", lambda e: e.skipped("EFAST-simple", SIZES), 2, 2),
    ),
    _claim(
        "stairs-first-input",
        21,
        "Winding stairs is somewhat better than IHS for the g-function's first input.",
        Check(
            "its RMSE over that of IHS-2007, over all sizes",
            lambda e: rmse_ratio(e, "Stairs", "IHS-2007", SIZES, "x1"),
            at_most=1,
        ),
    ),
    _claim(
        "efast-simple",
        22,
        "Simple EFAST does not converge on the g-function.",
        Check(
            "RMSE of x1 at n = 10,000 over that at 1,000",
            lambda e: shrinkage(e, "EFAST-simple", 1000, 10000, "x1"),
            at_least=CONVERGING,
        ),
    ),
    _claim(
        "overestimates",
        24,
        "RBD and the cheap methods, except ECV, overestimate an index near zero.",
        Check(
            "smallest of their biases on x5 at any size, in standard errors",
            lambda e: smallest(
                e(method, n, "x5").t for method in ("VCE", "FIT", "CLM", "EASI", "RBD") for n in SIZES
            ),
            at_least=CLEAR_BIAS,
        ),
        Check("clearest bias of ECV", lambda e: clearest_bias(e, "ECV", SIZES, "x5"), at_most=CLEAR_BIAS),
    ),
    _claim(
        "ihs-small-index",
        24,
        "IHS estimates the g-function's tiny fifth index well even at small sizes.",
        Check(
            "largest error of IHS-2007 on x5 at n = 100",
            lambda e: e("IHS-2007", 100, "x5").largest_error,
            at_most=GOOD,
        ),
    ),
    _claim(
        "stairs-small-index",
        24,
        "Winding stairs gives the worst estimates of the g-function's tiny fifth index.",
        Check(
            "its RMSE over that of the worst other method in the figure, over all sizes",
            lambda e: smallest(
                rmse_ratio(e, "Stairs", method, SIZES, "x5") for method in (*CHEAP, "IHS-2007", "RBD")
            ),
            at_least=1,
        ),
        comment="It has no bias, while VCE with its √n bins has a larger one than winding stairs has spread.",
    ),
    _claim(
        "ratios-near-zero",
        25,
        "Nearly all correlation ratios have trouble with an index near zero.",
        Check(
            "share of the seven that have a clear bias on x5",
            lambda e: average(
                1.0 * (clearest_bias(e, method, SIZES, "x5") > CLEAR_BIAS) for method in RATIOS
            ),
            at_least=NEARLY_ALL,
        ),
    ),
    _claim(
        "ihs-formulas",
        23,
        "The variants of IHS differ noticeably on the g-function.",
        Check(
            "RMSE of x5 by the correlation formula over that by Sobol' et al. 2007, over all sizes",
            lambda e: rmse_ratio(e, "IHS-corr", "IHS-2007", SIZES, "x5"),
            at_least=MUCH,
        ),
    ),
    _claim(
        "sobol-inert-inputs",
        24,
        "With 128 Sobol' points, the estimates for inputs 5 to 8 are below 0.2%.",
        Check("the largest of them", lambda e: largest([e("Sobol-pow2", 100, _INERT).mean]), at_most=0.002),
    ),
)
