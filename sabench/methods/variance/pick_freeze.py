"""Methods that compare runs with some inputs frozen."""

from abc import abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Literal

import numpy as np
from pydantic import Field

from sabench.methods.core.indices import common
from sabench.methods.core.method import Method
from sabench.methods.core.outputs import Outputs
from sabench.methods.core.runs import Bounds, Estimates, Runs, Unavailable, Values
from sabench.methods.intervals.leave_one_out import mean_product, share_interval
from sabench.methods.variance import pick_freeze_formulas as formulas
from sabench.methods.variance.pick_freeze_formulas import Formula, PairedRuns, PickFreezeRuns
from sabench.sampling.pick_freeze import (
    MirroredPickFreeze,
    Pairing,
    PickFreeze,
    PickFreezeSample,
    ThreeSamplePickFreeze,
    WindingStairsDesign,
)
from sabench.support.types import Floats, Group


def _arranged(sample: PickFreezeSample, outputs: Outputs) -> PickFreezeRuns:
    y = outputs.values.reshape(sample.blocks, -1, outputs.values.shape[1])
    # Hybrids repeat values of A and B, so only those two give the mean.
    y = y - y[0, 0]
    y -= y[:2].mean(axis=(0, 1))

    def pairs(pairing: Pairing) -> PairedRuns:
        return PairedRuns(y[pairing.base], y[pairing.other], y[pairing.hybrids])

    f_ba, f_bc = (y[family or slice(0)] for family in (sample.ba, sample.bc))
    return PickFreezeRuns(pairs(sample.first_order), pairs(sample.total), f_ba, f_bc)


class PickFreezeMethod(Method):
    """A first-order formula and a total one. On a group's hybrids they give `S_closed` and `ST_group`."""

    indices = common("S1", "ST")
    optional_indices = common("S2", "S_closed", "ST_group")
    design: PickFreeze

    @abstractmethod
    def first_and_total(self) -> tuple[Formula, Formula]: ...

    def targets(self, names: tuple[str, ...]) -> dict[str, list[Group]]:
        self.design.subsets(names)  # It refuses options that contradict each other.
        targets = ({} if self.design.only_groups else super().targets(names)) | self.design.group_targets(
            names
        )
        return targets | ({"ST_group": targets["S_closed"]} if "S_closed" in targets else {})

    def estimate(self, runs: Runs) -> Estimates:
        arranged = runs.shared(_arranged)
        found = self._each_index(arranged, runs.names, lambda formula: formula(arranged, mean_product))
        undefined = Unavailable("the variance of a pair of dependent inputs has no unique split")
        return Estimates({index: found.get(index, undefined) for index in self.targets(runs.names)})

    def bounds(self, runs: Runs, values: Values, confidence: float) -> Bounds:
        sample, arranged = runs.sample, runs.shared(_arranged)
        assert isinstance(sample, PickFreezeSample)
        if len(arranged.frozen.base) < 3:
            return {}

        def interval(formula: Formula, ceiling: Floats | float = 1.0) -> Floats:
            return share_interval(
                partial(formula, arranged), confidence, ceiling, not self.design.quasi_random
            )

        # On independent inputs S1 ≤ ST, and Jansen's ST is precise where it is small. That mends the rare
        # large errors of Sobol' points in a small S1, which no spread among the rows reveals.
        independent = sample.first_order.hybrids == sample.total.hybrids
        ceiling = np.fmin(interval(formulas.jansen_total)[1], 1) if independent else 1.0
        first = self.first_and_total()[0]
        return self._each_index(
            arranged, runs.names, lambda formula: interval(formula, ceiling if formula is first else 1.0)
        )

    def _each_index(
        self, runs: PickFreezeRuns, names: tuple[str, ...], evaluate: Callable[[Formula], Floats]
    ) -> dict[str, Floats]:
        """`evaluate` gives (..., subsets, outputs)."""
        k, subsets = len(names), self.design.subsets(names)
        first, total = map(evaluate, self.first_and_total())
        found = {} if self.design.only_groups else {"S1": first[..., :k, :], "ST": total[..., :k, :]}
        if self.design.pairs and len(runs.f_ba) and k > 1:
            # One input at a time: the terms of all pairs would be k / 2 times the size of the outputs.
            parts = [evaluate(partial(formulas.second_order, i=i, k=k)) for i in range(k - 1)]
            found["S2"] = np.concatenate(parts, axis=-2)
        if places := [subsets.index(tuple(sorted(group))) for group in self.design.resolved_groups(names)]:
            found |= {"S_closed": first[..., places, :], "ST_group": total[..., places, :]}
        return found


