"""The joint distribution of a model's inputs: its marginals and their dependence."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from sabench.support.errors import InputError, quoted
from sabench.support.types import Distribution, Floats, Group


@dataclass(frozen=True)
class Uniform:
    low: float = 0.0
    high: float = 1.0

    def support(self) -> tuple[float, float]:
        return self.low, self.high

    def ppf(self, unit: Floats) -> Floats:
        return self.low + (self.high - self.low) * unit

    def cdf(self, x: Floats) -> Floats:
        return (x - self.low) / (self.high - self.low)

    def frozen(self) -> Distribution:
        from scipy import stats

        return stats.uniform(self.low, self.high - self.low)


class LogUniform(Uniform):
    """Uniform in the logarithm."""

    def ppf(self, unit: Floats) -> Floats:
        return self.low * np.exp(math.log(self.high / self.low) * unit)

    def cdf(self, x: Floats) -> Floats:
        return np.log(x / self.low) / math.log(self.high / self.low)

    def frozen(self) -> Distribution:
        from scipy import stats

        return stats.loguniform(self.low, self.high)


MAX_INPUTS = 1_000
EDGE = 2.0**-53  # Keeps a quantile or a normal score finite if a point falls on a face of the cube.


class Copula(Protocol):
    """Dependence between inputs, on the scale of their own probabilities."""

    def conditional(self, noise: Floats, given: Group, known: Floats) -> Floats:
        """Points whose columns `given` are those of `known`, the rest drawn given them from `noise`.

        `noise` holds independent uniform numbers. With nothing given, this is a draw from the joint
        distribution.
        """


@cache
def default_names(count: int, prefix: str = "x") -> tuple[str, ...]:
    return tuple(f"{prefix}{position}" for position in range(1, count + 1))


class Inputs(Mapping[str, Distribution]):
    """Named marginal distributions in order, and their copula if they are dependent."""

    nominal: frozenset[int] = frozenset()
    """The inputs whose values are codes of unordered levels."""
    labels: Mapping[int, tuple[str, ...]] = {}
    """For each of those, the words that its values 0, 1, ... stand for."""
    entries: Mapping[str, Any] = {}
    """What an inputs file says of each input, if they come from one."""
    group_names: tuple[str, ...] = ()
    """For each input, the group that a SALib problem puts it in. Empty if there are none."""

    def __init__(
        self, distributions: Mapping[str, Distribution] | Iterable[Distribution], copula: Copula | None = None
    ) -> None:
        if isinstance(distributions, str) or not isinstance(distributions, Iterable):
            raise InputError(
                "inputs must be a list or dict of frozen scipy.stats distributions, got "
                f"{quoted(distributions)}"
            )
        if not isinstance(distributions, Mapping):
            distributions = list(distributions)
            distributions = dict(zip(default_names(len(distributions)), distributions, strict=True))
        if not 1 <= len(distributions) <= MAX_INPUTS:
            raise InputError(f"a model needs 1 to {MAX_INPUTS:,} inputs, got {len(distributions):,}")
        self._distributions = {
            str(name): _frozen(distribution) for name, distribution in distributions.items()
        }
        if len(self._distributions) < len(distributions):
            raise InputError("two inputs have the same name")
        self.copula = copula
        self.names = tuple(self._distributions)
        self.marginals = tuple(self._distributions.values())
        """Each has `cdf`, `ppf` and `support`, and needs no import of `scipy.stats`."""
        supports: dict[int, tuple[float, float]] = {}  # SciPy is slow to tell, and inputs often share one.
        for name, one in self._distributions.items():
            supports[id(one)] = supports.get(id(one)) or _support(name, one)
        self.support = np.array([supports[id(one)] for one in self.marginals])
        self._quantiles = list(map(_quantile_function, self.marginals, self.support))

    def __getitem__(self, name: str) -> Distribution:
        distribution = self._distributions[name]
        return distribution.frozen() if isinstance(distribution, Uniform) else distribution

    def __iter__(self) -> Iterator[str]:
        return iter(self._distributions)

    def __len__(self) -> int:
        return len(self._distributions)

    def __repr__(self) -> str:
        return f"<{'independent' if self.independent else 'dependent'} inputs {', '.join(self.names)}>"

    @property
    def independent(self) -> bool:
        return self.copula is None

    @property
    def groups(self) -> dict[str, Group]:
        """The positions of each group's inputs."""
        names = self.group_names
        return {name: tuple(i for i, own in enumerate(names) if own == name) for name in dict.fromkeys(names)}

    def annotation(self, name: str, key: str) -> str:
        """An input's unit or description, or an empty text."""
        return str(entry.get(key, "")) if isinstance(entry := self.entries.get(name), dict) else ""

    def chosen(self, names: Mapping[str, str]) -> "Inputs":
        """Some of the inputs, in a new order. Each key is the new name of the input that it maps to."""
        kept, copula = [self.names.index(name) for name in names.values()], self.copula
        if isinstance(copula, GaussianCopula):
            matrix = copula.correlation[np.ix_(kept, kept)]
            copula = None if np.array_equal(matrix, np.eye(len(kept))) else GaussianCopula(matrix)
        elif copula and kept != list(range(len(self))):
            raise InputError(f"give these dependent inputs in their own order: {', '.join(self.names)}")
        inputs = Inputs({new: self._distributions[old] for new, old in names.items()}, copula)
        inputs.labels = {new: self.labels[old] for new, old in enumerate(kept) if old in self.labels}
        inputs.nominal = frozenset(inputs.labels)
        inputs.entries = {new: self.entries[old] for new, old in names.items() if old in self.entries}
        inputs.group_names = tuple(self.group_names[i] for i in kept if self.group_names)
        return inputs

    def couple(self, noise: Floats) -> Floats:
        """Give independent uniform points the inputs' dependence, still in the unit cube."""
        return noise if self.copula is None else self.copula.conditional(noise, (), noise)

    def quantiles(self, unit: Floats) -> Floats:
        """Map each column through its marginal distribution."""
        x = np.clip(unit, EDGE, 1 - EDGE, order="F")
        for column, quantile in enumerate(self._quantiles):
            x[:, column] = quantile(x[:, column])
        return x

    def probabilities(self, x: Floats) -> Floats:
        """The inverse of `quantiles`."""
        return np.column_stack(
            [distribution.cdf(column) for distribution, column in zip(self.marginals, x.T, strict=True)]
        )

    def transform(self, noise: Floats) -> Floats:
        """Map independent uniform points (runs, inputs) to physical values with the joint distribution."""
        return self.quantiles(self.couple(noise))


