"""The claims of the PAMINA report's section 5.2."""

from functools import partial

from sabench.papers.measures import clearest_bias, rmse_ratio, shrinkage, spread_ratio
from sabench.papers.pamina.values import CHEAP, IHS, SIZES, SOBOL
from sabench.scoring.bootstrap import largest, smallest
from sabench.scoring.claims import (
    AS_PUBLISHED,
    CLEAR_BIAS,
    CONVERGING,
    EXACT,
    GOOD,
    Check,
    alike,
    as_published,
    claim_in,
)

_claim = partial(claim_in, "5.2", "switch", "switch")

SWITCH_CLAIMS = (
    _claim(
        "regression",
        3,
        "A linear regression explains about 56% of the switch's variance, on values and on ranks.",
        as_published("R² at n = 10,000", lambda e: e("summary", 10000, index="R2").mean, 0.56),
        as_published("rank R²", lambda e: e("summary", 10000, index="R2_rank").mean, 0.56),
    ),
    _claim(
        "who-copes",
        12,
        "Only CLM, the correlation ratios, IHS and simple EFAST cope with the jump. The others are too low.",
        Check(
            "largest size of their bias on x1 at n = 10,000",
            lambda e: largest(
                abs(e(method, 10000, "x1").bias)
                for method in ("CLM-6", "VCE", "ECV", "IHS-2007", "EFAST-simple")
            ),
            at_most=EXACT,
        ),
        Check(
            "highest bias of FIT, EASI, RBD and FAST, in standard errors",
            lambda e: largest(e(method, 10000, "x1").t for method in ("FIT", "EASI", "RBD", "FAST")),
            at_most=-CLEAR_BIAS,
        ),
    ),
    _claim(
        "odd-bins",
        12,
        "On the switch, the correlation ratios underestimate at n = 3,000, where the number of bins is "
        "odd, and are nearly unbiased at the other sizes.",
        Check(
            "higher bias of VCE and ECV on x1 at n = 3,000, in standard errors",
            lambda e: largest(e(method, 3000, "x1").t for method in ("VCE", "ECV")),
            at_most=-CLEAR_BIAS,
        ),
        Check(
            "clearest bias of either at the other sizes",
            lambda e: largest(
                clearest_bias(e, method, (100, 300, 1000, 10000), "x1") for method in ("VCE", "ECV")
            ),
            at_most=CLEAR_BIAS,
        ),
        comment="On a random sample the middle edge of equal counts misses the jump at every size, so the "
        "bias is there with even numbers of bins too.",
    ),
    _claim(
        "latin-hypercubes",
        16,
        "Latin hypercubes help the correlation ratio for the switch's first input, and make no difference "
        "for the second.",
        Check(
            "RMSE of x1 by CR-LHS over that by VCE, over all sizes",
            lambda e: rmse_ratio(e, "CR-LHS", "VCE", SIZES, "x1"),
            at_most=1,
        ),
        alike("the same for x2", lambda e: rmse_ratio(e, "CR-LHS", "VCE", SIZES, "x2")),
    ),
    _claim(
        "bin-sizes",
        16,
        "Five runs a bin, and two bins, are both inferior on the switch.",
        Check(
            "RMSE of CR5S over that of VCE, over all sizes",
            lambda e: rmse_ratio(e, "CR5S", "VCE", SIZES),
            at_least=1,
        ),
        Check("the same for CR2P", lambda e: rmse_ratio(e, "CR2P", "VCE", SIZES), at_least=1),
    ),
    _claim(
        "even-bins",
        12,
        "The piecewise linear fit gains from an even number of bins.",
        Check(
            "RMSE of x1 with six bins over that with five, over all sizes",
            lambda e: rmse_ratio(e, "CLM-6", "CLM", SIZES, "x1"),
            at_most=1,
        ),
    ),
    _claim(
        "fast-stays-low",
        12,
        "FAST stays low on the switch, while simple EFAST slowly converges.",
        Check("bias of FAST on x1 at n = 10,000", lambda e: e("FAST", 10000, "x1").bias, at_most=-EXACT),
        Check(
            "its RMSE at n = 10,000 over that at 300",
            lambda e: shrinkage(e, "FAST", 300, 10000, "x1"),
            at_least=CONVERGING,
        ),
        Check(
            "the same for simple EFAST",
            lambda e: shrinkage(e, "EFAST-simple", 300, 10000, "x1"),
            at_most=CONVERGING,
        ),
    ),
    _claim(
        "same-harmonics",
        15,
        "Fourier methods with the same number of harmonics give equivalent estimates.",
        Check(
            "distance between the means of x1 by EASI and RBD at n = 10,000",
            lambda e: abs(e("EASI", 10000, "x1").mean - e("RBD", 10000, "x1").mean),
            at_most=EXACT,
        ),
    ),
    _claim(
        "ihs",
        14,
        "IHS is unbiased on the switch, but varies more than other methods.",
        Check(
            "clearest bias of either formula on S1 or ST, in standard errors",
            lambda e: largest(
                clearest_bias(e, method, SIZES, index=index) for method in IHS for index in ("S1", "ST")
            ),
            at_most=CLEAR_BIAS,
        ),
        Check(
            "spread of IHS-2007 over that of the widest cheap method, over all sizes",
            lambda e: smallest(spread_ratio(e, "IHS-2007", method, SIZES) for method in CHEAP),
            at_least=1,
        ),
    ),
    _claim(
        "sobol",
        17,
        "The Sobol' method is almost right on the switch even at small sizes, and a size that is no power "
        "of two does no striking harm.",
        Check(
            "largest error of S1 or ST with 128 points",
            lambda e: largest(e("Sobol-pow2", 100, index=index).largest_error for index in ("S1", "ST")),
            at_most=AS_PUBLISHED,
        ),
        Check(
            "the same with 100 points",
            lambda e: largest(e("Sobol-n", 100, index=index).largest_error for index in ("S1", "ST")),
            at_most=GOOD,
        ),
        comment="Only the estimate from 100 points fails, and it is a single value that depends on the "
        "direction numbers.",
    ),
    _claim(
        "totals",
        13,
        "The polynomial fit and FAST miss the switch's second total effect. The Sobol' method agrees well.",
        Check(
            "smaller bias of FIT and FAST at n = 10,000, in standard errors",
            lambda e: smallest(clearest_bias(e, method, [10000], "x2", "ST") for method in ("FIT", "FAST")),
            at_least=CLEAR_BIAS,
        ),
        Check(
            "largest error of a total effect by the Sobol' method",
            lambda e: largest(e(method, n, index="ST").largest_error for method in SOBOL for n in SIZES),
            at_most=GOOD,
        ),
    ),
)
