"""The claims of the PAMINA benchmark report, with the lessons of its section 7."""

from sabench.papers.measures import rmse, rmse_ratio, shrinkage
from sabench.papers.pamina.claims_dependent import DEPENDENT_CLAIMS
from sabench.papers.pamina.claims_g_function import G_FUNCTION_CLAIMS
from sabench.papers.pamina.claims_ishigami import ISHIGAMI_CLAIMS
from sabench.papers.pamina.claims_level_e import LEVEL_E_CLAIMS
from sabench.papers.pamina.claims_switch import SWITCH_CLAIMS
from sabench.papers.pamina.values import CHEAP, LEVEL_E, RATIOS, SIZES, WHOLE_SAMPLE
from sabench.scoring.bootstrap import Bootstrap, Statistic, average, geometric_mean, largest, smallest
from sabench.scoring.claims import ALIKE, CONVERGING, EXACT, GOOD, NEARLY_ALL, Check, Claim, alike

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
                "RMSE of ECV over the geometric mean of those of IHS-2007, RBD and spread EFAST, at equal "
                "n on the three independent cases",
                lambda e: geometric_mean(
                    _over_cases(e, "ECV", other) for other in ("IHS-2007", "RBD", "EFAST-spread")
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
                "RMSE of IHS-2007 over that of ECV, at equal n on the three independent cases",
                lambda e: _over_cases(e, "IHS-2007", "ECV"),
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
                "RMSE at n = 100 and 300 over that at 128 and 512, on the three independent cases",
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
                "RMSE for the peak dose, with 12 inputs, over that for Ishigami, with 3, at n = 100 to 3,000",
                lambda e: rmse(e, "Sobol-n", SIZES[:4]) / rmse(e.of("ishigami", "y"), "Sobol-n", SIZES[:4]),
                at_least=1,
            ),
        ),
        "peak_dose",
        comment="The RMSE is pooled over the inputs, and ten of Level E's twelve have indices near zero, "
        "which are easy. Its largest error at n = 3,000 is about ten times Ishigami's.",
    ),
    Claim(
        "pitfall-4-fixed-resolution",
        "7",
        "fig15",
        "switch",
        "Pitfall 4: a fixed number of harmonics or bins does not capture a jump.",
        (
            Check(
                "RMSE of x1 at n = 10,000 over that at 1,000, the smallest among EASI, RBD, spread EFAST "
                "and CLM with five bins",
                lambda e: smallest(
                    shrinkage(e, method, 1000, 10000, "x1")
                    for method in ("EASI", "RBD", "EFAST-spread", "CLM")
                ),
                at_least=CONVERGING,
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
                "RMSE of x2 by simple EFAST at n = 10,000",
                lambda e: e("EFAST-simple", 10000, "x2").rmse,
                at_least=GOOD,
            ),
            Check(
                "the same by spread EFAST at n = 100, where its slow frequencies are all 1",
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
                "size of the bias of x1 by CR-LHS with 55 bins at n = 3,000, less that with 32 bins at n = "
                "1,000",
                lambda e: abs(e("CR-LHS", 3000, "x1").bias) - abs(e("CR-LHS", 1000, "x1").bias),
                at_least=0,
            ),
            Check(
                "mean of x1 with five runs a bin, less that with √n bins, at n = 10,000",
                lambda e: e("CR5S", 10000, "x1").mean - e("VCE", 10000, "x1").mean,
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
                "RMSE of RBD over that of EASI on the three independent cases",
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
                "share of 16 methods whose RMSE of x5 at n = 10,000 is larger than the index",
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
                "RMSE of the total effects by spread EFAST at n = 1,000",
                lambda e: e("EFAST-spread", 1000, index="ST").rmse,
                at_most=GOOD,
            ),
            Check(
                "largest RMSE of the five cheap methods on their one shared sample of 1,000",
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
                "larger RMSE of the total effects by FIT and CLM on Ishigami at n = 10,000",
                lambda e: largest(e(method, 10000, index="ST").rmse for method in ("FIT", "CLM")),
                at_most=GOOD,
            ),
            Check(
                "sizes, of five, at which both have too few runs for the eight inputs of the g-function",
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
                "sum of the first-order indices of the log peak dose, less that of the peak dose",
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
