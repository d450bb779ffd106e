"""The leaderboard's scores on results whose errors are known, and its place in a report."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from sabench.cli.standings import leaderboard_text
from sabench.methods.registry import METHODS
from sabench.report import build
from sabench.report.board_figures import leaderboard_figures
from sabench.scoring.errors import Errors
from sabench.scoring.leaderboard import leaderboards
from sabench.scoring.places import places
from sabench.study.reader import read_study
from sabench.study.runner import run_study
from sabench.study.store import read_results

TRUTH = np.array([0.6, 0.3, 0.0])


def series(method, errors, case="c", n=1000, replicates=10, **columns):
    """Rows whose estimates are off by `errors`, which broadcast to (replicates, inputs)."""
    errors = np.broadcast_to(errors, (len(errors) if np.ndim(errors) == 2 else replicates, 3))
    return pd.DataFrame(
        {
            "case": case,
            "method": method,
            "output": "y",
            "time": np.nan,
            "n": n,
            "replicate": np.arange(len(errors)).repeat(3),
            "evaluations": n,
            "index": "S1",
            "factor": ["x1", "x2", "x3"] * len(errors),
            "estimate": (TRUTH + errors).ravel(),
            "reference": np.tile(TRUTH, len(errors)),
            "reference_se": 0.0,
            "status": "ok",
            "seconds": 0.5,
        }
        | columns
    )


def standings(*parts):
    [board] = leaderboards(pd.concat(parts, ignore_index=True))
    return board.standings


def noise(seed, replicates=20):
    return np.random.default_rng(seed).normal(0, 0.02, (replicates, 3))


def test_rmse_is_the_geometric_mean_over_cases_with_a_floor():
    scores = standings(series("m", 0.1), series("m", 0.001, "d"), series("x", 0.01), series("x", 0.0, "d"))
    assert scores["m"]["rmse"].value == pytest.approx(0.01)
    assert scores["x"]["rmse"].value == pytest.approx(np.sqrt(0.01 * 1e-4))
    assert scores["m"]["seconds"].value == pytest.approx(0.5)


def test_bias_leaves_out_the_noise_of_the_mean():
    """The product of two independent errors has the squared bias as its mean."""
    assert standings(series("m", [[0.01], [0.04]]))["m"]["bias"].value == pytest.approx(np.sqrt(0.01 * 0.04))
    assert standings(series("m", [[0.1], [-0.1]]))["m"]["bias"].value == 0


@pytest.mark.parametrize(
    ("estimates", "share"), [([9, 2, 1], 1), ([1, 2, 9], 0), ([2, 9, 1], 2 / 3), ([0, 0, 0], 1 / 2)]
)
def test_ranking_is_the_share_of_pairs_in_order(estimates, share):
    rows = series("m", np.array(estimates) - TRUTH).round({"estimate": 9})
    assert standings(rows)["m"]["ranking"].value == pytest.approx(share)


def test_runs_to_a_target_follow_a_power_law_in_the_real_runs():
    """An error of 1 / sqrt(runs) is 0.05 at 400 runs, and 0.01 at 10,000."""
    scores = standings(*(series("m", (5 * n) ** -0.5, n=n, evaluations=5 * n) for n in (20, 1000, 5000)))["m"]
    found = [scores[f"runs_to_{target}"].value for target in (0.05, 0.01, 0.001)]
    assert found == pytest.approx([400, 10_000, np.inf])
    assert scores["targets_reached"].value == pytest.approx(1 / 3)  # Within the largest size, 5,000.


def test_a_rough_reference_cannot_show_a_fine_target():
    assert "runs_to_0.001" not in standings(series("m", 0.0, reference_se=0.002))["m"]


def test_a_method_that_costs_more_than_n_enters_with_a_smaller_size():
    scores = standings(
        series("cheap", 0.02),
        series("dear", 0.001, evaluations=5000),
        series("dear", 0.03, n=100, evaluations=500),
    )
    assert [(method, round(of["rmse"].value, 9)) for method, of in scores.items()] == [
        ("cheap", 0.02),
        ("dear", 0.03),
    ]


@pytest.mark.parametrize(
    ("avoided", "reason"),
    [
        (series("shy", np.nan, "hard", status="skipped", evaluations=0, message="too hard"), "too hard"),
        (series("shy", [[0.0]] * 9 + [[np.nan]], "hard"), "some estimates are missing"),
        (None, "not asked"),
    ],
)
def test_a_method_that_avoids_a_case_has_no_score_and_no_place(avoided, reason):
    rows = pd.concat([series("shy", 0.001), series("bold", 0.01), series("bold", 25, "hard"), avoided])
    [board] = leaderboards(rows.reset_index())
    assert board.standings.keys() == {"bold"}
    assert board.standings["bold"]["rmse"].value == pytest.approx(0.5)  # √(0.01 × 25): no error is capped.
    assert board.gaps == {"shy": {reason: ["hard"]}}
    assert board.overall.query("method == 'shy'")["value"].isna().all()


def test_suites_weigh_equally_and_each_has_its_board():
    rows = [series("m", 0.1, "a"), series("m", 0.1, "b"), series("m", 0.001, "c"), series("part", 0.01, "c")]
    [board] = leaderboards(pd.concat(rows), study={"suites": {"a": "one", "b": "one", "c": "two"}})
    assert board.standings["m"]["rmse"].value == pytest.approx(0.01)
    assert {part.suite: list(part.standings) for part in board.parts} == {"one": ["m"], "two": ["m", "part"]}


def test_a_target_met_at_the_smallest_size_is_a_bound():
    assert "≤ 1,000" in leaderboard_text(leaderboards(series("m", 0.001)))


def test_the_bias_is_pooled_like_the_rmse():
    """Where all error is bias, the two are equal on each case, and so over the cases."""
    scores = standings(series("m", 0.1), series("m", 0.09, "d"), series("m", 0.001, "e"))["m"]
    assert scores["bias"].value == pytest.approx(scores["rmse"].value)


def test_intervals_are_scored_by_coverage_and_width():
    rows = series("m", [[0.01], [0.01], [0.01], [0.05]])
    scores = standings(rows.assign(low=rows["estimate"] - 0.02, high=rows["estimate"] + 0.02))["m"]
    assert [scores["coverage"].value, scores["width"].value] == pytest.approx([0.75, 0.04])


def test_ties_are_ranges_of_places():
    """The same errors in another order of replicates are as good. Ten times as large ones are not."""
    scores = standings(series("a", noise(0)), series("b", noise(0)[::-1]), series("c", 10 * noise(0)))
    places = {method: (of["rmse"].best_place, of["rmse"].worst_place) for method, of in scores.items()}
    assert places == {"a": (1, 2), "b": (1, 2), "c": (3, 3)}


@pytest.mark.slow
def test_intervals_cover_the_true_rmse_and_equal_methods_tie():
    """Both happen 95% of the time, which 400 draws give to 1.1%."""
    covered, tied = [], []
    for trial in range(50):
        [board] = leaderboards(
            pd.concat(
                series(method, noise([trial, case, ord(method)]), str(case))
                for case in range(8)
                for method in "ab"
            )
        )
        rows = board.scores.dropna(subset="case").query("score == 'rmse' and method == 'a'")
        covered += list((rows["low"] < 0.02) & (rows["high"] > 0.02))
        tied += list(rows["best_place"] < rows["worst_place"])
    assert [np.mean(covered), np.mean(tied)] == pytest.approx([0.95, 0.95], abs=3 * 0.011)


def test_the_budget_rises_until_some_method_fits_on_every_case():
    cheap = [series(method, 0.1, n=100) for method in "ab"]
    costly = [
        series("a", 0.1, "d", n=100, evaluations=1400),
        series("a", 0.1, n=2000),
        series("b", 0.1, n=9000),
    ]
    assert leaderboards(pd.concat(cheap + costly, ignore_index=True))[0].budget == 2000


@pytest.mark.parametrize(
    ("tried", "pooled"),
    [("ac1 ac2 ad1 ad2", True), ("ac1 ac2 ad2", False), ("ac1 ac2 bd1 bd2", False), ("ac1 bc1", False)],
)
def test_cases_are_pooled_against_the_budget_only_if_all_were_tried_alike(tried, pooled):
    rows = [series(method, 0.1, case, n=100 * int(n)) for method, case, n in tried.split()]
    [board] = leaderboards(pd.concat(rows, ignore_index=True))
    names = {spec.name.removeprefix("leaderboard_s1_") for spec in leaderboard_figures(board)}
    assert names - {"standings"} == {"cases", "convergence_by_case", *["convergence", "targets"] * pooled}


def test_one_replicate_has_no_interval():
    assert np.isnan(standings(series("m", 0.1, replicates=1))["m"]["rmse"].low)


def test_without_references_there_is_no_leaderboard():
    assert leaderboards(series("m", 0.1, reference=np.nan)) == []


@pytest.mark.slow
def test_the_shipped_study_has_every_method_and_adding_one_computes_only_that(tmp_path):
    study = read_study("leaderboard")
    offered = {name for name, method in METHODS.items() if "S1" in method.indices}
    assert offered <= {method.name for method in study.methods.values()}
    assert {one.size_means for one in study.series} == {"model_runs"}

    def run(*methods):
        kept = (replace(one, replicates=2) for one in study.series if one.n == 256 and one.method in methods)
        return run_study(replace(study, series=tuple(kept)), tmp_path, jobs=1)

    before, after = run("easi", "sobol"), run("easi", "sobol", "cr_ecv")
    assert not after.failures
    assert (after.computed, after.reused) == (2 * len(study.cases), before.computed)


@pytest.mark.slow
def test_the_report_and_the_terminal_agree_with_the_rows(study, tmp_path, monkeypatch):
    text = "replicates: 4\nsizes: [128, 512]\nsize_means: model_runs\ncases: [switch]\nmethods: [easi, rbd]"
    folder = run_study(read_study(study(text)), tmp_path, jobs=1).path.parent
    monkeypatch.setattr(build, "MAX_FIGURES", 4)
    (page, boards, _), stored = (
        build.build_report(read_results(folder), None, tmp_path / "report", jobs=1),
        read_results(folder),
    )
    assert [path.stem[:14] for path in page.parent.glob("figures/*.png")] == ["leaderboard_s1"] * 4
    errors = stored.rows.query("n == 512 and method == 'easi'").eval("estimate - reference")
    table = pd.read_csv(page.parent / "leaderboard.csv").query(
        "score == 'rmse' and method == 'easi' and budget == 512"
    )
    assert table["value"].tolist() == pytest.approx(
        [np.sqrt(np.mean(errors**2))] * 2
    )  # The case, and all cases.
    assert leaderboard_text(boards).startswith("S1 within 512 model runs")


def test_two_methods_that_never_reach_a_target_tie_on_it():
    best, worst = places(np.full((2, 201), np.inf), np.array([10, 10]))
    assert (best.tolist(), worst.tolist()) == ([1, 1], [2, 2])


@pytest.mark.parametrize(("error", "outcome"), [(0.0, "win"), (0.0003, "tie")])
def test_no_duel_is_won_within_the_error_of_the_reference(error, outcome):
    rows = pd.concat([series("mine", 0.0003), series("rival", 0.0004)]).assign(reference_se=error)
    [board] = leaderboards(rows, focus="mine")
    assert board.duels["outcome"].item() == outcome


@pytest.mark.parametrize("fewer", [2, 3])
def test_a_duel_takes_the_replicates_that_both_have(fewer):
    rival = series("rival", np.repeat([0.01, 0.5], [fewer, 10 - fewer])[:, None])
    [board] = leaderboards(pd.concat([series("mine", 0.02, replicates=fewer), rival]), focus="mine")
    assert board.duels["ratio"].item() == pytest.approx(2)


def test_errors_from_moments_are_those_of_the_estimates_themselves():
    estimates, reference = np.random.default_rng(0).normal(0.5, 0.2, (7, 3)), np.array([0.1, 0.5, np.nan])
    found = Errors.of_moments(estimates.mean(axis=0), estimates.std(axis=0), reference)
    squares = (estimates - [0.1, 0.5, estimates[:, 2].mean()]) ** 2  # With no reference, only the spread.
    np.testing.assert_allclose(found.rmse, np.sqrt(squares.mean(axis=0)))
    np.testing.assert_allclose(found.bias, estimates.mean(axis=0) - reference)
