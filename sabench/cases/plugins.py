"""Users' cases. Their code runs in a process of its own, like a plug-in method's."""

import zlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from sabench.cases.base import Case, CaseSpec
from sabench.plugins.options import PluginOptions
from sabench.plugins.sandbox import call_isolated
from sabench.support.errors import InputError, quoted
from sabench.support.numbers import output_array
from sabench.support.types import Floats

_made: list[Case] = []  # Each process hosts one plug-in.


def _case(target: Any, options: Mapping[str, Any]) -> Case:
    if not _made:
        if options and not callable(target):
            raise InputError("it takes no parameters, since it is a case and not a function that returns one")
        found = target(**options) if callable(target) else target
        if not isinstance(found, Case | Mapping):
            raise InputError(f"it must be or return a sabench.Case, got {quoted(found)}")
        _made.append(found if isinstance(found, Case) else Case(**found))
    return _made[0]


def _describe(target: Any, options: Mapping[str, Any], _: Any) -> Case:
    """All but the model, which stays where it is."""
    return replace(_case(target, options), model=len)


def _evaluate(target: Any, options: Mapping[str, Any], _: Any, x: Floats) -> Floats:
    return output_array(_case(target, options).model(np.array(x)))


class CasePlugin(PluginOptions, CaseSpec):  # type: ignore[override]
    suite = "own cases"

    def model(self, x: Floats) -> Floats:
        # A noisy model gets other noise on other points, and the same on a rerun.
        return call_isolated(self.plugin, _evaluate, (x,), self.time_limit, zlib.crc32(x[:64].tobytes()))

    def build(self) -> Case:
        return replace(call_isolated(self.plugin, _describe, (), self.time_limit), model=self.model)
