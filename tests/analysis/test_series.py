"""Time series: long tables, folders, derived values and pooled indices. And how a result shows."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import sabench
from sabench.inputs.distributions import GaussianCopula, Inputs

from helpers import assert_mean

X = pd.DataFrame(np.random.default_rng(0).random((60, 2)), columns=["a", "b"])
TIMES = np.array([0, 1, 2.5, 5, 10])


def curve(a, b, time):
    """Straight, so that interpolation is exact."""
    return a + b * time


def long_table(times=lambda run: TIMES):
    rows = [(run + 1, time, curve(*X.iloc[run], time)) for run in range(60) for time in times(run)]
    return pd.DataFrame(rows, columns=["realization", "t", "dose"])


@pytest.fixture
def analyze(study, cli):
    X.assign(realization=X.index + 1).to_csv("inputs.csv", index=False)

    def call(*arguments, table=None):
        if table is not None:
            table.to_csv("long.csv", index=False)
            arguments = ("inputs.csv", "long.csv", "--time", "t", *arguments)
        result = cli("analyze", *arguments, "--method", "cr_ecv", "--save", "found.csv")
        return result.stderr if result.exit_code else pd.read_csv("found.csv")["estimate"].to_numpy()

    return call


def expected(y=None, rows=slice(None), **settings):
    y = curve(X[["a"]].to_numpy(), X[["b"]].to_numpy(), TIMES) if y is None else y
    return sabench.analyze(X.to_numpy()[rows], y[rows], "cr_ecv", **settings).to_frame()["estimate"]


@pytest.mark.slow
def test_a_shuffled_long_table_alone_or_beside_its_inputs(analyze):
    long = long_table().sample(frac=1, random_state=0)
    np.testing.assert_allclose(analyze(table=long), expected())
    long.merge(pd.read_csv("inputs.csv")).to_csv("one.csv", index=False)
    np.testing.assert_allclose(analyze("one.csv", "--time", "t", "--output", "dose"), expected())


@pytest.mark.slow
def test_a_folder_with_one_file_a_run(analyze):
    Path("runs").mkdir()
    for run, rows in long_table().groupby("realization"):
        rows[["t", "dose"]].to_csv(f"runs/v2_out_{run:03d}.txt", index=False, sep=" ")
    Path("runs/README").write_text("Made on Tuesday.")
    np.testing.assert_allclose(analyze("inputs.csv", "runs", "--time", "t"), expected())
    Path("runs/v2_out_001.txt").write_text("")
    found = analyze("inputs.csv", "runs", "--time", "t", "--missing", "drop")
    np.testing.assert_allclose(found, expected(rows=slice(1, None)))


@pytest.mark.slow
def test_other_steps_are_refused_or_interpolated(analyze):
    long = long_table(lambda run: [0, 3, 10] if run == 6 else TIMES)
    assert "run 7 has 3 times" in analyze(table=long)
    np.testing.assert_allclose(analyze("--interpolate", table=long), expected())
    assert "a second time" in analyze(table=pd.concat([long, long[:1]]))


def test_a_curve_that_ends_early_gives_no_peak(analyze):
    long = long_table(lambda run: TIMES[: 5 if run else 3])
    assert "end early" in analyze("--derive", "peak", table=long)
    found = analyze("--derive", "peak", "--missing", "drop", table=long)
    np.testing.assert_allclose(found, expected((X.a + 10 * X.b).to_numpy(), slice(1, None)))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("what", "value"), [("peak", X.a + 10 * X.b), ("integral", 10 * X.a + 50 * X.b), ("at=4", X.a + 4 * X.b)]
)
def test_derived_values_of_a_long_and_of_a_wide_table(analyze, what, value):
    long = long_table(lambda run: [0, 1 + run / 10, 10])
    np.testing.assert_allclose(
        analyze("--derive", what, "--interpolate", table=long), expected(value.to_numpy())
    )
    X.assign(**{f"dose_{time}": curve(X.a, X.b, time) for time in TIMES}).to_csv("wide.csv", index=False)
    found = analyze("wide.csv", "--output", "dose_*", "--derive", what)
    np.testing.assert_allclose(found, expected(value.to_numpy()))


def test_a_mark_of_failure_is_not_averaged_away_and_no_flat_curve_has_a_peak_time(analyze):
    long = long_table()
    long.loc[2, "dose"] = -999
    found = analyze("--derive", "peak", "--failed", -999, "--missing", "drop", table=long)
    np.testing.assert_allclose(found, expected((X.a + 10 * X.b).to_numpy(), slice(1, None)))
    long.loc[:4, "dose"] = 0
    assert "no time of the peak" in analyze("--derive", "peak_time", table=long)


def test_a_floor_and_a_limit():
    y = np.maximum(X.a - 0.3, 0).to_numpy()
    np.testing.assert_allclose(
        expected(y, transform="log", floor=1e-3), expected(np.log10(np.maximum(y, 1e-3)))
    )
    np.testing.assert_allclose(expected(y, above=0.2), expected(y > 0.2))
    assert any("too few runs lie" in note for note in sabench.analyze(X, y, "cr_ecv", above=0.6).notes)
    with pytest.raises(sabench.InputError, match="no run exceeds 5"):
        expected(y, above=5)


@pytest.mark.slow
def test_aggregated_indices_and_their_coverage():
    # For Y = AX, S1 is tr Cov E[Y | X_i] over tr Cov Y = Σ_t (A C)_ti² / tr(A C A').
    matrix, correlation = np.array([[4, -2, 1], [2, 5, -1], [0, 0, 0]]), (np.eye(3) + 1) / 2
    inputs = Inputs([stats.norm()] * 3, GaussianCopula(correlation))
    for weights in (True, [5, 1, 1]):
        scaled = matrix * np.sqrt(np.reshape(weights, (-1, 1)).astype(float))
        truth = ((scaled @ correlation) ** 2).sum(axis=0) / np.trace(scaled @ correlation @ scaled.T)
        results = [
            sabench.estimate(
                lambda x: 1e-200 * x @ matrix.T, inputs, "ihs", 500, seed, aggregate=weights, confidence=0.95
            )
            for seed in range(40)
        ]
        assert_mean([result.S1 for result in results], truth)
        low, high = np.transpose([result.interval() for result in results], (1, 0, 2))
        assert np.mean((low <= truth) & (truth <= high)) > 0.9
    with pytest.raises(sabench.InputError, match="shares of the variance"):
        sabench.estimate(pytest.fail, [stats.norm()], "morris", aggregate=True)


@pytest.mark.slow
def test_a_plot_goes_into_given_axes_and_names_the_levels():
    x = X.assign(rock=["clay", "$granite$", "salt"] * 20)
    result = sabench.analyze(x, X.a + (x.rock == "salt"), "cr_ecv")
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert result.plot(ax=left) is figure
    assert len(left.patches) == 3
    result.plot("scatter", inputs="rock", ax=right)
    assert [label.get_text() for label in right.get_xticklabels()] == ["clay", "$granite$", "salt"]
    assert {"clay", "salt"} <= {text.get_text() for text in result.plot("cobweb").axes[0].texts}
    with pytest.raises(sabench.InputError, match="3 panels"):
        result.plot("scatter", ax=left)


@pytest.mark.slow
def test_in_a_real_kernel(study):
    manager = pytest.importorskip("jupyter_client.manager")
    kernel = manager.KernelManager(transport="ipc")
    kernel.start_kernel()
    client, shown = kernel.blocking_client(), []
    try:
        client.start_channels()
        client.wait_for_ready(120)
        for cell in (
            "import sabench\nproblem = {'names': ['<b>', 'c'], 'bounds': [[0, 1], [0, 2]]}\n"
            "def model(x): return x[0] + x[1]\n"
            "r = sabench.estimate(model, problem, n=64, vectorized=False, store='runs', confidence=0.95)\nr",
            "r.plot()",
        ):
            reply = client.execute_interactive(
                cell, timeout=120, output_hook=lambda message: shown.append(message["content"].get("data"))
            )
            assert reply["content"]["status"] == "ok"
    finally:
        client.stop_channels()
        kernel.shutdown_kernel(now=True)
    table, picture = filter(None, shown)
    assert "<th>&lt;b&gt;</th>" in table["text/html"]
    assert "0.200 (0.200 to 0.200)" in table["text/html"]  # Widths of 1 and 2.
    assert "image/png" in picture
