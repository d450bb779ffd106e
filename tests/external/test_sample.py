"""A design that is run elsewhere gives what `sabench.estimate` gives, or is refused."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from commands import (
    analyze,
    assert_same,
    estimates,
    evaluate,
    inputs_file,
    read,
    refusal,
    run,
    succeed,
    write,
)
from scipy import stats

import sabench
from sabench.methods.registry import DEFAULT_METHOD, INDICES, METHODS, share_indices
from sabench.sampling.design import AdaptiveDesign

from helpers import LINEAR_INDICES, linear

ADAPTIVE = [name for name, method in METHODS.items() if isinstance(method.default_design(), AdaptiveDesign)]
WRITTEN = [name for name in METHODS if name not in ADAPTIVE]
BY_DESIGN = {METHODS[name].default_design().name: name for name in reversed(WRITTEN)}
BOUNDED = [
    "{law: uniform, low: -1, high: 2}",
    "{law: loguniform, low: 0.1, high: 3}",
    "{law: beta, a: 2, b: 3}",
]
BOTH = "design.csv out.csv --output y"
STORED = Path(__file__).parents[1] / "designs"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def model(x):
    return np.sin(x[:, 0]) + x[:, 1] * (1 + x[:, 2]) + x[:, 0] * x[:, 2]


def direct(method, n, **options):
    repeats = len(json.loads(Path("design.sabench.json").read_text())["repeats"])
    return sabench.estimate(model, sabench.read_inputs("inputs.yaml"), method, n, repeats=repeats, **options)


@pytest.fixture
def outputs():
    """Of a pick-freeze design with 32 blocks of 5 runs."""
    succeed("sample --method sobol -n 32", inputs_file(*BOUNDED))
    return evaluate(model)


@pytest.mark.slow
@pytest.mark.parametrize("method", WRITTEN)
def test_shuffled_outputs_give_the_numbers_of_estimate(method):
    line, n = f"sample {inputs_file(*BOUNDED)} --method {method} --seed 3 -n", 32
    if (first := run(line, n)).exit_code:
        n = int(re.search(r"needs n of at least (\d+)", first.stderr)[1])
        succeed(line, n)
    evaluate(model)
    confidence = 0.95 if method in BY_DESIGN.values() else None
    rows, _ = analyze(BOTH if confidence else f"{BOTH} --no-intervals")
    assert_same(rows, direct(method, n, seed=3, confidence=confidence))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "typed", "options"),
    [
        ("sobol", "pairs=true groups=[[x3,1]]", {"pairs": True, "groups": [["x3", 1]]}),
        ("morris", "radial=yes", {"radial": True}),
        ("factorial", "pairs=true", {"pairs": True}),
        ("cr_vce", "sampling=lhs bins=010", {"sampling": "lhs", "bins": 10}),
        ("classic_fast", "frequencies=1,5,11 harmonics=2", {"frequencies": [1, 5, 11], "harmonics": 2}),
    ],
)
def test_a_design_remembers_its_options(method, typed, options):
    flags = [f"--option={pair}" for pair in typed.split()]
    succeed(f"sample --method {method} -n 64", inputs_file(*BOUNDED), *flags)
    evaluate(model)
    assert_same(analyze(f"{BOTH} --no-intervals")[0], direct(method, 64, **options))


@pytest.mark.slow
def test_correlated_inputs_get_their_conditional_design_or_a_refusal():
    path = inputs_file(*BOUNDED, more="rank_correlation:\n  - [x3, x1, -0.6]\n")
    assert "independent inputs" in refusal("sample --method efast", path)
    succeed("sample --method easi -n 1024 --option sampling=sobol --out plain.parquet", path)
    base = pd.read_parquet("plain.parquet")
    assert stats.spearmanr(base["x1"], base["x3"])[0] == pytest.approx(
        -0.6, abs=0.01
    )  # Not the -0.58 of normal scores.
    succeed("sample --method sobol -n 16", path)
    evaluate(model)
    assert_same(analyze(f"{BOTH} --no-intervals")[0], direct("sobol", 16))


def test_the_default_method_and_the_adaptive_ones():
    assert f"for {DEFAULT_METHOD})" in succeed("sample --unit-cube 2 -n 64").stdout
    for method in ADAPTIVE:
        assert "sabench.estimate" in refusal(f"sample --unit-cube 2 --method {method} --out other.csv")


@pytest.mark.parametrize("path", sorted(STORED.glob("*.csv")), ids=lambda path: path.stem)
def test_designs_of_format_version_1_still_open(path):
    """Never write these again: users' model runs depend on them. Their `y` is `linear`."""
    assert json.loads(path.with_suffix(".sabench.json").read_text())["version"] == 1
    rows, _ = analyze("--output y --no-intervals", path)
    for index in {"mu_star", "effect"} & set(rows["index"]):
        assert estimates(rows, index)[1] == pytest.approx(2 * estimates(rows, index)[0])
    for index in {"S1", "ST"} & set(rows["index"]):  # Each is closer to its own value than to the other.
        np.testing.assert_allclose(estimates(rows, index), LINEAR_INDICES, atol=0.3)
    assert {"mu_star", "effect", "S1"} & set(rows["index"])


