"""Stable hashes: the random stream of a cell, and the key under which finished work is kept."""

import ast
import hashlib
import json
import platform
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

_ROOT = Path(__file__).parents[2]


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]


def file_digest(path: Path, size: int | None = None) -> str:
    """The SHA-256 of a file, or of its first `size` bytes."""
    found, left = hashlib.sha256(), path.stat().st_size if size is None else size
    with path.open("rb") as stream:
        while block := stream.read(min(left, 2**20)):
            found.update(block)
            left -= len(block)
    return found.hexdigest()


@cache
def library_versions() -> dict[str, str]:
    """The versions of all that can change a number."""
    return {"python": platform.python_version()} | {
        name: version(name) for name in ("sabench", "numpy", "scipy", "numba", "scikit-learn")
    }


@cache
def _source(module: str) -> tuple[str, list[str]]:
    """The hash of a module's file, and the modules that it imports anywhere in it."""
    text, imports = _file_of(module).read_text(encoding="utf-8"), []  # As text, so line ends do not count.
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            imports += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module:
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            imports += [node.module, *(name for name in names if _file_of(name).is_file())]
    return hashlib.sha256(text.encode()).hexdigest(), imports


def _file_of(module: str) -> Path:
    path = _ROOT.joinpath(*module.split("."))
    return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")


def package_digest() -> str:
    """Changes with any of our source."""
    files = sorted(_ROOT.glob("sabench/**/*.py"), key=Path.as_posix)
    return digest([path.read_text(encoding="utf-8") for path in files])


@cache
def code_digest(*modules: str) -> str:
    """Changes with the libraries, and with `source_digest`."""
    return digest(source_digest(*modules), library_versions())


def source_digest(*modules: str) -> str:
    """Changes with the source of `modules`, or of anything of ours that they import."""
    seen: dict[str, str] = {}
    pending = list(modules)
    while pending:
        module = pending.pop()
        if module not in seen and module.partition(".")[0] == "sabench":
            seen[module], imports = _source(module)
            pending += imports
    return digest(seen)
