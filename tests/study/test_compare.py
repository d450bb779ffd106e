"""`sabench compare` as an author uses it: on part of the board, beside others, and on a case of its own."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from commands import refusal, run, succeed

from sabench.report.figures.entrant import shares_reached
from sabench.study import entry
from sabench.study.leaderboard import shipped_study
from sabench.study.store import read_frame, read_metadata, write_table

pytestmark = pytest.mark.slow
SMALL = "--case ishigami --case switch --max-runs 256 --replicates 3 --jobs 1"
MINE = """
import numpy as np

def zeros(x, y):
    return np.zeros(x.shape[1])

def only_small(x, y):
    assert len(y) <= 128, "too slow"
    return np.corrcoef(x.T, y)[-1, :-1] ** 2

def exact(x, y):
    import sabench
    return {2: [0.75, 0], 3: [0, 0, 0], 8: sabench.case("sobol_g").reference.S1}[x.shape[1]]

def ranks(x, y):
    return {"importance": -np.arange(x.shape[1])}

def line():
    from scipy import stats
    return {"model": lambda x: x[:, 0] + 2 * x[:, 1], "inputs": [stats.uniform()] * 2}
"""


@pytest.fixture(autouse=True)
def mine(study, monkeypatch):
    monkeypatch.setattr("sabench.report.build.MAX_FIGURES", 0)
    study(MINE, "mine.py")


def scores():
    return pd.read_csv("reports/compare/leaderboard.csv").query("score == 'rmse' and value.notna()")


def test_rivals_are_cut_to_the_same_cases_and_budgets_and_the_duels_are_told(monkeypatch):
    monkeypatch.setattr("sabench.report.build.MAX_FIGURES", 20)
    printed = succeed(f"compare mine.py:exact --case sobol_g {SMALL}").stdout
    assert set(scores()["case"].dropna()) == {"ishigami", "switch", "sobol_g"}
    assert set(scores()["budget"]) == {128, 256}
    duels = pd.read_csv("reports/compare/duels.csv", index_col="case")
    # On the switch, a rival is exact too.
    assert duels["outcome"].to_dict() == {"ishigami": "loss", "switch": "tie", "sobol_g": "win"}
    assert duels.loc["ishigami", "rmse"] == pytest.approx(np.hypot(0.3139, 0.4424) / 3**0.5, rel=1e-3)
    on_ishigami = scores().query("case == 'ishigami'").set_index("method")["value"]
    assert on_ishigami[duels.loc["ishigami", "rival"]] == on_ishigami.min()
    assert "wins on 1 (sobol_g), ties on 1 and loses on 1" in printed
    assert Path("reports/compare/figures/leaderboard_s1_ecdf.pdf").exists()
    command = Path("reports/compare/protocol.txt").read_text(encoding="utf-8").rpartition("Command: ")[2]
    assert f"{command.strip()} --jobs 1" == f"sabench compare mine.py:exact --case sobol_g {SMALL}"


def test_an_entrant_that_fails_on_large_budgets_is_ranked_at_those_that_it_ran():
    result = run("compare mine.py:only_small --suite dependent --replicates 2 --jobs 1")
    assert result.exit_code == 1
    assert "only_small has an RMSE" in result.stdout
    assert set(scores()["budget"]) == {128}


@pytest.mark.parametrize("runs", [256, 1024])
def test_a_rival_is_ranked_only_on_a_budget_that_it_was_stored_for(runs):
    done = succeed(f"compare mine.py:zeros --case ishigami --max-runs {runs} --replicates 2 --jobs 1")
    assert f"S1 within {runs:,} model runs" in done.stdout
    assert ("sklearn_gp" in set(scores()["method"])) == (runs == 256)
    assert ("--max-runs 256 to meet sklearn_gp" in " ".join(done.output.split())) == (runs == 1024)


def test_a_ranking_goes_on_the_board_of_other_measures():
    """Ishigami's and the switch's total effects fall from the first input to the last."""
    assert "ranks has 100.0% of the pairs in order" in succeed(f"compare mine.py:ranks {SMALL}").stdout


def test_other_results_join_the_board_unless_they_are_not_comparable():
    succeed(f"compare mine.py:zeros {SMALL} --label mine")
    shutil.copy("results/compare/results.parquet", "theirs.parquet")
    succeed(f"compare mine.py:exact {SMALL} --label mine --with results/compare/results.parquet")
    on_switch = scores().query("case == 'switch'").set_index("method")["value"]
    assert on_switch[["mine", "mine (2)"]].tolist() == pytest.approx([0, 0.75 / 2**0.5])

    def refused(change):
        rows, about = read_frame(Path("theirs.parquet")), read_metadata(Path("theirs.parquet"))
        change(rows, about["study"])
        write_table(Path("changed.parquet"), pa.Table.from_pandas(rows), **about)
        return refusal(f"compare mine.py:exact {SMALL} --with changed.parquet")

    assert "its seed is 2" in refused(lambda _, study: study["series"][0].update(seed=2))
    assert "'ishigami' differs in a" in refused(lambda _, study: study["cases"]["ishigami"].update(a=5))
    assert "the case 'other'" in refused(lambda _, study: study["cases"].update(other={}))
    assert "its reference for S1 of x1" in refused(lambda rows, _: rows.update(rows[["reference"]] + 0.01))


def test_the_field_is_run_on_a_case_of_ones_own(monkeypatch):
    shipped = shipped_study()
    few = {label: shipped.methods[label] for label in ("pce", "easi", "morris")}
    series = tuple(one for one in shipped.series if one.method in few)
    monkeypatch.setattr(entry, "shipped_study", lambda: replace(shipped, methods=few, series=series))
    printed = succeed(
        "compare mine.py:zeros --case mine.py:line --max-runs 128 --replicates 2 --jobs 1"
    ).stdout
    assert printed.startswith("The other methods have no stored results on line")
    errors = scores().query("case == 'line'").set_index("method")["value"]
    assert set(errors.index) == {"zeros", "pce", "easi"}
    assert errors[["zeros", "pce"]].tolist() == pytest.approx([0.34**0.5, 0], abs=2e-3)
    assert set(pd.read_parquet("results/compare/results.parquet")["method"]) == {"zeros"}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "name one entrant"),
        ("mine.py:zeros --suite level-e", "Did you mean 'level_e'"),
        ("mine.py:zeros --max-runs 10", "below the smallest budget"),
        ("mine.py:zeros --case ishigama", "ishigami"),
        ("mine.py:zeros --surrogate", "also needs x"),
        ("mine.py:zeros --with mine.py", "not written by sabench"),
    ],
)
def test_a_mistake_is_refused_before_any_work(arguments, cause):
    assert cause in refusal(f"compare {arguments}")
    assert not Path("results").exists()


def test_the_share_of_targets_counts_each_at_the_first_budget_that_meets_it():
    """Of the 11 targets, 0.02 meets four and 0.009 six. A reference to 0.001 leaves out the last two."""
    curves = pd.DataFrame({"evaluations": [100, 200, 400, 800], "rmse": [0.02, 0.03, 0.009, 0]})
    curves = curves.assign(case="c", output="y", method="m", inputs=4, reference_error=0.001)
    assert shares_reached(curves, 400).to_numpy().tolist() == [["m", 25, 4 / 9], ["m", 100, 6 / 9]]
