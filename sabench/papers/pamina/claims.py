"""The claims of the PAMINA benchmark report, with the lessons of its section 7."""

from collections.abc import Sequence
from functools import partial

from sabench.papers.measures import converges, rmse, rmse_ratio, shrinkage, stalls
from sabench.papers.pamina.claims_dependent import DEPENDENT_CLAIMS
from sabench.papers.pamina.claims_g_function import G_FUNCTION_CLAIMS
from sabench.papers.pamina.claims_ishigami import ISHIGAMI_CLAIMS
from sabench.papers.pamina.claims_level_e import LEVEL_E_CLAIMS
from sabench.papers.pamina.claims_switch import SWITCH_CLAIMS
from sabench.papers.pamina.values import CHEAP, ECV, LEVEL_E, RATIOS, SIZES, VCE, WHOLE_SAMPLE
from sabench.scoring.bootstrap import Bootstrap, Statistic, average, geometric_mean, largest, smallest
from sabench.scoring.claims import (
    ALIKE,
    CONVERGING,
    EXACT,
    GOOD,
    NEARLY_ALL,
    Check,
    alike,
    claim_in,
    other_reading,
)

_INDEPENDENT = ("ishigami", "switch", "sobol_g")
_ELABORATE = ("IHS-2007", "RBD", "EFAST-spread", "Sobol-n")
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


def _average_error(e: Bootstrap, methods: Sequence[str]) -> Statistic:
    return geometric_mean(rmse(e.of(case), method, SIZES) for case in _INDEPENDENT for method in methods)


def _comparable(what: str, cheap: Sequence[str], elaborate: Sequence[str]) -> Check:
    return alike(what, lambda e: _average_error(e, cheap) / _average_error(e, elaborate))


def _harder_than_ishigami(what: str, case: str, output: str, leading: tuple[str, str]) -> Check:
    return Check(
        f"up to n = 3,000, the error for the two leading inputs of {what}, over that for the two of "
        "Ishigami, which has 3,",
        lambda e: (
            rmse(e.of(case, output), "Sobol-n", SIZES[:4], leading)
            / rmse(e.of("ishigami", "y"), "Sobol-n", SIZES[:4], ("x1", "x2"))
        ),
        at_least=1,
    )


def _error_exceeds_index(factor: str, size: str) -> Check:
    return Check(
        f"the share of {len(_RANDOM_ON_G)} methods whose error for the g-function's {factor} at n = 10,000 "
        f"exceeds the index itself, {size},",
        lambda e: average(
            1.0 * (e(method, 10000, factor).rmse > e(method, 10000, factor).reference)
            for method in _RANDOM_ON_G
        ),
        at_least=NEARLY_ALL,
    )


def _sum_of_indices(e: Bootstrap, output: str) -> Statistic:
    return e.of(output=output)("ECV", WHOLE_SAMPLE).mean.sum(axis=1)


_on_ishigami = partial(claim_in, "7", "ishigami")

