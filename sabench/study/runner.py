"""Running a study: plan, compute what is missing, store."""

import logging
import os
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from sabench.cases.base import Case
from sabench.cases.reference import fingerprint, reference_for
from sabench.study.cache import Cache
from sabench.study.cell import FAILED, Experiment, Outcome
from sabench.study.earlier import code_of_series, still_valid, with_earlier_rows
from sabench.study.execute import execute
from sabench.study.plan import Planned, plan
from sabench.study.reader import read_study
from sabench.study.references import cases_with_references
from sabench.study.rows import tabulate
from sabench.study.side_tables import remove_other_side_tables, write_side_tables
from sabench.study.spec import Study
from sabench.study.store import LOG_FOLDER, RESULTS_FILE, is_damaged, read_metadata, read_results, write_table
from sabench.support.errors import InputError, unknown_name
from sabench.support.files import exclusive, file_name, overwritable, write_bytes
from sabench.support.identity import code_digest, digest
from sabench.support.parallel import check_jobs
from sabench.support.types import Progress

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Finished:
    path: Path
    computed: int
    """This and `reused` count one for each method in each cell."""
    reused: int
    failures: list[str]


def run(
    study: str | os.PathLike[str] | Mapping[str, Any],
    *,
    results: str | os.PathLike[str] = "results",
    jobs: int | None = None,
    fresh: bool = False,
    scheduler: str | None = None,
) -> "pd.DataFrame":
    """Run a study, store `results/<name>/results.parquet` and return that table.

    Parameters
    ----------
    study : path, the name of a shipped study, or a dict with a study file's keys
        In a dict, a method may be a function and a case may be a `Case`.
    results : path
        The folder for the results and for the finished work that a rerun reuses.
    jobs : int, optional
        Worker processes. The default is one a core. The numbers do not depend on it.
    fresh : bool
        Compute everything again.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then compute the cells.

    Returns
    -------
    pandas.DataFrame
        One row an estimate. A method that fails raises nothing: its rows have the status `failed`.

    Examples
    --------
    >>> rows = sabench.run({"cases": ["ishigami"], "methods": ["easi"], "sizes": [100]}, jobs=1)
    >>> len(rows)  # 3 inputs × 25 replicates
    75
    """
    finished = run_study(read_study(study), Path(results), jobs=jobs, fresh=fresh, scheduler=scheduler)
    return read_results(finished.path.parent).rows


def run_study(
    study: Study,
    results: Path,
    *,
    jobs: int | None = None,
    fresh: bool = False,
    cases: Collection[str] = (),
    methods: Collection[str] = (),
    progress: Progress | None = None,
    scheduler: str | None = None,
) -> Finished:
    """Compute the series with the given labels, or all. The table also holds other finished work."""
    check_jobs(jobs)
    everything = plan(study)
    selected = _select(study, everything, cases, methods)
    path = results / study.name / RESULTS_FILE
    with exclusive(path.parent):
        # This also refuses to overwrite what a later release or another program wrote.
        stored = read_metadata(path) if path.exists() and not is_damaged(path) else {}
        if (earlier := stored.get("origin")) and study.origin and earlier["name"] != study.origin["name"]:
            logging.getLogger("sabench").warning(
                "%s replaces the results of %s, which has the same name. Give each its own `name`.",
                study.origin["name"],
                earlier["name"],
            )
        cache = Cache(path.parent / "cache")
        needed = [
            (planned, replicate)
            for planned in selected
            if isinstance(planned.work, Experiment)
            for replicate in range(planned.replicates)
        ]
        labels = {planned.series.case for planned in selected}
        truths = cases_with_references(study, labels, path.parent / "cache", fresh)
        missing = [cell for cell in needed if fresh or (found := cache.get(*cell)) is None or found.failed]
        try:
            execute(missing, jobs, partial(_keep, cache, path.parent / LOG_FOLDER), progress, scheduler)
        except BaseException:
            cache.flush()
            raise
        cache.compact()
        finished, description = list(_outcomes(everything, selected, cache)), study.describe()
        whole = {planned.series for planned in selected} | {
            planned.series for planned, outcomes in finished if len(outcomes) == planned.replicates
        }
        kept = still_valid(study, [planned for planned in everything if planned.series not in whole], stored)
        present = [*(planned for planned, _ in finished), *kept]
        cases_present = {planned.series.case for planned in present}
        side_tables = write_side_tables(study, cases_present, path.parent, jobs, fresh)
        content = digest(
            description,
            side_tables,
            code_digest(__name__),
            [fingerprint(case.reference) for case in truths.values()],
            [(planned.key, planned.code, list(outcomes)) for planned, outcomes in finished],
            cache.generation,
            study.origin,
        )
        if stored.get("content") != content or missing:
            write_table(
                path,
                with_earlier_rows(tabulate(study, truths, finished), path, kept),
                study=description,
                versions=study.versions(),
                side_tables=side_tables,
                content=content,
                origin=study.origin,
                # Rows of an earlier release must not pass for today's.
                codes=None if kept and stored.get("codes") is None else code_of_series(present),
                total_effects=list(_total_effects(study, truths)),
            )
            remove_other_side_tables(path.parent, side_tables)
    return Finished(path, len(missing), len(needed) - len(missing), _failures(missing, cache))


