"""Runs that are ready for a method, and their analysis: as a whole, or over growing subsamples."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from sabench.analysis.observations import observe
from sabench.analysis.record import Record
from sabench.analysis.recording import ResultSettings, record_of
from sabench.analysis.transforms import scale_in_words
from sabench.methods.core.method import Method
from sabench.sampling.design import Sample
from sabench.sampling.recognition import recognised
from sabench.support.errors import Detail, InputError, option
from sabench.support.types import Mask, Progress

_HALVINGS = 6
_FEWEST_RUNS = 30


@dataclass(frozen=True)
class Problem:
    method: Method
    samples: Sequence[Sample]
    """Independent repeats of one design."""
    names: tuple[str, ...]
    y: pd.DataFrame
    """The runs of one sample after another."""
    notes: Sequence[str]
    in_drawn_order: bool
    """If not, the rows may have been sorted, and the first ones are no fair sample."""
    named_outputs: bool
    """Whether the outputs' names are the user's, and so may give times."""
    sources: Sequence[Path] = ()
    """The files that were read."""
    times: Sequence[float] | None = None
    """Of the outputs, if they are a series."""
    drawn_for: Method | None = None
    """The method of the design file, if there is one."""

    def analyze(self, settings: ResultSettings) -> Record:
        y = self.y.iloc[:, 0] if self.y.shape[1] == 1 else self.y
        notes = list(self.notes)
        if settings.transform:  # The tables and files still name the column.
            notes.append(Detail(f"the estimates are for {scale_in_words(settings.transform, None, None)}"))
        observed = observe(self.method.design, self.samples, self.names, y, settings, notes)
        return record_of(self.method, observed, settings)


def subsamples(problem: Problem) -> list[Problem]:
    """Nested parts, each half the size of the next. The smallest is first, and the whole is left out."""
    parts = []
    for kept in _halves(problem):
        if sum(mask.sum() for mask in kept) >= _FEWEST_RUNS:
            samples = [
                sample.subset(mask) for sample, mask in zip(problem.samples, kept, strict=True) if mask.any()
            ]
            parts.append(replace(problem, samples=samples, y=problem.y[np.concatenate(kept)]))
    if not parts:
        raise InputError(
            f"{option('convergence')} needs {2 * _FEWEST_RUNS} runs or more, in independent blocks or "
            f"repeats. These {len(problem.y):,} runs ({problem.method.design.name}) cannot be halved"
        )
    return parts[::-1]


def _halves(problem: Problem) -> Iterator[list[Mask]]:
    samples = problem.samples
    units = [problem.method.design.unit_of_runs(sample) for sample in samples]
    blocks = [of_runs for of_runs in units if of_runs is not None]
    if not blocks:
        blocks, count = [np.full(len(sample.x), i) for i, sample in enumerate(samples)], len(samples)
    else:
        count = int(blocks[0].max()) + 1
    if not problem.in_drawn_order:
        # Shuffled from an order of their own, so that the order of the file cannot matter.
        structure = recognised(samples[0]).structure
        of_runs = structure.blocks if structure else np.arange(len(samples[0].x))
        count, keys = int(of_runs.max()) + 1, (problem.y.iloc[:, 0].to_numpy(), samples[0].x.sum(axis=1))
        places = np.empty(count, dtype=np.intp)
        places[np.lexsort([np.bincount(of_runs, key) for key in keys])] = np.random.default_rng(
            count
        ).permutation(count)
        blocks = [places[of_runs]]
    for step in range(1, _HALVINGS + 1):
        yield [of_runs < count >> step for of_runs in blocks]


def convergence(
    parts: Sequence[Problem],
    whole: Record,
    settings: ResultSettings,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """The rows of `to_frame()` at each size, with the model runs in a column `n`."""
    frames, done = [], 0
    for part in parts:
        # The whole was analysed, so what fails here is a part that is too small, or constant by chance.
        with suppress(InputError):
            result = part.analyze(settings)
            frames.append(result.to_frame().assign(n=result.evaluations))
        done += len(part.y)
        if progress:
            progress(done, sum(len(one.y) for one in parts))
    if not frames:
        raise InputError(
            f"half of these runs are too few for {whole.method}, so {option('convergence')} shows nothing"
        )
    rows = pd.concat([*frames, whole.to_frame().assign(n=whole.evaluations)], ignore_index=True)
    return rows.drop_duplicates(["n", "output", "index", "factor"], keep="last", ignore_index=True)
