"""Estimates as people read them, in the terminal, on a page and in a notebook."""

import math
from collections.abc import Sequence

from sabench.methods.registry import INDICES

_COUNTS = frozenset({"step", "active", "active2"})


def estimate_text(index: str, value: float) -> str:
    if math.isnan(value):
        return "-"
    if INDICES[index].has_unit:
        return f"{value:z.6g}" if not INDICES[index].of_inputs else f"{value:z.4g}"
    if index.startswith("p_") or index in _COUNTS:
        return f"{value:.3g}"
    return f"{value:z.3f}" if abs(value) < 100 else f"{value:,.0f}"


def leading_index(indices: Sequence[str]) -> str | None:
    """The index to rank by. Only a total effect shows an input that acts through interactions alone."""
    ranking = [index for index in indices if INDICES[index].ranks]
    ranking = ranking or [index for index in indices if index == "S_closed"]  # A result may have only groups.
    return "ST" if "ST" in ranking else next(iter(ranking), None)
