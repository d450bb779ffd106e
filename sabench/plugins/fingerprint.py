"""What makes a Python function the model that it is: the code and the values that it reaches.

Released stores know their models by these names and hashes, so neither may change. Edits that they miss are
found by repeating stored runs, and need no further rule here.
"""

import dis
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple

from sabench.plugins.sources import imported_modules, is_users, package_hash

_MOST_KEYS = 200


class _Code(NamedTuple):
    """The code of one of the user's functions."""

    compiled: CodeType


def fingerprint(function: Callable[..., Any]) -> dict[str, str]:
    """Hashes of a function's code, and of the values and the user's other code that it reaches, by name.

    Comments and line numbers do not count. Nor do installed libraries, or files that it reads.
    """
    parts = {}
    for name, value in _reached(function):
        if isinstance(value, _Code):
            codes = list(_codes(value.compiled))
            parts[name] = _hash([_instructions(code) for code in codes])
            for module in {one.partition(".")[0] for code in codes for one in imported_modules(code)}:
                parts |= {f"the module {module}": found} if (found := package_hash(module)) else {}
        else:
            parts[name] = _hash(value)
    return parts


def reached_values(function: Callable[..., Any]) -> list[Any]:
    """The values that a function reaches through its globals, its closure and the user's other code."""
    return [value for _, value in _reached(function)]


def _reached(function: Callable[..., Any]) -> Iterator[tuple[str, Any]]:
    """The code of each of the user's functions, and each value that is not taken apart, with its name."""
    seen = dict[tuple[int, frozenset[str]], Any]()

    def visit(name: str, value: Any, attributes: frozenset[str]) -> Iterator[tuple[str, Any]]:
        if isinstance(value, FunctionType) and is_users(value.__code__.co_filename):
            yield name, _Code(value.__code__)
            attributes = frozenset(word for code in _codes(value.__code__) for word in code.co_names)
        if (members := _members(value, attributes)) is None:
            yield name, value
        elif (key := (id(value), attributes if isinstance(value, ModuleType) else frozenset())) not in seen:
            seen[key] = value  # Kept alive, so that no other value gets its id.
            for own, member in members.items():
                yield from visit(f"{name}.{own}", member, attributes)

    return visit("model", function, frozenset())


def _is_users_class(kind: type) -> bool:
    file = getattr(sys.modules.get(kind.__module__), "__file__", None)
    return is_users(file) or kind.__module__ == "__main__" or kind.__module__ not in sys.modules


def _members(value: Any, attributes: frozenset[str]) -> dict[str, Any] | None:
    """What a value is made of, or None if it is hashed whole. Of a module, only the `attributes` count."""
    if isinstance(value, FunctionType):
        found = {"defaults": value.__defaults__, "keywords": value.__kwdefaults__}
        for name, cell in zip(value.__code__.co_freevars, value.__closure__ or (), strict=True):
            with suppress(ValueError):
                found[name] = cell.cell_contents
        if not is_users(value.__code__.co_filename):
            return found | {"name": value.__code__.co_qualname}
        return found | {
            name: value.__globals__[name] for name in sorted(attributes & value.__globals__.keys())
        }
    if isinstance(value, ModuleType):
        names = sorted(attributes & vars(value).keys()) if is_users(vars(value).get("__file__")) else []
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


def _hash(value: Any) -> str:
    import joblib

    try:
        return joblib.hash(value, "sha1")
    except Exception:  # Such as an open file or a lock.
        return type(value).__name__
