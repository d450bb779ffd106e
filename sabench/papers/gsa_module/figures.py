"""The gallery of the gsa-module manual. It does not number its figures."""

import pandas as pd

from sabench.methods.registry import index_name
from sabench.papers.gsa_module.claims import (
    CLAIMS,
    FORMULAS,
    GRIDS,
    PICK_FREEZE,
    PRINTED_RADIAL,
    PRINTED_REFERENCE,
    QUADRATIC_BLOCKS,
    RADIAL,
    SCHEMES,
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
        "A label names the points, the first-order formula and the total one. Both pairs of formulas are as "
        "in the manual, but on centred outputs, and the Sobol' points are scrambled.",
        Boxes(case, (("S1", factor), ("ST", factor)), PICK_FREEZE),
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
            FigureSpec(
                "ishigami-spread",
                "Ishigami, spread of the Sobol' indices of every input",
                "Standard deviations over the replicates.",
                Traces(
                    "ishigami",
                    PICK_FREEZE,
                    "n",
                    ("index", "factor"),
                    ("method",),
                    indices=("S1", "ST"),
                    show="spread",
                    columns=3,
                ),
            ),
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
        "The G* function": [_convergence("g-star", "G*", "sobol_g_star", "x2")],
    },
    CLAIMS,
    title="The gallery of gsa-module, redone",
    summary="The manual of gsa-module tries Morris's screening and Sobol' indices on three test functions. "
    "This page redoes that with our own code and many replicates, and tests what it says.",
    headline=("ishigami-radial", "ishigami-convergence"),
    main_claims=("ishigami-sobol-points", "ishigami-advice", "quadratic-order"),
    key={
        **{grid: f"Morris's trajectories on a grid of {grid}" for grid in GRIDS},
        RADIAL: "Steps from one Sobol' point in each block",
        **{
            f"{scheme} {formulas}": f"Pick-freeze on {points}, with the first-order formula of "
            + formulas.replace("/", " and the total one of ")
            for scheme, points in zip(
                SCHEMES, ("random points", "Latin hypercubes", "Sobol' points"), strict=True
            )
            for formulas in FORMULAS
        },
    },
)
