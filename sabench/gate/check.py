"""One check from end to end: run afresh, compare, apply the limits, and perhaps write the baseline."""

import json
import math
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from sabench.gate.baseline import Baseline, read_baseline, write_baseline
from sabench.gate.compare import Change, compare, failures
from sabench.gate.replicates import ReplicateSummary, ResultKey, measure
from sabench.gate.statistics import FEWEST_FOR_SPREAD
from sabench.methods.registry import share_indices
from sabench.scoring.summary import pool_inputs, summarise
from sabench.study.runner import run_study
from sabench.study.spec import Study
from sabench.study.store import read_results
from sabench.support.errors import InputError, counted, the_first
from sabench.support.types import Progress

_ENOUGH_REPLICATES = 20


@dataclass(frozen=True)
class GateVerdict:
    study: str
    baseline: Path
    update: bool
    checked: list[ResultKey]
    faults: list[Change]
    """What fails the check. Like the next two, the largest first."""
    accepted: list[Change]
    """Regressions that an update wrote into the baseline."""
    improvements: list[Change]
    notes: list[str]

    @property
    def passed(self) -> bool:
        return not self.faults


def check_study(
    study: Study,
    path: Path,
    *,
    update: bool = False,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> GateVerdict:
    # Read first, so that a bad file costs no run and an update overwrites nothing but a baseline.
    blank = not path.exists() or (path.is_file() and not path.stat().st_size)
    old = Baseline({}, {}) if update and blank else read_baseline(path)
    _require_replicates(study)
    with tempfile.TemporaryDirectory(prefix="sabench-check-") as folder:
        finished = run_study(study, Path(folder), jobs=jobs, fresh=True, progress=progress)
        rows = read_results(finished.path.parent).rows
    run, described = measure(rows), json.loads(json.dumps(study.describe()))
    new = Baseline(
        {kind: described[kind] for kind in ("cases", "methods")},
        {key: now.profile for key, now in run.items() if now.profile},
    )
    found = compare(old.profiles, run)
    faults = [*(failures(run) if update else found.regressions), *found.absurd, *_past_limits(study, rows)]
    written = update and not faults
    if written:
        if not new.profiles:
            cause = next(iter(run.values())).message
            raise InputError(f"every result is skipped, so a baseline would guard nothing: {cause}")
        write_baseline(path, new)
    notes = list(_notes(old, new))
    notes += _mention(
        "WARNING: the baseline's errors exceed the quantity itself, so even an estimator of zeros would pass",
        [key for key, kept in (new if written else old).profiles.items() if _guards_nothing(key, kept)],
    )
    if update and found.absurd:
        notes.append("An update accepts no absurd estimate. If it is meant, delete the baseline first.")
    if not update:
        notes += _mention(
            "Not in the baseline, so not guarded", [k for k in new.profiles if k not in old.profiles]
        )
        notes += _mention("Too many skipped replicates to compare", found.untested)
        notes += _mention("Three times the error or more, but not significant", found.doubtful)
    return GateVerdict(
        study.name,
        path,
        update,
        list(new.profiles) if update else found.compared,
        _largest_first(faults),
        _largest_first(found.regressions if written else []),
        _largest_first(found.improvements),
        notes,
    )


def _guards_nothing(key: ResultKey, kept: ReplicateSummary) -> bool:
    if key.kind in share_indices():
        return kept.errors.pooled_rmse > 1
    size = np.nan_to_num(np.abs(kept.reference)).max()
    return size > 0 and kept.errors.pooled_rmse > 100 * size


def _largest_first(findings: list[Change]) -> list[Change]:
    return sorted(findings, key=lambda finding: -finding.size)


def _require_replicates(study: Study) -> None:
    for series in study.series:
        if series.replicates == 1 and study.methods[series.method].design.random:
            raise InputError(
                f"{series.method!r} is random, and one replicate cannot tell a change from chance. "
                "Set 'replicates' to 25 or so"
            )


def _past_limits(study: Study, rows: pd.DataFrame) -> Iterator[Change]:
    """The RMSE is the report's: pooled over the inputs, and over the times of a series."""
    results = pool_inputs(summarise(rows)).to_dict("records") if study.limits else []
    for limit in study.limits:
        covered = [result for result in results if limit.covers(result)]
        if not covered:  # Which indices a plug-in gives is known only once it has run.
            filters = ", ".join(f"{key}: {value}" for key, value in limit.changed_settings().items())
            raise InputError(
                f"the limit {{{filters}}} matches no result: the method does not give that index"
            )
        scored = [result for result in covered if not math.isnan(result["rmse"])]
        # Skipping some sizes is normal, but a limit that measures nothing must not pass.
        for result in scored or covered[:1]:
            key = ResultKey(
                result["case"], result["method"], result["n"], result["output"], None, result["index"]
            )
            finding = Change(key, "RMSE", f"limit {limit.rmse:g}", "no estimate")
            if not scored:
                yield finding
            elif result["rmse"] > limit.rmse:
                yield finding._replace(new=result["rmse"], size=result["rmse"] / limit.rmse)


def _notes(old: Baseline, new: Baseline) -> Iterator[str]:
    for kind, labels in old.settings.items():
        for label, before in labels.items():
            after = new.settings[kind].get(label, {})
            # An option that only one side knows came with another release, and is no change of the study.
            if changed := [key for key in before if key in after and before[key] != after[key]]:
                yield f"The settings of {label} differ from the baseline's: {', '.join(changed)}."
    pairs = [(key, old.profiles[key], now) for key, now in new.profiles.items() if key in old.profiles]
    yield from _mention(
        "Another number of model runs", [key for key, a, b in pairs if a.evaluations != b.evaluations]
    )
    yield from _mention(
        "Another number of replicates", [key for key, a, b in pairs if a.replicates != b.replicates]
    )
    yield from _mention(
        "Other factors, so only the bias of the shared ones is compared",
        [key for key, a, b in pairs if set(a.factors) != set(b.factors)],
    )
    yield from _mention(
        f"Fewer than {_ENOUGH_REPLICATES} replicates, so only large changes show "
        f"(and below {FEWEST_FOR_SPREAD} none of the spread)",
        [
            key
            for key, now in new.profiles.items()
            if any(
                one.replicates > 1 and one.ok < _ENOUGH_REPLICATES
                for one in (now, old.profiles.get(key, now))
            )
        ],
    )


def _mention(what: str, keys: list[ResultKey]) -> list[str]:
    pairs = list(dict.fromkeys(f"{key.method} on {key.case}" for key in keys))
    return [f"{what}: {counted(len(keys), 'result')} of {the_first(pairs, 3)}."] if keys else []
