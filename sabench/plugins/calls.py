"""The calls that a plug-in answers. They are the same in its own process and in the caller's."""

import inspect
import threading
import time
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from sabench.support.types import Floats

ModelCall = Callable[[Any], Floats]
Answer = tuple[Any, float]
"""What the function returned, and the seconds that it took."""


def with_rng(function: Any, seed: int) -> dict[str, Any]:
    """The keyword `rng`, if the function has a parameter of that name."""
    try:
        wants_rng = "rng" in inspect.signature(function).parameters
    except ValueError:  # Compiled functions may have no signature.
        wants_rng = False
    return {"rng": np.random.default_rng(seed)} if wants_rng else {}


def given_data(
    function: Any, options: Mapping[str, Any], model: ModelCall, x: Floats, y: Floats, seed: int, **known: Any
) -> Answer:
    randomness = with_rng(function, seed)
    x, y, start = np.array(x), np.array(y), time.perf_counter()
    return function(x, y, **{**randomness, **known, **options}), time.perf_counter() - start


def black_box(
    function: Any, options: Mapping[str, Any], model: ModelCall, k: int, n: int, seed: int
) -> Answer:
    in_model, turn = 0.0, threading.Lock()

    def timed_model(points: Any) -> Floats:
        nonlocal in_model
        with turn:  # Calls from several threads share one budget and one clock.
            start = time.perf_counter()
            y = model(points)
            in_model += time.perf_counter() - start
        return y

    start = time.perf_counter()
    returned = function(timed_model, k, n, np.random.default_rng(seed), **options)
    return returned, time.perf_counter() - start - in_model
