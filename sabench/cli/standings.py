"""The leaderboard as a short table for the terminal."""

from collections.abc import Collection, Iterator

from sabench.plotting.canvas import shortened
from sabench.report.standings import HEADINGS, standings
from sabench.scoring.claims import Verdict, tally
from sabench.scoring.leaderboard import Board
from sabench.scoring.score_table import BEST_ERROR, WORST_ERROR
from sabench.support.text import sentence_case

_SCORES = ("bias", "runs_to_0.01", "seconds")
_ERROR_NOTE = (
    f"RMSE: geometric mean over the cases, each within {BEST_ERROR:g} to {WORST_ERROR:g}; "
    f"no answer counts as {WORST_ERROR:g} (*).\nBias, runs and time are medians."
)
_ORDER_NOTE = (
    "Ranking: pairs of inputs in the order of the true ST. Chance gives 50%; no answer counts as 0 (*)."
)


def leaderboard_text(boards: list[Board]) -> str:
    """The boards as tables with a key. Empty if nothing can be scored."""
    notes = dict.fromkeys(_ORDER_NOTE if board.of_measures else _ERROR_NOTE for board in boards)
    tables = ["\n".join(_lines(board)) for board in boards]
    return "\n\n".join([*tables, "\n".join([*notes, "A range of places is a tie."])]) if tables else ""


def _lines(board: Board) -> Iterator[str]:
    labels = ["Place", "Method", *["Measure"] * board.of_measures]
    others = ("seconds",) if board.of_measures else _SCORES
    table = [
        [*labels, "Cases", HEADINGS[board.deciding], "95% interval", *(HEADINGS[score] for score in others)]
    ]
    table += [
        [
            *(place, shortened(method, 24), measure)[: len(labels)],
            answered,
            *entries[board.deciding][:2],
            *(entries[score].value for score in others),
        ]
        for place, method, measure, answered, entries in standings(board)
    ]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    title = "Other measures" if board.of_measures else board.index
    yield f"{title} within {board.budget:,} model runs" + (
        " (one replicate, so ties cannot be told)" if board.replicates < 2 else ""
    )
    for row in table:
        yield "  ".join(
            cell.ljust(width) if column < len(labels) else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        )


def verdicts_text(verdicts: list[Verdict], main_claims: Collection[str]) -> str:
    """The count, the paper's main findings, and the claims that we dispute."""
    counts = ", ".join(f"{count} {word}" for word, count in tally(verdicts).items())
    named = [one for one in verdicts if one.claim.id in main_claims or one.disagrees]
    lines = [
        f"  {sentence_case(one.word)}: {one.claim.statement}"
        for one in sorted(named, key=lambda one: one.disagrees)
        if one.measurements
    ]
    return "\n".join([f"Of the paper's {len(verdicts)} claims: {counts}.", *lines])
