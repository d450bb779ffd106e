"""A user's entrant on the leaderboard's cases: what is computed for `sabench compare`."""

import re
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sabench.analysis.observations import Settings
from sabench.cases.base import TUNING, CaseSpec, built, suite_of
from sabench.cases.numerical import DEFAULT_BUDGET
from sabench.methods.core.method import Method
from sabench.study.joint_board import (
    FIT_RUNS,
    Rival,
    joint_results,
    read_entrant,
    require_comparable,
    rival_indices,
    stopping_short,
)
from sabench.study.leaderboard import shipped_study, stored_rows
from sabench.study.reader import read_study
from sabench.study.runner import run_study
from sabench.study.spec import Series, Study
from sabench.study.store import LOG_FOLDER, Stored, is_own_table, read_results
from sabench.support.errors import InputError, counted, option, unknown_name
from sabench.support.files import file_name, write_bytes
from sabench.support.parallel import worker_count
from sabench.support.types import Progress

_FIT_REPLICATES = 5
"""As many as the stored fits had, which is the default for an entrant that fits."""


class Scope(NamedTuple):
    """The part of the leaderboard that a user asks for. By default it has all but the tuning halves."""

    suites: Sequence[str]
    cases: Sequence[str]
    max_runs: int | None
    replicates: int | None


def suite_key(suite: str) -> str:
    """A suite's name as it is typed: level_e, dependent."""
    return suite.lower().removesuffix(" inputs").replace(" ", "_")


class Entrance:
    """One entrant, checked and planned. `entry` is its entry in a study, and `others` are results files."""

    def __init__(self, entry: Mapping[str, Any], scope: Scope, others: Sequence[Path], results: Path) -> None:
        self._shipped, self._results = shipped_study(), results
        chosen, new = _chosen_cases(self._shipped, scope)
        # The entry is read on the new cases, or else on any case, since a study needs one.
        read = read_study(
            {"name": "compare", "cases": new or "switch", "methods": [dict(entry)], "sizes": 128}
        )
        [(name, method)] = read.methods.items()
        self.label = _free_label(name, entry, self._shipped)
        self._new = {_free_case(label, self._shipped): spec for label, spec in read.cases.items() if new}
        if method.uses_distributions:
            scope = scope._replace(
                max_runs=scope.max_runs or FIT_RUNS, replicates=scope.replicates or _FIT_REPLICATES
            )
        cases = {label: self._shipped.cases[label] for label in chosen} | self._new
        field = _series_on(self._shipped, chosen, list(self._new), scope)
        self._study = Study(
            read.name,
            cases,
            {self.label: method},
            _entrant_series(field, self.label, scope.replicates),
            reference_budgets={
                label: DEFAULT_BUDGET for label, spec in self._new.items() if _lacks_truth(spec)
            },
        )
        short = stopping_short(field, dict.fromkeys(self._new, max(one.n for one in field)))
        self._field = [one for one in field if one.case in self._new and (one.method, one.case) not in short]
        self._others = [read_entrant(path) for path in others]  # Now, since a run may replace the file.
        for other in self._others:
            require_comparable(other, self._study, self._shipped)
        self.kept = results / read.name / "entrants" / f"{file_name(self.label)}.parquet"
        self.logs = results / read.name / LOG_FOLDER / file_name(self.label)

    def time_estimate(self, jobs: int | None) -> str:
        """How long the stored methods will take on the new cases, in a sentence. Empty without any."""
        if not self._field:
            return ""
        seconds = sum(_seconds_on(label, self._study, self._field, self._shipped) for label in self._new)
        seconds /= worker_count(jobs)
        about = counted(round(seconds / 60), "minute") if seconds > 90 else f"{max(seconds, 1):.0f} s"
        return (
            f"The other methods have no stored results on {', '.join(self._new)}, and will be run "
            f"there. Unless that has been done, it may take about {about}, and more for their intervals."
        )

    def run(self, jobs: int | None, progress: Progress | None) -> list[str]:
        """Compute what is missing, and return the entrant's failures."""
        finished = run_study(self._study, self._results, jobs=jobs, progress=progress)
        write_bytes(self.kept, finished.path.read_bytes(), is_own_table)
        self._own, self._computed = read_results(self.kept.parent, self.kept.name), None
        rivals = {label: one for label, one in self._shipped.methods.items() if self._is_rival(one)}
        if series := tuple(one for one in self._field if one.method in rivals):
            # Under the entrant's name, so that both use one numerical reference and one cache.
            field = replace(self._study, cases=self._new, methods=rivals, series=series)
            self._computed = read_results(
                run_study(field, self._results, jobs=jobs, progress=progress).path.parent
            )
            write_bytes(finished.path, self.kept.read_bytes(), is_own_table)
        return finished.failures

    def on_the_board(self, command: str, tell: Callable[[str], None]) -> Stored:
        """The entrant's results together with those of its rivals."""
        own = Rival(str(self.kept), self._own)
        return replace(joint_results(own, self._others, self._shipped, self._computed, tell), command=command)

    def _is_rival(self, method: Method) -> bool:
        return not rival_indices(self._own, *(one.results for one in self._others)).isdisjoint(
            method.all_indices()
        )


