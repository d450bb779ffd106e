"""The review's examples whose models or data it does not give."""

import pandas as pd

from sabench.report.spec import TableSpec
from sabench.scoring.claims import claim_in

_TABLE = "other-examples"
_CAST3M = "A repository in three layers, computed with CAST3M"
_NO_CAST3M = "The review gives neither this CAST3M model, nor its runs, nor its distributions' parameters."
_NO_MODEL = "The review gives neither the model nor its runs."

# By the claim's id: its section, the model, the statement, and why it cannot be tested.
_EXAMPLES = {
    "composite-threshold": (
        "5.1.1",
        "Level E, against a function of its inputs",
        "A function of the inputs tells which runs have a dose at 10⁴ years: about its 70 lowest values all "
        "do, and none beyond the 170th.",
        "The review does not give the function.",
    ),
    "peaks-by-nuclide": (
        "5.1.1",
        "An unnamed repository",
        "In another repository, iodine-129 causes the highest peak doses and chlorine-36 the lowest.",
        _NO_MODEL,
    ),
    "csm-four-inputs": (
        "5.1.3",
        "An unnamed model of four inputs",
        "On 100 runs of a model of four inputs, CSM finds the second and the third significant.",
        _NO_MODEL,
    ),
    "correlation-samples": (
        "5.2.1.1 and 5.2.1.2",
        "Three samples of two variables",
        "A nearly linear sample has a correlation of 0.98 and one without a trend 0.07. A curved but "
        "monotonic one has 0.89 in values and 0.98 in ranks.",
        "The samples appear only as pictures.",
    ),
    "cast3m-regression": (
        "5.2.1.5 to 5.2.1.8",
        _CAST3M,
        "On 60 runs of a repository computed with CAST3M, the porosity and two permeabilities lead. The R² "
        "is 0.47 in values, 0.90 in ranks and 0.91 in logarithms.",
        _NO_CAST3M,
    ),
    "salt-repository": (
        "5.2.1.8",
        "A repository in rock salt, computed with EMOS",
        "For the plug of a repository in rock salt, ranks give a higher R² than values at all times. All "
        "coefficients pick the same inputs, and two change their sign over time.",
        _NO_MODEL,
    ),
    "clay-repository": (
        "5.2.1.8",
        "A French repository in clay",
        "For the flow of iodine from a repository in clay, ranks raise the R² greatly at early and "
        "intermediate times.",
        _NO_MODEL,
    ),
    "reactor-reliability": (
        "5.4.3.2",
        "A reactor's passive safety system",
        "Moving the mean of one input by up to 15% takes a safety system's chance of failure from 4% to "
        "between 2% and 11%. Moving that of another changes nothing.",
        f"{_NO_MODEL} Our figures show the method on Level E.",
    ),
    "cast3m-chaos": (
        "6.1",
        _CAST3M,
        "A polynomial chaos on 737 runs of the CAST3M model puts the first layer's horizontal permeability "
        "first, which the regressions put last.",
        _NO_CAST3M,
    ),
    "cast3m-kriging": (
        "6.2",
        _CAST3M,
        "Kriging on the 60 runs of the CAST3M model puts the first layer's vertical permeability first and "
        "the porosity second.",
        _NO_CAST3M,
    ),
}

UNTESTABLE_CLAIMS = tuple(
    claim_in(section, "", name, _TABLE, statement, comment=why)
    for name, (section, _, statement, why) in _EXAMPLES.items()
)
OTHER_EXAMPLES = TableSpec(
    _TABLE,
    "Examples that cannot be redone",
    "The fractional factorial design of section 4.2.1 and the sequential bifurcation of 4.4.2 need no study, "
    "and sabench's own tests redo them from the printed numbers.",
    lambda _: pd.DataFrame([example[:2] for example in _EXAMPLES.values()], columns=["Section", "Model"]),
)
