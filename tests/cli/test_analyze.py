"""`sabench analyze` on plain tables: the numbers of `sabench.analyze`, or a refusal that names the place."""

import io
import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from commands import analyze, assert_same, estimates, inputs_file, read, refusal, run, succeed, write

import sabench
from sabench.cli.app import app
from sabench.methods.core.method import GivenData
from sabench.methods.registry import INDICES, METHODS
from sabench.tables.read import times_in

from helpers import linear

GIVEN_DATA = [name for name, method in METHODS.items() if issubclass(method, GivenData)]
EASI = "--output y --method easi"
N = 200


@pytest.fixture(autouse=True)
def runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    x = np.random.default_rng(0).random((N, 3))
    table = pd.DataFrame(x, columns=["a", "b", "c"]).assign(y=linear(x))
    write(table, "runs.csv")
    return table


def direct(table, method="easi", inputs="abc", confidence=0.95, **options):
    return sabench.analyze(table[list(inputs)], table["y"], method, confidence=confidence, **options)


@pytest.mark.slow
@pytest.mark.parametrize("method", GIVEN_DATA)
def test_hard_inputs(method, runs):
    """A constant, a two-valued, an integer and a text input, and an offset, a constant and a plain output."""
    rng = np.random.default_rng(1)
    x = runs[["a", "b"]].assign(
        fixed=3.0,
        switch=rng.integers(0, 2, N),
        count=rng.integers(1, 5, N),
        rock=rng.choice(["clay", "salt"], N),
    )
    y = runs["y"] + 3 * (x["rock"] == "salt")
    write(x.assign(y=y, offset=y + 1e6, flat=1.0).sort_values("y"), "hard.csv")
    line = f"hard.csv --method {method} --no-intervals --input a..rock --output"
    rows, notes = analyze(f"{line} y,offset,flat")
    plain, offset, flat = (rows[rows["output"] == name] for name in ("y", "offset", "flat"))
    assert_same(plain, sabench.analyze(x, y, method), 1e-4)
    unitless = [not INDICES[index].has_unit for index in plain["index"]]
    assert_same(offset[unitless], plain[unitless], 1e-4)
    ranking = [INDICES[index].ranks for index in plain["index"]]
    assert flat[ranking]["estimate"].isna().all()
    assert "flat: the output is constant" in notes
    np.testing.assert_allclose(plain[ranking].query("factor == 'fixed'")["estimate"], 0, atol=1e-12)
    assert "constant" in refusal(f"analyze {line} flat")


@pytest.mark.slow
@pytest.mark.parametrize("method", GIVEN_DATA)
def test_failed_runs_and_the_table_of_any_method(method, runs):
    runs = runs.head(100)
    write(runs.assign(y=runs["y"].mask(runs.index == 4).mask(runs.index == 9, np.inf)), "runs.csv")
    line = f"analyze runs.csv --output y --method {method} --no-intervals"
    assert "2 of 100 runs (runs.csv, lines 6, 11). To leave them out, pass --missing drop" in refusal(line)
    text = succeed(f"{line} --missing drop --save rows.csv").stdout
    expected = direct(runs.drop([4, 9]), method, confidence=None)
    assert_same(read("rows.csv"), expected)
    assert f"{method} on 98 runs" in text
    assert "dropped 2 failed runs" in text
    assert set(expected.to_frame()["index"]) <= set(text.split())
    assert max(map(len, text.splitlines())) <= 100


@pytest.mark.parametrize("method", GIVEN_DATA)
def test_correlated_inputs_get_a_note_or_a_refusal(method, runs):
    write(runs.assign(c=runs["a"] + runs["c"] / 2).head(60), "runs.csv")
    result = run(f"analyze runs.csv --output y --method {method} --no-intervals")
    assert ("sum past 1" if result.exit_code == 0 else "independent inputs") in " ".join(
        result.output.split()
    )


def test_the_table_is_ranked_and_has_intervals(runs):
    result = direct(runs)
    lines = succeed(f"analyze runs.csv {EASI}").stdout.splitlines()
    low, high = result.interval()
    assert [line.split() for line in lines[7:10]] == [
        ["abc"[i], f"{result.S1[i]:.3f}", f"{low[i]:.3f}", "to", f"{high[i]:.3f}"] for i in (1, 0, 2)
    ]
    assert lines[2].startswith("For y: b and a matter most")
    assert "Details: S1 is within noise of zero for c." in lines


