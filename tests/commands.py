"""`sabench sample` and `sabench analyze` as a user runs them, in the working directory."""

import io
import json
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
from typer.main import get_command

from sabench.cli.app import app

COMMAND = get_command(app)  # Typer's own runner would build it again for each of hundreds of calls.


def run(line, *more):
    streams = [io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True) for _ in range(2)]
    with redirect_stdout(streams[0]), redirect_stderr(streams[1]):
        status = COMMAND.main([*line.split(), *map(str, more)], standalone_mode=False)
    stdout, stderr = (stream.buffer.getvalue().decode() for stream in streams)
    return SimpleNamespace(exit_code=status or 0, stdout=stdout, stderr=stderr, output=stdout + stderr)


def succeed(line, *more):
    result = run(line, *more)
    assert result.exit_code == 0, result.output
    return result


def refusal(line, *more):
    result = run(line, *more)
    assert (result.exit_code, result.stdout) == (2, ""), result.output
    return result.stderr


def analyze(line, *more):
    """The rows that the command prints, and its notes on one line."""
    result = succeed(f"analyze {line} --format json", *more)
    rows = pd.DataFrame(json.loads(result.stdout)).astype(dict.fromkeys(["estimate", "low", "high"], float))
    return rows, " ".join(result.stderr.split())


def estimates(rows, index):
    return rows.loc[rows["index"] == index, "estimate"].to_numpy()


def assert_same(rows, expected, tolerance=1e-9):
    """`expected` is a result, or other rows."""
    expected = expected if isinstance(expected, pd.DataFrame) else expected.to_frame()
    for label in ("index", "factor"):
        assert list(rows[label].astype("string").fillna("")) == list(
            expected[label].astype("string").fillna("")
        )
    numbers = ["estimate", "low", "high"]
    np.testing.assert_allclose(rows[numbers], expected[numbers], rtol=tolerance, atol=tolerance)


def read(path="design.csv"):
    return pd.read_csv(path, engine="pyarrow")  # Older pandas would otherwise round the last digit.


def write(table, path):
    pd.DataFrame(table).to_csv(path, index=False)


def evaluate(model, design="design.csv", path="out.csv"):
    """Write the id and the output of each run, in the order in which a cluster might finish them."""
    points = read(design)
    outputs = points[["run"]].assign(y=model(points.iloc[:, 1:].to_numpy())).sample(frac=1, random_state=0)
    write(outputs, path)
    return outputs


def inputs_file(*laws, more=""):
    lines = "".join(f"  x{i}: {law}\n" for i, law in enumerate(laws, 1))
    Path("inputs.yaml").write_text(f"inputs:\n{lines}{more}", encoding="utf-8")
    return "inputs.yaml"
