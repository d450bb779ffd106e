"""The file beside a design, with its inputs, layout and run ids. Every release must open every version."""

import json
import re
import zlib
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from sabench.external.layouts import restore
from sabench.inputs.inputs_file import DescribedInputs
from sabench.methods.core.method import Method
from sabench.methods.registry import configure_method
from sabench.sampling.design import Sample
from sabench.support.errors import InputError
from sabench.support.files import marked, write_bytes
from sabench.support.types import Floats, Integers

FORMAT, VERSION = "sabench design", 1
SUFFIX = ".sabench.json"
OWN_DESCRIPTION = marked(FORMAT.encode())
# Without vowels or digits, a tag is never a month, an exponent or a word.
TAG_LETTERS, TAG_LENGTH = "bcdfghjkmnpqrstvwxz", 6
RUN_ID = re.compile(rf"[{TAG_LETTERS}]{{{TAG_LENGTH}}}_[0-9]+")


@dataclass(frozen=True, kw_only=True)
class Description:
    """The fields are the file's keys. Runs are numbered from 1, in the order in which they were added."""

    file: str
    method: str
    options: dict[str, Any]
    """The estimator's options that the user gave."""
    design: str
    design_options: dict[str, Any]
    n: int
    """The base size of each repeat."""
    seed: int
    laws: dict[str, Any]
    batches: list[dict[str, Any]]
    """The `tag`, number of `runs` and library `versions` of the first design, and of each extension."""
    repeats: list[dict[str, Any]]
    """The `layout` of each, and its `rows` in the layout's order as ranges [start, stop) from 0."""
    points: dict[str, Any]
    """Their fingerprint."""

    @cached_property
    def inputs(self) -> DescribedInputs:
        return DescribedInputs(self.laws)

    @cached_property
    def ids(self) -> list[str]:
        tags = [batch["tag"] for batch in self.batches for _ in range(batch["runs"])]
        return [f"{tag}_{number}" for number, tag in enumerate(tags, 1)]

    @cached_property
    def rows(self) -> list[Integers]:
        return [np.concatenate([np.arange(*span) for span in repeat["rows"]]) for repeat in self.repeats]

    @property
    def title(self) -> str:
        return f"design {self.batches[0]['tag']} ({self.design}, for {self.method})"

    def has_tag_of(self, run: str) -> bool:
        return any(batch["tag"] == run.partition("_")[0] for batch in self.batches)

    def configured(self) -> Method:
        return configure_method(self.method, self.options | self.design_options)

    def samples(self, x: Floats) -> list[Sample]:
        """One for each repeat, from the points in the order of their numbers."""
        return [
            restore(repeat["layout"], np.asfortranarray(x[rows]), self.inputs)
            for repeat, rows in zip(self.repeats, self.rows, strict=True)
        ]


def description_path(design: Path) -> Path:
    """The description beside a design. A design that was saved again under another suffix still finds it."""
    return design if design.name.endswith(SUFFIX) else design.parent / (design.stem + SUFFIX)


def write_description(description: Description, path: Path) -> None:
    content = {"format": FORMAT, "version": VERSION, **asdict(description)}
    lines = ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in content.items())
    write_bytes(path, f"{{\n{lines}\n}}\n".encode(), OWN_DESCRIPTION)


def read_description(path: Path) -> Description:
    if not path.is_file():
        raise InputError(
            f"{path} is missing. `sabench sample` writes it beside the design; keep them together"
        )
    try:
        content = json.loads(path.read_bytes())
        if content.pop("format") != FORMAT:
            raise ValueError("another format")
        if (version := content.pop("version")) > VERSION:
            raise InputError(f"{path} has format version {version}, from a later sabench. Upgrade to open it")
        description = Description(**content)
        runs = len(description.ids)
        if not np.array_equal(np.sort(np.concatenate(description.rows)), np.arange(runs)):
            raise ValueError("its runs do not add up")
        description.samples(np.empty((runs, 0)))
        description.configured()
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, zlib.error) as error:
        raise InputError(f"{path} is damaged, or is not the description of a design: {error}") from None
    return description


def description_with_run(run: str, folder: Path) -> Description | None:
    for path in sorted(folder.glob(f"*{SUFFIX}")):
        with suppress(InputError):
            if (description := read_description(path)).has_tag_of(run):
                return description
    return None
