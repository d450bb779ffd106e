"""A seeded family of test functions with exact indices, after the idea of Becker 2020.

Draws use only `random.Random.random`, whose stream Python promises to keep. NumPy makes no such promise.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from random import Random
from typing import Literal

import numpy as np
from pydantic import Field

from sabench.cases.base import Case, CaseSpec
from sabench.cases.moments import ProductTerm, quadrature, sum_of_terms, terms_reference
from sabench.inputs.distributions import Inputs, Uniform
from sabench.support.options import Whole
from sabench.support.types import Floats

# Functions of x, a place c in (0.1, 0.9) and a strength s in (0, 1). Any kink or jump is at one of `_knots`.
_SHAPES: dict[str, tuple[Callable[[Floats, float, float], Floats], ...]] = {
    "smooth": (
        lambda x, c, s: x,
        lambda x, c, s: (x - c) ** 2,
        lambda x, c, s: (x - c) ** 2 * (x - s),
        lambda x, c, s: np.exp((1 + 2 * s) * x),
        lambda x, c, s: np.log(x + 0.2 + s),
    ),
    "kinked": (
        lambda x, c, s: np.abs(x - c),
        lambda x, c, s: np.maximum(x - c, 0),
        lambda x, c, s: np.clip(x, c / 2, (1 + c) / 2),
    ),
    "stepped": (
        lambda x, c, s: (x > c).astype(float),
        lambda x, c, s: ((x > c / 2) & (x < (1 + c) / 2)).astype(float),
        lambda x, c, s: s * (x > c / 2) + (x > c) + (1 - s) * (x > (1 + c) / 2),
    ),
    "periodic": (
        lambda x, c, s: np.sin(2 * math.pi * ((1 + 4 * s) * x + c)),
        lambda x, c, s: np.exp(np.sin(2 * math.pi * ((1 + 2 * s) * x + c))),
    ),
    "steep": (
        lambda x, c, s: np.tanh((15 + 45 * s) * (x - c)),
        lambda x, c, s: np.exp(-(((8 + 12 * s) * (x - c)) ** 2)),
        lambda x, c, s: np.exp((6 + 9 * s) * (x - 1)),
        lambda x, c, s: 1 / (x + 0.02 + 0.08 * s),
    ),
}
_PANELS = np.linspace(0, 1, 9)  # Short enough for the steepest shape to be integrated to rounding.


def _knots(place: float) -> list[float]:
    return [place / 2, place, (1 + place) / 2]


@dataclass(frozen=True)
class _UnivariateFunction:
    shape: Callable[[Floats, float, float], Floats]
    place: float
    strength: float
    scale: float = 1.0
    shift: float = 0.0

    def __call__(self, x: Floats) -> Floats:
        return self.scale * self.shape(x, self.place, self.strength) + self.shift


def _below(count: int, rng: Random) -> int:
    return int(count * rng.random())


def _draw_factor(kind: str, mean: float, rng: Random) -> _UnivariateFunction:
    """A random shape, scaled to this mean and a variance of 1."""
    shapes = _SHAPES[list(_SHAPES)[_below(len(_SHAPES), rng)] if kind == "mixed" else kind]
    factor = _UnivariateFunction(shapes[_below(len(shapes), rng)], 0.1 + 0.8 * rng.random(), rng.random())
    nodes, weights = quadrature(np.union1d(_PANELS, _knots(factor.place)))
    centre = float(weights @ factor(nodes))
    scale = 1 / math.sqrt(weights @ (factor(nodes) - centre) ** 2)
    return replace(factor, scale=scale, shift=mean - scale * centre)


@lru_cache(maxsize=256)
def _draw(seed: int, k: int, kind: str) -> tuple[list[ProductTerm], list[Floats]]:
    """The terms, and the edges between which each input's functions are smooth."""
    rng = Random(f"{kind} {k} {seed}")
    groups = [[i] for i in range(k)]
    for order in [2] * (k // 2) + [3] * ((k + 2) // 5):
        rest = list(range(k))
        groups.append([rest.pop(_below(len(rest), rng)) for _ in range(order)])
    terms, edges = [], [_PANELS] * k
    for group in groups:
        # Sizes span a factor of 30, so that a few terms carry most of the variance, as in real models.
        coefficient = (-1) ** _below(2, rng) * 30 ** -rng.random() / math.sqrt(len(group))
        # Factors with a mean let an interaction add to the first-order indices too.
        factors = {i: _draw_factor(kind, rng.random(), rng) for i in group}
        terms.append(ProductTerm(coefficient, factors))
        for i, factor in factors.items():
            edges[i] = np.union1d(edges[i], _knots(factor.place))
    return terms, edges


class Metafunction(CaseSpec):
    """A random sum of products of one, two or three one-variable functions on U(0, 1)."""

    name = "metafunction"
    suite = "metafunction"

    seed: Whole = Field(default=1, ge=0, lt=2**63)
    k: Whole = Field(default=6, ge=2, le=100)
    kind: Literal["smooth", "kinked", "stepped", "periodic", "steep", "mixed"] = "mixed"

    def model(self, x: Floats) -> Floats:
        return sum_of_terms(_draw(self.seed, self.k, self.kind)[0], x)

    def build(self) -> Case:
        reference = terms_reference(*_draw(self.seed, self.k, self.kind))
        return Case(self.model, Inputs([Uniform()] * self.k), reference)
