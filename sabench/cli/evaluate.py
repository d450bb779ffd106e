"""The `evaluate` command. Imports wait inside it, so that `--help` is instant."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sabench.cli.arguments import flag
from sabench.cli.terminal import exit_status, say, warn
from sabench.support.errors import Detail, InputError, counted
from sabench.support.progress import progress_bar

if TYPE_CHECKING:
    import pandas as pd

    from sabench.external.evaluate import Evaluated, Evaluation

_MOST_SHOWN = 5
_PROGRAM, _READING, _RUNNING = "The program", "What a run leaves", "Running"
_QUEUE, _FILE = "A cluster with its own queue", "What to write"


def evaluate(
    design: Annotated[Path, typer.Argument(metavar="DESIGN", help="From `sample`, or any table of points.")],
    command: Annotated[
        str, flag("--command", "TEXT", "Such as './model deck.in {{flow}}'. No shell is involved.", _PROGRAM)
    ],
    template: Annotated[
        list[Path] | None,
        flag(
            "--template",
            "FILE|DIR",
            "A deck, or a case folder, for each run's folder, with {{flow}} filled in. Repeatable.",
            _PROGRAM,
        ),
    ] = None,
    collect: Annotated[
        list[str] | None,
        flag("--collect", "FILE", "A table or JSON. Repeatable. Default: its standard output.", _READING),
    ] = None,
    read: Annotated[
        str | None,
        flag(
            "--read", "FILE.py:FUNCTION", "Your function that finds the results in a run's folder.", _READING
        ),
    ] = None,
    verify: Annotated[
        int | None,
        flag(
            "--verify",
            "N",
            "Repeat so many stored runs as a check. Default: 2, if that is quick or new runs are due.",
            _RUNNING,
            min=0,
        ),
    ] = None,
    timeout: Annotated[
        float | None,
        flag("--timeout", "S", "End a run, and all that it started, after so many seconds.", _RUNNING),
    ] = None,
    jobs: Annotated[int | None, flag("--jobs", "N", "Runs at once. Default: one a core.", _RUNNING)] = None,
    scheduler: Annotated[
        str | None, flag("--scheduler", "ADDRESS", "Run on the Dask cluster with this scheduler.", _RUNNING)
    ] = None,
    prepare: Annotated[
        bool, flag("--prepare", None, "Write the runs' folders and their commands, and run nothing.", _QUEUE)
    ] = False,
    gather: Annotated[
        bool, flag("--gather", None, "Read the runs' folders as they are, and run nothing.", _QUEUE)
    ] = False,
    out: Annotated[Path, flag("--out", "FILE", "The outputs, for `analyze`.", _FILE)] = Path("outputs.csv"),
    overwrite: Annotated[
        bool, flag("--overwrite", None, "Replace a file in --out that is no earlier output.", _FILE)
    ] = False,
) -> None:
    """Run a program for each row of a design. Finished runs are kept, and checked before they are reused."""
    with exit_status(resumable=True):
        from sabench.external.evaluate import Evaluation

        given = {"--prepare": prepare, "--gather": gather, "--scheduler": scheduler}
        given["--verify"] = gather and bool(verify)
        if (prepare or gather) and len(clash := [name for name, value in given.items() if value]) > 1:
            raise InputError(f"{clash[0]} runs nothing, and cannot be given with {clash[1]}")
        evaluation = Evaluation(
            design, command, template or [], collect or [], read, out,
            remote=bool(scheduler) or prepare or gather, overwrite=overwrite, tell=_tell,
        )  # fmt: skip
        if prepare:
            _say_prepared(evaluation, evaluation.prepare(jobs, timeout, verify))
            return
        if gather:
            found = evaluation.gather()
        else:
            with progress_bar("runs") as progress:
                found = evaluation.run(jobs, timeout, scheduler, verify, progress)
    _say_found(found, design, out, gather)
    if len(found.failures):
        for run, cause, _ in found.failures.head(_MOST_SHOWN).itertuples(index=False):
            warn(f"Failed: {run}: {cause}")
        again = "--prepare writes their folders anew" if gather else "The same command tries them again"
        warn(
            f"{len(found.failures):,} of {found.runs:,} runs failed. {found.folder.parent / 'failures.csv'} "
            f"has their causes and folders. {again}."
        )
        raise typer.Exit(1)


def _tell(note: str) -> None:
    warn(f"{'Checked' if isinstance(note, Detail) else 'Warning'}: {note}.")


def _lines(places: list[int]) -> str:
    from sabench.evaluation.batch import ranges

    return ",".join(ranges(places))


def _say_prepared(evaluation: "Evaluation", due: list[int]) -> None:
    table, commands = evaluation.lists
    say(f"Prepared {counted(len(due), 'run')}, and made none. {table} lists each run's folder and command.")
    if due:
        say(
            f"Each line of {commands} makes one run. Submit the lines {_lines(due)}, and then give this "
            "command with --gather in place of --prepare."
        )


def _say_found(found: "Evaluated", design: Path, out: Path, gathered: bool) -> None:
    runs, made, pending = found.runs, found.made, len(found.pending)
    done = f"Made {made:,} runs and reused {runs - made - pending:,}"
    if gathered:
        done = f"Gathered {runs - pending - len(found.failures):,} of {runs:,} runs"
    say(f"{done}. Their folders are in {found.folder}.")
    if pending:
        say(f"{pending:,} pending, which have not finished: the lines {_lines(found.pending)} of the list.")
    if found.outputs is not None and found.outputs.shape[1] > 1:
        advice = ["sabench", "analyze", str(design), str(out), *_columns_to_analyse(found.outputs, runs)]
        advice += ["--missing", "drop"] * bool(pending or len(found.failures))
        say(f"Wrote {out}. Next, for example:\n  {shlex.join(advice)}")


def _columns_to_analyse(outputs: "pd.DataFrame", runs: int) -> list[str]:
    """The options of `analyze` for one output, as an example.

    Of a series, the first column that changes within a run is the time, and the output is the next one that
    also differs between the runs. A later one may come from another file, with times of its own. Otherwise
    the output is the last of the columns with the most different numbers.
    """
    ids, *names = outputs.columns
    changing = [
        name for name in names if len(outputs) > runs and outputs.groupby(ids)[name].nunique().max() > 1
    ]
    numbers = [name for name in changing[1:] or names if outputs[name].dtype.kind in "if"]
    if changing:
        steps = outputs.groupby(ids).size().max()
        numbers = [name for name in numbers if outputs[name].nunique() > steps][:1] or numbers
    output = ["--output", max(reversed(numbers or names), key=lambda name: outputs[name].nunique())]
    return [*output, "--time", changing[0]] if changing else output
