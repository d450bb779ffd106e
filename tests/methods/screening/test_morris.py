"""Morris's designs and statistics."""

import numpy as np
import pytest
from scipy import stats
from screening import morris_coverage

import sabench

from helpers import UNIT_SQUARE, assert_mean, linear, replicates

both_designs = pytest.mark.parametrize("radial", [False, True])


def recorded(model, inputs, n, **options):
    """The result, and the points that the model saw."""
    seen = []
    return sabench.estimate(lambda x: seen.append(x) or model(x), inputs, "morris", n, **options), seen[0]


@both_designs
def test_a_linear_model_has_its_rises_and_its_regression_coefficients(radial):
    inputs, slopes = [stats.uniform(5, 10), stats.uniform(0, 1e-200)], np.array([3, -2e201])
    result, x = recorded(lambda x: x @ slopes, inputs, 20, radial=radial)
    np.testing.assert_allclose(result["mu"], [30, -20])
    np.testing.assert_allclose(result["mu_star"], [30, 20])
    np.testing.assert_allclose(result["sigma"], 0, atol=1e-9)
    np.testing.assert_allclose(result["mu_std"], [1, -1] * (x * slopes).std(axis=0) / (x @ slopes).std())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "sigma"),
    [
        ({"radial": True}, [31.09, 26.14, 17.33, 11.55]),
        # The other inputs have the variance 5/36 on this grid, and a step's two ends sum to 2/3 or 4/3.
        ({}, np.sqrt(np.array([11600, 6400.5653, 3601.3978, 1600.8973]) * 5 / 36 + [0, 100, 0.0455, 0])),
    ],
)
def test_the_modified_morris_function(options, sigma):
    def estimates(index):
        return replicates("modified_morris", "morris", index, n=1000, **options)

    assert_mean(estimates("mu_star"), [90.05, 71.045, 41.47, 20.825])
    assert_mean(estimates("sigma"), sigma, slack=0.01)


@both_designs
def test_the_three_kinds_of_input_in_morris_20(radial):
    """As in section 4.3.2 of the review: 1 to 7 interact or bend, 8 to 10 are linear, the rest are small."""
    case = sabench.case("morris_20")
    result = sabench.estimate(case.model, case.inputs, "morris", 200, radial=radial)
    assert result["mu_star"][:10].min() > 2 * result["mu_star"][10:].max()
    assert result["sigma"][:7].min() > 2 * result["sigma"][7:].max()


def test_salib_finds_the_same_statistics_in_our_trajectories():
    morris = pytest.importorskip("SALib.analyze.morris")
    case = sabench.case("morris_20")
    result, x = recorded(case.model, case.inputs, 12, levels=6)
    problem = {"num_vars": 20, "names": list(case.inputs), "bounds": [[0, 1]] * 20}
    theirs = morris.analyze(problem, x, case.model(x), num_levels=6, num_resamples=2, seed=1)
    for index in ("mu", "mu_star", "sigma"):
        np.testing.assert_allclose(result[index], theirs[index], atol=1e-9)


def test_trajectories_visit_the_levels_evenly_and_step_across_half_of_them():
    x = recorded(lambda x: x.sum(axis=1), [stats.uniform(0, 5)] * 3, 3000, levels=6)[1].reshape(3000, 4, 3)
    steps = np.abs(np.diff(x, axis=1)).round(9)
    assert (np.sort(steps, axis=1) == np.array([0, 0, 3])[:, None]).all()
    assert (np.sort(steps, axis=2) == [0, 0, 3]).all()
    for run in range(4):
        values, counts = np.unique(x[:, run].round(9), return_counts=True)
        assert values.tolist() == [0, 1, 2, 3, 4, 5]
        assert stats.chisquare(counts).pvalue > 1e-4
    assert stats.chisquare(np.bincount(steps[..., 0].argmax(axis=1))).pvalue > 1e-4


@pytest.mark.parametrize(
    ("options", "message"),
    [({"levels": 5}, "must be even"), ({"levels": 0}, "levels"), ({"levels": 8, "radial": True}, "no grid")],
)
def test_bad_levels(options, message):
    with pytest.raises(sabench.InputError, match=message):
        sabench.estimate(linear, UNIT_SQUARE, "morris", 10, **options)


