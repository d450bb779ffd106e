"""The accuracy gate: a run against its baseline, result by result."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sabench.gate.replicates import INTERVALS, Measured, ReplicateSummary, ResultKey
from sabench.gate.statistics import (
    FALSE_ALARMS,
    absurd_estimate,
    bias_growth,
    far_larger,
    interval_growth,
    own_tolerances,
    spread_growth,
    tolerance,
)
from sabench.methods.registry import INDICES


class Change(NamedTuple):
    key: ResultKey
    what: str
    old: float | str
    new: float | str
    size: float = math.inf
    """The larger, the sooner it is shown."""


@dataclass(frozen=True)
class Comparison:
    compared: list[ResultKey]
    regressions: list[Change]
    improvements: list[Change]
    untested: list[ResultKey]
    """Too many replicates were skipped to compare these."""
    doubtful: list[ResultKey]
    """These pass, although their error is far larger."""
    absurd: list[Change]
    """Single wild estimates. Unlike `regressions`, an update does not accept them."""


def compare(baseline: Mapping[ResultKey, ReplicateSummary], run: Mapping[ResultKey, Measured]) -> Comparison:
    level = FALSE_ALARMS / max(len(baseline), 1)
    found = Comparison([], failures(run), [], [], [], list(_absurd(baseline, run)))
    for key, old in baseline.items():
        now = run.get(key)
        if now is None:
            found.regressions.append(Change(key, "status", "ok", "missing"))
        elif now.failed:
            continue
        elif loss := _loss(key, old, now, level):
            found.regressions.append(loss)
        elif now.profile is None or not _testable(old, now.profile):
            found.untested.append(key)
        else:
            found.compared.append(key)
            changes = list(_changes(key, old, now.profile, now, level))
            if not any(worse for worse, _ in changes) and far_larger(old, now.profile, now.unit):
                found.doubtful.append(key)
            for worse, finding in changes:
                (found.regressions if worse else found.improvements).append(finding)
    return found


def _absurd(
    baseline: Mapping[ResultKey, ReplicateSummary], run: Mapping[ResultKey, Measured]
) -> Iterator[Change]:
    def family(key: ResultKey) -> ResultKey:
        """The times of a series share their tails, and the levels of an output their size."""
        is_level = key.kind in INDICES and INDICES[key.kind].is_level and key.kind != "variance"
        return key._replace(time=None, kind="level" if is_level else key.kind)

    spreads, sizes = defaultdict[ResultKey, float](float), defaultdict[ResultKey, float](float)
    for key, old in baseline.items():
        spreads[family(key)] = max(spreads[family(key)], old.spread.max())
        sizes[family(key)] = max(sizes[family(key)], np.nanmax(np.abs([old.mean, old.reference, old.spread])))
    for key, old in baseline.items():
        new = run[key].profile if key in run else None
        if not new or old.replicates == 1 or key.kind.endswith(INTERVALS):
            continue
        if shared := tuple(one for one in old.factors if one in new.factors):
            unit = sizes[family(key)] if INDICES[key.kind].has_unit else 1.0
            if found := absurd_estimate(_only(old, shared), _only(new, shared), spreads[family(key)], unit):
                yield Change(key, *found)


def failures(run: Mapping[ResultKey, Measured]) -> list[Change]:
    return [Change(key, "status", "", f"failed: {now.message}") for key, now in run.items() if now.failed]


def _testable(old: ReplicateSummary, new: ReplicateSummary) -> bool:
    lone = any(one.ok == 1 < one.replicates for one in (old, new))
    return not lone and not set(old.factors).isdisjoint(new.factors)


def _loss(key: ResultKey, old: ReplicateSummary, now: Measured, level: float) -> Change | None:
    """Estimates that are gone. A constant output skips a replicate by chance, so a few may be."""
    new = now.profile
    lost = [factor for factor in old.factors if new is None or factor not in new.factors]
    cause = f"skipped: {now.message}" if now.message else "missing"
    if lost and old.ok == old.replicates:
        return Change(key, f"status of {', '.join(lost)}" if new else "status", "ok", cause)
    ok, replicates = (new.ok, new.replicates) if new else (0, old.replicates)
    if ok * old.replicates < old.ok * replicates:
        from scipy.stats import hypergeom

        # Fisher's exact test.
        if hypergeom.cdf(ok, old.replicates + replicates, old.ok + ok, replicates) < level / 5:
            return Change(
                key, "replicates", f"{old.ok} of {old.replicates}", f"{ok} of {replicates}, {cause}"
            )
    return None


def _changes(
    key: ResultKey, old: ReplicateSummary, new: ReplicateSummary, now: Measured, level: float
) -> Iterator[tuple[bool, Change]]:
    """The changes from the baseline, each with a flag that is true if accuracy fell."""
    pool = set(old.factors) == set(new.factors)
    if old.factors != new.factors:
        shared = tuple(factor for factor in old.factors if factor in new.factors)
        old, new = _only(old, shared), _only(new, shared)
    # Within twice its standard error, a move away from a numerical reference may be one towards the truth.
    doubts = 2 * np.array([now.reference_se.get(factor, 0.0) for factor in old.factors])
    least = max(tolerance(old, now.unit), doubts.max())
    same = np.isclose(old.reference, new.reference, rtol=0, atol=least, equal_nan=True)
    if not same.all():
        # Either the problem is another one or a reference is wrong. Old and new errors do not compare.
        i = int(np.argmin(same))
        what = f"reference of {old.factors[i]}" if old.factors[i] else "reference"
        yield True, Change(key, what, float(old.reference[i]), float(new.reference[i]))
        return
    old = replace(old, reference=new.reference)
    each = np.maximum(own_tolerances(old, now.unit), doubts)
    gains = np.where(np.isfinite(new.reference), each, np.inf)  # Without a reference, no shift is a gain.
    for worse, low, high in ((True, old, new), (False, new, old)):
        if key.kind.endswith(INTERVALS):
            growths = [interval_growth(low, high, 0.8 * level) if pool else None]
        else:
            growths = [
                bias_growth(low, high, 0.4 * level, least if pool else None, each if worse else gains),
                spread_growth(low, high, 0.4 * level, now.unit) if pool else None,
            ]
        for growth in filter(None, growths):
            if worse:
                yield True, Change(key, *growth)
            else:
                yield False, Change(key, growth.what, growth.new, growth.old, growth.size)


def _only(profile: ReplicateSummary, factors: tuple[str, ...]) -> ReplicateSummary:
    places = [profile.factors.index(factor) for factor in factors]
    return replace(
        profile,
        factors=factors,
        reference=profile.reference[places],
        mean=profile.mean[places],
        spread=profile.spread[places],
        extremes=None if profile.extremes is None else profile.extremes[:, places],
    )
