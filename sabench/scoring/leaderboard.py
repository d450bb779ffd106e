"""All methods against each other at equal model runs. docs/leaderboard.md defines the scores."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Any

import pandas as pd

from sabench.cases.base import DEPENDENT_SUITE, board_group
from sabench.methods.core.outputs import CONSTANT_OUTPUT
from sabench.methods.registry import INDICES
from sabench.scoring.curves import NOT_ASKED, ScoredOutput, problems
from sabench.scoring.duels import duels
from sabench.scoring.noise import under_own_convention
from sabench.scoring.score_table import ScoreTable
from sabench.scoring.summary import SCORED
from sabench.support.errors import kind_of
from sabench.support.text import case_and_output

MEASURES = [name for name, index in INDICES.items() if index.ranks and not index.share]
_QUANTITY = ["case", "output", "time", "factor"]
_JOINT = ": "  # No index has it in its name.


def entrant(method: str, index: str) -> str:
    """One method may give several measures, and each competes on its own."""
    return f"{method}{_JOINT}{index}"


def method_and_index(name: str) -> tuple[str, str]:
    method, _, index = name.rpartition(_JOINT)
    return method, index


def against_total_effects(rows: pd.DataFrame, total_effects: pd.DataFrame) -> pd.DataFrame:
    """The ranks of the measures' sizes, with the true ST as their reference and each entrant as a method."""
    measured = rows[rows["index"].isin(MEASURES)].drop(columns=["reference", "reference_se"])
    measured = measured.merge(total_effects, on=_QUANTITY)
    is_signed = measured["index"].isin([name for name in MEASURES if INDICES[name].signed])
    sizes = measured["estimate"].abs().where(is_signed, measured["estimate"])
    # Only the order counts, and squares of values in the output's unit might overflow.
    return measured.assign(method=measured["method"] + _JOINT + measured["index"], estimate=sizes.rank())


OTHER_MEASURES = "measures"
"""In place of an index, for the board of all measures that are not shares of the variance."""


OVERALL = "overall"
ANYTHING, A_TABLE = "distributions and design", "table"
"""What the methods of a board may know."""


@dataclass(frozen=True)
class Board:
    """The leaderboard of one index, on one suite or over them, among the methods that may know so much."""

    index: str
    budget: int
    """The model runs at which the methods are ranked."""
    replicates: int
    scores: pd.DataFrame
    """From `ScoreTable.frame`. Pooled scores have no `case`, and only the main board has any others."""
    gaps: dict[str, dict[str, list[str]]]
    """For each entrant that is not ranked, the cases that it lacks, by the reason."""
    suites: tuple[str, ...]
    """Those that are pooled."""
    cases: frozenset[str]
    """Their cases."""
    knowledge: str = ANYTHING
    curves: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The RMSE of every method on every case at every size that it answered."""
    parts: tuple["Board", ...] = ()
    """Of the main board: those by suite and by knowledge."""
    duels: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Of the main board of an index: a user's entrant against the best rival on each case."""
    apart: bool = False
    """Whether its suite has boards of its own, which follow the first boards of the results."""

    @property
    def suite(self) -> str:
        return self.suites[0] if len(self.suites) == 1 else OVERALL

    @property
    def of_costly_models(self) -> bool:
        """Whether its suite is one of those that stay out of the overall board, even if no other was run."""
        return bool(board_group(self.suite))

    @property
    def of_measures(self) -> bool:
        return self.index == OTHER_MEASURES

    @property
    def deciding(self) -> str:
        """The score that gives the places."""
        return "ranking" if self.of_measures else "rmse"

    def entrants(self, rows: pd.DataFrame) -> list[str]:
        """The name under which each of some rows of `scores` competes."""
        return list(map(entrant, rows["method"], rows["index"]) if self.of_measures else rows["method"])

    @property
    def overall(self) -> pd.DataFrame:
        return self.scores[self.scores["case"].isna()]

    @cached_property
    def standings(self) -> dict[str, dict[str, Any]]:
        """The pooled rows at `budget` of the ranked entrants, by entrant and score. The best comes first."""
        rows = self.overall[self.overall["budget"].fillna(self.budget) == self.budget]
        order = rows[(rows["score"] == self.deciding) & rows["value"].notna()].sort_values(
            "value", ascending=not self.of_measures, kind="stable"
        )
        found: dict[str, dict[str, Any]] = {name: {} for name in self.entrants(order)}
        for name, row in zip(self.entrants(rows), rows.itertuples(index=False), strict=True):
            if name in found:
                found[name][row.score] = row
        return found

    @cached_property
    def not_asked(self) -> set[tuple[str, str]]:
        """Pairs of entrant and case, on any suite."""
        return {
            (name, case)
            for board in (self, *self.parts)
            for name, gaps in board.gaps.items()
            for reason, cases in gaps.items()
            for case in cases
            if kind_of(reason) == NOT_ASKED
        }

    def entrant_of(self, method: str) -> str:
        """The name under which a user's method competes."""
        return entrant(method, "importance") if self.of_measures else method

    def rivals(self, name: str) -> list[str]:
        """The two ranked methods on each side of one."""
        order = list(self.standings)
        at = order.index(name) if name in order else 0
        return [other for other in order[max(0, at - 2) : at + 3] if other != name]


