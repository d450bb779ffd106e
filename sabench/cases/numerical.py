"""S1 and ST of any case, by pick-freeze on independent scrambles of the Sobol' sequence."""

import logging
import time
from collections.abc import Callable
from datetime import timedelta
from typing import Any

import numpy as np

from sabench.cases.base import Case
from sabench.cases.reference import Reference
from sabench.inputs.distributions import Inputs
from sabench.sampling.pick_freeze import PickFreeze
from sabench.support.errors import FieldError, InputError
from sabench.support.numbers import output_array
from sabench.support.options import Count, Options
from sabench.support.types import Floats, Model

TARGET = 0.001
"""The standard error at which it stops."""
DEFAULT_BUDGET = 5_000_000
SCRAMBLES = 16
_FEWEST_ROWS, _FIRST_ROWS = 16, 512
_MOST_VALUES = 20_000_000  # In one call of the model.
_DESIGN = PickFreeze(sampling="sobol")


class _Budget(Options):
    reference_budget: Count


def asked_budget(parameters: dict[str, Any]) -> int | None:
    """Take `reference: compute` and its budget out of a case's parameters. None if it is not asked for."""
    if not (isinstance(asked := parameters.get("reference"), str) and asked == "compute"):
        return None
    del parameters["reference"]
    return _Budget.parse(
        {"reference_budget": parameters.pop("reference_budget", DEFAULT_BUDGET)}
    ).reference_budget


def require_budget(inputs: Inputs, budget: int) -> None:
    if budget < (smallest := _DESIGN.runs(inputs, SCRAMBLES * _FEWEST_ROWS + 2)):
        raise FieldError(
            f"a reference for {len(inputs)} inputs needs a reference_budget of at least {smallest:,} runs",
            ("reference_budget",),
        )


def announced_reference(case: Case, label: str, budget: int) -> Reference:
    """A numerical reference for a user, who is told what it will cost and how good it is."""
    log = logging.getLogger("sabench")
    log.warning(
        "Computing a reference for %s: at most %s model runs (reference_budget).", label, f"{budget:,}"
    )

    def tell_pace(seconds: float) -> None:
        if seconds * budget > 60:
            log.warning(
                "At the pace of the first few runs, that takes up to %s.",
                timedelta(seconds=round(seconds * budget)),
            )

    found = numerical_reference(case.model, case.inputs, budget, on_pace=tell_pace)
    counted = len(np.atleast_1d(found["mean"]))
    if counted != len(case.outputs):
        raise InputError(
            f"the model of {label} gave {counted} outputs, and the case names {len(case.outputs)}"
        )
    errors = np.concatenate([found.standard_errors[index] for index in ("S1", "ST")], axis=None)
    largest = np.max(errors, initial=0, where=np.isfinite(errors))
    advice = " A larger reference_budget makes them smaller." * bool(largest > TARGET)
    log.warning("It is %s, with standard errors up to %.2g.%s", found.source, largest, advice)
    return found


def numerical_reference(
    model: Model, inputs: Inputs, budget: int, seed: int = 0, on_pace: Callable[[float], None] | None = None
) -> Reference:
    """Rounds of four times the size follow each other, until all errors meet `TARGET` or the runs are spent.

    `on_pace` is told once how many seconds a run takes. Indices are (outputs, inputs).
    """
    require_budget(inputs, budget)
    rng, cost = np.random.default_rng(seed), _DESIGN.runs(inputs, 1)
    x, start = _DESIGN.draw(inputs, 2, rng).x, time.perf_counter()
    centre = _evaluate(model, x).mean(axis=0)
    spent, rows, parts = len(x), 0, list[Floats]()
    while True:
        # An index from few rows can seem precise by luck, so the first round is as large as is cheap.
        most = min(max(4 * rows, _FIRST_ROWS), _MOST_VALUES // (cost * max(len(inputs), len(centre))))
        fitting = min(max(most, 2), (budget - spent) // (SCRAMBLES * cost))
        if (larger := 1 << max(fitting, 1).bit_length() - 1) > rows:
            rows, parts = larger, []
        elif spent + SCRAMBLES * cost * rows > budget:
            break
        for _ in range(SCRAMBLES):
            # A shorter time is mostly the overhead of a call, and would foretell hours for a fast model.
            if on_pace and (seconds := time.perf_counter() - start) > 0.2:
                on_pace(seconds / spent)
                on_pace = None
            parts.append(_moments(model, inputs, rows, centre, rng))
            spent += cost * rows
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
