"""Surrogates, designs, programs, rankings and own intervals in a study. The line has S1 = ST = (.2, .8)."""

import pickle
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from commands import refusal, run, succeed
from scipy import stats

import sabench
from sabench.plugins import sources
from sabench.plugins.locate import locate
from sabench.scoring.leaderboard import leaderboards
from sabench.study.store import read_results

from helpers import UNIT_SQUARE

EXAMPLES = Path(__file__).parents[2] / "examples/entrants"
MINE = """
import numpy as np

class Plane:
    def fit(self, u, y):
        assert 0 <= u.min() and u.max() <= 1
        self.weights = np.linalg.lstsq(np.c_[u, u[:, 0] ** 0], y, rcond=None)[0]
    def predict(self, u):
        return u @ self.weights[:-1]

def plane():
    return Plane()

def halves(n, k, rng):
    return rng.random((n, k)) * ([1] + [0.5] * (k - 1))

def options(x, y, surrogate, command):
    return [surrogate, command]
"""


def line(x):
    return x[:, 0] + 2 * x[:, 1]


def rows_of(*methods, case=None, **settings):
    case = case or sabench.Case(line, UNIT_SQUARE, {"S1": [0.2, 0.8], "ST": [0.2, 0.8]})
    study = {
        "cases": [{"case": case, "label": "line"}],
        "methods": list(methods),
        "sizes": [64],
        "replicates": 2,
    }
    return sabench.run(study | settings, jobs=1)


@pytest.mark.slow
def test_a_surrogate_fits_probabilities_and_gets_the_indices_of_its_predictions(study):
    """A fair coin worth 1 has three times the variance of a uniform input, and a fixed input has none."""
    study(MINE, "mine.py")
    inputs = [stats.uniform(10, 1), stats.bernoulli(0.5), 7.0]
    rows = rows_of({"surrogate": "mine.py:plane"}, case=sabench.Case(lambda x: x.sum(axis=1), inputs))
    assert list(rows["index"].unique()) == ["S1", "ST"]
    np.testing.assert_allclose(rows["estimate"], [0.25, 0.75, 0] * 4, atol=1e-3)


@pytest.mark.slow
def test_a_fit_that_has_collapsed_fails_for_its_own_output_alone(study):
    study(
        MINE.replace("return u @ self.weights[:-1]", "return u @ self.weights[:-1].clip(min=0) + 3"),
        "mine.py",
    )
    case = sabench.Case(lambda x: np.outer(line(x), [1, -1]), UNIT_SQUARE, outputs=["up", "down"])
    rows = rows_of({"surrogate": "mine.py:plane"}, case=case)
    assert set(zip(rows["output"], rows["status"], strict=True)) == {("up", "ok"), ("down", "failed")}
    assert all("collapsed" in message for message in rows.query("output == 'down'")["message"])


@pytest.mark.slow
def test_a_design_serves_any_method_that_takes_a_sample_and_its_edits_are_seen(study):
    """With the second input on half its range, both have the same share."""
    methods = [{"method": name, "sampling": "mine.py:halves"} for name in ("poly_fit", "regression")]
    for half, share in (("0.5", 0.5), ("1.0", 0.2)):
        study(MINE.replace("0.5", half), "mine.py")
        first = rows_of(*methods, sizes=[4000]).query("index == 'S1' and factor == 'x1'")["estimate"]
        np.testing.assert_allclose(first, share, atol=0.05)
    with pytest.raises(sabench.InputError, match="only for a method that takes any sample"):
        rows_of({"method": "sobol", "sampling": "mine.py:halves"})
    study(MINE.replace("0.5", "2.0"), "mine.py")
    assert "outside the unit cube" in rows_of(methods[0])["message"][0]


@pytest.mark.slow
def test_surrogate_and_command_stay_options_of_a_plug_in(study):
    study(MINE, "mine.py")
    rows = rows_of({"given_data": "mine.py:options", "surrogate": 0.25, "command": 0.5})
    assert rows["estimate"].tolist() == [0.25, 0.5] * 2


@pytest.mark.slow
@pytest.mark.parametrize("command", ["Rscript bins.R", "octave --quiet bins.m"])
def test_the_examples_in_other_languages_give_the_numbers_of_their_formula(study, command):
    if not shutil.which(command.split()[0]):
        pytest.skip("the language is not installed")
    shutil.copytree(EXAMPLES, ".", dirs_exist_ok=True)
    rows = rows_of({"command": command}, "cr_ecv").set_index("method")["estimate"]
    np.testing.assert_allclose(rows["bins"], rows["cr_ecv"], atol=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("script", "found"),
    [
        (r'printf "name;S1\r\nx2;0,8\r\nx1;0,2\r\n" > "$2"', [0.2, 0.8]),
        (r'printf ",S1,input\n1,0.8,x2\n2,0.2,x1\n" > "$2"', [0.2, 0.8]),
        (r'printf "S1\n%s\n0\n" $(head -1 "$1" | grep -cx x1,x2,y) > "$2"', [1, 0]),
        ("echo 'no such package' >&2; exit 3", "exit status 3: no such package"),
        ("sleep 60", "time limit of 1 s"),
        ("true", "did not write the file"),
        (r'printf "S1\n0.2\n" > "$2"', "shape (1,), not (2,)"),
        (r'printf "S1\n0.2\nNA\n" > "$2"', "NaN"),
        (r'printf "S1\n0.2\noops\n" > "$2"', "oops"),
        (r'printf "0.2\n0.8\n" > "$2"', "S1 or ST"),
    ],
)
def test_a_program_gives_indices_or_a_failed_fit_and_its_log_is_kept(study, script, found):
    study(f"echo started\n{script}\n", "mine.sh")
    rows = rows_of({"command": "sh mine.sh", "time_limit": 1}, replicates=1)
    if isinstance(found, str):
        assert set(rows["status"]) == {"failed"}
        assert found in rows["message"][0]
    else:
        assert rows["estimate"].tolist() == found
    assert Path("results/study/logs/mine/line-64-0.log").read_text().startswith("started")


