"""Names as users' programs may have changed them."""


def folded(name: object) -> str:
    """A name without what a spreadsheet or its user may change, or the quote that keeps it text."""
    return " ".join(str(name).lstrip("'").split()).casefold()
