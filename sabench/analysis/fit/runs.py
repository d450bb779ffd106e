"""All that a fit consists of, as plain data, and what follows from it for one output."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sabench.analysis.fit.held_out import ATOM, HeldOutErrors
from sabench.analysis.observations import Settings
from sabench.analysis.output_shape import OutputShape
from sabench.analysis.transforms import scale_in_words
from sabench.inputs.distributions import Inputs
from sabench.methods.core.runs import OutputFit
from sabench.sampling.cube import sobol_points
from sabench.support.errors import InputError, quoted, unknown_name
from sabench.support.names import folded
from sabench.support.types import Floats

POINTS = 2**16
"""How many points of the inputs' distribution are predicted to get the output's."""


@dataclass(frozen=True, kw_only=True)
class FittedRuns:
    """The runs, and the fit of each output. A fit's file holds exactly this."""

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
    failed: int = 0
    """How many runs were dropped because they failed."""
    failed_within: Sequence[tuple[int, float, float]] = ()
    """A box that holds all of those, if one stands out: some inputs' positions, each with its two ends."""
    contradicted: bool = False
    """Whether distributions were stated, and set aside because the runs do not follow them."""

    def doubts(self) -> Iterator[str]:
        """Why the output's distribution may differ from the fit's by more than any interval shows."""
        if self.failed:
            total = self.failed + len(self.x)
            yield (
                f"{self.failed:,} of {total:,} runs failed, and the intervals do not allow for them. If "
                f"they are unlike the others, a probability is off by up to {self.failed / total:.2g}"
            )
        if self.contradicted:
            yield "the runs do not follow the stated distributions, so this describes the runs and not those"

    def predict(self, column: int, x: Floats) -> Floats:
        """One output at the points x, on the scale that was analysed."""
        if (fit := self.fits[column]) is None:
            return np.full(len(x), self.y[0, column])
        return self.within_limits(column, fit.offset + fit.unit * fit.function(x))

    @property
    def is_of_the_output(self) -> bool:
        """Whether `physical` leads back to the output, as it cannot from ranks or from an event."""
        return self.settings.transform != "rank" and self.settings.above is None

    @property
    def scale(self) -> str:
        """What was fitted, in words."""
        return scale_in_words(self.settings.transform, self.settings.floor, self.settings.above)

    def physical(self, values: Floats) -> Floats:
        return 10**values if self.settings.transform == "log" else values

    def within_limits(self, column: int, values: Floats) -> Floats:
        """Clip to the limits that the runs show: an extreme value that many share, or zero for a dose."""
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

    def codes(self, i: int, values: Sequence[Any]) -> Floats:
        """The numbers that stand for some words of a text input.

        Where the distributions list the words, their positions serve too, since the model gets those.
        """
        if i not in self.labels:
            raise InputError(f"input {self.names[i]!r} holds numbers, got {quoted(values[0])}")
        seen = {self.labels[i][code]: code for code in np.unique(self.x[:, i]).astype(int).tolist()}
        known: dict[Any, int] = {folded(word): code for word, code in seen.items()}
        known |= {code: code for code in seen.values() if self.inputs}
        codes = [known.get(folded(str(value)), known.get(value)) for value in values]
        if None in codes:
            unknown = unknown_name("level", values[codes.index(None)], seen)
            raise InputError(f"input {self.names[i]!r}: {unknown}")
        return np.array(codes, dtype=float)

    def label(self, column: int) -> str:
        return self.form.labels[column]


def even_points(inputs: Inputs, count: int) -> Floats:
    return inputs.transform(sobol_points(count, len(inputs), True, np.random.default_rng(0)))


def with_gaps(y: Floats, absent: Sequence[int]) -> Floats:
    """The outputs, with NaN in place of the constants that stood in for those without a value."""
    return np.where(np.isin(np.arange(y.shape[1]), absent), np.nan, y) if absent else y
