"""A table of points made ready for a method: with the distributions that a user states, or as its design."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from sabench.analysis import diagnosis
from sabench.inputs.distributions import Inputs, are_nodes, excess_distance
from sabench.inputs.groups import declared_groups
from sabench.methods.core.dependence import one_of_each_block
from sabench.methods.core.method import GivenData, Method, factor_name
from sabench.methods.registry import given_data_methods
from sabench.sampling.cube import AnySample
from sabench.sampling.design import Sample
from sabench.sampling.foreign import FREE_OPTIONS, READABLE, adopt
from sabench.sampling.recognition import TRAJECTORIES, recognised
from sabench.support.errors import InputError, naming, option, quoted
from sabench.support.names import folded
from sabench.support.numbers import ROUNDING
from sabench.support.types import Floats, Integers


class GivenRuns(NamedTuple):
    method: Method
    sample: Sample
    names: tuple[str, ...]
    order: Integers | None
    """For each run of a design, the row of the table."""
    notes: list[str]


def require_table_method(method: Method, options: Mapping[str, Any], otherwise: str) -> None:
    """Refuse a method or an option that would choose other points than a table's."""
    if not (isinstance(method, GivenData) or type(method.design) in READABLE):
        raise InputError(
            f"{method.name} needs its own design{otherwise} one of {', '.join(given_data_methods())}"
        )
    for name in sorted(options.keys() & type(method.design).model_fields.keys() - FREE_OPTIONS):
        raise InputError(f"{name!r} chooses the points, and analyze takes them as they are")


def with_groups(method: Method, inputs: Inputs | None) -> tuple[Method, list[str]]:
    """The method with the groups of a SALib problem, unless it has its own. A note if it can have none."""
    if not (groups := declared_groups(inputs)) or method.settings().get("groups"):
        return method, []
    if "groups" not in method.option_fields():
        return method, [f"{method.name} gives no indices of groups, so the problem's groups are not used"]
    return method.configure(method.settings() | {"groups": groups}), []


def given_runs(
    method: Method,
    options: Mapping[str, Any],
    sample: Sample,
    names: tuple[str, ...],
    inputs: Inputs | None,
    place: Callable[[int], str] = "row {}".format,
) -> GivenRuns:
    """`inputs` are in the order of the columns. `place` says where a user finds a row."""
    notes: list[str] = []
    if inputs is not None:
        sample, notes = _with_distributions(sample, inputs, place, method.uses_distributions)
    if isinstance(method, GivenData):
        method, unused = with_groups(method, inputs)
        with naming(method.name):
            method.check(inputs)
        return GivenRuns(method, sample, names, None, notes + unused)
    try:
        found = adopt(method.design, sample, names, options)
    except InputError as error:
        raise InputError(
            f"{method.name} needs its own design, and {error}. {option('method', 'auto')} takes any runs, "
            f"and `sabench sample --method {method.name}` writes a design"
        ) from None
    called = {group: name for name, group in inputs.groups.items()} if inputs and found.sample.grouped else {}
    names = tuple(called.get(group) or str(factor_name(group, names)) for group in found.groups)
    if inputs and inputs.groups and not set(inputs.groups.values()) <= set(found.groups):
        notes.append("these points do not move the inputs in the problem's groups, so those are not used")
    method = method.model_copy(update={"design": found.design})
    return GivenRuns(method, found.sample, names, found.order, notes + found.notes)


def _with_distributions(
    sample: Sample, inputs: Inputs, place: Callable[[int], str], fitted: bool
) -> tuple[Sample, list[str]]:
    """The sample with its distributions, and notes where it does not follow them.

    A design's nodes need not follow them if the indices are `fitted` under the distributions.
    """
    sample = recognised(sample)
    structure = sample.structure
    independent = one_of_each_block(sample) if structure else slice(None)
    x, notes = np.empty_like(sample.x), AnySample().notes(inputs, len(sample.x))
    for i, name in enumerate(inputs.names):
        values, (low, high) = _recoded(sample, inputs, i, place), inputs.support[i]
        x[:, i] = np.clip(values, low, high)
        if (
            outside := np.abs(values - x[:, i]) > ROUNDING * np.minimum(np.abs(values), np.ptp(values))
        ).any():
            row = int(outside.argmax())
            raise InputError(
                f"{place(row)}: {name!r} is {values[row]:.6g}, outside its distribution's range of "
                f"{low:.6g} to {high:.6g}"
            )
        on_a_grid = structure and structure.kind == TRAJECTORIES
        on_a_grid = on_a_grid or (fitted and are_nodes(x[:, i], inputs[name]))
        if not on_a_grid and (distance := excess_distance(x[independent, i], inputs[name], len(inputs))):
            notes.append(
                f"the values of {name!r} do not follow its distribution: their distribution functions are "
                f"{distance:.2f} apart. Indices depend on the distributions, and these may describe neither"
            )
    x = sample.x if np.array_equal(x, sample.x) else x  # If so, it stays sorted and recognised.
    sample = replace(sample, x=x, inputs=inputs, nominal=inputs.nominal, labels=inputs.labels)
    if inputs.independent:
        notes += diagnosis.correlation(sample, inputs.names)
    else:
        notes += diagnosis.lacking_correlation(sample, inputs)
    return sample, notes


def _recoded(sample: Sample, inputs: Inputs, i: int, place: Callable[[int], str]) -> Floats:
    """A column, with words as their positions in the distribution's own list."""
    if i not in sample.labels:
        return sample.x[:, i]
    known = {folded(label): code for code, label in enumerate(inputs.labels.get(i, ()))}
    codes = sample.x[:, i].astype(int)
    values = np.array([known.get(folded(label), np.nan) for label in sample.labels[i]])[codes]
    if np.isnan(values).any():
        row = int(np.isnan(values).argmax())
        raise InputError(
            f"{place(row)}: {quoted(sample.labels[i][codes[row]])} is no value of {inputs.names[i]!r}"
        )
    return values
