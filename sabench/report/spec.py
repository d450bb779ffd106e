"""What a report shows, as data: a figure and its files, a table, and a paper's set of them."""

import gc
import io
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from sabench.plotting.style import Styles
from sabench.scoring.claims import Ledger
from sabench.scoring.lookup import Lookup
from sabench.support.files import write_bytes
from sabench.support.text import to_csv

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_DPI = 150


class Plot(ABC):
    """What to show. `draw` sees only the table from `numbers`, so the download holds all that is drawn."""

    @abstractmethod
    def numbers(self, results: Lookup) -> pd.DataFrame: ...

    @abstractmethod
    def draw(self, numbers: pd.DataFrame, styles: Styles) -> "Figure": ...


@dataclass(frozen=True)
class Exhibit:
    name: str
    """The stem of its files, and its anchor in the page."""
    title: str
    caption: str
    plot: Plot


class Drawing(NamedTuple):
    exhibit: Exhibit
    numbers: pd.DataFrame
    styles: Styles
    folder: Path


@contextmanager
def _collecting_afterwards() -> Iterator[None]:
    """A figure is many objects that die together. Searching them for garbage earlier is wasted time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        gc.collect(0)
        if was_enabled:
            gc.enable()


@_collecting_afterwards()
def render(drawing: Drawing) -> tuple[str, tuple[int, int]]:
    """Write the picture, its vector copy and its numbers. Returns the name and the size in pixels."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    from sabench.plotting.canvas import house_style

    exhibit = drawing.exhibit
    png, svg = io.BytesIO(), io.BytesIO()
    with house_style():
        figure = exhibit.plot.draw(drawing.numbers, drawing.styles)
        figure.set_dpi(_DPI)
        pixels, size = FigureCanvasAgg(figure).print_to_buffer()
        figure.savefig(svg, format="svg", metadata={"Date": None, "Title": exhibit.title})
    image = Image.frombytes("RGB", size, pixels, "raw", "RGBX")
    image.save(png, format="png", dpi=(_DPI, _DPI))
    for suffix, content in (
        ("png", png.getvalue()),
        ("svg", svg.getvalue()),
        ("csv", to_csv(drawing.numbers)),
    ):
        write_bytes(drawing.folder / f"{exhibit.name}.{suffix}", content)
    return exhibit.name, size


@dataclass(frozen=True)
class Table:
    name: str
    """The stem of its file, and its anchor in the page."""
    title: str
    caption: str
    cells: Callable[[Lookup], pd.DataFrame]
    """Text as it is to be shown. The first column names the rows."""


@dataclass(frozen=True)
class Paper:
    citation: str
    sections: Mapping[str, Sequence[Exhibit | Table]]
    ledger: Ledger


def figure(number: int, title: str, caption: str, plot: Plot) -> Exhibit:
    """Our version of the paper's figure with that number."""
    return Exhibit(f"fig{number:02d}", f"Figure {number}. {title}", caption, plot)
