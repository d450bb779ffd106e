"""The PAMINA review's examples on Level E: graphs, filtering, and regression beside FAST and CSM."""

from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import pandas as pd

from sabench.api.analyze import record_of_table
from sabench.methods.registry import index_name
from sabench.papers.review.claims import CLAIMS, critical_distance
from sabench.papers.review.illustrations import REWEIGHTING, SCREENING, SEARCH_CURVES
from sabench.papers.review.untestable import OTHER_EXAMPLES
from sabench.papers.review.values import ANY_ORDER, CASE, INPUTS, KEPT_SAMPLE, MEASURES, TABLES
from sabench.plotting.base import Plot
from sabench.plotting.cobweb import Cobweb
from sabench.plotting.contribution import Contribution
from sabench.plotting.data import PlotData
from sabench.plotting.distributions import Split
from sabench.plotting.scatter import Scatter, Scatter3D
from sabench.plotting.style import INK, Style
from sabench.report.figures.boxes import Boxes
from sabench.report.figures.traces import Traces
from sabench.report.spec import FigureSpec, Paper, TableSpec
from sabench.scoring.lookup import Lookup
from sabench.study.side_tables import SAMPLE, output_column


def _analysed(output: str, method: str, results: Lookup) -> PlotData | None:
    runs = results.side_table(SAMPLE, KEPT_SAMPLE)
    if not {*INPUTS, output} <= set(runs):
        return None
    return PlotData.of(record_of_table(runs[list(INPUTS)], runs[output], method))


@dataclass(frozen=True)
class _WithYardstick(Traces):
    """The inputs' curves, and the one that they are read against."""

    def numbers(self, results: Lookup) -> pd.DataFrame:
        if (numbers := super().numbers(results)).empty:
            return numbers
        line = numbers.drop_duplicates("time")[["case", "method", "n", "index", "time"]]
        if self.indices == ("CSM",):
            runs, name = results.side_table(SAMPLE, KEPT_SAMPLE), "critical at 5%"
            columns = {time: output_column("dose", time) for time in line["time"]}
            values = {
                time: critical_distance(runs, column) for time, column in columns.items() if column in runs
            }
        else:
            index, name = ("R2", "R²") if self.indices == ("SRC",) else ("R2_rank", "rank R²")
            rows = results.rows(CASE, index, self.methods, output="dose", sizes=self.sizes)
            values = rows.groupby("time")["estimate"].mean().to_dict()
        return pd.concat(
            [numbers, line.assign(factor=name, mean=line["time"].map(values), position=len(INPUTS))]
        )

    def _in_background(self, numbers: pd.DataFrame) -> list[str]:
        return super()._in_background(numbers[numbers["factor"].isin(INPUTS)])

    def _look(self, values: tuple[Any, ...], numbers: pd.DataFrame) -> Style:
        return super()._look(values, numbers) if values[0] in INPUTS else Style(INK, "", "--")


def _over_time(index: str) -> Traces:
    method, n = MEASURES.get(index, MEASURES["SRRC"])
    return _WithYardstick(CASE, (method,), "time", ("method", "n"), ("factor",), "dose", (index,), sizes=(n,))


def _published_and_computed(output: str, results: Lookup) -> pd.DataFrame:
    table = pd.DataFrame({"Input": INPUTS})
    for index, (method, n) in MEASURES.items():
        rows = results.rows(CASE, index, [method], output=output, sizes=[n])
        found = rows.groupby("factor")["estimate"].agg(["mean", "std"]).reindex(INPUTS)
        name = "FAST" if index == "S1" else index
        table[f"{name}, published"] = [f"{value:.3f}" for value in TABLES[output][index]]
        table[f"{name}, ours"] = [
            f"{mean:.3f} ± {spread:.3f}".removesuffix(" ± nan") for mean, spread in found.to_numpy()
        ]
        if index == "S1":
            table["True S1"] = [
                f"{value:.3f}" for value in rows.groupby("factor")["reference"].first().reindex(INPUTS)
            ]
    return table.replace({"nan": "–"}).replace("^-", "−", regex=True)


def _figure(
    name: str,
    number: str,
    title: str,
    caption: str,
    plot: Plot[Any],
    output: str = "",
    method: str = "summary",
) -> FigureSpec:
    """With an `output`, the plot shows the kept sample as `method` analyses it."""
    data = partial(_analysed, output, method) if output else None
    return FigureSpec(name, f"Figure {number}. {title}", caption, plot, data)


def _table(output: str, number: str, title: str) -> TableSpec:
    return TableSpec(
        f"{output.replace('_', '-')}-table",
        f"Table {number}. {title}",
        "Our SRRC and CSM are the mean over the replicates, with the standard deviation of one sample. FAST "
        "has no randomness. The true S1 is our numerical reference.",
        partial(_published_and_computed, output),
    )


