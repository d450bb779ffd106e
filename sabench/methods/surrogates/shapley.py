"""Shapley effects, through the fit of `auto` or from nearest neighbours."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sabench.inputs.distributions import GaussianCopula, Inputs, Uniform
from sabench.methods.core.indices import Index, common
from sabench.methods.core.outputs import Outputs
from sabench.methods.core.ranks import RankedSample
from sabench.methods.core.runs import Bounds, Estimates, Fits, Runs, Values
from sabench.methods.intervals.general import student_quantile
from sabench.methods.surrogates.choice import ChosenFits
from sabench.methods.surrogates.expansion.fit import residual_test
from sabench.methods.surrogates.fit_quality import POOR_FIT, Surrogate, poor_fit
from sabench.methods.surrogates.input_space import CELLS, InputSpace
from sabench.methods.surrogates.integrals import Integrals
from sabench.methods.surrogates.pce import FittedMethod, tail_notes
from sabench.sampling.design import Sample
from sabench.sampling.recognition import level_codes
from sabench.support.allocation import groups_tried, shapley_values
from sabench.support.errors import Detail
from sabench.support.types import Floats, Group

_PREDICTIONS, _FEWEST_PAIRS = 2**21, 2**10
_MOST_RUNS, _NEIGHBOURS, _NOTABLE = 8192, 2, 0.02


class _ShapleyEffects(NamedTuple):
    values: Floats
    error: Floats
    """Of the sums and integrals, and of any neighbours."""
    route: str


class _AllEffects:
    def __init__(self, sample: Sample, outputs: Outputs, use_laws: bool) -> None:
        self.found = ChosenFits(sample, outputs, use_laws, False)  # A process is too slow for so many groups.
        self._varying = [i for i, ranked in enumerate(self.found.sample.inputs) if ranked.levels > 1]
        self._integrals: dict[int, Integrals] = {}
        self.by_output = {column: self._effects(column, fit) for column, fit in self.found.fits.items()}

    def _effects(self, column: int, fit: Surrogate) -> _ShapleyEffects:
        route, worth, doubt = self._worth(column, fit)
        shares, errors = np.zeros((2, self.found.sample.k))
        shares[self._varying], errors[self._varying] = shapley_values(
            len(self._varying), lambda group: worth(tuple(self._varying[i] for i in group))
        )
        # On pure noise, a chance correlation of three standard errors gives a Q² of 9 / n.
        predicts = 1 - fit.unexplained > 9 / self.found.sample.n
        whole = shares.sum() if predicts and shares.sum() > 1e-9 else np.nan
        return _ShapleyEffects(
            shares / whole, errors / whole + doubt * np.sqrt(np.abs(shares / whole) + 0.05), route
        )

    def _worth(self, column: int, fit: Surrogate) -> tuple[str, Callable[[Group], float], float]:
        """The route, the total or closed share of a group, which give the same effects, and its error."""
        if fit.ensemble is None:
            return fit.account, lambda group: fit.share("ST", group), 0
        networks, row = fit.ensemble
        space, route = networks.space, "small neural networks"
        if fit.model_free:
            if self._copula is None:
                return _by_neighbours(self.found.sample, column, self.found.order(column).rows, self._varying)
            space = InputSpace(
                space.marginals, space.used, Inputs([Uniform()] * len(space.marginals), self._copula)
            )
            route += ", under a Gaussian copula with the runs' rank correlations"
        pairs = int(np.clip(_PREDICTIONS // groups_tried(len(self._varying)), _FEWEST_PAIRS, CELLS))
        if (key := id(networks)) not in self._integrals:  # The times of a series share them.
            self._integrals[key] = Integrals(networks.predict, space, pairs, pairs)
        integrals = self._integrals[key]
        return route, lambda group: float(integrals.share(True, group)[row]), 0.3 / np.sqrt(pairs)

    @cached_property
    def _copula(self) -> GaussianCopula | None:
        """That of the table, unless its inputs have levels or depend on each other in another way."""
        from scipy.special import ndtri

        sample, varying = self.found.sample, self._varying
        if any(sample.inputs[i].discrete for i in varying):
            return None
        scores = np.array([ndtri(sample.inputs[i].doubled_ranks / (2 * sample.n)) for i in varying])
        scores = (scores - scores.mean(axis=1)[:, None]) / scores.std(axis=1)[:, None]
        among = np.round(scores @ scores.T / sample.n, 12)
        if np.linalg.eigvalsh(among)[0] < 1e-4:
            return None
        for i, left in zip(varying, np.linalg.solve(among, scores), strict=True):
            for rest in left / left.std(), np.abs(left) / np.abs(left).std():
                if any(
                    residual_test(sample.inputs[j], rest, 2 * len(varying) ** 2) > _NOTABLE
                    for j in varying
                    if j != i
                ):
                    return None
        matrix = np.eye(sample.k)
        matrix[np.ix_(varying, varying)] = among
        return GaussianCopula(matrix)


def _by_neighbours(
    sample: RankedSample, column: int, order: np.ndarray, varying: list[int]
) -> tuple[str, Callable[[Group], float], float]:
    """Closed indices as by Broto et al. (2020), on what an additive cubic leaves. That lessens their bias."""
    from scipy.spatial import KDTree

    rows = order[: int(np.clip(_PREDICTIONS // groups_tried(len(varying)), _FEWEST_PAIRS, _MOST_RUNS))]
    y, places, terms = sample.y[rows, column], {}, {}
    y = (y - y.mean()) / (y.std() or 1)
    for i in varying:
        x, rank = sample.x[rows, i], sample.inputs[i].doubled_ranks[rows] / sample.n - 1
        if i in sample.nominal:
            codes = level_codes(x)
            places[i] = terms[i] = 2.0 * (codes == np.argsort(-np.bincount(codes), kind="stable")[:24, None])
        else:
            places[i], terms[i] = (
                rank[None],
                np.array([(x - x.mean()) / (np.ptp(x) or 1), rank, rank**2, rank**3]),
            )

    def closed(group: Group) -> float:
        columns = np.vstack([np.ones(len(y)), *(terms[i] for i in group)])
        coefficients, _, rank, _ = np.linalg.lstsq(columns @ columns.T, columns @ y, rcond=1e-10)
        # Among equal points, each gets neighbours of its own from its place in the random order.
        points = np.vstack([*(places[i] for i in group), 1e-6 * np.arange(len(y)) / len(y)]).T
        left, near = y - coefficients @ columns, KDTree(points).query(points, _NEIGHBOURS + 1)[1][:, 1:]
        return float(1 - np.mean((left[near] - left[:, None]) ** 2) / 2 * len(y) / max(len(y) - rank + 1, 1))

    unresolved = 1 - closed(tuple(varying))
    return "nearest neighbours among the runs", closed, 1 / np.sqrt(len(y)) + unresolved / 4


class Shapley(FittedMethod):
    """Shapley effects: shares of the variance that sum to 1, on dependent inputs too.

    Sh_i = the mean, over all orders of the inputs, of what X_i adds to Var E[Y | those before it] / Var Y.
    Past 12 inputs the orders are sampled. The variances are those of `auto`'s fit. A table whose dependence
    no Gaussian copula describes gets them from nearest neighbours.
    """

    name = "shapley"
    source = "Owen 2014; Song, Nelson and Staum 2016"
    indices = {"Sh": Index("Shapley effect", share=True, ranks=True)} | common("Q2")

    @np.errstate(divide="ignore", invalid="ignore")
    def output_groups(self, runs: Runs) -> list[list[int]]:
        return list(runs.shared(ChosenFits, self.use_laws, False).series())

    def estimate(self, runs: Runs) -> Estimates:
        effects = runs.shared(_AllEffects, self.use_laws)
        found, values = effects.found, np.full((len(runs.names) + 1, len(runs.outputs.constant)), np.nan)
        for column, one in effects.by_output.items():
            values[:, column] = *one.values, 1 - found.fits[column].unexplained
        routes = " or ".join(sorted({one.route for one in effects.by_output.values()}))
        notes = [*found.notes, *[Detail(f"the effects are from {routes}")] * bool(routes), *tail_notes(found)]
        if any(poor := [fit.unexplained > 1 - POOR_FIT for fit in found.fits.values()]):
            notes.append(
                f"{poor_fit(poor)}. The effects share out only the variance that could be traced to inputs"
            )
        undefined = dict.fromkeys(effects.by_output, "no fit predicts the output better than its mean does")
        return Estimates({"Sh": values[:-1], "Q2": values[-1:] * found.signal}, notes, undefined)

    def fits(self, runs: Runs) -> Fits | None:
        return runs.shared(_AllEffects, self.use_laws).found.chosen_for_users()

    def bounds(self, runs: Runs, values: Values, confidence: float) -> Bounds:
        """As wide as the wider of `auto`'s for S1 and ST, which are the first and the last of the gains."""
        effects = runs.shared(_AllEffects, self.use_laws)
        ends = np.full((2, len(runs.names), len(runs.outputs.constant)), np.nan)
        for column, one in effects.by_output.items():
            fit = effects.found.fits[column]
            widths = [
                [np.ptp(fit.bounds(index, (i,), confidence)) for index in ("S1", "ST")]
                for i in range(len(runs.names))
            ]
            half = np.hypot(np.max(widths, axis=1) / 2, student_quantile(confidence, 30) * one.error)
            half += np.abs(one.values) * min(fit.unexplained, 1)
            ends[..., column] = one.values - half, one.values + half
        return {"Sh": ends}
