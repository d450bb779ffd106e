"""What an index is, and those that several methods give. A method declares any other in its own file."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Index:
    """What tables, intervals, scores, plots and the contract tests need to know of a measure."""

    title: str
    of_inputs: bool = True
    """Whether inputs or their groups each have one. If not, the output has one as a whole."""
    share: bool = False
    """Whether its true value lies between 0 and 1."""
    of_variance: bool = True
    """Of a share: whether it is one of the variance."""
    has_unit: bool = False
    """Whether it changes with the output's unit or origin."""
    ranks: bool = False
    """Whether a larger absolute value means a more important input."""
    signed: bool = True
    """Of one that ranks: whether its sign is a direction. If not, a negative value ranks below zero."""
    interval: bool = True
    """False where an interval has no meaning or no valid procedure, as for a p-value or a maximum."""
    correlation: bool = False
    """Whether its true value lies between -1 and 1."""

    @property
    def limits(self) -> tuple[float, float]:
        return (0, 1) if self.share else (-1, 1) if self.correlation else (-math.inf, math.inf)

    @property
    def is_level(self) -> bool:
        """Whether it is in the output's unit and of no input, so that a constant output has it too."""
        return self.has_unit and not self.of_inputs


_LEVELS = {
    "mean": "mean",
    "variance": "variance",
    "q05": "5% quantile",
    "q25": "lower quartile",
    "median": "median",
    "q75": "upper quartile",
    "q95": "95% quantile",
}
COMMON = {
    "S1": Index("first-order index", share=True, ranks=True),
    "ST": Index("total effect", share=True, ranks=True),
    "S2": Index("second-order index", share=True),
    "S_closed": Index("closed index", share=True),
    "ST_group": Index("total effect of a group", share=True),
    "R2": Index("R²", of_inputs=False, share=True),
    "R2_rank": Index("rank R²", of_inputs=False, share=True),
    "Q2": Index("Q²", of_inputs=False, interval=False),
    "effect": Index("effect", has_unit=True, ranks=True, interval=False),
    "importance": Index("importance", has_unit=True, ranks=True, signed=False, interval=False),
    "active": Index("found active", interval=False),
    **{name: Index(title, of_inputs=False, has_unit=True) for name, title in _LEVELS.items()},
}


def common(*names: str) -> dict[str, Index]:
    return {name: COMMON[name] for name in names}
