"""The design of `auto`: even points, and on request as few as needed, or where they help most."""

from dataclasses import replace
from typing import Self

import numpy as np
from numpy.random import Generator
from pydantic import Field, model_validator

from sabench.inputs.distributions import Inputs
from sabench.methods.core.runs import Runs
from sabench.methods.core.stages import StagedSample
from sabench.methods.surrogates.choice import ChosenFits
from sabench.methods.surrogates.input_space import cells_of
from sabench.methods.surrogates.networks.fit import NetworkFit
from sabench.sampling.cube import SEQUENCES
from sabench.sampling.design import Sample
from sabench.support.options import Number
from sabench.support.types import Floats

_FIRST_RUNS, _CANDIDATES = 128, 2**16


class EvenSample(StagedSample):
    """Even points, which suit a fit. On dependent inputs, random points, for which its tests are valid."""

    adaptive: bool = Field(
        default=False, description="Place the second half of the runs where the fit is least sure."
    )
    tolerance: Number | None = Field(
        default=None, gt=0, description="Stop before n runs once no interval of S1 or ST is wider than this."
    )

    @model_validator(mode="after")
    def _stages_continue_a_sequence(self) -> Self:
        if self.staged and not (self.sampling in SEQUENCES and self.scramble):
            raise ValueError("adaptive and tolerance need the default sampling: scrambled Sobol' points")
        return self

    @property
    def staged(self) -> bool:
        return self.adaptive or self.tolerance is not None

    def draw(self, inputs: Inputs, n: int, rng: Generator) -> Sample:
        if inputs.independent or not self.scramble or self.foreign_code():  # The last is a user's design.
            return super().draw(inputs, n, rng)
        # Row by row, so that a larger sample continues a smaller one, as Sobol' points do.
        return Sample(x=inputs.transform(rng.random((self.rows(n), len(inputs)))))

    def first_stage(self, whole: Sample) -> Sample:
        rows = _FIRST_RUNS if self.tolerance else max(len(whole.x) // 2, _FIRST_RUNS // 2)
        return replace(whole, x=whole.x[:rows])

    def next_stage(self, whole: Sample, last: Sample, runs: Runs, confidence: float | None) -> Sample | str:
        spent, budget = len(last.x), len(whole.x)
        found = runs.shared(ChosenFits, True, True)
        if self.tolerance and _widest(found, confidence or 0.95) <= self.tolerance:
            # The rule of three: an event that is so likely is in 95% of such samples.
            return (
                f"stopped at {spent:,} runs, where no interval is wider than {self.tolerance:g}. They may "
                f"have missed a rare event, with a probability of up to {300 / spent:.2g}%, and that could "
                "change every index"
            )
        if spent == budget:
            missed = f"all {budget:,} runs were spent, and some interval is still wider than {self.tolerance}"
            return missed if self.tolerance else ""
        networks = list(dict.fromkeys(fit.ensemble[0] for fit in found.fits.values() if fit.ensemble))
        placing = self.adaptive and spent >= budget // 2 and networks and found.inputs is not None
        if last.placed is None and not placing:
            return replace(whole, x=whole.x[: 2 * spent if 2 * spent < budget - 1 else budget])
        assert whole.inputs is not None
        count = budget - spent if last.placed is not None else -(-(budget - spent) // 2)
        points = _least_sure(networks, whole.inputs, count, np.random.default_rng((*whole.stream, spent)))
        even = spent if last.placed is None else int((~last.placed).sum())
        return replace(whole, x=np.vstack([last.x, points]), placed=np.arange(spent + count) >= even)


def _widest(found: ChosenFits, confidence: float) -> float:
    """An output that has not varied yet is not known at all."""
    if not all(found.varying):
        return np.inf
    return max(
        np.ptp(np.clip(fit.bounds(index, (i,), confidence), 0, 1))
        for fit in found.fits.values()
        for index in ("S1", "ST")
        for i in range(found.sample.k)
    )


def _least_sure(fits: list[NetworkFit], inputs: Inputs, count: int, rng: Generator) -> Floats:
    """Random points, each as likely as the networks disagree on it."""
    unit = inputs.couple(rng.random((max(_CANDIDATES, 2 * count), len(inputs))))
    cells, variance = dict(enumerate(cells_of(unit.T))), np.full(len(unit), 1e-30)
    for fit in fits:
        features = fit.space.features(cells)
        predictions = [fit.predict(features, member) for member in range(len(fit.predict.networks))]
        variance += np.var(predictions, axis=0).sum(axis=0)
    return inputs.quantiles(unit[np.argsort(rng.exponential(size=len(unit)) / np.sqrt(variance))[:count]])
