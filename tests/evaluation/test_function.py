"""A costly Python function: one point at a time, in parallel, into a store, or in two steps."""

import math
import os
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sabench
from sabench.plugins.fingerprint import fingerprint

from helpers import record_of

INPUTS = {"a": stats.uniform(), "b": stats.norm(1, 2)}
run = partial(sabench.estimate, inputs=INPUTS, method="sobol", n=16)


def whole(x):
    return np.sin(x[:, 0]) + x[:, 0] * x[:, 1]


def one(point):
    a, b = point
    return math.sin(a) + a * b


def counted(model):
    def counting(x):
        calls.append(len(np.atleast_2d(x)))
        return model(x)

    calls = []
    return counting, calls


@pytest.mark.parametrize("vectorized", [True, False])
def test_a_store_gives_the_same_numbers_without_a_run(study, vectorized):
    model, calls = counted(whole if vectorized else one)
    first = run(model, vectorized=vectorized, store="runs")
    np.testing.assert_allclose(first.ST, run(whole).ST)
    again = run(model, vectorized=vectorized, store="runs", estimator="janon", confidence=0.9, verify=0)
    np.testing.assert_allclose(again.ST, run(whole, estimator="janon").ST)
    assert sum(calls) == 64
    run(model, vectorized=vectorized, store="runs", n=32, verify=0)
    assert sum(calls) == 128


def test_an_interruption_keeps_the_runs_and_a_torn_line_costs_one(study, tmp_path):
    def model(point):
        calls.append(1)
        if len(calls) == 20:
            raise KeyboardInterrupt
        return one(point)

    calls = []
    with pytest.raises(KeyboardInterrupt) as caught:
        run(model, vectorized=False, store="runs")
    assert np.isfinite(caught.value.y).sum() == 19
    [journal] = tmp_path.glob("runs/*/runs.jsonl")
    journal.write_bytes(journal.read_bytes()[:-9])
    np.testing.assert_allclose(run(model, vectorized=False, store="runs", verify=0).ST, run(whole).ST)
    assert len(calls) == 64 + 2


def test_a_store_of_the_first_format_opens(study, tmp_path):
    from sabench.evaluation.store import open_store

    study('{"format": "sabench runs", "version": 1, "parts": {"model": "1"}, "changing": []}', "model.json")
    study('\n874513a8 ["key-1", [1.5, NaN], ""]', "runs.jsonl")
    (tmp_path / "runs/old").mkdir(parents=True)
    for name in ("model.json", "runs.jsonl"):
        (tmp_path / name).rename(tmp_path / "runs/old" / name)
    with open_store(tmp_path / "runs", {"model": "1"}) as store:
        np.testing.assert_equal(store.records["key-1"].output, [1.5, np.nan])


SOURCE = """
import functools
RATE, TABLE = 1, {"k": [1]}
def helper(a): return a + 1
class Solver:
    steps = 1
    def __init__(self, size): self.size = size
    def solve(self, a): return a * self.size * self.steps / 1
solver = Solver(1)
@functools.cache
def cached(): return 1
def make(factor):
    def model(x, shift=1):
        return factor * RATE * TABLE["k"][0] * helper(x[0]) + solver.solve(x[1]) * cached() - shift
    return model
model = make(1)
"""


def parts_of(source):
    exec(source, names := {"__name__": "notebook"})
    return fingerprint(names["model"])


@pytest.mark.parametrize("place", [at for at, letter in enumerate(SOURCE) if letter == "1"])
def test_any_change_that_reaches_the_model_makes_it_another(place):
    assert parts_of(SOURCE[:place] + "2" + SOURCE[place + 1 :]) != parts_of(SOURCE)


def test_comments_and_other_code_do_not():
    assert parts_of(f"# A remark\n\nOTHER = 5\n{SOURCE}") == parts_of(SOURCE)


