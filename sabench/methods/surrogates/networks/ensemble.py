"""Several networks for one output, or for the times of a series, each tested on runs that it has not seen."""

from collections.abc import Sequence

import numpy as np

from sabench.methods.surrogates.functions import MeanOfNetworks, Piecewise
from sabench.methods.surrogates.networks.network import RAMP, STEP, Examples, Network
from sabench.methods.surrogates.networks.output_scale import OutputScale, symmetric_shift
from sabench.support.types import Floats, Integers, Singles

FOLDS = 4
_STEPS, _FURTHER_STEPS = 44, 12
_FEW_EXAMPLES, _HEAVY_KURTOSIS, _GOOD_ENOUGH = 2048, 20, 0.002
_MOST_EXAMPLES, _MOST_FIRST_WEIGHTS, _POINTS_AT_ONCE = 6144, 320, 4096
_WEIGHT_AT_A_LIMIT, _LONGEST_REACH, _KNOTS = 0.35, 4, 4097


class Ensemble:
    """The mean of a few networks. y is standardised, (outputs, runs). Of a series, time is one more input.

    Each network first learns without one of the `folds`, and then from all runs. A negative fold is in none.
    """

    def __init__(self, features: Singles, owners: Integers, y: Floats, folds: Integers) -> None:
        self._features, self._folds = features, folds
        self._times = np.linspace(-1.7, 1.7, len(y), dtype=np.float32)[:, None][:, : int(len(y) > 1)]
        self._owners = np.append([owners.max() + 1] * (len(y) > 1), owners).astype(int)
        # A long tail may point down. With the sign fixed, y and -y also give the same fit.
        self._sign = -1 if np.sum(y**3) < 0 else 1
        y = self._sign * y
        self.scale, trial = self._best_scale(y)
        self.networks = [*trial, *(self._trained(self.scale, member) for member in range(len(trial), FOLDS))]
        unseen = self._on_unseen_runs(self.networks)
        self.accurate = np.nanmean((self.scale.back(unseen) - y) ** 2) <= _GOOD_ENOUGH
        """If so, it needs no more networks, and is trusted further beyond the runs."""
        if y.size <= _FEW_EXAMPLES and not self.accurate:
            self.networks += [self._trained(self.scale, member) for member in range(FOLDS, 2 * FOLDS)]
            unseen = self._on_unseen_runs(self.networks)
        self.held_out = self._sign * self.scale.back(unseen)
        """(outputs, runs), each from the networks that have not seen it."""
        self.leaves_noise = self._leaves_noise(unseen)
        for member, network in enumerate(self.networks):
            network.train(self._examples(self.scale, member, np.ones(len(folds), bool)), _FURTHER_STEPS)

    def _best_scale(self, y: Floats) -> tuple[OutputScale, list[Network]]:
        """The scale that predicts the output itself best, and the networks that showed it."""
        scales = [OutputScale(y, shift) for shift in dict.fromkeys([symmetric_shift(y), None])]
        # Errors in a heavy tail rest on too few runs to go by, and there the root is the safer.
        if len(scales) == 1 or np.mean(y**4) > _HEAVY_KURTOSIS:
            return scales[0], []
        trials = [[self._trained(scale, member) for member in range(2)] for scale in scales]
        errors = [
            np.nanmean((scale.back(self._on_unseen_runs(networks)) - y) ** 2)
            for scale, networks in zip(scales, trials, strict=True)
        ]
        return scales[best := int(np.argmin(errors))], trials[best]

    def _on_unseen_runs(self, networks: Sequence[Network]) -> Floats:
        values = np.full((len(self._times), len(self._folds)), np.nan)
        for fold in range(min(FOLDS, len(networks))):
            unseen = self._folds == fold
            values[:, unseen] = self._latent(networks[fold::FOLDS], self._features[:, unseen])
        return values

    def _leaves_noise(self, unseen: Floats) -> bool:
        """Noise is about as large on the runs learnt from as on others, and is not confined to a few."""

        def squares(values: Floats, runs: np.ndarray) -> Floats:
            return (np.clip(values, self.scale.low, self.scale.high) - values)[:, runs] ** 2

        missed = squares(unseen, self._folds >= 0)
        learnt = np.mean(
            [
                squares(self._latent([network], self._features), self._folds != fold).mean()
                for fold, network in enumerate(self.networks[:FOLDS])
            ]
        )
        confined = np.count_nonzero(missed) * np.sum(missed**2) > 10 * missed.sum() ** 2
        return bool(missed.mean() < learnt * (1.15 if confined else 2.5))

    def __call__(self, features: Singles, member: int | None = None, level_off: bool = False) -> Floats:
        """Predictions (outputs, points), of all networks or of one. `level_off` keeps to the runs' range."""
        networks = self.networks if member is None else [self.networks[member % len(self.networks)]]
        return self._back(self._latent(networks, features), level_off)

    def as_data(self, row: int) -> tuple[MeanOfNetworks, Piecewise]:
        """The networks of one output, with any time taken into their biases, and the way to the output."""
        first, second, last = map(np.array, zip(*(one.layers() for one in self.networks), strict=True))
        if self._times.size:
            first[..., -1] += first[..., 0] * self._times[row]
        ramps = np.array([one.activation is RAMP for one in self.networks])
        knots = np.linspace(*self.scale.furthest(row, _LONGEST_REACH), _KNOTS)
        link = Piecewise(knots, self._back(np.tile(knots, (len(self._times), 1)), False)[[row]])
        return MeanOfNetworks(first[..., self._times.shape[1] :], second, last[:, 0], ramps), link

    def _back(self, latent: Floats, level_off: bool) -> Floats:
        reach = 0 if level_off else _LONGEST_REACH if self.accurate else 1
        return self._sign * self.scale.back(latent, reach, not self.leaves_noise)

    def _latent(self, networks: Sequence[Network], features: Singles) -> Floats:
        values = np.empty((len(self._times), features.shape[1]))
        for start in range(0, features.shape[1], _POINTS_AT_ONCE):
            part = features[:, start : start + _POINTS_AT_ONCE]
            part = np.vstack([part[: self._times.shape[1]], part])
            for row, time in zip(values, self._times, strict=True):
                part[: len(time)] = time[:, None]
                row[start : start + _POINTS_AT_ONCE] = np.mean([one(part) for one in networks], axis=0)
        return values

    def _examples(self, scale: OutputScale, seed: int, runs: np.ndarray) -> Examples:
        """Of a series, a random choice of runs and times that favours those where something happens."""
        weights = (np.where(np.isinf(scale.low), _WEIGHT_AT_A_LIMIT, 1) * runs).ravel()
        chosen = np.flatnonzero(weights)
        if len(chosen) > _MOST_EXAMPLES:
            waits = np.random.default_rng(seed).exponential(size=len(weights))[chosen] / weights[chosen]
            chosen = chosen[np.argsort(waits)[:_MOST_EXAMPLES]]
        time, run = np.divmod(chosen, len(runs))
        parts = (
            np.vstack([self._times[time].T, self._features[:, run]]),
            scale.low[time, run],
            scale.high[time, run],
        )
        return Examples(*(np.ascontiguousarray(part, np.float32) for part in parts))

    def _trained(self, scale: OutputScale, member: int) -> Network:
        examples = self._examples(scale, member, self._folds != member % FOLDS)
        first, second = (
            (8, 6) if len(examples.low) < 300 else (14, 10) if len(examples.low) < 2000 else (16, 12)
        )
        widths = max(3, min(first, _MOST_FIRST_WEIGHTS // len(examples.features))), second
        activation = (STEP, RAMP)[(member + member // FOLDS) % 2]
        network = Network(self._owners, widths, activation, np.random.default_rng(member))
        network.train(examples, _STEPS)
        return network