@pytest.mark.slow
@pytest.mark.parametrize("method", BY_DESIGN.values())
def test_hard_outputs_of_every_design(method):
    """An offset, a constant, a missing run, and the outputs of another design."""
    succeed(f"sample --unit-cube 2 --method {method} -n {16 if method == 'mckay' else 65} --repeats 1")
    outputs = evaluate(linear)
    write(outputs.assign(offset=outputs["y"] + 1e6, flat=2.0), "out.csv")
    rows, notes = analyze("design.csv out.csv --output * --no-intervals")
    rows = rows[[INDICES[index].ranks for index in rows["index"]]]
    assert_same(rows[rows["output"] == "offset"], rows[rows["output"] == "y"], 1e-7)
    assert rows[(rows["output"] == "flat") & rows["index"].isin(share_indices())]["estimate"].isna().all()
    assert "flat: the output is constant" in notes
    write(outputs.iloc[1:], "short.csv")
    message = refusal("analyze design.csv short.csv --output y")
    assert f"no row for 1 of the {len(outputs):,} runs" in message
    assert outputs["run"].iloc[0] in message
    other = "sobol" if method == "winding_stairs" else "winding_stairs"
    succeed(f"sample --unit-cube 2 --method {other} -n 8 --repeats 1 --out other.csv")
    for line in "other.csv out.csv", f"design.csv out.csv --method {other}":
        message = refusal(f"analyze {line} --output y")
        assert method in message
        assert other in message


@pytest.mark.slow
def test_failed_runs_take_their_blocks_with_them(outputs):
    outputs = outputs.sort_index()
    outputs.loc[[3, 40], "y"] = np.nan, np.inf
    write(outputs.drop(70), "out.csv")
    rows, notes = analyze(f"{BOTH} --missing drop")
    assert "dropped 3 failed runs, and 12 more" in notes
    laws = sabench.read_inputs("inputs.yaml")

    def failing(x):
        return np.where(np.isin(np.arange(len(x)), [3, 40, 70]), np.nan, model(x))

    assert_same(rows, sabench.estimate(failing, laws, "sobol", 32, missing="drop", confidence=0.95))
    write(outputs, "out.csv")
    assert "in 2 of the 160 runs" in refusal(f"analyze {BOTH}")
    write(evaluate(model, path="all.csv").loc[[3, 40]], "again.csv")
    assert_same(
        analyze(f"again.csv {BOTH.removeprefix('design.csv')}")[0], direct("sobol", 32, confidence=0.95)
    )
    assert "a second value" in refusal("analyze design.csv all.csv again.csv --output y")


