"""How methods look. Colour only repeats what a name, a marker or a dash already says."""

from collections import Counter
from collections.abc import Mapping
from contextvars import ContextVar
from typing import Any, NamedTuple

from sabench.methods.registry import METHODS

# From the palettes of Okabe and Ito and of Paul Tol, which are made for colour-blind readers.
PALETTE = (
    "#0072B2",
    "#009E73",
    "#CC79A7",
    "#882255",
    "#E69F00",
    "#D55E00",
    "#332288",
    "#999933",
    "#56B4E9",
    "#117733",
    "#AA4499",
    "#777777",
    "#44AA99",
    "#CC6677",
    "#663333",
    "#225555",
    "#EE3377",
    "#666633",
    "#6699CC",
    "#997700",
    "#222255",
)
_DARKER_FIRST = ("#882255", "#E69F00")
"""A light shade of the first looks like the pink before it, and one of the second is faint on white."""
MARKERS = "os^DvPX<>p*hd"
DASHES = ("-", "--", "-.", ":")
INK, FAINT = "#1a1a1a", "#e4e4e4"

RC: dict[Any, Any] = {
    "font.family": ["DejaVu Sans", "sans-serif"],
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 6),
    "grid.color": FAINT,
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "lines.markersize": 4.5,
    "pdf.fonttype": 42,  # Journals refuse the default, Type 3.
    "svg.fonttype": "none",
    "svg.hashsalt": "sabench",
    "text.hinting": "no_hinting",  # Letters are spaced as in the vector copy, and drawn faster.
    "text.parse_math": False,  # A label with two dollar signs is still text.
}


class Style(NamedTuple):
    colour: str
    marker: str
    dash: str


Styles = Mapping[str, Style]
STUDY_STYLES: ContextVar[Styles] = ContextVar("styles")


def method_style(label: str) -> Style:
    """How a method looks in the study whose figures are being drawn."""
    return STUDY_STYLES.get()[label]


def method_styles(methods: Mapping[str, Mapping[str, Any]]) -> Styles:
    """A hue for each method, the same in every study, and a shade of it for each of its variants."""
    names = list(dict.fromkeys([*METHODS, *(settings["method"] for settings in methods.values())]))
    variants = Counter(settings["method"] for settings in methods.values())
    seen: Counter[str] = Counter()
    styles = {}
    for position, (label, settings) in enumerate(methods.items()):
        name = settings["method"]
        colour = _shade(PALETTE[names.index(name) % len(PALETTE)], seen[name], variants[name])
        styles[label] = Style(colour, MARKERS[position % len(MARKERS)], DASHES[seen[name] % len(DASHES)])
        seen[name] += 1
    return styles


def input_style(position: int) -> Style:
    """How an input's line looks."""
    return Style(PALETTE[position % len(PALETTE)], MARKERS[position % len(MARKERS)], "-")


def _shade(colour: str, variant: int, variants: int) -> str:
    """Variants 1, 2, 3, ... are in turn lighter and darker than variant 0."""
    reach = ((variant + 1) // 2) / max(1, variants // 2)
    lighter = (variant + (colour in _DARKER_FIRST)) % 2
    towards, share = (255, 0.45 * reach) if lighter else (0, 0.5 * reach)
    channels = (int(colour[i : i + 2], 16) for i in (1, 3, 5))
    return "#" + "".join(f"{round(channel + share * (towards - channel)):02x}" for channel in channels)
