"""The HTML page."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from sabench.methods.registry import index_name
from sabench.plotting.style import method_styles
from sabench.report import standings
from sabench.report.comparison import placing
from sabench.report.default_plots import worth_showing
from sabench.report.spec import FigureSpec, Paper, TableSpec
from sabench.report.template import template
from sabench.scoring.claims import NEARLY_ALL_SEEDS, SEEDS, Verdict, standing_counts, tally
from sabench.scoring.leaderboard import Board
from sabench.scoring.score_table import BEST_ERROR
from sabench.scoring.summary import NOTABLE_BIAS, findings, pool_inputs, remarks
from sabench.study.store import Stored
from sabench.support.text import case_and_output

MAX_TABLE_ENTRIES = 20_000
MAX_REMARKS = 500


class Shown(NamedTuple):
    spec: FigureSpec | TableSpec
    missing: list[str]
    size: tuple[int, int] | None = None
    """Of a figure, in pixels. None if there was nothing to draw."""
    cells: pd.DataFrame | None = None
    """Of a table."""


def render_page(
    stored: Stored,
    summary: pd.DataFrame,
    paper: Paper | None,
    verdicts: list[Verdict],
    boards: list[tuple[Board, list[Shown]]],
    figures: dict[str, list[Shown]],
    left_out: int,
) -> str:
    pooled, all_remarks = pool_inputs(worth_showing(summary)), remarks(stored.rows)
    stored_series = set(zip(summary["case"], summary["method"], summary["n"], strict=True))
    planned = stored.study["series"]
    return template("paper.html" if paper else "index.html").render(
        study=stored.study,
        versions=stored.versions,
        styles=method_styles(stored.study["methods"], stored.focus, paper.names if paper else None),
        case_and_output=case_and_output,
        counts={column: pooled[column].nunique() for column in ("method", "case", "n")},
        estimates={status: int(summary[status].sum()) for status in ("ok", "skipped", "failed")},
        not_run=sum(
            (series["case"], series["method"], series["n"]) not in stored_series for series in planned
        ),
        equal_cost=all(series["size_means"] == "model_runs" for series in planned),
        seeds=sorted({series["seed"] for series in planned}),
        boards=boards,
        words=standings,
        best_error=f"{BEST_ERROR:g}",
        focus=stored.focus,
        introduction=placing([board for board, _ in boards], stored.focus) if stored.focus else [],
        findings=findings(pooled),
        notable_bias=NOTABLE_BIAS,
        tables=list(_error_tables(pooled.head(MAX_TABLE_ENTRIES))),
        tables_cut=len(pooled) > MAX_TABLE_ENTRIES,
        remarks=all_remarks.head(MAX_REMARKS),
        remarks_cut=len(all_remarks) > MAX_REMARKS,
        paper=paper,
        verdicts=verdicts,
        tally=tally(verdicts),
        standings=standing_counts(verdicts),
        all_seeds=SEEDS,
        nearly_all_seeds=NEARLY_ALL_SEEDS,
        by_name={shown.spec.name: shown for section in figures.values() for shown in section},
        figures=figures,
        left_out=left_out,
    )


def _error_tables(pooled: pd.DataFrame) -> Iterator[dict[str, Any]]:
    for (case, output, index), rows in pooled.groupby(["case", "output", "index"], sort=False):
        if rows["ok"].any():
            yield {
                "case": case,
                "title": f"{case_and_output(case, output)}: {index_name(index)}",
                "sizes": sorted(rows["n"].unique()),
                "methods": rows["method"].unique(),
                "entries": {(row.method, row.n): row for row in rows.itertuples(index=False)},
            }
