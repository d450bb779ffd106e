"""The claims of the PAMINA report's section 6."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np

from sabench.papers.measures import (
    Factors,
    converges,
    error_of_means,
    lead_over_time,
    rmse_ratio,
    shrinkage,
    spread_ratio,
)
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
from sabench.scoring.bootstrap import (
    Bootstrap,
    Replicates,
    Statistic,
    average,
    exactly,
    geometric_mean,
    largest,
    smallest,
)
from sabench.scoring.claims import (
    ALIKE,
    ERROR_IN_PAPER,
    EXACT,
    GOOD,
    MUCH,
    NEARLY_ALL,
    OPEN_SETTING,
    Check,
    Claim,
    Reading,
    alike,
    as_published,
    claim_in,
    other_reading,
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
_LEADING, _TOTALS, _IN_FIGURE_27 = ("v1", "W"), ("v1", "v2", "W"), ("v1", "R_I1", "W")
_DESIGNS, _FOURIER = ("IHS-corr", "EFAST-spread", "RBD"), ("EASI", "RBD", "EFAST-spread")
_WITHOUT_FIGURE_26 = "The sentence names no inputs and we lack the report's figure 26, so all twelve count."
_BY_SCATTER = "The report has no true values for Level E, so we compare the scatter that its figures show."


def _claim(
    name: str, figure: str, output: str, statement: str, *criteria: Check | Reading, **why: str
) -> Claim:
    return claim_in(_SECTIONS[output], LEVEL_E, name, figure, statement, *criteria, output=output, **why)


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


def _off_in_ten_bins(e: Bootstrap, part: str) -> Statistic:
    """The factor between a published mode and the fullest of ten bins, with our times divided by ten."""
    counts = e.table("peak_times")
    counts = counts[counts["part"] == part]
    runs, edges = np.histogram(counts["time"] / 10, bins=10, range=(0, 1e6), weights=counts["runs"])
    ratio = (edges[:-1] + edges[1:])[runs.argmax()] / 2 / PUBLISHED_MODES[part]
    return exactly(max(ratio, 1 / ratio))


def _largest_sum(found: Replicates) -> Statistic:
    times = found.quantities["time"].to_numpy()
    return largest(found.mean[:, times == time].sum(axis=1) for time in np.unique(times))


def _mean_less_median(e: Bootstrap) -> Statistic:
    found = e("ECV", 3000, LEADING_OVER_TIME)
    return found.mean - np.median(found.values, axis=1)


def _pooled(errors: Iterable[Statistic]) -> Statistic:
    return np.sqrt(average(error**2 for error in errors))


def _quantile(found: Replicates, share: float) -> Statistic:
    return np.quantile(found.values, share, axis=1)


def _ecv_least_biased(inputs: str, factors: Factors) -> Check:
    def ratio(e: Bootstrap) -> Statistic:
        bias = {method: error_of_means(e(method, 3000, factors)) for method in CHEAP_ON_RANKS}
        return bias.pop("ECV") / smallest(bias.values())

    return Check(f"for {inputs}, the bias of ECV over that of the best other method", ratio, at_most=1)


def _clm_no_better(inputs: str, factors: Factors) -> Check:
    return Check(
        f"for {inputs}, the error of CLM over that of VCE",
        lambda e: rmse_ratio(e, "CLM", "VCE", [3000], factors),
        at_least=1 / ALIKE,
    )


def _best_error_at_1000(limit: float) -> Check:
    return Check(
        "for v1 and W at n = 1,000, the error of the best of the four methods",
        lambda e: smallest(e(method, 1000, _LEADING).rmse for method in FOUR_METHODS),
        at_least=limit,
    )


def _negative_totals(method: str, factors: Sequence[str]) -> Check:
    return Check(
        f"at any size, the lowest total effect of each of {', '.join(factors[:-1])} and {factors[-1]}",
        lambda e: largest(
            smallest(e(method, n, factor, "ST").minimum for n in SMALL_SIZES) for factor in factors
        ),
        at_most=-GOOD,
    )


def _efast_jumps(before: int, after: int) -> Check:
    return Check(
        f"the change in its mean from n = {before:,} to {after:,}",
        lambda e: abs(
            e("EFAST-spread", after, "R_I1", "ST").mean - e("EFAST-spread", before, "R_I1", "ST").mean
        ),
        at_least=GOOD,
    )


def _sobol_uninformative(sizes: Sequence[int]) -> Check:
    return Check(
        f"over the sizes from {sizes[0]:,} to {sizes[-1]:,}, its error for v1, gamma_C1 and gamma_C2",
        lambda e: _pooled(e("Sobol-n", n, LEADING_FOR_PEAK_TIME).rmse for n in sizes),
        at_least=GOOD,
    )


def _like_easi(what: str, ratio: Callable[..., Statistic]) -> list[Check]:
    return [
        alike(
            f"the {what} of {name} over that of EASI",
            partial(ratio, method=method, to="EASI", sizes=[1000], factors="v1"),
        )
        for name, method in (("RBD", "RBD"), ("EFAST", "EFAST-spread"))
    ]


def _ihs_much_worse(what: str, ratio: Callable[..., Statistic]) -> Check:
    return Check(
        f"its {what} over the average one of EASI, RBD and EFAST",
        lambda e: geometric_mean(ratio(e, "IHS-corr", method, [1000], "v1") for method in _FOURIER),
        at_least=MUCH,
    )


def _fourier_over_ecv(e: Bootstrap, of_runs: Callable[..., Statistic]) -> Statistic:
    """For v1: a statistic of the replicates, averaged over time, of the Fourier methods over that of ECV."""

    def level(method: str, n: int) -> Statistic:
        return of_runs(e(method, n, "v1").values, axis=1).mean(axis=1)

    return geometric_mean(level(method, 1000) for method in _FOURIER) / level("ECV", 3000)


LEVEL_E_CLAIMS = (
    claim_in(
        "6",
        PRINTED_GRID,
        "level-e-printed-grid",
        "level-e-published",
        "The Level E results are for 25 times from 10⁴ to 10⁶ years.",
        *_published("peak_dose", PRINTED_GRID),
        *_published("log_peak_time", PRINTED_GRID),
        comment="On that grid the water's velocity v1 explains 64% of the log peak time's variance, where "
        "the report has 31%. On a grid to 10⁷ years it explains 33%, and the indices of the peak dose come "
        "out too, so the other claims use that grid. The paper on RBD, which the report cites for the model, "
        "runs it to 9·10⁶ years.",
        cause=ERROR_IN_PAPER,
    ),
    _claim(
        "level-e-two-peaks-differ",
        "level-e-published",
        "peak_dose",
        "Two ways of reading the peak from the supplied program can differ by a factor of 5,000.",
        comment="This concerns the report's binary, which is not public.",
    ),
    _claim(
        "level-e-ecv-least-biased",
        "fig26",
        "log_peak_dose",
        "ECV has the smallest bias of the cheap methods on the log peak dose.",
        _ecv_least_biased("all twelve inputs", None),
        other_reading("On the two leading inputs alone", _ecv_least_biased("v1 and W", _LEADING)),
        choice=_WITHOUT_FIGURE_26,
    ),
    _claim(
        "level-e-clm-no-gain",
        "fig26",
        "log_peak_dose",
        "For the log peak dose, fitting a line in each bin (CLM) does not stand out against taking each "
        "bin's mean (VCE).",
        _clm_no_better("all twelve inputs", None),
        other_reading("On the two leading inputs alone", _clm_no_better("v1 and W", _LEADING)),
        other_reading(
            "On the three inputs that the text discusses", _clm_no_better("v1, R_I1 and W", _IN_FIGURE_27)
        ),
        comment="CLM has about a third of VCE's error here. VCE's 55 bins add about 0.018 to each small "
        "index, and CLM's five lines 0.003. For the two large indices the methods are alike, and the report "
        "may have meant only those.",
        choice=_WITHOUT_FIGURE_26,
    ),
    _claim(
        "level-e-peak-dose",
        "level-e-published",
        "peak_dose",
        "The water's velocity v1 explains 15% of the peak dose's variance, and the stream's flow W 21%.",
        *_published("peak_dose"),
    ),
    _claim(
        "level-e-log-peak-dose",
        "level-e-published",
        "log_peak_dose",
        "The water's velocity v1 explains 37% of the log peak dose's variance, and the stream's flow W 46%.",
        *_published("log_peak_dose"),
        comment="Ours are about a tenth higher on either time grid, as if the report's output had more "
        "variance. The report suspects numerical trouble in its program, where two ways to read the peak can "
        "differ by a factor of 5,000. If one of our peaks in 200 is made that much too low, the published "
        "pair comes out. That fits one parameter to two numbers, and is only a hypothesis.",
    ),
    _claim(
        "level-e-designs-no-gain",
        "fig27",
        "peak_dose",
        "For the peak dose, the special designs have no advantage over EASI, and some are worse.",
        Check(
            "for v1, R_I1 and W, the error of the best of IHS, EFAST and RBD over that of EASI at the same n",
            lambda e: smallest(
                rmse_ratio(e, method, "EASI", SMALL_SIZES, _IN_FIGURE_27) for method in _DESIGNS
            ),
            at_least=1 / ALIKE,
        ),
        Check(
            "that of the worst of them",
            lambda e: largest(
                rmse_ratio(e, method, "EASI", SMALL_SIZES, _IN_FIGURE_27) for method in _DESIGNS
            ),
            at_least=1,
        ),
    ),
    _claim(
        "level-e-thousand-too-few",
        "fig27",
        "peak_dose",
        "1,000 runs are not enough to capture all the nonlinear effects on the peak dose.",
        _best_error_at_1000(GOOD),
        other_reading(
            "If enough means right to a percent, as the report asks of the Sobol' method",
            _best_error_at_1000(EXACT),
        ),
        other_reading(
            "With the four methods taken together",
            Check(
                "their error for v1 and W at n = 1,000",
                lambda e: _pooled(e(method, 1000, _LEADING).rmse for method in FOUR_METHODS),
                at_least=GOOD,
            ),
        ),
        comment="The best method errs by about 0.04. The other claims call that good, though it is a fifth "
        "of the two leading indices. The sentence does not say what precision would be enough.",
        cause=OPEN_SETTING,
    ),
    _claim(
        "level-e-iodine-retardation",
        "fig27",
        "peak_dose",
        "Iodine's retardation R_I1 has a small effect on the log peak dose, and none that shows on the peak "
        "dose itself.",
        Check(
            "its index for the log peak dose",
            partial(_index, factor="R_I1", output="log_peak_dose"),
            at_least=EXACT,
        ),
        Check("its index for the peak dose", partial(_index, factor="R_I1"), at_most=EXACT),
        other_reading(
            "By the four methods of figure 27, on 1,000 runs",
            Check(
                "their mean estimate for the peak dose",
                lambda e: average(e(method, 1000, "R_I1").mean for method in FOUR_METHODS),
                at_most=EXACT,
            ),
            replaces=1,
        ),
        comment="Its true index for the peak dose is 0.009, just under the 0.01 that counts as noticeable.",
    ),
    _claim(
        "level-e-sobol-finds-leaders",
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
        "level-e-sobol-too-few",
        "fig28",
        "peak_dose",
        "4,096 Sobol' points are still too few to fix the two leading indices to a percent.",
        Check(
            "the larger of the errors for v1 and W at n = 4,096",
            lambda e: e("Sobol-n", 4096, _LEADING).largest_error,
            at_least=EXACT,
        ),
        other_reading(
            "On all twelve inputs together",
            Check("their error at n = 4,096", lambda e: e("Sobol-n", 4096).rmse, at_least=EXACT),
        ),
    ),
    _claim(
        "level-e-sobol-totals",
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
        "level-e-sobol-negative",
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
        "level-e-ihs-negative",
        "fig30",
        "peak_dose",
        "IHS gives large negative total effects on the peak dose for the water's velocities v1 and v2 and "
        "for the stream's flow W.",
        _negative_totals("IHS-corr", _TOTALS),
        other_reading(
            "With the formula of Sobol' et al. 2007",
            _negative_totals("IHS-2007", ("v2", "W")),
            Check(
                "for v1, where the report saw one outlier, the lowest value to be expected at n = 300",
                lambda e: e("IHS-2007", 300, "v1", "ST").lowest_likely,
                at_most=-GOOD,
            ),
        ),
        comment="The formula that the report prints is one minus a correlation, which is never negative. So "
        "Facilia, who made this figure, must have used one of the variants that the report mentions.",
        cause=OPEN_SETTING,
        choice="The report does not give Facilia's formula for IHS. We take the one that it prints, as in "
        "all of Facilia's figures.",
    ),
    _claim(
        "level-e-efast-totals",
        "fig30",
        "peak_dose",
        "EFAST's total effects on the peak dose vary less than those of IHS, and seem to converge for the "
        "water's velocities v1 and v2 and the stream's flow W.",
        Check(
            "the spread of EFAST over that of IHS",
            lambda e: spread_ratio(e, "EFAST-spread", "IHS-corr", SMALL_SIZES, _TOTALS, "ST"),
            at_most=1,
        ),
        converges(
            "the error of EFAST for v1, v2 and W",
            lambda e: shrinkage(e, "EFAST-spread", _TOTALS, "ST", 1000),
            1000,
        ),
        other_reading(
            "If any fall of the error counts as converging",
            Check(
                "the error of EFAST at n = 1,000, as a share of that at 100,",
                lambda e: shrinkage(e, "EFAST-spread", _TOTALS, "ST", 1000),
                at_most=1,
            ),
            replaces=1,
        ),
        comment="EFAST does vary less. From 100 to 1,000 runs its error falls to about half, which is just "
        "our limit for converging.",
    ),
    _claim(
        "level-e-efast-jump",
        "fig30",
        "peak_dose",
        "EFAST's total effect of iodine's retardation R_I1 on the peak dose changes suddenly from 300 to "
        "1,000 runs.",
        _efast_jumps(300, 1000),
        other_reading("If the jump may come one size earlier", _efast_jumps(100, 300)),
        comment="Ours changes more from 100 to 300 runs. The likely reason is the choice of frequencies for "
        "the other inputs, which changes with the size. The report does not give Facilia's.",
    ),
    _claim(
        "level-e-sobol-peak-time",
        "fig31",
        "peak_time",
        "The Sobol' method's first-order indices of the peak time are uninformative.",
        _sobol_uninformative(SOBOL_SIZES),
        other_reading("From 1,000 points on", _sobol_uninformative(SOBOL_SIZES[5:])),
        other_reading(
            "If the report's guess at a cluster of v1, gamma_C1 and gamma_C2 must hold too",
            Check(
                "the share of the sizes at which these three lead",
                lambda e: average(
                    1.0 * (_lead(e("Sobol-n", n), LEADING_FOR_PEAK_TIME) > 0) for n in SOBOL_SIZES
                ),
                at_least=NEARLY_ALL,
            ),
            replaces=(),
        ),
        choice="The sentence says peak rate, but its section and the inputs that it names are the peak "
        "time's.",
    ),
    _claim(
        "level-e-peak-time",
        "fig32",
        "peak_time",
        "The water's velocity v1 and the chain's retardations gamma_C1 and gamma_C2 lead for the peak time, "
        "with a slight but noticeable influence.",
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
        Check(
            "the largest, to stay under what the report calls most influential for the peak dose,",
            lambda e: largest([e("ECV", 3000, LEADING_FOR_PEAK_TIME).mean]),
            at_most=PUBLISHED_INDICES["peak_dose"]["v1"],
        ),
    ),
    _claim(
        "level-e-peak-time-ihs",
        "fig33",
        "peak_time",
        "With 1,000 runs, the chain's retardation gamma_C1 shows an effect on the peak time, while IHS "
        "varies too much to decide on the water's velocity v1 and the retardation gamma_C2.",
        Check(
            "by each of the four methods, the lower quartile for gamma_C1, less the upper one for T, which "
            "has no effect,",
            lambda e: smallest(
                _quantile(e(method, 1000, "gamma_C1"), 0.25) - _quantile(e(method, 1000, "T"), 0.75)
                for method in FOUR_METHODS
            ),
            at_least=0,
        ),
        Check(
            "for v1 and gamma_C2, the spread of IHS over that of each other method",
            lambda e: smallest(
                spread_ratio(e, "IHS-corr", method, [1000], ("v1", "gamma_C2")) for method in _FOURIER
            ),
            at_least=ALIKE,
        ),
        Check(
            "the lowest estimate of IHS, for each of these two,",
            lambda e: largest(e("IHS-corr", 1000, factor).minimum for factor in ("v1", "gamma_C2")),
            at_most=0,
        ),
        other_reading(
            "If every estimate for gamma_C1 must be positive",
            Check("the lowest by IHS", lambda e: e("IHS-corr", 1000, "gamma_C1").minimum, at_least=0),
            replaces=(),
        ),
    ),
    _claim(
        "level-e-modes",
        "fig34",
        "peak_time",
        "The dose peaks most often near 50,000 years, from iodine, and near 500,000, from the neptunium "
        "chain.",
        alike(
            "the commonest time of an iodine peak over the published one", partial(_mode_ratio, part="iodine")
        ),
        alike(
            "the commonest time of a peak of the chain over the published one",
            partial(_mode_ratio, part="chain"),
        ),
        other_reading(
            "If the report's histogram has ten bins of equal width, and an axis that is ten times too small",
            Check(
                "for iodine and for the chain, the factor between the fullest bin and the published time",
                lambda e: largest(_off_in_ten_bins(e, part) for part in PUBLISHED_MODES),
                at_most=ALIKE,
            ),
        ),
        comment="The chain's peaks are commonest at 4 to 6 million years here. That is about the factor of "
        "ten by which the report's time grid seems to be misprinted, so its axis is a likelier cause than "
        "our constants for the chain, which are from memory. This is a hypothesis.",
    ),
    _claim(
        "level-e-log-peak-time",
        "log-peak-time",
        "log_peak_time",
        "Of the log peak time's variance, the water's velocity v1 explains about 31%, iodine's retardation "
        "R_I1 7%, and the chain's retardations gamma_C1 and gamma_C2 5% and 2%.",
        *_published("log_peak_time"),
        comment="Our reference value for v1 is 0.329, just inside the 0.02 that we allow around a printed "
        "index, so estimates fall on either side of the limit. The other three agree.",
    ),
    _claim(
        "level-e-log-favours-iodine",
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
        "level-e-leaders-over-time",
        "fig35",
        "dose",
        "For the dose over time, the four most influential inputs are the stream's flow W, the water's "
        "velocities v1 and v2, and the chain's retardation gamma_C1.",
        Check(
            "by EASI on 75,000 runs, their lead over every other input, each taken at its highest,",
            lambda e: _lead(e("EASI", WHOLE_SAMPLE), LEADING_OVER_TIME),
            at_least=0,
        ),
        other_reading(
            "With each index averaged over time",
            Check(
                "the weakest of the four over the strongest other input",
                lambda e: lead_over_time(e("EASI", WHOLE_SAMPLE), LEADING_OVER_TIME),
                at_least=1,
            ),
        ),
        comment="W, v1 and gamma_C1 lead clearly. The fourth place is nearly a tie: at their highest, the "
        "reference values are 0.012 for v2 and 0.013 for the first layer's length l1.",
    ),
    _claim(
        "level-e-interactions",
        "fig35",
        "dose",
        "The first-order indices of the dose sum to less than 1.",
        Check("their sum at each time", lambda e: _largest_sum(e("EASI", WHOLE_SAMPLE)), at_most=1 - EXACT),
    ),
    _claim(
        "level-e-sobol-over-time",
        "fig36",
        "dose",
        "With 57,344 runs the Sobol' method still gives negative values, and is much less precise than "
        "EASI with 75,000.",
        Check(
            "its lowest estimate for the four leading inputs",
            lambda e: e("Sobol-n", 4096, LEADING_OVER_TIME).minimum,
            at_most=-EXACT,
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
        "level-e-ecv-over-time",
        "fig37",
        "dose",
        "For the dose over time, ECV on samples of 3,000 is sound, and its mean and median are nearly the "
        "same.",
        Check(
            "the typical distance between the two, over the four leading inputs and all times,",
            lambda e: root_mean_square(_mean_less_median(e)),
            at_most=EXACT,
        ),
        Check("its error for these", lambda e: e("ECV", 3000, LEADING_OVER_TIME).rmse, at_most=GOOD),
        other_reading(
            "If that must hold at every time",
            Check(
                "the largest distance between mean and median",
                lambda e: largest([abs(_mean_less_median(e))]),
                at_most=EXACT,
            ),
            Check(
                "the largest bias",
                lambda e: largest([abs(e("ECV", 3000, LEADING_OVER_TIME).bias)]),
                at_most=GOOD,
            ),
        ),
    ),
    _claim(
        "level-e-fourier-over-time",
        "fig38",
        "dose",
        "For the index of the water's velocity v1 over time, the Fourier methods EASI, RBD and EFAST give "
        "about the same results at n = 1,000.",
        *_like_easi("spread", spread_ratio),
        other_reading("By the error from our reference values", *_like_easi("error", rmse_ratio)),
        comment="RBD and EASI are alike. EFAST scatters up to about one and a half times as much, which "
        "is just our limit for the same.",
        choice=_BY_SCATTER,
    ),
    _claim(
        "level-e-fourier-ranges",
        "fig38",
        "dose",
        "For the index of the water's velocity v1 over time, the Fourier methods at n = 1,000 give ranges "
        "comparable to those of ECV on 3,000 runs.",
        alike(
            "their average distance from the lowest to the highest estimate, over that of ECV,",
            partial(_fourier_over_ecv, of_runs=np.ptp),
        ),
        other_reading(
            "If the range is how high the estimates reach",
            alike(
                "their highest estimate over that of ECV, averaged over time,",
                partial(_fourier_over_ecv, of_runs=np.max),
            ),
        ),
        comment="Their ranges are wider by about our limit for comparable, a factor of 1.5, or somewhat "
        "more. A third of the runs would by itself explain a factor of 1.7.",
    ),
    _claim(
        "level-e-ihs-over-time",
        "fig39",
        "dose",
        "For the index of the water's velocity v1 over time, IHS is much worse than the Fourier methods at "
        "n = 1,000, though it takes 14,000 runs.",
        _ihs_much_worse("spread", spread_ratio),
        other_reading("By the error from our reference values", _ihs_much_worse("error", rmse_ratio)),
        choice=_BY_SCATTER,
    ),
)
