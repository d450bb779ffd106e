"""Stable hashes: the random stream of a cell, and the key under which finished work is kept."""

import hashlib
import json
import platform
import re
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^\s*from (sabench[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]


@cache
def library_versions() -> dict[str, str]:
    """Of all that can change a number."""
    return {"python": platform.python_version()} | {
        name: version(name) for name in ("sabench", "numpy", "scipy", "numba", "scikit-learn")
    }


@cache
def _source(module: str) -> tuple[str, list[str]]:
    """The hash of a module's file, and the sabench modules that it imports."""
    path = _ROOT.joinpath(*module.split("."))
    content = (path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).read_bytes()
    imports = []
    for origin, names in _IMPORT.findall(content.decode()):
        imports.append(origin)
        if (package := _ROOT.joinpath(*origin.split("."))).is_dir():  # Then a name may be a module.
            files = (package / f"{name}.py" for name in re.findall(r"\w+", names))
            imports += [f"{origin}.{file.stem}" for file in files if file.is_file()]
    return hashlib.sha256(content).hexdigest(), imports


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
