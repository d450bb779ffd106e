"""The PAMINA benchmark report: figures 1 to 25 here, and those of Level E beside them."""

import pandas as pd

from sabench.papers.pamina.claims import CLAIMS
from sabench.papers.pamina.figures_level_e import INPUTS, LEVEL_E_SECTIONS
from sabench.papers.pamina.values import CHEAP, ECV, FOURIER, IHS, RATIOS, SOBOL, VCE
from sabench.report.figures.boxes import Boxes, Panel
from sabench.report.figures.illustrations import FittedScatter, SignalsAndSpectrum
from sabench.report.figures.traces import Traces
from sabench.report.spec import FigureSpec, Paper, TableSpec, figure
from sabench.scoring.lookup import Lookup

_NINE = (*CHEAP, "IHS-2007", "FAST", "EFAST-simple", "RBD")
_NINE_ON_THE_SWITCH = tuple("CLM-6" if method == "CLM" else method for method in _NINE)
_WITH_STAIRS = (*CHEAP, "IHS-2007", "Stairs", "FAST", "EFAST-simple", "RBD")
_DEPENDENT = (*CHEAP, "IHS-corr", "IHS-pitfall", "FAST-pitfall", "EFAST-pitfall", "RBD-pitfall")
_CODES = "Our variants stand in for the codes of the participants."
_RATIOS = (
    "VCE and ECV have √n bins of equal width. The others are VCE with bins of equal count: √n on ranks, two "
    "in CR2P, one for five runs in CR5S, and √n on Latin hypercubes in LHS and LHS-M."
)
_PITFALL = "The methods marked “one transform” always draw x1 first, and x2 given x1."
_NAMES = {
    VCE: "VCE",
    ECV: "ECV",
    "VCE": "VCE on ranks",
    "ECV": "ECV on ranks",
    "CR-LHS": "LHS",
    "CR-LHS-M": "LHS-M",
    "CLM-6": "CLM, 6 bins",
    "CR2P-width": "CR2P, equal width",
    "EASI-corrected": "EASI, corrected",
    "IHS-corr": "IHS, correlation",
    "IHS-2007": "IHS, 2007",
    "Sobol-n": "Sobol' method",
    "Sobol-pow2": "Sobol', n a power of 2",
    "Sobol-JK-n": "Sobol', Joe and Kuo",
    "Sobol-JK": "Sobol', Joe and Kuo, n a power of 2",
    "Stairs": "Winding stairs",
    "EFAST-simple": "EFAST, simple",
    "EFAST-spread": "EFAST, spread",
    "Sobol-pitfall": "Sobol', one transform",
    **{f"{method}-pitfall": f"{method}, one transform" for method in ("IHS", "FAST", "EFAST", "RBD")},
}
_KEY = {
    VCE: "Correlation ratio from the variance of the bin means, in √n bins of equal width",
    ECV: "Correlation ratio from the mean of the bin variances, in the same bins",
    "VCE": "VCE in √n bins of equal count",
    "ECV": "ECV in √n bins of equal count",
    "CR2P": "VCE in two bins",
    "CR5S": "VCE with five runs in each bin",
    "CR-LHS": "VCE on a Latin hypercube",
    "CR-LHS-M": "VCE on the midpoints of a Latin hypercube",
    "FIT": "Polynomial fit of degree 10",
    "CLM": "Conditional linear model: a straight line in each of five bins of equal count",
    "CLM-6": "The same with six bins, for the switch",
    "EASI": "Runs sorted into a triangle wave, then a Fourier transform",
    "IHS-corr": "Ishigami-Homma-Saltelli: pairs of random runs that share some inputs, by the correlation "
    "formula that the report prints. It stands in for Facilia's code",
    "IHS-2007": "The same by the formula of Sobol' et al. 2007. It stands in for TU Clausthal's code",
    "Sobol-n": "IHS by the formula of 2007, on the fixed Sobol' points of Bratley and Fox",
    "Sobol-pow2": "The same with n rounded up to a power of two",
    "Stairs": "Jansen's design, in which each run changes one input of the run before",
    "FAST": "Fourier amplitude sensitivity test, with one curve for all indices",
    "EFAST-simple": "Extended FAST with n runs in all and one slow frequency, for TU Clausthal's code",
    "EFAST-spread": "Extended FAST with n runs on each curve and several slow frequencies, for Facilia's",
    "RBD": "Random balance design",
    "IHS-pitfall": "On dependent inputs, IHS by the formula of 2007 with x1 always drawn first, and x2 "
    "given x1. Likewise for the other methods marked so",
}
_TERMS = {
    "First-order index": "The share of the output's variance that one input explains alone. Also S1.",
    "Total effect": "The share in which an input takes part, alone or with others. Also ST.",
    "n": "The base sample size. A cheap method costs n model runs, and IHS n(k + 2) for k inputs.",
    "Cheap method": "One that gets all first-order indices from any one sample: VCE, ECV, FIT, CLM, EASI.",
    "Correlation ratio": "An estimate of the first-order index from bins of an input, such as VCE or ECV.",
    "Fourier method": "One that reads an index from the output's spectrum: FAST, EFAST, RBD, EASI.",
    "Harmonic": "A multiple of an input's frequency in that spectrum. Sharp features need many.",
    "IHS, Sobol' method": "Estimates from pairs of runs, on random points and on fixed Sobol' points.",
    "Replicate": "One repeat of an estimate on a new sample. A box shows 25. A new seed redraws them all.",
    "Reference": "The true index: exact, or for Level E computed, with a standard error (s.e.).",
    "x1, x2, …": "The inputs of the analytic functions: Ishigami, switch, dependent inputs, g-function.",
    "Level E": "A model of the dose from buried iodine and a neptunium decay chain, through two rock layers.",
    "Peak dose, peak time": "The largest dose rate of a run over the 25 time steps, and when it comes.",
    **{symbol: f"In Level E, {meaning}." for symbol, meaning in INPUTS.items()},
}


