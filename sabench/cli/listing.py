"""The text of `sabench list`, read from the declarations."""

import json
import textwrap
from typing import Any

from sabench.cases.base import built
from sabench.cases.registry import ALL_CASES, CASES
from sabench.methods.core.plugins import PLUGIN_KINDS
from sabench.methods.registry import ALL_METHODS
from sabench.plugins.locate import installed
from sabench.study.reader import shipped_studies


def _entry(name: str, *lines: str) -> str:
    indent = " " * 20
    wrapped = [
        textwrap.fill(line, 100, initial_indent=indent, subsequent_indent=indent) for line in lines if line
    ]
    return f"  {name:<17} " + "\n".join(wrapped).lstrip()


def _defaults(kind: str, settings: dict[str, Any]) -> str:
    shown = [
        key if value is None else f"{key}={json.dumps(value).strip(chr(34))}"
        for key, value in settings.items()
    ]
    return f"{kind}: {', '.join(shown)}" if shown else ""


def _methods() -> str:
    entries = [
        _entry(
            name,
            method.headline(),
            f"gives {', '.join(method.indices)}; design: {method.default_design().name}",
            _defaults("options", method.configure({}).settings()),
        )
        for name, method in ALL_METHODS.items()
    ]
    entries += [
        _entry(name, f"{kind} plug-in {target}")
        for kind in PLUGIN_KINDS
        for name, target in installed(kind).items()
    ]
    return "\n".join(["Methods", *entries])


def _cases() -> str:
    entries = []
    for name, kind in CASES.items():
        spec = kind.parse({})
        case = built(spec)
        facts = f"{len(case.inputs)} inputs; reference: {case.reference.source}"
        entries.append(_entry(name, spec.headline(), facts, _defaults("parameters", spec.settings())))
    entries += [_entry(name, kind.headline()) for name, kind in ALL_CASES.items() if name not in CASES]
    entries += [_entry(name, f"plug-in {target}") for name, target in installed("case").items()]
    return "\n".join(["Cases", *entries])


def _studies() -> str:
    entries = [
        _entry(name, path.read_text(encoding="utf-8").partition("\n")[0].removeprefix("# "), str(path))
        for name, path in shipped_studies().items()
    ]
    return "\n".join(["Studies", *entries])


LISTINGS = {"methods": _methods, "cases": _cases, "studies": _studies}
