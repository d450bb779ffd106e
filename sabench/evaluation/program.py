"""A user's program: its command and its templates, checked before any run."""

import os
import re
import shlex
import shutil
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import NamedTuple

from sabench.evaluation.placeholders import (
    PLACEHOLDER,
    Columns,
    Values,
    filled,
    placeholders_in,
    require_width,
    rounding_notes,
)
from sabench.evaluation.store import Parts
from sabench.evaluation.templates import Template, is_executable, read_templates
from sabench.support.errors import InputError, option, quoted
from sabench.support.identity import digest, file_digest

STDOUT, STDERR, UNFINISHED, JOB = "stdout.log", "stderr.log", ".unfinished", "sabench-job.sh"
OUR_FILES = (STDOUT, STDERR, UNFINISHED, JOB)
_SHELL_OPERATOR = re.compile(r"[|&;]+|\d?[<>].*")
_INTERPRETER = re.compile(r"(?i)(?:python|(?:ba|da|z)?sh|perl|rscript|julia|octave|java|env)[\d.]*(?:\.exe)?")
_SCRIPTS = frozenset({".py", ".sh", ".r", ".jl", ".m", ".pl", ".rb", ".js", ".jar", ".exe", ".ps1", ".awk"})


class Launch(NamedTuple):
    """One run of a program, as plain values that any machine can carry out."""

    key: str
    command: list[str]
    files: dict[str, bytes | None]
    """By their place in the run's folder. None stands for a subfolder."""
    executables: list[str]


@dataclass(frozen=True)
class Program:
    words: list[str]
    """The command, with absolute paths for the files of the user's folder."""
    local_files: list[Path]
    """Those files."""
    templates: dict[str, Template]
    executables: list[str]
    """The templates that can be run."""
    parts: Parts
    watched: dict[Path, str]
    """The files that runs use where they lie, each with the name of its part."""
    code: set[Path]
    """Those of them that are programs or scripts."""
    used: set[str]
    """The names in the placeholders."""
    notes: list[str]

    def command(self, values: Values) -> list[str]:
        return [filled(word, values) for word in self.words]

    def launch(self, key: str, values: Values) -> Launch:
        files = {name: one.for_run(values) for name, one in self.templates.items()}
        return Launch(key, self.command(values), files, self.executables)


def read_program(
    command: str,
    paths: Sequence[Path],
    collect: Sequence[str],
    columns: Columns,
    remote: bool,
    base: Path = Path(),
) -> Program:
    """Check a command and its templates against the runs' values, and find what identifies the model.

    `collect` has the files that a run will leave. A `remote` program need not be on this machine. The
    command's relative paths start at `base`.
    """
    templates = read_templates(paths, OUR_FILES)
    in_decks = [
        found for one in templates.values() for found in placeholders_in(one.text, str(one.path), columns)
    ]
    for placeholder in in_decks:
        require_width(placeholder, columns)
    placeholders = [*placeholders_in(command, option("command"), columns), *in_decks]
    notes = rounding_notes([one for one in placeholders if one.name != "run"], columns)
    for name in collect:
        list(placeholders_in(name, option("collect"), columns))
        if PurePath(name).anchor or ".." in PurePath(name).parts or PurePath(name).as_posix() in templates:
            raise InputError(
                f"{option('collect')} names a new file that the program leaves in the run's own folder, and "
                f"that no template has. Got {quoted(name)}"
            )
    given = _split(command)
    copies = {name: one.path for name, one in templates.items()}
    located = [
        _located(word, copies, paths, collect, base, is_program=not at) for at, word in enumerate(given)
    ]
    words, files = [word for word, _ in located], [file for _, file in located if file]
    is_copied = PurePath(words[0]).as_posix() in templates
    if not (remote or is_copied or PLACEHOLDER.search(words[0])):
        _require_runnable(given[0], words[0])
    program = None if is_copied else shutil.which(words[0])
    if program and os.name == "nt":  # Windows would look beside the base Python before it tries the PATH.
        words[0] = program = str(Path(program).absolute())
    code = list(dict.fromkeys(_code_files([program or "", *words[1:]])))
    watched = {path: f"the program {path.name}" for path in code}
    watched |= {
        path: f"the file {os.path.relpath(path)}" for path in files if path not in code and path.is_file()
    }
    parts = {"the command": digest(given)} | {f"the template {n}": one.hash() for n, one in templates.items()}
    for path, name in watched.items():  # Scripts in different folders may have one name.
        parts[name] = parts.get(name, "") + file_digest(path)
    executables = [name for name, path in copies.items() if is_executable(path)]
    used = {one.name for one in placeholders}
    return Program(words, files, templates, executables, parts, watched, set(code), used, notes)


def _split(command: str) -> list[str]:
    """Split a command as a shell would. That precedes the values, so none can become two arguments."""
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


def _located(
    word: str,
    copies: Mapping[str, Path],
    templates: Sequence[Path],
    collect: Sequence[str],
    base: Path,
    is_program: bool,
) -> tuple[str, Path | None]:
    """The word as it must read in a run's folder, and the file of the user's folder that it names.

    `copies` has the origin of each file in a run's folder, and `templates` the paths that the user gave.
    """
    flag, text = ("", word)
    if word.startswith("-") and "=" in word:
        flag, text = word[: word.index("=") + 1], word[word.index("=") + 1 :]
    path = Path(os.path.expanduser(text))  # noqa: PTH111  (Path's own fails on an unknown user.)
    if path in map(Path, collect) or (is_program and path.name == text and shutil.which(text)):
        return word, None
    is_relative, leaves_folder, path = not path.is_absolute(), path.parts[:1] == ("..",), base / path
    is_file = os.path.isfile(path)  # noqa: PTH113  (Path's own fails on a long word.)
    exists = bool(text) and os.path.exists(path)  # noqa: PTH110
    for name, origin in copies.items():
        if name == path.as_posix() or (exists and path.samefile(origin)):
            return flag + os.path.join("." * is_program, name) + "/" * text.endswith("/"), None  # noqa: PTH118
    if exists and any(map(path.samefile, templates)):  # The case folder itself.
        return flag + ".", None
    if text.startswith("~") and not is_relative:
        return flag + str(path), None
    if is_relative and (is_file or (leaves_folder and exists)):
        return flag + str(path.absolute()), path.absolute()
    return word, None


def _require_runnable(given: str, word: str) -> None:
    if shutil.which(word):
        return
    if Path(word).is_file():
        raise InputError(f"{given} cannot be run: make it executable, or put its interpreter before it")
    raise InputError(f"there is no program {quoted(given)}, in this folder or on the PATH")


def _code_files(words: Sequence[str]) -> Iterator[Path]:
    """The words that are programs or scripts. An interpreter is left out."""
    for path in map(Path, words):
        is_file = path.is_absolute() and os.path.isfile(path)  # noqa: PTH113
        is_code = is_file and (path.suffix.lower() in _SCRIPTS or is_executable(path))
        if is_code and not _INTERPRETER.fullmatch(path.name):
            yield path
