"""From a study to the cells that it needs."""

from dataclasses import dataclass
from functools import cache

from sabench.analysis.observations import Settings
from sabench.cases.base import CaseSpec, built
from sabench.methods.core.method import Method
from sabench.study.cell import Experiment, Outcome, without_estimates
from sabench.study.spec import Series, Study
from sabench.support.errors import NotApplicableError
from sabench.support.identity import code_digest, digest
from sabench.support.types import SizeMeans


@dataclass(frozen=True)
class Planned:
    """A series, with how to compute it or why it is skipped."""

    series: Series
    method: Method
    replicates: int
    """One, if the design is not random."""
    work: Experiment | Outcome
    key: str
    """A hash of all settings that decide the numbers. Labels are not among them."""
    code: str
    """A hash of the source and the libraries that compute them."""


def plan(study: Study) -> list[Planned]:
    @cache
    def identity(spec: CaseSpec | Method) -> tuple[str, dict[str, object]]:
        return spec.name, spec.settings()

    foreign = cache(lambda spec: spec.foreign_code())
    planned = []
    for series in study.series:
        case, method = study.cases[series.case], study.methods[series.method]
        work: Experiment | Outcome
        try:
            work = experiment_for(case, method, series.n, series.size_means, series.seed, series.settings)
        except NotApplicableError as reason:
            work = without_estimates(reason)
        key = digest(
            identity(case),
            identity(method),
            series.n,
            series.size_means,
            series.seed,
            series.settings.changed_settings(),
        )
        code = code_digest(__name__, type(case).__module__, type(method).__module__)
        code = digest(code, foreign(case), foreign(method), method.design.foreign_code())
        planned.append(
            Planned(series, method, series.replicates if method.design.random else 1, work, key, code)
        )
    return planned


def experiment_for(
    case: CaseSpec, method: Method, n: int, size_means: SizeMeans, seed: int, settings: Settings | None = None
) -> Experiment:
    design = method.design
    base_size = method.base_size(built(case).inputs, n, size_means)
    stream = digest(seed, case.name, case.changed_settings(), design.name, design.changed_settings(), n)
    return Experiment(case, design, base_size, size_means, int(stream, 16), settings or Settings())
