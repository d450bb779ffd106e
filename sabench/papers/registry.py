"""The papers by the name that a study's `reproduces` key gives."""

from importlib import import_module

from sabench.report.spec import Paper


def find_paper(name: str | None) -> Paper | None:
    return import_module(f"sabench.papers.{name.replace('-', '_')}.figures").PAPER if name else None
