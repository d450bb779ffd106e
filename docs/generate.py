"""Rewrite the tables of the docs that come from the declarations: `python docs/generate.py`."""

import re
from collections import defaultdict
from pathlib import Path

from sabench.cases.base import built
from sabench.cases.registry import CASES
from sabench.methods.registry import METHODS, PEERS


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |\n" for line in lines)


def shown(settings):
    return ", ".join(
        f"`{key}`"
        if value is None
        else f"`{key}: {str(value).lower() if isinstance(value, bool) else value}`"
        for key, value in settings.items()
    )


USUAL = {
    "sampling": "srs",
    "scramble": True,
    "power_of_two": False,
    "dependence": "exact",
    "pairs": False,
    "groups": [],
}


def methods():
    return table(
        ["Name", "What it does", "Gives", "Design", "Options and defaults", "Source"],
        [
            [
                f"`{name}`",
                kind.headline(),
                ", ".join(kind.indices),
                kind.default_design().name,
                shown(
                    dict(item for item in kind.configure({}).settings().items() if item not in USUAL.items())
                ),
                kind.source,
            ]
            for name, kind in METHODS.items()
        ],
    )


def peers():
    return table(
        ["Name", "What it calls", "Gives"],
        [[f"`{name}`", kind.headline(), ", ".join(kind.indices)] for name, kind in PEERS.items()],
    )


def usual():
    return f"Where a method has them, the other options default to {shown(USUAL)}.\n"


def options():
    users = defaultdict(list)
    for name, kind in METHODS.items():
        for option, field in kind.option_fields().items():
            users[option, field.description].append(f"`{name}`")
    return table(
        ["Option", "Meaning", "Of"],
        [[f"`{option}`", meaning, ", ".join(names)] for (option, meaning), names in sorted(users.items())],
    )


def cases():
    specs = {name: kind.parse({}) for name, kind in CASES.items() if not kind.package}
    return table(
        ["Name", "Model", "Inputs", "Parameters and defaults", "Reference"],
        [
            [
                f"`{name}`",
                spec.headline(),
                str(len(built(spec).inputs)),
                shown(spec.settings()),
                built(spec).reference.source,
            ]
            for name, spec in specs.items()
        ],
    )


def refreshed(text):
    tables = {"methods": methods, "usual": usual, "peers": peers, "options": options, "cases": cases}
    return re.sub(
        r"(?s)(<!-- generated: (\w+) -->\n).*?(?=<!-- end -->)",
        lambda found: found[1] + tables[found[2]](),
        text,
    )


if __name__ == "__main__":
    for page in Path(__file__).parent.glob("*.md"):
        page.write_text(refreshed(page.read_text(encoding="utf-8")), encoding="utf-8")
