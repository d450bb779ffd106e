"""Full and fractional two-level factorial designs (Badea and Bolado 2008, sections 4.1 and 4.2)."""

from dataclasses import dataclass
from itertools import combinations
from typing import Annotated, Self

import numpy as np
from numpy.random import Generator
from pydantic import BeforeValidator, Field, model_validator

from sabench.inputs.distributions import Inputs
from sabench.sampling.design import Design, Sample, require_independent
from sabench.sampling.fractions import (
    MOST_BASIC_INPUTS,
    Fraction,
    best_fraction,
    fewest_basic_inputs,
    generated_fraction,
)
from sabench.sampling.levels import two_level_notes, two_levels
from sabench.support.errors import NotApplicableError, the_first
from sabench.support.options import Whole, listed
from sabench.support.types import Integers

_MOST_LISTED = 31


@dataclass(frozen=True, kw_only=True)
class FactorialSample(Sample):
    """Runs in the order of `Fraction.columns`."""

    masks: Integers
    signs: Integers
    """0 for an input whose two levels are equal."""


class TwoLevel(Design):
    """At most n runs, with every input at its low or its high level."""

    name = "two-level factorial"

    resolution: Whole | None = Field(
        default=None,
        ge=3,
        description="Take the fewest runs with this resolution. Default: the largest design within n runs.",
    )
    generators: Annotated[tuple[str, ...] | None, BeforeValidator(listed)] = Field(
        default=None, description="The fraction itself, such as `['x4 = x1:x2', 'x5 = -x1:x3']`."
    )

    @model_validator(mode="after")
    def _one_way_to_choose(self) -> Self:
        if self.resolution and self.generators is not None:
            raise ValueError("give 'resolution' or 'generators', not both")
        return self

    @property
    def random(self) -> bool:
        return False

    def check(self, inputs: Inputs) -> None:
        require_independent(inputs)
        self.smallest_n(inputs)

    def smallest_n(self, inputs: Inputs) -> int:
        return self.runs(inputs, 1)

    def runs(self, inputs: Inputs, n: int) -> int:
        return 1 << self._basic_inputs(inputs, n)

    def _basic_inputs(self, inputs: Inputs, n: int) -> int:
        k = len(inputs)
        if self.generators is not None:
            return generated_fraction(self.generators, inputs.names).basic_inputs
        if self.resolution is None:
            return min(max(n.bit_length() - 1, k.bit_length()), k, MOST_BASIC_INPUTS)
        if (m := fewest_basic_inputs(k, self.resolution)) is None:
            raise NotApplicableError(
                f"finds no design of resolution {self.resolution} for {k} inputs within the limit of "
                f"{1 << MOST_BASIC_INPUTS:,} runs"
            )
        return m

    def fraction(self, inputs: Inputs, n: int) -> Fraction:
        if self.generators is not None:
            return generated_fraction(self.generators, inputs.names)
        return best_fraction(len(inputs), self._basic_inputs(inputs, n))

    def draw(self, inputs: Inputs, n: int, rng: Generator) -> FactorialSample:
        fraction, (low, high) = self.fraction(inputs, n), two_levels(inputs)
        x = np.where(fraction.columns().T > 0, high, low)
        return FactorialSample(x=x, masks=fraction.masks, signs=fraction.signs * (low != high))

    def notes(self, inputs: Inputs, n: int) -> list[str]:
        fraction, k = self.fraction(inputs, n), len(inputs)
        if not (generated := k - fraction.basic_inputs):
            return [f"the full 2^{k} design, so no effects are aliased", *two_level_notes(inputs)]
        chains = _alias_chains(fraction, inputs.names)
        return [
            f"a 2^({k}-{generated}) fraction of resolution {fraction.resolution()}, with "
            + the_first(_generators(fraction, inputs.names), _MOST_LISTED),
            "aliases up to pairs, of which each estimate is the sum: " + the_first(chains, _MOST_LISTED)
            if chains
            else "inputs and pairs are aliased only with interactions of three or more",
            *two_level_notes(inputs),
        ]


def _generators(fraction: Fraction, names: tuple[str, ...]) -> list[str]:
    columns = list(zip(names, fraction.masks.tolist(), fraction.signs, strict=True))
    basic = {mask: name for name, mask, _ in columns if mask.bit_count() == 1}
    return [
        f"{name} = {'-' if sign < 0 else ''}" + ":".join(basic[bit] for bit in basic if bit & mask)
        for name, mask, sign in columns
        if mask not in basic
    ]


def _alias_chains(fraction: Fraction, names: tuple[str, ...]) -> list[str]:
    """Such as `x1 + x2:x4 - x3:x5`, those with a main effect first."""
    masks, signs = (np.concatenate(both).tolist() for both in zip(fraction, fraction.pairs(), strict=True))
    terms = [*names, *map(":".join, combinations(names, 2))]
    chains: dict[int, tuple[int, list[str]]] = {}
    for term, mask, sign in zip(terms, masks, signs, strict=True):
        leading, chain = chains.setdefault(mask, (sign, []))
        chain.append(f"{'+' if sign == leading else '-'} {term}" if chain else term)
    return [the_first(chain, between=" ") for _, chain in chains.values() if len(chain) > 1]
