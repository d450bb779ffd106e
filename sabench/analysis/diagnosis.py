"""What limits a result, in words."""

from collections.abc import Iterator, Mapping

import numpy as np

from sabench.methods.core.dependence import correlated_pair
from sabench.methods.core.outputs import Outputs
from sabench.sampling.cube import DEPENDENT_INPUTS
from sabench.sampling.design import Sample
from sabench.support.errors import the_first
from sabench.support.types import Floats

_WIDE = 0.2
_LARGE_REST = 0.2


def _where(flagged: np.ndarray, labels: tuple[str, ...]) -> str:
    return "" if len(labels) == 1 else f" (for {the_first([labels[i] for i in np.flatnonzero(flagged)], 4)})"


def correlation(sample: Sample, names: tuple[str, ...]) -> Iterator[str]:
    if pair := correlated_pair(sample, names):
        yield f"{DEPENDENT_INPUTS} ({pair})"


def heavy_tail(outputs: Outputs, labels: tuple[str, ...]) -> Iterator[str]:
    """When half of the variance is in one run of a hundred. A normal output has a twelfth there."""
    n = len(outputs.values)
    few = max(1, n // 100)
    squares = outputs.values**2
    with np.errstate(invalid="ignore"):
        shares = np.partition(squares, n - few, axis=0)[n - few :].sum(axis=0) / squares.sum(axis=0)
    if (flagged := shares > 0.5).any():
        yield (
            f"the output has a heavy tail{_where(flagged, labels)}: {few:,} of {n:,} runs hold up to "
            f"{np.nanmax(shares):.0%} of its variance. Estimates and intervals may then be far off; "
            "a log or rank transform is steadier, though it asks another question"
        )


def from_intervals(
    estimates: Mapping[str, Floats],
    bounds: Mapping[str, Floats],
    names: tuple[str, ...],
    labels: tuple[str, ...],
    independent: bool,
) -> Iterator[str]:
    shares = [index for index in ("S1", "ST") if index in bounds]
    # A surrogate's ST is uncertain by all that the fit leaves, and if that is noise, more runs do not help.
    sampled = [index for index in shares if index == "S1" or "Q2" not in estimates]
    widths = np.fmax.reduce(
        [np.fmax.reduce(np.diff(bounds[index], axis=0)[0]) for index in sampled] or [np.zeros(1)]
    )
    if (flagged := widths > _WIDE).any():
        factor = np.ceil((np.nanmax(widths) / (_WIDE / 2)) ** 2)
        yield (
            f"too few runs{_where(flagged, labels)}: an interval is {np.nanmax(widths):.2f} wide. "
            f"It takes about {factor:.0f} times as many, or more, to bring it to {_WIDE / 2:g}"
        )
    for index in shares:
        low = bounds[index][0]
        if lost := [
            name for name, ends in zip(names, low, strict=True) if (ends <= 0).any() and not (ends > 0).any()
        ]:
            yield f"{index} is within noise of zero for {the_first(lost)}"
    if "S1" in bounds and independent:
        # The errors of different inputs are nearly independent, so their margins add in squares.
        found = np.clip(estimates["S1"], 0, None)
        rest, margin = 1 - found.sum(axis=0), np.sqrt(((bounds["S1"][1] - found) ** 2).sum(axis=0))
        if (flagged := (rest > _LARGE_REST) & (rest > margin)).any():
            yield (
                f"the first-order indices leave up to {rest[flagged].max():.0%} of the "
                f"variance{_where(flagged, labels)} to interactions, noise or inputs that are not here. An "
                "input with a small S1 may still matter"
            )
