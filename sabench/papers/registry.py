"""The papers by the name that a study's `reproduces` key gives, which is that of their folder."""

import json
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from sabench.report.spec import Paper
from sabench.scoring.claims import Held


def held_file(name: str) -> Path:
    """Where `benchmarks/claim_stability.py` stores on how many seeds each of a paper's claims holds."""
    return Path(__file__).parent / name.replace("-", "_") / "held.json"


def find_paper(name: str | None) -> Paper | None:
    if name is None:
        return None
    paper, file = import_module(f"sabench.papers.{name.replace('-', '_')}.figures").PAPER, held_file(name)
    stored = json.loads(file.read_bytes()) if file.is_file() else {}
    return replace(paper, held={claim: Held(one["seeds"], one["readings"]) for claim, one in stored.items()})
