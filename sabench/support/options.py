"""Declared options, validated in one way for study files and for Python calls."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Annotated, Any, ClassVar, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from sabench.support.errors import FieldError, UnknownNameError, counted, quoted, unknown_name


def _not_a_truth_value(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("should be a number")
    return value


def listed(value: Any) -> Any:
    """Read a lone value as a list of one, and an array as a list."""
    value = value.tolist() if hasattr(value, "tolist") else value
    return value if isinstance(value, list | tuple | range | None) else [value]


Whole = Annotated[int, BeforeValidator(_not_a_truth_value)]
Count = Annotated[int, Field(ge=1, le=10**9), BeforeValidator(_not_a_truth_value)]
Number = Annotated[float, Field(allow_inf_nan=False), BeforeValidator(_not_a_truth_value)]


class Options(BaseModel):
    """Immutable settings. The fields of a subclass are the options that users may give."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)
    package: ClassVar[str] = ""
    """An optional library that does the work, by the name that pip knows."""

    @classmethod
    def parse(cls, values: Mapping[str, Any], kind: str = "option") -> Self:
        """Validate `values`, or raise a `FieldError` that names the first fault."""
        refuse_unknown(values, list(cls.model_fields), kind)
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise _explain(error.errors()[0]) from None

    @classmethod
    def headline(cls) -> str:
        return (cls.__doc__ or "").strip().splitlines()[0]

    @classmethod
    def details(cls) -> list[str]:
        """The docstring's paragraphs after its first line, each on one line."""
        return [" ".join(paragraph.split()) for paragraph in (cls.__doc__ or "").split("\n\n")[1:]]

    @property
    def default_label(self) -> str:
        return self.name  # type: ignore[attr-defined]

    def settings(self) -> dict[str, Any]:
        """Every option with its value."""
        return self.model_dump(mode="json")

    def written_settings(self) -> dict[str, str]:
        """Each value as a user would write it, or nothing where there is none."""
        return {
            key: "" if value is None else json.dumps(value).strip('"')
            for key, value in self.settings().items()
        }

    def changed_settings(self) -> dict[str, Any]:
        """The options away from their defaults. Seeds hash these, so a new option moves no result."""
        return self.model_dump(mode="json", exclude_defaults=True)

    def foreign_code(self) -> str:
        """Identifies any code outside sabench that these settings run, for the cache."""
        return "".join(self.package_versions().values())

    def package_versions(self) -> dict[str, str]:
        """That of `package`, if it is installed."""
        from importlib import metadata

        try:
            return {self.package: metadata.version(self.package)} if self.package else {}
        except metadata.PackageNotFoundError:
            return {}


def refuse_unknown(values: Mapping[str, Any], valid: list[str], kind: str) -> None:
    for key in values:
        if key not in valid:
            raise UnknownNameError(kind, key, valid)


@contextmanager
def located(*prefix: str | int) -> Iterator[None]:
    """Place the `FieldError`s of a block under `prefix`."""
    try:
        yield
    except FieldError as error:
        error.location = (*prefix, *error.location)
        raise


def _explain(fault: Mapping[str, Any]) -> FieldError:
    location = fault["loc"]
    cause = fault["msg"].removeprefix("Value error, ").removeprefix("Input ")
    if not location:
        return FieldError(cause)
    key = location[0]
    if fault["type"] == "missing":
        return FieldError(f"{key!r} is required")
    if fault["type"] == "literal_error":
        choices = re.findall(r"'([^']*)'", fault["ctx"]["expected"])
        return FieldError(unknown_name(f"value of {key}", fault["input"], choices), location)
    if fault["type"] == "too_short":
        return FieldError(f"{key!r} needs at least {counted(fault['ctx']['min_length'], 'item')}", location)
    if fault["type"] == "too_long":
        return FieldError(
            f"{key!r} has more than the limit of {fault['ctx']['max_length']:,} items", location
        )
    given = "an empty value" if fault["input"] is None else quoted(fault["input"])
    return FieldError(f"{key!r} {cause.replace('a valid tuple', 'a list')}, got {given}", location)
