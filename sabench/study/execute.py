"""Computing the missing cells of a plan, in parallel."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from sabench.cases.base import built
from sabench.study.cell import Experiment, Outcome, Task, work
from sabench.study.plan import Planned
from sabench.support.cluster import cluster
from sabench.support.parallel import pool
from sabench.support.types import Progress


@dataclass(frozen=True)
class _Job:
    """Replicates of one experiment that the same series lack."""

    experiment: Experiment
    readers: tuple[Planned, ...]
    replicates: tuple[int, ...]

    @property
    def cell_cost(self) -> float:
        """A rough guess, good enough to start long jobs first and to tell the time left."""
        experiment, case = self.experiment, built(self.experiment.case)
        values = experiment.design.runs(case.inputs, experiment.base_size) * (
            len(case.inputs) + len(case.outputs)
        )
        return (values + 5_000.0) * (1 + len(self.readers))


def execute(
    missing: Iterable[tuple[Planned, int]],
    workers: int | None,
    keep: Callable[[Planned, int, Outcome], None],
    progress: Progress | None,
    scheduler: str | None = None,
) -> None:
    """Compute each (series, replicate), and hand it to `keep` as soon as it arrives."""
    jobs = _group(missing)
    if not jobs:
        return
    done, total = 0.0, sum(job.cell_cost * len(job.replicates) for job in jobs)
    if progress:
        progress(done, total)
    with (
        cluster(scheduler)
        if scheduler
        else pool(workers, sum(len(job.replicates) for job in jobs)) as run_all
    ):
        while jobs:
            jobs.sort(key=lambda job: -job.cell_cost * len(job.replicates))
            tasks = [
                Task(
                    number,
                    job.experiment,
                    tuple(reader.method for reader in job.readers),
                    job.replicates,
                )
                for number, job in enumerate(jobs)
            ]
            unfinished = []
            for number, cells in run_all(work, tasks):
                job = jobs[number]
                for replicate, outcomes in zip(job.replicates, cells, strict=False):
                    for reader, outcome in zip(job.readers, outcomes, strict=True):
                        keep(reader, replicate, outcome)
                # What a time slice held is the size for the rest, which all workers can now share.
                rest, size = job.replicates[len(cells) :], len(cells)
                unfinished += [
                    replace(job, replicates=rest[at : at + size]) for at in range(0, len(rest), size)
                ]
                done += job.cell_cost * size
                if progress:
                    progress(done, total)
            jobs = unfinished


def _group(missing: Iterable[tuple[Planned, int]]) -> list[_Job]:
    by_key: dict[str, Planned] = {}
    wanted: dict[str, set[int]] = defaultdict(set)
    for planned, replicate in missing:
        by_key[planned.key] = planned
        wanted[planned.key].add(replicate)
    cells: dict[Experiment, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
    for key, planned in by_key.items():
        assert isinstance(planned.work, Experiment)
        readers_of = cells[planned.work]
        for replicate in wanted[key]:
            readers_of[replicate].append(key)
    jobs = []
    for experiment, readers_of in cells.items():
        alike: dict[tuple[str, ...], list[int]] = defaultdict(list)
        for replicate, keys in sorted(readers_of.items()):
            alike[tuple(keys)].append(replicate)
        jobs += [
            _Job(experiment, tuple(map(by_key.__getitem__, keys)), tuple(same))
            for keys, same in alike.items()
        ]
    return jobs
