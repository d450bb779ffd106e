"""All of a user's source that a plug-in can import, and what else its text shows that it reads.

Nothing here runs that source. Installed libraries count by the size and date of their top module.
"""

import ast
import dis
import hashlib
import io
import json
import os
import re
import site
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from contextlib import suppress
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, resolve_name
from itertools import islice
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from sabench.support.errors import FieldError
from sabench.support.identity import file_digest

MAX_SOURCE_BYTES, _MOST_MODULES = 10_000_000, 400
_FOLDERS = (*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib"))
_LIBRARIES = (*_FOLDERS, *map(os.path.realpath, _FOLDERS), "<frozen")
_IMPORTERS = frozenset({"import_module", "__import__"})
_RUNS_OTHER_CODE = frozenset(
    {"exec", "run_path", "run_module", "spec_from_file_location", "SourceFileLoader"}
)
_READS = re.compile(r"open|getenv|get|load\w*|read\w*|genfromtxt|fromfile")


class ModuleText(NamedTuple):
    path: str
    source: bytes
    is_package: bool = False


class Sources:
    """Gathers modules by following imports, wherever in a file they stand."""

    def __init__(self, folder: Path | None = None, but: Path | None = None) -> None:
        """`folder` is searched first, as Python does for a script, `but` not for that script itself."""
        self._script = str(but)
        self.modules: dict[str, ModuleText] = {}
        self.complete = True
        """False if the code chooses what to import as it runs, so that no key can cover it."""
        self._folders = [str(folder)] if folder else []
        self._marks: dict[str, Any] = {}
        self._changes_path = self._lacks_module = self._reads_package_data = False

    def digest(self) -> str:
        texts = {name: hashlib.sha256(one.source).hexdigest() for name, one in self.modules.items()}
        if self._reads_package_data:
            folders = {
                Path(one.path).parent
                for name, one in self.modules.items()
                if one.is_package and "." not in name
            }
            files = (path for folder in sorted(folders) for path in sorted(folder.rglob("*")))
            texts["package data"] = str(
                [_stamp(path) for path in files if path.is_file() and path.suffix != ".pyc"]
            )
        return hashlib.sha256(json.dumps([texts, self._marks], sort_keys=True).encode()).hexdigest()

    def add_file(self, name: str, path: Path) -> None:
        if path.stat().st_size > MAX_SOURCE_BYTES:
            raise FieldError(f"{path} is larger than the limit of {MAX_SOURCE_BYTES:,} bytes")
        text = self.modules[name] = ModuleText(str(path), path.read_bytes(), path.name == "__init__.py")
        tree, package = parse(text.source, path.name), name if text.is_package else name.rpartition(".")[0]
        for imported in self._imports(tree):
            with suppress(ImportError, ValueError):
                self.add_module(resolve_name(imported, package))
        self._add_data(tree, path.parent)
        self.complete &= not (self._changes_path and self._lacks_module)

    def add_module(self, name: str, is_plugin: bool = False) -> bool:
        """With the packages above it. Returns whether it exists, as far as that can be told."""
        parts, locations = name.split("."), None
        self._reads_package_data |= name.startswith(("importlib.resources", "importlib_resources", "pkgutil"))
        for depth in range(1, len(parts) + 1):
            module = ".".join(parts[:depth])
            if depth == 1 and module in self._marks and not is_plugin:  # A library that is known already.
                return True
            spec = self._find_top(module) if depth == 1 else PathFinder.find_spec(parts[depth - 1], locations)
            if spec is None:
                self._lacks_module |= depth == 1
                return False
            locations = _folders_of(spec)
            if depth == 1 and self._is_library(spec):
                self._add_library(spec, is_plugin)
                break
            if spec.origin and module not in self.modules:
                if spec.origin.endswith(".py"):
                    self.add_file(module, Path(spec.origin))
                else:
                    self._marks[module] = file_digest(Path(spec.origin))
            elif not spec.origin:  # A folder without an __init__.py.
                self.modules[module] = ModuleText(str(Path(locations[0], "__init__.py")), b"", True)
            if not locations:
                break
        return True

    def pickled(self, value: Any) -> bytes:
        """A Python object as bytes. The modules that its functions come from, or import, count too."""
        names, buffer = set[str](), io.BytesIO()

        class Recorder(cloudpickle.Pickler):
            def reducer_override(_, item: Any) -> Any:
                if isinstance(item, CodeType):
                    names.update(imported_modules(item))
                    self.complete &= (_IMPORTERS | _RUNS_OTHER_CODE).isdisjoint(item.co_names)
                    if any(map(_READS.fullmatch, item.co_names)):
                        self._add_named([text for text in item.co_consts if isinstance(text, str)], Path())
                elif isinstance(item, ModuleType):
                    names.add(item.__name__)
                reduced = super().reducer_override(item)
                if reduced is NotImplemented and isinstance(
                    item, FunctionType | type
                ):  # It goes by its name.
                    names.add(item.__module__)
                return reduced

        Recorder(buffer).dump(value)
        for name in sorted(filter(None, names - {"__main__"})):
            self.add_module(name)
        return buffer.getvalue()

    def _find_top(self, name: str) -> ModuleSpec | None:
        if (beside := PathFinder.find_spec(name, self._folders)) and beside.origin not in (
            None,
            self._script,
        ):
            return beside
        with suppress(ImportError, ValueError):
            return PathFinder.find_spec(name) or find_spec(name) or beside
        return beside

    def _is_library(self, spec: ModuleSpec) -> bool:
        if spec.name == "sabench" or spec.origin in ("built-in", "frozen"):
            return True
        path = Path(spec.origin or next(iter(_folders_of(spec)), "")).resolve()
        if not (is_users(str(path)) and path.exists()):
            return True
        # A .pth file or an editable install can put a library anywhere.
        folders = _folders_of(spec) if spec.origin else []
        return any(map(_is_installed_or_large, map(Path, folders)))

    def _add_library(self, spec: ModuleSpec, is_plugin: bool) -> None:
        if spec.name in sys.stdlib_module_names or spec.name == "sabench":
            return
        files = [Path(spec.origin)] if spec.origin and Path(spec.origin).exists() else []
        if spec.name not in self._marks:
            may_be_edited = is_plugin or (files and is_users(str(files[0].resolve())))
            for folder in _folders_of(spec) if may_be_edited else ():
                files += sorted(Path(folder).rglob("*.py"))
            self._marks[spec.name] = list(map(_stamp, files))

    def _imports(self, tree: ast.Module) -> Iterator[str]:
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield (origin := "." * node.level + (node.module or ""))
                yield from (f"{origin}{'.' * bool(node.module)}{alias.name}" for alias in node.names)
            elif isinstance(node, ast.Attribute) and ast.unparse(node) in ("sys.path", "site.addsitedir"):
                self._changes_path = True
            elif isinstance(node, ast.Call) and _called(node) in _IMPORTERS | _RUNS_OTHER_CODE:
                named = getattr(next(iter(node.args), None), "value", None)
                if _called(node) in _IMPORTERS and isinstance(named, str):
                    yield named
                else:
                    self.complete = False

    def _add_data(self, tree: ast.Module, folder: Path) -> None:
        """Files and environment variables that are read under a name that stands in the text."""
        constants = {
            ast.unparse(node.targets[0]): _texts(node.value, {})
            for node in ast.walk(tree)
            if isinstance(node, ast.Assign)
        }
        for node in ast.walk(tree):
            reads = isinstance(node, ast.Call) and _READS.fullmatch(_called(node))
            if reads or (isinstance(node, ast.Subscript) and ast.unparse(node.value).endswith("environ")):
                self._add_named(_texts(node, constants), folder)

    def _add_named(self, texts: list[str], folder: Path) -> None:
        if any(re.fullmatch(r"[wax][bt+]*", text) for text in texts):  # A mode of writing, as for a log.
            return
        for text in texts:
            with suppress(OSError, ValueError):
                files = [file_digest(path) for path in (Path(text), folder / text) if path.is_file()]
                if files or text in os.environ:
                    self._marks[f"reads {text}"] = [sorted(set(files)), os.environ.get(text)]


def is_users(file: str | None) -> bool:
    """Whether a file of code is the user's own, and not part of Python or of an installed library."""
    return bool(file) and not str(file).startswith(_LIBRARIES)


def imported_modules(code: CodeType) -> list[str]:
    """The modules that compiled code imports as it runs."""
    return [step.argval for step in dis.get_instructions(code) if step.opname == "IMPORT_NAME"]


def package_hash(name: str) -> str | None:
    """A hash of all the source of a top-level module or package. None unless it is the user's own."""
    with suppress(ImportError, ValueError, OSError):
        spec = find_spec(name)
        if spec and spec.has_location and spec.origin and is_users(spec.origin):
            path = Path(spec.origin)
            files = sorted(path.parent.rglob("*.py")) if _folders_of(spec) else [path]
            return hashlib.sha256(b"".join(map(Path.read_bytes, files))).hexdigest()
    return None


def parse(source: bytes, name: str) -> ast.Module:
    try:
        return ast.parse(source)
    except (SyntaxError, ValueError) as error:
        if b"\0" in source:
            raise FieldError(f"Python cannot read {name}. Save it as UTF-8") from None
        raise FieldError(f"{name} is not valid Python: {error}".replace("<unknown>, ", "")) from None


def _is_installed_or_large(package: Path) -> bool:
    """Whether pip has put a package where it lies, or it is too large to be taken along as text."""
    records = (path.read_bytes() for path in package.parent.glob("*.dist-info/RECORD"))
    if any(f"{package.name}/__init__.py,".encode() in record for record in records):
        return True
    return len(list(islice(package.rglob("*.py"), _MOST_MODULES))) == _MOST_MODULES


def _stamp(file: Path) -> tuple[int, int]:
    return file.stat().st_size, file.stat().st_mtime_ns


def _folders_of(spec: ModuleSpec) -> list[str]:
    return list(spec.submodule_search_locations or ())


def _called(call: ast.Call) -> str:
    return getattr(call.func, "attr", None) or getattr(call.func, "id", "")


def _texts(node: ast.AST, constants: Mapping[str, list[str]]) -> list[str]:
    found = []
    for part in ast.walk(node):
        if isinstance(part, ast.Constant) and isinstance(part.value, str):
            found.append(part.value)
        found += constants.get(getattr(part, "id", ""), [])
    return found
