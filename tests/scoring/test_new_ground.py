"""The boards of suites apart, conventions for noise, and the score of screening."""

import numpy as np
import pandas as pd
import pytest

import sabench
from sabench.cli.standings import leaderboard_text
from sabench.report.comparison import placing
from sabench.scoring.leaderboard import leaderboard_table, leaderboards, suites_table
from sabench.scoring.noise import under_own_convention
from sabench.study.store import read_results


def rows_of(estimates, reference, index="ST"):
    parts = [
        pd.DataFrame(
            {"method": method, "estimate": values, "reference": reference, "factor": range(len(values))}
        )
        for method, values in estimates.items()
    ]
    same = {"case": "c", "output": "y", "time": np.nan, "index": index, "n": 64, "evaluations": 64}
    return pd.concat(parts).assign(
        **same, replicate=0, reference_se=0.0, status="ok", message="", seconds=1.0
    )


@pytest.mark.parametrize("in_totals", [False, True])
def test_no_convention_for_noise_is_charged_and_an_error_still_is(in_totals):
    """Inputs with the variances 6 and 2 stand beside noise with the variance 2."""
    estimates = {"ours": [0.6, 0.2], "pick-freeze": [0.8, 0.4], "fit": [0.75, 0.25], "wrong": [0.7, 0.1]}
    rows = rows_of(estimates, np.array([0.6, 0.2]) + 0.2 * in_totals)
    found = under_own_convention(rows, {"c": {"share": 0.2, "in_totals": in_totals}})
    errors = (found["estimate"] - found["reference"]).abs().groupby(found["method"]).max()
    assert errors.drop("wrong").max() < 1e-12
    assert errors["wrong"] > 0.09  # Its two errors have opposite signs, which no convention explains.


def test_no_convention_adds_the_noise_to_a_first_order_index():
    rows = rows_of({"m": [0.8, 0.4]}, [0.6, 0.2], index="S1")
    found = under_own_convention(rows, {"c": {"share": 0.2, "in_totals": True}})
    assert (found["estimate"] - found["reference"]).max() > 0.1


def test_screening_is_charged_the_true_effects_of_what_it_drops():
    """The estimates that it drops sum to 0.019. One far below zero is no sign of a weak input."""
    [board] = leaderboards(rows_of({"m": [0.8, -0.1, 0.015, 0.004, 0.017]}, [0.7, 0.1, 0.15, 0.001, 0.049]))
    assert board.standings["m"]["dropped"].value == pytest.approx(2 / 5)
    assert board.standings["m"]["lost"].value == pytest.approx(0.151)


def test_the_wide_suite_is_named_and_shows_its_screening_even_if_it_is_run_alone():
    rows = rows_of({"m": [0.9, 0.01]}, [0.9, 0.1])
    boards = leaderboards(rows, None, {"suites": dict.fromkeys(rows["case"], "wide")})
    assert next(placing(boards, "m")).startswith("ST on the suite wide,")
    assert "Dropped, %" in leaderboard_text(boards)


def test_a_suite_apart_has_its_own_budget_and_leaves_the_overall_board_alone(study, tmp_path):
    sweeps = [
        {"cases": ["switch"], "sizes": [200]},
        {"cases": ["cooling_fin", "heat_exchanger"], "sizes": [64]},
    ]
    sabench.run({"methods": ["easi"], "replicates": 2, "sweeps": sweeps}, jobs=1)
    stored = read_results(tmp_path / "results/study")
    boards = leaderboards(stored.rows, None, stored.study)
    assert [(one.suite, one.budget) for one in boards] == [
        ("analytic", 200),
        ("noisy tuning", 64),
        ("wide tuning", 64),
    ]
    assert set(leaderboard_table(boards).query("case.isna()")["budget"].dropna()) == {200}
    assert set(suites_table(boards)["suite"]) == {"noisy tuning", "wide tuning"}
    assert list(stored.study["noise"]) == ["heat_exchanger"]