def test_an_unbounded_law_has_its_levels_in_the_middles_of_its_cells():
    result, x = recorded(linear, [stats.norm(), stats.uniform()], 50)
    levels = stats.norm.ppf([1 / 8, 3 / 8, 5 / 8, 7 / 8])
    np.testing.assert_allclose(np.unique(x[:, 0]), levels)
    np.testing.assert_allclose(result["mu"], [(levels[2] - levels[0]) / 0.5, 2])
    assert result.notes == ("the grid spans the 12.5% to 87.5% quantiles of the unbounded x1",)


def test_plain_sobol_points_repeat_values_and_yet_every_radial_step_is_finite():
    result, x = recorded(linear, [stats.norm()] * 2, 64, radial=True, sampling="sobol", scramble=False)
    np.testing.assert_allclose(result["mu_std"], [1, 2] * x.std(axis=0) / linear(x).std())
    assert np.abs(x).max() < 3


def test_the_grid_misses_a_period_and_says_so_while_the_radial_design_finds_it():
    def model(x):
        return np.sin(3 * np.pi * x[:, 0]) + x[:, 1]

    grid, radial = (sabench.estimate(model, UNIT_SQUARE, "morris", 50, radial=flag) for flag in (False, True))
    np.testing.assert_allclose(grid["mu_star"], [0, 1], atol=1e-12)
    assert "no step of x1 changed the output" in grid.notes[0]
    assert radial["mu_star"][0] > radial["mu_star"][1] == pytest.approx(1)
    assert not radial.notes


@both_designs
def test_a_discrete_input_always_steps_to_another_value(radial):
    inputs = [stats.randint(0, 7), stats.bernoulli(0.02), stats.randint(3, 4), stats.poisson(2)]
    result, x = recorded(lambda x: x.sum(axis=1), inputs, 100, radial=radial)
    # Neighbours among 7 values are 1/7 apart in probability, and any two values of two are 1/2 apart.
    np.testing.assert_allclose(result["mu"][:3], [7, 2, 0])
    np.testing.assert_allclose(result["sigma"][:3], 0, atol=1e-9)
    np.testing.assert_allclose(result["mu_std"], x.std(axis=0) / x.sum(axis=1).std())
    assert np.unique(x[:, 0]).tolist() == list(range(7))


@both_designs
def test_a_failed_run_takes_its_block_along(radial):
    def product(x):
        return x[:, 0] * x[:, 1]

    def failing(x):
        return np.where(np.isin(np.arange(len(x)), [4, 5, 20]), np.nan, product(x))

    result, x = recorded(failing, UNIT_SQUARE, 10, radial=radial, missing="drop")
    blocks = np.delete(x.reshape(10, 3, 2), [1, 6], axis=0)
    # The effect of x1 is the value of x2 in the run that x1 steps to.
    effects = blocks[np.arange(8), (blocks[..., 0] != blocks[:, :1, 0]).argmax(axis=1), 1]
    assert result.evaluations == 24
    assert (result["mu"][0], result["sigma"][0]) == pytest.approx((effects.mean(), effects.std(ddof=1)))


@pytest.mark.slow
@both_designs
def test_intervals_cover(radial):
    # Lower has a chance of 1 in 2,000 if the coverage is 95%.
    assert min(morris_coverage("modified_morris", 20, trials=100, radial=radial).values()) >= 0.87


def test_intervals_are_little_wider_than_normal_theory():
    case = sabench.case("modified_morris")
    result = sabench.estimate(case.model, case.inputs, "morris", 400, radial=True, confidence=0.95)
    for index, error in (("mu_star", result["sigma"] / 20), ("sigma", result["sigma"] / np.sqrt(800))):
        np.testing.assert_allclose(np.diff(result.interval(index), axis=0)[0], 2 * 1.96 * error, rtol=0.1)


def test_a_constant_output_has_no_effects():
    result = sabench.estimate(lambda x: x * [1, 0], UNIT_SQUARE, "morris", 5, confidence=0.9)
    assert result.to_frame().query("output == 'y2'")[["estimate", "low", "high"]].isna().all().all()
