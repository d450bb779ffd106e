"""A study's cell is the same analysis as `sabench.estimate`."""

import numpy as np
import pandas as pd
import pytest

import sabench
from sabench.study.plan import plan
from sabench.study.reader import read_study

from helpers import LINEAR_INDICES, UNIT_SQUARE, assert_mean

STUDY = {"cases": ["ishigami"], "methods": ["easi", "sobol", "summary"], "sizes": [256], "replicates": 3}


def run(study, folder):
    return sabench.run(study, results=folder, jobs=1)


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{"confidence": 0.9}, {"confidence": 0.8, "transform": "rank"}])
def test_a_cell_has_the_estimates_and_intervals_that_a_user_gets(settings, tmp_path):
    rows, case = run(STUDY | settings, tmp_path), sabench.case("ishigami")
    for planned in plan(read_study(STUDY)):
        name = planned.method.name
        alone = sabench.estimate(case.model, case.inputs, name, 256, planned.work.stream, **settings)
        cell = rows[(rows["method"] == name) & (rows["replicate"] == 0)]
        ends = ["estimate", "low", "high"]
        np.testing.assert_array_equal(cell[ends], alone.to_frame()[ends])
    assert rows["reference"].isna().all() == ("transform" in settings)
    pd.testing.assert_frame_equal(run(STUDY | settings, tmp_path), rows)  # From the cache.


def test_intervals_change_no_estimate_and_only_they_add_columns(tmp_path):
    plain, asked = run(STUDY, tmp_path), run(STUDY | {"confidence": 0.9}, tmp_path)
    assert list(asked) == [*plain, "low", "high"]
    np.testing.assert_array_equal(plain["estimate"], asked["estimate"])


@pytest.mark.slow
def test_failed_runs_fail_a_cell_unless_they_are_dropped(tmp_path):
    def model(x):
        return np.where(np.arange(len(x)) % 50, x[:, 0] + 2 * x[:, 1], np.nan)

    case = {"case": sabench.Case(model, UNIT_SQUARE), "label": "leaky"}
    study = {"cases": [case], "methods": ["rank"], "sizes": [2000]}
    assert run(study, tmp_path)["message"].str.endswith("pass missing: drop").all()
    rows = run(study | {"missing": "drop"}, tmp_path)
    assert rows["message"].str.startswith("dropped 40 failed runs").all()
    assert_mean(rows["estimate"].to_numpy().reshape(-1, 2), LINEAR_INDICES)
