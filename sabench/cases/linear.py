"""Linear models, with their true correlation and regression measures."""

from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from sabench.cases.base import Case, CaseSpec
from sabench.cases.distribution_measures import normal_measures
from sabench.cases.reference import Reference, exact_reference
from sabench.inputs.distributions import GaussianCopula, Inputs, Uniform
from sabench.support.options import Number, listed
from sabench.support.types import Floats, Group


def linear_measures(slopes: Floats, covariance: Floats) -> dict[str, Floats]:
    """The measures of Σ slopes_i x_i. Without a residual the PCC is ±1, and 0 for an unused input."""
    deviations, spread = np.sqrt(np.diag(covariance)), np.sqrt(slopes @ covariance @ slopes)
    return {
        "pearson": covariance @ slopes / (deviations * spread),
        "SRC": slopes * deviations / spread,
        "PCC": np.sign(slopes),
    }


def uniform_sum_measures(rises: Floats, mean: float) -> dict[str, Floats | float]:
    """The measures of a sum of independent uniform terms, each of which grows by `rises` over its range."""
    return {
        **linear_measures(rises, np.eye(len(rises))),
        "mu": rises,
        "mu_star": np.abs(rises),
        "median": mean,
        "skewness": 0.0,
        # Cumulants add, and a uniform distribution has an excess kurtosis of -6/5.
        "kurtosis": -1.2 * np.sum(rises**4) / np.sum(rises**2) ** 2,
    }


def normal_sum_measures(slopes: Floats, correlation: Floats) -> dict[str, Floats | float]:
    """The measures of Σ slopes_i x_i on standard normal inputs."""
    from scipy.special import ndtri

    measures, spread = linear_measures(slopes, correlation), np.sqrt(slopes @ correlation @ slopes)
    # The rank correlation of two jointly normal variables.
    among, with_y = (6 / np.pi * np.arcsin(r / 2) for r in (correlation, measures["pearson"]))
    levels = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}
    return {
        **measures,
        **normal_measures(measures["pearson"] ** 2),
        "spearman": with_y,
        "SRRC": np.linalg.solve(among, with_y),
        "skewness": 0.0,
        "kurtosis": 0.0,
        **{name: spread * ndtri(level) for name, level in levels.items()},
    }


def _additive(variances: Floats, **known: Any) -> Reference:
    return exact_reference(len(variances), lambda group: float(variances[list(group)].sum()), **known)


def _uniform_sum(rises: Floats, mean: float) -> Reference:
    return _additive(rises**2 / 12, mean=mean, R2=1.0, others=uniform_sum_measures(rises, mean))


class Linear(CaseSpec):
    """x1 + x2 + x3 on U(0.5, 1.5), U(1.5, 4.5) and U(4.5, 13.5)."""

    name = "linear"

    def model(self, x: Floats) -> Floats:
        return x.sum(axis=1)

    def build(self) -> Case:
        widths = np.array([1.0, 3.0, 9.0])
        inputs = Inputs([Uniform(width / 2, 1.5 * width) for width in widths])
        return Case(self.model, inputs, _uniform_sum(widths, mean=13.0))


class LinearSobol(CaseSpec):
    """Σ (j - 11)² (x_j - 1/2) for 22 inputs on U(0, 1). From memory."""

    name = "linear_sobol"
    slopes: ClassVar[Floats] = (np.arange(1.0, 23) - 11) ** 2

    def model(self, x: Floats) -> Floats:
        return (x - 0.5) @ self.slopes

    def build(self) -> Case:
        return Case(self.model, Inputs([Uniform()] * 22), _uniform_sum(self.slopes, mean=0.0))


class _SameHalf:
    """The copula of inputs that all lie below 1/2 or all above it, and are otherwise independent."""

    def conditional(self, noise: Floats, given: Group, known: Floats) -> Floats:
        if not given:
            given, known = (0,), noise
        points = (noise + (known[:, given[:1]] > 0.5)) / 2
        points[:, given] = known[:, given]
        return points


class DependentLinear(CaseSpec):
    """x1 + x2 on U(0, 1), with both inputs in the same half of the range."""

    name = "dependent_linear"

    def model(self, x: Floats) -> Floats:
        return x[:, 0] + x[:, 1]

    def build(self) -> Case:
        # The half adds 1/4 to the variance and each position within it 1/48. Either input tells the half.
        others = linear_measures(np.ones(2), 1 / 16 + np.eye(2) / 48)
        reference = exact_reference(2, lambda group: 1 / 4 + len(group) / 48, mean=1.0, R2=1.0, others=others)
        return Case(self.model, Inputs([Uniform()] * 2, _SameHalf()), reference)


class GaussianLinear(CaseSpec):
    """Σ b_i x_i on standard normal inputs, where x_i and x_j have the correlation rho^|i - j|."""

    name = "gaussian_linear"

    b: Annotated[tuple[Number, ...], BeforeValidator(listed)] = Field(
        default=(4.0, 3.0, 2.0, 1.0, 0.0), min_length=1, max_length=100
    )
    rho: Number = Field(default=0.5, ge=-0.999, le=0.999)

    @model_validator(mode="after")
    def _varies(self) -> Self:
        if not 1e-6 <= max(map(abs, self.b)) <= 1e6:
            raise ValueError("the largest of 'b' must have a size between 1e-6 and 1e6")
        return self

    def model(self, x: Floats) -> Floats:
        return x @ np.array(self.b)

    def build(self) -> Case:
        from scipy.stats import norm

        k = len(self.b)
        correlation = self.rho ** np.abs(np.subtract.outer(np.arange(k), np.arange(k)))
        with_y = correlation @ np.array(self.b)

        def closed_variance(group: Group) -> float:
            # For normal variables the conditional mean is the linear regression.
            covariances = with_y[list(group)]
            return float(covariances @ np.linalg.solve(correlation[np.ix_(group, group)], covariances))

        inputs = Inputs([norm()] * k, GaussianCopula(correlation) if self.rho and k > 1 else None)
        others = normal_sum_measures(np.array(self.b), correlation)
        return Case(self.model, inputs, exact_reference(k, closed_variance, mean=0.0, R2=1.0, others=others))
