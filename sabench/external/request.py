"""What a user asks to have analysed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sabench.methods.registry import METHODS
from sabench.support.errors import InputError, option
from sabench.support.names import folded


@dataclass(frozen=True, kw_only=True)
class Request:
    """The fields are the options of `sabench analyze`."""

    outputs: Sequence[str]
    inputs: Sequence[str]
    ignored: Sequence[str]
    groups: Sequence[str]
    method: str | None
    options: Mapping[str, Any]
    laws: Path | None
    key: str | None
    trust_order: bool
    drop: bool
    failed: Sequence[float]
    time: str | None
    times: Sequence[float] | None
    interpolate: bool
    derive: Sequence[str]

    def method_options(self, method: str, names: Sequence[str]) -> dict[str, Any]:
        """The method's options with `groups` among them, its members spelt as in `names`."""
        if not self.groups:
            return dict(self.options)
        if "groups" in self.options:
            raise InputError(f"give groups with {option('group')} or with {option('option')}, not with both")
        able = [name for name, kind in METHODS.items() if "groups" in kind.option_fields()]
        if method in METHODS and method not in able:
            raise InputError(f"{method} gives no indices of groups. Use one of {', '.join(able)}")
        spelling = {folded(name): name for name in names} | {name: name for name in names}
        groups = [
            [
                spelling.get(member) or spelling.get(folded(member), member)
                for member in map(str.strip, group.split(","))
            ]
            for group in self.groups
        ]
        return {**self.options, "groups": groups}
