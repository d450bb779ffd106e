"""Pairs and groups of inputs as a user asks for them. An estimator or a design may have these options."""

from itertools import combinations
from numbers import Integral
from typing import Any

from pydantic import Field, field_validator

from sabench.inputs.distributions import Inputs
from sabench.support.errors import FieldError, quoted, unknown_name
from sabench.support.options import Options, listed, located
from sabench.support.types import Group

Members = tuple[str | int, ...]
"""A group as a user writes it: names, or positions from 1."""


class GroupOptions(Options):
    pairs: bool = Field(default=False, description="Also give `S2`, the pure interaction of every pair.")
    groups: tuple[Members, ...] = Field(
        default=(),
        description="Also give `S_closed`, all that a group's inputs explain together. A list of lists of "
        "names or positions from 1, such as `[[x1, x3]]`.",
    )

    @field_validator("groups", mode="before")
    @classmethod
    def _lists_of_members(cls, groups: Any) -> Any:
        groups = listed(groups) or ()
        for group in groups:
            if not (isinstance(group, list | tuple | range) and group):
                raise ValueError("is a list of groups, each a list of inputs, such as [[x1, x3]]")
            if any(isinstance(member, bool) or not isinstance(member, str | Integral) for member in group):
                raise ValueError("takes names of inputs, or their positions from 1")
        return groups

    def group_targets(self, names: tuple[str, ...]) -> dict[str, list[Group]]:
        """The groups of `S2` and of `S_closed`, for each that has any."""
        pairs: list[Group] = list(combinations(range(len(names)), 2)) if self.pairs else []
        targets = {"S2": pairs, "S_closed": self.resolved_groups(names)}
        return {index: groups for index, groups in targets.items() if groups}

    def resolved_groups(self, names: tuple[str, ...]) -> list[Group]:
        """Positions from 0, in the user's order."""
        groups: list[Group] = []
        for place, members in enumerate(self.groups):
            with located("groups", place):
                group = tuple(_position(member, names) for member in members)
                if repeated := [i for i in group if group.count(i) > 1]:
                    raise FieldError(f"the group {quoted(list(members))} has {names[repeated[0]]!r} twice")
                if group in groups:
                    raise FieldError(f"the group {quoted(list(members))} is listed twice")
            groups.append(group)
        return groups


def declared_groups(inputs: Inputs | None) -> list[list[str]]:
    """The groups of a SALib problem as the option `groups`."""
    return [[inputs.names[i] for i in group] for group in inputs.groups.values()] if inputs else []


def _position(member: str | int, names: tuple[str, ...]) -> int:
    if isinstance(member, str):
        if member not in names:
            raise FieldError(f"a group has the {unknown_name('input', member, names)}")
        return names.index(member)
    if not 1 <= member <= len(names):
        raise FieldError(f"a group has the position {member}, but the inputs count from 1 to {len(names)}")
    return member - 1
