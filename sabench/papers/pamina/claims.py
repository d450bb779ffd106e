"""The claims of the PAMINA benchmark report, with the lessons of its section 7."""

from sabench.papers.measures import rmse, rmse_ratio, shrinkage, stalls
from sabench.papers.pamina.claims_dependent import DEPENDENT_CLAIMS
from sabench.papers.pamina.claims_g_function import G_FUNCTION_CLAIMS
from sabench.papers.pamina.claims_ishigami import ISHIGAMI_CLAIMS
from sabench.papers.pamina.claims_level_e import LEVEL_E_CLAIMS
from sabench.papers.pamina.claims_switch import SWITCH_CLAIMS
from sabench.papers.pamina.values import CHEAP, ECV, LEVEL_E, RATIOS, SIZES, VCE, WHOLE_SAMPLE
from sabench.scoring.bootstrap import Bootstrap, Statistic, average, geometric_mean, largest, smallest
from sabench.scoring.claims import ALIKE, EXACT, GOOD, NEARLY_ALL, Check, Claim, alike

_INDEPENDENT = ("ishigami", "switch", "sobol_g")
_RANDOM_ON_G = (
    *RATIOS,
    "FIT",
    "CLM",
    "EASI",
    "RBD",
    "IHS-corr",
    "IHS-2007",
    "Stairs",
    "EFAST-simple",
    "EFAST-spread",
)


def _over_cases(e: Bootstrap, method: str, to: str, sizes: tuple[int, ...] = SIZES) -> Statistic:
    return geometric_mean(rmse_ratio(e.of(case), method, to, sizes) for case in _INDEPENDENT)


def _sum_of_indices(e: Bootstrap, output: str) -> Statistic:
    return e.of(output=output)("ECV", WHOLE_SAMPLE).mean.sum(axis=1)