@pytest.mark.slow
def test_a_program_is_found_from_the_study_file_and_its_edit_fails_the_gate(study):
    Path("sub").mkdir()
    study("{cases: [switch], methods: [{command: sh mine.sh}], sizes: [20], replicates: 2}", "sub/s.yaml")
    study(r'printf "S1\n0.75\n0\n" > "$2"', "sub/mine.sh")
    succeed("check sub/s.yaml --baseline base.json --update --jobs 1")
    succeed("run sub/s.yaml --no-report --jobs 1")
    study(r'printf "S1\n0.5\n0\n" > "$2"', "sub/mine.sh")
    assert "Computed 2 fits" in succeed("run sub/s.yaml --no-report --jobs 1").stdout
    assert run("check sub/s.yaml --baseline base.json --jobs 1").exit_code == 1
    study("{cases: [switch], methods: [{command: absent mine.sh}]}", "sub/s.yaml")
    assert "no program 'absent'" in refusal("run sub/s.yaml")


@pytest.mark.slow
def test_own_intervals_are_scored_and_zeros_cover_nothing(study):
    def own(x, y):
        return {"S1": [0.25, 0.7], "S1_low": [0.15, 0.65], "S1_high": [0.35, 0.75]}

    def zeros(x, y):
        return [0, 0]

    for methods, settings in (([own], {}), ([own, zeros], {"confidence": 0.95})):
        [board] = leaderboards(rows_of(*methods, **settings))
        assert board.standings["own"]["coverage"].value == 0.5
        assert board.standings["own"]["width"].value == pytest.approx(0.15)
    assert board.standings["zeros"]["coverage"].value == 0


@pytest.mark.slow
def test_an_importance_ranks_by_its_value_and_not_by_its_size(study):
    rows_of(lambda x, y: {"importance": [-5, -1]})
    stored = read_results(Path("results/study"))
    [board] = leaderboards(stored.rows, stored.total_effects)
    assert [scores["ranking"].value for scores in board.standings.values()] == [1]


@pytest.mark.parametrize("labels", [[1, 0], ["x2", "x1"], ["V2", "V1"], ["depth", "flow"]])
def test_labelled_indices_are_read_by_label(labels):
    x = pd.DataFrame(np.random.default_rng(0).random((20, 2)), columns=["flow", "depth"])
    series = pd.Series([0.8, 0.2], labels)
    for returned in (series, {"S1": series.to_dict()}, series.to_frame("S1")):
        assert sabench.analyze(x, x["flow"], lambda x, y, found=returned: found).S1.tolist() == [0.2, 0.8]
    with pytest.raises(sabench.InputError, match="Did you mean ST"):
        sabench.analyze(x, x["flow"], lambda x, y: {"S1": series, "St": series})


def test_a_sorted_table_is_read_by_its_column_of_inputs():
    x = pd.DataFrame(np.random.default_rng(0).random((20, 2)), columns=["flow", "depth"])
    table = pd.DataFrame({"place": [1, 2], "input": ["x2", "x1"], "S1": [0.8, 0.2]})
    assert sabench.analyze(x, x["flow"], lambda x, y: table).S1.tolist() == [0.2, 0.8]


@pytest.mark.slow
def test_inputs_named_x2_and_x1_do_not_change_places(study):
    """A program has seen the first column as x1. What a function means by x1 cannot be known."""
    study(r'printf "name,S1\nx1,0.2\nx2,0.8\n" > "$2"', "mine.sh")
    case = sabench.Case(line, {"x2": stats.uniform(), "x1": stats.uniform()})
    rows = rows_of({"command": "sh mine.sh"}, case=case, replicates=1)
    assert dict(zip(rows["factor"], rows["estimate"], strict=True)) == {"x2": 0.2, "x1": 0.8}
    x = pd.DataFrame(np.random.default_rng(0).random((20, 2)), columns=["x2", "x1"])
    with pytest.raises(sabench.InputError, match="names or their places"):
        sabench.analyze(x, x["x1"], lambda x, y: pd.Series([0.2, 0.8], ["x1", "x2"]))


@pytest.mark.slow
def test_a_package_reads_its_own_data_and_an_edit_of_that_is_seen(study):
    Path("weights").mkdir()
    study("from importlib.resources import files\nDATA = files(__name__) / 'w'", "weights/__init__.py")
    study("import weights\ndef f(x, y): return [float(weights.DATA.read_text()), 0]", "mine.py")
    for value in (0.5, 0.25):
        study(str(value), "weights/w")
        assert rows_of({"given_data": "mine.py:f"})["estimate"][0] == value


def test_a_library_outside_the_usual_folders_is_not_taken_for_the_users_source(study, monkeypatch):
    monkeypatch.setattr(sources, "is_users", bool)  # As if a .pth file led to SciPy.
    study("from scipy.stats import qmc\ndef f(x, y): ...", "mine.py")
    plugin = locate("given_data", "mine.py:f", {}, Path.cwd())
    assert len(pickle.loads(plugin.plugin_source).modules) == 1
