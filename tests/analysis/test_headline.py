"""What a result says: its headline, the inputs that it would fix, and its advice."""

import hashlib
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from commands import succeed
from scipy import stats

import sabench
from sabench.analysis import answer as sentences

from helpers import record_of

U = stats.uniform()
WEIGHTS = np.append(5, np.ones(39))


def answers(result):
    return sentences.answers(record_of(result))


@pytest.mark.slow
@pytest.mark.parametrize(("method", "n"), [("auto", 256), ("sobol", 1024)])
def test_small_effects_add_up(method, n):
    """Each of the 39 weak inputs holds 1 / 64 of the variance."""
    result = sabench.estimate(lambda x: x @ WEIGHTS, [U] * 40, method, n, confidence=0.95)
    assert len(result.fixable) == 1
    assert "since small effects add up" in answers(result)[0]
    wider = sabench.estimate(lambda x: x @ WEIGHTS, [U] * 40, method, n, fixable_share=0.1)
    assert len(wider.fixable) in (5, 6)  # Six hold 0.094, so their intervals may pass 0.1.
    assert "x1" not in wider.fixable


def test_an_interaction_among_fixed_inputs_counts_once():
    """x2 and x3 each have the total effect 0.015, and so have both together."""
    size = np.sqrt(12 * 0.015 / 0.985)
    result = sabench.estimate(
        lambda x: x[:, 0] + size * (x[:, 1] - 0.5) * (x[:, 2] - 0.5), [U] * 3, groups=[[2, 3]]
    )
    assert result["ST_group"] == pytest.approx([0.015])
    assert result.fixable == ("x2", "x3")


def test_fixable_holds_for_every_output_and_needs_total_effects():
    assert sabench.estimate(lambda x: x[:, :2], [U] * 3, n=64).fixable == ("x3",)
    assert sabench.estimate(lambda x: x[:, 0], [U] * 3, "easi", confidence=0.95).fixable is None


def test_an_input_on_which_runs_fail_is_not_fixable():
    result = sabench.estimate(
        lambda x: np.where(x[:, 1] > 0.93, np.nan, x[:, 0]), [U] * 3, n=256, missing="drop"
    )
    assert result.fixable == ("x3",)


@pytest.mark.slow
def test_a_fit_that_predicts_nothing_ranks_nothing_and_its_plot_says_so():
    rng = np.random.default_rng(0)
    result = sabench.analyze(rng.random((40, 6)), rng.normal(size=40), confidence=0.95)
    assert answers(result)[0].startswith("For y: These runs cannot rank the inputs")
    assert any(text.get_text().startswith("Poor fit: Q²") for text in result.plot().texts)
    assert not sabench.estimate(lambda x: x[:, 0], [U] * 2, n=64).plot().texts


@pytest.mark.slow
def test_two_correlated_drivers_are_named_together():
    x = np.random.default_rng(0).multivariate_normal([0] * 3, [[1, 0.97, 0], [0.97, 1, 0], [0, 0, 1]], 500)
    result = sabench.analyze(x, x @ [1, 1, 0.7], confidence=0.95)
    assert "they matter together" in (answer := answers(result)[0])
    assert "x3" not in answer
    assert result.fixable == ()


def test_each_of_several_outputs_gets_a_line_and_many_get_a_count():
    few = answers(sabench.estimate(lambda x: x[:, [0, 1, 2, 0]], [U] * 3, "pce", 64))
    assert [line.split()[:3] for line in few] == [
        ["For", f"y{j}:", f"x{i}"] for j, i in enumerate([1, 2, 3, 1], 1)
    ]
    many = answers(sabench.estimate(lambda x: x[:, [0] * 9 + [2] * 4], [U] * 3, "easi", 256))
    assert many == ["Of the 13 outputs, x1 leads in 9, x3 leads in 4."]


def test_a_pooled_headline_names_a_time_at_which_a_fixed_input_matters():
    """x2 is all of the first output, and holds 1 / 10,001 of the pooled variance."""
    x = np.random.default_rng(0).random((60, 2))
    y = {"early": x[:, 1], "late": 100 * x[:, 0]}
    result = sabench.analyze(x, y, "pce", aggregate=True, confidence=0.95, jobs=1)
    assert result.fixable == ("x2",)
    assert "for early, x2 has a total effect of 1.000" in answers(result)[0]


@pytest.mark.slow
def test_printing_puts_the_largest_first():
    lines = str(sabench.estimate(lambda x: x @ np.arange(40.0), [U] * 40, "pce", 256)).splitlines()
    for index in ("S1", "ST"):
        assert [line.split()[2] for line in lines if line.split()[1] == index][:3] == ["x40", "x39", "x38"]


@pytest.mark.parametrize("method", ["easi", "sobol"])
def test_the_advice_on_runs_holds_when_it_is_taken(method):
    case = sabench.case("borehole")
    first = sabench.estimate(case.model, case.inputs, method, 128, confidence=0.95)
    [facts] = [note.facts for note in pickle.loads(pickle.dumps(first.notes)) if "too few runs" in note]
    later = sabench.estimate(case.model, case.inputs, method, 128 * facts["times"], confidence=0.95)
    assert max(np.ptp(later.interval(index), axis=0).max() for index in facts["indices"]) < 0.1


@pytest.mark.slow
def test_the_page_has_what_a_reviewer_needs(study):
    Path("inputs.yaml").write_text(
        "inputs:\n  flow: {law: uniform, low: 1, high: 3, unit: m³/s, description: 'Peak <i>inflow</i>'}\n"
        "  area: {law: uniform, low: 0, high: 1}\n",
        encoding="utf-8",
    )
    succeed("sample inputs.yaml -n 128 --seed 41")
    design = pd.read_csv("design.csv")
    design.assign(y=design["flow"].where(design["flow"] < 2.8))[["run", "y"]].to_csv("out.csv", index=False)
    succeed(command := "analyze design.csv out.csv --missing drop --transform log --html page.html")
    page = Path("page.html").read_text(encoding="utf-8")
    for part in (
        "Peak &lt;i&gt;inflow&lt;/i&gt;", "m³/s", "uniform: low 1; high 3", "failed runs have flow &gt;= 2.8",
        "Fixing area loses little", "Main effects", "Quantiles of the output", "Sudret (2008)", "<td>41</td>",
        f"sabench {command}", hashlib.sha256(Path("out.csv").read_bytes()).hexdigest(),
        f"numpy {np.__version__}", "For log₁₀ y:", "of the decimal logarithm of the output were estimated",
        f"leaves out {(design['flow'] >= 2.8).sum()} runs that failed", "the intervals do not allow for them",
    ):  # fmt: skip
        assert part in page


def test_a_large_group_is_named_by_its_first_members():
    groups = [[f"x{i}" for i in range(1, 36)], [f"x{i}" for i in range(36, 41)]]
    result = sabench.estimate(
        lambda x: x @ WEIGHTS, [U] * 40, "sobol", 256, groups=groups, only_groups=True, confidence=0.95
    )
    assert "the group of x1, x2, x3 and 32 more matters most" in answers(result)[0]


def test_a_clear_lead_is_stated_from_two_inputs_on():
    result = sabench.estimate(lambda x: x @ [1, 2], [U] * 2, "pce", 32, confidence=0.95)
    assert "The lead of x2 is clear" in answers(result)[0]
