"""The package as a user gets it."""

import shutil
import subprocess
import sys
import venv
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]


def call(*command, cwd=None):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def test_the_wheel_installs_and_runs_a_shipped_study_elsewhere(tmp_path):
    source, elsewhere, programs = tmp_path / "source", tmp_path / "elsewhere", tmp_path / "env/bin"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "results", "reports", "__pycache__"))
    elsewhere.mkdir()
    call(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path / "dist", source)
    venv.create(tmp_path / "env")
    pip = [sys.executable, "-m", "pip", "--python", programs / "python"]
    call(*pip, "install", "--no-compile", *tmp_path.glob("dist/*.whl"))
    run = [programs / "sabench", "run", "quick", "--case", "drug_peak", "--method", "easi", "--jobs", 1]
    assert "index.html" in call(*run, cwd=elsewhere).stdout
    assert list(elsewhere.glob("reports/quick/figures/*.png"))


def test_help_loads_no_heavy_library():
    imports = call(sys.executable, "-X", "importtime", "-m", "sabench", "--help").stderr
    loaded = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"pandas", "matplotlib", "scipy", "numpy"}


def test_list_shows_everything(cli):
    from sabench.cases.registry import CASES
    from sabench.methods.registry import METHODS

    assert {*METHODS, *CASES, "pamina"} <= set(cli("list").stdout.split())
    assert "easi" not in cli("list", "cases").stdout
