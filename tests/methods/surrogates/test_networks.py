"""auto on models that no sum of products follows."""

from math import comb, factorial

import numpy as np
import pandas as pd
import pytest
from commands import inputs_file, refusal
from scipy import stats

import sabench
from sabench.methods.surrogates.choice import ChosenFits
from sabench.methods.surrogates.networks.network import RAMP, STEP, Network

CUBE = [stats.uniform()] * 4
X = np.random.default_rng(0).random((256, 4))


def exceeds(x):
    return 1.0 * (x[:, :3].sum(axis=1) > 2)


def chance_above(limit, terms):
    """Of a sum of uniform numbers (Irwin and Hall)."""
    parts = [(-1) ** j * comb(terms, j) * np.maximum(limit - j, 0) ** terms for j in range(terms + 1)]
    return 1 - sum(parts) / factorial(terms)


def truth_of_exceeds():
    """S1 from the chance given one input, and ST from that given two. The fourth input is idle."""
    u, p = (np.arange(2000) + 0.5) / 2000, 1 / 6
    given_two = np.clip(u[:, None] + u - 1, 0, 1)
    variances = [chance_above(2 - u, 2).var(), np.mean(given_two * (1 - given_two))]
    return np.outer(variances, [1, 1, 1, 0]) / (p * (1 - p))


def inside(result, truth, margin=0):
    low, high = np.stack([result.interval("S1"), result.interval("ST")], axis=1)
    return ((low <= truth + margin) & (truth - margin <= high)).all()


def says(result, words):
    return any(words in note for note in result.notes)


@pytest.mark.parametrize("activation", [STEP, RAMP])
def test_the_jacobian_against_finite_differences(activation):
    network = Network(np.arange(2), (3, 2), activation, np.random.default_rng(0))
    features, weights = np.vstack([X[:5, :2].T, np.ones(5)]).astype(np.float32), network._weights
    steps = 0.01 * np.eye(len(weights))
    ahead, behind = ([network._forward(features, one)[0] for one in weights + way * steps] for way in (1, -1))
    jacobian = network._jacobian(features, network._forward(features, weights)[1], np.ones(5, bool))
    np.testing.assert_allclose(jacobian, np.subtract(ahead, behind) / 0.02, atol=1e-3)


@pytest.mark.slow
def test_a_failure_indicator_has_its_total_effects():
    result = sabench.estimate(exceeds, CUBE, confidence=0.99)
    assert says(result, "neural networks")
    assert inside(result, truth_of_exceeds())
    assert np.ptp(result.interval("ST"), axis=0).max() < 0.1


@pytest.mark.slow
def test_a_log_normal_product_with_a_pair_and_a_group():
    variances = np.array([0.3, 0.2, 0.1, 0.1])
    laws = [stats.lognorm(np.sqrt(one)) for one in variances]
    result = sabench.estimate(lambda x: x.prod(axis=1) ** -1, laws, n=256, pairs=True, groups=[[1, 2]])
    alone, whole = np.expm1(variances), np.expm1(variances.sum())  # Variances over the squared mean.
    np.testing.assert_allclose(result.S1, alone / whole, atol=0.01)
    np.testing.assert_allclose(result.ST, 1 - np.expm1(variances.sum() - variances) / whole, atol=0.01)
    assert result["S2"][0] == pytest.approx(alone[0] * alone[1] / whole, abs=0.01)
    assert result["S_closed"][0] == pytest.approx(np.expm1(0.5) / whole, abs=0.01)


@pytest.mark.slow
def test_units_signs_and_the_order_of_rows_do_not_steer_the_training():
    y = np.exp(3 * np.tanh(6 * (X[:, 0] - X[:, 1] + X[:, 2] - 1)))
    first, other = sabench.analyze(X, y), sabench.analyze(1e9 * X[::-1], 5e-100 - 1e-100 * y[::-1])
    assert says(first, "neural networks")
    pd.testing.assert_frame_equal(first.to_frame(), other.to_frame(), atol=1e-9)


