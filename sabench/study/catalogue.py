"""The entries of a study's `cases` and `methods`, and their labels."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from sabench.cases.base import Case, CaseSpec, built
from sabench.cases.numerical import asked_budget, require_budget
from sabench.cases.plugins import CasePlugin
from sabench.cases.registry import ALL_CASES, configure_case
from sabench.evaluation.estimator_program import EstimatorProgram
from sabench.methods.core.method import Method
from sabench.methods.core.plugins import PLUGIN_KINDS, configure_plugin, kind_of
from sabench.methods.registry import configure_method
from sabench.plugins.locate import installed, locate
from sabench.plugins.sandbox import PluginError
from sabench.sampling.own_points import OwnPoints
from sabench.support.errors import (
    FieldError,
    Location,
    UnknownNameError,
    quoted,
    require_printable,
    unknown_name,
)
from sabench.support.options import located

MAX_NAME_LENGTH = 100
_EARLIER_KEYS = frozenset({"method", "given_data", "black_box"})
"""Beside one of these, `surrogate` and `command` are options of a plug-in, as they have always been."""

Spec = TypeVar("Spec", bound=Method | CaseSpec)
Maker = Callable[[Any, Mapping[str, Any]], Spec]
"""Makes a case or a method from what its key names and from the entry's other keys."""


class Entry(NamedTuple, Generic[Spec]):
    label: str
    spec: Spec
    location: Location
    reference_budget: int | None = None
    """The model runs that a case may spend on a numerical reference, if it asks for one."""


class Catalogue(Generic[Spec]):
    """The cases or the methods that a study uses. A label stands for one setting throughout."""

    def __init__(self, kind: str, makers: Mapping[str, Maker[Spec]]) -> None:
        """`makers` has a function for each key that can name an entry, such as `method` or `given_data`."""
        self._kind, self._makers = kind, makers
        self.by_label: dict[str, Spec] = {}
        self.reference_budgets: dict[str, int] = {}

    def read(self, written: Iterable[Any], block: Location) -> list[Entry[Spec]]:
        entries = []
        for position, item in enumerate(written):
            location = (*block, f"{self._kind}s", position)
            with located(*location):
                item = dict(item) if isinstance(item, dict) else item
                budget = asked_budget(item) if isinstance(item, dict) and self._kind == "case" else None
                label, spec = self._parse(item)
                if budget and isinstance(spec, CaseSpec):
                    require_budget(built(spec).inputs, budget)
                entries.append(Entry(label, spec, location, budget))
        return entries

    def use(self, entries: list[Entry[Spec]]) -> list[str]:
        for label, spec, location, budget in entries:
            if budget:
                self.reference_budgets[label] = max(budget, self.reference_budgets.get(label, 0))
            if self.by_label.setdefault(label, spec) != spec:
                raise FieldError(
                    f"the label {label!r} stands for two different {self._kind}s. Give each its own 'label'",
                    location,
                )
        return [entry.label for entry in entries]

    def find(self, item: Any) -> Spec:
        """The case or method with a label in use, or one written out as an entry."""
        return (
            self.by_label[item] if isinstance(item, str) and item in self.by_label else self._parse(item)[1]
        )

    def _parse(self, item: Any) -> tuple[str, Spec]:
        kind = self._kind
        if not (isinstance(item, str | dict | Case) or callable(item)):
            raise FieldError(f"a {kind} is a name or {{{kind}: name, option: value}}, got {quoted(item)}")
        options = dict(item) if isinstance(item, dict) else {kind: item}
        keys = [key for key in self._makers if key in options]
        if _EARLIER_KEYS.intersection(keys):
            keys = [key for key in keys if key in _EARLIER_KEYS]
        if len(keys) > 1:
            raise FieldError(f"an entry has one of the keys {', '.join(keys)}, not several", (keys[1],))
        if not keys:
            hint = unknown_name("key", next(iter(options), ""), self._makers)
            raise FieldError(f"write this entry as {{{kind}: name, option: value}}: {hint}")
        written, has_label, label = options.pop(keys[0]), "label" in options, options.pop("label", None)
        try:
            spec = self._makers[keys[0]](written, options)
        except UnknownNameError as error:
            raise UnknownNameError(error.kind, error.name, [*error.valid, "label"]) from None
        label = label if has_label else spec.default_label
        require_printable(str(label), "a label", "label")
        if not (isinstance(label, str) and label.strip() and len(label) <= MAX_NAME_LENGTH):
            raise FieldError(f"a label is one line of 1 to {MAX_NAME_LENGTH} characters", ("label",))
        return label, spec


def method_catalogue(folder: Path) -> Catalogue[Method]:
    """Plug-in paths start at `folder`."""

    def method(written: Any, options: Mapping[str, Any]) -> Method:
        if callable(written):
            return configure_plugin(kind_of(written), written, options, folder)
        if isinstance(written, str) and ":" in written:
            raise FieldError(f"write a plug-in as {{given_data: {written}}} or {{black_box: {written}}}")
        return configure_method(written, options)

    def with_own_points(key: str, written: Any, options: Mapping[str, Any]) -> Method:
        """To a black box, which gets no sample, `sampling` is an option like any other."""
        points = options.get("sampling")
        kind = kind_of(written) if key == "method" and callable(written) else key
        if kind != "black_box" and (callable(points) or (isinstance(points, str) and ":" in points)):
            plugin = locate("sampling", points, {}, folder, arguments=3)
            options = {**options, "sampling": OwnPoints.of(plugin)}
        return makers[key](written, options)

    makers: dict[str, Maker[Method]] = {
        "method": method,
        **{kind: partial(configure_plugin, kind, folder=folder) for kind in PLUGIN_KINDS},
        "command": partial(EstimatorProgram.from_entry, folder=folder),
    }
    return Catalogue("method", {key: partial(with_own_points, key) for key in makers})


def case_catalogue(folder: Path) -> Catalogue[CaseSpec]:
    def case(written: Any, options: Mapping[str, Any]) -> CaseSpec:
        if (
            isinstance(written, str)
            and ":" not in written
            and (written in ALL_CASES or written not in installed("case"))
        ):
            return configure_case(written, options)
        spec = CasePlugin.from_entry("case", written, options, folder)
        try:
            built(spec)
        except PluginError as error:
            raise FieldError(f"the case {spec.name}: {error}", ("case",)) from None
        return spec

    return Catalogue("case", {"case": case})
