"""The test functions of the package UQTestFuns, with their own distributions."""

import importlib.util
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from sabench.cases.base import Case, CaseSpec, Output, built
from sabench.inputs.distributions import Inputs, Uniform
from sabench.support.errors import InputError, unknown_name
from sabench.support.options import Count
from sabench.support.types import Distribution, Floats


class UqTestFuns(CaseSpec):
    """A function of the package UQTestFuns. It has true indices only with `reference: compute`."""

    name = "uqtestfuns"
    suite = "UQTestFuns"
    package = "uqtestfuns"

    function: str
    input_dimension: Count | None = Field(default=None, le=1000)
    input_id: str | None = None
    parameters_id: str | None = None

    @model_validator(mode="after")
    def _exists(self) -> Self:
        if importlib.util.find_spec(self.package) is None:
            raise ValueError("needs UQTestFuns: install it with `pip install uqtestfuns`")
        import uqtestfuns

        if self.function not in (known := uqtestfuns.list_functions(tabulate=False)):
            raise ValueError(unknown_name("function", self.function, known))
        try:
            built(self)
        except (KeyError, TypeError, ValueError) as error:
            raise ValueError(f"UQTestFuns cannot make {self.function}: {error}") from None
        return self

    @property
    def default_label(self) -> str:
        return self.function

    def build(self) -> Case:
        import uqtestfuns

        function = uqtestfuns.create(
            self.function, self.input_dimension, input_id=self.input_id, parameters_id=self.parameters_id
        )
        if function.prob_input.copulas is not None:
            raise InputError("its inputs have a copula")
        marginals = function.prob_input.marginals
        low, high = np.array([(one.lower, one.upper) for one in marginals]).T

        def model(x: Floats) -> Floats:
            y = function(np.clip(x, low, high))  # It refuses points beyond its own far quantiles.
            return y.reshape(len(x), -1) if y.ndim > 2 else y

        inputs = Inputs({one.name or f"x{i}": _distribution(one) for i, one in enumerate(marginals, 1)})
        count = int(np.prod(function.output_dimension))
        return Case(
            model, inputs, outputs=tuple(Output(f"y{i + 1}" if count > 1 else "y") for i in range(count))
        )


def _distribution(marginal: Any) -> Distribution:
    """Ours or SciPy's where there is one, since methods treat unbounded inputs in their own way."""
    from scipy import stats

    from sabench.inputs.scipy_kinds import from_formulas

    first, second = marginal.parameters[0], marginal.parameters[-1]
    if marginal.distribution == "uniform":
        return Uniform(first, second)
    if marginal.distribution == "lognormal":
        return stats.lognorm(second, scale=np.exp(first))
    if family := {"normal": stats.norm, "gumbel": stats.gumbel_r}.get(marginal.distribution):
        return family(first, second)
    formulas = {
        "_cdf": lambda _, x: marginal.cdf(x),
        "_ppf": lambda _, unit: marginal.icdf(unit),
        "_pdf": lambda _, x: marginal.pdf(x),
    }
    return from_formulas(formulas, False, (marginal.lower, marginal.upper), marginal.distribution)
