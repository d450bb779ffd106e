"""The built-in cases by name."""

from collections.abc import Mapping
from typing import Any

from sabench.cases.base import Case, CaseSpec, built
from sabench.cases.engineering import Borehole, Bungee, WingWeight
from sabench.cases.ishigami import Ishigami
from sabench.cases.level_e.cases import LevelE, LevelEIodine
from sabench.cases.linear import DependentLinear, GaussianLinear, Linear, LinearSobol
from sabench.cases.metafunction import Metafunction
from sabench.cases.products import Bratley, Monotonic, Quotient, SobolG, SobolGStar, SobolLevitan
from sabench.cases.screening import ModifiedMorris, Morris20
from sabench.cases.simulators.scoring import SCORING
from sabench.cases.simulators.tuning import TUNING
from sabench.cases.switches import SmoothSwitch, Switch, TwoSpheres
from sabench.cases.uqtestfuns import UqTestFuns
from sabench.support.errors import FieldError, unknown_name

_ALL: tuple[type[CaseSpec], ...] = (
    Ishigami,
    Switch,
    DependentLinear,
    SobolG,
    LevelE,
    LevelEIodine,
    Linear,
    LinearSobol,
    Monotonic,
    SobolLevitan,
    Quotient,
    Morris20,
    Bungee,
    TwoSpheres,
    SmoothSwitch,
    SobolGStar,
    ModifiedMorris,
    Bratley,
    GaussianLinear,
    Borehole,
    WingWeight,
    Metafunction,
    *TUNING,
    *SCORING,
)
CASES = {spec.name: spec for spec in _ALL}
ALL_CASES = CASES | {UqTestFuns.name: UqTestFuns}
"""With the one that needs an extra."""


def configure_case(name: object, parameters: Mapping[str, Any]) -> CaseSpec:
    if not isinstance(name, str) or name not in ALL_CASES:
        raise FieldError(unknown_name("case", name, ALL_CASES), ("case",))
    return ALL_CASES[name].parse(parameters, f"parameter of {name}")


def case(name: str, **parameters: Any) -> Case:
    """A built-in test case.

    Parameters
    ----------
    name : str
        From `sabench list cases`.
    **parameters
        The case's own, such as `a` of `sobol_g`.

    Returns
    -------
    Case
        With the attributes `model`, `inputs`, `outputs` and `reference`.

    Examples
    --------
    >>> sabench.case("switch").reference.S1
    array([0.75, 0.  ])
    """
    return built(configure_case(name, parameters))
