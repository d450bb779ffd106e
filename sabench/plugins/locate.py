"""From a reference in a study to code that any worker can load. Nothing here runs a plug-in's file."""

import ast
import hashlib
import importlib.util
import json
import pickle
import uuid
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from sabench.plugins.sources import ModuleText, Sources, parse
from sabench.support.errors import FieldError, UnknownNameError, quoted, unknown_name
from sabench.support.options import located

_FILE_MODULE = "_sabench_plugin"
"""Under a name of its own, a file called scipy.py or my.method.py loads like any other."""


@dataclass(frozen=True)
class Plugin:
    """A user's function or object with its options."""

    reference: str
    """As written, such as `mine.py:estimate`."""
    name: str
    options: str
    """As JSON, for keys and for display."""
    digest: str
    """Of all that its numbers depend on."""
    session: str
    """Processes and cases that were made for one session serve no other."""
    plugin_source: bytes = field(compare=False, repr=False)
    """All that `load` needs, so that a worker need not see the user's disk."""

    def settings(self) -> dict[str, Any]:
        return {"plugin": self.reference, "options": json.loads(self.options) or None}


@dataclass(frozen=True)
class PluginSource:
    modules: Mapping[str, ModuleText]
    """The user's own, by name."""
    objects: bytes
    """The options and, if it was passed in Python, the plug-in itself. They may need `modules` to load."""
    module: str = ""
    attribute: str = ""
    folder: str | None = None
    """That of a plug-in file."""


@cache
def _session() -> str:
    return uuid.uuid4().hex


def start_session() -> None:
    """From here on, plug-ins are imported anew, and those whose source is not all known count as edited."""
    _session.cache_clear()


def locate(
    kind: str, written: Any, options: Mapping[str, Any], folder: Path, arguments: int | None = None
) -> Plugin:
    """Find a plug-in. `kind` is the study's key, and the function will get `arguments` positional ones."""
    target, module, attribute, beside = None, "", "", None
    if isinstance(written, str):
        place, _, attribute = (written if ":" in written else _entry_point(kind, written)).rpartition(":")
        name = attribute if ":" in written else written
        with located(kind):
            sources, module, beside = (
                _from_file(place, folder) if place.endswith(".py") else _from_module(place)
            )
        source = sources.modules[module].source if module in sources.modules else _library_source(module)
        _check_definition(kind, source, place.removesuffix(".py"), attribute, options, arguments)
    elif callable(written) or (kind == "case" and hasattr(written, "model")):
        name = getattr(written, "__name__", type(written).__name__)
        target, written, sources = written, name, Sources()
    else:
        raise FieldError(
            f"{kind} must name a function, as in mine.py:estimate, got {quoted(written)}", (kind,)
        )
    try:
        objects = sources.pickled((options, target))
    except (pickle.PicklingError, TypeError) as error:
        raise FieldError(f"{name} cannot be sent to a worker process: {error}", (kind,)) from None
    described = json.dumps(options, sort_keys=True, default=repr)
    is_plain = target is None and described == json.dumps(options, sort_keys=True, default=id)
    identity = sources.digest() + ("" if sources.complete else _session())
    digest = hashlib.sha256(identity.encode() + (b"" if is_plain else objects)).hexdigest()
    packed = pickle.dumps(PluginSource(sources.modules, objects, module, attribute, beside))
    return Plugin(written, name, described, digest, _session(), packed)


def installed(kind: str) -> dict[str, str]:
    """The references that installed packages offer in the entry-point group `sabench.<kind>`."""
    return {point.name: f"{point.module}:{point.attr}" for point in entry_points(group=f"sabench.{kind}")}


def _entry_point(kind: str, name: str) -> str:
    if name not in (known := installed(kind)):
        hint = f" Or: {unknown_name('installed plug-in', name, known)}" if known else ""
        raise FieldError(
            f"write {quoted(name)} as file.py:function or package.module:function.{hint}", (kind,)
        )
    return known[name]


def _from_file(place: str, folder: Path) -> tuple[Sources, str, str | None]:
    path = (folder / Path(place.replace("\\", "/")).expanduser()).resolve()
    if not path.is_file():
        nearby = [other.name for other in sorted(path.parent.glob("*.py"))[:20]]
        hint = f" In its folder: {unknown_name('file', path.name, nearby)}" if nearby else ""
        raise FieldError(f"there is no file {path}; paths start at the study file.{hint}")
    sources = Sources(path.parent, but=path)
    sources.add_file(_FILE_MODULE, path)
    return sources, _FILE_MODULE, str(path.parent)


def _from_module(module: str) -> tuple[Sources, str, str | None]:
    sources = Sources()
    if not sources.add_module(module, is_plugin=True):
        raise FieldError(f"no module {quoted(module)} is installed. A file's name must end in .py")
    return sources, module, None


def _library_source(module: str) -> bytes:
    with suppress(ImportError, ValueError):
        if found := importlib.util.find_spec(module):
            return Path(str(found.origin)).read_bytes() if str(found.origin).endswith(".py") else b""
    raise FieldError(f"no module {quoted(module)} is installed")


def _check_definition(
    kind: str, source: bytes, module: str, attribute: str, options: Mapping[str, Any], arguments: int | None
) -> None:
    """Catch a misspelt name or option before any work starts, where the source alone shows it."""
    tree, name = parse(source, module), attribute.partition(".")[0]
    functions = {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}
    bound = {
        getattr(node, "asname", None) or getattr(node, "name", None) or getattr(node, "id", None)
        for node in ast.walk(tree)
    }
    if source and not bound & {name, "*", "__getattr__"}:
        raise FieldError(f"{module}: {unknown_name('function', name, functions)}", (kind,))
    if name not in functions or functions[name].decorator_list:
        return
    signature = functions[name].args
    positional = [argument.arg for argument in signature.posonlyargs + signature.args]
    if arguments and len(positional) < arguments and not signature.vararg:
        raise FieldError(
            f"a {kind} function takes {arguments} arguments, and {name} has {len(positional)}", (kind,)
        )
    needed = positional[arguments or 0 : len(positional) - len(signature.defaults)]
    if arguments is not None and (unset := [one for one in needed if one not in options and one != "rng"]):
        advice = ". If it calls the model itself, it is a black_box: compare it with --black-box" * (
            len(needed) == 2 and kind == "given_data"
        )
        raise FieldError(
            f"a {kind} function gets {arguments} arguments, and {name} also needs {unset[0]}{advice}", (kind,)
        )
    accepted = positional[arguments or 0 :] + [argument.arg for argument in signature.kwonlyargs]
    for option in options:
        if option not in accepted and not signature.kwarg:
            raise UnknownNameError(f"option of {name}", option, accepted)
