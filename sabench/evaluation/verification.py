"""Checking that stored runs are this model's, by making a few of them again.

No reading of source finds every edit: a model may depend on a file, a variable of the environment or a
library. Its outputs show all of these at once.
"""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from sabench.evaluation.store import FolderStore, RunRecord
from sabench.support.errors import Detail, counted, describe_exception, option, the_first
from sabench.support.types import Floats

_USUAL_COUNT, _QUICK_SECONDS = 2, 10.0
_ROUNDING = 1e-5
"""A share of an output. Sums in single precision can differ by that with the order of their terms."""
_NEGLIGIBLE = 1e-3
"""A share of a cell's median distance from other runs. So small a change hardly moves its indices."""
_BEYOND_NOISE = 1_000.0
"""Under normal noise, one difference between runs is that many times another in 0.06% of checks."""

Repeat = Callable[[Mapping[str, Any]], Iterable[Mapping[str, RunRecord]]]
"""Runs the model at points that are given by their keys, and keeps nothing."""


def verify(
    store: FolderStore, points: Mapping[str, Any], repeat: Repeat, asked: int | None, runs_due: bool
) -> str:
    """Repeat some stored runs, and move the store to another folder if they are another model's.

    `points` are those of the design, by key. `asked` is the number of runs that the user wants repeated.
    Without one, two are repeated if that is quick or if `runs_due` says that the model must run anyway.
    Returns a note on what was found, which is empty if there was nothing to check.
    """
    good = [key for key, record in store.records.items() if not record.cause]
    if asked == 0 or not good:
        return ""
    known = {**store.about.get("examples", {}), **points}
    chosen = _telling_runs(store, [key for key in good if key in known], asked or _USUAL_COUNT)
    if not chosen:  # A store of version 1 has no examples, and none of its runs is about to be used.
        return ""
    if not (asked or runs_due) and (reason := _why_not_quick(store, chosen)):
        return unchecked(reason)
    fresh = _attempt(repeat, {key: known[key] for key in chosen})
    timed = [one.seconds for one in fresh.values() if one.seconds is not None and not one.cause]
    if timed and any(store.records[key].seconds is None for key in good):
        store.note(seconds=max(timed))
    differing = _differing(store, fresh)
    if not differing:
        if causes := [record.cause for record in fresh.values() if record.cause]:
            return f"the stored runs could not be checked, since a repeated run failed: {causes[0]}"
        return Detail(f"{counted(len(chosen), 'stored run')} gave the same outputs when made again")
    # The last, since a model that seeds its noise in each call would give the first point the same again.
    last = list(differing)[-1]
    again = _attempt(repeat, {last: known[last]})[last]
    changed = _changed_outputs(store.records[last], fresh[last], again, differing)
    if not changed:
        return (
            "the stored runs could not be checked by repeating them, since the model is noisy: it gives "
            f"other values of {the_first(differing[last], 4)} each time that it runs at one point. They are "
            "used on trust"
        )
    old = store.folder
    made = {key: record for key, record in fresh.items() if not record.cause}
    fitting = (
        other
        for other in store.lookalikes()
        if made.keys() <= other.records.keys() and not _differing(other, made)
    )
    store.leave_for(next(fitting, None))
    return (
        f"the runs in {old} are of another model: made again, they give other values of "
        f"{the_first(changed, 4)}. They are kept, and not used. This model's runs are in {store.folder}"
    )


def unchecked(reason: str) -> str:
    """The note for stored runs that are used on trust."""
    return (
        f"the stored runs were not checked against the model as it is now, since {reason}. To repeat two "
        f"of them and compare, pass {option('verify', _USUAL_COUNT)}"
    )


def _why_not_quick(store: FolderStore, keys: Sequence[str]) -> str:
    """Why these runs should not be repeated unasked. One without a time takes that of the last check."""
    own = [store.records[key].seconds for key in keys]
    seconds: list[Any] = [store.about.get("seconds") if one is None else one for one in own]
    if None in seconds:
        return "it is not known how long a run takes"
    needed = sum(seconds) + max(seconds)
    return f"that could take {needed:,.0f} s" if needed > _QUICK_SECONDS else ""


