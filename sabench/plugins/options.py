"""The settings that users' methods and cases have in common."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import Field, InstanceOf

from sabench.plugins.locate import Plugin, locate
from sabench.support.errors import FieldError, UnknownNameError
from sabench.support.options import Number, Options

DEFAULT_TIME_LIMIT = 300.0


class PluginOptions(Options):
    plugin: InstanceOf[Plugin]
    time_limit: Number = Field(default=DEFAULT_TIME_LIMIT, gt=0, le=1e6)
    """Seconds for one call. It changes no number, so it is in no key."""

    @classmethod
    def from_entry(
        cls,
        kind: str,
        written: Any,
        entry: Mapping[str, Any],
        folder: Path,
        arguments: int | None = None,
        **fields: Any,
    ) -> Self:
        """Any key that is not ours goes to the function. Under `options`, every key does."""
        options = dict(entry)
        if "time_limit" in options:
            fields["time_limit"] = options.pop("time_limit")
        nested = options.pop("options", None) or {}
        if not isinstance(nested, dict):
            raise FieldError("'options' is a block of the function's keyword arguments", ("options",))
        try:
            plugin = locate(kind, written, options | nested, folder, arguments)
        except UnknownNameError as error:
            raise UnknownNameError(error.kind, error.name, [*error.valid, "time_limit"]) from None
        return cls.parse({"plugin": plugin, **fields})

    @property
    def name(self) -> str:
        return self.plugin.name

    def settings(self) -> dict[str, Any]:
        return self.plugin.settings()

    def changed_settings(self) -> dict[str, Any]:
        """Neither an edit nor a move changes the random streams."""
        return {"options": self.plugin.options}

    def foreign_code(self) -> str:
        return self.plugin.digest
