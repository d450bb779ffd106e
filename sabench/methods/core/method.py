"""What every method declares. Listing, validation, skipping, docs and contract tests all read this."""

import hashlib
import json
from abc import abstractmethod
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from functools import cache
from typing import Any, ClassVar, Self

import numpy as np
from pydantic.fields import FieldInfo

from sabench.inputs.distributions import Inputs
from sabench.methods.core.indices import Index
from sabench.methods.core.outputs import CONSTANT_OUTPUT, PARTLY_CONSTANT_OUTPUT
from sabench.methods.core.runs import Bounds, Estimates, Fits, Runs, Unavailable, Values
from sabench.sampling.cube import AnySample
from sabench.sampling.design import Design
from sabench.sampling.recognition import NESTED, ONE_AT_A_TIME, PICK_FREEZE, REPLICATES, TRAJECTORIES
from sabench.support.errors import InputError, NotApplicableError
from sabench.support.options import Options, refuse_unknown
from sabench.support.types import Group, Mask, SizeMeans

MAX_DESIGN_VALUES = 200_000_000
"""Model runs × inputs in one design: 1.6 GB of points."""


class Method(Options):
    """A design and an estimator. The options are the fields of both.

    The docstring's first line describes the method in lists, and the rest gives its formula.
    """

    name: ClassVar[str]
    source: ClassVar[str]
    """Where it was published."""
    indices: ClassVar[Mapping[str, Index]]
    optional_indices: ClassVar[Mapping[str, Index]] = {}
    """Those that an option adds to `targets`."""
    truncated: ClassVar[frozenset[str]] = frozenset()
    """Indices that miss what a fit of fixed size cannot follow, by more than their intervals allow for."""
    misled_by: ClassVar[frozenset[str]] = frozenset()
    """Kinds of table, from `sampling/recognition.py`, on which its estimates would be wrong."""
    bounds_any_rows: ClassVar[bool] = False
    """Whether `bounds` allows for rows that depend on each other. If not, blocks get a jackknife."""
    refits_for_bounds: ClassVar[bool] = False
    """Whether its intervals of S1 come from fitting it again, and not from correlation ratios."""
    ranks_output: ClassVar[bool] = False
    """Whether it sees only the ranks of the output, so that no heavy tail troubles it."""
    fits_on_request: ClassVar[bool] = False
    """Whether `fits` is so costly that it waits until a user asks for the surrogate."""
    declares_indices: ClassVar[bool] = True
    """If not, `indices` are those that it may give, and one that it never gives gets no rows."""

    design: Design

    @property
    def without_reference(self) -> frozenset[str]:
        """Indices for which these options estimate something other than a case's true value."""
        return frozenset()

    @property
    def uses_distributions(self) -> bool:
        """Whether the estimator reads the inputs' distributions, and not only the runs."""
        return False

    @property
    def needs_only_a_table(self) -> bool:
        """Whether it has neither a design of its own nor the distributions."""
        return self.design == AnySample() and not self.uses_distributions

    @abstractmethod
    def estimate(self, runs: Runs) -> Estimates:
        """A value for each of `targets`. The caller deals with constant outputs, and with 0 / 0."""

    def bounds(self, runs: Runs, values: Values, confidence: float) -> Bounds:
        """Intervals for the estimated `values`, where the method knows better than the general procedures."""
        return {}

    def fits(self, runs: Runs) -> Fits | None:
        """The surrogates behind the estimates, if there are any that a user can keep."""
        return None

    def fixable(self, runs: Runs, bounds: Bounds, share: float, confidence: float) -> Mask | None:
        """For each output, inputs whose joint total effect is under `share`: (inputs, outputs).

        None leaves it to the sum of their own total effects, which is a looser bound.
        """
        return None

    def output_groups(self, runs: Runs) -> list[list[int]]:
        """Of a method that fits outputs in turn: those that vary, in the groups that share a fit.

        Groups may go to different cores. An estimator that takes all outputs at once has none.
        """
        return []

    def seed(self, stream: tuple[int, ...]) -> int:
        """The seed of an estimator's own randomness, from the cell's stream and the options."""
        identity = json.dumps([stream, self.name, self.changed_settings()], sort_keys=True)
        return int(hashlib.sha256(identity.encode()).hexdigest()[:16], 16)

    def check(self, inputs: Inputs | None) -> None:
        """Raise `NotApplicableError` if the estimator cannot run at any size. `inputs` is None if unknown."""

    def smallest_sample(self, k: int) -> int:
        """The fewest model runs that the estimator needs, beyond what its design needs."""
        return 2

    def targets(self, names: tuple[str, ...]) -> dict[str, list[Group]]:
        """For each index, the groups of inputs that it is estimated for.

        Raises `FieldError` if an option does not fit inputs with these names.
        """
        k = len(names)
        return {
            name: [(i,) for i in range(k)] if index.of_inputs else [()]
            for name, index in self.indices.items()
        }

    @classmethod
    def all_indices(cls) -> dict[str, Index]:
        return {**cls.indices, **cls.optional_indices}

    @classmethod
    def default_design(cls) -> Design:
        return cls.model_fields["design"].default

    @classmethod
    @cache
    def option_fields(cls) -> dict[str, FieldInfo]:
        own = {name: field for name, field in cls.model_fields.items() if name != "design"}
        return own | type(cls.default_design()).model_fields

    @classmethod
    def configure(cls, options: Mapping[str, Any]) -> Self:
        """Validate flat options, as a user writes them."""
        refuse_unknown(options, list(cls.option_fields()), f"option of {cls.name}")
        design, own = cls.split_options(options)
        return cls.parse({**own, "design": design})

    @classmethod
    def split_options(cls, options: Mapping[str, Any]) -> tuple[Design, dict[str, Any]]:
        """The design with the options that are its own, and the other options."""
        design = cls.default_design()
        of_design = {key: value for key, value in options.items() if key in type(design).model_fields}
        rest = {key: value for key, value in options.items() if key not in of_design}
        return design.parse(design.settings() | of_design) if of_design else design, rest

    def with_earlier_design(self, options: Mapping[str, Any]) -> Self | None:
        """The method as an earlier release would configure these options, if that drew other points."""
        return None

    def settings(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude={"design"}) | self.design.settings()

    def base_size(self, inputs: Inputs, n: int, size_means: SizeMeans) -> int:
        """The size to draw the design at. Raises `NotApplicableError`, with the smallest n that works."""
        design = self.design
        self.check(inputs)
        design.check(inputs)

        def largest_within(budget: int) -> int:
            return bisect_right(range(1, budget + len(inputs)), budget, key=lambda m: design.runs(inputs, m))

        smallest = max(design.smallest_n(inputs), largest_within(self.smallest_sample(len(inputs)) - 1) + 1)
        needed = design.runs(inputs, smallest) if size_means == "model_runs" else smallest
        if n < needed:
            shown = str(needed) if needed < 10**12 else f"{Decimal(needed):.1e}"
            raise NotApplicableError(f"needs n of at least {shown} for {len(inputs)} inputs")
        base = min(n, largest_within(n)) if size_means == "model_runs" else n
        design.check_size(inputs, base)
        runs = design.runs(inputs, base)
        if runs * len(inputs) > MAX_DESIGN_VALUES:
            raise InputError(
                f"{self.name} at n = {n:,} needs {runs:,} runs × {len(inputs)} inputs, "
                f"past the limit of {MAX_DESIGN_VALUES:,} values in one design"
            )
        return base


