"""The output's distribution under changed input distributions."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sabench
from sabench.methods.distribution.reweight import Reweight
from sabench.sampling.design import Sample

from helpers import UNIT_SQUARE, assert_mean, linear

LEVELS = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}
OLD = {"a": stats.uniform(), "b": stats.norm(), "c": stats.randint(0, 3)}
NEW = {"a": stats.beta(2, 3), "b": stats.norm(0.3, 0.8), "c": stats.binom(2, 0.7)}
X = np.random.default_rng(0).random((1000, 2))


def model(x):
    return x[:, 0] * np.exp(x[:, 1] / 2) + x[:, 2]


@pytest.mark.slow
@pytest.mark.parametrize("estimator", ["extended_rejection", "rejection", "weighting"])
def test_estimates_and_intervals_against_direct_simulation(estimator):
    rng = np.random.default_rng(0)
    y = model(np.column_stack([law.rvs(10**6, random_state=rng) for law in NEW.values()]))
    direct = {"mean": y.mean(), "variance": y.var()} | dict(
        zip(LEVELS, np.quantile(y, [*LEVELS.values()]), strict=True)
    )
    results = [
        sabench.estimate(model, OLD, "reweight", 2000, seed, laws=NEW, estimator=estimator, confidence=0.9)
        for seed in range(40)
    ]
    covered = []
    for index, truth in direct.items():
        assert_mean([result[index] for result in results], truth, slack=0.005)  # The simulation's own error.
        low, high = np.transpose([result.interval(index) for result in results])
        covered.append((low <= truth) & (truth <= high))
    assert 0.8 < np.mean(covered) < 0.98  # The standard error is about 0.025.


def test_the_exponential_example_of_the_review():
    """Doubling the rate bounds the weights by 2, so half of the runs are kept. Their mean square is 4/3."""
    for estimator, share in (("rejection", 1 / 2), ("extended_rejection", 3 / 4)):
        result = sabench.estimate(
            lambda x: 0.1 * np.exp(-0.1 * x[:, 0]),
            [stats.expon(scale=10)],
            "reweight",
            40_000,
            laws={"x1": {"law": "expon", "scale": 5}},
            estimator=estimator,
        )
        assert result["ESS"] / 40_000 == pytest.approx(share, abs=4 * 0.5 / 200)
        assert result["mean"] == pytest.approx(0.1 * 2 / 3, abs=4 * 0.024 / np.sqrt(20_000))


@pytest.mark.parametrize("estimator", ["extended_rejection", "rejection"])
def test_narrowing_a_uniform_law_is_keeping_those_runs(estimator):
    inside = X[:, 0] < 0.5
    y = np.where(inside, linear(X), 1e20)
    result = sabench.analyze(
        pd.DataFrame(X, columns=["a", "b"]),
        y,
        "reweight",
        laws={"a": {"law": "uniform", "low": 0, "high": 0.5}},
        original={"a": stats.uniform()},
        estimator=estimator,
    )
    y = y[inside]
    np.testing.assert_allclose(
        [result[index] for index in Reweight.indices],
        [y.mean(), y.var(ddof=1), *np.quantile(y, [*LEVELS.values()], method="inverted_cdf"), len(y)],
    )


def test_weights_and_the_unnormalised_mean():
    options = {"laws": {"x2": stats.beta(2, 1)}, "original": {"x2": stats.uniform()}}
    np.testing.assert_allclose(Reweight.configure(options).weights(Sample(x=X)), 2 * X[:, 1])
    result = sabench.analyze(X, linear(X), "reweight", estimator="weighting", **options)
    assert result["mean"] == pytest.approx(np.mean(2 * X[:, 1] * linear(X)))
    rejection, order = Reweight.configure(options | {"estimator": "rejection"}), np.argsort(linear(X))
    np.testing.assert_array_equal(
        rejection.weights(Sample(x=X))[order], rejection.weights(Sample(x=X[order]))
    )


@pytest.mark.parametrize(
    ("laws", "message"),
    [
        ({"a": stats.uniform(0, 1.001)}, "within the sampled range 0 to 1"),
        ({"a": stats.norm(0.5, 0.01)}, "Truncate it"),
        ({"b": stats.norm(3, 1)}, "leaves the sampled range"),
        ({"c": {"values": [0, 0.5, 1]}}, "which lacks 0.5"),
        ({"c": stats.uniform()}, "both discrete or both continuous"),
        ({"a": stats.uniform(0.5, 1e-9)}, "fewer than two runs"),
        ({"A": stats.uniform()}, "Did you mean 'a'"),
        ({"a": {"law": "unifrom"}}, "bad distribution for 'a'.*Did you mean 'uniform'"),
        ({"a": stats.uniform}, "frozen"),
        ({"c": {"values": ["clay", "salt"]}}, "Number its levels"),
        ([stats.uniform()], "by input"),
    ],
)
def test_refusals(laws, message):
    with pytest.raises(sabench.InputError, match=message):
        sabench.estimate(model, OLD, "reweight", 500, laws=laws)


def test_the_original_law_must_be_known_and_fit_the_runs():
    def analysed(**original):
        return sabench.analyze(
            X, linear(X), "reweight", laws={"x1": stats.uniform(0, 0.5)}, original=original
        )

    with pytest.raises(ValueError, match="give it in 'original'"):
        analysed()
    with pytest.raises(ValueError, match="original distribution cannot give"):
        analysed(x1=stats.uniform(0, 0.9))
    assert "do not follow the distribution" in analysed(x1=stats.uniform(0, 2)).notes[0]
    assert not analysed(x1=stats.uniform()).notes
    with pytest.raises(ValueError, match="these are known"):
        sabench.estimate(linear, UNIT_SQUARE, "reweight", original={"x1": stats.uniform()})


def test_in_a_study(tmp_path):
    law = {"law": "normal", "mean": 6, "sd": 1, "truncate": [4.5, 7.5]}
    method = Reweight.configure({"laws": {"x3": law}})
    assert pickle.loads(pickle.dumps(method)) == Reweight.configure(method.settings()) == method
    (tmp_path / "study.yaml").write_text(
        f"cases: [linear, gaussian_linear]\nsizes: [2000]\nmethods: "
        f"[{{method: reweight, laws: {{x3: {law}}}}}]"
    )
    rows = sabench.run(tmp_path / "study.yaml", results=tmp_path, jobs=1)
    assert_mean(rows.query("case == 'linear' and index == 'mean'")["estimate"], 1 + 3 + 6)
    dependent = rows.query("case == 'gaussian_linear'")
    assert (dependent["status"] == "skipped").all()
    assert dependent["message"].str.contains("needs independent inputs").all()


def test_a_cases_own_values_are_no_reference_for_another_question(tmp_path):
    (tmp_path / "study.yaml").write_text(
        "cases: [ishigami]\nsizes: [100]\nreplicates: 1\nmethods:\n"
        "- {method: reweight, laws: {x1: {law: uniform, low: 0, high: 3}}}\n"
        "- {method: reweight, laws: {x1: {law: uniform, low: 0, high: 1.0e-9}}, label: unseen}\n"
        "- {method: regression, quadratic: true}"
    )
    rows = sabench.run(tmp_path / "study.yaml", results=tmp_path, jobs=1)
    assert rows["reference"].isna().all()
    assert (rows["status"] == np.where(rows["method"] == "unseen", "skipped", "ok")).all()
