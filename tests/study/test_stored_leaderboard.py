"""The leaderboard's stored results, and `sabench compare` on them."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sabench.study.leaderboard import FOLDER, shipped_study, stored_rows
from sabench.study.runner import run_study
from sabench.study.store import read_metadata, read_results

STUDY = shipped_study()
KEY = ["case", "method", "n", "replicate", "output", "index", "factor"]


@pytest.mark.slow
def test_each_method_is_stored_with_its_settings_and_no_other():
    described = STUDY.describe()["methods"]
    assert {path.stem: read_metadata(path)["method"] for path in FOLDER.glob("*.parquet")} == described
    assert sum(path.stat().st_size for path in FOLDER.iterdir()) < 8e6


@pytest.mark.slow
def test_a_sample_of_the_stored_cells_is_what_the_code_gives_now(tmp_path):
    rng, chosen, stored = np.random.default_rng(0), [], []
    for label, method in STUDY.methods.items():
        versions = read_metadata(FOLDER / f"{label}.parquet")["versions"]
        if method.package and method.package_versions().get(method.package) != versions[method.package]:
            continue
        rows = stored_rows(label).query("status == 'ok' and n <= 1024")
        cells = rows.query("n == n.min()")[["case", "n"]].drop_duplicates()
        shuffled = cells.sample(frac=1, random_state=rng)
        wanted = set(shuffled.head(1 if method.package else 3).itertuples(index=False))
        chosen += [
            replace(one, replicates=1)
            for one in STUDY.series
            if one.method == label and (one.case, one.n) in wanted
        ]
        stored.append(rows.assign(spread=rows.groupby([*KEY[:3], *KEY[4:]])["estimate"].transform("std")))
    now = read_results(run_study(replace(STUDY, series=tuple(chosen)), tmp_path, jobs=1).path.parent).rows
    both = pd.concat(stored).merge(now, on=KEY, suffixes=("", "_now"))
    assert len(both.groupby(["case", "method"])) == len(chosen)
    # Training amplifies a processor's rounding, to a part of what another sample would change in a cell.
    moved = (both["estimate"] - both["estimate_now"]).abs()
    squares = pd.DataFrame({"moved": moved, "spread": both["spread"]}).pow(2)
    of_cell = squares.groupby([both["case"], both["method"]]).transform("mean")
    trained = both["method"].str.contains("^auto|^kriging|_gp$") & (of_cell["moved"] < of_cell["spread"])
    stale = both.loc[~(trained | (moved <= 1e-5 * (1 + both["estimate"].abs()))), "method"]
    assert stale.empty, f"run python benchmarks/renew_leaderboard.py {' '.join(stale.unique())}"


@pytest.mark.slow
def test_compare_gives_a_copy_of_a_stored_method_its_score(study, cli, monkeypatch):
    monkeypatch.setattr("sabench.report.build.MAX_FIGURES", 1)
    study("import sabench\ndef same(x, y):\n    return sabench.analyze(x, y, 'cr_ecv').S1", "mine.py")
    result = cli("compare", "mine.py:same", "--label", "50% & $mine_")
    assert result.exit_code == 0, result.output
    assert "Nearest rivals" in result.stdout
    scores = pd.read_csv("reports/compare/leaderboard.csv").query("case.isna() and budget == 1024")
    errors = scores.query("score == 'rmse'").set_index("method")["value"]
    assert errors["50% & $mine_"] == pytest.approx(errors["cr_ecv"], rel=1e-4)
    assert scores.query("score == 'seconds'")["value"].isna().all()
    assert r"\textbf{50\% \& \$mine\_}" in Path("reports/compare/table.tex").read_text(encoding="utf-8")
    protocol = Path("reports/compare/protocol.txt").read_text(encoding="utf-8")
    assert "openturns (stored results)" in protocol
    assert "9 with 5 replicates up to 1,024 runs" in protocol  # Four fits of ours and five peers.


@pytest.mark.slow
def test_a_black_box_without_its_flag_is_refused_before_any_work(study, cli):
    study("def jansen(model, k, n, rng): ...", "mine.py")
    result = cli("compare", "mine.py:jansen")
    assert result.exit_code == 2
    assert "--black-box" in result.output
