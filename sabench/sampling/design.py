"""What every design declares, and the points that it yields."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import ClassVar, Literal, NamedTuple, Self

import numpy as np
from numpy.random import Generator
from pydantic import Field

from sabench.inputs.distributions import Inputs
from sabench.sampling.sorting import SortedColumns
from sabench.support.errors import NotApplicableError
from sabench.support.options import Options
from sabench.support.types import Floats, Integers, Mask, SizeMeans


class Structure(NamedTuple):
    """How the rows of a table depend on each other. The arrays have a number from 0 for each run."""

    kind: str
    blocks: Integers
    """Runs in different blocks are independent."""
    points: Integers | None
    """Replicates share a number. None if there are none."""

    def subset(self, kept: Mask | Integers) -> "Structure":
        blocks, points = (
            None if codes is None else np.unique(codes[kept], return_inverse=True)[1] for codes in self[1:]
        )
        assert blocks is not None
        return Structure(self.kind, blocks, points)


@dataclass(frozen=True, kw_only=True)
class Sample:
    """Physical points (runs, inputs). A subclass adds the layout that its estimators need."""

    x: Floats
    inputs: Inputs | None = None
    """The distributions, where they are known."""
    stream: tuple[int, ...] = ()
    """What the points were seeded with."""
    nominal: frozenset[int] = frozenset()
    """Columns that hold codes of unordered levels."""
    labels: Mapping[int, tuple[str, ...]] = field(default_factory=dict)
    """For those, the words that the codes stand for, where they are known."""
    grouped: bool = False
    """Whether a column stands for a whole group of inputs. It then holds the first of them."""
    structure: Structure | None = None
    """None unless the rows came as a table, and are no random sample."""
    placed: Mask | None = None
    """The last runs, if a fit chose them and they do not follow the distribution."""
    presorted: SortedColumns | None = None
    """Of a table, whose recognition, checks and estimator all need its order."""

    def sorted_columns(self) -> SortedColumns:
        return self.presorted if self.presorted and self.presorted.x is self.x else SortedColumns(self.x)

    def subset(self, kept: Mask | Integers) -> Self:
        placed = None if self.placed is None or not self.placed[kept].any() else self.placed[kept]
        structure = self.structure and self.structure.subset(kept)
        return replace(
            self, x=np.asfortranarray(self.x[kept]), structure=structure, placed=placed, presorted=None
        )


class Design(Options):
    """A rule for choosing points. Methods whose designs are equal share one model evaluation."""

    name: ClassVar[str]
    intervals_need_repeats: ClassVar[bool] = True
    """Whether nothing in one sample of it is independent of the rest."""
    pairs_at_random: ClassVar[bool] = False
    """Whether, sorted by any input, its runs have the other inputs in a random order."""

    @property
    def random(self) -> bool:
        """Whether replicates differ. If they do not, a study computes one."""
        return True

    @property
    def quasi_random(self) -> bool:
        """Whether its points are placed to balance each other, and so are not independent."""
        return False

    @abstractmethod
    def draw(self, inputs: Inputs, n: int, rng: Generator) -> Sample:
        """The points for base size `n`, which is at least `smallest_n`."""

    def runs(self, inputs: Inputs, n: int) -> int:
        """Model runs at base size `n`. It never falls as `n` grows."""
        return n

    def smallest_n(self, inputs: Inputs) -> int:
        return 2

    def check(self, inputs: Inputs) -> None:
        """Raise `NotApplicableError` if no size would make the design valid for these inputs."""

    def check_size(self, inputs: Inputs, n: int) -> None:
        """Raise `NotApplicableError` if the design cannot be drawn at this base size."""

    def unit_of_runs(self, sample: Sample) -> Integers | None:
        """For each run, its independent block from 0. Any choice of blocks is again such a design."""
        return None

    def notes(self, inputs: Inputs, n: int) -> list[str]:
        """What a reader of the estimates must know."""
        return []


class StructuredDesign(Design):
    """A design whose estimators rely on how the inputs' values are combined."""

    samples_conditionally: ClassVar[bool] = False

    dependence: Literal["exact", "single_transform"] = Field(
        default="exact",
        description="On dependent inputs, `exact` gives right indices or skips. `single_transform` is the "
        "report's pitfall: it gives wrong ones, and says so.",
    )

    def check(self, inputs: Inputs) -> None:
        if not (self.samples_conditionally or self.dependence == "single_transform"):
            require_independent(inputs)

    def notes(self, inputs: Inputs, n: int) -> list[str]:
        if inputs.independent or self.dependence == "exact":
            return []
        return ["pitfall: one fixed transform of dependent inputs gives wrong indices for some of them"]


def require_independent(inputs: Inputs) -> None:
    """Moving one of several dependent inputs alone leaves their joint distribution."""
    if not inputs.independent:
        raise NotApplicableError("needs independent inputs; use ihs, sobol or a method that takes any sample")


class AdaptiveDesign(StructuredDesign):
    """A budget for a method that chooses its points as it goes: n, or for a base sample n(2k + 2)."""

    name = "its own"

    def draw(self, inputs: Inputs, n: int, rng: Generator) -> Sample:
        raise NotApplicableError("this method chooses its points as it runs, so they cannot be written out")

    def size(self, n: int) -> int:
        """The n that the method is called with."""
        return n

    def budget(self, inputs: Inputs, n: int, size_means: SizeMeans) -> int:
        return self.runs(inputs, n) if size_means == "model_runs" else self.size(n) * (2 * len(inputs) + 2)
