"""An analysis of several outputs in parts, which different cores can take."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from sabench.methods.core.runs import Bounds, Estimates, Fits, Runs, Unavailable
from sabench.support.errors import reworded, the_first
from sabench.support.sharing import map_on_cores
from sabench.support.types import Floats, Mask

_MOST_PARTS = 32
"""Each prepares the inputs again. It does not depend on the cores, so neither does the result."""


class Analysis(NamedTuple):
    estimates: Estimates
    """Averaged over the repeats."""
    bounds: Bounds
    interval_notes: list[str]
    fits: Fits | None = None
    fixable: Mask | None = None
    """As `Method.fixable` gives it. A study asks for neither of these."""


def by_output_groups(
    work: Callable[[Sequence[Runs]], Analysis],
    repeats: Sequence[Runs],
    groups: list[list[int]],
    labels: tuple[str, ...],
    jobs: int | None,
) -> Analysis:
    """`work` on whole groups of outputs, as one analysis. Outputs that are in no group go with the first."""
    if len(groups) == 1:
        return map_on_cores(work, [repeats], jobs)[0]
    chunks = np.array_split(np.arange(len(groups)), min(len(groups), _MOST_PARTS))
    parts = [[column for i in chunk for column in groups[i]] for chunk in chunks]
    names = [[labels[column] for column in part] for part in parts]
    parts[0] = sorted(set(range(len(labels))).difference(*parts[1:]))

    # Workers get these, and not what the method has prepared from them.
    plain = [(runs.names, runs.sample, runs.outputs) for runs in repeats]

    def of_part(part: list[int]) -> Analysis:
        return work([Runs(inputs, sample, outputs.columns(part)) for inputs, sample, outputs in plain])

    found, bounds, interval_notes, fits, fixable = zip(*map_on_cores(of_part, parts, jobs), strict=True)
    order = np.argsort(np.concatenate(parts))

    def joined(pieces: list[Any]) -> Any:
        lacking = [piece for piece in pieces if isinstance(piece, Unavailable | None)]
        return lacking[0] if lacking else np.concatenate(pieces, axis=-1)[..., order]

    estimates = Estimates(
        {index: joined([one.values[index] for one in found]) for index in found[0].values},
        _notes([one.notes for one in found], names),
        {part[i]: why for part, one in zip(parts, found, strict=True) for i, why in one.undefined.items()},
    )
    ends: dict[str, Floats] = {
        index: joined([one[index] for one in bounds])
        for index in bounds[0]
        if all(index in one for one in bounds)
    }
    in_parts = [fit for part in fits if part for fit in part.by_output]
    together = fits[0] and Fits(
        [in_parts[i] for i in order], fits[0].uses_laws, all(one.independent for one in fits)
    )
    return Analysis(estimates, ends, _notes(interval_notes, names), together, joined(list(fixable)))


def _notes(of_parts: Sequence[Sequence[str]], names: list[list[str]]) -> list[str]:
    """Each note once. One that is not about all outputs names its own."""
    notes = []
    for note in dict.fromkeys(note for some in of_parts for note in some):
        about = [name for some, own in zip(of_parts, names, strict=True) if note in some for name in own]
        notes.append(
            note
            if len(about) == sum(map(len, names))
            else reworded(note, f"for {the_first(about, 4)}, {note}")
        )
    return notes
