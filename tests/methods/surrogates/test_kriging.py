"""Kriging as a method: the distributions that it takes, and what it refuses."""

import numpy as np
import pandas as pd
import pytest
from coverage_of_intervals import coverage
from scipy import stats

import sabench
from sabench.support.errors import NotApplicableError

from helpers import UNIT_SQUARE, linear


@pytest.mark.slow
def test_the_total_effect_of_ishigamis_third_input_from_300_runs():
    case = sabench.case("ishigami")
    result = sabench.estimate(case.model, case.inputs, "kriging", 300)
    np.testing.assert_allclose([result.S1, result.ST], [case.reference.S1, case.reference.ST], atol=0.02)
    assert not result.notes


@pytest.mark.slow
@pytest.mark.parametrize(
    "law", [stats.norm(3, 2), stats.bernoulli(0.3), stats.poisson(4), stats.loguniform(1e-6, 1e-2)]
)
def test_known_laws_of_any_kind(law):
    skewed = law.dist.name == "loguniform"
    spread = np.log(1e4) / np.sqrt(12) if skewed else law.std()

    def model(x):
        return (np.log(x[:, 0]) if skewed else x[:, 0]) / spread + 2 * np.sqrt(12) * x[:, 1]

    result = sabench.estimate(model, [law, stats.uniform()], "kriging", 100)
    # The runs' own moments would be off by 0.03.
    np.testing.assert_allclose([result.S1, result.ST], [[0.2, 0.8]] * 2, atol=1e-3)


@pytest.mark.slow
def test_a_table_with_text_and_constant_columns_gives_the_shares_of_its_own_margins():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {"rock": rng.choice(["clay", "salt", "sand"], 90), "g": 9.8, "depth": rng.random(90)}
    )
    parts = np.array([table["rock"].map({"clay": 0, "salt": 1, "sand": 0.2}), np.zeros(90), table["depth"]])
    result = sabench.analyze(table, parts.sum(axis=0), "kriging")
    expected = parts.var(axis=1) / parts.var(axis=1).sum()
    np.testing.assert_allclose([result.S1, result.ST], [expected] * 2, atol=1e-3)
    assert result.S1[1] == result.ST[1] == 0


@pytest.mark.slow
def test_noise_lowers_q2_and_is_pointed_out():
    rng = np.random.default_rng(0)
    result = sabench.estimate(
        lambda x: linear(x) + rng.normal(0, np.sqrt(5 / 12), len(x)), UNIT_SQUARE, "kriging", 200
    )
    assert result["Q2"] == pytest.approx(0.5, abs=0.15)  # The standard error is 0.05.
    assert "the fit is poor" in result.notes[0]


@pytest.mark.slow
def test_intervals_cover_on_a_jump_that_the_kernel_cannot_follow():
    for covered, width in coverage("kriging", "switch", 50, trials=30).values():
        assert covered.min() >= 0.8  # Lower has a chance of 1 in 1,700 if the coverage is 95%.
        assert width < 0.5


def test_refusals_come_before_any_run_or_fit():
    def model(x):
        pytest.fail("the model ran")

    with pytest.raises(NotApplicableError, match="kriging is limited to 2,000 runs"):
        sabench.estimate(model, UNIT_SQUARE, "kriging", 2001)
    with pytest.raises(NotApplicableError, match="kriging needs independent inputs"):
        sabench.estimate(model, sabench.case("dependent_linear").inputs, "kriging", 100)
    x = np.random.default_rng(0).random((2001, 2))
    with pytest.raises(NotApplicableError, match="kriging is limited to 2,000 runs"):
        sabench.analyze(x, linear(x), "kriging")
    with pytest.raises(NotApplicableError, match="x1 and x2 have rank correlation"):
        sabench.analyze(x[:200].cumsum(axis=1), linear(x[:200]), "kriging")
    with pytest.raises(NotApplicableError, match="an input that varies"):
        sabench.analyze(np.ones((50, 2)), x[:50, 0], "kriging")


@pytest.mark.slow
def test_it_takes_more_inputs_than_runs():
    weights = np.append([4, 3], np.zeros(148))
    result = sabench.estimate(lambda x: x @ weights, [stats.uniform()] * 150, "kriging", 40)
    np.testing.assert_allclose(result.ST, weights**2 / 25, atol=0.01)


@pytest.mark.slow
def test_pure_noise_does_not_pass_for_a_fit_on_few_runs():
    """Maximum likelihood would tune 60 lengths until these 40 runs predict each other."""
    rng = np.random.default_rng(0)
    found = [sabench.analyze(rng.random((40, 60)), rng.normal(size=40), "kriging")["Q2"] for _ in range(3)]
    assert np.mean(found) < 0.15
