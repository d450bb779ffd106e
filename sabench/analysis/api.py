"""The estimators on a user's own data or model."""

import secrets
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from sabench.analysis.pipeline import Settings, analyze_samples, result_of
from sabench.analysis.repeats import repeats_for_intervals, require_repeatable, size_of_each
from sabench.analysis.result import Result
from sabench.analysis.user_data import output_names, read_sample, require_aligned
from sabench.inputs.distributions import Inputs
from sabench.methods.core.method import Method
from sabench.methods.core.plugins import configure_function
from sabench.methods.core.ranks import GivenData
from sabench.methods.core.runs import ModelRuns
from sabench.methods.registry import METHODS, configure_method
from sabench.sampling.design import OwnPoints
from sabench.support.errors import InputError, naming, quoted
from sabench.support.numbers import real_array
from sabench.support.options import Count, Options, Whole
from sabench.support.types import Law, Model, SizeMeans

DEFAULT_METHOD = "auto"


def analyze(
    x: ArrayLike,
    y: ArrayLike,
    method: str | Callable[..., Any] = DEFAULT_METHOD,
    *,
    confidence: float | None = None,
    missing: Literal["raise", "drop"] = "raise",
    transform: Literal["log", "rank"] | None = None,
    **options: Any,
) -> Result:
    """Estimate sensitivity indices from runs that you already have.

    Parameters
    ----------
    x : array or DataFrame, shape (n, k)
        The inputs. Text columns, and columns with few distinct values, are treated as levels.
    y : array, Series or DataFrame, shape (n,) or (n, outputs)
    method : str or function
        A method that takes any sample, from `sabench list methods`, or your own `estimate(x, y)`.
        The default, `auto`, says in the result's notes what it did.
    confidence : float, optional
        Such as 0.95. Adds intervals, and notes on what limits the result.
    missing : {"raise", "drop"}
        What to do with failed runs, whose output is NaN or infinite.
    transform : {"log", "rank"}, optional
        Analyse the decimal logarithm or the ranks of the output.
    **options
        The method's options, such as `bins` or `harmonics`.

    Raises
    ------
    InputError
        A `ValueError` that names the cause, such as missing values, a constant y or too few runs.
    """
    estimator = _configure(method, options)
    settings = Settings.parse({"confidence": confidence, "missing": missing, "transform": transform})
    if not isinstance(estimator, GivenData):
        usable = ", ".join(name for name, kind in METHODS.items() if issubclass(kind, GivenData))
        raise InputError(f"{estimator.name} needs its own design: use sabench.estimate, or one of {usable}")
    for option in options.keys() & estimator.design.settings().keys():
        raise InputError(f"{option!r} chooses the points, and analyze takes them as they are")
    with naming(estimator.name):
        estimator.check(None)
    require_aligned(x, y)
    sample, names = read_sample(x)
    return analyze_samples(estimator, [sample], names, y, settings)


class _Size(Options):
    n: Count
    seed: Whole | None = Field(ge=0)
    size_means: SizeMeans
    repeats: Count | None = Field(le=1_000)


def estimate(
    model: Model,
    inputs: Sequence[Law] | Mapping[str, Law],
    method: str | Callable[..., Any] = DEFAULT_METHOD,
    n: int = 1024,
    seed: int | None = 0,
    size_means: SizeMeans = "base_sample",
    *,
    confidence: float | None = None,
    repeats: int | None = None,
    missing: Literal["raise", "drop"] = "raise",
    transform: Literal["log", "rank"] | None = None,
    **options: Any,
) -> Result:
    """Draw a method's design, run the model on it and estimate the indices.

    Parameters
    ----------
    model : callable
        Maps physical points (m, k) to (m,) or (m, outputs).
    inputs : list or dict of frozen `scipy.stats` laws, or the `inputs` of a built-in case
    method : str or function
        A name, or your own `estimate(x, y)` or `f(model, k, n, rng)`.
    n : int
        The base sample size, or with `size_means="model_runs"` the most runs to spend in all.
    seed : int or None
        None draws fresh randomness.
    confidence, missing, transform
        As in `analyze`. Dropping a failed run drops its whole block of the design.
    repeats : int, optional
        Average this many independent designs, and take the intervals from their spread. The default is 1,
        or 5 if intervals are asked of a design that has no other valid ones, such as FAST.
    **options
        The method's options, such as `sampling` or `estimator`.

    Raises
    ------
    InputError
        A `ValueError` that names the cause. If n is too small, it gives the smallest that works.
    """
    estimator = _configure(method, options)
    settings = Settings.parse({"confidence": confidence, "missing": missing, "transform": transform})
    size = _Size.parse({"n": n, "seed": seed, "size_means": size_means, "repeats": repeats})
    if not callable(model):
        raise InputError(f"model must be a function of the points, got {quoted(model)}")
    laws, design = inputs if isinstance(inputs, Inputs) else Inputs(inputs), estimator.design
    estimator.targets(laws.names)  # A misspelt group must not cost the model runs.
    count = size.repeats or (repeats_for_intervals(design) if confidence else 1)
    require_repeatable(estimator, count)
    base = size_of_each(estimator, laws, size.n, size.size_means, count)
    root = secrets.randbits(128) if size.seed is None else size.seed

    def on_a_copy(x: np.ndarray) -> ArrayLike:
        """A model that scales its argument in place must not change what is analysed."""
        return model(x.copy(order="K"))

    cells = [
        ModelRuns(on_a_copy, laws, design, base, size.size_means, (root, repeat)) for repeat in range(count)
    ]
    if not isinstance(design, OwnPoints):
        samples = [cell.draw() for cell in cells]
        y = on_a_copy(samples[0].x) if count == 1 else model(np.concatenate([sample.x for sample in samples]))
        return analyze_samples(estimator, samples, laws.names, y, settings, cells[0].notes)
    if settings.missing != "raise" or settings.transform:
        raise InputError(
            f"{estimator.name} calls the model itself: handle failures and transforms in the model"
        )
    fits, y = [estimator.fit(cell) for cell in cells], cells[0].returned
    shape = real_array(y, "the output").shape
    return result_of(
        estimator, cells, fits, output_names(y, shape), len(shape) < 2, confidence, cells[0].notes
    )


def _configure(method: str | Callable[..., Any], options: Mapping[str, Any]) -> Method:
    return configure_function(method, options) if callable(method) else configure_method(method, options)
