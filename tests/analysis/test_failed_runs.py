"""Failed runs in every form, and outputs that only seem to vary."""

import numpy as np
import pandas as pd
import pytest

import sabench

from helpers import linear

X = np.random.default_rng(0).random((400, 2))
SECONDS = np.round(1e6 * linear(X))
DURATIONS = pd.Series(pd.to_timedelta(SECONDS, "s")).mask(np.arange(400) == 7)
MOMENTS = pd.Timestamp("2020-01-01", tz="UTC") + DURATIONS


@pytest.mark.parametrize(
    "y",
    [
        DURATIONS,
        DURATIONS.to_numpy(),
        DURATIONS.to_frame().assign(plain=SECONDS),
        DURATIONS.tolist(),
        DURATIONS.astype(object),
        DURATIONS.astype("category"),
        DURATIONS.astype("duration[ns][pyarrow]"),
        pd.Index(DURATIONS),
        list(DURATIONS.to_numpy()),
        np.ma.array(DURATIONS.to_numpy()),
        MOMENTS,
        MOMENTS.dt.tz_localize(None).to_numpy(),
        [pd.NA if i == 7 else value for i, value in enumerate(SECONDS)],
    ],
    ids=lambda y: f"{type(y).__name__}-{getattr(y, 'dtype', '')}",
)
def test_a_missing_time_is_a_failed_run(y):
    with pytest.raises(ValueError, match=r"in 1 of 400 runs \(rows 7,"):
        sabench.analyze(X, y, "easi")
    expected = sabench.analyze(np.delete(X, 7, axis=0), np.delete(SECONDS, 7), "easi").S1
    np.testing.assert_allclose(np.atleast_2d(sabench.analyze(X, y, "easi", missing="drop").S1)[0], expected)


@pytest.mark.parametrize("column", [DURATIONS, DURATIONS.astype(object), MOMENTS])
def test_a_missing_time_is_no_input(column):
    with pytest.raises(ValueError, match="input 'wait' is NaN"):
        sabench.analyze(pd.DataFrame({"wait": column, "b": X[:, 1]}), SECONDS, "easi")


@pytest.mark.slow
def test_a_code_for_failure_is_noticed_and_can_be_declared(study, cli):
    x = pd.DataFrame(X, columns=["heat", "crystals"])
    y = np.where(x["crystals"] > 0.7, -1, 1300 + 50 * x["heat"])
    share = f"{(y == -1).mean():.0%} of the runs share one far value, -1."
    assert any(share in note and "failed=-1" in note for note in sabench.analyze(x, y, "rank").notes)
    with pytest.raises(ValueError, match=r"failed runs have crystals >= 0\.70"):
        sabench.analyze(x, y, failed=-1)
    np.testing.assert_allclose(sabench.analyze(x, y, failed=-1, missing="drop").S1, [1, 0], atol=1e-9)
    path = study(x.assign(temp=y).to_csv(index=False), "runs.csv")
    assert "--failed -1" in " ".join(cli("analyze", path, "--output", "temp").stdout.split())
    said = cli("analyze", path, "--output", "temp", "--failed", -1, "--missing", "drop").stdout
    assert "failed runs have crystals >= 0.70" in said


def test_doses_that_are_often_zero_are_no_code_for_failure():
    notes = sabench.analyze(X, np.maximum(linear(X) - 1.5, 0) ** 3, "rank").notes
    assert not any("far value" in note for note in notes)


@pytest.mark.parametrize("dtype", [np.float16, np.float32])
@pytest.mark.parametrize("wrap", [np.asarray, list, pd.Series, pd.DataFrame, lambda y: y[:, None]])
def test_rounding_in_the_outputs_own_precision_is_no_effect(dtype, wrap):
    angle = X[:, 0].astype(dtype)
    y = np.sin(angle) ** 2 + np.cos(angle) ** 2
    assert len(np.unique(y)) > 1
    with pytest.raises(ValueError, match="constant"):
        sabench.analyze(X, wrap(y), "easi")
    assert sabench.analyze(X, wrap(1 + angle), "easi").S1.ravel()[0] > 0.99


@pytest.mark.parametrize("fill", [1e30, -1e30, 9.969209968386869e36, np.finfo(float).max])
def test_a_fill_value_is_noticed_though_it_dwarfs_the_other_runs(fill):
    y = np.where(np.arange(len(X)) < 5, fill, linear(X))
    assert any(f"one far value, {fill:.9g}" in note for note in sabench.analyze(X, y, "easi").notes)
