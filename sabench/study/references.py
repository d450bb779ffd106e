"""The true values of a study's cases. Those with `reference: compute` are computed once, and kept."""

import json
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from sabench.cases.base import Case, built
from sabench.cases.numerical import announced_reference
from sabench.cases.reference import Reference, as_record
from sabench.study.spec import Study
from sabench.support.errors import InputError, describe_exception
from sabench.support.files import overwritable, write_bytes
from sabench.support.identity import code_digest, digest


def cases_with_references(
    study: Study, needed: Collection[str], folder: Path, fresh: bool
) -> dict[str, Case]:
    """Every case by its label. A reference that is neither kept nor `needed` is not computed."""
    cases = {label: built(spec) for label, spec in study.cases.items()}
    for label, budget in study.reference_budgets.items():
        spec = study.cases[label]
        code = code_digest(__name__, type(spec).__module__)
        path = (
            folder / f"reference-{digest(spec.name, spec.settings(), spec.foreign_code(), code, budget)}.json"
        )
        found = None if fresh and label in needed else _kept(path)
        if found is None and label in needed:
            try:
                found = announced_reference(cases[label], label, budget)
            except Exception as error:
                raise InputError(f"no reference for {label}: {describe_exception(error)}") from error
            record = as_record(found)
            write_bytes(path, json.dumps([record, digest(record)]).encode(), overwritable)
        if found is not None:
            cases[label] = replace(cases[label], reference=found)
    return cases


def _kept(path: Path) -> Reference | None:
    """None if the file is missing or damaged."""
    with suppress(OSError, TypeError, ValueError):
        record, checksum = json.loads(path.read_bytes())
        return Reference(**record) if digest(record) == checksum else None
    return None
