"""Questions to a fit, on models whose answers are known in closed form."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sabench
from sabench.analysis.fit.held_out import HeldOutErrors
from sabench.inputs.distributions import GaussianCopula, Inputs

U, N = stats.uniform(), stats.norm()
NORMALS = {"a": N, "b": N, "idle": U}


def plane(x):
    """Normal, with the standard deviation 5."""
    return 3 * x[:, 0] + 4 * x[:, 1]


@pytest.fixture(scope="module")
def exact():
    return sabench.estimate(plane, NORMALS, n=256).surrogate


@pytest.fixture(scope="module")
def noisy():
    """With noise of the standard deviation 12, the output has 13."""
    rng = np.random.default_rng(0)
    return sabench.estimate(lambda x: plane(x) + rng.normal(0, 12, len(x)), NORMALS, "pce", 2048).surrogate


def inside(answer, truth):
    return answer[1] <= truth <= answer[2]


@pytest.mark.slow
def test_only_methods_with_a_fit_have_one():
    assert sabench.estimate(plane, NORMALS, "easi").surrogate is None
    for method in ("pce", "kriging", "shapley"):
        fit = sabench.estimate(plane, NORMALS, method, 64).surrogate
        assert fit.predict([[1, -1, 0.5]]) == pytest.approx([-1], abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["sklearn_gp", "openturns_chaos"])
def test_another_librarys_fit_answers_too_but_cannot_be_saved(method, tmp_path):
    pytest.importorskip("openturns")
    inputs = {"fixed": 7, "a": stats.uniform(1, 2), "b": stats.randint(0, 3)}
    fit = sabench.estimate(lambda x: 1000 * (x[:, 1] - x[:, 2]), inputs, method, 64).surrogate
    assert fit.predict([[7, 2.5, 1]]) == pytest.approx([1500], rel=1e-2)
    assert inside(fit.exceedance(2000), 1 / 6)  # b is 0, and a is over 2.
    with pytest.raises(ValueError, match="data only"):
        fit.save(tmp_path / "peer.fit")


def test_columns_go_by_name_and_others_are_ignored(exact):
    points = pd.DataFrame({"note": ["x"], "idle": [0.5], "B": [1.0], "a": [-2.0]})
    assert exact.predict(points) == exact.predict(points.to_dict("list")) == pytest.approx([-2], abs=1e-4)


@pytest.mark.parametrize(
    ("points", "words"),
    [
        ([0, 0, 0.5], "shape"),
        ([[0, np.nan, 0.5]], "'b'"),
        ({"a": [0]}, "lack the column 'b'"),
        ([["x", 0, 0]], "'a'"),
        (pd.DataFrame([[0, 0, 0, 0.5]], columns=["a", "a", "b", "idle"]), "more than one column 'a'"),
    ],
)
def test_bad_points_are_refused(exact, points, words):
    with pytest.raises(ValueError, match=words):
        exact.predict(points)


def test_a_point_outside_the_runs_gets_a_warning(exact):
    with pytest.warns(UserWarning, match="1 of 2 points lies outside the range of the runs in a"):
        exact.predict([[9, 0, 0.5], [0, 0, 0.5]])


def test_a_point_between_levels_or_off_the_runs_dependence_gets_a_warning():
    rng = np.random.default_rng(0)
    x = np.column_stack([rng.choice([1, 2, 4, 8], 80), rng.random(80)])
    fit = sabench.analyze(x, x[:, 0] ** 2 + x[:, 1], "pce").surrogate
    with pytest.warns(
        UserWarning, match="1 of 2 points lies between the few values that the runs have of x1"
    ):
        fit.predict([[6, 0.5], [4, 0.5]])
    x = rng.multivariate_normal([0, 0], [[1, 0.97], [0.97, 1]], 80)
    with pytest.warns(UserWarning, match="1 of 81 points lies in combinations"):
        sabench.analyze(x, plane(x)).surrogate.predict([[1, -1], *x])


def test_failed_runs_stay_with_the_fit_and_its_file(tmp_path):
    """Runs fail in the corner with the largest outputs, which has the probability 1/8."""
    x = np.random.default_rng(0).random((300, 2))
    y = np.where(x.sum(axis=1) > 1.5, np.nan, x.sum(axis=1))
    sabench.analyze(x, y, "pce", inputs=[U, U], missing="drop").surrogate.save(tmp_path / "y.fit")
    fit = sabench.load_surrogate(tmp_path / "y.fit")
    with pytest.warns(UserWarning, match=f"{np.isnan(y).sum()} of 300 runs failed"):
        fit.quantile(0.95)
    with pytest.warns(UserWarning, match="1 of 2 points lies where runs have failed"):
        fit.predict([[0.9, 0.9], [0.9, 0.1]])
    with pytest.raises(ValueError, match="where runs have failed"):
        fit.analyze([stats.uniform(0.75, 0.2)] * 2)


def test_a_quantile_says_that_the_stated_distributions_were_set_aside():
    x = np.random.default_rng(0).random((100, 2)) ** 4
    with pytest.warns(UserWarning, match="do not follow the stated distributions"):
        sabench.analyze(x, plane(x), "pce", inputs=[U, U]).surrogate.quantile(0.5)


@pytest.mark.slow
def test_an_event_that_every_run_agrees_with_is_still_uncertain():
    """The corner above 1.2 has the area 0.8² / 2. The fit's edge lies somewhere between the runs."""
    fit = sabench.estimate(lambda x: x[:, 0] + x[:, 1], [U] * 3, n=256, above=1.2).surrogate
    result = fit.analyze([U] * 3)
    assert inside((None, *result.interval("mean")), 0.32)
    assert result.interval("ST")[0][2] == 0
    with pytest.warns(UserWarning, match="predicts the event that the output exceeds 1.2"):
        fit.predict([[0.5, 0.5, 0.5]])


