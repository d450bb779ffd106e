"""For each output, the fit that predicts unseen runs best."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from sabench.methods.core.outputs import Outputs
from sabench.methods.core.ranks import RankedSample
from sabench.methods.core.runs import Fits
from sabench.methods.surrogates.dependent_table import DependentOutput, ModelFree, RedrawnTotals
from sabench.methods.surrogates.expansion.fits import FEWEST_RUNS, Expansions
from sabench.methods.surrogates.fit_quality import FEW_RUNS, Surrogate
from sabench.methods.surrogates.input_space import InputSpace, Marginal
from sabench.methods.surrogates.networks.fit import Evidence, NetworkFit, NetworkOutput
from sabench.methods.surrogates.process.fit import MOST_RUNS, ProcessFit
from sabench.methods.surrogates.rough_process import RoughProcess
from sabench.methods.variance.cosi import adaptive_cosi
from sabench.sampling.design import Sample
from sabench.sampling.sorting import doubled_ranks
from sabench.support.errors import NotApplicableError

_GOOD_ENOUGH = 0.001
"""After a fit that leaves so little of the variance, no other is tried."""
_ROUGH, _MOST_ROUGH_INPUTS = 0.05, 20
"""On the tuning cases, the rough process hardly ever beat a fit that left less, or won with more inputs."""
_RUNS_AN_INPUT = 20
"""With more, and more than a few runs, the process costs several times what the other fits do."""
_MOST_INPUTS = 100
_SHORTEST_SERIES, _LONGEST_SERIES, _ALIKE = 6, 32, 0.7

Kind = Callable[[int], Surrogate]
"""Gives one kind's fit of the output at a position."""


