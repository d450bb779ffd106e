"""Files of each released format version still open. Never write these files again."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from sabench.gate.baseline import read_baseline

RELEASED = Path(__file__).parents[1] / "released"


@pytest.mark.slow
def test_results_of_version_1_give_their_report(cli, tmp_path):
    shutil.copytree(RELEASED / "version-1", tmp_path / "old/version-1")
    result = cli(
        "report", RELEASED / "study.yaml", "--results", tmp_path / "old", "--reports", tmp_path, "--jobs", 1
    )
    assert result.exit_code == 0
    rows, summary = (
        pd.read_parquet(RELEASED / "version-1/results.parquet"),
        pd.read_csv(tmp_path / "version-1/summary.csv"),
    )
    assert summary[["ok", "skipped", "failed"]].sum().sum() == len(rows)


def test_a_baseline_of_version_1_opens_whole():
    path = RELEASED / "baseline-1.json"
    assert len(read_baseline(path).profiles) == len(json.loads(path.read_bytes())["results"]) > 0
