"""The paper on random balance designs: tables 1 to 4 and figures 1 to 7."""

from dataclasses import replace
from functools import partial

import pandas as pd

from sabench.papers.rbd_paper.claims import CLAIMS
from sabench.papers.rbd_paper.values import (
    EIGHT,
    FAST,
    FAST_SHIFTED,
    FIFTEEN,
    HFR_2,
    HFR_2_SIX_HARMONICS,
    HFR_3,
    HFR_3_SIX_HARMONICS,
    HFR_5,
    HUNDRED,
    LEADING,
    LEVEL_E,
    MEANS,
    MINOR,
    RBD,
    RBD_HALF_SIZE,
    SALTELLI,
    SINGLE_RUNS,
    SPREADS,
    TEN,
    TwentyInputs,
    inputs,
)
from sabench.report.figures.traces import Traces
from sabench.report.spec import FigureSpec, Paper, TableSpec, figure
from sabench.scoring.lookup import Lookup
from sabench.support.text import number

_FIVE_GROUPS = "HFR has five groups of four consecutive inputs, with the frequencies 11, 21, 27, 35 and 39."
_ACROSS_INPUTS = (
    "Mean and variance are taken across the inputs of one run. The paper has one run; for the random designs "
    "we average both over 50. Its equation for FAST has no phases. We show FAST with random ones too."
)
_PARTS = {
    "v1": "(a) v1, velocity in the first layer",
    "W": "(b) W, stream flow",
    "k_C": "(c) k_C, leach rate of the chain",
    "l2": "(d) l2, length of the second layer",
}
_NAMES = {
    RBD_HALF_SIZE: "RBD, 5,000 runs",
    HFR_2: "HFR, 2 groups",
    HFR_3: "HFR, 3 groups",
    HFR_5: "HFR, 5 groups",
    HFR_2_SIX_HARMONICS: "HFR, 2 groups, 6 harmonics",
    HFR_3_SIX_HARMONICS: "HFR, 3 groups, 6 harmonics",
    FAST_SHIFTED: "FAST, random phases",
}
_REPLICATES = "25 replicates of 4,000 runs, where the paper has 10."


def _name(method: str) -> str:
    return _NAMES.get(method, method)


def _decimals(value: float) -> str:
    return "–" if pd.isna(value) else f"{value:.4f}"


def _index(value: float) -> str:
    return _decimals(value) if value >= 0.001 else number(value)


def _with_spread(mean: float, spread: float) -> str:
    return "–" if pd.isna(mean) else f"{_decimals(mean)} ({_decimals(spread)})"


def _by_input(results: Lookup, method: str, n: int) -> pd.DataFrame:
    """For each of the eight inputs, with gaps where the results have none."""
    rows = results.rows(EIGHT, "S1", [method], sizes=[n]).sort_values("replicate")
    summary = rows.groupby("factor").agg(
        exact=("reference", "first"),
        single=("estimate", "first"),
        mean=("estimate", "mean"),
        spread=("estimate", "std"),
    )
    return summary.reindex(inputs(1, 8))


def _eight_rows(results: Lookup, n: int) -> dict[str, list[str]]:
    exact = _by_input(results, RBD, n)["exact"]
    return {"Input and runs": [f"{x}, {n:,}" for x in exact.index], "Exact": list(map(_decimals, exact))}


def _single_runs(results: Lookup) -> pd.DataFrame:
    blocks = []
    for n, published in SINGLE_RUNS.items():
        columns = _eight_rows(results, n)
        for method, values in published.items():
            columns[f"{_name(method)}, published"] = list(map(_decimals, values))
            columns[f"{_name(method)}, computed"] = list(
                map(_decimals, _by_input(results, method, n)["single"])
            )
        blocks.append(pd.DataFrame(columns))
    return pd.concat(blocks, ignore_index=True)


