"""A leaderboard in words, for the page, the terminal and LaTeX."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from sabench.methods.registry import index_name
from sabench.scoring.curves import NOT_ASKED
from sabench.scoring.leaderboard import A_TABLE, ANYTHING, Board
from sabench.scoring.score_table import TARGETS
from sabench.support.errors import counted, kind_of
from sabench.support.text import number, sentence_case

HEADINGS = {
    "rmse": "RMSE",
    "bias": "Bias",
    "ranking": "Ranking, %",
    **{score: f"Runs to {target}" for score, target in TARGETS.items()},
    "coverage": "Coverage, %",
    "width": "Width",
    "dropped": "Dropped, %",
    "lost": "Lost, %",
    "seconds": "Time, ms",
}
_UNITS = {"ranking": 100, "coverage": 100, "dropped": 100, "lost": 100, "seconds": 1000}


class ScoreText(NamedTuple):
    value: str = "–"
    interval: str = ""
    leads: bool = False
    """No other method is clearly better."""
    reached: str = ""


class Standing(NamedTuple):
    place: str
    method: str
    measure: str
    """Empty on the board of one index."""
    entries: dict[str, ScoreText]


def title(board: Board) -> str:
    scored = (
        "Other measures" if board.of_measures else f"{sentence_case(index_name(board.index))} ({board.index})"
    )
    return f"{scored}{on_its_suite(board)} within {board.budget:,} model runs"


def on_its_suite(board: Board) -> str:
    """The words that keep a suite's own board from being taken for the overall one."""
    return f" on the suite {board.suite}" if board.of_costly_models else ""


def scope(board: Board) -> str:
    """On which cases, and among which methods."""
    cases = f"{', '.join(board.suites)}{', weighted equally' * (len(board.suites) > 1)}"
    return sentence_case(cases) + "; methods that need only a table" * (board.knowledge == A_TABLE)


def place(row: Any) -> str:
    return "–".join(map(str, sorted({row.best_place, row.worst_place})))


def standings(board: Board) -> list[Standing]:
    known = {
        score
        for scores in board.standings.values()
        for score, row in scores.items()
        if math.isfinite(row.value)
    }
    return [
        Standing(
            place(main := scores[board.deciding]),
            main.method,
            main.index if board.of_measures else "",
            {score: score_text(scores[score]) for score in HEADINGS if score in known},
        )
        for scores in board.standings.values()
    ]


def score_text(row: Any) -> ScoreText:
    def text(value: float) -> str:
        value *= _UNITS.get(row.score, 1)
        return "∞" if math.isinf(value) else f"{value:.1f}" if _UNITS.get(row.score) == 100 else number(value)

    reached = f"{row.answered}/{row.cases}" if row.score in TARGETS else ""
    if not math.isfinite(row.value):
        return ScoreText(reached=reached)
    interval = f"{text(row.low)}–{text(row.high)}" if row.high > row.low + 1e-12 else ""
    value = "≈0" if row.score == "bias" and row.value == 0 else text(row.value)  # None shows above the noise.
    if row.at_most:  # A size is exact, and rounding it down would overstate the bound.
        exact = row.score in TARGETS and math.isclose(row.value, round(row.value))
        value, interval = f"≤ {round(row.value):,}" if exact else f"≤ {value}", ""
    # An interval may be too cautious, or narrow and wrong, so neither of its scores has a winner. The same
    # holds for dropping many inputs and losing little.
    has_winner = row.score not in ("coverage", "width", "dropped", "lost")
    return ScoreText(value, interval, row.best_place == 1 and has_winner, reached)


def by_suite(board: Board) -> list[list[str]]:
    """A heading, then each entrant's score and place on each suite. Empty if there is only one suite."""
    parts = [part for part in (board, *board.parts) if len(part.suites) == 1 and part.knowledge == ANYTHING]
    names = dict.fromkeys(name for part in (board, *parts) for name in part.standings)

    def cell(part: Board, name: str) -> str:
        row = part.standings.get(name, {}).get(part.deciding)
        return "–" if row is None else f"{score_text(row).value} ({place(row)})"

    rows = [[name, *(cell(part, name) for part in parts)] for name in names]
    return [["Method", *(sentence_case(part.suite) for part in parts)], *rows] if len(parts) > 1 else []


def not_ranked(board: Board, most: int = 8) -> Iterator[tuple[str, str]]:
    """Each entrant without a place, and what it lacks."""
    for name, gaps in board.gaps.items():
        phrases = []
        for reason, cases in gaps.items():
            which = "; ".join(cases) if len(cases) <= most else f"{len(cases)} cases, such as {cases[0]}"
            phrases.append(
                f"{reason} on {which}"
                if kind_of(reason) == NOT_ASKED
                else f"could not answer {which} ({reason})"
            )
        rest = sum(map(len, list(gaps.values())[most:]))
        yield name, ", and ".join(phrases[:most]) + f", and lacks {counted(rest, 'more case')}" * bool(rest)
