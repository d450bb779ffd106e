"""The figures of a leaderboard."""

import pandas as pd

from sabench.methods.registry import index_name
from sabench.report.figures.boards import CasePanels, HeatMap, MethodPanels, OrderMap, Scored
from sabench.report.spec import FigureSpec
from sabench.scoring.leaderboard import Board
from sabench.scoring.score_table import BEST_ERROR, TARGETS, WORST_ERROR
from sabench.support.text import case_and_output, sentence_case

MAX_METHODS_SHOWN = 40
MAX_CASES_SHOWN = 30
METHODS_NAMED = 5

_Figures = dict[str, tuple[str, str, Scored]]
"""By name: the title, the caption and the plot."""


def leaderboard_figures(board: Board) -> list[FigureSpec]:
    if board.curves.empty and not board.of_measures:
        return []
    order = {method: place for place, method in enumerate(list(board.standings)[:MAX_METHODS_SHOWN])}
    by_case = board.scores[board.scores["case"].notna() & (board.scores["score"] == board.deciding)]
    subjects = _subjects(by_case).unique()
    cut = len(board.standings) > len(order) or len(subjects) > MAX_CASES_SHOWN
    remark = f" At most {MAX_METHODS_SHOWN} methods and {MAX_CASES_SHOWN} cases are drawn." if cut else ""

    def of_methods(rows: pd.DataFrame) -> pd.DataFrame:
        rows = rows.assign(entrant=board.entrants(rows))
        return rows.assign(order=rows["entrant"].map(order)).dropna(subset="order")

    def of_cases(rows: pd.DataFrame) -> pd.DataFrame:
        rows = of_methods(rows.assign(subject=_subjects(rows)))
        return rows[rows["subject"].isin(subjects[:MAX_CASES_SHOWN])]

    def overall(score: str) -> pd.DataFrame:
        return of_methods(board.overall[board.overall["score"] == score]).sort_values(["order", "budget"])

    # Answering more cases at a larger budget would look like fast convergence.
    by_budget = overall(board.deciding)
    most = by_budget.groupby("entrant")["answered"].transform("max")
    by_budget = by_budget[(by_budget["answered"] == most) & (most > 0)]
    by_case = of_cases(by_case).sort_values("order", kind="stable")
    if board.of_measures:
        topic, figures = "Other measures", _of_orders(board, by_case, by_budget)
    else:
        topic = sentence_case(index_name(board.index))
        figures = _of_errors(board, by_case, by_budget, of_cases(board.curves), overall("targets_reached"))
    # Pooled over an uneven study, the curves would show what was run and not what converges.
    if not (board.level and by_budget["budget"].nunique() > 1):
        figures = {name: parts for name, parts in figures.items() if not isinstance(parts[2], MethodPanels)}
    # The names of the standard figures have no underscore, so no case's label can collide with these.
    return [
        FigureSpec(f"leaderboard_{board.index.lower()}_{name}", f"{topic}: {title}", caption + remark, plot)
        for name, (title, caption, plot) in figures.items()
        if len(plot.table)
    ]


def _of_orders(board: Board, by_case: pd.DataFrame, by_budget: pd.DataFrame) -> _Figures:
    return {
        "cases": (
            "ranking by measure and case",
            "Chance gives 50%. The measures are in the order of the table, and a cross marks no answer.",
            OrderMap(
                by_case.assign(value=by_case["value"].where(by_case["answered"] > 0)),
                f"Pairs in the order of ST, %, within {board.budget:,} model runs",
            ),
        ),
        "convergence": (
            "ranking against the budget",
            "Mean over the cases, where no answer counts as 0. Higher is better.",
            MethodPanels(by_budget, "Pairs in the order of ST"),
        ),
    }


def _of_errors(
    board: Board, by_case: pd.DataFrame, by_budget: pd.DataFrame, curves: pd.DataFrame, targets: pd.DataFrame
) -> _Figures:
    index = board.index
    return {
        "cases": (
            "error by method and case",
            "The methods are in the order of the table. A cross marks a case that the method skipped, failed "
            "on, or was not run on within the budget.",
            HeatMap(by_case, f"RMSE of {index} × 1,000, within {board.budget:,} model runs"),
        ),
        "convergence": (
            "convergence of each method",
            f"Geometric mean over the cases, where no answer counts as {WORST_ERROR:g}. Each point is the "
            "method's largest size within that many runs. Budgets at which it answers fewer cases are left "
            "out.",
            MethodPanels(by_budget, f"RMSE of {index}, all cases"),
        ),
        "convergence_by_case": (
            "convergence on each case",
            f"Against the runs really used. Up to {METHODS_NAMED} leading methods are named. Errors below "
            f"{BEST_ERROR:g} are drawn at that value.",
            CasePanels(curves.assign(named=curves["order"] < METHODS_NAMED), f"RMSE of {index}"),
        ),
        "targets": (
            "share of targets reached",
            f"A target is an RMSE of {', '.join(map(str, TARGETS.values()))} on one case. Higher is better.",
            MethodPanels(targets, f"Targets reached for {index}"),
        ),
    }


def _subjects(rows: pd.DataFrame) -> pd.Series:
    return pd.Series(list(map(case_and_output, rows["case"], rows["output"])), rows.index)
