"""SALib's `problem` and its parameter file, in the terms of our inputs file."""

import csv
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from sabench.inputs.distributions import default_names
from sabench.support.errors import InputError, quoted, unknown_name
from sabench.support.files import marked_encoding

_MOST_BYTES = 1_000_000
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_ROW = re.compile(rf'[^:]+?[,;\s]+"?{_NUMBER}"?[,;\s]+"?{_NUMBER}"?(?:[,;\s].*)?')


def _triangular(*bounds: float) -> dict[str, Any]:
    """The last number places the peak as a share of the width. With two, the range starts at 0."""
    low, high, peak = (0, *bounds)[-3:]
    return {"law": "triang", "c": peak, "loc": low, "scale": high - low}


_DISTRIBUTIONS: dict[str, tuple[tuple[int, ...], Callable[..., dict[str, Any]]]] = {
    "unif": ((2,), lambda low, high: {"law": "uniform", "low": low, "high": high}),
    "logunif": ((2,), lambda low, high: {"law": "loguniform", "low": low, "high": high}),
    "triang": ((2, 3), _triangular),
    "norm": ((2,), lambda mean, sd: {"law": "normal", "mean": mean, "sd": sd}),
    "truncnorm": (
        (4,),
        lambda low, high, mean, sd: {
            "law": "normal",
            "mean": mean,
            "sd": sd,
            "truncate": [end if abs(end) < float("inf") else None for end in (low, high)],
        },
    ),
    "lognorm": ((2,), lambda mu, sigma: {"law": "lognormal", "mu": mu, "sigma": sigma}),
    "weibull": ((2, 3), lambda c, scale, loc=0: {"law": "weibull_min", "c": c, "scale": scale, "loc": loc}),
}
"""By SALib's name: how many numbers it takes in `bounds`, and what they mean."""


def problem_entries(problem: Mapping[str, Any]) -> tuple[dict[str, Any], tuple[str, ...]]:
    """The entry of each input, and each one's group. As in SALib, a single group is none."""
    k = len(problem["bounds"])
    if problem.get("num_vars", k) != k:
        raise InputError(f"the problem's num_vars is {problem['num_vars']}, and it has {k} bounds")

    def of_each(key: str, default: tuple[str, ...]) -> tuple[str, ...]:
        given = problem.get(key)
        if given is not None and (isinstance(given, str) or len(given) not in (0, k)):
            raise InputError(f"the problem has {k} bounds, so it needs {k} {key}, got {quoted(given)}")
        return tuple(map(str, () if given is None else given)) or default

    names, entries = of_each("names", default_names(k)), {}
    for name, kind, bounds in zip(names, of_each("dists", ("unif",) * k), problem["bounds"], strict=True):
        if name in entries:
            raise InputError(f"the problem has two inputs named {name!r}")
        if kind not in _DISTRIBUTIONS:
            raise InputError(f"input {name!r}: {unknown_name('distribution', kind, _DISTRIBUTIONS)}")
        counts, entry = _DISTRIBUTIONS[kind]
        try:
            values = [float(value) for value in bounds]
        except (TypeError, ValueError):
            values = []
        if len(values) not in counts:
            wanted = " or ".join(map(str, counts))
            raise InputError(f"input {name!r}: {kind} takes {wanted} numbers, got {quoted(bounds)}")
        entries[name] = entry(*values)
    groups = of_each("groups", names)
    return entries, groups if 1 < len(set(groups)) < k else ()


def read_problem(path: Path) -> dict[str, Any] | None:
    """A parameter file, with lines of name, two numbers, group and distribution. None for any other file."""
    if not path.is_file() or path.stat().st_size > _MOST_BYTES:
        return None
    content = path.read_bytes()
    try:
        text = content.decode(marked_encoding(content) or "utf-8")
    except UnicodeError:
        text = content.decode("cp1252", errors="replace")
    lines = [
        (number, line.strip())
        for number, line in enumerate(text.splitlines(), 1)
        if line.strip(",; \t") and not line.lstrip().startswith(("#", "sep="))
    ]
    example = next((line for _, line in lines if _ROW.fullmatch(line)), None)
    if example is None or "inputs:" in text:
        return None
    delimiter, rows = next(mark for mark in ";,\t " if mark in example or mark == " "), []
    for number, line in lines:
        line = (
            line if delimiter in ";," else re.sub(f"{delimiter}+", delimiter, line.replace("\t", delimiter))
        )
        cells = [
            cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        ]
        name, low, high, group, kind, *more = [*cells, *[""] * 4]
        low, high = (cell.replace(",", ".") if delimiter == ";" else cell for cell in (low, high))
        if any(more) or not (re.fullmatch(_NUMBER, low) and re.fullmatch(_NUMBER, high)):
            raise InputError(
                f"{path}, line {number}: a SALib parameter file has a name, two numbers, and optionally a "
                f"group and a distribution, got {quoted(line)}"
            )
        if group in _DISTRIBUTIONS and not kind:
            raise InputError(
                f"{path}, line {number}: the fourth column is the group. Write NA before {group}"
            )
        rows.append((name, (low, high), name if group in ("", "NA") else group, kind or "unif"))
    return dict(zip(("names", "bounds", "groups", "dists"), zip(*rows, strict=True), strict=True))
