"""`--prepare` and `--gather`, with a shell loop in place of a cluster's queue."""

import subprocess
from pathlib import Path

import pandas as pd
import pytest
from programs import evaluate, outputs, script, started


def submit(lines):
    loop = f'for i in {lines}; do sed -n "${{i}}p" outputs-runs/commands.txt | sh; done'
    subprocess.run(["sh", "-c", loop], check=False)


@pytest.mark.slow
def test_runs_are_gathered_in_several_goes_and_a_failed_one_is_prepared_anew(design, cli, monkeypatch):
    script(
        'case "$MENDED$1" in ??????_3) echo "no licence" >&2; exit 4;; ??????_5) echo 9; kill $PPID;; esac'
    )
    assert "lines 1-32" in evaluate(cli, "--prepare").stdout
    commands = Path("outputs-runs/commands.txt").read_text()
    assert evaluate(cli, "--gather").exit_code == 0
    assert not started()
    assert not Path("outputs.csv").exists()

    submit("$(seq 1 10)")  # The job of run 5 is killed, which looks like one that is still running.
    result = evaluate(cli, "--gather")
    assert "Gathered 8 of 32" in result.stdout
    assert "23 pending, which have not finished: the lines 5,11-32" in result.stdout
    assert pd.read_csv("outputs-runs/failures.csv")["cause"].tolist() == ["exit status 4: no licence"]
    assert outputs()["y"].count() == 8

    monkeypatch.setenv("MENDED", "yes")
    assert "lines 3,5,11-32" in evaluate(cli, "--prepare").stdout
    assert Path("outputs-runs/commands.txt").read_text() == commands
    assert evaluate(cli, "--gather").exit_code == 0
    submit("$(seq 1 32)")
    assert evaluate(cli, "--gather").exit_code == 0
    assert outputs()["y"].equals(design["a"])
    assert "Made 0 runs" in evaluate(cli).stdout
    assert started().total() == 32 + 2


@pytest.mark.slow
def test_a_run_by_hand_is_pending_until_its_table_is_whole(design, cli):
    script(text='printf "t,c\\n1,0\\n2,0\\n3,$2\\n" > out.csv')
    evaluate(cli, "--collect", "out.csv", "--prepare")
    runs = pd.read_csv("outputs-runs/runs.csv")
    for _, folder, command in runs[:20].itertuples(index=False):
        subprocess.run(command, shell=True, cwd=folder, check=True)
    Path(runs["folder"][20], "out.csv").write_text("t,c\n1,0\n2,0\n")
    Path(runs["folder"][21], "out.csv").write_text("t,c\n")
    result = evaluate(cli, "--collect", "out.csv", "--gather")
    assert (result.exit_code, "12 pending" in result.stdout) == (0, True)
    assert outputs().query("t == 3")["c"].tolist() == design["a"][:20].tolist()
    assert "new files cannot be read in 1 folder," in result.stderr
    # The run whose table is short is as pending to the other commands as it is to --gather.
    assert "lines 21-32" in evaluate(cli, "--collect", "out.csv", "--prepare").stdout
    assert "Made 12 runs" in evaluate(cli, "--collect", "out.csv").stdout
    assert outputs().query("t == 3")["c"].tolist() == design["a"].tolist()


@pytest.mark.slow
def test_preparing_says_that_stored_runs_are_unchecked_and_checks_them_if_asked(design, cli, monkeypatch):
    script(text='echo "$1" >> "$LOG"; echo "$SIGN$2"')
    assert "not checked" not in evaluate(cli, "--prepare").stderr
    submit("1 2 3 4")
    monkeypatch.setenv("SIGN", "-")
    assert "pass --verify 2" in evaluate(cli, "--prepare").stderr
    assert started().total() == 4
    assert "lines 1-32" in evaluate(cli, "--prepare", "--verify", 2).stdout
    assert started().total() == 4 + 3
    submit("1 5")
    evaluate(cli, "--gather")
    assert outputs()["y"].dropna().equals(-design["a"][[0, 4]])


@pytest.mark.slow
def test_a_rebuilt_program_is_named_and_other_decks_are_refused(design, cli):
    Path("deck").write_text("{{a}}")
    evaluate(cli, "--template", "deck", "--prepare")
    submit("1 2")
    script("true")
    assert "model.sh has changed since" in evaluate(cli, "--template", "deck", "--gather").stderr
    assert outputs()["y"].count() == 2
    Path("deck").write_text("{{a}} 2")
    assert "differs in the template deck" in evaluate(cli, "--template", "deck", "--gather").stderr
