"""From stored results to the report's folder."""

from itertools import chain
from pathlib import Path
from typing import NamedTuple

from sabench.plotting.style import Styles, method_styles
from sabench.report.board_figures import leaderboard_figures
from sabench.report.comparison import for_a_paper
from sabench.report.own_files import OWN_TABLES, FigureFolder, own_report_page
from sabench.report.spec import Drawing, FigureSpec, Paper, TableSpec, render
from sabench.report.standard import standard_figures
from sabench.report.study_page import Shown, render_page
from sabench.scoring.claims import Verdict, claims_table, judge
from sabench.scoring.leaderboard import Board, duels_table, leaderboard_table, leaderboards, suites_table
from sabench.scoring.lookup import Lookup
from sabench.scoring.summary import summarise
from sabench.study.store import Stored
from sabench.support.files import exclusive, remove_own, require_replaceable, write_bytes
from sabench.support.parallel import pool
from sabench.support.text import to_csv
from sabench.support.types import Progress

MAX_FIGURES = 120
MAX_BOXED = 200
"""Outputs times methods. Past this, a leaderboard's figures stand in for the box plots."""
_FIGURES_WORTH_A_WORKER = 4


class Report(NamedTuple):
    page: Path
    boards: list[Board]
    verdicts: list[Verdict]


def build_report(
    stored: Stored, paper: Paper | None, folder: Path, jobs: int | None, progress: Progress | None = None
) -> Report:
    """Write the page, its figures and its tables."""
    summary, lookup = summarise(stored.rows), Lookup(stored)
    # A paper tries each method where it has something to show, so its page shows no overall ranking. Its
    # table of scores needs no boards by suite either, which come from the study's description.
    scored = leaderboards(stored.rows, stored.total_effects, None if paper else stored.study, stored.focus)
    contests = [] if paper else scored
    boards = [(board, leaderboard_figures(board, stored.focus)) for board in contests]
    crowded = boards and (
        stored.focus or len(summary[["case", "output", "method"]].drop_duplicates()) > MAX_BOXED
    )
    sections = paper.sections if paper else {} if crowded else standard_figures(stored, summary)
    verdicts = judge(paper.claims, lookup, paper.held) if paper else []
    specs = list(chain(*(of_board for _, of_board in boards), *sections.values()))
    with exclusive(folder):
        tables = {
            "summary.csv": summary,
            "leaderboard.csv": leaderboard_table(scored) if scored else None,
            "suites.csv": suites_table(contests),
            "duels.csv": duels_table(contests),
            "claims.csv": claims_table(verdicts) if paper else None,
        }
        require_replaceable(folder / "index.html", own_report_page)
        for name, table in tables.items():
            if table is None:
                remove_own(folder / name, OWN_TABLES[name])
            else:
                write_bytes(folder / name, to_csv(table), OWN_TABLES[name])
        for name, text in for_a_paper(stored, contests).items() if stored.focus else ():
            write_bytes(folder / name, text.encode(), OWN_TABLES[name])
        styles = method_styles(stored.study["methods"], stored.focus, paper.names if paper else None)
        shown = _draw(specs[:MAX_FIGURES], lookup, styles, FigureFolder(folder / "figures"), jobs, progress)
        figures = {
            heading: [shown[spec.name] for spec in of_section if spec.name in shown]
            for heading, of_section in sections.items()
        }
        ranked = [
            (board, [shown[one.name] for one in of_board if one.name in shown]) for board, of_board in boards
        ]
        page = render_page(
            stored, summary, paper, verdicts, ranked, figures, left_out=len(specs) - len(shown)
        )
        write_bytes(folder / "index.html", page.encode(), own_report_page)
    return Report(folder / "index.html", [board for board, _ in boards], verdicts)


def _draw(
    specs: list[FigureSpec | TableSpec],
    lookup: Lookup,
    styles: Styles,
    folder: FigureFolder,
    jobs: int | None,
    progress: Progress | None,
) -> dict[str, Shown]:
    drawings, shown = [], {}
    for spec in specs:
        if isinstance(spec, TableSpec):
            cells = spec.cells(lookup)
            shown[spec.name] = Shown(spec, lookup.take_missing(), cells=cells)
            continue
        numbers = spec.numbers(lookup)
        shown[spec.name] = Shown(spec, lookup.take_missing())
        if len(numbers):
            drawings.append(Drawing(spec, numbers, styles, folder))
    tables = {name: one.cells for name, one in shown.items() if one.cells is not None}
    folder.start([*tables, *(drawing.spec.name for drawing in drawings)])
    for name, cells in tables.items():
        write_bytes(folder.path / f"{name}.csv", to_csv(cells), folder.is_own)
    with pool(jobs, len(drawings) // _FIGURES_WORTH_A_WORKER) as draw_all:
        for done, (name, size) in enumerate(draw_all(render, drawings), 1):
            shown[name] = shown[name]._replace(size=size)
            if progress:
                progress(done, len(drawings))
    folder.finish()
    return shown
