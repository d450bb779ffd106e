"""What the methods that fit a surrogate share."""

from collections.abc import Iterable
from typing import Any, Protocol

from sabench.methods.surrogates.functions import FittedFunction
from sabench.support.types import Floats, Group


class Surrogate(Protocol):
    """The fit of one output, whatever its kind."""

    @property
    def account(self) -> str:
        """What it is, to follow "the indices are those of"."""

    @property
    def unexplained(self) -> float:
        """1 - Q²"""

    @property
    def error(self) -> float:
        """The share of the variance that its indices do not account for. Fits are chosen by it."""

    @property
    def held_out(self) -> Floats:
        """For each run, a prediction made without it, or NaN."""

    @property
    def leaves_noise(self) -> bool:
        """Whether what it leaves is given to no input."""

    @property
    def rests_on_tails(self) -> bool:
        """Whether much of its variance lies beyond the runs."""

    @property
    def model_free(self) -> bool:
        """Whether its first-order indices come from the runs, because the inputs' dependence is not known."""

    @property
    def ensemble(self) -> tuple[Any, int] | None:
        """The networks behind it, if it has any, and its place among their outputs."""

    def function(self) -> FittedFunction: ...

    def share(self, index: str, group: Group) -> float: ...

    def bounds(self, index: str, group: Group, confidence: float) -> tuple[float, float]: ...

    def most_lost(self, group: Group, confidence: float) -> float:
        """An upper bound of a group's total effect that is quick to compute."""


FEW_RUNS = 300
POOR_FIT = 0.9
"""The Q² under which a surrogate's indices come with a warning."""
UNDETERMINED = "undetermined"
"""The kind of a finding that more runs of the same design would not change."""
NEEDS_INDEPENDENCE = "needs independent inputs"


def of_outputs(flagged: Iterable[bool]) -> str:
    """Says which outputs a note is about. A study lists each distinct note, so it has no measured figure."""
    return "" if all(flagged) else " for some outputs"


def poor_fit(flagged: Iterable[bool]) -> str:
    return f"the fit is poor{of_outputs(flagged)} (Q² under {POOR_FIT})"