_GRAPHS = [
    _figure(
        "scatter-early",
        "5.1.1.3",
        "Dose at 10⁴ years, in ranks",
        "The review plots it against a function of the inputs that it does not give. These are the three "
        "inputs of the first layer. Runs in which nothing has arrived share one rank.",
        Scatter(inputs=("v1", "l1", "R_I1"), scale="rank"),
        "dose at 10000",
    ),
    _figure(
        "scatter-log",
        "5.1.1.5",
        "Peak dose, in logarithms",
        "Against the stream flow W, as in the review, and against the velocity v1.",
        Scatter(inputs=("W", "v1"), scale="log"),
        "peak_dose",
    ),
    _figure(
        "scatter-3d",
        "5.1.1.10",
        "Peak dose against v1 and W",
        "The highest peaks need both a fast flow and a small stream. The review does not take the logarithm "
        "of the dose.",
        Scatter3D(inputs=("W", "v1")),
        "peak_dose",
    ),
    _figure(
        "cobweb-highest",
        "5.1.2.2",
        "Cobweb of the highest peak doses",
        "One line for each run in the highest tenth.",
        Cobweb(quantiles=(0.9, 1)),
        "peak_dose",
    ),
    _figure(
        "cobweb-middle",
        "5.1.2.3",
        "Cobweb of the middle peak doses",
        "One line for each run in the middle tenth.",
        Cobweb(quantiles=(0.45, 0.55)),
        "peak_dose",
    ),
    _figure(
        "cobweb-lowest",
        "5.1.2.4",
        "Cobweb of the lowest peak doses",
        "One line for each run in the lowest tenth.",
        Cobweb(quantiles=(0, 0.1)),
        "peak_dose",
    ),
    _figure(
        "filtering",
        "5.2.2.1.1",
        "Smirnov test for the peak dose",
        "The highest tenth against the rest. The review shows v1; T has next to no effect.",
        Split(inputs=("v1", "W", "T")),
        "peak_dose",
        "filtering",
    ),
]
_OVER_TIME = [
    _figure(
        "src-over-time", "5.3.5.2.2", "SRC and R²", "The mean over samples of 459 runs.", _over_time("SRC")
    ),
    _figure(
        "srrc-over-time",
        "5.3.5.2.3",
        "SRRC and rank R²",
        "A fast flow raises the early dose and lowers the late one, so the SRRC of v1 passes through zero.",
        _over_time("SRRC"),
    ),
    _figure(
        "fast-over-time",
        "5.3.5.2.4",
        "First-order indices by FAST",
        "Above, the review's design: 323 points, each passed twice, and two harmonics. Below, the mean over "
        "randomly shifted curves with four.",
        Traces(CASE, ("FAST", "FAST-shifted"), "time", ("method", "n"), ("factor",), "dose"),
    ),
    _figure(
        "csm-over-time",
        "5.3.5.2.5",
        "CSM distances",
        "The mean over samples of 459 runs. The critical distance is that of the kept sample.",
        _over_time("CSM"),
    ),
    _figure(
        "csm-dose",
        "5.3.5.2.8",
        "CSM curves of the dose at 10⁵ years",
        "The curve of v1 is steepest at its middle values, which no rank regression can show.",
        Contribution(),
        "dose at 100000",
        "csm",
    ),
]
_BAND = (
    "An input whose curve leaves the band is significant at 5%. The permutation test cannot give a p "
    "below 0.001."
)
_PEAK: list[FigureSpec | TableSpec] = [
    _figure(
        "csm-peak-dose", "5.3.5.2.6", "CSM curves of the peak dose", _BAND, Contribution(), "peak_dose", "csm"
    ),
    _figure(
        "csm-peak-time", "5.3.5.2.7", "CSM curves of its time", _BAND, Contribution(), "peak_time", "csm"
    ),
    _table("peak_dose", "5.3.5.2.2", "The peak dose"),
    _table("peak_time", "5.3.5.2.3", "The time of the peak"),
]

_ISHIGAMI = [
    FigureSpec(
        name,
        f"Ishigami, {index_name(index)}",
        "Figures 5.3.5.1.1, 5.3.5.1.2 and 5.3.5.3.2 of the review show one run of a method. These are 50 "
        f"at n = 1,000.{remark}",
        Boxes("ishigami", tuple(product([index], factors)), methods, columns=3),
    )
    for name, index, factors, methods, remark in (
        ("ishigami", "S1", ("x1", "x2", "x3"), ("Sobol", "Saltelli", "RBD", "EFAST", "EFAST-R"), ""),
        ("ishigami-total", "ST", ("x1", "x2", "x3"), ("Sobol", "Saltelli", "EFAST", "EFAST-R"), ""),
        (
            "ishigami-pairs",
            "S2",
            ("x1:x2", "x1:x3", "x2:x3"),
            ("Sobol",),
            " The boxes use Saltelli's formula for pairs. The claim uses the review's, which varies more.",
        ),
    )
]

