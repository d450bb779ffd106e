"""The `analyze` command. Imports wait inside it, so that `--help` is instant."""

import math
from collections.abc import Sequence
from contextlib import suppress
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from sabench.cli.arguments import METHOD, MethodOptions, flag, key_values
from sabench.cli.terminal import exit_status, say, warn
from sabench.support.errors import InputError, quoted, unknown_name
from sabench.support.progress import progress_bar, waiting


class ResultFormat(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


class Missing(StrEnum):
    error = "raise"
    drop = "drop"


class Transform(StrEnum):
    log = "log"
    rank = "rank"


Texts = list[str] | None
_columns, _method, _output, _series, _failures, _printing, _reading = (
    partial(flag, group=heading)
    for heading in (
        "Columns",
        METHOD,
        "The output",
        "Time series",
        "Failed runs",
        "What to write",
        "Reading the files",
    )
)


def analyze(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table of runs, or a design from `sample`.")],
    outputs: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="OUTPUTS",
            help="The outputs, if FILE lacks them: tables, or a folder with one file a run.",
        ),
    ] = None,
    output: Annotated[
        Texts,
        _columns(
            "--output",
            "COLUMN",
            'What to analyse. Columns may be given as a,b or first..last or "dose_*". Repeatable.',
        ),
    ] = None,
    inputs: Annotated[
        Texts,
        _columns("--input", "COLUMN", "The inputs. Default: all but outputs, run ids and empty columns."),
    ] = None,
    ignore: Annotated[Texts, _columns("--ignore", "COLUMN", "Columns that are no inputs.")] = None,
    key: Annotated[str | None, _columns("--id", "COLUMN", "The run ids that two files share.")] = None,
    trust_order: Annotated[
        bool, _columns("--trust-order", None, "Pair inputs and outputs by an order that cannot be checked.")
    ] = False,
    method: Annotated[
        str | None,
        _method("--method", "M", "From `sabench list methods`. Default: a design's own, else auto."),
    ] = None,
    option: MethodOptions = None,
    group: Annotated[
        Texts, _method("--group", "A,B", "Also estimate these inputs together. Repeatable.")
    ] = None,
    laws: Annotated[
        Path | None,
        _method(
            "--laws",
            "FILE",
            "The inputs' distributions, as for `sample` or for SALib. They also choose the inputs.",
        ),
    ] = None,
    confidence: Annotated[float, _method("--confidence", "P", "The level of the intervals.")] = 0.95,
    fixable_share: Annotated[
        float,
        _method("--fixable-share", "S", "The share of the variance that fixed inputs may hold together."),
    ] = 0.02,
    no_intervals: Annotated[bool, _method("--no-intervals", None, "Faster, with fewer notes.")] = False,
    convergence: Annotated[
        bool, _method("--convergence", None, "Also analyse a half of the runs, a quarter, and so on.")
    ] = False,
    jobs: Annotated[
        int | None, _method("--jobs", "N", "The most cores for several outputs. Default: all.")
    ] = None,
    transform: Annotated[
        Transform | None, _output("--transform", None, "Analyse its decimal logarithm, or its ranks.")
    ] = None,
    floor: Annotated[
        float | None,
        _output("--floor", "VALUE", "Before the logarithm, raise smaller values, such as zeros, to this."),
    ] = None,
    above: Annotated[
        float | None, _output("--above", "VALUE", "Analyse the event that it exceeds this.")
    ] = None,
    missing: Annotated[
        Missing,
        _failures(
            "--missing",
            None,
            "Refuse runs with an empty, NaN or infinite value, or drop them for all outputs.",
        ),
    ] = Missing.error,
    failed: Annotated[
        list[float] | None,
        _failures("--failed", "VALUE", "An output, such as -999, that marks a failed run. Repeatable."),
    ] = None,
    time: Annotated[
        str | None, _series("--time", "COLUMN", "The times, in a table with a row for each run and time.")
    ] = None,
    times: Annotated[
        str | None,
        _series("--times", "T,T,...", "The times, where each has a column. Default: from their names."),
    ] = None,
    interpolate: Annotated[
        bool, _series("--interpolate", None, "Bring runs with other time steps to common ones.")
    ] = False,
    derive: Annotated[
        Texts, _series("--derive", "WHAT", "Analyse its peak, peak_time, integral or at=TIME. Repeatable.")
    ] = None,
    at: Annotated[
        Texts, _series("--at", "TIME", "Analyse its value at a time or a date, or at the `end`. Repeatable.")
    ] = None,
    aggregate: Annotated[
        bool, _series("--aggregate", None, "One index an input, for all outputs together.")
    ] = False,
    time_weights: Annotated[
        bool, _series("--time-weights", None, "Aggregate with each time weighted by its step.")
    ] = False,
    form: Annotated[
        ResultFormat,
        _printing("--format", None, "What to print. With csv and json, the notes go to standard error."),
    ] = ResultFormat.table,
    save: Annotated[
        list[Path] | None, _printing("--save", "FILE", "The estimates, as .csv or .json. Repeatable.")
    ] = None,
    save_fit: Annotated[
        Path | None, _printing("--save-fit", "FILE", "The fitted surrogate, for `sabench predict`.")
    ] = None,
    html: Annotated[
        Path | None,
        _printing("--html", "FILE", "One page to file: the answer, and all that a reviewer needs."),
    ] = None,
    plot: Annotated[Path | None, _printing("--plot", "FILE", "A picture, as .png, .svg or .pdf.")] = None,
    plot_kind: Annotated[
        str | None,
        _printing("--plot-kind", "KIND", "Such as scatter or cobweb. Default: what suits the result."),
    ] = None,
    plot_option: Annotated[
        Texts, _printing("--plot-option", "KEY=VALUE", "An option of the plot. Repeatable.")
    ] = None,
    overwrite: Annotated[
        bool,
        _printing("--overwrite", None, "Also replace files that are no earlier output of the same kind."),
    ] = False,
    encoding: Annotated[
        Texts,
        _reading(
            "--encoding",
            "NAME",
            "Such as cp1250. Give this and the next three once, or once for each file. Default: detected.",
        ),
    ] = None,
    delimiter: Annotated[
        Texts, _reading("--delimiter", "MARK", "A character, tab or space. Default: detected.")
    ] = None,
    decimal: Annotated[Texts, _reading("--decimal", "MARK", "A point or a comma. Default: detected.")] = None,
    sheet: Annotated[Texts, _reading("--sheet", "NAME", "A workbook's sheet, by name or position.")] = None,
    header: Annotated[
        bool | None,
        _reading("--header/--no-header", None, "Whether the first row has names. Default: detected."),
    ] = None,
) -> None:
    """Rank the inputs of runs that you have, with intervals and notes on what limits the result."""
    with exit_status():
        from sabench.analysis.fit.file import OWN_FIT, write_fit
        from sabench.analysis.recording import ResultSettings
        from sabench.cli import export, ranking
        from sabench.external.open_design import open_problem
        from sabench.external.problem import convergence as growing_rows
        from sabench.external.problem import subsamples
        from sabench.external.request import Request
        from sabench.report.own_files import OWN_PICTURE, own_result_page
        from sabench.support.files import overwritable, write_bytes

        paths, saved = (
            [file, *_expanded(outputs or [])],
            {path: export.format_of(path) for path in save or []},
        )
        plot_options = key_values(plot_option, "--plot-option")
        _check_plot(plot, plot_kind, plot_options)
        settings = ResultSettings.parse(
            {
                "confidence": None if no_intervals else confidence,
                "missing": missing.value,
                "transform": transform and transform.value,
                "floor": floor,
                "above": above,
                "aggregate": aggregate,
                "fixable_share": fixable_share,
                "jobs": jobs,
            }
        )
        request = Request(
            outputs=output or [],
            inputs=inputs or [],
            ignored=ignore or [],
            groups=group or [],
            method=method,
            options=key_values(option, "--option"),
            laws=laws,
            key=key,
            trust_order=trust_order,
            drop=missing == Missing.drop,
            failed=failed or [],
            time=time,
            times=_times(times) if times else None,
            interpolate=interpolate,
            derive=[*_parts(derive), *(f"at={moment}" for moment in _parts(at))],
        )
        readings = _readings(
            len(paths), header, encoding=encoding, delimiter=delimiter, decimal=decimal, sheet=sheet
        )
        with progress_bar("reading") as progress:
            problem = open_problem(paths, readings, request, progress)
        kinds = [
            *((path, export.OWN_ESTIMATES) for path in saved),
            (plot, OWN_PICTURE),
            (html, own_result_page),
            (save_fit, OWN_FIT),
        ]
        targets = [(path, overwritable if overwrite else is_own) for path, is_own in kinds if path]
        export.refuse_overwriting(targets, problem.sources)
        moments = problem.times
        if time_weights:
            settings = settings.model_copy(update={"aggregate": _steps(moments)})
        parts = subsamples(problem) if convergence or plot_kind == "convergence" else None

        with waiting(f"estimating with {problem.method.name}"):
            result = problem.analyze(settings)
        if save_fit and result.fitted is None:
            raise InputError(
                f"{result.method} keeps no fit of these runs that a file can hold, so --save-fit has none to "
                "save. Use pce, kriging or auto, which fits any runs but a whole grid"
            )
        growing = None
        if parts:
            with progress_bar("subsamples") as progress:
                growing = growing_rows(parts, result, settings, progress)

        rows = result.to_frame() if growing is None else growing
        if form == ResultFormat.table:
            say(ranking.result_text(result, settings.confidence, growing, moments))
        else:
            typer.echo(export.WRITERS[form](rows).decode("utf-8-sig").encode(), nl=False)
            if result.notes:
                warn(ranking.notes_text(result.notes))
        for path, kind in saved.items():
            write_bytes(path, export.WRITERS[kind](rows), dict(targets)[path])
        if save_fit and result.fitted:
            write_fit(result.fitted, save_fit, overwrite)
        if plot or html:
            from sabench.report.dossier import Origin
            from sabench.report.result_page import save_page, save_plot

            with waiting("drawing"):
                if plot:
                    save_plot(
                        result,
                        plot,
                        plot_kind,
                        dict(targets)[plot],
                        times=moments,
                        convergence=growing,
                        **plot_options,
                    )
                if html:
                    save_page(
                        result,
                        html,
                        dict(targets)[html],
                        title=file.name,
                        times=moments,
                        convergence=growing,
                        origin=Origin(context.meta["typed"], problem.sources, problem.drawn_for),
                    )
        for path, _ in targets:
            (say if form == ResultFormat.table else warn)(f"Wrote {path}")


