"""The text of `sabench list`, read from the declarations."""

import shutil
import textwrap
from itertools import chain

from sabench.cases.base import built
from sabench.cases.registry import ALL_CASES, CASES
from sabench.methods.core.method import GivenData
from sabench.methods.core.plugins import PLUGIN_KINDS
from sabench.methods.registry import ALL_METHODS, METHODS
from sabench.plugins.locate import installed
from sabench.sampling.design import AdaptiveDesign
from sabench.study.reader import shipped_studies
from sabench.support.errors import InputError, nearest_name
from sabench.support.options import Options


def _filled(text: str, indent: str = "") -> str:
    """Paths and names stay whole, so that they can be copied."""
    width = max(50, min(100, shutil.get_terminal_size((100, 24)).columns - 1))
    return textwrap.fill(
        text,
        width,
        initial_indent=indent,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _entry(name: str, *lines: str) -> str:
    indent = " " * 20
    wrapped = [_filled(line, indent) for line in lines if line]
    return (f"  {name:<17} " if len(name) <= 17 else f"  {name}\n{indent}") + "\n".join(wrapped).lstrip()


def _assigned(key: str, value: str) -> str:
    return f"{key}={value}" if value else key


def _defaults(kind: str, options: Options) -> str:
    shown = [_assigned(*item) for item in options.written_settings().items()]
    return f"{kind}: {', '.join(shown)}" if shown else ""


def _methods() -> str:
    entries = [
        _entry(
            name,
            method.headline(),
            f"gives {', '.join(method.indices)}; design: {method.default_design().name}",
            _defaults("options", method.configure({})),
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
        entries.append(_entry(name, spec.headline(), facts, _defaults("parameters", spec)))
    entries += [_entry(name, kind.headline()) for name, kind in ALL_CASES.items() if name not in CASES]
    entries += [_entry(name, f"plug-in {target}") for name, target in installed("case").items()]
    return "\n".join(["Cases", *entries])


def _studies() -> str:
    entries = [
        _entry(name, path.read_text(encoding="utf-8").partition("\n")[0].removeprefix("# "), str(path))
        for name, path in shipped_studies().items()
    ]
    return "\n".join(["Studies", *entries])


def _introduction(name: str, kind: type[Options], *facts: str) -> list[str]:
    return [_filled(text) for text in (f"{name}: {kind.headline()}", *kind.details(), *facts) if text]


def _method(name: str) -> str:
    kind = ALL_METHODS[name]
    design, fields = kind.default_design(), kind.option_fields()
    source = f"Source: {kind.source}." if name in METHODS else f"It calls the package {kind.package}."
    indices = [
        _entry(index, meaning.title + ", if an option asks for it" * (index not in kind.indices))
        for index, meaning in kind.all_indices().items()
    ]
    options = [
        _entry(_assigned(key, value), fields[key].description or "")
        for key, value in kind.configure({}).written_settings().items()
    ]
    examples = [f'sabench.estimate(model, inputs, "{name}")']
    if issubclass(kind, GivenData):
        examples.append(f"sabench analyze runs.csv --output y --method {name}")
    elif not isinstance(design, AdaptiveDesign):
        examples.append(f"sabench sample inputs.yaml --method {name}")
    return "\n\n".join(
        [
            *_introduction(name, kind, source, f"Design: {design.name}. {design.headline()}"),
            "\n".join(["Gives:", *indices]),
            "\n".join(["Options, with their defaults:", *(options or ["  none"])]),
            "\n  ".join(["Examples:", *examples]),
        ]
    )


def _case(name: str) -> str:
    kind = ALL_CASES[name]
    if name not in CASES:
        parameters = ", ".join(kind.model_fields) or "none"
        return "\n\n".join(
            _introduction(name, kind, f"Parameters: {parameters}", f"It needs {kind.package}.")
        )
    spec = kind.parse({})
    case = built(spec)
    facts = (
        f"Inputs: {', '.join(case.inputs)}",
        f"Reference: {case.reference.source}",
        _defaults("Parameters", spec),
    )
    return "\n\n".join(_introduction(name, kind, *facts))


def _study(name: str) -> str:
    return shipped_studies()[name].read_text(encoding="utf-8").rstrip()


def listing(what: str | None) -> str:
    """A list of one kind or of all, or the description of one method, case or study."""
    lists = {"methods": _methods, "cases": _cases, "studies": _studies}
    if what is None or what in lists:
        chosen = [lists[what]] if what else lists.values()
        return "\n\n".join([*(text() for text in chosen), "`sabench list NAME` tells more about one."])
    kinds = {_method: list(ALL_METHODS), _case: list(ALL_CASES), _study: list(shipped_studies())}
    found = [describe(what) for describe, names in kinds.items() if what in names]
    found += [
        f"{what}: {kind} plug-in {own}"
        for kind in (*PLUGIN_KINDS, "case")
        if (own := installed(kind).get(what))
    ]
    if found:
        return "\n\n".join(found)
    nearest = nearest_name("name", what, [*lists, *chain(*kinds.values())])
    raise InputError(f"{nearest} `sabench list` shows all.")
