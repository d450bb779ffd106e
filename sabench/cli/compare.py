"""The `compare` command. Imports wait inside it, so that `--help` is instant."""

import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from sabench.cli.arguments import WHAT_TO_COMPUTE, Jobs, Reports, Results, flag
from sabench.cli.terminal import exit_on, exit_status, say, warn
from sabench.support.errors import InputError
from sabench.support.progress import progress_bar

_ENTRANT = "The entrant"


def compare(
    plugin: Annotated[
        str | None,
        typer.Argument(
            metavar="PLUGIN", help="Your function, such as mine.py:estimate, or one of our methods."
        ),
    ] = None,
    black_box: Annotated[
        bool,
        flag("--black-box", None, "It calls the model itself: f(model, k, n, rng), not f(x, y).", _ENTRANT),
    ] = False,
    surrogate: Annotated[
        bool, flag("--surrogate", None, "It returns a regressor with fit(u, y) and predict(u).", _ENTRANT)
    ] = False,
    command: Annotated[
        str | None,
        flag("--command", "TEXT", "A program in place of PLUGIN, such as 'Rscript mine.R'.", _ENTRANT),
    ] = None,
    sampling: Annotated[
        str | None,
        flag("--sampling", "NAME|FILE.py:F", "Its points: such as lhs, or your points(n, k, rng).", _ENTRANT),
    ] = None,
    time_limit: Annotated[
        float | None, flag("--time-limit", "S", "Seconds for one fit. Default: 300.", _ENTRANT)
    ] = None,
    label: Annotated[str | None, flag("--label", "L", "Its name in tables and figures.", _ENTRANT)] = None,
    suite: Annotated[
        list[str] | None,
        flag("--suite", "NAME", "Only this suite, such as analytic. Repeatable.", WHAT_TO_COMPUTE),
    ] = None,
    case: Annotated[
        list[str] | None,
        flag(
            "--case", "NAME|FILE.py:F", "Only this case, which may be your own. Repeatable.", WHAT_TO_COMPUTE
        ),
    ] = None,
    max_runs: Annotated[
        int | None,
        flag("--max-runs", "N", "The largest budget. Default: 4096; 1024 for a fit.", WHAT_TO_COMPUTE),
    ] = None,
    replicates: Annotated[
        int | None, flag("--replicates", "N", "Default: 10; 5 for a fit.", WHAT_TO_COMPUTE, min=1, max=1000)
    ] = None,
    others: Annotated[
        list[Path] | None,
        flag(
            "--with",
            "FILE",
            "The results of another `compare`, for the same board. Repeatable.",
            WHAT_TO_COMPUTE,
        ),
    ] = None,
    results: Results = Path("results"),
    reports: Reports = Path("reports"),
    jobs: Jobs = None,
) -> None:
    """Place your estimator, surrogate, design or program on the leaderboard. Only it is computed."""
    with exit_status(resumable=True):
        from sabench.cli.standings import leaderboard_text
        from sabench.report.build import build_report
        from sabench.report.comparison import placing
        from sabench.study.entry import Entrance, Scope

        options = {"sampling": sampling, "time_limit": time_limit, "label": label}
        entry = _entrant(plugin, black_box, surrogate, command) | _given(options)
        entrance = Entrance(
            entry, Scope(suite or [], case or [], max_runs, replicates), others or [], results
        )
        if estimate := entrance.time_estimate(jobs):
            say(estimate)
        with progress_bar(entrance.label) as progress:
            failures = entrance.run(jobs, progress)
        flags: dict[str, Any] = {
            "black_box": black_box,
            "surrogate": surrogate,
            "command": command,
            **options,
        }
        flags |= {
            "suite": suite,
            "case": case,
            "max_runs": max_runs,
            "replicates": replicates,
            "with": others,
        }
        stored = entrance.on_the_board(_command_line(plugin, flags), lambda note: warn(f"Note: {note}."))
        with progress_bar("figures") as progress:
            page, boards, _ = build_report(stored, None, reports / stored.study["name"], jobs, progress)
        say("\n".join([leaderboard_text(boards), "", *placing(boards, entrance.label)]))
        say(f"Its results, for --with: {entrance.kept}")
        if entrance.logs.is_dir():
            say(f"What its program printed: {entrance.logs}")
        say(f"Report, with PDF figures, table.tex and protocol.txt: {page.resolve()}")
    exit_on(failures)


def _given(options: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in options.items() if value is not None and value is not False}


def _entrant(plugin: str | None, black_box: bool, surrogate: bool, command: str | None) -> dict[str, Any]:
    """The key that names the entrant in a study."""
    from sabench.methods.registry import ALL_METHODS
    from sabench.plugins.locate import installed

    if command is not None and not (plugin or black_box or surrogate):
        return {"command": command}
    if command is not None or plugin is None or (black_box and surrogate):
        raise InputError(
            "name one entrant: mine.py:function, with --black-box or --surrogate if it is one; a method such "
            "as auto, for your --sampling; or --command alone"
        )
    kind = "black_box" if black_box else "surrogate" if surrogate else "given_data"
    is_ours = kind == "given_data" and plugin in ALL_METHODS and plugin not in installed(kind)
    return {"method" if is_ours else kind: plugin}


def _command_line(plugin: str | None, flags: Mapping[str, Any]) -> str:
    words = ["sabench", "compare", *filter(None, [plugin])]
    for name, given in _given(flags).items():
        for value in given if isinstance(given, list) else [given]:
            words += [f"--{name.replace('_', '-')}", *([] if value is True else [str(value)])]
    return shlex.join(words)