def test_another_model_gets_its_own_runs(study):
    def scaled(factor):
        return lambda x: factor * x[:, 0] + x[:, 1]

    for factor in (1, 9):
        np.testing.assert_allclose(run(scaled(factor), store="runs").S1, run(scaled(factor)).S1)


def test_failed_runs_leave_the_others_and_are_not_repeated_to_be_dropped(study):
    model, calls = counted(lambda point: {"dose": math.sqrt(0.9 - point[0]), "b": point[1]})
    with pytest.raises(sabench.InputError, match=r"(?s)missing='drop'.*The first that failed: ValueError"):
        run(model, vectorized=False, store="runs")
    result = run(model, vectorized=False, store="runs", missing="drop", verify=0)
    assert (result.outputs, sum(calls)) == (("dose", "b"), 64)


def test_an_error_hands_the_runs_back():
    def model(x):
        return np.where(np.arange(len(x)) == 5, np.nan, whole(x))

    with pytest.raises(sabench.InputError, match=r"\.x and") as caught:
        run(model)
    design = sabench.sample(INPUTS, "sobol", 16)
    np.testing.assert_array_equal(caught.value.x, design.x)
    for result in (
        design.analyze(caught.value.y, missing="drop"),
        sabench.analyze(caught.value.x, caught.value.y, "sobol", missing="drop"),
    ):
        np.testing.assert_allclose(result.ST, run(model, missing="drop").ST)


def test_a_model_that_always_raises_is_stopped_early():
    model, calls = counted(lambda point: point[7])
    with pytest.raises(sabench.InputError, match=r"first 8 runs all failed.*IndexError"):
        run(model, vectorized=False)
    assert len(calls) == 8


@pytest.mark.parametrize(
    "model", [one, lambda x: x[0] + x[1], lambda x: math.exp(x[0]), np.sum, lambda x: max(x[0], 0)]
)
def test_a_one_point_model_without_the_flag_is_told_so(model):
    with pytest.raises(sabench.InputError, match="vectorized=False"):
        run(model)


@pytest.mark.slow
def test_workers_give_the_same_numbers_and_a_crash_costs_one_run():
    def model(point):
        return os._exit(1) if point.tolist() == fatal else point[0] * point[1]

    fatal = sabench.sample(INPUTS, "sobol", 16).x[40].tolist()
    found = run(model, vectorized=False, jobs=2, missing="drop")
    expected = run(lambda x: np.where(np.arange(64) == 40, np.nan, x.prod(axis=1)), missing="drop")
    np.testing.assert_array_equal(found.ST, expected.ST)


def test_a_users_estimator_keeps_its_own_keywords():
    def mine(x, y, store, floor):
        return [store, floor]

    assert sabench.estimate(whole, INPUTS, mine, store=0.25, floor=0.5).S1.tolist() == [0.25, 0.5]


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "sobol", "rbd", "morris"])
def test_two_steps_and_a_saved_design_give_the_numbers_of_one(study, cli, method):
    inputs = INPUTS | {"c": stats.truncnorm(0, np.inf), "d": stats.randint(1, 4), "e": stats.loguniform(1, 9)}
    design = sabench.sample(inputs, method, 128, 3, confidence=0.95)
    expected = sabench.estimate(
        lambda x: x[:, 0] + x[:, 1], inputs, method, 128, 3, confidence=0.95
    ).to_frame()
    pd.testing.assert_frame_equal(design.analyze(design.x[:, 0] + design.x[:, 1]).to_frame(), expected)
    design.save("design.csv")
    saved = pd.read_csv("design.csv")
    np.testing.assert_allclose(saved.drop(columns="run"), design.to_frame())
    saved.assign(y=saved["a"] + saved["b"])[["run", "y"]].to_csv("outputs.csv", index=False)
    assert cli("analyze", "design.csv", "outputs.csv", "--save", "found.csv").exit_code == 0
    np.testing.assert_allclose(pd.read_csv("found.csv")["estimate"], expected["estimate"], atol=1e-6)


