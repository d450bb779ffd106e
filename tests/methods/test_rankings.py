"""Measures that are not shares of the variance, scored by the order that they give."""

import numpy as np
import pandas as pd
import pytest

from sabench.cli.standings import leaderboard_text
from sabench.methods.core.outputs import CONSTANT_OUTPUT
from sabench.scoring.leaderboard import leaderboards
from sabench.study.reader import read_study
from sabench.study.runner import run_study
from sabench.study.store import read_results

FACTORS = ["a", "b", "c"]


def measured(estimates, index="SRC", method="m", **columns):
    """Rows from estimates (replicates, inputs). Their own reference must play no part."""
    estimates = np.array(estimates, dtype=float, ndmin=2)
    return pd.DataFrame(
        {"case": "c", "method": method, "output": "y", "time": np.nan, "n": 100, "evaluations": 100}
        | {
            "replicate": np.arange(len(estimates)).repeat(3),
            "index": index,
            "factor": FACTORS * len(estimates),
        }
        | {"estimate": estimates.ravel(), "reference": -1.0, "reference_se": 0.0}
        | {"status": "ok", "message": "", "seconds": 0.5}
        | columns
    )


def truth(values=(0.6, 0.3, 0.0), error=0.0, time=np.nan):
    return pd.DataFrame(
        {
            "case": "c",
            "output": "y",
            "time": time,
            "factor": FACTORS,
            "reference": values,
            "reference_se": error,
        }
    )


def rankings(*parts, total_effects=None):
    [board] = leaderboards(pd.concat(parts), truth() if total_effects is None else total_effects)
    assert set(board.scores["score"]) == {"ranking", "seconds"}
    return {name: scores["ranking"] for name, scores in board.standings.items()}


@pytest.mark.parametrize(
    ("estimates", "share"),
    [([-9, 2, -1], 1), ([9e200, 2e200, 0], 1), ([1, 2, -9], 0), ([2, 9, 1], 2 / 3), ([1, -1, 1], 1 / 2)],
)
def test_the_score_is_the_share_of_pairs_in_order_of_size(estimates, share):
    assert rankings(measured(estimates))["m: SRC"].value == pytest.approx(share)


@pytest.mark.parametrize("total_effects", [truth([0.405, 0.4, 0]), truth([0.45, 0.4, 0], error=0.03)])
def test_inputs_that_the_reference_cannot_tell_apart_may_come_in_either_order(total_effects):
    assert rankings(measured([2, 9, 1]), total_effects=total_effects)["m: SRC"].value == 1


def test_nothing_is_scored_without_an_order_or_a_measure_of_importance():
    assert leaderboards(measured([3, 2, 1]), truth([0.3] * 3)) == []
    assert leaderboards(measured([3, 2, 1]), truth().head(0)) == []
    assert leaderboards(measured([3, 2, 1], "p_t"), truth()) == []
    assert leaderboards(measured([np.nan] * 3), truth()) == []


def test_each_measure_competes_on_its_own_with_an_interval():
    scores = rankings(
        measured([[3, 2, 1], [1, 2, 3]] * 10, method="x: y"),
        measured([[3, 2, 1]] * 20, "PRCC", method="x: y"),
        measured([[3, 2, 1]] * 19 + [[np.nan] * 3], method="fails"),
    )
    places = {name: (row.value, row.best_place, row.worst_place) for name, row in scores.items()}
    assert places == {
        "x: y: PRCC": (pytest.approx(1), 1, 1),
        "x: y: SRC": (pytest.approx(0.5), 2, 2),
    }
    # Student's interval for 20 tosses of a coin. 200 resamples give its width to 5%.
    assert scores["x: y: SRC"].high - 0.5 == pytest.approx(2.093 * 0.5 / np.sqrt(19), rel=0.15)


@pytest.mark.parametrize(
    ("message", "shares"),
    [(CONSTANT_OUTPUT, {"m: SRC": 1, "other: SRC": 1}), ("too few runs", {"other: SRC": 1 / 2})],
)
def test_a_time_with_a_constant_output_is_left_out_for_all(message, shares):
    scores = rankings(
        measured([3, 2, 1], time=1.0),
        measured([np.nan] * 3, time=2.0, message=message),
        measured([3, 2, 1], method="other", time=1.0),
        measured([1, 2, 3], method="other", time=2.0),
        total_effects=pd.concat([truth(time=1.0), truth(time=2.0)]),
    )
    assert {name: row.value for name, row in scores.items()} == shares


def test_stored_results_suffice_when_no_method_gives_a_total_effect(study, tmp_path):
    text = "replicates: 3\nsizes: [200]\ncases: [ishigami]\nmethods: [regression]"
    stored = read_results(run_study(read_study(study(text)), tmp_path, jobs=1).path.parent)
    assert "ST" not in set(stored.rows["index"])
    np.testing.assert_allclose(stored.total_effects["reference"], [0.5576, 0.4424, 0.2437], atol=1e-4)
    first, second, third = (
        stored.rows.query("index == 'SRC'")
        .pivot(index="factor", columns="replicate", values="estimate")
        .abs()
        .to_numpy()
    )
    [board] = leaderboards(stored.rows, stored.total_effects)
    expected = np.mean([first > second, first > third, second > third])
    assert board.standings["regression: SRC"]["ranking"].value == pytest.approx(expected)
    assert leaderboard_text(leaderboards(stored.rows, stored.total_effects)).startswith(
        "Other measures within 200 model runs"
    )
