"""The tests of significance: Monte Carlo filtering, and the contribution to the sample mean."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sabench
from sabench.methods.distribution import csm
from sabench.methods.distribution.csm import csm_curves
from sabench.methods.distribution.filtering import Filtering

RNG = np.random.default_rng(0)
X = np.column_stack([RNG.random((459, 2)), RNG.integers(5, size=459)])
Y = np.exp(X[:, 0] - 3 * X[:, 1] + 0.1 * X[:, 2])
ROCK = np.array(["salt", "clay", "granite", "tuff", "shale"])[X[:, 2].astype(int)]


@pytest.mark.parametrize(
    ("options", "high"),
    [({}, stats.rankdata(Y) > 413), ({"quantile": 0.5}, np.median(Y) < Y), ({"threshold": 1}, Y > 1)],
)
def test_filtering_is_scipys_three_tests(options, high):
    result, sides = sabench.analyze(X, Y, "filtering", **options), (X[high], X[~high])
    ranks = stats.mannwhitneyu(*sides, use_continuity=False, method="asymptotic")
    z = stats.norm.isf(ranks.pvalue / 2) * np.sign(ranks.statistic - high.sum() * (~high).sum() / 2)
    expected = [*stats.ks_2samp(*sides), z, ranks.pvalue, *stats.ttest_ind(*sides)]
    np.testing.assert_allclose([result[index] for index in Filtering.indices], expected, rtol=1e-9)


def test_a_split_keeps_ties_together_and_an_empty_side_is_explained():
    failed = (np.median(Y) < Y).astype(float)
    np.testing.assert_array_equal(Filtering().split(failed), failed)
    result = sabench.analyze(X, np.column_stack([Y, Y / 100]), "filtering", threshold=1)
    assert np.isnan(result["smirnov"]).tolist() == [[False] * 3, [True] * 3]
    assert "all runs lie on one side" in result.notes[0]
    assert "under 10 runs" in sabench.analyze(X, Y, "filtering", quantile=0.99).notes[0]
    with pytest.raises(ValueError, match="not both"):
        sabench.analyze(X, Y, "filtering", quantile=0.5, threshold=1)


def test_filtering_on_a_constant_a_switch_and_text():
    high = Filtering().split(Y)
    result = sabench.analyze(pd.DataFrame({"fixed": 0.1, "switch": high, "rock": ROCK}), Y, "filtering")
    assert [result[index][0] for index in Filtering.indices] == [0, 1] * 3
    assert (result["smirnov"][1], result["p_t"][1], np.isnan(result["t"][1])) == (1, 0, True)
    codes = np.array(list(permutations(range(5))))[:, X[:, 2].astype(int)].T
    assert result["smirnov"][2] == pytest.approx(stats.ks_2samp(codes[high], codes[~high]).statistic.max())
    assert np.isnan([result["t"][2], result["mann_whitney"][2]]).all()


@pytest.mark.slow
@pytest.mark.parametrize(("method", "options"), [("filtering", {}), ("csm", {"permutations": 99})])
def test_false_alarms_on_dummy_inputs(method, options):
    rng = np.random.default_rng(1)
    results = [
        sabench.analyze(rng.random((200, 50)), rng.lognormal(0, 2, 200), method, **options) for _ in range(20)
    ]
    frame = pd.concat(result.to_frame() for result in results)
    for _, p in frame[frame["index"].str.startswith("p_")].groupby("index")["estimate"]:
        # The standard error is 0.007, and 0.009 where a sample's inputs share 99 permutations.
        assert (p <= 0.05).mean() == pytest.approx(0.05, abs=0.03)


def test_csm_of_a_product_of_powers():
    """For y = x1 x2², the curves are q² and q³, whose distances are 1/4 and 2 / √27."""
    result = sabench.estimate(
        lambda x: x[:, 0] * x[:, 1] ** 2,
        [stats.uniform()] * 2,
        "csm",
        2**14,
        sampling="sobol",
        permutations=19,
    )
    np.testing.assert_allclose(result["CSM"], [1 / 4, 2 / np.sqrt(27)], atol=1e-3)
    np.testing.assert_array_equal(result["p_CSM"], 1 / 20)


@pytest.mark.parametrize("x", [np.arange(6.0), np.array([0.0, 0, 1, 1, 1, 2])])
def test_the_p_value_is_that_of_all_permutations(x):
    y = np.array([1.0, 0, 3, 2, 9, 4])
    orders = np.array(list(permutations(y)))
    distances = np.max([np.abs(orders @ (x <= end) / y.sum() - np.mean(x <= end)) for end in x], axis=0)
    result = sabench.analyze(x[:, None], y, "csm", permutations=20_000)
    assert result["CSM"][0] == pytest.approx(distances[0])
    exact = np.mean(distances >= distances[0] - 1e-12)
    assert result["p_CSM"][0] == pytest.approx(exact, abs=4 * 0.5 / np.sqrt(20_000))


def test_csm_of_negative_outputs():
    def found(y):
        return sabench.analyze(X, y, "csm")

    np.testing.assert_allclose(found(-Y)["CSM"], found(Y)["CSM"])
    mixed = found(Y - 1)
    np.testing.assert_allclose(mixed["CSM"], found(Y - Y.min())["CSM"])
    np.testing.assert_array_equal(mixed["p_CSM"], found(Y)["p_CSM"])
    assert "less its minimum" in mixed.notes[0]


def test_the_curves_and_bands_agree_with_the_test():
    x = np.column_stack([X, np.ones(459), RNG.random((459, 60))])
    result = sabench.analyze(pd.DataFrame(x).assign(rock=ROCK), Y, "csm")
    curves = csm_curves(np.column_stack([x, X[:, 2]]), Y, frozenset({64}), level=0.3)
    gaps = [np.abs(share - q).max() for q, share in zip(curves.quantiles, curves.shares, strict=True)]
    np.testing.assert_allclose(gaps, result["CSM"], atol=1e-12)
    np.testing.assert_allclose([share[[0, -1]] for share in curves.shares], [[0, 1]] * 65)
    np.testing.assert_array_equal(curves.p, result["p_CSM"])
    np.testing.assert_array_equal(curves.distance > curves.critical, curves.p <= 0.3)
    assert (result["CSM"][3], result["p_CSM"][3]) == (0, 1)


def test_too_many_permutations_leave_the_distance(monkeypatch):
    monkeypatch.setattr(csm, "MAX_PERMUTED_VALUES", 45_900)
    result = sabench.analyze(X, Y, "csm")
    assert ("CSM" in result, "p_CSM" in result) == (True, False)
    assert "at most 100" in result.notes[0]
