"""The figures of a leaderboard."""

import pandas as pd

from sabench.methods.registry import index_name
from sabench.report.figures.boards import CasePanels, HeatMap, MethodPanels, OrderMap, Scored, Standings
from sabench.report.figures.entrant import Duels, TargetsReached, shares_reached
from sabench.report.spec import FigureSpec
from sabench.report.standings import scope
from sabench.scoring.leaderboard import Board
from sabench.scoring.score_table import BEST_ERROR, TARGETS
from sabench.support.text import case_and_output, sentence_case

MAX_METHODS_SHOWN = 45
MAX_CASES_SHOWN = 36
METHODS_NAMED = 5
_OF_A_SUITE_APART = ("standings", "cases", "duels")

_Figures = dict[str, tuple[str, str, Scored]]
"""By name: the title, the caption and the plot."""


def leaderboard_figures(board: Board, focus: str | None = None) -> list[FigureSpec]:
    """With a `focus`, that method stands out, beside its nearest rivals."""
    names, focus = [*board.standings, *board.gaps], focus and board.entrant_of(focus)
    shown = sorted(names, key=lambda name: name != focus)[:MAX_METHODS_SHOWN]
    order = {name: place for place, name in enumerate(names) if name in shown}
    named = [focus, *board.rivals(focus)] if focus else names[:METHODS_NAMED]
    by_case = board.scores[board.scores["case"].notna() & (board.scores["score"] == board.deciding)]
    subjects = _subjects(by_case).unique()
    cut = len(names) > len(order) or len(subjects) > MAX_CASES_SHOWN
    remark = f" At most {MAX_METHODS_SHOWN} methods and {MAX_CASES_SHOWN} cases are drawn." if cut else ""

    def of_methods(rows: pd.DataFrame) -> pd.DataFrame:
        rows = rows.assign(entrant=board.entrants(rows))
        rows = rows.assign(named=rows["entrant"].isin(named), focus=rows["entrant"] == focus)
        return rows.assign(order=rows["entrant"].map(order)).dropna(subset="order")

    def of_cases(rows: pd.DataFrame) -> pd.DataFrame:
        rows = of_methods(rows.assign(subject=_subjects(rows)))
        return rows[rows["subject"].isin(subjects[:MAX_CASES_SHOWN])]

    def overall(score: str) -> pd.DataFrame:
        rows = board.overall[(board.overall["score"] == score) & board.overall["value"].notna()]
        # Over fewer cases, a score would not continue the curve.
        return of_methods(rows[rows["cases"] == rows["cases"].max()]).sort_values(["order", "budget"])

    by_budget = overall(board.deciding)
    by_case = of_cases(by_case).sort_values("order", kind="stable")
    by_case["asked"] = [
        pair not in board.not_asked for pair in zip(by_case["entrant"], by_case["subject"], strict=True)
    ]
    if board.of_measures:
        topic, figures = "Other measures", _of_orders(board, by_case, by_budget)
    else:
        topic = sentence_case(index_name(board.index))
        figures = _of_errors(
            board,
            by_case,
            by_budget,
            of_cases(board.curves.drop(columns=["inputs", "reference_error"])),
            overall("targets_reached"),
        )
        if len(board.duels):
            pooled = board.curves[board.curves["case"].isin(board.cases)]
            reached = of_methods(shares_reached(pooled, board.budget))
            reached["named"] |= reached["order"] < 2
            figures |= _of_an_entrant(board, reached, board.duels.assign(subject=_subjects(board.duels)))
    if by_budget["budget"].nunique() < 2:
        figures = {name: parts for name, parts in figures.items() if not isinstance(parts[2], MethodPanels)}
    stem = f"leaderboard_{board.index.lower()}"
    if board.apart:
        figures = {name: parts for name, parts in figures.items() if name in _OF_A_SUITE_APART}
        stem, topic = f"{stem}_{board.suite.replace(' ', '_')}", f"{topic}, {board.suite}"
    # The names of the standard figures have no underscore, so no case's label can collide with these.
    return [
        FigureSpec(f"{stem}_{name}", f"{topic}: {title}", caption + remark, plot)
        for name, (title, caption, plot) in figures.items()
        if len(plot.table)
    ]


def _of_orders(board: Board, by_case: pd.DataFrame, by_budget: pd.DataFrame) -> _Figures:
    return {
        "cases": (
            "ranking by measure and case",
            "Chance gives 50%. The measures are in the order of the table, and a cross marks no answer. A "
            "blank was not asked.",
            OrderMap(
                by_case,
                f"Pairs in the order of ST, %, within {board.budget:,} model runs",
            ),
        ),
        "convergence": (
            "ranking against the budget",
            "Mean over the cases. Higher is better.",
            MethodPanels(by_budget, "Pairs in the order of ST"),
        ),
    }


def _of_errors(
    board: Board, by_case: pd.DataFrame, by_budget: pd.DataFrame, curves: pd.DataFrame, targets: pd.DataFrame
) -> _Figures:
    index = board.index
    return {
        "standings": (
            "standings",
            f"{scope(board)}. Geometric means over the cases, with 95% intervals over the replicates.",
            Standings(
                by_budget[by_budget["budget"] == board.budget],
                f"RMSE of {index} within {board.budget:,} model runs",
            ),
        ),
        "cases": (
            "error by method and case",
            "The methods are in the order of the table. A cross marks a case that the method could not "
            "answer, and a blank one on which it was not asked.",
            HeatMap(by_case, f"RMSE of {index} × 1,000, within {board.budget:,} model runs"),
        ),
        "convergence": (
            "convergence of each method",
            "Geometric mean over the cases. Each point is the method's largest size within that many runs. "
            "Budgets at which it does not answer every case are left out.",
            MethodPanels(by_budget, f"RMSE of {index}, all cases"),
        ),
        "convergence_by_case": (
            "convergence on each case",
            f"Against the runs really used. Errors below {BEST_ERROR:g} are drawn at that value.",
            CasePanels(curves, f"RMSE of {index}"),
        ),
        "targets": (
            "share of targets reached",
            f"A target is an RMSE of {', '.join(map(str, TARGETS.values()))} on one case. Higher is better.",
            MethodPanels(targets, f"Targets reached for {index}"),
        ),
    }


def _of_an_entrant(board: Board, reached: pd.DataFrame, duels: pd.DataFrame) -> _Figures:
    return {
        "duels": (
            "wins and losses against the best rival",
            "The rival with the least error on each case is in brackets. Left of the line is a win. The bars "
            "are paired 95% intervals. The best of many rivals is partly the luckiest, which counts against "
            "the entrant.",
            Duels(duels.sort_values("ratio"), f"RMSE of {board.index} over the best rival's"),
        ),
        "ecdf": (
            "share of targets reached against runs",
            "A target is one of 11 RMSEs from 0.1 to 0.001 on one case, and is reached at the first budget "
            f"that meets it, up to {board.budget:,} runs. {scope(board).partition(', weighted')[0]}; every "
            "case counts alike. Higher is better.",
            TargetsReached(reached, f"Share of targets reached for {board.index}"),
        ),
    }


def _subjects(rows: pd.DataFrame) -> pd.Series:
    return pd.Series(list(map(case_and_output, rows["case"], rows["output"])), rows.index)
