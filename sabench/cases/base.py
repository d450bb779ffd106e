"""A test case: a model, its input distributions and its reference values."""

from abc import abstractmethod
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple

import numpy as np

from sabench.cases.reference import Reference
from sabench.inputs.distributions import Inputs
from sabench.inputs.inputs_file import as_inputs
from sabench.support.errors import InputError, quoted
from sabench.support.options import Options, listed
from sabench.support.types import Floats, Model


class Output(NamedTuple):
    """One column of a model's result."""

    name: str
    time: float | None = None


@dataclass(frozen=True)
class Case:
    """A model with its input distributions and reference values.

    Parameters
    ----------
    model : callable
        Maps physical points (m, k) to (m,) or (m, outputs).
    inputs : list or dict of frozen `scipy.stats` distributions
    reference : Reference or dict, optional
        Such as `{"S1": [0.2, 0.8]}`.
    outputs : list of names, or of (name, time) pairs
        Needed if the model has more than one.

    Examples
    --------
    >>> from scipy import stats
    >>> mine = sabench.Case(lambda x: x[:, 0] + 2 * x[:, 1], [stats.uniform()] * 2, {"S1": [0.2, 0.8]})
    >>> mine.inputs.names
    ('x1', 'x2')
    """

    model: Model
    inputs: Inputs
    reference: Reference = field(default_factory=Reference)
    outputs: tuple[Output, ...] = (Output("y"),)

    def __post_init__(self) -> None:
        if not callable(self.model):
            raise InputError(f"model must be a function of the points, got {quoted(self.model)}")
        inputs = as_inputs(self.inputs)
        given: Any = self.reference
        reference = (
            given if isinstance(given, Reference) else Reference(**{"source": "given", **(given or {})})
        )
        outputs = tuple(Output(one) if isinstance(one, str) else Output(*one) for one in listed(self.outputs))
        if len(set(outputs)) < len(outputs):
            raise InputError("two outputs have the same name and time")
        # One row must not be spread over several outputs in silence.
        shapes = [(len(outputs), len(inputs))] + [(len(inputs),)] * (len(outputs) == 1)
        for index, values in (("S1", reference.S1), ("ST", reference.ST)):
            if values is not None and values.shape not in shapes:
                raise InputError(f"the reference {index} must have shape {shapes[-1]}, got {values.shape}")
        for index, other in reference.others.items():
            if np.shape(other) not in (*shapes, (), (len(outputs),)):
                raise InputError(
                    f"the reference {index} must have shape {shapes[-1]}, or one value for each output, "
                    f"got {np.shape(other)}"
                )
        object.__setattr__(self, "inputs", inputs)
        object.__setattr__(self, "outputs", outputs)
        object.__setattr__(self, "reference", replace(reference, independent=inputs.independent))


Overview = dict[str, list[dict[str, Any]]]
"""Small tables by name, each as a list of records."""


class CaseSpec(Options):
    """The name and parameters of a case: small, hashable and cheap to send to a worker."""

    name: ClassVar[str]
    suite: ClassVar[str] = "analytic"
    """The board on which it counts, unless its inputs are dependent."""
    overview_tables: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def build(self) -> Case: ...

    def overview(self, x: Floats) -> Overview:
        """The model itself, from a large random sample. One table for each of `overview_tables`."""
        return {}


@lru_cache(maxsize=256)
def built(spec: CaseSpec) -> Case:
    return spec.build()


DEPENDENT_SUITE = "dependent inputs"
SUITES_APART, TUNING = ("wide", "noisy"), " tuning"
"""These have budgets and boards of their own: one for their scoring half, and one for their tuning half."""


def board_group(suite: str) -> str:
    """The suite itself if it stands apart, and otherwise the empty name that all others share."""
    return suite if suite.removesuffix(TUNING) in SUITES_APART else ""


def suite_of(spec: CaseSpec) -> str:
    if spec.suite in SUITES_APART and getattr(spec, "half", None) == "tuning":
        return spec.suite + TUNING
    return spec.suite if built(spec).inputs.independent else DEPENDENT_SUITE
