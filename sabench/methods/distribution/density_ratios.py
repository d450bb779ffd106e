"""Input distributions as a method's option, and the weights that carry a sample from one to another."""

from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from pydantic import PlainSerializer, PlainValidator

from sabench.inputs.distributions import Inputs
from sabench.support.errors import InputError, NotApplicableError, quoted
from sabench.support.types import Distribution, Floats

MAX_UNSEEN = 0.05
"""The probability that a new distribution may put where there is no run, beyond what the old one does."""


class NamedDistributions:
    """Distributions or entries of an inputs file, by input. Options must hash, pickle and print as JSON."""

    def __init__(self, entries: Mapping[str, Any]) -> None:
        self.entries = {str(name): entry for name, entry in entries.items()}

    @classmethod
    def validate(cls, given: Any) -> "NamedDistributions":
        if isinstance(given, NamedDistributions):
            return given
        if not isinstance(given, Mapping):
            raise ValueError(
                "should give distributions by input, such as {x1: {law: uniform, low: 0, high: 1}}"
            )
        if isinstance(given, Inputs) and not given.independent:
            raise ValueError("should be independent distributions")
        found = cls(given)
        found.laws  # noqa: B018  # A bad distribution is refused before any model run.
        return found

    @cached_property
    def laws(self) -> dict[str, Distribution]:
        return {name: _read(name, entry) for name, entry in self.entries.items()}

    def described(self) -> dict[str, Any]:
        frozen = {name: f"{one.dist.name} {one.args} {one.kwds}" for name, one in self.laws.items()}
        return {
            name: entry if isinstance(entry, dict) else frozen[name] for name, entry in self.entries.items()
        }

    def __eq__(self, other: object) -> bool:
        return isinstance(other, NamedDistributions) and self.entries == other.entries

    def __hash__(self) -> int:
        return hash(frozenset(self.entries))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return NamedDistributions, (
            self.entries,
        )  # A truncated distribution is of a local class, so it is read again.


DistributionsOption = Annotated[
    NamedDistributions,
    PlainValidator(NamedDistributions.validate),
    PlainSerializer(NamedDistributions.described),
]


def _read(name: str, entry: Any) -> Distribution:
    from sabench.inputs.written_distributions import read_distribution

    try:
        distribution, labels = read_distribution(entry) if isinstance(entry, dict) else (entry, ())
        distribution = Inputs({name: distribution})[name]
    except InputError as error:
        raise ValueError(f"has a bad distribution for {quoted(name)}: {error}") from None
    if labels:
        raise ValueError(f"has words for {quoted(name)}. Number its levels to change their probabilities")
    return distribution


def _is_discrete(distribution: Distribution) -> bool:
    return hasattr(distribution.dist, "pmf")


def _log_density(distribution: Distribution, x: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return distribution.logpmf(x) if _is_discrete(distribution) else distribution.logpdf(x)


def require_covered(name: str, new: Distribution, old: Distribution) -> None:
    """No weight can stand in for values that are never drawn."""
    if _is_discrete(new) != _is_discrete(old):
        raise NotApplicableError(
            f"needs the old and the new distribution of {name} both discrete or both continuous"
        )
    (low, high), (first, last) = new.support(), old.support()
    # SciPy keeps a start and a width, so equal ends may differ by rounding.
    slack = 8 * np.finfo(float).eps * max((abs(end) for end in (first, last) if np.isfinite(end)), default=0)
    if low < first - slack or high > last + slack:
        raise NotApplicableError(
            f"needs a new distribution of {name} within the sampled range {first:g} to {last:g}, and this "
            f"one spans {low:g} to {high:g}. Truncate it, or run the model again"
        )
    values = new.ppf((np.arange(1000) + 0.5) / 1000)
    if (gaps := values[np.isneginf(_log_density(old, values))]).size:
        raise NotApplicableError(
            f"needs a new distribution of {name} within the sampled range, which lacks {gaps[0]:g}"
        )


def _unseen(distribution: Distribution, x: Floats) -> float:
    return (
        1 - distribution.pmf(np.unique(x)).sum()
        if _is_discrete(distribution)
        else distribution.cdf(x.min()) + distribution.sf(x.max())
    )


def log_ratio(name: str, new: Distribution, old: Distribution, x: Floats) -> Floats:
    """The logarithm of the new density over the old one, at the sampled values of one input."""
    require_covered(name, new, old)
    # A value that was rounded in a file can lie on an end of the range, where a density may be 0 or infinite.
    inside = x if _is_discrete(old) else np.clip(x, *old.ppf([1e-9, 1 - 1e-9]))
    low, high = old.support()
    before = _log_density(old, inside)
    if (impossible := x[np.isneginf(before) | (np.abs(x - np.clip(x, low, high)) > 1e-5 * np.abs(x))]).size:
        raise InputError(
            f"{name} has the value {impossible[0]:g}, which its original distribution cannot give"
        )
    if (unseen := _unseen(new, x)) > MAX_UNSEEN + _unseen(old, x):
        raise NotApplicableError(
            f"the new distribution of {name} leaves the sampled range: {unseen:.0%} of it lies beyond the "
            f"runs, which span {x.min():g} to {x.max():g}"
        )
    ratio = _log_density(new, inside) - before
    if np.isposinf(ratio).any():
        raise NotApplicableError(f"the new distribution of {name} has an infinite density at one of the runs")
    return ratio
