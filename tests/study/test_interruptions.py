"""Real processes that are interrupted, killed, short of disk or in each other's way."""

import os
import pty
import resource
import signal
from pathlib import Path

import pandas as pd
import pytest

import sabench

from helpers import comparable, wait_for

pytestmark = pytest.mark.slow

LONG = "name: long\nreplicates: {}\nsizes: [20000]\ncases: [sobol_g]\nmethods: [easi]\n"
SHORT = "name: long\nreplicates: 40\nsizes: [100, 200]\ncases: [sobol_g]\nmethods: [easi, ihs]\n"
FOLDER = Path("results/long")


def session_members(leader):
    members = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, _, _, session, *_ = stat.read_text().rpartition(")")[2].split()
        except OSError:
            continue
        members += [stat] if int(session) == leader and state != "Z" else []
    return members


@pytest.mark.parametrize("how", ["Ctrl-C", "kill -9"])
def test_an_interrupted_run_goes_on_where_it_was(study, spawn, cli, how):
    process = spawn("run", study(LONG.format(100_000)), "--no-report", "--jobs", 2)
    wait_for(lambda: list(FOLDER.glob("cache/*.parquet")))
    if how == "Ctrl-C":
        os.killpg(process.pid, signal.SIGINT)  # A terminal signals the workers too.
        assert process.communicate(timeout=60)[1].startswith("Interrupted.")
        assert process.returncode == 130
    else:
        process.kill()
        process.wait()
    wait_for(lambda: not session_members(process.pid))

    assert "Computed 0 fits and reused 1." in cli("run", study(LONG.format(1)), "--no-report").stdout
    resumed = sabench.run(study(LONG.format(20)), jobs=1)
    pd.testing.assert_frame_equal(
        comparable(resumed), comparable(sabench.run("study.yaml", jobs=1, fresh=True))
    )


def test_a_full_disk_leaves_the_old_results_whole(study, spawn):
    before = sabench.run(study(SHORT), jobs=1)
    files = set(FOLDER.rglob("*"))
    process = spawn(
        "run",
        "study.yaml",
        "--fresh",
        "--jobs",
        1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)),
    )
    error = process.communicate(timeout=120)[1]
    assert process.returncode == 1
    assert "File too large" in error
    assert "Traceback" not in error
    # On a slow machine, the first few cells are saved in a file that still fits.
    assert {path for path in set(FOLDER.rglob("*")) ^ files if path.parent.name != "cache"} == set()
    assert not list(FOLDER.rglob("*partial"))
    pd.testing.assert_frame_equal(pd.read_parquet(FOLDER / "results.parquet"), before)


def test_two_runs_into_one_folder_do_the_work_once(study, spawn):
    path = study(SHORT)
    processes = [spawn("run", path, "--no-report", "--jobs", 1) for _ in range(2)]
    outputs = [process.communicate(timeout=120) for process in processes]
    assert [process.returncode for process in processes] == [0, 0]
    assert sorted(out.split()[1] for out, _ in outputs) == ["0", "160"]
    assert len(pd.read_parquet(FOLDER / "results.parquet")) == 80 * (8 + 16)


def test_progress_shows_on_a_terminal_only(study, spawn):
    path = study(SHORT)
    assert spawn("run", path, "--no-report", "--jobs", 1).communicate(timeout=120)[1] == ""
    screen, terminal = pty.openpty()
    process = spawn(
        "run",
        path,
        "--no-report",
        "--fresh",
        "--jobs",
        1,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
    )
    os.close(terminal)
    shown = b""
    with open(screen, "rb", buffering=0) as stream, pytest.raises(OSError, match="Input/output"):  # noqa: PT012, PTH123
        while True:
            shown += stream.read(4096)
    assert process.wait() == 0
    assert b"100%" in shown
    assert b"left" in shown
