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
        "diagonal, pairs off it, and the largest entry in black. As in the paper there is no correction for "
        "bias, so noise adds about 0.004 to every pair.",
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
    headline="fig04",
    main_claims=("on-par-with-rbd", "g-equally-good", "level-e-agreement"),
    key={
        "EASI": "EASI with six harmonics, on a Latin hypercube",
        "EASI-corrected": "The same, corrected for its degrees of freedom",
        "EASI-4": "EASI with four harmonics",
        "EASI-24": "EASI with 24 harmonics",
        "EASI-5": "EASI with five harmonics, also for pairs and groups",
        "EASI-5-corrected": "The same, corrected for its degrees of freedom",
        "EASI-pairs": "EASI with six harmonics, for every pair of inputs",
        "RBD": "Random balance design, with six harmonics",
        "RBD-4": "The same with four",
        "FAST": "Fourier amplitude sensitivity test, with one curve for all indices",
        "EFAST-simple": "Extended FAST in which all other inputs have the frequency 1",
        "EFAST-spread": "Extended FAST with several slow frequencies",
        "VCE": "Correlation ratio from the variance of the bin means",
        "ECV": "Correlation ratio from the mean of the bin variances",
    },
    names={
        "EASI-corrected": "EASI, corrected",
        "EASI-4": "EASI, 4 harmonics",
        "EASI-24": "EASI, 24 harmonics",
        "EASI-5": "EASI, 5 harmonics",
        "EASI-5-corrected": "EASI, 5 harmonics, corrected",
        "EASI-pairs": "EASI for pairs",
        "RBD-4": "RBD, 4 harmonics",
        "EFAST-simple": "Simple EFAST",
        "EFAST-spread": "Spread EFAST",
    },
    changed=(
        "For the g-function the paper gives neither its number of harmonics nor EFAST's frequencies, so we "
        "take six harmonics and try two kinds of EFAST.",
        "Level E is our own program, with some constants of its neptunium chain recalled from memory.",
        "Our numerical reference replaces the paper's asymptotic values, and figure 3 has data of our own.",
    ),
    terms={
        "First-order index": "The share of the output's variance that one input explains alone",
        "Second-order index": "The further share that two inputs explain only together",
        "Closed index": "The share that a group of inputs explains, alone and together",
        "EASI": "Sorts existing runs so that an input rises and falls once, and reads the output's spectrum",
        "RBD": "Random balance design: the same analysis on runs that were planned for it",
        "FAST, EFAST": "The Fourier amplitude sensitivity test and its extension, which give inputs "
        "frequencies",
        "Simple, spread": "Kinds of EFAST, in which the other inputs share one slow frequency or have "
        "several",
        "Line": "The share of the variance at one frequency of the spectrum",
        "Harmonics, M": "The multiples of an input's frequency at which its effect is read, and their number",
        "Plough track": "A path back and forth through the cells of a grid, which sorts runs by several "
        "inputs",
        "Latin hypercube": "A random sample that covers the range of each input evenly",
        "n": "The number of model runs",
        "Replicate": "A repetition of a whole analysis with new random numbers",
        "Error, bias": "The root mean square and the mean of the replicates' differences from the true index",
        "g-function, Ishigami": "Test functions with known indices, of the inputs x1 to x8 and x1 to x3",
        "Level E": "A model of the dose from a repository of iodine and a neptunium chain, through two rock "
        "layers",
        "v1, W": "Level E's water velocity in the first layer, and its stream flow",
        "R_I1, R_I2": "The retardation of iodine, which is how much each layer slows it",
        "gamma_C1, gamma_C2": "The factors of the chain's retardation in each layer",
        "T, k_I, k_C": "The source's inputs: the time of containment, and the leach rates of iodine and the "
        "chain",
    },
)
