"""What every kind of plot declares."""

from abc import abstractmethod
from typing import Annotated, Any, ClassVar

import pandas as pd
from matplotlib.figure import Figure
from pydantic import BeforeValidator, ConfigDict

from sabench.plotting.canvas import shortened
from sabench.plotting.data import Subject
from sabench.support.errors import InputError
from sabench.support.options import Options, listed

Names = Annotated[tuple[str, ...] | None, BeforeValidator(listed)]


class View(Options):
    """A kind of plot. Its fields are its options, and the first line of its docstring is its caption."""

    model_config = ConfigDict(coerce_numbers_to_str=True)  # A column's name may be a number.

    name: ClassVar[str]
    title: ClassVar[str]
    needs: ClassVar[tuple[str, ...]] = ()
    """The indices that it cannot do without."""
    needs_runs: ClassVar[bool] = False
    on_page: ClassVar[bool] = True
    """Whether a result's page shows it unasked."""

    @classmethod
    def lacks(cls, subject: Subject) -> str | None:
        """What it needs and the subject does not have."""
        if missing := [index for index in cls.needs if index not in subject.indices]:
            return f"the index {' and '.join(missing)}"
        if cls.needs_runs and subject.runs is None:
            return "the runs, which a method that calls the model itself does not keep"
        return None

    @abstractmethod
    def numbers(self, subject: Subject) -> pd.DataFrame:
        """All that `draw` sees. Words for the titles and the legend go in the table's `attrs`."""

    @abstractmethod
    def draw(self, numbers: pd.DataFrame) -> Figure: ...


class OfOneOutput(View):
    output: str | None = None

    def rows(self, subject: Subject, indices: tuple[str, ...]) -> pd.DataFrame:
        """The estimates for the chosen output, worded with its name and the meaning of the intervals."""
        output = subject.choose_output(self.output)
        rows = subject.rows(indices, output)
        if rows["estimate"].isna().all():
            raise InputError(f"{output!r} has no value of {' or '.join(indices)} to plot; the notes say why")
        return worded(rows, output=shortened(subject.label(output)), interval=subject.interval)


def worded(numbers: pd.DataFrame, **words: Any) -> pd.DataFrame:
    numbers = numbers.reset_index(drop=True)
    numbers.attrs |= words
    return numbers


def leading(shown: int, total: int) -> str:
    """For a title, so that a plot never hides that it leaves something out."""
    return f" ({shown} largest of {total:,})" if shown < total else ""
