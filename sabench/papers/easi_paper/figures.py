"""The EASI paper: figures 1 to 7, and the pair indices of three kinds of method side by side."""

from dataclasses import replace

from sabench.papers.easi_paper.claims import (
    CLAIMS,
    ISHIGAMI_HARMONICS,
    ISHIGAMI_SAMPLE,
    LEADING,
    LEVEL_E_RUNS,
)
from sabench.papers.easi_paper.illustrations import ILLUSTRATIONS
from sabench.report.figures.boxes import Boxes
from sabench.report.figures.illustrations import SortedSignalsAndSpectrum
from sabench.report.figures.matrices import Matrices
from sabench.report.figures.traces import Traces
from sabench.report.spec import FigureSpec, Paper, figure
from sabench.report.standard import overview_figures

_FIRST_AND_FOURTH = (("S1", "x1"), ("S1", "x4"))
_WITH_GROUPS = ("EASI-5", "EASI-5-corrected", "VCE", "ECV", "FAST")

_G_FUNCTION = [
    figure(
        4,
        "g-function, first and fourth input",
        "150 replicates. EASI reads Latin hypercubes, and like RBD six harmonics. Simple EFAST shares its "
        "n runs among eight curves, and needs at least 344. Spread EFAST has n on each.",
        Boxes("sobol_g", _FIRST_AND_FOURTH, ("EASI", "RBD", "EFAST-simple", "EFAST-spread")),
    ),
    FigureSpec(
        "g-remedies",
        "g-function, two remedies for the bias",
        "EASI on the samples of figure 4: as it is, corrected for its degrees of freedom, and with 24 "
        "harmonics. The paper proposes both and shows neither.",
        Boxes("sobol_g", _FIRST_AND_FOURTH, ("EASI", "EASI-corrected", "EASI-24")),
    ),
]
_ISHIGAMI = [
    figure(
        5,
        "Ishigami function along the plough track",
        "10,000 Latin hypercube runs, sorted so that the inputs have the frequencies 121, 11 and 1. Each "
        "line of the spectrum belongs to one set of inputs, up to the fifth harmonic. Lines under 0.001 "
        "are left out.",
        SortedSignalsAndSpectrum(ISHIGAMI_SAMPLE, ISHIGAMI_HARMONICS, floor=1e-3, named=3),
    ),
    FigureSpec(
        "ishigami-closed",
        "Ishigami, closed index of all three inputs",
        "The paper calls it the group's total effect. EASI with five harmonics needs 1,332 runs for three "
        "inputs.",
        Boxes("ishigami", (("S_closed", "x1:x2:x3"),), _WITH_GROUPS),
    ),
    FigureSpec(
        "ishigami-pairs",
        "Ishigami, second-order indices",
        "EASI and the correlation ratios VCE and ECV share their Latin hypercubes; FAST has its own curve. "
        "Only x1 and x3 interact. With x1 and x2 EASI cuts x2 into eleven strips, and the steps put part "
        "of its main effect on the lines of the pair.",
        Boxes("ishigami", tuple(("S2", pair) for pair in ("x1:x2", "x1:x3", "x2:x3")), _WITH_GROUPS),
    ),
]
_LEVEL_E = [
    figure(
        6,
        "Level E, first-order indices over time",
        "The velocity in the first layer and the stream flow, by EASI on one Latin hypercube of 32,768 "
        "runs. Our numerical reference stands in for the paper's asymptotic values.",
        Traces(
            "level_e",
            ("EASI",),
            "time",
            ("method", "n"),
            ("factor",),
            "dose",
            factors=LEADING,
            sizes=(LEVEL_E_RUNS,),
            show="first",
        ),
    ),
    figure(
        7,
        "Level E, first- and second-order indices",
        "The runs of figure 6, with one matrix for each time in years (a): first-order indices on the "
        "diagonal, pairs off it, and the largest entry in black. The estimates are corrected for bias, or "
        "noise would add about 0.004 to every pair. Negative ones are white.",
        Matrices("level_e", "EASI-pairs", "dose", LEVEL_E_RUNS),
    ),
    replace(overview_figures("level_e")[0], name="level-e-doses", title="The doses"),
]

PAPER = Paper(
    "Plischke, An effective algorithm for computing global sensitivity indices (EASI), 2010.",
    {
        "Sorting the runs": ILLUSTRATIONS,
        "Section 6: the g-function": _G_FUNCTION,
        "Section 6: the Ishigami function": _ISHIGAMI,
        "Section 6: Level E": _LEVEL_E,
    },
    CLAIMS,
    title="EASI, redone",
    summary="EASI estimates first-order indices from runs that already exist, by sorting them into the "
    "order of a FAST curve. This page redoes the paper's examples with our own code, and tests "
    "what it says of them.",
    headline=("fig04", "fig06"),
    main_claims=("on-par-with-rbd", "g-equally-good", "level-e-agreement"),
    key={
        "EASI": "EASI with six harmonics, on a Latin hypercube",
        "EASI-corrected": "The same, corrected for its degrees of freedom",
        "EASI-24": "EASI with 24 harmonics",
        "EASI-5": "EASI with five harmonics, also for pairs and groups",
        "EASI-5-corrected": "The same, corrected for its degrees of freedom",
        "EASI-pairs": "Corrected EASI for every pair of inputs",
        "RBD": "Random balance design",
        "FAST": "Fourier amplitude sensitivity test, with one curve for all indices",
        "EFAST-simple": "Extended FAST in which all other inputs have the frequency 1",
        "EFAST-spread": "Extended FAST with several slow frequencies",
        "VCE": "Correlation ratio from the variance of the bin means",
        "ECV": "Correlation ratio from the mean of the bin variances",
    },
)
