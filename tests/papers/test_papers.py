"""Reduced runs of the shipped studies, through the code of their figures and claims."""

import itertools
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from sabench.papers.pamina.values import PRINTED_GRID
from sabench.papers.registry import find_paper
from sabench.report.build import build_report
from sabench.scoring.claims import NOT_REPRODUCED, NOT_TESTABLE, REPRODUCED, judge, judge_claim
from sabench.scoring.lookup import Lookup
from sabench.study import side_tables
from sabench.study.reader import read_study
from sabench.study.runner import run_study
from sabench.study.store import read_results

pytestmark = pytest.mark.slow

FIGURES = {
    "pamina": range(1, 40),
    "rbd-paper": range(1, 8),
    "easi-paper": range(1, 8),
    "review": (),
    "gsa-module": (),
}


@pytest.fixture(
    scope="module", params=[pytest.param(name, marks=pytest.mark.xdist_group(name)) for name in FIGURES]
)
def reduced(request, tmp_path_factory):
    root, study = tmp_path_factory.mktemp("paper"), read_study(request.param)
    # Of the printed time grid, the figures and claims read ECV alone. The tests fail if they lack anything.
    needed = (one for one in study.series if one.case != PRINTED_GRID or one.method == "ECV")
    study = replace(study, series=tuple(replace(one, replicates=min(one.replicates, 3)) for one in needed))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(side_tables, "OVERVIEW_RUNS", 2_000)
        finished = run_study(study, root, jobs=1)
    assert not finished.failures
    stored = read_results(finished.path.parent)
    page = build_report(stored, find_paper(stored.study["reproduces"]), root / "report", jobs=1).page
    return read_results(finished.path.parent), page


def claims_of(stored):
    return find_paper(stored.study["reproduces"]).claims


def test_every_figure_is_there_in_full(reduced):
    stored, page = reduced
    for number, suffix in itertools.product(FIGURES[stored.study["name"]], ("png", "svg", "pdf", "csv")):
        assert (page.parent / f"figures/fig{number:02d}.{suffix}").stat().st_size > 100
    assert "The results lack" not in page.read_text(encoding="utf-8")
    assert (
        page.stat().st_size + sum(path.stat().st_size for path in page.parent.glob("figures/*.png")) < 10**7
    )


def test_the_claims(reduced):
    stored, page = reduced
    claims = pd.read_csv(page.parent / "claims.csv")
    assert claims[["id", "source", "claim", "criterion", "measured", "verdict"]].notna().all().all()
    assert claims["id"].is_unique
    assert (claims["verdict"] == NOT_TESTABLE).tolist() == [not claim.checks for claim in claims_of(stored)]
    assert all((page.parent / f"figures/{name}.csv").exists() for name in claims["figure"])
    assert claims["cause"].notna().equals(claims["verdict"] == NOT_REPRODUCED)
    scores = pd.read_csv(page.parent / "leaderboard.csv")
    assert scores["value"].notna().any()
    assert set(scores["method"]) <= set(stored.study["methods"])
    assert "leaderboard.csv" not in page.read_text(encoding="utf-8")
    if stored.study["name"] == "pamina":
        # The points are fixed, and with them the report's remark on v2 comes out at any number of replicates.
        assert claims.set_index("id").loc["level-e-sobol-negative", "measured"].startswith("−0.71")
        assert len(claims) >= 40
        assert claims["id"].str.startswith("pitfall-").sum() == 9


class Forged(Lookup):
    """Results in which `forge` rewrites the selections whose keys start with `part`."""

    def __init__(self, honest, made, forge=None, part=()):
        """`made` keeps the tables for other instances, since many checks read the same ones."""
        self.honest, self.made, self.forge, self.part, self.asked = honest, made, forge, part, []

    def rows(self, case, index, methods, **selection):
        key = (case, index, *methods, repr(selection))
        return self.forged(key, lambda: self.honest.rows(case, index, methods, **selection))

    def side_table(self, kind, of):
        return self.forged((kind, of), lambda: self.honest.side_table(kind, of))

    def forged(self, key, select):
        self.asked.append(key)
        forge = self.forge if key[: len(self.part)] == self.part else None
        if (key, None) not in self.made:
            self.made[key, None] = select()
        if (key, forge) not in self.made:
            self.made[key, forge] = forge(self.made[key, None].copy())
        return self.made[key, forge]

    def take_missing(self):
        return self.honest.take_missing()


def estimates(change):
    return lambda rows: rows.assign(estimate=change(rows)) if "estimate" in rows else rows


def errors_times(factor):
    """Around the reference, or where there is none, around zero."""
    return estimates(
        lambda rows: (truth := rows["reference"].fillna(0)) + factor * (rows["estimate"] - truth)
    )


def noise(rows):
    return np.random.default_rng(len(rows)).normal(size=len(rows))


