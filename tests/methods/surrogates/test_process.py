"""The Gaussian process, each part against a plain computation of the same thing."""

import numpy as np
import pytest
from scipy import stats

import sabench
from sabench.inputs.distributions import Inputs
from sabench.methods.core.ranks import RankedInput
from sabench.methods.surrogates.input_space import InputSpace, Marginal
from sabench.methods.surrogates.process.basis import NODES, MainEffectBasis, features_at
from sabench.methods.surrogates.process.draw import BasisPoints, drawn
from sabench.methods.surrogates.process.langevin import langevin_states
from sabench.methods.surrogates.process.posterior import Posterior
from sabench.methods.surrogates.process.warp import Warp
from sabench.sampling.design import Sample

LAWS = [stats.uniform(), stats.lognorm(0.5), stats.bernoulli(0.3), stats.randint(0, 3)]
"""The last stands for a text input."""
X = Inputs(LAWS).transform(np.random.default_rng(0).random((25, 4)))
V = np.exp(X[:, 0] * X[:, 1]) + X[:, 2] - 1
SPACE = InputSpace(
    [Marginal(ranked, i == 3, LAWS[i]) for i, ranked in enumerate(RankedInput.each_of(Sample(x=X)))],
    range(4),
    None,
)
BASIS = MainEffectBasis(SPACE)
FEATURES = SPACE.of_runs()[:-1].astype(float)
POSTERIOR = Posterior(BASIS, FEATURES, V)
STATE = np.random.default_rng(1).normal(0, 0.7, len(POSTERIOR.start()))


def points(features):
    return BasisPoints(features, BASIS(features))


def covariance(settings, a, b):
    """Without the noise."""
    main = np.einsum("ij,ija,ijb->ab", settings.variances, BASIS(a), BASIS(b))
    squares = (((a[:, :, None] - b[:, None]) * settings.scales[:, None, None]) ** 2).sum(axis=0)
    return 1 + main + settings.amplitude * np.exp(-squares / 2)


def of_runs(settings):
    return covariance(settings, FEATURES, FEATURES) + settings.noise * np.eye(len(V))


def test_the_basis_is_orthonormal_with_as_many_functions_as_an_input_has_room_for():
    functions = BASIS(features_at(SPACE, np.tile(NODES, (4, 1))))
    assert BASIS.present.sum(axis=1).tolist() == [12, 12, 1, 2]
    for of_input, present in zip(functions, BASIS.present, strict=True):
        np.testing.assert_allclose(of_input @ of_input.T / len(NODES), np.diag(present), atol=1e-7)
        np.testing.assert_allclose(of_input.mean(axis=1), 0, atol=1e-7)


def test_the_warp_has_the_slope_that_it_states_and_leads_back():
    warp, z, slopes = Warp.of(V, 0.7, -1.0)
    np.testing.assert_allclose(warp.back(z), V, atol=1e-12)
    np.testing.assert_allclose(np.log(2e-6 / (warp.back(z + 1e-6) - warp.back(z - 1e-6))), slopes, atol=1e-6)


def test_the_gradient_is_that_of_the_log_posterior():
    def log_posterior(state):
        settings = POSTERIOR.settings(state)
        _, z, slopes = Warp.of(V, *settings.warp)
        return stats.multivariate_normal(cov=of_runs(settings)).logpdf(z) + slopes.sum() - state @ state / 2

    value, gradient = POSTERIOR.value_and_gradient(STATE)
    steps = 1e-5 * np.eye(len(STATE))
    expected = [(log_posterior(STATE + step) - log_posterior(STATE - step)) / 2e-5 for step in steps]
    np.testing.assert_allclose(gradient, expected, rtol=1e-3, atol=1e-4)
    assert value == pytest.approx(log_posterior(STATE) + len(V) * np.log(2 * np.pi) / 2, abs=1e-4)


def test_the_sampler_finds_a_normal_posterior_whose_widths_differ_tenfold():
    means, deviations = np.repeat([1.0, -2.0], 200), np.repeat([0.8, 0.08], 200)

    def log_density(x):
        return -np.sum(((x - means) / deviations) ** 2) / 2, (means - x) / deviations**2

    states = langevin_states(log_density, np.zeros(400), 32, 1, np.random.default_rng(0))
    scores = ((states - means) / deviations).reshape(32, 2, 200)
    np.testing.assert_allclose(scores.mean(axis=(0, 2)), 0, atol=0.1)
    np.testing.assert_allclose(scores.std(axis=(0, 2)), 1, atol=0.15)  # The step's own bias is under that.


