"""The help of a command: its options in groups, and examples."""

import re
import shlex
from collections import defaultdict
from typing import Any

from typer.core import TyperCommand

EXAMPLES = {
    "run": ["sabench run quick", "sabench run study.yaml --method easi --jobs 4"],
    "report": ["sabench report quick"],
    "compare": [
        "sabench compare mine.py:estimate",
        "sabench compare mine.py:jansen --black-box --label Jansen",
        "sabench compare mine.py:make --surrogate --suite simulators --max-runs 256 --replicates 3",
        "sabench compare --command 'Rscript mine.R' --with theirs.parquet",
    ],
    "check": [
        "sabench check study.yaml --baseline base.json --update",
        "sabench check study.yaml --baseline base.json",
    ],
    "analyze": [
        "sabench analyze runs.csv --output dose",
        "sabench analyze design.csv outputs.csv --time time --html dose.html",
        "sabench analyze X.txt Y.txt --laws params.txt --method sobol",
    ],
    "sample": ["sabench sample inputs.yaml -n 256", "sabench sample --extend -n 1024"],
    "evaluate": [
        "sabench evaluate design.csv --command './model {{flow}} {{rock}}'",
        "sabench evaluate design.csv --command './model deck.in' --template deck.in --collect dose.csv",
    ],
    "predict": ["sabench predict dose.fit points.csv --out predictions.csv"],
    "list": ["sabench list methods", "sabench list easi"],
}

_RANGE = re.compile(r" +\[[\d<=]*x[<>]=\d+\]")
"""Such as [1<=x<=1000]. A value outside it gets a message of its own."""


def _option_groups(command: Any, context: Any) -> dict[str, list[tuple[str, str]]]:
    """Each parameter's usage and description, under the heading that it gives as its `rich_help_panel`."""
    groups = defaultdict(list)
    for parameter in command.get_params(context):
        usage, description = parameter.get_help_record(context)
        description = description.replace("\\[", "[")  # Older Typers escape it for markup that is not used.
        description = _RANGE.sub("", re.sub(r" +\[default: (.*?)\]", r" Default: \1.", description))
        if parameter.param_type_name == "argument":
            groups["Arguments"].append((parameter.metavar, description))
        else:
            groups[getattr(parameter, "rich_help_panel", None) or "Options"].append((usage, description))
    return groups


class GroupedCommand(TyperCommand):
    """Plain text. Typer groups options only in its boxes, which cut long ones off in a narrow terminal."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        ctx.meta["typed"] = shlex.join(
            ["sabench", str(self.name), *args]
        )  # For a page that says how it was made.
        return super().parse_args(ctx, args)

    def format_options(self, ctx: Any, formatter: Any) -> None:
        for heading, records in _option_groups(self, ctx).items():
            with formatter.section(heading):
                formatter.write_dl(records, col_max=22)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        with formatter.section("Examples"):
            formatter.write("".join(f"  {line}\n" for line in EXAMPLES[str(self.name)]))
