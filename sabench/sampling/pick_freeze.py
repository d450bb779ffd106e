"""Designs that keep some inputs of a run and redraw the others: pick-freeze and winding stairs."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.random import Generator
from pydantic import Field

from sabench.inputs.distributions import Inputs
from sabench.inputs.groups import GroupOptions
from sabench.sampling.cube import CubeDesign
from sabench.sampling.design import Sample, StructuredDesign
from sabench.support.errors import FieldError
from sabench.support.types import Floats, Group, Integers

_A, _B, _C = 0, 1, 2


class Pairing(NamedTuple):
    """Blocks of a pick-freeze sample: each hybrid shares its frozen inputs with `base`, none with `other`."""

    base: int
    other: int
    hybrids: slice


@dataclass(frozen=True, kw_only=True)
class PickFreezeSample(Sample):
    """Blocks of equal length, one after another: A, B, then families of hybrids.

    A family has one hybrid for each of the design's `subsets`.
    """

    blocks: int
    first_order: Pairing
    """Each hybrid freezes its subset."""
    total: Pairing
    """Each hybrid freezes all but its subset."""
    ba: slice | None = None
    """B with the subset from A. If only pairs need these, they end after the single inputs."""
    bc: slice | None = None
    """B with the subset from a third sample."""


class PickFreeze(GroupOptions, StructuredDesign, CubeDesign):
    """n(k + 2) runs; n(2k + 2) for three or more dependent inputs (Kucherenko et al. 2012).

    A group costs as much as an input. Pairs cost nk more runs in all (Saltelli 2002).
    """

    name = "pick-freeze"
    samples_conditionally = True
    intervals_need_repeats = False
    donors: ClassVar[tuple[int, ...]] = (_B,)
    """For each family of hybrids, the sample that gives the subset."""

    only_groups: bool = Field(
        default=False,
        description="Spend no runs on single inputs, so that the `groups` take their place in the cost. "
        "It gives `S_closed` and `ST_group`, and no `S1` or `ST`.",
    )

    def subsets(self, names: tuple[str, ...]) -> list[Group]:
        """Each input unless `only_groups` is set, then each other distinct group, in rising positions."""
        if self.only_groups and not self.groups:
            raise FieldError("'only_groups' needs 'groups', such as [[x1, x3], [x2]]", ("only_groups",))
        if self.only_groups and self.pairs:
            raise FieldError("'pairs' needs the runs of single inputs, which 'only_groups' saves", ("pairs",))
        singles = [] if self.only_groups else [(i,) for i in range(len(names))]
        return list(dict.fromkeys([*singles, *(tuple(sorted(one)) for one in self.resolved_groups(names))]))

    def dimensions(self, inputs: Inputs) -> int:
        return (max(self.donors) + 1) * len(inputs)

    def unit_of_runs(self, sample: Sample) -> Integers:
        assert isinstance(sample, PickFreezeSample)
        return np.tile(np.arange(len(sample.x) // sample.blocks), sample.blocks)

    def runs(self, inputs: Inputs, n: int) -> int:
        if self._conditional(inputs):
            subsets = self.subsets(inputs.names)
            return self.rows(n) * (2 + len(subsets) * (1 if _complementary(subsets, len(inputs)) else 2))
        return self.rows(n) * (2 + sum(map(len, self._families(inputs).values())))

    def draw(self, inputs: Inputs, n: int, rng: Generator) -> PickFreezeSample:
        dimensions = self.dimensions(inputs)
        noise = np.hsplit(self.points(n, dimensions, rng), dimensions // len(inputs))
        if self.sampling == "bratley_fox":  # In the PAMINA report, B takes the first k dimensions.
            noise[_A], noise[_B] = noise[_B], noise[_A]
        if self._conditional(inputs):
            return _conditional_sample(inputs, noise[_A], noise[_B], self.subsets(inputs.names))
        families = self._families(inputs)
        if inputs.independent:
            x, places = _swap_columns([inputs.transform(part) for part in noise], families)
        else:
            unit, places = _swap_columns(noise, families)
            x = inputs.transform(unit)
        return PickFreezeSample(
            x=x,
            blocks=len(x) // self.rows(n),
            first_order=Pairing(_B, _A, places[_B]),
            total=Pairing(_A, _B, places[_B]),
            ba=places.get(_A),
            bc=places.get(_C),
        )

    def _families(self, inputs: Inputs) -> dict[int, list[Group]]:
        subsets = self.subsets(inputs.names)
        families = dict.fromkeys(self.donors, subsets)
        if self.pairs and len(inputs) > 1:
            families.setdefault(_A, subsets[: len(inputs)])
        return families

    def _conditional(self, inputs: Inputs) -> bool:
        return not inputs.independent and self.dependence == "exact"


class MirroredPickFreeze(PickFreeze):
    """n(2k + 2) runs: each hybrid has a twin in which A and B change places. Pairs cost nothing more."""

    name = "mirrored pick-freeze"
    samples_conditionally = False
    donors: ClassVar[tuple[int, ...]] = (_B, _A)


class ThreeSamplePickFreeze(PickFreeze):
    """n(2k + 2) runs. The third sample only lends its columns to B, and is never run as it is."""

    name = "three-sample pick-freeze"
    samples_conditionally = False
    donors: ClassVar[tuple[int, ...]] = (_B, _C)


def _swap_columns(samples: list[Floats], families: dict[int, list[Group]]) -> tuple[Floats, dict[int, slice]]:
    """A, B and the hybrids, and where each family lies. B lends its columns to A, and the others to B."""
    rows, k = samples[_A].shape
    columns = np.empty((k, 2 + sum(map(len, families.values())), rows))
    columns[:, _A], columns[:, _B] = samples[_A].T, samples[_B].T
    places, start = {}, 2
    for donor, subsets in families.items():
        places[donor] = slice(start, start + len(subsets))
        columns[:, places[donor]] = samples[_A if donor == _B else _B].T[:, None]
        for block, subset in enumerate(subsets, start):
            columns[subset, block] = samples[donor].T[subset, :]
        start += len(subsets)
    return columns.reshape(k, -1).T, places


def _complementary(subsets: list[Group], k: int) -> bool:
    """Whether two subsets share out all k inputs, so that freezing one is freezing all but the other."""
    return len(subsets) == 2 and sorted(subsets[0] + subsets[1]) == list(range(k))


def _conditional_sample(
    inputs: Inputs, noise_a: Floats, noise_b: Floats, subsets: list[Group]
) -> PickFreezeSample:
    assert inputs.copula is not None
    a, b = inputs.couple(noise_a), inputs.couple(noise_b)
    blocks = [a, b, *(inputs.copula.conditional(noise_a, subset, b) for subset in subsets)]
    first_order = Pairing(_B, _A, slice(2, len(blocks)))
    if _complementary(subsets, len(inputs)):
        total = Pairing(_B, _A, slice(3, 1, -1))
    else:
        total = Pairing(_A, _B, slice(len(blocks), None))
        all_but = [tuple(j for j in range(len(inputs)) if j not in subset) for subset in subsets]
        blocks += [inputs.copula.conditional(noise_b, frozen, a) for frozen in all_but]
    return PickFreezeSample(
        x=inputs.quantiles(np.concatenate(blocks)), blocks=len(blocks), first_order=first_order, total=total
    )


class WindingStairsDesign(StructuredDesign):
    """A chain in which run t redraws input t mod k and keeps the rest.

    It is n(k + 2) runs long, because the report gives it the cost of the pick-freeze design.
    """

    name = "winding stairs"

    def runs(self, inputs: Inputs, n: int) -> int:
        return n * (len(inputs) + 2)

    def draw(self, inputs: Inputs, n: int, rng: Generator) -> Sample:
        k, runs = len(inputs), self.runs(inputs, n)
        values = rng.random((k, runs // k + 2))
        noise = np.array([np.repeat(values[i], k)[k - i :][:runs] for i in range(k)])
        return Sample(x=inputs.transform(noise.T))
