"""Panels laid out in inches. Matplotlib's layout engines would draw every figure twice."""

import io
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from functools import lru_cache
from itertools import takewhile
from typing import Any, cast

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties

from sabench.plotting.style import RC
from sabench.support.errors import InputError, on_one_line, quoted
from sabench.support.global_state import borrowed, ignoring_warnings

WIDTH = 9.0
FORMATS: dict[str, dict[str, Any]] = {
    "png": {"Software": "sabench"},
    "svg": {"Creator": "sabench", "Date": None},
    "pdf": {"Creator": "sabench", "CreationDate": None},
}
"""With their metadata. It has no date, so that the same numbers give the same file."""
_LEFT, _RIGHT, _LEGEND_ROW, _PANEL_TITLE = 0.85, 0.2, 0.21, 0.3

Legend = Sequence[tuple[Artist, str]]
_USERS_AXES: ContextVar[list[Axes] | None] = ContextVar("axes", default=None)


class Sheet(Figure):
    """A figure that a notebook shows without pyplot, which would keep every one alive."""

    def _repr_png_(self) -> bytes:
        with house_style():
            return encoded(self, "png", dpi=110)


@contextmanager
def house_style() -> Iterator[None]:
    """Our own settings for a while, whatever the user's are."""
    with (
        borrowed("rcParams", lambda: matplotlib.style.context(["default", RC])),
        # A vector copy keeps such a character as text, for the reader's own fonts to draw.
        ignoring_warnings("Glyph .* missing from font", "Matplotlib currently does not support"),
    ):
        yield


@contextmanager
def drawing_in(ax: Any) -> Iterator[None]:
    """Make `canvas` give these axes for a while, unless they are None."""
    given = None if ax is None else np.ravel(np.array(ax, dtype=object)).tolist()
    if given is not None and not (given and all(isinstance(one, Axes) for one in given)):
        raise InputError(f"ax must be matplotlib axes, got {quoted(ax)}")
    token = _USERS_AXES.set(given)
    try:
        yield
    finally:
        _USERS_AXES.reset(token)


def users_panels() -> int | None:
    """How many axes the user gave, if any."""
    return None if (given := _USERS_AXES.get()) is None else len(given)


def add_warning(figure: Figure, text: str) -> None:
    """In the top right corner: of the figure, or of the first of a user's own axes."""
    style: dict[str, Any] = {
        "ha": "right",
        "va": "top",
        "color": "#b00020",
        "fontweight": "bold",
        "fontsize": 9,
    }
    if given := _USERS_AXES.get():
        given[0].text(0.99, 0.98, text, transform=given[0].transAxes, **style)
    else:
        figure.text(1 - _RIGHT / WIDTH, 1 - 0.08 / figure.get_figheight(), text, **style)


def encoded(figure: Figure, form: str, dpi: int = 200) -> bytes:
    content = io.BytesIO()
    with borrowed("font tables", _without_layout_tables) if form == "pdf" else nullcontext():
        figure.savefig(content, format=form, dpi=dpi, metadata=FORMATS[form])
    return content.getvalue()


@contextmanager
def _without_layout_tables() -> Iterator[None]:
    """Leave out the font's rules for placing glyphs. A PDF never uses them, and they take half its time.

    Matplotlib has no setting for that. If fontTools drops this attribute, we only lose the speed.
    """
    from fontTools.subset import Options

    before = getattr(Options, "_drop_tables_default", [])
    Options._drop_tables_default = [*before, "GDEF", "GPOS", "GSUB", "MATH"]
    try:
        yield
    finally:
        Options._drop_tables_default = before


def text_width(texts: Iterable[str], points: float = 9) -> float:
    """The width of the widest text, in inches."""
    return max((_width(text, points) for text in texts), default=0)


@lru_cache(maxsize=4096)
def _width(text: str, points: float) -> float:
    font = FontProperties(family=RC["font.family"], size=points)
    return RendererAgg(1, 1, 144).get_text_width_height_descent(text, font, False)[0] / 144


