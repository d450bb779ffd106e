"""The runs as variables on a common scale, for the plots that show them one by one."""

from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np
import pandas as pd

from sabench.plotting.canvas import distinct_labels
from sabench.plotting.data import PlotData
from sabench.plotting.view import Names, OfOneOutput, worded
from sabench.support.types import Floats, Integers

Scale = Literal["auto", "raw", "log", "rank"]

_PREFIXES = {
    "raw": "",
    "levels": "level of ",
    "sorted levels": "sorted levels of ",
    "log": "log₁₀ ",
    "rank": "rank of ",
}
_MOST_LEVELS = 10
_SKEWED = 1.5
"""Mean over median. An exponential distribution has 1.44, and a log-uniform one over two decades 2.1."""


class Variable(NamedTuple):
    name: str
    scale: str
    values: Floats
    levels: tuple[str, ...] = ()
    """The words that the values 0, 1, ... stand for."""

    @property
    def label(self) -> str:
        return self.name if self.levels else _PREFIXES[self.scale] + self.name


def name_levels(axis: Any, variable: Variable) -> None:
    """Label an axis with the words of a text input. Of many, only every few."""
    if count := len(variable.levels):
        places = range(0, count, -(-count // _MOST_LEVELS))
        names = distinct_labels([variable.levels[place] for place in places], 16)
        axis.set_ticks(
            places, names, rotation=30 * (axis.axis_name == "x" and len(names) * max(map(len, names)) > 36)
        )
    elif variable.scale.endswith("levels"):
        axis.get_major_locator().set_params(integer=True)


class OfRuns(OfOneOutput):
    """Its numbers have one row for each run and variable: the inputs, and last the output."""

    needs_runs = True
    most_inputs: ClassVar[int]
    most_runs: ClassVar[int]
    names_levels: ClassVar[bool] = False
    """Whether a text input keeps its levels among ranks."""

    inputs: Names = None
    scale: Scale = "auto"

    def choose_runs(self, y: Floats) -> tuple[Integers, str]:
        """The runs to show, and words for them if they are not all."""
        return np.arange(len(y)), ""

    def numbers(self, data: PlotData) -> pd.DataFrame:
        output = data.choose_output(self.output)
        sample, y = data.xy(output)
        names = data.choose_inputs(self.inputs, output, self.most_inputs)
        variables = [
            Variable(name, "levels", sample.x[:, i], sample.labels.get(i, ()))
            if (i := data.inputs.index(name)) in sample.nominal
            and (self.scale != "rank" or self.names_levels)
            else scaled(name, sample.x[:, i], self.scale)
            for name in names
        ]
        if data.transform and self.scale != "rank":
            variables.append(Variable(output, data.transform, y))
        else:
            name = output if data.transform else data.label(output)
            variables.append(scaled(name, y, self.scale, may_lose_zeros=True))
        runs, condition = self.choose_runs(y)
        remarks = [condition] if condition else []
        if zeros := int(np.isinf(variables[-1].values[runs]).sum()):
            runs = runs[np.isfinite(variables[-1].values[runs])]
            remarks.append(f"{zeros:,} with output 0 left out")
        # In a random order, so that the runs drawn last, on top, are not those that the user sorted last.
        shown = np.random.default_rng(0).permutation(runs)[: self.most_runs]
        count = f"A random {len(shown):,} of " * (len(shown) < len(runs)) + f"{len(runs):,} runs"
        title = ", ".join([count, *remarks])
        if not self.inputs and len(names) < len(data.inputs):
            title += (
                f"; the {'leading' if data.measures else 'first'} {len(names)} of {len(data.inputs):,} inputs"
            )
        parts = [
            pd.DataFrame(
                {"position": position, "variable": name, "scale": scale, "run": shown, "value": values[shown]}
            )
            for position, (name, scale, values, _) in enumerate(variables)
        ]
        limits = [
            (np.min(values, where=np.isfinite(values), initial=np.inf), values.max())
            for _, _, values, _ in variables
        ]
        return worded(
            pd.concat(parts),
            title=title,
            limits=limits,
            runs=len(y),
            levels=[one.levels for one in variables],
        )


def variables_of(numbers: pd.DataFrame, length: int) -> list[Variable]:
    """The runs as variables, with names cut to `length`."""
    parts = [rows for _, rows in numbers.groupby("position")]
    names = distinct_labels([rows["variable"].iloc[0] for rows in parts], length)
    return [
        Variable(name, rows["scale"].iloc[0], rows["value"].to_numpy(), levels)
        for name, rows, levels in zip(names, parts, numbers.attrs["levels"], strict=True)
    ]


def scaled(name: str, values: Floats, scale: Scale, may_lose_zeros: bool = False) -> Variable:
    """A variable on a scale. One that has no logarithm stays as it is, which its label shows."""
    if scale == "rank":
        from scipy.stats import rankdata

        return Variable(name, "rank", rankdata(values))
    positive = values.min() > 0
    if scale == "log":
        logged = positive or (may_lose_zeros and values.min() == 0 < values.max())
    else:
        logged = scale == "auto" and positive and values.mean() > _SKEWED * np.median(values)
    with np.errstate(divide="ignore"):
        return Variable(name, "log", np.log10(values)) if logged else Variable(name, "raw", values)
