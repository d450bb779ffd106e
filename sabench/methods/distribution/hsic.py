"""The Hilbert-Schmidt independence criterion, in linear time."""

from collections.abc import Callable, Iterator

import numpy as np

from sabench.methods.core.indices import Index
from sabench.methods.core.method import GivenData, apply_method
from sabench.methods.core.outputs import Outputs
from sabench.methods.core.runs import Bounds, Estimates, Runs, Values
from sabench.methods.distribution.copula import level_bins
from sabench.methods.intervals.general import (
    jackknife_groups,
    refitted_jackknife,
    student_bounds,
    student_quantile,
)
from sabench.sampling.recognition import GRID
from sabench.support.numbers import is_constant
from sabench.support.types import Floats

HSIC = {"HSIC": Index("normalised HSIC", share=True, of_variance=False, ranks=True)}
_STEP, _REACH, _RUNS_AT_ONCE = 0.5, 7, 4096
_MOST_FOR_A_JACKKNIFE = 20_000


class _Features:
    """Functions of a variable whose products sum to its kernel, with their sums over the runs."""

    def __init__(self, values: Floats, nominal: bool = False) -> None:
        self.of: Callable[[slice], Floats] = _indicators(values) if nominal else _bumps(values)
        size = len(self.of(slice(1)))
        self.n, self.sum, self.products = len(values), np.zeros(size), np.zeros((size, size))

    def add(self, rows: slice) -> Floats:
        features = self.of(rows)
        self.sum += features.sum(axis=1)
        self.products += features @ features.T
        return features

    def moments(self) -> tuple[float, float, float]:
        """Of the centred kernel: its trace, its squared norm, and the fourth cumulant of its diagonal."""
        mean = self.sum / self.n
        covariance = self.products / self.n - np.outer(mean, mean)
        squared = float(np.sum(covariance**2))
        return float(covariance.trace()), squared, float(4 * mean @ covariance @ mean - 2 * squared)


def _indicators(values: Floats) -> Callable[[slice], Floats]:
    codes = level_bins(values)
    levels = np.arange(codes.max() + 1)[:, None]
    return lambda rows: (codes[rows] == levels).astype(float)


def _bumps(values: Floats) -> Callable[[slice], Floats]:
    """On a grid g, Σ exp(-(x - g)²) exp(-(x' - g)²) is a multiple of exp(-(x - x')² / 2), to nine digits."""
    z = Outputs.standardise(values, len(values)).values[:, 0]
    z = z / (z.std(ddof=1) or 1)
    cells = np.rint(z / _STEP).astype(int)
    occupied = np.flatnonzero(np.bincount(cells - cells.min())) + cells.min()
    grid = _STEP * np.unique(occupied[:, None] + np.arange(-_REACH, _REACH + 1))[:, None]
    height = np.log(_STEP / np.sqrt(np.pi / 2)) / 2
    return lambda rows: np.exp(height - np.minimum((z[rows] - grid) ** 2, 100))


def _unbiased(first: _Features, second: _Features, products: Floats) -> float:
    """The U-statistic of Song et al. (2012), from the sums of the features' products."""
    n = first.n
    sum_k, sum_l = first.sum @ first.sum - n, second.sum @ second.sum - n
    both = first.sum @ products @ second.sum - sum_k - sum_l - n
    total = np.sum(products**2) - n + sum_k * sum_l / ((n - 1) * (n - 2)) - 2 * both / (n - 2)
    return float(total / (n * (n - 3)))


def _p_value(x: _Features, y: _Features, products: Floats) -> float:
    """By a gamma distribution with the statistic's mean and variance over permutations."""
    from scipy.special import gammaincc

    n, (trace, squared, cumulant) = x.n, np.prod([x.moments(), y.moments()], axis=0)
    statistic = (n - 1) * np.sum((products / n - np.outer(x.sum, y.sum) / n**2) ** 2)
    variance = 2 * squared + max(cumulant, 0) / n
    return float(gammaincc(trace**2 / variance, statistic * trace / variance))


class Hsic(GivenData):
    """HSIC: the dependence of the output on each input, as Gaussian kernels see it, with a p-value.

    HSIC(X, Y) = E K L + E K · E L - 2 E K(X, X') L(Y, Y''), over √(HSIC(X, X) HSIC(Y, Y)). Each kernel is one
    standard deviation wide. That of a text input is 1 between equal levels, and else 0.
    """

    name = "hsic"
    source = "Gretton et al. 2005; Da Veiga 2015"
    indices = HSIC | {"p_HSIC": Index("p-value of the HSIC test", interval=False)}
    misled_by = GivenData.misled_by | {GRID}

    def smallest_sample(self, k: int) -> int:
        return 20

    def estimate(self, runs: Runs) -> Estimates:
        sample, n = runs.sample, len(runs.sample.x)
        varying = np.flatnonzero(~is_constant(sample.x.min(axis=0), sample.x.max(axis=0))).tolist()
        inputs = {i: _Features(sample.x[:, i], i in sample.nominal) for i in varying}
        outputs = {j: _Features(runs.outputs.values[:, j]) for j in np.flatnonzero(~runs.outputs.constant)}
        products = {
            (i, j): np.zeros((len(x.sum), len(y.sum))) for i, x in inputs.items() for j, y in outputs.items()
        }
        for start in range(0, n, _RUNS_AT_ONCE):
            rows = slice(start, start + _RUNS_AT_ONCE)
            of_outputs = {j: y.add(rows) for j, y in outputs.items()}
            for i, x in inputs.items():
                features = x.add(rows)
                for j, of_output in of_outputs.items():
                    products[i, j] += features @ of_output.T
        shape = len(runs.names), len(runs.outputs.constant)
        index, p = np.zeros(shape), np.ones(shape)
        for (i, j), sums in products.items():
            x, y = inputs[i], outputs[j]
            own = [_unbiased(one, one, one.products) for one in (x, y)]
            # A variable that differs in a single run has no pair of runs to show anything.
            index[i, j] = _unbiased(x, y, sums) / np.sqrt(np.prod(own)) if min(own) > 1e-3 / n**2 else 0
            p[i, j] = _p_value(x, y, sums)
        return Estimates({"HSIC": index, "p_HSIC": p})

    def bounds(self, runs: Runs, values: Values, confidence: float) -> Bounds:
        """By the jackknife, or for a large sample from the spread of twenty parts."""
        n, index = len(runs.sample.x), np.asarray(values["HSIC"])
        if n > _MOST_FOR_A_JACKKNIFE:
            parts = np.array(list(self._of_parts(runs)))
            low, high = student_bounds(parts, confidence) - parts.mean(axis=0) + index
        elif found := refitted_jackknife(self, runs, {"HSIC": index}, np.arange(n), confidence):
            low, high = found["HSIC"]
        else:
            return {}
        # Near zero it is a squared correlation, whose spread is smallest just where the estimate is too low.
        margin = student_quantile(confidence, n) / np.sqrt(n)
        reach = np.clip(index, 0, (2 * margin) ** 2)
        return {"HSIC": np.array([low, np.maximum(high, (np.sqrt(reach) + margin) ** 2)])}

    def _of_parts(self, runs: Runs) -> Iterator[Floats]:
        y = runs.outputs.original
        groups = jackknife_groups(runs.sample.x, y[:, 0], np.arange(len(y)))
        for kept in (np.flatnonzero(groups == group) for group in range(groups.max() + 1)):
            part = Runs(runs.names, runs.sample.subset(kept), Outputs.standardise(y[kept], len(kept)))
            yield np.nan_to_num(np.asarray(apply_method(self, part).values["HSIC"]))