def _frozen(distribution: Any) -> Distribution:
    if isinstance(distribution, Uniform) or hasattr(distribution, "dist"):
        return distribution
    from sabench.inputs.scipy_kinds import as_frozen

    return as_frozen(distribution)


def _support(name: str, distribution: Distribution) -> tuple[float, float]:
    if not (isinstance(distribution, Uniform) or hasattr(distribution, "dist")):
        raise InputError(
            f"input {name!r} must be a frozen scipy.stats distribution such as scipy.stats.uniform(0, 1), "
            f"got {quoted(distribution)}"
        )
    with np.errstate(invalid="ignore"):
        low, high = distribution.support()
    if np.ndim(low) or np.isnan(low) or np.isnan(high):
        raise InputError(
            f"input {name!r}: the parameters of its {distribution.dist.name} distribution are not valid "
            "scalars"
        )
    return float(low), float(high)


def _quantile_function(distribution: Distribution, support: Floats) -> Callable[[Floats], Floats]:
    is_scipy_uniform = type(getattr(distribution, "dist", None)).__name__ == "uniform_gen"
    return Uniform(*support).ppf if is_scipy_uniform else distribution.ppf


class GaussianCopula:
    """Dependence through correlated normal scores. For normal inputs, `correlation` is their own."""

    def __init__(self, correlation: ArrayLike) -> None:
        try:
            matrix = np.array(correlation, dtype=float)
        except (TypeError, ValueError):
            raise InputError("a correlation matrix must be a square table of numbers") from None
        if matrix.ndim != 2 or not 0 < len(matrix) == matrix.shape[1] or not np.isfinite(matrix).all():
            raise InputError("a correlation matrix must be a square table of finite numbers")
        if max(np.abs(matrix - matrix.T).max(), np.abs(matrix.diagonal() - 1).max()) > 1e-10:
            raise InputError("a correlation matrix must be symmetric, with ones on its diagonal")
        if np.linalg.eigvalsh(matrix)[0] < 1e-10:
            raise InputError("a correlation matrix must be positive definite")
        matrix.flags.writeable = False
        self.correlation = matrix

    def conditional(self, noise: Floats, given: Group, known: Floats) -> Floats:
        from scipy.special import ndtr, ndtri

        k, count = len(self.correlation), len(given)
        if noise.shape[1] != k:
            raise InputError(f"the correlation matrix is for {k} inputs, not {noise.shape[1]}")
        # With the given inputs first, the Cholesky factor draws each input given those before it.
        order = [*given, *(i for i in range(k) if i not in given)]
        fixed, free = order[:count], order[count:]
        factor = np.linalg.cholesky(self.correlation[np.ix_(order, order)])
        scores = ndtri(np.clip(np.hstack([known[:, fixed], noise[:, free]]), EDGE, 1 - EDGE))
        scores[:, :count] = scores[:, :count] @ np.linalg.inv(factor[:count, :count]).T
        points = np.empty(noise.shape)
        points[:, fixed], points[:, free] = known[:, fixed], ndtr(scores @ factor[count:].T)
        return points


_FALSE_ALARMS = 0.001


def excess_distance(values: Floats, distribution: Distribution, tests: int) -> float | None:
    """Kolmogorov's distance, if it is more than chance gives in one of `tests` samples.

    The bound of Dvoretzky, Kiefer and Wolfowitz holds for discrete distributions too. Under a continuous
    distribution, ties are put down to rounding.
    """
    ordered = np.sort(values)
    points = ordered[:: 1 + len(ordered) // 500]
    below, through = (np.searchsorted(ordered, points, side) / len(ordered) for side in ("left", "right"))
    expected = distribution.cdf(points)
    gaps = (
        np.abs(through - expected)
        if hasattr(distribution, "pmf")
        else np.maximum(below - expected, expected - through)
    )
    allowed = np.sqrt(np.log(2 * tests / _FALSE_ALARMS) / (2 * len(values)))
    return float(gaps.max()) if gaps.max() > allowed else None


def are_nodes(values: Floats, distribution: Distribution) -> bool:
    """Whether these are a few repeated levels that span a continuous distribution, as a design has them."""
    levels = np.unique(values)
    spanned = np.ptp(distribution.cdf(levels[[0, -1]]))
    return not hasattr(distribution, "pmf") and len(levels) <= min(32, len(values) / 4) and spanned > 0.45
