"""The PAMINA benchmark report: figures 1 to 25 here, and those of Level E beside them."""

import pandas as pd

from sabench.papers.pamina.claims import CLAIMS
from sabench.papers.pamina.figures_level_e import LEVEL_E_SECTIONS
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
_CODES = "The report compares the codes of several institutions; these are the variants that it describes."
_RATIOS = "The variants differ in their bins and in their samples."
_KEY = {
    VCE: "Correlation ratio from the variance of the bin means, in √n bins of equal width: the report's VCE",
    ECV: "Correlation ratio from the mean of the bin variances, in the same bins: the report's ECV",
    "VCE": "VCE in √n bins of equal count",
    "ECV": "ECV in √n bins of equal count",
    "CR2P": "VCE in two bins",
    "CR5S": "VCE with five runs in each bin",
    "CR-LHS": "VCE on a Latin hypercube",
    "CR-LHS-M": "VCE on the midpoints of a Latin hypercube",
    "FIT": "Polynomial fit of degree 10",
    "CLM": "Conditional linear model: a straight line in each of five bins. CLM-6 has six, of equal width",
    "EASI": "Runs sorted into a triangle wave, then a Fourier transform",
    "IHS-corr": "Ishigami-Homma-Saltelli, pick-freeze on random points, by the printed formula, for Facilia",
    "IHS-2007": "The same by the formula of Sobol' et al. 2007, for TU Clausthal",
    "Sobol-n": "IHS-2007 on the Sobol' points of Bratley and Fox",
    "Sobol-pow2": "The same with n rounded up to a power of two",
    "Stairs": "Jansen's winding stairs",
    "FAST": "Fourier amplitude sensitivity test, with one curve for all indices",
    "EFAST-simple": "Extended FAST with n runs in all and one slow frequency, for TU Clausthal",
    "EFAST-spread": "Extended FAST with n runs on each curve and several slow frequencies, for Facilia",
    "RBD": "Random balance design",
}
_PITFALL = "The methods marked pitfall map the unit cube through one fixed transform, x2 given x1."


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
        "300 random runs of the Ishigami function in 18 bins of equal width. The variance of the bin means "
        "is the correlation ratio.",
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
        "300 random runs of the switch with a straight line in each of six bins, which can follow a jump "
        "near an edge.",
        FittedScatter("switch-cloud", ("x1", "x2"), "line in each bin", 1, 6),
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
        "Nine methods. The first five share one random sample; IHS costs 5n runs.",
        Boxes("ishigami", _first(1), _NINE),
    ),
    figure(
        6,
        "Ishigami, second input",
        "The same methods. Simple EFAST moves the other two inputs together.",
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
        "Fixed points give one estimate a size. On the left the sizes are rounded up to powers of two.",
        _sobol_by_size("ishigami"),
    ),
]
_SWITCH: list[FigureSpec | TableSpec] = [
    _regression("switch", "Switch", "switch"),
    figure(
        12,
        "Switch, first input",
        "The nine methods of figure 5, with six bins for the piecewise linear fit.",
        Boxes("switch", _first(1), _NINE_ON_THE_SWITCH),
    ),
    figure(
        13,
        "Switch, total effect of the second input",
        "With two inputs it is one minus the index of figure 12.",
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
        f"{_RATIOS} At n = 3,000 the number of bins, 55, is odd.",
        Boxes("switch", _first(1, 2), RATIOS, close_up=True),
    ),
    figure(17, "Switch, Sobol' method", "As in figure 11.", _sobol_by_size("switch")),
]
_DEPENDENT_LINEAR = [
    figure(
        18,
        "Dependent inputs, first input",
        f"IHS-corr samples conditionally. {_PITFALL} That does no harm here: IHS-pitfall is wider because it "
        "uses the formula of Sobol' et al. 2007.",
        Boxes("dependent_linear", _first(1), _DEPENDENT, close_up=True),
    ),
    figure(
        19,
        "Dependent inputs, second input",
        f"The model is symmetric, so this should look like figure 18. {_PITFALL} They return 1/14 in place "
        "of 13/14.",
        Boxes("dependent_linear", _first(2), _DEPENDENT, close_up=True),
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
        "Winding stairs is added, since FAST would need 5,764,801 runs for eight inputs.",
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
        "Its index is 0.00007.",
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
        "g-function, Sobol' method for the four idle inputs",
        "The report gives these in its text only.",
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
    "and on Level E, a model of a nuclear waste repository. Its code is not public, so this page "
    "redoes every figure with our own and tests each claim of its report.",
    headline=("fig05", "fig35"),
    main_claims=("cheap-comparable", "pitfall-4-fixed-resolution", "level-e-peak-dose"),
    conclusions="7",
    key=_KEY,
)
