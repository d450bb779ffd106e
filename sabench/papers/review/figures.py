"""The PAMINA review's Level E examples: graphs, filtering, and regression beside FAST and CSM."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from sabench.analysis.api import analyze
from sabench.papers.review.claims import LEDGER, critical_distance
from sabench.papers.review.values import CASE, INPUTS, KEPT_SAMPLE, MEASURES, TABLES
from sabench.plotting.data import Subject
from sabench.plotting.registry import VIEWS
from sabench.plotting.style import INK, Style, Styles
from sabench.report.figures.traces import Traces
from sabench.report.spec import Exhibit, Paper, Plot, Table
from sabench.scoring.lookup import Lookup
from sabench.study.side_tables import SAMPLE, output_column

_METHOD_OF_VIEW = {"csm": "csm", "split": "filtering"}


@dataclass(frozen=True)
class _OfRuns(Plot):
    """One of a result's plots, on the kept sample."""

    kind: str
    output: str
    options: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def numbers(self, results: Lookup) -> pd.DataFrame:
        runs = results.side_table(SAMPLE, KEPT_SAMPLE)
        if not {*INPUTS, self.output} <= set(runs):
            return pd.DataFrame()
        result = analyze(runs[list(INPUTS)], runs[self.output], _METHOD_OF_VIEW.get(self.kind, "summary"))
        return VIEWS[self.kind].parse(self.options).numbers(Subject.of(result))

    def draw(self, numbers: pd.DataFrame, styles: Styles) -> Figure:
        return VIEWS[self.kind].parse(self.options).draw(numbers)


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

    def _look(self, values: tuple[Any, ...], styles: Styles, numbers: pd.DataFrame) -> Style:
        return super()._look(values, styles, numbers) if values[0] in INPUTS else Style(INK, "", "--")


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


def _exhibit(name: str, number: str, title: str, caption: str, plot: Plot) -> Exhibit:
    return Exhibit(name, f"Figure {number}. {title}", caption, plot)


def _table(output: str, number: str, title: str) -> Table:
    return Table(
        f"{output.replace('_', '-')}-table",
        f"Table {number}. {title}",
        "Our SRRC and CSM are the mean over the replicates, with the standard deviation of one sample. FAST "
        "has no randomness. The true S1 is our numerical reference.",
        partial(_published_and_computed, output),
    )


_GRAPHS = [
    _exhibit(
        "scatter-early",
        "5.1.1.3",
        "Dose at 10⁴ years, in ranks",
        "The review plots it against a function of the inputs that it does not give. These are the three "
        "inputs of the first layer. Runs in which nothing has arrived share one rank.",
        _OfRuns("scatter", "dose at 10000", {"inputs": ("v1", "l1", "R_I1"), "scale": "rank"}),
    ),
    _exhibit(
        "scatter-log",
        "5.1.1.5",
        "Peak dose, in logarithms",
        "Against the stream flow W, as in the review, and against the velocity v1.",
        _OfRuns("scatter", "peak_dose", {"inputs": ("W", "v1"), "scale": "log"}),
    ),
    _exhibit(
        "scatter-3d",
        "5.1.1.10",
        "Peak dose against v1 and W",
        "The highest peaks need both a fast flow and a small stream. The review does not take the logarithm "
        "of the dose.",
        _OfRuns("scatter_3d", "peak_dose", {"inputs": ("W", "v1")}),
    ),
    _exhibit(
        "cobweb-highest",
        "5.1.2.2",
        "Cobweb of the highest peak doses",
        "One line for each run in the highest tenth.",
        _OfRuns("cobweb", "peak_dose", {"quantiles": (0.9, 1)}),
    ),
    _exhibit(
        "cobweb-lowest",
        "5.1.2.4",
        "Cobweb of the lowest peak doses",
        "One line for each run in the lowest tenth.",
        _OfRuns("cobweb", "peak_dose", {"quantiles": (0, 0.1)}),
    ),
    _exhibit(
        "filtering",
        "5.2.2.1.1",
        "Smirnov test for the peak dose",
        "The highest tenth against the rest. The review shows v1; T has next to no effect.",
        _OfRuns("split", "peak_dose", {"inputs": ("v1", "W", "T")}),
    ),
]
_OVER_TIME = [
    _exhibit(
        "src-over-time", "5.3.5.2.2", "SRC and R²", "The mean over samples of 459 runs.", _over_time("SRC")
    ),
    _exhibit(
        "srrc-over-time",
        "5.3.5.2.3",
        "SRRC and rank R²",
        "A fast flow raises the early dose and lowers the late one, so the SRRC of v1 passes through zero.",
        _over_time("SRRC"),
    ),
    _exhibit(
        "fast-over-time",
        "5.3.5.2.4",
        "First-order indices by FAST",
        "Above, the review's design: 323 points, each passed twice, and two harmonics. Below, the mean over "
        "randomly shifted curves with four.",
        Traces(CASE, ("FAST", "FAST-shifted"), "time", ("method", "n"), ("factor",), "dose"),
    ),
    _exhibit(
        "csm-over-time",
        "5.3.5.2.5",
        "CSM distances",
        "The mean over samples of 459 runs. The critical distance is that of the kept sample.",
        _over_time("CSM"),
    ),
    _exhibit(
        "csm-dose",
        "5.3.5.2.8",
        "CSM curves of the dose at 10⁵ years",
        "The curve of v1 is steepest at its middle values, which no rank regression can show.",
        _OfRuns("csm", "dose at 100000"),
    ),
]
_BAND = (
    "An input whose curve leaves the band is significant at 5%. The permutation test cannot give a p "
    "below 0.001."
)
_PEAK: list[Exhibit | Table] = [
    _exhibit("csm-peak-dose", "5.3.5.2.6", "CSM curves of the peak dose", _BAND, _OfRuns("csm", "peak_dose")),
    _exhibit("csm-peak-time", "5.3.5.2.7", "CSM curves of its time", _BAND, _OfRuns("csm", "peak_time")),
    _table("peak_dose", "5.3.5.2.2", "The peak dose"),
    _table("peak_time", "5.3.5.2.3", "The time of the peak"),
]

PAPER = Paper(
    "Badea and Bolado, Review of sensitivity analysis methods and experience, PAMINA M2.1.D.4, 2008.",
    {
        "Sections 5.1 and 5.2: graphs and filtering": _GRAPHS,
        "Section 5.3.5.2: the dose over time": _OVER_TIME,
        "Section 5.3.5.2: the peak": _PEAK,
    },
    LEDGER,
)
