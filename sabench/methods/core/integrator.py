"""S1 and ST of a fitted model from its predictions, by pick-freeze on Sobol' points.

The points double until each index is known well enough. An input leaves as soon as its own two are, so many
weak inputs cost little. Every fit that only predicts is scored through this one integrator.
"""

import math
from collections.abc import Callable, Mapping

import numpy as np
from numpy.random import Generator

from sabench.support.errors import InputError
from sabench.support.numbers import is_constant, real_array
from sabench.support.types import Floats

FINEST = 2.5e-4
"""The standard error at which an index of an exact model is taken as known."""
_SHARE_OF_NOISE, _FAR = 0.5, 16
_FIRST_ROWS, _BLOCKS, _ROWS_A_BIN, _MOST_BINS = 2**10, 16, 32, 2**13
_CHEAP_PREDICTIONS, _MOST_PREDICTIONS, _VALUES_A_CALL = 2**18, 2**25, 2**20

Predict = Callable[[Floats], Floats]
"""Maps points (m, k) of the unit cube to (m,)."""
Steps = Mapping[int, Floats]
"""For each discrete input by its position, the probabilities at which its value changes, from 0 to 1."""


def at_middles(unit: Floats, steps: Steps) -> Floats:
    """Points with each discrete input at the middle of its value's probability, where the runs have it."""
    unit = unit.copy()
    for i, edges in steps.items():
        step = np.searchsorted(edges[1:-1], unit[:, i], side="right")
        unit[:, i] = (edges[step] + edges[step + 1]) / 2
    return unit


