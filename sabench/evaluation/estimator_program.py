"""An estimator in any language, as a method. It reads the runs from one CSV file and writes its indices."""

import io
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path, PurePath
from tempfile import TemporaryDirectory
from typing import Any, Self

import numpy as np
from pydantic import Field

from sabench.evaluation.launch import execute, with_last_words
from sabench.evaluation.placeholders import filled
from sabench.evaluation.program import STDERR, STDOUT, Launch, read_program
from sabench.inputs.distributions import default_names
from sabench.methods.core.functions import GivenDataFunction, UsersMethod
from sabench.methods.core.runs import Runs
from sabench.plugins.calls import Answer
from sabench.plugins.options import DEFAULT_TIME_LIMIT
from sabench.plugins.sandbox import PluginError
from sabench.sampling.cube import AnySample
from sabench.support.errors import FieldError, InputError, quoted
from sabench.support.identity import digest
from sabench.support.logs import keep_log
from sabench.support.options import Number, refuse_unknown
from sabench.support.types import Floats
from sabench.tables.read import numbers, read_table

_RUNS, _INDICES = "runs.csv", "indices.csv"
_LONGEST_LOG = 100_000


class EstimatorProgram(UsersMethod, GivenDataFunction):
    """A command that is called with two more arguments: the file to read, and the file to write."""

    command: str
    words: tuple[str, ...]
    """The command, with absolute paths for the user's files."""
    code: str
    """A hash of the program and of the files that the command names."""
    time_limit: Number = Field(default=DEFAULT_TIME_LIMIT, gt=0, le=1e6)
    design: AnySample = AnySample()

    @classmethod
    def from_entry(cls, command: Any, options: Mapping[str, Any], folder: Path) -> Self:
        """Files in the command are looked for in `folder`."""
        if not isinstance(command, str):
            raise FieldError(
                f"a command is a text such as Rscript mine.R, got {quoted(command)}", ("command",)
            )
        design, own = cls.split_options(options)
        refuse_unknown(own, ["time_limit", *type(design).model_fields], "option of a command")
        try:
            program = read_program(command, (), (), {"seed": [0]}, remote=False, base=folder)
        except InputError as error:
            raise FieldError(str(error), ("command",)) from None
        found = {"command": command, "words": program.words, "code": digest(program.parts), "design": design}
        return cls.parse(found | own)

    @property
    def name(self) -> str:  # type: ignore[override]
        """That of the script, or else of the program."""
        files = [PurePath(word) for word in self.words if PurePath(word).is_absolute()]
        scripts = [file for file in files[PurePath(self.words[0]).is_absolute() :] if file.suffix]
        return (scripts or [PurePath(self.words[0])])[0].stem

    def settings(self) -> dict[str, Any]:
        return {"command": self.command} | self.design.settings()

    def changed_settings(self) -> dict[str, Any]:
        return {}

    def foreign_code(self) -> str:
        return self.code

    def labels(self, runs: Runs) -> Sequence[str]:
        """To a program, x1 is the first column of its file, whichever input the case calls x1."""
        header = default_names(len(runs.names))
        return header if set(header) == set(runs.names) else runs.names

    def call(
        self, how: Callable[..., Answer], arguments: tuple[Any, ...], seed: int, model: Any = None
    ) -> Answer:
        x, y, _ = arguments
        # Paths that are relative to the folder need no quoting in any language. R takes no larger seed.
        command = [*(filled(word, {"seed": seed % 2**31}) for word in self.words), _RUNS, _INDICES]
        with TemporaryDirectory() as scratch:
            folder, start = Path(scratch, "fit"), time.perf_counter()
            ending = execute(Launch("", command, {_RUNS: _as_csv(x, y)}, []), folder, self.time_limit, "")
            for name in (STDOUT, STDERR):
                keep_log((folder / name).read_bytes()[-_LONGEST_LOG:].decode(errors="replace"))
            if ending.cause:
                raise PluginError(f"the program failed: {ending.cause}")
            return _read_indices(folder), time.perf_counter() - start


def _as_csv(x: Floats, y: Floats) -> bytes:
    header, text = ",".join([*default_names(x.shape[1]), "y"]), io.BytesIO()
    np.savetxt(text, np.column_stack([x, y]), "%.17g", ",", header=header, comments="")
    return text.getvalue()


def _read_indices(folder: Path) -> dict[str, Any]:
    """The file's columns. If the first names or numbers the inputs, the others get it as their labels."""
    import pandas as pd

    if not (folder / _INDICES).is_file():
        cause = "the program did not write the file that its last argument names"
        raise PluginError(with_last_words(cause, folder))
    try:
        table = read_table(folder / _INDICES, header=True)
        first = table.frame.iloc[:, 0]
        is_label = table.frame.shape[1] > 1 and (first.name in table.identifiers or first.dtype == object)
        is_label &= first.name not in ("S1", "ST", "importance")
        return {
            name: pd.Series(numbers(table, column), first.to_numpy() if is_label else None)
            if column.dtype != object or name.startswith(("S1", "ST", "importance"))
            else column
            for name, column in list(table.frame.items())[is_label:]
        }
    except InputError as error:
        cause = str(error).replace(str(folder / _INDICES), _INDICES).partition(" --")[0]
        raise PluginError(f"the program's file is malformed: {cause}") from None
