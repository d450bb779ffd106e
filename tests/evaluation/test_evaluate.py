"""`sabench evaluate` on small programs, most of which are shell scripts because those start quickly."""

import _thread
import os
import resource
import shlex
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pandas as pd
import pytest
from programs import COMMAND, evaluate, is_gone, outputs, script, started

from sabench.evaluation import launch

from helpers import wait_for


@pytest.mark.slow
def test_every_digit_and_a_level_with_spaces_reach_the_program(design, cli):
    assert evaluate(cli).exit_code == 0
    assert outputs()["run"].equals(design["run"])
    assert outputs()["y"].equals(design["a"])
    assert outputs()["soil length"].tolist() == design["soil"].str.len().tolist()
    assert "a matters most" in cli("analyze", "design.csv", "outputs.csv", "--output", "y").stdout


@pytest.mark.slow
def test_no_run_is_made_twice_after_an_extension_or_its_batch(design, cli):
    evaluate(cli)
    cli("sample", "--extend", "-n", 64)
    assert "Made 32 runs" in cli("evaluate", "design-batch2.csv", "--command", COMMAND, "--verify", 0).stdout
    assert "Made 0 runs and reused 64" in evaluate(cli, "--verify", 0).stdout
    assert list(started().values()) == [1] * 64


@pytest.mark.slow
@pytest.mark.parametrize("change", ["command", "program", "template", "data", "design"])
def test_runs_of_something_else_are_not_taken(design, cli, change):
    Path("deck").write_text("one")
    Path("data").write_text("one")
    evaluate(cli, "--template", "deck", command=f"{COMMAND} data")
    if change == "program":
        script("true")
    if change in ("template", "data"):
        Path("deck" if change == "template" else "data").write_text("two")
    if change == "design":
        cli("sample", "inputs.yaml", "-n", 32, "--seed", 1, "--overwrite")
    again = evaluate(cli, "--template", "deck", command=f"{COMMAND} data" + " more" * (change == "command"))
    assert "Made 32 runs and reused 0" in again.stdout


@pytest.mark.slow
def test_a_log_that_the_runs_write_does_not_make_another_model(design, cli):
    script('echo "$1" >> "$4"')
    Path("log").write_text("")
    for made in (32, 0):
        result = evaluate(cli, command=f"{COMMAND} log")
        assert f"Made {made} runs" in result.stdout
        assert "the file log is not watched" in result.stderr


def test_tables_from_elsewhere_with_the_same_numbers_do_not_share_runs(study, cli):
    for values in ([0.1, 0.2, 0.3], [0.4, 0.2, 0.6]):
        study("\n".join(["a", *map(str, values)]), "design.csv")
        result = evaluate(cli, command="echo {{a}}")
        assert outputs()["y"].tolist() == values
    assert "Made 2 runs and reused 1" in result.stdout


@pytest.mark.slow
def test_each_kind_of_failure_has_its_cause_and_only_those_are_tried_again(design, cli, monkeypatch):
    script(
        """case "$MENDED$1" in
        ??????_3) echo "no convergence" >&2; exit 4;; ??????_4) kill -SEGV $$;; ??????_5) exit 0;;
        ??????_6) echo "Error: see the manual"; exit 0;; ??????_7) echo NaN; exit 0;;
        ??????_9) setsid sh -c 'sleep 100 & echo $! > "$LOG.child"'; sleep 100;; esac"""
    )
    result = evaluate(cli, "--timeout", 2)
    assert result.exit_code == 1
    causes = [
        "status 4: no convergence",
        "signal 11",
        "is empty",
        "not readable",
        "not readable",
        "time limit",
    ]
    for found, cause in zip(pd.read_csv("outputs-runs/failures.csv")["cause"], causes, strict=True):
        assert cause in found
    assert outputs()["y"].isna().sum() == 6
    assert is_gone(Path("started.child").read_text())  # It had left both its parent and its group.
    assert cli(*shlex.split(result.stdout.splitlines()[-1])[1:]).exit_code == 0
    monkeypatch.setenv("MENDED", "yes")
    assert "Made 6 runs and reused 26" in evaluate(cli).stdout
    assert not Path("outputs-runs/failures.csv").exists()


