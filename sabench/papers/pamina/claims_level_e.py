"""The claims of the PAMINA report's section 6."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from sabench.papers.measures import converges, error_of_means, rmse_ratio, shrinkage, spread_ratio
from sabench.papers.pamina.values import (
    CHEAP_ON_RANKS,
    FOUR_METHODS,
    LEADING_FOR_PEAK_TIME,
    LEADING_OVER_TIME,
    LEVEL_E,
    PRINTED_GRID,
    PUBLISHED_INDICES,
    PUBLISHED_MODES,
    SMALL_SIZES,
    SOBOL_SIZES,
    WHOLE_SAMPLE,
)
from sabench.scoring.bootstrap import Bootstrap, Replicates, Statistic, exactly, largest, smallest
from sabench.scoring.claims import (
    ALIKE,
    CHANCE,
    ERROR_IN_PAPER,
    EXACT,
    GOOD,
    MUCH,
    NOT_KNOWN,
    OPEN_SETTING,
    Check,
    Claim,
    alike,
    as_published,
    for_comparison,
)
from sabench.scoring.errors import root_mean_square
from sabench.support.text import in_words

_SECTIONS = {
    "peak_dose": "6.1",
    "log_peak_dose": "6.1",
    "peak_time": "6.2",
    "log_peak_time": "6.2",
    "dose": "6.3",
}
_FACILIA, _CLAUSTHAL = ("the correlation formula", "IHS-corr"), ("the formula of 2007", "IHS-2007")
_WHOSE_IHS = (
    "The report does not give Facilia's formula for IHS. We take the one that it prints, as in all of "
    "Facilia's figures."
)
_LEADING, _TOTALS = ("v1", "W"), ("v1", "v2", "W")


def _claim(name: str, figure: str, output: str, statement: str, *checks: Check, **why: str) -> Claim:
    return Claim(f"level-e-{name}", _SECTIONS[output], figure, LEVEL_E, statement, checks, output, **why)


def _index(e: Bootstrap, factor: str, output: str | None = None, case: str | None = None) -> Statistic:
    """From the 25 samples of 3,000, as in the report."""
    return e.of(case, output)("ECV", 3000, factor).mean


def _published(output: str, case: str = LEVEL_E) -> list[Check]:
    return [
        as_published(
            f"the index of {factor} for the {in_words(output)}",
            partial(_index, factor=factor, output=output, case=case),
            value,
        )
        for factor, value in PUBLISHED_INDICES[output].items()
    ]


def _lead(found: Replicates, leaders: Sequence[str]) -> Statistic:
    """By how much the weakest of the leaders is ahead of the strongest other input, each at its peak."""
    factors = found.quantities["factor"].to_numpy()
    peaks = {factor: found.mean[:, factors == factor].max(axis=1) for factor in dict.fromkeys(factors)}
    return smallest(peaks[factor] for factor in leaders) - largest(
        peak for factor, peak in peaks.items() if factor not in leaders
    )


def _mode_ratio(e: Bootstrap, part: str) -> Statistic:
    counts = e.table("peak_times")
    return exactly(counts[counts["part"] == part].set_index("time")["runs"].idxmax() / PUBLISHED_MODES[part])


def _largest_sum(found: Replicates) -> Statistic:
    times = found.quantities["time"].to_numpy()
    return largest(found.mean[:, times == time].sum(axis=1) for time in np.unique(times))


def _mean_from_median(found: Replicates) -> Statistic:
    return root_mean_square(found.mean - np.median(found.values, axis=1))


def _negative_totals(whose: str, method: str) -> Check:
    return Check(
        f"by {whose}, the lowest total effect of each of the three",
        lambda e: largest(
            smallest(e(method, n, factor, "ST").minimum for n in SMALL_SIZES) for factor in _TOTALS
        ),
        at_most=-GOOD,
    )


def _steadier_than(whose: str, method: str) -> Check:
    return Check(
        f"the spread of EFAST over that of IHS by {whose}",
        lambda e: spread_ratio(e, "EFAST-spread", method, SMALL_SIZES, _TOTALS, "ST"),
        at_most=1,
    )


LEVEL_E_CLAIMS = (
    Claim(
        "level-e-printed-grid",
        "6",
        "level-e-published",
        PRINTED_GRID,
        "The Level E results are for 25 times from 10⁴ to 10⁶ years.",
        (*_published("peak_dose", PRINTED_GRID), *_published("log_peak_time", PRINTED_GRID)),
        comment="This is established: the published indices come out on a grid to 10⁷ years, which the "
        "other claims use. On the printed grid the chain's peak comes too late to count.",
        cause=ERROR_IN_PAPER,
    ),
    _claim(
        "two-peaks-differ",
        "level-e-published",
        "peak_dose",
        "Two ways of reading the peak from the supplied program can differ by a factor of 5,000.",
        comment="This concerns the report's binary, which is not public.",
    ),
    _claim(
        "ecv-least-biased",
        "fig26",
        "log_peak_dose",
        "ECV has the smallest bias of the cheap methods on the log peak dose.",
        Check(
            "over the twelve inputs, the bias of ECV over that of the next best",
            lambda e: (
                error_of_means(e("ECV", 3000))
                / smallest(error_of_means(e(method, 3000)) for method in CHEAP_ON_RANKS if method != "ECV")
            ),
            at_most=1,
        ),
    ),
    _claim(
        "clm-no-gain",
        "fig26",
        "log_peak_dose",
        "For the log peak dose, the lines of CLM bring no gain over the bin means of VCE.",
        Check(
            "for v1 and W, the error of CLM over that of VCE",
            lambda e: rmse_ratio(e, "CLM", "VCE", [3000], _LEADING),
            at_least=1 / ALIKE,
        ),
        for_comparison(
            Check(
                "over all twelve inputs, most of which have no effect, that ratio",
                lambda e: rmse_ratio(e, "CLM", "VCE", [3000]),
                at_least=1 / ALIKE,
            )
        ),
        choice="We lack the report's figure 26, and judge on the two inputs whose values the text takes "
        "from it.",
    ),
    _claim(
        "peak-dose",
        "level-e-published",
        "peak_dose",
        "v1 explains 15% of the peak dose's variance, and W 21%.",
        *_published("peak_dose"),
    ),
    _claim(
        "log-peak-dose",
        "level-e-published",
        "log_peak_dose",
        "v1 explains 37% of the log peak dose's variance, and W 46%.",
        *_published("log_peak_dose"),
        comment="Ours are a tenth higher on either grid. A hypothesis: the report finds that two ways to "
        "read the peak can differ by a factor of 5,000, and if one peak in 200 is that much too "
        "low, the published pair comes out. That fits one parameter to two numbers, and is no "
        "proof.",
        cause=NOT_KNOWN,
    ),
    _claim(
        "designs-no-gain",
        "fig27",
        "peak_dose",
        "For the peak dose, the special designs have no advantage over EASI.",
        Check(
            "for v1, R_I1 and W, the error of the best of IHS, EFAST and RBD over that of EASI at the same n",
            lambda e: smallest(
                rmse_ratio(e, method, "EASI", SMALL_SIZES, ("v1", "R_I1", "W"))
                for method in ("IHS-corr", "EFAST-spread", "RBD")
            ),
            at_least=1 / ALIKE,
        ),
    ),
    _claim(
        "thousand-too-few",
        "fig27",
        "peak_dose",
        "1,000 runs are not enough for the peak dose.",
        Check(
            "for v1 and W at n = 1,000, the error of the best of the four methods",
            lambda e: smallest(e(method, 1000, _LEADING).rmse for method in FOUR_METHODS),
            at_least=GOOD,
        ),
        comment="The best method has an error that the other claims call good, though it is a fifth of the "
        "indices. The report does not say what precision it asks for.",
        cause=OPEN_SETTING,
    ),
    _claim(
        "iodine-retardation",
        "fig27",
        "peak_dose",
        "R_I1 has a small effect on the log peak dose, and none on the peak dose itself.",
        Check(
            "its index for the log peak dose",
            partial(_index, factor="R_I1", output="log_peak_dose"),
            at_least=EXACT,
        ),
        Check("its index for the peak dose", partial(_index, factor="R_I1"), at_most=EXACT),
    ),
    _claim(
        "sobol-finds-leaders",
        "fig28",
        "peak_dose",
        "The Sobol' method finds W and v1 as the leading inputs already at small sizes.",
        Check(
            "their lead over every other input, at each size from 100 to 500,",
            lambda e: smallest(_lead(e("Sobol-n", n), _LEADING) for n in SOBOL_SIZES[:4]),
            at_least=0,
        ),
    ),
    _claim(
        "sobol-too-few",
        "fig28",
        "peak_dose",
        "4,096 Sobol' points are still too few to fix an index to a percent.",
        Check(
            "the error of the worst index at n = 4,096",
            lambda e: e("Sobol-n", 4096).largest_error,
            at_least=EXACT,
        ),
    ),
    _claim(
        "sobol-totals",
        "fig29",
        "peak_dose",
        "The Sobol' method's total effects on the peak dose single out W and v1 with a few hundred points.",
        Check(
            "their lead over every other input, at each size from 200 to 500,",
            lambda e: smallest(_lead(e("Sobol-n", n, index="ST"), _LEADING) for n in SOBOL_SIZES[1:4]),
            at_least=0,
        ),
    ),
    _claim(
        "sobol-negative",
        "fig29",
        "peak_dose",
        "The Sobol' method's total effect of v2 on the peak dose takes large negative values.",
        Check(
            "its lowest value at any size",
            lambda e: smallest(e("Sobol-n", n, "v2", "ST").minimum for n in SOBOL_SIZES),
            at_most=-GOOD,
        ),
    ),
    _claim(
        "ihs-negative",
        "fig30",
        "peak_dose",
        "IHS gives large negative total effects for v1, v2 and W.",
        _negative_totals(*_FACILIA),
        for_comparison(_negative_totals(*_CLAUSTHAL)),
        comment="One minus a correlation is never negative, so Facilia cannot have used the printed "
        "formula for its total effects.",
        cause=OPEN_SETTING,
        choice=_WHOSE_IHS,
    ),
    _claim(
        "efast-totals",
        "fig30",
        "peak_dose",
        "EFAST's total effects vary less than those of IHS and seem to converge for v1, v2 and W, while "
        "that of R_I1 jumps from n = 300 to 1,000.",
        _steadier_than(*_FACILIA),
        for_comparison(_steadier_than(*_CLAUSTHAL)),
        converges(
            "the error of EFAST for v1, v2 and W",
            lambda e: shrinkage(e, "EFAST-spread", _TOTALS, "ST", 1000),
            1000,
        ),
        Check(
            "the change in its mean for R_I1",
            lambda e: abs(
                e("EFAST-spread", 1000, "R_I1", "ST").mean - e("EFAST-spread", 300, "R_I1", "ST").mean
            ),
            at_least=GOOD,
        ),
        comment="Where EFAST jumps depends on its slow frequencies, which the report does not give.",
        cause=OPEN_SETTING,
        choice=_WHOSE_IHS,
    ),
    _claim(
        "peak-time",
        "fig32",
        "peak_time",
        "v1, gamma_C1 and gamma_C2 lead for the peak time, with a slight but noticeable influence.",
        Check(
            "by ECV, their lead over every other input",
            lambda e: _lead(e("ECV", 3000), LEADING_FOR_PEAK_TIME),
            at_least=0,
        ),
        Check(
            "each of their indices",
            lambda e: smallest([e("ECV", 3000, LEADING_FOR_PEAK_TIME).mean]),
            at_least=EXACT,
        ),
    ),
    _claim(
        "peak-time-ihs",
        "fig33",
        "peak_time",
        "At n = 1,000 gamma_C1 shows as positive, while IHS varies too much to decide on v1 and gamma_C2.",
        Check(
            "every estimate for gamma_C1 by EASI, RBD and EFAST",
            lambda e: smallest(
                e(method, 1000, "gamma_C1").minimum for method in ("EASI", "RBD", "EFAST-spread")
            ),
            at_least=0,
        ),
        Check(
            "the lowest estimate that IHS can be expected to give, for v1 and for gamma_C2,",
            lambda e: largest(e("IHS-corr", 1000, factor).lowest_likely for factor in ("v1", "gamma_C2")),
            at_most=0,
        ),
    ),
    _claim(
        "modes",
        "fig34",
        "peak_time",
        "The peak time has one mode from iodine at 50,000 years and one from the chain at 500,000.",
        alike(
            "the commonest time of an iodine peak over the published one", partial(_mode_ratio, part="iodine")
        ),
        alike(
            "the commonest time of a peak of the chain over the published one",
            partial(_mode_ratio, part="chain"),
        ),
        comment="The chain's mode is about ten times later here, the same factor as between the two time "
        "grids. So the report's axis is the likelier cause than our constants for the chain, which "
        "are from memory.",
        cause=NOT_KNOWN,
    ),
    _claim(
        "log-peak-time",
        "log-peak-time",
        "log_peak_time",
        "For the log peak time, v1, R_I1, gamma_C1 and gamma_C2 explain about 31%, 7%, 5% and 2%.",
        *_published("log_peak_time"),
    ),
    _claim(
        "log-favours-iodine",
        "log-peak-time",
        "log_peak_time",
        "The logarithm shifts the emphasis from the chain's late peaks to iodine's early ones.",
        Check(
            "the change that the logarithm makes to the index of R_I1",
            lambda e: _index(e, "R_I1") - _index(e, "R_I1", "peak_time"),
            at_least=EXACT,
        ),
        Check(
            "the change to that of gamma_C1",
            lambda e: _index(e, "gamma_C1") - _index(e, "gamma_C1", "peak_time"),
            at_most=-EXACT,
        ),
    ),
    _claim(
        "leaders-over-time",
        "fig35",
        "dose",
        "Over time, W, v1, v2 and gamma_C1 are the four most influential inputs.",
        Check(
            "by EASI on 75,000 runs, their lead over every other input, each taken at its highest,",
            lambda e: _lead(e("EASI", WHOLE_SAMPLE), LEADING_OVER_TIME),
            at_least=0,
        ),
        comment="W, v1 and gamma_C1 lead clearly. v2 is in a close group with l1, R_I1 and gamma_C2, and "
        "in the reference too l1 is just ahead of it.",
        cause=CHANCE,
    ),
    _claim(
        "interactions",
        "fig35",
        "dose",
        "The first-order indices of the dose sum to less than 1.",
        Check("their sum at each time", lambda e: _largest_sum(e("EASI", WHOLE_SAMPLE)), at_most=1 - EXACT),
    ),
    _claim(
        "sobol-over-time",
        "fig36",
        "dose",
        "With 57,344 runs the Sobol' method still gives negative values, and is much less precise than "
        "EASI with 75,000.",
        Check(
            "its lowest estimate for the four leading inputs",
            lambda e: e("Sobol-n", 4096, LEADING_OVER_TIME).minimum,
            at_most=0,
        ),
        Check(
            "its error over that of EASI",
            lambda e: (
                e("Sobol-n", 4096, LEADING_OVER_TIME).rmse / e("EASI", WHOLE_SAMPLE, LEADING_OVER_TIME).rmse
            ),
            at_least=MUCH,
        ),
    ),
    _claim(
        "ecv-over-time",
        "fig37",
        "dose",
        "For the dose over time, the mean and the median of ECV over samples of 3,000 are nearly the same.",
        Check(
            "the typical distance between the two, over the four leading inputs and all times,",
            lambda e: _mean_from_median(e("ECV", 3000, LEADING_OVER_TIME)),
            at_most=EXACT,
        ),
    ),
    _claim(
        "fourier-over-time",
        "fig38",
        "dose",
        "For v1 at n = 1,000, the three Fourier methods give about the same results.",
        alike("the error of RBD over that of EASI", lambda e: rmse_ratio(e, "RBD", "EASI", [1000], "v1")),
        alike(
            "the error of EFAST over that of EASI",
            lambda e: rmse_ratio(e, "EFAST-spread", "EASI", [1000], "v1"),
        ),
    ),
    _claim(
        "ihs-over-time",
        "fig39",
        "dose",
        "For the index of v1 over time, IHS is much worse than the Fourier methods, though it costs 14 "
        "times the runs.",
        Check(
            "its error over that of EASI",
            lambda e: rmse_ratio(e, "IHS-corr", "EASI", [1000], "v1"),
            at_least=MUCH,
        ),
        comment="IHS is worse, by a factor that cannot be told from 2.",
    ),
)
