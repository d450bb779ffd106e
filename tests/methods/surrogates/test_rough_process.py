"""The rough process, against numerical derivatives and sums over a grid, and as `auto` chooses it."""

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import approx_fprime

import sabench
from sabench.methods.core.ranks import RankedInput
from sabench.methods.surrogates.expansion.basis import MarginalBasis
from sabench.methods.surrogates.rough_process import RoughProcess
from sabench.sampling.design import Sample

LEVELS = 5, 2, 3
"""The last input stands for a text. A fourth is constant."""
GRID = np.stack(np.meshgrid(*map(np.arange, (*LEVELS, 1)), indexing="ij"), axis=-1).reshape(-1, 4) * 1.0
RUNS = np.random.default_rng(0).permutation(len(GRID))[:22]


@pytest.fixture
def fit():
    x, laws = GRID[RUNS], [stats.randint(0, count) for count in (*LEVELS, 1)]
    y = (x[:, 0] > 2) * (x[:, 2] == 1) + x[:, 1] * np.sin(2 * x[:, 0])
    inputs = RankedInput.each_of(Sample(x=x))
    bases = [MarginalBasis(one, i == 2, laws[i], 3) for i, one in enumerate(inputs)]
    return RoughProcess(bases, (y - y.mean()) / y.std(), np.arange(len(x)))


def test_the_gradient_is_that_of_the_cost(fit):
    state = np.random.default_rng(1).normal(0, 0.5, 8)
    expected = approx_fprime(state, lambda one: fit._cost(one)[0], 1e-7)
    np.testing.assert_allclose(fit._cost(state)[1], expected, rtol=1e-3, atol=1e-3)


def test_the_indices_are_the_posteriors_mean_variances_on_the_whole_grid(fit):
    # The inputs have so few values that the posterior can be written out, and an effect is a projection.
    function, prior = fit.function(), fit._scale
    for i, table in function.tables.items():
        prior = prior * (1 + table(GRID[:, i]).T * fit._spectra[i] @ table(GRID[:, i]))
    gain = prior[:, RUNS] @ np.linalg.inv(prior[np.ix_(RUNS, RUNS)] + fit._noise * np.eye(len(RUNS)))
    mean = gain @ fit._y
    squares = np.outer(mean, mean) + prior - gain @ prior[RUNS]
    np.testing.assert_allclose(function(GRID), mean, atol=1e-4)

    def closed(*group):
        alike = (GRID[:, None, group] == GRID[None, :, group]).all(axis=2)
        return np.sum((alike / alike.sum(axis=0) - 1 / len(GRID)) * squares) / len(GRID)

    whole = closed(0, 1, 2)
    for index, group, variance in [
        ("S1", (0,), closed(0)),
        ("S1", (1, 2), closed(1, 2)),
        ("S2", (0, 1), closed(0, 1) - closed(0) - closed(1)),
        ("ST", (2,), whole - closed(0, 1)),
        ("ST", (3,), 0),
    ]:
        assert fit.share(index, group) == pytest.approx(variance / (whole + fit._noise), abs=1e-5)


def test_a_runs_error_is_that_of_the_others_prediction_with_an_allowance_for_the_settings(fit):
    others = fit._kernel[1:, 1:] + fit._noise * np.eye(len(RUNS) - 1)
    error = fit._y[0] - fit._kernel[0, 1:] @ np.linalg.solve(others, fit._y[1:])
    settings = 2 * len(LEVELS)
    assert fit._y[0] - fit.held_out[0] == pytest.approx(error * np.exp(settings / len(RUNS)), rel=1e-3)


@pytest.mark.slow
def test_fine_interactions_count_in_the_total_effects_and_the_fit_can_be_saved(tmp_path):
    case = sabench.case("metafunction", seed=42, kind="stepped", k=3)
    result = sabench.estimate(case.model, case.inputs, n=128, confidence=0.95)
    assert "rough functions" in " ".join(result.notes)
    for index in "S1", "ST":
        low, high = result.interval(index)
        assert ((low < case.reference[index]) & (case.reference[index] < high)).all()
    # A fit that took what it leaves for noise would be too low by most of that.
    assert abs(np.mean(result.ST - case.reference["ST"])) < (1 - result["Q2"]) / 3
    result.surrogate.save(tmp_path / "rough.fit")
    points = np.random.default_rng(0).uniform(0.05, 0.95, (50, 3))
    loaded = sabench.load_surrogate(tmp_path / "rough.fit")
    np.testing.assert_array_equal(loaded.predict(points), result.surrogate.predict(points))


@pytest.mark.slow
def test_noise_is_not_taken_for_a_rough_function():
    noise = np.random.default_rng(0).normal(0, 0.2, 128)
    result = sabench.estimate(lambda x: x[:, 0] + noise, [stats.uniform()] * 3, n=128)
    assert (result.ST[1:] < 0.03).all()  # The noise holds a third of the variance.
