"""A user's program: its command, its templates and what it leaves, checked before any run."""

import hashlib
import os
import re
import shlex
import shutil
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import NamedTuple

from sabench.evaluation.placeholders import PLACEHOLDER, Value, Values, checked_names, filled
from sabench.evaluation.store import Parts
from sabench.support.errors import InputError, option, quoted
from sabench.support.files import marked_encoding
from sabench.support.identity import digest

STDOUT, STDERR, UNFINISHED = "stdout.log", "stderr.log", ".unfinished"
_MOST_TEMPLATE_BYTES = 100_000_000
_SHELL_OPERATOR = re.compile(r"[|&;]+|\d?[<>].*")
_INTERPRETER = re.compile(r"(?i)(?:python|(?:ba|da|z)?sh|perl|rscript|julia|octave|java|env)[\d.]*(?:\.exe)?")
_SCRIPTS = frozenset({".py", ".sh", ".r", ".jl", ".m", ".pl", ".rb", ".js", ".jar", ".exe", ".ps1", ".awk"})


class Template(NamedTuple):
    text: str
    encoding: str
    executable: bool


class Launch(NamedTuple):
    """One run of a program, as plain values that any machine can carry out."""

    key: str
    command: list[str]
    files: dict[str, bytes]
    executables: list[str]
    collect: str


@dataclass(frozen=True)
class Program:
    words: list[str]
    """The command, with absolute paths for the files of the user's folder."""
    templates: dict[str, Template]
    collect: str
    local_files: list[Path]
    """Those files."""
    parts: Parts
    used: set[str]
    """The placeholders."""
    stamps: dict[str, tuple[Path, int]]
    """The data files among the `parts`, and when each was last written."""

    def changed_files(self) -> set[str]:
        return {name for name, (path, stamp) in self.stamps.items() if _stamp(path) != stamp}

    def launch(self, key: str, values: Values) -> Launch:
        files = {
            name: filled(one.text, values).encode(one.encoding, "surrogateescape")
            for name, one in self.templates.items()
        }
        executables = [name for name, one in self.templates.items() if one.executable]
        return Launch(
            key,
            [filled(word, values) for word in self.words],
            files,
            executables,
            filled(self.collect, values),
        )


def read_program(
    command: str,
    paths: Sequence[Path],
    collect: str | None,
    columns: Mapping[str, Sequence[Value]],
    remote: bool,
) -> Program:
    """`columns` has each placeholder's values. A `remote` program need not be on this machine."""
    used, templates = checked_names(command, option("command"), columns), dict[str, Template]()
    for path in paths:
        if path.name in (*templates, STDOUT, STDERR, UNFINISHED):
            raise InputError(f"a run's folder has a file named {path.name} already. Rename {path}")
        templates[path.name] = _template(path)
        used |= checked_names(templates[path.name].text, str(path), columns)
    collect = collect or STDOUT
    checked_names(collect, option("collect"), columns)
    if PurePath(collect).anchor or ".." in PurePath(collect).parts or collect in templates:
        raise InputError(
            f"{option('collect')} names a new file that the program leaves in the run's own folder, got "
            f"{quoted(collect)}"
        )
    given = _split(command)
    located = [_located(word, paths, collect, is_program=not at) for at, word in enumerate(given)]
    words, files = [word for word, _ in located], [file for _, file in located if file]
    if not (remote or PLACEHOLDER.search(words[0]) or PurePath(words[0]).name in templates):
        _require_runnable(given[0], words[0])
    parts = {"the command": digest(given), "the file to collect": collect}
    parts |= {f"the template {path.name}": _file_hash(path) for path in paths}
    code = list(_code_files(words, templates))
    for path in dict.fromkeys(code):  # Scripts in different folders may have one name.
        name = f"the program {path.name}"
        parts[name] = parts.get(name, "") + _file_hash(path)
    data = {
        f"the file {os.path.relpath(path)}": path for path in files if path not in code and path.is_file()
    }
    parts |= {name: _file_hash(path) for name, path in data.items()}
    stamps = {name: (path, _stamp(path)) for name, path in data.items()}
    return Program(words, templates, collect, files, parts, used, stamps)