_ESTIMATORS: dict[str, tuple[Formula, Formula]] = {
    "correlation": (formulas.correlation_first, formulas.correlation_total),
    "sobol_homma": (formulas.sobol_1993_first, formulas.sobol_homma_total),
    "jansen": (formulas.jansen_first, formulas.jansen_total),
    "saltelli_2002": (formulas.saltelli_2002_first, formulas.sobol_homma_total),
    "sobol_2007": (formulas.sobol_2007_first, formulas.sobol_2007_total),
    "saltelli_2010": (formulas.sobol_2007_first, formulas.jansen_total),
    "janon": (formulas.janon_first, formulas.janon_total),
}
Estimator = Literal[
    "correlation", "sobol_homma", "jansen", "saltelli_2002", "sobol_2007", "saltelli_2010", "janon"
]
_ESTIMATOR_HELP = (
    "The formulas: `correlation` (printed in the report), `sobol_homma`, `jansen`, `saltelli_2002`, "
    "`sobol_2007`, `saltelli_2010` (with Jansen's total) or `janon`."
)


class Ihs(PickFreezeMethod):
    """Ishigami-Homma-Saltelli: pick-freeze on random points.

    By default S1 = ρ(f_B, f_AB) and ST = 1 - ρ(f_A, f_AB). The option `estimator` takes other formulas.
    """

    name = "ihs"
    source = "Plischke et al. 2009, 4.4.1"
    design: PickFreeze = PickFreeze()

    estimator: Estimator = Field(default="correlation", description=_ESTIMATOR_HELP)
    total_estimator: Estimator | None = Field(
        default=None, description="Take the total's formula from this `estimator`. Default: the same one."
    )

    def first_and_total(self) -> tuple[Formula, Formula]:
        return _ESTIMATORS[self.estimator][0], _ESTIMATORS[self.total_estimator or self.estimator][1]


class Sobol(Ihs):
    """Pick-freeze on Sobol' points.

    By default S1 = mean f_B (f_AB - f_A) / V, and ST is Jansen's total, mean (f_A - f_AB)² / 2V.
    """

    name = "sobol"
    source = "Sobol' 1993; Saltelli et al. 2010"
    design: PickFreeze = PickFreeze(sampling="sobol", power_of_two=True)

    estimator: Estimator = Field(default="saltelli_2010", description=_ESTIMATOR_HELP)


class Azzini(PickFreezeMethod):
    """Azzini and Rosati's symmetric pick-freeze: S1 never exceeds ST, and equals it for an additive input.

    S1 = 2 mean (f_AB - f_A)(f_B - f_BA) / 4V, and ST = (mean (f_AB - f_A)² + mean (f_B - f_BA)²) / 4V.
    """

    name = "azzini"
    source = "Azzini and Rosati 2021"
    design: MirroredPickFreeze = MirroredPickFreeze(sampling="sobol", power_of_two=True)

    def first_and_total(self) -> tuple[Formula, Formula]:
        return formulas.azzini_first, formulas.azzini_total


class Owen(PickFreezeMethod):
    """Owen's "correlation 2": pick-freeze from three samples, for small first-order indices.

    S1 = mean (f_AB - f_A)(f_B - f_BC) / V, and ST is Jansen's total.
    """

    name = "owen"
    source = "Owen 2013"
    design: ThreeSamplePickFreeze = ThreeSamplePickFreeze(sampling="sobol", power_of_two=True)

    def first_and_total(self) -> tuple[Formula, Formula]:
        return formulas.owen_first, formulas.jansen_total


class WindingStairs(Method):
    """Jansen's mean squared differences along a chain that redraws one input a step.

    Neighbours differ in one input, which gives its ST. Runs k - 1 steps apart share one, which gives its
    S1 as a difference from 1: precise for large indices and poor for small ones.
    """

    name = "winding_stairs"
    source = "Jansen, Rossing and Daamen 1994"
    indices = common("S1", "ST")
    design: WindingStairsDesign = WindingStairsDesign()

    def estimate(self, runs: Runs) -> Estimates:
        y, k = runs.outputs.values, len(runs.names)

        def share(start: int, steps: int) -> Floats:
            later = y[start + steps :: k]
            difference = later - y[start::k][: len(later)]
            return mean_product(difference, difference) / 2 / variance

        variance = mean_product(y, y)
        first = np.array([1 - share(i, k - 1) for i in range(k)])
        return Estimates({"S1": first, "ST": np.array([share((i - 1) % k, 1) for i in range(k)])})
