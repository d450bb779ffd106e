"""The `sabench` command. Imports wait inside the commands, so that `--help` is instant."""

import atexit
import gc
import os
from pathlib import Path
from typing import Annotated

import typer

from sabench.cli.analyze import analyze
from sabench.cli.arguments import WHAT_TO_COMPUTE, WHERE, Jobs, Reports, Results, StudyName, flag
from sabench.cli.check import check
from sabench.cli.compare import compare
from sabench.cli.evaluate import evaluate
from sabench.cli.help import GroupedCommand
from sabench.cli.predict import predict
from sabench.cli.sample import sample
from sabench.cli.terminal import exit_on, exit_status, say, warn
from sabench.support.progress import progress_bar

app = typer.Typer(
    help="A benchmark and toolbox for global sensitivity analysis.",
    epilog="Start with `sabench run quick`. `sabench COMMAND -h` has options and examples.\n\n"
    "Exit status: 0 fine, 1 a failed estimate or run, or an accuracy regression, 2 bad input.",
    add_completion=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def run(
    study: StudyName,
    case: Annotated[
        list[str] | None, flag("--case", "C", "Compute only this case. Repeatable.", WHAT_TO_COMPUTE)
    ] = None,
    method: Annotated[
        list[str] | None, flag("--method", "M", "Compute only this method. Repeatable.", WHAT_TO_COMPUTE)
    ] = None,
    fresh: Annotated[bool, flag("--fresh", None, "Compute finished work again.", WHAT_TO_COMPUTE)] = False,
    no_report: Annotated[bool, flag("--no-report", None, "Store the results only.", WHAT_TO_COMPUTE)] = False,
    results: Results = Path("results"),
    reports: Reports = Path("reports"),
    scheduler: Annotated[
        str | None, flag("--scheduler", "ADDRESS", "Compute on the Dask cluster with this scheduler.", WHERE)
    ] = None,
    jobs: Jobs = None,
) -> None:
    """Compute what a study still lacks, store the results and build the report."""
    with exit_status(resumable=True):
        from sabench.study.reader import read_study
        from sabench.study.runner import run_study

        resolved = read_study(study)
        with progress_bar(resolved.name) as progress:
            finished = run_study(
                resolved,
                results,
                jobs=jobs,
                fresh=fresh,
                cases=case or (),
                methods=method or (),
                progress=progress,
                scheduler=scheduler,
            )
        say(f"Computed {finished.computed:,} fits and reused {finished.reused:,}.")
        say(f"Results: {finished.path}")
        if not no_report:
            _report(finished.path.parent, reports / resolved.name, jobs)
    exit_on(finished.failures)


def report(
    study: StudyName,
    results: Results = Path("results"),
    reports: Reports = Path("reports"),
    jobs: Jobs = None,
) -> None:
    """Build the report from stored results. No model runs."""
    with exit_status():
        from sabench.study.reader import read_name

        name, origin = read_name(study)
        _report(results / name, reports / name, jobs, origin)


def _report(results: Path, folder: Path, jobs: int | None, origin: dict[str, str] | None = None) -> None:
    from sabench.cli.standings import leaderboard_text, verdicts_text
    from sabench.papers.registry import find_paper
    from sabench.report.build import build_report
    from sabench.study.store import read_results

    stored = read_results(results)
    if origin and stored.origin and origin["digest"] != stored.origin["digest"]:
        warn(
            f"Warning: these results are of another study with the same name, or of an earlier version: "
            f"{stored.origin['name']} as it was when it ran. Run {origin['name']} to get its own."
        )
    paper = find_paper(stored.study["reproduces"])
    with progress_bar("figures") as progress:
        page, boards, verdicts = build_report(stored, paper, folder, jobs, progress)
    if standings := leaderboard_text(boards):
        say(f"\n{standings}\n")
    if paper:
        say(verdicts_text(verdicts, paper.main_claims))
    say(f"Report: {page.resolve()}")


def list_(
    what: Annotated[
        str | None,
        typer.Argument(
            metavar="WHAT",
            help="methods, cases or studies, or the name of one of them. Default: all three.",
        ),
    ] = None,
) -> None:
    """Show the methods, cases and shipped studies, or all about one."""
    with exit_status():
        from sabench.cli.listing import listing

        say(listing(what))


for command in (run, report, compare, check, analyze, sample, evaluate, predict, list_):
    # A description that is not given as the short one is cut off at the end of the line.
    summary = str(command.__doc__).partition("\n")[0]
    app.command(command.__name__.rstrip("_"), cls=GroupedCommand, short_help=summary)(command)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        say(f"sabench {version('sabench')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    # Accelerate on macOS reads this as NumPy loads, and threadpoolctl cannot limit it afterwards.
    os.environ.setdefault("VECLIB_MAXIMUM_THREADS", "1")
    # Most objects are the libraries' own and live to the end. Searching them for cycles takes a tenth of a
    # short command, while they load and again at exit.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    app(prog_name="sabench", windows_expand_args=False)  # A pattern such as dose_* names columns.