_CONCLUSIONS = (
    Claim(
        "codes-agree",
        "7",
        "fig07",
        "ishigami",
        "Different implementations of the standard algorithms differ only subtly.",
        (),
        comment="The participants' codes and data are not public.",
    ),
    Claim(
        "cheap-comparable",
        "7",
        "fig05",
        "ishigami",
        "Cheap methods give results comparable to those of the more elaborate ones.",
        (
            alike(
                "on the three cases with independent inputs, the error of ECV over the average error of "
                "IHS, RBD and spread EFAST at the same n",
                lambda e: geometric_mean(
                    _over_cases(e, ECV, other) for other in ("IHS-2007", "RBD", "EFAST-spread")
                ),
            ),
        ),
    ),
    Claim(
        "pitfall-1-random-pick-freeze",
        "7",
        "fig05",
        "ishigami",
        "Pitfall 1: IHS without a quasi-random sequence is worse than a cheap method.",
        (
            Check(
                "on the three cases with independent inputs, the error of IHS over that of ECV at the same n",
                lambda e: _over_cases(e, "IHS-2007", ECV),
                at_least=1,
            ),
        ),
    ),
    Claim(
        "pitfall-2-power-of-two",
        "7",
        "fig11",
        "ishigami",
        "Pitfall 2: at small sizes, Sobol' points do worse if their number is not a power of two.",
        (
            Check(
                "on the three cases with independent inputs, the error with 100 and 300 points over that "
                "with 128 and 512",
                lambda e: _over_cases(e, "Sobol-n", "Sobol-pow2", SIZES[:2]),
                at_least=1,
            ),
        ),
    ),
    Claim(
        "pitfall-3-many-inputs",
        "7",
        "fig28",
        LEVEL_E,
        "Pitfall 3: with many inputs, the Sobol' method needs many runs.",
        (
            Check(
                "up to n = 3,000, the error for the two leading inputs of Level E's peak dose, which has "
                "12, over that for the two of Ishigami, which has 3,",
                lambda e: (
                    rmse(e, "Sobol-n", SIZES[:4], ("v1", "W"))
                    / rmse(e.of("ishigami", "y"), "Sobol-n", SIZES[:4], ("x1", "x2"))
                ),
                at_least=1,
            ),
        ),
        "peak_dose",
    ),
    Claim(
        "pitfall-4-fixed-resolution",
        "7",
        "fig15",
        "switch",
        "Pitfall 4: a fixed number of harmonics or bins does not capture a jump.",
        (
            stalls(
                "for x1 of the switch, the error of each of EASI, RBD, spread EFAST and CLM with five bins",
                lambda e: smallest(
                    shrinkage(e, method, "x1") for method in ("EASI", "RBD", "EFAST-spread", "CLM")
                ),
            ),
        ),
    ),
    Claim(
        "pitfall-5-resonance",
        "7",
        "fig09",
        "ishigami",
        "Pitfall 5: on a periodic model, EFAST with simple frequencies can be useless.",
        (
            Check(
                "the error of simple EFAST for Ishigami's x2 at n = 10,000",
                lambda e: e("EFAST-simple", 10000, "x2").rmse,
                at_least=GOOD,
            ),
            Check(
                "that of spread EFAST at n = 100, where its slow frequencies are all 1,",
                lambda e: e("EFAST-spread", 100, "x2").rmse,
                at_least=GOOD,
            ),
        ),
    ),
    Claim(
        "pitfall-6-partition",
        "7",
        "fig16",
        "switch",
        "Pitfall 6: a correlation ratio suffers if no bin edge meets a jump, and the size of the bins "
        "matters.",
        (
            Check(
                "on Latin hypercubes of the switch, the bias for x1 with 55 bins at n = 3,000, less that "
                "with 32 bins at n = 1,000,",
                lambda e: abs(e("CR-LHS", 3000, "x1").bias) - abs(e("CR-LHS", 1000, "x1").bias),
                at_least=0,
            ),
            Check(
                "at n = 10,000, the mean for x1 with five runs a bin, less that with √n bins,",
                lambda e: e("CR5S", 10000, "x1").mean - e(VCE, 10000, "x1").mean,
                at_least=EXACT,
            ),
        ),
    ),
    Claim(
        "pitfall-7-rbd",
        "7",
        "fig09",
        "ishigami",
        "Pitfall 7: RBD has no advantage over the cheap methods.",
        (
            Check(
                "on the three cases with independent inputs, the error of RBD over that of EASI",
                lambda e: _over_cases(e, "RBD", "EASI"),
                at_least=1 / ALIKE,
            ),
        ),
    ),
    Claim(
        "pitfall-8-small-indices",
        "7",
        "fig24",
        "sobol_g",
        "Pitfall 8: nearly all methods converge badly on small indices.",
        (
            Check(
                "the share of 16 methods whose error for the g-function's x5 at n = 10,000 exceeds the "
                "index itself",
                lambda e: average(
                    1.0 * (e(method, 10000, "x5").rmse > e(method, 10000, "x5").reference)
                    for method in _RANDOM_ON_G
                ),
                at_least=NEARLY_ALL,
            ),
        ),
    ),
    Claim(
        "pitfall-9-efast-or-cheap",
        "7",
        "fig10",
        "ishigami",
        "Pitfall 9: EFAST adds total effects, but cheap methods get first-order ones from runs that "
        "already exist.",
        (
            Check(
                "the error of spread EFAST for Ishigami's total effects at n = 1,000",
                lambda e: e("EFAST-spread", 1000, index="ST").rmse,
                at_most=GOOD,
            ),
            Check(
                "the error of each cheap method on one shared sample of 1,000",
                lambda e: largest(e(method, 1000).rmse for method in CHEAP),
                at_most=GOOD,
            ),
        ),
    ),
    Claim(
        "cheap-totals",
        "7",
        "fig10",
        "ishigami",
        "Cheap methods can give total effects too, until the curse of dimensionality stops them.",
        (
            Check(
                "the error of FIT and of CLM for Ishigami's total effects at n = 10,000",
                lambda e: largest(e(method, 10000, index="ST").rmse for method in ("FIT", "CLM")),
                at_most=GOOD,
            ),
            Check(
                "the number of sizes at which both have too few runs for the g-function's eight inputs",
                lambda e: smallest(e.of("sobol_g").skipped(method, SIZES, "ST") for method in ("FIT", "CLM")),
                5,
                5,
            ),
        ),
    ),
    Claim(
        "log-moves-variance",
        "7",
        "fig26",
        LEVEL_E,
        "Taking the logarithm of a product moves variance from interactions to main effects.",
        (
            Check(
                "the sum of the first-order indices of the log peak dose, less that of the peak dose,",
                lambda e: _sum_of_indices(e, "log_peak_dose") - _sum_of_indices(e, "peak_dose"),
                at_least=EXACT,
            ),
        ),
    ),
)

CLAIMS = (
    *ISHIGAMI_CLAIMS,
    *SWITCH_CLAIMS,
    *DEPENDENT_CLAIMS,
    *G_FUNCTION_CLAIMS,
    *LEVEL_E_CLAIMS,
    *_CONCLUSIONS,
)
