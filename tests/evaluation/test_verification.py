"""Stored runs are checked by making a few again. y = a + 2 b has S1 = (.2, .8), and 2 a + b the reverse."""

import os
import runpy
import shutil
import sys
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from programs import COMMAND, evaluate, outputs, script
from scipy import stats

import sabench
from sabench.evaluation import function

run = partial(sabench.estimate, inputs=[stats.uniform()] * 2, method="pce", n=32, store="runs")
RELEASED = Path(__file__).parents[1] / "released/runs-1"


@pytest.fixture
def model(study, monkeypatch):
    """No fingerprint sees its weights, which come from the environment."""

    def weighted(x):
        weighted.points += len(np.atleast_2d(x))
        return x @ np.array(os.environ["WEIGHTS"].split(), float) + float(os.environ.get("OFFSET", 0))

    weighted.points = 0
    monkeypatch.setenv("WEIGHTS", "1 2")
    return weighted


def says(result, words):
    return any(words in note for note in result.notes)


@pytest.mark.slow
@pytest.mark.parametrize("vectorized", [True, False])
@pytest.mark.parametrize("offset", [0, 1e9])
def test_an_unseen_edit_gives_new_runs_and_undoing_it_the_old_ones(model, monkeypatch, vectorized, offset):
    monkeypatch.setenv("OFFSET", str(offset))
    steps = [("1 2", 32), ("1 2", 2), ("2 1", 3 + 32), ("2 1", 2), ("1 2", 3)]
    for weights, points in steps:
        monkeypatch.setenv("WEIGHTS", weights)
        model.points = 0
        result = run(model, vectorized=vectorized)
        np.testing.assert_allclose(result.S1, np.array(weights.split(), float) ** 2 / 5, atol=1e-4)
        assert (model.points, result.evaluations) == (points, 32)
        assert says(result, "another model") == (points in (3, 35))


def test_an_edit_of_a_thousandth_shows_and_rounding_does_not(model, monkeypatch):
    run(model)
    for weights, is_other in (("1 2.0000001", False), ("1 2.002", True)):
        monkeypatch.setenv("WEIGHTS", weights)
        assert says(run(model), "another model") == is_other


def test_a_large_output_does_not_hide_an_edit_of_a_small_one_in_its_array(model, monkeypatch):
    def time_and_dose(x):
        return np.column_stack([1e6 * x[:, 0], 1e-9 * model(x)])

    run(time_and_dose)
    monkeypatch.setenv("WEIGHTS", "2 1")
    np.testing.assert_allclose(run(time_and_dose).S1[1], [0.8, 0.2])


def test_the_last_bit_of_single_precision_is_no_edit(model):
    def temperature(x):  # A sum may round in another way when it is made for fewer points.
        y = np.float32(300 + model(x))
        return y if len(x) > 2 else np.nextafter(y, np.float32(0))

    run(temperature)
    assert says(run(temperature), "gave the same outputs")


def test_zero_trusts_the_store_and_a_count_is_followed(model, monkeypatch):
    run(model)
    run(model, verify=5)
    assert model.points == 32 + 5
    monkeypatch.setenv("WEIGHTS", "2 1")
    np.testing.assert_allclose(run(model, verify=0).S1, [0.2, 0.8])
    assert model.points == 32 + 5


def test_a_slow_model_is_checked_only_if_asked_or_if_it_must_run_anyway(model, monkeypatch):
    clock = SimpleNamespace(perf_counter=iter(range(0, 10**6, 4)).__next__)  # Three runs take 12 s.
    monkeypatch.setattr(function, "time", clock)
    run(model, vectorized=False)
    assert says(run(model, vectorized=False), "verify=2")
    assert model.points == 32
    run(model, vectorized=False, verify=2)
    run(model, vectorized=False, n=64)
    assert model.points == 32 + 2 + (2 + 64)


def test_a_design_that_shares_no_point_with_the_store_is_not_mixed_into_it(model, monkeypatch):
    run(model)
    monkeypatch.setenv("WEIGHTS", "2 1")
    assert says(run(model, seed=1), "another model")
    assert len(list(Path("runs").glob("*/runs.jsonl"))) == 2


def test_an_edit_is_found_where_most_outputs_are_zero(model, monkeypatch):
    def rare(x):
        return np.where(x.min(axis=1) > 0.6, model(x), 0)

    run(rare)
    monkeypatch.setenv("WEIGHTS", "2 1")
    assert says(run(rare), "another model")


@pytest.mark.parametrize("seeded_in_each_call", [False, True])
def test_a_noisy_model_keeps_its_runs_and_gets_a_note(model, seeded_in_each_call):
    def noisy(x):
        return model(x) + np.random.default_rng(0 if seeded_in_each_call else model.points).random(len(x))

    first, again = run(noisy), run(noisy)
    np.testing.assert_array_equal(first.S1, again.S1)
    assert says(again, "could not be checked")
    assert model.points == 32 + 3


