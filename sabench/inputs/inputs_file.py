"""The inputs file: named distributions, and their rank correlations."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from sabench.inputs.distributions import MAX_INPUTS, GaussianCopula, Inputs, default_names
from sabench.inputs.salib import problem_entries, read_problem
from sabench.inputs.written_distributions import number, read_distribution, written
from sabench.support.errors import FieldError, InputError, quoted, require_printable, unknown_name
from sabench.support.names import folded
from sabench.support.options import located, refuse_unknown
from sabench.support.types import Distribution, Floats
from sabench.support.yaml_reader import read_yaml

ANNOTATIONS = ("unit", "description")
"""Keys of an input that only describe it."""
_PADDED = re.compile(r"0[0-9]+")


class DescribedInputs(Inputs):
    """Inputs that keep the plain values that they were built from, so that a design can store them."""

    def __init__(self, content: Any) -> None:
        if not isinstance(content, dict):
            raise FieldError("an inputs file starts with 'inputs:', then has a line for each input")
        refuse_unknown(content, ["inputs", "rank_correlation"], "key")
        entries = content.get("inputs")
        if not isinstance(entries, dict) or not 1 <= len(entries) <= MAX_INPUTS:
            raise FieldError(
                f"'inputs' needs 1 to {MAX_INPUTS:,} lines such as x: {{law: uniform, low: 0, high: 1}}",
                ("inputs",),
            )
        self.content = content
        self.spellings: dict[int, dict[float, str]] = {}
        """By column, the text of levels that were typed with leading zeros, such as 007, by their values."""
        distributions, seen, self.labels = {}, set(), {}
        for column, (name, entry) in enumerate(entries.items()):
            with located("inputs", name):
                require_printable(name, "an input's name")
                if not name.strip():
                    raise FieldError(f"{quoted(name)} cannot head a column")
                if folded(name) in seen:
                    raise FieldError(f"{name!r} differs from another input only in letter case or spaces")
                seen.add(folded(name))
                try:
                    distributions[name], labels, spellings = _read_with_codes(_without_annotations(entry))
                except FieldError as error:
                    raise FieldError(f"input {name!r}: {error}", error.location) from None
            if spellings:
                self.spellings[column] = spellings
            if labels:
                self.labels = {**self.labels, column: labels}
        self.nominal = frozenset(self.labels)
        with located("rank_correlation"):
            copula = _copula(content.get("rank_correlation"), list(distributions), self.nominal)
        super().__init__(distributions, copula)
        self.entries = entries


def read_inputs(path: str | os.PathLike[str]) -> DescribedInputs:
    """Read a YAML file of input distributions, or a SALib parameter file, for `sabench.estimate`.

    The model gets an input whose values are words as their positions in the list: 0, 1, ...

    Parameters
    ----------
    path : path
        The file.

    Returns
    -------
    mapping
        Frozen `scipy.stats` distributions by name, which also carries their rank correlations.

    Raises
    ------
    InputError
        A `ValueError` that names the line and the cause.

    Examples
    --------
    >>> _ = Path("inputs.yaml").write_text("inputs: {flow: {law: uniform, low: 2, high: 4}}")
    >>> float(sabench.read_inputs("inputs.yaml")["flow"].mean())
    3.0
    """
    if (problem := read_problem(Path(path))) is not None:
        try:
            return salib_inputs(problem)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    document = read_yaml(Path(path), codes_in="values")
    with document.blame():
        return DescribedInputs(document.content)


def _without_annotations(entry: Any) -> Any:
    if not isinstance(entry, dict):
        return entry
    for key in entry.keys() & set(ANNOTATIONS):
        if isinstance(entry[key], bool) or not isinstance(entry[key], str | int | float):
            raise FieldError(f"{key!r} must be text, got {quoted(entry[key])}. Put it in quotes", (key,))
    return {key: value for key, value in entry.items() if key not in ANNOTATIONS}


def _read_with_codes(entry: Any) -> tuple[Distribution, tuple[str, ...], dict[float, str]]:
    """An input's distribution, its labels, and the spellings of its codes, such as 007, by their values.

    A code is a number among numbers. Among words it is a word, and so are the whole numbers beside it.
    """
    values = entry.get("values") if isinstance(entry, dict) else None
    listed = values if isinstance(values, list) else []
    codes = [one for one in listed if isinstance(one, str) and _PADDED.fullmatch(one)]
    if not codes:
        return *read_distribution(entry), {}
    if all(one in codes or not isinstance(one, str) for one in listed):
        numbers = [int(one) if one in codes else one for one in listed]
        return *read_distribution(entry | {"values": numbers}), {float(code): code for code in codes}
    # These are spared the rule that a label starts with a letter.
    words = [f"code {one}" if str(one).isdecimal() else one for one in listed]
    return read_distribution(entry | {"values": words})[0], tuple(str(one).strip() for one in listed), {}


def salib_inputs(problem: Mapping[str, Any]) -> DescribedInputs:
    entries, groups = problem_entries(problem)
    inputs = DescribedInputs({"inputs": entries})
    inputs.group_names = groups
    return inputs


def as_inputs(given: Any) -> Inputs:
    """From whatever a user may pass: a list or dict of distributions, or a SALib problem."""
    if isinstance(given, Mapping) and isinstance(given.get("bounds"), list | tuple | np.ndarray):
        return salib_inputs(given)
    return given if isinstance(given, Inputs) else Inputs(given)


def described(inputs: Inputs, x: Floats) -> DescribedInputs:
    """Inputs from Python, as a file would give them. They give the same points `x` again."""
    if isinstance(inputs, DescribedInputs):
        return inputs
    content: dict[str, Any] = {
        "inputs": {name: written(inputs[name], x[:, i]) for i, name in enumerate(inputs)}
    }
    if isinstance(inputs.copula, GaussianCopula):
        spearman = 6 / np.pi * np.arcsin(inputs.copula.correlation / 2)
        content["rank_correlation"] = [
            [inputs.names[i], inputs.names[j], float(spearman[i, j])]
            for i, j in np.argwhere(np.triu(spearman, 1))
        ]
    elif inputs.copula:
        raise InputError("a design file cannot describe the dependence of these inputs")
    return DescribedInputs(content)


def unit_cube(k: int) -> DescribedInputs:
    if not 1 <= k <= MAX_INPUTS:
        raise InputError(f"the unit cube needs 1 to {MAX_INPUTS:,} inputs, got {k:,}")
    distribution: Mapping[str, Any] = {"law": "uniform", "low": 0, "high": 1}
    return DescribedInputs({"inputs": dict.fromkeys(default_names(k), distribution)})


def _copula(pairs: Any, names: list[str], nominal: frozenset[int]) -> GaussianCopula | None:
    if pairs is None:
        return None
    form = "write each pair on a line of its own, as - [first, second, 0.5]"
    if not isinstance(pairs, list):
        raise FieldError(form)
    matrix, seen = np.eye(len(names)), set()
    for position, pair in enumerate(pairs):
        with located(position):
            if not isinstance(pair, list) or len(pair) != 3:
                raise FieldError(f"{form}, got {quoted(pair)}")
            for name in map(str, pair[:2]):
                if name not in names:
                    raise FieldError(unknown_name("input", name, names))
                if names.index(name) in nominal:
                    raise FieldError(f"{name!r} holds words, which have no ranks")
            i, j = sorted(names.index(str(name)) for name in pair[:2])
            if i == j or (i, j) in seen:
                raise FieldError("give each pair of two different inputs once")
            seen.add((i, j))
            if not abs(spearman := number(pair[2], "a rank correlation")) < 1:
                raise FieldError(f"a rank correlation must be strictly between -1 and 1, got {spearman}")
            # The correlation of normal scores that has this rank correlation.
            matrix[i, j] = matrix[j, i] = 2 * np.sin(np.pi * spearman / 6)
    if np.array_equal(matrix, np.eye(len(names))):
        return None
    try:
        return GaussianCopula(matrix)
    except InputError:
        raise FieldError(
            "these rank correlations cannot hold together: their matrix is not positive definite. "
            "A pair that is not listed has correlation 0"
        ) from None
