"""The gallery of the gsa-module manual. It does not number its figures."""

from itertools import product

import pandas as pd

from sabench.methods.registry import index_name
from sabench.papers.gsa_module.claims import (
    CLAIMS,
    FORMULAS,
    GRIDS,
    PICK_FREEZE,
    POINTS,
    PRINTED_RADIAL,
    PRINTED_REFERENCE,
    QUADRATIC_BLOCKS,
    RADIAL,
    SCHEMES,
    UNCENTRED,
)
from sabench.report.figures.boxes import Boxes
from sabench.report.figures.effect_clouds import EffectClouds
from sabench.report.figures.traces import Traces
from sabench.report.spec import FigureSpec, Paper, TableSpec
from sabench.scoring.lookup import Lookup


def _clouds(prefix: str, title: str, case: str, remark: str) -> list[FigureSpec | TableSpec]:
    return [
        FigureSpec(
            f"{prefix}-trajectories",
            f"{title}, trajectories",
            f"One point for each input and replicate. {remark}",
            EffectClouds(case, GRIDS),
        ),
        FigureSpec(
            f"{prefix}-radial",
            f"{title}, radial design",
            "The manual has one design of plain Sobol' points. Ours are scrambled, so that they show a "
            "spread.",
            EffectClouds(case, (RADIAL,)),
        ),
    ]


def _convergence(prefix: str, title: str, case: str, factor: str) -> FigureSpec:
    return FigureSpec(
        f"{prefix}-convergence",
        f"{title}, convergence of the Sobol' indices of {factor}",
        "A name gives the points, the first-order formula and the total one. Here the outputs are centred, "
        "which the manual's are not.",
        Boxes(case, (("S1", factor), ("ST", factor)), PICK_FREEZE),
    )


def _spread(prefix: str, title: str, case: str, factors: tuple[str, ...]) -> FigureSpec:
    methods = tuple(f"{scheme} {formulas}" for scheme, formulas in product(SCHEMES, (UNCENTRED, FORMULAS[1])))
    return FigureSpec(
        f"{prefix}-spread",
        f"{title}, spread of the Sobol' indices of {', '.join(factors)}",
        "Standard deviations over the replicates, with the outputs as they are, as in the manual.",
        Traces(
            case,
            methods,
            "n",
            ("index", "factor"),
            ("method",),
            indices=("S1", "ST"),
            factors=factors,
            show="spread",
            columns=max(2, len(factors)),
        ),
    )


def _radial_table(results: Lookup) -> pd.DataFrame:
    lines = []
    for index, printed in PRINTED_REFERENCE.items():
        rows = results.rows("modified_morris", index, [RADIAL], sizes=QUADRATIC_BLOCKS)
        for place, factor in enumerate(("x1", "x2", "x3", "x4")):
            line = {
                "Statistic": f"{index_name(index)} of {factor}",
                "Reference, published": f"{printed[place]:.2f}",
                "4,000 blocks, published": f"{PRINTED_RADIAL[index][place]:.2f}",
            }
            for n in QUADRATIC_BLOCKS:
                found = rows.loc[(rows["factor"] == factor) & (rows["n"] == n), "estimate"].dropna()
                line[f"{n:,} blocks"] = f"{found.mean():.2f} ({found.std():.2f})" if len(found) > 1 else "–"
            lines.append(line)
    return pd.DataFrame(lines)


_FORMULAS = {
    FORMULAS[0]: ("Saltelli/Homma, centred", "Saltelli and of Sobol' and Homma, on centred outputs"),
    UNCENTRED: ("Saltelli/Homma", "Saltelli and of Sobol' and Homma, as the manual prints them"),
    FORMULAS[1]: ("Janon/Jansen", "Janon and of Jansen"),
}
"""Each pair of formulas by its label: its short name, and its authors."""

PAPER = Paper(
    "Wicaksono, gsa-module documentation, release 0.9, 2017: the gallery of applications to test functions.",
    {
        "The Ishigami function": [
            *_clouds(
                "ishigami",
                "Ishigami",
                "ishigami",
                "The function's term in x2 has the period π, which a step across half of a fine grid nearly "
                "matches. So the finer the grid, the smaller x2 looks, though it has the largest first-order "
                "index.",
            ),
            _convergence("ishigami", "Ishigami", "ishigami", "x1"),
            _spread("ishigami", "Ishigami", "ishigami", ("x1", "x2", "x3")),
        ],
        "The modified Morris function": [
            *_clouds(
                "quadratic",
                "Modified Morris function",
                "modified_morris",
                "Every grid has the exact μ* as its limit, and a σ of its own.",
            ),
            TableSpec(
                "quadratic-table",
                "Modified Morris function, convergence of the radial design",
                "Means, with standard deviations in brackets. The limits of σ in a radial design are 31.09, "
                "26.14, 17.33 and 11.55. The published reference for x2 is the limit for tiny steps.",
                _radial_table,
            ),
        ],
        "The G* function": [
            _convergence("g-star", "G*", "sobol_g_star", "x2"),
            _spread("g-star", "G*", "sobol_g_star", ("x2",)),
        ],
    },
    CLAIMS,
    title="The gallery of gsa-module, redone",
    summary="The manual of gsa-module tries Morris's screening and Sobol' indices on three test functions. "
    "This page redoes that with our own code and many replicates, and tests what it says.",
    headline="ishigami-radial",
    main_claims=("ishigami-sobol-points", "ishigami-advice", "quadratic-order"),
    key={
        **{grid: f"Morris's trajectories on a grid of {grid}" for grid in GRIDS},
        RADIAL: "Steps from one Sobol' point in each block",
        **{
            f"{scheme} {pair}": f"Pick-freeze on {points}, with the formulas of {authors}"
            for scheme, points in POINTS.items()
            for pair, (_, authors) in _FORMULAS.items()
        },
    },
    names={
        f"{scheme} {pair}": f"{points}, {name}"
        for scheme, points in zip(SCHEMES, ("Random", "Latin", "Sobol'"), strict=True)
        for pair, (name, _) in _FORMULAS.items()
    },
    changed=(
        "Our own code stands in for gsa-module, and we know its figures only from the text.",
        "Our Sobol' points are scrambled, so that they can be replicated.",
        "Radial effects keep their signs here, which changes their σ on the Ishigami function.",
    ),
    terms={
        "x1, x2, …": "The inputs of a test function. The manual counts them from 0",
        "Ishigami, G*": "Test functions of 3 and 10 inputs, whose indices are known exactly",
        "Modified Morris function": "A quadratic test function of 4 inputs",
        "Elementary effect": "The change of the output over one step in one input, divided by that step",
        "μ*": "The mean size of an input's elementary effects",
        "σ": "Their standard deviation, which shows curvature or interaction",
        "Levels": "The values that each input can take on Morris's grid",
        "Trajectory": "A path on that grid, with one step in each input",
        "Radial design": "Blocks of runs without a grid. Each block steps in every input from one point",
        "Cloud": "An input's points (μ*, σ) over repeated designs",
        "First-order index, S1": "The share of the output's variance that an input explains alone",
        "Total effect, ST": "That share with all of the input's interactions",
        "Pick-freeze": "Estimating these from pairs of runs that share some inputs",
        "n": "The points in each of its two samples, or the number of trajectories or blocks",
        "Latin hypercube": "A random sample that covers each input's range evenly",
        "Sobol' points": "A sequence that fills the space of all inputs evenly",
        "Centred": "With the mean of the outputs subtracted",
        "Error": "The root mean square distance from the exact index, over the replicates",
    },
)
