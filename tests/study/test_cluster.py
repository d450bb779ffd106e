"""A real Dask cluster on the loopback address, whose workers see none of the client's files."""

import socket
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import sabench
from sabench.study.reader import read_study
from sabench.study.runner import run_study

from helpers import comparable

pytestmark = pytest.mark.slow

distributed = pytest.importorskip("distributed")

PLUGIN = """
import time
import numpy as np
import sabench
from scipy import stats
from pause import SECONDS

def slow(x, y):
    time.sleep(SECONDS)
    return np.corrcoef(x.T, y)[-1, :-1] ** 2

case = sabench.Case(lambda x: x[:, 0] * x[:, 1], [stats.uniform()] * 2)
"""
STUDY = "replicates: 6\nsizes: [50, 60, 70, 80]\ncases: [switch, mine.py:case]\n"
STUDY += "methods: [poly_fit, sobol, {given_data: mine.py:slow}]"


def test_the_same_numbers_without_the_files_and_with_a_worker_killed(study, tmp_path):
    files = [study(PLUGIN, "mine.py"), study("SECONDS = 0.05", "pause.py")]
    expected = comparable(sabench.run(study(STUDY), jobs=1, results="local"))
    resolved = read_study("study.yaml")
    for path in files:
        path.unlink()
    (tmp_path / "far").mkdir()
    settings = {"n_workers": 0, "host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**settings) as cluster:
        command = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            cluster.scheduler_address,
            "--host",
            "127.0.0.1",
            "--no-nanny",
            "--no-dashboard",
            "--nthreads",
            "2",
        ]
        workers = [
            subprocess.Popen(command, cwd=tmp_path / "far", stderr=subprocess.DEVNULL) for _ in range(2)
        ]
        try:
            cluster.wait_for_workers(2, timeout=120)
            finished = run_study(
                resolved,
                Path("remote"),
                scheduler=cluster.scheduler_address,
                progress=lambda done, total: 0 < done < total and workers[0].kill(),
            )
            assert [worker.poll() for worker in workers] == [-9, None]
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    pd.testing.assert_frame_equal(comparable(pd.read_parquet(finished.path)), expected, check_exact=True)


def test_an_address_where_nothing_listens(study, cli):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        result = cli("run", study("cases: [switch]\nmethods: [easi]"), "--scheduler", address)
    assert result.exit_code == 2
    assert f"no Dask scheduler answers at {address}" in result.stderr


def test_a_worker_with_other_libraries_is_refused():
    from sabench.support.cluster import _checked, _environment, _Opaque

    with pytest.raises(sabench.InputError, match="a worker has numpy"):
        _checked(abs, _Opaque(1), _environment() | {"numpy": "1.0"})
