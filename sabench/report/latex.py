"""Any text as LaTeX that compiles without a package."""

import re
import unicodedata

_GREEK = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi - pi rho varsigma sigma"
_GREEK += " tau upsilon varphi chi psi omega"
_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_SIGNS = "leq geq approx neq pm times cdot infty surd rightarrow"
_MATHEMATICS = zip(
    "αβγδεζηθικλμνξοπρςστυφχψω" + "ΓΔΘΛΞΠΣΥΦΨΩ" + "≤≥≈≠±×·∞√→",
    f"{_GREEK} {_CAPITALS} {_SIGNS}".split(),
    strict=True,
)
_LETTERS = zip("ßæÆœŒøØłŁı…", ["ss", "ae", "AE", "oe", "OE", "o", "O", "l", "L", "i", "dots"], strict=True)
_SPELT = (
    {letter: f"\\{letter}" for letter in "#$%&_{}"}
    | {letter: f"{{{letter}}}" for letter in "[]*-`"}  # Else an argument of a line break, or a ligature.
    | {letter: f"$\\{name}$" for letter, name in _MATHEMATICS if name != "-"}
    | {letter: f"\\{name}{{}}" for letter, name in _LETTERS}
    | {letter: f"$^{digit}$" for digit, letter in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
    | {letter: f"$_{digit}$" for digit, letter in enumerate("₀₁₂₃₄₅₆₇₈₉")}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "–": "--",
        "—": "---",
        "−": "$-$",
        "⁻": "$^-$",
        "’": "'",
    }
)
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


def latex(text: str) -> str:
    """A character that the standard fonts lack is written as its code point, such as [U+6C34]."""
    return "".join(map(_character, unicodedata.normalize("NFC", text)))


def breakable(label: str) -> str:
    """A label as LaTeX, in which a line may also end within a very long word."""
    words = [re.findall(".{1,4}", word) if len(word) > 14 else [word] for word in label.split(" ")]
    return " ".join(r"\allowbreak{}".join(map(latex, pieces)) for pieces in words)


def _character(character: str) -> str:
    if character in _SPELT or " " <= character <= "~":
        return _SPELT.get(character, character)
    base, *marks = list(unicodedata.normalize("NFKD", character))
    if not marks and base != character:
        return _character(base)
    if len(marks) == 1 and marks[0] in _ACCENTS and base.isascii() and base.isalpha():
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return rf"{{[}}U+{ord(character):04X}{{]}}\allowbreak{{}}"
