"""The claims of the PAMINA report's section 5.1."""

from functools import partial

import numpy as np

from sabench.methods.variance.fourier import line_spectrum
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
from sabench.papers.pamina.values import CHEAP, ECV, RATIOS, SIZES, VCE
from sabench.scoring.bootstrap import Bootstrap, Statistic, exactly, geometric_mean, largest, smallest
from sabench.scoring.claims import (
    ALIKE,
    EXACT,
    GOOD,
    MUCH,
    OPEN_SETTING,
    Check,
    alike,
    as_published,
    claim_in,
    for_comparison,
)
from sabench.scoring.errors import root_mean_square
from sabench.study.side_tables import SAMPLE

_MAIN = ("x1", "x2")
_LARGE = SIZES[2:]
_FASTS = {"FAST": _LARGE, "EFAST-simple": SIZES[1:], "EFAST-spread": SIZES}
_USUAL_BINS = tuple(method for method in RATIOS if method not in ("CR2P", "CR5S"))
_RUN_AT = {**dict.fromkeys((*CHEAP, "RBD"), SIZES), "FAST": _LARGE, "EFAST-simple": SIZES[1:]}


def _weakest_line(e: Bootstrap) -> Statistic:
    y = e.table(SAMPLE, "ishigami-curve")[["y"]].to_numpy()
    return exactly(line_spectrum(y, 363)[[44, 121, 363]].min() / (len(y) * np.var(y)))


def _range_of_errors(e: Bootstrap, methods: tuple[str, ...]) -> Statistic:
    errors = [rmse(e, method, SIZES, _MAIN) for method in methods]
    return largest(errors) / smallest(errors)


_claim = partial(claim_in, "5.1", "ishigami", "ishigami")