@pytest.mark.slow
def test_a_signed_index_ranks_by_its_size(runs):
    write(runs.assign(y=runs["a"] - 2 * runs["b"]), "runs.csv")
    text = succeed("analyze runs.csv --output y --method regression --save rows.csv").stdout
    assert re.findall(r"(?m)^  ([abc]) ", text)[:3] == ["b", "a", "c"]
    spread = runs[["a", "b", "c"]].std() / (runs["a"] - 2 * runs["b"]).std()
    np.testing.assert_allclose(estimates(read("rows.csv"), "SRC"), spread * [1, -2, 0], atol=1e-9)


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--confidence 0.5", {"confidence": 0.5}),
        ("--transform log", {"transform": "log"}),
        ("--transform rank", {"transform": "rank"}),
        ("--option harmonics=010 --option bias_correction=yes", {"harmonics": 10, "bias_correction": True}),
        ("--input c --input A", {"inputs": "ca"}),
        ("--ignore b", {"inputs": "ac"}),
        ("--group C,a --group b", {"groups": [["c", "a"], ["b"]]}),
    ],
)
def test_flags_mean_what_the_keywords_do(runs, flags, options):
    assert_same(analyze(f"runs.csv {EASI} {flags}")[0], direct(runs, **options))


def test_columns_that_are_left_out_are_named(runs):
    table = runs.assign(run=np.arange(N), label=[f"r{i}" for i in range(N)], spare=np.nan)
    Path("runs.csv").write_text("Results of May\n" + table.to_csv(index=False))
    rows, notes = analyze(f"runs.csv {EASI}")
    assert_same(rows, direct(runs))
    for part in (
        "'run': it is a run number",
        "'label': it is a label",
        "'spare': it is empty",
        "Skipped line 1",
    ):
        assert part in notes


def test_a_level_with_one_run_is_pointed_out(runs):
    write(runs.assign(rock=["clay."] + ["clay"] * (N - 1)), "runs.csv")
    assert "perhaps misspelt: 'clay.'" in analyze(f"runs.csv {EASI}")[1]


def test_an_empty_input_is_refused_or_dropped(runs):
    write(runs.assign(b=runs["b"].mask(runs.index == 7)), "runs.csv")
    assert "(runs.csv, line 9)" in refusal(f"analyze runs.csv {EASI}")
    rows, notes = analyze(f"runs.csv {EASI} --missing drop")
    assert_same(rows, direct(runs.drop(7)))
    assert "dropped 1 runs" in notes


def test_repeated_runs_are_pointed_out_but_rounding_is_not(runs):
    write(pd.concat([runs, runs]), "twice.csv")
    write(runs.round(2), "rounded.csv")
    assert "not be independent" in analyze(f"twice.csv {EASI}")[1]
    assert "not be independent" not in analyze(f"rounded.csv {EASI}")[1]


NUMBERS = np.arange(1, N + 1)
LABELS = [f"run_{i}" for i in NUMBERS]


def two_files(runs, left, right, shuffle=False):
    write(runs[["a", "b", "c"]].assign(**left), "x.csv")
    outputs = pd.DataFrame(right, index=runs.index).assign(y=runs["y"])
    write(outputs.sample(frac=1, random_state=0) if shuffle else outputs, "y.csv")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("left", "right", "shuffle", "flags", "basis"),
    [
        ({}, {}, False, "", "their order"),
        ({}, {"run": LABELS}, False, "", "their order"),
        ({"run": NUMBERS}, {"RUN": NUMBERS}, True, "", "'run'"),
        ({"run": LABELS}, {"id": LABELS}, True, "", "'run'"),
        ({"Lauf": NUMBERS}, {"Lauf": NUMBERS}, True, "--id lauf", "'Lauf'"),
        ({"run": NUMBERS[::-1]}, {}, False, "--trust-order", "their order"),
    ],
)
def test_two_files_are_matched(runs, left, right, shuffle, flags, basis):
    two_files(runs, left, right, shuffle)
    rows, notes = analyze(f"x.csv y.csv {EASI} {flags}")
    assert_same(rows, direct(runs))
    assert f"by {basis}" in notes


