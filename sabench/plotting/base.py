"""What every plot does, whether of one result or of a study."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Generic, TypeVar

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Data = TypeVar("Data")


class Plot(ABC, Generic[Data]):
    """Data become a table, and the table a figure. So a download of the table holds all that is drawn."""

    @abstractmethod
    def numbers(self, data: Data, /) -> pd.DataFrame:
        """Words for the titles and the legend go in the table's `attrs`."""

    @abstractmethod
    def draw(self, numbers: pd.DataFrame) -> "Figure": ...
