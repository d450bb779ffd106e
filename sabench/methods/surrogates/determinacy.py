"""What the runs leave open, although a fit predicts them.

The test is the same for every layout: does another function with other indices predict these runs as well?
"""

import math
from typing import NamedTuple

import numpy as np

from sabench.methods.surrogates.choice import ChosenFits
from sabench.methods.surrogates.fit_quality import Surrogate
from sabench.sampling.recognition import joint_codes, level_codes

_RUNS_A_LEVEL, _MOST_COMBINATIONS, _NOTABLE = 4, 512, 0.02
_REDRAWN, _SHARE_OF_ONE_RUN, _BEYOND_NOISE = 64, 0.2, 4
_TRIED_POINTS, _FURTHER, _EXPECTED_RUNS = 4096, 1.01, 5
"""A random sample misses a region in which it expects so many runs once in 150 times."""


class Alternatives(NamedTuple):
    """For one output."""

    fits: list[Surrogate]
    """Those that predict the runs as well as the chosen one."""
    aliased: list[int]
    """The inputs whose effects trade places among them."""


def repeated_inputs(found: ChosenFits) -> list[int]:
    """The inputs of a user's table whose few values each stand in many runs, as those of a design do."""
    if found.table.stream or found.model_free_outputs:
        return []
    return [
        i for i, one in enumerate(found.sample.inputs) if 1 < one.levels <= found.sample.n / _RUNS_A_LEVEL
    ]


def thinly_seen(found: ChosenFits) -> list[int]:
    """Those of them whose stated distribution has values in between."""
    stated = found.inputs.marginals if found.inputs else ()
    return [i for i in repeated_inputs(found) if stated and not hasattr(stated[i], "pmf")]


def alternatives(found: ChosenFits, column: int) -> Alternatives:
    """Fit again without each input that matters. If little is lost, other inputs can stand in for it.

    That takes repeated values in few of their combinations. Other runs determine a fit or show it to be poor.
    """
    repeated = repeated_inputs(found)
    if not repeated:
        return Alternatives([], [])
    combinations = joint_codes(np.array([level_codes(found.sample.x[:, i]) for i in repeated])).max() + 1
    if combinations > min(_MOST_COMBINATIONS, math.prod(found.sample.inputs[i].levels for i in repeated) - 1):
        return Alternatives([], [])

    def totals(fit: Surrogate) -> np.ndarray:
        return np.array([fit.share("ST", (i,)) for i in range(found.sample.k)])

    whole, fits, aliased = found.expansion(column), list[Surrogate](), set[int]()
    before = totals(whole)
    for i in repeated:
        if before[i] > max(_NOTABLE, whole.unexplained / 2):
            other = found.expansion_without(column, i)
            gains = totals(other) - before
            if other.unexplained - whole.unexplained < before[i] / 4 < gains.max():
                fits += [whole, other]
                aliased.update(np.flatnonzero(np.abs(gains) > before[i] / 4).tolist())
    return Alternatives(fits, sorted(aliased))


def unvisited_share(found: ChosenFits) -> float:
    """The probability that the inputs lie further from their middle than any run, if that is past chance.

    A design that moves only a few inputs at a time says nothing of the model there.
    """
    if len(repeated := repeated_inputs(found)) < 3:
        return 0
    x, unit = found.sample.x[:, repeated], np.random.default_rng(0).random((_TRIED_POINTS, found.sample.k))
    if found.inputs is None:
        drawn = np.take_along_axis(np.sort(x, axis=0), (unit[:, repeated] * len(x)).astype(int), axis=0)
    else:
        drawn = found.inputs.transform(unit)[:, repeated]
    middle, ranges = np.median(drawn, axis=0), np.ptp(x, axis=0)
    of_runs, anywhere = ((((one - middle) / ranges) ** 2).sum(axis=1) for one in (x, drawn))
    share = float(np.mean(anywhere > _FURTHER * of_runs.max()))
    return share if share * len(found.independent) > _EXPECTED_RUNS else 0


def resting_on_one_run(found: ChosenFits, column: int) -> list[int]:
    """The inputs whose least or greatest run holds much of their effect, which may go on growing past it."""
    fit, x, y = (
        found.fits[column],
        found.sample.x,
        found.sample.y[:, column] / found.sample.y[:, column].std(),
    )
    if fit.unexplained < 1e-6 or fit.model_free:
        return []
    function, others, resting = fit.function(), found.order(column).rows[:_REDRAWN], []
    for i, ranked in enumerate(found.sample.inputs):
        if not ranked.discrete and (total := fit.share("ST", (i,))) > _NOTABLE:
            ends = ranked.order[[0, -1]]
            points = np.repeat(x[ends], len(others), axis=0)
            points[:, i] = np.tile(x[others, i], 2)
            typical = np.median(function(points).reshape(2, -1), axis=1) / found.sample.y[:, column].std()
            effect = np.max((y[ends] - typical) ** 2)
            if effect > max(_SHARE_OF_ONE_RUN * total * len(y), _BEYOND_NOISE**2 * fit.unexplained):
                resting.append(i)
    return resting
