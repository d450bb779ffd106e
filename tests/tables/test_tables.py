"""Files as people save them give the clean file's values, or a message that names the place."""

import zipfile

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

from sabench.support.errors import InputError, spelling
from sabench.support.text import to_csv
from sabench.tables import delimited, excel
from sabench.tables.read import read_table

CLEAN = "x1,x2,y\n0.5,-2.25,0.001\n0.75,1500.5,0.02\n0.25,3.5,0.3\n"
VALUES = {"x1": [0.5, 0.75, 0.25], "x2": [-2.25, 1500.5, 3.5], "y": [0.001, 0.02, 0.3]}
BODY = CLEAN.partition("\n")[2]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "runs.dat"
        if isinstance(content, Workbook):
            content.save(path)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        table = read_table(path, **options)
        for name in table.frame:  # As if every column were used.
            table.require_sound(name)
        return table

    return read


def workbook(*rows):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    return book


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"]),
        *(CLEAN.replace("\n", end) for end in ["\r\n", "\r", "\n\n", ",\n"]),
        *(CLEAN.replace(",", gap) for gap in ["\t", "   ", " , ", "|", ",,"]),
        *(top + CLEAN for top in ["Runs of May\n\n", "# a, b, c\n", "seed,42\n", "Study,,\n", "# "]),
        *(CLEAN + end for end in ["Total,1501.75,0.321\n", "End of file\n", "\x1a"]),
        *(CLEAN.replace("y\n", f"y\n{units}\n") for units in ["m,kg/s,Sv", "[m],,[Sv]", "-,-,1"]),
        ("Débit\n" + CLEAN).encode("cp1252"),
        GERMAN,
        "sep=;\n" + GERMAN,
        GERMAN.replace("1500", "1.500"),
        GERMAN.replace(";", " "),
        CLEAN.replace("1500.5", '"1,500.5"'),
        CLEAN.replace("0.001", "1.0D-03").replace("-2", "−2").replace("0.02", "2%"),
        CLEAN.replace("0.25,", "x1,x2,y\n0.25,"),
    ],
)
def test_same_values_as_the_clean_file(read, content):
    assert read(content).frame.to_dict("list") == VALUES


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("1500.5", "oops"), "line 3, column 'x2': 'oops' is not a number"),
        (CLEAN.replace("-2.25", "oops"), "line 2, column 'x2'"),
        (CLEAN.replace("1500.5", '"1,5"'), "line 3, column 'x2'.*decimal comma"),
        (CLEAN.replace("1500.5", '"1,500"'), "line 3, column 'x2'.*--decimal"),
        (CLEAN.replace("1500.5", "1,5"), "line 3.*4 cells"),
        (CLEAN.replace(",0.001", ""), "line 2.*2 cells"),
        (CLEAN + "0.1,0.2", "line 5.*2 cells"),
        (CLEAN.replace("3.5", "2024-05-03"), "line 4, column 'x2'.*date"),
        (CLEAN.replace("x2", "x1"), "both named 'x1'"),
        (CLEAN.replace("0.75", '"0.75'), "line 3.*quotation mark"),
        (BODY.replace("-2.25", "oops"), "line 1.*--no-header"),
        ("0,1,2\n" + BODY, "line 1.*--header"),
        ("a;b\n1.234;2\n5.678;3\n", "line 2, column 'a'.*--decimal"),
        ("y\n0,5\n1,25\n", "line 2.*--decimal"),
        ("y\ncrashed\n0.5\n1.25\n", "line 2, column 'y'"),
        ("x1,x2\n", "no runs"),
        ("", "no table"),
        (b"\xd0\xcf\x11\xe0", r"\.xls"),
        (b"PK\x03\x04", "damaged"),
        (workbook(["a", "b"], [1, "=A2*2"]), "row 2, column 'B'.*formula"),
    ],
)
def test_refusal_names_the_place(read, content, message):
    with pytest.raises(InputError, match=message), spelling("command"):
        read(content)


def test_options_settle_ambiguity(read):
    assert read("a;b\n1.234;2\n5.678;3\n", decimal=",").frame["a"].tolist() == [1234, 5678]
    assert read("y\n0,5\n1,25\n", decimal=",").frame["y"].tolist() == [0.5, 1.25]
    assert list(read("0,1,2\n" + BODY, header=True).frame) == ["0", "1", "2"]
    assert read("0,1,2\n" + BODY, header=False).frame["c3"].tolist() == [2, *VALUES["y"]]
    assert list(read("доза,y\n1,2\n".encode("cp1251"), encoding="cp1251").frame) == ["доза", "y"]


def test_failed_runs_keep_their_rows(read):
    table = read("y,x\n#N/A,1\n,2\n****,3\n#DIV/0!,4\n-Inf,5\n1.0-100,6\n")
    np.testing.assert_array_equal(table.frame["y"], [np.nan] * 4 + [-np.inf, 1e-100])
    np.testing.assert_array_equal(read("y\n1.5\n\n2.5\n3.5\n\n").frame["y"], [1.5, np.nan, 2.5, 3.5])


