"""Statistics of elementary effects (Morris 1991; Campolongo et al. 2007; Sin and Gernaey 2009)."""

from collections.abc import Mapping
from typing import ClassVar, NamedTuple

import numpy as np

from sabench.methods.core.method import Method
from sabench.methods.core.outputs import Outputs, centred
from sabench.methods.core.runs import Estimates, Fitted, Noted, Runs
from sabench.methods.intervals.moments import deviation_interval, mean_interval, student_margin
from sabench.sampling.morris import OneAtATime, OneAtATimeSample
from sabench.support.errors import the_first
from sabench.support.types import Floats

_PLAIN, _STANDARDISED = ("mu", "mu_star", "sigma"), ("mu_std", "mu_star_std", "sigma_std")
_ROUNDING = 1e-12


class Effects(NamedTuple):
    plain: Floats
    """Δy / Δu (inputs, blocks, outputs), with u the input's probability and y in units of `scale`."""
    standardised: Floats
    """(Δy / sd y) / (Δx / sd x), with the standard deviations of the design's runs."""
    scale: Floats
    """(outputs,), and NaN for a constant one."""
    influence: Floats
    """Each block's part in the relative error of sd x / sd y."""


def _slopes(rise: Floats, step: Floats) -> Floats:
    """An input that did not move has no effect."""
    step = step.T[..., None]
    return np.divide(rise, step, out=np.zeros_like(rise), where=step != 0)


def _spread(values: Floats, blocks: int) -> tuple[Floats, Floats]:
    """The standard deviation of each column, and each block's mean square as a share of the variance."""
    deviations = centred(values)
    size = np.abs(deviations).max(axis=0)
    deviations /= np.where(size > 0, size, 1.0)  # Or the squares of a tiny input would underflow.
    squares = np.square(deviations, out=deviations).reshape(blocks, -1, len(size)).mean(axis=1)
    variance = squares.mean(axis=0)
    return size * np.sqrt(variance), squares / np.where(size > 0, variance, 1.0)


def _statistics(effects: Floats) -> Floats:
    return np.array(
        [effects.mean(axis=1), np.abs(effects).mean(axis=1), centred(effects).std(axis=1, ddof=1)]
    )


def _intervals(effects: Floats, confidence: float) -> Floats:
    means = [mean_interval(values, confidence) for values in (effects, np.abs(effects))]
    return np.array([*means, deviation_interval(effects, confidence)])


class Morris(Method):
    """Morris screening: the mean, mean size and spread of each input's elementary effects."""

    name: ClassVar[str] = "morris"
    indices: ClassVar[tuple[str, ...]] = _PLAIN + _STANDARDISED
    design: OneAtATime = OneAtATime()

    @staticmethod
    def prepare(sample: OneAtATimeSample, outputs: Outputs) -> Effects:
        before, after = sample.steps()
        start, end = (np.take_along_axis(sample.x, runs, axis=0) for runs in (before, after))
        rise = outputs.values[after.T] - outputs.values[before.T]
        (sd_x, of_x), (sd_y, of_y) = (_spread(values, len(start)) for values in (sample.x, outputs.values))
        defined = np.where(outputs.constant, np.nan, 1.0)
        return Effects(
            _slopes(rise, sample.probabilities(end) - sample.probabilities(start)),
            _slopes(rise, (end - start) / np.where(sd_x > 0, sd_x, 1.0)) / (sd_y * defined),
            outputs.scale * defined,
            (of_x.T[..., None] - of_y) / 2,
        )

    def estimate(self, effects: Effects) -> Estimates:
        statistics = [*_statistics(effects.plain) * effects.scale, *_statistics(effects.standardised)]
        return dict(zip(self.indices, statistics, strict=True))

    def apply(self, effects: Effects, names: tuple[str, ...]) -> Estimates:
        estimates = super().apply(effects, names)
        unseen = np.flatnonzero(np.abs(effects.plain).max(axis=(1, 2)) < _ROUNDING)
        if self.design.radial or not unseen.size:
            return estimates
        return Noted(
            estimates,
            f"no step of {the_first([names[i] for i in unseen])} changed the output. A grid can miss a "
            "periodic or symmetric effect, which the option radial would find",
        )

    def bounds(self, runs: Runs, fitted: Fitted, confidence: float) -> Mapping[str, Floats]:
        """An input has one effect in each block, and the blocks are independent."""
        effects = runs.prepared(self.prepare)[0]
        # The standardised statistics also have the error of sd x / sd y. The margins add in squares.
        found = _statistics(effects.standardised)[:, None]
        margins = np.hypot(
            _intervals(effects.standardised, confidence) - found,
            found * student_margin(effects.influence, confidence),
        )
        ends = [
            *_intervals(effects.plain, confidence) * effects.scale,
            *found + margins * np.reshape([-1, 1], (2, 1, 1)),
        ]
        return {
            index: of_index if index in ("mu", "mu_std") else np.maximum(of_index, 0)
            for index, of_index in zip(self.indices, ends, strict=True)
        }
