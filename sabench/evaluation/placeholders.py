"""`{{flow}}` and `{{flow:.6E}}` in a command or a template."""

import re
from collections.abc import Iterable, Mapping, Sequence

from sabench.support.errors import InputError, quoted, unknown_name

PLACEHOLDER = re.compile(r"\{\{([^{}\r\n]*)\}\}")
Value = str | int | float | None
Values = Mapping[str, Value]


def _parts(inside: str, names: Iterable[str]) -> tuple[str, str]:
    """The name and the format. A name may hold a colon itself."""
    name, colon, form = inside.rpartition(":")
    return (name.strip(), form.strip()) if colon and inside.strip() not in names else (inside.strip(), "")


def filled(text: str, values: Values) -> str:
    def value(found: re.Match[str]) -> str:
        name, form = _parts(found[1], values)
        return format(values[name], form)

    return PLACEHOLDER.sub(value, text)


def checked_names(text: str, where: str, columns: Mapping[str, Sequence[Value]]) -> set[str]:
    """The names that a text uses. Raises `InputError` unless every run can fill it."""
    used = {_parts(found[1], columns): found for found in PLACEHOLDER.finditer(text)}
    for (name, form), found in used.items():
        line = text.count("\n", 0, found.start()) + 1
        place = f"{where}, line {line}" if "\n" in text else where
        if name not in columns:
            raise InputError(f"{place}: {unknown_name('placeholder', name, columns)}")
        for value in columns[name]:
            if value is None:
                raise InputError(f"{place}: some run has no value for {found[0]}")
            try:
                format(value, form)
            except ValueError:
                raise InputError(f"{place}: {found[0]} cannot write the value {quoted(value)}") from None
    return {name for name, _ in used}
