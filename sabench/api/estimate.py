"""A method's design for a user's model: run and analysed in one step, or in two."""

import os
import secrets
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from sabench.analysis.given_runs import with_groups
from sabench.analysis.observations import draw_sample, observe, run_model
from sabench.analysis.recording import ResultSettings, record_of
from sabench.analysis.repeats import repeats_for_intervals, require_repeatable, require_writable, size_of_each
from sabench.analysis.user_data import require_aligned
from sabench.api.analyze import configured
from sabench.api.result import Result
from sabench.evaluation.function import HowToRun, costly_function
from sabench.inputs.distributions import Inputs
from sabench.inputs.inputs_file import as_inputs
from sabench.methods.core.method import Method
from sabench.methods.registry import DEFAULT_METHOD, METHODS
from sabench.sampling.design import Sample
from sabench.support.errors import InputError, quoted
from sabench.support.options import Count, Options, Whole
from sabench.support.types import Distribution, Floats, SizeMeans

if TYPE_CHECKING:
    import pandas as pd


class _DesignSize(Options):
    n: Count
    seed: Whole | None = Field(ge=0)
    size_means: SizeMeans
    repeats: Count | None = Field(le=1_000)


class _DesignPlan(NamedTuple):
    method: Method
    inputs: Inputs
    n: int
    """The base size of a repeat."""
    streams: list[tuple[int, ...]]
    """One for each repeat."""
    settings: ResultSettings
    notes: list[str]


def _plan(method: Method, given: Any, size: _DesignSize, settings: ResultSettings) -> _DesignPlan:
    """Settle the design, and raise every error that can be found before the model has run."""
    inputs = as_inputs(given)
    method, notes = with_groups(method, inputs)
    method.targets(inputs.names)
    settings.check(method)
    count = size.repeats or (repeats_for_intervals(method.design) if settings.confidence else 1)
    require_repeatable(method, count)
    base = size_of_each(method, inputs, size.n, size.size_means, count)
    root = secrets.randbits(128) if size.seed is None else size.seed
    return _DesignPlan(method, inputs, base, [(root, repeat) for repeat in range(count)], settings, notes)


def _first_points(plan: _DesignPlan) -> Floats:
    return draw_sample(plan.method.design, plan.inputs, min(plan.n, 512), plan.streams[0]).x


