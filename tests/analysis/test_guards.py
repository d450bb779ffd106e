"""A guard holds when any one of its conditions does, and lets the nearest harmless input pass."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sabench
from sabench.analysis import user_data
from sabench.inputs.inputs_file import read_inputs
from sabench.methods.registry import configure_method

from helpers import linear

X = np.random.default_rng(0).random((60, 2))


@pytest.mark.parametrize(("limit", "size"), [("MAX_INPUTS", 2), ("MAX_DESIGN_VALUES", 120)])
def test_each_limit_on_a_table_holds_alone(limit, size, monkeypatch):
    monkeypatch.setattr(user_data, limit, size)
    sabench.analyze(X, linear(X), "easi")
    monkeypatch.setattr(user_data, limit, size - 1)
    with pytest.raises(sabench.InputError, match="past the limit"):
        sabench.analyze(X, linear(X), "easi")


def test_labels_that_only_overlap_are_not_another_order():
    user_data.require_aligned(pd.DataFrame(X), pd.Series(linear(X), index=range(1, 61)))


def test_a_process_needs_an_input_that_varies_over_the_runs():
    with pytest.raises(sabench.InputError, match="needs an input that varies"):
        sabench.analyze(np.tile([1.0, 2.0], (60, 1)), X[:, 0], "kriging")


@pytest.mark.parametrize("copies", [1, 3])
def test_dependence_is_found_with_and_without_replicates(copies):
    x = (X @ [[1, 1], [0, 0.3]]).repeat(copies, axis=0)
    found = sabench.analyze(x, linear(x) + np.random.default_rng(1).normal(size=len(x)), "pce")
    assert found.S1 is None
    assert f"rank correlation {stats.spearmanr(x).statistic:.2f}" in found.notes[0]


def test_the_logarithm_is_not_advised_for_an_output_with_negative_values():
    y = X[:, 0] ** -4
    for shift, advice in (0, "log"), (-2, "rank"):
        notes = sabench.analyze(X, y + shift, "easi", confidence=0.95).notes
        assert any(f"transform='{advice}'" in note.replace('"', "'") for note in notes)


@pytest.mark.slow
def test_a_groups_total_effect_under_a_process_leaves_out_the_noise():
    # The noise is a third of the variance, and the two inputs hold the rest.
    rng = np.random.default_rng(0)
    x = rng.random((200, 12))
    y = linear(x) + x[:, 2:].sum(axis=1) / 1e3 + rng.normal(0, (5 / 24) ** 0.5, 200)
    found = sabench.analyze(x, y, inputs=[stats.uniform()] * 12, groups=[["x1", "x2"]])
    assert found["ST_group"] == pytest.approx(2 / 3, abs=0.12)  # Three standard errors of an R² on 200 runs.


def test_a_warning_about_the_fit_names_the_one_output_that_it_holds_for():
    inputs = [stats.lognorm(1), stats.uniform()]
    x = np.column_stack([inputs[0].ppf(X[:, 0]), X[:, 1]])
    y = {"wild": x[:, 0] ** 3 + 0.3 * np.sin(200 * x[:, 1]), "tame": x[:, 1]}
    found = sabench.analyze(x, y, "pce", inputs=inputs)
    assert any(note.startswith("for wild, the fit has much of its variance") for note in found.notes)


def test_a_search_says_which_groups_it_left_whole():
    # The first input holds all but a millionth of the effect, and the others are not worth splitting.
    found = sabench.estimate(
        lambda x: x[:, 0] + x[:, 2:].sum(axis=1) / 1e6, [stats.uniform()] * 4, "bifurcation"
    )
    [note] = [note for note in found.notes if note.startswith("groups within")]
    assert ("x1" in note, "x3" in note) == (False, True)


def test_stated_distributions_are_tested_for_dependence_unless_the_points_are_ours():
    x = X @ [[1, 0.8], [0, 0.2]]
    found = sabench.analyze(x, linear(x), "pce", inputs=[stats.uniform(), stats.trapezoid(0.2, 0.8)])
    assert found.S1 is None


@pytest.mark.parametrize(
    ("method", "options", "fewest"),
    [
        ("cr_ecv", {"bins": 5}, 10),  # A variance within a bin takes two runs.
        ("cr_vce", {"per_bin": 6}, 12),  # A variance between bins takes two bins.
        ("cr_vce", {}, 4),
        ("clm", {"bins": 4}, 12),  # A line and a residual in each bin.
        ("poly_fit", {"degree": 5}, 7),  # The coefficients, the mean and a residual.
        ("cosi", {"harmonics": 7}, 9),
        ("easi", {"harmonics": 3}, 8),  # A harmonic has two coefficients.
        ("regression", {}, 4),
        ("rank", {}, 4),  # Two pairs of neighbours that share no run.
    ],
)
def test_a_method_takes_the_fewest_runs_that_leave_it_a_residual(method, options, fewest):
    y = linear(X) + X[:, 0] ** 2
    sabench.analyze(X[:fewest], y[:fewest], method, **options)
    with pytest.raises(sabench.InputError, match=f"at least {fewest} runs"):
        sabench.analyze(X[: fewest - 1], y[: fewest - 1], method, **options)


def test_noise_in_one_output_is_reported_for_that_one():
    x = X.repeat(2, axis=0)
    y = pd.DataFrame({"exact": linear(x), "noisy": linear(x) + np.tile([-0.5, 0.5], len(X))})
    [note] = [note for note in sabench.analyze(x, y, "pce").notes if "differ by noise" in note]
    assert "noisy" in note
    assert "exact" not in note


def test_a_word_that_the_distribution_lacks_is_named(study):
    path = study(
        "inputs:\n  depth: {law: uniform, low: 0, high: 1}\n  soil: {values: [sand, clay]}", "inputs.yaml"
    )
    x = pd.DataFrame({"depth": X[:, 0], "soil": ["sand", "clay"] * 29 + ["loam", "sand"]})
    with pytest.raises(sabench.InputError, match=r"58.*'loam' is no value of 'soil'"):
        sabench.analyze(x, linear(X), "pce", inputs=read_inputs(path))


def test_a_size_beyond_reach_is_written_short():
    with pytest.raises(sabench.InputError, match=r"at least 2\.0e\+12 "):
        configure_method("cr_ecv", {}).model_copy(update={"bins": 10**12}).base_size(
            sabench.case("switch").inputs, 100, "base_sample"
        )
