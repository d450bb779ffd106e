"""The estimators on a user's own runs."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, Literal

from numpy.typing import ArrayLike

from sabench.analysis.containers import flat_outputs, input_table
from sabench.analysis.given_runs import given_runs, require_table_method
from sabench.analysis.observations import observe
from sabench.analysis.record import Record
from sabench.analysis.recording import ResultSettings, record_of
from sabench.analysis.user_data import columns_for, read_sample, require_aligned
from sabench.api.result import Result
from sabench.inputs.distributions import Inputs
from sabench.inputs.inputs_file import as_inputs
from sabench.methods.core.method import Method
from sabench.methods.core.plugins import configure_function
from sabench.methods.registry import DEFAULT_METHOD, configure_method


def analyze(
    x: ArrayLike | Mapping[Any, Any],
    y: ArrayLike | Mapping[Any, Any],
    method: str | Callable[..., Any] = DEFAULT_METHOD,
    *,
    inputs: Any = None,
    confidence: float | None = None,
    missing: Literal["raise", "drop"] = "raise",
    failed: float | Sequence[float] | None = None,
    transform: Literal["log", "rank"] | None = None,
    floor: float | None = None,
    above: float | None = None,
    aggregate: bool | ArrayLike | None = None,
    fixable_share: float | None = None,
    jobs: int | None = None,
    **options: Any,
) -> Result:
    """Estimate sensitivity indices from runs that you already have.

    Parameters
    ----------
    x : array, DataFrame, dict of columns or xarray object, shape (n, k)
        The inputs. Text columns, and columns with few distinct values, are treated as levels.
    y : array, Series, DataFrame, dict of arrays or xarray object, shape (n, ...)
        The outputs: numbers, series or maps. The runs of an xarray object are matched to x by their labels.
        An output that is NaN in every run is left out, with a note.
    method : str or function
        A method that takes any sample, from `sabench list methods`, or your own `estimate(x, y)`.
        The default, `auto`, says in the result's notes what it did. `sobol` and `morris` take another
        tool's design, such as SALib's, with its rows in their written order.
    inputs : list or dict of distributions, or a SALib problem, optional
        The inputs' distributions as for `estimate`, for methods that use them. They are matched to the
        columns of x by name. If either side has no names, they are matched by position.
    confidence : float, optional
        Such as 0.95. Adds intervals, and notes on what limits the result.
    missing : {"raise", "drop"}
        What to do with failed runs, whose output is NaN, NaT or infinite.
    failed : float or list of floats, optional
        Values of the output that also mark a failed run, such as -999.
    transform : {"log", "rank"}, optional
        Analyse the decimal logarithm or the ranks of the output.
    floor : float, optional
        Before the logarithm, raise smaller values, such as doses of zero, to this.
    above : float, optional
        Analyse the event that the output exceeds this.
    aggregate : bool or array, optional
        If True, average each input's index over the outputs, weighted by the outputs' variances. An array
        gives one further weight for each output.
    fixable_share : float, default 0.02
        The share of the variance that the inputs of `Result.fixable` may hold together.
    jobs : int, optional
        The most cores to use for several outputs, where a method fits each in turn. Default: all.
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
    estimator, given = configured(
        method,
        options,
        inputs=inputs,
        floor=floor,
        above=above,
        aggregate=aggregate,
        fixable_share=fixable_share,
        jobs=jobs,
    )
    known = as_inputs(given.pop("inputs")) if "inputs" in given else None
    settings = ResultSettings.parse(
        {"confidence": confidence, "missing": missing, "failed": failed, "transform": transform} | given
    )
    return Result(_analysed(x, y, estimator, options, settings, known))


def record_of_table(x: Any, y: Any, method: str, **options: Any) -> Record:
    """What `analyze` finds, for a figure of our own."""
    return _analysed(x, y, configure_method(method, options), options, ResultSettings(), None)


def _analysed(
    x: Any,
    y: Any,
    estimator: Method,
    options: Mapping[str, Any],
    settings: ResultSettings,
    known: Inputs | None,
) -> Record:
    require_table_method(estimator, options, ": use sabench.estimate, or")
    require_aligned(x, y)
    x, runs = input_table(x, y)
    sample, names = read_sample(x)
    outputs = flat_outputs(y, runs._replace(size=len(sample.x)))
    if known is not None:
        known = columns_for(known, x, names)
        names = known.names
    estimator, sample, names, order, notes = given_runs(estimator, options, sample, names, known)
    observed = observe(estimator.design, [sample], names, outputs, settings, notes, order)
    return record_of(estimator, observed, settings)


def configured(
    method: str | Callable[..., Any], options: Mapping[str, Any], **keywords: Any
) -> tuple[Method, dict[str, Any]]:
    """The method, and those of our `keywords` that were given and are ours.

    A user's function gets one that it has a parameter for, as it does any other option.
    """
    given = {name: value for name, value in keywords.items() if value is not None}
    if not callable(method):
        return configure_method(method, options), given
    with suppress(ValueError):
        theirs = given.keys() & inspect.signature(method).parameters
        options = {**options, **{name: given.pop(name) for name in theirs}}
    return configure_function(method, options), given
