"""`analyze` and `estimate` on what users really pass."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sabench

from helpers import UNIT_SQUARE, linear

X = np.random.default_rng(0).random((200, 2))
Y = linear(X)


def test_names_and_shapes_come_from_the_data():
    x = pd.DataFrame(X, columns=["speed", "length"])
    result = sabench.analyze(x, pd.DataFrame({"dose": Y, "time": X[:, 0]}), "easi")
    assert result.S1.shape == (2, 2)
    assert result.ST is None
    assert result.to_frame()[["output", "factor"]].to_numpy().tolist() == [
        [output, factor] for output in ("dose", "time") for factor in ("speed", "length")
    ]
    assert sabench.analyze(X.tolist(), Y.tolist(), "easi").S1.shape == (2,)
    assert sabench.analyze(X, Y[:, None], "easi").S1.shape == (1, 2)
    assert "speed" in repr(result)


@pytest.mark.parametrize("method", ["easi", "cr_vce", "poly_fit", "clm"])
@pytest.mark.parametrize("levels", [["clay", "salt", "granite"], [30, 10, 20]])
def test_text_and_integers_are_levels(method, levels):
    x = pd.DataFrame({"rock": np.repeat(levels, 40), "other": np.random.default_rng(0).random(120)})
    y = np.repeat([0.0, 5.0, 1.0], 40)
    assert sabench.analyze(x, y, method).S1[0] == pytest.approx(1)


def test_correlated_inputs_get_a_note():
    assert not sabench.analyze(X, Y, "easi").notes
    assert "sum past 1 (x1 and x2" in sabench.analyze(np.cumsum(X, axis=1), Y, "easi").notes[0]


def with_gaps(values, filler):
    values = values.astype(object if filler is None else float)
    values[[3, 7]] = filler
    return values


@pytest.mark.parametrize(
    ("x", "y", "options", "message"),
    [
        (X, with_gaps(Y, np.nan), {}, r"2 of 200 runs \(rows 3, 7"),
        (X, with_gaps(Y, -np.inf), {}, r"2 of 200 runs \(rows 3, 7"),
        (X, with_gaps(Y, None), {}, "2 of 200 runs"),
        (X, pd.Series(with_gaps(Y, np.nan), dtype="Float64"), {}, "2 of 200 runs"),
        (X, np.ma.masked_invalid(with_gaps(Y, np.nan)), {}, "2 of 200 runs"),
        (with_gaps(X, np.nan), Y, {}, "input 'x1' is NaN"),
        (with_gaps(X, None), Y, {}, "input 'x1' is NaN"),
        (np.where(X > 0.99, "n/a", X), Y, {}, "holds text .*n/a"),
        (X, Y[1:], {}, r"shape \(200,\)"),
        (X.T, Y, {}, "runs"),
        (X[:, 0], Y, {}, r"shape \(runs, inputs\)"),
        (X, Y + 1j, {}, "complex"),
        (X, ["a"] * 200, {}, "real numbers"),
        (X[:5], Y[:5], {}, "at least 14 runs"),
        (pd.DataFrame(X), pd.Series(Y).sort_values(), {}, "different orders"),
        (pd.DataFrame(X, columns=["a", "a"]), Y, {}, "more than one column"),
        (X, Y, {"method": "eazi"}, "Did you mean 'easi'"),
        (X, Y, {"method": "sobol"}, "needs its own design"),
        (X, Y, {"harmonic": 4}, "Did you mean 'harmonics'"),
        (X, Y, {"harmonics": True}, "should be a number"),
        (X, Y, {"harmonics": 2.5}, "integer"),
        (X, Y, {"sampling": "lhs"}, "chooses the points"),
        (X, Y, {"method": "cr_vce", "bins": 4, "per_bin": 4}, "not both"),
    ],
)
def test_analyze_names_the_cause(x, y, options, message):
    with pytest.raises(sabench.InputError, match=message):
        sabench.analyze(x, y, **{"method": "easi"} | options)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"inputs": [stats.norm, stats.norm]}, "frozen"),
        ({"inputs": [(0, 1), (0, 1)]}, "frozen"),
        ({"inputs": [stats.norm(0, -1)]}, "not valid"),
        ({"inputs": stats.norm()}, "list or dict"),
        ({"inputs": []}, "1 to 1,000 inputs"),
        ({"model": "f"}, "function"),
        ({"model": lambda x: x[0]}, "shape"),
        ({"model": lambda x: None}, "shape"),
        ({"n": 0}, "'n'"),
        ({"n": 10**9}, "past the limit"),
        ({"seed": -1}, "'seed'"),
        ({"size_means": "runs"}, "Did you mean 'model_runs'"),
        ({"method": "ihs", "scramble": False}, "needs sampling: sobol"),
    ],
)
def test_estimate_names_the_cause(changes, message):
    with pytest.raises(sabench.InputError, match=message):
        sabench.estimate(**{"model": linear, "inputs": UNIT_SQUARE, "method": "sobol"} | changes)


def test_numpy_integers_serve_as_options():
    assert (
        sabench.estimate(
            linear, UNIT_SQUARE, "cr_ecv", np.int64(100), np.int32(1), bins=np.int64(5)
        ).evaluations
        == 100
    )
