"""The estimators on a user's own data or model."""

import secrets
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from sabench.analysis.observations import Settings, observe, run_model
from sabench.analysis.pipeline import result_of
from sabench.analysis.repeats import repeats_for_intervals, require_repeatable, size_of_each
from sabench.analysis.result import Result
from sabench.analysis.user_data import read_sample, require_aligned
from sabench.inputs.distributions import Inputs
from sabench.methods.core.method import GivenData, Method
from sabench.methods.core.plugins import configure_function
from sabench.methods.registry import DEFAULT_METHOD, GIVEN_DATA, configure_method
from sabench.support.errors import InputError, naming, quoted
from sabench.support.options import Count, Options, Whole
from sabench.support.types import Distribution, Model, SizeMeans


def analyze(
    x: ArrayLike,
    y: ArrayLike,
    method: str | Callable[..., Any] = DEFAULT_METHOD,
    *,
    confidence: float | None = None,
    missing: Literal["raise", "drop"] = "raise",
    failed: float | Sequence[float] | None = None,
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
    failed : float or list of floats, optional
        Values of the output that also mark a failed run, such as -999.
    transform : {"log", "rank"}, optional
        Analyse the decimal logarithm or the ranks of the output.
    **options
        The method's options, such as `bins` or `harmonics`.

    Returns
    -------
    Result

    Raises
    ------
    InputError
        A `ValueError` that names the cause, such as missing values, a constant y or too few runs.

    Examples
    --------
    >>> x = np.random.default_rng(0).random((500, 2))
    >>> sabench.analyze(x, x[:, 0] + 2 * x[:, 1]).S1.round(1)
    array([0.2, 0.8])
    """
    estimator = _configure(method, options)
    settings = Settings.parse(
        {"confidence": confidence, "missing": missing, "failed": failed, "transform": transform}
    )
    require_given_data(estimator, options, ": use sabench.estimate, or")
    with naming(estimator.name):
        estimator.check(None)
    require_aligned(x, y)
    sample, names = read_sample(x)
    return result_of(estimator, observe(estimator.design, [sample], names, y, settings), settings)


class _DesignSize(Options):
    n: Count
    seed: Whole | None = Field(ge=0)
    size_means: SizeMeans
    repeats: Count | None = Field(le=1_000)


def estimate(
    model: Model,
    inputs: Sequence[Distribution] | Mapping[str, Distribution],
    method: str | Callable[..., Any] = DEFAULT_METHOD,
    n: int = 1024,
    seed: int | None = 0,
    size_means: SizeMeans = "base_sample",
    *,
    confidence: float | None = None,
    repeats: int | None = None,
    missing: Literal["raise", "drop"] = "raise",
    failed: float | Sequence[float] | None = None,
    transform: Literal["log", "rank"] | None = None,
    **options: Any,
) -> Result:
    """Draw a method's design, run the model on it and estimate the indices.

    Parameters
    ----------
    model : callable
        Maps physical points (m, k) to (m,) or (m, outputs).
    inputs : list or dict of frozen `scipy.stats` distributions, or the `inputs` of a built-in case
    method : str or function
        A name, or your own `estimate(x, y)` or `f(model, k, n, rng)`.
    n : int
        The base sample size, or with `size_means="model_runs"` the most runs to spend in all.
    seed : int or None
        None draws fresh randomness.
    confidence, missing, failed, transform
        As in `analyze`. Dropping a failed run drops its whole block of the design.
    repeats : int, optional
        Average this many independent designs, and take the intervals from their spread. The default is 1,
        or 5 if intervals are asked of a design that has no other valid ones, such as FAST.
    **options
        The method's options, such as `sampling` or `estimator`.

    Returns
    -------
    Result

    Raises
    ------
    InputError
        A `ValueError` that names the cause. If n is too small, it gives the smallest that works.

    Examples
    --------
    >>> ishigami = sabench.case("ishigami")
    >>> sabench.estimate(ishigami.model, ishigami.inputs).ST.round(2)
    array([0.56, 0.44, 0.24])
    """
    estimator = _configure(method, options)
    settings = Settings.parse(
        {"confidence": confidence, "missing": missing, "failed": failed, "transform": transform}
    )
    size = _DesignSize.parse({"n": n, "seed": seed, "size_means": size_means, "repeats": repeats})
    if not callable(model):
        raise InputError(f"model must be a function of the points, got {quoted(model)}")
    distributions, design = inputs if isinstance(inputs, Inputs) else Inputs(inputs), estimator.design
    estimator.targets(distributions.names)  # A misspelt group must not cost the model runs.
    count = size.repeats or (repeats_for_intervals(design) if confidence else 1)
    require_repeatable(estimator, count)
    base = size_of_each(estimator, distributions, size.n, size.size_means, count)
    root = secrets.randbits(128) if size.seed is None else size.seed

    def on_a_copy(x: np.ndarray) -> ArrayLike:
        """A model that scales its argument in place must not change what is analysed."""
        return model(x.copy(order="K"))

    streams = [(root, repeat) for repeat in range(count)]
    observed = run_model(on_a_copy, distributions, design, base, size.size_means, streams, settings)
    return result_of(estimator, observed, settings)


def require_given_data(method: Method, options: Mapping[str, Any], otherwise: str) -> None:
    """Refuse a method or an option that would choose other points than a table's."""
    if not isinstance(method, GivenData):
        raise InputError(f"{method.name} needs its own design{otherwise} one of {', '.join(GIVEN_DATA)}")
    for name in sorted(options.keys() & method.design.settings().keys()):
        raise InputError(f"{name!r} chooses the points, and analyze takes them as they are")


def _configure(method: str | Callable[..., Any], options: Mapping[str, Any]) -> Method:
    return configure_function(method, options) if callable(method) else configure_method(method, options)
