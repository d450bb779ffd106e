"""Section 6 of the PAMINA report: figures 26 to 39, the doses themselves, and the two time grids."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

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
    WHOLE_SAMPLE,
)
from sabench.report.figures.boxes import Boxes
from sabench.report.figures.overview import PeakTimes
from sabench.report.figures.traces import Traces
from sabench.report.spec import FigureSpec, TableSpec, figure
from sabench.report.standard import overview_figures
from sabench.scoring.lookup import Lookup
from sabench.support.text import in_words, sentence_case

_GRIDS = {LEVEL_E: "grid to 10⁷ years", PRINTED_GRID: "grid to 10⁶ years"}
_FIGURE_38, _FIGURE_39 = ("EASI", "RBD"), ("EFAST-spread", "IHS-corr")
_BASE_SIZE = "IHS costs 14n runs and EFAST 12n."
_CHEAP_SAMPLES = "25 random samples of 3,000 runs. Each panel has its own scale."
INPUTS = {
    "v1": "the water's velocity in the first layer",
    "v2": "the water's velocity in the second layer",
    "l1": "the length of the first layer",
    "R_I1": "the retardation of iodine in the first layer",
    "gamma_C1": "the factor on the chain's retardation in the first layer",
    "gamma_C2": "the factor on the chain's retardation in the second layer",
    "W": "the flow rate of the stream that dilutes the release",
}
"""The inputs that the figures name."""


def _boxes(
    output: str,
    factors: tuple[str, ...],
    methods: tuple[str, ...],
    sizes: tuple[int, ...],
    index: str = "S1",
    columns: int = 1,
) -> Boxes:
    panels = tuple((index, factor) for factor in factors)
    published = PUBLISHED_INDICES.get(output, {}) if index == "S1" else {}
    return Boxes(LEVEL_E, panels, methods, output, sizes, columns, levels=published)


def _with_meanings(spec: FigureSpec) -> FigureSpec:
    """The figure, with a caption that ends on what the symbols of its inputs mean."""
    if isinstance(plot := spec.plot, Boxes):
        factors = [factor for _, factor in plot.panels if factor]
    elif isinstance(plot, Traces):
        factors = list(plot.factors or plot.emphasis)
    else:
        return spec
    meanings = "; ".join(f"{factor} is {INPUTS[factor]}" for factor in factors)
    return replace(spec, caption=f"{spec.caption} Here {meanings}.")


def _sobol_by_size(output: str, index: str, *emphasis: str) -> Traces:
    return Traces(LEVEL_E, ("Sobol-n",), "n", ("method",), ("factor",), output, (index,), emphasis=emphasis)


def _one_run_over_time(method: str, n: int, factors: tuple[str, ...] | None) -> Traces:
    return Traces(
        LEVEL_E, (method,), "time", ("method", "n"), ("factor",), "dose", factors=factors, sizes=(n,)
    )


def _ranges_over_time(methods: tuple[str, ...], n: int, factors: tuple[str, ...]) -> Traces:
    return Traces(
        LEVEL_E,
        methods,
        "time",
        ("method", "factor"),
        ("method",),
        "dose",
        factors=factors,
        sizes=(n,),
        show="range",
        columns=2,
    )


def _years(time: float) -> str:
    return f"{float(f'{time:.2g}'):,.0f}"


def _published_and_computed(results: Lookup) -> pd.DataFrame:
    published = {
        output: {factor: f"{value:.2f}" for factor, value in row.items()}
        for output, row in PUBLISHED_INDICES.items()
    }
    published["peak_time"] = dict.fromkeys(LEADING_FOR_PEAK_TIME, "small")
    lines = []
    for output, row in published.items():
        for factor, value in row.items():
            line = {"Quantity": f"S1 of {factor}, {in_words(output)}", "Published": value}
            for case, grid in _GRIDS.items():
                rows = results.rows(
                    case, "S1", ["ECV"], output=output, factors=[factor], sizes=[WHOLE_SAMPLE]
                )
                line[f"Estimate, {grid}"] = f"{rows['estimate'].mean():.3f}".replace("nan", "–")
                line[f"Reference, {grid}"] = f"{rows['reference'].mean():.3f}".replace("nan", "–")
            lines.append(line)
    for part, mode in PUBLISHED_MODES.items():
        line = {"Quantity": f"Commonest peak time, {part}, years", "Published": _years(mode)}
        for case, grid in _GRIDS.items():
            counts = results.side_table("peak_times", case)
            if len(counts):
                line[f"Estimate, {grid}"] = _years(
                    counts[counts["part"] == part].set_index("time")["runs"].idxmax()
                )
        lines.append(line)
    return pd.DataFrame(lines).fillna("–")


_MODEL: list[FigureSpec | TableSpec] = [
    replace(
        overview_figures(LEVEL_E)[0], name="level-e-doses", title="The doses from iodine and the decay chain"
    ),
    TableSpec(
        "level-e-published",
        "Published and computed values",
        "The report gives its time grid as 10⁴ to 10⁶ years, but its indices come out closer on 10⁴ to 10⁷, "
        "which the figures use. S1 is the first-order index, and the captions below say what the inputs are. "
        "The estimates are by ECV on 75,000 runs, and the references are numerical. The "
        "constants of the decay chain are from memory of the PSACOIN specification and were not checked "
        "against it.",
        _published_and_computed,
    ),
]
_PEAK = [
    figure(
        26,
        "Logarithm of the peak dose, cheap methods",
        f"Six of the twelve inputs, from {_CHEAP_SAMPLES} Our references for v1 and W lie above the values "
        "that the report gives.",
        _boxes(
            "log_peak_dose", ("v1", "W", "R_I1", "l1", "v2", "gamma_C1"), CHEAP_ON_RANKS, (3000,), columns=3
        ),
    ),
    figure(
        27,
        "Peak dose, four methods",
        _BASE_SIZE,
        _boxes("peak_dose", ("v1", "R_I1", "W"), FOUR_METHODS, SMALL_SIZES, columns=1),
    ),
    figure(
        28,
        "Peak dose, first-order indices by the Sobol' method",
        "Each size has one estimate, and the lines only connect them. v1 and W lead at every size, though at "
        "n = 100 the weak input l1 comes close.",
        _sobol_by_size("peak_dose", "S1", "v1", "l1", "W"),
    ),
    figure(
        29,
        "Peak dose, total effects by the Sobol' method",
        "With the points that the report names, v2 takes the large negative values that it remarks on.",
        _sobol_by_size("peak_dose", "ST", "v1", "v2", "W"),
    ),
    figure(
        30,
        "Peak dose, total effects by IHS and EFAST",
        _BASE_SIZE,
        _boxes(
            "peak_dose",
            ("v1", "R_I1", "v2", "W"),
            ("IHS-corr", "IHS-2007", "EFAST-spread"),
            SMALL_SIZES,
            "ST",
            2,
        ),
    ),
]
_PEAK_TIME = [
    figure(
        31,
        "Peak time, first-order indices by the Sobol' method",
        "Each size has one estimate. The peak time is one of the 25 time steps.",
        _sobol_by_size("peak_time", "S1", *LEADING_FOR_PEAK_TIME),
    ),
    figure(
        32,
        "Peak time, cheap methods",
        f"From {_CHEAP_SAMPLES}",
        _boxes("peak_time", LEADING_FOR_PEAK_TIME, CHEAP_ON_RANKS, (3000,), columns=3),
    ),
    figure(
        33,
        "Peak time, four methods",
        f"On the right is n = 1,000 alone, where the report asks which indices differ from 0. {_BASE_SIZE}",
        replace(
            _boxes("peak_time", LEADING_FOR_PEAK_TIME, FOUR_METHODS, SMALL_SIZES, columns=2),
            close_up_at=1000,
            levels=dict.fromkeys(LEADING_FOR_PEAK_TIME, 0.0),
            levels_name="zero",
        ),
    ),
    figure(
        34,
        "Histogram of the peak time",
        "75,000 random runs on the grid to 10⁷ years and on the printed one. Later peaks pile up on a "
        "grid's last step. The report has its two modes at 50,000 years, from iodine, and at 500,000, from "
        "the neptunium decay chain.",
        PeakTimes(tuple(_GRIDS), {case: sentence_case(grid) for case, grid in _GRIDS.items()}),
    ),
    FigureSpec(
        "log-peak-time",
        "Logarithm of the peak time, cheap methods",
        f"From {_CHEAP_SAMPLES} The report gives these in its text only, in whole percent.",
        _boxes(
            "log_peak_time", tuple(PUBLISHED_INDICES["log_peak_time"]), CHEAP_ON_RANKS, (3000,), columns=2
        ),
    ),
]
_OVER_TIME = [
    figure(
        35,
        "Dose over time, EASI on 75,000 runs",
        "The four inputs that the report follows are in colour, though v2 does not stand out from the grey "
        "ones. The sum of all twelve indices stays far below 1, so interactions hold most of the variance.",
        replace(_one_run_over_time("EASI", WHOLE_SAMPLE, None), emphasis=LEADING_OVER_TIME, with_sum=True),
    ),
    figure(
        36,
        "Dose over time, Sobol' method",
        "The four inputs that the report follows, from 57,344 runs. Some estimates are negative.",
        _one_run_over_time("Sobol-n", 4096, LEADING_OVER_TIME),
    ),
    figure(
        37,
        "Dose over time, ECV",
        "Over 25 random samples of 3,000 runs, in 55 bins. Each panel has its own scale. Just after 10⁵ "
        "years the means for v1 and W lie above the reference.",
        _ranges_over_time(("ECV",), 3000, LEADING_OVER_TIME),
    ),
    figure(
        38,
        "Dose over time, EASI and RBD",
        "The index of v1, over samples of 1,000, on the scale of figure 39.",
        replace(_ranges_over_time(_FIGURE_38, 1000, ("v1",)), scale_with=_FIGURE_39),
    ),
    figure(
        39,
        "Dose over time, EFAST and IHS",
        f"The index of v1 at n = 1,000. {_BASE_SIZE}",
        replace(_ranges_over_time(_FIGURE_39, 1000, ("v1",)), scale_with=_FIGURE_38),
    ),
]

LEVEL_E_SECTIONS: dict[str, Sequence[FigureSpec | TableSpec]] = {
    "Section 6: Level E": _MODEL,
    "Section 6.1: the peak dose": [_with_meanings(spec) for spec in _PEAK],
    "Section 6.2: the time of the peak": [_with_meanings(spec) for spec in _PEAK_TIME],
    "Section 6.3: the dose over time": [_with_meanings(spec) for spec in _OVER_TIME],
}
