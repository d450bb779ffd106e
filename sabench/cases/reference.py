"""The true indices and statistics of a case."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from sabench.support.allocation import MOST_EXACT, shapley_values
from sabench.support.errors import InputError, quoted
from sabench.support.numbers import real_array
from sabench.support.types import Floats, Group

_FIELDS = ("S1", "ST", "mean", "variance", "R2", "R2_rank")
_DERIVED = ("S2", "Sh")


@dataclass(frozen=True)
class Reference:
    """True values, or None where one is not known.

    Indices have shape (inputs,), or (outputs, inputs) for a case with several outputs.
    `reference["SRC"]` reads any stored value by the name of its index.

    Examples
    --------
    >>> sabench.Reference(S1=[0.36, 0.64], others={"SRC": [0.6, -0.8]})["SRC"]
    array([ 0.6, -0.8])
    """

    S1: Floats | None = None
    ST: Floats | None = None
    mean: Floats | float | None = None
    variance: Floats | float | None = None
    R2: float | None = None
    R2_rank: float | None = None
    source: str = "none"
    """How the values were obtained."""
    standard_errors: Mapping[str, Floats] = field(default_factory=dict)
    """For each numerical value, in its shape. Exact values have no entry."""
    closed_variance: Callable[[Group], float] | None = field(default=None, repr=False, compare=False)
    """Var E[Y | X_group] for positions in rising order. There are too many groups to store them all."""
    independent: bool = True
    """Whether the inputs are. Otherwise a pair's variance has no unique split, so there is no S2."""
    others: Mapping[str, Floats | float] = field(default_factory=dict)
    """Any other index by its name, such as SRC or skewness. NaN marks a value that is not known."""

    def __post_init__(self) -> None:
        for index in ("S1", "ST"):
            if getattr(self, index) is not None:
                object.__setattr__(
                    self, index, np.array(real_array(getattr(self, index), f"the reference {index}"))
                )
        errors = {index: np.array(error, dtype=float) for index, error in self.standard_errors.items()}
        object.__setattr__(self, "standard_errors", errors)
        if twice := [index for index in self.others if index in (*_FIELDS, "S2", "S_closed")]:
            raise InputError(f"the reference {twice[0]} does not belong in 'others'")
        others = {
            index: np.array(real_array(values, f"the reference {index}"))
            for index, values in self.others.items()
        }
        object.__setattr__(self, "others", others)
        # Cases are built once and shared, so a caller must not be able to change the truth.
        for values in (*vars(self).values(), *errors.values(), *others.values()):
            if isinstance(values, np.ndarray):
                values.flags.writeable = False

    def __getstate__(self) -> dict[str, Any]:
        """A case stays fit for a process pool, although `closed_variance` is usually a lambda."""
        from joblib import wrap_non_picklable_objects

        wrapped = self.closed_variance and wrap_non_picklable_objects(
            self.closed_variance, keep_wrapper=False
        )
        return vars(self) | {"closed_variance": wrapped}

    @property
    def known(self) -> dict[str, Any]:
        """Every stored value by the name of its index."""
        fields = {index: getattr(self, index) for index in _FIELDS}
        return {index: values for index, values in fields.items() if values is not None} | dict(self.others)

    def __getitem__(self, index: str) -> Any:
        if index in _DERIVED and (derived := getattr(self, index)) is not None:
            return derived
        if index not in self.known:
            raise KeyError(f"no true {quoted(index)} is known. Known: {', '.join(self.known) or 'nothing'}.")
        return self.known[index]

    def __contains__(self, index: str) -> bool:
        return index in self.known or (index in _DERIVED and getattr(self, index) is not None)

    @property
    def S2(self) -> Floats | None:
        """Second-order indices of the pairs (1, 2), (1, 3), ..., (2, 3), ..., as in `result["S2"]`.

        `result.S2` is a matrix instead.
        """
        if self.closed_variance is None or self.S1 is None or not self.independent:
            return None
        return np.array([self.second_order(pair) for pair in combinations(range(len(self.S1)), 2)])

    @cached_property
    def Sh(self) -> Floats | None:
        """Shapley effects: those given, or else from the closed indices of up to 12 inputs."""
        if (
            "Sh" in self.others
            or self.closed_variance is None
            or self.S1 is None
            or len(self.S1) > MOST_EXACT
        ):
            return self.known.get("Sh")
        effects = shapley_values(len(self.S1), self.closed)[0]
        effects.flags.writeable = False
        return effects

    def closed(self, group: Group) -> float:
        """The closed index of the inputs at these positions, from 0. NaN if it is not known."""
        if self.closed_variance is None or self.variance is None:
            return np.nan
        return float(self.closed_variance(tuple(sorted(group))) / self.variance)

    def total(self, group: Group) -> float:
        """The total effect of the inputs at these positions, from 0. NaN if it is not known."""
        if self.S1 is None:
            return np.nan
        return 1 - self.closed(tuple(i for i in range(len(self.S1)) if i not in group))

    def second_order(self, pair: Group) -> float:
        if not self.independent:
            return np.nan
        together = self.closed(pair)
        rest = together - self.closed(pair[:1]) - self.closed(pair[1:])
        return 0.0 if abs(rest) <= 4 * np.finfo(float).eps * together else rest  # Rounding is no interaction.


def exact_reference(k: int, closed_variance: Callable[[Group], float], **known: Any) -> Reference:
    """Indices from Var E[Y | X_group] as a function of the group."""
    everything = tuple(range(k))
    variance = closed_variance(everything)
    return Reference(
        S1=np.array([closed_variance((i,)) for i in everything]) / variance,
        ST=1
        - np.array([closed_variance(everything[:i] + everything[i + 1 :]) for i in everything]) / variance,
        variance=variance,
        closed_variance=closed_variance,
        **{"source": "closed form", **known},
    )


def fingerprint(reference: Reference) -> str:
    """Changes with any stored value. A reference may come from a data file, which no source hash sees."""
    digest = hashlib.sha256()
    for index, values in (*reference.known.items(), *reference.standard_errors.items()):
        digest.update(index.encode() + np.asarray(values, dtype=float).tobytes())
    return digest.hexdigest()


def reference_for(reference: Reference, index: str, group: Group) -> tuple[Any, Any]:
    """The true value and its standard error, for one output or for each. NaN where there is none."""
    of_groups = {"S2": reference.second_order, "S_closed": reference.closed, "ST_group": reference.total}
    if index in of_groups:
        value = of_groups[index](group)
        return value, np.nan if np.isnan(value) else 0.0
    values = reference.Sh if index == "Sh" else reference.known.get(index)
    if values is None:
        return np.nan, np.nan
    errors = np.broadcast_to(reference.standard_errors.get(index, 0.0), np.shape(values))
    place: Any = (..., *group)
    return np.asarray(values)[place], errors[place]


def as_record(reference: Reference) -> dict[str, Any]:
    """A numerical reference as plain data, which `Reference(**record)` reads."""
    errors = {index: values.tolist() for index, values in reference.standard_errors.items()}
    values = {index: np.asarray(reference[index]).tolist() for index in errors}
    return values | {"source": reference.source, "standard_errors": errors}
