"""An entrant's results, those of other entrants and the stored ones, as one table of comparable rows."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sabench.cases.base import board_group
from sabench.methods.registry import INDICES
from sabench.study.cell import OK
from sabench.study.leaderboard import stored_rows, stored_versions
from sabench.study.spec import Series, Study
from sabench.study.store import Stored, read_results
from sabench.support.errors import InputError, the_first

FIT_RUNS = 1024
"""The budget up to which the fits are stored, except for the slowest. It is the boards' by default."""


class Rival(NamedTuple):
    """The results of a `compare`, and where they are from."""

    source: str
    results: Stored


def read_entrant(path: Path) -> Rival:
    if not path.is_file():
        raise InputError(f"there is no file {path}. Give the results.parquet of another `sabench compare`")
    return Rival(str(path), read_results(path.parent, path.name))


def require_comparable(other: Rival, own: Study, shipped: Study) -> None:
    """Refuse results that are of other cases, or of other samples of them."""
    theirs, ours = other.results.study, json.loads(json.dumps(own.describe()))
    known = json.loads(json.dumps(shipped.describe()))["cases"] | ours["cases"]
    refusal = f"{other.source} cannot go on this board:"
    for label, settings in theirs["cases"].items():
        if label not in known:
            raise InputError(f"{refusal} it has the case {label!r}, which is not on it. Add that with --case")
        # A release may add a parameter, and a case of one's own may lie in another folder.
        shared = (settings.keys() & known[label].keys()) - {"plugin"}
        if changed := sorted(key for key in shared if settings[key] != known[label][key]):
            raise InputError(f"{refusal} its case {label!r} differs in {the_first(changed)}")
    expected = {(one["case"], one["n"]): one for one in ours["series"]}
    common = [one for one in theirs["series"] if (one["case"], one["n"]) in expected]
    if not common:
        raise InputError(f"{refusal} it has none of these cases at these budgets")
    for one in common:
        wanted = expected[one["case"], one["n"]]
        for key in (one.keys() | wanted.keys()) - {"method", "replicates", "confidence"}:
            if one.get(key) != wanted.get(key):
                raise InputError(
                    f"{refusal} its {key} is {one.get(key)}, and the board's is {wanted.get(key)}"
                )


def _require_same_references(other: Rival, own: pd.DataFrame) -> None:
    quantity = ["case", "output", "time", "index", "factor"]
    ours, theirs = (rows.drop_duplicates(quantity) for rows in (own, other.results.rows))
    both = ours.merge(theirs, on=quantity, suffixes=("", "_other"))
    # A numerical reference that two machines computed from one seed differs by rounding alone.
    same = np.isclose(both["reference"], both["reference_other"], rtol=0, atol=1e-6, equal_nan=True)
    for row in both[~same].head(1).to_dict("records"):
        raise InputError(
            f"{other.source} cannot go on this board: its reference for {row['index']} of {row['factor']} on "
            f"{row['case']} is {row['reference_other']:.6g}, and the board's is {row['reference']:.6g}"
        )


def rival_indices(*entrants: Stored) -> set[str]:
    """The indices on whose boards some entrant stands. All measures that only rank share one board."""
    given = {index for one in entrants for index in one.rows["index"].unique()}
    measures = {name for name, index in INDICES.items() if index.ranks and not index.share}
    return given | measures if given & measures else given


def stopping_short(series: Sequence[Series], limits: Mapping[str, int]) -> dict[tuple[str, str], int]:
    """The pairs of method and case that end below the board's budget, each with its largest size.

    They would be ranked against methods with more runs. `limits` has the entrant's largest size on each case.
    """
    largest = {(one.method, one.case): one.n for one in sorted(series, key=lambda one: one.n)}
    return {pair: n for pair, n in largest.items() if n < min(limits.get(pair[1], 0), FIT_RUNS)}


