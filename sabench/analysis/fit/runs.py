"""All that a fit consists of, as plain data, and what follows from it for one output."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sabench.analysis.fit.held_out import ATOM, HeldOutErrors
from sabench.analysis.observations import Settings
from sabench.analysis.output_shape import OutputShape
from sabench.inputs.distributions import Inputs
from sabench.methods.core.runs import OutputFit
from sabench.sampling.cube import sobol_points
from sabench.support.types import Floats

POINTS = 2**16
"""Of the inputs' distribution, for the output's."""


@dataclass(frozen=True, kw_only=True)
class FittedRuns:
    method: str
    names: tuple[str, ...]
    labels: Mapping[int, tuple[str, ...]]
    """For each text input, the words that its values 0, 1, ... stand for."""
    inputs: Inputs | None
    """None if the runs stand in for the distributions."""
    independent: bool
    x: Floats
    y: Floats
    """(runs, outputs), on the scale that was analysed. NaN for an output that no run has."""
    samples: int
    """How many of the runs are independent of each other."""
    form: OutputShape
    settings: Settings
    fits: Sequence[OutputFit | None]
    """None for a constant output."""

    def predict(self, column: int, x: Floats) -> Floats:
        """On the scale that was analysed."""
        if (fit := self.fits[column]) is None:
            return np.full(len(x), self.y[0, column])
        return self.within_limits(column, fit.offset + fit.unit * fit.function(x))

    @property
    def is_of_the_output(self) -> bool:
        """Whether `physical` leads back to the output, as it cannot from ranks or from an event."""
        return self.settings.transform != "rank" and self.settings.above is None

    def physical(self, values: Floats) -> Floats:
        return 10**values if self.settings.transform == "log" else values

    def within_limits(self, column: int, values: Floats) -> Floats:
        """An output does not pass a value that many runs end at, nor change a sign that all of them share."""
        return np.clip(values, *self._limits[column])

    @cached_property
    def _limits(self) -> Floats:
        ends = np.array([self.y.min(axis=0), self.y.max(axis=0)])
        shared = (self.y == ends[:, None]).sum(axis=1) > max(2, ATOM * len(self.y))
        shared |= self.settings.above is not None
        # The logarithm has no sign to keep. Zero is a limit only if the runs come near it, as a dose does.
        signed = (
            (ends * [[1], [-1]] >= 0)
            & (np.abs(ends) < np.ptp(ends, axis=0) / 10)
            & (not self.settings.transform)
        )
        return np.where(shared, ends, np.where(signed, 0, [[-np.inf], [np.inf]])).T

    @cached_property
    def errors(self) -> list[HeldOutErrors | None]:
        return [fit and HeldOutErrors(y, fit.held_out) for fit, y in zip(self.fits, self.y.T, strict=True)]

    @cached_property
    def distributions(self) -> dict[int, tuple[Floats, Floats]]:
        """For each output that varies, `HeldOutErrors.distribution` under the inputs' distributions."""
        assert self.inputs is not None
        x = even_points(self.inputs, POINTS)
        return {i: one.distribution(self.predict(i, x)) for i, one in enumerate(self.errors) if one}

    def label(self, column: int) -> str:
        return self.form.labels[column]


def even_points(inputs: Inputs, count: int) -> Floats:
    return inputs.transform(sobol_points(count, len(inputs), True, np.random.default_rng(0)))