def test_a_program_that_always_fails_is_stopped_early(design, cli):
    script("echo 'no licence' >&2; exit 1")
    result = evaluate(cli, "--jobs", 1)
    assert result.exit_code == 1
    assert "no licence" in result.stderr
    assert len(started()) <= 9


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--command", "./model.sh {{aa}}"], "unknown placeholder 'aa'"),
        (["--command", "./model.sh {{soil:.2E}}"], "cannot write the value"),
        (["--command", "./model.sh {{a}} > out"], "no shell"),
        (["--command", "./model.sh"], "all runs would be the same"),
        (["--command", "./absent {{a}}"], "no program"),
        (["--command", "./deck {{a}}"], "cannot be run"),
        (["--command", "./model.sh '{{a}}"], "quotation"),
        (["--command", COMMAND, "--template", "deck"], "deck, line 2: unknown placeholder 'b'"),
        (["--command", COMMAND, "--read", "absent.py:parse"], "there is no file"),
        (["--command", COMMAND, "--gather"], "no run of this design to gather"),
        (["--command", COMMAND, "--gather", "--verify", "2"], "runs nothing"),
        (["--command", COMMAND, "--template", "."], "would lie in the template"),
        (["--command", COMMAND, "--collect", "../shared.csv"], "own folder"),
        (["--command", COMMAND, "--out", "design.csv", "--overwrite"], "needed for the runs"),
        (["--command", COMMAND, "--out", "theirs.csv"], "no earlier output"),
    ],
)
def test_a_mistake_is_refused_before_any_run(design, cli, arguments, cause):
    Path("deck").write_text("{{a}}\n{{b}}\n")
    Path("theirs.csv").write_text("run,y\n1,2\n")
    result = cli("evaluate", "design.csv", *arguments)
    assert result.exit_code == 2
    assert cause in result.stderr
    assert not started()


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
def test_a_template_keeps_its_bytes(design, cli, encoding):
    Path("decks").mkdir()
    Path("decks/deck.in").write_bytes("µ {{ a :.3E}}\r\n{ {{soil}} }\r\n".encode(encoding))
    script(text='test -f "$1" && echo "dose = 1.5 Sv" > out.txt', name="decks/run.sh")
    command = "sh decks/run.sh decks/deck.in"
    assert (
        evaluate(cli, "--template", "decks/deck.in", "--collect", "out.txt", command=command).exit_code == 0
    )
    run, a, soil = design.iloc[0]
    [deck] = Path().glob(f"outputs-runs/*/{run}-*/deck.in")
    assert deck.read_bytes() == f"µ {a:.3E}\r\n{{ {soil} }}\r\n".encode(encoding)
    assert set(outputs()["dose"]) == {1.5}


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_an_interruption_ends_the_runs_under_way_and_loses_no_other(design, cli, spawn, stop):
    script(
        'case "$1" in *_1[12]) test -e ../../../hang && { sleep 100 & echo $! >> "$LOG.pids"; wait; } esac'
    )
    Path("hang").touch()
    command = f"env -i LOG={Path('started').absolute()} {COMMAND}"  # No mark of ours reaches the script.
    process = spawn(
        *("evaluate", "design.csv", "--command", command, "--jobs", 2),
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    wait_for(lambda: Path("started.pids").exists() and len(Path("started.pids").read_text().split()) == 2)
    process.send_signal(stop)
    assert process.wait(60) == (130 if stop == signal.SIGINT else -9)
    wait_for(lambda: all(map(is_gone, Path("started.pids").read_text().split())))
    Path("hang").unlink()
    assert evaluate(cli, "--verify", 0, command=command).exit_code == 0
    assert sorted(started().values()) == [1] * 30 + [2] * 2
    assert outputs()["y"].equals(design["a"])


@pytest.mark.slow
def test_a_journal_that_cannot_grow_costs_no_finished_run(design, cli, spawn):
    process = spawn(
        *("evaluate", "design.csv", "--command", COMMAND, "--jobs", 1),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
    )
    assert "Finished work is kept" in process.communicate(timeout=120)[1]
    assert evaluate(cli, "--verify", 0).exit_code == 0
    assert outputs()["y"].equals(design["a"])
    assert started().total() <= 33  # One more may have been under way.


@pytest.mark.slow
def test_output_written_to_a_full_disk_is_not_trusted(design, cli, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(launch, "_LEAST_FREE_BYTES", 2**62)
        assert "No space left" in evaluate(cli, "--jobs", 1).stderr
    assert "Made 32 runs" in evaluate(cli).stdout
    assert started().total() == 33


@pytest.mark.slow
def test_a_cluster_gets_the_files_and_gives_the_logs_back(design, cli, tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    script('echo "$0" >&2; cp deck copy || exit 1')
    Path("deck").write_text("{{a}}")
    settings = {"n_workers": 0, "host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**settings) as cluster:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += ["--host", "127.0.0.1", "--no-nanny", "--no-dashboard", "--nthreads", "2"]
        with subprocess.Popen(
            command, cwd=tmp_path_factory.mktemp("far"), stderr=subprocess.DEVNULL
        ) as worker:
            try:
                result = evaluate(cli, "--template", "deck", "--scheduler", cluster.scheduler_address)
            finally:
                worker.kill()
    assert result.exit_code == 0, result.stderr
    assert outputs()["y"].equals(design["a"])
    ran = Path(next(Path().glob("outputs-runs/*/*/stderr.log")).read_text().strip())
    assert ran.name == "model.sh"
    assert evaluate(cli, "--template", "deck", "--collect", "copy").exit_code == 0  # Every file came back.
    assert started().total() == 32
    assert not ran.is_relative_to(Path.cwd())


@pytest.mark.slow
def test_two_scripts_of_one_name_both_count_as_the_model(design, cli):
    for folder in "ab":
        Path(folder).mkdir()
        script(text="echo 1", name=f"{folder}/step.sh")
    command = ["evaluate", "design.csv", "--command", "a/step.sh b/step.sh {{a}}"]
    assert cli(*command).exit_code == 0
    script(text="echo 2", name="a/step.sh")
    assert "reused 0" in cli(*command).stdout


@pytest.mark.slow
def test_an_interrupt_that_wakes_no_thread_still_ends_the_runs(tmp_path):
    """`interrupt_main` acts as a signal does that comes just before the main thread starts to wait."""
    run = launch.Launch("one", ["sh", "-c", "touch started; sleep 30; touch ended"], {}, ())

    def interrupt():
        wait_for((tmp_path / "one" / "started").exists)
        _thread.interrupt_main()

    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    threading.Thread(target=interrupt).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            next(launch.run_here([run], tmp_path, 1, None))
    finally:
        signal.signal(signal.SIGINT, before)
    assert not (tmp_path / "one" / "ended").exists()