def _telling_runs(store: FolderStore, keys: Sequence[str], count: int) -> list[str]:
    """Runs from early to late, in case the model changed in between.

    An output that many runs share, such as a dose of zero, outlasts most edits. So do the outputs at the
    very first and last points, which are often the centre or a corner.
    """
    if len(keys) <= count:
        return list(keys)
    keys = keys[:: max(1, len(keys) // (100 * count))]
    texts = [json.dumps(store.records[key].output) for key in keys]
    [(commonest, times)] = Counter(texts).most_common(1)
    unusual = [key for key, text in zip(keys, texts, strict=True) if text != commonest]
    keys = unusual if times > 1 and len(unusual) >= count else keys
    keys = keys[1:-1] if len(keys) >= count + 2 else keys
    return [keys[place] for place in np.linspace(0, len(keys) - 1, count).round().astype(int)]


def _attempt(repeat: Repeat, points: Mapping[str, Any]) -> dict[str, RunRecord]:
    try:
        records = {key: record for some in repeat(points) for key, record in some.items()}
    except Exception as error:
        return dict.fromkeys(points, RunRecord(None, describe_exception(error)))
    return {key: records[key] for key in points}


def _numbers(record: RunRecord) -> dict[str, Floats]:
    """A run's numbers, by the name of their output. Text may hold a date or a folder, and is left out."""
    named = record.output if isinstance(record.output, dict) else {"the output": record.output}
    arrays = {name: np.asarray(values) for name, values in named.items()}
    return {name: array.astype(float).ravel() for name, array in arrays.items() if array.dtype.kind in "biuf"}


def _gaps(one: Floats | None, other: Floats | None) -> Floats:
    """The difference in each cell of an output, which is infinite where only one of the two has a number."""
    if one is None or other is None or one.shape != other.shape:
        return np.array(0.0 if one is other else np.inf)
    alike = (one == other) | (np.isnan(one) & np.isnan(other))
    with np.errstate(invalid="ignore"):
        return np.where(alike, 0.0, np.nan_to_num(np.abs(one - other), nan=np.inf, posinf=np.inf))


def _distance(one: Floats | None, other: Floats | None) -> float:
    return float(_gaps(one, other).max(initial=0))


def _differing(store: FolderStore, fresh: Mapping[str, RunRecord]) -> dict[str, list[str]]:
    """For each repeated run that is not as stored, the outputs that differ by more than rounding."""
    others = [_numbers(record) for record in list(store.records.values())[:50] if not record.cause]
    found = {}
    for key, record in fresh.items():
        old, new = _numbers(store.records[key]), _numbers(record)
        names = [
            name
            for name in {**old, **new}
            if (_gaps(old.get(name), new.get(name)) > _tolerance(old.get(name), name, others)).any()
        ]
        if names and not record.cause:
            found[key] = names
    return found


def _tolerance(values: Floats | None, name: str, others: Sequence[Mapping[str, Floats]]) -> Floats:
    """What rounding may change in each cell of an output.

    It is a share of the output's size, or of its spread over the runs if that is less. One array may hold a
    time in years beside a dose in sievert, so each cell's own spread also limits it.
    """
    if values is None:
        return np.array(0.0)
    sizes = np.where(np.isfinite(values), np.abs(values), 0.0)
    gaps = np.array([0 * sizes, *(_gaps(values, other.get(name)) + 0 * sizes for other in others)])
    gaps[np.isinf(gaps)] = 0
    of_output = _ROUNDING * min(sizes.max(initial=0), gaps.max(initial=0) or np.inf)
    of_cells = _NEGLIGIBLE * np.ma.median(np.ma.masked_equal(gaps, 0), axis=0).filled(np.inf)
    with np.errstate(over="ignore"):
        single = sizes.astype(np.float32)
    last_digit = np.spacing(single if (single == sizes).all() else sizes)
    return np.maximum(np.minimum(of_output, of_cells), 4 * last_digit)


def _changed_outputs(
    stored: RunRecord, fresh: RunRecord, again: RunRecord, differing: Mapping[str, list[str]]
) -> list[str]:
    """The outputs whose two new values agree far better with each other than with the stored one."""
    names = list(differing.values())[-1]
    if again.cause:
        return names
    old, new, newer = map(_numbers, (stored, fresh, again))
    changed = [
        name
        for name in names
        if _distance(old.get(name), new.get(name)) > _BEYOND_NOISE * _distance(new.get(name), newer.get(name))
    ]
    if len(changed) == len(names):
        return changed
    # The model is noisy, and a count can come out the same twice by chance. An edit shows in every run.
    return [name for name in changed if all(name in each for each in differing.values())]
