"""Pick-freeze designs that spend no runs on single inputs."""

import numpy as np
import pytest
from commands import analyze, estimates, evaluate, inputs_file, read, succeed
from scipy import stats

import sabench
from sabench.support.errors import InputError

GROUPS = [[3, 1], [2], [4]]
CLOSED, TOTAL = np.array([5, 0, 0]) / 6, np.array([5, 1, 1]) / 6
NORMAL = "{law: normal, mean: 0, sd: 1}"


def model(x):
    """On standard normal inputs the three terms have the variances 1, 4 and 1."""
    return x[:, 0] + 2 * x[:, 2] + x[:, 1] * x[:, 3]


@pytest.mark.parametrize(("method", "blocks"), [("sobol", 5), ("azzini", 8), ("owen", 8)])
def test_groups_take_the_place_of_inputs_in_the_cost(method, blocks):
    result = sabench.estimate(model, [stats.norm()] * 4, method, 2048, groups=GROUPS, only_groups=True)
    assert (result.evaluations, result.S1) == (2048 * blocks, None)
    np.testing.assert_allclose([result["S_closed"], result["ST_group"]], [CLOSED, TOTAL], atol=0.02)


@pytest.mark.parametrize("groups", [[[1], [2]], [[1], [2, 3, 4]]])
def test_dependent_groups_get_the_numbers_of_the_full_design(tmp_path, monkeypatch, groups):
    monkeypatch.chdir(tmp_path)
    inputs = sabench.read_inputs(inputs_file(*[NORMAL] * 4, more="rank_correlation: [[x1, x3, 0.6]]"))
    few, full = (
        sabench.estimate(model, inputs, "sobol", 4096, groups=groups, only_groups=one)
        for one in (True, False)
    )
    for index in ("S_closed", "ST_group"):
        np.testing.assert_allclose(few[index], full[index], atol=0.02)


@pytest.mark.parametrize(
    ("options", "cause"), [({}, "needs 'groups'"), ({"groups": GROUPS, "pairs": True}, "'pairs'")]
)
def test_contradictory_options_cost_no_run(options, cause):
    with pytest.raises(InputError, match=cause):
        sabench.sample([stats.norm()] * 4, "sobol", only_groups=True, **options)


@pytest.mark.slow
def test_a_design_file_is_extended_and_analysed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    options = "--option groups=[[3,1],[2],[4]] --option only_groups=true"
    succeed(f"sample {inputs_file(*[NORMAL] * 4)} --method sobol -n 512 {options}")
    succeed("sample --extend -n 1024")
    evaluate(model)
    assert len(read()) == 1024 * 5
    np.testing.assert_allclose(estimates(analyze("design.csv out.csv")[0], "ST_group"), TOTAL, atol=0.03)
    assert "x3:x1 matters most" in succeed("analyze design.csv out.csv").stdout
