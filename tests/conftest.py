import os
import re
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from sabench.cli.app import app


@pytest.fixture
def study(tmp_path, monkeypatch):
    """Write a study file into an empty working directory."""
    monkeypatch.chdir(tmp_path)

    def write(text, name="study.yaml"):
        path = tmp_path / name
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    return write


@pytest.fixture
def cli():
    """Run the command in this process."""
    return lambda *arguments: CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def spawn():
    """Start the command as a process of its own, and leave none behind."""
    started = []

    def start(*arguments, **settings):
        command = [sys.executable, "-m", "sabench", *map(str, arguments)]
        settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | settings
        started.append(subprocess.Popen(command, start_new_session=True, **settings))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.fixture(scope="session")
def browser():
    import shutil

    from playwright.sync_api import sync_playwright

    executable = shutil.which("chromium") or shutil.which("chromium-browser")
    if executable is None:
        assert not os.environ.get("CI"), "CI must have Chromium"
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable, args=["--disable-background-networking"])


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Any test of a costly method is slow. The longest starts first, so that the other core has work."""
    for item in items:
        if re.search(r"\[.*(kriging|_gp|pybass)", item.name):
            item.add_marker(pytest.mark.slow)
    items.sort(key=lambda item: item.path.name != "test_install.py")


@pytest.fixture
def design(study, cli, monkeypatch, tmp_path):
    """32 points of a number and a level in design.csv, and a script that logs each start."""
    import pandas as pd
    from programs import INPUTS, script

    monkeypatch.setenv("LOG", str(tmp_path / "started"))
    assert cli("sample", study(INPUTS, "inputs.yaml"), "-n", 32).exit_code == 0
    script()
    return pd.read_csv("design.csv", float_precision="round_trip")
