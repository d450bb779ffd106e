"""Total effects from nearest neighbours (Broto, Bachoc and Depecker 2020; with noise, Huang and Joseph)."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from sabench.inputs.distributions import Inputs
from sabench.methods.core.indices import common
from sabench.methods.core.method import GivenData
from sabench.methods.core.outputs import Outputs
from sabench.methods.core.ranks import RankedSample
from sabench.methods.core.runs import Bounds, Estimates, Runs, Values
from sabench.methods.intervals.general import student_quantile
from sabench.sampling.design import Sample
from sabench.sampling.recognition import GRID
from sabench.support.errors import NotApplicableError, naming
from sabench.support.types import Floats, SizeMeans

if TYPE_CHECKING:
    from scipy.sparse import csr_array


_LARGEST_SAMPLES = ((4, 500_000), (6, 100_000), (8, 30_000), (12, 10_000), (30, 3_000), (100, 1_000))
"""Columns, and the most runs. Past a dozen columns a tree is no faster than comparing all pairs."""
_NOTABLE = 0.1
_MOST_TAKEN_OFF = 0.5
_BLOCK = 1_000_000


@dataclass(frozen=True)
class NeighbourEffects:
    """Shares of the variance that lie between nearest neighbours. Arrays are (inputs, outputs)."""

    without: Floats
    """Neighbours in all other inputs: the total effect, plus noise, plus what their distance adds."""
    unresolved: Floats
    """Neighbours in all inputs: noise, plus what their larger distance adds. (outputs,)"""
    errors: Floats
    """Standard errors of `without - unresolved`, then of `without`. (2, inputs, outputs)"""
    runs: int

    @property
    def total(self) -> Floats:
        """Shares of the variance that the inputs explain. A divisor near zero would only amplify chance."""
        return (self.without - self.unresolved) / (1 - np.minimum(self.unresolved, _MOST_TAKEN_OFF))

    def bounds(self, confidence: float) -> Floats:
        """Taking off all that is unresolved errs low, and taking off none errs high, so bias is covered."""
        low, high = student_quantile(confidence, self.runs - 1) * self.errors
        return np.array([self.without - self.unresolved - low, self.without + high])

    @property
    def notes(self) -> tuple[str, ...]:
        worst = np.fmax.reduce(self.unresolved)
        if not worst > _NOTABLE:
            return ()
        # No measured figure: a study lists each distinct message once.
        how = "over half, so the total effects say little" if worst > 0.5 else f"over {_NOTABLE:.0%}"
        return (
            f"the share of the variance that lies between nearest runs is {how}. It is noise, or the runs "
            "are too sparse for this many inputs; then ST may be off by as much, and large ones come out too "
            "low",
        )


def neighbour_effects(sample: RankedSample) -> NeighbourEffects:
    """Total effects with no model of the output. Raises `NotApplicableError` past the size limit."""
    varying = [i for i, ranked in enumerate(sample.inputs) if ranked.levels > 1]
    _check_size(sample.n, sum(map(sample.columns, varying)))
    columns = {i: _coordinates(sample, i) for i in varying}
    with np.errstate(divide="ignore", invalid="ignore"):
        y = sample.y / np.sqrt(sample.sum_of_squares / (sample.n - 1))

    def standard_error(terms: Floats) -> Floats:
        # Most runs are their neighbour's neighbour, so a term comes about twice. The divisor varies too.
        return np.sqrt(2 * (terms - terms.mean(axis=0) * y**2).var(axis=0) / sample.n)

    in_all = _half_squared_steps(list(columns.values()), y)
    without, errors = np.empty((sample.k, y.shape[1])), np.empty((2, sample.k, y.shape[1]))
    for i in range(sample.k):
        terms = _half_squared_steps([columns[j] for j in varying if j != i], y) if i in columns else in_all
        without[i], errors[:, i] = terms.mean(axis=0), (standard_error(terms - in_all), standard_error(terms))
    return NeighbourEffects(without, in_all.mean(axis=0), errors, sample.n)


def _check_size(runs: int, columns: int) -> None:
    most = next((most for widest, most in _LARGEST_SAMPLES if columns <= widest), None)
    if most is None:
        limit = f"{_LARGEST_SAMPLES[-1][0]} inputs, got {columns:,}"
    elif runs > most:
        limit = f"{most:,} runs for {columns} inputs, got {runs:,}"
    else:
        return
    raise NotApplicableError(f"is limited to {limit} (a text input counts once for each level)")


def _coordinates(sample: RankedSample, i: int) -> Floats:
    """Ranks, or for text a column a level. Whole numbers, so that equal distances are exactly equal."""
    ranked = sample.inputs[i]
    if sample.columns(i) > 1:
        return sample.n * np.eye(ranked.levels)[ranked.bin_numbers(0, "count")]
    return ranked.doubled_ranks[:, None].astype(float)


def _half_squared_steps(columns: list[Floats], y: Floats) -> Floats:
    """For each run, the mean of (y - y')² / 2 over all other runs that are nearest to it, (runs, outputs)."""
    places, place, counts = _distinct(np.hstack(columns) if columns else np.zeros((len(y), 1)))
    pools = _nearest(places, counts > 1)[place]
    shared = (counts[place] > 1)[:, None]

    def sum_over_neighbours(values: Floats) -> Floats:
        by_place = np.zeros((len(places), values.shape[1]))
        np.add.at(by_place, place, values)
        return pools @ by_place - shared * values

    number = sum_over_neighbours(np.ones((len(y), 1)))
    return (y**2 + (sum_over_neighbours(y**2) - 2 * y * sum_over_neighbours(y)) / number) / 2


def _distinct(points: Floats) -> tuple[Floats, np.ndarray, np.ndarray]:
    """As `np.unique` by rows, which is several times slower. Sorted points also speed up the search."""
    order = np.lexsort(points.T)
    points = points[order]
    first = np.append(True, (points[1:] != points[:-1]).any(axis=1))
    place = np.empty_like(order)
    place[order] = np.cumsum(first) - 1
    return points[first], place, np.bincount(place)


def _nearest(places: Floats, shared: np.ndarray) -> "csr_array":
    """Marks, in each place's row, the place itself if several runs share it, else all the nearest others."""
    from scipy.sparse import csr_array
    from scipy.spatial import KDTree

    tree, pending, asked = KDTree(places), np.flatnonzero(~shared), 3
    rows, columns = [np.flatnonzero(shared)], [np.flatnonzero(shared)]
    while len(pending):
        unfinished = []
        for block in np.array_split(pending, -(-len(pending) * asked // _BLOCK)):
            distances, found = tree.query(places[block], range(2, asked + 1))  # The first is itself.
            tied = distances == distances[:, :1]
            more = tied[:, -1] & (asked < len(places))
            row, column = np.nonzero(tied & ~more[:, None])
            rows.append(block[row])
            columns.append(found[row, column])
            unfinished.append(block[more])
        pending, asked = np.concatenate(unfinished), 4 * asked
    at = np.concatenate(rows), np.concatenate(columns)
    return csr_array((np.ones(len(at[0])), at), shape=(len(places), len(places)))


def _effects(sample: Sample, outputs: Outputs) -> NeighbourEffects:
    return neighbour_effects(RankedSample(sample, outputs))


class Neighbours(GivenData):
    """Total effects from the change in the output between runs that are nearest in all other inputs.

    ST = (T_others - T_all) / (1 - min(T_all, 0.5)), where T is half the mean squared step to the nearest run,
    over the variance. T_all takes off noise. The bias falls only as n^(-2/k), so it suits up to five inputs.
    """

    name = "neighbours"
    source = "Broto, Bachoc and Depecker 2020"
    misled_by = GivenData.misled_by | {GRID}
    indices = common("ST")

    def smallest_sample(self, k: int) -> int:
        return 10

    def base_size(self, inputs: Inputs, n: int, size_means: SizeMeans) -> int:
        base = super().base_size(inputs, n, size_means)
        _check_size(self.design.runs(inputs, base), len(inputs))
        return base

    def estimate(self, runs: Runs) -> Estimates:
        with naming(self.name):
            effects = runs.shared(_effects)
        return Estimates({"ST": effects.total}, effects.notes)

    def bounds(self, runs: Runs, values: Values, confidence: float) -> Bounds:
        return {"ST": runs.shared(_effects).bounds(confidence)}
