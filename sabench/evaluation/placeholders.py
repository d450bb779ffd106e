"""`{{flow}}` and `{{flow:.6E}}` in a command or a template, and what their formats do to the values."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sabench.support.errors import InputError, quoted, unknown_name

PLACEHOLDER = re.compile(r"\{\{([^{}\r\n]*)\}\}")
Value = str | int | float | None
Values = Mapping[str, Value]
Columns = Mapping[str, Sequence[Value]]
"""Each placeholder's values over the runs."""

_WIDTH = re.compile(r"(?:.?[<>=^])?[-+ ]?z?#?0?(\d*)")
_LIKE_A_NAME = re.compile(r"\s*[^\W\d]")
_MILD, _GRAVE = 0.01, 0.25
"""The losses to rounding from which a format gets a note, and from which it is refused."""


class Placeholder(NamedTuple):
    name: str
    form: str
    place: str
    """Where it stands and how it is written, for a message."""


def _parts(inside: str, names: Iterable[str]) -> tuple[str, str]:
    """The name and the format. A name may hold a colon itself."""
    name, colon, form = inside.rpartition(":")
    return (name.strip(), form.strip()) if colon and inside.strip() not in names else (inside.strip(), "")


def filled(text: str, values: Values) -> str:
    def value(found: re.Match[str]) -> str:
        name, form = _parts(found[1], values)
        return format(values[name], form) if name in values else found[0]

    return PLACEHOLDER.sub(value, text)


def placeholders_in(text: str, where: str, columns: Columns) -> Iterator[Placeholder]:
    """The different placeholders of a text. Braces around what is no name, as in {{1, 2}}, are left alone."""
    for (name, form), found in {_parts(one[1], columns): one for one in PLACEHOLDER.finditer(text)}.items():
        line = text.count("\n", 0, found.start()) + 1
        place = f"{where}, line {line}" if "\n" in text else where
        if name not in columns:
            if _LIKE_A_NAME.match(name):
                raise InputError(f"{place}: {unknown_name('placeholder', name, columns)}")
            continue
        for value in columns[name]:
            if value is None:
                raise InputError(f"{place}: some run has no value for {found[0]}")
            try:
                format(value, form)
            except ValueError:
                raise InputError(
                    f"{place}: {found[0]} cannot write the value {quoted(value)}. Give a format of Python's "
                    "that suits it, such as .6E or 10.3f for a number"
                ) from None
        yield Placeholder(name, form, f"{place}: {found[0]}")


def require_width(placeholder: Placeholder, columns: Columns) -> None:
    """Refuse a value that is longer than its field, since a deck in fixed columns would then be misread."""
    form, values = placeholder.form, columns[placeholder.name]
    width = int(found[1] or 0) if (found := _WIDTH.match(form)) else 0
    # A width that no value could keep, as in 1.6E, does not stand for a field.
    if not width or len(format("" if isinstance(values[0], str) else 0, form)) > width:
        return
    longest = max((format(value, form) for value in values), key=len)
    if len(longest) > width:
        raise InputError(
            f"{placeholder.place} has a width of {width}, and the value {longest} needs {len(longest)}, so "
            "the next field would shift. Widen the field, or write fewer digits"
        )


def rounding_notes(placeholders: Sequence[Placeholder], columns: Columns) -> list[str]:
    """Notes on formats that blur an input's values. Raises `InputError` if an input is all but lost."""
    losses = {one: _loss(columns[one.name], one.form) for one in placeholders}
    notes = []
    for one, (loss, example) in losses.items():
        # A title may round a value that the deck gives in full elsewhere.
        if min(least for other, (least, _) in losses.items() if other.name == one.name) > _GRAVE:
            raise InputError(
                f"{one.place} does not keep the values of {one.name} apart: {example}. The runs would not "
                "show its effect. Write more digits, as the format .6E does, or give the input a discrete "
                "distribution"
            )
        if loss > _MILD:
            notes.append(
                f"{one.place} rounds {one.name}: {example}. The analysis takes the design's values for the "
                "ones that the program got, so write more digits if that matters"
            )
    return notes


def _loss(values: Sequence[Value], form: str) -> tuple[float, str]:
    """How much a format loses of an input, from 0 to about 1, and an example.

    It is the share of the distinct values that become one text, or the error over the values' spread if
    that is more. The first finds the small values of a wide range, and the second a fixed input.
    """
    if not form:
        return 0.0, ""
    distinct = list({f"{one:.12g}" if isinstance(one, float) else one: one for one in values}.values())
    texts = [format(value, form).strip() for value in distinct]
    [(text, merged)] = Counter(texts).most_common(1)
    example = f"{merged:,} of its {len(distinct):,} different values are written as {text}"
    if any(isinstance(value, str) for value in distinct):
        return float(merged > 1), example
    share = (merged - 1) / max(1, len(distinct) - 1)
    share *= merged > 2 or share > _GRAVE  # Two values of a sample can be close by chance.
    exact = np.array(distinct, dtype=float)
    try:
        errors = np.array(texts, dtype=float) - exact
    except ValueError:  # Such as a percentage.
        return share, example
    error = np.sqrt(np.mean(errors**2)) / (exact.std() or abs(exact[0]) or 1)
    worst = int(np.abs(errors).argmax())
    if error > share and share <= _GRAVE:
        example = f"{exact[worst]:.9g} is written as {texts[worst]}"
    return max(share, float(error)), example