class GivenData(Method):
    """A method that takes any sample."""

    misled_by = frozenset({PICK_FREEZE, TRAJECTORIES, REPLICATES, ONE_AT_A_TIME, NESTED})

    design: AnySample = AnySample()


def apply_method(method: Method, runs: Runs) -> Estimates:
    """Call an estimator, time it, and give the reasons for a NaN that hold for every method."""
    with np.errstate(divide="ignore", invalid="ignore"), runs.timing():
        found = method.estimate(runs)
    values, undefined, constant = dict(found.values), dict(found.undefined), runs.outputs.constant
    if constant.any():
        for name, part in values.items():
            if not (isinstance(part, Unavailable) or method.all_indices()[name].is_level):
                values[name] = np.where(constant, np.nan, part)
        undefined |= dict.fromkeys(np.flatnonzero(constant).tolist(), CONSTANT_OUTPUT)
    if not all(isinstance(part, Unavailable) or np.isfinite(part).all() for part in values.values()):
        for column in runs.outputs.partly_constant(len(runs.names)):
            undefined.setdefault(column, PARTLY_CONSTANT_OUTPUT)
    return replace(found, values=values, undefined=undefined)


def factor_name(group: Group, names: tuple[str, ...]) -> str | None:
    return ":".join(names[i] for i in group) or None
