"""The indices of a Gaussian process: their mean and their spread over functions from its posterior."""

from collections.abc import Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from sabench.methods.intervals.general import student_quantile
from sabench.methods.surrogates.functions import FittedFunction, Piecewise, SumOfKernels
from sabench.methods.surrogates.input_space import CELLS, InputSpace
from sabench.methods.surrogates.integrals import Integrals
from sabench.methods.surrogates.process.basis import NODES, MainEffectBasis, features_at
from sabench.methods.surrogates.process.draw import BasisPoints, Draw, drawn
from sabench.methods.surrogates.process.langevin import langevin_states
from sabench.methods.surrogates.process.posterior import Posterior
from sabench.methods.surrogates.process.warp import OutputUnits
from sabench.support.types import Floats, Group, Integers, Singles

MOST_RUNS = 2_000
_TUNING_RUNS = 400
"""The sampler factors the runs' covariance at each step, so it sees no more. The draws see every run."""
_DRAWS, _DRAWS_FOR_GROUPS, _PAIRS = 32, 16, 512
_PAIRS_AT_ONCE, _FEWEST_BLOCKS, _MOST_HYBRIDS, _FINEST = 2048, 4, 1_000_000, 2.5e-4
_INPUTS_OF_AN_INTERACTION, _SHARE_OF_A_MAIN_INPUT, _RESOLUTION = 3, 0.1, 3


class _DrawnShares(NamedTuple):
    """Of the output's variance, with one entry a function along the first axis."""

    first: Floats
    total: Floats
    noise: Floats


class _Variances(NamedTuple):
    """Of some functions, which are the first axis."""

    first: Floats
    total: Floats
    noise: Floats
    whole: Floats


def _as_shares(variances: _Variances) -> _DrawnShares:
    first, total, noise, whole = variances
    return _DrawnShares(first / whole[:, None], total / whole[:, None], noise / whole)


