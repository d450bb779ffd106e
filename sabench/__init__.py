"""A benchmark for global sensitivity analysis.

The names in `__all__` are public. So is `sabench.cases.level_e.dose`. Everything else is private, and
may change in any release.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sabench.api.analyze import analyze
    from sabench.api.estimate import estimate, sample
    from sabench.api.load import load_surrogate
    from sabench.api.plot import plot
    from sabench.api.result import Result
    from sabench.cases.base import Case
    from sabench.cases.reference import Reference
    from sabench.cases.registry import case
    from sabench.gate.testing import assert_accuracy
    from sabench.inputs.inputs_file import read_inputs
    from sabench.study.runner import run
    from sabench.support.errors import InputError

__all__ = [
    "Case",
    "InputError",
    "Reference",
    "Result",
    "analyze",
    "assert_accuracy",
    "case",
    "estimate",
    "load_surrogate",
    "plot",
    "read_inputs",
    "run",
    "sample",
]

# Loaded on first use, so that `sabench --help` and the workers start quickly.
_HOMES = {
    "Case": "sabench.cases.base",
    "Reference": "sabench.cases.reference",
    "InputError": "sabench.support.errors",
    "Result": "sabench.api.result",
    "analyze": "sabench.api.analyze",
    "assert_accuracy": "sabench.gate.testing",
    "case": "sabench.cases.registry",
    "estimate": "sabench.api.estimate",
    "load_surrogate": "sabench.api.load",
    "plot": "sabench.api.plot",
    "read_inputs": "sabench.inputs.inputs_file",
    "run": "sabench.study.runner",
    "sample": "sabench.api.estimate",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(_import_module(_HOMES[name]), name)
    if name == "cases":
        return _import_module("sabench.cases")
    if name == "__version__":
        return _import_module("importlib.metadata").version("sabench")
    raise AttributeError(f"module 'sabench' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "cases"]