@pytest.mark.slow
def test_every_way_to_hand_the_outputs_in(outputs):
    expected, design = direct("sobol", 32, confidence=0.95), read()
    whole = design.assign(y=outputs["y"])
    write(whole.sample(frac=1, random_state=1), "with_y.csv")
    write(whole.drop(columns="run").sample(frac=1, random_state=1), "no_ids.csv")
    write(whole[["y"]], "bare.csv")
    write({"case": outputs.index + 1, "y": outputs["y"]}, "numbered.csv")
    outputs.to_csv("headless.txt", sep=" ", header=False, index=False)
    outputs.to_csv("german.csv", sep=";", decimal=",", index=False)
    for line in (
        "out.csv --output y",
        "with_y.csv --output y",
        "with_y.csv --output *",
        "design.sabench.json out.csv --output Y",
        "design.csv no_ids.csv --output y",
        "design.csv bare.csv --output y --trust-order",
        "design.csv numbered.csv --output y --trust-order",
        "design.csv headless.txt --output 2 --no-header",
        "design.csv german.csv --output y --decimal , --delimiter ;",
    ):
        assert_same(analyze(line)[0], expected)
    assert "--trust-order" in refusal("analyze design.csv bare.csv --output y")
    write(whole[["y"]].iloc[1:], "bare.csv")
    assert "159 rows" in refusal("analyze design.csv bare.csv --output y --trust-order")
    assert "design.csv is needed" in refusal("analyze out.csv --output y --save design.csv")
    Path("design.csv").unlink()
    assert_same(analyze("with_y.csv --output y")[0], expected)
    Path("design.sabench.json").unlink()
    assert ".sabench.json" in refusal("analyze with_y.csv --output y --method easi")
    assert "pick-freeze" in refusal("analyze no_ids.csv --output y --method easi")


@pytest.mark.slow
def test_another_estimator_may_read_a_design_but_not_change_it(outputs):
    same_points = direct("ihs", 32, sampling="sobol", power_of_two=True)
    assert_same(analyze(f"{BOTH} --method ihs --no-intervals")[0], same_points)
    assert "other points" in refusal(f"analyze {BOTH} --option sampling=lhs")
    assert "other points" in refusal(f"analyze {BOTH} --group x1,x2")
    assert "plain table" in refusal(f"analyze {BOTH} --ignore x1")


@pytest.mark.slow
@pytest.mark.parametrize("method", ["sobol", "morris", "rbd"])
def test_a_design_that_went_through_a_spreadsheet(method):
    succeed(f"sample --method {method} -n 32", inputs_file(*BOUNDED))
    evaluate(model)
    expected, design = analyze(f"{BOTH} --no-intervals")[0], read()
    resorted = design.sort_values("x2")[["x3", "run", "x1", "x2"]].rename(columns=str.upper)
    resorted.to_csv("design.csv", sep=";", decimal=",", float_format="%.5g", index=False, encoding="utf-16")
    resorted.to_excel("design.xlsx", index=False)
    for name in "design.csv", "design.xlsx":
        rows, notes = analyze(f"{name} out.csv --output y --no-intervals")
        assert_same(rows, expected, 1e-4)  # Five digits are left.
        assert "rounded" in notes
    for spoilt in (
        design.assign(x1=np.sort(design["x1"])),
        design.assign(x2=1000 * design["x2"]),
        design.assign(x3=design["x3"].round()),
        design.assign(x1=design["x1"].mask(design.index == design["x1"].idxmin(), 1.0)),
    ):
        write(spoilt, "design.csv")
        assert "no longer holds the points" in refusal(f"analyze {BOTH}")
    write(design.drop(columns="x2"), "design.csv")
    assert "has no column 'x2'" in refusal(f"analyze {BOTH}")


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["csv", "tsv", "parquet", "xlsx"])
def test_each_format_keeps_every_digit_and_awkward_names(suffix):
    names = ["=A1", "run", "Höhe, m", "10"]
    laws = [*BOUNDED, "{values: [none, max, clay]}"]
    lines = [f'  "{name}": {law}' for name, law in zip(names, laws, strict=True)]
    Path("inputs.yaml").write_text("\n".join(["inputs:", *lines]), encoding="utf-8")
    for out in f"design.{suffix}", "copy.parquet":
        succeed(f"sample inputs.yaml --method sobol -n 16 --out {out}")
    points = pd.read_parquet("copy.parquet")
    write({"id": points["run_id"], "y": model(points[names[:3]].to_numpy())}, "out.csv")
    rows, notes = analyze(f"design.{suffix} out.csv --output y --no-intervals")
    assert_same(rows, direct("sobol", 16))
    assert "rounded" not in notes


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "sampling"),
    [("sobol", "sobol"), ("easi", "sobol"), ("owen", "sobol"), ("ihs", "srs"), ("easi", "srs")],
)
def test_an_extension_repeats_no_run(method, sampling):
    succeed(f"sample --method {method} -n 32 --option sampling={sampling}", inputs_file(*BOUNDED))
    before = read()
    evaluate(model)
    succeed("sample --extend -n 128")
    after, added = read(), read("design-batch2.csv")
    pd.testing.assert_frame_equal(after, pd.concat([before, added], ignore_index=True))
    assert len(after) == 4 * len(before)
    assert not after.iloc[:, 1:].duplicated().any()
    assert "no row for" in refusal(f"analyze {BOTH}")
    evaluate(model, "design-batch2.csv", "more.csv")
    rows, _ = analyze("design.csv more.csv out.csv --output y")
    if sampling == "sobol":
        assert_same(rows, direct(method, 128, sampling=sampling, confidence=0.95))
    else:  # Blocks that were put together wrongly would leave noise on the input that is not used.
        write(after[["run"]].assign(y=after["x1"]), "first.csv")
        rows, _ = analyze("first.csv --output y")
        np.testing.assert_allclose(estimates(rows, "S1"), [1, 0, 0], atol=4 / 128**0.5)
        if method == "ihs":
            np.testing.assert_allclose(estimates(rows, "ST")[1:], 0, atol=1e-12)