def _stamp(path: Path) -> int:
    return path.stat().st_mtime_ns if path.exists() else 0


def _file_hash(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _template(path: Path) -> Template:
    """Bytes that are no UTF-8 pass through as they are, and so do the line ends."""
    if not path.is_file() or path.stat().st_size > _MOST_TEMPLATE_BYTES:
        raise InputError(f"the template {path} must be a file of at most {_MOST_TEMPLATE_BYTES:,} bytes")
    content = path.read_bytes()
    encoding = marked_encoding(content) or "utf-8"
    try:
        return Template(content.decode(encoding, "surrogateescape"), encoding, os.access(path, os.X_OK))
    except UnicodeError:  # A binary file that starts like UTF-16.
        return Template(content.decode("utf-8", "surrogateescape"), "utf-8", os.access(path, os.X_OK))


def _split(command: str) -> list[str]:
    """As a shell would, but before any value is put in, so that a value never becomes two arguments."""
    protected = PLACEHOLDER.sub(
        lambda found: "{{" + found[1].encode(errors="surrogateescape").hex() + "}}", command
    )
    protected = protected.replace("\\", "\\\\") if os.name == "nt" else protected
    try:
        words = shlex.split(protected)
    except ValueError as error:
        raise InputError(f"cannot read {option('command')}: {str(error).lower()}") from None
    if not words:
        raise InputError(f"{option('command')} is empty")
    unquoted = re.sub(r"""'[^']*'|"[^"]*"|\\.""", "_", protected).split()
    if operator := next(filter(_SHELL_OPERATOR.fullmatch, unquoted), None):
        raise InputError(
            f"no shell is involved, so {operator!r} would be an argument. Standard output is kept anyway. "
            "For more, put the line in a script, or write sh -c 'model < deck.in'"
        )
    return [
        PLACEHOLDER.sub(
            lambda found: "{{" + bytes.fromhex(found[1]).decode(errors="surrogateescape") + "}}", word
        )
        for word in words
    ]


def _located(word: str, templates: Sequence[Path], collect: str, is_program: bool) -> tuple[str, Path | None]:
    """The word as it must read in a run's folder, and the file of the user's folder that it names."""
    flag, text = ("", word)
    if word.startswith("-") and "=" in word:
        flag, text = word[: word.index("=") + 1], word[word.index("=") + 1 :]
    path = Path(os.path.expanduser(text))  # noqa: PTH111  (Path's own fails on an unknown user.)
    if path == Path(collect) or (is_program and path.name == text and shutil.which(text)):
        return word, None
    is_file = os.path.isfile(path)  # noqa: PTH113  (Path's own fails on a long word.)
    for template in templates:
        if text == template.name or (is_file and path.samefile(template)):
            return flag + os.path.join("." * is_program, template.name), None  # noqa: PTH118
    if text.startswith("~") and path.is_absolute():
        return flag + str(path), None
    if not path.is_absolute() and (is_file or (path.parts[:1] == ("..",) and path.exists())):
        return flag + str(path.absolute()), path.absolute()
    return word, None


def _require_runnable(given: str, word: str) -> None:
    if shutil.which(word):
        return
    if Path(word).is_file():
        raise InputError(f"{given} cannot be run: make it executable, or put its interpreter before it")
    raise InputError(f"there is no program {quoted(given)}, in this folder or on the PATH")


def _code_files(words: Sequence[str], templates: Mapping[str, Template]) -> Iterator[Path]:
    """The program, and the arguments that are programs or scripts. An interpreter is left out."""
    program = None if PurePath(words[0]).name in templates else shutil.which(words[0])
    for word in [program or "", *words[1:]]:
        path = Path(word)
        is_file = path.is_absolute() and os.path.isfile(path)  # noqa: PTH113
        is_code = is_file and (path.suffix.lower() in _SCRIPTS or os.access(path, os.X_OK))
        if is_code and not _INTERPRETER.fullmatch(path.name):
            yield path
