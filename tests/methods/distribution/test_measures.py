"""Delta, PAWN, the Cramér-von Mises index, HSIC and Shapley effects against closed forms and each other."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sabench
from sabench.cases.distribution_measures import normal_measures
from sabench.support.allocation import shapley_values

from helpers import assert_mean

ON_RANKS = {"delta": "delta", "pawn": "PAWN", "cramer_von_mises": "CvM"}
MEASURES = ON_RANKS | {"hsic": "HSIC"}
GAUSSIAN = sabench.case("gaussian_linear", b=[3, 2, 0], rho=0)


def runs(seed=0, n=2048):
    x = np.random.default_rng(seed).normal(size=(n, 3))
    return x, GAUSSIAN.model(x)


def test_the_closed_forms_agree_with_their_definitions():
    # On a grid of the input's quantiles and of the output, for r = 1/2.
    y, z = np.linspace(-7, 7, 2801), stats.norm.ppf((np.arange(400)[:, None] + 0.5) / 400)
    gaps = stats.norm.cdf(y, z / 2**0.5, 2**-0.5) - stats.norm.cdf(y)
    found = normal_measures(np.array([0.5, 0, 1]))
    assert found["delta"] == pytest.approx([np.abs(np.diff(gaps)).sum(axis=1).mean() / 2, 0, 1], abs=3e-4)
    assert found["PAWN"] == pytest.approx([np.median(np.abs(gaps).max(axis=1)), 0, 0.75], abs=3e-4)
    assert found["CvM"] == pytest.approx(
        [6 * np.trapezoid((gaps**2).mean(axis=0), stats.norm.cdf(y)), 0, 1], abs=3e-4
    )


@pytest.mark.slow
@pytest.mark.parametrize(("method", "index"), MEASURES.items())
def test_estimates_and_intervals_on_a_gaussian_model_with_an_idle_input(method, index):
    truth = GAUSSIAN.reference[index]
    results = [sabench.analyze(*runs(seed, 1024), method, confidence=0.95) for seed in range(15)]
    # Smoothing leaves a bias of well under the standard error of one sample, which is about 0.5 / √n.
    assert_mean([result[index] for result in results], truth, slack=0.25 / 32)
    low, high = np.transpose([result.interval(index) for result in results], (1, 0, 2))
    assert np.mean((low <= truth) & (truth <= high)) >= 0.95 - 3 * np.sqrt(0.05 / 45)


@pytest.mark.parametrize(("method", "index"), ON_RANKS.items())
def test_no_monotone_map_changes_a_measure_on_ranks(method, index):
    x, y = runs()
    plain, rising, falling = (sabench.analyze(x, one, method)[index] for one in (y, np.exp(5 * y), -(y**3)))
    np.testing.assert_array_equal(rising, plain)
    # CvM weighs each threshold by the bin above it, and bins differ by one run.
    np.testing.assert_allclose(falling, plain, atol=1e-4 if index == "CvM" else 1e-9)


@pytest.mark.slow
def test_outputs_that_are_mostly_zero():
    # y is positive just where x1 > 0.8, and there x2 gives its size. The distance at x1 is then 0.2 or 0.8.
    x = np.random.default_rng(0).random((20_000, 3))
    y = (x[:, 0] > 0.8) * x[:, 1]
    assert sabench.analyze(x, y, "delta")["delta"] == pytest.approx([0.32, 0.2, 0], abs=0.015)
    assert sabench.analyze(x, y, "pawn")["PAWN"][[0, 2]] == pytest.approx([0.2, 0], abs=0.015)
    assert sabench.analyze(x, y, "pawn", statistic="mean")["PAWN"][0] == pytest.approx(0.32, abs=0.015)
    expected = [stats.chatterjeexi(column, y, y_continuous=False).statistic for column in x.T]
    assert sabench.analyze(x, y, "cramer_von_mises")["CvM"] == pytest.approx(expected, abs=0.03)


def test_of_an_event_the_cramer_von_mises_index_is_s1():
    x, y = runs(n=20_000)
    expected = sabench.analyze(x, y, "cr_ecv", above=2).S1
    assert sabench.analyze(x, y, "cramer_von_mises", above=2)["CvM"] == pytest.approx(expected, abs=0.005)


@pytest.mark.slow
def test_pawns_idle_level_is_seldom_passed():
    results = [sabench.analyze(*runs(seed, 300), "pawn") for seed in range(30)]
    assert np.mean([one["PAWN"][2] > one["PAWN_idle"] for one in results]) < 0.05 + 3 * np.sqrt(0.05 / 30)
    assert all(0 < one["PAWN_idle"] < one["PAWN"][1] for one in results)


@pytest.mark.parametrize(("method", "index"), [*MEASURES.items(), ("shapley", "Sh")])
def test_levels_have_no_order_and_a_constant_input_scores_nothing(method, index):
    rng = np.random.default_rng(0)
    x = pd.DataFrame({"rock": rng.choice(list("abcd"), 400), "flow": rng.random(400), "fixed": 1.0})
    y = x["rock"].isin(["a", "c"]) + x["flow"] / 2
    found, order = sabench.analyze(x, y, method)[index], np.argsort(y)
    np.testing.assert_allclose(sabench.analyze(x.iloc[order], y[order], method)[index], found, atol=1e-6)
    assert min(found[:2]) > found[2] == 0


@pytest.mark.slow
def test_hsic_is_that_of_openturns_and_its_test_holds_its_level():
    pytest.importorskip("openturns")
    x, y = runs(n=300)
    theirs = sabench.analyze(x, np.exp(y), "openturns_hsic", unbiased=True)["HSIC"]
    np.testing.assert_allclose(sabench.analyze(x, np.exp(y), "hsic")["HSIC"], theirs, atol=1e-6)
    idle = np.random.default_rng(1).lognormal(size=(300, 400))
    assert np.mean(sabench.analyze(idle, y, "hsic")["p_HSIC"] < 0.05) == pytest.approx(0.05, abs=0.033)


@pytest.mark.parametrize("k", [4, 14])
def test_shapley_values_split_an_interaction_evenly(k):
    def worth(group):
        return 2.0 * (0 in group) + 3.0 * ({0, 1, 2} <= set(group)) + ({2, 3} <= set(group))

    values, errors = shapley_values(k, worth)
    assert (np.abs(values - [3, 1, 1.5, 0.5, *[0] * (k - 4)]) <= 4 * errors + 1e-12).all()
    assert values.sum() == pytest.approx(6)


@pytest.mark.slow
@pytest.mark.parametrize("known", [True, False])
def test_an_unused_input_gets_half_of_what_it_shares(known):
    case = sabench.case("gaussian_linear", b=[1, 0], rho=0.8)
    np.testing.assert_allclose(case.reference["Sh"], [0.68, 0.32])  # 1 - ρ² / 2
    result = sabench.estimate(case.model, case.inputs, "shapley", 512, use_laws=known, confidence=0.95)
    # From a table, ρ² / 2 has the standard error ρ (1 - ρ²) / √n.
    np.testing.assert_allclose(result["Sh"], [0.68, 0.32], atol=0.04 if not known else 0.005)
    assert result["Sh"].sum() == pytest.approx(1)


@pytest.mark.slow
def test_a_dependence_that_no_gaussian_copula_has():
    # x2 is x1² but for a little noise, and y = x2 + x3. The two share Var x1² = 4/45 evenly.
    rng = np.random.default_rng(0)
    first = rng.uniform(-1, 1, 1024)
    x = np.column_stack([first, first**2 + 0.1 * rng.normal(size=1024), rng.random(1024)])
    parts = np.array([2 / 45, 2 / 45 + 0.01, 1 / 12])
    result = sabench.analyze(x, x[:, 1] + x[:, 2], "shapley", confidence=0.95)
    low, high = result.interval("Sh")
    assert ((low < parts / parts.sum()) & (parts / parts.sum() < high) & (high - low < 0.2)).all()
    assert any("nearest neighbours" in note for note in result.notes)


@pytest.mark.slow
def test_noise_gets_no_shapley_effects_and_a_tail_is_no_caveat_for_ranks():
    x, y = runs(n=200)
    assert np.isnan(sabench.analyze(x, np.random.default_rng(1).random(200), "shapley")["Sh"]).all()
    assert not sabench.analyze(x, np.exp(5 * y), "delta", confidence=0.95).notes


def test_cusunoro_of_a_line():
    # For y = x on (0, 1) the sum up to u is √12 (u² - u) / 2, whose least value is -√3 / 4.
    x = (np.arange(500)[:, None] + 0.5) / 500
    curve = sabench.analyze(x, x[:, 0], "cr_ecv").plot("cusunoro").axes[0].lines[-1].get_ydata()
    assert [curve[0], min(curve), curve[-1]] == pytest.approx([0, -(3**0.5) / 4, 0], abs=1e-5)


@pytest.mark.slow
def test_each_measure_has_a_board_against_its_own_truth(study, cli, monkeypatch):
    monkeypatch.setattr("sabench.report.build.MAX_FIGURES", 0)
    text = (
        "cases: [ishigami, lognormal_product]\nmethods: [delta, pawn, salib_pawn]\nsizes: "
        "[500]\nreplicates: 3"
    )
    result = cli("run", study(text), "--jobs", 1)
    assert result.exit_code == 0
    rows = pd.read_parquet("results/study/results.parquet").query("method == 'delta' and case == 'ishigami'")
    scores = pd.read_csv("reports/study/leaderboard.csv").query("score == 'rmse' and case == 'ishigami'")
    assert set(scores["index"]) == {"delta", "PAWN"}
    errors = rows["estimate"] - np.tile([0.2633, 0.4249, 0.2103], 3)  # By convolving cell masses.
    assert scores.query("method == 'delta'")["value"].item() == pytest.approx(
        np.sqrt(np.mean(errors**2)), abs=1e-3
    )
