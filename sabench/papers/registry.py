"""The papers by the name that a study's `reproduces` key gives, which is that of their folder."""

import json
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from sabench.report.spec import Paper


def marginal_file(name: str) -> Path:
    """Written by `benchmarks/claim_stability.py`."""
    return Path(__file__).parent / name.replace("-", "_") / "marginal.json"


def find_paper(name: str | None) -> Paper | None:
    if name is None:
        return None
    paper, file = import_module(f"sabench.papers.{name.replace('-', '_')}.figures").PAPER, marginal_file(name)
    return replace(paper, marginal=json.loads(file.read_bytes()) if file.is_file() else ())
