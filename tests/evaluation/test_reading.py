"""What programs leave, read as a step of its own."""

import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from programs import evaluate, outputs, script, started

from sabench.cli.evaluate import _columns_to_analyse
from sabench.evaluation.reading import FolderReader, _parse

LOGGED = 'echo "$1" >> "$LOG"; '


def read(study, **files):
    names = [study(text, name.replace("_", ".")).name for name, text in files.items()]
    return FolderReader(names, None).read(Path(), {}, None)


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("converged after 12 steps\n3.5\n", {"y": [3.5]}),
        ("dose [Sv]\n 1.0D-03\n", {"dose [Sv]": [0.001]}),
        ("Starting\ndose=1.5, time=3\npeak flux: 2 Bq\n", {"dose": [1.5], "time": [3], "peak flux": [2]}),
        ("dose\u00a0= 1.5  # at the well\nflow = 2 m3/s;\n", {"dose": [1.5], "flow": [2]}),
        ("a = 1, b = 2,\n", {"a": [1], "b": [2]}),
        ("# t dose\n0 1.5\n1 2.5\n", {"t": [0, 1], "dose": [1.5, 2.5]}),
        ("a b\n 1.0E+00-5.678E-01\n", {"a": [1], "b": [-0.5678]}),
        ('{"dose": 1.5, "well": {"flux": 2, "ok": true}}', {"dose": [1.5], "well.flux": [2], "well.ok": [1]}),
        ('{"t": [0, 1], "c": [3, 4], "log": ["a", "b", "c"]}', {"t": [0, 1], "c": [3, 4]}),
        ('[{"t": 0, "c": 3}, {"t": 1, "c": 4}]', {"t": [0, 1], "c": [3, 4]}),
    ],
)
def test_what_programs_print(study, text, found):
    assert read(study, stdout_log=text).output == found


@pytest.mark.parametrize(
    "text",
    [
        "dose = 1\ndose = 2\n",
        "step 1 residual 0.5\nstep 2 residual 0.1\nstep 3 residual 0.01\ndose 3.5\n",
        "step 1 of 3\nstep 2 of 3\nstep 3 of 3\n",
        "iter residual\n1 0.5\n2 0.1\n3 0.01\ndose = 3.5\n",
        "dose = 3.5\niter residual\n1 0.5\n2 0.1\n",
        "50%\n100%\n3.5\n",
        "10 steps done\n20 steps done\ndose = 3.5\n",
        "Solving\niteration 1\niteration 2\n",
        '{"step": 1}\n{"step": 2}\n{"dose": 3.5}\n',
    ],
)
def test_progress_is_not_taken_for_a_result(study, text):
    cause = read(study, stdout_log=text).cause
    assert text.splitlines()[-1] in cause
    assert "mine.py:parse" in cause


def test_several_files_are_joined_on_their_times(study):
    found = read(study, a_csv="t,c\n0,1\n2,3\n", b_csv="t,c\n0,5\n1,6\n", peak_txt="peak = 7\n").output
    np.testing.assert_equal(
        found, {"t": [0, 1, 2], "a.c": [1, np.nan, 3], "b.c": [5, 6, np.nan], "peak": [7]}
    )
    dated = read(study, a_csv="t,c\n2030-01-01,1\n2030-01-02,3\n", b_csv="t,d\n2030-01-02,5\n2030-01-03,6\n")
    days = ["2030-01-01", "2030-01-02", "2030-01-03"]
    np.testing.assert_equal(dated.output, {"t": days, "c": [1, 3, np.nan], "d": [np.nan, 5, 6]})
    assert "one length" in read(study, a_csv="t,c\n0,1\n2,3\n", b_csv="z,d\n0,5\n1,6\n2,7\n").cause


def test_series_from_the_users_function_are_matched_on_their_times():
    found = {"c": pd.Series([1, 2], [0.0, 0.5]), "d": pd.Series([20, 10], [0.5, 0.0])}
    assert _parse(lambda _: found, {}, None, Path()) == {"time": [0, 0.5], "c": [1, 2], "d": [10, 20]}


def test_the_advice_pairs_a_series_with_its_own_times():
    table = {"run": [1, 1, 2, 2], "t": [0, 1, 0, 1], "c": [0, 3, 0, 4], "z": [5, 9, 5, 9], "d": [1, 2, 3, 4]}
    assert _columns_to_analyse(pd.DataFrame(table), 2) == ["--output", "c", "--time", "t"]