class ProcessFit:
    """The fit of one output y. `rows` are its runs in a random order."""

    account, leaves_noise = "a Gaussian process", True
    model_free, ensemble = False, None

    def __init__(self, space: InputSpace, y: Floats, rows: Integers) -> None:
        self._space, self._basis, rng = space, MainEffectBasis(space), np.random.default_rng(0)
        # Rounded, and in a fixed order, so that neither units nor the order of rows steer the sampler.
        self._units = OutputUnits.of(y[rows])
        v = np.round(self._units.scaled(y[rows]) * 2**17) / 2**17
        features = space.of_runs()[:-1, rows].astype(float)
        tuning = Posterior(self._basis, features[:, :_TUNING_RUNS], v[:_TUNING_RUNS])
        # With under ten runs an input the posterior has more modes, and below 129 runs a step costs little.
        length = 2 if len(y) <= min(128, 10 * len(space.used)) else 1
        states = langevin_states(tuning.value_and_gradient, tuning.start(), _DRAWS, length, rng)
        whole = Posterior(self._basis, features, v)
        self._draws, left_out = zip(*(drawn(whole, whole.settings(one), rng) for one in states), strict=True)
        self._mean = drawn(whole, whole.settings(states.mean(axis=0)), None)[0]
        # The settings have seen the run that is left out. Truncated weights undo that (Ionides 2008).
        outputs, log_densities = np.swapaxes(left_out, 0, 1)
        weights = np.exp(log_densities.min(axis=0) - log_densities)
        weights = np.minimum(weights, weights.mean(axis=0) * np.sqrt(_DRAWS))
        self.held_out = np.empty(len(y))
        self.held_out[rows] = self._units.restored(np.average(outputs, axis=0, weights=weights))
        self.unexplained = self.error = float(np.mean((self.held_out - y) ** 2) / y.var())
        self._many = int(np.clip(1 << (_MOST_HYBRIDS // 2 // len(space.used)).bit_length() - 1, 2**13, CELLS))
        self._runs, self._of_group = len(y), cache(self._group_shares)

    def share(self, index: str, group: Group) -> float:
        return float(self._of_draws(index, group).mean())

    @property
    def noise(self) -> float:
        """The share of the variance that the process takes for noise."""
        return float(self._shares.noise.mean())

    def bounds(self, index: str, group: Group, confidence: float) -> tuple[float, float]:
        """The posterior's interval, on the scale of the index's root. `docs/auto.md` derives each part."""
        integration = 0.0
        if len(group) > 1:  # The error of the few points, scaled to the many.
            few, exact = (one.plain_share(index, group)[-1] for one in self._integrals)
            integration = 3 * abs(few - exact) * np.sqrt(2 * _PAIRS / self._many)
        low, high = self._interval(self._of_draws(index, group), index, group, confidence)
        return low - integration, high + integration

    def most_lost(self, group: Group, confidence: float) -> float:
        """In each draw, the sum of the members' total effects is at least the group's."""
        return self._interval(self._shares.total[:, group].sum(axis=1), "ST", group, confidence)[1]

    def _interval(self, shares: Floats, index: str, group: Group, confidence: float) -> tuple[float, float]:
        share = shares.mean()
        of_inputs = self._shares.total if index == "ST" else self._shares.first
        if index != "S2":
            shares = shares + self._sampling_errors[int(index == "ST"), : len(shares)][:, group].sum(axis=1)
        by_chance = min(self.unexplained, 1) / self._runs
        part = max(share, 0) / max(of_inputs.mean(axis=0).sum(), 1e-12)
        overlap = by_chance * min(part / _SHARE_OF_A_MAIN_INPUT, 1)

        integration = 2 * self._of_the_mean[1][int(index == "ST"), group].sum() + _FINEST

        def end(values: Floats, side: int) -> float:
            roots = np.sqrt(np.maximum(values, 0))
            half = student_quantile(confidence, len(roots) - 1) * np.sqrt(roots.var(ddof=1) + overlap)
            return max(roots.mean() + side * half, 0) ** 2 + side * integration

        # What the process takes for noise may be an interaction that is too fine for these runs.
        involved = min(_INPUTS_OF_AN_INTERACTION * part, 1) * (index == "ST" or len(group) > 1)
        unresolved = self._shares.noise[: len(shares)] * involved
        return end(shares, -1) - _RESOLUTION * by_chance, max(end(shares, 1), end(shares + unresolved, 1))

    @cached_property
    def rests_on_tails(self) -> bool:
        if not any(marginal.unbounded for marginal in self._space.marginals):
            return False
        outputs = self._mean.output(self._mean.latent(self._points(self._cells(0, _PAIRS_AT_ONCE)[0])))
        return bool(np.clip(outputs, 0, self._units.largest).var() < 0.8 * outputs.var())

    def function(self) -> FittedFunction:
        """The posterior's mean under the mean settings."""
        mean, tables, additive = self._mean, {}, []
        for place, (i, own) in enumerate(zip(self._space.used, self._basis.features_of, strict=True)):
            knots, features = self._space.marginals[i].table()
            effect = mean.coefficients[place] @ self._basis.of_input(place, features)
            tables[i] = Piecewise(knots, np.vstack([effect, features * mean.scales[own, None]])).thinned()
            additive += [True] + [False] * len(own)
        core, link = SumOfKernels(np.array(additive), mean.runs.T * mean.scales, mean.weights), mean.link()
        return FittedFunction(tables, core, link._replace(values=self._units.restored(link.values)))

    def _of_draws(self, index: str, group: Group) -> Floats:
        if len(group) > 1:
            return self._of_group(index, group)
        return (self._shares.total if index == "ST" else self._shares.first)[:, group[0]]

    @cached_property
    def _shares(self) -> _DrawnShares:
        """All draws share a few points. The posterior's mean, on many more, shows their error."""
        (first, total, noise), exact = self._on_few_points, self._of_the_mean[0]
        return _DrawnShares(first[:-1] - first[-1] + exact[0], total[:-1] - total[-1] + exact[1], noise[:-1])

    @cached_property
    def _on_few_points(self) -> _DrawnShares:
        return _as_shares(self._variances([*self._draws, self._mean], self._cells(0, _PAIRS)))

    @cached_property
    def _of_the_mean(self) -> tuple[Floats, Floats]:
        """Its S1 and ST, (2, inputs), and their standard errors.

        Blocks of points are added until those errors are small beside the posterior's spread.
        """
        tolerance = np.maximum(np.std(self._on_few_points[:2], axis=1) / 3, _FINEST)
        most, blocks = np.clip(_MOST_HYBRIDS // len(self._space.used), 1, CELLS) // _PAIRS_AT_ONCE, []
        for block in range(max(most, _FEWEST_BLOCKS)):
            blocks.append(self._variances([self._mean], self._cells(block * _PAIRS_AT_ONCE, _PAIRS_AT_ONCE)))
            # Only a power of two of Sobol' points is even.
            if len(blocks) >= _FEWEST_BLOCKS and len(blocks).bit_count() == 1:
                parts, whole = (
                    np.array([one[:2] for one in blocks])[:, :, 0],
                    np.ravel([one[3] for one in blocks]),
                )
                shares = parts.mean(axis=0) / whole.mean()
                errors = (
                    (parts - shares * whole[:, None, None]).std(axis=0, ddof=1)
                    / whole.mean()
                    / len(blocks) ** 0.5
                )
                if (errors <= tolerance).all() or 2 * len(blocks) > most:
                    break
        return shares, errors

    @cached_property
    def _sampling_errors(self) -> Floats:
        """How each draw's S1 and ST change under a new sample of the distributions that are not known."""
        rng, used = np.random.default_rng(0), self._space.used
        if not any(self._space.marginals[i].sampled for i in used):
            return np.zeros((2, *self._shares.first.shape))
        found, cells = [], self._cells(0, _PAIRS)
        for draw in self._draws:
            moves = np.array([self._space.marginals[i].resampled(self._runs, rng) for i in used])
            found.append(np.array(_as_shares(self._variances([draw], cells, moves))[:2]))
        return np.concatenate(found, axis=1) - np.array(self._on_few_points[:2])[:, :-1]

    def _cells(self, start: int, pairs: int) -> Integers:
        """Two independent sets of points, (2, inputs, pairs)."""
        return self._space.pairs_of_cells(slice(start, start + pairs))

    def _points(self, cells: Integers, moves: Integers | None = None) -> BasisPoints:
        features = features_at(self._space, cells if moves is None else np.take_along_axis(moves, cells, 1))
        return BasisPoints(features, self._basis(features))

    def _variances(self, draws: Sequence[Draw], cells: Integers, moves: Integers | None = None) -> _Variances:
        """Pick-freeze with the main effects as control variates, so that only interactions make an error.

        The change that redrawing one input makes is regressed on the change of its basis. That gives its
        main effect. Half the mean square of what is left is the variance of its interactions (Jansen 1999).
        """
        at, other = (self._points(one, moves) for one in cells)
        steps, used = other.functions - at.functions, self._space.used
        inverses = np.linalg.inv(steps @ steps.swapaxes(1, 2) + 1e-9 * np.eye(self._basis.size))
        nodes = self._points(np.tile(NODES, (len(used), 1)), moves).functions
        found = _Variances(*np.zeros((2, len(draws), len(self._space.marginals))), *np.zeros((2, len(draws))))
        for row, draw in enumerate(draws):
            latent, changes = draw.with_changes(at, other, self._basis.features_of)
            changes = draw.output(latent + changes) - (outputs := draw.output(latent))
            effects = (inverses @ (steps @ changes[..., None])).swapaxes(1, 2)
            main, left = (effects @ nodes)[:, 0].var(axis=1), changes - (effects @ steps)[:, 0]
            found.first[row, used], found.total[row, used] = main, main + np.mean(left**2, axis=1) / 2
            found.noise[row] = draw.noise_variance(latent).mean()
            rest = outputs - (effects @ at.functions).sum(axis=0)
            found.whole[row] = main.sum() + rest.var() + found.noise[row] + 1e-300
        return found

    @cached_property
    def _integrals(self) -> tuple[Integrals, Integrals]:
        """For groups of inputs: of some draws and the mean on a few points, and of the mean on many."""

        def outputs(draws: Sequence[Draw], features: Singles) -> Floats:
            at = BasisPoints(features[:-1].astype(float), self._basis(features[:-1].astype(float)))
            return np.array([draw.output(draw.latent(at)) for draw in draws])

        some = [*self._draws[:: _DRAWS // _DRAWS_FOR_GROUPS], self._mean]
        return (
            Integrals(lambda features: outputs(some, features), self._space, 4 * _PAIRS, 2 * _PAIRS),
            Integrals(lambda features: outputs(some[-1:], features), self._space, self._many, self._many),
        )

    def _group_shares(self, index: str, group: Group) -> Floats:
        few, exact = (one.plain_share(index, group) for one in self._integrals)
        return (few[:-1] - few[-1] + exact) * (1 - self._shares.noise[:: _DRAWS // _DRAWS_FOR_GROUPS])
