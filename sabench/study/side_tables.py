"""What figures need beyond estimates, stored beside the results so that a report runs no model."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa

from sabench.analysis.observations import draw_sample
from sabench.cases.base import built
from sabench.methods.registry import configure_method
from sabench.study.cell import Experiment
from sabench.study.plan import experiment_for
from sabench.study.spec import Study
from sabench.study.store import SIDE_FOLDER, is_damaged, is_own_table, write_table
from sabench.support.errors import InputError
from sabench.support.files import remove_own
from sabench.support.identity import code_digest, digest
from sabench.support.parallel import pool

SAMPLE = "sample"
OVERVIEW_RUNS = 75_000
"""As many as the largest sample of the PAMINA report."""
_OVERVIEW_VALUES = 3_000_000  # Fewer runs where a case has many outputs.


class _SideSample(NamedTuple):
    """One sample, and the tables that are made of it."""

    of: str
    kinds: tuple[str, ...]
    experiment: Experiment

    def file(self, kind: str) -> str:
        """Named by its content, so that new tables never disturb the ones that the old results point to."""
        case, design = self.experiment.case, self.experiment.design
        code = code_digest(__name__, type(case).__module__) + case.foreign_code()
        return (
            f"{kind}-{digest(self.experiment.stream, case.settings(), design.settings(), code)[:12]}.parquet"
        )


def output_column(name: str, time: float | None) -> str:
    """An output's heading in a kept sample."""
    return name if time is None else f"{name} at {time:g}"


def write_side_tables(
    study: Study, cases: Collection[str], results: Path, jobs: int | None, fresh: bool
) -> list[dict[str, str]]:
    """Compute the tables that are not there yet, and list them all."""
    folder, sources = results / SIDE_FOLDER, list(_sources(study, cases))
    missing = [
        one for one in sources if fresh or not all(_is_whole(folder / one.file(kind)) for kind in one.kinds)
    ]
    if missing:
        with pool(jobs, sum(source.kinds != (SAMPLE,) for source in missing)) as compute_all:
            for source, tables in compute_all(_compute, missing):
                for kind, (names, columns) in tables.items():
                    write_table(folder / source.file(kind), pa.table(columns, names=names))
    return [{"kind": kind, "of": one.of, "file": one.file(kind)} for one in sources for kind in one.kinds]


def _is_whole(path: Path) -> bool:
    return path.exists() and not is_damaged(path)


def remove_other_side_tables(results: Path, listed: list[dict[str, str]]) -> None:
    for path in (results / SIDE_FOLDER).glob(f"*-{'[0-9a-f]' * 12}.parquet"):
        if path.name not in {entry["file"] for entry in listed}:
            with suppress(InputError):
                remove_own(path, is_own_table)


def _sources(study: Study, labels: Collection[str]) -> Iterator[_SideSample]:
    seeds = {series.case: series.seed for series in study.series}
    for label, case in study.cases.items():
        if label in labels and case.overview_tables:
            runs = min(OVERVIEW_RUNS, _OVERVIEW_VALUES // len(built(case).outputs))
            random_sample = experiment_for(
                case, configure_method("summary", {}), runs, "base_sample", seeds[label]
            )
            yield _SideSample(label, case.overview_tables, random_sample)
    for sample in study.samples:
        yield _SideSample(
            sample.name,
            (SAMPLE,),
            experiment_for(sample.case, sample.method, sample.n, "base_sample", sample.seed),
        )


def _compute(source: _SideSample) -> tuple[_SideSample, dict[str, tuple[list[str], list[Any]]]]:
    """Names and columns. Making a table of them would load pandas into the worker."""
    experiment = source.experiment
    spec, case = experiment.case, built(experiment.case)
    sample = draw_sample(experiment.design, case.inputs, experiment.base_size, (experiment.stream, 0))
    if source.kinds != (SAMPLE,):
        return source, {
            kind: (list(records[0]), [[record[name] for record in records] for name in records[0]])
            for kind, records in spec.overview(sample.x).items()
        }
    y = experiment.observe(0).repeats[0].outputs.original
    outputs = [output_column(name, time) for name, time in case.outputs]
    return source, {SAMPLE: ([*case.inputs.names, *outputs], [*sample.x.T, *y.T])}
