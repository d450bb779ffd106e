"""What a paper needs of `sabench compare`: where the method stands, a LaTeX table, and the protocol."""

import textwrap
from collections import Counter
from collections.abc import Iterator

import pandas as pd

from sabench.report.latex import breakable, latex
from sabench.report.standings import not_ranked, on_its_suite, place, scope, score_text, title
from sabench.scoring.duels import LOSS, TIE, WIN
from sabench.scoring.leaderboard import A_TABLE, ANYTHING, Board
from sabench.scoring.score_table import BEST_ERROR
from sabench.study.store import Stored
from sabench.support.errors import counted, the_first
from sabench.support.text import case_and_output, sentence_case

_LETTER_EMS, _DIGIT_EMS, _GAP_EMS = 0.52, 0.6, 0.7
"""In LaTeX's small type: the mean width of a letter, that of a bold digit, and the space between columns."""


def placing(boards: list[Board], method: str) -> Iterator[str]:
    """For each pooled board: a method's place and its nearest rivals, or why it has none. Then its duels."""
    for main in boards:
        focus, topic = main.entrant_of(method), "Other measures" if main.of_measures else main.index
        topic += on_its_suite(main)
        for board in (main, *(part for part in main.parts if part.suites == main.suites)):
            among = "the methods that need only a table" if board.knowledge == A_TABLE else "all methods"
            if focus in board.standings:
                row = board.standings[focus][board.deciding]
                value = score_text(row).value
                score = f"{value}% of the pairs in order" if board.of_measures else f"an RMSE of {value}"
                rivals = ", ".join(
                    f"{name} {score_text(board.standings[name][board.deciding]).value}"
                    for name in board.rivals(focus)
                )
                yield (
                    f"{topic}, among {among}: {method} has {score} within {board.budget:,} runs, and place "
                    f"{place(row)} of {len(board.standings)}. Nearest rivals: {rivals}."
                )
            elif board is main and focus in board.gaps:
                yield f"{topic}: {method} is not ranked overall: {dict(not_ranked(board, 3))[focus]}."
        if len(main.duels):
            yield f"{topic}, against the best rival on each case: {_record(main.duels)}."


def _record(duels: pd.DataFrame) -> str:
    def cases(outcome: str) -> list[str]:
        rows = duels[duels["outcome"] == outcome]
        return list(map(case_and_output, rows["case"], rows["output"]))

    if duels["low"].isna().all():
        return "one replicate cannot tell wins from losses"
    wins = f"it wins on {len(cases(WIN))}" + f" ({the_first(cases(WIN), 4, '; ')})" * bool(cases(WIN))
    return f"{wins}, ties on {len(cases(TIE))} and loses on {len(cases(LOSS))}"


def for_a_paper(stored: Stored, boards: list[Board]) -> dict[str, str]:
    """The texts by their files' names."""
    assert stored.focus
    tables = [line for board in boards for line in _latex_table(board, board.entrant_of(stored.focus))]
    return {
        "table.tex": "\n".join(["% Written by sabench compare. It needs no package.", *tables, ""]),
        "protocol.txt": _protocol(stored, boards),
    }


def _latex_table(board: Board, focus: str) -> Iterator[str]:
    parts = [board, *(part for part in board.parts if part.knowledge == ANYTHING)]
    parts = parts if len(board.suites) > 1 else [board, *(one for one in parts if one.suites != board.suites)]
    score = "Pairs in the order of ST, %, as a mean" if board.of_measures else "RMSE, as a geometric mean"
    caption = (
        f"{title(board)}: {score} over the cases of each suite. The places are over "
        f"{counted(len(board.cases), 'case')}: {scope(board)}. A range of places is a tie, and a dash marks "
        "a suite that the method did not finish."
    )
    headings = [["Place"], *(textwrap.wrap(sentence_case(part.suite), 12) for part in parts)]
    cells = {}
    for name in dict.fromkeys([*board.standings, *board.gaps]):
        rows = [part.standings.get(name, {}).get(board.deciding) for part in parts]
        cells[name] = [
            place(rows[0]) if rows[0] else "–",
            *(score_text(row).value if row else "–" for row in rows),
        ]
    # The methods' names get the width that the other columns leave, and wrap within it.
    taken = sum(
        max(_LETTER_EMS * max(map(len, heading)), _DIGIT_EMS * max(map(len, column))) + _GAP_EMS
        for heading, *column in zip(headings, *cells.values(), strict=True)
    )
    yield from (r"\begin{table}", r"\centering", rf"\caption{{{latex(caption)}}}")
    yield rf"\smallskip\scriptsize\setlength{{\tabcolsep}}{{{_GAP_EMS / 2}em}}"
    names = rf"p{{\dimexpr\linewidth-{taken:.1f}em\relax}}"
    yield rf"\begin{{tabular}}{{@{{}}l{names}{'r' * len(parts)}@{{}}}}\hline"
    first, *others = (
        r"\shortstack[r]{\strut " + r"\\".join(map(latex, lines)) + "}" if lines[1:] else latex(lines[0])
        for lines in headings
    )
    yield " & ".join([first, "Method", *others]) + r" \\ \hline"
    for name, row_cells in cells.items():
        form, label = (r"\textbf{{{}}}", breakable(name)) if name == focus else ("{}", latex(name))
        first, *others = (form.format(latex(cell)) for cell in row_cells)
        yield " & ".join([first, rf"\raggedright {form.format(label)}", *others]) + r" \\"
    yield from (r"\hline\end{tabular}", r"\end{table}")


def _protocol(stored: Stored, boards: list[Board]) -> str:
    study = stored.study
    own = [series for series in study["series"] if series["method"] == stored.focus]
    suites = ", ".join(f"{count} {suite}" for suite, count in Counter(study["suites"].values()).items())
    sizes = ", ".join(f"{n:,}" for n in sorted({series["n"] for series in own}))
    versions = ", ".join(f"{name} {version}" for name, version in stored.versions.items())
    others = {
        series["method"]: (series["replicates"], series["n"])
        for series in sorted(study["series"], key=lambda series: series["n"])
        if series["method"] != stored.focus
    }
    efforts = ", ".join(
        f"{count} with {replicates} replicates up to {n:,} runs"
        for (replicates, n), count in Counter(others.values()).most_common()
    )
    return " ".join(
        [
            f"We compared {stored.focus} with {stored.rows['method'].nunique() - 1} other methods with "
            f"sabench {stored.versions['sabench']}, on {len(study['cases'])} cases "
            f"({suites}).",
            f"It ran with at most {sizes} model runs, in {own[0]['replicates']} replicates from seed "
            f"{own[0]['seed']}.",
            f"The others ran on the same cases and seeds: {efforts}.",
            "On the leaderboard's cases, the results of sabench's methods and peers are the stored ones.",
            "Their times are from another machine, and were not compared.",
            "Their settings were chosen on tuning cases, and those of sabench's default also on Level E.",
            "The score is the root mean square error against the true indices, over inputs and replicates. "
            "It is pooled as a geometric mean, in which the suites weigh equally and no error counts as "
            f"less than {BEST_ERROR:g}.",
            "Dependent inputs and the suites wide and noisy are scored apart.",
            "A method is ranked only where it answers every case.",
            *placing(boards, str(stored.focus)),
            f"Versions: {versions}.\n\nCommand: {stored.command}\n",
        ]
    )