def indices_of_fit(
    fit: Callable[[Floats, Floats], Predict],
    unit: Floats,
    y: Floats,
    steps: Steps,
    rng: Generator,
    unexplained: float | None = None,
) -> dict[str, Floats]:
    """Fit a model to runs, and give its S1 and ST. `fit(unit, y)` returns the model's `predict`.

    A fit that leaves a share u of the variance of n runs unexplained has indices that err by about √(u / n)
    anyway, so it is integrated to half of that. A fit may pass through its own runs and still be poor.
    So before much is spent on it, a second one shows how well it predicts runs that it has not seen,
    unless the caller knows that share as `unexplained`.
    """
    predict = fit(unit, y)

    def missed(model: Predict, rows: np.ndarray | slice) -> float:
        return float(np.mean((_predicted(model, unit[rows]) - y[rows]) ** 2) / y.var())

    def tolerance(share: float) -> float:
        return max(FINEST, _SHARE_OF_NOISE * math.sqrt(min(share, 1) / len(y)))

    integral = Integrator(predict, unit.shape[1], steps, rng)
    share = missed(predict, slice(None)) if unexplained is None else unexplained
    if not integral.refine(tolerance(share), _CHEAP_PREDICTIONS):
        left_out = rng.permutation(len(y)) < max(1, len(y) // 8)
        if unexplained is None and tolerance(share) < 4 * FINEST:
            share = max(share, missed(fit(unit[~left_out], y[~left_out]), left_out))
        integral.refine(tolerance(share), _MOST_PREDICTIONS)
    return {"S1": integral.first, "ST": integral.total}


class Integrator:
    """The indices of one function on the unit cube, which `refine` makes more exact.

    With two samples A and B, the change d_i is f(A with column i from B) - f(A). Its mean square is 2 V ST
    (Jansen 1999). An input's S1 comes from whichever of two formulas has the smaller error.
    """

    def __init__(self, predict: Predict, k: int, steps: Steps, rng: Generator) -> None:
        from scipy.stats import qmc

        self._predict, self._steps = predict, steps
        self.first, self.total = np.zeros((2, k))
        self.errors, self._spent, self._unit = np.full(k, np.inf), 0, 0.0
        self._active = list(range(k))
        # The first dimensions of the sequence are the most even, so they go to the inputs that matter most.
        _, changes = self._evaluate(*rng.random((2, 64, k)))
        self._places = np.argsort(np.argsort([-np.mean(change**2) for change in changes], kind="stable"))
        self._sequence = qmc.Sobol(2 * k, rng=rng)
        self._outputs = np.empty((2, 0))
        self._kept = {i: np.empty((3, 0), np.float32) for i in range(k)}
        """For each input that is not yet known: its columns of A and B, and its change."""

    def refine(self, tolerance: float, most_predictions: int) -> bool:
        """Double the points until no standard error is above `tolerance`, and say whether that is so."""
        while True:
            # While any error is far too large, a heavy tail may be unseen, and a small error may be luck.
            enough = tolerance if self.errors.max() < _FAR * tolerance else 0
            self._active = [i for i in self._active if self.errors[i] > enough]
            rows = max(self._outputs.shape[1], _FIRST_ROWS)
            cost = rows * (len(self._active) + 2)
            if not self._active or (self._spent and self._spent + cost > most_predictions):
                return not self._active
            self._spent += cost
            self._extend(rows)
            if is_constant(self._outputs.min(), self._outputs.max(), 2.0**-40):
                return True  # All its indices stay 0.
            centred = self._outputs - self._outputs.mean()
            for i in self._active:
                self.first[i], self.total[i], error = _estimates(centred, *self._kept[i])
                # An error that falls faster than the points allow has had luck, as under a heavy tail.
                self.errors[i] = max(error, self.errors[i] / 2) if np.isfinite(self.errors[i]) else error

    def _extend(self, rows: int) -> None:
        size = min(rows, 1 << max(0, (_VALUES_A_CALL // len(self._places)).bit_length() - 1))
        outputs, kept = [self._outputs], {i: [self._kept[i]] for i in self._active}
        for _ in range(rows // size):
            points = self._sequence.random(size)
            a, b = points[:, 2 * self._places], points[:, 2 * self._places + 1]
            both, changes = self._evaluate(a, b)
            outputs.append(both)
            for i, change in zip(self._active, changes, strict=True):
                kept[i].append(np.array([a[:, i], b[:, i], change], np.float32))
        self._outputs, self._kept = np.hstack(outputs), {i: np.hstack(parts) for i, parts in kept.items()}

    def _evaluate(self, a: Floats, b: Floats) -> tuple[Floats, list[Floats]]:
        """f(A) and f(B), and the change for each active input, in units of the first spread that was seen."""
        a, b = at_middles(a, self._steps), at_middles(b, self._steps)
        both, changes = np.array([_predicted(self._predict, one.copy()) for one in (a, b)]), []
        self._unit = self._unit or float(np.ptp(both)) or 1.0
        for i in self._active:
            hybrid = a.copy()
            hybrid[:, i] = b[:, i]
            changes.append((_predicted(self._predict, hybrid) - both[0]) / self._unit)
        return both / self._unit, changes


def _predicted(predict: Predict, unit: Floats) -> Floats:
    y = real_array(predict(unit), "the predictions")
    if y.shape not in ((len(unit),), (len(unit), 1)):
        raise InputError(f"predict gave the shape {y.shape} for {len(unit):,} points")
    if not np.isfinite(y).all():
        raise InputError("predict gave NaN or infinite values")
    return y.ravel()


def _estimates(outputs: Floats, a: Floats, b: Floats, change: Floats) -> tuple[float, float, float]:
    """S1, ST, and the larger of their standard errors.

    Each of some consecutive blocks of the sequence is an even sample itself. Their spread overstates the
    error of the whole, which is more even than they are.

    Saltelli et al. (2010) have V S1 = mean f(B) d, whose error is large beside a small index. But within a
    bin of B's column the mean of d is the main effect there, and within that bin of A's column its negative.
    The product of the two has little noise, and misses only what varies within a bin.
    """
    rows = len(change)
    variance = np.mean(outputs.reshape(2, _BLOCKS, -1) ** 2, axis=(0, 2))
    change = change.astype(float)

    def share(parts: Floats) -> tuple[float, float]:
        ratio = parts.mean() / variance.mean()
        return ratio, np.std(parts - ratio * variance, ddof=1) / variance.mean() / math.sqrt(_BLOCKS)

    total, of_total = share(np.mean(change.reshape(_BLOCKS, -1) ** 2, axis=1) / 2)
    plain, of_plain = share(np.mean((outputs[1] * change).reshape(_BLOCKS, -1), axis=1))

    def binned(bins: int) -> tuple[float, float]:
        block = np.repeat(np.arange(_BLOCKS) * bins, rows // _BLOCKS)
        cells = (block + np.minimum(column * bins, bins - 1).astype(int) for column in (b, a))
        of_b, of_a = (
            np.bincount(cell, change, _BLOCKS * bins).reshape(_BLOCKS, bins) * bins * _BLOCKS / rows
            for cell in cells
        )
        of_b, of_a = (one - one.mean(axis=1, keepdims=True) for one in (of_b, -of_a))
        whole_b, whole_a = of_b.mean(axis=0), of_a.mean(axis=0)
        return share((of_b @ whole_a + of_a @ whole_b - whole_a @ whole_b) / bins)  # Each block's influence.

    bins = min(rows // _ROWS_A_BIN, _MOST_BINS)
    (fine, of_fine), (coarse, _) = binned(bins), binned(bins // 4)
    of_fine = math.hypot(of_fine, fine - coarse)  # What finer bins add shows what they may still miss.
    first, of_first = (fine, of_fine) if of_fine < of_plain else (plain, of_plain)
    return first, total, max(of_first, of_total)
