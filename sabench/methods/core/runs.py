"""What an estimator is given to work on, and what it hands back."""

import time
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np

from sabench.inputs.distributions import Inputs
from sabench.methods.core.outputs import Outputs
from sabench.methods.core.ranks import RankedSample
from sabench.sampling.design import Sample
from sabench.support.errors import InputError
from sabench.support.numbers import output_array
from sabench.support.types import Floats, Model, SizeMeans

Prepared = TypeVar("Prepared")


@dataclass(frozen=True)
class Unavailable:
    """Stands in for one index that a sample is too small for, while the method's others are fine."""

    reason: str
    expected: bool = True
    """Whether a user would miss it, and so gets a note."""


Values = Mapping[str, Floats | Unavailable]
"""For each index an array (groups, outputs), in the order of `Method.targets`."""
Bounds = dict[str, Floats]
"""For each index an array (2, groups, outputs): the low ends of its intervals, then the high ones."""


@dataclass(frozen=True)
class Estimates:
    """What every estimator returns."""

    values: Values
    notes: Sequence[str] = ()
    """What their reader must know. A study lists each distinct note, so they hold no measured figure."""
    undefined: Mapping[int, str] = field(default_factory=dict)
    """For each output on which a NaN is to be expected, why."""
    bounds: Bounds = field(default_factory=dict)
    """Intervals that came with the values unasked, as those of a user's estimator do."""


class OutputFit(NamedTuple):
    """A surrogate of one output, which is `offset + unit * function(x)` at physical points (m, inputs)."""

    function: Any
    """A `FittedFunction`."""
    offset: float
    unit: float
    held_out: Floats
    """For each run, a prediction made without it, or NaN."""
    account: str


class Fits(NamedTuple):
    by_output: list[OutputFit | None]
    """None for a constant output."""
    uses_laws: bool
    independent: bool
    """Whether the inputs were taken to be."""


class Runs:
    """Points and outputs that several methods may read, with the work that those methods share."""

    def __init__(self, names: tuple[str, ...], sample: Sample, outputs: Outputs) -> None:
        self.names, self.stream, self.sample, self.outputs = names, sample.stream, sample, outputs
        self.evaluations = len(sample.x)
        self.seconds = 0.0
        """What the last method took, without the model."""
        self._shared: dict[Hashable, tuple[Any, float]] = {}
        self._charged: set[Hashable] = set()

    def shared(self, prepare: Callable[..., Prepared], *settings: Hashable) -> Prepared:
        """`prepare(sample, outputs, *settings)`, computed once.

        Its time counts for each method that asks, so that none depends on its company.
        """
        if (key := (prepare, *settings)) not in self._shared:
            start = time.perf_counter()
            self._shared[key] = prepare(self.sample, self.outputs, *settings), time.perf_counter() - start
        elif key not in self._charged:
            self.seconds += self._shared[key][1]
        self._charged.add(key)
        return self._shared[key][0]

    @property
    def ranked(self) -> RankedSample:
        return self.shared(RankedSample)

    @contextmanager
    def timing(self) -> Iterator[None]:
        """Set `seconds` to the time of one method."""
        self.seconds, self._charged, start = 0.0, set(), time.perf_counter()
        yield
        self.seconds += time.perf_counter() - start

    @contextmanager
    def untimed(self) -> Iterator[None]:
        """Stop the clock for the model and users' functions, and give them NumPy's usual warnings back."""
        start = time.perf_counter()
        with np.errstate(divide="warn", invalid="warn"):
            yield
        self.seconds -= time.perf_counter() - start


class AdaptiveRuns(Runs):
    """No runs yet, but a model and a budget, for a method that chooses its points as it goes."""

    def __init__(
        self,
        model: Model,
        inputs: Inputs,
        n: int,
        size_means: SizeMeans,
        stream: tuple[int, ...],
        output_count: int | None,
    ) -> None:
        nothing = np.empty((0, len(inputs)))
        super().__init__(inputs.names, Sample(x=nothing, inputs=inputs, stream=stream), Outputs.empty())
        self.inputs, self.n, self.size_means, self._model = inputs, n, size_means, model
        self.output_count = output_count
        """How many the model has, once that is known."""
        self.returned: Any = None
        """The model's last answer as it came, for its shape and column names."""

    def evaluate(self, x: Floats) -> Outputs:
        self.returned = self._model(x)
        outputs = Outputs.standardise(output_array(self.returned), len(x))
        self.output_count = counted_outputs(len(outputs.constant), self.output_count)
        return outputs


def counted_outputs(found: int, expected: int | None) -> int:
    if expected not in (None, found):
        raise InputError(f"the model gave {found} outputs, and the case names {expected}")
    return found