@pytest.mark.slow
def test_another_way_of_reading_runs_nothing(design, cli, study):
    script(text=LOGGED + 'echo "p = $2" > a.txt; printf "day,q\\n2030-01-01,0\\n2030-01-03,$2\\n" > b.csv')
    evaluate(cli, "--collect", "a.txt")
    for _ in range(2):
        assert "none of their folders can be read" in evaluate(cli, "--collect", "typo.csv").stderr
    result = evaluate(cli, "--collect", "a.txt", "--collect", "b.csv")
    assert list(outputs()) == ["run", "p", "day", "q"]
    assert outputs()["p"].tolist() == design["a"].repeat(2).tolist()
    assert "a matters most" in cli(*shlex.split(result.stdout.splitlines()[-1])[1:]).stdout
    parse = "def parse(folder):\n    return {{'y': {} * float((folder / 'a.txt').read_text()[4:])}}"
    for factor in (2, 3):
        study(parse.format(factor), "mine.py")
        assert evaluate(cli, "--read", "mine.py:parse").exit_code == 0
        assert outputs()["y"].equals(factor * design["a"])
    assert started().total() == 32


@pytest.mark.slow
def test_an_exception_of_the_reader_fails_that_run_alone(design, cli, study):
    study(
        "import pandas as pd\n\ndef parse(folder):\n    a = pd.read_csv(folder / 'stdout.log').y[0]\n"
        "    assert a < 0.75, 'no peak'\n    return pd.DataFrame({'c': [a, 2 * a]}, index=[0.5, 1.0])",
        "mine.py",
    )
    assert evaluate(cli, "--read", "mine.py:parse").exit_code == 1
    failures = pd.read_csv("outputs-runs/failures.csv")
    assert failures["run"].tolist() == design["run"][design["a"] >= 0.75].tolist()
    assert "no peak (mine.py, line 5)" in failures["cause"][0]
    assert list(outputs()) == ["run", "time", "c"]


@pytest.mark.slow
@pytest.mark.parametrize(("good", "failed"), [("*_[1-4]", None), ("*_??", 9)])
def test_an_error_with_a_number_never_outvotes_the_results(design, cli, good, failed):
    script(text=f'case "$1" in {good}) echo "dose = $2";; *) echo "License error: -15";; esac')
    result = evaluate(cli)
    assert result.exit_code == 1
    if failed:
        assert outputs()["dose"].isna().sum() == failed
    else:
        assert all(words in result.stderr for words in ("License error: -15", "dose = 0.", "--read"))
        assert not Path("outputs.csv").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    "form",
    [
        "dose = %s %s",
        "%s %s",
        "t,dose\n1,%s %s",
        "dose,unit\n%s,%s",
        '{"dose": {"value": %s, "unit": "%s"}}',
        '{"x": 1, "dose": "%s %s"}',
        "t,dose\ns,UNIT\n1,NaN\n2,%s%.0s",
        "t,dose [UNIT]\n1,%s%.0s",
    ],
)
def test_units_that_differ_between_runs_are_refused(design, cli, form):
    """900 uSv is less than 1.5 mSv. Without their units, that run would have the largest dose by far."""
    prints = [
        f"printf '{form.replace('UNIT', unit)}\\n' {value} {unit}"
        for value, unit in ((900, "uSv"), (1.5, "mSv"))
    ]
    script(text=f'case "$1" in *_3) {prints[0]};; *) {prints[1]};; esac')
    assert "'1.5 mSv' and '900 uSv' are in different units" in evaluate(cli).stderr
    assert not Path("outputs.csv").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("odd", "usual", "status"),
    [("Lost.; echo -15", "$2", 1), ("Lost -15", "dose $2", 1), ("Slow.; echo $2", "$2", 0)],
)
def test_a_lone_number_with_words_of_its_own_may_be_a_code(design, cli, odd, usual, status):
    script(text=f'case "$1" in *_[34]) echo {odd};; *) echo {usual};; esac')
    result = evaluate(cli)
    assert (result.exit_code, "2 runs like: Lost" in result.stderr) == (status, bool(status))


@pytest.mark.slow
def test_a_table_that_was_cut_short_is_a_failed_run_and_a_column_without_values_is_none(design, cli):
    """The whole table has 44 bytes. The cuts fall in its last number, its last row, and before that row."""
    script(
        text='case "$1" in *_3) n=39;; *_4) n=31;; *_5) n=30;; *_6) n=18;; *) n=99;; esac; '
        'printf "t,e,c\\n1,NaN,%.3f\\n2,NaN,1.500\\n3,NaN,2.5E-03\\n" $2 | head -c $n > out.csv'
    )
    result = evaluate(cli, "--collect", "out.csv")
    assert pd.read_csv("outputs-runs/failures.csv")["run"].tolist() == design["run"][2:6].tolist()
    assert "'e' has no value in any run" in result.stderr


@pytest.mark.slow
def test_runs_that_end_at_times_of_their_own_have_not_failed(design, cli):
    script(text='printf "t,c\\n0,1\\n$2,0\\n"')
    assert evaluate(cli).exit_code == 0
