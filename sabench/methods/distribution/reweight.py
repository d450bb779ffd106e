"""The output's distribution under changed input distributions, with no new runs."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
from pydantic import Field

from sabench.inputs.distributions import Inputs, default_names
from sabench.methods.core.indices import Index, common
from sabench.methods.core.method import GivenData
from sabench.methods.core.runs import Bounds, Estimates, Runs, Values
from sabench.methods.distribution.density_ratios import (
    DistributionsOption,
    NamedDistributions,
    log_ratio,
    require_covered,
)
from sabench.methods.intervals.general import student_quantile
from sabench.sampling.design import Sample
from sabench.sampling.recognition import GRID, ONE_AT_A_TIME
from sabench.support.errors import FieldError, InputError, NotApplicableError, unknown_name
from sabench.support.types import Distribution, Floats, Group

_LEVELS = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}
_FEW = 100
_DEPENDENT = (
    "needs independent inputs: changing one of several dependent ones changes the others' distributions too"
)


def effective_size(weights: Floats) -> float:
    """Kish's: the number of equally weighted runs that give a mean as precisely."""
    return float(weights.sum() ** 2 / (weights @ weights))


def _quantiles(y: Floats, shares: Floats, levels: Floats) -> Floats:
    """The first value at which the weighted distribution function reaches each level (..., outputs)."""
    y, shares = y[shares > 0], shares[shares > 0]
    found = np.empty(levels.shape)
    for output, column in enumerate(y.T):
        order = np.argsort(column)
        places = np.searchsorted(shares[order].cumsum(), levels[..., output] - 1e-12)
        found[..., output] = column[order].take(places, mode="clip")
    return found


