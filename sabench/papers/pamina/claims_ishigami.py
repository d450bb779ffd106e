"""The claims of the PAMINA report's sections 4 and 5.1."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from sabench.methods.variance.fourier import line_spectrum
from sabench.papers.measures import (
    Factors,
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
from sabench.papers.pamina.values import CHEAP, ECV, IHS, OPEN_POINTS, RATIOS, SIZES, VCE, WITH_JOE_KUO
from sabench.scoring.bootstrap import (
    SIGNIFICANT,
    Bootstrap,
    Statistic,
    exactly,
    geometric_mean,
    largest,
    smallest,
)
from sabench.scoring.claims import (
    ALIKE,
    CONVERGING,
    EXACT,
    GOOD,
    MUCH,
    NEARLY_ALL,
    OPEN_SETTING,
    Check,
    alike,
    as_published,
    claim_in,
    other_reading,
)
from sabench.scoring.errors import root_mean_square
from sabench.study.side_tables import SAMPLE
from sabench.support.types import Floats

_MAIN = ("x1", "x2")
_LARGE = SIZES[2:]
_FASTS = {"FAST": _LARGE, "EFAST-simple": SIZES[1:], "EFAST-spread": SIZES}
_USUAL_BINS = tuple(method for method in RATIOS if method not in ("CR2P", "CR5S"))
_RUN_AT = {**dict.fromkeys((*CHEAP, "RBD"), SIZES), "FAST": _LARGE, "EFAST-simple": SIZES[1:]}


_MAIN_LINES, _JOINT_LINES = [44, 121, 363], [117, 119, 123, 125, 361, 365]


def _lines(e: Bootstrap, frequencies: list[int]) -> Floats:
    """The shares of the variance at these frequencies of the FAST curve."""
    y = e.table(SAMPLE, "ishigami-curve")[["y"]].to_numpy()
    return line_spectrum(y, max(frequencies))[frequencies] / (len(y) * np.var(y))


def _linear_share(e: Bootstrap) -> Statistic:
    runs = e.table(SAMPLE, "ishigami-curve")
    return exactly(max(runs[factor].corr(runs["y"]) ** 2 for factor in ("x2", "x3")))


def _range_of_errors(
    e: Bootstrap, methods: Sequence[str], factors: Factors, sizes: Sequence[int] = SIZES
) -> Statistic:
    errors = [rmse(e, method, sizes, factors) for method in methods]
    return largest(errors) / smallest(errors)


def _steady_totals(what: str, methods: Sequence[str]) -> Check:
    """The scale is the scatter that a random sample of the same size causes."""

    def spread(e: Bootstrap, method: str, sizes: Sequence[int]) -> Statistic:
        return root_mean_square(np.hstack([e(method, n, "x3", "ST").spread for n in sizes]))

    return Check(
        f"over all sizes at which it runs, the spread of {what} over that of the polynomial fit",
        lambda e: largest(spread(e, one, _FASTS[one]) / spread(e, "FIT", _FASTS[one]) for one in methods),
        at_most=1 / MUCH,
    )


_claim = partial(claim_in, "5.1", "ishigami")

ISHIGAMI_CLAIMS = (
    claim_in(
        "4.1",
        "ishigami",
        "rule-of-thumb",
        8,
        "Tests by the participant JRC suggest that √n bins are not always the best for a correlation ratio.",
        comment="The report names neither the models of these tests nor the bins that did better.",
    ),
    claim_in(
        "4.4.1",
        "ishigami",
        "ihs-out-of-range",
        7,
        "The IHS method can give negative indices, and total effects above 1.",
        Check(
            "by each formula, the lowest estimate of Ishigami's third index at n = 100",
            lambda e: largest(e(method, 100, "x3").minimum for method in IHS),
            at_most=-EXACT,
        ),
        Check(
            "the highest of the switch's first total effect",
            lambda e: smallest(e.of("switch")(method, 100, "x1", "ST").values.max(axis=1) for method in IHS),
            at_least=1 + EXACT,
        ),
    ),
    _claim(
        "ishigami-regression",
        "ishigami-regression",
        "A linear regression explains about 20% of Ishigami's variance, on values and on ranks. It does "
        "not detect the second and third inputs.",
        as_published("the R² of 10,000 runs", lambda e: e("summary", 10000, index="R2").mean, 0.2),
        as_published("their R² on ranks", lambda e: e("summary", 10000, index="R2_rank").mean, 0.2),
        Check("the squared correlation of x2 and of x3 with the output", _linear_share, at_most=EXACT),
    ),
    _claim(
        "ishigami-spectrum",
        4,
        "Along the FAST curve, Ishigami has noticeable lines at the frequencies 44, 121 and 363. Six "
        "lines around the last two hold its interactions.",
        Check(
            "the share of variance in the weakest of the three lines",
            lambda e: exactly(_lines(e, _MAIN_LINES).min()),
            at_least=EXACT,
        ),
        Check(
            "the share of the remaining variance at 117, 119, 123, 125, 361 and 365",
            lambda e: exactly(_lines(e, _JOINT_LINES).sum() / (1 - _lines(e, _MAIN_LINES).sum())),
            at_least=NEARLY_ALL,
        ),
    ),
    _claim(
        "ishigami-too-few-runs",
        5,
        "On Ishigami, FAST cannot run at n = 100 and 300, and simple EFAST cannot at 100 only.",
        Check("the number of sizes that are too small for FAST", lambda e: e.skipped("FAST", SIZES), 2, 2),
        Check(
            "the number that are too small for simple EFAST", lambda e: e.skipped("EFAST-simple", SIZES), 1, 1
        ),
    ),
    _claim(
        "ishigami-cheap-alike",
        5,
        "The five cheap methods perform nearly the same on Ishigami.",
        Check(
            "for x1 and x2, the error of the worst cheap method over that of the best",
            lambda e: _range_of_errors(e, CHEAP, _MAIN),
            at_most=ALIKE,
        ),
        other_reading(
            "If it must hold at each size, and not only on average over the sizes",
            Check(
                "the largest such ratio at any size",
                lambda e: largest(_range_of_errors(e, CHEAP, _MAIN, [n]) for n in SIZES),
                at_most=ALIKE,
            ),
        ),
    ),
    _claim(
        "ishigami-ecv-differs",
        5,
        "The two correlation ratios, ECV and VCE, differ.",
        Check(
            "the gap between their mean estimates for x1 at n = 100",
            lambda e: abs(e(VCE, 100, "x1").mean - e(ECV, 100, "x1").mean),
            at_least=EXACT,
        ),
    ),
    _claim(
        "ishigami-only-ihs-unbiased",
        6,
        "Of nine methods, only that of Ishigami, Homma and Saltelli (IHS) seems to estimate the first two "
        "indices of the Ishigami function without bias.",
        unbiased(
            "the largest bias of IHS for x1 or x2", lambda e: clearest_bias(e, "IHS-2007", SIZES, _MAIN)
        ),
        biased(
            "that of the least biased of the other eight",
            lambda e: smallest(clearest_bias(e, method, sizes, _MAIN) for method, sizes in _RUN_AT.items()),
        ),
        comment="IHS passes as unbiased, but it is seldom alone in that. Some of the other methods have a "
        "bias that is smaller than their scatter, so that a box plot of 25 runs need not show it.",
    ),
    _claim(
        "ishigami-ihs-wide",
        5,
        "IHS varies more than the cheap methods on Ishigami's first input.",
        Check(
            "the spread of IHS over that of the widest cheap method",
            lambda e: smallest(spread_ratio(e, "IHS-2007", method, SIZES, "x1") for method in CHEAP),
            at_least=1,
        ),
    ),
    _claim(
        "ishigami-ihs-formulas",
        7,
        "The formula of Sobol' et al. 2007 shows no visible gain on Ishigami.",
        alike(
            "the error of that formula over the error of the correlation formula",
            lambda e: rmse_ratio(e, "IHS-2007", "IHS-corr", SIZES),
        ),
    ),
    _claim(
        "ishigami-sobol-points",
        11,
        "On the Ishigami function, Sobol' points in place of random ones improve the IHS method drastically, "
        "and give good estimates even from small samples.",
        Check(
            "the error on random points over that on Sobol' points",
            lambda e: rmse_ratio(e, "IHS-2007", "Sobol-pow2", SIZES),
            at_least=MUCH,
        ),
        Check("the error with 128 Sobol' points", lambda e: e("Sobol-pow2", 100).rmse, at_most=GOOD),
        other_reading(
            WITH_JOE_KUO,
            Check(
                "the error on random points over that on these",
                lambda e: rmse_ratio(e, "IHS-2007", "Sobol-JK", SIZES),
                at_least=MUCH,
            ),
            Check("the error with 128 of them", lambda e: e("Sobol-JK", 100).rmse, at_most=GOOD),
        ),
        comment="The gain is drastic, but with 128 points the index of the third input, which is zero, comes "
        "out as 0.13. From 512 points the estimates are good.",
        cause=OPEN_SETTING,
        choice=OPEN_POINTS,
    ),
    _claim(
        "ishigami-rbd-no-better",
        9,
        "RBD is no better than the cheap methods on Ishigami.",
        Check(
            "the error of RBD over the average error of the cheap methods",
            lambda e: geometric_mean(rmse_ratio(e, "RBD", method, SIZES) for method in CHEAP),
            at_least=1 / ALIKE,
        ),
    ),
    _claim(
        "ishigami-sampling-schemes",
        8,
        "Random and Latin hypercube samples give about the same correlation ratios on Ishigami.",
        Check(
            "the error on the worst of the three kinds of sample over that on the best",
            lambda e: _range_of_errors(e, (VCE, "CR-LHS", "CR-LHS-M"), None),
            at_most=ALIKE,
        ),
    ),
    _claim(
        "ishigami-bin-sizes",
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
        "ishigami-unbiased-at-zero",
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
        other_reading(
            "If every significant bias counts, even one that a box plot hides",
            Check(
                "the largest bias with two bins, in standard errors,",
                lambda e: largest(abs(e("CR2P", n, "x3").t) for n in SIZES),
                at_most=SIGNIFICANT,
            ),
            replaces=1,
        ),
    ),
    _claim(
        "ishigami-fast-exact",
        9,
        "Where FAST can run, it is exact on Ishigami.",
        Check(
            "the error of FAST at each size from 1,000",
            lambda e: largest(e("FAST", n).rmse for n in _LARGE),
            at_most=EXACT,
        ),
    ),
    _claim(
        "ishigami-efast-spread-stays",
        6,
        "The spread of simple EFAST on Ishigami's second input does not shrink with n.",
        stalls(
            "that spread",
            lambda e: e("EFAST-simple", 10000, "x2").spread / e("EFAST-simple", 1000, "x2").spread,
        ),
    ),
    _claim(
        "ishigami-efast-frequencies",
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
        "ishigami-cheap-totals",
        10,
        "The two regression methods seem to estimate the total effect of the Ishigami function's third input "
        "with a bias that vanishes as the sample grows.",
        biased(
            "the largest bias of the polynomial and of the piecewise linear fit",
            lambda e: smallest(clearest_bias(e, method, SIZES, "x3", "ST") for method in ("FIT", "CLM")),
        ),
        converges("the error of the polynomial fit", lambda e: shrinkage(e, "FIT", "x3", "ST")),
        converges("the error of the piecewise linear fit", lambda e: shrinkage(e, "CLM", "x3", "ST")),
        other_reading(
            "If the error need only fall from the smallest sample to the largest",
            Check(
                "the error of the piecewise linear fit at n = 10,000, as a share of that at 100,",
                lambda e: rmse(e, "CLM", [10000], "x3", "ST") / rmse(e, "CLM", [100], "x3", "ST"),
                at_most=CONVERGING,
            ),
            replaces=2,
        ),
        comment="It is true of the polynomial fit. The piecewise linear fit keeps the 25 cells of the "
        "report's section 4.3 at every size, and they cannot follow the sine of the second input. Its bias "
        "changes sign near 1,000 runs and then grows, to 0.02 at 10,000. That is small beside the −0.15 at "
        "100 runs, and easy to miss in a plot of both.",
    ),
    _claim(
        "ishigami-ihs-totals",
        10,
        "The IHS method estimates the total effect of the Ishigami function's third input without bias, but "
        "scatters so widely that some estimates from samples of 100 are negative.",
        unbiased("the largest bias of IHS", lambda e: clearest_bias(e, "IHS-2007", SIZES, "x3", "ST")),
        Check(
            "the lowest of the estimates at n = 100, by either formula,",
            lambda e: smallest(e(method, 100, "x3", "ST").minimum for method in IHS),
            at_most=0,
        ),
        other_reading(
            "If a negative estimate need only be within reach",
            Check(
                "the value 3.5 standard deviations below the mean of the formula of Sobol' et al. 2007",
                lambda e: e("IHS-2007", 100, "x3", "ST").lowest_likely,
                at_most=0,
            ),
            replaces=1,
        ),
        comment="There is no bias, but no estimate was negative in 25 runs on any of ten seeds. The formula "
        "that the report prints cannot give one, and that of Sobol' et al. 2007 rarely does. The report says "
        "that many variants are in use. Those that do not subtract the output's mean first scatter more, and "
        "its codes may have used one.",
    ),
    _claim(
        "ishigami-fast-totals",
        10,
        "For the total effect of the Ishigami function's third input, the Fourier methods FAST and EFAST "
        "hardly depend on the random shift of their curves, and their implementations differ little.",
        _steady_totals("each variant", tuple(_FASTS)),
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
        other_reading(
            "With only the two variants whose frequencies the report gives",
            _steady_totals("FAST and of simple EFAST", ("FAST", "EFAST-simple")),
            replaces=0,
        ),
        comment="Only our stand-in for the EFAST of the participant Facilia depends on the shift, and only "
        "at 100 and 300 runs a curve, where few frequencies are free.",
        cause=OPEN_SETTING,
        choice="The report gives neither Facilia's frequencies nor its number of harmonics. We follow "
        "Saltelli, Tarantola and Chan (1999).",
    ),
    _claim(
        "ishigami-power-of-two",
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