@pytest.mark.slow
def test_outputs_come_back_in_their_own_form_and_levels_go_by_their_words():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"rock": rng.choice(["clay", "salt", "sand"], 60), "depth": rng.random(60)})
    base = table["depth"].to_numpy() + 2 * (table["rock"] == "salt").to_numpy()
    point = [["Salt", 0.5]]
    fit = sabench.analyze(table, {"curve": np.outer(base, [0, 1, 3]), "peak": 3 * base}).surrogate
    np.testing.assert_allclose(fit.predict(point)["curve"], [[0, 2.5, 7.5]], atol=1e-4)
    assert fit.interval(point)[0]["peak"].shape == (1,)
    assert list(sabench.analyze(table, {"p": base, "q": -base}).surrogate.predict(point)) == ["p", "q"]
    with pytest.raises(ValueError, match="Did you mean 'salt'"):
        fit.predict([["slat", 0.5]])
    with pytest.raises(ValueError, match="unknown level 1"):  # The user has never seen the words' numbers.
        fit.predict([[1, 0.5]])
    on_salt = fit.analyze({"depth": stats.uniform(0.25, 0.5), "rock": "salt"})
    assert on_salt["mean"]["peak"] == pytest.approx(7.5, abs=1e-3)


def test_replicated_runs_are_predicted_in_the_outputs_units():
    rng = np.random.default_rng(0)
    x = np.repeat(rng.random((40, 2)), 4, axis=0)
    fit = sabench.analyze(x, 100 + 10 * x[:, 0] + rng.normal(0, 0.1, 160), "pce").surrogate
    assert fit.predict([[0.5, 0.5]]) == pytest.approx([105], abs=0.1)


