"""The `evaluate` command. Imports wait inside it, so that `--help` is instant."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from sabench.cli.arguments import flag
from sabench.cli.terminal import exit_status, say, warn
from sabench.support.progress import progress_bar

_MOST_SHOWN = 5
_PROGRAM, _RUNNING, _FILE = "The program", "Running", "What to write"


def evaluate(
    design: Annotated[Path, typer.Argument(metavar="DESIGN", help="From `sample`, or any table of points.")],
    command: Annotated[
        str, flag("--command", "TEXT", "Such as './model deck.in {{flow}}'. No shell is involved.", _PROGRAM)
    ],
    template: Annotated[
        list[Path] | None,
        flag(
            "--template",
            "FILE",
            "Written into each run's folder, with {{flow}} filled in. Repeatable.",
            _PROGRAM,
        ),
    ] = None,
    collect: Annotated[
        str | None,
        flag("--collect", "FILE", "The table that a run leaves. Default: its standard output.", _PROGRAM),
    ] = None,
    timeout: Annotated[
        float | None,
        flag("--timeout", "S", "End a run, and all that it started, after so many seconds.", _RUNNING),
    ] = None,
    jobs: Annotated[int | None, flag("--jobs", "N", "Runs at once. Default: one a core.", _RUNNING)] = None,
    scheduler: Annotated[
        str | None, flag("--scheduler", "ADDRESS", "Run on the Dask cluster with this scheduler.", _RUNNING)
    ] = None,
    out: Annotated[Path, flag("--out", "FILE", "The outputs, for `analyze`.", _FILE)] = Path("outputs.csv"),
    overwrite: Annotated[
        bool, flag("--overwrite", None, "Replace a file in --out that is no earlier output.", _FILE)
    ] = False,
) -> None:
    """Run a program for each row of a design. Finished runs are kept, and never made again."""
    with exit_status(resumable=True):
        from sabench.external.evaluate import evaluate_design

        with progress_bar("runs") as progress:
            outputs, runs, made, failures, folder = evaluate_design(
                design, command, template or [], collect, out,
                jobs=jobs, timeout=timeout, scheduler=scheduler, overwrite=overwrite, progress=progress,
            )  # fmt: skip
    say(f"Made {made:,} runs and reused {runs - made:,}. Their folders are in {folder}.")
    advice = ["sabench", "analyze", str(design), str(out), "--output", outputs.columns[-1]]
    advice += ["--time", outputs.columns[1]] if len(outputs) > runs and outputs.shape[1] > 2 else []
    say(
        f"Wrote {out}. Next, for example:\n  "
        f"{shlex.join(advice + ['--missing', 'drop'] * bool(len(failures)))}"
    )
    if len(failures):
        for run, cause, _ in failures.head(_MOST_SHOWN).itertuples(index=False):
            warn(f"Failed: {run}: {cause}")
        warn(
            f"{len(failures):,} of {runs:,} runs failed. {folder.parent / 'failures.csv'} has their causes "
            "and folders. The same command tries them again."
        )
        raise typer.Exit(1)
