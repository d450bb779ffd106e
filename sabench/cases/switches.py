"""Models whose output jumps, or changes regime, along a boundary."""

import math
from typing import ClassVar

import numpy as np
from pydantic import Field

from sabench.cases.base import Case, CaseSpec
from sabench.cases.moments import moment_reference, quadrature
from sabench.cases.reference import exact_reference
from sabench.inputs.distributions import Inputs, Uniform
from sabench.support.options import Number
from sabench.support.types import Floats, Group


class TwoSpheres(CaseSpec):
    """-[(‖x1..3‖ - 0.9)² + (‖x4..6‖ - 0.9)²] / 0.001 on N(0, 0.35²). From memory."""

    name = "two_spheres"
    radius: ClassVar[float] = 0.9
    deviation: ClassVar[float] = 0.35

    def _penalty(self, squared_norm: Floats) -> Floats:
        return -((np.sqrt(squared_norm) - self.radius) ** 2) / 0.001

    def model(self, x: Floats) -> Floats:
        return self._penalty((x[:, :3] ** 2).sum(axis=1)) + self._penalty((x[:, 3:] ** 2).sum(axis=1))

    def build(self) -> Case:
        from scipy.stats import norm

        # The length of j normal coordinates has a density in proportion to r^(j - 1) exp(-r² / 2).
        r, weights = quadrature([0, 0.5, 3, 10])
        lengths = [(np.zeros(1), np.ones(1))]
        for j in (1, 2, 3):
            density = weights * r ** (j - 1) * np.exp(-(r**2) / 2)
            lengths.append(((self.deviation * r) ** 2, density / density.sum()))
        mean = float(lengths[3][1] @ self._penalty(lengths[3][0]))
        # The variance that knowing 0, 1, 2 or 3 coordinates of one sphere explains.
        explained = [
            of_known @ (self._penalty(known[:, None] + rest) @ of_rest - mean) ** 2
            for (known, of_known), (rest, of_rest) in zip(lengths, lengths[::-1], strict=True)
        ]
        reference = exact_reference(
            6,
            lambda group: float(explained[sum(i < 3 for i in group)] + explained[sum(i >= 3 for i in group)]),
            mean=2 * mean,
            R2=0.0,
            source="two-dimensional quadrature",
        )
        return Case(self.model, Inputs([norm(0, self.deviation)] * 6), reference)


class SmoothSwitch(CaseSpec):
    """x2 tanh(c (x1 - 1/2)) on U(0, 1). Our stand-in: the report's model is not published."""

    name = "smooth_switch"

    c: Number = Field(default=10.0, ge=1e-2, le=1e9)

    def model(self, x: Floats) -> Floats:
        return x[:, 1] * np.tanh(self.c * (x[:, 0] - 0.5))

    def build(self) -> Case:
        squares = np.array([1 - 2 * math.tanh(self.c / 2) / self.c, 1 / 3])
        reference = moment_reference(np.ones(1), np.ones((1, 2)), np.array([0, 0.5]), squares)
        return Case(self.model, Inputs([Uniform()] * 2), reference)


class Switch(CaseSpec):
    """x2 if x1 > 1/2, else -x2, on U(0, 1): a jump."""

    name = "switch"

    def model(self, x: Floats) -> Floats:
        return np.where(x[:, 0] > 0.5, x[:, 1], -x[:, 1])

    def build(self) -> Case:
        closed: dict[Group, float] = {(0,): 1 / 4, (1,): 0.0, (0, 1): 1 / 3}
        # Cov(x1, Y) = 1/8. Y is uniform on (-1, 1), so ranks change nothing.
        reference = exact_reference(2, closed.__getitem__, mean=0.0, R2=9 / 16, R2_rank=9 / 16)
        return Case(self.model, Inputs([Uniform()] * 2), reference)