def _first(*inputs: int) -> tuple[Panel, ...]:
    return tuple(("S1", f"x{i}") for i in inputs)


def _total(*inputs: int) -> tuple[Panel, ...]:
    return tuple(("ST", f"x{i}") for i in inputs)


def _sobol_by_size(case: str) -> Traces:
    return Traces(case, SOBOL, "n", ("index", "method"), ("factor",), indices=("S1", "ST"), columns=2)


def _regression(name: str, title: str, case: str) -> TableSpec:
    def cells(results: Lookup) -> pd.DataFrame:
        means = {
            heading: results.rows(case, index, ["summary"])
            .groupby("n")["estimate"]
            .mean()
            .map("{:.3f}".format)
            for heading, index in (("R², on values", "R2"), ("R², on ranks", "R2_rank"))
        }
        return (
            pd.DataFrame(means).rename(index="n = {:,}".format).T.reset_index(names="Mean over the samples")
        )

    return TableSpec(
        f"{name}-regression",
        f"{title}, linear regression",
        "The share of the variance that it explains.",
        cells,
    )


_METHODS = [
    figure(
        1,
        "Bin means",
        "300 random runs of the Ishigami function, its output y against each input, in 18 bins of equal "
        "width. The share of the variance that the bin means hold is the correlation ratio.",
        FittedScatter("ishigami-cloud", ("x1", "x2", "x3"), "mean of each bin", 0, "sqrt"),
    ),
    figure(
        2,
        "Polynomial fit",
        "The runs of figure 1 with a polynomial of degree 10 in each input.",
        FittedScatter("ishigami-cloud", ("x1", "x2", "x3"), "polynomial of degree 10", 10, 1),
    ),
    figure(
        3,
        "Piecewise linear fit",
        "300 random runs of the switch, with a straight line in each of six bins of equal count. The fit can "
        "jump between bins. The report does not name the function of its figure.",
        FittedScatter("switch-cloud", ("x1", "x2"), "line in each bin", 1, 6, "count"),
    ),
    figure(
        4,
        "FAST signals and spectrum",
        "2,000 runs of the Ishigami function with the frequencies 121, 11 and 1. Each line of the spectrum "
        "belongs to one set of inputs, up to the fifth harmonic. The function has no term in all three "
        "inputs: those lines are higher harmonics, which FAST misreads.",
        SignalsAndSpectrum("ishigami-curve", 5, named=3),
    ),
]
_ISHIGAMI: list[FigureSpec | TableSpec] = [
    _regression("ishigami", "Ishigami", "ishigami"),
    figure(
        5,
        "Ishigami, first input",
        "Nine methods at five sample sizes n, each repeated 25 times. The first five are the cheap methods, "
        "which share one random sample of n runs. IHS costs 5n.",
        Boxes("ishigami", _first(1), _NINE),
    ),
    figure(
        6,
        "Ishigami, second input",
        "The methods of figure 5. The box of simple EFAST, which gives the other two inputs one frequency, "
        "does not shrink as n grows.",
        Boxes("ishigami", _first(2), _NINE),
    ),
    figure(
        7,
        "Ishigami, the two IHS formulas",
        f"The correlation formula and that of Sobol' et al. 2007, on the same runs. {_CODES}",
        Boxes(
            "ishigami", tuple(panel for i in (1, 2, 3) for panel in (*_first(i), *_total(i))), IHS, columns=2
        ),
    ),
    figure(8, "Ishigami, correlation ratios", _RATIOS, Boxes("ishigami", _first(1, 2, 3), RATIOS)),
    figure(
        9,
        "Ishigami, Fourier methods",
        f"Simple EFAST has n runs in all, and spread EFAST n on each curve. {_CODES}",
        Boxes("ishigami", _first(1, 2, 3), FOURIER),
    ),
    figure(
        10,
        "Ishigami, total effect of the third input",
        "It acts only together with the first.",
        Boxes("ishigami", _total(3), ("FIT", "CLM", *IHS, "FAST", "EFAST-simple", "EFAST-spread")),
    ),
    figure(
        11,
        "Ishigami, Sobol' method",
        "The points are fixed, so each size has one estimate. On the left, n is rounded up to a power of 2.",
        _sobol_by_size("ishigami"),
    ),
]
_SWITCH: list[FigureSpec | TableSpec] = [
    _regression("switch", "Switch", "switch"),
    figure(
        12,
        "Switch, first input",
        "The output changes its sign at x1 = 0.5. The methods are those of figure 5, with six bins of equal "
        "count for the piecewise linear fit, CLM. As n grows, CLM and EFAST near the true value from below, "
        "while FIT, EASI, FAST and RBD stay too low.",
        Boxes("switch", _first(1), _NINE_ON_THE_SWITCH),
    ),
    figure(
        13,
        "Switch, total effect of the second input",
        "With two inputs, its true value is one minus that of figure 12.",
        Boxes("switch", _total(2), ("FIT", "CLM-6", "IHS-2007", "FAST", "EFAST-simple")),
    ),
    figure(
        14,
        "Switch, the two IHS formulas",
        _CODES,
        Boxes("switch", (*_first(1), *_total(1), *_first(2), *_total(2)), IHS, columns=2),
    ),
    figure(
        15,
        "Switch, Fourier methods",
        "EASI and RBD read 6 harmonics, spread EFAST 4 and FAST up to 8. Only simple EFAST reads more as n "
        "grows, up to 35.",
        Boxes("switch", _first(1, 2), FOURIER),
    ),
    figure(
        16,
        "Switch, correlation ratios",
        f"{_RATIOS} At n = 3,000 there are 55, so the jump lies inside a bin.",
        Boxes("switch", _first(1, 2), RATIOS, close_up=True),
    ),
    figure(17, "Switch, Sobol' method", "As in figure 11.", _sobol_by_size("switch")),
]
_DEPENDENT_LINEAR = [
    figure(
        18,
        "Dependent inputs, first input",
        f"{_PITFALL} That order suits the index of x1. Their IHS uses the formula of Sobol' et al. 2007. The "
        "other IHS uses the correlation formula, and draws first whichever input it studies.",
        Boxes("dependent_linear", _first(1), _DEPENDENT, close_up=True),
    ),
    figure(
        19,
        "Dependent inputs, second input",
        f"The model is symmetric, so this should look like figure 18. {_PITFALL} They tend to 1/14, "
        "the total effect of x2, in place of 13/14, and so lie below the close-up.",
        Boxes(
            "dependent_linear",
            _first(2),
            _DEPENDENT,
            close_up=True,
            levels={"x2": 1 / 14},
            levels_name="1/14",
        ),
    ),
    figure(
        20,
        "Dependent inputs, correlation ratios",
        _RATIOS,
        Boxes("dependent_linear", _first(1, 2), RATIOS, close_up=True),
    ),
]
_G_FUNCTION: list[FigureSpec | TableSpec] = [
    _regression("g", "g-function", "sobol_g"),
    figure(
        21,
        "g-function, first input",
        "Winding stairs is added, since FAST is skipped: it would need 5,764,801 runs for eight inputs.",
        Boxes("sobol_g", _first(1), _WITH_STAIRS),
    ),
    figure(22, "g-function, Fourier methods", _CODES, Boxes("sobol_g", _first(1, 2), FOURIER)),
    figure(
        23,
        "g-function, the two IHS formulas",
        "They differ most where the index is near zero. There the formula of Sobol' et al. 2007 is far "
        "better for the first-order index, and the correlation formula for the total effect.",
        Boxes("sobol_g", (*_first(1), *_total(1), *_first(5), *_total(5)), IHS, columns=2),
    ),
    figure(
        24,
        "g-function, fifth input",
        "Its true index is 0.00007. The methods are those of figure 21.",
        Boxes("sobol_g", _first(5), _WITH_STAIRS, close_up=True),
    ),
    figure(
        25,
        "g-function, correlation ratios for the fifth input",
        _RATIOS,
        Boxes("sobol_g", _first(5), RATIOS),
    ),
    FigureSpec(
        "g-sobol",
        "g-function, Sobol' method for the four weakest inputs",
        "The report has no figure for these, and says that they stay below 0.002. The axis is in units of "
        "0.0001.",
        Traces("sobol_g", SOBOL, "n", ("method",), ("factor",), factors=("x5", "x6", "x7", "x8"), columns=2),
    ),
]

