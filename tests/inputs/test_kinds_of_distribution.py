"""Every way in which SciPy or a file gives a distribution."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sabench
from sabench.external.description import read_description
from sabench.inputs.distributions import Inputs
from sabench.inputs.inputs_file import DescribedInputs, read_inputs


@pytest.mark.parametrize(
    ("given", "variance"),
    [
        (stats.Normal(mu=3, sigma=0.5), 0.25),
        (stats.make_distribution(stats.gamma)(a=2) / 4, 2 / 16),
        (stats.truncate(stats.Normal(), -1, 1), stats.truncnorm(-1, 1).var()),
        (2 * stats.Uniform(a=0, b=1) + 1, 4 / 12),
        (stats.rv_histogram(([1, 1], [0, 1, 2]), density=False), 4 / 12),
        (stats.rv_discrete(values=([0, 0.5], [0.5, 0.5])), 1 / 16),
        (2.5, 0),
        (np.int64(3), 0),
    ],
    ids=lambda value: type(value).__name__,
)
@pytest.mark.parametrize("method", ["auto", "sobol"])
def test_the_share_of_a_sum_is_that_of_the_variance(given, variance, method):
    result = sabench.estimate(lambda x: x.sum(axis=1), [given, stats.uniform()], method, 256)
    assert result.ST[0] == pytest.approx(variance / (variance + 1 / 12), abs=4 / 256**0.75)  # Sobol' points.


def test_a_lognormal_by_its_own_mean_and_deviation(study):
    inputs = read_inputs(study("inputs: {k: {law: lognormal, mean: 5, sd: 0.4}, fixed: 3}"))
    np.testing.assert_allclose([inputs["k"].mean(), inputs["k"].std(), inputs["fixed"].mean()], [5, 0.4, 3])


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("k: {law: , low: 0}", "'law' is empty"),
        ("k: {law: normal, mean: '5', sd: 1}", "Leave out the quotes"),
        ("k: {values: ['1', '2']}", "leave out the quotes"),
        ("k: {law: lognormal, mean: 5, sigma: 1}", "'mu' and 'sigma' of its logarithm"),
        ("flow\u00a0rate: 1", "no-break space"),
    ],
)
def test_a_message_names_the_real_cause(entry, cause, study):
    with pytest.raises(ValueError, match=f"study.yaml, line 2: .*{cause}"):
        read_inputs(study(f"inputs:\n  {entry}\n"))


class Ramp(stats.rv_continuous):
    def _cdf(self, x):
        return x**2

    def _ppf(self, unit):
        return np.sqrt(unit)


class Coin(stats.rv_discrete):
    def _pmf(self, x):
        return 0.25 + 0.5 * x


@pytest.mark.parametrize(
    ("given", "error"),
    [
        (stats.Normal(), 1e-12),
        (stats.Normal(mu=3, sigma=0.5), 1e-12),
        (stats.Uniform(a=1, b=3), 1e-12),
        (stats.rv_histogram(([1, 0, 3], [0, 1, 2, 5]), density=False)(loc=1, scale=2), 1e-12),
        (Coin(a=0, b=1), 1e-12),
        (stats.make_distribution(stats.gamma)(a=0.5) / 4, 2e-4),
        (stats.exp(stats.Normal()) * 1e-9, 2e-4),
        (stats.truncate(stats.Normal(), -1, 1), 2e-4),
        (stats.Mixture([stats.Uniform(a=0, b=1), stats.Uniform(a=2, b=3)], weights=[0.3, 0.7]), 2e-4),
        (Ramp(a=0, b=1), 2e-4),
    ],
    ids=lambda value: type(value).__name__,
)
def test_a_saved_design_has_the_points_and_the_distribution(given, error, tmp_path):
    """A table is refined to 1e-4 in the middles of its cells, and a kink can make that twice as much."""
    design = sabench.sample([given, stats.uniform()], "sobol", 16)
    design.save(tmp_path / "design.csv")
    np.testing.assert_allclose(pd.read_csv(tmp_path / "design.csv").iloc[:, 1:], design.x, rtol=1e-11)
    saved, original = read_description(tmp_path / "design.sabench.json").inputs, Inputs([given, 1])
    np.testing.assert_allclose(saved.support[0], original.support[0])
    others = original["x1"].ppf(np.random.default_rng(0).random(300))
    np.testing.assert_allclose(saved["x1"].cdf(others), original["x1"].cdf(others), atol=error)


@pytest.mark.parametrize("probabilities", [[0, 1], [0, 0.5, 0.9], [0, 1, 0.5], [0, "a", 1], None])
def test_a_table_that_is_no_distribution_is_refused(probabilities):
    with pytest.raises(ValueError, match=r"probabilities|a value"):
        DescribedInputs({"inputs": {"k": {"quantiles": [1, 2, 3], "probabilities": probabilities}}})
