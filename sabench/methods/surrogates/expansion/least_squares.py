"""A least-squares fit that can drop columns and take new ones."""

import numpy as np

from sabench.support.types import Floats, Integers

_DEPENDENT = 1e-7
"""A column adds nothing if no more than this share of its square lies outside the others."""
_MOST_ON_ONE_RUN = 0.5


class LeastSquares:
    """A least-squares fit that can drop and take columns. They are (terms, runs), the constant first."""

    def __init__(self, columns: Floats, y: Floats) -> None:
        from scipy.linalg.blas import dtrmm
        from scipy.linalg.lapack import dtrtri

        gram = columns @ columns.T
        gram.flat[:: len(gram) + 1] *= 1 + 1e-12  # A knot may have moved onto another.
        self._inverse = dtrtri(np.linalg.cholesky(gram), lower=True)[0]
        self.basis = dtrmm(1.0, self._inverse, columns.T, side=1, lower=True, trans_a=True).T
        """Orthonormal rows with the same span."""
        along, self._large = self.basis @ y, 0.1 * (y @ y)
        self.coefficients = along @ self._inverse
        self.residuals = y - along @ self.basis
        self.leverage = np.einsum("ij,ij->j", self.basis, self.basis)
        self.error = _left_out_error(self.residuals, self.leverage)
        """The mean squared error of predicting each run from the others."""

    @property
    def inverse_gram(self) -> Floats:
        return self._inverse.T @ self._inverse

    def outside(self, columns: Floats) -> Floats:
        """What the fit's own columns cannot express of these."""
        return columns - (columns @ self.basis.T) @ self.basis

    def worth_keeping(self, costs: Floats) -> Integers:
        """Drop columns, weakest first, that lower the sum of squares by less than their cost."""
        inverse, coefficients = self.inverse_gram, self.coefficients.copy()
        kept = np.ones(len(costs), dtype=bool)
        diagonal, updates = inverse.diagonal().copy(), np.empty((0, len(costs)))
        while True:
            worth = np.where(kept, coefficients**2 / np.maximum(diagonal, 1e-300) / costs, np.inf)
            worth[0] = np.inf
            if worth[weakest := worth.argmin()] >= 1:
                return np.flatnonzero(kept)
            update = (inverse[weakest] - updates[:, weakest] @ updates) / np.sqrt(diagonal[weakest])
            coefficients -= update * (coefficients[weakest] / update[weakest])
            diagonal -= update**2
            kept[weakest], updates = False, np.vstack([updates, update])

    def worth_adding(self, candidates: Floats, costs: Floats, most: int) -> list[int]:
        """Take candidates, best first, that lower the sum of squares by more than their cost."""
        outside = self.outside(candidates)
        norms, overlaps = np.einsum("ij,ij->i", outside, outside), outside @ self.residuals
        smallest = _DEPENDENT * np.einsum("ij,ij->i", candidates, candidates)
        residuals, leverage, error = self.residuals, self.leverage, self.error
        basis, loadings = np.empty((most, len(residuals))), np.empty((most, len(candidates)))
        chosen: list[int] = []
        while (count := len(chosen)) < most:
            gains = np.where(norms > smallest, overlaps**2 / np.maximum(norms, 1e-300), 0)
            best = int((gains / costs).argmax())
            if gains[best] <= costs[best]:
                break
            length, smallest[best] = np.sqrt(norms[best]), np.inf
            direction = (outside[best] - loadings[:count, best] @ basis[:count]) / length
            along = overlaps[best] / length
            trial = residuals - along * direction, leverage + direction**2
            # A column that only fits a few wild runs lowers the residuals and not the error of prediction.
            if (new_error := _left_out_error(*trial)) > error - 0.25 * gains[best] / len(residuals):
                continue
            # A small correction that rests on one run can do anything between the runs.
            if gains[best] < self._large and (direction**2 > _MOST_ON_ONE_RUN * (1 - leverage)).any():
                continue
            (residuals, leverage), error = trial, new_error
            basis[count], loadings[count] = direction, outside @ direction
            norms -= loadings[count] ** 2
            overlaps -= along * loadings[count]
            chosen.append(best)
        return chosen


def _left_out_error(residuals: Floats, leverage: Floats) -> float:
    errors = residuals / np.maximum(1 - leverage, 1e-6)
    return float(errors @ errors) / len(errors)