def test_runs_with_unlike_outputs_are_handed_back_too():
    with pytest.raises(sabench.InputError, match="the same outputs") as caught:
        sabench.estimate(
            lambda x: [1.0] * (1 + int(x[0] > 0.5)), [stats.uniform()], "easi", 20, vectorized=False
        )
    assert [len(y) for y in caught.value.y] == [1 + int(x > 0.5) for x in caught.value.x[:, 0]]


SEEDED = {
    "generator": lambda: np.random.default_rng(1).standard_normal,
    "state": lambda: np.random.RandomState(1).standard_normal,
    "distribution": lambda: stats.norm().rvs,
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", SEEDED)
def test_every_task_of_a_worker_draws_noise_of_its_own(kind):
    """With copies of one generator, all 8 tasks would draw the same 8 numbers."""
    draw = SEEDED[kind]()
    noise = [record_of(run(lambda x: draw(len(x)), jobs=2)).repeats[0].outputs.original for _ in range(2)]
    assert len(np.unique(noise[0])) == 64
    np.testing.assert_array_equal(*noise)


@pytest.mark.slow
@pytest.mark.parametrize("vectorized", [True, False])
@pytest.mark.parametrize("form", ["map", "dict", "xarray"])
def test_maps_and_series_come_out_of_a_store_as_they_went_in(study, form, vectorized):
    """Cell (i, j) is a + c b with c = 1 + i + 2 j, and b has 48 times the variance of a."""
    weights = 1.0 + np.arange(2)[:, None] + 2 * np.arange(3)
    days = np.array(["2030-01-01", "2030-01-02", "2030-01-04"], "datetime64[ns]")

    def model(x):
        cells = x[..., 0, None, None] + weights * x[..., 1, None, None]
        if form == "xarray":
            dims = ("run", "well", "day")[-cells.ndim :]
            return pytest.importorskip("xarray").DataArray(cells, {"day": days, "well": ["n", "s"]}, dims)
        return {"dose": cells[..., 0, :], "peak": cells[..., 1, 2]} if form == "dict" else cells

    share = 1 / (1 + 48 * weights**2)
    for _ in range(2):
        result = run(model, method="pce", n=64, vectorized=vectorized, store="runs", verify=0)
        if form == "dict":
            np.testing.assert_allclose(result.S1["dose"][:, 0], share[0], rtol=1e-3)
            np.testing.assert_allclose(result.S1["peak"][0], share[1, 2], rtol=1e-3)
        else:
            np.testing.assert_allclose(result.S1[..., 0], share, rtol=1e-3)
        if form == "xarray":
            found = result.to_xarray()["S1"].sel(well="s", day="2030-01-04", input="a")
            assert float(found) == pytest.approx(share[1, 2], rel=1e-3)


@pytest.mark.slow
def test_series_on_different_times_are_not_paired_by_position():
    xr = pytest.importorskip("xarray")
    with pytest.raises(sabench.InputError, match="different coordinates"):
        run(lambda point: xr.DataArray(point, {"time": [0, point[0]]}), vectorized=False)
    with pytest.raises(sabench.InputError, match="different coordinates"):
        run(lambda point: {"c": pd.Series(point, [0, point[0]])}, vectorized=False)


def test_a_model_that_sorts_its_rows_is_not_paired_by_position():
    def model(x):
        return pd.Series(x[:, 0] + 2 * x[:, 1]).sort_values()

    inputs = [stats.uniform()] * 2
    with pytest.raises(sabench.InputError, match="sort_index") as refusal:
        sabench.estimate(model, inputs, "pce", n=32)
    mended = sabench.analyze(refusal.value.x, refusal.value.y.sort_index(), "pce", inputs=inputs)
    np.testing.assert_allclose(mended.S1, [0.2, 0.8], atol=1e-6)
