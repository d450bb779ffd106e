"""The `predict` command. Imports wait inside it, so that `--help` is instant."""

import warnings
from pathlib import Path
from typing import Annotated

import typer

from sabench.cli.arguments import flag
from sabench.cli.terminal import exit_status, say, warn
from sabench.support.errors import InputError, counted


def predict(
    fit: Annotated[Path, typer.Argument(metavar="FIT", help="A fit from `analyze --save-fit`.")],
    points: Annotated[Path, typer.Argument(metavar="POINTS", help="A table with a column for each input.")],
    out: Annotated[
        Path | None, flag("--out", "FILE", "Where to write, as .csv or .json. Default: print CSV.", "Options")
    ] = None,
    confidence: Annotated[float, flag("--confidence", "P", "The level of the intervals.", "Options")] = 0.95,
    overwrite: Annotated[
        bool, flag("--overwrite", None, "Also replace a file that holds no earlier predictions.", "Options")
    ] = False,
) -> None:
    """Predict the model's output at new points from a saved fit, with intervals."""
    with exit_status():
        import pandas as pd

        from sabench.api.load import load_surrogate
        from sabench.cli import export
        from sabench.support.files import overwritable, write_bytes
        from sabench.tables.read import read_table

        kind, is_own = (
            export.format_of(out, "--out") if out else "csv",
            overwritable if overwrite else export.OWN_PREDICTIONS,
        )
        export.refuse_overwriting([(out, is_own)] if out else [], [fit, points])
        surrogate, table = load_surrogate(fit), read_table(points)
        given = table.frame if table.has_header else table.frame.to_numpy()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                answers = surrogate.to_frame(given, confidence)
            except InputError as error:
                raise InputError(f"{points}: {error}") from None
        for warning in caught:
            warn(f"Warning: {warning.message}.")
        # A column of the points may hold the model's own output, which must not pass for the prediction.
        kept = table.frame.rename(columns=lambda name: f"{name} (given)" if name in answers else name)
        content = export.WRITERS[kind](pd.concat([kept.reset_index(drop=True), answers], axis=1))
        if out is None:
            typer.echo(content.decode("utf-8-sig").encode(), nl=False)
            return
        write_bytes(out, content, is_own)
        say(f"Wrote {counted(len(answers), 'prediction')} to {out}, with {100 * confidence:g}% intervals.")
