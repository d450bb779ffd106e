"""What a user's function or program returned for one output, checked and put in the order of the inputs."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sabench.inputs.distributions import default_names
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
    listed = _listed_inputs([given for key, given in named.items() if key not in known], names)
    found = {key: _values(named[key], key, names, listed) for key in known if named.get(key) is not None}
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


def _listed_inputs(columns: Sequence[Any], names: Sequence[str]) -> list[str]:
    """The first of these columns that lists the inputs, by name or as x1, x2, ... Empty if none does."""
    lists = [list(one) for one in columns if isinstance(one, list | tuple) or getattr(one, "ndim", 0) == 1]
    texts = [one for one in lists if all(isinstance(label, str) for label in one)]
    return next((one for one in texts if sorted(one) in map(sorted, (names, default_names(len(names))))), [])


def _values(given: Any, key: str, names: Sequence[str], listed: Sequence[str]) -> Floats:
    """The values in the order of the inputs. `listed` outranks mere row numbers, which a sort may renew."""
    labels = list(given.keys()) if hasattr(given, "keys") else []
    labels = labels if _listed_inputs([labels], names) else list(listed) or labels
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
    numbers = [int(found[1]) for label in labels if (found := re.fullmatch(r"\D*(\d+)(?:\.0)?", label))]
    numbered = sorted(numbers) in (list(range(start, start + len(names))) for start in (0, 1))
    by_number = np.argsort(numbers).tolist() if numbered else list(range(len(names)))
    if sorted(labels) != sorted(names):
        return by_number
    by_name = [labels.index(name) for name in names]
    if numbered and by_name != by_number and list(labels) != list(names):
        raise PluginError(
            f"returned the labels {quoted(labels)}, which may be the inputs' names or their places, since "
            f"the inputs are in the order {quoted(list(names))}. Return the values in that order, unlabelled"
        )
    return by_name
