"""A saved fit, opened again."""

import os
from pathlib import Path

from sabench.analysis.fit.file import read_fit
from sabench.api.result import Result
from sabench.api.surrogate import FittedModel


def load_surrogate(path: str | os.PathLike[str]) -> FittedModel:
    """Read a fit that `surrogate.save` or `sabench analyze --save-fit` has written. It never runs code.

    Parameters
    ----------
    path : path
        The file.

    Returns
    -------
    fit
        As `Result.surrogate`, with the same answers.

    Raises
    ------
    InputError
        A `ValueError`, if the file is missing, damaged or of a later format.

    Examples
    --------
    >>> ishigami = sabench.case("ishigami")
    >>> sabench.estimate(ishigami.model, ishigami.inputs).surrogate.save("ishigami.fit")
    >>> sabench.load_surrogate("ishigami.fit").inputs
    ('x1', 'x2', 'x3')
    """
    return FittedModel(read_fit(Path(path)), Result)
