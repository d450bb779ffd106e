"""The claims of the PAMINA report's section 5.4."""

import math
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
from sabench.papers.pamina.values import CHEAP, ECV, SIZES, VCE, WITH_PRINTED_IHS
from sabench.scoring.bootstrap import average, largest, smallest
from sabench.scoring.claims import (
    EXACT,
    MUCH,
    NEARLY_ALL,
    OPEN_SETTING,
    Check,
    claim_in,
    other_reading,
)

_NOISE = 8 / 9999
"""The expected R² of k inputs that have no effect, k / (n - 1)."""
_INERT = ("x5", "x6", "x7", "x8")
_OTHERS = (*CHEAP, "IHS-2007", "RBD")
_EIGHT_RATIOS = (ECV, VCE, VCE, "CR2P", "VCE", "CR5S", "CR-LHS", "CR-LHS-M")
"""The report's ECV, VCE, SRS, CR2P, CR, CR5S, LHS and LHS-M. Its SRS is another participant's VCE."""


def _stairs_ahead(ihs: str, at_least: float = 1 / MUCH) -> Check:
    return Check(
        "the error of winding stairs over that of IHS",
        lambda e: rmse_ratio(e, "Stairs", ihs, SIZES, "x1"),
        at_least,
        at_most=1,
    )


def _good_near_zero(ihs: str) -> Check:
    """The index is 0.00007, so the scale is what the other methods make of it."""
    return Check(
        "for x5 at n = 100 and 300, the error of IHS over that of the best cheap method",
        lambda e: largest(rmse_ratio(e, ihs, method, SIZES[:2], "x5") for method in CHEAP),
        at_most=1 / MUCH,
    )


def _inert(what: str, index: str) -> Check:
    return Check(what, lambda e: largest([abs(e("Sobol-pow2", 100, _INERT, index).mean)]), at_most=0.002)


_claim = partial(claim_in, "5.4", "sobol_g")

G_FUNCTION_CLAIMS = (
    _claim(
        "g-regression",
        "g-regression",
        "A linear regression explains nothing of the g-function, on values or on ranks.",
        Check(
            "the R² of 10,000 runs, on values and on ranks, over the R² that pure noise would have,",
            lambda e: largest(e("summary", 10000, index=index).mean for index in ("R2", "R2_rank")) / _NOISE,
            at_most=MUCH,
        ),
    ),
    _claim(
        "g-too-few-runs",
        21,
        "On the g-function FAST cannot run at any size, and simple EFAST cannot at the first two.",
        Check("the number of sizes that are too small for FAST", lambda e: e.skipped("FAST", SIZES), 5, 5),
        Check(
            "the number that are too small for simple EFAST", lambda e: e.skipped("EFAST-simple", SIZES), 2, 2
        ),
    ),
    _claim(
        "g-stairs-first-input",
        21,
        "For the g-function's most important input, Jansen's winding stairs is slightly better than the IHS "
        "method.",
        _stairs_ahead("IHS-2007"),
        other_reading("If it may also be much better", _stairs_ahead("IHS-2007", -math.inf)),
        other_reading(WITH_PRINTED_IHS, _stairs_ahead("IHS-corr")),
        comment="Winding stairs is better, as the report says, but by more than a little: its error is about "
        "half that of IHS.",
    ),
    _claim(
        "g-efast-simple",
        22,
        "Simple EFAST does not converge on the g-function.",
        stalls("its error for x1", lambda e: shrinkage(e, "EFAST-simple", "x1")),
    ),
    _claim(
        "g-overestimates",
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
        "g-ihs-small-index",
        24,
        "IHS estimates the g-function's tiny fifth index well even at small sizes.",
        _good_near_zero("IHS-2007"),
        other_reading(WITH_PRINTED_IHS, _good_near_zero("IHS-corr")),
        other_reading(
            "If a good estimate must be nearer to the index than zero is",
            Check(
                "the error of IHS at n = 100 over the index itself",
                lambda e: e("IHS-2007", 100, "x5").rmse / e("IHS-2007", 100, "x5").reference,
                at_most=1,
            ),
        ),
    ),
    _claim(
        "g-stairs-small-index",
        24,
        "Of all methods, Jansen's winding stairs gives the worst estimates of the g-function's fifth index, "
        "which is nearly zero.",
        Check(
            "its error over that of the worst other method",
            lambda e: smallest(rmse_ratio(e, "Stairs", method, SIZES, "x5") for method in _OTHERS),
            at_least=1,
        ),
        other_reading(
            "If the worst estimates are those that scatter most",
            Check(
                "its spread over that of the widest other method",
                lambda e: smallest(spread_ratio(e, "Stairs", method, SIZES, "x5") for method in _OTHERS),
                at_least=1,
            ),
        ),
        comment="Winding stairs scatters most, but it has no bias. The correlation ratio that is computed "
        "from the bins' means (VCE) is always too high, and a little further from the truth on average.",
        cause=OPEN_SETTING,
        choice="The report does not say what makes estimates the worst. As elsewhere, we take the error, "
        "which counts both bias and scatter.",
    ),
    _claim(
        "g-ratios-near-zero",
        25,
        "Nearly all variants of the correlation ratio have trouble with an index near zero.",
        Check(
            "the share of the report's eight variants whose bias for x5 shows in a box plot",
            lambda e: average(1.0 * (clearest_bias(e, method, SIZES, "x5") > 1) for method in _EIGHT_RATIOS),
            at_least=NEARLY_ALL,
        ),
        other_reading(
            "If scatter counts as trouble too",
            Check(
                "the share whose error for x5 at n = 100 exceeds 0.01",
                lambda e: average(1.0 * (e(method, 100, "x5").rmse > EXACT) for method in _EIGHT_RATIOS),
                at_least=NEARLY_ALL,
            ),
        ),
        comment="Six of the eight always show a bias, which is just short of our four in five. The small one "
        "of the variant with two bins shows on some seeds only. On the Ishigami function the report itself "
        "counts six, so that may be all that it means.",
        choice="The report does not say what the trouble is. We take it for a bias, as in its section 5.1.",
    ),
    _claim(
        "g-ihs-formulas",
        23,
        "The variants of IHS differ noticeably on the g-function.",
        Check(
            "for x5, the error of the correlation formula over that of Sobol' et al. 2007",
            lambda e: rmse_ratio(e, "IHS-corr", "IHS-2007", SIZES, "x5"),
            at_least=MUCH,
        ),
    ),
    _claim(
        "g-sobol-inert-inputs",
        "g-sobol",
        "The Sobol' method behaves normally on the g-function. Even with 128 points, its estimates for "
        "inputs 5 to 8 are below 0.2%.",
        _inert("the size of each of the four first-order estimates", "S1"),
        converges("the error over all inputs", lambda e: shrinkage(e, "Sobol-pow2")),
        other_reading(
            "If the total effects are meant too", _inert("the size of each of those four", "ST"), replaces=()
        ),
    ),
)
