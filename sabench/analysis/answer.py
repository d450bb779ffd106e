"""What a result says, in a few sentences: which inputs matter, which can be fixed, and how sure that is."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from sabench.analysis.aggregate import aggregated, shares_of
from sabench.analysis.result import Result
from sabench.analysis.wording import estimate_text, leading_index
from sabench.methods.registry import INDICES
from sabench.support.errors import the_first

NEGLIGIBLE = 0.02
"""A total effect under which an input is said to be fixable."""
MOST_OUTPUTS = 3
"""More are answered only as a whole, if they are a series."""
_MOST_NAMED = 4


def as_a_whole(result: Result, times: Sequence[float] | None) -> Result:
    """A long series pooled, with the notes that concern it so. Any other result as it is."""
    long = times is not None and len(result.outputs) > MOST_OUTPUTS
    if not (long and result._repeats and any(map(result.__contains__, shares_of(result._method)))):
        return result
    pooled, of_times = aggregated(result), result._doubts()
    shared = [note for note in result.notes if note not in of_times]
    pooled = replace(pooled, notes=(*shared, *pooled.notes))
    return replace(pooled, notes=(*pooled.notes, *pooled._doubts()))


def answers(result: Result) -> list[str]:
    """A paragraph for each of a few outputs."""
    if len(result.outputs) > MOST_OUTPUTS or not (index := leading_index(list(result._estimates))):
        return []
    subjects = ["all outputs together"] if result._series else result.outputs
    return [
        f"For {subject}: {' '.join(_sentences(result, index, column))}"
        for column, subject in enumerate(subjects)
        if np.isfinite(result._values(index)[:, column]).any()
    ]


def _listed(names: Sequence[str]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}" if 1 < len(names) <= 8 else the_first(names)


def _sentences(result: Result, index: str, column: int) -> Iterator[str]:
    values, (low, high), kind = (
        result._values(index)[:, column],
        result._ends(index)[..., column],
        INDICES[index],
    )
    if not kind.share:
        low, high = np.where(values < 0, [-high, -low], [low, high])
    sizes = np.nan_to_num(values if kind.share else np.abs(values), nan=-np.inf)
    order, names = np.argsort(-sizes, kind="stable"), np.array(result._factors[index])
    clear = (sizes >= max(sizes.max() / 4, NEGLIGIBLE * kind.share)) & (sizes > 0) & ~(low <= 0)
    if top := order[clear[order]][:_MOST_NAMED].tolist():
        figures = ", ".join(estimate_text(index, values[i]) for i in top)
        how = "most" if top == order[: len(top)].tolist() else "beyond the noise"
        yield f"{_listed(names[top].tolist())} matter{'s' * (len(top) == 1)} {how} ({kind.title} {figures})."
        rivals = [i for i in order if i != top[0] and high[i] >= low[top[0]]]
        if np.isnan(low[top[0]]):
            yield "There are no intervals to say how sure that is."
        elif rivals:
            yield f"Within the intervals, {_listed(names[rivals].tolist())} could equal {names[top[0]]}."
        elif len(names) > 1:
            yield f"The lead of {names[top[0]]} is clear of all intervals."
    else:
        yield f"no input's {kind.title} stands out from the noise."
    if index == "ST":
        yield from _fixable(names[order], low[order], high[order], result._independent)
    elif index == "S1":
        yield "Without total effects, this cannot show that an input may be fixed."


def _fixable(names: np.ndarray, low: np.ndarray, high: np.ndarray, independent: bool) -> Iterator[str]:
    if not independent:
        yield "The inputs are dependent, so a small total effect does not let one be fixed."
        return
    fixable, open_ = (
        names[high < NEGLIGIBLE].tolist(),
        names[(low < NEGLIGIBLE) & (high >= NEGLIGIBLE)].tolist(),
    )
    if fixable:
        yield (
            f"Fixing {_listed(fixable)} loses little: the interval of {'each' if fixable[1:] else 'its'} "
            f"total effect ends below {NEGLIGIBLE}."
        )
    if open_:
        yield f"These runs do not settle whether {_listed(open_)} can be fixed."
    elif not fixable and not np.isnan(low).any():
        yield "No input can be fixed."
