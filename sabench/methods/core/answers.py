"""What a user's function or program returned for one output, checked and put in the order of the inputs."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sabench.plugins.sandbox import PluginError
from sabench.support.errors import quoted
from sabench.support.numbers import real_array
from sabench.support.types import Floats

ENDS = {index: (f"{index}_low", f"{index}_high") for index in ("S1", "ST")}
"""The keys under which an estimator gives its own intervals."""


def checked_answer(returned: Any, names: Sequence[str], wanted: Sequence[str]) -> dict[str, Floats]:
    """The `wanted` indices that were returned, and the ends of any intervals. A plain array is S1."""
    is_table = hasattr(returned, "columns") and len(returned.columns) > 0
    named = dict(returned.items()) if is_table or isinstance(returned, Mapping) else {"S1": returned}
    known = [*wanted, *(end for index in wanted for end in ENDS.get(index, ()))]
    for key in named.keys() - set(known):
        if meant := [one for one in known if _folded(one) == _folded(key) and one not in named]:
            raise PluginError(f"returned the unknown key {quoted(key)}. Did you mean {meant[0]}?")
    found = {key: _values(named[key], key, names) for key in known if named.get(key) is not None}
    if found.keys().isdisjoint(wanted):
        got = f"the keys {quoted(list(named))}" if "S1" not in named else quoted(returned)
        raise PluginError(
            f"must return {len(names)} first-order indices, or a dict with S1 or ST (or importance), "
            f"got {got}"
        )
    for index, (low, high) in ENDS.items():
        if found.keys() & {low, high} and not found.keys() >= {index, low, high}:
            raise PluginError(f"an interval needs all of {index}, {low} and {high}")
        if low in found and (found[low] > found[high]).any():
            raise PluginError(f"returned {low} above {high}")
    return found


def _folded(key: Any) -> str:
    return re.sub(r"[\W_]", "", str(key)).casefold()


def _values(given: Any, key: str, names: Sequence[str]) -> Floats:
    labels = list(given.keys()) if hasattr(given, "keys") else []
    values = real_array(list(given.values()) if isinstance(given, Mapping) else given, f"the returned {key}")
    if values.shape != (len(names),):
        raise PluginError(f"returned {key} with shape {values.shape}, not ({len(names)},)")
    if not np.isfinite(values).all():
        raise PluginError(f"returned {key} with NaN or infinite values")
    if (largest := np.abs(values).max()) > 1e100:  # Its errors could not be squared.
        raise PluginError(f"returned {key} of size {largest:.3g}, which is no share of a variance")
    return values[_order(list(map(str, labels)), names)] if labels else values


def _order(labels: Sequence[str], names: Sequence[str]) -> Sequence[int]:
    """For each input, the place of its label: its name, or its number from 0 or 1 as in x1 or V1.

    Labels of any other kind say nothing about the order.
    """
    if sorted(labels) == sorted(names):
        return [labels.index(name) for name in names]
    numbers = [int(found[1]) for label in labels if (found := re.fullmatch(r"\D*(\d+)(?:\.0)?", label))]
    if sorted(numbers) in (list(range(start, start + len(names))) for start in (0, 1)):
        return np.argsort(numbers).tolist()
    return list(range(len(names)))
