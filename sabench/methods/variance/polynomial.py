"""Polynomial fit (Plischke et al. 2009, section 4.2)."""

import math

import numpy as np
from pydantic import Field

from sabench.methods.core.indices import common
from sabench.methods.core.least_squares import explained_by
from sabench.methods.core.method import GivenData
from sabench.methods.core.ranks import Fit, RankedInput, RankedSample
from sabench.methods.core.runs import Estimates, Runs, Unavailable
from sabench.support.options import Count
from sabench.support.types import Floats

MAX_FIT_VALUES = 20_000_000
"""Runs × terms in the fit behind one total effect."""
_WORST_CONDITION = 1e11


def orthonormal_polynomials(x: Floats, degree: int) -> Floats:
    """Polynomials in x of degree 0, 1, ..., orthonormal on these very points, (terms, runs).

    Arnoldi's process stays accurate where a Vandermonde matrix would not, as on log-uniform inputs.
    It ends early if x has too few distinct values.
    """
    x = (x - x.mean()) / np.ptp(x)
    basis = np.empty((degree + 1, len(x)))
    basis[0] = len(x) ** -0.5
    for order in range(1, degree + 1):
        lower, term = basis[:order], x * basis[order - 1]
        before = np.linalg.norm(term)
        for _ in range(2):  # The second pass removes the rounding errors of the first.
            term -= (lower @ term) @ lower
        norm = np.linalg.norm(term)
        if norm <= 1e-12 * before:
            return lower
        basis[order] = term / norm
    return basis


def _products(bases: list[Floats], degree: int) -> Floats:
    """Every product of one polynomial an input whose degrees sum to at most `degree`, (terms, runs)."""
    terms, degrees = bases[0], np.arange(len(bases[0]))
    for basis in bases[1:]:
        kept, order = np.nonzero(degrees[:, None] + np.arange(len(basis)) <= degree)
        terms, degrees = terms[kept] * basis[order], degrees[kept] + order
    return terms


def _explained(terms: Floats, y: Floats) -> Floats:
    """As `explained_by`. Products of orthonormal polynomials mostly allow the faster normal equations."""
    from scipy.linalg import lapack

    gram = terms @ terms.T
    factor, failed = lapack.dpotrf(gram)
    if failed or lapack.dpocon(factor, np.linalg.norm(gram, 1))[0] < 1 / _WORST_CONDITION:
        return explained_by(terms, y)
    fitted = terms.T @ lapack.dpotrs(factor, terms @ y)[0]
    # This form is stationary at the solution, so the coefficients' rounding errors enter only squared.
    return np.einsum("ij,ij->j", fitted, 2 * y - fitted)


class PolyFit(GivenData):
    """Share of variance explained by a polynomial in the input's values.

    The total effect is one minus that of a polynomial in all other inputs, of the same total degree.
    Noise pushes S1 up and ST down by about terms / n. A jump is never fully captured.
    """

    name = "poly_fit"
    source = "Plischke et al. 2009, 4.2"
    indices = common("S1", "ST")
    truncated = frozenset({"ST"})

    degree: Count = Field(default=10, le=100, description="Highest total degree.")

    def smallest_sample(self, k: int) -> int:
        return self.degree + 2

    def estimate(self, runs: Runs) -> Estimates:
        sample = runs.ranked

        def fit(ranked: RankedInput, y: Floats) -> Fit:
            basis = orthonormal_polynomials(ranked.x, self.degree)[1:]
            return Fit(((basis @ y) ** 2).sum(axis=0), len(basis))

        return Estimates({"S1": sample.first_order(fit), "ST": self._total(sample)})

    def _total(self, sample: RankedSample) -> Floats | Unavailable:
        terms = math.comb(self.degree + sample.k - 1, self.degree)
        if terms >= sample.n:
            return Unavailable(f"total effects fit {terms} terms, so they need more than {terms} runs")
        if terms * sample.n > MAX_FIT_VALUES:
            return Unavailable(f"total effects are limited to {MAX_FIT_VALUES:,} runs × terms")
        if any(len(np.unique(sample.x[:, i])) > 2 for i in sample.nominal):
            return Unavailable("total effects need numeric inputs: a polynomial would order the text levels")
        bases = {i: orthonormal_polynomials(x, self.degree) for i, x in enumerate(sample.x.T) if np.ptp(x)}
        return sample.total(
            lambda kept: _explained(_products([bases[i] for i in kept], self.degree), sample.y)
        )
