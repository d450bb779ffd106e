"""A leaderboard in words, for the page and for the terminal."""

import math
from typing import Any, NamedTuple

from sabench.scoring.leaderboard import Board
from sabench.scoring.score_table import TARGETS
from sabench.support.text import number

HEADINGS = {
    "rmse": "RMSE",
    "bias": "Bias",
    "ranking": "Ranking, %",
    **{score: f"Runs to {target}" for score, target in TARGETS.items()},
    "seconds": "Time, ms",
}
_UNITS = {"ranking": 100, "seconds": 1000}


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
    answered: str
    entries: dict[str, ScoreText]


def standings(board: Board) -> list[Standing]:
    lines = []
    for scores in board.standings.values():
        main = scores[board.deciding]
        place = "–".join(map(str, sorted({main.best_place, main.worst_place})))
        entries = {
            score: _entry(scores[score], score == board.deciding)
            if score in scores and (main.answered or score in TARGETS)
            else ScoreText()
            for score in (("ranking", "seconds") if board.of_measures else HEADINGS)
        }
        measure, answered = main.index if board.of_measures else "", f"{main.answered}/{main.cases}"
        lines.append(Standing(place if main.answered else "–", main.method, measure, answered, entries))
    return lines


def _entry(row: Any, deciding: bool) -> ScoreText:
    def text(value: float) -> str:
        value *= _UNITS.get(row.score, 1)
        return "∞" if math.isinf(value) else f"{value:.1f}" if row.score == "ranking" else number(value)

    reached = f"{row.answered}/{row.cases}" if row.score in TARGETS else ""
    if math.isinf(row.value):
        return ScoreText(reached=reached)
    interval = f"{text(row.low)}–{text(row.high)}" if row.high > row.low + 1e-12 else ""
    value = "≈0" if row.score == "bias" and row.value == 0 else text(row.value)  # None shows above the noise.
    if deciding and row.answered < row.cases:
        value += "*"
    return ScoreText(value, interval, row.best_place == 1, reached)