def _chosen_cases(shipped: Study, scope: Scope) -> tuple[list[str], list[str]]:
    """The labels of the leaderboard's cases that are asked for, and the names of any others."""
    suites = {label: suite_key(suite_of(spec)) for label, spec in shipped.cases.items()}
    for suite in scope.suites:
        if suite not in suites.values():
            raise InputError(unknown_name("suite", suite, suites.values()))
    everything = not (scope.suites or scope.cases)
    chosen = [
        label
        for label in suites
        if (everything and not suites[label].endswith(suite_key(TUNING)))
        or suites[label] in scope.suites
        or label in scope.cases
    ]
    return chosen, [name for name in dict.fromkeys(scope.cases) if name not in suites]


def _free_label(name: str, entry: Mapping[str, Any], shipped: Study) -> str:
    if "label" in entry:
        if name in shipped.methods:
            raise InputError(f"the leaderboard has a method named {name!r}. Choose another --label")
        return name
    if "sampling" in entry:
        name = f"{name} on {re.sub('.*:', '', entry['sampling'])}"
    return f"{name} (yours)" if name in shipped.methods else name


def _free_case(label: str, shipped: Study) -> str:
    return f"{label} (yours)" if label in shipped.cases else label


def _lacks_truth(spec: CaseSpec) -> bool:
    reference = built(spec).reference
    return reference.S1 is None and reference.ST is None


def _series_on(shipped: Study, chosen: Sequence[str], new: Sequence[str], scope: Scope) -> list[Series]:
    """The stored methods' series within the scope. On a new case they are those of the first case."""
    first = next(iter(shipped.cases))
    series = [one for one in shipped.series if one.case in chosen]
    series += [
        replace(one, case=label, replicates=min(one.replicates, scope.replicates or one.replicates))
        for label in new
        for one in shipped.series
        if one.case == first
    ]
    within = [one for one in series if scope.max_runs is None or one.n <= scope.max_runs]
    if not within:
        smallest = min(one.n for one in series)
        raise InputError(f"{option('max_runs')} is below the smallest budget of these cases, {smallest} runs")
    return within


def _entrant_series(field: Sequence[Series], label: str, replicates: int | None) -> tuple[Series, ...]:
    """Every case and size that some rival has, by default with as many replicates as any of them.

    It is asked for no intervals, since ours would fit it twenty times more.
    """
    most = {(one.case, one.n): one for one in sorted(field, key=lambda one: one.replicates)}
    return tuple(
        replace(
            most[place], method=label, replicates=replicates or most[place].replicates, settings=Settings()
        )
        for place in dict.fromkeys((one.case, one.n) for one in field)
    )


def _seconds_on(label: str, study: Study, field: Sequence[Series], shipped: Study) -> float:
    """The stored times on the case with the nearest number of inputs, and the model's own pace."""
    case = built(study.cases[label])
    nearest = min(
        shipped.cases, key=lambda one: abs(len(built(shipped.cases[one]).inputs) - len(case.inputs))
    )
    x, start = (
        case.inputs.transform(np.random.default_rng(0).random((8, len(case.inputs)))),
        time.perf_counter(),
    )
    case.model(x)
    pace, seconds = (time.perf_counter() - start) / len(x), 0.0
    for method in {one.method for one in field}:
        times = stored_rows(method, [nearest]).groupby("n")["seconds"].mean()
        seconds += sum(
            one.replicates * (times.get(one.n, 0) * len(case.outputs) + one.n * pace)
            for one in field
            if (one.case, one.method) == (label, method)
        )
    return seconds
