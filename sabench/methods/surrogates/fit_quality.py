"""What the methods that fit a surrogate share."""

from collections.abc import Iterable

POOR_FIT = 0.9
"""The Q² under which a surrogate's indices come with a warning."""
NEEDS_INDEPENDENCE = "needs independent inputs"


def of_outputs(flagged: Iterable[bool]) -> str:
    """Says which outputs a note is about. A study lists each distinct note, so it has no measured figure."""
    return "" if all(flagged) else " for some outputs"


def poor_fit(flagged: Iterable[bool]) -> str:
    return f"the fit is poor{of_outputs(flagged)} (Q² under {POOR_FIT})"