@pytest.mark.slow
def test_answers_on_the_logarithm_are_in_the_outputs_own_units():
    fit = sabench.estimate(lambda x: 10 ** plane(x), NORMALS, n=256, transform="log").surrogate
    assert fit.predict([[1, 0, 0.5]]) == pytest.approx([1000], rel=1e-3)
    assert fit.exceedance(1e5)[0] == pytest.approx(N.sf(1), abs=2e-3)
    assert np.log10(fit.quantile(0.9)[0]) == pytest.approx(5 * N.ppf(0.9), abs=0.02)
    assert "decimal logarithm" in fit.analyze({"a": 0}).notes[-1]
    with pytest.raises(ValueError, match="not of the output itself"):
        sabench.estimate(plane, NORMALS, "pce", 64, transform="rank").surrogate.quantile(0.5)


def test_an_exact_fit_knows_the_tails_far_better_than_its_runs(exact):
    """The runs' own intervals are about 2.6 and 0.053 wide, from the binomial's standard error."""
    quantile, chance = exact.quantile(0.95), exact.exceedance(5 * N.ppf(0.95))
    assert inside(quantile, 5 * N.ppf(0.95))
    assert inside(chance, 0.05)
    assert quantile[2] - quantile[1] < 2.6 / 4
    assert chance[2] - chance[1] < 0.053 / 4


def test_noise_widens_the_outputs_distribution_and_the_predictions(noisy):
    assert inside(noisy.quantile(0.9, 0.99), 13 * N.ppf(0.9))
    assert inside(noisy.exceedance(13, 0.99), N.sf(1))
    low, high = noisy.interval(np.random.default_rng(1).uniform(0.1, 0.9, (200, 3)), 0.9)
    assert np.mean(high - low) == pytest.approx(2 * 12 * N.ppf(0.95), rel=0.15)


def test_intervals_follow_the_size_of_the_errors_and_cover():
    rng = np.random.default_rng(0)
    known, new = rng.uniform(0.1, 2, 4000), rng.uniform(0.1, 2, 20_000)
    half = HeldOutErrors(known * (1 + rng.normal(0, 0.1, 4000)), known).half_width(new, 0.9)
    covered = np.abs(new * rng.normal(0, 0.1, 20_000)) <= half
    assert covered.mean() == pytest.approx(0.9, abs=0.015)  # Three standard errors of 4,000 runs.
    assert covered[new > 1.5].mean() == pytest.approx(0.9, abs=0.04)  # One width for all would cover 0.72.


def test_the_runs_correct_a_fit_that_is_off():
    """The fit puts everything at 0, where the runs are 1 in three of ten."""
    errors = HeldOutErrors(1.0 * (np.arange(400) % 10 < 3), np.zeros(400))
    _, cumulative = distribution = errors.distribution(np.zeros(4096))
    assert cumulative[distribution[0] == 0][-1] == pytest.approx(0.7, abs=0.02)
    _, least, most = errors.correction(distribution, 0.5, 0.95)
    assert most - least == pytest.approx(2 * 1.966 * np.sqrt(0.21 / 400), rel=0.1)


def test_a_tail_beyond_the_runs_is_said_to_be(exact):
    with pytest.warns(UserWarning, match="only 0.26 of the 256 runs"):
        exact.quantile(0.999)
    with pytest.warns(UserWarning, match="0 of 256 exceed it"):
        assert exact.exceedance(40)[2] == pytest.approx(1 - 0.025 ** (1 / 256))
    with pytest.raises(ValueError, match="support intervals of up to 99"):
        exact.interval([[0, 0, 0.5]], 0.9999)


def test_without_distributions_the_runs_are_the_sample():
    x = np.random.default_rng(0).normal(size=(300, 3))
    fit, count = sabench.analyze(x, plane(x)).surrogate, int((plane(x) > 5).sum())
    assert fit.exceedance(5) == pytest.approx((count / 300, *stats.binomtest(count, 300).proportion_ci()))
    assert fit.quantile(0.5)[0] == pytest.approx(np.median(plane(x)))


