"""The default design of auto, and what was drawn with the one before it."""

import numpy as np
import pandas as pd
import pytest
from commands import succeed
from scipy import stats

import sabench
from sabench.sampling.cube import decorrelated_points, sobol_points

CUBE = [stats.uniform()] * 30


def drawn(n, k, seed=0):
    return decorrelated_points(n, k, np.random.default_rng(seed))


@pytest.mark.parametrize(("n", "k", "most"), [(64, 30, 0.15), (128, 100, 0.2), (100, 50, 0.25)])
def test_no_two_columns_are_alike(n, k, most):
    """Random columns would reach about 0.4, and those of Sobol' 0.75."""
    for seed in range(3):
        assert np.abs(np.corrcoef(drawn(n, k, seed).T) - np.eye(k)).max() < most


@pytest.mark.slow
def test_each_column_keeps_its_values_and_a_longer_design_continues_a_shorter():
    whole, plain = drawn(600, 25), sobol_points(600, 25, True, np.random.default_rng(0))
    np.testing.assert_array_equal(np.sort(whole[:64], axis=0), np.sort(plain[:64], axis=0))
    for n in (1, 20, 64, 100, 513):
        np.testing.assert_array_equal(drawn(n, 25), whole[:n])


def test_few_inputs_keep_the_plain_points():
    np.testing.assert_array_equal(drawn(64, 20), sobol_points(64, 20, True, np.random.default_rng(0)))


@pytest.mark.slow
def test_a_design_file_grows_as_it_was_drawn(study):
    for options, sampling in ("", "decorrelated"), ("--option sampling=sobol", "sobol"):
        succeed(f"sample --unit-cube 30 -n 64 --out {sampling}.csv {options}")
        succeed(f"sample --extend -n 128 --out {sampling}.csv")
        written = pd.read_csv(f"{sampling}.csv", float_precision="round_trip").iloc[:, 1:]
        np.testing.assert_array_equal(written, sabench.sample(CUBE, n=128, sampling=sampling).x)


@pytest.mark.slow
def test_writing_an_earlier_default_design_again_keeps_its_points(study):
    succeed("sample --unit-cube 30 -n 64 --option sampling=sobol")
    before = pd.read_csv("design.csv")
    succeed("sample --unit-cube 30 -n 64 --overwrite")
    pd.testing.assert_frame_equal(pd.read_csv("design.csv"), before)


def logged(x):
    with open("calls", "a", encoding="utf-8") as log:  # noqa: PTH123
        log.write("." * len(x))
    return x[:, 0]


@pytest.mark.slow
def test_a_store_of_the_earlier_default_design_is_used(study, tmp_path):
    sabench.estimate(logged, CUBE, n=64, store="runs", sampling="sobol")
    assert sabench.estimate(logged, CUBE, n=96, store="runs", verify=0).evaluations == 96
    assert (tmp_path / "calls").stat().st_size == 96


def test_unscrambled_points_are_still_those_of_sobol():
    assert sabench.sample(CUBE, n=32, scramble=False).x[0, 0] == 1 / 64
