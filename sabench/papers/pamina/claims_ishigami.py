"""The claims of the PAMINA report's section 5.1."""

from functools import partial

import numpy as np

from sabench.methods.variance.fourier import line_spectrum
from sabench.papers.measures import clearest_bias, rmse, rmse_ratio, shrinkage, spread_ratio
from sabench.papers.pamina.values import CHEAP, RATIOS, SIZES
from sabench.scoring.bootstrap import Bootstrap, Statistic, exactly, geometric_mean, largest, smallest
from sabench.scoring.claims import (
    ALIKE,
    AS_PUBLISHED,
    CLEAR_BIAS,
    CONVERGING,
    EXACT,
    GOOD,
    MUCH,
    Check,
    alike,
    as_published,
    claim_in,
)
from sabench.study.side_tables import SAMPLE

_MAIN = ("x1", "x2")
_LARGE = SIZES[2:]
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
        1,
        "A linear regression explains about 20% of Ishigami's variance, on values and on ranks.",
        as_published("R² at n = 10,000", lambda e: e("summary", 10000, index="R2").mean, 0.2),
        as_published("rank R²", lambda e: e("summary", 10000, index="R2_rank").mean, 0.2),
    ),
    _claim(
        "spectrum",
        4,
        "Along the FAST curve, Ishigami has noticeable lines at the frequencies 44, 121 and 363.",
        Check("the smallest share of variance among them", _weakest_line, at_least=EXACT),
    ),
    _claim(
        "too-few-runs",
        5,
        "On Ishigami, FAST cannot run at n = 100 and 300, and simple EFAST cannot at 100 only.",
        Check("sizes that FAST skips", lambda e: e.skipped("FAST", SIZES), 2, 2),
        Check("sizes that simple EFAST skips", lambda e: e.skipped("EFAST-simple", SIZES), 1, 1),
    ),
    _claim(
        "cheap-alike",
        5,
        "The five cheap methods perform nearly the same on Ishigami.",
        Check(
            "largest over smallest RMSE of x1 and x2, over all sizes",
            lambda e: _range_of_errors(e, CHEAP),
            at_most=ALIKE,
        ),
    ),
    _claim(
        "ecv-differs",
        5,
        "The two correlation ratios, ECV and VCE, differ.",
        Check(
            "mean of x1 by VCE less that by ECV at n = 100",
            lambda e: e("VCE", 100, "x1").mean - e("ECV", 100, "x1").mean,
            at_least=EXACT,
        ),
    ),
    _claim(
        "only-ihs-unbiased",
        6,
        "Of the nine methods, IHS alone seems unbiased on Ishigami.",
        Check(
            "clearest bias of IHS-2007 on x1 and x2, in standard errors",
            lambda e: clearest_bias(e, "IHS-2007", SIZES, _MAIN),
            at_most=CLEAR_BIAS,
        ),
        Check(
            "the same for the least biased of the other eight",
            lambda e: smallest(clearest_bias(e, method, sizes, _MAIN) for method, sizes in _RUN_AT.items()),
            at_least=CLEAR_BIAS,
        ),
    ),
    _claim(
        "ihs-wide",
        5,
        "IHS varies more than the cheap methods on Ishigami's first input.",
        Check(
            "its spread over that of the widest cheap method, over all sizes",
            lambda e: smallest(spread_ratio(e, "IHS-2007", method, SIZES, "x1") for method in CHEAP),
            at_least=1,
        ),
    ),
    _claim(
        "ihs-formulas",
        7,
        "The formula of Sobol' et al. 2007 shows no visible gain on Ishigami.",
        alike(
            "its RMSE over that of the correlation formula, over all sizes",
            lambda e: rmse_ratio(e, "IHS-2007", "IHS-corr", SIZES),
        ),
    ),
    _claim(
        "sobol-points",
        11,
        "Sobol' points improve IHS drastically, and give good estimates even at small sizes.",
        Check(
            "RMSE on random points over that on Sobol' points, over all sizes",
            lambda e: rmse_ratio(e, "IHS-2007", "Sobol-pow2", SIZES),
            at_least=MUCH,
        ),
        Check("RMSE with 128 Sobol' points", lambda e: e("Sobol-pow2", 100).rmse, at_most=GOOD),
    ),
    _claim(
        "rbd-no-better",
        9,
        "RBD is no better than the cheap methods on Ishigami.",
        Check(
            "its RMSE over the geometric mean of theirs, over all sizes",
            lambda e: geometric_mean(rmse_ratio(e, "RBD", method, SIZES) for method in CHEAP),
            at_least=1 / ALIKE,
        ),
    ),
    _claim(
        "sampling-schemes",
        8,
        "Random and Latin hypercube samples give about the same correlation ratios on Ishigami.",
        Check(
            "largest over smallest RMSE of x1 and x2 among the three schemes",
            lambda e: _range_of_errors(e, ("VCE", "CR-LHS", "CR-LHS-M")),
            at_most=ALIKE,
        ),
    ),
    _claim(
        "bin-sizes",
        8,
        "Five runs a bin overestimate, two bins underestimate, and the other correlation ratios are "
        "consistent.",
        Check(
            "smallest bias of CR5S at n = 10,000, in standard errors",
            lambda e: smallest([e("CR5S", 10000).t]),
            at_least=CLEAR_BIAS,
        ),
        Check(
            "largest bias of CR2P on x1 and x2",
            lambda e: largest([e("CR2P", 10000, _MAIN).t]),
            at_most=-CLEAR_BIAS,
        ),
        Check(
            "largest RMSE at n = 10,000 over that at 100 among the others",
            lambda e: largest(shrinkage(e, method, 100, 10000) for method in _USUAL_BINS),
            at_most=CONVERGING,
        ),
    ),
    _claim(
        "unbiased-at-zero",
        8,
        "Of the correlation ratios, only ECV and the one with two bins are unbiased at an index of zero.",
        Check(
            "clearest bias of ECV on x3, in standard errors",
            lambda e: clearest_bias(e, "ECV", SIZES, "x3"),
            at_most=CLEAR_BIAS,
        ),
        Check("the same for CR2P", lambda e: clearest_bias(e, "CR2P", SIZES, "x3"), at_most=CLEAR_BIAS),
        Check(
            "the same for the least biased of the others",
            lambda e: smallest(
                clearest_bias(e, method, SIZES, "x3") for method in RATIOS if method not in ("ECV", "CR2P")
            ),
            at_least=CLEAR_BIAS,
        ),
        comment="Two bins give an estimate that is never negative, with a bias of 1 / (n - 1). That is too "
        "small to see in a plot, but 25 replicates detect it.",
    ),
    _claim(
        "fast-exact",
        9,
        "Where FAST can run, it is exact on Ishigami.",
        Check(
            "largest error of any estimate",
            lambda e: largest(e("FAST", n).largest_error for n in _LARGE),
            at_most=EXACT,
        ),
    ),
    _claim(
        "efast-spread-stays",
        6,
        "The spread of simple EFAST on Ishigami's second input does not shrink with n.",
        Check(
            "spread at n = 10,000 over that at 300",
            lambda e: e("EFAST-simple", 10000, "x2").spread / e("EFAST-simple", 300, "x2").spread,
            at_least=CONVERGING,
        ),
    ),
    _claim(
        "efast-frequencies",
        9,
        "On Ishigami, spread EFAST is as wide as the simple one at n = 100. With more runs it is much "
        "better, on a par with FAST.",
        alike(
            "its spread on x2 at n = 100 over that of simple EFAST at 300",
            lambda e: e("EFAST-spread", 100, "x2").spread / e("EFAST-simple", 300, "x2").spread,
        ),
        Check(
            "RMSE of simple over spread EFAST from n = 300",
            lambda e: rmse_ratio(e, "EFAST-simple", "EFAST-spread", SIZES[1:]),
            at_least=MUCH,
        ),
        Check(
            "its largest error from n = 1,000",
            lambda e: largest(e("EFAST-spread", n).largest_error for n in _LARGE),
            at_most=EXACT,
        ),
        comment="With four harmonics, spread EFAST always loses 0.006 of the first index, and at n = 1,000 "
        "noise adds to that.",
    ),
    _claim(
        "cheap-totals",
        10,
        "The cheap estimates of Ishigami's third total effect are biased but consistent.",
        Check(
            "clearest bias, in standard errors, of the less biased of FIT and CLM",
            lambda e: smallest(clearest_bias(e, method, SIZES, "x3", "ST") for method in ("FIT", "CLM")),
            at_least=CLEAR_BIAS,
        ),
        Check(
            "larger RMSE at n = 10,000 over that at 100",
            lambda e: largest(shrinkage(e, method, 100, 10000, "x3", "ST") for method in ("FIT", "CLM")),
            at_most=CONVERGING,
        ),
    ),
    _claim(
        "ihs-totals",
        10,
        "IHS is unbiased for Ishigami's third total effect, but so wide that some estimates at n = 100 are "
        "negative.",
        Check(
            "clearest bias of IHS-2007, in standard errors",
            lambda e: clearest_bias(e, "IHS-2007", SIZES, "x3", "ST"),
            at_most=CLEAR_BIAS,
        ),
        Check(
            "its smallest estimate at n = 100", lambda e: e("IHS-2007", 100, "x3", "ST").minimum, at_most=0
        ),
        comment="With centred outputs the estimates stay positive. The report does not say whether its "
        "code centres them.",
    ),
    _claim(
        "fast-totals",
        10,
        "The FAST variants' estimates of Ishigami's third total effect hardly depend on the random shift, "
        "or on the variant.",
        Check(
            "largest spread of FAST and both EFAST from n = 1,000",
            lambda e: largest(
                e(method, n, "x3", "ST").spread
                for method in ("FAST", "EFAST-simple", "EFAST-spread")
                for n in _LARGE
            ),
            at_most=EXACT,
        ),
        Check(
            "largest distance of an EFAST mean from FAST's",
            lambda e: largest(
                abs(e(method, n, "x3", "ST").mean - e("FAST", n, "x3", "ST").mean)
                for method in ("EFAST-simple", "EFAST-spread")
                for n in _LARGE
            ),
            at_most=AS_PUBLISHED,
        ),
    ),
    _claim(
        "power-of-two",
        11,
        "At small sizes, the Sobol' method is less accurate on Ishigami if n is not rounded up to a power "
        "of two.",
        Check(
            "RMSE of S1 and ST at n = 100 and 300 over that at 128 and 512",
            lambda e: geometric_mean(
                rmse_ratio(e, "Sobol-n", "Sobol-pow2", SIZES[:2], index=index) for index in ("S1", "ST")
            ),
            at_least=1,
        ),
    ),
)
