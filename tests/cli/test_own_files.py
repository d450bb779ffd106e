"""No command replaces or removes a file that is not its own earlier output of that kind."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from commands import refusal, succeed

from sabench.external import save

RUNS = pd.DataFrame(np.random.default_rng(0).random((40, 3)), columns=["a", "b", "y"]).to_csv(index=False)
ANALYZE = "analyze runs.csv --output y --method rank --no-intervals"
TARGETS = [("--save", "out.csv"), ("--save", "out.json"), ("--html", "out.html")]
TARGETS += [("--plot", f"out.{suffix}") for suffix in ("png", "svg", "pdf")]
STUDY = "{cases: [switch], methods: [easi], sizes: [50], replicates: 2}"


@pytest.fixture(autouse=True)
def runs(study):
    study(RUNS, "runs.csv")


@pytest.mark.slow
@pytest.mark.parametrize(("flag", "name"), TARGETS)
def test_analyze_replaces_only_its_own_kind(flag, name):
    path, rng = Path(name), np.random.default_rng(len(name))
    for foreign in (RUNS.encode(), rng.bytes(9000), b"output,index,factor,estimate,low,high,remark\n"):
        path.write_bytes(foreign)
        assert "--overwrite" in refusal(f"{ANALYZE} --save first.csv {flag} {name}")
        assert path.read_bytes() == foreign
        assert not Path("first.csv").exists()
    succeed(f"{ANALYZE} {flag} {name} --overwrite")
    succeed(f"{ANALYZE} {flag} {name}")
    assert "needed for this analysis" in refusal(f"{ANALYZE} --html runs.csv --overwrite")
    if flag != "--html":
        assert "no earlier output" in refusal(f"{ANALYZE} --html {name}")


@pytest.mark.slow
def test_a_report_spares_every_file_that_it_did_not_write(study):
    study(STUDY)
    succeed("run study.yaml --jobs 1")
    folder, rng = Path("reports/study"), np.random.default_rng(0)
    figures = rng.choice(sorted(folder.glob("figures/[!.]*")), 3, replace=False)
    for path in (folder / "index.html", folder / "summary.csv", *figures):
        path.write_text(RUNS)
        assert path.name in refusal("report study.yaml --jobs 1")
        assert path.read_text() == RUNS
        path.unlink()
    for name in ("claims.csv", "figures/mine.csv"):
        (folder / name).write_text(RUNS)
    # The listing as format 1's release wrote it: names alone.
    (folder / "figures/.written").write_text(
        "\n".join({path.stem for path in folder.glob("figures/*.png")} | {path.stem for path in figures})
    )
    succeed("report study.yaml --jobs 1")
    assert (folder / "claims.csv").read_text() == (folder / "figures/mine.csv").read_text() == RUNS
    assert "no earlier output" in refusal(f"{ANALYZE} --html {folder}/index.html")


def test_two_designs_do_not_share_a_description():
    succeed("sample --unit-cube 2 -n 32")
    before = Path("design.sabench.json").read_bytes()
    assert "describes design.csv" in refusal("sample --unit-cube 3 -n 32 --out design.tsv --overwrite")
    assert Path("design.sabench.json").read_bytes() == before


def test_a_workbook_that_could_not_be_read_is_not_written():
    assert "Use .csv" in refusal("sample --unit-cube 10 -n 454546 --out d.xlsx")


@pytest.mark.slow
@pytest.mark.parametrize("writes", [1, 2])
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_the_same_command_finishes_a_stopped_extension(writes, suffix, monkeypatch, cli):
    extend = f"sample --out design.{suffix} --extend -n"
    succeed(f"sample --unit-cube 2 --method sobol -n 8 --out design.{suffix}")
    shutil.copytree(".", "whole")
    succeed(f"sample --out whole/design.{suffix} --extend -n 16")
    real, done = save.write_points, []

    def stopping(*arguments, **keywords):
        done.append(real(*arguments, **keywords))
        if len(done) == writes:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(save, "write_points", stopping)
        assert cli(*f"{extend} 16".split()).exit_code == 130
    refusal(f"{extend} 32")
    succeed(f"{extend} 16")
    assert Path("design.sabench.json").read_text() == Path("whole/design.sabench.json").read_text()
    assert '"scipy"' in Path("design.sabench.json").read_text()
