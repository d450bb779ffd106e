"""S1 and ST of any case, by pick-freeze on independent scrambles of the Sobol' sequence."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from sabench.cases.reference import Reference
from sabench.inputs.distributions import Inputs
from sabench.sampling.pick_freeze import PickFreeze
from sabench.support.errors import InputError
from sabench.support.numbers import output_array
from sabench.support.types import Floats, Model

TARGET = 0.001
"""The standard error at which it stops."""
SCRAMBLES = 16
_FEWEST_ROWS, _FIRST_ROWS = 16, 512
_MOST_VALUES = 20_000_000  # In one call of the model.
_DESIGN = PickFreeze(sampling="sobol")


def smallest_budget(inputs: Inputs) -> int:
    return SCRAMBLES * _DESIGN.runs(inputs, _FEWEST_ROWS)


def numerical_reference(
    model: Model, inputs: Inputs, budget: int, seed: int = 0, on_pace: Callable[[float], None] | None = None
) -> Reference:
    """Rounds of four times the size follow each other, until all errors meet `TARGET` or the runs are spent.

    `on_pace` is told the seconds that a run takes, after a first small call. Indices are (outputs, inputs).
    """
    rng, cost = np.random.default_rng(seed), _DESIGN.runs(inputs, 1)
    x, start = _DESIGN.draw(inputs, 2, rng).x, time.perf_counter()
    centre = _evaluate(model, x).mean(axis=0)
    if on_pace:
        on_pace((time.perf_counter() - start) / len(x))
    spent, rows, parts = len(x), 0, list[Floats]()
    while True:
        # An index from few rows can seem precise by luck, so the first round is as large as is cheap.
        most = min(max(4 * rows, _FIRST_ROWS), _MOST_VALUES // (cost * max(len(inputs), len(centre))))
        fitting = min(max(most, 2), (budget - spent) // (SCRAMBLES * cost))
        if (larger := 1 << max(fitting, 1).bit_length() - 1) > rows:
            rows, parts = larger, []
        elif spent + SCRAMBLES * cost * rows > budget:
            break
        parts += [_moments(model, inputs, rows, centre, rng) for _ in range(SCRAMBLES)]
        spent += SCRAMBLES * cost * rows
        values, errors = _jackknife(np.array(parts))
        if np.isfinite(errors[2:]).any() and np.nanmax(errors[2:]) < TARGET:
            break
    return Reference(
        **(found := _named(values)) | {"mean": found["mean"] + centre},
        source=f"numerical, from {len(parts) * cost * rows:,} runs",
        standard_errors=_named(errors),
    )


def _evaluate(model: Model, x: Floats) -> Floats:
    y = output_array(model(x))
    if y.ndim not in (1, 2) or len(y) != len(x):
        raise InputError(f"for {len(x):,} runs the model returned the shape {y.shape}")
    if not np.isfinite(y).all():
        raise InputError("the model returned NaN or infinite values, so it has no true indices")
    return y.reshape(len(x), -1)


def _moments(model: Model, inputs: Inputs, rows: int, centre: Floats, rng: np.random.Generator) -> Floats:
    """Along the first axis: the mean, the mean square, and the variances of each S1 and of each ST."""
    sample = _DESIGN.draw(inputs, rows, rng)
    y = (_evaluate(model, sample.x) - centre).reshape(sample.blocks, rows, -1)
    base, other, hybrids = (y[block] for block in sample.first_order)
    first = np.mean((base - y[:2].mean(axis=(0, 1))) * (hybrids - other), axis=1)
    total = np.mean((y[sample.total.base] - y[sample.total.hybrids]) ** 2, axis=1) / 2
    return np.vstack([y[:2].mean(axis=(0, 1)), (y[:2] ** 2).mean(axis=(0, 1)), first, total])


def _jackknife(parts: Floats) -> tuple[Floats, Floats]:
    def statistics(moments: Floats) -> Floats:
        variance = moments[1] - moments[0] ** 2
        return np.vstack([moments[0], variance, moments[2:] / np.where(variance > 0, variance, np.nan)])

    without_one = [statistics((parts.sum(axis=0) - part) / (len(parts) - 1)) for part in parts]
    return statistics(parts.mean(axis=0)), np.std(without_one, axis=0) * np.sqrt(len(parts) - 1)


def _named(statistics: Floats) -> dict[str, Any]:
    first, total = np.split(statistics[2:], 2)
    return {"mean": statistics[0], "variance": statistics[1], "S1": first.T, "ST": total.T}