def _parts(texts: Texts) -> list[str]:
    return [part.strip() for text in texts or [] for part in text.split(",")]


def _expanded(paths: list[Path]) -> list[Path]:
    """Windows's shells leave a pattern of files as it is."""
    return [
        found
        for path in paths
        for found in ([] if path.exists() else sorted(path.parent.glob(path.name))) or [path]
    ]


def _check_plot(plot: Path | None, kind: str | None, options: dict[str, Any]) -> None:
    """Before the analysis, which may be long."""
    if plot is None and (kind or options):
        raise InputError("--plot-kind and --plot-option need --plot FILE")
    for key in sorted(options.keys() & {"result", "path", "kind", "is_own", "times", "convergence"}):
        raise InputError(f"{key!r} is no option of a plot")
    if plot:
        from sabench.plotting.canvas import FORMATS
        from sabench.plotting.registry import VIEWS

        if plot.suffix[1:].lower() not in FORMATS:
            raise InputError(f"cannot --plot {plot}: name it .{', .'.join(FORMATS)}")
        if kind is not None and kind not in VIEWS:
            raise InputError(unknown_name("kind of plot", kind, VIEWS))


def _readings(files: int, header: bool | None, **overrides: Texts) -> list[dict[str, Any]]:
    """Keywords of `read_table` for each file."""
    readings: list[dict[str, Any]] = [{} if header is None else {"header": header} for _ in range(files)]
    for name, values in overrides.items():
        if not values:
            continue
        if len(values) not in (1, files):
            raise InputError(f"give --{name} once, or once for each file")
        for position, reading in enumerate(readings):
            reading[name] = values[position % len(values)]
    return readings


def _times(text: str) -> list[float]:
    with suppress(ValueError):
        if all(map(math.isfinite, times := [float(part) for part in text.split(",")])):
            return times
    raise InputError(f"--times needs different numbers, one an output, got {quoted(text)}")


def _steps(times: Sequence[float] | None) -> tuple[float, ...]:
    """For each time, its step by central differences."""
    import numpy as np

    if times is None or len(times) < 2:
        raise InputError("--time-weights needs a series: give --time or --times")
    return tuple(np.gradient(np.sort(times))[np.argsort(np.argsort(times))].tolist())
