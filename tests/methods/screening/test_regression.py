"""The output's summary, and correlation and regression."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sabench
from sabench.cases.reference import fingerprint, reference_for
from sabench.papers.review.values import RANK_R2, RUNS, TABLES

from helpers import assert_mean

RNG = np.random.default_rng(0)
X, NOISE = RNG.random((400, 3)), RNG.normal(size=400)
Y = X[:, 0] - 2 * X[:, 1] ** 2 + 0.3 * NOISE


def residual(y, *columns):
    terms = np.column_stack([np.ones(len(y)), *columns])
    return y - terms @ np.linalg.lstsq(terms, y)[0]


def r_squared(y, *columns):
    return 1 - residual(y, *columns).var() / y.var()


def test_a_reference_carries_other_indices_by_name():
    reference = sabench.Reference(others={"SRC": [0.6, -0.8], "skewness": 0})
    assert (reference["SRC"][1], reference_for(reference, "SRC", (1,))) == (-0.8, (-0.8, 0))
    assert ("skewness" in reference, "PCC" in reference) == (True, False)
    assert np.isnan(reference_for(reference, "PCC", (0,))).all()
    renamed = sabench.Reference(others={"PCC": [0.6, -0.8], "skewness": 0})
    assert fingerprint(reference) != fingerprint(renamed)
    with pytest.raises(ValueError, match="read-only"):
        reference["SRC"][0] = 1
    with pytest.raises(ValueError, match="SRC must have shape"):
        sabench.Case(np.sum, [stats.uniform()] * 3, reference)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["summary", "regression"])
@pytest.mark.parametrize("name", ["linear", "linear_sobol", "dependent_linear", "gaussian_linear"])
def test_the_closed_forms_of_the_linear_cases(name, method):
    case, n = sabench.case(name), 2000
    results = [sabench.estimate(case.model, case.inputs, method, n, seed) for seed in range(20)]
    shared = [index for index in case.reference.known if index in results[0]]
    assert len(shared) >= 3
    for index in shared:
        assert_mean([result[index] for result in results], case.reference[index], slack=6 / n)  # Their bias.


def test_summary_is_that_of_scipy():
    y = np.exp(Y)
    result = sabench.analyze(X, y, "summary")
    found = [
        result[index]
        for index in ("skewness", "kurtosis", "range", "minimum", "q25", "median", "q75", "maximum")
    ]
    np.testing.assert_allclose(
        found, [stats.skew(y), stats.kurtosis(y), np.ptp(y), *np.quantile(y, np.arange(5) / 4)]
    )


def test_quartiles_have_the_exact_intervals_and_extremes_none():
    result = sabench.analyze(X, Y, "summary", confidence=0.9)
    for index, level in (("q25", 0.25), ("median", 0.5), ("q75", 0.75)):
        assert result.interval(index) == tuple(stats.quantile_test(Y, p=level).confidence_interval(0.9))
    assert np.isnan([result.interval(index) for index in ("minimum", "maximum", "range")]).all()
    # All of 8 runs lie above the lower quartile with a chance of 10%.
    assert np.isnan(sabench.analyze(X[:8], Y[:8], "summary", confidence=0.95).interval("q25")[0])


def test_every_measure_follows_its_definition_on_correlated_inputs_with_ties():
    x = np.column_stack([X[:, 0], (X[:, 0] + X[:, 1]).round(1), X[:, 2]])
    result = sabench.analyze(x, Y, "regression")
    for names, (inputs, y) in {
        ("pearson", "SRC", "PCC", "R2"): (x, Y),
        ("spearman", "SRRC", "PRCC", "R2_rank"): (stats.rankdata(x, axis=0), stats.rankdata(Y)),
    }.items():
        rest = [np.delete(inputs, i, axis=1) for i in range(3)]
        expected = (
            np.corrcoef(inputs.T, y)[-1, :-1],
            np.linalg.lstsq(stats.zscore(inputs), stats.zscore(y))[0],
            [
                stats.pearsonr(residual(inputs[:, i], rest[i]), residual(y, rest[i])).statistic
                for i in range(3)
            ],
            r_squared(y, inputs),
        )
        for index, values in zip(names, expected, strict=True):
            np.testing.assert_allclose(result[index], values, atol=1e-12)


@pytest.mark.parametrize("offset", [0, 1e9])
def test_an_exact_fit_has_signs_and_gives_rounding_no_meaning(offset):
    grid = np.indices((4, 4, 4)).reshape(3, -1).T / 3
    result = sabench.analyze(
        grid * [1e-150, 1, 1e150], grid @ [1, -2, 0] + offset, "regression", stepwise=True
    )
    np.testing.assert_allclose(result["SRC"], np.array([1, -2, 0]) / np.sqrt(5), atol=1e-6)
    np.testing.assert_allclose(result["PCC"], [1, -1, 0], atol=1e-9)
    np.testing.assert_array_equal(result["step"], [2, 1, np.nan])


@pytest.mark.slow
def test_the_tables_of_the_review_could_be_one_of_our_samples():
    case = sabench.case("level_e_iodine", time_series=False)
    results = [sabench.estimate(case.model, case.inputs, "regression", RUNS, seed) for seed in range(20)]
    for output, table in TABLES.items():
        row = case.outputs.index((output, None))
        ours = np.array([[*result["SRRC"][row], result["R2_rank"][row]] for result in results])
        assert np.abs(stats.zmap([*table["SRRC"], RANK_R2[output]], ours, ddof=1)).max() < 4.5


@pytest.mark.parametrize("digits", [6, 17])
def test_collinear_inputs_are_named_and_leave_the_others_intact(digits):
    x = pd.DataFrame(X, columns=[*"abc"]).assign(total=(X[:, 0] + X[:, 2]).round(digits))
    result = sabench.analyze(x, Y, "regression", stepwise=True, confidence=0.95)
    assert "a, c, total are collinear" in " ".join(result.notes)
    plain = sabench.analyze(X, Y, "regression", stepwise=True)
    for index in ("SRC", "PCC", "SRRC", "PRCC", "step"):
        # The rounding errors are one more input without effect, worth about 1 / n.
        np.testing.assert_allclose(result[index], [np.nan, plain[index][1], np.nan, np.nan], atol=0.01)
    assert np.isfinite([*result["pearson"], result["R2"]]).all()


def test_notes_on_inputs_that_are_nearly_collinear_or_so_in_ranks_and_on_a_poor_fit():
    def notes(column, y=Y):
        return " ".join(sabench.analyze(np.column_stack([X, column]), y, "regression").notes)

    assert "x1, x4 are collinear in their ranks" in notes(np.exp(9 * X[:, 0]))
    assert "x1, x4 are nearly collinear" in notes(X[:, 0] + 0.01 * NOISE)
    assert "may miss inputs" in notes(NOISE, np.abs(X[:, 0] - 0.5))
    assert not notes(NOISE)


def test_a_constant_input_scores_0_and_text_is_one_term_without_a_sign():
    level = (3 * X[:, 2]).astype(int)
    y = Y + np.array([1.0, -1.0, 0.5])[level]
    x = pd.DataFrame({"a": X[:, 0], "fixed": 0.1, "rock": np.array(["salt", "clay", "granite"])[level]})
    dummies = np.eye(3)[level]
    for rows in (slice(None), np.argsort(y)):
        result = sabench.analyze(x.iloc[rows], y[rows], "regression", stepwise=True)
        assert {result[index][1] for index in ("pearson", "spearman", "SRC", "SRRC", "PCC", "PRCC")} == {0}
        np.testing.assert_array_equal(result["step"], [2, np.nan, 1])
        full, without = r_squared(y, X[:, 0], dummies), r_squared(y, X[:, 0])
        part = dummies @ np.linalg.lstsq(np.column_stack([dummies, X[:, 0]]), y)[0][:3]
        np.testing.assert_allclose(
            [result["R2"], result["pearson"][2] ** 2, result["PCC"][2] ** 2, result["SRC"][2]],
            [full, r_squared(y, dummies), (full - without) / (1 - without), part.std() / y.std()],
        )


def test_only_constant_inputs_explain_nothing():
    result = sabench.analyze(np.ones((400, 2)), Y, "regression", stepwise=True, interactions=True)
    np.testing.assert_allclose([*result["SRC"], result["R2"]], 0, atol=1e-12)


def test_stepwise_selection_adds_the_best_term_until_the_f_test_fails():
    x = np.column_stack([X, X[:, 1] + 0.1 * np.roll(NOISE, 1)])  # Second best alone, and useless beside x2.
    every = sabench.analyze(x, Y, "regression", stepwise=True, p_to_enter=1)
    chosen = []
    for step in range(1, 5):
        fits = {i: r_squared(Y, x[:, [*chosen, i]]) for i in range(4) if i not in chosen}
        chosen.append(max(fits, key=fits.get))
        assert (every["step"][chosen[-1]], every["R2_step"][chosen[-1]]) == (
            step,
            pytest.approx(fits[chosen[-1]]),
        )
    second, third = every["R2_step"][chosen[1:3]]
    p = stats.f.sf((third - second) / (1 - third) * (400 - 4), 1, 400 - 4)
    for level, entered in ((p * 0.999, False), (p * 1.001, True)):
        steps = sabench.analyze(x, Y, "regression", stepwise=True, p_to_enter=level)["step"]
        assert np.isfinite(steps[chosen[:3]]).tolist() == [True, True, entered]


def test_squares_and_products_are_about_the_means():
    grid = np.indices((5, 5, 2)).reshape(3, -1).T - [2, 2, 0.5]
    a, b, c = grid.T
    y = a - 3 * b**2 + 2 * a * c
    result = sabench.analyze(grid + 100, y, "regression", quadratic=True, interactions=True)
    found = result.to_frame().query("index in ['SRC', 'SRC2']").set_index("factor")["estimate"]
    expected = pd.Series({"x1": a.std(), "x2:x2": -3 * (b**2).std(), "x1:x3": 2 * (a * c).std()}) / y.std()
    assert len(found) == 9
    np.testing.assert_allclose(found, expected.reindex(found.index, fill_value=0), atol=1e-12)
    assert result["R2"] == pytest.approx(1)


def test_limits():
    with pytest.raises(ValueError, match="2,080 coefficients, past the limit"):
        sabench.estimate(np.sum, [stats.uniform()] * 64, "regression", 5000, interactions=True)
    with pytest.raises(ValueError, match="needs stepwise"):
        sabench.analyze(X, Y, "regression", p_to_enter=0.1)
    text = pd.DataFrame({"a": [*"aabbccdd"], "b": [*"abcdabcd"], "c": [*"abbccdda"]})
    result = sabench.analyze(text, Y[:8], "regression")
    assert ("pearson" in result, "SRC" in result) == (True, False)
    assert "needs at least 11 runs" in " ".join(result.notes)


def test_the_interval_of_a_correlation_ends_at_one():
    x = np.random.default_rng(0).random((30, 2))
    found = sabench.analyze(x, x[:, 0] - 20 * x[:, 1], "regression", confidence=0.95)
    for index in "pearson", "spearman", "PRCC":
        assert np.abs(found.interval(index)).max() <= 1
    assert found.interval("SRC")[0][1] < -1  # A standardised coefficient has no such limit.
