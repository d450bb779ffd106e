"""Files as simulators and other tools write them. Each holds known numbers under known names."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from commands import analyze, estimates, inputs_file, refusal, succeed

import sabench
from sabench.support.errors import InputError
from sabench.tables.read import numbers, read_table
from sabench.tables.stacking import stacked
from sabench.tables.times import read_times

VALUES = np.random.default_rng(0).uniform(-9, 9, (40, 3)).round(3)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def table_of(text, **options):
    Path("file.txt").write_text(text, encoding="utf-8")
    return read_table("file.txt", **options)


def rows(form):
    return "".join(form.format(*row, run=run) + "\n" for run, row in enumerate(VALUES, 1))


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("1.0E+00-5.678E-01", [1, -0.5678]),
        ("-1.0D+00-5.678D-01 2.0D+01", [-1, -0.5678, 20]),
        ("1.0-100-2.5-101-3.0E+02", [1e-100, -2.5e-101, -300]),
        ("1.250E+005.678E-01", [1.25, 0.5678]),
        ("12-123.456-100.250", [12, -123.456, -100.25]),
        ("1.0E+005 1.0-100", [1e5, 1e-100]),
    ],
)
def test_touching_fields_are_parted(line, expected):
    assert table_of(f"{line}\n" * 3, header=False).frame.iloc[1].tolist() == expected


@pytest.mark.parametrize("header", ["", "a,b,y\n"])
@pytest.mark.parametrize("first", ["(1.5),2.0,(3.1)", "(1.5),(2.0),(3.1)", "1.5-,2.0-,3.1-", "<0.1,$2,3"])
def test_a_first_run_with_marked_numbers_is_neither_names_nor_units(header, first):
    """All 41 runs are there, and the cell that cannot be read is refused where it stands."""
    table = table_of(f"{header}{first}\n" + rows("{},{},{}"))
    assert (len(table.frame), table.has_header) == (41, bool(header))
    with pytest.raises(InputError, match=f"line {1 + bool(header)}, .* is not a number"):
        numbers(table, table.frame.iloc[:, 0])


def test_files_that_are_stacked_must_share_their_units():
    tables = [table_of(f"t,dose\ns,{unit}\n1,{dose}\n2,0\n") for dose, unit in ((900, "uSv"), (1.5, "mSv"))]
    whole = stacked(tables, Path("runs"))
    assert numbers(whole, whole.frame["t"]).tolist() == [1, 2, 1, 2]
    with pytest.raises(InputError, match=r"'900 uSv' and '1\.5 mSv'"):
        numbers(whole, whole.frame["dose"])


def test_a_range_stays_a_level():
    assert table_of("size y\n" + "0.5-1.0 3\n1.0-2.0 4\n" * 2).frame["size"][1] == "1.0-2.0"


@pytest.mark.parametrize(
    ("heading", "form", "names"),
    [
        ("a b c\n", "{:10.3E}{:10.3E}{:10.3E}", ["a", "b", "c"]),
        ("0\n40\n3\n0\n", "{}\t{}\t{}\t", ["c1", "c2", "c3"]),
        ("3\nflow rate\nb\nc\ntime = no\n40\n", "{}\t{}\t{}", ["flow rate", "b", "c"]),
        (
            "% Model:    pipe.mph\n% Nodes:    40\n% x      k (W/(m*K))    Temperature (K), Point: 1\n",
            "{:<12}{:<12}{}",
            ["x", "k (W/(m*K))", "Temperature (K), Point: 1"],
        ),
        (
            "% Length unit: m\n% x   T (K) @ t=0 T (K) @ t=1\n",
            "{} {} {}",
            ["x", "T (K) @ t=0", "T (K) @ t=1"],
        ),
        ('% Model,pipe.mph\n% x,y,"T (K), Point: 1"\n', "{},{},{}", ["x", "y", "T (K), Point: 1"]),
        (
            "1\n SWAT May 20 2015   VER 2015/Rev 637    0/ 0/ 0\n\n General section (file.cio):\n\n"
            "       RCH     AREAkm2 SED_IN tonsSEDCONCmg/kg\n",
            "REACH{run:5}{:12.4E}{:12.4E}{:12.4E}",
            ["RCH", "AREAkm2", "SED_IN tons", "SEDCONCmg/kg"],
        ),
        (
            "*GROWTH OUTPUT\n\n*RUN   1   : RAINFED  MZCER047 1\n TREATMENT  1 : LOW N\n\n! Weights\n"
            "@YEAR DOY   LAID   L#SD   CWAD\n",
            " 1982{run:4}{:7.3f}{:7.3f}{:7.3f}",
            ["YEAR", "DOY", "LAID", "L#SD", "CWAD"],
        ),
        (
            "*SUMMARY : 2 TRIALS\n\n!IDENTIFIERS......\n@   RUNNO TNAM........   HWAM   PRCM   ETCM\n",
            "{run:9} LOW N, DRY  {:7.3f}{:7.3f}{:7.3f}",
            ["RUNNO", "TNAM", "HWAM", "PRCM", "ETCM"],
        ),
    ],
)
def test_names_and_numbers_are_kept(heading, form, names):
    table = table_of(heading + rows(form))
    assert list(table.frame.columns[-len(names) :]) == names
    np.testing.assert_array_equal(table.frame.iloc[:, -3:], VALUES)
    assert table.lines[0] == heading.count("\n") + 1


def test_an_at_sign_marks_only_one_header_and_never_a_run():
    assert len(table_of("site x y\nWork 1 2\n@Home 3 4\nWork 5 7\n").frame) == 3
    with pytest.raises(InputError, match="line 43: a second table"):
        table_of("@A B C\n" + rows("{} {} {}") + "*RUN 2\n@A B C\n" + rows("{} {} {}"))


def test_simlabs_count_ends_the_table_and_must_be_met():
    assert len(table_of("0\n40\n3\n0\n" + rows("{} {} {}") + "3 Distributions\nUniform\n0 1 1\n").frame) == 40
    for count in (39, 41):
        with pytest.raises(InputError, match=f"counts {count} runs, but 40 follow"):
            table_of(f"0\n{count}\n3\n0\n" + rows("{} {} {}"))


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("x,dose\n1,900 uSv\n2,1.5 mSv\n", "dose"),
        ("900 uSv\n1.5 mSv\n", "c1"),
        ("dose,unit\n900,uSv\n1.5,mSv\n", "dose"),
    ],
)
def test_different_units_in_a_column_are_refused(text, column):
    table = table_of(text)
    with pytest.raises(InputError, match=r"'900 uSv' and '1\.5 mSv' are in different units"):
        numbers(table, table.frame[column])


def test_a_table_of_jobs_gives_only_its_parameters_as_inputs():
    lines = ["#,Job_ID,WeatherFile,ModelFile,@@a@@,@@b@@,Id,Job_ID,Message,Warnings,Seconds,c0: Heat [J]"]
    for i, (a, b, _) in enumerate(VALUES):
        message = f"EnergyPlus Completed Successfully-- {i % 3} Warning; 0 Severe Errors; Time={i % 9}.1sec"
        lines.append(
            f"{i},J_{i},{'ab'[i % 2]}.epw,m{i % 30}.idf,{a},{b},{i},J_{i},{message},{i % 3},{i % 9},{a + b}"
        )
    table_of("\n".join(lines))
    found, _ = analyze("file.txt --method regression --no-intervals", "--output", "c0: Heat [J]")
    assert list(found["factor"].dropna().unique()) == ["WeatherFile", "@@a@@", "@@b@@"]
    assert estimates(found, "R2") == pytest.approx(1)


def long_table(times):
    """The dose is a + t·b at step t, but missing at step 0. The total is b."""
    steps = list(enumerate(times))
    cells = [
        (i, a, b, time, a + t * b if t else np.nan, b)
        for i, (a, b, _) in enumerate(VALUES)
        for t, time in steps
    ]
    pd.DataFrame(cells, columns=["run", "a", "b", "date", "dose", "total"]).to_csv("long.csv", index=False)
    return "long.csv --time date --method regression --no-intervals --input a,b --output"


def weight_of_b(found, output):
    of_a, of_b = estimates(found[found["output"] == output], "SRC") / VALUES[:, :2].std(axis=0)
    return of_b / of_a


@pytest.mark.parametrize(
    ("times", "halfway"),
    [
        ([0, 1, 5], "3"),
        (["2024-02-27", "2024-02-28", "2024-03-03"], "2024-03-01"),
        (["27/02/2024", "28/02/2024", "03/03/2024"], "2024-03-01"),
        ([20240227, 20240228, 20240303], "2024-03-01"),
        (["9024-01-01T00:00Z", "9024-01-01T03:00+02:00", "9024-01-01T05:00Z"], "9024-01-01T03:00"),
        (["8:00", "9:30", "10:30"], "10:00"),
    ],
)
def test_a_series_is_read_at_a_time_and_at_its_end_beside_a_scalar(times, halfway):
    found, notes = analyze(f"{long_table(times)} dose,total --at end,{halfway}")
    assert weight_of_b(found, "dose_at_end") == pytest.approx(2)
    assert weight_of_b(found, f"dose_at_{halfway}") == pytest.approx(1.5)
    assert estimates(found[found["output"] == "total"], "SRC") == pytest.approx([0, 1], abs=1e-9)
    assert "left out 'dose' at the time" in notes


@pytest.mark.parametrize("header", ["stamp dose", "stamp clock dose"])
def test_a_time_stamp_between_spaces_is_one_time(header):
    table = table_of(f"{header}\n2024-02-28 06:00 1.5\n2024-02-29 18:00 2.5\n2024-03-01 06:00 0.5\n")
    assert read_times(table, "stamp").values.tolist() == [0, 1.5, 2]


def test_dates_that_could_be_read_in_two_ways_are_refused():
    line = long_table(["01/02/2024", "01/03/2024", "01/04/2024"])
    assert "could have the day or the month first" in " ".join(refusal(f"analyze {line} dose").split())


def test_the_end_needs_no_common_steps_but_a_common_end():
    line, frame = long_table([0, 1, 5]), pd.read_csv("long.csv")
    frame.drop(index=1).to_csv("long.csv", index=False)
    assert weight_of_b(analyze(f"{line} dose --at end")[0], "dose_at_end") == pytest.approx(2)
    frame.drop(index=2).to_csv("long.csv", index=False)
    assert "end early" in " ".join(refusal(f"analyze {line} dose --at end").split())


def test_a_level_with_leading_zeros_stays_as_typed_and_keeps_its_value():
    inputs = inputs_file("{values: [007, '012', 30]}", "{law: uniform, low: 0, high: 010}")
    succeed(f"sample {inputs} -n 32")
    succeed("sample --extend -n 64")
    assert set(pd.read_csv("design.csv", dtype=str)["x1"]) == {"007", "012", "30"}
    assert set(sabench.sample(sabench.read_inputs(inputs), n=32).x[:, 0]) == {7, 12, 30}
    level = table_of("well,k\n007,1\n12,2\n", keeps_codes=True).frame["well"][0]
    assert (f"{level}", f"{level:5.1f}") == ("007", "  7.0")
    assert list(table_of("well,k\n007,1\n008,2\nA1,3\n007,4\n").faults) == []


@pytest.mark.parametrize("last", ["  PRECIPmm", "PRECIPITmm"])
def test_fields_that_touch_without_a_sign_are_not_read_under_other_names(study, last):
    """The month 1 and the area .637E+02 look like one number, and the label adds a column without a name."""
    rows = "".join(f"BIGSUB{run:4}        0    1.6370{run}E+02     0.27{run}\n" for run in range(1, 9))
    with pytest.raises(InputError, match="some numbers may touch"):
        read_table(study(f"       SUB      GIS  MON   AREAkm2{last}\n{rows}", "output.sub"))
