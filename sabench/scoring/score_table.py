"""The scores of every method on every problem, and over the problems, at each budget of model runs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sabench.scoring.curves import UNTRIED, Point, ScoredOutput
from sabench.scoring.places import LOGARITHM, LOSS, SHARE, SQUARE, ScoreScale, compared
from sabench.support.types import Floats, Mask

TARGETS = {f"runs_to_{target}": target for target in (0.05, 0.01, 0.001)}
BEST_ERROR = 1e-4
"""In a geometric mean no error counts as less, or one exact answer would outweigh all other cases."""

COLUMNS = [
    "index", "case", "output", "method", "budget", "evaluations", "answered", "cases",
    "score", "value", "low", "high", "best_place", "worst_place", "at_most",
]  # fmt: skip
_COUNTS = ["budget", "evaluations", "answered", "cases", "best_place", "worst_place"]
_SCREENING = {"dropped": SHARE, "lost": LOSS}

ScoreBlock = dict[str, Any]
"""Columns with one entry a method, or one for all."""


@dataclass(frozen=True)
class ScoreTable:
    """Every method meets every problem. Arrays are (problems, methods, 1 + resamples)."""

    problems: list[ScoredOutput]
    methods: list[str]
    replicates: Mapping[str, int]
    by_order: bool = False
    """Whether the estimates are in another unit than the references, and so have no error."""

    @cached_property
    def curves(self) -> pd.DataFrame:
        return pd.DataFrame(
            [
                (
                    problem.case,
                    problem.output,
                    method,
                    int(point.runs),
                    point.rmse[0],
                    problem.inputs,
                    problem.reference_error,
                )
                for problem in self.problems
                for method, curve in problem.curves.items()
                for point in curve
                if point.answered
            ],
            columns=["case", "output", "method", "evaluations", "rmse", "inputs", "reference_error"],
        )

    def budgets(self, tried: pd.DataFrame) -> tuple[list[int], int]:
        """All that get scores, and the one that gives the places."""
        sizes = tried["n"].value_counts()
        budget, spent = int(max((count, n) for n, count in sizes.items())[1]), self.curves["evaluations"]
        # Where n is a base sample, every method may cost more than n: on all cases, or on some.
        if len(spent) and spent.min() > budget:
            budget = int(spent.max())
        elif (cheapest := spent.groupby(self.curves["case"]).min().max()) > budget:
            budget = int(min((n for n in sizes.index if n >= cheapest), default=cheapest))
        return sorted({*sizes.index, budget}), budget

    def points(self, budget: int, ranked_at: int) -> list[list[Point]]:
        """By problem and method. Past `ranked_at`, a method that was asked no further drops out."""

        def point(problem: ScoredOutput, method: str) -> Point:
            reach = max((max(one.n, one.runs) for one in problem.curves.get(method, [])), default=0)
            return UNTRIED if budget > max(reach, ranked_at) else problem.within(method, budget)

        return [[point(problem, method) for method in self.methods] for problem in self.problems]

    def frame(self, index: str, blocks: Sequence[ScoreBlock]) -> pd.DataFrame:
        defaults = dict.fromkeys(COLUMNS, np.nan) | {"index": index, "method": self.methods, "at_most": False}
        defaults |= {"case": None, "output": None}
        columns = {
            column: np.concatenate(
                [np.broadcast_to(block.get(column, default), len(self.methods)) for block in blocks]
            )
            for column, default in defaults.items()
        }
        return pd.DataFrame(columns).astype(dict.fromkeys(_COUNTS, "Int64"))

    def pooled(self, suites: Sequence[str], budgets: list[int], ranked_at: int) -> Iterator[ScoreBlock]:
        """Scores over the problems, in which their `suites` weigh equally.

        A method has one only if it answers all problems that any method does.
        """
        needed = {} if self.by_order else {score: self._runs_to(target) for score, target in TARGETS.items()}
        for budget in budgets:
            points = self.points(budget, ranked_at)
            answered = np.array([[point.answered for point in of_problem] for of_problem in points])
            if not (counted := np.asarray(answered.any(axis=1))).any():
                continue
            shared = {"budget": budget, "answered": answered.sum(axis=0), "cases": counted.sum()}
            yield from (shared | block for block in self._over_problems(points, counted, suites))
            finished = np.where(answered[counted].all(axis=0), 1, np.nan)[:, None]
            shares = []
            for score, (runs, at_once, resolved) in needed.items():
                if (among := counted & resolved).any():
                    shares.append(_mean(runs <= budget, among, suites) * finished)
                    if budget == ranked_at:
                        yield self._block(score, np.exp(_mean(np.log(runs), among, suites)) * finished) | {
                            "answered": np.isfinite(runs[among, :, 0]).sum(axis=0),
                            "cases": among.sum(),
                            "at_most": at_once[among].any(axis=0),
                        }
            if shares:
                yield shared | self._block("targets_reached", np.mean(shares, axis=0), SHARE)

    def _over_problems(
        self, points: list[list[Point]], counted: Mask, suites: Sequence[str]
    ) -> Iterator[ScoreBlock]:
        def geometric(field: str, floor: float) -> Floats:
            return np.exp(_mean(np.log(np.maximum(_gather(points, field), floor)), counted, suites))

        rmse = geometric("rmse", BEST_ERROR)
        if not self.by_order:
            floored = {"at_most": (_gather(points, "rmse")[counted, :, 0] < BEST_ERROR).all(axis=0)}
            yield self._block("rmse", rmse) | floored
            # Each case weighs in the bias as it does in the RMSE, so the bias cannot be the larger.
            shares = _gather(points, "squared_bias") / np.maximum(_gather(points, "rmse"), BEST_ERROR) ** 2
            yield self._block("bias", rmse**2 * _mean(shares, counted, suites), SQUARE)
        if (ordered := counted & [problem.has_ranking for problem in self.problems]).any():
            yield self._block("ranking", _mean(_gather(points, "ranking"), ordered, suites) + 0 * rmse, SHARE)
        yield self._block("seconds", geometric("seconds", 1e-9))
        if (
            not self.by_order
            and np.isfinite(coverage := _mean(_gather(points, "coverage"), counted, suites)).any()
        ):
            yield self._block("coverage", coverage, SHARE)
            yield self._block("width", geometric("width", BEST_ERROR))
        for score, scale in _SCREENING.items():
            if np.isfinite(mean := _mean(_gather(points, score), counted, suites)).any():
                yield self._block(score, mean, scale)

    def by_problem(self, budget: int) -> Iterator[ScoreBlock]:
        fields = {"ranking": ("ranking", SHARE), "seconds": ("seconds", LOGARITHM)}
        if not self.by_order:
            fields = {"rmse": ("rmse", LOGARITHM), "bias": ("squared_bias", SQUARE)} | fields
            fields |= {"coverage": ("coverage", SHARE), "width": ("width", LOGARITHM)}
            fields |= {score: (score, scale) for score, scale in _SCREENING.items()}
        needed = {} if self.by_order else {score: self._runs_to(target) for score, target in TARGETS.items()}
        for at, (problem, points) in enumerate(zip(self.problems, self.points(budget, budget), strict=True)):
            place = {"case": problem.case, "output": problem.output}
            shared = place | {
                "budget": budget,
                "evaluations": [point.runs if point.answered else np.nan for point in points],
                "answered": [int(point.answered) for point in points],
                "cases": 1,
            }
            for score, (field, scale) in fields.items():
                values = _gather([points], field)[0]
                absent = score in ("coverage", "width", *_SCREENING) and np.isnan(values).all()
                if not absent and (score != "ranking" or problem.has_ranking):
                    yield shared | self._block(score, values, scale)
            for score, (runs, at_once, resolved) in needed.items():
                if resolved[at]:
                    yield place | self._block(score, runs[at]) | {"at_most": at_once[at]}

    def _runs_to(self, target: float) -> tuple[Floats, Mask, Mask]:
        """The runs, whether the smallest size did it, and the problems whose reference is fine enough."""
        return (
            np.array([[one.runs_to(method, target) for method in self.methods] for one in self.problems]),
            np.array([[one.met_at_once(method, target) for method in self.methods] for one in self.problems]),
            np.array([2 * one.reference_error <= target for one in self.problems]),
        )

    def _block(self, score: str, statistics: Floats, scale: ScoreScale = LOGARITHM) -> ScoreBlock:
        replicates = np.array([self.replicates[method] for method in self.methods])
        return {"score": score, **compared(statistics, scale, replicates)}


def _gather(points: list[list[Point]], field: str) -> Floats:
    return np.array([[getattr(point, field) for point in of_problem] for of_problem in points])


def _mean(values: Any, among: Mask, suites: Sequence[str]) -> Floats:
    """The mean over the suites of the means over their problems. NaN if any of those is."""
    names, values = np.array(suites)[among], values[among]
    return np.mean([values[names == suite].mean(axis=0) for suite in dict.fromkeys(names)], axis=0)
