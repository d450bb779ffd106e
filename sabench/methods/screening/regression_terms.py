"""The terms of a regression, and what least squares says of each."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from sabench.methods.core.least_squares import unit_columns
from sabench.support.types import Floats, Group, Mask

COLLINEAR = 1e8
"""The variance inflation from which a term has no coefficient. An exact relation between columns that were
written with six digits is past it."""
_NO_DIRECTION = 1e-10


class Response(NamedTuple):
    """Outputs with mean 0 and length 1."""

    values: Floats
    rounding: Floats
    """For each, the sum of squares that cannot be told from rounding."""

    @classmethod
    def of(cls, y: Floats, offset: Floats | float = 0.0) -> "Response":
        """The response of y. `offset` is what was taken off values of order 1, and has cost them digits."""
        return cls(unit_columns(y), 1e-20 + (16 * np.finfo(float).eps * offset / y.std(axis=0)) ** 2)


def _basis(columns: Floats) -> Floats:
    """Orthonormal columns with the same span, less the constant. A single column keeps its sign."""
    from scipy.linalg import orth

    columns = unit_columns(columns)
    return columns[:, columns.any(axis=0)] if columns.shape[1] < 2 else orth(columns, _NO_DIRECTION)


class Terms:
    """One column for a number, a square or a product; several with text; none for a constant."""

    def __init__(self, x: Floats, nominal: frozenset[int], groups: list[Group]) -> None:
        # Products are of centred inputs, or the origin of one input would change the others' coefficients.
        single = [
            _basis((column[:, None] == np.unique(column)).astype(float) if i in nominal else column[:, None])
            for i, column in enumerate(x.T)
        ]

        def block(group: Group) -> Floats:
            first, last = single[group[0]], single[group[-1]]
            if len(group) == 1:
                return first
            if group[0] == group[1] and (group[0] in nominal or len(np.unique(x[:, group[0]])) < 3):
                return first[:, :0]  # The input's own term already fits each of its values.
            return _basis((first[:, :, None] * last[:, None]).reshape(len(x), -1))

        blocks = [block(group) for group in groups]
        self.columns = np.hstack(blocks)
        self.places = np.split(np.arange(self.columns.shape[1]), np.cumsum([b.shape[1] for b in blocks])[:-1])
        self.signed = [nominal.isdisjoint(group) for group in groups]

    def sizes(self, weights: Floats) -> Floats:
        """The length of each term's part of `weights` (columns, outputs), with its sign if it has one."""
        return np.array(
            [
                weights[place].sum(axis=0) if signed else np.linalg.norm(weights[place], axis=0)
                for place, signed in zip(self.places, self.signed, strict=True)
            ]
        )

    def correlations(self, y: Response) -> Floats:
        return np.clip(self.sizes(self.columns.T @ y.values), -1, 1)

    @cached_property
    def _factors(self) -> tuple[Floats, Floats, Floats]:
        return np.linalg.svd(self.columns, full_matrices=False)

    @cached_property
    def inflation(self) -> Floats:
        """Each term's variance inflation factor: 1 / (1 - R²) of its regression on the others."""
        _, singular, right = self._factors
        by_column = ((right.T / np.maximum(singular, _NO_DIRECTION)) ** 2).sum(axis=1)
        return np.array([by_column[place].max(initial=1) for place in self.places])

    @property
    def collinear(self) -> Mask:
        return self.inflation > COLLINEAR

    def fit(self, y: Response) -> tuple[Floats, Floats, Floats]:
        """Standardised coefficients and partial correlations (terms, outputs), and R² (1, outputs)."""
        left, singular, right = self._factors
        rank = int((singular > _NO_DIRECTION).sum())
        projected, inverse = left[:, :rank].T @ y.values, right[:rank].T / singular[:rank]
        coefficients = inverse @ projected
        residual = ((y.values - left[:, :rank] @ projected) ** 2).sum(axis=0)
        # What each term adds to all the others is its part of the fit, in the directions that only it has.
        added = np.array(
            [((np.linalg.qr(inverse[place].T)[0].T @ projected) ** 2).sum(axis=0) for place in self.places]
        )
        standardised = self.sizes(coefficients)
        # Where the others already fit exactly, 0 is the limit as noise in the output vanishes.
        partial = np.where(added > y.rounding, np.sign(standardised) * np.sqrt(added / (added + residual)), 0)
        standardised[self.collinear] = partial[self.collinear] = np.nan
        return standardised, partial, np.maximum(1 - residual, 0)[None]

    def stepwise(self, y: Response, p_to_enter: float) -> tuple[Floats, Floats]:
        """For each term and output, the step of entry and R² after it. NaN if it never enters."""
        from scipy.special import fdtrc

        # In the coordinates of the SVD a step costs the same whatever the number of runs.
        left, singular, right = self._factors
        projected = left.T @ y.values
        outside = ((y.values - left @ projected) ** 2).sum(axis=0)
        found = np.full((2, len(self.places), projected.shape[1]), np.nan)
        for output, rest in enumerate(projected.T):
            columns, freedom = singular[:, None] * right, len(left) - 1
            waiting, step = list(range(len(self.places))), 0
            while bases := {
                term: new for term in waiting if (new := _new(columns[:, self.places[term]])).size
            }:
                gains = np.array([np.sum((rest @ basis) ** 2) for basis in bases.values()])
                widths = np.array([basis.shape[1] for basis in bases.values()])
                residuals = np.maximum(outside[output] + rest @ rest - gains, 0)
                ratios = np.where(
                    gains > y.rounding[output], gains / widths / residuals * (freedom - widths), 0
                )
                p = fdtrc(widths, freedom - widths, ratios)
                best = np.lexsort([-gains, p])[0]  # Clear effects all have a p-value that rounds to 0.
                if p[best] > p_to_enter:
                    break
                term, step, freedom = list(bases)[best], step + 1, freedom - widths[best]
                found[:, term, output] = step, 1 - residuals[best]
                columns, rest = (part - bases[term] @ (bases[term].T @ part) for part in (columns, rest))
                waiting.remove(term)
        found[:, self.collinear] = np.nan  # Which of them enters is decided by rounding.
        return found[0], found[1]


def _new(columns: Floats) -> Floats:
    """An orthonormal basis of what the terms that have entered leave of these columns."""
    if columns.shape[1] == 1:
        left, lengths = columns / (length := np.linalg.norm(columns)), np.array([length])
    else:
        left, lengths, _ = np.linalg.svd(columns, full_matrices=False)
    return left[:, lengths**2 > 1 / COLLINEAR]
