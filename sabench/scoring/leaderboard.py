"""All methods against each other at equal model runs. docs/leaderboard.md defines the scores."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from sabench.methods.core.outputs import CONSTANT_OUTPUT
from sabench.methods.registry import INDICES
from sabench.scoring.curves import problems
from sabench.scoring.score_table import ScoreTable
from sabench.scoring.summary import VARIANCE_SHARES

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
    sizes = measured["estimate"].abs()
    # Only the order counts, and squares of values in the output's unit might overflow.
    return measured.assign(method=measured["method"] + _JOINT + measured["index"], estimate=sizes.rank())


OTHER_MEASURES = "measures"
"""In place of an index, for the board of all measures that are not shares of the variance."""


@dataclass(frozen=True)
class Board:
    """The leaderboard of one index."""

    index: str
    budget: int
    """The model runs at which the methods are ranked."""
    replicates: int
    scores: pd.DataFrame
    """From `ScoreTable.table`. Scores over all cases have no `case`."""
    curves: pd.DataFrame
    """The RMSE of every method on every case at every size that it answered. Empty for other measures."""
    level: bool
    """Whether the study tries every method on every case at every size."""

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

    @property
    def standings(self) -> dict[str, dict[str, Any]]:
        """The overall rows at `budget`, by entrant and score. The best comes first."""
        rows = self.overall[self.overall["budget"].fillna(self.budget) == self.budget]
        order = rows[rows["score"] == self.deciding].sort_values(
            "value", ascending=not self.of_measures, kind="stable"
        )
        found: dict[str, dict[str, Any]] = {name: {} for name in self.entrants(order)}
        for name, row in zip(self.entrants(rows), rows.itertuples(index=False), strict=True):
            found[name][row.score] = row
        return found


def leaderboards(rows: pd.DataFrame, total_effects: pd.DataFrame | None = None) -> list[Board]:
    """One for S1 and one for ST, if any estimate of it has a reference. Then one for the other measures."""
    rows = _without_constant_times(rows)
    scored = {index: rows[(rows["index"] == index) & rows["reference"].notna()] for index in VARIANCE_SHARES}
    boards = [
        _board(index, of_index) for index, of_index in scored.items() if of_index["estimate"].notna().any()
    ]
    if total_effects is not None and (
        board := _board_of_measures(against_total_effects(rows, total_effects))
    ):
        boards.append(board)
    return boards


def leaderboard_table(boards: list[Board]) -> pd.DataFrame:
    return pd.concat([board.scores for board in boards], ignore_index=True)


def _without_constant_times(rows: pd.DataFrame) -> pd.DataFrame:
    """Drop for all a time at which some sample's output is constant, or luck would decide a series."""
    if (timed := rows[rows["time"].notna()]).empty:
        return rows
    moment = ["case", "output", "time"]
    constant = timed.loc[timed["message"] == CONSTANT_OUTPUT, moment]
    if constant.empty:
        return rows
    return rows[~pd.MultiIndex.from_frame(rows[moment]).isin(pd.MultiIndex.from_frame(constant))]


def _board(index: str, rows: pd.DataFrame) -> Board:
    field = ScoreTable(problems(rows), rows["method"].unique().tolist(), int(rows["replicate"].nunique()))
    tried = _tried(rows)
    budgets, budget = field.budgets(tried)
    scores = field.table(index, field.blocks(budgets, budget))
    return Board(index, budget, field.replicates, scores, field.curves, _is_level(tried))


def _board_of_measures(rows: pd.DataFrame) -> Board | None:
    """Their distance from ST means nothing, so only their order and their time are kept."""
    ordered = [problem for problem in problems(rows) if problem.has_ranking]
    field = ScoreTable(
        ordered, rows["method"].unique().tolist(), int(rows["replicate"].nunique()), by_order=True
    )
    if field.curves.empty:
        return None
    tried = _tried(rows)
    budgets, budget = field.budgets(tried)
    scores = field.table(OTHER_MEASURES, field.blocks(budgets, budget))
    scores[["method", "index"]] = [method_and_index(name) for name in scores["method"]]
    return Board(OTHER_MEASURES, budget, field.replicates, scores, field.curves.head(0), _is_level(tried))


def _tried(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[["case", "method", "n"]].drop_duplicates()


def _is_level(tried: pd.DataFrame) -> bool:
    return bool(len(tried) == tried.nunique().prod())