def leaderboards(
    rows: pd.DataFrame,
    total_effects: pd.DataFrame | None = None,
    study: Mapping[str, Any] | None = None,
    focus: str | None = None,
) -> list[Board]:
    """A main board for each index with estimates and true values, and then one for the other measures.

    The suites that stand apart follow, each with the same boards. Without the `study`'s description, or with
    that of an earlier release, all cases form one suite.
    """
    study = study or {}
    suites = study.get("suites", {})
    rows = under_own_convention(_without_constant_times(rows), study.get("noise", {}))
    groups = rows["case"].map({case: board_group(suites.get(case, "")) for case in rows["case"].unique()})
    return [
        replace(board, apart=place > 0)
        for place, (_, of_group) in enumerate(rows.groupby(groups))
        for board in _boards_of(of_group, total_effects, study, focus)
    ]


def _boards_of(
    rows: pd.DataFrame, total_effects: pd.DataFrame | None, study: Mapping[str, Any], focus: str | None
) -> Iterator[Board]:
    for index in SCORED:
        of_index = rows[(rows["index"] == index) & rows["reference"].notna()]
        if of_index["estimate"].notna().any() and (
            board := _main_board(index, of_index, problems(of_index), study)
        ):
            yield replace(board, duels=duels(of_index, board.scores, focus)) if focus else board
    if total_effects is not None:
        # Their distance from ST means nothing, so only their order and their time are kept.
        measured = against_total_effects(rows, total_effects)
        ordered = [problem for problem in problems(measured) if problem.has_ranking]
        if board := _main_board(OTHER_MEASURES, measured, ordered, study):
            yield board


def leaderboard_table(boards: list[Board]) -> pd.DataFrame:
    """Rows without a case are over the overall board alone. Those of a suite apart are in `suites_table`."""
    tables = [board.scores[board.scores["case"].notna()] if board.apart else board.scores for board in boards]
    return pd.concat(tables, ignore_index=True)


def duels_table(boards: list[Board]) -> pd.DataFrame | None:
    tables = [board.duels for board in boards if len(board.duels)]
    return pd.concat(tables, ignore_index=True) if tables else None


def suites_table(boards: list[Board]) -> pd.DataFrame | None:
    """The pooled scores of the boards by suite and by knowledge, if there are any."""
    parts = [
        part.overall.assign(suite=part.suite, knowledge=part.knowledge)
        for board in boards
        for part in (*[board] * board.apart, *board.parts)
    ]
    return (
        pd.concat(parts, ignore_index=True).drop(columns=["case", "output", "evaluations"]) if parts else None
    )


def _without_constant_times(rows: pd.DataFrame) -> pd.DataFrame:
    """Drop for all a time at which some sample's output is constant, or luck would decide a series."""
    if (timed := rows[rows["time"].notna()]).empty:
        return rows
    moment = ["case", "output", "time"]
    constant = timed.loc[timed["message"] == CONSTANT_OUTPUT, moment]
    if constant.empty:
        return rows
    return rows[~pd.MultiIndex.from_frame(rows[moment]).isin(pd.MultiIndex.from_frame(constant))]


def _main_board(
    index: str, rows: pd.DataFrame, scored: list[ScoredOutput], study: Mapping[str, Any]
) -> Board | None:
    by_order = index == OTHER_MEASURES
    counts = rows.groupby("method", sort=False)["replicate"].nunique()
    everything = ScoreTable(scored, counts.index.tolist(), counts.to_dict(), by_order)
    if everything.curves.empty:
        return None
    budgets, budget = everything.budgets(rows[["case", "method", "n"]].drop_duplicates())

    def suite(problem: ScoredOutput) -> str:
        return study.get("suites", {}).get(problem.case, "all cases")

    def board(suites: tuple[str, ...], knowledge: str, with_cases: bool = False) -> Board | None:
        methods = everything.methods if knowledge == ANYTHING else on_a_table
        table = replace(everything, problems=[one for one in scored if suite(one) in suites], methods=methods)
        blocks = list(table.pooled(list(map(suite, table.problems)), budgets, budget))
        if not (blocks := blocks + list(everything.by_problem(budget) if with_cases else ())):
            return None
        scores = table.frame(index, blocks)
        if by_order:
            scores[["method", "index"]] = [method_and_index(name) for name in scores["method"]]
        cases = frozenset(one.case for one in table.problems)
        return Board(index, budget, int(counts.max()), scores, _gaps(table, budget), suites, cases, knowledge)

    allowed = study.get("table_methods", ())
    on_a_table = [
        one for one in everything.methods if (method_and_index(one)[0] if by_order else one) in allowed
    ]
    suites = tuple(dict.fromkeys(map(suite, scored)))
    # Most designs are not defined for dependent inputs, so that suite would leave few methods to rank.
    pooled = tuple(one for one in suites if one != DEPENDENT_SUITE) or suites
    wanted = product(
        dict.fromkeys([pooled, *((one,) for one in suites)]),
        [ANYTHING, *[A_TABLE] * (1 < len(on_a_table) < len(everything.methods))],
    )
    parts = tuple(filter(None, (board(*which) for which in list(wanted)[1:])))
    main = board(pooled, ANYTHING, with_cases=True)
    return main and replace(main, curves=main.curves if by_order else everything.curves, parts=parts)


def _gaps(table: ScoreTable, budget: int) -> dict[str, dict[str, list[str]]]:
    """A case that no method answers counts against none."""
    gaps: dict[str, dict[str, list[str]]] = {}
    for problem, points in zip(table.problems, table.points(budget, budget), strict=True):
        for method, point in zip(table.methods, points, strict=True):
            if not point.answered and any(other.answered for other in points):
                case = case_and_output(problem.case, problem.output)
                gaps.setdefault(method, {}).setdefault(point.reason, []).append(case)
    return gaps
