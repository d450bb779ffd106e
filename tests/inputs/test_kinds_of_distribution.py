"""Every way in which SciPy or a file gives a distribution."""

import numpy as np
import pytest
from scipy import stats

import sabench
from sabench.inputs.inputs_file import read_inputs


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
