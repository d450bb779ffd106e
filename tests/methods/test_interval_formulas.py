"""Each formula of an interval or a test, against its textbook form or its defining property."""

import numpy as np
import pytest
from scipy import stats

import sabench
from sabench.methods.core.runs import Unavailable
from sabench.methods.intervals import general, leave_one_out, moments
from sabench.methods.surrogates.networks.output_scale import skewness

SKEWED = np.random.default_rng(0).exponential(size=40)


def without_each(statistic, values):
    return np.array([statistic(np.delete(values, i)) for i in range(len(values))])


def test_the_jackknife_of_a_mean_is_students_interval():
    expected = stats.ttest_1samp(SKEWED, 0).confidence_interval(0.9)
    found = general.jackknife_bounds(SKEWED.mean(), without_each(np.mean, SKEWED), 0.9)
    assert found == pytest.approx(expected)
    assert general.student_bounds(SKEWED, 0.9) == pytest.approx(expected)


def test_the_jackknife_reaches_the_unbiased_variance():
    # Its correction turns the divisor n into n - 1 exactly. At a confidence of 0 only that span is left.
    found = general.jackknife_bounds(SKEWED.var(), without_each(np.var, SKEWED), 0)
    assert found == pytest.approx([SKEWED.var(), SKEWED.var(ddof=1)])


def test_an_index_is_available_only_if_every_repeat_has_it():
    assert general.available([{"S1": 0, "ST": 0}, {"S1": 0, "ST": Unavailable("too few")}]) == ["S1"]


@pytest.mark.parametrize("g", [-0.4, 0, 0.3])
def test_halls_quantile_solves_his_equation(g):
    t = leave_one_out._skewed(2.0, g)
    assert t + g * t**2 / 3 + g**2 * t**3 / 27 + g / 6 == pytest.approx(2)


def test_margins_over_rows_are_students_and_longer_towards_the_long_tail():
    even = np.resize([-1.0, 1.0], 40)
    half = stats.t.ppf(0.975, 39) * stats.sem(even)
    assert np.ravel(leave_one_out._margins(without_each(np.mean, even)[:, None], 0.95)) == pytest.approx(
        [half] * 2
    )
    below, above = leave_one_out._margins(without_each(np.mean, SKEWED)[:, None], 0.95)
    assert stats.t.ppf(0.975, 39) * stats.sem(SKEWED) <= below < above


def test_gausss_bound_is_reached_by_an_atom_and_a_uniform():
    # With 0.15 of the mass uniform on ±√20, the variance is 1, and 5% lies beyond two thirds of that range.
    assert leave_one_out._unimodal_over_normal(0.95) * stats.norm.ppf(0.975) == pytest.approx(2 / 3 * 20**0.5)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_interval_of_a_mean_has_the_cornish_fisher_term_on_its_long_side(sign):
    values, t = sign * SKEWED, stats.t.ppf(0.975, 39)
    expected = np.array(stats.ttest_1samp(values, 0).confidence_interval())
    expected[int(sign > 0)] += stats.skew(values) * (2 * t**2 + 1) / 6 * values.std() / 40
    assert moments.mean_interval(values[None, :, None], 0.95).ravel() == pytest.approx(expected)


def test_a_light_tail_gets_the_normal_distributions_error_of_a_log_variance():
    # Under normality the logarithm of a variance has the variance 2 / (n - 1).
    values, t = np.linspace(0, 1, 40), stats.t.ppf(0.975, 39)
    low = moments.deviation_interval(values[None, :, None], 0.95)[0].item()
    assert np.log(values.var(ddof=1) / low**2) == pytest.approx(t * np.sqrt(2 / 39))


def test_skewness_is_scipys():
    assert skewness(SKEWED) == pytest.approx(stats.skew(SKEWED))


@pytest.mark.slow
def test_hsics_p_values_are_uniform_for_idle_inputs():
    rng = np.random.default_rng(0)
    p = sabench.analyze(rng.random((200, 600)), rng.normal(size=200), "hsic")["p_HSIC"]
    # The share below a level has a standard error of at most 0.02.
    assert [np.mean(p < level) for level in (0.1, 0.5, 0.9)] == pytest.approx([0.1, 0.5, 0.9], abs=0.06)


@pytest.mark.slow
def test_pawn_of_a_step_for_each_statistic():
    # Above 0.8 the output moves up by its whole range. F(y | x) is then 0.8 from F(y), and elsewhere 0.2.
    x = np.random.default_rng(0).random((20_000, 2))
    y = x[:, 1] + (x[:, 0] > 0.8)
    found = [sabench.analyze(x, y, "pawn", statistic=one)["PAWN"][0] for one in ("median", "mean", "max")]
    assert found == pytest.approx([0.2, 0.32, 0.8], rel=0.15)


def test_the_bias_correction_on_a_grid_leaves_an_idle_input_nothing():
    x = np.tile(np.indices((4, 3)).reshape(2, -1).T, (3, 1)).astype(float)
    y = x[:, [1]] + np.random.default_rng(0).normal(size=(len(x), 400))
    idle = sabench.analyze(x, y, "cr_ecv").S1[:, 0]
    # Uncorrected, its three degrees of freedom would take 3 / 59 of the variance.
    assert idle.mean() == pytest.approx(0, abs=4.5 * stats.sem(idle))
