"""Users' estimators."""

import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from sabench.methods.core.functions import BlackBoxFunction, GivenDataFunction, UsersMethod
from sabench.methods.core.method import Method
from sabench.methods.core.runs import Runs
from sabench.methods.core.unit_fits import UnitCubeFit, fit_regressor, steps_of
from sabench.plugins.calls import Answer
from sabench.plugins.options import PluginOptions
from sabench.plugins.sandbox import call_isolated
from sabench.sampling.cube import AnySample
from sabench.sampling.design import AdaptiveDesign


class _PluginMethod(PluginOptions, UsersMethod):  # type: ignore[override]
    def settings(self) -> dict[str, Any]:
        return self.plugin.settings() | self.design.settings()

    def call(
        self, how: Callable[..., Answer], arguments: tuple[Any, ...], seed: int, model: Any = None
    ) -> Answer:
        return call_isolated(self.plugin, how, arguments, self.time_limit, seed, model)


class GivenDataPlugin(_PluginMethod, GivenDataFunction):  # type: ignore[override]
    design: AnySample = AnySample()


class BlackBoxPlugin(_PluginMethod, BlackBoxFunction):  # type: ignore[override]
    design: AdaptiveDesign = AdaptiveDesign()


class SurrogatePlugin(_PluginMethod, UnitCubeFit):  # type: ignore[override]
    """A function that makes a regressor. The indices are those of its predictions."""

    design: AnySample = UnitCubeFit.default_design()  # type: ignore[assignment]

    def known(self, runs: Runs) -> dict[str, Any]:
        assert runs.sample.inputs is not None
        return {"steps": steps_of(runs.sample.inputs)}

    def how(self) -> Callable[..., Answer]:
        return fit_regressor


PLUGIN_KINDS: dict[str, tuple[type[_PluginMethod], int]] = {
    "given_data": (GivenDataPlugin, 2),
    "black_box": (BlackBoxPlugin, 4),
    "surrogate": (SurrogatePlugin, 0),
}
"""By the study's key: the class, and the number of positional arguments that the function gets."""


def configure_plugin(kind: str, written: Any, options: Mapping[str, Any], folder: Path) -> Method:
    method, arguments = PLUGIN_KINDS[kind]
    design, rest = method.split_options(options)
    return method.from_entry(kind, written, rest, folder, arguments, design=design)


def kind_of(function: Callable[..., Any]) -> str:
    """The kind of a user's function: `black_box` if it needs four positional arguments."""
    try:
        parameters = list(inspect.signature(function).parameters.values())[:4]
    except ValueError:
        return "given_data"
    needed = [one for one in parameters if one.default is one.empty and one.kind <= one.POSITIONAL_OR_KEYWORD]
    return "black_box" if len(needed) == 4 and needed[0].name.lower() != "x" else "given_data"


class _Direct(UsersMethod):
    """A function passed to `analyze` or `estimate`. It runs in this process, where it can be debugged."""

    function: Callable[..., Any]
    keywords: dict[str, Any]

    @property
    def name(self) -> str:  # type: ignore[override]
        return getattr(self.function, "__name__", "function")

    def changed_settings(self) -> dict[str, Any]:
        return {}

    def call(
        self, how: Callable[..., Answer], arguments: tuple[Any, ...], seed: int, model: Any = None
    ) -> Answer:
        return how(self.function, self.keywords, model, *arguments)


class _DirectGivenData(_Direct, GivenDataFunction):
    misled_by = frozenset()  # It may be made for that very design. A note names it.
    design: AnySample = AnySample()


class _DirectBlackBox(_Direct, BlackBoxFunction):
    design: AdaptiveDesign = AdaptiveDesign()


def configure_function(function: Callable[..., Any], options: Mapping[str, Any]) -> Method:
    method = _DirectBlackBox if kind_of(function) == "black_box" else _DirectGivenData
    design, keywords = method.split_options(options)
    return method.parse({"function": function, "keywords": keywords, "design": design})
