"""The default estimator: a sparse fit where it holds, and estimates without a model where it does not."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator

from sabench.inputs.distributions import Inputs
from sabench.methods.core.runs import Bounds, Estimates, Runs, Unavailable, Values
from sabench.methods.intervals.general import first_order_bounds
from sabench.methods.surrogates.expansion.fits import Expansions
from sabench.methods.surrogates.fit_quality import POOR_FIT, of_outputs
from sabench.methods.surrogates.pce import ExpansionMethod, tail_notes
from sabench.methods.variance.correlation_ratio import CrEcv
from sabench.methods.variance.cosi import adaptive_cosi
from sabench.methods.variance.neighbours import NeighbourEffects, neighbour_effects
from sabench.methods.variance.rank import rank_first_order
from sabench.sampling.cube import AnySample
from sabench.sampling.design import Design, Sample
from sabench.support.errors import NotApplicableError
from sabench.support.types import Floats, Mask

_USELESS_FIT = 0.5
_USELESS_WITH_HEAVY_TAIL, _HEAVY_KURTOSIS = 0.95, 20  # Q² itself is then uncertain.
_MOST_UNRESOLVED = 0.25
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

    @cached_property
    def first_order(self) -> tuple[Floats, Mask]:
        """S1 without a model, and where it is by ranks: cosines smear a narrow step or peak."""
        smooth, sharp = adaptive_cosi(self.sample), rank_first_order(self.sample)
        # Neighbours among Sobol' points are alike or unlike by pattern, which misleads the ranks.
        narrow = (sharp - smooth > 0.05 + 4 / np.sqrt(self.sample.n)) & (not self.stratified)
        return np.where(narrow, sharp, smooth), narrow

    @cached_property
    def neighbours(self) -> NeighbourEffects | None:
        try:
            return neighbour_effects(self.sample)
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
        found = runs.shared(_Checked, self.use_laws)
        estimates = self._fitted(found, runs.names, found.used)
        if faulty := list(found.faults):
            of_groups = CrEcv(pairs=self.pairs, groups=self.groups).of_groups(found.sample, runs.names)
            for index, values in {"S1": found.first_order[0], **of_groups}.items():
                if not isinstance(values, Unavailable):
                    estimates[index][:, faulty] = values[:, faulty]
        if found.resolved and found.neighbours:
            estimates["ST"][:, found.resolved] = found.neighbours.total[:, found.resolved]
        notes = [*found.notes, *_account(found), *tail_notes(found, found.used)]
        if faulty and (self.pairs or self.groups):
            notes.append("model-free indices of pairs and groups are by cr_ecv, and have no intervals")
        return Estimates(estimates, notes, dict.fromkeys(faulty, _NO_TOTALS))

    def bounds(self, runs: Runs, values: Values, confidence: float) -> Bounds:
        found = runs.shared(_Checked, self.use_laws)
        bounds = self._fitted_bounds(found, runs.names, found.used, confidence)
        if faulty := list(found.faults):
            (low, high), (first, narrow) = first_order_bounds(found.sample, confidence), found.first_order
            # Bins smear a narrow effect too, so they only bound it from below.
            bounds["S1"][..., faulty] = np.array([low, np.where(narrow | (first > high), 1, high)])[
                ..., faulty
            ]
        if found.resolved and found.neighbours:
            bounds["ST"][..., found.resolved] = found.neighbours.bounds(confidence)[..., found.resolved]
        return bounds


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
        notes.append(
            f"{fault}{where}, so the estimates are model-free: S1 by cosi or rank, any ST by neighbours"
        )
    return notes