def _replicated(results: Lookup) -> pd.DataFrame:
    blocks = []
    for n, published in MEANS.items():
        columns = _eight_rows(results, n)
        for method in (RBD, HFR_2, HFR_2_SIX_HARMONICS):
            if method in published:
                columns[f"{_name(method)}, published"] = list(
                    map(_with_spread, published[method], SPREADS[n][method])
                )
            computed = _by_input(results, method, n)
            columns[f"{_name(method)}, computed"] = list(
                map(_with_spread, computed["mean"], computed["spread"])
            )
        blocks.append(pd.DataFrame(columns))
    return pd.concat(blocks, ignore_index=True)


def _across_inputs(setting: TwentyInputs, results: Lookup) -> pd.DataFrame:
    lines = []
    for kind, factors, published in (
        ("Important", setting.important, setting.of_important),
        ("Negligible", setting.others, setting.of_others),
    ):
        for method, printed in (published | {FAST_SHIFTED: published[FAST]}).items():
            _, n = setting.run(method)
            rows = results.rows(setting.case, "S1", [method], factors=factors, sizes=[n])
            runs = rows.groupby("replicate")["estimate"]
            lines.append(
                {
                    "Inputs and method": f"{kind}, {_name(method)}",
                    "Exact": _index(rows["reference"].mean()),
                    "Mean, published": _index(printed.mean),
                    "Mean, computed": _index(runs.mean().mean()),
                    "Variance, published": number(printed.variance),
                    "Variance, computed": number(runs.var().mean()),
                }
            )
    return pd.DataFrame(lines)


_OVER_TIME = Traces(
    LEVEL_E, (RBD, HFR_3), "time", ("factor",), ("method",), "dose", factors=LEADING, columns=2, titles=_PARTS
)

_EIGHT_INPUTS = [
    TableSpec(
        "table-1",
        "Table 1. Eight inputs, single runs",
        "First-order indices of the g-function. HFR gives the frequency 11 to x1 to x4 and 35 to the "
        "rest. Each column is one random run, so they agree only within the spread of table 2.",
        _single_runs,
    ),
    TableSpec(
        "table-2",
        "Table 2. Eight inputs, 50 replicates",
        "Means, with standard deviations in brackets. RBD reads 6 harmonics. The paper does not say how many "
        "HFR reads; its mean for x1 settles at 0.706, the part that 4 harmonics hold, so ours reads 4. "
        "The last column has 6 on the same runs.",
        _replicated,
    ),
]
_MANY_INPUTS: list[FigureSpec | TableSpec] = [
    figure(
        1,
        "g-function with 100 inputs",
        "One run in each panel. Saltelli's method costs 102n runs: 10,200 at n = 100, as in the paper's "
        "text, and 19,992 at n = 196, for the 20,000 of its caption. It uses scrambled Sobol' points and "
        "centred outputs, and takes the variance from both samples.",
        Traces(HUNDRED, (RBD, SALTELLI), "factor", ("method", "n"), ("method",), show="first", columns=2),
    ),
    figure(
        2,
        "g-function with 20 inputs",
        "One run of each method. Above, 10 inputs are important, and FAST has 8,377 runs against 5,000. "
        f"Below, 15 are, and all have 10,000. {_FIVE_GROUPS} The frequencies of FAST rise with the input's "
        "number; the paper does not give their order. FAST follows the printed curve, which passes two "
        "corners of the cube where the function peaks. With random phases it misses them.",
        Traces(
            (TEN.case, FIFTEEN.case),
            (RBD, HFR_5, FAST, FAST_SHIFTED),
            "factor",
            ("case",),
            ("method",),
            show="first",
            titles={TEN.case: "(a) 10 important inputs", FIFTEEN.case: "(b) 15 important inputs"},
        ),
    ),
    TableSpec("table-3", "Table 3. Ten important inputs of 20", _ACROSS_INPUTS, partial(_across_inputs, TEN)),
    TableSpec(
        "table-4",
        "Table 4. Fifteen important inputs of 20",
        _ACROSS_INPUTS,
        partial(_across_inputs, FIFTEEN),
    ),
]
_LEVEL_E = [
    figure(
        3,
        "Dose over time, RBD and Saltelli's method",
        "One run each for v1 and W, the paper's factors 4 and 12. At n = 550 our design costs 7,700 runs and "
        "the paper's 14,300, which n = 1,021 matches. Our 25 times run from 10⁴ to 10⁷ years; the claims use "
        "those within the paper's 2×10⁴ to 9×10⁶.",
        replace(_OVER_TIME, methods=(RBD, SALTELLI), lines=("method", "n"), show="first", columns=1),
    ),
    figure(
        4,
        "Dose over time, RBD and HFR",
        "One run of 4,000 each, for the paper's factors 4, 12, 3 and 9 on the grid of figure 3. HFR has "
        "three groups of four consecutive inputs, with the frequencies 11, 27 and 39.",
        replace(_OVER_TIME, factors=(*LEADING, *MINOR), show="first"),
    ),
    figure(
        5,
        "Range of the estimates",
        _REPLICATES,
        replace(_OVER_TIME, panels=("method", "factor"), show="range"),
    ),
    figure(6, "Standard deviation of the estimates", _REPLICATES, replace(_OVER_TIME, show="spread")),
    figure(7, "Mean of the estimates", _REPLICATES, _OVER_TIME),
]