def estimate(
    model: Callable[..., Any],
    inputs: Sequence[Distribution] | Mapping[str, Any],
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
    floor: float | None = None,
    above: float | None = None,
    aggregate: bool | ArrayLike | None = None,
    fixable_share: float | None = None,
    vectorized: bool | None = None,
    jobs: int | None = None,
    store: str | os.PathLike[str] | None = None,
    verify: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Result:
    """Draw a method's design, run the model on it and estimate the indices.

    Parameters
    ----------
    model : callable
        Maps physical points (m, k) to (m,) or (m, outputs), or to any other `y` that `analyze` takes.
    inputs : list or dict of distributions, the `inputs` of a case, or a SALib problem
        From `scipy.stats`, frozen or such as `stats.Normal()`. A number is a fixed input.
    method : str or function
        A name, or your own `estimate(x, y)` or `f(model, k, n, rng)`.
    n : int
        The base sample size, or with `size_means="model_runs"` the most runs to spend in all. `sobol`,
        `azzini` and `owen` round a base sample up to a power of two.
    seed : int or None
        None draws fresh randomness.
    confidence, missing, failed, transform, floor, above, aggregate, fixable_share
        As in `analyze`. Dropping a failed run drops its whole block of the design.
    repeats : int, optional
        Average this many independent designs, and take the intervals from their spread. The default is 1,
        or 5 if intervals are asked of a design that has no other valid ones, such as FAST. It is refused
        for `rbd`, for a design without randomness, and for methods on a plain sample, such as `auto`.
    vectorized : bool, default True
        With False the model takes one point (k,), and gives a number, an array or a dict of these. A
        run that raises is then a failed run, and the rest go on.
    jobs : int, default 1
        Processes that run the model. -1 is one a core. If you set it, it also limits the cores that
        analyse several outputs. Otherwise that step uses all cores.
    store : path, optional
        A folder that keeps each run as it ends, so that a later call with the same model can reuse it.
    verify : int, optional
        How many stored runs to make again, as a check that they are this model's. By default two are, if that
        takes under ten seconds or new runs are due anyway. 0 trusts the store.
    progress : bool, default True
        Show the time left in a terminal or a notebook, unless the model takes all points in one call.
    **options
        The method's options, such as `sampling` or `estimator`.

    Returns
    -------
    Result

    Raises
    ------
    InputError
        A `ValueError` that names the cause. If n is too small, it gives the smallest that works. Any
        error after the model has run carries the runs, as its `x` and `y`.

    Examples
    --------
    >>> ishigami = sabench.case("ishigami")
    >>> sabench.estimate(ishigami.model, ishigami.inputs).ST.round(2)
    array([0.56, 0.44, 0.24])
    """
    estimator, given = configured(
        method, options, floor=floor, above=above, aggregate=aggregate, fixable_share=fixable_share,
        vectorized=vectorized, jobs=jobs, store=store, verify=verify, progress=progress,
    )  # fmt: skip
    how = HowToRun.parse({key: given.pop(key) for key in HowToRun.model_fields if key in given})
    settings = ResultSettings.parse(
        {"confidence": confidence, "missing": missing, "failed": failed, "transform": transform}
        | given
        | how.model_dump(include={"jobs"}, exclude_unset=True)
    )
    size = _DesignSize.parse({"n": n, "seed": seed, "size_means": size_means, "repeats": repeats})
    if not callable(model):
        raise InputError(f"model must be a function of the points, got {quoted(model)}")
    plans = [_plan(estimator, inputs, size, settings)]
    if how.store and (earlier := estimator.with_earlier_design(options)):
        plans.append(plans[0]._replace(method=with_groups(earlier, plans[0].inputs)[0]))
    with costly_function(model, how, retry=missing == "raise") as costly:
        # A better default design must not cost the runs that a store has of the one before.
        plan = plans[0] if len(plans) == 1 else max(plans, key=lambda one: costly.stored(_first_points(one)))
        estimator, distributions, base, streams, _, notes = plan
        observed = run_model(
            costly, distributions, estimator.design, base, size.size_means, streams, settings
        )
        notes += [f"{len(costly.causes):,} runs failed. The first: {cause}" for cause in costly.causes[:1]]
        result = record_of(estimator, replace(observed, notes=[*observed.notes, *notes]), settings)
        # A method that chooses its own points has called the model only now.
        return Result(replace(result, notes=(*costly.notes, *result.notes)))


@dataclass(frozen=True, eq=False, repr=False)
class SampledDesign:
    """The points of a method's design, from `sabench.sample`."""

    _plan: _DesignPlan
    _samples: list[Sample]

    @property
    def x(self) -> Floats:
        """(runs, inputs), in physical units. An input whose values are words has their positions."""
        return np.concatenate([one.x for one in self._samples])

    def to_frame(self) -> "pd.DataFrame":
        """One row a run, and one column an input."""
        import pandas as pd

        frame = pd.DataFrame(self.x, columns=self._plan.inputs.names)
        for i, labels in self._plan.inputs.labels.items():
            frame.isetitem(i, np.array(labels)[frame.iloc[:, i].astype(int)])
        return frame

    def save(self, path: str | os.PathLike[str], overwrite: bool = False) -> None:
        """Write the design as `sabench sample` does, for `sabench evaluate` and `sabench analyze`."""
        from sabench.external.draw import draw_design
        from sabench.external.save import save_new
        from sabench.inputs.inputs_file import described

        method, inputs, n, streams, *_ = self._plan
        if type(method) is not METHODS.get(method.name):
            raise InputError(f"a design file can name only one of our own methods, and {method.name} is none")
        description, x = draw_design(
            described(inputs, self.x), method.name, method.settings(),
            n=n, size_means="base_sample", seed=streams[0][0], repeats=len(streams), file=Path(path),
        )  # fmt: skip
        if not (np.abs(x - self.x) <= 1e-9 * np.abs(x).max(axis=0)).all():
            raise InputError("a design file cannot describe these distributions exactly")
        save_new(description, x, Path(path), overwrite)

    def analyze(self, y: ArrayLike, **settings: Any) -> Result:
        """Estimate the indices from outputs in the order of `x`.

        `settings` are those of `sabench.analyze`, such as `confidence` or `missing`.
        """
        method, inputs, n, _, earlier, notes = self._plan
        merged = ResultSettings.parse(earlier.model_dump() | settings)
        if hasattr(y, "iloc"):
            require_aligned(self.to_frame(), y)
        notes = [*method.design.notes(inputs, n), *notes]
        return Result(
            record_of(method, observe(method.design, self._samples, inputs.names, y, merged, notes), merged)
        )

    def __repr__(self) -> str:
        return (
            f"<design for {self._plan.method.name}: {len(self.x):,} runs of {', '.join(self._plan.inputs)}>"
        )


def sample(
    inputs: Sequence[Distribution] | Mapping[str, Any],
    method: str | Callable[..., Any] = DEFAULT_METHOD,
    n: int = 1024,
    seed: int | None = 0,
    size_means: SizeMeans = "base_sample",
    *,
    repeats: int | None = None,
    **options: Any,
) -> SampledDesign:
    """Draw a method's design, to run the model yourself. The numbers are those of `estimate`.

    Parameters
    ----------
    inputs, method, n, seed, size_means, repeats
        As in `estimate`.
    **options
        The method's options, and settings of the analysis such as `confidence`. Give that here for a
        design whose intervals need repeats, such as FAST.

    Returns
    -------
    design
        With the points `x`, `to_frame()`, `save(path)` and `analyze(y)`.

    Raises
    ------
    InputError
        A `ValueError` that names the cause, such as a method that chooses its points as it runs.

    Examples
    --------
    >>> ishigami = sabench.case("ishigami")
    >>> design = sabench.sample(ishigami.inputs, "sobol", n=4096)
    >>> design.analyze(ishigami.model(design.x)).ST.round(2)
    array([0.56, 0.44, 0.24])
    """
    of_analysis = {key: options.pop(key) for key in ResultSettings.model_fields if key in options}
    estimator, given = configured(method, options, **of_analysis)
    size = _DesignSize.parse({"n": n, "seed": seed, "size_means": size_means, "repeats": repeats})
    require_writable(estimator)
    plan = _plan(estimator, inputs, size, ResultSettings.parse(given))
    return SampledDesign(
        plan, [draw_sample(plan.method.design, plan.inputs, plan.n, one) for one in plan.streams]
    )
