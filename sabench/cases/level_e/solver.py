"""The solver's front: checks its input, and loads the compiled code on first use."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from sabench.cases.level_e.constants import DISTRIBUTIONS, NUCLIDES, Constants
from sabench.support.errors import InputError, unknown_name
from sabench.support.numbers import real_array
from sabench.support.types import Floats

if TYPE_CHECKING:
    from sabench.cases.level_e.kernel import Nuclides


PECLET_RANGE = (2.0, 1e5)
"""Of l1 / d1 + l2 / d2, where the accuracy is checked. The inputs' box spans 20 to 90."""
_LARGEST, _SMALLEST = 1e15, 1e-15
_SELECTIONS = {name: (name,) for name in NUCLIDES} | {"chain": NUCLIDES[1:]}


def dose(x: ArrayLike, times: ArrayLike, nuclide: str | None = None, **constants: Any) -> Floats:
    """The dose rate of Level E in Sv/a, with shape (runs, times).

    Parameters
    ----------
    x : array, shape (runs, 12)
        T, k_I, k_C, v1, l1, R_I1, gamma_C1, v2, l2, R_I2, gamma_C2, W, in years, metres and cubic metres.
        A DataFrame with these column names may have them in any order.
    times : array, shape (times,)
        Years since closure.
    nuclide : {None, "I-129", "Np-237", "U-233", "Th-229", "chain"}
        None gives the total, and "chain" the sum of the last three.
    **constants
        Replacements for `inventories`, `decay_constants`, `dose_factors`, `chain_retardations`,
        `dispersion_lengths` or `water_intake`.

    Returns
    -------
    array, shape (runs, times)

    Notes
    -----
    The error is far below 1e-4 of a run's peak. A dose under 1e-9 of the largest one that a run returns is
    given as 0.

    Examples
    --------
    >>> x = [[each.median() for each in sabench.case("level_e").inputs.values()]]
    >>> sabench.cases.level_e.dose(x, [1e3, 1e5]).shape
    (1, 2)
    """
    return dose_curves(x, times, nuclide, Constants.parse(constants, "constant"))


def dose_curves(x: ArrayLike, times: ArrayLike, nuclide: str | None, constants: Constants) -> Floats:
    points, at = _points(x, constants), np.atleast_1d(real_array(times, "times"))
    if at.ndim != 1 or not ((at >= 0) & (at <= _LARGEST)).all():
        raise InputError(f"times must be a flat list of years from 0 to {_LARGEST:g}")
    nuclides = _nuclides(nuclide, constants)
    from sabench.cases.level_e import kernel

    doses = np.empty((len(points), len(at)))
    if doses.size:
        for rows, block in _blocks(points):
            kernel.dose_curves(block, np.array(at), nuclides, doses[rows])
    return doses


def true_peaks(x: ArrayLike, nuclide: str | None, constants: Constants) -> Floats:
    """The largest dose over all time and its time, (runs, 2)."""
    from sabench.cases.level_e import kernel

    points = _points(x, constants)
    peaks = np.empty((len(points), 2))
    for rows, block in _blocks(points):
        kernel.true_peaks(block, _nuclides(nuclide, constants), peaks[rows])
    return peaks


def _blocks(points: Floats, size: int = 8192) -> Iterator[tuple[slice, Floats]]:
    """Small copies in one layout: one compiled version serves every caller, and Ctrl-C gets through."""
    for start in range(0, len(points), size):
        rows = slice(start, start + size)
        yield rows, np.array(points[rows], order="C")


def _points(x: Any, constants: Constants) -> Floats:
    if hasattr(x, "columns") and set(DISTRIBUTIONS) & set(x.columns):
        if absent := [name for name in DISTRIBUTIONS if name not in x.columns]:
            raise InputError(f"x lacks the columns {', '.join(absent)}")
        x = x[list(DISTRIBUTIONS)]
    points = real_array(x, "x")
    if points.ndim != 2 or points.shape[1] != len(DISTRIBUTIONS):
        raise InputError(
            f"x must have shape (runs, 12), with the columns {', '.join(DISTRIBUTIONS)}; got {points.shape}"
        )
    for rows, block in _blocks(points):
        smallest = np.where(np.arange(len(DISTRIBUTIONS)) == 0, 0, _SMALLEST)  # Containment may end at once.
        for row, column in np.argwhere(~((block >= smallest) & (block <= _LARGEST)))[:1]:
            raise InputError(
                f"{list(DISTRIBUTIONS)[column]} = {block[row, column]:g} in row {rows.start + row} is not "
                f"physical: it must be from {smallest[column]:g} to {_LARGEST:g}"
            )
        peclet = block[:, [4, 8]] @ (1 / np.array(constants.dispersion_lengths))
        for row in np.flatnonzero((peclet < PECLET_RANGE[0]) | (peclet > PECLET_RANGE[1]))[:1]:
            raise InputError(
                f"the layers in row {rows.start + row} are {peclet[row]:.3g} dispersion lengths long in all; "
                f"the solver takes {PECLET_RANGE[0]:g} to {PECLET_RANGE[1]:g}. x must be in physical units"
            )
    return points


def _nuclides(nuclide: str | None, constants: Constants) -> "Nuclides":
    if nuclide is not None and (not isinstance(nuclide, str) or nuclide not in _SELECTIONS):
        raise InputError(unknown_name("nuclide", nuclide, _SELECTIONS))
    from sabench.cases.level_e.kernel import Nuclides

    wanted = _SELECTIONS[nuclide] if nuclide else NUCLIDES
    factors = tuple(
        factor * constants.water_intake * (name in wanted)
        for name, factor in zip(NUCLIDES, constants.dose_factors, strict=True)
    )
    return Nuclides(
        constants.inventories,
        constants.decay_constants,
        factors,
        constants.chain_retardations,
        constants.dispersion_lengths,
    )
