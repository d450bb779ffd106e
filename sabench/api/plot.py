"""A result as a figure."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from sabench.api.result import Result
from sabench.support.errors import InputError, quoted


def plot(
    result: Result,
    kind: str | None = None,
    *,
    ax: Axes | Sequence[Axes] | None = None,
    times: ArrayLike | None = None,
    convergence: pd.DataFrame | None = None,
    **options: Any,
) -> Figure:
    """Draw a result. The figure shows in a notebook, and `figure.savefig(path)` writes it.

    Parameters
    ----------
    result : Result
        From `analyze` or `estimate`.
    kind : str, optional
        Such as "ranking", "scatter" or "cobweb"; docs/gallery.md has them all. The default is the usual
        plot of the result's indices.
    ax : Axes, optional
        Draw there, and not in a new figure. A plot with several panels takes a list.
    times : array, optional
        One for each output, to draw the indices over time.
    convergence : DataFrame, optional
        The rows of `to_frame()` at several sample sizes, with the size in a column `n`.
    **options
        The kind's options, such as `output`, `index` or `inputs`.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    InputError
        If the result does not suit the kind. The message lists the kinds that it does suit.

    Examples
    --------
    >>> ishigami = sabench.case("ishigami")
    >>> result = sabench.estimate(ishigami.model, ishigami.inputs, "sobol")
    >>> sabench.plot(result).savefig("ranking.png")
    """
    if not isinstance(result, Result):
        raise InputError(f"a plot needs what analyze or estimate returned, got {quoted(result)}")
    return result.plot(kind, ax=ax, times=times, convergence=convergence, **options)
