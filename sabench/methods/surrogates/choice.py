"""For each output, the kind of fit that predicts unseen runs best."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from sabench.methods.core.outputs import Outputs
from sabench.methods.core.ranks import RankedSample
from sabench.methods.surrogates.dependent_table import DependentOutput, ModelFree, RedrawnTotals
from sabench.methods.surrogates.expansion.fits import FEWEST_RUNS, Expansions
from sabench.methods.surrogates.fit_quality import Surrogate
from sabench.methods.surrogates.networks.fit import Evidence, NetworkFit, NetworkOutput
from sabench.methods.surrogates.networks.input_space import InputSpace, Marginal
from sabench.methods.variance.cosi import adaptive_cosi
from sabench.sampling.design import Sample
from sabench.sampling.sorting import doubled_ranks
from sabench.support.errors import NotApplicableError

_GOOD_ENOUGH = 0.001
"""An expansion that leaves so little of the variance is taken at once."""
_USELESS = 0.5
_MOST_INPUTS = 100
_SHORTEST_SERIES, _LONGEST_SERIES, _ALIKE = 6, 32, 0.7


class ChosenFits(Expansions):
    """Runs that were placed to help a fit teach the networks, and count for nothing else."""

    knots = True

    def __init__(self, sample: Sample, outputs: Outputs, use_laws: bool) -> None:
        self._with_placed = None
        if sample.placed is not None:
            self._with_placed = RankedSample(sample, outputs)
            even = outputs.original[~sample.placed]
            sample, outputs = sample.subset(~sample.placed), Outputs.standardise(even, len(even))
        super().__init__(sample, outputs, use_laws)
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

    def _choose(self, columns: list[int]) -> dict[int, Surrogate]:
        """Expansions are tried on all times of a series only if they win on one of a few."""
        probes = columns[len(columns) // 6 :: -(-len(columns) // 3)]

        @cache
        def shared() -> NetworkFit:
            if len(self.independent) < FEWEST_RUNS:
                raise NotApplicableError(
                    f"a sparse fit fails, and these runs have only {len(self.independent)} independent blocks"
                )
            y = (self._with_placed or self.sample).outputs.original[:, columns]
            y = (y - self.sample.outputs.mean[columns]) / self.sample.outputs.scale[columns]
            evidence = Evidence(
                self._space, self.order(columns[0]), self.independent, self.random_sample.inputs
            )
            return NetworkFit(evidence, y.T)

        def networks(column: int) -> Surrogate:
            return NetworkOutput(shared(), columns.index(column))

        def better(column: int) -> Surrogate:
            fit = self.expansion(column)
            if not any(ranked.levels > 1 for ranked in self.sample.inputs):
                return fit
            if fit.unexplained > _USELESS or fit.misses_an_effect or fit.extrapolates:
                return networks(column)
            if fit.unexplained <= _GOOD_ENOUGH or len(self.independent) < FEWEST_RUNS:
                return fit
            return fit if self._wins(fit, other := networks(column), column) else other

        if self.inputs is not None and not self.inputs.independent:
            return {column: networks(column) for column in columns}
        if any(map(self.dependence_matters, probes)):
            totals = RedrawnTotals(shared(), self.sample.x, self.order(columns[0]).rows)
            return {
                column: DependentOutput(shared(), row, column, self._model_free, totals)
                for row, column in enumerate(columns)
            }
        lost = all(isinstance(better(column), NetworkOutput) for column in probes)
        return {column: (networks if lost else better)(column) for column in columns}

    def _wins(self, expansion: Surrogate, networks: Surrogate, column: int) -> bool:
        """An expansion is tested on fewer runs, which may lack the hard ones. It must win on those too."""
        y, tested = self.sample.y[:, column], np.flatnonzero(np.isfinite(expansion.held_out))
        own, others = (np.sum((fit.held_out[tested] - y[tested]) ** 2) for fit in (expansion, networks))
        return bool(own < others) and expansion.unexplained < networks.unexplained

    @cached_property
    def _model_free(self) -> ModelFree:
        return ModelFree(self.random_sample, self.stratified)

    @cached_property
    def _space(self) -> InputSpace:
        sample, used = self._with_placed or self.sample, np.arange(self.sample.k)
        distributions = [None] * sample.k if self.inputs is None else self.inputs.marginals
        if sample.k > _MOST_INPUTS:
            strength = np.fmax.reduce(adaptive_cosi(self.random_sample), axis=1)
            used = np.sort(np.argsort(-strength)[:_MOST_INPUTS])
        marginals = [
            Marginal(ranked, i in sample.nominal, distributions[i]) for i, ranked in enumerate(sample.inputs)
        ]
        return InputSpace(marginals, used.tolist(), self.inputs)