_CONCLUSIONS = (
    _on_ishigami(
        "codes-agree",
        7,
        "Different implementations of the standard algorithms differ only subtly.",
        comment="The participants' codes and data are not public.",
    ),
    _on_ishigami(
        "cheap-comparable",
        5,
        "Cheap methods give results comparable to those of the more elaborate ones.",
        _comparable(
            "on the three cases with independent inputs, the average error of the five cheap methods "
            "over that of IHS, RBD, spread EFAST and the Sobol' method at the same n",
            CHEAP,
            _ELABORATE,
        ),
        other_reading("Against IHS alone", _comparable("that ratio", CHEAP, ["IHS-2007"])),
        other_reading("With ECV for the cheap methods", _comparable("that ratio", [ECV], _ELABORATE)),
        comment="They are comparable to the average of IHS, RBD and EFAST. The Sobol' method decides: at the "
        "same n it has about a sixth of their error, for 4 to 10 times the runs. The report notes its "
        "precision too, and may not have meant to include it.",
    ),
    _on_ishigami(
        "pitfall-1-random-pick-freeze",
        5,
        "Pitfall 1: IHS without a quasi-random sequence is worse than a cheap method.",
        Check(
            "on the three cases with independent inputs, the error of IHS over that of ECV at the same n",
            lambda e: _over_cases(e, "IHS-2007", ECV),
            at_least=1,
        ),
        other_reading(
            "Against the average of the five cheap methods",
            Check(
                "that ratio",
                lambda e: _average_error(e, ["IHS-2007"]) / _average_error(e, CHEAP),
                at_least=1,
            ),
        ),
        choice="The sentence names no cheap method. We take ECV, whose performance the report singles out.",
    ),
    _on_ishigami(
        "pitfall-2-power-of-two",
        11,
        "Pitfall 2: at small sizes, Sobol' points do worse if their number is not a power of two.",
        Check(
            "on the three cases with independent inputs, the error with 100 and 300 points over that "
            "with 128 and 512",
            lambda e: _over_cases(e, "Sobol-n", "Sobol-pow2", SIZES[:2]),
            at_least=1,
        ),
    ),
    claim_in(
        "7",
        LEVEL_E,
        "pitfall-3-many-inputs",
        28,
        "Pitfall 3: with many inputs, the Sobol' method needs many runs.",
        _harder_than_ishigami("Level E's peak dose, which has 12", LEVEL_E, "peak_dose", ("v1", "W")),
        other_reading(
            "On the logarithm of the peak dose",
            _harder_than_ishigami("that output, which has 12", LEVEL_E, "log_peak_dose", ("v1", "W")),
        ),
        other_reading(
            "On the g-function",
            _harder_than_ishigami("that function, which has 8", "sobol_g", "y", ("x1", "x2")),
        ),
        output="peak_dose",
        choice="We judge on the peak dose, where the report finds 4,096 points too few. The other readings "
        "suggest that its skewness matters more than the number of inputs.",
    ),
    claim_in(
        "7",
        "switch",
        "pitfall-4-fixed-resolution",
        15,
        "Pitfall 4: a fixed number of harmonics or bins does not capture a jump.",
        stalls(
            "for x1 of the switch, the error of each of EASI, RBD, spread EFAST and CLM with five bins",
            lambda e: smallest(
                shrinkage(e, method, "x1") for method in ("EASI", "RBD", "EFAST-spread", "CLM")
            ),
        ),
        other_reading(
            "With six bins, which put an edge near the jump",
            stalls("the error of CLM", lambda e: shrinkage(e, "CLM-6", "x1")),
            replaces=(),
        ),
    ),
    _on_ishigami(
        "pitfall-5-resonance",
        9,
        "Pitfall 5: on a periodic model, EFAST with simple frequencies can be useless.",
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
    claim_in(
        "7",
        "switch",
        "pitfall-6-partition",
        16,
        "Pitfall 6: a correlation ratio suffers if no bin edge meets a jump, and the size of the bins "
        "matters.",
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
    _on_ishigami(
        "pitfall-7-rbd",
        9,
        "Pitfall 7: RBD has no advantage over the cheap methods.",
        Check(
            "on the three cases with independent inputs, the error of RBD over that of EASI",
            lambda e: _over_cases(e, "RBD", "EASI"),
            at_least=1 / ALIKE,
        ),
    ),
    claim_in(
        "7",
        "sobol_g",
        "pitfall-8-small-indices",
        24,
        "Pitfall 8: nearly all methods converge badly on small indices.",
        _error_exceeds_index("x5", "0.00007"),
        other_reading("For a small index that is not tiny", _error_exceeds_index("x4", "0.007")),
        other_reading(
            "If converging badly means slowly",
            Check(
                "the share whose error for x5 does not halve from n = 1,000 to 10,000",
                lambda e: average(1.0 * (shrinkage(e, method, "x5") > CONVERGING) for method in _RANDOM_ON_G),
                at_least=NEARLY_ALL,
            ),
        ),
        choice="We read this as an error that stays large beside the index, for the one small index that the "
        "report plots.",
    ),
    _on_ishigami(
        "pitfall-9-efast-or-cheap",
        10,
        "Pitfall 9: EFAST adds total effects, but cheap methods get first-order ones from runs that "
        "already exist.",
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
    _on_ishigami(
        "cheap-totals",
        10,
        "Cheap methods can give total effects too, until the curse of dimensionality stops them.",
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
    claim_in(
        "7",
        "dependent_linear",
        "cheap-dependent",
        19,
        "Cheap methods give consistent results when the inputs depend on each other.",
        Check(
            "the error of each of the five at n = 1,000",
            lambda e: largest(e(method, 1000).rmse for method in CHEAP),
            at_most=GOOD,
        ),
        other_reading(
            "If consistent means that each converges",
            converges("the error of each", lambda e: largest(shrinkage(e, method) for method in CHEAP)),
        ),
        choice="We read consistent as agreeing with the true values, since section 5.3 finds a small lasting "
        "bias in some of these methods.",
    ),
    _on_ishigami(
        "ecv-on-ranks",
        8,
        "ECV performs well with bins that follow the ranks.",
        Check(
            "on each of the three cases with independent inputs, its error at n = 1,000",
            lambda e: largest(e.of(case)("ECV", 1000).rmse for case in _INDEPENDENT),
            at_most=GOOD,
        ),
        Check(
            "over all sizes, its error over that of VCE with the same bins",
            lambda e: _over_cases(e, "ECV", "VCE"),
            at_most=1,
        ),
    ),
    claim_in(
        "7",
        LEVEL_E,
        "log-moves-variance",
        26,
        "Taking the logarithm of a product moves variance from interactions to main effects.",
        Check(
            "the sum of the first-order indices of the log peak dose, less that of the peak dose,",
            lambda e: _sum_of_indices(e, "log_peak_dose") - _sum_of_indices(e, "peak_dose"),
            at_least=EXACT,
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
