"""The scale on which networks learn an output, and the way back from it."""

import numpy as np

from sabench.support.types import Floats

_SHIFTS = np.append(0, np.geomspace(1e-4, 10, 16))
_AT_A_LIMIT, _CLOSE = 0.03, 2e-3
_ROOT, _LAST_RUNS = 5, 10


def skewness(values: Floats) -> Floats:
    """Along the last axis. It is 0 for equal values."""
    centred = values - values.mean(axis=-1, keepdims=True)
    return (centred**3).mean(axis=-1) / ((centred**2).mean(axis=-1) ** 1.5 + 1e-300)


def _deviation(y: Floats) -> Floats:
    """1 for equal values: a rare event may be absent from the runs that are learnt from."""
    return np.where(np.ptp(y, axis=1) > 0, y.std(axis=1), 1)[:, None]


def symmetric_shift(y: Floats) -> float | None:
    """The shift at which a root of y (outputs, runs) is least skewed. None if no root helps."""
    inner = [
        one[(one > one.min()) & (one < one.max())] for one in (y - y.min(axis=1)[:, None]) / _deviation(y)
    ]
    skews = [skewness((one + _SHIFTS[:, None]) ** (1 / _ROOT)) for one in inner if len(one) >= _LAST_RUNS]
    if not skews or (shift := _SHIFTS[np.abs(np.median(skews, axis=0)).argmin()]) == _SHIFTS[-1]:
        return None
    return float(shift)


class OutputScale:
    """Standardises y (outputs, runs), or with a `shift` the fifth root of (y - min y) / sd + shift.

    A value at either end that many runs share, such as a dose of zero, is a limit: a network may run past it,
    and is cut off there.
    """

    def __init__(self, y: Floats, shift: float | None) -> None:
        self.root = shift is not None
        self._power = 1 / _ROOT if self.root else 1.0
        self._unit = _deviation(y)
        self._origin = y.min(axis=1, keepdims=True) - (shift or 0) * self._unit
        powered = ((y - self._origin) / self._unit) ** self._power
        self._mean, self._spread = powered.mean(axis=1, keepdims=True), _deviation(powered)
        values = (powered - self._mean) / self._spread
        ordered = np.sort(values, axis=1)
        self._ends = first, last = ordered[:, :1], ordered[:, -1:]
        at_first, at_last = values <= first + _CLOSE, values >= last - _CLOSE
        floor, ceiling = (
            at.sum(axis=1, keepdims=True) > max(2, _AT_A_LIMIT * y.shape[1]) for at in (at_first, at_last)
        )
        self.two_valued = ((values == first) | (values == last)).all(axis=1, keepdims=True)
        floor, ceiling = floor | self.two_valued, ceiling | self.two_valued
        self.low = np.where(floor & at_first, -np.inf, values)
        self.high = np.where(ceiling & at_last, np.inf, values)
        """For each run, the ends of the predictions that are right."""
        below = np.ptp(ordered[:, :_LAST_RUNS], axis=1, keepdims=True) * ~floor
        above = np.ptp(ordered[:, -_LAST_RUNS:], axis=1, keepdims=True) * ~ceiling
        self._tails = below, above

    def furthest(self, row: int, reach: float) -> tuple[float, float]:
        """The predictions of one output beyond which `back` is level."""
        (first, last), (below, above) = self._ends, self._tails
        return (first - reach * below)[row, 0], (last + reach * above)[row, 0]

    def back(self, values: Floats, reach: float = 1, sharp: bool = False) -> Floats:
        """Outputs from predictions. With `sharp`, an output with two values takes the nearer one.

        Past the most extreme run, a prediction may go `reach` times as far as the last few runs spread.
        """
        (first, last), (below, above) = self._ends, self._tails
        values = np.clip(values, first - reach * below, last + reach * above)
        if sharp and self.two_valued.any():
            values = np.where(self.two_valued, np.where(values > (first + last) / 2, last, first), values)
        powered = values * self._spread + self._mean
        return self._origin + self._unit * (np.maximum(powered, 0) ** _ROOT if self.root else powered)
