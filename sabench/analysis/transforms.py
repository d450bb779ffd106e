"""What is analysed in place of the output itself, and what its reader must know of that."""

from collections.abc import Iterator

import numpy as np

from sabench.support.errors import Detail, InputError, option
from sabench.support.types import Floats

_FEW_EVENTS = 50


def transformed(y: Floats, transform: str | None, floor: float | None, above: float | None) -> Floats:
    """y is (runs, outputs)."""
    if above is not None:
        return (y > above).astype(float)
    if transform == "log":
        y = np.maximum(y, floor) if floor else y
        if count := int((y <= 0).any(axis=1).sum()):
            raise InputError(
                f"the output is zero or negative in {count:,} runs, so it has no logarithm. Try ranks, or "
                f"give the smallest value that matters with {option('floor')}"
            )
        return np.log10(y)
    if transform == "rank":
        from scipy.stats import rankdata

        return rankdata(y, axis=0)
    return y


def analysed_as(output: str, transform: str | None, above: float | None) -> str:
    """A short name for what is analysed in place of an output."""
    if above is not None:
        return f"{output} > {above:g}"
    return {"log": f"log₁₀ {output}", "rank": f"rank of {output}"}.get(transform or "", output)


def scale_in_words(transform: str | None, floor: float | None, above: float | None) -> str:
    """The same, to stand in a sentence."""
    if above is not None:
        return f"the event that the output exceeds {above:g}"
    words = {"log": "the decimal logarithm of ", "rank": "the ranks of "}.get(transform or "", "")
    return f"{words}the output" + (f" (raised to at least {floor:g})" if floor else "")


def transform_notes(y: Floats, floor: float | None, above: float | None) -> Iterator[str]:
    """Notes on the floor or on the event, from a y that is `transformed` already."""
    if floor and (share := np.mean(y <= np.log10(floor))):
        yield Detail(
            f"{100 * share:.2g}% of the values are at the floor of {floor:g}, so the indices depend on it"
        )
    if above is None:
        return
    counts = y.sum(axis=0).astype(int)
    rarer = np.minimum(counts, len(y) - counts)
    if not rarer.any():
        raise InputError(
            f"{'every' if counts.any() else 'no'} run exceeds {above:g}, so that event has no indices. "
            f"Choose another {option('above')}, or make more runs"
        )
    count = f"{'up to ' * (len(counts) > 1)}{counts.max():,} of {len(y):,}"
    yield Detail(f"the estimates are for the event that the output exceeds {above:g}, as {count} runs do")
    if (fewest := rarer[rarer > 0].min()) < _FEW_EVENTS:
        yield (
            f"too few runs lie on one side of {above:g}{' for some outputs' * (len(counts) > 1)}: {fewest}, "
            f"where it takes about {_FEW_EVENTS}. Estimates and intervals may be far off, so make more runs"
        )