@pytest.mark.slow
def test_the_times_of_a_series_share_one_fit():
    """A front at time t lies at x1 - x2 = t, so by symmetry both have one index."""
    times = np.linspace(-0.3, 0.3, 8)
    result = sabench.estimate(lambda x: np.tanh(10 * (x[:, [0]] - x[:, [1]] - times)), CUBE[:3], n=256)
    assert (result["Q2"] > 0.99).all()
    np.testing.assert_allclose(result.ST[:, 0], result.ST[:, 1], atol=0.01)
    np.testing.assert_allclose(result.ST[:, 0], 1 - result.S1[:, 1], atol=0.01)  # There are only the two.
    assert result.ST[:, 2].max() < 0.001


@pytest.mark.slow
def test_level_e_has_total_effects_and_says_what_the_fit_leaves():
    case = sabench.case("level_e", time_series=False)
    result = sabench.estimate(lambda x: case.model(x)[:, 3], case.inputs, confidence=0.999)
    assert says(result, "taken as interaction")
    assert inside(result, np.array([case.reference.S1[3], case.reference.ST[3]]), 0.002)


@pytest.mark.slow
def test_placed_runs_gather_at_the_boundary_and_stay_out_of_the_plots():
    seen = []
    result = sabench.estimate(
        lambda x: exceeds(seen.append(x) or x), CUBE, n=256, adaptive=True, confidence=0.99
    )
    assert [len(x) for x in seen] == [128, 64, 64]
    even, _, last = (np.median(np.abs(x[:, :3].sum(axis=1) - 2)) for x in seen)
    assert last < even / 5
    assert inside(result, truth_of_exceeds())
    assert result.evaluations == 256
    assert sabench.plot(result, "scatter").axes[0].get_title("left") == "128 runs"


@pytest.mark.parametrize(
    ("tolerance", "runs", "words"), [(0.01, 128, "stopped at"), (1e-12, 300, "still wider")]
)
def test_a_tolerance_stops_early_or_says_that_it_was_missed(tolerance, runs, words):
    def model(x):
        return x[:, 0] * x[:, 1]

    result = sabench.estimate(model, CUBE[:2], n=300, tolerance=tolerance)
    assert (result.evaluations, says(result, words)) == (runs, True)
    np.testing.assert_array_equal(result.S1, sabench.estimate(model, CUBE[:2], n=runs).S1)


def test_stages_cannot_be_written_to_a_file(study):
    assert "as it runs" in refusal(
        f"sample {inputs_file('{law: uniform, low: 0, high: 1}')} --option adaptive=true"
    )


def test_the_plot_shows_predictions_of_unseen_runs():
    y = X[:, 0] + X[:, 1] ** 2
    points = sabench.plot(sabench.analyze(X, 7 + 1e3 * y), "predicted").axes[0].lines[1]
    assert 200 <= len(points.get_xdata()) < len(X)
    np.testing.assert_allclose(points.get_ydata(), points.get_xdata(), rtol=1e-6)


@pytest.mark.slow
def test_networks_as_data_predict_each_time_of_a_series(monkeypatch):
    monkeypatch.setattr(ChosenFits, "_best", lambda self, kinds, column: list(kinds)[:3][-1])
    x = np.random.default_rng(0).random((60, 2))
    y = np.exp(-np.outer(x[:, 0], np.linspace(0.2, 2, 6))) + x[:, 1:] * np.linspace(0, 1, 6)
    result = sabench.analyze(x, y, jobs=1)
    assert "neural networks" in " ".join(result.notes)
    # On the runs that it has learnt, a fit does better than on runs that it has not seen.
    assert (
        (result.surrogate.predict(x) - y).var(axis=0) / y.var(axis=0) < 1 - result["Q2"].ravel() + 1e-4
    ).all()
