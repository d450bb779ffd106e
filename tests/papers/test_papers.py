"""Reduced runs of the shipped studies, through the code of their figures and claims."""

import itertools
import json
import re
from dataclasses import replace

import pandas as pd
import pytest
from claim_stability import reduced_results, signature
from forgeries import too_lenient

from sabench.papers.registry import find_paper, held_file
from sabench.report.build import build_report
from sabench.scoring.claims import (
    NEARLY_ALL_SEEDS,
    NOT_REPRODUCED,
    NOT_TESTABLE,
    OPEN_SETTING,
    REPRODUCED,
    SEEDS,
    judge,
)
from sabench.scoring.lookup import Lookup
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
    root = tmp_path_factory.mktemp("paper")
    stored = reduced_results(read_study(request.param), root, jobs=1)
    page = build_report(stored, find_paper(stored.study["reproduces"]), root / "report", jobs=1).page
    return stored, page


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


def test_every_criterion_fails_on_a_change_of_the_size_that_its_claim_denies(reduced):
    assert not too_lenient(claims_of(reduced[0]), Lookup(reduced[0]))


def test_the_stored_shares_are_those_of_these_claims(reduced):
    """A change of a criterion, of the study or of an estimator shows in the reduced study's values."""
    stored, page = reduced
    name = stored.study["name"]
    shares, advice = json.loads(held_file(name).read_bytes()), f"run benchmarks/claim_stability.py {name}"
    verdicts = [one for one in judge(claims_of(stored), Lookup(stored)) if one.claim.checks]
    assert [one.claim.id for one in verdicts] == list(shares), advice
    for verdict in verdicts:
        found, kept = signature(verdict), shares[verdict.claim.id]
        assert found["criteria"] == kept["criteria"], f"{verdict.claim.id}: {advice}"
        assert [one.words for one in verdict.claim.readings] == list(kept["readings"]), advice
        assert found["reduced"] == pytest.approx(kept["reduced"], rel=0.01, abs=1e-6), verdict.claim.id
        assert verdict.claim.comment or kept["seeds"] >= NEARLY_ALL_SEEDS, (
            f"{verdict.claim.id} needs a reason"
        )
        if verdict.claim.cause == OPEN_SETTING and kept["seeds"] <= SEEDS - NEARLY_ALL_SEEDS:
            assert max(kept["readings"].values(), default=0) >= NEARLY_ALL_SEEDS, "no reading explains it"
    held = pd.read_csv(page.parent / "claims.csv", index_col="id")["held"].dropna()
    assert held.to_dict() == {claim: one["seeds"] / SEEDS for claim, one in shares.items()}


@pytest.mark.parametrize(("width", "height"), [(360, 740), (1280, 800)])
def test_the_page_on_a_phone_and_on_a_desk(reduced, browser, width, height):
    page = browser.new_page(viewport={"width": width, "height": height})
    page.goto(reduced[1].as_uri())
    claims = pd.read_csv(reduced[1].parent / "claims.csv")
    assert f"{(claims['verdict'] == REPRODUCED).sum()} reproduced" in page.locator(".this-run").inner_text()
    for count in (f"{(claims['held'] >= 0.8).sum()} hold", f"{(claims['held'] <= 0.2).sum()} fail"):
        assert count in page.locator(".tally").inner_text()
    for part in (".lead", ".changed", ".tally"):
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

    for _ in range(3):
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
