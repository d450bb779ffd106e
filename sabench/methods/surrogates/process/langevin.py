"""States from a posterior, by Langevin dynamics with momentum (Leimkuhler and Matthews 2013).

No step is ever rejected, so the states follow the posterior only as closely as the step is small.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from sabench.support.types import Floats

# Chosen on the tuning cases. Three times as many steps lower the errors by about 5%.
_WARM_UP, _KEPT, _STEP, _MOMENTUM_KEPT, _MEMORY = 120, 180, 0.38, 0.92, 25
_FASTEST, _FURTHEST, _LONGEST_EARLY_MOVE = 4, 5, 0.6
_MOST_STRETCHES, _RISE = 3, 1.5


def langevin_states(
    log_density: Callable[[Floats], tuple[float, Floats]],
    state: Floats,
    count: int,
    length: int,
    rng: Generator,
) -> Floats:
    """`count` states from the end of a chain of `length` times the usual steps. The prior is standard normal.

    A coordinate's mass is its recent mean squared gradient, which at equilibrium is its mean curvature. Far
    from there that would be too heavy to move, so the warm-up starts with about its root, as Adam does.
    The chain goes on while its density still rises, as it does for long where a fit is nearly exact.
    """
    velocity, squares, states, values = np.zeros_like(state), np.zeros_like(state), [], []
    warm_up, kept = length * _WARM_UP, length * _KEPT
    for step in range(1, warm_up + _MOST_STRETCHES * kept + 1):
        value, slope = log_density(state)
        squares += (slope**2 - squares) / min(step, _MEMORY)
        size = np.sqrt(np.maximum(squares, 1))
        inertia = np.sqrt(size * np.minimum(size, 3 * 100 ** (min(step / warm_up, 1) ** 2)))
        velocity += _STEP * np.clip(slope, -_FASTEST * size, _FASTEST * size) / inertia
        limit = _FASTEST if step > warm_up else _LONGEST_EARLY_MOVE * inertia / _STEP
        before = np.clip(velocity, -limit, limit)
        velocity = _MOMENTUM_KEPT * before + np.sqrt(1 - _MOMENTUM_KEPT**2) * rng.normal(size=len(state))
        state = np.clip(state + _STEP * (before + velocity) / 2 / inertia, -_FURTHEST, _FURTHEST)
        states.append(state)
        values.append(value)
        if step >= warm_up + kept and (step - warm_up) % (kept // 3) == 0:
            # At equilibrium the log density has the standard deviation √(coordinates / 2).
            early, _, late = np.reshape(values[-kept:], (3, -1)).mean(axis=1)
            if late - early < _RISE * np.sqrt(len(state) / 2):
                break
    return np.array(states[-kept:])[np.linspace(0, kept - 1, count).astype(int)]