PAPER = Paper(
    "Tarantola, Gatelli and Mara, Reliability Engineering and System Safety 91 (2006), 717–727.",
    {
        "Section 3.1: the g-function": _EIGHT_INPUTS,
        "Sections 3.2 and 3.3: many inputs": _MANY_INPUTS,
        "Section 4: Level E": _LEVEL_E,
    },
    CLAIMS,
    title="Random balance designs, redone",
    summary="A random balance design estimates all first-order indices from one set of runs, however many "
    "inputs a model has. This page redoes the paper's tables and figures with our own code, and "
    "tests what it says of them.",
    headline="fig02",
    main_claims=("rbd-converges", "rbd-beats-saltelli-over-time", "equivalent"),
    conclusions="5",
    key={
        RBD: "Random balance design",
        RBD_HALF_SIZE: "The same with half of the runs that table 4 states",
        HFR_2: "The hybrid of FAST and RBD, with two groups of inputs",
        HFR_3: "The hybrid with three groups",
        HFR_5: "The hybrid with five groups",
        HFR_2_SIX_HARMONICS: "The hybrid with two groups, and six harmonics in place of four",
        HFR_3_SIX_HARMONICS: "The hybrid with three groups, and six harmonics in place of four",
        FAST: "Classic Fourier amplitude sensitivity test, without phases",
        FAST_SHIFTED: "The same with random phases",
        SALTELLI: "Saltelli's method, which compares runs that share one input, on Sobol' points",
    },
    names=_NAMES,
    changed=(
        "The paper gives no number of harmonics for HFR, and we take the four that its table 2 implies.",
        "Level E is our own program, with some constants of its neptunium chain recalled from memory.",
        "Our numerical reference replaces the paper's asymptotic values, and we judge by 25 or 50 replicates "
        "where it mostly has one run.",
    ),
    terms={
        "First-order index": "The share of the output's variance that one input explains alone",
        "FAST": "Fourier amplitude sensitivity test: each input oscillates at its own frequency along a "
        "curve",
        "RBD": "Random balance design: all inputs have one frequency, and each is shuffled in its own way",
        "HFR": "The hybrid of FAST and RBD: each group of inputs has a frequency, and is shuffled within",
        "Harmonics": "The multiples of an input's frequency at which its effect is read",
        "Phase": "The point of its cycle at which an input starts",
        "n": "The number of model runs. Saltelli's method needs n for each input, and 2n more",
        "Replicate": "A repetition of a whole analysis with new random numbers",
        "Error": "The root mean square distance from the true index, over the replicates",
        "g-function": "A test function with known indices. Its inputs x1, x2, … fall in importance",
        "Level E": "A model of the dose from a nuclear waste repository, through two layers of rock",
        "v1, W": "Level E's water velocity in the first layer, and its stream flow",
        "k_C, l2": "The leach rate of Level E's neptunium chain, and the length of its second layer",
    },
)
