"""Curves on which several inputs have frequencies of their own: classic FAST and the hybrid with RBD."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.random import Generator
from pydantic import BeforeValidator, Field, field_validator

from sabench.inputs.distributions import Inputs
from sabench.sampling.curves import BalanceSample, CurveSample, zigzag
from sabench.sampling.design import StructuredDesign
from sabench.sampling.frequencies import (
    MAX_FREQUENCIES,
    ORDER,
    interfere,
    interference_free,
    shared_line,
    widest_set,
)
from sabench.support.errors import NotApplicableError, counted
from sabench.support.options import Count, listed
from sabench.support.types import Floats, Integers

_MOST_DEFAULT_GROUPS = 5
_FEW_PHASES = 50
_NARROW = (
    "n leaves little room between the frequencies, so an interaction can pass for a main effect. Twice the "
    "smallest n allows wider ones"
)

Frequencies = Annotated[
    Annotated[tuple[Count, ...], Field(min_length=1, max_length=MAX_FREQUENCIES)] | None,
    BeforeValidator(listed),
]


@dataclass(frozen=True, kw_only=True)
class HybridSample(BalanceSample):
    """Inputs with the same shuffle lie on one curve, at different frequencies."""

    shuffles: Integers
    """(inputs,): which shuffle each input has."""


class SharedCurve(StructuredDesign):
    """A design in which inputs on one curve are told apart by their frequencies."""

    frequencies: Frequencies = None
    shift: bool = Field(
        default=True,
        description="Give each input a random phase. Without it the curve is the classic one through the "
        "centre of the cube. On odd frequencies it also passes two corners, where extreme outputs can "
        "swamp the variance.",
    )

    @field_validator("frequencies")
    @classmethod
    def _distinct(cls, frequencies: tuple[int, ...] | None) -> tuple[int, ...] | None:
        if frequencies and len(set(frequencies)) < len(frequencies):
            raise ValueError("must all differ")
        return frequencies

    @abstractmethod
    def chosen(self, k: int) -> tuple[int, ...]:
        """The frequencies given, or the default ones for k inputs."""

    def at_size(self, k: int, n: int) -> tuple[int, ...]:
        """The frequencies of a curve of n runs. Those of `chosen` need the fewest."""
        return self.chosen(k)

    def require_separate_lines(self, k: int, harmonics: int) -> None:
        if reason := shared_line(self.chosen(k), harmonics):
            raise NotApplicableError(reason)

    def notes(self, inputs: Inputs, n: int) -> list[str]:
        notes = super().notes(inputs, n)
        if self.frequencies and interfere(self.frequencies):
            notes.append(
                f"the frequencies interfere at order {ORDER} or below, so interactions can pass for main "
                "effects"
            )
        common, frequency = max((math.gcd(one, n), one) for one in self.at_size(len(inputs), n))
        if common > 1 and n // common < _FEW_PHASES:
            notes.append(
                f"frequency {frequency} repeats its values after {n // common} runs; choose an n that shares "
                "no divisor with it"
            )
        return notes

    def unit_curve(self, frequencies: Integers, n: int, rng: Generator) -> Floats:
        """n steps through the unit cube, (inputs, runs)."""
        # A quarter cycle gives 1/2 + arcsin(sin ωs) / π. An eighth of a step more misses the faces at any n.
        phases = rng.random((len(frequencies), 1)) if self.shift else 0.25 + 0.125 / n
        return zigzag(frequencies[:, None] * np.arange(n) % n / n + phases)


class ClassicCurve(SharedCurve):
    """One curve on which no low-order interaction falls on an input's own frequency."""

    name = "classic search curve"

    frequencies: Frequencies = Field(
        default=None,
        description=f"A list with one for each input. Default: free of interference to order {ORDER}, for up "
        f"to {MAX_FREQUENCIES} inputs, and wider where n allows.",
    )
    harmonics: Count = Field(default=ORDER, le=1_000, description="M, the number of harmonics.")

    @property
    def random(self) -> bool:
        return self.shift

    def chosen(self, k: int) -> tuple[int, ...]:
        return self.frequencies or interference_free(k)

    def at_size(self, k: int, n: int) -> tuple[int, ...]:
        return self.frequencies or widest_set(k, self.harmonics, n)

    def notes(self, inputs: Inputs, n: int) -> list[str]:
        narrow = not self.frequencies and len(inputs) > 1 and n < 2 * self.smallest_n(inputs)
        return super().notes(inputs, n) + [_NARROW] * narrow

    def check(self, inputs: Inputs) -> None:
        super().check(inputs)
        k = len(inputs)
        if k > MAX_FREQUENCIES:
            raise NotApplicableError(f"takes at most {MAX_FREQUENCIES} inputs; use hfr or rbd")
        if len(self.chosen(k)) != k:
            raise NotApplicableError(f"needs {k} frequencies, one for each input, got {len(self.chosen(k))}")
        self.require_separate_lines(k, self.harmonics)

    def smallest_n(self, inputs: Inputs) -> int:
        return 2 * self.harmonics * max(self.chosen(len(inputs))) + 1

    def draw(self, inputs: Inputs, n: int, rng: Generator) -> CurveSample:
        frequencies = np.array(self.at_size(len(inputs), n))
        x = inputs.transform(self.unit_curve(frequencies, n, rng).T)
        return CurveSample(x=x, frequencies=frequencies[None], harmonics=self.harmonics)


class HybridBalance(SharedCurve):
    """Groups of consecutive inputs, each with a frequency. The j-th inputs of all groups share a shuffle."""

    name = "hybrid balance"

    frequencies: Frequencies = Field(
        default=None,
        description="A list with one for each group of consecutive inputs. Default: √k groups, rounded up "
        f"and at most {_MOST_DEFAULT_GROUPS}, free of interference to order {ORDER}.",
    )

    def chosen(self, k: int) -> tuple[int, ...]:
        return self.frequencies or interference_free(min(math.isqrt(k - 1) + 1, _MOST_DEFAULT_GROUPS))

    def check(self, inputs: Inputs) -> None:
        super().check(inputs)
        k = len(inputs)
        if len(self.chosen(k)) > k:
            raise NotApplicableError(f"has {len(self.chosen(k))} frequencies for only {counted(k, 'input')}")

    def draw(self, inputs: Inputs, n: int, rng: Generator) -> HybridSample:
        k = len(inputs)
        of_groups = self.chosen(k)
        sizes = [len(group) for group in np.array_split(np.arange(k), len(of_groups))]
        frequencies = np.repeat(of_groups, sizes)
        shuffles = np.concatenate([np.arange(size) for size in sizes])
        orders = rng.permuted(np.tile(np.arange(n), (max(sizes), 1)), axis=1)[shuffles]
        noise = np.empty((k, n))
        np.put_along_axis(noise, orders, self.unit_curve(frequencies, n, rng), axis=1)
        return HybridSample(
            x=inputs.transform(noise.T), frequencies=frequencies, orders=orders, shuffles=shuffles
        )
