"""Intervals, notes, failed runs and transforms."""

import numpy as np
import pytest
from coverage_of_intervals import coverage
from scipy import stats

import sabench
from sabench.methods.registry import INDICES, METHODS

from helpers import LINEAR_INDICES, UNIT_SQUARE, linear

X = np.random.default_rng(0).random((2000, 3))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "case"),
    [
        ("cr_vce", "ishigami"),
        ("easi", "switch"),
        ("rbd", "sobol_g"),
        ("ihs", "ishigami"),
        ("winding_stairs", "switch"),
    ],
)
def test_coverage_with_zero_indices_among_them(method, case):
    for covered, width in coverage(method, case, 500, trials=100).values():
        assert covered.min() >= 0.87  # Lower has a chance of 1 in 2,000 if the coverage is 95%.
        assert width < 10 / np.sqrt(500)  # Covering by being wide is no merit.


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_every_method_has_intervals_that_hold_its_estimates(method):
    frame = sabench.estimate(lambda x: np.exp(linear(x)), UNIT_SQUARE, method, 400, confidence=0.9).to_frame()
    frame = frame[[INDICES[index].interval for index in frame["index"]]]
    assert ((frame["low"] <= frame["estimate"]) & (frame["estimate"] <= frame["high"])).all()


def test_the_interval_of_a_mean_is_about_students():
    y = linear(X)
    low, high = sabench.analyze(X, y, "summary", confidence=0.95).interval("mean")
    # A standard error from 20 groups is itself uncertain by 16%.
    assert (high - low) / 2 == pytest.approx(stats.t.ppf(0.975, 19) * stats.sem(y), rel=0.5)


@pytest.mark.parametrize("method", ["fast", "efast"])
def test_curves_get_their_intervals_from_repeated_shifts(method):
    case = sabench.case("ishigami")
    once = sabench.estimate(case.model, case.inputs, method, 400)
    repeated = sabench.estimate(case.model, case.inputs, method, 400, confidence=0.95)
    assert repeated.evaluations == 5 * once.evaluations
    assert "5 independent repeats" in " ".join(repeated.notes)
    assert "may well miss the true value" in " ".join(repeated.notes)
    single = sabench.estimate(case.model, case.inputs, method, 400, confidence=0.95, repeats=1)
    assert np.isnan(single.interval()).all()
    assert "needs two or more" in " ".join(single.notes)
    assert (
        sabench.estimate(
            case.model, case.inputs, method, 5000, size_means="model_runs", confidence=0.95
        ).evaluations
        <= 5000
    )


@pytest.mark.parametrize("method", ["easi", "clm"])
def test_intervals_do_not_depend_on_the_order_of_rows(method):
    x, y = X.round(2), linear(X)
    order = np.argsort(y)
    frames = [
        sabench.analyze(x[rows], y[rows], method, confidence=0.95).to_frame() for rows in (slice(None), order)
    ]
    np.testing.assert_allclose(*(frame[["low", "high"]] for frame in frames), atol=1e-9)


@pytest.mark.parametrize(
    ("y", "rows", "expected"),
    [
        (linear(X), 2000, ["within noise of zero for x3"]),
        (X.sum(axis=1), 2000, []),
        (X.sum(axis=1), 40, ["too few runs"]),
        ((X[:, 0] - 0.5) * (X[:, 1] - 0.5), 2000, ["within noise", "to interactions"]),
        (np.exp(8 * X.sum(axis=1)), 2000, ["heavy tail", "to interactions"]),
    ],
)
def test_notes_say_what_limits_the_result(y, rows, expected):
    notes = sabench.analyze(X[:rows], y[:rows], "cr_ecv", confidence=0.95).notes
    assert all(any(phrase in note for note in notes) for phrase in expected), notes
    assert bool(notes) == bool(expected)


def test_dropping_failed_runs_is_analysing_the_rest():
    y = linear(X)
    y[[5, 9]] = np.nan, np.inf
    result = sabench.analyze(X, y, "easi", missing="drop")
    np.testing.assert_array_equal(
        result.S1, sabench.analyze(np.delete(X, [5, 9], 0), np.delete(y, [5, 9]), "easi").S1
    )
    assert (result.evaluations, result.notes[0][:21]) == (1998, "dropped 2 failed runs")


def failing(*rows):
    def model(x):
        y = linear(x)
        y[list(rows)] = np.nan
        return y

    return model


def test_a_design_loses_whole_blocks_or_repeats():
    result = sabench.estimate(failing(3, 2000), UNIT_SQUARE, "sobol", 1024, missing="drop")
    assert result.evaluations == 4 * 1022
    np.testing.assert_allclose(
        result.S1, LINEAR_INDICES, atol=0.02
    )  # Two of 1,024 points, each worth under 0.01.
    assert (
        sabench.estimate(failing(3), UNIT_SQUARE, "fast", 400, repeats=3, missing="drop").evaluations == 800
    )
    for method in ("fast", "rbd", "winding_stairs"):
        with pytest.raises(ValueError, match="nothing is left"):
            sabench.estimate(failing(3), UNIT_SQUARE, method, 400, missing="drop")


def test_transforms():
    y = np.exp(linear(X))
    plain = sabench.analyze(X, linear(X), "easi")
    np.testing.assert_allclose(sabench.analyze(X, y, "easi", transform="log").S1, plain.S1)
    np.testing.assert_allclose(
        sabench.analyze(X, y, "easi", transform="rank").S1, sabench.analyze(X, stats.rankdata(y), "easi").S1
    )
    with pytest.raises(ValueError, match="zero or negative"):
        sabench.analyze(X, y - 2, "easi", transform="log")
    with pytest.raises(ValueError, match="less than 1"):
        sabench.analyze(X, y, "easi", confidence=95)