def _keep(cache: Cache, logs: Path, planned: Planned, replicate: int, outcome: Outcome) -> None:
    cache.put(planned, replicate, outcome._replace(log="") if outcome.log else outcome)
    if outcome.log:
        series = planned.series
        method, case = file_name(series.method), file_name(series.case)
        write_bytes(logs / method / f"{case}-{series.n}-{replicate}.log", outcome.log.encode(), overwritable)


def _total_effects(study: Study, cases: Mapping[str, Case]) -> Iterator[dict[str, Any]]:
    """The true ST where it is known, for scores that must not depend on a method's having rows for it."""
    transformed = {series.case for series in study.series if series.settings.changes_output}
    for label, case in cases.items():
        for i, factor in enumerate(() if label in transformed else case.inputs.names):
            values, errors = (
                np.broadcast_to(part, len(case.outputs)) for part in reference_for(case.reference, "ST", (i,))
            )
            for (output, time), value, error in zip(case.outputs, values, errors, strict=True):
                if np.isfinite(value):
                    yield {
                        "case": label,
                        "output": output,
                        "time": None if time is None else float(time),
                        "factor": factor,
                        "reference": float(value),
                        "reference_se": float(error),
                    }


def _select(
    study: Study, planned: list[Planned], cases: Collection[str], methods: Collection[str]
) -> list[Planned]:
    for kind, asked, specs in (("case", cases, study.cases), ("method", methods, study.methods)):
        names = {label: spec.name for label, spec in specs.items()}
        labels = set()
        for word in asked:
            # A label means that entry alone. A name that is no label means all of its variants.
            matches = [word] if word in names else [label for label, name in names.items() if name == word]
            if not matches:
                raise InputError(unknown_name(f"{kind} in this study", word, names))
            labels.update(matches)
        planned = [one for one in planned if not asked or getattr(one.series, kind) in labels]
    if not planned:
        raise InputError("no sweep of the study runs these methods on these cases")
    return planned


def _outcomes(
    everything: list[Planned], selected: list[Planned], cache: Cache
) -> Iterator[tuple[Planned, dict[int, Outcome]]]:
    found = [
        {
            replicate: outcome
            for replicate in range(planned.replicates)
            if (
                outcome := planned.work
                if isinstance(planned.work, Outcome)
                else cache.get(planned, replicate)
            )
        }
        for planned in everything
    ]
    # Skipping costs nothing, so it is no sign that a series was ever asked for.
    touched = [planned.series for planned in selected] + [
        planned.series
        for planned, outcomes in zip(everything, found, strict=True)
        if outcomes and isinstance(planned.work, Experiment)
    ]
    cases, methods = {series.case for series in touched}, {series.method for series in touched}
    for planned, outcomes in zip(everything, found, strict=True):
        if outcomes and planned.series.case in cases and planned.series.method in methods:
            yield planned, outcomes


def _failures(cells: list[tuple[Planned, int]], cache: Cache) -> list[str]:
    messages = (
        f"{planned.series.method} on {planned.series.case} at n = {planned.series.n}: {remark.message}"
        for planned, replicate in cells
        if (outcome := cache.get(planned, replicate))
        for remark in outcome.remarks
        if remark.status == FAILED
    )
    return list(dict.fromkeys(messages))