class Reweight(GivenData):
    """The output's mean, variance and quantiles under changed input distributions, with no new runs.

    Each run counts with the weight w = new density / old density, so the mean is Σ w y / Σ w.
    """

    name = "reweight"
    source = "Badea and Bolado 2008, 5.4"
    misled_by = frozenset({ONE_AT_A_TIME, GRID})  # Their values are not drawn from the distributions.
    indices = common("mean", "variance", *_LEVELS) | {
        "ESS": Index("effective sample size", of_inputs=False, interval=False)
    }

    laws: DistributionsOption = Field(
        default=NamedDistributions({}),
        description="The new distribution of each input that changes, such as "
        "`{x1: {law: uniform, low: 0, high: 0.5}}`. From Python, also frozen `scipy.stats` distributions.",
    )
    original: DistributionsOption = Field(
        default=NamedDistributions({}),
        description="The distributions that those inputs were drawn from, where only runs are given.",
    )
    estimator: Literal["extended_rejection", "rejection", "weighting"] = Field(
        default="extended_rejection",
        description="`rejection` keeps each run with a chance in proportion to its weight, and "
        "`extended_rejection` is the limit of repeating that. `weighting` differs from it in the mean alone, "
        "which it divides by n and not by the sum of the weights.",
    )

    @property
    def without_reference(self) -> frozenset[str]:
        """A case's true values are those under its own distributions."""
        return frozenset(self.indices if self.laws.entries else ())

    def targets(self, names: tuple[str, ...]) -> dict[str, list[Group]]:
        for option in ("laws", "original"):
            for name in getattr(self, option).entries:
                if name not in names:
                    raise FieldError(
                        f"{option!r} has the {unknown_name('input', name, names)}", (option, name)
                    )
        return super().targets(names)

    def check(self, inputs: Inputs | None) -> None:
        for name, new, old in self._changes(inputs):
            require_covered(name, new, old)

    def _changes(self, inputs: Inputs | None) -> Iterator[tuple[str, Distribution, Distribution]]:
        if inputs is not None:
            self.targets(inputs.names)
            if self.original.entries:
                raise InputError(
                    "'original' is for runs whose distributions are not known, and these are known"
                )
            if self.laws.entries and not inputs.independent:
                raise NotApplicableError(_DEPENDENT)
        known = self.original.laws if inputs is None else inputs
        for name, new in self.laws.laws.items():
            if name not in known:
                raise InputError(
                    f"reweight needs the distribution that {name} was drawn from: give it in 'original'"
                )
            yield name, new, known[name]

    def weights(self, sample: Sample, names: tuple[str, ...] | None = None) -> Floats:
        """For each run, the new density over the old one; under `rejection`, 1 if it is kept and else 0.

        `names` are needed if the sample has no distributions and its inputs are not x1, x2, ...
        """
        names = names or (default_names(sample.x.shape[1]) if sample.inputs is None else sample.inputs.names)
        self.targets(names)
        logarithms = np.zeros(len(sample.x))
        for name, new, old in self._changes(sample.inputs):
            if names.index(name) in sample.nominal:
                raise InputError(f"{name} holds text. Number its levels to change their probabilities")
            logarithms += log_ratio(name, new, old, sample.x[:, names.index(name)])
        weights = np.exp(logarithms)
        if self.estimator == "rejection" and weights.any():
            # The draws go to the runs in sorted order, so that the order of the rows decides nothing.
            draws = np.empty(len(weights))
            draws[np.lexsort(sample.x.T)] = np.random.default_rng(self.seed(sample.stream)).random(len(draws))
            weights = (draws * weights.max() < weights).astype(float)
        if np.count_nonzero(weights) < 2 or not effective_size(weights) > 1 + 1e-6:
            raise NotApplicableError("the new distributions leave fewer than two runs with any weight")
        return weights

    def estimate(self, runs: Runs) -> Estimates:
        weights = self.weights(runs.sample, runs.names)
        shares, y, size = weights / weights.sum(), runs.outputs.original, effective_size(weights)
        mean, deviations = _centred(y, shares)
        levels = np.outer([*_LEVELS.values()], np.ones(y.shape[1]))
        statistics = {
            "mean": mean * weights.mean() if self.estimator == "weighting" else mean,
            "variance": shares @ deviations**2 * size / (size - 1),
            **dict(zip(_LEVELS, _quantiles(y, shares, levels), strict=True)),
            "ESS": np.full(y.shape[1], size),
        }
        notes = list(self._notes(runs.sample, runs.names, weights))
        return Estimates({index: values[None] for index, values in statistics.items()}, notes)

    def _notes(self, sample: Sample, names: tuple[str, ...], weights: Floats) -> Iterator[str]:
        from scipy.stats import ks_1samp

        if not self.laws.entries:
            yield (
                "no distribution is changed, so these are the statistics of the runs as they are. Set 'laws'"
            )
        elif effective_size(weights) < _FEW:
            yield f"the effective sample size is under {_FEW}, so estimates and intervals may be far off"
        for name, _, old in self._changes(None) if sample.inputs is None else ():
            x = sample.x[:, names.index(name)]
            if hasattr(old.dist, "pdf") and ks_1samp(x, old.cdf, method="asymp").pvalue < 1e-4:
                yield (
                    f"the runs of {name} do not follow the distribution in 'original', so the weights may "
                    "be wrong"
                )

    def bounds(self, runs: Runs, values: Values, confidence: float) -> Bounds:
        """Intervals by the delta method. A quantile's is that of its probability, mapped back (Woodruff)."""
        weights = self.weights(runs.sample, runs.names)
        shares, y, size = weights / weights.sum(), runs.outputs.original, effective_size(weights)
        found = {index: np.asarray(part)[0] for index, part in values.items()}
        sides = np.array([[-1], [1]]) * student_quantile(confidence, size - 1) * np.sqrt(size / (size - 1))

        def margins(parts: Floats) -> Floats:
            """From each run's part in the error. With `hypot` no square of a tiny dose underflows."""
            return sides * np.hypot.reduce(parts, axis=0)

        deviations, column = _centred(y, shares)[1], shares[:, None]
        of_mean = (
            (weights[:, None] * y - found["mean"]) / len(y)
            if self.estimator == "weighting"
            else column * deviations
        )
        relative = margins(column * (deviations**2 - found["variance"]))
        relative /= np.where(found["variance"] > 0, found["variance"], 1)
        with np.errstate(over="ignore"):  # Where one run has all the weight, the variance has no bound.
            bounds = {"variance": found["variance"] * np.exp(relative)}
        bounds["mean"] = found["mean"] + margins(of_mean)
        for index, level in _LEVELS.items():
            levels = level + margins(column * ((y <= found[index]) - level))
            bounds[index] = _quantiles(y, shares, levels)
        return {index: ends[:, None] for index, ends in bounds.items()}


def _centred(y: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """The weighted mean, and y less it. Runs without weight may be far larger, and must not cost digits."""
    shifted = np.where(shares[:, None] > 0, y - y[shares.argmax()], 0)
    offset = shares @ shifted
    return y[shares.argmax()] + offset, shifted - offset