@pytest.mark.slow
def test_a_curve_grows_by_repeats_only():
    succeed("sample --method efast -n 65 --repeats 2", inputs_file(*BOUNDED))
    assert "--repeats" in refusal("sample --extend -n 200")
    succeed("sample --extend --repeats 4")
    evaluate(model)
    rows, notes = analyze(f"{BOTH} --convergence")
    assert "4 independent repeats" in notes
    for repeats in 2, 4:
        expected = sabench.estimate(
            model, sabench.read_inputs("inputs.yaml"), "efast", 65, repeats=repeats, confidence=0.95
        )
        assert_same(rows[rows["n"] == repeats * 3 * 65], expected)


@pytest.mark.slow
def test_convergence_of_a_sobol_design_is_that_of_its_shorter_designs(outputs):
    rows, _ = analyze(f"{BOTH} --convergence")
    assert list(rows["n"].unique()) == [40, 80, 160]
    assert_same(rows[rows["n"] == 80], direct("sobol", 16, confidence=0.95))


@pytest.mark.slow
def test_nothing_on_disk_is_lost(outputs):
    assert "exists" in refusal("sample --unit-cube 2")
    write(read().assign(y=1), "design.csv")
    assert "would lose" in refusal("sample --extend -n 64")
    text = Path("design.sabench.json").read_text()
    for damaged, cause in (
        (text[:-200], "damaged"),
        (text.replace('"version": 1', '"version": 2'), "later sabench"),
    ):
        Path("design.sabench.json").write_text(damaged)
        assert cause in refusal(f"analyze {BOTH}")


