"""Products and sums of functions of one input: the g-functions and their relatives."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import BeforeValidator, Field, field_validator, model_validator

from sabench.cases.base import Case, CaseSpec
from sabench.cases.distribution_measures import normal_measures
from sabench.cases.linear import _additive
from sabench.cases.moments import _powers, moment_reference
from sabench.cases.reference import exact_reference
from sabench.inputs.distributions import MAX_INPUTS, Inputs, Uniform
from sabench.support.options import Number, Whole, listed
from sabench.support.types import Floats


class Monotonic(CaseSpec):
    """x1 + x2⁴ on U(0, upper). The ranges 3 and 5 are from memory."""

    name = "monotonic"

    upper: Number = Field(default=1.0, ge=1e-3, le=1e3)

    def model(self, x: Floats) -> Floats:
        return x[:, 0] + x[:, 1] ** 4

    def build(self) -> Case:
        variances = np.array([self.upper**2 / 12, 16 * self.upper**8 / 225])
        reference = _additive(variances, mean=self.upper / 2 + self.upper**4 / 5)
        return Case(self.model, Inputs([Uniform(0, self.upper)] * 2), reference)


class SobolLevitan(CaseSpec):
    """exp(Σ b_j x_j) on U(0, 1)."""

    name = "sobol_levitan"

    b: Annotated[tuple[Number, ...], BeforeValidator(listed)] = Field(
        default=(1.5, *[0.9] * 5), min_length=1, max_length=MAX_INPUTS
    )

    @field_validator("b")
    @classmethod
    def _within_floating_point(cls, b: tuple[float, ...]) -> tuple[float, ...]:
        if not 1e-3 <= sum(map(abs, b)) <= 300:
            raise ValueError("must have sizes that sum to between 0.001 and 300")
        return b

    def model(self, x: Floats) -> Floats:
        return np.exp(x @ np.array(self.b))

    def build(self) -> Case:
        means, squares = (
            np.array([math.expm1(order * b) / (order * b) if b else 1.0 for b in self.b]) for order in (1, 2)
        )
        reference = moment_reference(np.ones(1), np.ones((1, len(self.b))), means, squares)
        return Case(self.model, Inputs([Uniform()] * len(self.b)), reference)


class LognormalProduct(CaseSpec):
    """Π x_i^a_i on standard log-normal inputs: a skewed output whose logarithm is normal."""

    name = "lognormal_product"

    a: Annotated[tuple[Number, ...], BeforeValidator(listed)] = Field(
        default=(0.8, 0.4, 0.2, 0.0), min_length=1, max_length=MAX_INPUTS
    )

    @field_validator("a")
    @classmethod
    def _within_floating_point(cls, a: tuple[float, ...]) -> tuple[float, ...]:
        if not 1e-6 <= sum(one**2 for one in a) <= 300:
            raise ValueError("must have squares that sum to between 1e-6 and 300")
        return a

    def model(self, x: Floats) -> Floats:
        return np.exp(np.log(x) @ np.array(self.a))

    def build(self) -> Case:
        from scipy.stats import lognorm

        squares = np.square(self.a)
        # Unlike the others, HSIC changes with the logarithm.
        others = {
            name: one for name, one in normal_measures(squares / squares.sum()).items() if name != "HSIC"
        }
        reference = exact_reference(
            len(squares),
            lambda group: math.exp(squares.sum()) * math.expm1(squares[list(group)].sum()),
            mean=math.exp(squares.sum() / 2),
            others=others,
        )
        return Case(self.model, Inputs([lognorm(1)] * len(squares)), reference)


class Quotient(CaseSpec):
    """x2⁴ / x1² on U(1 - half_width, 1 + half_width). The half width 0.1 is from memory."""

    name = "quotient"

    half_width: Number = Field(default=0.1, ge=1e-2, lt=1)

    def model(self, x: Floats) -> Floats:
        return x[:, 1] ** 4 / x[:, 0] ** 2

    def build(self) -> Case:
        distributions = [Uniform(1 - self.half_width, 1 + self.half_width)] * 2
        return Case(self.model, Inputs(distributions), _powers([1], [[1, 1]], distributions, [-2, 4]))


class SobolG(CaseSpec):
    """Π (|4 x_i - 2| + a_i) / (1 + a_i) on U(0, 1): the larger a_i, the less x_i matters."""

    name = "sobol_g"

    a: Annotated[tuple[Annotated[Number, Field(ge=0, le=1e100)], ...], BeforeValidator(listed)] = Field(
        default=(0.0, 1.0, 4.5, 9.0, 99.0, 99.0, 99.0, 99.0), min_length=1, max_length=MAX_INPUTS
    )

    def model(self, x: Floats) -> Floats:
        y = np.ones(len(x))
        for column, a in zip(x.T, self.a, strict=True):
            y *= (np.abs(4 * column - 2) + a) / (1 + a)
        return y

    def build(self) -> Case:
        logs = np.log1p(1 / (3 * (1 + np.array(self.a)) ** 2))
        reference = exact_reference(
            len(self.a),
            lambda group: math.expm1(logs[list(group)].sum()),
            mean=1.0,
            R2=0.0,  # Y is even about the middle of every input.
            R2_rank=0.0,
        )
        return Case(self.model, Inputs([Uniform()] * len(self.a)), reference)


class SobolGStar(CaseSpec):
    """Π ((1 + alpha) |2 frac(x_i + delta_i) - 1|^alpha + a_i) / (1 + a_i) on U(0, 1): a shifted g.

    The source draws the shifts at random. They change no index, and by default are fixed here at the
    fractional parts of the multiples of the golden ratio.
    """

    name = "sobol_g_star"

    a: Annotated[tuple[Annotated[Number, Field(ge=0, le=1e6)], ...], BeforeValidator(listed)] = Field(
        default=(0.0, 0.1, 0.2, 0.3, 0.4, 0.8, 1.0, 2.0, 3.0, 4.0), min_length=1, max_length=100
    )
    alpha: Number = Field(default=1.0, ge=1e-2, le=100)
    delta: Annotated[tuple[Annotated[Number, Field(ge=0, le=1)], ...] | None, BeforeValidator(listed)] = None

    @model_validator(mode="after")
    def _one_shift_an_input(self) -> Self:
        if self.delta is not None and len(self.delta) != len(self.a):
            raise ValueError(f"'delta' needs {len(self.a)} values, one for each of 'a'")
        return self

    def model(self, x: Floats) -> Floats:
        shifts = self.delta or [i * (1 + math.sqrt(5)) / 2 % 1 for i in range(1, len(self.a) + 1)]
        y = np.ones(len(x))
        for column, a, shift in zip(x.T, self.a, shifts, strict=True):
            y *= ((1 + self.alpha) * np.abs(2 * ((column + shift) % 1) - 1) ** self.alpha + a) / (1 + a)
        return y

    def build(self) -> Case:
        logs = np.log1p(self.alpha**2 / ((1 + 2 * self.alpha) * (1 + np.array(self.a)) ** 2))
        reference = exact_reference(len(self.a), lambda group: math.expm1(logs[list(group)].sum()), mean=1.0)
        return Case(self.model, Inputs([Uniform()] * len(self.a)), reference)


class Bratley(CaseSpec):
    """The K function, Σ (-1)^i x_1 x_2 ... x_i on U(0, 1): each input matters less than the one before."""

    name = "bratley"

    k: Whole = Field(default=10, ge=1, le=100)

    def model(self, x: Floats) -> Floats:
        return np.cumprod(-x, axis=1).sum(axis=1)

    def build(self) -> Case:
        signs, ones = np.resize([-1.0, 1.0], self.k), np.ones(self.k)
        reference = moment_reference(signs, np.tri(self.k), ones / 2, ones / 3)
        return Case(self.model, Inputs([Uniform()] * self.k), reference)
