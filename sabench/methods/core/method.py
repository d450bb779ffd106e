"""What every method declares. Listing, validation, skipping, docs and contract tests all read this."""

import hashlib
import json
from bisect import bisect_right
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, ClassVar, Self

import numpy as np
from pydantic.fields import FieldInfo

from sabench.inputs.distributions import Inputs
from sabench.methods.core.indices import INDICES
from sabench.methods.core.outputs import Outputs
from sabench.methods.core.runs import Estimates, Fitted, Runs, Unavailable, timed
from sabench.sampling.design import Design
from sabench.support.errors import InputError, NotApplicableError
from sabench.support.options import Options, refuse_unknown
from sabench.support.types import Floats, Group, SizeMeans

MAX_DESIGN_VALUES = 200_000_000
"""Model runs × inputs in one design: 1.6 GB of points."""


class Method(Options):
    """A design and an estimator. The options are the fields of both."""

    name: ClassVar[str]
    indices: ClassVar[tuple[str, ...]]
    without_intervals: ClassVar[frozenset[str]] = frozenset()
    """Indices for which an interval has no meaning or no valid procedure, such as a p-value or a maximum."""
    truncated: ClassVar[frozenset[str]] = frozenset()
    """Indices that miss what a fit of fixed size cannot follow, by more than their intervals allow for."""
    declares_indices: ClassVar[bool] = True
    """If not, `indices` are those that it may give, and one that it never gives gets no rows."""

    design: Design

    @property
    def without_reference(self) -> frozenset[str]:
        """Indices for which these options estimate something other than a case's true value."""
        return frozenset()

    @staticmethod
    def prepare(sample: Any, outputs: Outputs) -> Any:
        """Arrange the runs for `estimate`. Methods in a cell that share this function share its result."""
        return sample, outputs

    def estimate(self, runs: Any, /) -> Estimates:
        """The formula. A method that does more than apply one to a sample overrides `fit` instead."""
        raise NotImplementedError

    def fit(self, runs: Runs) -> Fitted:
        arranged, shared_seconds = runs.prepared(self.prepare)
        estimates, seconds = timed(self.apply, arranged, runs.names)
        sample, outputs = runs.data()
        finite = all(isinstance(part, Unavailable) or np.isfinite(part).all() for part in estimates.values())
        undefined = {} if finite else outputs.why_undefined(len(runs.names))
        return Fitted(
            estimates, len(sample.x), shared_seconds + seconds, undefined, getattr(estimates, "notes", ())
        )

    def bounds(self, runs: Runs, fitted: Fitted, confidence: float) -> Mapping[str, Floats]:
        """Intervals (2, groups, outputs) where the method knows better than the general procedures."""
        return {}

    def seed(self, stream: tuple[int, ...]) -> int:
        """For an estimator's own randomness: from the cell's stream and the options."""
        identity = json.dumps([stream, self.name, self.changed_settings()], sort_keys=True)
        return int(hashlib.sha256(identity.encode()).hexdigest()[:16], 16)

    def check(self, inputs: Inputs | None) -> None:
        """Raise `NotApplicableError` if the estimator cannot run at any size. None means unknown laws."""

    def smallest_sample(self, k: int) -> int:
        """The fewest model runs that the estimator needs, beyond what its design needs."""
        return 2

    def targets(self, names: tuple[str, ...]) -> dict[str, list[Group]]:
        """For each index, the groups of inputs that it is estimated for.

        Raises `FieldError` if an option does not fit inputs with these names.
        """
        k = len(names)
        return {
            index: [(i,) for i in range(k)] if INDICES[index].of_inputs else [()] for index in self.indices
        }

    @classmethod
    def default_design(cls) -> Design:
        return cls.model_fields["design"].default

    @classmethod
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
        return design.parse(design.settings() | of_design), rest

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

    def apply(self, runs: Any, names: tuple[str, ...]) -> Estimates:
        """All of `targets`, with 0 / 0 for a constant output left to the caller to explain."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.estimate(runs)


def factor_name(group: Group, names: tuple[str, ...]) -> str | None:
    return ":".join(names[i] for i in group) or None