ISHIGAMI_CLAIMS = (
    _claim(
        "regression",
        "ishigami-regression",
        "A linear regression explains about 20% of Ishigami's variance, on values and on ranks.",
        as_published("the R² of 10,000 runs", lambda e: e("summary", 10000, index="R2").mean, 0.2),
        as_published("their R² on ranks", lambda e: e("summary", 10000, index="R2_rank").mean, 0.2),
    ),
    _claim(
        "spectrum",
        4,
        "Along the FAST curve, Ishigami has noticeable lines at the frequencies 44, 121 and 363.",
        Check("the share of variance in the weakest of the three lines", _weakest_line, at_least=EXACT),
    ),
    _claim(
        "too-few-runs",
        5,
        "On Ishigami, FAST cannot run at n = 100 and 300, and simple EFAST cannot at 100 only.",
        Check("the number of sizes that are too small for FAST", lambda e: e.skipped("FAST", SIZES), 2, 2),
        Check(
            "the number that are too small for simple EFAST", lambda e: e.skipped("EFAST-simple", SIZES), 1, 1
        ),
    ),
    _claim(
        "cheap-alike",
        5,
        "The five cheap methods perform nearly the same on Ishigami.",
        Check(
            "for x1 and x2, the error of the worst cheap method over that of the best",
            lambda e: _range_of_errors(e, CHEAP),
            at_most=ALIKE,
        ),
    ),
    _claim(
        "ecv-differs",
        5,
        "The two correlation ratios, ECV and VCE, differ.",
        Check(
            "the gap between their mean estimates for x1 at n = 100",
            lambda e: abs(e(VCE, 100, "x1").mean - e(ECV, 100, "x1").mean),
            at_least=EXACT,
        ),
    ),
    _claim(
        "only-ihs-unbiased",
        6,
        "Of the nine methods, IHS alone seems unbiased on Ishigami.",
        unbiased(
            "the largest bias of IHS for x1 or x2", lambda e: clearest_bias(e, "IHS-2007", SIZES, _MAIN)
        ),
        biased(
            "that of the least biased of the other eight",
            lambda e: smallest(clearest_bias(e, method, sizes, _MAIN) for method, sizes in _RUN_AT.items()),
        ),
        comment="The biases of ECV and of the polynomial fit are a little smaller than their spread.",
    ),
    _claim(
        "ihs-wide",
        5,
        "IHS varies more than the cheap methods on Ishigami's first input.",
        Check(
            "the spread of IHS over that of the widest cheap method",
            lambda e: smallest(spread_ratio(e, "IHS-2007", method, SIZES, "x1") for method in CHEAP),
            at_least=1,
        ),
    ),
    _claim(
        "ihs-formulas",
        7,
        "The formula of Sobol' et al. 2007 shows no visible gain on Ishigami.",
        alike(
            "the error of that formula over the error of the correlation formula",
            lambda e: rmse_ratio(e, "IHS-2007", "IHS-corr", SIZES),
        ),
    ),
    _claim(
        "sobol-points",
        11,
        "Sobol' points improve IHS drastically, and give good estimates even at small sizes.",
        Check(
            "the error on random points over that on Sobol' points",
            lambda e: rmse_ratio(e, "IHS-2007", "Sobol-pow2", SIZES),
            at_least=MUCH,
        ),
        Check("the error with 128 Sobol' points", lambda e: e("Sobol-pow2", 100).rmse, at_most=GOOD),
        for_comparison(
            Check(
                "with the newer Sobol' points of Joe and Kuo, that error",
                lambda e: e("Sobol-JK", 100).rmse,
                at_most=GOOD,
            )
        ),
        comment="The gain is drastic, but the first 128 points are unlucky for x3. From 512 the estimates "
        "are good.",
        cause=OPEN_SETTING,
        choice="Section 5 does not name its Sobol' points. We take those of Bratley and Fox, which section "
        "6.1 names.",
    ),
    _claim(
        "rbd-no-better",
        9,
        "RBD is no better than the cheap methods on Ishigami.",
        Check(
            "the error of RBD over the average error of the cheap methods",
            lambda e: geometric_mean(rmse_ratio(e, "RBD", method, SIZES) for method in CHEAP),
            at_least=1 / ALIKE,
        ),
    ),
    _claim(
        "sampling-schemes",
        8,
        "Random and Latin hypercube samples give about the same correlation ratios on Ishigami.",
        Check(
            "for x1 and x2, the error on the worst of the three kinds of sample over that on the best",
            lambda e: _range_of_errors(e, (VCE, "CR-LHS", "CR-LHS-M")),
            at_most=ALIKE,
        ),
    ),
    _claim(
        "bin-sizes",
        8,
        "Five runs a bin overestimate, two bins underestimate, and the other correlation ratios are "
        "consistent.",
        biased("with five runs a bin, the excess for each input", lambda e: excess(e, "CR5S", SIZES)),
        biased(
            "with two bins, the shortfall for x1 and for x2", lambda e: excess(e, "CR2P", SIZES, _MAIN, -1)
        ),
        converges(
            "the error of each other correlation ratio",
            lambda e: largest(shrinkage(e, method) for method in _USUAL_BINS),
        ),
    ),
    _claim(
        "unbiased-at-zero",
        8,
        "Of the correlation ratios, only ECV and the one with two bins are unbiased at an index of zero.",
        unbiased("the largest bias of ECV for x3", lambda e: clearest_bias(e, ECV, SIZES, "x3")),
        unbiased("the largest with two bins", lambda e: clearest_bias(e, "CR2P", SIZES, "x3")),
        biased(
            "that of each other correlation ratio",
            lambda e: smallest(
                clearest_bias(e, method, SIZES, "x3") for method in RATIOS if method not in (ECV, "CR2P")
            ),
        ),
    ),
    _claim(
        "fast-exact",
        9,
        "Where FAST can run, it is exact on Ishigami.",
        Check(
            "the error of FAST at each size from 1,000",
            lambda e: largest(e("FAST", n).rmse for n in _LARGE),
            at_most=EXACT,
        ),
    ),
    _claim(
        "efast-spread-stays",
        6,
        "The spread of simple EFAST on Ishigami's second input does not shrink with n.",
        stalls(
            "that spread",
            lambda e: e("EFAST-simple", 10000, "x2").spread / e("EFAST-simple", 1000, "x2").spread,
        ),
    ),
    _claim(
        "efast-frequencies",
        9,
        "On Ishigami, spread EFAST is as wide as the simple one at n = 100. With more runs it is much "
        "better, on a par with FAST.",
        alike(
            "for x2, the width of spread EFAST at n = 100 over that of simple EFAST at 300",
            lambda e: e("EFAST-spread", 100, "x2").spread / e("EFAST-simple", 300, "x2").spread,
        ),
        Check(
            "from n = 300, the error of simple EFAST over that of spread EFAST",
            lambda e: rmse_ratio(e, "EFAST-simple", "EFAST-spread", SIZES[1:]),
            at_least=MUCH,
        ),
        Check(
            "the error of spread EFAST at each size at which FAST runs",
            lambda e: largest(e("EFAST-spread", n).rmse for n in _LARGE),
            at_most=EXACT,
        ),
    ),
    _claim(
        "cheap-totals",
        10,
        "The cheap estimates of Ishigami's third total effect are biased but consistent.",
        biased(
            "the largest bias of the polynomial and of the piecewise linear fit",
            lambda e: smallest(clearest_bias(e, method, SIZES, "x3", "ST") for method in ("FIT", "CLM")),
        ),
        converges("the error of the polynomial fit", lambda e: shrinkage(e, "FIT", "x3", "ST")),
        converges(
            "with five bins an input, the error of the piecewise linear fit",
            lambda e: shrinkage(e, "CLM", "x3", "ST"),
        ),
        for_comparison(converges("with ten bins, its error", lambda e: shrinkage(e, "CLM-10", "x3", "ST"))),
        comment="Five straight pieces cannot follow the sine of x2, so a bias stays at any size.",
        cause=OPEN_SETTING,
        choice="The report does not give the number of bins here. We keep our default of five.",
    ),
    _claim(
        "ihs-totals",
        10,
        "IHS is unbiased for Ishigami's third total effect, but so wide that some estimates at n = 100 are "
        "negative.",
        unbiased("the largest bias of IHS", lambda e: clearest_bias(e, "IHS-2007", SIZES, "x3", "ST")),
        Check(
            "the lowest estimate that a sample of 100 can be expected to give",
            lambda e: e("IHS-2007", 100, "x3", "ST").lowest_likely,
            at_most=0,
        ),
    ),
    _claim(
        "fast-totals",
        10,
        "The FAST variants' estimates of Ishigami's third total effect hardly depend on the random shift, "
        "or on the variant.",
        Check(
            "the spread of each variant, over all sizes at which it runs,",
            lambda e: largest(
                root_mean_square(np.hstack([e(method, n, "x3", "ST").spread for n in sizes]))
                for method, sizes in _FASTS.items()
            ),
            at_most=EXACT,
        ),
        Check(
            "the distance between the means of either EFAST and FAST",
            lambda e: largest(
                root_mean_square(
                    np.hstack([e(method, n, "x3", "ST").mean - e("FAST", n, "x3", "ST").mean for n in _LARGE])
                )
                for method in ("EFAST-simple", "EFAST-spread")
            ),
            at_most=EXACT,
        ),
        comment="Spread EFAST varies at n = 100 and 300, where its slow frequencies are few and low. The "
        "report does not give Facilia's. From n = 1,000 no variant depends on the shift.",
        cause=OPEN_SETTING,
    ),
    _claim(
        "power-of-two",
        11,
        "At small sizes, the Sobol' method is less accurate on Ishigami if n is not rounded up to a power "
        "of two.",
        Check(
            "the error of all indices with 100 and 300 points over that with 128 and 512",
            lambda e: geometric_mean(
                rmse_ratio(e, "Sobol-n", "Sobol-pow2", SIZES[:2], index=index) for index in ("S1", "ST")
            ),
            at_least=1,
        ),
    ),
)
