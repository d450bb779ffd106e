"""What a method is given to work on, and what it hands back."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from sabench.inputs.distributions import Inputs
from sabench.methods.core.outputs import Outputs
from sabench.sampling.design import Design, Sample
from sabench.support.errors import InputError
from sabench.support.numbers import real_array
from sabench.support.types import Floats, Model, SizeMeans


@dataclass(frozen=True)
class Unavailable:
    """Stands in for one index that a sample is too small for, while the method's others are fine."""

    reason: str


Estimates = Mapping[str, Floats | Unavailable]
"""For each index an array (groups, outputs), in the order of `Method.targets`."""


class Noted(dict[str, Floats | Unavailable]):
    """Estimates with what their reader must know."""

    def __init__(self, estimates: Estimates, *notes: str) -> None:
        super().__init__(estimates)
        self.notes = notes


@dataclass(frozen=True)
class Fitted:
    estimates: Estimates
    evaluations: int
    seconds: float
    undefined: Mapping[int, str] = field(default_factory=dict)
    """For each output on which a NaN is to be expected, why."""
    notes: tuple[str, ...] = ()


def timed(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    start = time.perf_counter()
    return function(*arguments), time.perf_counter() - start


class Runs:
    """Points and outputs that several methods may read."""

    def __init__(
        self, names: tuple[str, ...], stream: tuple[int, ...], data: tuple[Sample, Outputs] | None = None
    ) -> None:
        self.names, self.stream, self._data = names, stream, data
        self.notes: tuple[str, ...] = ()
        self.evaluations = 0 if data is None else len(data[0].x)
        """Model runs spent so far."""
        self._prepared: dict[Callable[..., Any], tuple[Any, float]] = {}

    def data(self) -> tuple[Sample, Outputs]:
        assert self._data is not None
        return self._data

    def prepared(self, prepare: Callable[[Any, Outputs], Any]) -> tuple[Any, float]:
        """Computed once. Its time counts for each method, so that none depends on its company."""
        if prepare not in self._prepared:
            self._prepared[prepare] = timed(prepare, *self.data())
        return self._prepared[prepare]


class ModelRuns(Runs):
    """Runs that are made when a method first asks. One that chooses its own points calls `evaluate`."""

    def __init__(
        self,
        model: Model,
        inputs: Inputs,
        design: Design,
        n: int,
        size_means: SizeMeans,
        stream: tuple[int, ...],
        outputs: int | None = None,
    ) -> None:
        super().__init__(inputs.names, stream)
        self.inputs, self.n, self.size_means = inputs, n, size_means
        self.notes = tuple(design.notes(inputs, n))
        self.outputs = outputs
        """How many the model has, once that is known."""
        self.returned: Any = None
        """The model's last answer as it came, for its shape and column names."""
        self._model, self._design = model, design
        self._failure: Exception | None = None

    def draw(self) -> Sample:
        sample = self._design.draw(self.inputs, self.n, np.random.default_rng(self.stream))
        sample.x.flags.writeable = False  # Several methods read it.
        return replace(sample, inputs=self.inputs, stream=self.stream, nominal=self.inputs.nominal)

    def evaluate(self, x: Floats) -> Outputs:
        self.returned = self._model(x)
        outputs = Outputs.standardise(real_array(self.returned, "the output"), len(x))
        if self.outputs not in (None, found := len(outputs.constant)):
            raise InputError(f"the model gave {found} outputs, and the case names {self.outputs}")
        self.outputs = found
        return outputs

    def data(self) -> tuple[Sample, Outputs]:
        if self._failure:
            raise self._failure
        if self._data is None:
            try:
                sample = self.draw()
                self._data, self.evaluations = (sample, self.evaluate(sample.x)), len(sample.x)
            except Exception as error:
                self._failure = error  # The next method must not run the model again.
                raise
        return self._data
