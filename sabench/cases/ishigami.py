"""The Ishigami function."""

import math

import numpy as np
from pydantic import Field

from sabench.cases.base import Case, CaseSpec
from sabench.cases.distribution_measures import with_stored_measures
from sabench.cases.reference import exact_reference
from sabench.inputs.distributions import Inputs, Uniform
from sabench.support.options import Number
from sabench.support.types import Floats


class Ishigami(CaseSpec):
    """sin x1 + a sin² x2 + b x3⁴ sin x1 on U(-π, π): x3 acts only together with x1."""

    name = "ishigami"

    a: Number = Field(default=7.0, ge=-1e6, le=1e6)
    b: Number = Field(default=0.1, ge=-1e6, le=1e6)

    def model(self, x: Floats) -> Floats:
        return np.sin(x[:, 0]) * (1 + self.b * (x[:, 2] ** 2) ** 2) + self.a * np.sin(x[:, 1]) ** 2

    def build(self) -> Case:
        amplitude = 1 + self.b * math.pi**4 / 5  # E[Y | x1] = amplitude sin x1 + a / 2
        parts = {(0,): amplitude**2 / 2, (1,): self.a**2 / 8, (0, 2): 8 * self.b**2 * math.pi**8 / 225}
        reference = exact_reference(
            3,
            lambda group: sum(part for term, part in parts.items() if set(term) <= set(group)),
            mean=self.a / 2,
            # Cov(x1, sin x1) = 1 and Var x1 = π² / 3. Y is even in the other two.
            R2=3 * amplitude**2 / math.pi**2 / sum(parts.values()),
        )
        reference = reference if self.changed_settings() else with_stored_measures(reference, self.name)
        return Case(self.model, Inputs([Uniform(-math.pi, math.pi)] * 3), reference)
