"""Several files as one table: batches of runs, or a folder with one file a run."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sabench.support.errors import InputError, the_first
from sabench.support.types import Progress
from sabench.tables.identifiers import LABEL
from sabench.tables.read import Table, read_table
from sabench.tables.units import unit_faults


def stacked(tables: Sequence[Table], path: Path) -> Table:
    """The rows of all, each still with its file and line."""
    if len(tables) == 1:
        return tables[0]
    mixed = unit_faults(table.quantities for table in tables)
    return Table(
        path,
        pd.concat([table.frame for table in tables], ignore_index=True),
        np.array([f"{line} of {table.path.name}" for table in tables for line in table.lines]),
        tuple(dict.fromkeys(note for table in tables for note in table.notes))[:3],
        {
            name: why
            for name, why in tables[0].identifiers.items()
            if all(name in one.identifiers for one in tables)
        },
        tables[0].has_header,
        tables[0].unit,
        {name: InputError(f"{path}, column {name!r}: {fault}") for name, fault in mixed.items()}
        | {name: fault for table in tables for name, fault in table.faults.items()},
        tables[0].quantities,
    )


def read_folder(
    folder: Path, known: Collection[str], reading: Mapping[str, Any], progress: Progress | None
) -> Table:
    """One file a run, with a first column of ids from the files' names. `known` are the ids to look for."""
    paths = [path for path in folder.iterdir() if path.is_file() and not path.name.startswith((".", "~$"))]
    paths.sort(key=lambda path: re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.name))
    ids, known = dict[str, Path](), set(known)
    strays = []
    for path in paths:
        if (run := _run_of(path, known)) is None:
            strays.append(path.name)
        elif run and ids.setdefault(run, path) != path:
            raise InputError(f"{ids[run]} and {path} are both files of run {run}. Keep one file a run")
    tables, unread = {}, list[InputError]()
    for done, (run, path) in enumerate(ids.items(), 1):
        try:
            tables[run] = read_table(path, **reading)
        except InputError as error:
            unread.append(error)
        if progress:
            progress(done, len(ids))
    if not tables:
        raise unread[0] if unread else InputError(f"{folder} has no file with the id of a run in its name")
    first = next(iter(tables.values()))
    failed = replace(first, frame=first.frame[:0].reindex([0]), lines=np.ones(1, int))
    parts = [tables.get(run, replace(failed, path=path)) for run, path in ids.items()]
    whole = replace(stacked(parts, folder), path=folder)
    frame = whole.frame.drop(columns="run", errors="ignore")
    frame.insert(0, "run", pd.Series(np.repeat(list(ids), [len(part.frame) for part in parts]), dtype=object))
    notes = [f"Skipped {the_first(strays, 3)}: no run has such an id."] * bool(strays)
    notes += [
        f"{len(unread):,} files are unreadable, and count as failed runs: {error}" for error in unread[:1]
    ]
    return replace(whole, frame=frame, identifiers={"run": LABEL}, notes=(*whole.notes, *notes))


def _run_of(path: Path, known: Collection[str]) -> str | None:
    """The longest part of the name that is a known id. If none are known, the last number in it."""
    edges = sorted(
        {
            0,
            len(path.stem),
            *(end for part in re.finditer(r"[^\W\d_]+|\d+", path.stem) for end in part.span()),
        }
    )
    parts = sorted(
        (path.stem[start:end] for start in edges for end in edges if start < end), key=len, reverse=True
    )
    numbers = [str(int(digits)) for digits in re.findall(r"[0-9]+", path.stem)]
    if not known:
        return numbers[-1] if numbers else None
    return next(
        (one for one in [*(part for part in parts if not part.isdigit()), *numbers[::-1]] if one in known),
        None,
    )