def joint_results(
    own: Rival, others: Sequence[Rival], shipped: Study, computed: Stored | None, tell: Callable[[str], None]
) -> Stored:
    """All rows on the entrant's cases, up to the budget that every entrant reached.

    `computed` has the stored methods on new cases. Times are dropped, since the machines differ.
    """
    study: dict[str, Any] = dict(own.results.study)
    [focus], cases = study["methods"], list(study["cases"])
    indices = rival_indices(own.results, *(one.results for one in others))
    described = shipped.describe()
    stored = {label: stored_rows(label, cases, indices) for label in shipped.methods}
    field = pd.concat([*stored.values(), *([computed.rows] if computed else [])])
    field = field[field["index"].isin(indices)]
    versions = {
        f"{name} (stored results)": version
        for label, rows in stored.items()
        for name, version in (stored_versions(label) if len(rows) else {}).items()
        if own.results.versions.get(name) != version
    }
    described["series"] += computed.study["series"] if computed else []
    study["methods"] = {label: described["methods"][label] for label in field["method"].unique()}
    for key in ("series", "table_methods"):
        study[key] = list(described[key])
    entrants = []
    for rival in (own, *others):
        _require_same_references(rival, pd.concat([own.results.rows, field]))
        entrants.append(_added(rival, study, reserved=[*shipped.methods]))
        newer = rival.results.versions.items() - own.results.versions.items()
        versions |= {f"{name} ({Path(rival.source).name})": version for name, version in newer}
    group_of = {case: board_group(study["suites"][case]) for case in cases}
    budgets = _budgets([rows[rows["case"].isin(cases)] for rows in entrants], group_of, tell)
    limits = {case: budgets.get(group, 0) for case, group in group_of.items()}
    short = stopping_short(shipped.series, limits)
    if absent := {method: n for (method, _), n in short.items() if method in study["methods"]}:
        tell(
            f"add --max-runs {max(absent.values())} to meet {', '.join(absent)} on every board. They are not "
            "stored with more runs"
        )
    field = field[~pd.MultiIndex.from_frame(field[["method", "case"]]).isin(list(short))]
    study["series"] = [
        one
        for one in study["series"]
        if one["method"] in study["methods"]
        and one["n"] <= limits.get(one["case"], 0)
        and (one["method"], one["case"]) not in short
    ]
    rows = pd.concat([*entrants, field], ignore_index=True).assign(seconds=float("nan"))
    rows = rows[rows["n"] <= rows["case"].map(limits)]
    versions = dict(sorted((own.results.versions | versions).items()))
    return replace(own.results, rows=rows, study=study, versions=versions, side_tables={}, focus=focus)


def _budgets(
    entrants: Sequence[pd.DataFrame], group_of: Mapping[str, str], tell: Callable[[str], None]
) -> dict[str, int]:
    """For each group of boards, the largest budget that all its entrants reach. The first is the user's."""
    budgets = {}
    for group, own in entrants[0].groupby(entrants[0]["case"].map(group_of)):
        parts = (rows[rows["case"].map(group_of) == group] for rows in entrants)
        budgets[group] = budget = min(_reach(rows) for rows in parts if len(rows))
        if budget < own["n"].max():
            tell(
                f"the boards{f' of the suite {group}' * bool(group)} end at {budget:,} runs, since not every "
                f"entrant has its answers up to {own['n'].max():,}"
            )
    return budgets


def _added(rival: Rival, study: dict[str, Any], reserved: Sequence[str]) -> pd.DataFrame:
    """Put an entrant into the study's description, and give its rows. A label that is taken gets a number."""
    theirs, labels = rival.results.study, {}
    for label, settings in theirs["methods"].items():
        names = (label if number == 1 else f"{label} ({number})" for number in range(1, 10**6))
        labels[label] = next(name for name in names if name not in (*study["methods"], *reserved))
        study["methods"][labels[label]] = settings
    study["series"] += [one | {"method": labels[one["method"]]} for one in theirs["series"]]
    study["table_methods"] += [labels[label] for label in theirs.get("table_methods", ())]
    return rival.results.rows.assign(method=rival.results.rows["method"].map(labels))


def _reach(rows: pd.DataFrame) -> int:
    """The largest budget at which an entrant answers as many of its cases as at any, in every replicate."""
    ok = (rows["status"] == OK).groupby([rows["n"], rows["case"], rows["index"]]).all()
    lacking = (~ok.groupby(["n", "case"]).any()).groupby("n").sum()
    return int(lacking.index[lacking == lacking.min()].max())
