"""What a report shows, as data: a figure and its files, a table, and a paper's set of them."""

import gc
import io
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from sabench.plotting.base import Plot
from sabench.plotting.style import STUDY_STYLES, Styles
from sabench.report.own_files import FigureFolder
from sabench.scoring.claims import Claim, Held
from sabench.scoring.lookup import Lookup
from sabench.support.files import write_bytes
from sabench.support.text import to_csv

_DPI = 150


@dataclass(frozen=True)
class FigureSpec:
    name: str
    """The stem of its files, and its anchor in the page."""
    title: str
    caption: str
    plot: Plot[Any]
    data: Callable[[Lookup], Any] | None = None
    """Takes what the plot needs from the results, or None if they lack it. By default it gets them all."""

    def numbers(self, results: Lookup) -> pd.DataFrame:
        data = self.data(results) if self.data else results
        return pd.DataFrame() if data is None else self.plot.numbers(data)


class Drawing(NamedTuple):
    spec: FigureSpec
    numbers: pd.DataFrame
    styles: Styles
    folder: FigureFolder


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
    """Write the picture, its vector copies and its numbers. Returns the name and the size in pixels."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    from sabench.plotting.canvas import encoded, house_style

    spec = drawing.spec
    png, svg = io.BytesIO(), io.BytesIO()
    STUDY_STYLES.set(drawing.styles)
    with house_style():
        figure = spec.plot.draw(drawing.numbers)
        figure.set_dpi(_DPI)
        pixels, size = FigureCanvasAgg(figure).print_to_buffer()
        figure.savefig(svg, format="svg", metadata={"Date": None, "Title": spec.title})
        pdf = encoded(figure, "pdf", _DPI)
    image = Image.frombytes("RGB", size, pixels, "raw", "RGBX")
    image.save(png, format="png", dpi=(_DPI, _DPI))
    for suffix, content in (
        ("png", png.getvalue()),
        ("svg", svg.getvalue()),
        ("pdf", pdf),
        ("csv", to_csv(drawing.numbers)),
    ):
        write_bytes(drawing.folder.path / f"{spec.name}.{suffix}", content, drawing.folder.is_own)
    return spec.name, size


@dataclass(frozen=True)
class TableSpec:
    name: str
    """The stem of its file, and its anchor in the page."""
    title: str
    caption: str
    cells: Callable[[Lookup], pd.DataFrame]
    """Text as it is to be shown. The first column names the rows."""


@dataclass(frozen=True)
class Paper:
    citation: str
    sections: Mapping[str, Sequence[FigureSpec | TableSpec]]
    claims: tuple[Claim, ...]
    title: str
    summary: str
    """What the exercise is, in two sentences."""
    headline: str
    """The name of the figure for the first screen."""
    main_claims: tuple[str, ...]
    """The ids of the claims that are its main findings."""
    key: Mapping[str, str]
    """The labels of the methods, spelt out."""
    conclusions: str | None = None
    """The number of the section whose claims stand together, and not beside a figure."""
    names: Mapping[str, str] = field(default_factory=dict)
    """By label, what figures and the page call a method. The results and the CSV files keep the label."""
    changed: tuple[str, ...] = ()
    """What had to be changed, recalled or replaced to rebuild it, a sentence each."""
    terms: Mapping[str, str] = field(default_factory=dict)
    """The terms and symbols that the claims and captions use, each with its meaning."""
    held: Mapping[str, Held] = field(default_factory=dict)
    """On how many seeds each claim holds, by its id."""


def figure(number: int, title: str, caption: str, plot: Plot[Lookup]) -> FigureSpec:
    """Our version of the paper's figure with that number."""
    return FigureSpec(f"fig{number:02d}", f"Figure {number}. {title}", caption, plot)
