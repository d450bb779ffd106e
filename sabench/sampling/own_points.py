"""Points of the unit cube from a user's function `points(n, k, rng)`, which runs in a process of its own."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from numpy.random import Generator

from sabench.plugins.locate import Plugin
from sabench.plugins.options import DEFAULT_TIME_LIMIT
from sabench.plugins.sandbox import PluginError, call_isolated
from sabench.support.numbers import real_array
from sabench.support.types import Floats


class OwnPoints(str):
    """The name of a user's function as it was written, which stands where that of a scheme would."""

    plugin: Plugin

    @classmethod
    def of(cls, plugin: Plugin) -> Self:
        points = cls(
            plugin.reference if ":" in plugin.reference else f":{plugin.reference}"
        )  # Never a scheme's name.
        points.plugin = plugin
        return points

    def draw(self, n: int, k: int, rng: Generator) -> Floats:
        seed = int(rng.integers(2**63))
        try:
            points = call_isolated(self.plugin, _draw, (n, k, seed), DEFAULT_TIME_LIMIT, seed)
        except PluginError as error:
            raise PluginError(f"the design {self}: {error}") from None
        if points.shape != (n, k):
            raise PluginError(f"the design {self} returned the shape {points.shape}, not {(n, k)}")
        if not (points.min() >= 0 and points.max() <= 1):
            raise PluginError(f"the design {self} returned points outside the unit cube")
        return points


def _draw(function: Any, options: Mapping[str, Any], _: Any, n: int, k: int, seed: int) -> Floats:
    return real_array(function(n, k, np.random.default_rng(seed)), "the points")