def test_times_as_names(read):
    table = read("x1,x2,1000,2000\n.1,.2,.3,.4\n.5,.6,.7,.8\n")
    assert list(table.frame) == ["x1", "x2", "1000", "2000"]
    assert table.lines.tolist() == [2, 3]


def test_identifiers_and_levels(read):
    table = read(",Run,age,tag,soil\n7,1,1,a, clay\n3,2,2,b,none\n5,3,3,c,clay \n4,4,4,d,\n")
    assert list(table.identifiers) == ["c1", "Run", "tag"]
    assert table.frame["soil"].tolist() == ["clay", "none", "clay", None]


def test_column_lookup(read):
    table = read(CLEAN.replace("y", "Dose [mSv]"))
    assert {table.column(name) for name in ["dose", "DOSE[mSv]", "3"]} == {"Dose [mSv]"}
    with pytest.raises(InputError, match="Did you mean"):
        table.column("dose [Sv]")


def test_own_csv_round_trips(read):
    frame = pd.DataFrame({"x": [0.5, 1.5, 2.5], "sign": ["-a", "=b", "-a"]})
    assert read(to_csv(frame)).frame.to_dict("list") == frame.to_dict("list")


@pytest.mark.parametrize(("gap", "mark"), [(",", "."), (";", ","), (" ", ".")])
def test_long_files_are_exact_and_keep_their_lines(read, monkeypatch, gap, mark):
    monkeypatch.setattr(delimited, "_BLOCK", 2_000)
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        rng.normal(size=(500, 3)) * 10.0 ** rng.integers(-200, 200, (500, 3)), columns=list("abc")
    )
    lines = frame.to_csv(index=False, sep=gap, decimal=mark).splitlines()
    for at, extra in [(100, ""), (200, "# a b c"), (300, lines[0])]:
        lines.insert(at, extra)
    table = read("\n".join(lines))
    np.testing.assert_array_equal(table.frame, frame)
    assert table.lines.tolist() == [n for n in range(2, 505) if n not in (101, 201, 301)]
    lines[400] = gap.join(["1", "oops", "2"])
    with pytest.raises(InputError, match="line 401, column 'b'"):
        read("\n".join(lines))


def test_unlabelled_totals(read):
    table = read("a,b\n" + "1.5,2\n" * 6 + "9,12\n")
    assert table.frame["a"].tolist() == [1.5] * 6
    assert "line 8" in table.notes[0]


def test_workbook_and_parquet(read):
    frame = pd.DataFrame(VALUES)
    assert read(frame.to_parquet()).frame.to_dict("list") == VALUES
    book = workbook(["Runs"], [], [None, *VALUES], *([None, *row] for row in frame.to_numpy().tolist()))
    table = read(book)
    assert table.frame.to_dict("list") == VALUES
    assert table.lines.tolist() == [4, 5, 6]
    book.copy_worksheet(book.active).title = "Other"
    with pytest.raises(InputError, match="with 'sheet'"):
        read(book)
    assert read(book, sheet="other").frame.to_dict("list") == VALUES


def test_limits(read, tmp_path, monkeypatch):
    with pytest.raises(InputError, match="limit of 20,000"):
        read("1," * 20_001)
    monkeypatch.setattr(excel, "MAX_WORKBOOK_BYTES", 1_000)
    with zipfile.ZipFile(tmp_path / "large.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 2_000)
    with pytest.raises(InputError, match="unpacks to 2,000 bytes"):
        read_table(tmp_path / "large.xlsx")


def test_levels_that_look_the_same_are_one(read):
    table = read("x,soil\n０．５,gr\u00e8s\n1,gre\u0300s\n2,ｇｒès\u200b\n")
    assert table.frame.to_dict("list") == {"x": [0.5, 1, 2], "soil": ["grès"] * 3}
    with pytest.raises(InputError, match="not UTF-8, but other lines are"):
        read(("x,soil\n" + "1,grès\n" * 4).encode() + "2,grès\n".encode("cp1252"))


def test_short_names_under_a_title_are_not_units(read):
    assert list(read("Two words\na b\n0.1 0.2\n0.3 0.1\n").frame) == ["a", "b"]


@pytest.mark.parametrize("top", ["run,y\n", "A title\nrun,y\n", ""])
@pytest.mark.parametrize("failed", ["NaN", "#DIV/0!", ""])
def test_a_labelled_first_run_that_failed_is_no_header(read, top, failed):
    table = read(f"{top}job_1,{failed}\njob_2,0.5\njob_3,0.25\njob_4,0.75\n")
    assert list(table.frame) == (["run", "y"] if top else ["c1", "c2"])
    np.testing.assert_array_equal(table.frame.iloc[:, 1], [np.nan, 0.5, 0.25, 0.75])


def test_a_labelled_first_run_with_a_word_is_no_header(read):
    with pytest.raises(InputError, match="line 2, column 'y': 'crashed' is not a number"):
        read("run,y\njob_1,crashed\njob_2,0.5\njob_3,0.25\njob_4,0.75\n")
    assert list(read("sample,Na\njob_2,0.5\njob_3,0.25\njob_4,0.75\n").frame) == ["sample", "Na"]
