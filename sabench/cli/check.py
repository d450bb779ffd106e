"""The `check` command. Imports wait inside it, so that `--help` is instant."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from sabench.cli.arguments import Jobs, StudyName
from sabench.cli.terminal import exit_status, say, warn
from sabench.support.progress import progress_bar


class VerdictFormat(StrEnum):
    text = "text"
    markdown = "markdown"
    junit = "junit"


def check(
    study: StudyName,
    baseline: Annotated[Path, typer.Option(metavar="FILE", help="The accepted errors, as JSON.")],
    update: Annotated[bool, typer.Option("--update", help="Accept this run and write the baseline.")] = False,
    jobs: Jobs = None,
    form: Annotated[VerdictFormat, typer.Option("--format", help="What to print.")] = VerdictFormat.text,
) -> None:
    """Compute a study afresh, and fail if it is less accurate than its baseline."""
    with exit_status():
        from sabench.gate.check import check_study
        from sabench.gate.verdict import FORMATS, headline
        from sabench.study.reader import read_study

        resolved = read_study(study)
        with progress_bar(resolved.name) as progress:
            verdict = check_study(resolved, baseline, update=update, jobs=jobs, progress=progress)
        say(FORMATS[form](verdict))
    if not verdict.passed:
        # Standard output then goes to a file, and the log should still say why.
        if form != VerdictFormat.text:
            warn(headline(verdict))
        raise typer.Exit(1)
