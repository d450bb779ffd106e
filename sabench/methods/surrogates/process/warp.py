"""The scale on which the process is Gaussian: a shifted power of the output (Box and Cox 1964)."""

from typing import NamedTuple

import numpy as np

from sabench.support.types import Floats

_LEAST_SHIFT = 0.03
"""Of the median above the least output. Without it, the likelihood would dwell on values near that."""
_LARGEST_POWER = 30


class Warp(NamedTuple):
    """Maps an output v ≥ 0 to (((v + shift) / (1 + shift))^power - 1) / power, and standardises that."""

    shift: float
    power: float
    mean: float = 0.0
    deviation: float = 1.0

    @classmethod
    def of(cls, v: Floats, curvature: float, log_shift: float) -> tuple["Warp", Floats, Floats]:
        """The warp with this curvature at the median, the runs on its scale, and its log slope at each.

        The runs fix the curvature far better than the power, so a sampler moves best in these terms.
        """
        shift = np.exp(log_shift) + _LEAST_SHIFT
        power = min(max(1 - curvature * (1 + shift), -_LARGEST_POWER), _LARGEST_POWER) or 1e-12
        logarithms = np.log((v + shift) / (1 + shift))
        z = np.expm1(np.minimum(power * logarithms, 300)) / power
        z -= (mean := z.sum() / len(z))
        deviation = np.sqrt(z @ z / len(z)) + 1e-300
        slopes = (power - 1) * logarithms - np.log(deviation * (1 + shift))
        return cls(shift, power, mean, deviation), z / deviation, slopes

    def back(self, z: Floats) -> Floats:
        """The output for values on the process's scale. Past the end of that scale it is huge or least."""
        base = np.maximum(1 + self.power * (self.mean + self.deviation * z), 1e-300)
        return np.exp(np.minimum(np.log(base) / self.power, 300)) * (1 + self.shift) - self.shift


class OutputUnits(NamedTuple):
    """Makes an output start at 0 and have the median 1, with any long tail pointing up."""

    origin: float
    unit: float
    largest: float
    """Of the runs, in these units."""

    @classmethod
    def of(cls, y: Floats) -> "OutputUnits":
        sign = -1 if np.sum((y - y.mean()) ** 3) < 0 else 1
        above = sign * y - (sign * y).min()
        # Where most runs have the least value, the median cannot be the unit.
        unit = max(float(np.median(above)), above.mean() / 10)
        return cls(sign * (sign * y).min(), sign * unit, above.max() / unit)

    def scaled(self, y: Floats) -> Floats:
        return (y - self.origin) / self.unit

    def restored(self, v: Floats) -> Floats:
        return self.origin + self.unit * v