@pytest.mark.parametrize(
    ("law", "expected"),
    [
        ("{law: uniform, low: 2, high: 5}", stats.uniform(2, 3)),
        ("{law: uniform, loc: 2, scale: 5}", stats.uniform(2, 5)),
        ("{law: Log-Uniform, low: 1e-3, high: 1_000}", stats.loguniform(1e-3, 1e3)),
        ("{law: normal, mean: 010, sd: 2}", stats.norm(10, 2)),
        ("{law: lognormal, mu: 1, sigma: 0.5}", stats.lognorm(0.5, scale=np.e)),
        ("{law: triangular, low: 1, mode: 2, high: 5}", stats.triang(0.25, 1, 4)),
        ("{law: integer, low: 1, high: 6}", stats.randint(1, 7)),
        ("{law: gamma, a: 2, scale: 3}", stats.gamma(2, scale=3)),
        ("{law: poisson, mu: 4}", stats.poisson(4)),
        ("{law: normal, mean: 1, sd: 2, truncate: [0, null]}", stats.truncnorm(-0.5, np.inf, 1, 2)),
        ("{law: norm, truncate: [10, 11]}", stats.truncnorm(10, 11)),
        ("{law: integer, low: 0, high: 9, truncate: [1.5, 5]}", stats.randint(2, 6)),
        ("{values: [1, 0], weights: [1, 3]}", stats.bernoulli(0.25)),
        ("{values: [7]}", stats.randint(7, 8)),
    ],
)
def test_each_law_is_written_in_physical_units(law, expected):
    succeed("sample --method easi -n 60 --option sampling=lhs_median", inputs_file(law))
    np.testing.assert_allclose(np.sort(read()["x1"]), expected.ppf((np.arange(60) + 0.5) / 60), rtol=1e-9)


@pytest.mark.parametrize(
    ("law", "cause"),
    [
        ("{law: unifrom, low: 0, high: 1}", "Did you mean 'uniform'"),
        ("{law: uniform, low: 0, hihg: 1}", "Did you mean 'high'"),
        ("{law: uniform, low: 0, low: 1}", "already given"),
        ("{law: uniform, low: 0,5, high: 1}", "decimals with a point"),
        ("{law: uniform, low: 2, high: 1}", "below"),
        ("{law: normal, mean: 0, sd: -1}", "not a valid"),
        ("{law: normal, mean: 0, sd: 1, low: 0}", "truncate"),
        ("{law: lognorm, s: 1, loc: 2}", "shifts"),
        ("{law: expon, truncate: [-2, -1]}", "no probability"),
        ("{values: [yes, no]}", "quotes"),
        ("{values: [1, 2], weights: [1]}", "2 numbers"),
    ],
)
def test_a_bad_law_is_refused_with_its_line(law, cause):
    message = refusal("sample", inputs_file(BOUNDED[0], law))
    assert "inputs.yaml, line 3" in message
    assert cause in message


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("--unit-cube 3 --method fast -n 100", "at least 343"),
        ("--unit-cube 3 --method sobol -n 2000000", "limit"),
        ("--unit-cube 3 --method sobol --option groups=[[x9]]", "x9"),
        ("--unit-cube 3 --method easi --repeats 2", "one bias"),
        ("--unit-cube 3 --out design.json", ".csv"),
        ("--unit-cube 3 --option harmonics", "key=value"),
        ("", "either"),
    ],
)
def test_a_bad_request_writes_nothing(line, cause):
    assert cause in refusal(f"sample {line}")
    assert not list(Path().iterdir())


def test_a_word_that_reads_as_a_failed_run_is_refused_before_the_model_runs():
    assert "read back" in refusal("sample", inputs_file(BOUNDED[0], "{values: [NA, NaN, clay]}"))


@pytest.mark.parametrize("line", ["sobol --option scramble=false", "morris", "factorial"])
def test_no_infinite_input_is_written(line):
    succeed(f"sample --method {line} -n 16", inputs_file(*["{law: normal, mean: 0, sd: 1}"] * 3))
    assert np.abs(read().iloc[:, 1:].to_numpy()).max() < 5


def test_morris_with_few_levels():
    def wavy(x):
        return np.sin(3 * np.pi * x[:, 0]) + x[:, 1]

    found = {}
    for option in "levels=4", "radial=true":
        succeed(f"sample --unit-cube 2 --method morris -n 16 --overwrite --option {option}")
        evaluate(wavy)
        found[option] = estimates(analyze(BOTH)[0], "mu_star")
    np.testing.assert_allclose(found["levels=4"], [0, 1], atol=1e-9)  # The sine is zero on the grid.
    assert found["radial=true"][0] > found["radial=true"][1]
    assert "even" in refusal("sample --unit-cube 2 --method morris --option levels=5 --overwrite")
