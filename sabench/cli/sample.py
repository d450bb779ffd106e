"""The `sample` command. Imports wait inside it, so that `--help` is instant."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sabench.cli.arguments import METHOD, MethodOptions, flag, key_values
from sabench.cli.terminal import exit_status, say
from sabench.support.errors import InputError
from sabench.support.progress import waiting

if TYPE_CHECKING:
    from sabench.external.description import Description
    from sabench.support.types import Floats


_MOST_SHOWN = 30
_SIZE, _FILE = "Size", "What to write"


class SizeMeaning(StrEnum):
    base_sample = "base_sample"
    model_runs = "model_runs"


def sample(
    inputs: Annotated[
        Path | None,
        typer.Argument(
            metavar="INPUTS", help="A YAML file of input distributions, or a SALib parameter file."
        ),
    ] = None,
    unit_cube: Annotated[
        int | None, flag("--unit-cube", "K", "In place of INPUTS: K inputs, uniform on (0, 1).", "Arguments")
    ] = None,
    method: Annotated[
        str | None, flag("--method", "M", "The method to write a design for. Default: auto.", METHOD)
    ] = None,
    option: MethodOptions = None,
    seed: Annotated[
        int | None, flag("--seed", "S", "The seed of the random numbers. Default: 0.", METHOD, min=0)
    ] = None,
    n: Annotated[
        int | None,
        typer.Option(
            "--n", "-n", metavar="N", min=1, max=10**9, help="The size. Default: 1024.", rich_help_panel=_SIZE
        ),
    ] = None,
    size_means: Annotated[
        SizeMeaning,
        flag("--size-means", None, "Whether N is the base sample, or the most model runs in all.", _SIZE),
    ] = SizeMeaning.base_sample,
    repeats: Annotated[
        int | None,
        flag(
            "--repeats",
            "R",
            "Independent copies of the design. Default: 5 if intervals need them, as for FAST, else 1.",
            _SIZE,
            min=1,
            max=1_000,
        ),
    ] = None,
    out: Annotated[Path, flag("--out", "FILE", "The design: .csv, .tsv, .parquet or .xlsx.", _FILE)] = Path(
        "design.csv"
    ),
    extend: Annotated[
        bool, flag("--extend", None, "Grow the design in --out to a total of --n, or of --repeats.", _FILE)
    ] = False,
    overwrite: Annotated[bool, flag("--overwrite", None, "Replace an existing design.", _FILE)] = False,
) -> None:
    """Write the points at which to run your own model, for `sabench analyze`."""
    with exit_status():
        from sabench.external import draw, points, save
        from sabench.inputs import inputs_file
        from sabench.methods.registry import DEFAULT_METHOD

        if extend:
            if overwrite or option or any(value is not None for value in (inputs, method, seed, unit_cube)):
                raise InputError(
                    "--extend keeps the design's inputs, method and seed. Give only --out, and --n or "
                    "--repeats"
                )
            old, further = points.open_to_extend(out)
            description, x = draw.extend_design(old.description, old.x, n, size_means.value, repeats)
            with waiting("writing"):
                added = save.save_extension(old, further, description, x)
            say(f"Wrote the {len(x) - len(old.x):,} new runs to {added}, if you make them yourself.")
            say(f"{old.table.path} now holds all {len(x):,}. On it, `sabench evaluate` skips finished runs.")
            return
        if (inputs is None) == (unit_cube is None):
            raise InputError("give either a file of inputs or --unit-cube K")
        description, x = draw.draw_design(
            inputs_file.read_inputs(inputs) if inputs else inputs_file.unit_cube(unit_cube or 0),
            method or DEFAULT_METHOD,
            key_values(option, "--option"),
            n=n or 1024,
            size_means=size_means.value,
            seed=seed or 0,
            repeats=repeats,
            file=out,
        )
        with waiting("writing"):
            save.save_new(description, x, out, overwrite)
        say("\n".join(_summary(description, x, out)))


def _summary(description: "Description", x: "Floats", out: Path) -> list[str]:
    import numpy as np

    from sabench.external.description import description_path

    inputs, design, repeats = description.inputs, description.configured().design, len(description.repeats)
    lines = [f"Wrote {len(x):,} runs of {description.title} to {out}."]
    # A misread parameter shows here, before it costs any model run.
    for i, name in enumerate(inputs.names[:_MOST_SHOWN]):
        low, median, high = np.quantile(x[:, i], [0, 0.5, 1])
        values = ", ".join(inputs.labels.get(i, ())) or f"{low:.4g} to {high:.4g}, median {median:.4g}"
        lines.append(f"  {name}: {values}")
    if repeats > 1:
        why = ", which this design needs for intervals" if design.intervals_need_repeats else ""
        lines.append(f"They are {repeats} independent repeats{why}. --repeats 1 writes one.")
    lines += [f"Note: {note}" for note in design.notes(inputs, description.n)]
    lines.append(
        f"Keep {description_path(out)} beside it. Make the runs with `sabench evaluate`, or in your own way "
        "with each run's id in the outputs. Then:"
    )
    lines.append(f"  sabench analyze {out} OUTPUTS --output COLUMN")
    return lines
