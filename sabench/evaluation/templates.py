"""The files that every run's folder starts with: single decks, or the contents of a whole case folder."""

import codecs
import hashlib
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from sabench.evaluation.placeholders import PLACEHOLDER, Values, filled
from sabench.support.errors import InputError
from sabench.support.files import marked_encoding

_MOST_BYTES, _MOST_FILES = 1_000_000_000, 10_000
_LEFT_OUT = frozenset({".git", "__pycache__", ".DS_Store"})
"""Tools write these into a folder unasked, which would make it another model."""


class Template(NamedTuple):
    """A file or a subfolder of every run's folder."""

    path: Path
    content: bytes | None
    """None for a folder."""
    text: str = ""
    """The decoded content, if it is text with a placeholder."""
    encoding: str = ""

    def for_run(self, values: Values) -> bytes | None:
        return (
            filled(self.text, values).encode(self.encoding, "surrogateescape") if self.text else self.content
        )

    def hash(self) -> str:
        return "folder" if self.content is None else hashlib.sha256(self.content).hexdigest()


def read_templates(paths: Sequence[Path], reserved: Sequence[str]) -> dict[str, Template]:
    """The templates by their place in a run's folder. None may have a `reserved` name."""
    found, size = dict[str, Path](), 0
    for given in paths:
        for name, path in _contents(given, "") if given.is_dir() else [(given.name, given)]:
            if not (path.is_file() or path.is_dir()):
                raise InputError(f"the template {path} must be a file or a folder")
            if name in reserved or (name in found and not (path.is_dir() and found[name].is_dir())):
                raise InputError(f"a run's folder has a file named {name} already. Rename or remove {path}")
            found[name], size = path, size + path.stat().st_size
            if size > _MOST_BYTES or len(found) > _MOST_FILES:
                raise InputError(
                    f"with {given}, the templates are past the limit of {_MOST_FILES:,} files or "
                    f"{_MOST_BYTES:,} bytes, which every run would copy. Name large data by an absolute path"
                )
    return {name: _template(path) for name, path in found.items()}


def is_executable(path: Path) -> bool:
    """Whether a file is marked as a program. Never on Windows, which calls every file executable."""
    return os.name == "posix" and path.is_file() and os.access(path, os.X_OK)


def _contents(folder: Path, prefix: str) -> Iterator[tuple[str, Path]]:
    """All that lies in a case folder. Links are followed, so that the runs get copies and share no file."""
    for path in sorted(folder.iterdir()):
        if path.name in _LEFT_OUT:
            continue
        yield prefix + path.name, path
        if path.is_dir():
            if folder.resolve().is_relative_to(path.resolve()):
                raise InputError(f"the template {path} is a link to a folder that holds it")
            yield from _contents(path, f"{prefix}{path.name}/")


def _template(path: Path) -> Template:
    """In a text, bytes that are no UTF-8 pass through as they are, and so do the line ends."""
    if path.is_dir():
        return Template(path, None)
    content = path.read_bytes()
    # Python would write UTF-16 back in this machine's byte order.
    encoding = "utf-16-be" if content.startswith(codecs.BOM_UTF16_BE) else marked_encoding(content) or "utf-8"
    try:
        text = content.decode(encoding, "surrogateescape")
    except UnicodeError:  # A binary file that starts like UTF-16.
        return Template(path, content)
    is_deck = "\0" not in text and PLACEHOLDER.search(text)
    return Template(path, content, text, encoding) if is_deck else Template(path, content)
