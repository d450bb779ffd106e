"""Methods made of a plain function of one output: users' plug-ins, and the adapters to other libraries."""

import hashlib
from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from sabench.methods.core.answers import ENDS, checked_answer
from sabench.methods.core.indices import common
from sabench.methods.core.method import GivenData, Method
from sabench.methods.core.outputs import CONSTANT_OUTPUT
from sabench.methods.core.runs import AdaptiveRuns, Estimates, Runs, Unavailable
from sabench.plugins import calls
from sabench.plugins.sandbox import PluginError
from sabench.sampling.cube import AnySample
from sabench.sampling.design import AdaptiveDesign
from sabench.support.numbers import is_constant, real_array
from sabench.support.types import Floats


class FunctionMethod(Method):
    indices = common("S1", "ST")

    @abstractmethod
    def call(
        self, how: Callable[..., calls.Answer], arguments: tuple[Any, ...], seed: int, model: Any = None
    ) -> calls.Answer:
        """Run the function through `how`, which is from `calls`."""

    @abstractmethod
    def answers(self, runs: Runs) -> list[calls.Answer | None]:
        """One for each output, or None for a constant one."""

    def labels(self, runs: Runs) -> Sequence[str]:
        """The names by which an answer may refer to the inputs."""
        return runs.names

    def estimate(self, runs: Runs) -> Estimates:
        with runs.untimed():  # The function times itself, without the journey to its process.
            answers = self.answers(runs)
        runs.seconds += sum(answer[1] for answer in answers if answer)
        wanted, unknown = list(self.targets(runs.names)), np.full(len(runs.names), np.nan)
        by_output = [checked_answer(one[0], self.labels(runs), wanted) if one else None for one in answers]

        def table(key: str) -> Floats | None:
            columns = [unknown if found is None else found.get(key) for found in by_output]
            return None if any(column is None for column in columns) else np.array(columns).T

        values: dict[str, Floats | Unavailable] = {}
        for index in wanted:
            lacking = Unavailable(f"the function did not return {index}", expected=index != "importance")
            values[index] = lacking if (found := table(index)) is None else found
        ends = {index: list(map(table, keys)) for index, keys in ENDS.items()}
        bounds = {
            index: np.array(both) for index, both in ends.items() if both[0] is not None and any(answers)
        }
        constant = {column: CONSTANT_OUTPUT for column, answer in enumerate(answers) if answer is None}
        return Estimates(values, undefined=constant, bounds=bounds)


class UsersMethod(FunctionMethod):
    """A user's estimator. It may give any of the indices, and intervals of its own.

    Without those, its intervals come from fitting it again. Ours for the true S1 would cover whatever it did.
    """

    indices = common("S1", "ST", "importance")
    declares_indices, refits_for_bounds = False, True


class GivenDataFunction(FunctionMethod, GivenData):
    """A function `estimate(x, y)` as a method, with x (n, k) in physical units and y (n,)."""

    design: AnySample = AnySample()

    def points(self, runs: Runs) -> Floats:
        return runs.sample.x

    def how(self) -> Callable[..., calls.Answer]:
        """The call that the function answers."""
        return calls.given_data

    def known(self, runs: Runs) -> dict[str, Any]:
        """Keywords that tell the function more than the table does."""
        return {}

    def answers(self, runs: Runs) -> list[calls.Answer | None]:
        x, outputs, seed = self.points(runs), runs.outputs, self.seed(runs.stream)
        how = partial(self.how(), **self.known(runs))
        return [
            None if constant else self.call(how, (x, y, seed), seed)
            for y, constant in zip(outputs.original.T, outputs.constant, strict=True)
        ]


class _Meter:
    """The model of one output on the unit cube. It counts the runs, and remembers the first fault."""

    def __init__(self, runs: AdaptiveRuns, column: int, budget: int, known: dict[bytes, Floats]) -> None:
        self._runs, self._column, self._budget, self._known = runs, column, budget, known
        self.spent = 0
        # Of each input, then of the output.
        self._lowest, self._highest = np.full((2, len(runs.names) + 1), [[np.inf], [-np.inf]])
        self.fault: Exception | None = None

    def __call__(self, points: Any) -> Floats:
        try:
            return self._evaluate(real_array(points, "the points"))
        except Exception as error:
            self.fault = self.fault or error
            raise

    @property
    def is_constant(self) -> bool:
        """Whether the output never changed although every input did."""
        return bool(
            (self._highest[:-1] > self._lowest[:-1]).all()
            and is_constant(self._lowest[-1], self._highest[-1])
        )

    def _evaluate(self, unit: Floats) -> Floats:
        k = len(self._runs.names)
        if unit.ndim != 2 or unit.shape[1] != k or not len(unit):
            raise PluginError(f"called the model with shape {unit.shape}, not (m, {k})")
        if not (unit.min() >= 0 and unit.max() <= 1):
            raise PluginError("called the model with points outside the unit cube")
        if self.spent + len(unit) > self._budget:
            raise PluginError(
                f"asked for {self.spent + len(unit):,} model runs, past its budget of {self._budget:,}"
            )
        self.spent += len(unit)
        self._runs.evaluations = max(self._runs.evaluations, self.spent)
        # A function that does not adapt asks for the same points for every output.
        if (key := hashlib.sha256(unit.tobytes()).digest()) not in self._known:
            self._known[key] = self._runs.evaluate(self._runs.inputs.transform(unit)).original
        y = self._known[key][:, self._column].copy()
        self._lowest = np.minimum(self._lowest, [*unit.min(axis=0), y.min()])
        self._highest = np.maximum(self._highest, [*unit.max(axis=0), y.max()])
        return y


class BlackBoxFunction(FunctionMethod):
    """A function `f(model, k, n, rng)` as a method. Its model takes unit-cube points (m, k).

    Each output has the whole budget.
    """

    design: AdaptiveDesign = AdaptiveDesign()

    def answers(self, runs: Runs) -> list[calls.Answer | None]:
        assert isinstance(runs, AdaptiveRuns)
        k, seed = len(runs.names), self.seed(runs.stream)
        budget, known = self.design.budget(runs.inputs, runs.n, runs.size_means), dict[bytes, Floats]()
        answers: list[calls.Answer | None] = []
        runs.evaluations = 0
        while len(answers) < (runs.output_count or 1):
            meter, answer = _Meter(runs, len(answers), budget, known), None
            try:
                answer = self.call(calls.black_box, (k, self.design.size(runs.n), seed), seed, meter)
            except Exception:
                if not (meter.fault or meter.is_constant):
                    raise
            if meter.fault:  # Even if the function caught it and went on.
                raise meter.fault
            answers.append(None if meter.is_constant else answer)
        return answers