def test_a_tiny_quantile_is_not_rounded_to_zero():
    fit = sabench.estimate(lambda x: 10 ** (-20 * x[:, 0]) * (1 + x[:, 1]), [U, U], "pce", 256).surrogate
    assert 1e-20 < fit.quantile(0.25)[0] < 1e-12


def test_other_distributions(exact):
    """With a in U(-1, 2) the variance is 9 × 0.75 + 16, and the mean 1.5."""
    result = exact.analyze({"a": stats.uniform(-1, 3)})
    for index, truth in {"S1": np.array([6.75, 16, 0]) / 22.75, "mean": 1.5, "variance": 22.75}.items():
        low, high = result.interval(index)
        np.testing.assert_allclose(result[index], truth, rtol=3e-3, atol=1e-3)
        assert np.all((low <= truth) & (truth <= high))
    assert exact.analyze({"b": 1})["variance"] == pytest.approx(9, rel=3e-3)
    assert result.fixable == ("idle",)


@pytest.mark.slow
def test_the_variance_allows_for_a_tail_that_no_run_has_tested():
    """exp(0.7 a + 0.3 b) is log-normal with σ² = 0.58. A fit with Q² near 1 may still lack its tail."""
    fit = sabench.estimate(
        lambda x: np.exp(x[:, :2] @ [0.7, 0.3]) + x[:, 2], [N] * 3, n=256, seed=2
    ).surrogate
    assert inside((None, *fit.analyze([N] * 3).interval("variance")), np.expm1(0.58) * np.exp(0.58) + 1)


def test_an_exact_fit_of_a_few_values_keeps_its_exact_variance():
    coins = [stats.randint(0, 2), stats.randint(0, 2), U]
    fit = sabench.estimate(lambda x: x[:, 0] + 10 * x[:, 1], coins, "pce", 64).surrogate
    assert fit.analyze(coins)["variance"] == pytest.approx(101 / 4, rel=1e-3)


def test_other_distributions_may_be_dependent(exact):
    """With the correlation 0.5, V = 25 + 12, E[y | a] = 5 a, and b keeps three quarters of its variance."""
    result = exact.analyze(Inputs(NORMALS, GaussianCopula([[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]])))
    assert (result.S1[0], result.ST[1]) == pytest.approx((25 / 37, 12 / 37), abs=0.01)


def test_noise_stays_in_the_variance_under_other_distributions(noisy):
    result = noisy.analyze({"a": 0})
    assert result["variance"] == pytest.approx(160, rel=0.15)
    assert result.interval("S1")[0][1] <= 0.1 <= result.interval("S1")[1][1]


def test_distributions_far_outside_the_runs_are_refused(exact):
    with pytest.raises(ValueError, match="50% of the distribution of 'idle' lies outside the runs"):
        exact.analyze({"idle": stats.uniform(0, 2)})
    x = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.97], [0.97, 1]], 300)
    with pytest.raises(ValueError, match="combinations that the runs lack"):
        sabench.analyze(x, plane(x)).surrogate.analyze([stats.uniform(-1.5, 3)] * 2)


@pytest.mark.slow
def test_main_effects_are_conditional_means():
    independent = sabench.estimate(lambda x: x[:, 0] ** 2 * x[:, 1], [U, U], n=128)
    curve = independent.surrogate.main_effect("x1")
    np.testing.assert_allclose(curve["mean"], curve["value"] ** 2 / 2, atol=1e-3)
    assert ((curve["low"] <= curve["value"] ** 2 / 2) & (curve["value"] ** 2 / 2 <= curve["high"])).all()
    dependent = sabench.estimate(plane, Inputs([N, N], GaussianCopula([[1, 0.5], [0.5, 1]])), n=256)
    curve = dependent.surrogate.main_effect("x1")
    np.testing.assert_allclose(curve["mean"], 5 * curve["value"], atol=0.2)
    line = independent.plot("main_effects", inputs=["x2"]).axes[0].lines[0]
    np.testing.assert_allclose(line.get_ydata(), line.get_xdata() / 3, atol=1e-3)
