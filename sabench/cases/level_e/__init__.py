"""Level E: the dose from a nuclear waste repository behind two layers of rock."""

from sabench.cases.level_e.solver import dose

__all__ = ["dose"]