PAPER = Paper(
    "Plischke, Röhlig, Badea, Bolado Lavín, Ekström and Hotzel, PAMINA milestone M2.1.D.11 (2009).",
    {
        "Section 4: the methods": _METHODS,
        "Section 5.1: the Ishigami function": _ISHIGAMI,
        "Section 5.2: a switch": _SWITCH,
        "Section 5.3: dependent inputs": _DEPENDENT_LINEAR,
        "Section 5.4: the g-function": _G_FUNCTION,
        **LEVEL_E_SECTIONS,
    },
    CLAIMS,
    title="The PAMINA benchmark, redone",
    summary="In 2009 the PAMINA project compared estimators of Sobol' indices on four analytic functions "
    "and on Level E, a model of a nuclear waste repository. This page redraws its report's figures and "
    "tests its claims.",
    headline="fig05",
    main_claims=("cheap-comparable", "pitfall-4-fixed-resolution", "level-e-peak-dose"),
    conclusions="7",
    key=_KEY,
    names=_NAMES,
    changed=(
        "Level E runs to 10⁷ years here, not to the printed 10⁶: that fits the report's indices better.",
        "The constants of its decay chain are from memory, and were not checked against a source.",
        "Our own estimators stand in for the participants' codes.",
        "We know the report's figures only from their captions and its text.",
    ),
    terms=_TERMS,
)
