"""How methods look. Colour only repeats what a name, a marker or a dash already says."""

from collections import Counter
from collections.abc import Mapping
from contextvars import ContextVar
from itertools import chain, product
from typing import Any, NamedTuple

import numpy as np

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
_INPUT_COLOURS = tuple(colour for colour in PALETTE if colour != "#777777")  # Grey is for references.
MARKERS = "os^DvPX<>p*hd"
DASHES = ("-", "--", "-.", ":")
FOCUS = "#D55E00"
INK, MUTED, FAINT = "#1a1a1a", "#b0b4b9", "#e4e4e4"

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
    name: str = ""
    """What readers see in place of a method's label, if anything."""


Styles = Mapping[str, Style]
STUDY_STYLES: ContextVar[Styles] = ContextVar("styles")


def method_style(label: str) -> Style:
    """How a method looks in the study whose figures are being drawn."""
    return STUDY_STYLES.get()[label]


def method_name(label: str) -> str:
    """What a method is called in the study whose figures are being drawn."""
    return method_style(label).name or label


def method_styles(
    methods: Mapping[str, Mapping[str, Any]], focus: str | None = None, names: Mapping[str, str] | None = None
) -> Styles:
    """A colour for each method, the same in every study. Its further variants get unlike ones.

    With a `focus`, that method alone has a warm colour. `names` are shown in place of their labels.
    """
    names = names or {}
    if focus:
        return {
            label: Style(FOCUS if label == focus else "#5b7590", "o", "-", names.get(label, ""))
            for label in methods
        }
    kinds = list(dict.fromkeys([*METHODS, *(settings["method"] for settings in methods.values())]))
    families: dict[str, list[str]] = {
        settings["method"]: [PALETTE[kinds.index(settings["method"]) % len(PALETTE)]]
        for settings in methods.values()
    }
    seen: Counter[str] = Counter()
    styles = {}
    for position, (label, settings) in enumerate(methods.items()):
        family, variant = families[settings["method"]], seen[settings["method"]]
        if variant:
            family.append(_furthest(family, list(chain(*families.values()))))
        styles[label] = Style(
            family[variant],
            MARKERS[position % len(MARKERS)],
            DASHES[variant % len(DASHES)],
            names.get(label, ""),
        )
        seen[settings["method"]] += 1
    return styles


def input_style(position: int) -> Style:
    """How an input's line looks."""
    return Style(_INPUT_COLOURS[position % len(_INPUT_COLOURS)], MARKERS[position % len(MARKERS)], "-")


def _furthest(family: list[str], taken: list[str]) -> str:
    """The colour that is least like those taken. Those of the family count as twice as near."""
    rgb = np.array(list(product(range(17, 239, 34), repeat=3)))
    rgb = rgb[
        (np.abs(rgb @ [0.3, 0.59, 0.11] - 115) < 60) & (np.abs(np.ptp(rgb, axis=1) - 120) < 60)
    ]  # Not pale, dark, grey or garish.

    def distance(colours: list[str]) -> Any:
        others = np.array([list(bytes.fromhex(colour[1:])) for colour in colours])
        return np.sqrt((rgb[:, None] - others) ** 2 @ [3, 4, 2]).min(axis=1)

    return "#" + bytes(rgb[np.minimum(distance(family) / 2, distance(taken)).argmax()].tolist()).hex()
