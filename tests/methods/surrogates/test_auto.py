"""auto and pce: exact where the fit is, and plain about it where it is not."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sabench
from sabench.methods.surrogates.expansion.least_squares import LeastSquares

from helpers import LINEAR_INDICES, UNIT_SQUARE, linear

X = np.random.default_rng(0).random((1000, 4))
surrogates = pytest.mark.parametrize("method", ["auto", "pce"])


def says(result, words):
    return any(words in note for note in result.notes)


def covers(result, index, truth, margin=0):
    low, high = result.interval(index)
    return ((low <= truth + margin) & (truth - margin <= high)).all()


def test_it_is_the_default():
    assert sabench.analyze(X, linear(X)).method == sabench.estimate(linear, UNIT_SQUARE).method == "auto"


@pytest.mark.slow
@surrogates
def test_ishigami_with_its_pair_and_group(method):
    case = sabench.case("ishigami")
    result = sabench.estimate(case.model, case.inputs, method, 300, pairs=True, groups=[["x3", "x1"]])
    # Its series converges faster than any power, so 300 runs leave far less than 1e-4.
    for index in ("S1", "ST", "S2"):
        np.testing.assert_allclose(result[index], getattr(case.reference, index), atol=1e-4)
    assert result["S_closed"] == pytest.approx([case.reference.closed((0, 2))], abs=1e-4)


@pytest.mark.parametrize(
    ("shape", "variance"),
    [(lambda x: x > 0.37, 0.37 * 0.63), (lambda x: np.maximum(x - 0.4, 0), 0.6**3 / 3 - 0.6**4 / 4)],
)
def test_a_step_or_a_kink_is_found_where_polynomials_ring(shape, variance):
    def model(x):
        return shape(x[:, 0]) + x[:, 1]

    result, smooth = (sabench.estimate(model, UNIT_SQUARE, name, confidence=0.95) for name in ("auto", "pce"))
    truth = np.array([variance, 1 / 12]) / (variance + 1 / 12)
    np.testing.assert_allclose(result.S1, truth, atol=1 / 1024)  # The knot lies between two runs.
    assert covers(result, "S1", truth)
    assert result["Q2"] > smooth["Q2"]


@surrogates
def test_unbounded_and_discrete_laws_are_integrated_exactly(method):
    laws = [stats.norm(1, 2), stats.lognorm(0.5), stats.binom(3, 0.3)]
    result = sabench.estimate(lambda x: x[:, 0] * x[:, 1] + 4 * x[:, 2], laws, method)
    (m1, v1), (m2, v2), (_, v3) = (law.stats() for law in laws)
    first, both = np.array([v1 * m2**2, v2 * m1**2, 16 * v3]), v1 * v2
    np.testing.assert_allclose(result.S1, first / (first.sum() + both), atol=1e-6)
    np.testing.assert_allclose(
        result.ST, (first + np.array([both, both, 0])) / (first.sum() + both), atol=1e-6
    )


@surrogates
def test_without_laws_each_column_stands_in_for_its_own(method):
    rock = np.array(["clay", "granite", "salt"])[(3 * X[:, 0]).astype(int)]
    effect, spread = pd.Series(rock).map({"clay": 1.0, "granite": -2.0, "salt": 0.5}), 10 ** (3 * X[:, 1])
    result = sabench.analyze(pd.DataFrame({"rock": rock, "k": spread}), effect * np.log(spread), method)
    a, b = effect.to_numpy(), np.log(spread)
    variance = np.mean(a**2) * np.mean(b**2) - (a.mean() * b.mean()) ** 2
    np.testing.assert_allclose(
        result.S1 * variance, [a.var() * b.mean() ** 2, b.var() * a.mean() ** 2], rtol=1e-4
    )


@pytest.mark.slow
def test_an_interaction_of_inputs_with_no_effect_alone():
    result = sabench.estimate(lambda x: x[:, 3] * x[:, 17], [stats.uniform(-1, 2)] * 100, n=512)
    np.testing.assert_allclose(result.ST, np.isin(range(100), [3, 17]), atol=1e-8)


@pytest.mark.slow
def test_noise_is_no_inputs_share():
    y = linear(X) + np.random.default_rng(1).normal(0, np.sqrt(5 / 36), len(X))  # A quarter of the variance.
    result = sabench.analyze(X, y, confidence=0.99)
    assert covers(result, "S1", 0.75 * np.append(LINEAR_INDICES, [0, 0]))
    assert result["Q2"] == pytest.approx(0.75, abs=0.075)  # Three standard errors of 200 held-out runs.
    assert result.ST[2:] == pytest.approx(0, abs=0.02)
    assert says(result, "leaves over 10%")
    assert not says(result, "too few runs")


@pytest.mark.slow
@surrogates
def test_pure_noise_is_not_fitted(method):
    result = sabench.analyze(X, np.random.default_rng(1).normal(size=len(X)), method)
    assert result["Q2"] < 0.05
    assert says(result, "poor")
    assert np.abs(result.S1).max() < 0.03


@pytest.mark.slow
@pytest.mark.parametrize("laws_known", [True, False])
def test_dependent_inputs_with_and_without_their_joint_distribution(laws_known):
    case = sabench.case("dependent_linear")
    result = sabench.estimate(case.model, case.inputs, confidence=0.999, use_laws=laws_known)
    assert says(result, "joint distribution" if laws_known else "do not look independent")
    assert covers(result, "S1", case.reference.S1)
    assert covers(result, "ST", case.reference.ST)


@pytest.mark.slow
def test_a_dependence_without_correlation_is_seen():
    x = np.column_stack([X[:, 0], np.abs(X[:, 0] - 0.5) + X[:, 1] / 2])
    assert says(sabench.analyze(x, linear(x)), "do not look independent")
    refused = sabench.analyze(x, linear(x), "pce")
    assert refused.S1 is None
    assert says(refused, "needs independent inputs")


def test_a_law_that_the_runs_contradict_is_not_used():
    result = sabench.estimate(
        lambda x: np.where(x[:, 1] < 0.5, linear(x), np.nan), UNIT_SQUARE, missing="drop"
    )
    assert says(result, "do not follow the distribution of x2")
    np.testing.assert_allclose(result.S1, 0.5, atol=0.01)  # Half the range of x2 is left.


def test_all_runs_count_past_those_that_choose_the_terms():
    x = np.random.default_rng(2).random((30_000, 2))
    variances = x.var(axis=0) * [1, 4]
    np.testing.assert_allclose(sabench.analyze(x, linear(x)).S1, variances / variances.sum(), atol=1e-9)


def test_least_squares_against_refits():
    columns, y = np.vstack([np.ones(30), X[:30].T]), np.sin(5 * X[:30, 0]) + X[:30, 1]
    fit = LeastSquares(columns, y)

    def solve(table, values):
        return np.linalg.lstsq(table.T, values)[0]

    left_out = [y[i] - columns[:, i] @ solve(np.delete(columns, i, 1), np.delete(y, i)) for i in range(30)]
    np.testing.assert_allclose(fit.coefficients, solve(columns, y), atol=1e-9)
    assert fit.error == pytest.approx(np.mean(np.square(left_out)))
    assert fit.worth_keeping(np.full(5, 6 * fit.error)).tolist() == [0, 1, 2]


@pytest.mark.slow
def test_a_rare_event_past_the_runs_that_choose_the_terms_counts_against_the_fit():
    x = np.random.default_rng(2).random((200_000, 3))
    result = sabench.analyze(x, x[:, 0] + 50 * (x[:, 1:] < 0.005).all(axis=1))
    assert result["Q2"] < 0.9
    assert says(result, "the fit is poor")


@pytest.mark.slow
def test_copies_of_runs_count_once():
    y = np.abs(X[:200] @ [1, -1, 0.5, 0])
    once, tenfold = sabench.analyze(X[:200], y), sabench.analyze(np.tile(X[:200], (10, 1)), np.tile(y, 10))
    pd.testing.assert_frame_equal(once.to_frame(), tenfold.to_frame())
    assert says(tenfold, "counts once")


@pytest.mark.slow
def test_fractions_of_a_whole_are_dependent():
    x = np.random.default_rng(0).dirichlet(np.ones(20), 1000)
    result = sabench.analyze(x, x[:, :10].sum(axis=1))
    assert says(result, "do not look independent")
    assert result.S1[10:].mean() == pytest.approx(1 / 19, abs=0.015)  # The same for all, by symmetry.
    assert not result.ST.any()  # The others fix each fraction.


def test_sobol_points_and_rare_flags_are_not():
    flags = np.zeros((300, 2))
    flags[:3, 0] = flags[2:5, 1] = 1
    for x in stats.qmc.Sobol(50, rng=0).random(1024), np.column_stack([X[:300, :2], flags]):
        assert not says(sabench.analyze(x, linear(x)), "do not look independent")


def test_runs_that_change_one_input_at_a_time_are_refused():
    x = np.where(np.arange(60)[:, None] // 20 == np.arange(3), X[:60, :3], 0.5)
    with pytest.raises(ValueError, match="one input at a time"):
        sabench.analyze(x, linear(x))


@pytest.mark.slow
def test_what_the_runs_cannot_show_of_a_law_is_said():
    assert says(sabench.estimate(linear, [stats.bernoulli(1e-7), stats.uniform()]), "miss rare values")
    result = sabench.estimate(lambda x: np.exp(1.5 * x[:, 0]) + 8 * x[:, 1], [stats.norm()] * 2)
    assert says(result, "in a distribution's tail")


@pytest.mark.slow
def test_an_effect_finer_than_the_fit_is_not_put_down_to_interactions():
    y = np.sqrt(2) * np.sin(120 * np.pi * X[:, 0]) + np.sqrt(12) * X[:, 1]  # Half of the variance each.
    result = sabench.analyze(X, y, confidence=0.99)
    assert covers(result, "S1", np.array([0.5, 0.5, 0, 0]))
    assert result.S1[0] == pytest.approx(0.5, abs=0.1)  # The standard error of the rank estimator is 0.03.
    assert says(sabench.analyze(X, y, "pce"), "misses part of an input's own effect")