PAPER = Paper(
    "Badea and Bolado, Review of sensitivity analysis methods and experience, PAMINA M2.1.D.4, 2008.",
    {
        "Section 4.3: screening": SCREENING,
        "Sections 5.1 and 5.2: graphs and filtering": _GRAPHS,
        "Section 5.3.5: variance": [*SEARCH_CURVES, *_ISHIGAMI],
        "Section 5.3.5.2: the dose over time": _OVER_TIME,
        "Section 5.3.5.2: the peak": _PEAK,
        "Section 5.4: changed distributions": REWEIGHTING,
        "Other examples": [OTHER_EXAMPLES],
    },
    CLAIMS,
    title="The PAMINA review, redone",
    summary="The review surveys methods of sensitivity analysis for the safety of nuclear waste "
    "repositories, and tries them on the Level E model. This page redoes its examples with our own "
    "code, and tests what it says of them.",
    headline="scatter-log",
    main_claims=("peak-dose-agreement", "peak-time-agreement", "ranks-fail-at-1e5"),
    key={
        "regression": "Standardised regression coefficients, on values (SRC) and on ranks (SRRC)",
        "CSM": "Contribution to the sample mean",
        "filtering": "Tests of the highest tenth of the runs against the rest",
        "FAST": "Classic Fourier amplitude sensitivity test, with two harmonics and no phases",
        "FAST-shifted": "The same with four harmonics and random phases",
        ANY_ORDER: "The first of these, with its frequencies dealt to the inputs at random",
        "Morris": "Elementary effects along trajectories",
        "Sobol": "Pick-freeze on random points, by the formulas of Sobol' and Homma",
        "Saltelli": "Pick-freeze on random points, by the formulas of Saltelli 2002",
        "EFAST": "Extended FAST",
        "EFAST-R": "The same with the frequencies of R's package sensitivity, and no phases",
        "RBD": "Random balance design",
    },
    names={
        "regression": "Regression",
        "filtering": "Monte Carlo filtering",
        "FAST-shifted": "FAST with random phases",
        ANY_ORDER: "FAST in any order",
        "Sobol": "Sobol'",
        "EFAST-R": "EFAST as in R",
    },
    changed=(
        "The review gives no time grid, so we take 25 steps from 10⁴ to 10⁶ years.",
        "Our own code stands in for its programs, with the frequencies of R's EFAST from memory.",
        "Its other repositories and reactors cannot be rebuilt.",
        "Our copy lacks its figures and some passages, so what we call not given may stand in those.",
    ),
    terms={
        "Level E": "A test model of the dose from a repository's iodine, which crosses two layers of rock",
        "Peak dose": "The highest dose of a run over time, in sieverts a year (Sv/a)",
        "T, k_I": "The time until the containers fail, and the rate at which iodine then leaches",
        "v1, v2": "The water's velocity in the first and the second layer",
        "l1, l2": "The lengths of the layers",
        "R_I1, R_I2": "The factors by which the layers retain iodine",
        "W": "The flow of the stream that dilutes it",
        "Ishigami": "A test function of three inputs, x1 to x3, whose indices are known exactly",
        "First-order index, S1": "The share of the output's variance that an input explains alone",
        "Total effect, ST": "That share with all of the input's interactions",
        "Second-order index, S2": "The share that only a pair of inputs explains together",
        "SRC, SRRC": "Standardised coefficients of a linear regression, on the values and on their ranks",
        "R², rank R²": "The share of the variance that each of these regressions explains",
        "FAST, EFAST, RBD": "Methods that move the inputs periodically and read the indices from frequencies",
        "CSM curve": "The share of the output's mean from the runs below each quantile of an input",
        "CSM distance": "Its largest distance from the diagonal, which is significant above the critical one",
        "Cobweb": "A plot with an axis for each input and a line for each run",
        "Smirnov distance": "The largest gap between two distribution functions",
        "Rank sum, t": "The statistics of Mann and Whitney's test and of Student's",
        "μ*, σ": "The mean size and the standard deviation of the output's slopes over Morris's steps",
        "Trajectory": "A path on Morris's grid, with one step in each input",
        "n": "The size of a method's base sample",
    },
)
