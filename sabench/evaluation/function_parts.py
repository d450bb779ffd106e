"""What makes a Python function the model that it is, so that a store never gives it another's runs."""

import dis
import hashlib
import importlib.util
import site
import sys
import sysconfig
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

_LIBRARIES = (sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages(), "<frozen")
_MOST_KEYS = 200


def function_parts(function: Callable[..., Any]) -> dict[str, str]:
    """Hashes of its code and of the values and the user's other code that it reaches, by their names.

    Comments and line numbers do not count. Nor do installed libraries, or files that it reads.
    """
    parts, seen = dict[str, str](), dict[tuple[int, frozenset[str]], Any]()

    def visit(name: str, value: Any, attributes: frozenset[str]) -> None:
        if isinstance(value, FunctionType) and _is_users(value.__code__.co_filename):
            codes = list(_codes(value.__code__))
            parts[name] = _hash([_instructions(code) for code in codes])
            parts.update(_imported_files(codes))
            attributes = frozenset(word for code in codes for word in code.co_names)
        if (members := _members(value, attributes)) is None:
            parts[name] = _hash(value)
        elif (key := (id(value), attributes if isinstance(value, ModuleType) else frozenset())) not in seen:
            seen[key] = value  # Kept alive, so that no other value gets its id.
            for own, member in members.items():
                visit(f"{name}.{own}", member, attributes)

    visit("model", function, frozenset())
    return parts


def _is_users(file: str | None) -> bool:
    return bool(file) and not str(file).startswith(_LIBRARIES)


def _is_users_class(kind: type) -> bool:
    file = getattr(sys.modules.get(kind.__module__), "__file__", None)
    return _is_users(file) or kind.__module__ == "__main__" or kind.__module__ not in sys.modules


def _members(value: Any, attributes: frozenset[str]) -> dict[str, Any] | None:
    """What a value is made of, or None if it is hashed whole. Of a module, only the `attributes` count."""
    if isinstance(value, FunctionType):
        found = {"defaults": value.__defaults__, "keywords": value.__kwdefaults__}
        for name, cell in zip(value.__code__.co_freevars, value.__closure__ or (), strict=True):
            with suppress(ValueError):
                found[name] = cell.cell_contents
        if not _is_users(value.__code__.co_filename):
            return found | {"name": value.__code__.co_qualname}
        return found | {
            name: value.__globals__[name] for name in sorted(attributes & value.__globals__.keys())
        }
    if isinstance(value, ModuleType):
        names = sorted(attributes & vars(value).keys()) if _is_users(vars(value).get("__file__")) else []
        return {"name": value.__name__} | {name: getattr(value, name) for name in names}
    if isinstance(value, partial):
        return {"function": value.func, "arguments": value.args, "keywords": value.keywords}
    if isinstance(value, MethodType):
        return {"function": value.__func__, "self": value.__self__}
    if isinstance(value, property):
        return {"function": value.fget}
    if isinstance(value, type):
        classes = filter(_is_users_class, reversed(value.__mro__))
        found = {name: member for kind in classes for name, member in vars(kind).items()}
        return {name: one for name, one in found.items() if callable(one) or not name.startswith("_")} or None
    if isinstance(value, dict) and len(value) <= _MOST_KEYS and all(isinstance(key, str) for key in value):
        return value
    if isinstance(value, dict | list | tuple) and len(value) <= _MOST_KEYS:
        items = dict(value if isinstance(value, dict) else enumerate(value))
        return (
            {repr(key): item for key, item in items.items()} if any(map(callable, items.values())) else None
        )
    for wrapped in ("__wrapped__", "pyfunc"):  # Such as those of numba, functools and NumPy.
        if callable(value) and isinstance(getattr(value, wrapped, None), FunctionType):
            return {"function": getattr(value, wrapped)}
    if _is_users_class(type(value)) and hasattr(value, "__dict__"):
        return {"class": type(value), **vars(value)}
    return None


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _instructions(code: CodeType) -> list[str]:
    """A set is sorted, since its order changes from one process to the next."""
    return [
        f"{one.opname} {sorted(map(repr, one.argval)) if isinstance(one.argval, frozenset) else one.argval!r}"
        for one in dis.get_instructions(code)
        if not isinstance(one.argval, CodeType)
    ]


def _imported_files(codes: list[CodeType]) -> Iterator[tuple[str, str]]:
    """The user's modules and packages that a function imports as it runs."""
    for name in (
        one.argval for code in codes for one in dis.get_instructions(code) if one.opname == "IMPORT_NAME"
    ):
        with suppress(ImportError, ValueError, OSError):
            spec = importlib.util.find_spec(name.partition(".")[0])
            if spec and spec.has_location and spec.origin and _is_users(spec.origin):
                path = Path(spec.origin)
                files = sorted(path.parent.rglob("*.py")) if spec.submodule_search_locations else [path]
                yield (
                    f"the module {spec.name}",
                    hashlib.sha256(b"".join(map(Path.read_bytes, files))).hexdigest(),
                )


def _hash(value: Any) -> str:
    import joblib

    try:
        return joblib.hash(value, "sha1")
    except Exception:  # Such as an open file or a lock.
        return type(value).__name__
