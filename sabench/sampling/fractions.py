"""Regular fractions of a two-level factorial design: choosing one, and what it confounds.

A design has 2^m runs, in which m basic inputs take all combinations of levels. The column of any input or
interaction is a product of basic columns, written as a mask of m bits, so that multiplying is exclusive or.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sabench.support.errors import FieldError, quoted, unknown_name
from sabench.support.options import located
from sabench.support.types import Integers

MOST_BASIC_INPUTS = 16


class Fraction(NamedTuple):
    masks: Integers
    signs: Integers
    """Of each input's product, 1 or -1."""

    @property
    def basic_inputs(self) -> int:
        return int(self.masks.max()).bit_length()

    def columns(self) -> NDArray[np.int8]:
        """The levels (inputs, runs) as -1 and 1. The first basic input alternates fastest."""
        columns = self.signs[:, None].astype(np.int8)
        for bit in range(self.basic_inputs):
            columns = np.hstack([np.where(self.masks[:, None] >> bit & 1, -columns, columns), columns])
        return columns

    def pairs(self) -> "Fraction":
        """The columns of the interactions (1, 2), (1, 3), ..., (2, 3), ..."""
        first, second = np.triu_indices(len(self.masks), 1)
        return Fraction(self.masks[first] ^ self.masks[second], self.signs[first] * self.signs[second])

    def resolution(self) -> int:
        """The fewest columns whose product is constant. More than there are inputs, for a full design."""
        every = np.arange(1 << self.basic_inputs)
        shortest = len(self.masks) + 1
        fewest = np.where(every, shortest, 0)  # Of the columns so far, to make each mask.
        for mask in self.masks:
            shortest = min(shortest, fewest[mask] + 1)
            fewest = np.minimum(fewest, fewest[every ^ mask] + 1)
        return int(shortest)


def fewest_basic_inputs(k: int, resolution: int) -> int | None:
    sizes = range(k.bit_length(), min(k, MOST_BASIC_INPUTS) + 1)
    return next((m for m in sizes if _search(k, m, resolution) is not None), None)


@lru_cache(maxsize=64)
def best_fraction(k: int, m: int) -> Fraction:
    """The highest resolution that the search finds for k inputs in 2^m runs."""
    found = (_search(k, m, resolution) for resolution in range(m + 1, 1, -1))
    return Fraction(np.array(next(filter(None, found))), np.ones(k, dtype=np.intp))


@lru_cache(maxsize=1024)
def _search(k: int, m: int, resolution: int) -> tuple[int, ...] | None:
    """Two greedy searches. The first confounds less, and the second has room for more inputs."""
    if k == m:
        return tuple(1 << bit for bit in range(m))
    if resolution > m + 1:
        return None
    return _add_columns(k, m, resolution, sparing=True) or _add_columns(k, m, resolution, sparing=False)


def _add_columns(k: int, m: int, resolution: int, sparing: bool) -> tuple[int, ...] | None:
    """Add a column that keeps the resolution: the first, or the one that makes the fewest short words."""
    every, masks = np.arange(1 << m), list[int]()
    ways = np.zeros((resolution, 1 << m))  # To make each mask from 0, 1, ... of the columns so far.
    ways[0, 0] = 1
    while len(masks) < k:
        free = np.flatnonzero(~ways[:-1].any(axis=0))
        if not free.size:
            return None
        chosen = free[ways[-1, free].argmin() if sparing else 0]
        masks.append(1 << len(masks) if len(masks) < m else int(chosen))
        ways[1:] += ways[:-1].take(every ^ masks[-1], axis=1)
    return tuple(masks)


def generated_fraction(generators: Sequence[str], names: tuple[str, ...]) -> Fraction:
    """From equations such as `x4 = -x1:x2`. The inputs that none defines are the basic ones."""
    products: dict[str, tuple[int, int, list[str]]] = {}
    for place, text in enumerate(generators):
        with located("generators", place):
            name, sign, factors = _read_generator(text, names)
            if name in products:
                raise FieldError(f"{name!r} has two generators")
            products[name] = place, sign, factors
    basic = [name for name in names if name not in products]
    if len(basic) > MOST_BASIC_INPUTS:
        raise FieldError(
            f"the generators leave {len(basic)} inputs free, past the limit of {MOST_BASIC_INPUTS}",
            ("generators",),
        )
    masks = {name: 1 << bit for bit, name in enumerate(basic)}
    for name, (place, _, factors) in products.items():
        with located("generators", place):
            if generated := [factor for factor in factors if factor in products]:
                raise FieldError(
                    f"the generator of {name!r} uses {generated[0]!r}, which is itself generated"
                )
            mask = sum(masks[factor] for factor in factors)
            if twins := [other for other in masks if masks[other] == mask]:
                raise FieldError(
                    f"{name!r} would move with {twins[0]!r}, so their effects could not be told apart"
                )
            masks[name] = mask
    signs = [products[name][1] if name in products else 1 for name in names]
    return Fraction(np.array([masks[name] for name in names]), np.array(signs))


def _read_generator(text: str, names: tuple[str, ...]) -> tuple[str, int, list[str]]:
    name, equals, product = (part.strip() for part in text.partition("="))
    if not equals:
        raise FieldError(f"write a generator as 'x4 = x1:x2' or 'x4 = -x1:x2', got {quoted(text)}")
    factors = [factor.strip() for factor in product.removeprefix("-").split(":")]
    for one in (name, *factors):
        if one not in names:
            raise FieldError(f"the generator {quoted(text)} has the {unknown_name('input', one, names)}")
    if len(set(factors)) < len(factors):
        raise FieldError(f"the generator {quoted(text)} has an input twice")
    return name, -1 if product.startswith("-") else 1, factors
