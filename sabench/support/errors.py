"""The errors that users see, and the wording that they share."""

import difflib
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Literal, Self

Location = tuple[str | int, ...]
Spelling = Literal["python", "command", "study"]
_SPELLING: ContextVar[Spelling] = ContextVar("spelling", default="python")


class InputError(ValueError):
    """Bad input. The message names the cause."""


class FieldError(InputError):
    """A bad value at a known place in a nested mapping, so that a file reader can give its line."""

    def __init__(self, message: str, location: Location = ()) -> None:
        super().__init__(message)
        self.location = location


class NotApplicableError(InputError):
    """A method cannot run on this problem or at this size. A study records it as skipped."""


class RunsFailedError(InputError):
    """A model that fails from the start."""


class Finding(str):
    """A note with a kind, by which other code knows it. Its sentence is for people alone."""

    kind: str
    facts: dict[str, Any]

    def __new__(cls, sentence: str, kind: str = "", **facts: Any) -> Self:
        finding = super().__new__(cls, sentence)
        finding.kind, finding.facts = kind, facts
        return finding


class Detail(Finding):
    """A note that says what was done, and warns of nothing."""


def kind_of(note: str | None) -> str:
    return note.kind if isinstance(note, Finding) else ""


def facts_of(notes: Iterable[str], key: str) -> list[Any]:
    """One fact from each finding that has it."""
    return [note.facts[key] for note in notes if isinstance(note, Finding) and key in note.facts]


def reworded(note: str, sentence: str) -> str:
    """The same finding in other words."""
    return type(note)(sentence, note.kind, **note.facts) if isinstance(note, Finding) else sentence


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


class UnknownNameError(FieldError):
    """A key that is not one of `valid`."""

    def __init__(self, kind: str, name: str, valid: Iterable[str]) -> None:
        self.kind, self.name, self.valid = kind, name, list(valid)
        super().__init__(unknown_name(kind, name, self.valid), (name,))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (self.kind, self.name, self.valid)


def nearest_name(kind: str, name: object, valid: Iterable[str]) -> str:
    """Say that a name is unknown, and give the nearest valid one."""
    by_folded = {choice.casefold(): choice for choice in valid}
    nearest = difflib.get_close_matches(str(name)[:100].casefold(), by_folded, n=1, cutoff=0.4)
    return f"unknown {kind} {quoted(name)}." + (
        f" Did you mean {by_folded[nearest[0]]!r}?" if nearest else ""
    )


def unknown_name(kind: str, name: object, valid: Iterable[str]) -> str:
    """`nearest_name`, and then all valid ones."""
    choices = list({choice.casefold(): choice for choice in valid}.values())
    rest = f"Choose from: {', '.join(choices)}." if choices else "None is accepted here."
    return f"{nearest_name(kind, name, choices)} {rest}"


def option(name: str, value: str | float | None = None) -> str:
    """An option as the user would write it: `missing='drop'`, `--missing drop` or `missing: drop`."""
    if _SPELLING.get() == "command":
        flag = f"--{'no-' * (value is False)}{name.replace('_', '-')}"
        return f"{flag} {value}" if not isinstance(value, bool | None) else flag
    if value is None:
        return repr(name)
    return f"{name}={value!r}" if _SPELLING.get() == "python" else f"{name}: {value}"


@contextmanager
def spelling(user: Spelling) -> Iterator[None]:
    """Name options in a block's messages as that kind of user writes them."""
    token = _SPELLING.set(user)
    try:
        yield
    finally:
        _SPELLING.reset(token)


def require_printable(text: str, what: str, *location: str | int) -> None:
    """Name a character that the user cannot see in their file."""
    if hidden := next((letter for letter in text if not letter.isprintable()), None):
        name = unicodedata.name(hidden, "control character").lower()
        raise FieldError(
            f"{what} is one line of visible text, and {quoted(text)} has a {name} (U+{ord(hidden):04X})",
            location,
        )


def describe_exception(error: BaseException) -> str:
    """An error as one line. A plug-in's may hold anything, such as a terminal's control codes."""
    return on_one_line(str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}")


def the_first(items: Sequence[str], most: int = 8, between: str = ", ") -> str:
    """The start of a list, with a count of the rest."""
    return between.join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def some(items: Sequence[object]) -> str:
    """The start of a list whose length the message gives elsewhere."""
    return ", ".join(map(str, items[:5])) + (", ..." if len(items) > 5 else "")


@contextmanager
def naming(method: str, suffix: str = "") -> Iterator[None]:
    """Make the method the subject of a block's refusals, such as "needs independent inputs"."""
    try:
        yield
    except NotApplicableError as reason:
        raise NotApplicableError(f"{method} {reason}{suffix}") from None


def on_one_line(text: str) -> str:
    """A label or a plug-in's message may hold line ends, or characters that XML forbids."""
    return "".join(character if character.isprintable() else " " for character in text)
