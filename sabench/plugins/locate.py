"""From a reference in a study to code that any worker can load. Nothing here runs a plug-in's file."""

import ast
import hashlib
import importlib.util
import inspect
import json
import pickle
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from sabench.support.errors import FieldError, UnknownNameError, quoted, unknown_name

MAX_SOURCE_BYTES = 10_000_000


@dataclass(frozen=True)
class Plugin:
    """A user's function or object with its options."""

    reference: str
    """As written, such as `mine.py:estimate`."""
    name: str
    options: str
    """As JSON, for keys and for display."""
    digest: str
    """Of its source."""
    plugin_source: bytes = field(compare=False, repr=False)
    """All that `load` needs, so that a worker need not see the user's disk."""

    def settings(self) -> dict[str, Any]:
        return {"plugin": self.reference, "options": json.loads(self.options) or None}


@dataclass(frozen=True)
class PluginSource:
    options: Mapping[str, Any]
    module: str = ""
    attribute: str = ""
    files: Mapping[str, tuple[str, bytes]] = field(default_factory=dict)
    """Path and source by module name: a plug-in file, and the files beside it that it imports."""
    target: Any = None
    """The object itself, if it was passed in Python."""


def locate(
    kind: str, written: Any, options: Mapping[str, Any], folder: Path, arguments: int | None = None
) -> Plugin:
    """Find a plug-in. `kind` is the study's key, and the function will get `arguments` positional ones."""
    import cloudpickle

    if isinstance(written, str):
        reference = written if ":" in written else _entry_point(kind, written)
        plugin_source, sources = _from_reference(kind, reference, options, folder)
        _check_definition(kind, sources[0], plugin_source, arguments)
        name = plugin_source.attribute if ":" in written else written
    elif callable(written) or (kind == "case" and hasattr(written, "model")):
        name = getattr(written, "__name__", type(written).__name__)
        written, plugin_source, sources = name, PluginSource(options, target=written), _source_of(written)
    else:
        raise FieldError(
            f"{kind} must name a function, as in mine.py:estimate, got {quoted(written)}", (kind,)
        )
    try:
        packed = cloudpickle.dumps(plugin_source)
    except (pickle.PicklingError, TypeError) as error:
        raise FieldError(f"{name} cannot be sent to a worker process: {error}", (kind,)) from None
    described = json.dumps(options, sort_keys=True, default=repr)
    # Python objects count by their pickle. A file's source does not, or a moved folder would look edited.
    is_plain = plugin_source.target is None and described == json.dumps(options, sort_keys=True, default=id)
    digest = hashlib.sha256(b"".join(sources) + (b"" if is_plain else packed)).hexdigest()
    return Plugin(written, name, described, digest, packed)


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


def _from_reference(
    kind: str, reference: str, options: Mapping[str, Any], folder: Path
) -> tuple[PluginSource, list[bytes]]:
    place, _, attribute = reference.rpartition(":")
    if place.endswith(".py"):
        path = (folder / Path(place.replace("\\", "/")).expanduser()).resolve()
        if not path.is_file():
            nearby = [other.name for other in sorted(path.parent.glob("*.py"))[:20]]
            hint = f" In its folder: {unknown_name('file', path.name, nearby)}" if nearby else ""
            raise FieldError(f"there is no file {path}; paths start at the study file.{hint}", (kind,))
        files = _with_neighbours(kind, path)
        return PluginSource(options, path.stem, attribute, files), [source for _, source in files.values()]
    try:
        found = importlib.util.find_spec(place)
    except (ImportError, ValueError):
        found = None
    if found is None:
        raise FieldError(f"no module {quoted(place)} is installed. A file's name must end in .py", (kind,))
    is_source = found.origin is not None and found.origin.endswith(".py")
    return PluginSource(options, place, attribute), [
        Path(str(found.origin)).read_bytes() if is_source else b""
    ]


def _with_neighbours(kind: str, path: Path) -> dict[str, tuple[str, bytes]]:
    files: dict[str, tuple[str, bytes]] = {}
    pending = [path]
    while pending:
        if (path := pending.pop()).stem in files or not path.is_file():
            continue
        if path.stat().st_size > MAX_SOURCE_BYTES:
            raise FieldError(f"{path} is larger than the limit of {MAX_SOURCE_BYTES:,} bytes", (kind,))
        files[path.stem] = str(path), path.read_bytes()
        for node in ast.walk(_parse(kind, files[path.stem][1], path.name)):
            imported = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            imported += [node.module] if isinstance(node, ast.ImportFrom) and node.module else []
            pending += [path.with_name(f"{name}.py") for name in imported]
    return files


def _parse(kind: str, source: bytes, name: str) -> ast.Module:
    try:
        return ast.parse(source)
    except (SyntaxError, ValueError) as error:
        if b"\0" in source:
            raise FieldError(f"Python cannot read {name}. Save it as UTF-8", (kind,)) from None
        raise FieldError(f"{name} is not valid Python: {error}".replace("<unknown>, ", ""), (kind,)) from None


def _check_definition(kind: str, source: bytes, plugin_source: PluginSource, arguments: int | None) -> None:
    """Catch a misspelt name or option before any work starts, where the source alone shows it."""
    tree, name = _parse(kind, source, plugin_source.module), plugin_source.attribute.partition(".")[0]
    functions = {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}
    bound = {
        getattr(node, "asname", None) or getattr(node, "name", None) or getattr(node, "id", None)
        for node in ast.walk(tree)
    }
    if source and not bound & {name, "*", "__getattr__"}:
        raise FieldError(unknown_name(f"function in {plugin_source.module}", name, functions), (kind,))
    if name not in functions or functions[name].decorator_list:
        return
    signature = functions[name].args
    positional = [argument.arg for argument in signature.posonlyargs + signature.args]
    if arguments and len(positional) < arguments and not signature.vararg:
        raise FieldError(
            f"a {kind} function takes {arguments} arguments, and {name} has {len(positional)}", (kind,)
        )
    accepted = positional[arguments or 0 :] + [argument.arg for argument in signature.kwonlyargs]
    for option in plugin_source.options:
        if option not in accepted and not signature.kwarg:
            raise UnknownNameError(f"option of {name}", option, accepted)


def _source_of(target: Any) -> list[bytes]:
    """An importable function is pickled as its name alone, so its module's text must count too."""
    function = getattr(target, "model", None) or getattr(target, "func", target)
    try:
        is_imported = function.__module__ != "__main__" and "<" not in function.__qualname__
        return [Path(inspect.getfile(function)).read_bytes()] if is_imported else []
    except (AttributeError, OSError, TypeError):
        return []
