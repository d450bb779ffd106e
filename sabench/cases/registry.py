"""The built-in cases by name."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from sabench.cases.base import Case, CaseSpec, built
from sabench.cases.engineering import Borehole, Bungee, WingWeight
from sabench.cases.ishigami import Ishigami
from sabench.cases.level_e.cases import LevelE, LevelEIodine
from sabench.cases.linear import DependentLinear, GaussianLinear, Linear, LinearSobol
from sabench.cases.metafunction import Metafunction
from sabench.cases.numerical import announced_reference, asked_budget
from sabench.cases.products import (
    Bratley,
    LognormalProduct,
    Monotonic,
    Quotient,
    SobolG,
    SobolGStar,
    SobolLevitan,
)
from sabench.cases.real.models import REAL
from sabench.cases.screening import ModifiedMorris, Morris20
from sabench.cases.simulators.noisy import NOISY
from sabench.cases.simulators.scoring import SCORING
from sabench.cases.simulators.tuning import TUNING
from sabench.cases.simulators.wide import WIDE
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
    LognormalProduct,
    *TUNING,
    *SCORING,
    *WIDE,
    *NOISY,
)
CASES = {spec.name: spec for spec in _ALL}
ALL_CASES = CASES | {spec.name: spec for spec in (*REAL, UqTestFuns)}
"""With those that need an extra."""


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
        The case's own, such as `a` of `sobol_g`. With `reference="compute"` the true S1 and ST are
        found by sampling, in at most `reference_budget` runs.

    Returns
    -------
    Case
        With the attributes `model`, `inputs`, `outputs` and `reference`.

    Examples
    --------
    >>> sabench.case("switch").reference.S1
    array([0.75, 0.  ])
    """
    budget = asked_budget(parameters)
    spec = configure_case(name, parameters)
    return built(spec) if budget is None else _with_computed_reference(spec, budget)


@cache
def _with_computed_reference(spec: CaseSpec, budget: int) -> Case:
    case = built(spec)
    found = announced_reference(case, spec.default_label, budget)
    if len(case.outputs) == 1:
        errors = {index: values[0] for index, values in found.standard_errors.items()}
        found = replace(found, standard_errors=errors, **{index: found[index][0] for index in errors})
    return replace(case, reference=found)
