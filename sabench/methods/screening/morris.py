"""Statistics of elementary effects (Morris 1991; Campolongo et al. 2007; Sin and Gernaey 2009)."""

from typing import NamedTuple

import numpy as np

from sabench.methods.core.indices import Index
from sabench.methods.core.method import Method
from sabench.methods.core.outputs import Outputs, centred
from sabench.methods.core.runs import Bounds, Estimates, Runs, Unavailable, Values
from sabench.methods.intervals.moments import deviation_interval, mean_interval, student_margin
from sabench.sampling.morris import OneAtATime, OneAtATimeSample
from sabench.support.errors import the_first
from sabench.support.types import Floats

_ROUNDING = 1e-12


class ElementaryEffects(NamedTuple):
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
    """μ, μ* and σ: the mean, the mean absolute value and the standard deviation over the blocks."""
    return np.array(
        [effects.mean(axis=1), np.abs(effects).mean(axis=1), centred(effects).std(axis=1, ddof=1)]
    )


def _intervals(effects: Floats, confidence: float) -> Floats:
    means = [mean_interval(values, confidence) for values in (effects, np.abs(effects))]
    return np.array([*means, deviation_interval(effects, confidence)])


def elementary_effects(sample: OneAtATimeSample, outputs: Outputs) -> ElementaryEffects:
    before, after = sample.steps()
    start, end = (np.take_along_axis(sample.x, runs, axis=0) for runs in (before, after))
    rise = outputs.values[after.T] - outputs.values[before.T]
    (sd_x, of_x), (sd_y, of_y) = (_spread(values, len(start)) for values in (sample.x, outputs.values))
    defined = np.where(outputs.constant, np.nan, 1.0)
    return ElementaryEffects(
        _slopes(rise, sample.probabilities(end) - sample.probabilities(start)),
        _slopes(rise, (end - start) / np.where(sd_x > 0, sd_x, 1.0)) / (sd_y * defined),
        outputs.scale * defined,
        (of_x.T[..., None] - of_y) / 2,
    )


class Morris(Method):
    """Morris screening: the mean, mean size and spread of each input's elementary effects.

    An elementary effect is d = Δy / Δu, over a step Δu in the input's probability. Over the blocks,
    μ = mean d, μ* = mean abs(d), and σ is the standard deviation of d.
    """

    name = "morris"
    source = "Morris 1991; Campolongo et al. 2007"
    indices = {
        "mu": Index("μ", has_unit=True),
        "mu_star": Index("μ*", has_unit=True, ranks=True),
        "sigma": Index("σ", has_unit=True),
        "mu_std": Index("standardised μ"),
        "mu_star_std": Index("standardised μ*", ranks=True),
        "sigma_std": Index("standardised σ"),
    }
    design: OneAtATime = OneAtATime()

    def estimate(self, runs: Runs) -> Estimates:
        effects, notes = runs.shared(elementary_effects), []
        statistics = [*_statistics(effects.plain) * effects.scale, *_statistics(effects.standardised)]
        unseen = np.flatnonzero(np.abs(effects.plain).max(axis=(1, 2)) < _ROUNDING)
        if unseen.size and not self.design.radial:
            notes.append(
                f"no step of {the_first([runs.names[i] for i in unseen])} changed the output. A grid can "
                "miss a periodic or symmetric effect, which the option radial would find"
            )
        values: dict[str, Floats | Unavailable] = dict(zip(self.indices, statistics, strict=True))
        if runs.sample.grouped:
            unsigned = Unavailable("a group's inputs step in different directions, so it has only μ*")
            values |= dict.fromkeys(values.keys() - {"mu_star"}, unsigned)
        return Estimates(values, notes)

    def bounds(self, runs: Runs, values: Values, confidence: float) -> Bounds:
        """An input has one effect in each block, and the blocks are independent."""
        effects = runs.shared(elementary_effects)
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
            if not isinstance(values[index], Unavailable)
        }
