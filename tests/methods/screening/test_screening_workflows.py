"""The screening methods in a study, and through `sample` and `analyze`."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import sabench

DISTRIBUTIONS = """
inputs:
  a: {law: normal, mean: 10, sd: 2}
  b: {law: loguniform, low: 0.001, high: 1}
  c: {values: [0.3333333333333333, 0.6666666666666666, 2]}
  d: {values: [clay, salt]}
"""


def model(x):
    return x[:, 0] * x[:, 1] + x[:, 2] ** 2 + x[:, 3]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("morris", {"levels": 6}),
        ("morris", {"radial": True}),
        ("factorial", {"generators": ["d = -a:b:c"], "pairs": True}),
    ],
)
def test_a_design_survives_a_spreadsheet(study, cli, method, options):
    laws = study(DISTRIBUTIONS, "laws.yaml")
    flags = [part for key, value in options.items() for part in ("--option", f"{key}={json.dumps(value)}")]
    assert cli("sample", laws, "--method", method, "--n", 20, *flags).exit_code == 0
    design = pd.read_csv("design.csv")
    design["y"] = model(design.assign(d=design["d"] == "salt")[list("abcd")].to_numpy(dtype=float))
    design.sample(frac=1, random_state=0).to_csv("design.csv", index=False, float_format="%.10g")
    done = cli("analyze", "design.csv", "--output", "y", "--format", "csv")
    assert done.exit_code == 0, done.output
    expected = sabench.estimate(model, sabench.read_inputs(laws), method, 20, confidence=0.95, **options)
    columns = ["estimate", "low", "high"]
    # Ten digits, less three for the shortest step.
    np.testing.assert_allclose(
        pd.read_csv(io.StringIO(done.stdout))[columns], expected.to_frame()[columns], rtol=1e-6, atol=1e-6
    )


def test_in_a_study(study):
    methods = ["morris", "factorial", "bifurcation"]
    rows = sabench.run(
        {"cases": ["linear", "dependent_linear"], "methods": methods, "sizes": [20], "replicates": 3}, jobs=1
    )
    dependent, linear = (rows[rows["case"] == case] for case in ("dependent_linear", "linear"))
    assert dependent["message"].str.startswith("needs independent inputs").all()
    assert (linear["status"] == "ok").all()
    assert linear.groupby("method")["replicate"].nunique()[methods].tolist() == [3, 1, 1]
    rises = linear[linear["index"].isin(["mu_star", "effect"])]["estimate"]
    np.testing.assert_allclose(rises.to_numpy().reshape(-1, 3), [[1, 3, 9]] * 5)
