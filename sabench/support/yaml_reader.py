"""YAML as people write it: any common encoding, numbers as they read, and a line for every value."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from sabench.support.errors import FieldError, InputError, Location, quoted
from sabench.support.files import marked_encoding

MAX_BYTES = 1_000_000
MAX_DEPTH = 20
MAX_VALUES = 100_000
"""With every alias written out."""

_TEXT_KEYS = frozenset({"name", "label"})  # Taken as typed: `label: 010` and `label: no` are text.
_WORDS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_WORDS_FOR_NOTHING = frozenset({"", "~", "null"})
_DIGITS = r"[0-9]+(?:[_ \u00a0\u202f][0-9]{3}|_[0-9]+)*"
_WHOLE = re.compile(rf"[-+]?{_DIGITS}")
_CODE = re.compile(r"0[0-9]+")
_DECIMAL = re.compile(rf"[-+]?(?:{_DIGITS}\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")


@dataclass
class _Node:
    value: Any
    line: int
    children: dict[str | int, "_Node"] = field(default_factory=dict)
    size: int = 1
    depth: int = 0


@dataclass(frozen=True)
class Document:
    path: Path
    _root: _Node

    @property
    def content(self) -> Any:
        return self._root.value

    @contextmanager
    def blame(self) -> Iterator[None]:
        """Give the `FieldError`s of a block this file's name and a line."""
        try:
            yield
        except FieldError as error:
            raise _fault(self.path, self._line(error.location), str(error)) from None

    def _line(self, location: Location) -> int:
        node = self._root
        for step in location:
            node = node.children.get(step, node)
        return node.line


def read_yaml(path: Path, codes_in: str | None = None) -> Document:
    """In a list under the key `codes_in`, a whole number with leading zeros stays text, as 007 does."""
    try:
        with path.open("rb") as stream:
            raw = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(raw) > MAX_BYTES:
        raise InputError(f"{path} is larger than the limit of {MAX_BYTES:,} bytes")
    text = _decode(path, raw)
    try:
        return Document(path, ValueBuilder(path, text, codes_in).document())
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        line = mark.line + 1 if mark else 1
        cause = f"not valid YAML: {error.problem}"
        if error.context and error.context_mark and error.context_mark.line + 1 != line:
            cause += f" ({error.context} from line {error.context_mark.line + 1})"
        written = "".join(text.split("\n")[line - 1 : line])
        if "\t" in written:
            cause += ". Indent with spaces, not tabs"
        if written.startswith("```"):
            cause += ". Remove the Markdown fence around the file's content"
        raise _fault(path, line, cause) from None


def _fault(path: Path, line: int, cause: str) -> InputError:
    return InputError(f"{path}, line {line}: {cause}")


def _decode(path: Path, raw: bytes) -> str:
    encoding = marked_encoding(raw) or "utf-8"
    text = re.sub(r"\r+\n|\r", "\n", raw.decode(encoding, errors="replace")).rstrip("\x1a")
    # In a comment, the bytes of an old code page do no harm. Anywhere else they would have to be guessed.
    for number, line in enumerate(text.split("\n"), 1):
        if "\ufffd" in re.split(r"(?:^|\s)#(?=[^\"']*$)|^\s*#", line, maxsplit=1)[0]:
            raise _fault(path, number, "this is not UTF-8 or UTF-16 text. Save the file as UTF-8")
        if control := re.search(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]", line):
            raise _fault(path, number, f"the control character {control[0]!r} is not allowed")
    # Editors leave tabs at the ends of lines, and text pasted from a page is indented with no-break spaces.
    text = "\n".join(line.rstrip() for line in text.split("\n"))
    return re.sub(r"(?m)^[ \u00a0]+|(?<=[-:,])\u00a0", lambda found: " " * len(found[0]), text)


def _plain_value(text: str) -> Any:
    """Decimal numbers only. YAML 1.1 would read 010 as 8, 1:30 as 90 and 1e4 as text."""
    word = text.lower()
    if word in _WORDS_FOR_NOTHING:
        return None
    if len(text) < 400 and _DECIMAL.fullmatch(text):
        digits = re.sub(r"[_\s]", "", text)
        return int(digits) if _WHOLE.fullmatch(text) else float(digits)
    return _WORDS.get(word, text)


class ValueBuilder:
    """Builds values from parser events, so that a limit stops the reading as soon as it is passed."""

    def __init__(self, path: Path, text: str, codes_in: str | None = None) -> None:
        self._path, self._codes_in = path, codes_in
        self._events: Iterator[Any] = yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        self._anchors: dict[str, _Node] = {}

    def document(self) -> _Node:
        root = _Node(None, 1)
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                node = self._node(event, ())
                if root.value is not None and node.value is not None:
                    raise _fault(self._path, node.line, "a second YAML document starts here; one is allowed")
                root = root if node.value is None else node
        return root

    def _node(self, event: Any, location: Location) -> _Node:
        line, level = event.start_mark.line + 1, len(location)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise _fault(self._path, line, f"the alias *{event.anchor} has no finished anchor above it")
            target = self._anchors[event.anchor]
            self._check_depth(level + target.depth, line)
            return _Node(target.value, line, target.children, target.size, target.depth)
        if event.tag and event.tag != "tag:yaml.org,2002:str":
            raise _fault(self._path, line, f"YAML tags such as {quoted(event.tag)} are not supported")
        if isinstance(event, yaml.ScalarEvent):
            literal = event.style or event.tag or self._stays_text(event.value, location)
            node = _Node(event.value if literal else _plain_value(event.value), line)
        else:
            self._check_depth(level + 1, line)
            node = self._collection(isinstance(event, yaml.MappingStartEvent), location, line)
        if event.anchor:
            self._anchors[event.anchor] = node
        return node

    def _stays_text(self, text: str, location: Location) -> bool:
        *_, outer, key = "", "", *location
        if isinstance(key, int):
            return outer == self._codes_in and bool(_CODE.fullmatch(text))
        return key in _TEXT_KEYS and bool(text)

    def _collection(self, is_mapping: bool, location: Location, line: int) -> _Node:
        node = _Node(None, line, depth=1)
        event: Any
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            key: str | int = len(node.children)
            key_line = event.start_mark.line + 1
            if is_mapping:
                if not isinstance(event, yaml.ScalarEvent):
                    raise _fault(self._path, key_line, "a key must be a plain name")
                key, event = event.value, next(self._events)
                if key in node.children:
                    first = node.children[key].line
                    raise _fault(
                        self._path, key_line, f"the key {quoted(key)} is already given on line {first}"
                    )
            child = node.children[key] = self._node(event, (*location, key))
            child.line = key_line
            node.size += child.size
            node.depth = max(node.depth, child.depth + 1)
            if node.size > MAX_VALUES:
                raise _fault(
                    self._path, key_line, f"past the limit of {MAX_VALUES:,} values, counting aliases"
                )
        self._merge(node)
        values = {key: child.value for key, child in node.children.items()}
        node.value = values if is_mapping else list(values.values())
        return node

    def _merge(self, node: _Node) -> None:
        """Apply `<<: *anchor`. Keys written in the mapping itself win."""
        if merged := node.children.pop("<<", None):
            for source in merged.children.values() if isinstance(merged.value, list) else [merged]:
                if not isinstance(source.value, dict):
                    raise _fault(self._path, merged.line, "<< needs a mapping or a list of mappings")
                node.children = source.children | node.children

    def _check_depth(self, depth: int, line: int) -> None:
        if depth > MAX_DEPTH:
            raise _fault(self._path, line, f"nested deeper than the limit of {MAX_DEPTH} levels")
