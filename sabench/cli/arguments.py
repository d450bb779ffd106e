"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from sabench.support.errors import InputError, quoted


def flag(name: str, metavar: str | None, description: str, group: str | None = None, **settings: Any) -> Any:
    """An option of a command. `group` is its heading in the help."""
    return typer.Option(name, metavar=metavar, help=description, rich_help_panel=group, **settings)


METHOD = "Method"
WHAT_TO_COMPUTE, WHERE = "What to compute", "Where"
Results = Annotated[Path, flag("--results", "DIR", "The folder for each study's results.", WHERE)]
Reports = Annotated[Path, flag("--reports", "DIR", "The folder for each study's report.", WHERE)]
StudyName = Annotated[
    str, typer.Argument(metavar="STUDY", help="A study file, or a name from `sabench list studies`.")
]
Jobs = Annotated[int | None, typer.Option(metavar="N", help="Worker processes. Default: one a core.")]
MethodOptions = Annotated[
    list[str] | None,
    flag("--option", "KEY=VALUE", "An option from `sabench list METHOD`. Repeatable.", METHOD),
]


def key_values(pairs: list[str] | None, flag: str) -> dict[str, Any]:
    """Each value means what it does in a study file, and a list needs no brackets."""
    import yaml

    from sabench.support.yaml_reader import ValueBuilder

    options = {}
    for pair in pairs or []:
        key, equals, text = map(str.strip, pair.partition("="))
        if not (equals and key and text) or key in options:
            raise InputError(f"give each {flag} once, as key=value, got {quoted(pair)}")
        text = f"[{text}]" if "," in text and not text.startswith(("[", "{", '"', "'")) else text
        try:
            options[key] = ValueBuilder(Path(flag), text).document().value
        except (yaml.YAMLError, UnicodeError):
            raise InputError(f"cannot read the value in {flag} {quoted(pair)}") from None
    return options