@pytest.mark.parametrize(
    ("left", "right", "shuffle", "cause"),
    [
        ({}, {"run": NUMBERS}, True, "out of order"),
        ({}, {"run": LABELS}, True, "out of order"),
        ({}, {"Lauf": NUMBERS}, True, "out of order"),
        ({"Unnamed: 0": NUMBERS}, {"Unnamed: 0": NUMBERS}, True, "out of order"),
        ({"run": NUMBERS[::-1]}, {}, False, "out of order"),
        ({"run": NUMBERS - 1}, {"run": NUMBERS}, False, "number their runs alike"),
        ({"run": NUMBERS}, {"run": NUMBERS // 2 + 1}, False, "a second time"),
        ({"seed": 7 * NUMBERS}, {"seed": 7 * NUMBERS}, True, "disagree"),
        ({"run": NUMBERS}, {"run": NUMBERS, "a": 0.5}, False, "disagree"),
    ],
)
def test_two_files_are_never_misaligned(runs, left, right, shuffle, cause):
    two_files(runs, left, right, shuffle)
    assert cause in refusal(f"analyze x.csv y.csv {EASI} --missing drop")


def test_a_short_file_of_outputs_needs_ids(runs):
    two_files(runs, {"run": NUMBERS}, {"run": NUMBERS})
    outputs = read("y.csv").drop(5)
    write(outputs, "y.csv")
    assert "lacks 1 of the 200 runs (x.csv, line 7)" in refusal(f"analyze x.csv y.csv {EASI}")
    assert_same(analyze(f"x.csv y.csv {EASI} --missing drop")[0], direct(runs.drop(5)))
    write(outputs[["y"]], "y.csv")
    assert "has 200 runs and y.csv has 199" in refusal(f"analyze x.csv y.csv {EASI} --missing drop")


@pytest.mark.slow
def test_overrides_of_the_reader_may_differ_by_file(runs):
    with pd.ExcelWriter("book.xlsx") as book:
        runs[["a", "b", "c"]].to_excel(book, sheet_name="in", index=False)
        runs[["y"]].to_excel(book, sheet_name="out", index=False)
    assert_same(analyze(f"book.xlsx book.xlsx {EASI} --sheet in --sheet out")[0], direct(runs))
    runs.rename(columns={"a": "ř"}).to_csv("czech.csv", index=False, encoding="cp1250")
    assert analyze(f"czech.csv {EASI} --encoding cp1250")[0]["factor"][0] == "ř"


def test_known_laws_reach_the_method_and_are_checked(runs):
    write(
        runs.rename(columns={"a": "X1", "b": "x2"}).assign(x2=np.where(runs["b"] > 0.5, "on", "off")),
        "runs.csv",
    )
    switch, line = '{values: ["off", "on"]}', "runs.csv --output y --method cr_vce --laws inputs.yaml"
    inputs_file("{law: uniform, low: 0, high: 1}", switch)
    rows, notes = analyze(line)
    assert list(rows["factor"]) == ["X1", "x2"]
    assert "'c': it has no distribution" in notes
    assert "do not follow" not in notes
    inputs_file("{law: uniform, low: 0, high: 2}", switch)
    rows, notes = analyze(f"{line} --option partition=width --option bins=2")
    assert estimates(rows, "S1")[0] == 0  # Every run is in the lower half of the distribution's range.
    assert "'X1' do not follow" in notes
    inputs_file("{law: uniform, low: 0, high: 0.5}", switch)
    assert "line 2: 'X1' is 0.636962, outside" in refusal(f"analyze {line}")


@pytest.mark.parametrize(
    ("names", "times"),
    [
        (["dose_1e3", "dose_0.5", "dose_20"], [1000, 0.5, 20]),
        (["I129 t=10 [a]", "I129 t=20 [a]"], [10, 20]),
        (["t1", "t2"], [1, 2]),
        (["0", "1", "2"], [0, 1, 2]),
        (["y1", "y2", "y3"], None),
        (["dose_10", "flux_20"], None),
        (["w1_t10", "w2_t20"], None),
    ],
)
def test_times_come_from_names(names, times):
    assert times_in(names, has_header=True) == times


@pytest.mark.slow
def test_a_time_series(runs):
    series = pd.DataFrame({f"y_{t} [Sv]": runs["a"] + t * runs["b"] for t in (0, 1, 2, 10)})
    write(runs[["a", "b", "c"]].join(series), "runs.csv")
    expected = sabench.analyze(runs[["a", "b", "c"]], series, "easi", confidence=0.95)
    for choice in "Y_*", "*[Sv]", "y_0..y_10", "4,5,y_2,y_10":
        assert_same(analyze(f"runs.csv --method easi --output {choice}")[0], expected)
    text = succeed("analyze runs.csv --method easi --output y_*").stdout
    assert re.search(rf"y_10 \[Sv\] +{expected.S1[3, 0]:.3f} +{expected.S1[3, 1]:.3f}", text)
    assert "named like an output" in analyze("runs.csv --method easi --output y_2")[1]


def test_convergence_ignores_the_order_of_the_rows(runs):
    rows, _ = analyze(f"runs.csv {EASI} --convergence")
    assert list(rows["n"].unique()) == [50, 100, 200]
    assert_same(rows[rows["n"] == N], direct(runs))
    write(runs.sort_values("y"), "sorted.csv")
    assert_same(analyze(f"sorted.csv {EASI} --convergence")[0], rows)
    assert "as the runs grow" in succeed(f"analyze runs.csv {EASI} --convergence").stdout


@pytest.mark.slow
def test_names_stay_text_in_every_file(runs):
    names = ["=1+1", "<b>$x_{$</b>", "größe"]
    write(runs.set_axis([*names, "y"], axis="columns"), "runs.csv")
    result = succeed(f"analyze runs.csv {EASI} --format csv --save r.csv --save r.json --html r.html")
    printed = read(io.BytesIO(result.stdout.encode()))
    assert list(printed["factor"]) == ["'=1+1", *names[1:]]
    pd.testing.assert_frame_equal(printed, read("r.csv"))
    assert list(pd.read_json("r.json")["factor"]) == names
    page = Path("r.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;$x_{$" in page
    assert names[1] not in page


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("", "has 'a', 'b', 'c', 'y'"),
        ("--output yy", "Did you mean 'y'"),
        ("--output z*", "no column"),
        ("--output *", "no column left"),
        ("--output y --method sobol", "sabench sample --method sobol"),
        ("--output y --method eazi", "Did you mean 'easi'"),
        ("--output y --method summary --group a,b", "no indices of groups"),
        (f"{EASI} --group a,d", "unknown input 'd'"),
        (f"{EASI} --input y", "as well as an output"),
        (f"{EASI} --option harmonic=3", "Did you mean 'harmonics'"),
        (f"{EASI} --option harmonics=[3", "cannot read"),
        (f"{EASI} --option sampling=lhs", "chooses the points"),
        (f"{EASI} --confidence 95", "less than 1"),
        (f"{EASI} --times 1,2", "--times needs 1"),
        (f"{EASI} --save runs.csv", "is needed"),
        (f"{EASI} --save r.xls", ".csv or .json"),
        (f"{EASI} --plot r.bmp", ".png"),
        (f"{EASI} --plot r.png --plot-kind scater", "Did you mean 'scatter'"),
        (f"{EASI} --plot-kind scatter", "need --plot"),
    ],
)
def test_a_bad_request_is_refused_before_any_result(flags, cause):
    assert cause in refusal(f"analyze runs.csv {flags}")


def test_progress_shows_on_a_terminal_and_leaves_the_output_clean(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    app(f"analyze runs.csv {EASI} --format csv".split(), standalone_mode=False)
    printed, shown = capsys.readouterr()
    assert "reading" in shown
    assert "estimating with easi" in shown
    assert len(pd.read_csv(io.StringIO(printed))) == 3


@pytest.mark.slow
def test_the_plot_gets_its_kind_options_and_times(runs):
    write(runs.assign(z=runs["a"]), "runs.csv")
    line = "analyze runs.csv --output y,z --method easi --no-intervals --plot p.svg --plot-kind time"
    assert run(line).exit_code == 2
    assert "colour" in run(f"{line} --times 1,5 --plot-option colour=red").stderr
    succeed(f"{line} --times 1,5")
    assert "<svg" in Path("p.svg").read_text(encoding="utf-8")
