"""Files that are built from a known table, under random preambles, id columns and separators."""

import numpy as np
import pandas as pd
import pytest
from commands import analyze, estimates, refusal, write
from openpyxl import Workbook

from sabench.support.errors import InputError
from sabench.tables import excel
from sabench.tables.read import read_table

NETLOGO = [["BehaviorSpace results (NetLogo 6.4.0)"], ["fire.nlogo"], ["experiment"], ["01/02/2026 10:00:00"]]
NETLOGO += [["min-pxcor", "max-pxcor", "min-pycor", "max-pycor"], ["-16", "16", "-16", "16"]]
PREAMBLES = [[], [["Results of the campaign"]], [["# written by the solver"], ["# seed: 7"]], NETLOGO]
PREAMBLES += [[["nx", "ny"], ["10", "20"], []], [["title"], ["dt", "steps", "tol"], ["0.1", "100", "1e-6"]]]
ID_NAMES = ["[run number]", "RunNumber", "run_no", "(Run ID)", "<run>", "real_name", "Sample #", "{run}"]


@pytest.mark.parametrize("seed", range(200))
def test_a_known_table_is_read_back(seed, tmp_path):
    rng = np.random.default_rng(seed)
    n, k, mark = rng.integers(20, 60), rng.integers(2, 9), rng.choice([",", ";", "\t"])
    known = pd.DataFrame(rng.normal(size=(n, k)).round(6), columns=[f"par{i}" for i in range(k)])
    cells, id_name = known.astype(str), rng.choice([*ID_NAMES, ""])
    if mark == ";":
        cells = cells.replace(r"\.", ",", regex=True)
    if id_name:
        ids = [[*map(str, range(n - 1)), "base"], rng.permutation(n) + 1, [f"r{i}" for i in range(n)]]
        cells.insert(rng.integers(k), id_name, np.array(ids[rng.integers(3)], dtype=str))
    quote = rng.choice(["", '"'])
    rows = [*PREAMBLES[rng.integers(len(PREAMBLES))], list(cells), *cells.to_numpy().tolist()]
    lines = [mark.join(cell if cell[0] == "#" else quote + cell + quote for cell in row) for row in rows]
    (tmp_path / "runs.txt").write_bytes(rng.choice(["\n", "\r\n"]).join(lines).encode())
    table = read_table(tmp_path / "runs.txt")
    assert list(table.identifiers) == [id_name] * bool(id_name)
    pd.testing.assert_frame_equal(table.frame.drop(columns=list(table.identifiers)), known)


@pytest.mark.parametrize("columns", [["a", "b"], ["a", "b", "[step]"], ["a", "b", "[step]", "c", "d"]])
def test_netlogos_grid_with_replicates(columns, study):
    runs = pd.DataFrame([(a, b) for a in range(5) for b in range(5) for _ in range(8)], columns=["a", "b"])
    runs = runs.reindex(columns=columns, fill_value=100).assign(y=3 * runs["a"] + runs["b"])
    runs.insert(0, "[run number]", range(1, 201))
    preamble = "".join(",".join(f'"{cell}"' for cell in row) + "\n" for row in NETLOGO)
    study(preamble + runs.to_csv(index=False, quoting=1), "runs.csv")
    np.testing.assert_allclose(estimates(analyze("runs.csv --output y")[0], "ST")[:2], [0.9, 0.1])


def test_a_column_refuses_a_file_only_if_it_is_used(study):
    runs = pd.DataFrame(np.random.default_rng(0).random((50, 3)), columns=["a", "b", "y"])
    runs["remark"] = [*runs["a"][1:], "see log"]
    write(
        pd.concat(
            [runs, runs[["a"]].rename(columns={"a": "t"}), runs[["b"]].rename(columns={"b": "t"})], axis=1
        ),
        "runs.csv",
    )
    assert len(analyze("runs.csv --output y --input a,b --method rank")[0]) == 2
    assert "line 51, column 'remark'" in refusal("analyze runs.csv --output y --ignore t")
    assert "line 51, column 'remark'" in refusal("analyze runs.csv --output remark --input a")
    assert "both named 't'" in refusal("analyze runs.csv --output y --input a,t")


def test_a_workbook_with_too_many_cells_is_refused_at_its_first_row(tmp_path, monkeypatch):
    book, seen = Workbook(), []
    for row in range(100):
        book.active.append([row, 1, 2])
    book.save(tmp_path / "big.xlsx")
    monkeypatch.setattr(excel, "MAX_SHEET_CELLS", 200)
    monkeypatch.setattr(excel, "_cell", lambda value: seen.append(value) or float(value))
    with pytest.raises(InputError, match="100 rows × 3 columns"):
        read_table(tmp_path / "big.xlsx")
    assert len(seen) == 3
