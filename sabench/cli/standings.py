"""The leaderboard as a short table for the terminal."""

from collections.abc import Collection, Iterator

from sabench.plotting.canvas import shortened
from sabench.report.standings import HEADINGS, by_suite, not_ranked, scope, standings
from sabench.scoring.claims import NEARLY_ALL_SEEDS, SEEDS, Verdict, standing_counts, tally
from sabench.scoring.leaderboard import Board
from sabench.scoring.score_table import BEST_ERROR
from sabench.support.errors import the_first
from sabench.support.text import sentence_case

_SCORES = ("bias", "runs_to_0.01", "coverage", "width", "seconds")
_SCREENING = ("dropped", "lost")
_ERROR_NOTE = (
    f"Scores are pooled geometrically over the cases, where no RMSE counts as less than {BEST_ERROR:g}."
)
_ORDER_NOTE = "Ranking: pairs of inputs in the order of the true ST. Chance gives 50%."
_SCREENING_NOTE = " Dropped: the inputs that screening by these ST would fix. Lost: the sum of their true ST."


def leaderboard_text(boards: list[Board]) -> str:
    """The boards as tables with a key. Empty if nothing can be scored."""
    notes = dict.fromkeys(_ORDER_NOTE if board.of_measures else _ERROR_NOTE for board in boards)
    tables = ["\n".join(_lines(board)) for board in boards]
    screens = any(board.of_costly_models and board.index == "ST" for board in boards)
    key = "\n".join([*notes, "A range of places is a tie." + _SCREENING_NOTE * screens])
    return "\n\n".join([*tables, key]) if tables else ""


def _lines(board: Board) -> Iterator[str]:
    yield (
        f"{'Other measures' if board.of_measures else board.index} within {board.budget:,} model runs"
        + (" (one replicate, so ties cannot be told)" if board.replicates < 2 else "")
        + f". {scope(board)}."
    )
    if lines := standings(board):
        labels = ["Place", "Method", *["Measure"] * board.of_measures]
        wanted = (*_SCORES, *_SCREENING) if board.of_costly_models else _SCORES
        others = [score for score in wanted if score in lines[0].entries]
        heading = [*labels, HEADINGS[board.deciding], "95% interval", *(HEADINGS[score] for score in others)]
        rows = [
            [
                *(place, method, measure)[: len(labels)],
                *entries[board.deciding][:2],
                *(entries[score].value for score in others),
            ]
            for place, method, measure, entries in lines
        ]
        yield from _aligned([heading, *rows], len(labels))
    for name, lacks in not_ranked(board, 1):
        yield f"Not ranked: {shortened(name, 24)}, {lacks}."
    for part in board.parts:
        if part.suites == board.suites and part.standings:
            leaders = the_first([shortened(name, 24) for name in part.standings], 5)
            yield f"From a table alone: {leaders}, in this order."
    if not board.of_measures and (suites := by_suite(board)):
        yield f"\n{board.index} by suite: RMSE (place)"
        yield from _aligned(suites, 1)


def _aligned(table: list[list[str]], labels: int) -> Iterator[str]:
    table = [[shortened(cell, 24) for cell in row] for row in table]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for row in table:
        yield "  ".join(
            cell.ljust(width) if column < labels else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        )


def verdicts_text(verdicts: list[Verdict], main_claims: Collection[str]) -> str:
    """The counts in this run and over the seeds, the paper's main findings, and what we dispute."""
    counts = ", ".join(f"{count} {word}" for word, count in tally(verdicts).items())
    holding, depending, failing, untested = standing_counts(verdicts).values()
    over_seeds = (
        f"Over {SEEDS} seeds, {holding} hold on at least {NEARLY_ALL_SEEDS}, {depending} depend on the seed, "
        f"{failing} fail on at least {NEARLY_ALL_SEEDS}, and {untested} cannot be tested."
    )
    named = [one for one in verdicts if one.claim.id in main_claims or one.disagrees]
    lines = [
        f"  {sentence_case(one.standing)}: {one.claim.statement}"
        for one in sorted(named, key=lambda one: one.disagrees)
        if one.measurements
    ]
    return "\n".join([f"This run, of the paper's {len(verdicts)} claims: {counts}.", over_seeds, *lines])
