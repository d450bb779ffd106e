"""From stored results to the report's folder."""

from itertools import chain
from pathlib import Path
from typing import NamedTuple

from sabench.plotting.style import method_styles
from sabench.report.board_figures import leaderboard_figures
from sabench.report.spec import Drawing, FigureSpec, Paper, TableSpec, render
from sabench.report.standard import standard_figures
from sabench.report.study_page import Shown, render_page
from sabench.scoring.claims import Verdict, claims_table, judge
from sabench.scoring.leaderboard import Board, leaderboard_table, leaderboards
from sabench.scoring.lookup import Lookup
from sabench.scoring.summary import summarise
from sabench.study.store import Stored
from sabench.support.files import exclusive, write_bytes
from sabench.support.parallel import pool
from sabench.support.text import to_csv
from sabench.support.types import Progress

MAX_FIGURES = 120
MAX_BOXED = 200
"""Outputs times methods. Past this, a leaderboard's figures stand in for the box plots."""
_FIGURES_WORTH_A_WORKER = 4
_LISTING = ".written"


class Report(NamedTuple):
    page: Path
    boards: list[Board]
    verdicts: list[Verdict]


def build_report(
    stored: Stored, paper: Paper | None, folder: Path, jobs: int | None, progress: Progress | None = None
) -> Report:
    """Write the page, its figures and its tables."""
    summary, lookup = summarise(stored.rows), Lookup(stored)
    boards = [
        (board, leaderboard_figures(board)) for board in leaderboards(stored.rows, stored.total_effects)
    ]
    crowded = boards and len(summary[["case", "output", "method"]].drop_duplicates()) > MAX_BOXED
    sections = paper.sections if paper else {} if crowded else standard_figures(stored, summary)
    verdicts = judge(paper.claims, lookup, paper.marginal) if paper else []
    specs = list(chain(*(of_board for _, of_board in boards), *sections.values()))
    with exclusive(folder):
        shown = _draw(specs[:MAX_FIGURES], lookup, folder / "figures", jobs, progress)
        write_bytes(folder / "summary.csv", to_csv(summary))
        if boards:
            write_bytes(folder / "leaderboard.csv", to_csv(leaderboard_table([board for board, _ in boards])))
        else:
            (folder / "leaderboard.csv").unlink(missing_ok=True)
        if paper:
            write_bytes(folder / "claims.csv", to_csv(claims_table(verdicts)))
        else:
            (folder / "claims.csv").unlink(missing_ok=True)
        figures = {
            heading: [shown[spec.name] for spec in of_section if spec.name in shown]
            for heading, of_section in sections.items()
        }
        ranked = [(board, [shown[spec.name] for spec in of_board]) for board, of_board in boards]
        page = render_page(
            stored, summary, paper, verdicts, ranked, figures, left_out=len(specs) - len(shown)
        )
        write_bytes(folder / "index.html", page.encode())
    return Report(folder / "index.html", [board for board, _ in boards], verdicts)


def _draw(
    specs: list[FigureSpec | TableSpec],
    lookup: Lookup,
    folder: Path,
    jobs: int | None,
    progress: Progress | None,
) -> dict[str, Shown]:
    styles, drawings, shown = method_styles(lookup.stored.study["methods"]), [], {}
    for spec in specs:
        if isinstance(spec, TableSpec):
            cells = spec.cells(lookup)
            write_bytes(folder / f"{spec.name}.csv", to_csv(cells))
            shown[spec.name] = Shown(spec, lookup.take_missing(), cells=cells)
            continue
        numbers = spec.numbers(lookup)
        shown[spec.name] = Shown(spec, lookup.take_missing())
        if len(numbers):
            drawings.append(Drawing(spec, numbers, styles, folder))
    tables = [spec.name for spec in specs if isinstance(spec, TableSpec)]
    _replace_listing(folder, tables + [drawing.spec.name for drawing in drawings])
    with pool(jobs, len(drawings) // _FIGURES_WORTH_A_WORKER) as draw_all:
        for done, (name, size) in enumerate(draw_all(render, drawings), 1):
            shown[name] = shown[name]._replace(size=size)
            if progress:
                progress(done, len(drawings))
    return shown


def _replace_listing(folder: Path, names: list[str]) -> None:
    """Remove the figures of an earlier report that this one lacks, and no file that a user put there."""
    listing = folder / _LISTING
    stale = set(listing.read_text().split()) - set(names) if listing.exists() else set()
    for path in folder.glob("*.*"):
        if path.stem in stale and path.suffix in (".png", ".svg", ".csv"):
            path.unlink()
    write_bytes(listing, "\n".join(names).encode())