class ChosenFits(Expansions):
    """Runs that were placed to help a fit teach the networks, and count for nothing else."""

    knots = True

    def __init__(self, sample: Sample, outputs: Outputs, use_laws: bool, with_process: bool) -> None:
        self._with_placed, self._with_process = None, with_process
        if sample.placed is not None:
            self._with_placed = RankedSample(sample, outputs)
            even = outputs.original[~sample.placed]
            sample, outputs = sample.subset(~sample.placed), Outputs.standardise(even, len(even))
        super().__init__(sample, outputs, use_laws)
        self._processes: dict[int, ProcessFit] = {}
        if self.inputs is None:  # The runs stand in for the distributions.
            self._with_placed = None
        elif self._with_placed:
            self.notes.append(
                "the later runs were placed where the fit was least sure, and serve only to train it"
            )

    @cached_property
    def fits(self) -> Mapping[int, Surrogate]:
        return dict(sorted(pair for columns in self.series() for pair in self._choose(columns).items()))

    @cached_property
    def random_sample(self) -> RankedSample:
        """The runs, or if they depend on each other, one from each block."""
        if self.table.structure is None:
            return self.sample
        rows = self.independent
        outputs = Outputs.standardise(self.sample.outputs.original[rows], len(rows))
        return RankedSample(replace(self.table.subset(rows), structure=None), outputs)

    def series(self) -> Iterator[list[int]]:
        """The outputs that vary, in stretches that follow each other closely enough to share a fit."""
        columns = np.flatnonzero(self.varying)
        breaks = np.arange(1, len(columns))
        if len(columns) >= _SHORTEST_SERIES:
            y = self.sample.outputs.original[np.argsort(self._keys)[:2048]][:, columns]
            ranks = np.array([doubled_ranks(one) - len(y) for one in y.T], dtype=float)
            ranks /= np.linalg.norm(ranks, axis=1, keepdims=True) + 1e-300
            breaks = breaks[(ranks[1:] * ranks[:-1]).sum(axis=1) < _ALIKE]
        for stretch in np.split(columns, breaks) if len(columns) else ():
            long = len(stretch) >= _SHORTEST_SERIES
            parts = np.array_split(stretch, -(-len(stretch) // _LONGEST_SERIES) if long else len(stretch))
            yield from (part.tolist() for part in parts)

    def chosen_for_users(self) -> Fits:
        return self.for_users(self.fits, not self.model_free_outputs)

    @property
    def model_free_outputs(self) -> list[int]:
        """Those whose inputs depend on each other in a way that is not known."""
        return [column for column, fit in self.fits.items() if fit.model_free]

    def process(self, column: int) -> ProcessFit:
        if column not in self._processes:
            # The strongest inputs first: they get the most even points, and the columns' order cannot matter.
            ranks = doubled_ranks(self.sample.outputs.original[:, column]) - float(self.sample.n)
            strengths = [-abs(one.doubled_ranks @ ranks) for one in self.sample.inputs]
            space = InputSpace(self._marginals, np.argsort(strengths, kind="stable").tolist(), self.inputs)
            self._processes[column] = ProcessFit(
                space, self.sample.outputs.values[:, column], self.order(column).rows
            )
        return self._processes[column]

    @property
    def suits_a_process(self) -> bool:
        return self._with_process and self.sample.n <= min(
            MOST_RUNS, max(FEW_RUNS, _RUNS_AN_INPUT * self.sample.k)
        )

    def _choose(self, columns: list[int]) -> dict[int, Surrogate]:
        """A kind of fit is tried on all times of a series only if it wins on one of three."""
        probes = columns[len(columns) // 6 :: -(-len(columns) // 3)]

        @cache
        def shared() -> NetworkFit:
            if len(self.independent) < FEWEST_RUNS:
                raise NotApplicableError(
                    f"dependent inputs need {FEWEST_RUNS} independent runs, got {len(self.independent)}"
                )
            y = (self._with_placed or self.sample).outputs.original[:, columns]
            y = (y - self.sample.outputs.mean[columns]) / self.sample.outputs.scale[columns]
            evidence = Evidence(
                self._space, self.order(columns[0]), self.independent, self.random_sample.inputs
            )
            return NetworkFit(evidence, y.T)

        @cache
        def networks(column: int) -> Surrogate:
            return NetworkOutput(shared(), columns.index(column))

        if self.inputs is not None and not self.inputs.independent:
            return {column: networks(column) for column in columns}
        if any(map(self.dependence_matters, probes)):
            totals = RedrawnTotals(shared(), self.sample.x, self.order(columns[0]).rows)
            return {
                column: DependentOutput(shared(), row, column, self._model_free, totals)
                for row, column in enumerate(columns)
            }

        @cache
        def rough(column: int) -> Surrogate:
            return RoughProcess(self._bases, self.sample.outputs.values[:, column], self.order(column).rows)

        kinds: dict[Kind, float] = {self.expansion: 0}
        if any(ranked.levels > 1 for ranked in self.sample.inputs):
            # A process is tested on single runs, which flatters it where runs come in blocks.
            processes = self.suits_a_process and len(self.independent) == self.sample.n
            if processes:
                kinds[self.process] = _GOOD_ENOUGH
            if len(self.independent) >= FEWEST_RUNS:
                kinds[networks] = _GOOD_ENOUGH
            if processes and self.sample.n <= FEW_RUNS and self.sample.k <= _MOST_ROUGH_INPUTS:
                kinds[rough] = _ROUGH
        winners = [self._best(kinds, column) for column in probes]
        kinds = {kind: enough for kind, enough in kinds.items() if kind in winners}
        return {column: self._best(kinds, column)(column) for column in columns}

    def _best(self, kinds: Mapping[Kind, float], column: int) -> Kind:
        """The kind whose fit has the least error on unseen runs.

        Each is tried in turn, if the best so far leaves more than its share in `kinds`.
        An expansion is tested on fewer runs, which may lack the hard ones. So its error is raised by as
        much as those runs are easier for its rival.
        """
        (best, *others), y = kinds, self.sample.y[:, column]
        for kind in others:
            if (fit := best(column)).unexplained <= kinds[kind]:
                break
            rival, tested = kind(column), np.isfinite(fit.held_out[: len(y)])
            squares = (rival.held_out[: len(y)] - y) ** 2
            if rival.error < fit.error * max(1, np.nanmean(squares) / (np.nanmean(squares[tested]) + 1e-300)):
                best = kind
        return best

    @cached_property
    def _model_free(self) -> ModelFree:
        return ModelFree(self.random_sample, self.stratified)

    @cached_property
    def _marginals(self) -> list[Marginal]:
        return self._described(self.sample)

    def _described(self, sample: RankedSample) -> list[Marginal]:
        distributions = [None] * sample.k if self.inputs is None else self.inputs.marginals
        return [
            Marginal(ranked, i in sample.nominal, distributions[i]) for i, ranked in enumerate(sample.inputs)
        ]

    @cached_property
    def _space(self) -> InputSpace:
        used = np.arange(self.sample.k)
        if self.sample.k > _MOST_INPUTS:
            strength = np.fmax.reduce(adaptive_cosi(self.random_sample), axis=1)
            used = np.sort(np.argsort(-strength)[:_MOST_INPUTS])
        marginals = self._described(self._with_placed) if self._with_placed else self._marginals
        return InputSpace(marginals, used.tolist(), self.inputs)
