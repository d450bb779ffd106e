"""A sample as the fit sees it: its distributions, whether it looks independent, and one fit an output."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from sabench.inputs.distributions import Inputs, are_nodes, default_names, excess_distance
from sabench.methods.core.dependence import (
    correlated_pair,
    evenly_spread,
    is_design,
    one_of_each_block,
    scrambled,
)
from sabench.methods.core.outputs import Outputs
from sabench.methods.core.ranks import RankedInput, RankedSample, group_means
from sabench.methods.core.runs import Fits, OutputFit
from sabench.methods.intervals.general import student_quantile
from sabench.methods.surrogates.expansion.basis import MarginalBasis, quadrature
from sabench.methods.surrogates.expansion.fit import Expansion, RunOrder
from sabench.methods.surrogates.fit_quality import Surrogate
from sabench.sampling.design import Sample
from sabench.sampling.recognition import GRID, REPLICATES, level_codes
from sabench.sampling.sorting import doubled_ranks
from sabench.support.errors import Finding, NotApplicableError, the_first
from sabench.support.types import Distribution, Floats, Integers

FEWEST_RUNS = 20
_MOST_DEGREE = 24


class Expansions:
    knots = False
    """Whether the fits may use steps and kinks."""

    def __init__(self, sample: Sample, outputs: Outputs, use_laws: bool, degree: int | None = None) -> None:
        self.sample, self.notes = RankedSample(sample, outputs), []
        self.signal = np.ones(outputs.values.shape[1])
        """The share of each output's variance that lies between the points' means."""
        self._signal_error = np.zeros_like(self.signal)
        self._expansions: dict[int, Expansion] = {}
        self._point_of_run: Integers | slice = slice(None)
        if sample.structure and sample.structure.points is not None:
            self._point_of_run = sample.structure.points
            sample = self._average_replicates(sample, sample.structure.points)
        self.table = sample
        self.independent = one_of_each_block(sample) if sample.structure else np.arange(len(sample.x))
        """Runs that tests may take as a random sample."""
        self.varying: list[bool] = (~self.sample.outputs.constant).tolist()
        inputs = sample.inputs if use_laws else None
        if inputs is not None and (strays := list(self._strays(inputs))):
            inputs = None
            self.notes.append(
                f"the runs do not follow the distribution of {strays[0]}, so no distribution is used"
            )
        if inputs is not None and (rare := list(self._undersampled(inputs))):
            self.notes.append(
                Finding(
                    f"the runs miss rare values that matter to the distribution of {the_first(rare, 8)}. "
                    "The indices know nothing of what the model does there",
                    unsettled=rare,
                )
            )
        self.inputs = inputs
        """The distributions, if they are known and used."""
        # Points drawn from known distributions are as dependent as those say. Others must be tested.
        tested = inputs is None or not sample.stream
        self._dependent = (inputs is not None and not inputs.independent) or bool(
            tested and correlated_pair(sample, default_names(self.sample.k)) and not is_design(sample)
        )
        distributions = [None] * self.sample.k if inputs is None else inputs.marginals
        degree = degree or min(_MOST_DEGREE, math.isqrt(self.sample.n))
        self._bases = [
            MarginalBasis(ranked, i in sample.nominal, distributions[i], degree)
            for i, ranked in enumerate(self.sample.inputs)
        ]
        self.stratified = sum(basis.stratified for basis in self._bases) >= max(2, self.sample.k / 2)
        # Some pairs of a design's columns form patterns, which are no dependence of the inputs.
        self._patterns_count = inputs is None and not (sample.structure or evenly_spread(sample))

    def _average_replicates(self, sample: Sample, points: Integers) -> Sample:
        """Go on with one mean a point. A replicate would predict its twin, and pass for a good fit."""
        counts, noise = np.bincount(points), self.sample.noise
        if len(counts) < FEWEST_RUNS:
            raise NotApplicableError(f"the runs repeat {len(counts)} points, and a fit needs {FEWEST_RUNS}")
        means = group_means(self.sample.y, points)
        self.signal = means.var(axis=0) / (means.var(axis=0) + noise * (1 - np.mean(1 / counts)))
        self._signal_error = (1 - self.signal) * np.sqrt(
            2 / len(counts) + 2 / max(len(points) - len(counts), 1)
        )
        sample = sample.subset(np.unique(points, return_index=True)[1])
        if sample.structure and sample.structure.kind in (REPLICATES, GRID):
            sample = replace(sample, structure=None)
        means = self.sample.outputs.mean + self.sample.outputs.scale * means
        self.sample = RankedSample(sample, Outputs.standardise(means, len(means)))
        return sample

    def of_all_runs(self, bounds: Floats, confidence: float) -> Floats:
        """Intervals for shares of the means' variance, as shares of the runs'."""
        half = student_quantile(confidence, self.sample.n - 1) * self._signal_error
        return bounds * self.signal * np.array([1 - half, 1 + half])[:, None]

    @cached_property
    def fits(self) -> Mapping[int, Surrogate]:
        """The fits by the position of their output. A constant output has none."""
        return {column: self.expansion(column) for column in np.flatnonzero(self.varying).tolist()}

    def expansion(self, column: int) -> Expansion:
        if column not in self._expansions:
            y = self.sample.outputs.values[:, column]
            self._expansions[column] = Expansion(self._bases, y, self.order(column), self.knots)
        return self._expansions[column]

    def expansion_without(self, column: int, i: int) -> Expansion:
        [constant] = RankedInput.each_of(Sample(x=np.zeros((self.sample.n, 1))))
        bases = [*self._bases[:i], MarginalBasis(constant, False, None, 1), *self._bases[i + 1 :]]
        return Expansion(bases, self.sample.outputs.values[:, column], self.order(column), self.knots)

    def for_users(self, fits: Mapping[int, Surrogate], independent: bool = True) -> Fits:
        """Some of these fits, in the outputs' own units."""
        outputs, found = self.sample.outputs, list[OutputFit | None]([None] * len(self.varying))
        for column, fit in fits.items():
            offset, unit = float(outputs.mean[column]), float(outputs.scale[column])
            held_out = (offset + unit * fit.held_out[: self.sample.n])[self._point_of_run]
            found[column] = OutputFit(fit.function(), offset, unit, held_out, fit.account)
        return Fits(found, self.inputs is not None, independent and not self._dependent)

    def dependence_matters(self, column: int) -> bool:
        return self._dependent or (self._patterns_count and self.expansion(column).contradicted)

    @cached_property
    def _keys(self) -> np.ndarray:
        """Numbers that look random, and do not depend on the order of rows or columns, or on units."""
        keys = np.zeros(self.sample.n, dtype=np.uint64)
        for i in range(self.sample.k):
            if i not in self.sample.nominal:  # The codes of text follow the order of the rows.
                keys += scrambled(self.sample.sorted.doubled_ranks(i))
        return keys

    def order(self, column: int) -> RunOrder:
        """Equal runs end up side by side, so every n-th run is a fair sample even if few runs differ."""
        y = self.sample.outputs.original[:, column]
        from_middle = np.abs(doubled_ranks(y) - self.sample.n)
        keys = self._keys + scrambled(from_middle + 2 * self.sample.n)
        if self.table.structure is None:
            return RunOrder(np.argsort(keys), np.arange(len(keys)), np.ones(len(keys), dtype=bool))
        blocks = self.table.structure.blocks
        of_blocks = np.zeros(blocks.max() + 1, dtype=np.uint64)
        np.add.at(of_blocks, blocks, keys)
        rows = np.lexsort([keys, of_blocks[blocks]])
        return RunOrder(rows, level_codes(of_blocks[blocks[rows]]), np.isin(rows, self.independent))

    def _with_distributions(self, inputs: Inputs) -> Iterator[tuple[str, RankedInput, Distribution]]:
        return zip(inputs.names, self.sample.inputs, inputs.marginals, strict=True)

    def _strays(self, inputs: Inputs) -> Iterator[str]:
        for name, ranked, distribution in self._with_distributions(inputs):
            strays = excess_distance(ranked.unsorted[self.independent], distribution, self.sample.k)
            if strays and not are_nodes(ranked.unsorted, distribution):
                yield name

    def _undersampled(self, inputs: Inputs) -> Iterator[str]:
        """Text inputs with a level that no run has, and numbers that should vary twice as much as they do."""
        nodes, weights = quadrature([])
        for i, (name, ranked, distribution) in enumerate(self._with_distributions(inputs)):
            size = np.abs(ranked.unsorted).max() or 1.0
            values = distribution.ppf(nodes) / size
            if i in self.sample.nominal:
                if len(np.unique(values)) > ranked.levels:
                    yield name
            elif weights @ (values - weights @ values) ** 2 > 2 * (ranked.unsorted / size).var() + 1e-24:
                yield name
