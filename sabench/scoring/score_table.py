"""The scores of every method on every problem, and over all problems, at each budget of model runs."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sabench.scoring.curves import Point, ScoredOutput
from sabench.scoring.places import LOGARITHM, SHARE, SQUARE, ScoreScale, compared
from sabench.support.types import Floats

TARGETS = {f"runs_to_{target}": target for target in (0.05, 0.01, 0.001)}
BEST_ERROR, WORST_ERROR = 1e-4, 1.0
"""In the mean over cases an RMSE counts within these, and no answer counts as the worst."""

COLUMNS = [
    "index", "case", "output", "method", "budget", "evaluations", "answered", "cases",
    "score", "value", "low", "high", "best_place", "worst_place",
]  # fmt: skip

_ScoreBlock = dict[str, Any]
"""Columns with one entry a method, or one for all."""


@dataclass(frozen=True)
class ScoreTable:
    """Every method meets every problem. Arrays are (problems, methods, 1 + resamples)."""

    problems: list[ScoredOutput]
    methods: list[str]
    replicates: int
    by_order: bool = False
    """Whether the estimates are in another unit than the references, and so have no error."""

    @cached_property
    def curves(self) -> pd.DataFrame:
        return pd.DataFrame(
            [
                (problem.case, problem.output, method, int(point.runs), point.rmse[0])
                for problem in self.problems
                for method, curve in problem.curves.items()
                for point in curve
                if point.answered
            ],
            columns=["case", "output", "method", "evaluations", "rmse"],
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

    def table(self, index: str, of_scores: Iterator[_ScoreBlock]) -> pd.DataFrame:
        blocks, count = list(of_scores), len(self.methods)
        scores = pd.DataFrame(
            {
                column: np.concatenate(
                    [np.broadcast_to(block.get(column, np.nan), count) for block in blocks]
                )
                for column in COLUMNS[4:]
            }
        ).astype(dict.fromkeys(["budget", "evaluations", "answered", "cases"], "Int64"))
        names = [
            (index, block.get("case"), block.get("output"), method)
            for block in blocks
            for method in self.methods
        ]
        return pd.DataFrame(names, columns=COLUMNS[:4]).join(scores)

    def blocks(self, budgets: list[int], ranked_at: int) -> Iterator[_ScoreBlock]:
        needed = {score: self._runs_to(target) for score, target in TARGETS.items() if not self.by_order}
        all_needed = np.array([runs for of_target in needed.values() for runs in of_target.values()])
        for budget in budgets:
            points = [
                [problem.within(method, budget) for method in self.methods] for problem in self.problems
            ]
            answered = np.array([[point.answered for point in of_problem] for of_problem in points])
            shared = {"budget": budget, "answered": answered.sum(axis=0), "cases": len(self.problems)}
            yield from (shared | block for block in self._overall(points))
            if len(all_needed):
                yield shared | self._block("targets_reached", np.mean(all_needed <= budget, axis=0), SHARE)
            if budget == ranked_at:
                yield from self._by_problem(points, budget)
        for score, of_target in needed.items():
            if of_target:
                runs = np.array(list(of_target.values()))
                reached = {"answered": np.isfinite(runs[..., 0]).sum(axis=0), "cases": len(runs)}
                yield reached | self._block(score, np.median(runs, axis=0), LOGARITHM)
            for (case, output), runs in of_target.items():
                yield {"case": case, "output": output} | self._block(score, runs, LOGARITHM)

    def _runs_to(self, target: float) -> dict[tuple[str, str], Floats]:
        """Without the problems whose numerical reference is too rough to show that the target is met."""
        return {
            (problem.case, problem.output): np.array(
                [problem.runs_to(method, target) for method in self.methods]
            )
            for problem in self.problems
            if 2 * problem.reference_error <= target
        }

    def _overall(self, points: list[list[Point]]) -> Iterator[_ScoreBlock]:
        """Each is monotone in the score of every problem, so giving no answer can never help."""
        if not self.by_order:
            errors = _gather(points, "rmse").clip(BEST_ERROR, WORST_ERROR)
            yield self._block("rmse", np.exp(np.log(errors).mean(axis=0)), LOGARITHM)
            yield self._block("bias", np.median(_gather(points, "squared_bias"), axis=0), SQUARE)
        if any(ordered := [problem.has_ranking for problem in self.problems]):
            yield self._block("ranking", _gather(points, "ranking")[ordered].mean(axis=0), SHARE)
        yield self._block("seconds", np.median(_gather(points, "seconds"), axis=0), LOGARITHM)

    def _by_problem(self, points: list[list[Point]], budget: int) -> Iterator[_ScoreBlock]:
        for problem, of_problem in zip(self.problems, points, strict=True):
            shared = {
                "case": problem.case,
                "output": problem.output,
                "budget": budget,
                "evaluations": [point.runs for point in of_problem],
                "answered": [int(point.answered) for point in of_problem],
                "cases": 1,
            }
            errors = (("rmse", "rmse", LOGARITHM), ("bias", "squared_bias", SQUARE))
            for score, field, scale in (
                *(() if self.by_order else errors),
                ("ranking", "ranking", SHARE),
                ("seconds", "seconds", LOGARITHM),
            ):
                if score != "ranking" or problem.has_ranking:
                    yield shared | self._block(score, _gather([of_problem], field)[0], scale)

    def _block(self, score: str, statistics: Floats, scale: ScoreScale) -> _ScoreBlock:
        return {"score": score, **compared(statistics, scale, self.replicates)}


def _gather(points: list[list[Point]], field: str) -> Floats:
    return np.array([[getattr(point, field) for point in of_problem] for of_problem in points])
