"""The default estimator: a sparse fit where it holds, and estimates without a model where it does not."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator

from sabench.inputs.distributions import Inputs
from sabench.methods.core.dependence import one_of_each_block
from sabench.methods.core.outputs import Outputs
from sabench.methods.core.ranks import RankedSample, on_grid
from sabench.methods.core.runs import Bounds, Estimates, Runs, Unavailable, Values
from sabench.methods.intervals.general import first_order_bounds, student_quantile
from sabench.methods.surrogates.expansion.fits import FEWEST_RUNS, Expansions
from sabench.methods.surrogates.fit_quality import POOR_FIT, of_outputs
from sabench.methods.surrogates.pce import ExpansionMethod, tail_notes
from sabench.methods.variance.correlation_ratio import CrEcv
from sabench.methods.variance.cosi import adaptive_cosi
from sabench.methods.variance.neighbours import NeighbourEffects, neighbour_effects
from sabench.methods.variance.rank import neighbours_in_patterns, rank_first_order
from sabench.methods.variance.structured import GridAnova, twin_totals
from sabench.sampling.cube import AnySample
from sabench.sampling.design import Design, Sample
from sabench.support.errors import NotApplicableError
from sabench.support.types import Floats, Mask

_USELESS_FIT = 0.5
_USELESS_WITH_HEAVY_TAIL, _HEAVY_KURTOSIS = 0.95, 20  # Q² itself is then uncertain.
_MOST_UNRESOLVED = 0.25
_MOST_TURNS = 32
_NO_TOTALS = "without the fit, these runs are too noisy or too far apart to tell them"


class _EvenSample(AnySample):
    """Sobol' points suit the fit. On dependent inputs they are random: nearest Sobol' points are unlike."""

    def draw(self, inputs: Inputs, n: int, rng: Generator) -> Sample:
        if inputs.independent or not self.scramble:
            return super().draw(inputs, n, rng)
        # Row by row, so that a larger sample continues a smaller one, as Sobol' points do.
        return Sample(x=inputs.transform(rng.random((self.rows(n), len(inputs)))))


class _Checked(Expansions):
    """The fits of `auto`, with the checks that decide whether each is used."""

    knots = True

    @cached_property
    def faults(self) -> dict[int, str]:
        """Why the fit of an output is not used."""
        faults = {}
        for column, fit in self.fits.items():
            if self.dependence_matters(column):
                faults[column] = "the inputs do not look independent"
            elif fit.unexplained > 1 - _USELESS_FIT:
                faults[column] = f"the fit is too poor (Q² under {_USELESS_FIT})"
            elif fit.unexplained > 1 - _USELESS_WITH_HEAVY_TAIL and fit.kurtosis > _HEAVY_KURTOSIS:
                faults[column] = (
                    f"the fit is too poor for so heavy a tail (Q² under {_USELESS_WITH_HEAVY_TAIL})"
                )
            elif fit.misses_an_effect:
                faults[column] = "the fit misses part of an input's own effect"
            elif fit.extrapolates:
                faults[column] = "the fit has much of its variance where there are no runs"
        return faults

    @property
    def used(self) -> list[bool]:
        return [varies and column not in self.faults for column, varies in enumerate(self.varying)]

    def random_sample(self, turn: int = 0) -> RankedSample:
        """The runs, or if they depend on each other, one from each block."""
        if self.table.structure is None:
            return self.sample
        rows = one_of_each_block(self.table, turn)
        outputs = Outputs.standardise(self.sample.outputs.original[rows], len(rows))
        return RankedSample(replace(self.table.subset(rows), structure=None), outputs)

    @cached_property
    def first_order(self) -> tuple[Floats, Mask]:
        """S1 without a model, and where it is by ranks: cosines smear a narrow step or peak."""
        n = self.random_sample().n
        if n < FEWEST_RUNS:
            raise NotApplicableError(f"the fit fails, and these runs have only {n} independent blocks")
        samples = map(self.random_sample, range(min(self.sample.n // n, _MOST_TURNS)))
        smooth, sharp = np.mean([(adaptive_cosi(one), rank_first_order(one)) for one in samples], axis=0)
        # Neighbours among Sobol' points are alike or unlike by pattern, which misleads the ranks.
        patterned = self.stratified or (
            not self.table.stream and neighbours_in_patterns(self.random_sample())
        )
        narrow = (sharp - smooth > 0.05 + 4 / np.sqrt(n)) & (not patterned)
        return np.where(narrow, sharp, smooth), narrow

    @cached_property
    def twins(self) -> tuple[Floats, Floats] | None:
        return twin_totals(self.sample) if self.table.structure else None

    @cached_property
    def neighbours(self) -> NeighbourEffects | None:
        try:
            return neighbour_effects(self.random_sample())
        except NotApplicableError:
            return None

    @property
    def resolved(self) -> list[int]:
        """The outputs without a fit whose total effects the nearest neighbours can tell."""
        if not self.faults or self.neighbours is None:
            return []
        return [column for column in self.faults if self.neighbours.unresolved[column] <= _MOST_UNRESOLVED]


class Auto(ExpansionMethod):
    """Fits sparse products of polynomials, steps and kinks, checks the fit, and does without it if it must.

    Without the fit, S1 is from `cosi` or `rank`, ST from `neighbours`, and pairs and groups from `cr_ecv`.
    """

    name = "auto"
    source = "Our own"
    design: AnySample = _EvenSample(sampling="sobol")

    @classmethod
    def split_options(cls, options: Mapping[str, Any]) -> tuple[Design, dict[str, Any]]:
        """Split the options. Without Sobol' points, it shares its runs with other methods on that sample."""
        design, rest = super().split_options(options)
        settings = design.settings()
        return design if settings["sampling"] == "sobol" else AnySample.parse(settings), rest

    def estimate(self, runs: Runs) -> Estimates:
        if grid := _complete_grid(runs):
            return self._on_grid(grid, runs.names)
        found = runs.shared(_Checked, self.use_laws)
        estimates = self._fitted(found, runs.names, found.used)
        if faulty := list(found.faults):
            of_groups = CrEcv(pairs=self.pairs, groups=self.groups).of_groups(
                found.random_sample(), runs.names
            )
            for index, values in {"S1": found.first_order[0], **of_groups}.items():
                if not isinstance(values, Unavailable):
                    estimates[index][:, faulty] = values[:, faulty]
        if faulty and found.twins:
            estimates["ST"][:, faulty] = found.twins[0][:, faulty]
        elif found.resolved and found.neighbours:
            estimates["ST"][:, found.resolved] = found.neighbours.total[:, found.resolved]
        notes = [*found.notes, *_account(found), *tail_notes(found, found.used)]
        if faulty and (self.pairs or self.groups):
            notes.append("model-free indices of pairs and groups are by cr_ecv, and have no intervals")
        shares = {index: values * found.signal for index, values in estimates.items()}
        return Estimates(shares, notes, dict.fromkeys(faulty, _NO_TOTALS))

    def _on_grid(self, grid: GridAnova, names: tuple[str, ...]) -> Estimates:
        values: dict[str, Floats | Unavailable] = {}
        for index, groups in self.targets(names).items():
            if index != "Q2":
                values[index] = np.array([grid.share(index, group) for group in groups])
        values["Q2"] = grid.explained[None] if grid.replicated else Unavailable("a whole grid needs no fit")
        caveat = "" if grid.replicated else ". Without replicates, any noise counts as interaction, in ST"
        return Estimates(values, [f"the indices are from the grid's analysis of variance{caveat}"])

    def bounds(self, runs: Runs, values: Values, confidence: float) -> Bounds:
        if grid := _complete_grid(runs):
            return {
                index: np.stack([grid.bounds(index, group, confidence) for group in groups], axis=1)
                for index, groups in self.targets(runs.names).items()
                if index != "Q2"
            }
        found = runs.shared(_Checked, self.use_laws)
        bounds = self._fitted_bounds(found, runs.names, found.used, confidence)
        if faulty := list(found.faults):
            (low, high), (first, narrow) = (
                first_order_bounds(found.random_sample(), confidence),
                found.first_order,
            )
            # Bins smear a narrow effect too, so they only bound it from below.
            bounds["S1"][..., faulty] = np.array([low, np.where(narrow | (first > high), 1, high)])[
                ..., faulty
            ]
        if faulty and found.twins:
            total, half = (
                found.twins[0],
                student_quantile(confidence, found.random_sample().n - 1) * found.twins[1],
            )
            bounds["ST"][..., faulty] = np.array([total - half, total + half])[..., faulty]
        elif found.resolved and found.neighbours:
            bounds["ST"][..., found.resolved] = found.neighbours.bounds(confidence)[..., found.resolved]
        return {index: found.of_all_runs(ends, confidence) for index, ends in bounds.items()}


def _complete_grid(runs: Runs) -> GridAnova | None:
    return grid if on_grid(runs.sample) and (grid := GridAnova(runs.ranked)).complete else None


def _account(found: _Checked) -> list[str]:
    """What was done, in words."""
    notes = []
    if any(used := [found.used[column] for column in found.fits]):
        distributions = (
            "the inputs' distributions" if found.knows_distributions else "the inputs taken as independent"
        )
        notes.append(
            f"the indices{of_outputs(used)} are those of a sparse fit, with {distributions}. Q² is its "
            "quality"
        )
    if any(rough := [found.used[i] and fit.unexplained > 1 - POOR_FIT for i, fit in found.fits.items()]):
        notes.append(
            f"the fit leaves over {1 - POOR_FIT:.0%} of the variance{of_outputs(rough)}. If that is not "
            "noise, any ST may lack up to 1 - Q²"
        )
    for fault in dict.fromkeys(found.faults.values()):
        where = of_outputs([found.faults.get(column) == fault for column in found.fits])
        total = "ST by Jansen's formula" if found.twins else "any ST by neighbours"
        notes.append(f"{fault}{where}, so the estimates are model-free: S1 by cosi or rank, {total}")
    return notes