def shortened(text: str, length: int = 40) -> str:
    """Both ends of a long label, since variants tend to differ at the end. On one line."""
    text = on_one_line(text)
    return text if len(text) <= length else f"{text[: length // 2]}…{text[1 - length // 2 :]}"


def distinct_labels(names: Sequence[str], length: int = 40) -> list[str]:
    """Shortened. Names that then look alike are cut around the place where they differ instead."""
    labels = [shortened(name, length) for name in names]
    for head in (0, length // 2):  # Twice, since the name of a pair differs in two places.
        for label, count in Counter(labels).items():
            alike = [i for i, other in enumerate(labels) if other == label] if count > 1 else []
            letters = zip(*(names[i] for i in alike), strict=False)
            shared = sum(1 for _ in takewhile(lambda column: len(set(column)) == 1, letters))
            if (start := shared - length // 4) > 0:
                for i in alike:
                    rest = names[i][start:]
                    rest = rest[: length - head - 2] + "…" if head and len(rest) >= length - head else rest
                    labels[i] = shortened(f"{label[:head]}…{rest}", length)
    return labels


def _legend_columns(labels: list[str]) -> int:
    """The fewest that give the fewest rows. Matplotlib fills them one by one, as `array_split` does."""
    widths = np.array([text_width([label]) + 0.62 for label in labels])
    fitting = [
        columns
        for columns in range(1, len(labels) + 1)
        if sum(column.max() for column in np.array_split(widths, columns)) <= WIDTH - _LEFT
    ]
    return min(fitting, key=lambda columns: -(-len(labels) // columns), default=1)


def columns_of(panels: int) -> int:
    """Up to three side by side, and four as a square."""
    return 2 if panels == 4 else min(3, panels)


def canvas(
    panels: int,
    *,
    columns: int = 1,
    height: float = 2.6,
    legend: Legend = (),
    below: float = 0.55,
    between: float = 0.5,
    left: float = _LEFT,
    right: float = _RIGHT,
    gutter: float = _LEFT,
    headroom: float = 0.0,
) -> tuple[Figure, list[Axes]]:
    """Panels of one `height` under a legend. The last row has `below` under it, the others `between`.

    `headroom` is for titles of more than one line.
    """
    labels = distinct_labels([label for _, label in legend])
    if (given := _USERS_AXES.get()) is not None:
        if len(given) != panels:
            raise InputError(
                f"this plot has {panels} panels, and ax has {len(given)}. Give a list of axes, or choose "
                "fewer panels with the option index or inputs"
            )
        if legend:
            given[0].legend([handle for handle, _ in legend], labels, frameon=True, framealpha=0.9)
        for one in given:
            one.set_axisbelow(True)
        return cast(Figure, given[0].get_figure(root=True)), given
    legend_columns = _legend_columns(labels)
    legend_rows = -(-len(labels) // legend_columns)
    rows = -(-panels // columns)
    top = 0.1 + _LEGEND_ROW * legend_rows + _PANEL_TITLE + headroom
    step = height + between + _PANEL_TITLE + headroom
    total = top + (rows - 1) * step + height + below
    width = (WIDTH - left - right - gutter * (columns - 1)) / columns
    figure = Sheet(figsize=(WIDTH, total))
    axes = []
    for panel in range(panels):
        row, column = divmod(panel, columns)
        x, y = left + column * (width + gutter), total - top - row * step - height
        axes.append(figure.add_axes((x / WIDTH, y / total, width / WIDTH, height / total)))
    if legend:
        figure.legend(
            [handle for handle, _ in legend],
            labels,
            ncols=legend_columns,
            loc="upper left",
            bbox_to_anchor=(_LEFT / WIDTH, 1 - 0.05 / total),
            borderaxespad=0,
            borderpad=0.2,
            columnspacing=1.5,
            handlelength=2.6,
        )
    return figure, axes
