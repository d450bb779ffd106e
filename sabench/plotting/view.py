"""What every kind of plot declares."""

from typing import Annotated, Any, ClassVar

import pandas as pd
from matplotlib.figure import Figure
from pydantic import BeforeValidator, ConfigDict

from sabench.plotting.base import Plot
from sabench.plotting.canvas import add_warning, shortened
from sabench.plotting.data import PlotData
from sabench.support.errors import InputError
from sabench.support.options import Options, listed

Names = Annotated[tuple[str, ...] | None, BeforeValidator(listed)]


class View(Options, Plot[PlotData]):
    """A plot of one result. Its fields are its options, and its docstring's first line is its caption."""

    model_config = ConfigDict(coerce_numbers_to_str=True)  # A column's name may be a number.

    name: ClassVar[str]
    title: ClassVar[str]
    needs: ClassVar[tuple[str, ...]] = ()
    """The indices that it cannot do without."""
    needs_runs: ClassVar[bool] = False
    on_page: ClassVar[bool] = True
    """Whether a result's page shows it unasked."""
    of_estimates: ClassVar[bool] = False
    """Whether it shows what a method estimated, and so must show a poor fit too."""

    def figure(self, data: PlotData) -> Figure:
        figure = self.draw(self.numbers(data))
        output = data.choose_output(self.output) if isinstance(self, OfOneOutput) else None
        if self.of_estimates and (caveat := data.caveat(output)):
            add_warning(figure, caveat)
        return figure

    @classmethod
    def lacks(cls, data: PlotData) -> str | None:
        """What it needs and the data does not have."""
        if missing := [index for index in cls.needs if index not in data.indices]:
            return f"the index {' and '.join(missing)}"
        if cls.needs_runs and data.runs is None:
            return "the runs, which a method that calls the model itself does not keep"
        return None


class OfOneOutput(View):
    output: str | None = None

    def rows(self, data: PlotData, indices: tuple[str, ...]) -> pd.DataFrame:
        """The estimates for the chosen output, worded with its name and the meaning of the intervals."""
        output = data.choose_output(self.output)
        rows = data.rows(indices, output)
        if rows["estimate"].isna().all():
            raise InputError(f"{output!r} has no value of {' or '.join(indices)} to plot; the notes say why")
        return worded(rows, output=shortened(data.label(output)), interval=data.interval)


def worded(numbers: pd.DataFrame, **words: Any) -> pd.DataFrame:
    numbers = numbers.reset_index(drop=True)
    numbers.attrs |= words
    return numbers


def leading(shown: int, total: int) -> str:
    """The end of a title that says how many items a plot leaves out."""
    return f" ({shown} largest of {total:,})" if shown < total else ""