def test_a_noisy_output_does_not_hide_an_edit_of_another(model, monkeypatch):
    def timed(point):
        return {"y": model(point), "elapsed": model.points}

    run(timed, vectorized=False)
    assert says(run(timed, vectorized=False), "could not be checked")
    monkeypatch.setenv("WEIGHTS", "2 1")
    np.testing.assert_allclose(run(timed, vectorized=False).S1[0], [0.8, 0.2])


def test_a_model_that_cannot_run_today_keeps_its_runs(model, monkeypatch):
    run(model)
    monkeypatch.delenv("WEIGHTS")
    assert says(run(model), "a repeated run failed: KeyError")


def test_a_users_method_keeps_its_own_keyword_verify(model):
    assert run(model, method=lambda x, y, verify: [verify, 0], verify=0.5).S1.tolist() == [0.5, 0]


@pytest.mark.slow
def test_an_edit_behind_a_shell_is_found_and_the_check_leaves_no_folder(design, cli):
    command = f"sh -c '{Path('model.sh').absolute()} {{{{run}}}} {{{{a}}}} x'"
    evaluate(cli, command=command)
    assert "2 stored runs gave the same" in evaluate(cli, command=command).stderr
    script(text='echo "y = -$2"')
    result = evaluate(cli, command=command)
    assert "another model" in result.stderr
    assert outputs()["y"].equals(-design["a"])
    assert [len(list(one.glob("*/"))) for one in Path("outputs-runs").glob("*/")] == [32, 32]


@pytest.mark.slow
@pytest.mark.parametrize("file", ["model.sh", "data"])
def test_a_file_that_is_replaced_during_the_runs_stops_them(design, cli, file):
    script(f'case "$1" in *_10) test -e "$LOG.new" && mv "$LOG.new" ../../../{file};; esac')
    Path("data").write_text("one")
    shutil.copy(file, "old")
    script(text="echo 0", name="started.new")
    result = evaluate(cli, "--jobs", 1, command=f"{COMMAND} data")
    assert result.exit_code == 1
    assert f"{file} changed while the design ran" in result.stderr
    assert not Path("outputs.csv").exists()
    shutil.copy("old", file)
    assert "Made 23 runs and reused 9" in evaluate(cli, command=f"{COMMAND} data").stdout
    assert outputs()["y"].equals(design["a"])


@pytest.mark.slow
def test_a_file_that_is_only_touched_stays_watched(design, cli):
    script('touch "$4"')
    for content in ("one", "two"):
        Path("data").write_text(content)
        assert "Made 32 runs" in evaluate(cli, "--verify", 0, command=f"{COMMAND} data").stdout


@pytest.mark.slow
@pytest.mark.parametrize("place", ["../scratch", '"$4"'])
def test_a_folder_that_parallel_runs_share_gets_a_note(design, cli, place, tmp_path, monkeypatch):
    script(f"mkdir -p {place}; echo $2 > {place}/work")
    for folder in ("scratch", "case"):
        Path(folder).mkdir()
    monkeypatch.chdir("case")
    for jobs in (1, 2):
        arguments = ["--command", f".{COMMAND} ../scratch", "--jobs", jobs, "--out", f"{jobs}.csv"]
        assert ("all runs share it" in cli("evaluate", "../design.csv", *arguments).stderr) == (jobs == 2)


@pytest.mark.slow
def test_a_released_store_of_a_program_is_reused_and_read_anew(study, cli):
    shutil.copytree(RELEASED, ".", dirs_exist_ok=True)
    command = ["evaluate", "points.csv", "--command", "sh -c 'awk -f model.awk deck'"]
    command += ["--template", "deck", "--template", "model.awk", "--collect"]
    shutil.rmtree(next(Path().glob("outputs-runs/*/1-*")))  # To save space, say.
    result = cli(*command, "sum.txt")
    assert "Made 0 runs" in result.stdout
    assert "not known how long a run takes" in result.stderr
    assert "gave the same outputs" in cli(*command, "sum.txt", "--verify", 2).stderr
    assert "gave the same outputs" in cli(*command, "sum.txt").stderr  # That check has timed a run.
    assert outputs()["y"].tolist() == [1.9, 0.8, 1.7]
    assert "Made 1 runs and reused 2" in cli(*command, "product.txt").stdout
    assert outputs()["z"].tolist() == [0.09, 0.08, 0.35]


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="a function is known by its compiled code")
def test_a_released_store_of_a_function_is_reused(study):
    shutil.copytree(RELEASED, ".", dirs_exist_ok=True)
    model = runpy.run_path("model.py")["model"]
    [journal] = Path().glob("function-runs/*/runs.jsonl")
    before = journal.read_bytes()
    assert says(run(model, method="sobol", n=8, store="function-runs", verify=2), "gave the same outputs")
    assert journal.read_bytes() == before
