"""Type names shared by all layers."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Integers = NDArray[np.intp]
Mask = NDArray[np.bool_]

Distribution = Any
"""A frozen `scipy.stats` distribution."""

Model = Callable[[Floats], ArrayLike]
"""Maps physical points (runs, inputs) to (runs,) or (runs, outputs)."""

Group = tuple[int, ...]
"""Positions of inputs: none for the mean, one for S1, two for a pair."""

SizeMeans = Literal["base_sample", "model_runs"]

Progress = Callable[[float, float], None]
"""Gets the work done and the work in all, in one arbitrary unit."""