@pytest.mark.slow
def test_draws_have_the_posterior_mean_and_variance():
    settings, rng = POSTERIOR.settings(STATE), np.random.default_rng(0)
    new = features_at(SPACE, rng.integers(2**16, size=(4, 6)))
    cross, z = covariance(settings, new, FEATURES), Warp.of(V, *settings.warp)[1]
    mean = cross @ np.linalg.solve(of_runs(settings), z)
    variance = np.diag(covariance(settings, new, new) - cross @ np.linalg.solve(of_runs(settings), cross.T))
    at = points(new)
    np.testing.assert_allclose(drawn(POSTERIOR, settings, None)[0].latent(at), mean, atol=1e-5)
    values = np.array([drawn(POSTERIOR, settings, rng)[0].latent(at) for _ in range(800)])
    scores = (values - mean) / np.sqrt(variance)
    np.testing.assert_allclose(scores.mean(axis=0), 0, atol=4 / np.sqrt(800))
    np.testing.assert_allclose(scores.std(axis=0), 1, atol=4 / np.sqrt(1600))


def test_leaving_out_a_run_is_refitting_without_it():
    settings = POSTERIOR.settings(STATE)
    (_, z, slopes), whole = Warp.of(V, *settings.warp), of_runs(settings)
    weights = np.linalg.solve(whole[1:, 1:], whole[0, 1:])
    predicted = stats.norm(weights @ z[1:], np.sqrt(whole[0, 0] - weights @ whole[0, 1:]))
    draw, left_out = drawn(POSTERIOR, settings, None)
    expected = predicted.logpdf(z[0]) + slopes[0] + np.log(2 * np.pi) / 2
    assert left_out.log_densities[0] == pytest.approx(expected, abs=1e-5)
    outputs = draw.back(predicted.ppf((np.arange(10**5) + 0.5) / 10**5))
    assert left_out.outputs[0] == pytest.approx(outputs.mean(), rel=1e-2)


@pytest.mark.parametrize("stretch", [0.2, 3], ids=["by the series", "directly"])
def test_the_changes_are_those_of_moving_each_input(stretch):
    settings, rng = POSTERIOR.settings(STATE), np.random.default_rng(0)
    draw = drawn(POSTERIOR, settings._replace(scales=settings.scales * stretch), rng)[0]
    a, b = (features_at(SPACE, rng.integers(2**16, size=(4, 20))) for _ in range(2))
    latent, changes = draw.with_changes(points(a), points(b), BASIS.features_of)
    for own, change in zip(BASIS.features_of, changes, strict=True):
        moved = a.copy()
        moved[own] = b[own]
        np.testing.assert_allclose(latent + change, draw.latent(points(moved)), atol=1e-4)


@pytest.mark.slow
def test_a_product_of_forty_log_normal_inputs_from_64_runs():
    """Its logarithm is linear. Each variance over the squared mean is exp(σ²) - 1 of the inputs concerned."""
    variances = 0.05 * 0.8 ** np.arange(40)
    laws, whole = [stats.lognorm(np.sqrt(one)) for one in variances], np.expm1(variances.sum())
    result = sabench.estimate(lambda x: x.prod(axis=1), laws, n=64, confidence=0.95, groups=[[1, 2, 3]])
    assert any("a Gaussian process" in note for note in result.notes)
    truths = {
        "S1": np.expm1(variances) / whole,
        "ST": 1 - np.expm1(variances.sum() - variances) / whole,
        "S_closed": np.expm1(variances[:3].sum()) / whole,
    }
    for index, truth in truths.items():
        low, high = result.interval(index)
        np.testing.assert_allclose(result[index], truth, atol=0.01)
        assert np.mean((low <= truth) & (truth <= high)) >= 0.9
        assert np.max(high - low) < 0.05


@pytest.mark.slow
def test_noise_is_in_the_variance_and_in_no_index():
    """The noise has a third of the variance, and n = 256 leaves each index a standard error near 0.03."""
    rng, weights = np.random.default_rng(0), np.sqrt(12) * np.append([1, 1], np.zeros(28))
    result = sabench.estimate(
        lambda x: x @ weights + rng.normal(size=len(x)),
        [stats.uniform()] * 30,
        "kriging",
        256,
        confidence=0.99,
    )
    low, high = result.interval("S1")
    assert ((low[:2] < 1 / 3) & (high[:2] > 1 / 3)).all()
    np.testing.assert_allclose(result.S1[:2], 0.5, atol=0.1)  # kriging itself leaves the noise out.
