"""The `evaluate` command. Imports wait inside it, so that `--help` is instant."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from sabench.cli.terminal import exit_status, say, warn
from sabench.support.progress import progress_bar

_MOST_SHOWN = 5


def evaluate(
    design: Annotated[Path, typer.Argument(metavar="DESIGN", help="From `sample`, or any table of points.")],
    command: Annotated[
        str, typer.Option(metavar="TEXT", help="Such as './model deck.in {{flow}}'. No shell is involved.")
    ],
    template: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="Written into each run's folder, with {{flow}} filled in. Repeatable."
        ),
    ] = None,
    collect: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="The table that a run leaves. Default: standard output."),
    ] = None,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The outputs, for `analyze`.")] = Path(
        "outputs.csv"
    ),
    jobs: Annotated[int | None, typer.Option(metavar="N", help="Runs at once. Default: one a core.")] = None,
    timeout: Annotated[float | None, typer.Option(metavar="S", help="Seconds for one run.")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace a file in --out that is no earlier output.")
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