FORGERIES = [
    *(estimates(lambda rows, shift=shift: rows["estimate"] + shift) for shift in (5, -5)),
    *(errors_times(factor) for factor in (1e-6, 1e4)),
    estimates(lambda rows: rows["reference"] + 1e-6 * (-1) ** rows["replicate"]),  # Right, and without bias.
    estimates(lambda rows: rows["estimate"] + 5 * noise(rows)),
    estimates(lambda rows: 1 - rows["estimate"]),
    estimates(lambda rows: 0.5 + 0 * rows["estimate"]),
    lambda rows: rows.assign(status="ok") if "status" in rows else rows,
    lambda rows: rows.assign(status="skipped") if "status" in rows else rows,
    lambda table: table.assign(y=noise(table)) if "y" in table else table,
    # Noise takes every effect away. A claim that an input has none needs an output in which each has one.
    lambda table: table.assign(y=table.drop(columns="y").sum(axis=1)) if "y" in table else table,
    lambda table: table.mul(np.exp(5 * noise(table)), axis=0) if "peak_dose" in table else table,
    lambda table: table.assign(peak_dose=1 / table["peak_dose"]) if "peak_dose" in table else table,
    lambda table: table + 1 if "peak_dose" in table else table,
    lambda table: table.assign(runs=table["time"]) if "runs" in table else table,
    lambda table: table.assign(mean=table["mean"] * (table["part"] == "total")) if "mean" in table else table,
]


def test_every_criterion_can_fail(reduced):
    """Each check is false on some results: with all that it reads forged, or one method's, or one part."""
    honest, made, never_false = Lookup(reduced[0]), {}, []
    for claim in claims_of(reduced[0]):
        for check in claim.checks:
            alone, spy = replace(claim, checks=(replace(check, decides=True),)), Forged(honest, made)
            judge_claim(alone, spy)
            parts = dict.fromkeys([(), *(key[:3] for key in spy.asked), *spy.asked])
            verdicts = (
                judge_claim(alone, Forged(honest, made, forge, part)).word
                for part in parts
                for forge in FORGERIES
            )
            if NOT_REPRODUCED not in verdicts:
                never_false.append(f"{claim.id}: {check.what}")
    assert not never_false


@pytest.mark.parametrize(("width", "height"), [(360, 740), (1280, 800)])
def test_the_page_on_a_phone_and_on_a_desk(reduced, browser, width, height):
    page = browser.new_page(viewport={"width": width, "height": height})
    page.goto(reduced[1].as_uri())
    claims = pd.read_csv(reduced[1].parent / "claims.csv")
    assert f"{(claims['verdict'] == REPRODUCED).sum()} reproduced" in page.locator(".tally").inner_text()
    for part in (".lead", ".tally", ".headline img"):
        box = page.locator(part).first.bounding_box()
        assert box["y"] + box["height"] <= height
    assert page.locator(".claims > li").count() == len(claims)
    assert page.evaluate("[...document.images].every(image => image.naturalWidth && image.alt)")
    assert page.evaluate(
        "[...document.images].every(image => image.getBoundingClientRect().right <= innerWidth)"
    )
    assert page.evaluate(
        "[...document.querySelectorAll('a[href^=\"#\"]')].every(a => "
        "document.getElementById(a.hash.slice(1)))"
    )

    for _ in range(2):
        page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    page.wait_for_function("location.hash == '#figures' && scrollY > 0")
    assert page.locator("nav").bounding_box()["y"] == 0

    page.evaluate("document.querySelectorAll('details').forEach(details => details.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth")
    page.close()


def test_a_partial_run_draws_what_it_can_and_names_the_rest(tmp_path, cli):
    finished = run_study(read_study("pamina"), tmp_path, jobs=1, cases=["switch"], methods=["FAST"])
    printed = cli("report", "pamina", "--results", tmp_path, "--reports", tmp_path / "report", "--jobs", 1)
    page = tmp_path / "report/pamina/index.html"
    drawn = {int(path.stem[3:]) for path in page.parent.glob("figures/fig*.png")}
    assert drawn == {1, 2, 3, 4, 12, 13, 15}
    text = page.read_text(encoding="utf-8")
    assert re.search(r"The results lack: CR-width on switch; ECV-width on switch", text)
    assert "Not drawn. The results lack: CR-width on ishigami" in text
    verdicts = judge(find_paper("pamina").claims, Lookup(read_results(finished.path.parent)))
    assert [verdict.claim.id for verdict in verdicts if verdict.word != NOT_TESTABLE] == ["ishigami-spectrum"]
    assert f"claims: 1 reproduced, 0 not reproduced, {len(verdicts) - 1} not testable." in printed.stdout


def test_the_first_round_runs_with_a_reference_for_every_index(tmp_path):
    study = read_study("first-round")
    study = replace(study, series=tuple(replace(one, replicates=1) for one in study.series if one.n == 1000))
    finished = run_study(study, tmp_path, jobs=1)
    assert not finished.failures
    assert pd.read_parquet(finished.path).query("index in ['S1', 'ST']")["reference_se"].eq(0).all()
