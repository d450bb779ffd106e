"""The runs of a program together: what shows only beside the others, and their table of outputs."""

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain

import numpy as np
import pandas as pd

from sabench.evaluation.collect import FileEnd, advice_to_parse, described, lone_number
from sabench.evaluation.store import RunRecord
from sabench.support.errors import RunsFailedError, counted, some
from sabench.tables.read import stem
from sabench.tables.units import unit_faults

Records = Mapping[str, RunRecord]


def unlike_the_others(records: Records, sample: Callable[[str], str] | None) -> dict[str, str]:
    """The runs that were read but have failed, with their causes: they lack a column or were cut short.

    `sample` shows what the run with a key wrote. It is None if the user's own function chose the results,
    so that they cannot be mistaken. Raises `RunsFailedError` if it is unclear which runs are the good ones.
    """
    good = {key: record for key, record in records.items() if not record.cause}
    _require_same_units(good)
    causes = dict(_lacking_columns(good, sample))
    good = {key: record for key, record in good.items() if key not in causes}
    for file, ends in _ends_by_file(good).items():
        causes |= _cut_short(described(file), ends)
        if sample:
            _require_no_code(good, ends, sample)
    return causes


def _ends_by_file(records: Records) -> dict[str, dict[str, FileEnd]]:
    ends = defaultdict[str, dict[str, FileEnd]](dict)
    for key, record in records.items():
        for file, end in (record.endings or {}).items():
            ends[file][key] = FileEnd(*end)
    return ends


def _lacking_columns(good: Records, sample: Callable[[str], str] | None) -> Iterator[tuple[str, str]]:
    """The runs that lack some of the names that most runs have, each with the cause.

    The majority may be the failed runs, which all print `License error: -15`. A result varies from run to run
    and such a code does not. So the commonest names are trusted only if their values vary and those of the
    other names do not.
    """
    groups = defaultdict[frozenset[str], list[str]](list)
    for key, record in good.items():
        groups[frozenset(record.output)].append(key)

    def varies(names: frozenset[str], keys: Sequence[str]) -> bool:
        return any(len({json.dumps(good[key].output[name]) for key in keys}) > 1 for name in names)

    usual = max(groups, key=lambda names: (len(groups[names]), len(names)), default=frozenset())
    for names, keys in groups.items():
        lacking, extra = usual - names, names - usual
        if sample and names != usual:
            is_counted = not {*map(stem, lacking | extra)}.isdisjoint(map(stem, names & usual))
            if is_counted or varies(extra, keys) or not varies(lacking or usual, groups[usual]):
                raise _unclear(groups[usual], keys, sample)
        if lacking:
            cause = f"it left no {some(sorted(map(repr, lacking)))}, which other runs have"
            yield from ((key, cause) for key in keys)


def _require_no_code(good: Records, ends: Mapping[str, FileEnd], sample: Callable[[str], str]) -> None:
    """Refuse what may be an error's code: a lone number with words of its own, beyond all the others."""
    groups = defaultdict[str, list[str]](list)
    for key, end in ends.items():
        groups[end.words].append(key)
    values = {key: value for key in ends if (value := lone_number(good[key].output)) is not None}
    for words, keys in groups.items() if len(values) == len(ends) > 1 else ():
        own, others = {values[key] for key in keys}, [key for key in ends if ends[key].words != words]
        if words and others and len(own) == 1:
            rest = [values[key] for key in others]
            if not min(rest) <= own.pop() <= max(rest):
                raise _unclear(others, keys, sample)


def _unclear(
    some_runs: Sequence[str], others: Sequence[str], sample: Callable[[str], str]
) -> RunsFailedError:
    kinds = "".join(
        f"  {counted(len(keys), 'run')} like: {sample(keys[0])}\n" for keys in (some_runs, others)
    )
    return RunsFailedError(
        "the runs do not leave the same names or words, so it is unclear which numbers are the results.\n"
        f"{kinds}{advice_to_parse()}. A run for which it raises an exception has failed. The runs are kept, "
        "and need not be made again for that"
    )


def _require_same_units(good: Records) -> None:
    for file, ends in _ends_by_file(good).items():
        for name, fault in unit_faults(end.quantities for end in ends.values()).items():
            raise RunsFailedError(
                f"in {described(file)}, the runs do not agree on {name!r}: {fault}. {advice_to_parse()}. "
                "The runs are kept, and need not be made again for that"
            )


def _cut_short(file: str, ends: Mapping[str, FileEnd]) -> dict[str, str]:
    """The runs whose file was cut short, each with the cause.

    Runs may end at times of their own. One is short only if most end together, and none ends after them.
    """
    is_time = 2 * sum(end.is_time for end in ends.values()) >= len(ends)
    lasts = {key: end.last for key, end in ends.items() if end.is_time == is_time}
    latest = max(lasts.values())
    reaching = {key for key, last in lasts.items() if np.isclose(last, latest, rtol=1e-6, atol=0)}
    causes = {}
    if 2 * len(reaching) > len(ends):
        for key, end in ends.items():
            if key in lasts and key not in reaching:
                own, usual = (
                    f"the time {one:g}" if is_time else f"row {one:,}" for one in (end.last, latest)
                )
                causes[key] = f"{file} ends at {own}, and that of most runs at {usual}"
            elif is_time and not end.is_time and end.last == 1:
                causes[key] = f"{file} ends with its first row, and that of most runs at the time {latest:g}"
    if Counter(end.line_end for end in ends.values())[True] > len(ends) / 2:
        cause = f"{file} stops within its last line, unlike that of most runs"
        causes = {key: cause for key, end in ends.items() if not end.line_end} | causes
    return causes


def outputs_table(heading: str, records: Mapping[str, RunRecord | None]) -> pd.DataFrame:
    """The rows of each run under its id. A scalar stands on every row of its run.

    A run that failed or is pending has one row of NaN.
    """
    outputs = [(record and record.output) or {} for record in records.values()]
    lengths = [max(map(len, output.values()), default=1) for output in outputs]

    def cells(name: str) -> Iterator[list[object]]:
        for output, rows in zip(outputs, lengths, strict=True):
            own = output.get(name, [np.nan])
            yield own if len(own) == rows else own * rows

    columns = {name: [*chain(*cells(name))] for name in dict.fromkeys(chain(*outputs)) if name != heading}
    return pd.DataFrame({heading: np.repeat(list(records), lengths), **columns})


def notes_on_outputs(records: Sequence[RunRecord]) -> list[str]:
    """Notes on columns that hold nothing to analyse. They are no fault of any one run."""
    outputs = [record.output for record in records if not record.cause]
    notes = []
    for name in dict.fromkeys(chain(*outputs)):
        having = [output[name] for output in outputs if name in output]
        if len(having) < len(outputs):
            notes.append(f"only {len(having):,} of {len(outputs):,} runs left {name!r}")
        elif all(pd.isna(cells).all() for cells in having):
            notes.append(f"{name!r} has no value in any run. That does not count as a failure of the runs")
    if len(outputs) > 2 and len(set(map(json.dumps, outputs))) == 1:
        notes.append(
            f"every run left the same values of {some(list(map(repr, outputs[0])))}. Check that the program "
            "reads its deck, and that these are its results"
        )
    return notes
